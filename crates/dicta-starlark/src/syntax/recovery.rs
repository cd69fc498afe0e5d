//! Going on after a syntax error, for tools that report every error or read unfinished code.
//!
//! A broken statement is left out of the tree. A broken header keeps its block, so that the blocks
//! around it still end where they should. Where the tree needs a part that could not be read, it
//! has a name that is empty.

use dicta_core::Span;

use super::parser::Parser;
use super::scanner::Scanner;
use super::token::Token;
use super::{Expr, ExprKind, Ident};
use crate::{Error, Result};

/// About what an error takes, with its message and its hint.
pub(crate) const ERROR_BYTES: usize = 512;

/// What a parser that recovers has met.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    /// In the order in which they were found.
    pub errors: Vec<Error>,
    /// The statements and headers that are not in the tree. They may bind any name in their text.
    pub skipped: Vec<Span>,
}

impl Expr {
    /// What stands for an expression that could not be read.
    pub(super) fn unreadable(span: Span) -> Self {
        Self::new(ExprKind::Name(Ident::new("")), span)
    }
}

impl Scanner<'_> {
    /// Keeps `error` if the parser recovers, and otherwise fails with it.
    #[cold]
    pub(super) fn report(&mut self, error: Error) -> Result<()> {
        match &mut self.faults {
            Some(faults) if error.limit.is_none() => faults.errors.push(error),
            _ => return Err(error),
        }
        self.spend(ERROR_BYTES)
    }

    /// Turns the rest of a line that makes no token into one that no rule accepts.
    #[cold]
    pub(super) fn invalid_token(&mut self, error: Error) -> Result<Token> {
        self.report(error)?;

        // An unfinished escape can leave the position past the end.
        self.position = self.position.min(self.text.len());
        let rest = self.rest();
        self.position += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        self.span = self.span_from(self.span.start);
        self.forget_brackets();
        Ok(Token::Invalid)
    }

    /// Whether the token is a keyword that starts a line, and cannot be part of an expression.
    fn starts_statement(&self) -> bool {
        let is_statement = match self.token {
            Token::Def | Token::End | Token::Load | Token::Return | Token::Elif | Token::While => {
                true
            }
            // These also go on a comprehension or a conditional expression.
            Token::If | Token::For | Token::Else => {
                self.is_first_on_line() && self.line_has_colon()
            }
            _ => false,
        };
        is_statement && self.is_first_on_line()
    }

    fn is_first_on_line(&self) -> bool {
        let before = &self.text.as_bytes()[..self.position.saturating_sub(self.spelling.len())];
        let last_mark = before.iter().rfind(|byte| !matches!(byte, b' ' | b'\t'));
        matches!(last_mark, None | Some(b'\n'))
    }

    fn line_has_colon(&self) -> bool {
        let line = self.rest().split(|byte| *byte == b'\n').next();
        line.unwrap_or_default().trim_ascii_end().ends_with(b":")
    }
}

impl Parser<'_> {
    pub(super) fn recovers(&self) -> bool {
        self.scanner.faults.is_some()
    }

    /// As [`Scanner::report`], unless the error only repeats what the scanner has said.
    pub(super) fn report(&mut self, error: Error) -> Result<()> {
        if self.token() == Token::Invalid && error.limit.is_none() {
            return Ok(());
        }
        self.scanner.report(error)
    }

    /// Reports blocks that do not pair with their ends, unless skipped code may be the reason.
    pub(super) fn report_unpaired(&mut self, error: Error) -> Result<()> {
        match &self.scanner.faults {
            Some(faults) if !faults.skipped.is_empty() => Ok(()),
            _ => self.report(error),
        }
    }

    /// Passes over the rest of the broken line that starts at `start`, and over its end. Tells
    /// whether code follows a `:` on it, in which case it opens no block.
    #[cold]
    pub(super) fn skip_line(&mut self, start: Span) -> Result<bool> {
        let mut is_after_colon = false;
        let mut has_inline_block = false;
        loop {
            // A bracket that is never closed would otherwise take all the lines below it.
            let has_moved = self.span() != start;
            if has_moved && self.scanner.starts_statement() {
                break;
            }

            match self.token() {
                Token::Eof | Token::Statement | Token::Outdent => break,
                Token::Newline => {
                    self.take()?;
                    break;
                }
                Token::Colon if self.scanner.open_bracket().is_none() => is_after_colon = true,
                _ => has_inline_block |= is_after_colon,
            }
            self.take()?;
        }

        if self.scanner.starts_statement() {
            self.scanner.forget_brackets();
        }
        let skipped = self.span_since(start);
        if let Some(faults) = &mut self.scanner.faults {
            faults.skipped.push(skipped);
        }
        Ok(has_inline_block)
    }
}
