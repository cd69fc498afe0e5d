//! Values at run time.
//!
//! A value borrows what it can from the input line and from the rule's constants, so reading a
//! field copies nothing, and threads that share a rule do not contend for reference counts.
//! Widths of numbers, and whether a list is a tuple, are known to the type checker alone.

mod compare;
mod convert;
mod data;
mod pattern;
mod shared;

use std::borrow::Cow;

use dicta_core::dict::hash_of;
use dicta_core::{Dict, LimitError, Limits, Meter};
use num_bigint::BigInt;

pub(crate) use convert::{cast, conform, decode_hex, parse_integer};
pub(crate) use pattern::Pattern;
pub(crate) use shared::{Items, Shared, Text, grow};

use crate::fault::{Fault, MAX_DEPTH, Result, quoted};
use crate::json;
use crate::net::{Ip, Mac, Subnet};
use crate::time::DateTime;
use crate::types::IntKind;

/// The entries of a dictionary or a record, or the items of a set with `null` for values.
pub(crate) type Table<'a> = Dict<Value<'a>, Value<'a>>;

/// About what an entry takes in a [`Table`]: its key, its value, and its hash and index.
pub(crate) const ENTRY_BYTES: usize = 3 * size_of::<Value>();

/// The most that the digits of a big integer take.
const BIG_DIGITS_BYTES: usize = IntKind::MAX_BITS as usize / 8;

/// A value that may borrow for `'a`. It is cheap to clone.
#[derive(Clone, Default)]
// A whole word for the variant lets a value move as three words, not byte by byte.
#[repr(u64)]
pub(crate) enum Value<'a> {
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    /// An integer that does not fit `Int`, of at most 256 bits.
    Big(Shared<'a, BigInt>),
    Float(f64),
    Str(Text<'a>),
    Bytes(Shared<'a, Vec<u8>>),
    DateTime(DateTime),
    Ip(Ip),
    Subnet(Shared<'a, Subnet>),
    Mac(Mac),
    Regex(Shared<'a, Pattern>),
    /// A list or a tuple.
    List(Shared<'a, Items<'a>>),
    Set(Shared<'a, Table<'a>>),
    /// A dictionary, a record or a JSON object.
    Dict(Shared<'a, Table<'a>>),
}

impl<'a> Value<'a> {
    /// `number`, which must fit one of the integer types.
    pub(crate) fn big(number: BigInt) -> Result<Self> {
        if let Ok(small) = i64::try_from(&number) {
            return Ok(Value::Int(small));
        }
        match IntKind::of(&number) {
            Some(_) => Ok(Value::Big(Shared::leaf(number, BIG_DIGITS_BYTES))),
            None => Err(too_wide()),
        }
    }

    pub(crate) fn unsigned(number: u128) -> Self {
        match i64::try_from(number) {
            Ok(small) => Value::Int(small),
            Err(_) => Value::Big(Shared::leaf(number.into(), BIG_DIGITS_BYTES)),
        }
    }

    pub(crate) fn subnet(subnet: Subnet) -> Self {
        Value::Subnet(Shared::leaf(subnet, 0))
    }

    pub(crate) fn bytes(bytes: Vec<u8>) -> Self {
        let size = bytes.capacity();
        Value::Bytes(Shared::leaf(bytes, size))
    }

    pub(crate) fn regex(text: &str, meter: &Meter) -> Result<Self> {
        Ok(Value::Regex(Pattern::compile(text, meter)?.shared()))
    }

    /// Like every container, it fails if it would be too deep or too large; see [`Extent`].
    pub(crate) fn list(items: Items<'a>) -> Result<Self> {
        let extent = Extent::around(items.iter())?;
        Ok(Value::List(Shared::container(items, extent)))
    }

    pub(crate) fn set(table: Table<'a>) -> Result<Self> {
        let extent = Extent::around(table.keys())?;
        Ok(Value::Set(Shared::container(table, extent)))
    }

    pub(crate) fn dict(table: Table<'a>) -> Result<Self> {
        let extent = Extent::around(table.iter().flat_map(|(key, value)| [key, value]))?;
        Ok(Value::Dict(Shared::container(table, extent)))
    }

    pub(crate) fn list_of(
        items: impl IntoIterator<Item = Result<Self>>,
        meter: &Meter,
    ) -> Result<Self> {
        let mut list = Items::default();
        for item in items {
            list.push(item?, meter)?;
        }
        Value::list(list)
    }

    pub(crate) fn set_of(
        items: impl IntoIterator<Item = Result<Self>>,
        meter: &Meter,
    ) -> Result<Self> {
        let mut table = Table::new();
        for item in items {
            insert(&mut table, item?, Value::Null, meter)?;
        }
        Value::set(table)
    }

    /// A later entry replaces an earlier one with the same key.
    pub(crate) fn dict_of(
        entries: impl IntoIterator<Item = Result<(Self, Self)>>,
        meter: &Meter,
    ) -> Result<Self> {
        let mut table = Table::new();
        for entry in entries {
            let (key, value) = entry?;
            insert(&mut table, key, value, meter)?;
        }
        Value::dict(table)
    }

    /// The same value, borrowing from this one.
    #[inline]
    pub(crate) fn lend(&'a self) -> Self {
        match self {
            Value::Int(number) => Value::Int(*number),
            Value::Str(text) => Value::from(text.as_str()),
            Value::Regex(pattern) => Value::Regex(pattern.lend()),
            Value::List(items) => Value::List(items.lend()),
            Value::Set(table) => Value::Set(table.lend()),
            Value::Dict(table) => Value::Dict(table.lend()),
            other => other.clone(),
        }
    }

    /// About the bytes that a copy would take if it shared nothing. Parts can be shared many
    /// times over, so this and not the live memory bounds the work of visiting a value.
    #[inline]
    pub(crate) fn weight(&self) -> usize {
        self.extent().weight
    }

    #[inline]
    fn extent(&self) -> Extent {
        match self {
            Value::Str(text) => Extent::leaf(text.len()),
            Value::Bytes(bytes) => Extent::leaf(bytes.len()),
            Value::Regex(pattern) => Extent::leaf(pattern.text.len()),
            Value::List(items) => items.extent(),
            Value::Set(table) | Value::Dict(table) => table.extent(),
            _ => Extent::leaf(0),
        }
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    #[inline]
    pub(crate) fn as_str(&self) -> Option<&str> {
        match self {
            Value::Str(text) => Some(text),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn text(&self) -> Result<&Text<'a>> {
        match self {
            Value::Str(text) => Ok(text),
            other => Err(other.mismatch("`str`")),
        }
    }

    pub(crate) fn int(&self) -> Result<i64> {
        match self {
            Value::Int(number) => Ok(*number),
            other => Err(other.mismatch("`si64`")),
        }
    }

    pub(crate) fn to_big(&self) -> Option<BigInt> {
        match self {
            Value::Int(number) => Some((*number).into()),
            Value::Big(number) => Some(BigInt::clone(number)),
            _ => None,
        }
    }

    /// An integer of any size. `wanted` is what the error asks for if this is none.
    pub(crate) fn integer(&self, wanted: &str) -> Result<BigInt> {
        self.to_big().ok_or_else(|| self.mismatch(wanted))
    }

    /// The nearest float to any number.
    pub(crate) fn to_float(&self) -> Result<f64> {
        match self {
            Value::Int(number) => Ok(*number as f64),
            Value::Big(number) => {
                Ok(num_traits::ToPrimitive::to_f64(&**number).unwrap_or(f64::NAN))
            }
            Value::Float(number) => Ok(*number),
            other => Err(other.mismatch("a number")),
        }
    }

    /// As a test, `null` is false.
    #[inline]
    pub(crate) fn is_true(&self) -> Result<bool> {
        match self {
            Value::Bool(truth) => Ok(*truth),
            Value::Null => Ok(false),
            other => Err(other.mismatch("`bool`")),
        }
    }

    #[inline]
    pub(crate) fn has_items(&self) -> bool {
        matches!(self, Value::List(_) | Value::Set(_))
    }

    /// The items of a list, a tuple or a set.
    pub(crate) fn items(&self) -> Result<impl DoubleEndedIterator<Item = &Self>> {
        // One of the two is always empty. Chaining them gives both kinds one type of iterator.
        let (list, set) = match self {
            Value::List(items) => (&items[..], None),
            Value::Set(table) => (&[][..], Some(table.keys())),
            other => return Err(other.mismatch("a list")),
        };
        Ok(list.iter().chain(set.into_iter().flatten()))
    }

    /// Whether `holds` for this string, or for one in this list. It never holds for `null`.
    #[inline]
    pub(crate) fn any_text(
        &self,
        holds: impl Fn(&str) -> Result<bool>,
        meter: &Meter,
    ) -> Result<bool> {
        match self {
            Value::Null => Ok(false),
            Value::List(_) | Value::Set(_) => {
                for item in self.items()? {
                    meter.step(1)?;
                    if !item.is_null() && holds(item.text()?)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            other => holds(other.text()?),
        }
    }

    /// A string itself, and anything else as JSON shows it, less the quotes.
    #[inline]
    pub(crate) fn to_text(&self, meter: &Meter) -> Result<Cow<'_, str>> {
        match self {
            Value::Str(text) => Ok(Cow::Borrowed(text)),
            other => other.written(meter).map(Cow::Owned),
        }
    }

    fn written(&self, meter: &Meter) -> Result<String> {
        let mut text = Vec::new();
        json::ValueWriter::new(&mut text, meter).write_unquoted(self)?;
        Ok(String::from_utf8(text).expect("JSON is written as UTF-8"))
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Value::Null => "null",
            Value::Bool(_) => "bool",
            Value::Int(_) | Value::Big(_) => "integer",
            Value::Float(_) => "float",
            Value::Str(_) => "str",
            Value::Bytes(_) => "bytes",
            Value::DateTime(_) => "datetime",
            Value::Ip(_) => "ip",
            Value::Subnet(_) => "ipsubnet",
            Value::Mac(_) => "mac",
            Value::Regex(_) => "regex",
            Value::List(_) => "list",
            Value::Set(_) => "set",
            Value::Dict(_) => "dictionary",
        }
    }

    /// The value for a message: a scalar's text, or the kind of anything that may be long.
    pub(crate) fn shown(&self) -> String {
        match self {
            Value::Str(text) => quoted(text),
            Value::Bytes(_) => "bytes".to_owned(),
            Value::Regex(_) | Value::List(_) | Value::Set(_) | Value::Dict(_) => {
                format!("a {}", self.kind())
            }
            scalar => scalar
                .to_text(&Meter::default())
                .unwrap_or_default()
                .into_owned(),
        }
    }

    /// Like [`Value::shown`], with the kind.
    pub(crate) fn described(&self) -> String {
        match self {
            Value::Null
            | Value::Bytes(_)
            | Value::Regex(_)
            | Value::List(_)
            | Value::Set(_)
            | Value::Dict(_) => self.shown(),
            scalar => format!("the {} {}", scalar.kind(), scalar.shown()),
        }
    }

    #[cold]
    pub(crate) fn mismatch(&self, wanted: &str) -> Fault {
        Fault::new(format!("wanted {wanted}, found {}", self.described()))
    }
}

impl<'a> From<&'a str> for Value<'a> {
    #[inline]
    fn from(text: &'a str) -> Self {
        Value::Str(Text::Lent(text))
    }
}

impl From<String> for Value<'_> {
    #[inline]
    fn from(text: String) -> Self {
        Value::Str(text.into())
    }
}

impl<'a> From<Cow<'a, str>> for Value<'a> {
    #[inline]
    fn from(text: Cow<'a, str>) -> Self {
        match text {
            Cow::Borrowed(text) => text.into(),
            Cow::Owned(text) => text.into(),
        }
    }
}

pub(crate) fn too_wide() -> Fault {
    Fault::new(format!(
        "this integer needs more than {} bits",
        IntKind::MAX_BITS
    ))
}

/// Sets `key`, and returns the value that it had.
#[inline]
pub(crate) fn insert<'a>(
    table: &mut Table<'a>,
    key: Value<'a>,
    value: Value<'a>,
    meter: &Meter,
) -> Result<Option<Value<'a>>> {
    meter.step(1)?;
    meter.scan(key.weight())?;
    if table.len().is_power_of_two() {
        // The table is about to double.
        meter.reserve(table.len() * ENTRY_BYTES)?;
    }
    Ok(table.insert(key, value))
}

/// The value of a key that is a string.
#[inline]
pub(crate) fn get_text<'t, 'a>(table: &'t Table<'a>, key: &str) -> Option<&'t Value<'a>> {
    table.get_hashed(hash_of(key), |other| other.as_str() == Some(key))
}

/// How far a value reaches. It is bounded when a container is made, so that comparing, writing
/// and dropping any value ends soon and fits the stack.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// See [`Value::weight`].
    weight: usize,
    /// The levels of containers.
    depth: usize,
}

impl Extent {
    #[inline]
    fn leaf(bytes: usize) -> Extent {
        Extent {
            weight: size_of::<Value>() + bytes,
            depth: 0,
        }
    }

    #[inline]
    fn around<'v, 'a: 'v>(parts: impl Iterator<Item = &'v Value<'a>>) -> Result<Extent> {
        // A dictionary's parts are a flattened iterator, which `fold` walks faster than a loop.
        let inner = parts
            .map(Value::extent)
            .fold(Extent::leaf(0), Extent::beside);

        if inner.depth >= MAX_DEPTH {
            return Err(Fault::too_deep("the value"));
        }
        if inner.weight > Limits::MAX_VALUE_BYTES {
            return Err(LimitError::TooLarge.into());
        }
        Ok(Extent {
            depth: inner.depth + 1,
            ..inner
        })
    }

    #[inline]
    fn beside(self, other: Extent) -> Extent {
        Extent {
            weight: self.weight.saturating_add(other.weight),
            depth: self.depth.max(other.depth),
        }
    }
}
