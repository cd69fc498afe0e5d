//! Moving through the text: characters, line breaks, white space and comments.

use dicta_core::{Result, Span};

use super::{Indent, Parser};
use crate::Comment;

/// What [`Parser::byte`] gives past the end. The text itself has no zero byte.
pub(super) const END: u8 = 0;

/// How many bytes are tested at once for characters that need a closer look.
const CHUNK_BYTES: usize = 64;

/// The length of U+2028 and of U+2029, the only line breaks that a scalar keeps as they are.
const SEPARATOR_BYTES: usize = 3;

/// Whether `byte` may start a control character, or a line break other than `\n`.
#[inline(always)]
fn is_suspect(byte: u8) -> bool {
    // The bytes from 0xC2 on lead the C1 controls, U+2028, U+2029, U+FFFE and U+FFFF.
    (byte < b' ' && byte != b'\n') | (byte == 0x7F) | (byte >= 0xC2)
}

impl<'a> Parser<'a> {
    /// Refuses control characters, and notes whether any line ends in something other than `\n`.
    pub(super) fn check_characters(&mut self) -> Result<()> {
        let chunks = self.text.as_bytes()[self.at..].chunks(CHUNK_BYTES);
        for (index, chunk) in chunks.enumerate() {
            // With no early exit, the compiler tests a whole chunk at once.
            let has_suspect = chunk
                .iter()
                .fold(false, |seen, &byte| seen | is_suspect(byte));
            if !has_suspect {
                continue;
            }

            let chunk_start = self.at + index * CHUNK_BYTES;
            for (offset, &byte) in chunk.iter().enumerate() {
                if is_suspect(byte) {
                    self.check_character(chunk_start + offset)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn check_character(&mut self, at: usize) -> Result<()> {
        match self.text[at..].chars().next() {
            Some('\r' | '\u{85}' | '\u{2028}' | '\u{2029}') => self.only_newlines = false,
            Some('\t' | '\u{A0}'..='\u{FFFD}' | '\u{10000}'..) | None => {}
            Some(control) => return Err(self.control_character(control, at)),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(END)
    }

    #[inline]
    pub(super) fn peek(&self) -> u8 {
        self.byte(self.at)
    }

    #[inline]
    pub(super) fn at_end(&self) -> bool {
        self.at >= self.text.len()
    }

    #[inline]
    pub(super) fn column(&self) -> Indent {
        (self.at - self.line_start) as Indent
    }

    /// The span of the next character.
    pub(super) fn here(&self) -> Span {
        Span::new(self.at, self.text.ceil_char_boundary(self.at + 1))
    }

    /// The length of the line break at `at`, or zero if there is none.
    #[inline]
    pub(super) fn break_length(&self, at: usize) -> usize {
        match self.byte(at) {
            b'\n' => 1,
            _ if self.only_newlines => 0,
            _ => self.rare_break_length(at),
        }
    }

    #[cold]
    fn rare_break_length(&self, at: usize) -> usize {
        const NEXT_LINE: &[u8] = "\u{85}".as_bytes();
        const LINE_SEPARATOR: &[u8] = "\u{2028}".as_bytes();
        const PARAGRAPH_SEPARATOR: &[u8] = "\u{2029}".as_bytes();

        let rest = self.text.as_bytes().get(at..).unwrap_or_default();
        if rest.starts_with(b"\r\n") || rest.starts_with(NEXT_LINE) {
            2
        } else if rest.starts_with(b"\r") {
            1
        } else if rest.starts_with(LINE_SEPARATOR) || rest.starts_with(PARAGRAPH_SEPARATOR) {
            SEPARATOR_BYTES
        } else {
            0
        }
    }

    /// Passes a line break, if one is next, and returns what it stands for in a scalar.
    #[inline]
    pub(super) fn take_break(&mut self) -> Option<&'a str> {
        let length = self.break_length(self.at);
        if length == 0 {
            return None;
        }

        self.at += length;
        self.line_start = self.at;
        match length {
            SEPARATOR_BYTES => Some(&self.text[self.at - length..self.at]),
            _ => Some("\n"),
        }
    }

    /// Whether `at` holds a blank, a line break or the end.
    #[inline]
    pub(super) fn is_separation(&self, at: usize) -> bool {
        matches!(self.byte(at), b' ' | b'\t' | END) || self.break_length(at) > 0
    }

    #[inline]
    pub(super) fn at_line_end(&self) -> bool {
        self.at_end() || self.break_length(self.at) > 0
    }

    /// Where the current line's break is, or the text ends.
    #[inline]
    pub(super) fn line_end(&self) -> usize {
        let found = if self.only_newlines {
            memchr::memchr(b'\n', &self.text.as_bytes()[self.at..]).map(|length| self.at + length)
        } else {
            (self.at..self.text.len()).find(|&at| self.break_length(at) > 0)
        };
        found.unwrap_or(self.text.len())
    }

    /// Whether `indicator` is next, as a word of its own.
    #[inline]
    pub(super) fn at_indicator(&self, indicator: u8) -> bool {
        self.peek() == indicator && self.is_separation(self.at + 1)
    }

    /// Whether a line starts here with `marker`, which is `---` or `...`.
    #[inline]
    pub(super) fn at_marker(&self, marker: &[u8; 3]) -> bool {
        self.at == self.line_start
            && self.text.as_bytes()[self.at..].starts_with(marker)
            && self.is_separation(self.at + marker.len())
    }

    #[inline]
    pub(super) fn at_any_marker(&self) -> bool {
        self.at_marker(b"---") || self.at_marker(b"...")
    }

    pub(super) fn at_directive(&self) -> bool {
        self.at == self.line_start && self.peek() == b'%'
    }

    /// Whether the text ends here, or a line starts that cannot be part of a node.
    #[inline]
    pub(super) fn at_document_end(&self) -> bool {
        self.at_end()
            || (self.at == self.line_start && (self.at_any_marker() || self.at_directive()))
    }

    #[inline]
    pub(super) fn skip_spaces(&mut self) {
        // Indentation is a third of most files, so it is passed eight bytes at a time.
        while let Some(word) = self.text.as_bytes()[self.at..].first_chunk() {
            // A space gives a zero byte here, and the first byte of the text is the lowest.
            let difference = u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]);
            let spaces = difference.trailing_zeros() / u8::BITS;
            self.at += spaces as usize;
            if spaces < 8 {
                return;
            }
        }
        self.skip_while(|byte| byte == b' ');
    }

    #[inline]
    pub(super) fn skip_blanks(&mut self) {
        self.skip_while(|byte| byte == b' ' || byte == b'\t');
    }

    #[inline]
    pub(super) fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..]
            .iter()
            .take_while(|&&byte| wanted(byte))
            .count();
    }

    /// Passes white space and comments.
    ///
    /// Outside brackets, it stops at a tab that would be indentation.
    #[inline(always)]
    pub(super) fn skip_to_content(&mut self, in_flow: bool) {
        loop {
            match self.peek() {
                b' ' => self.skip_spaces(),
                b'\t' if in_flow || !self.at_block_start => self.at += 1,
                b'#' => {
                    let comment = self.comment();
                    self.push_comment(comment);
                }
                _ => {
                    if self.take_break().is_none() {
                        return;
                    }
                    self.at_block_start = true;
                }
            }
        }
    }

    /// Reads a comment from its `#`.
    fn comment(&mut self) -> Comment<'a> {
        let start = self.at;
        let before = &self.text.as_bytes()[self.line_start..start];
        let trailing = before.iter().any(|byte| !b" \t".contains(byte));

        self.at = self.line_end();
        Comment {
            span: Span::new(start, self.at),
            text: &self.text[start + 1..self.at],
            trailing,
        }
    }

    /// Passes the rest of the line of a directive, a `|` or a `>`, where only a comment can stand.
    pub(super) fn finish_header(&mut self, header: &str) -> Result<()> {
        self.skip_blanks();
        if self.peek() == b'#' {
            let comment = self.comment();
            self.hold(size_of::<Comment<'_>>(), comment.span)?;
            self.ignored_comments.push(comment);
        }

        if !self.at_line_end() {
            return Err(self.error(format!("expected the line to end after {header}")));
        }
        self.take_break();
        Ok(())
    }
}
