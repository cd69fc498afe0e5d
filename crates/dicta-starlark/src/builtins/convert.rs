//! The built-in functions that make a value of one type from another.

use dicta_core::number::{IntError, parse_big_int};
use dicta_core::secret;
use num_traits::Signed;

use crate::ops::{number, text};
use crate::value::Items;
use crate::{
    Args, DictRef, FromArg, Iter, Map, Members, Printer, Result, Thread, UnaryOp, Value, View,
    methods,
};

/// `abs(x)` is the absolute value of a number.
pub(crate) fn abs(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let number: &Value = args.single()?;
    let is_negative = match number.view() {
        View::Float(float) => return Ok(Value::float(float.abs())),
        View::Int(int) => int < 0,
        View::BigInt(int) => int.is_negative(),
        _ => return Err(args.blame(number.wrong_type("int or float"))),
    };
    if is_negative {
        thread.unary(UnaryOp::Minus, number)
    } else {
        Ok(number.clone())
    }
}

/// `bool([x])` is the truth of `x`.
pub(crate) fn bool(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let value: Option<&Value> = args.single()?;
    Ok(value.is_some_and(Value::truth).into())
}

/// `bytes(x)` converts a string, or an iterable of ints.
pub(crate) fn bytes(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let source: &Value = args.single()?;
    let mut out = Printer::new(thread);
    match source.view() {
        View::Bytes(_) => return Ok(source.clone()),
        // The specification has each byte that is not UTF-8 become U+FFFD.
        View::Str(text) => out.valid_utf8(text)?,
        _ => {
            let wrong = || args.blame(source.wrong_type("string, bytes, or iterable of ints"));
            for (at, element) in source.try_iterate().ok_or_else(wrong)?.enumerate() {
                thread.step(1)?;
                let byte = as_byte(&element).map_err(|error| {
                    args.error(format_args!("at index {at}, {}", error.message))
                })?;
                out.write([byte])?;
            }
        }
    }

    thread.allocate(out.bytes().len())?;
    Ok(Value::binary(out.bytes()))
}

fn as_byte(element: &Value) -> Result<u8> {
    let int = i64::from_arg(element)?;
    u8::try_from(int).map_err(|_| error!("{} out of range (want 0 to 255)", secret::detail(int)))
}

/// `chr(i)` is the string of one code point.
pub(crate) fn chr(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    match args.single::<i64>()? {
        code @ ..0 => Err(args.error(format_args!(
            "Unicode code point {} out of range (<0)",
            secret::detail(code)
        ))),
        code @ 0x11_0000.. => Err(args.error(format_args!(
            "Unicode code point U+{} out of range (>0x10FFFF)",
            secret::detail(format_args!("{code:X}"))
        ))),
        code => {
            // A surrogate has no form in UTF-8.
            let character = char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
            Ok(Value::str(character.encode_utf8(&mut [0; 4]).as_bytes()))
        }
    }
}

/// `ord(s)` is the code point of a string of one character, or the value of one byte.
pub(crate) fn ord(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let value: &Value = args.single()?;
    match value.view() {
        View::Str(text) => match text::first_char(text) {
            Some((character, length)) if length == text.len() => Ok(Value::int(character as i64)),
            _ => {
                thread.scan(text)?;
                let count = text::chars(text).count();
                Err(args.error(format_args!(
                    "string encodes {count} Unicode code points, want 1"
                )))
            }
        },
        View::Bytes(&[byte]) => Ok(Value::int(byte.into())),
        View::Bytes(bytes) => {
            Err(args.error(format_args!("bytes has length {}, want 1", bytes.len())))
        }
        _ => Err(args.blame(value.wrong_type("string"))),
    }
}

/// `dict([pairs], **named)` is a new dictionary.
pub(crate) fn dict(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    // `dict(d, k = v)` is how configuration overrides a key, so `d` is copied whole, with its
    // index.
    let (entries, rest) = match args.unnamed() {
        [source] if let Some(source) = source.as_dict() => {
            thread.allocate_entries(source.entries().len())?;
            (
                source.entries().clone_with_room(args.named().len()),
                args.only_named(),
            )
        }
        _ => (Map::with_capacity(args.named().len()), args),
    };
    let dict = Value::dict(entries);
    methods::dict::update(thread, DictRef::from_arg(&dict)?, rest)?;
    Ok(dict)
}

/// `float([x])` converts a number, a bool or a string.
pub(crate) fn float(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let Some(value) = args.single::<Option<&Value>>()? else {
        return Ok(Value::float(0.0));
    };
    let float = match value.view() {
        View::Bool(truth) => Ok(f64::from(u8::from(truth))),
        View::Str(text) => {
            thread.scan(text)?;
            parse_float(value)
        }
        _ => number::to_float(value)
            .and_then(|float| float.ok_or_else(|| value.wrong_type("number or string"))),
    };
    float.map(Value::float).map_err(|error| args.blame(error))
}

fn parse_float(value: &Value) -> Result<f64> {
    let text = value.as_str().unwrap_or_default();
    let Ok(float) = text.parse::<f64>() else {
        return Err(error!("invalid float literal: {value:?}"));
    };

    // Only the word `inf` may give an infinity.
    if float.is_infinite() && text.bytes().any(|byte| byte.is_ascii_digit()) {
        return Err(error!("floating-point number too large: {value:?}"));
    }
    Ok(float)
}

/// `int(x[, base])` converts a number, a bool, or a string in `base`; 0 means "as its prefix says".
pub(crate) fn int(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (value, base): (&Value, Option<i64>) = args.bind(["x", "base"])?;
    match (value.view(), base) {
        (View::Str(text), None | Some(0 | 2..=36)) => {
            let base = base.unwrap_or(10) as u32;
            let invalid = || {
                let base = if base == 10 {
                    base.to_string()
                } else {
                    secret::detail(base)
                };
                args.error(format_args!("invalid literal with base {base}: {value:?}"))
            };
            parse_int(thread, text, base)?.ok_or_else(invalid)
        }
        (View::Str(_), _) => Err(args.error("base must be an integer >= 2 && <= 36")),
        (_, Some(_)) => Err(args.error("can't convert non-string with explicit base")),
        (View::Bool(truth), _) => Ok(Value::int(truth.into())),
        (View::Int(_) | View::BigInt(_), _) => Ok(value.clone()),
        (View::Float(float), _) => number::truncate(float).map_err(|error| args.blame(error)),
        _ => Err(args.error(format_args!("cannot convert {} to int", value.type_name()))),
    }
}

/// Reads an optional sign, an optional prefix that agrees with `base`, and digits.
pub(crate) fn parse_int(thread: &Thread, text: &[u8], base: u32) -> Result<Option<Value>> {
    thread.scan(text)?;
    let unsigned = text
        .strip_prefix(b"-")
        .or(text.strip_prefix(b"+"))
        .unwrap_or(text);
    let (radix, digits) = match (unsigned, base) {
        // A prefix of another base is left alone: in base 16, `0b1` is digits.
        ([b'0', b'x' | b'X', digits @ ..], 0 | 16) => (16, digits),
        ([b'0', b'o' | b'O', digits @ ..], 0 | 8) => (8, digits),
        ([b'0', b'b' | b'B', digits @ ..], 0 | 2) => (2, digits),
        // As in a program, a leading zero is refused and not read as octal.
        ([b'0', rest @ ..], 0) if rest.iter().any(|&digit| digit != b'0') => return Ok(None),
        (_, 0) => (10, unsigned),
        _ => (base, unsigned),
    };

    // Both parsers below would take a second sign.
    if digits.is_empty()
        || !digits
            .iter()
            .all(|&digit| char::from(digit).is_digit(radix))
    {
        return Ok(None);
    }

    let sign = if text.starts_with(b"-") { -1 } else { 1 };
    if let Some(small) = std::str::from_utf8(digits)
        .ok()
        .and_then(|digits| i64::from_str_radix(digits, radix).ok())
    {
        return Ok(Some(Value::int(sign * small)));
    }
    match parse_big_int(digits, radix, thread.meter()) {
        Ok(magnitude) => Ok(Some(Value::big_int(magnitude * sign))),
        Err(IntError::Invalid) => Ok(None),
        Err(IntError::TooLarge) => Err(number::int_too_large()),
        Err(IntError::Limit(limit)) => Err(limit.into()),
    }
}

fn optional_elements(thread: &Thread, args: Args<'_>) -> Result<Items> {
    match args.single()? {
        Some(elements) => thread.collect_items(elements),
        None => Ok(Items::default()),
    }
}

/// `list([iterable])` is a new list of its elements.
pub(crate) fn list(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    optional_elements(thread, args).map(Items::into_list)
}

/// `tuple([iterable])` is a tuple of its elements.
pub(crate) fn tuple(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    Ok(Value::tuple(optional_elements(thread, args)?.drain()))
}

/// `set([iterable])` is a new set of its elements.
pub(crate) fn set(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let members = match args.single::<Option<Iter>>()? {
        Some(elements) => thread.collect_members(elements)?,
        None => Members::new(),
    };
    Ok(Value::set(members))
}

/// `str(x)` is `x` as text.
pub(crate) fn str(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    thread.str(args.single()?)
}

/// `repr(x)` is `x` as it would be written in a program.
pub(crate) fn repr(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let mut out = Printer::new(thread);
    out.repr(args.single()?)?;
    out.finish()
}
