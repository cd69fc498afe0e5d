//! From a syntax tree to a [`Program`]: the resolver binds names, and the emitter writes bytecode.

mod assign;
mod bytecode;
mod call;
mod condition;
mod emitter;
mod expression;
mod resolve;
mod scope;
mod statement;

use std::fmt;
use std::sync::Arc;

use dicta_core::{Charge, Frame, Meter, Source, Span};

use crate::ops::MethodName;
use crate::syntax::{self, Function, Literal, Module, NativeOp, Stmt, StmtKind};
use crate::{Dialect, Error, Result};
pub(crate) use bytecode::*;
pub use scope::Binding;
pub(crate) use scope::{Capture, Global, Scope};

/// A compiled module. It is cheap to clone, and any number of threads may run it at once.
///
/// Names that it does not define are looked up each time it is run, before any of it runs.
#[derive(Clone)]
pub struct Program(Arc<Tables>);

/// The code of a program, and all that its instructions refer to by index.
pub(crate) struct Tables {
    pub source: Arc<Source>,
    pub dialect: Dialect,
    /// The last is the top level.
    pub functions: Vec<Code>,
    pub globals: Vec<Global>,
    /// The names that the host or the language must supply, and where each is first used. They are
    /// the first constants, and `literals` are the rest.
    pub predeclared: Vec<(String, Span)>,
    pub literals: Vec<Literal>,
    pub calls: Vec<CallSite>,
    pub attributes: Vec<MethodName>,
    /// Each operation with the number of its arguments.
    pub natives: Vec<(Arc<dyn NativeOp>, u32)>,
    pub loads: Vec<LoadSite>,
    /// The memory of all the above but the source, which is its reader's to count.
    charge: Charge,
}

impl Tables {
    /// The memory that the tables take, without the short names in them.
    fn bytes(&self) -> usize {
        let code_bytes = |code: &Code| size_of_val(&code.instrs[..]) + size_of_val(&code.spans[..]);
        let literal_bytes = |literal: &Literal| match literal {
            Literal::Str(text) | Literal::Bytes(text) => text.len(),
            Literal::BigInt(int) => int.bits() as usize / 8,
            _ => 0,
        };

        size_of_val(&self.functions[..])
            + size_of_val(&self.globals[..])
            + size_of_val(&self.literals[..])
            + size_of_val(&self.calls[..])
            + size_of_val(&self.attributes[..])
            + size_of_val(&self.natives[..])
            + self.functions.iter().map(code_bytes).sum::<usize>()
            + self.literals.iter().map(literal_bytes).sum::<usize>()
    }
}

impl Program {
    /// Parses and compiles a file.
    pub fn from_source(source: &Arc<Source>, dialect: Dialect, meter: &Meter) -> Result<Program> {
        Program::compile(syntax::parse(source, dialect, meter)?, meter)
    }

    /// Checks a syntax tree for static errors, and compiles it.
    pub fn compile(module: Module, meter: &Meter) -> Result<Program> {
        Program::compile_after(module, None, meter)
    }

    /// With `earlier` globals, compiles a chunk of a session: they keep their slots, every
    /// name that is not local is a global, and a last statement that is an expression is returned.
    pub(crate) fn compile_after(
        module: Module,
        earlier: Option<&[Global]>,
        meter: &Meter,
    ) -> Result<Program> {
        let Module {
            source,
            dialect,
            body,
            faults,
            charge,
        } = module;
        let mut top_level = Function::new(Frame::TOP_LEVEL, Vec::new(), body);

        // The resolver counts the tree afresh, together with the parts that a host built. It also
        // counts the bytecode ahead, so the emitter needs no checks.
        drop(charge);
        let (names, charge) = resolve::resolve(&mut top_level, &source, dialect, earlier, meter)?;
        if let Some(errors) = Error::combine(faults.errors.into_iter().chain(names.errors)) {
            return Err(errors);
        }
        if earlier.is_some() {
            return_last_expression(&mut top_level.body);
        }

        let mut tables = Tables {
            source,
            dialect,
            functions: Vec::new(),
            globals: names.globals,
            predeclared: names.predeclared,
            literals: Vec::new(),
            calls: Vec::new(),
            attributes: Vec::new(),
            natives: Vec::new(),
            loads: Vec::new(),
            charge,
        };
        emitter::compile_function(&mut tables, top_level, 0, Span::default());

        // The emitter has used up the tree.
        tables.charge.set(tables.bytes());
        Ok(Program(Arc::new(tables)))
    }

    /// The text that it was compiled from.
    pub fn source(&self) -> &Arc<Source> {
        &self.0.source
    }

    #[inline(always)]
    pub(crate) fn tables(&self) -> &Tables {
        &self.0
    }
}

impl Module {
    /// Gives each name its [`Binding`] without compiling, and adds the static errors to
    /// [`Module::faults`].
    pub fn resolve(&mut self, meter: &Meter) -> Result<()> {
        let body = std::mem::take(&mut self.body);
        let mut top_level = Function::new(Frame::TOP_LEVEL, Vec::new(), body);
        let (names, charge) =
            resolve::resolve(&mut top_level, &self.source, self.dialect, None, meter)?;

        self.body = top_level.body;
        self.faults.errors.extend(names.errors);
        self.charge = charge;
        Ok(())
    }
}

/// Makes a last statement that is an expression return its value.
fn return_last_expression(body: &mut Vec<Stmt>) {
    let Some(Stmt { kind, span }) = body.pop() else {
        return;
    };
    let kind = match kind {
        StmtKind::Expr(result) => StmtKind::Return(Some(result)),
        other => other,
    };
    body.push(Stmt { kind, span });
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Program({:?})", self.source().name())
    }
}
