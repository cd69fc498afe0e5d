//! From a syntax tree to a [`Program`]: the resolver binds names, and the emitter writes bytecode.

mod bytecode;
mod call;
mod emitter;
mod expression;
mod resolve;
mod statement;

use std::fmt;
use std::sync::Arc;

use dicta_core::{Source, Span};

use crate::ops::MethodName;
use crate::syntax::{self, Function, Literal, Module, NativeOp, StaticResult, Stmt, StmtKind};
use crate::{Dialect, Result};
pub(crate) use bytecode::*;
pub(crate) use resolve::{Binding, Capture, Global, Scope};

/// A compiled module. It is cheap to clone, and any number of threads may run it at once.
///
/// Names that it does not define are looked up each time it is run, before any of it runs.
#[derive(Clone)]
pub struct Program(Arc<Parts>);

pub(crate) struct Parts {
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
}

impl Program {
    /// Parses and compiles a file.
    pub fn from_source(source: &Arc<Source>, dialect: Dialect) -> Result<Program> {
        Program::compile(syntax::parse(source, dialect)?)
    }

    /// Checks a syntax tree for static errors, and compiles it.
    pub fn compile(module: Module) -> Result<Program> {
        Program::compile_after(module, None)
    }

    /// With `earlier` globals, compiles a chunk of a session: they keep their slots, every
    /// name that is not local is a global, and a last statement that is an expression is returned.
    pub(crate) fn compile_after(module: Module, earlier: Option<&[Global]>) -> Result<Program> {
        let source = module.source.clone();
        build(module, earlier)
            .map(|parts| Program(Arc::new(parts)))
            .map_err(|error| error.locate(&source))
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.0.source
    }

    #[inline(always)]
    pub(crate) fn parts(&self) -> &Parts {
        &self.0
    }
}

fn build(module: Module, earlier: Option<&[Global]>) -> StaticResult<Parts> {
    let Module {
        source,
        dialect,
        body,
    } = module;
    let mut top_level = Function::new("<toplevel>", Vec::new(), body);
    let names = resolve::resolve(&mut top_level, dialect, earlier)?;
    let is_result = |last: &mut Stmt| earlier.is_some() && matches!(last.kind, StmtKind::Expr(_));
    if let Some(Stmt {
        kind: StmtKind::Expr(result),
        span,
    }) = top_level.body.pop_if(is_result)
    {
        top_level.body.push(Stmt {
            kind: StmtKind::Return(Some(result)),
            span,
        });
    }
    let mut parts = Parts {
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
    };
    emitter::compile_function(&mut parts, top_level, 0, Span::default());
    Ok(parts)
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Program({:?})", self.source().name())
    }
}
