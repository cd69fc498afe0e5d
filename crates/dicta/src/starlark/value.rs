//! Values that may hold the host's objects, which serde has no form for.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Charge, Data, LimitError, Limits};
use dicta_starlark::{self as vm, Thread, View};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Object;
use super::hosted::{Function, Hosted};
use crate::data::{Arguments, from_data, to_data};
use crate::{Error, Result};

/// Data, an [`Object`], or a list of either. It is a copy that belongs to no run, and is `Send +
/// Sync`.
///
/// ```
/// use dicta::starlark::Value;
///
/// let pair: Value = [Value::from("port"), Value::new([80, 443])?].into_iter().collect();
/// assert_eq!(pair.to::<(String, Vec<u16>)>()?, ("port".into(), vec![80, 443]));
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone)]
pub struct Value(Content);

#[derive(Clone)]
enum Content {
    /// Never a list.
    Data(Arc<Data>),
    Object(Arc<dyn Object>),
    List(Arc<[Value]>),
}

impl Value {
    /// Any serde type as a value.
    pub fn new(value: impl Serialize) -> Result<Self> {
        to_data(&value).map(Self::of)
    }

    /// An object of the host's own type.
    pub fn object(object: impl Object) -> Self {
        Self(Content::Object(Arc::new(object)))
    }

    /// A function that gets its arguments as values. An [attribute](Object::attr) that is one is a
    /// method.
    ///
    /// ```
    /// use dicta::starlark::{Args, Engine, Value};
    ///
    /// let count = |args: Args| Ok(args.positional().len() + args.named().count());
    /// let engine = Engine::new().with_value("count", Value::function("count", count));
    /// assert_eq!(engine.eval::<u8>(&dicta::Host::new(), "count(1, x = 2)")?, 2);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn function<R: IntoValue>(
        name: &str,
        function: impl Fn(Args) -> Result<R> + Send + Sync + 'static,
    ) -> Self {
        Self::object(Function {
            name: name.into(),
            run: Box::new(move |args| function(args)?.into_value()),
        })
    }

    /// The value as a serde type. It fails if there is an object in it.
    pub fn to<T: DeserializeOwned>(&self) -> Result<T> {
        from_data(self.to_data()?)
    }

    /// The object, if this is one of the type `T`.
    pub fn as_object<T: Object>(&self) -> Option<&T> {
        let Content::Object(object) = &self.0 else {
            return None;
        };
        (&**object as &dyn Any).downcast_ref()
    }

    /// The items, if this is a list or a tuple.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Content::List(items) = &self.0 {
            Some(items)
        } else {
            None
        }
    }

    fn of(data: Data) -> Self {
        match data {
            Data::List(items) => with_room(|| items.into_iter().map(Self::of).collect()),
            other => Self(Content::Data(Arc::new(other))),
        }
    }

    fn to_data(&self) -> Result<Data> {
        match &self.0 {
            Content::Data(data) => Ok(Data::clone(data)),
            Content::Object(object) => Err(Error::new(format_args!(
                "a {} is not data",
                object.type_name()
            ))),
            Content::List(items) => {
                with_room(|| items.iter().map(Self::to_data).collect::<Result<_>>()).map(Data::List)
            }
        }
    }

    pub(super) fn to_vm(&self) -> vm::Result<vm::Value> {
        self.to_vm_with(vm::Value::list)
    }

    /// With tuples for lists, so that it can be hashed.
    pub(super) fn to_vm_key(&self) -> vm::Result<vm::Value> {
        self.to_vm_with(vm::Value::tuple)
    }

    fn to_vm_with(&self, sequence: fn(Vec<vm::Value>) -> vm::Value) -> vm::Result<vm::Value> {
        match &self.0 {
            Content::Data(data) => vm::Value::from_data(data),
            Content::Object(object) => Ok(vm::Value::object(Hosted(object.clone()))),
            Content::List(items) => with_room(|| {
                items
                    .iter()
                    .map(|item| item.to_vm_with(sequence))
                    .collect::<vm::Result<_>>()
            })
            .map(sequence),
        }
    }

    pub(super) fn from_vm(thread: &Thread, value: &vm::Value) -> vm::Result<Self> {
        Copier::new(thread).copy(value, 0)
    }

    /// A value of a run, as the type that the host asked for.
    pub(super) fn read<T: FromValue>(thread: &Thread, value: &vm::Value) -> Result<T> {
        T::from_value(Self::from_vm(thread, value).map_err(Error)?)
    }
}

/// Copies values out of a run. Shared parts are copied each time, so the copy counts as live
/// memory.
struct Copier<'t> {
    thread: &'t Thread,
    held: Charge,
}

impl<'t> Copier<'t> {
    fn new(thread: &'t Thread) -> Self {
        Self {
            thread,
            held: Charge::default(),
        }
    }

    fn copy(&mut self, value: &vm::Value, depth: usize) -> vm::Result<Value> {
        if let Some(Hosted(object)) = value.downcast() {
            return Ok(Value(Content::Object(object.clone())));
        }

        // Only a list or a tuple may hold objects; all else must be plain data.
        if !matches!(value.view(), View::List(_) | View::Tuple(_)) {
            let data = self.thread.to_data(value)?;
            self.hold(weight(&data))?;
            return Ok(Value::of(data));
        }

        if depth == MAX_NESTING {
            return Err(vm::error!(
                "the value holds itself, or nests more than {MAX_NESTING} deep"
            ));
        }
        self.hold(size_of::<Data>())?;
        with_room(|| {
            value
                .iterate()?
                .map(|item| self.copy(&item, depth + 1))
                .collect()
        })
    }

    fn hold(&mut self, bytes: usize) -> vm::Result<()> {
        let bytes = bytes + size_of::<Value>();
        if self.held.bytes() + bytes > Limits::MAX_VALUE_BYTES {
            return Err(LimitError::TooLarge.into());
        }
        self.held.add(self.thread.meter(), bytes)?;
        self.thread.step(1)
    }
}

/// About how many bytes `data` takes.
fn weight(data: &Data) -> usize {
    let contents = match data {
        Data::Text(text) => text.len(),
        Data::Bytes(bytes) => bytes.len(),
        Data::BigInt(int) => int.bits() as usize / 8,
        Data::List(items) => with_room(|| items.iter().map(weight).sum()),
        Data::Dict(dict) => with_room(|| {
            dict.iter()
                .map(|(key, value)| weight(key) + weight(value))
                .sum()
        }),
        _ => 0,
    };
    size_of::<Data>() + contents
}

macro_rules! from_scalars {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::of(value.into())
            }
        }
    )*};
}

from_scalars!(bool, i32, i64, u32, u64, usize, f64, &str, String);

/// A list.
impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        Self(Content::List(items.into_iter().collect()))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Content::Data(data) => data.fmt(f),
            Content::Object(object) => f.write_str(&object.repr()),
            Content::List(items) => items.fmt(f),
        }
    }
}

/// The arguments of a call to a [function](Value::function) or an [object](Object::call).
#[derive(Clone, Debug)]
pub struct Args {
    positional: Vec<Value>,
    named: Vec<(String, Value)>,
}

impl Args {
    /// Those that were given by position.
    pub fn positional(&self) -> &[Value] {
        &self.positional
    }

    /// Those that were given by name, in their order.
    pub fn named(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.named
            .iter()
            .map(|(name, value)| (name.as_str(), value))
    }

    /// All of them as [one serde type](crate#arguments). It fails if there are too many or too few.
    pub fn to<T: DeserializeOwned>(&self) -> Result<T> {
        let positional = self
            .positional
            .iter()
            .map(Value::to_data)
            .collect::<Result<_>>()?;
        let named = self
            .named()
            .map(|(name, value)| Ok((name.into(), value.to_data()?)))
            .collect::<Result<_>>()?;
        Arguments {
            positional,
            named,
            retype: None,
        }
        .read()
    }

    /// The arguments that `value` stands for.
    pub(super) fn of(value: Value) -> Result<Self> {
        let by_position = |positional| Self {
            positional,
            named: Vec::new(),
        };
        let arguments = match value.0 {
            Content::List(items) => return Ok(by_position(items.to_vec())),
            Content::Object(_) => return Ok(by_position(vec![value])),
            Content::Data(data) => Arguments::from_data(Arc::unwrap_or_clone(data))?,
        };

        let positional = arguments.positional.into_iter().map(Value::of);
        let named = arguments
            .named
            .into_iter()
            .map(|(name, value)| (name, Value::of(value)));
        Ok(Self {
            positional: positional.collect(),
            named: named.collect(),
        })
    }

    pub(super) fn from_vm(thread: &Thread, args: vm::Args<'_>) -> vm::Result<Self> {
        // One copier serves them all, so that their sizes count together.
        let mut copier = Copier::new(thread);

        let mut positional = Vec::with_capacity(args.unnamed().len());
        for value in args.unnamed() {
            positional.push(copier.copy(value, 0)?);
        }
        let mut named = Vec::with_capacity(args.named().len());
        for (name, value) in args.named() {
            let name = name.as_str().unwrap_or_default();
            named.push((name.into(), copier.copy(value, 0)?));
        }
        Ok(Self { positional, named })
    }
}

/// What can be given to Starlark: a [`Value`], or any type that implements [`Serialize`].
pub trait IntoValue {
    /// The value, unless serializing fails.
    fn into_value(self) -> Result<Value>;
}

impl IntoValue for Value {
    fn into_value(self) -> Result<Value> {
        Ok(self)
    }
}

impl<T: Serialize> IntoValue for T {
    fn into_value(self) -> Result<Value> {
        Value::new(self)
    }
}

/// What can be taken from Starlark: a [`Value`], or any type that implements [`DeserializeOwned`].
pub trait FromValue: Sized {
    /// The value as this type, if it has the right form.
    fn from_value(value: Value) -> Result<Self>;
}

impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self> {
        Ok(value)
    }
}

impl<T: DeserializeOwned> FromValue for T {
    fn from_value(value: Value) -> Result<Self> {
        match value.0 {
            Content::Data(data) => from_data(Arc::unwrap_or_clone(data)),
            _ => value.to(),
        }
    }
}
