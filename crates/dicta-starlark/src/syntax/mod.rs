//! From text to a syntax tree. Nothing here needs a [`Thread`](crate::Thread).

mod budget;
mod call;
mod expression;
mod literal;
mod parser;
mod recovery;
mod scanner;
mod statement;
mod token;
mod tree;

use std::sync::Arc;

use dicta_core::{Meter, Source, Span};

pub use crate::compile::Binding;
use crate::{Dialect, Error, Result};
pub(crate) use budget::Budget;
use parser::Parser;
pub(crate) use recovery::ERROR_BYTES;
pub use recovery::Faults;
use scanner::Scanner;
use token::Token;
pub use tree::*;

/// A part of a template. Pieces follow one another as the lines of a file do.
#[derive(Clone, Debug)]
pub enum Piece<'a> {
    /// Lines of code that start at `offset` in the source, followed by an implied line end.
    Code {
        /// The lines.
        text: &'a str,
        /// Where they start in the source.
        offset: u32,
    },
    /// A finished statement.
    Stmt(Stmt),
    /// An implied `end`.
    End(Span),
}

/// Parses a whole file.
pub fn parse(source: &Arc<Source>, dialect: Dialect, meter: &Meter) -> Result<Module> {
    let text = source.text();
    ModuleParser::new(source, dialect, meter).finish(vec![Piece::Code { text, offset: 0 }])
}

/// Parses a module whose code is scattered over a template.
///
/// All that it parses counts against the meter until the [`Module`] is compiled or dropped.
#[derive(Debug)]
pub struct ModuleParser<'s> {
    source: &'s Arc<Source>,
    dialect: Dialect,
    budget: Budget,
    /// Present if it recovers from errors.
    faults: Option<Faults>,
}

impl<'s> ModuleParser<'s> {
    /// A parser for the code in `source`.
    pub fn new(source: &'s Arc<Source>, dialect: Dialect, meter: &Meter) -> Self {
        Self {
            source,
            dialect,
            budget: Budget::new(meter),
            faults: None,
        }
    }

    /// Makes it go on after an error, which it leaves in [`Module::faults`]. Only a limit then
    /// fails.
    pub fn recover(&mut self) {
        self.faults.get_or_insert_default();
    }

    /// Keeps an error of the host's among its own if it recovers, and otherwise fails with it.
    pub fn report(&mut self, error: Error) -> Result<()> {
        self.parser(Vec::new()).report(error)
    }

    /// Parses the expression `text`, which starts at `offset`. A tuple needs no parentheses.
    pub fn expression(&mut self, text: &str, offset: u32) -> Result<Expr> {
        let expression = self.fragment(text, offset, |parser| parser.expression())?;
        Ok(expression.unwrap_or_else(|| Expr::unreadable(Span::at(offset as usize))))
    }

    /// Parses `text`, which starts at `offset`, as what stands between the parentheses of a call.
    pub fn arguments(&mut self, text: &str, offset: u32) -> Result<Vec<Argument>> {
        let arguments = self.fragment(text, offset, |parser| parser.arguments())?;

        // What could not be read may be any number of arguments.
        Ok(arguments.unwrap_or_else(|| {
            let value = Expr::unreadable(Span::at(offset as usize));
            let kind = ArgumentKind::Args;
            vec![Argument { kind, value }]
        }))
    }

    /// Parses the whole module. Brackets, strings in triple quotes and lines that end with a
    /// backslash may run on from one piece of code into the next.
    pub fn finish(mut self, pieces: Vec<Piece<'_>>) -> Result<Module> {
        let body = self.parser(pieces).file()?;
        Ok(Module {
            source: self.source.clone(),
            dialect: self.dialect,
            body,
            faults: self.faults.unwrap_or_default(),
            charge: self.budget.into_charge(),
        })
    }

    fn parser<'a>(&'a mut self, pieces: Vec<Piece<'a>>) -> Parser<'a> {
        Parser::new(Scanner::new(
            self.source,
            pieces,
            self.dialect,
            &mut self.budget,
            self.faults.as_mut(),
        ))
    }

    /// Gives nothing if it has recovered from an error.
    fn fragment<T>(
        &mut self,
        text: &str,
        offset: u32,
        parse: fn(&mut Parser<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut parser = self.parser(vec![Piece::Code { text, offset }]);
        parser.scanner.is_fragment = true;
        parser.scanner.advance()?;

        let parsed = parse(&mut parser).and_then(|fragment| {
            parser.expect(Token::Eof, "the end of the expression")?;
            Ok(fragment)
        });
        match parsed {
            Ok(fragment) => Ok(Some(fragment)),
            Err(error) => parser.report(error).map(|()| None),
        }
    }
}

/// Whether a REPL should ask for another line before it runs `text`. As in Python, an indented
/// block goes on until an empty line.
pub fn needs_more_input(text: &str, dialect: Dialect, meter: &Meter) -> bool {
    let source = Source::new("", text);
    let mut module_parser = ModuleParser::new(&source, dialect, meter);
    let mut parser = module_parser.parser(vec![Piece::Code { text, offset: 0 }]);
    let last_line = text.rsplit('\n').next().unwrap_or(text);

    let Ok(mut body) = parser.file() else {
        return parser.scanner.ran_out.get() || last_line.ends_with('\\');
    };
    if dialect.end_blocks || last_line.trim().is_empty() {
        return false;
    }
    body.last_mut()
        .is_some_and(|last| last.blocks_mut().next().is_some())
}
