//! A template's program while it is being put together.

use std::ops::Range;
use std::sync::Arc;

use dicta_core::{Meter, Source, Span};
use dicta_starlark::syntax::{Expr, ExprKind, ModuleParser, Piece, Stmt};
use dicta_starlark::{Dialect, Program, Result};

use super::functions;
use super::ops::Op;

enum Part {
    /// A range of `Assembly::code`, and where it stands in the source.
    Code(Range<usize>, u32),
    Stmt(Stmt),
    End(Span),
}

pub(crate) struct Assembly<'s> {
    pub source: &'s Arc<Source>,
    pub parser: ModuleParser<'s>,
    meter: Meter,
    parts: Vec<Part>,
    code: String,
    /// The parts of the source that are text templates, in which a function gives a string.
    pub texts: Vec<Span>,
}

impl<'s> Assembly<'s> {
    pub(crate) fn new(source: &'s Arc<Source>, meter: &Meter) -> Self {
        Self {
            source,
            parser: ModuleParser::new(source, Dialect::YTT, meter),
            meter: meter.clone(),
            parts: Vec::new(),
            code: String::new(),
            texts: Vec::new(),
        }
    }

    /// Adds a line of the user's code, which starts at `offset`.
    pub(crate) fn code(&mut self, line: &str, offset: u32) {
        self.parts.push(Part::Code(
            self.code.len()..self.code.len() + line.len(),
            offset,
        ));
        self.code.push_str(line);
    }

    pub(crate) fn op(&mut self, op: Op, args: Vec<Expr>, span: Span) {
        self.statement(op.apply(args, span));
    }

    pub(crate) fn statement(&mut self, expr: Expr) {
        self.parts.push(Part::Stmt(Stmt::expr(expr)));
    }

    pub(crate) fn end(&mut self, span: Span) {
        self.parts.push(Part::End(span));
    }

    /// Parses code that gives a value, as if it stood in parentheses.
    pub(crate) fn expression(&mut self, text: &str, offset: u32) -> Result<Expr> {
        if text.trim().is_empty() {
            return Ok(Expr::new(
                ExprKind::Tuple(Vec::new()),
                Span::at(offset as usize),
            ));
        }
        self.parser.expression(text, offset)
    }

    pub(crate) fn finish(self) -> Result<Program> {
        let pieces = self.parts.into_iter().map(|part| match part {
            Part::Code(range, offset) => Piece::Code {
                text: &self.code[range],
                offset,
            },
            Part::Stmt(statement) => Piece::Stmt(statement),
            Part::End(span) => Piece::End(span),
        });
        let mut module = self.parser.finish(pieces.collect())?;
        functions::give_builders(&mut module.body, &self.texts);
        Program::compile(module, &self.meter)
    }
}
