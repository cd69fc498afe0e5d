//! A template's program while it is being put together.
//!
//! A line of code cannot be parsed alone, since it may open a block or a bracket. So lines and
//! ready-made statements are gathered in order, and parsed together at the end.

use std::ops::Range;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Meter, Result, Source, Span};
use dicta_starlark::syntax::{Expr, ExprKind, Module, ModuleParser, Piece, Stmt};
use dicta_starlark::{Dialect, Program};

use super::comments::Code;
use super::functions;
use super::ops::Op;
use crate::annotations::Site;
use crate::coverage::Coverage;
use crate::follow::instrument;

/// A [`Piece`] that does not yet borrow its text, which is still growing.
enum PendingPiece {
    Code { range: Range<usize>, offset: u32 },
    Stmt(Stmt),
    End(Span),
}

pub(super) struct Assembly<'s> {
    pub meter: &'s Meter,
    pub source: &'s Arc<Source>,
    /// The parts of the source that are text templates, in which a function gives a string.
    pub texts: Vec<Span>,
    /// Whether the code is to say what it does with data values.
    pub following: bool,
    parser: ModuleParser<'s>,
    pieces: Vec<PendingPiece>,
    /// All the lines of code, which are not always slices of the source.
    code: String,
    /// What `pieces` and `code` take.
    memory: Charge,
}

impl<'s> Assembly<'s> {
    pub(super) fn new(meter: &'s Meter, source: &'s Arc<Source>) -> Self {
        Self {
            meter,
            source,
            texts: Vec::new(),
            following: false,
            parser: ModuleParser::new(source, Dialect::YTT, meter),
            pieces: Vec::new(),
            code: String::new(),
            memory: Charge::default(),
        }
    }

    /// Makes it go on after an error, which it then leaves in its module.
    pub(super) fn recover(&mut self) {
        self.parser.recover();
    }

    /// Fails with `error`, unless it recovers.
    pub(super) fn report(&mut self, error: Diagnostic) -> Result<()> {
        self.parser.report(error)
    }

    /// Adds a line of the user's code, which starts at `offset`.
    pub(super) fn code(&mut self, line: &str, offset: u32) -> Result<()> {
        let range = self.code.len()..self.code.len() + line.len();
        self.memory.grow(line.len());
        self.code.push_str(line);

        let span = Span::at(offset as usize);
        self.push(PendingPiece::Code { range, offset }, span)
    }

    pub(super) fn op(&mut self, op: Op, args: Vec<Expr>, span: Span) -> Result<()> {
        self.push(PendingPiece::Stmt(Stmt::expr(op.apply(args, span))), span)
    }

    /// Adds an annotation for the next item.
    pub(super) fn annotation(&mut self, site: Arc<Site>, code: Code<'_>, span: Span) -> Result<()> {
        // An operation takes only positional arguments. So this one gives a function, and an
        // ordinary call of that handles names, `*` and `**`.
        let mut annotate = Op::Annotate(site).apply(Vec::new(), span);
        let arguments = self.parser.arguments(code.text, code.offset)?;
        if !arguments.is_empty() {
            annotate = Expr::new(ExprKind::Call(Box::new(annotate), arguments), span);
        }
        self.push(PendingPiece::Stmt(Stmt::expr(annotate)), span)
    }

    /// Closes the block that a line with `/end` opened at `span`.
    pub(super) fn end(&mut self, span: Span) -> Result<()> {
        self.push(PendingPiece::End(span), span)
    }

    /// Parses code that gives a value, as if it stood in parentheses.
    pub(super) fn expression(&mut self, text: &str, offset: u32) -> Result<Expr> {
        if text.trim().is_empty() {
            let empty_tuple = ExprKind::Tuple(Vec::new());
            return Ok(Expr::new(empty_tuple, Span::at(offset as usize)));
        }
        self.parser.expression(text, offset)
    }

    pub(super) fn finish(self, coverage: Option<&Coverage>) -> Result<Program> {
        let meter = self.meter;
        super::program_of(self.into_module()?, coverage, meter)
    }

    pub(super) fn into_module(self) -> Result<Module> {
        let pieces = self.pieces.into_iter().map(|piece| match piece {
            PendingPiece::Code { range, offset } => Piece::Code {
                text: &self.code[range],
                offset,
            },
            PendingPiece::Stmt(statement) => Piece::Stmt(statement),
            PendingPiece::End(span) => Piece::End(span),
        });
        let mut module = self.parser.finish(pieces.collect())?;

        // The compiler counts the statements from here on.
        drop(self.memory);
        if self.following {
            instrument(&mut module.body);
        }
        functions::give_builders(&mut module.body, &self.texts);
        Ok(module)
    }

    pub(super) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source.locate(span))
    }

    fn push(&mut self, piece: PendingPiece, span: Span) -> Result<()> {
        self.memory.grow(size_of::<PendingPiece>());
        self.pieces.push(piece);

        let within_limits = self.meter.step(1).and_then(|()| self.meter.reserve(0));
        within_limits.map_err(|limit| Diagnostic::from(limit).at(self.source.locate(span)))
    }
}
