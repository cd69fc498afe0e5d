//! The rules of Tcl's syntax: commands, words and substitutions.

use std::borrow::Cow;
use std::ops::Range;

use dicta_core::stack::{self, MAX_NESTING};

use dicta_core::Charge;

use super::{ParsedCommand, Word, WordPart, closing_brace, unescape};
use crate::exception::error;
use crate::unicode::is_blank;
use crate::{Exception, Result, budget};

/// About what a word or a substitution takes in the tree.
const NODE_BYTES: usize = 256;

/// What makes the items of a word into words of their own.
const EXPANSION: &[u8] = b"{*}";

/// The kinds of substitution that take place.
#[derive(Clone, Copy)]
pub(crate) struct Substitutions {
    pub backslashes: bool,
    pub commands: bool,
    pub variables: bool,
}

impl Substitutions {
    pub(crate) const ALL: Self = Self {
        backslashes: true,
        commands: true,
        variables: true,
    };
}

/// Reads one command at a time, so that a long script never has all its tree in memory.
pub(crate) struct Parser<'a> {
    /// The text up to the end of what is being parsed, so that offsets are those of the whole.
    pub(super) text: &'a str,
    start: usize,
    /// The next byte to read; after an error, where that is.
    pub at: usize,
    /// Whether the text ended where more was due.
    pub wants_more: bool,
    depth: usize,
    /// The tree of the last command.
    held: Charge,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, range: Range<usize>) -> Self {
        Self {
            text: &text[..range.end],
            start: range.start,
            at: range.start,
            wants_more: false,
            depth: 0,
            held: Charge::default(),
        }
    }

    pub(crate) fn next_command(&mut self) -> Result<Option<ParsedCommand<'a>>> {
        // The caller has done with the tree of the command before.
        self.held = Charge::default();
        self.command(false)
    }

    /// Whether no command follows the one that was just read.
    pub(crate) fn is_at_end(&mut self) -> bool {
        self.skip_to_command();
        self.peek().is_none()
    }

    /// After an error, the rest of the line from where that is.
    pub(crate) fn fault_range(&self) -> Range<usize> {
        // An error at the very end is shown at the last character before it.
        let last = self.text.len().saturating_sub(1);
        let start = self
            .text
            .floor_char_boundary(self.at.min(last).max(self.start));
        let length = memchr::memchr(b'\n', self.rest()).unwrap_or(self.rest().len());
        start..self.at + length
    }

    /// The next piece of a text that `subst` works on, which has not ended.
    pub(crate) fn next_piece(&mut self, kinds: Substitutions) -> Result<WordPart<'a>> {
        self.held = Charge::default();
        self.part(kinds, &|_| false)
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Charges for one more node of the tree, before it is made.
    pub(super) fn count_node(&mut self) -> Result<()> {
        budget::steps(1)?;
        budget::hold(&mut self.held, NODE_BYTES)
    }

    /// Runs `parse` one level further in.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(error(
                "TCL LIMIT STACK",
                format!("the script nests more than {MAX_NESTING} deep"),
            ));
        }
        self.depth += 1;
        let parsed = stack::with_room(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn unclosed(&mut self, opened_at: usize, what: &str) -> Exception {
        // The opener is of more use to a reader than the end of the file.
        self.at = opened_at;
        self.wants_more = true;
        Exception::error(format!("missing {what}"))
    }

    /// Passes blanks and continued lines, and line breaks too if `across_lines`.
    pub(super) fn skip_space(&mut self, across_lines: bool) {
        loop {
            match self.rest() {
                [b'\\', b'\n', after @ ..] => {
                    self.wants_more |= after.is_empty();
                    self.at += 2;
                }
                [byte, ..] if is_blank(*byte) && (across_lines || *byte != b'\n') => self.at += 1,
                _ => return,
            }
        }
    }

    fn skip_comment(&mut self) {
        loop {
            match self.rest() {
                [] | [b'\n', ..] => return,
                // Even a comment goes on after a backslash at the end of its line.
                [b'\\', next, after @ ..] => {
                    self.wants_more |= *next == b'\n' && after.is_empty();
                    self.at += 2;
                }
                _ => self.at += 1,
            }
        }
    }

    fn skip_to_command(&mut self) {
        loop {
            self.skip_space(true);
            match self.peek() {
                Some(b';') => self.at += 1,
                Some(b'#') => self.skip_comment(),
                _ => return,
            }
        }
    }

    fn command(&mut self, in_brackets: bool) -> Result<Option<ParsedCommand<'a>>> {
        self.skip_to_command();
        if ends_word(self.rest(), in_brackets) {
            return Ok(None);
        }
        let mut command = ParsedCommand {
            words: Vec::new(),
            range: self.at..self.at,
        };
        while !ends_word(self.rest(), in_brackets) {
            command.words.push(self.word(in_brackets)?);
            command.range.end = self.at;
            self.skip_space(false);
        }
        Ok(Some(command))
    }

    fn word(&mut self, in_brackets: bool) -> Result<Word<'a>> {
        // With nothing right after it, `{*}` is the word `*`.
        let after_prefix = self.rest().strip_prefix(EXPANSION);
        let expands = after_prefix.is_some_and(|after| !ends_word(after, in_brackets));
        if expands {
            self.at += EXPANSION.len();
        }

        let (mut word, closer) = match self.peek() {
            Some(b'{') => (self.braced()?, "brace"),
            Some(b'"') => (self.quoted()?, "quote"),
            _ => (self.parts(&|rest| ends_word(rest, in_brackets))?, ""),
        };
        if !ends_word(self.rest(), in_brackets) {
            let message = format!("extra characters after close-{closer}");
            return Err(Exception::error(message));
        }

        word.expands = expands;
        Ok(word)
    }

    pub(super) fn braced(&mut self) -> Result<Word<'a>> {
        self.count_node()?;
        let open = self.at;
        let close =
            closing_brace(self.text, open).ok_or_else(|| self.unclosed(open, "close-brace"))?;
        self.at = close + 1;

        let mut text = Cow::Borrowed(&self.text[open + 1..close]);
        if text.contains("\\\n") {
            // Each body around a continued line has a copy of its own while it is compiled.
            budget::hold(&mut self.held, text.len())?;
            text = Cow::Owned(join_lines(&text));
        }
        Ok(Word {
            parts: vec![WordPart::Text(text)],
            verbatim: Some(open + 1..close),
            expands: false,
        })
    }

    pub(super) fn quoted(&mut self) -> Result<Word<'a>> {
        self.enclosed(b'"', "\"")
    }

    /// The parts between the opener that comes next and `closer`.
    fn enclosed(&mut self, closer: u8, name: &str) -> Result<Word<'a>> {
        let open = self.at;
        self.at += 1;
        let word = self.parts(&|rest| rest[0] == closer)?;
        if self.peek().is_none() {
            return Err(self.unclosed(open, name));
        }
        self.at += 1;
        Ok(word)
    }

    /// The text and the substitutions up to where the word `ends`.
    fn parts(&mut self, ends: &dyn Fn(&[u8]) -> bool) -> Result<Word<'a>> {
        self.count_node()?;
        let start = self.at;
        let mut word = Word::default();
        while self.peek().is_some() && !ends(self.rest()) {
            let part = self.part(Substitutions::ALL, ends)?;
            match (part, word.parts.last_mut()) {
                (WordPart::Text(text), Some(WordPart::Text(before))) => {
                    before.to_mut().push_str(&text)
                }
                (part, _) => word.parts.push(part),
            }
        }

        // A backslash makes the word's value differ from what is written.
        if word.literal() == Some(&self.text[start..self.at]) {
            word.verbatim = Some(start..self.at);
        }
        Ok(word)
    }

    fn part(&mut self, kinds: Substitutions, ends: &dyn Fn(&[u8]) -> bool) -> Result<WordPart<'a>> {
        let is_special = |byte| match byte {
            b'\\' => kinds.backslashes,
            b'[' => kinds.commands,
            b'$' => kinds.variables,
            _ => false,
        };

        match self.peek().filter(|&byte| is_special(byte)) {
            Some(b'[') => self.bracketed(),
            Some(b'$') => self.variable(),
            Some(_) => {
                let (character, length) = unescape(&self.text[self.at..]);
                self.at += length;
                Ok(WordPart::Text(character.to_string().into()))
            }
            None => {
                let start = self.at;
                while self.peek().is_some_and(|byte| !is_special(byte)) && !ends(self.rest()) {
                    self.at += 1;
                }
                Ok(WordPart::Text(self.text[start..self.at].into()))
            }
        }
    }

    pub(super) fn bracketed(&mut self) -> Result<WordPart<'a>> {
        self.count_node()?;
        let open = self.at;
        let commands = self.nested(|parser| {
            parser.at += 1;
            let mut commands = Vec::new();
            while let Some(command) = parser.command(true)? {
                commands.push(command);
            }
            Ok(commands)
        })?;
        if self.peek().is_none() {
            return Err(self.unclosed(open, "close-bracket"));
        }
        self.at += 1;
        Ok(WordPart::Script(commands))
    }

    /// A variable, or the text `$` if no name follows.
    pub(super) fn variable(&mut self) -> Result<WordPart<'a>> {
        self.count_node()?;
        self.at += 1;
        if self.peek() == Some(b'{') {
            let name = self.braced_name()?;
            return Ok(WordPart::Variable { name, index: None });
        }

        // The name of an array may be empty.
        let name = self.bare_name();
        if self.peek() == Some(b'(') {
            let index = Some(self.nested(|parser| parser.enclosed(b')', ")"))?);
            return Ok(WordPart::Variable { name, index });
        }
        if name.is_empty() {
            return Ok(WordPart::Text("$".into()));
        }
        Ok(WordPart::Variable { name, index: None })
    }

    /// The name in `${name}`. Here braces do not nest, and backslashes mean nothing.
    fn braced_name(&mut self) -> Result<&'a str> {
        let open = self.at;
        let Some(distance) = memchr::memchr(b'}', self.rest()) else {
            return Err(self.unclosed(open, "close-brace for variable name"));
        };
        self.at += distance + 1;
        Ok(&self.text[open + 1..open + distance])
    }

    /// ASCII letters, digits, underscores, and runs of two colons or more.
    fn bare_name(&mut self) -> &'a str {
        let start = self.at;
        loop {
            self.at += match self.rest() {
                [b':', b':', ..] => self.rest().iter().take_while(|&&byte| byte == b':').count(),
                [byte, ..] if byte.is_ascii_alphanumeric() || *byte == b'_' => 1,
                _ => return &self.text[start..self.at],
            };
        }
    }
}

fn ends_word(rest: &[u8], in_brackets: bool) -> bool {
    match rest {
        [] | [b';', ..] | [b'\\', b'\n', ..] => true,
        [b']', ..] => in_brackets,
        [byte, ..] => is_blank(*byte),
    }
}

/// Makes the one substitution that braces allow: a space for each continued line.
fn join_lines(mut text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    while let Some(backslash) = text.find('\\') {
        // Other sequences are passed whole, so that `\\` before a line break continues nothing.
        let (_, length) = unescape(&text[backslash..]);
        let end = backslash + length;
        if text[backslash..].starts_with("\\\n") {
            joined.extend([&text[..backslash], " "]);
        } else {
            joined.push_str(&text[..end]);
        }
        text = &text[end..];
    }
    joined + text
}
