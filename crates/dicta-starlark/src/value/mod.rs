//! Values: how they are made and looked into.

mod collection;
mod cycles;
mod function;
mod graph;
mod iter;
mod key;
mod object;
mod range;
mod raw;
mod record;
mod table;

use std::fmt;

use dicta_core::{Charge, Meter};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::{Builtin, Dialect, Thread};
pub(crate) use collection::Items;
pub use collection::{DictRef, ListRef, SetRef};
pub(crate) use cycles::{Sweeper, free_cycles};
pub use function::Function;
pub(crate) use function::{Instance, Variable};
pub use iter::Iter;
pub use key::{Hasher, Key};
pub use object::{Object, Rebuild, Side};
pub(crate) use range::Range;
pub use raw::Value;
pub(crate) use raw::{SHORT_STR, tag};
pub use record::Namespace;
pub(crate) use record::Struct;
pub use table::{Map, Members, Table};

/// A borrowed look at a value, to `match` on.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// `None`
    None,
    /// `True` or `False`.
    Bool(bool),
    /// An int that fits 64 bits.
    Int(i64),
    /// An int that does not fit 64 bits.
    BigInt(&'a BigInt),
    /// A float.
    Float(f64),
    /// A string, which need not be UTF-8.
    Str(&'a [u8]),
    /// A value of the type `bytes`.
    Bytes(&'a [u8]),
    /// A list.
    List(ListRef<'a>),
    /// The items of a tuple.
    Tuple(&'a [Value]),
    /// A dictionary.
    Dict(DictRef<'a>),
    /// A set.
    Set(SetRef<'a>),
    /// A `def` or a `lambda`.
    Function(&'a Function),
    /// A function written in Rust that has no state.
    Builtin(&'static Builtin),
    /// A host's value, or a struct, [`Namespace`], range, bound method or closure.
    Object(&'a dyn Object),
}

/// A big integer whose digits count as live memory.
pub(crate) struct Big {
    int: BigInt,
    _digits: Charge,
}

/// Up to 15 bytes as a little-endian number. Overlapping loads are faster than a short copy.
#[inline(always)]
fn pack(bytes: &[u8]) -> u128 {
    let length = bytes.len();

    // Where the first and the last chunk overlap, they have the same bits.
    if let (Some(&first), Some(&last)) = (bytes.first_chunk::<8>(), bytes.last_chunk::<8>()) {
        let first = u128::from(u64::from_le_bytes(first));
        let last = u128::from(u64::from_le_bytes(last));
        return first | last << ((length - 8) * 8);
    }
    if let (Some(&first), Some(&last)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        let first = u64::from(u32::from_le_bytes(first));
        let last = u64::from(u32::from_le_bytes(last));
        return u128::from(first | last << ((length - 4) * 8));
    }

    let mut packed = 0;
    for &byte in bytes.iter().rev() {
        packed = packed << 8 | u32::from(byte);
    }
    u128::from(packed)
}

impl Value {
    /// A string. It need not be UTF-8.
    #[inline]
    pub fn str(text: impl AsRef<[u8]>) -> Value {
        match text.as_ref() {
            // Keys and comparisons rely on a short string never being on the heap.
            short if short.len() <= SHORT_STR => Value::short_str(pack(short), short.len()),
            long => Value::heap_text(true, long, &[]),
        }
    }

    #[inline]
    pub(crate) fn concat(first: &[u8], second: &[u8]) -> Value {
        match first.len() + second.len() {
            length @ ..=SHORT_STR => {
                Value::short_str(pack(first) | pack(second) << (first.len() * 8), length)
            }
            _ => Value::heap_text(true, first, second),
        }
    }

    /// A value of the type `bytes`.
    pub fn binary(bytes: &[u8]) -> Value {
        Value::heap_text(false, bytes, &[])
    }

    /// An int of any size. One that fits 64 bits is always stored as those.
    pub fn big_int(int: BigInt) -> Value {
        if let Some(small) = int.to_i64() {
            return Value::int(small);
        }
        let _digits = Charge::new(int.bits().div_ceil(8) as usize);
        Value::boxed(Big { int, _digits })
    }

    /// Whether this is `None`.
    #[inline(always)]
    pub fn is_none(&self) -> bool {
        self.tag() == tag::NONE
    }

    #[inline(always)]
    pub(crate) fn is_unbound(&self) -> bool {
        self.tag() == tag::UNBOUND
    }

    /// Whether it has a reference count.
    #[inline(always)]
    pub(crate) fn is_counted(&self) -> bool {
        self.tag() & tag::HEAP != 0
    }

    /// Moves the value out of a register.
    #[inline(always)]
    pub(crate) fn take(&mut self) -> Value {
        std::mem::replace(self, Value::UNBOUND)
    }

    /// Whether both are the very same value.
    #[inline(always)]
    pub fn is(&self, other: &Value) -> bool {
        self.words() == other.words()
    }

    /// The truth, if this is a bool. See also [`Value::truth`].
    #[inline(always)]
    pub fn as_bool(&self) -> Option<bool> {
        (self.tag() == tag::BOOL).then_some(self.words().1 != 0)
    }

    /// An int that fits 64 bits.
    #[inline(always)]
    pub fn as_int(&self) -> Option<i64> {
        (self.tag() == tag::INT).then_some(self.words().1 as i64)
    }

    /// The number, if this is a float and not an int.
    #[inline(always)]
    pub fn as_float(&self) -> Option<f64> {
        (self.tag() == tag::FLOAT).then_some(f64::from_bits(self.words().1))
    }

    /// A string that is valid UTF-8.
    pub fn as_str(&self) -> Option<&str> {
        std::str::from_utf8(self.as_bytes()?).ok()
    }

    /// The function, if this is a `def` or a `lambda`.
    #[inline(always)]
    pub fn as_function(&self) -> Option<&Function> {
        self.get()
    }

    /// The value in a form to `match` on.
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        let view = match self.tag() {
            tag::BOOL => self.as_bool().map(View::Bool),
            tag::INT => self.as_int().map(View::Int),
            tag::FLOAT => self.as_float().map(View::Float),
            tag::BUILTIN => self.as_builtin().map(View::Builtin),
            tag::BYTES => self.as_binary().map(View::Bytes),
            tag::BIG_INT => self.get().map(|big: &Big| View::BigInt(&big.int)),
            tag::TUPLE => self.as_tuple().map(View::Tuple),
            tag::LIST => self.as_list().map(View::List),
            tag::DICT => self.as_dict().map(View::Dict),
            tag::SET => self.as_set().map(View::Set),
            tag::FUNCTION => self.as_function().map(View::Function),
            tag::OBJECT => self.as_object().map(View::Object),
            _ => self.as_bytes().map(View::Str),
        };

        // Besides `None`, that leaves the engine's own kinds, which no program sees.
        view.unwrap_or(View::None)
    }

    /// `type(self)`
    pub fn type_name(&self) -> &str {
        match self.view() {
            View::None => "NoneType",
            View::Bool(_) => "bool",
            View::Int(_) | View::BigInt(_) => "int",
            View::Float(_) => "float",
            View::Str(_) => "string",
            View::Bytes(_) => "bytes",
            View::List(_) => "list",
            View::Tuple(_) => "tuple",
            View::Dict(_) => "dict",
            View::Set(_) => "set",
            View::Function(_) => "function",
            View::Builtin(_) => Builtin::TYPE_NAME,
            View::Object(object) => object.type_name(),
        }
    }

    /// `bool(self)`
    #[inline(always)]
    pub fn truth(&self) -> bool {
        // Most conditions are bools, and this keeps the rest out of the loop of the machine.
        self.as_bool().unwrap_or_else(|| self.truth_of_other())
    }

    fn truth_of_other(&self) -> bool {
        match self.view() {
            View::None => false,
            View::Int(int) => int != 0,
            View::Float(float) => float != 0.0,
            View::Object(object) => object.truth(),
            // What has no length, such as a big int or a function, is true.
            _ => self.length() != Some(0),
        }
    }

    /// `len(self)`, if it has one.
    #[inline]
    pub fn length(&self) -> Option<usize> {
        match self.view() {
            View::Str(bytes) | View::Bytes(bytes) => Some(bytes.len()),
            View::List(list) => Some(list.items().len()),
            View::Tuple(items) => Some(items.len()),
            View::Dict(dict) => Some(dict.entries().len()),
            View::Set(set) => Some(set.members().len()),
            View::Object(object) => object.length(),
            _ => None,
        }
    }

    /// Whether `self(...)` is allowed.
    pub fn is_callable(&self) -> bool {
        match self.view() {
            View::Function(_) | View::Builtin(_) => true,
            View::Object(object) => object.is_callable(),
            _ => false,
        }
    }
}

impl Default for Value {
    fn default() -> Value {
        Value::NONE
    }
}

/// The value as `repr` gives it, cut short if it is long: the form for error messages.
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The text is bounded, so it needs no limits of a run.
        f.write_str(&Thread::new(Dialect::default(), Meter::default()).brief(self))
    }
}

macro_rules! conversions {
    ($($type:ty => $make:expr,)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Value {
                $make(value)
            }
        }
    )*};
}

conversions! {
    bool => Value::bool,
    i32 => |int| Value::int(i64::from(int)),
    i64 => Value::int,
    u64 => |int| i64::try_from(int).map_or_else(|_| Value::big_int(BigInt::from(int)), Value::int),
    usize => |int| Value::from(int as u64),
    BigInt => Value::big_int,
    f64 => Value::float,
    &str => Value::str,
    String => Value::str,
    Vec<Value> => Value::list,
    Map => Value::dict,
}
