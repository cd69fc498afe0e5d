//! The wording of syntax errors that more than one part of the grammar reports.

use dicta_core::secret;
use dicta_core::stack::MAX_NESTING;
use dicta_core::{Diagnostic, Span};

use super::block::MAX_IMPLICIT_KEY_CHARS;
use super::{Indent, Parser, lookalikes};

const QUOTE_IT: &str = "if this is text, put the whole value in quotes";

impl Parser<'_> {
    /// An error at the next character.
    #[cold]
    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.error_at(self.here(), message)
    }

    #[cold]
    pub(super) fn error_at(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        let help = lookalikes::help_for(self.text, span.start as usize);
        Diagnostic::error(message)
            .at(self.source.locate(span))
            .maybe_help(help.map(String::from))
    }

    /// Adds the place at which ytt reports the error.
    pub(super) fn with_note_here(&self, error: Diagnostic, note: &str) -> Diagnostic {
        error.note_at(self.source.locate(self.here()), note)
    }

    /// The bracket or quote at `open` is still open where the document ends.
    #[cold]
    pub(super) fn unclosed(&self, open: usize) -> Diagnostic {
        let message = format!("this `{}` is never closed", char::from(self.byte(open)));
        let error = self.error_at(Span::new(open, open + 1), message);
        self.with_note_here(error, "the document ends here")
    }

    /// Something other than `expected` is next, inside the bracket at `open`.
    #[cold]
    pub(super) fn unexpected_in_flow(&self, open: usize, expected: &str) -> Diagnostic {
        if self.at_document_end() {
            return self.unclosed(open);
        }

        let note = format!("this `{}` is still open", char::from(self.byte(open)));
        self.error(format!("expected {expected}"))
            .note_at(self.source.locate(Span::new(open, open + 1)), note)
    }

    /// The next character cannot start a scalar.
    #[cold]
    pub(super) fn bad_start(&self) -> Diagnostic {
        match self.peek() {
            b'\t' => self
                .error("a tab cannot indent YAML")
                .help("indent with spaces"),
            _ => self
                .error(format!(
                    "a value cannot start with `{}`",
                    self.next_as_secret()
                ))
                .help(QUOTE_IT),
        }
    }

    /// The next character, which is shown only if the excerpt shows the word that it starts.
    fn next_as_secret(&self) -> String {
        let word = self.text[self.at..]
            .split_whitespace()
            .next()
            .unwrap_or_default();
        let next = char::from(self.peek()).to_string();
        secret::mark(secret::Proof::Literal, word, &next, secret::HIDDEN)
    }

    /// A `-`, `?` or `:` is next, on a line that already has other content.
    #[cold]
    pub(super) fn misplaced_indicator(&self) -> Diagnostic {
        match self.peek() {
            b'-' => self
                .error("a list cannot start on this line")
                .help("move the `-` to a line of its own"),
            b':' if self.at_block_start => self.error("this `:` has no key before it"),
            b':' if self.follows_long_key() => self.long_key(self.here()),
            b':' => self
                .error("a map cannot start here")
                .help("check the indentation; if this is text, put the whole value in quotes"),
            _ => self.error("a map cannot start here").help(QUOTE_IT),
        }
    }

    /// Whether the line so far is too long for a key, and has no other.
    fn follows_long_key(&self) -> bool {
        let line = self.text[self.line_start..self.at].trim_start();
        line.chars().count() > MAX_IMPLICIT_KEY_CHARS && !line.contains(": ")
    }

    fn long_key(&self, span: Span) -> Diagnostic {
        let message =
            format!("a key of more than {MAX_IMPLICIT_KEY_CHARS} characters needs `? ` before it");
        self.error_at(span, message)
    }

    /// A line stands among keys but is not one. The parser is just past `content`.
    #[cold]
    pub(super) fn not_a_key(&mut self, content: Span) -> Diagnostic {
        self.skip_to_content(false);
        let is_on_same_line = self.line_start <= content.start as usize;

        // With a `:` on its own line, only its length can have kept it from being a key.
        let error = if is_on_same_line && self.at_indicator(b':') {
            self.long_key(content)
        } else {
            self.error_at(content, "expected `key: value` on this line")
                .help("add a `:` and a space, or indent the line if it continues the value above")
        };

        if is_on_same_line {
            return error;
        }
        self.with_note_here(error, "no `:` followed the key up to here")
    }

    /// Content is next where the block collection at column `indent` needs its next `part`.
    #[cold]
    pub(super) fn out_of_line(&self, indent: Indent, part: &str) -> Diagnostic {
        match self.peek() {
            b'\t' => self.bad_start(),
            b':' if self.at_indicator(b':') => self.misplaced_indicator(),
            _ if !self.at_block_start => {
                self.error("unexpected text after the value").help(QUOTE_IT)
            }
            _ if self.column() == indent => self
                .error(format!("expected {part}"))
                .help("check the indentation"),
            _ => self
                .error("this line is not in line with any map or list above it")
                .help(format!("{part} would start in column {}", indent + 1)),
        }
    }

    #[cold]
    pub(super) fn too_deep(&self, span: Span) -> Diagnostic {
        let message = format!("YAML is nested more than {MAX_NESTING} levels deep");
        self.error_at(span, message)
    }

    #[cold]
    pub(super) fn control_character(&self, control: char, at: usize) -> Diagnostic {
        let code = u32::from(control);
        let span = Span::new(at, at + control.len_utf8());
        self.error_at(span, format!("YAML cannot hold the character U+{code:04X}"))
            .help(format!("write it as `\\u{code:04X}` inside double quotes"))
    }
}
