//! Types that a host defines.

use std::any::Any;
use std::cmp::Ordering;

use dicta_core::{Meter, memory};

use super::{Hasher, Iter, Value};
use crate::{Args, BinaryOp, Comparison, Method, Printer, Result, Slice, Thread, UnaryOp};

/// Which operand of a binary operator an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// `x op other`
    Left,
    /// `other op x`
    Right,
}

/// Makes an object again, on any thread, from copies of its [children](Object::children).
pub type Rebuild = Box<dyn Fn(&[Value]) -> Value + Send + Sync>;

/// A type defined outside the engine. Every operation but [`Object::type_name`] is optional.
///
/// Where a method returns an `Option`, `None` means that the type lacks the operation, and the
/// engine reports that in the usual words.
#[allow(unused_variables)]
pub trait Object: Any {
    /// `type(x)`
    fn type_name(&self) -> &str;

    /// `repr(x)`
    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "<{}>", self.type_name())
    }

    /// `str(x)`
    fn str(&self, out: &mut Printer<'_>) -> Result<()> {
        self.repr(out)
    }

    /// `bool(x)`
    fn truth(&self) -> bool {
        true
    }

    /// Writes the parts that equal objects have in common, so that `x` can be a key.
    fn hash(&self, hasher: &mut Hasher) -> Result<()> {
        Err(error!("unhashable type: {}", self.type_name()))
    }

    /// `x == other`. Without an answer from either operand, an object equals only itself.
    fn equals(&self, other: &Value, comparison: &mut Comparison<'_>) -> Result<Option<bool>> {
        Ok(None)
    }

    /// The order of `x` and `other`, for `<` and its kin.
    fn compare(&self, other: &Value, comparison: &mut Comparison<'_>) -> Result<Option<Ordering>> {
        Ok(None)
    }

    /// `x.name`. It comes before a method of the same name.
    fn attr(&self, name: &str) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The names that [`Object::attr`] knows, for `dir` and for suggestions.
    fn attr_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// What to tell someone who asked for the attribute `name`, which the object lacks.
    fn help_for_missing_attr(&self, _name: &str) -> Option<String> {
        None
    }

    /// The methods, from [`methods!`](crate::methods). Calling one makes no bound-method value.
    fn methods(&self) -> &'static [Method] {
        &[]
    }

    /// `x.name = value`
    fn set_attr(&self, thread: &Thread, name: &str, value: Value) -> Result<()> {
        Err(error!(
            "can't assign to .{name} field of {}",
            self.type_name()
        ))
    }

    /// `x[index]`
    fn index(&self, thread: &mut Thread, index: &Value) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `x[index] = value`
    fn set_index(&self, thread: &mut Thread, index: &Value, value: Value) -> Result<()> {
        Err(error!(
            "{} value does not support item assignment",
            self.type_name()
        ))
    }

    /// `x[start:stop:step]`, with bounds already fitted to [`Object::length`].
    fn slice(&self, thread: &mut Thread, slice: Slice) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `element in x`
    fn contains(&self, thread: &mut Thread, element: &Value) -> Result<Option<bool>> {
        Ok(None)
    }

    /// `len(x)`
    fn length(&self) -> Option<usize> {
        None
    }

    /// The elements for a loop. `this` is the value that holds the object, for the iterator to
    /// keep.
    fn iterate(&self, this: &Value) -> Option<Iter> {
        None
    }

    /// The entries of a mapping, for `dict(x)`, `**x` and `update`.
    fn items(&self, meter: &Meter) -> Result<Option<Vec<(Value, Value)>>> {
        Ok(None)
    }

    /// Whether [`Object::call`] is implemented.
    fn is_callable(&self) -> bool {
        false
    }

    /// `x(args)`
    fn call(&self, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
        Err(error!(
            "invalid call of non-function ({})",
            self.type_name()
        ))
    }

    /// `op x`
    fn unary(&self, thread: &mut Thread, op: UnaryOp) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `x op other` or `other op x`, for the arithmetic and bitwise operators.
    fn binary(
        &self,
        thread: &mut Thread,
        op: BinaryOp,
        other: &Value,
        side: Side,
    ) -> Result<Option<Value>> {
        Ok(None)
    }

    /// Visits each `Value` that this object alone owns, once, for freezing and for freeing cycles.
    ///
    /// Leave out values behind an `Rc` that something else may share: they would be counted twice,
    /// and could be taken for garbage and emptied. Visit those in [`Object::freeze`].
    fn children(&self, visit: &mut dyn FnMut(&Value)) {}

    /// Makes the object immutable, and passes on the values to freeze with it.
    fn freeze(&self, also: &mut dyn FnMut(&Value)) {
        self.children(also);
    }

    /// Drops the values that were stored after the object was made; it is part of an unreachable
    /// cycle. See [`Value::will_hold`].
    fn clear(&self) {}

    /// How to copy the object into a [`SharedModule`](crate::SharedModule), if that is possible.
    fn share(&self) -> Option<Rebuild> {
        None
    }
}

/// An object whose own size counts as live memory.
///
/// It is counted by hand: the vtable knows the size, so a `Charge` would only add a word.
pub(crate) struct HostObject(Box<dyn Object>);

impl Drop for HostObject {
    fn drop(&mut self) {
        memory::shrink(size_of_val(&*self.0));
    }
}

impl Value {
    /// A value of a host's own type.
    #[inline]
    pub fn object<T: Object>(object: T) -> Value {
        memory::grow(size_of::<T>());
        Value::boxed(HostObject(Box::new(object)))
    }

    /// The object, if this is one.
    #[inline(always)]
    pub fn as_object(&self) -> Option<&dyn Object> {
        self.get().map(|host: &HostObject| &*host.0)
    }

    /// The object, if this is one of the type `T`.
    #[inline]
    pub fn downcast<T: Object>(&self) -> Option<&T> {
        self.as_object()?.downcast()
    }
}

impl dyn Object {
    /// The object, if it has the type `T`.
    #[inline]
    pub fn downcast<T: Object>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}
