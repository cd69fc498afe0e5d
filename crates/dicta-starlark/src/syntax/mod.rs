//! From text to a syntax tree. Nothing here needs a [`Thread`](crate::Thread).

mod expression;
mod literal;
mod parser;
mod scanner;
mod statement;
mod token;
mod tree;

use std::sync::Arc;

use dicta_core::{Diagnostic, Source, Span};

use crate::{Dialect, Result};
use parser::Parser;
use token::Token;
pub use tree::*;

/// A part of a template. Pieces follow one another as the lines of a file do.
#[derive(Clone, Debug)]
pub enum Piece<'a> {
    /// Lines of code that start at `offset` in the source, followed by an implied line end.
    Code { text: &'a str, offset: u32 },
    /// A finished statement.
    Stmt(Stmt),
    /// An implied `end`.
    End(Span),
}

/// Parses a whole file.
pub fn parse(source: &Arc<Source>, dialect: Dialect) -> Result<Module> {
    parse_pieces(
        source,
        vec![Piece::Code {
            text: source.text(),
            offset: 0,
        }],
        dialect,
    )
}

/// Parses a template. Brackets, strings in triple quotes and lines that end with a backslash may
/// run on from one piece of code into the next.
pub fn parse_pieces(
    source: &Arc<Source>,
    pieces: Vec<Piece<'_>>,
    dialect: Dialect,
) -> Result<Module> {
    let body = Parser::new(pieces, dialect, false).and_then(|mut parser| parser.file());
    Ok(Module {
        source: source.clone(),
        dialect,
        body: body.map_err(|error| error.locate(source))?,
    })
}

/// Parses the expression `text`, which starts at `offset`. A tuple needs no parentheses.
pub fn parse_expression(
    source: &Arc<Source>,
    text: &str,
    offset: u32,
    dialect: Dialect,
) -> Result<Expr> {
    parse_fragment(text, offset, dialect, Parser::expression).map_err(|error| error.locate(source))
}

/// Parses `text`, which starts at `offset`, as what stands between the parentheses of a call.
pub fn parse_arguments(
    source: &Arc<Source>,
    text: &str,
    offset: u32,
    dialect: Dialect,
) -> Result<Vec<Argument>> {
    parse_fragment(text, offset, dialect, Parser::arguments).map_err(|error| error.locate(source))
}

fn parse_fragment<'a, T>(
    text: &'a str,
    offset: u32,
    dialect: Dialect,
    parse: fn(&mut Parser<'a>) -> StaticResult<T>,
) -> StaticResult<T> {
    let mut parser = Parser::new(vec![Piece::Code { text, offset }], dialect, true)?;
    let fragment = parse(&mut parser)?;
    parser.expect(Token::Eof, "the end of the expression")?;
    Ok(fragment)
}

/// Whether a prompt should ask for another line before it runs `text`. As in Python, an indented
/// block goes on until an empty line.
pub fn needs_more_input(text: &str, dialect: Dialect) -> bool {
    let pieces = vec![Piece::Code { text, offset: 0 }];
    let last_line = text.rsplit('\n').next().unwrap_or(text);
    match Parser::new(pieces, dialect, false).and_then(|mut parser| parser.file()) {
        Err(error) => error.0.is_unfinished || last_line.ends_with('\\'),
        Ok(_) if dialect.end_blocks || last_line.trim().is_empty() => false,
        Ok(mut body) => body
            .last_mut()
            .is_some_and(|last| last.blocks_mut().next().is_some()),
    }
}

pub(crate) type StaticResult<T> = std::result::Result<T, StaticError>;

/// A fault in a program's text, before it is tied to a source.
pub(crate) struct StaticError(Box<StaticFault>);

struct StaticFault {
    message: String,
    span: Span,
    help: Option<String>,
    note: Option<(Span, &'static str)>,
    /// More text could mend it.
    is_unfinished: bool,
}

impl StaticError {
    #[cold]
    pub(crate) fn new(message: impl Into<String>, span: Span) -> Self {
        Self(Box::new(StaticFault {
            message: message.into(),
            span,
            help: None,
            note: None,
            is_unfinished: false,
        }))
    }

    fn unfinished(message: impl Into<String>, span: Span) -> Self {
        let mut error = Self::new(message, span);
        error.0.is_unfinished = true;
        error
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    fn with_note(mut self, span: Option<Span>, note: &'static str) -> Self {
        self.0.note = span.map(|span| (span, note));
        self
    }

    pub(crate) fn locate(self, source: &Arc<Source>) -> Diagnostic {
        let StaticFault {
            message,
            span,
            help,
            note,
            ..
        } = *self.0;
        let error = Diagnostic::error(message)
            .at(source.locate(span))
            .maybe_help(help);
        note.into_iter().fold(error, |error, (span, note)| {
            error.note_at(source.locate(span), note)
        })
    }
}
