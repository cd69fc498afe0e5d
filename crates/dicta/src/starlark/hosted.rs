//! A host's [`Object`] as the virtual machine sees it.

use std::any::Any;
use std::cmp::Ordering;
use std::sync::Arc;

use dicta_starlark::{self as vm, Comparison, Hasher, Iter, Printer, Rebuild, Side, Slice, Thread};

use super::{Args, BinaryOp, Object, UnaryOp, Value};
use crate::{Error, Result};

/// Passes each operation on, with its operands copied out of the run.
pub(crate) struct Hosted(pub Arc<dyn Object>);

fn for_vm<T>(result: Result<T>) -> vm::Result<T> {
    result.map_err(|Error(error)| error)
}

/// The result of an optional operation, as a value of the run.
fn answer(result: Result<Option<Value>>) -> vm::Result<Option<vm::Value>> {
    for_vm(result)?.map(|value| value.to_vm()).transpose()
}

impl Hosted {
    /// Both keys, if `other` is of the same Rust type and each has one.
    fn keys(&self, other: &vm::Value) -> vm::Result<Option<[vm::Value; 2]>> {
        let type_of = |object: &dyn Object| (object as &dyn Any).type_id();
        let Some(Hosted(other)) = other.downcast() else {
            return Ok(None);
        };
        if type_of(&**other) != type_of(&*self.0) {
            return Ok(None);
        }

        match (self.0.key(), other.key()) {
            (Some(own), Some(other)) => Ok(Some([own.to_vm_key()?, other.to_vm_key()?])),
            _ => Ok(None),
        }
    }
}

impl vm::Object for Hosted {
    fn type_name(&self) -> &str {
        self.0.type_name()
    }

    fn repr(&self, out: &mut Printer<'_>) -> vm::Result<()> {
        out.write(self.0.repr())
    }

    fn truth(&self) -> bool {
        self.0.truth()
    }

    fn hash(&self, hasher: &mut Hasher) -> vm::Result<()> {
        match self.0.key() {
            Some(key) => hasher.write(&key.to_vm_key()?),
            // Every function can be a key. It equals only itself, so any fixed hash will do.
            None if self.is_callable() => hasher.write(&vm::Value::str(self.type_name())),
            None => Err(vm::error!("unhashable type: {}", self.type_name())),
        }
    }

    fn equals(
        &self,
        other: &vm::Value,
        comparison: &mut Comparison<'_>,
    ) -> vm::Result<Option<bool>> {
        match self.keys(other)? {
            Some([own, other]) => comparison.equal(&own, &other).map(Some),
            None => Ok(other
                .downcast()
                .map(|Hosted(other)| Arc::ptr_eq(&self.0, other))),
        }
    }

    fn compare(
        &self,
        other: &vm::Value,
        comparison: &mut Comparison<'_>,
    ) -> vm::Result<Option<Ordering>> {
        match self.keys(other)? {
            Some([own, other]) => comparison.order(vm::BinaryOp::Lt, &own, &other),
            None => Ok(None),
        }
    }

    fn attr(&self, name: &str) -> vm::Result<Option<vm::Value>> {
        answer(self.0.attr(name))
    }

    fn attr_names(&self) -> Vec<String> {
        self.0.attr_names()
    }

    fn set_attr(&self, thread: &Thread, name: &str, value: vm::Value) -> vm::Result<()> {
        for_vm(self.0.set_attr(name, Value::from_vm(thread, &value)?))
    }

    fn index(&self, thread: &mut Thread, index: &vm::Value) -> vm::Result<Option<vm::Value>> {
        answer(self.0.index(&Value::from_vm(thread, index)?))
    }

    fn set_index(
        &self,
        thread: &mut Thread,
        index: &vm::Value,
        value: vm::Value,
    ) -> vm::Result<()> {
        for_vm(self.0.set_index(
            &Value::from_vm(thread, index)?,
            Value::from_vm(thread, &value)?,
        ))
    }

    fn slice(&self, thread: &mut Thread, slice: Slice) -> vm::Result<Option<vm::Value>> {
        thread.allocate_items(slice.positions().len())?;
        let items = slice
            .positions()
            .map(|position| answer(self.0.index(&position.into())));
        Ok(items
            .collect::<vm::Result<Option<_>>>()?
            .map(vm::Value::list))
    }

    fn contains(&self, thread: &mut Thread, element: &vm::Value) -> vm::Result<Option<bool>> {
        for_vm(self.0.contains(&Value::from_vm(thread, element)?))
    }

    fn length(&self) -> Option<usize> {
        self.0.length()
    }

    /// An iterator cannot fail, so an element that Starlark cannot hold makes the object not
    /// iterable.
    fn iterate(&self, _: &vm::Value) -> Option<Iter> {
        let elements: vm::Result<Vec<_>> = self.0.elements()?.iter().map(Value::to_vm).collect();
        Some(Iter::new(elements.ok()?.into_iter()))
    }

    fn is_callable(&self) -> bool {
        self.0.is_callable()
    }

    fn call(&self, thread: &mut Thread, args: vm::Args<'_>) -> vm::Result<vm::Value> {
        let result =
            Args::from_vm(thread, args).and_then(|args| for_vm(self.0.call(args))?.to_vm());

        // As with a built-in, the errors of a function start with its name.
        match (&*self.0 as &dyn Any).downcast_ref::<Function>() {
            Some(function) => {
                result.map_err(|error| args.for_function(&function.name).blame(error))
            }
            None => result,
        }
    }

    fn unary(&self, _: &mut Thread, op: vm::UnaryOp) -> vm::Result<Option<vm::Value>> {
        answer(self.0.unary(match op {
            vm::UnaryOp::Plus => UnaryOp::Plus,
            vm::UnaryOp::Minus => UnaryOp::Minus,
            vm::UnaryOp::Invert => UnaryOp::Invert,
            vm::UnaryOp::Not => return Ok(None),
        }))
    }

    fn binary(
        &self,
        thread: &mut Thread,
        op: vm::BinaryOp,
        other: &vm::Value,
        side: Side,
    ) -> vm::Result<Option<vm::Value>> {
        let op = match op {
            vm::BinaryOp::Add => BinaryOp::Add,
            vm::BinaryOp::Sub => BinaryOp::Sub,
            vm::BinaryOp::Mul => BinaryOp::Mul,
            vm::BinaryOp::Div => BinaryOp::Div,
            vm::BinaryOp::FloorDiv => BinaryOp::FloorDiv,
            vm::BinaryOp::Mod => BinaryOp::Mod,
            vm::BinaryOp::BitAnd => BinaryOp::BitAnd,
            vm::BinaryOp::BitOr => BinaryOp::BitOr,
            vm::BinaryOp::BitXor => BinaryOp::BitXor,
            vm::BinaryOp::ShiftLeft => BinaryOp::ShiftLeft,
            vm::BinaryOp::ShiftRight => BinaryOp::ShiftRight,
            _ => return Ok(None),
        };

        let other = Value::from_vm(thread, other)?;
        answer(match side {
            Side::Left => self.0.binary(op, &other),
            Side::Right => self.0.binary_reflected(op, &other),
        })
    }

    fn share(&self) -> Option<Rebuild> {
        let object = self.0.clone();
        Some(Box::new(move |_| vm::Value::object(Hosted(object.clone()))))
    }
}

/// What [`Value::function`] makes.
pub(crate) struct Function {
    pub name: String,
    pub run: Box<dyn Fn(Args) -> Result<Value> + Send + Sync>,
}

impl Object for Function {
    fn type_name(&self) -> &str {
        "builtin_function_or_method"
    }

    fn repr(&self) -> String {
        format!("<built-in function {}>", self.name)
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(&self, args: Args) -> Result<Value> {
        (self.run)(args)
    }
}
