//! The Rust types that an argument converts to.

use crate::{DictRef, Error, Iter, ListRef, Object, Result, SetRef, Value, View};

/// A parameter type of a native function.
pub trait FromArg<'a>: Sized {
    /// Whether [`FromArg::missing`] gives a value.
    const OPTIONAL: bool = false;

    /// Converts an argument. The caller adds to an error which parameter it is about.
    fn from_arg(value: &'a Value) -> Result<Self>;

    /// What stands for an argument that was left out.
    fn missing() -> Option<Self> {
        None
    }
}

impl Value {
    /// The error "got T, want `wanted`", where T is this value's type.
    #[cold]
    pub fn wrong_type(&self, wanted: &str) -> Error {
        error!("got {}, want {wanted}", self.type_name())
    }
}

/// An argument that may be left out. An explicit `None` is converted like any other value.
impl<'a, T: FromArg<'a>> FromArg<'a> for Option<T> {
    const OPTIONAL: bool = true;

    #[inline]
    fn from_arg(value: &'a Value) -> Result<Self> {
        T::from_arg(value).map(Some)
    }

    #[inline]
    fn missing() -> Option<Self> {
        Some(None)
    }
}

impl<'a> FromArg<'a> for &'a Value {
    #[inline]
    fn from_arg(value: &'a Value) -> Result<Self> {
        Ok(value)
    }
}

impl FromArg<'_> for Value {
    #[inline]
    fn from_arg(value: &Value) -> Result<Self> {
        Ok(value.clone())
    }
}

impl FromArg<'_> for i64 {
    #[inline]
    fn from_arg(value: &Value) -> Result<Self> {
        value.as_int().ok_or_else(|| match value.view() {
            View::BigInt(_) => error!("{value:?} out of range (want a 64-bit int)"),
            _ => value.wrong_type("int"),
        })
    }
}

/// A float, or an int as the nearest float.
impl FromArg<'_> for f64 {
    fn from_arg(value: &Value) -> Result<Self> {
        crate::ops::number::to_float(value)?.ok_or_else(|| value.wrong_type("float or int"))
    }
}

impl<'a> FromArg<'a> for &'a str {
    fn from_arg(value: &'a Value) -> Result<Self> {
        std::str::from_utf8(FromArg::from_arg(value)?)
            .map_err(|_| error!("the string is not valid UTF-8"))
    }
}

impl<'a, T: Object> FromArg<'a> for &'a T {
    #[inline]
    fn from_arg(value: &'a Value) -> Result<Self> {
        value
            .downcast()
            .ok_or_else(|| error!("got {}, want another type", value.type_name()))
    }
}

macro_rules! from_accessors {
    ($($type:ty: $accessor:ident, $wanted:literal;)*) => {$(
        impl<'a> FromArg<'a> for $type {
            #[inline]
            fn from_arg(value: &'a Value) -> Result<Self> {
                value.$accessor().ok_or_else(|| value.wrong_type($wanted))
            }
        }
    )*};
}

from_accessors! {
    bool: as_bool, "bool";
    &'a [u8]: as_bytes, "string";
    ListRef<'a>: as_list, "list";
    DictRef<'a>: as_dict, "dict";
    SetRef<'a>: as_set, "set";
}

impl FromArg<'_> for Iter {
    #[inline]
    fn from_arg(value: &Value) -> Result<Self> {
        value
            .try_iterate()
            .ok_or_else(|| value.wrong_type("iterable"))
    }
}

/// An argument that can be iterated over, though no iteration has begun.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Iterable<'a>(pub &'a Value);

impl<'a> FromArg<'a> for Iterable<'a> {
    #[inline]
    fn from_arg(value: &'a Value) -> Result<Self> {
        Iter::from_arg(value)?;
        Ok(Iterable(value))
    }
}

/// An argument that can be called.
#[derive(Clone, Copy, Debug)]
pub struct Callable<'a>(pub &'a Value);

impl<'a> FromArg<'a> for Callable<'a> {
    fn from_arg(value: &'a Value) -> Result<Self> {
        if value.is_callable() {
            Ok(Callable(value))
        } else {
            Err(value.wrong_type("callable"))
        }
    }
}
