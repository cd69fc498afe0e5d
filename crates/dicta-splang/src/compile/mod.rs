//! Checks the types of a rule and turns it into a tree of nodes, in one pass.

mod call;
mod literal;
mod schema;
mod scope;
mod typing;

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Dict, Limits, Location, Meter};

pub(crate) use call::{Nulls, Param, call};
pub(crate) use schema::Schema;
pub(crate) use scope::{Binding, Scope};
pub(crate) use typing::common_type;

use crate::eval::{Code, Expr, Machine};
use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::library::Library;
use crate::syntax::Syntax;
use crate::tags;
use crate::types::Type;
use crate::value::{Pattern, Shared, Value};

/// What an expression counts as, in bytes.
const EXPRESSION_SIZE: usize = 200;
/// A compiled rule may take this much, and [`SIZE_PER_SOURCE_BYTE`] for each byte of its files.
/// Only aliases and includes that multiply each other come near it.
const BASE_SIZE: usize = 128 << 20;
const SIZE_PER_SOURCE_BYTE: usize = 512;
/// A constant that takes more than this to compute is left until the rule runs.
const FOLD_BYTES: usize = 16 << 20;
const FOLD_STEPS: u64 = 1 << 20;
/// Evaluation looks at the stack once in this many levels.
const LEVELS_PER_STACK_CHECK: usize = 16;

pub(crate) struct Compiler<'c> {
    pub meter: &'c Meter,
    pub scope: Scope,
    /// The lookups that the rule names, with where it first does.
    pub lookups: Dict<String, Location>,
    /// Each parser met, so far.
    pub parsers: Vec<Location>,
    /// The decimal places that `!PARSE.FRAC` must give, within a field of `!PARSE.DATETIME`.
    pub fraction_places: Option<usize>,
    /// The levels of nesting around the expression being compiled.
    pub depth: usize,
    library: Library<'c>,
    schemas: Dict<Arc<str>, Rc<Schema>>,
    /// Whether the expression being compiled depends on more than constants.
    varying: bool,
    /// The constants behind aliases and includes, by address, so that each is built once.
    constants: Dict<usize, SharedConstant>,
    /// Each pattern by its text, so that one that is written many times is compiled once.
    patterns: Dict<String, Shared<'static, Pattern>>,
    size: usize,
}

struct SharedConstant {
    wanted: Option<Type>,
    value: Value<'static>,
    ty: Type,
    is_literal: bool,
}

impl<'c> Compiler<'c> {
    pub(crate) fn new(library: Library<'c>, meter: &'c Meter) -> Self {
        Compiler {
            meter,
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

    pub(crate) fn expression(&mut self, syntax: &Syntax) -> Outcome<Expr> {
        self.shared(syntax, None)
    }

    pub(crate) fn expressions(&mut self, syntax: &[Rc<Syntax>]) -> Outcome<Vec<Expr>> {
        syntax.iter().map(|item| self.expression(item)).collect()
    }

    /// An expression of the type `wanted`, which also serves a container as its signature.
    pub(crate) fn typed(&mut self, syntax: &Syntax, wanted: &Type) -> Outcome<Expr> {
        let expr = self.shared(syntax, Some(wanted))?;
        self.coerce(expr, wanted)
    }

    fn shared(&mut self, syntax: &Syntax, wanted: Option<&Type>) -> Outcome<Expr> {
        let address = std::ptr::from_ref(syntax).addr();
        if syntax.is_shared.get()
            && let Some(known) = self
                .constants
                .get(&address)
                .filter(|known| known.wanted.as_ref() == wanted)
        {
            let constant = Expr::constant(known.value.clone(), known.ty.clone(), &syntax.location);
            let constant = Expr {
                is_literal: known.is_literal,
                ..constant
            };
            return self.nested(syntax, |_| Ok(constant));
        }
        let expr = self.nested(syntax, |compiler| tags::compile(compiler, syntax, wanted))?;
        if let Some(value) = expr.as_constant().filter(|_| syntax.is_shared.get()) {
            let (wanted, value, ty) = (wanted.cloned(), value.clone(), expr.ty.clone());
            self.constants.insert(
                address,
                SharedConstant {
                    wanted,
                    value,
                    ty,
                    is_literal: expr.is_literal,
                },
            );
        }
        Ok(expr)
    }

    /// Compiles one level with `compile`, and folds the result if it depends only on constants.
    pub(crate) fn nested(
        &mut self,
        syntax: &Syntax,
        compile: impl FnOnce(&mut Self) -> Outcome<Expr>,
    ) -> Outcome<Expr> {
        let outer_varying = std::mem::replace(&mut self.varying, false);
        self.depth += 1;
        let expr = with_room(|| compile(self).and_then(|expr| self.finish(expr)));
        self.depth -= 1;
        let expr = expr.map_err(|fault| fault.at(&syntax.location))?;
        let is_constant = expr.as_constant().is_some();
        self.varying = outer_varying || !is_constant;
        Ok(
            if !is_constant && (self.depth + 1).is_multiple_of(LEVELS_PER_STACK_CHECK) {
                expr.with_room()
            } else {
                expr
            },
        )
    }

    fn finish(&mut self, expr: Expr) -> Outcome<Expr> {
        let room = self.room();
        let mut parts = room;
        if !expr.ty.is_within(MAX_DEPTH + 1, &mut parts) {
            return Err(if parts == 0 {
                too_large()
            } else {
                Fault::too_deep("the type")
            });
        }
        self.spend(EXPRESSION_SIZE + (room - parts) * size_of::<usize>())?;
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
    fn fold(&mut self, expr: Expr) -> Outcome<Expr> {
        if expr.as_constant().is_some() {
            return Ok(expr);
        }
        let memory = self
            .meter
            .remaining()
            .memory
            .map_or(FOLD_BYTES, |left| left.min(FOLD_BYTES));
        let meter = Meter::new(&Limits::default().with_memory(memory).with_steps(FOLD_STEPS));
        let folded = expr
            .eval(&mut Machine::new(&meter))
            .and_then(|value| value.detach(&meter));
        self.spend(meter.steps_taken().min(FOLD_STEPS) as usize * size_of::<usize>())?;
        let Ok(value) = folded else {
            self.varying = true;
            return Ok(expr);
        };
        self.spend(if let Value::Regex(pattern) = &value {
            pattern.size
        } else {
            value.weight()
        })?;
        Ok(Expr {
            code: Code::Constant(value),
            ..expr
        })
    }

    pub(crate) fn pattern(&mut self, text: &str) -> Outcome<Shared<'static, Pattern>> {
        self.spend(text.len())?;
        if let Some(known) = self.patterns.get(text) {
            return Ok(known.clone());
        }
        let pattern = Pattern::compile(text, self.meter)?.shared();
        self.patterns.insert(text.to_owned(), pattern.clone());
        Ok(pattern)
    }

    fn room(&self) -> usize {
        (BASE_SIZE + self.library.bytes_read.saturating_mul(SIZE_PER_SOURCE_BYTE))
            .saturating_sub(self.size)
    }

    /// Counts `bytes` towards the size of the compiled rule.
    pub(crate) fn spend(&mut self, bytes: usize) -> Outcome<()> {
        if bytes > self.room() {
            return Err(too_large());
        }
        self.size += bytes;
        self.meter.reserve(self.size + self.library.tree_size)?;
        Ok(self.meter.scan(bytes)?)
    }
}

fn too_large() -> Fault {
    Fault::new("the rule is too large once its aliases and includes are expanded")
}
