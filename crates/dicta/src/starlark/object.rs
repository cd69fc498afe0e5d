//! Types that the host defines.

use std::any::Any;

use super::{Args, Value};
use crate::{Error, Result};

/// A Starlark type written in Rust. Only [`Object::type_name`] is required.
///
/// Where a method returns an `Option`, `None` means that the type lacks the operation, and the
/// script gets the usual error for that. Freezing does not reach into an object: one that changes
/// keeps its state behind a lock, and every run that has it sees the change.
///
/// ```
/// use dicta::starlark::{BinaryOp, Engine, Object, Value};
///
/// struct Money(i64);
///
/// impl Object for Money {
///     fn type_name(&self) -> &str {
///         "money"
///     }
///
///     fn attr(&self, name: &str) -> dicta::Result<Option<Value>> {
///         Ok((name == "cents").then(|| self.0.into()))
///     }
///
///     fn binary(&self, op: BinaryOp, right: &Value) -> dicta::Result<Option<Value>> {
///         Ok(match (op, right.as_object::<Money>()) {
///             (BinaryOp::Add, Some(other)) => Some(Value::object(Money(self.0 + other.0))),
///             _ => None,
///         })
///     }
/// }
///
/// let engine = Engine::new().with_function("euros", |n: i64| Ok(Value::object(Money(n * 100))));
/// assert_eq!(engine.eval::<i64>(&dicta::Host::new(), "(euros(2) + euros(3)).cents")?, 500);
/// # Ok::<(), dicta::Error>(())
/// ```
#[allow(unused_variables)]
pub trait Object: Any + Send + Sync {
    /// `type(x)`
    fn type_name(&self) -> &str;

    /// `repr(x)` and `str(x)`
    fn repr(&self) -> String {
        format!("<{}>", self.type_name())
    }

    /// `bool(x)`
    fn truth(&self) -> bool {
        true
    }

    /// What `x` is compared and hashed by, among objects of the same Rust type. It must never
    /// change.
    ///
    /// With one, `x` has `==` and `<` and can be a key. Without, it equals only itself.
    fn key(&self) -> Option<Value> {
        None
    }

    /// `x.name`. For a method, return a [`Value::function`].
    fn attr(&self, name: &str) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The names that [`Object::attr`] knows, for `dir(x)` and for hints.
    fn attr_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// `x.name = value`
    fn set_attr(&self, name: &str, value: Value) -> Result<()> {
        Err(Error::new(format_args!(
            "can't assign to .{name} field of {}",
            self.type_name()
        )))
    }

    /// `x[index]`. With [`Object::length`] it also serves `x[start:stop:step]`, which gives a list.
    fn index(&self, index: &Value) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `x[index] = value`
    fn set_index(&self, index: &Value, value: Value) -> Result<()> {
        Err(Error::new(format_args!(
            "{} value does not support item assignment",
            self.type_name()
        )))
    }

    /// `len(x)`
    fn length(&self) -> Option<usize> {
        None
    }

    /// The elements for `for` and `list(x)`.
    fn elements(&self) -> Option<Vec<Value>> {
        None
    }

    /// `element in x`
    fn contains(&self, element: &Value) -> Result<Option<bool>> {
        Ok(None)
    }

    /// Whether [`Object::call`] is implemented. Built-ins that take a function, such as `sorted`,
    /// ask.
    fn is_callable(&self) -> bool {
        false
    }

    /// `x(args)`
    fn call(&self, args: Args) -> Result<Value> {
        Err(Error::new(format_args!(
            "invalid call of non-function ({})",
            self.type_name()
        )))
    }

    /// `op x`
    fn unary(&self, op: UnaryOp) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `x op right`
    fn binary(&self, op: BinaryOp, right: &Value) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `left op x`, if `left` has no answer.
    fn binary_reflected(&self, op: BinaryOp, left: &Value) -> Result<Option<Value>> {
        Ok(None)
    }
}

/// An operator before one operand. See [`Object::unary`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `+`
    Plus,
    /// `-`
    Minus,
    /// `~`
    Invert,
}

/// An operator between two operands. See [`Object::binary`], and for comparisons [`Object::key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `//`
    FloorDiv,
    /// `%`
    Mod,
    /// `&`
    BitAnd,
    /// `|`
    BitOr,
    /// `^`
    BitXor,
    /// `<<`
    ShiftLeft,
    /// `>>`
    ShiftRight,
}
