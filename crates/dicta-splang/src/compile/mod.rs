//! Checks the types of a rule and turns it into a tree of operations, in one pass.

mod call;
mod literal;
mod schema;
mod scope;
mod typing;

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Clock, Dict, Limits, Location, Meter};

pub(crate) use call::{Call, Nulls, Param};
pub(crate) use schema::Schema;
pub(crate) use scope::{Binding, Scope};
pub(crate) use typing::{common_type, known_type};

use crate::eval::{Code, Expr, Machine};
use crate::fault::{Fault, MAX_DEPTH, Result};
use crate::library::Library;
use crate::syntax::Syntax;
use crate::tags;
use crate::types::Type;
use crate::value::{Pattern, Shared, Value};

/// What an expression counts as, in bytes.
const EXPRESSION_SIZE: usize = 200;
/// What a part of a type counts as, and so does a step of computing a constant.
const WORD_SIZE: usize = size_of::<usize>();
/// A compiled rule may take this much, and [`SIZE_PER_SOURCE_BYTE`] for each byte of its files.
/// Only aliases and includes that multiply each other come near it.
const BASE_SIZE: usize = 128 << 20;
const SIZE_PER_SOURCE_BYTE: usize = 512;
/// A constant that takes more than this to compute is left until the rule runs.
const MAX_FOLD_BYTES: usize = 16 << 20;
const MAX_FOLD_STEPS: u64 = 1 << 20;
/// Evaluation looks at the stack once in this many levels.
const LEVELS_PER_STACK_CHECK: usize = 16;

/// What the tags share while one rule is compiled.
pub(crate) struct Compiler<'c> {
    pub(crate) meter: &'c Meter,
    /// It gives the time zones that are named by constants.
    pub(crate) clock: &'c Clock,
    pub(crate) scope: Scope,
    /// The lookups that the rule names, with where it first does.
    pub(crate) lookups: Dict<String, Location>,
    /// Each parser met, so far.
    pub(crate) parsers: Vec<Location>,
    /// The decimal places that `!PARSE.FRAC` must give, within a field of `!PARSE.DATETIME`.
    pub(crate) fraction_places: Option<usize>,
    /// The levels of nesting around the expression being compiled.
    pub(crate) depth: usize,
    library: Library<'c>,
    schemas: Dict<Arc<str>, Rc<Schema>>,
    /// Whether the expression being compiled depends on more than constants.
    varying: bool,
    /// The constants behind aliases and includes, by address, so that each is built once.
    constants: Dict<usize, SharedConstant>,
    /// Each pattern by its text, so that one that is written many times is compiled once.
    patterns: Dict<String, Shared<'static, Pattern>>,
    /// The bytes that the compiled rule counts as, so far.
    size: usize,
}

struct SharedConstant {
    /// The type that it was compiled for. For another one, it is compiled again.
    wanted: Option<Type>,
    value: Value<'static>,
    ty: Type,
    is_literal: bool,
}

impl<'c> Compiler<'c> {
    pub(crate) fn new(library: Library<'c>, clock: &'c Clock, meter: &'c Meter) -> Self {
        Compiler {
            meter,
            clock,
            scope: Scope::default(),
            lookups: Dict::new(),
            parsers: Vec::new(),
            fraction_places: None,
            depth: 0,
            library,
            schemas: Dict::new(),
            varying: false,
            constants: Dict::new(),
            patterns: Dict::new(),
            size: 0,
        }
    }

    /// An expression of whatever type it has.
    pub(crate) fn expression(&mut self, syntax: &Syntax) -> Result<Expr> {
        self.shared(syntax, None)
    }

    pub(crate) fn expressions(&mut self, syntax: &[Rc<Syntax>]) -> Result<Vec<Expr>> {
        syntax.iter().map(|item| self.expression(item)).collect()
    }

    /// An expression of the type `wanted`, which also serves a container as its signature.
    pub(crate) fn typed(&mut self, syntax: &Syntax, wanted: &Type) -> Result<Expr> {
        let expr = self.shared(syntax, Some(wanted))?;
        self.coerce(expr, wanted)
    }

    /// Compiles `syntax`, unless an alias or an include has led to a constant that is known.
    fn shared(&mut self, syntax: &Syntax, wanted: Option<&Type>) -> Result<Expr> {
        let address = std::ptr::from_ref(syntax).addr();
        if syntax.is_shared.get()
            && let Some(known) = self.constants.get(&address)
            && known.wanted.as_ref() == wanted
        {
            let mut constant =
                Expr::constant(known.value.clone(), known.ty.clone(), &syntax.location);
            constant.is_literal = known.is_literal;
            return self.nested(syntax, |_| Ok(constant));
        }

        let expr = self.nested(syntax, |compiler| tags::compile(compiler, syntax, wanted))?;
        if syntax.is_shared.get()
            && let Some(value) = expr.as_constant()
        {
            let constant = SharedConstant {
                wanted: wanted.cloned(),
                value: value.clone(),
                ty: expr.ty.clone(),
                is_literal: expr.is_literal,
            };
            self.constants.insert(address, constant);
        }
        Ok(expr)
    }

    /// Compiles one level with `compile`, and folds the result if it depends only on constants.
    pub(crate) fn nested(
        &mut self,
        syntax: &Syntax,
        compile: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        // Each level starts as a constant, until it or one of its operands says otherwise.
        let outer_varying = std::mem::replace(&mut self.varying, false);
        self.depth += 1;
        let expr = with_room(|| {
            let expr = compile(self)?;
            self.finish(expr)
        });
        self.depth -= 1;
        let expr = expr.map_err(|fault| fault.at(&syntax.location))?;

        let is_constant = expr.as_constant().is_some();
        self.varying = outer_varying || !is_constant;

        let checks_stack = !is_constant && (self.depth + 1).is_multiple_of(LEVELS_PER_STACK_CHECK);
        Ok(if checks_stack { expr.with_room() } else { expr })
    }

    /// Counts a new expression towards the size of the rule, and folds it if it can.
    fn finish(&mut self, expr: Expr) -> Result<Expr> {
        let room = self.room();
        let mut parts_left = room;
        // The scalars at the bottom of a type are one more level than a value of it has.
        if !expr.ty.is_within(MAX_DEPTH + 1, &mut parts_left) {
            return Err(if parts_left == 0 {
                too_large()
            } else {
                Fault::too_deep("the type")
            });
        }
        self.spend(EXPRESSION_SIZE + (room - parts_left) * WORD_SIZE)?;

        if self.varying {
            Ok(expr)
        } else {
            self.fold(expr)
        }
    }

    /// Keeps the expression being compiled from being folded: it reads more than its operands.
    pub(crate) fn mark_varying(&mut self) {
        self.varying = true;
    }

    /// Computes `expr` now. If that fails it stays as it is, since an error in a value is for the
    /// running rule to raise, or for `!TRY` to catch.
    fn fold(&mut self, expr: Expr) -> Result<Expr> {
        if expr.as_constant().is_some() {
            return Ok(expr);
        }

        // It has a meter of its own, so that running out does not end the compilation.
        let meter = Meter::new(&self.limits_for_folding());
        let folded = expr
            .eval(&mut Machine::new(self.clock, &meter))
            .and_then(|value| value.detach(&meter));
        let steps = meter.steps_taken().min(MAX_FOLD_STEPS);
        self.spend(steps as usize * WORD_SIZE)?;

        let Ok(value) = folded else {
            // Whatever holds it would only fail in the same way.
            self.varying = true;
            return Ok(expr);
        };
        let size = match &value {
            Value::Regex(pattern) => pattern.size,
            other => other.weight(),
        };
        self.spend(size)?;
        Ok(Expr {
            code: Code::Constant(value),
            ..expr
        })
    }

    fn limits_for_folding(&self) -> Limits {
        let memory_left = match self.meter.limits().memory {
            Some(limit) => limit.saturating_sub(self.meter.bytes_live()),
            None => usize::MAX,
        };
        Limits::default()
            .with_memory(memory_left.min(MAX_FOLD_BYTES))
            .with_steps(MAX_FOLD_STEPS)
    }

    /// The compiled form of a pattern that stands in the rule.
    pub(crate) fn pattern(&mut self, text: &str) -> Result<Shared<'static, Pattern>> {
        self.spend(text.len())?;
        if let Some(known) = self.patterns.get(text) {
            return Ok(known.clone());
        }
        let pattern = Pattern::compile(text, self.meter)?.shared();
        self.patterns.insert(text.to_owned(), pattern.clone());
        Ok(pattern)
    }

    /// The bytes by which the compiled rule may still grow.
    fn room(&self) -> usize {
        let for_sources = self.library.bytes_read.saturating_mul(SIZE_PER_SOURCE_BYTE);
        BASE_SIZE
            .saturating_add(for_sources)
            .saturating_sub(self.size)
    }

    /// Counts `bytes` towards the size of the compiled rule.
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.room() {
            return Err(too_large());
        }
        self.size += bytes;
        self.meter.reserve(self.size)?;
        Ok(self.meter.scan(bytes)?)
    }
}

fn too_large() -> Fault {
    Fault::new("the rule is too large once its aliases and includes are expanded")
}
