//! Changes the type of a value: where the rule needs it to ([`conform`]), or asks to ([`cast`]).

use std::sync::Arc;

use dicta_core::Meter;
use dicta_core::number::{IntError, parse_big_int};
use dicta_core::stack::with_room;
use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::{Table, Value, get_text, too_wide};
use crate::fault::{Fault, Result, quoted};
use crate::net::{Ip, Mac, Subnet};
use crate::time::{DateTime, scan};
use crate::types::{FloatKind, IntKind, Type};

/// Checks `value` against `ty`. Numbers convert, and so does whatever JSON has no form for: a time
/// or an address from its text, a set or a tuple from a list. `null` fits every type.
#[inline]
pub(crate) fn conform<'a>(value: Value<'a>, ty: &Type, meter: &Meter) -> Result<Value<'a>> {
    if is_scalar_of(&value, ty) {
        return Ok(value);
    }
    let conversion = Conversion {
        explicit: false,
        meter,
    };
    conversion.apply(&value, ty)
}

/// Like [`conform`], and also between text, numbers and truth values.
pub(crate) fn cast<'a>(value: &Value<'a>, ty: &Type, meter: &Meter) -> Result<Value<'a>> {
    let conversion = Conversion {
        explicit: true,
        meter,
    };
    conversion.apply(value, ty)
}

/// Whether `value` has the type `ty` as it is, with no need to look inside it.
#[inline]
fn is_scalar_of(value: &Value<'_>, ty: &Type) -> bool {
    match (value, ty) {
        (Value::Int(number), Type::Int(kind)) => kind.holds(*number),
        (Value::Float(_), Type::Float(kind)) => *kind >= FloatKind::FP64,
        (Value::Null, _)
        | (_, Type::Any | Type::Json(_) | Type::Unset)
        | (Value::Str(_), Type::Str)
        | (Value::Bool(_), Type::Bool)
        | (Value::Bytes(_), Type::Bytes)
        | (Value::DateTime(_), Type::DateTime)
        | (Value::Ip(_), Type::Ip)
        | (Value::Subnet(_), Type::Subnet)
        | (Value::Mac(_), Type::Mac)
        | (Value::Regex(_), Type::Regex)
        | (Value::Dict(_), Type::Lookup | Type::Bag) => true,
        _ => false,
    }
}

/// Its methods give `None` where there is no such conversion, and `apply` words that error.
#[derive(Clone, Copy)]
struct Conversion<'m> {
    /// Whether the rule asked for it with a cast.
    explicit: bool,
    meter: &'m Meter,
}

impl Conversion<'_> {
    fn apply<'a>(self, value: &Value<'a>, ty: &Type) -> Result<Value<'a>> {
        if is_scalar_of(value, ty) {
            return Ok(value.clone());
        }

        let converted = match value {
            _ if self.explicit && *ty == Type::Str => Some(self.written(value)?),
            Value::Str(text) => self.read(text, ty)?,
            Value::List(_) | Value::Set(_) => with_room(|| self.sequence(value, ty))?,
            Value::Dict(table) => with_room(|| self.mapping(table, ty))?,
            _ => self.scalar(value, ty)?,
        };

        match converted {
            Some(converted) => Ok(converted),
            None if self.explicit => Err(Fault::new(format!(
                "cannot cast {} to `{ty}`",
                value.described()
            ))),
            None => Err(value.mismatch(&format!("`{ty}`"))),
        }
    }

    /// Any value as a string. Bytes are decoded, and not shown in hexadecimal as in JSON.
    fn written<'a>(self, value: &Value<'a>) -> Result<Value<'a>> {
        let Value::Bytes(bytes) = value else {
            return Ok(value.to_text(self.meter)?.into_owned().into());
        };
        self.meter.allocate(bytes.len())?;
        String::from_utf8(bytes.to_vec())
            .map(Value::from)
            .map_err(|_| Fault::new("the bytes are not UTF-8 text"))
    }

    /// Text as what JSON writes as text.
    fn read(self, text: &str, ty: &Type) -> Result<Option<Value<'static>>> {
        self.meter.scan(text.len())?;
        Ok(match ty {
            Type::Ip => Ip::parse(text).map(Value::Ip),
            Type::Subnet => Subnet::parse(text).map(Value::subnet),
            Type::Mac => match Mac::scan(text) {
                Some((address, length)) if length == text.len() => Some(Value::Mac(address)),
                _ => None,
            },
            Type::Regex => Some(Value::regex(text, self.meter)?),
            Type::DateTime => {
                let time =
                    scan::whole(text, scan::iso8601).or_else(|| scan::whole(text, scan::epoch));
                time.map(Value::DateTime)
            }

            _ if self.explicit => self.cast_text(text, ty)?,
            Type::Bytes => Some(decode_hex(text, self.meter)?),
            _ => None,
        })
    }

    /// What only a cast makes of text.
    fn cast_text(self, text: &str, ty: &Type) -> Result<Option<Value<'static>>> {
        let number = match ty {
            Type::Bytes => {
                self.meter.reserve(text.len())?;
                return Ok(Some(Value::bytes(text.into())));
            }
            Type::List(item) if **item == Type::Int(IntKind::UI8) => {
                return self.byte_list(text.as_bytes()).map(Some);
            }
            Type::Bool => {
                let truth = text.trim().to_ascii_lowercase().parse();
                return Ok(truth.ok().map(Value::Bool));
            }
            Type::Int(_) => parse_integer(text.trim(), self.meter)?,
            Type::Float(_) => parse_float(text, ty)?,
            _ => None,
        };

        // A number has yet to fit the width of its type.
        number.map(|number| self.apply(&number, ty)).transpose()
    }

    fn byte_list(self, bytes: &[u8]) -> Result<Value<'static>> {
        Value::list_of(
            bytes.iter().map(|byte| Ok(Value::Int((*byte).into()))),
            self.meter,
        )
    }

    fn scalar<'a>(self, value: &Value<'a>, ty: &Type) -> Result<Option<Value<'a>>> {
        let overflow = || Fault::new(format!("{} does not fit `{ty}`", value.shown()));
        Ok(match (value, ty) {
            (Value::Big(number), Type::Int(kind)) if kind.holds_big(number) => Some(value.clone()),
            // A small integer that fits has not come this far.
            (Value::Int(_) | Value::Big(_), Type::Int(_)) => return Err(overflow()),
            (Value::Float(number), Type::Int(_)) if self.explicit || number.fract() == 0.0 => {
                let whole = BigInt::from_f64(*number).ok_or_else(overflow)?;
                Some(self.apply(&Value::big(whole)?, ty)?)
            }
            (Value::Int(_) | Value::Big(_) | Value::Float(_), Type::Float(kind)) => {
                let number = value.to_float()?;
                let rounded = kind.round(number);
                if rounded.is_infinite() && number.is_finite() {
                    return Err(overflow());
                }
                Some(Value::Float(rounded))
            }

            (Value::Int(number), Type::DateTime) => {
                DateTime::from_number(*number).map(Value::DateTime)
            }
            (Value::Float(number), Type::DateTime) => {
                DateTime::from_float(*number).map(Value::DateTime)
            }
            (Value::Ip(address), Type::Subnet) => Some(Value::subnet((*address).into())),

            _ if self.explicit => self.cast_scalar(value, ty)?,
            _ => None,
        })
    }

    /// What only a cast makes of a scalar that is not text.
    fn cast_scalar<'a>(self, value: &Value<'a>, ty: &Type) -> Result<Option<Value<'a>>> {
        let converted = match (value, ty) {
            (Value::Bool(truth), Type::Int(_) | Type::Float(_)) => Value::Int((*truth).into()),
            (number, Type::Bool) if number.is_number() => Value::Bool(number.to_float()? != 0.0),
            (Value::DateTime(time), Type::Int(_)) => Value::Int(time.pack()),
            (Value::DateTime(time), Type::Float(_)) => Value::Float(time.unix_seconds()),
            (Value::Ip(address), Type::Int(_)) => Value::unsigned(address.0.to_bits()),
            (Value::Mac(address), Type::Int(_)) => Value::unsigned(address.0.into()),
            (Value::Int(number), Type::Mac) if number >> Mac::BITS == 0 => {
                Value::Mac(Mac(*number as u64))
            }
            (_, Type::Ip) => match value.to_big().map(u128::try_from) {
                Some(Ok(bits)) => Value::Ip(Ip(bits.into())),
                _ => return Ok(None),
            },
            (Value::Bytes(bytes), Type::List(_)) => self.byte_list(bytes)?,
            _ => return Ok(None),
        };

        // It is of the right kind now, but may have yet to fit the type's width.
        self.apply(&converted, ty).map(Some)
    }

    /// Converts a list, a tuple or a set.
    fn sequence<'a>(self, value: &Value<'a>, ty: &Type) -> Result<Option<Value<'a>>> {
        let meter = self.meter;
        Ok(Some(match (value, ty) {
            // A list that is right as it is needs no copy.
            (Value::List(items), Type::List(item_type))
                if items.iter().all(|item| is_scalar_of(item, item_type)) =>
            {
                meter.step(items.len() as u64)?;
                value.clone()
            }
            (_, Type::List(item_type)) => {
                let items = value.items()?.map(|item| self.apply(item, item_type));
                Value::list_of(items, meter)?
            }
            (_, Type::Set(item_type)) => {
                let items = value.items()?.map(|item| self.apply(item, item_type));
                Value::set_of(items, meter)?
            }

            (Value::List(items), Type::Tuple(types)) if items.len() == types.len() => {
                let typed = items.iter().zip(types.iter());
                Value::list_of(typed.map(|(item, ty)| self.apply(item, ty)), meter)?
            }
            (Value::List(_), Type::Bytes) => {
                let numbers = self.apply(value, &Type::list(Type::Int(IntKind::UI8)))?;
                let bytes = numbers.items()?.map(|number| Ok(number.int()? as u8));
                Value::bytes(bytes.collect::<Result<_>>()?)
            }
            _ => return Ok(None),
        }))
    }

    /// Converts a dictionary, a record or a JSON object.
    fn mapping<'a>(self, table: &Table<'a>, ty: &Type) -> Result<Option<Value<'a>>> {
        match ty {
            Type::Dict(key_type, value_type) => self.dict(table, key_type, value_type).map(Some),
            Type::Record(fields) => self.record(table, fields, ty).map(Some),
            _ => Ok(None),
        }
    }

    fn dict<'a>(self, table: &Table<'a>, key_type: &Type, value_type: &Type) -> Result<Value<'a>> {
        // JSON writes every key as text, so a key of another type is cast from that.
        let keys = Conversion {
            explicit: self.explicit || *key_type != Type::Str,
            ..self
        };
        let entries = table
            .iter()
            .map(|(key, value)| Ok((keys.apply(key, key_type)?, self.apply(value, value_type)?)));
        let converted = Value::dict_of(entries, self.meter)?;

        // `1` and `01` become one key, which would silently lose a value.
        if let Value::Dict(kept) = &converted
            && kept.len() < table.len()
        {
            return Err(Fault::new(format!("two keys are the same `{key_type}`")));
        }
        Ok(converted)
    }

    /// Takes the `fields` of the record type `ty`, and leaves the other entries out.
    fn record<'a>(
        self,
        table: &Table<'a>,
        fields: &[(Arc<str>, Type)],
        ty: &Type,
    ) -> Result<Value<'a>> {
        let entries = fields.iter().map(|(label, field_type)| {
            let Some(field) = get_text(table, label) else {
                let message = format!("wanted `{ty}`, found a dictionary without `{label}`");
                return Err(Fault::new(message));
            };
            Ok((label.to_string().into(), self.apply(field, field_type)?))
        });
        Value::dict_of(entries, self.meter)
    }
}

/// Reads an integer in decimal, or after `0x` or `0o`; `None` if the text is not one.
pub(crate) fn parse_integer(text: &str, meter: &Meter) -> Result<Option<Value<'static>>> {
    if let Ok(number) = text.parse() {
        return Ok(Some(Value::Int(number)));
    }

    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, radix) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        _ => (unsigned, 10),
    };
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(None);
    }
    // Each digit is at least one bit, so this cannot fit and is not worth reading.
    if digits.trim_start_matches('0').len() > usize::from(IntKind::MAX_BITS) {
        return Err(too_wide());
    }

    let magnitude = match parse_big_int(digits.as_bytes(), radix, meter) {
        Ok(magnitude) => magnitude,
        Err(IntError::Invalid) => return Ok(None),
        Err(IntError::TooLarge) => return Err(too_wide()),
        Err(IntError::Limit(limit)) => return Err(limit.into()),
    };
    let number = if text.starts_with('-') {
        -magnitude
    } else {
        magnitude
    };
    Value::big(number).map(Some)
}

fn parse_float(text: &str, ty: &Type) -> Result<Option<Value<'static>>> {
    let Ok(number) = text.trim().parse::<f64>() else {
        return Ok(None);
    };
    // `inf` means infinity, but `1e999` has overflowed to it.
    if number.is_infinite() && text.bytes().any(|byte| byte.is_ascii_digit()) {
        return Err(Fault::new(format!("{} does not fit `{ty}`", quoted(text))));
    }
    Ok(Some(Value::Float(number)))
}

pub(crate) fn decode_hex(text: &str, meter: &Meter) -> Result<Value<'static>> {
    meter.allocate(text.len() / 2)?;

    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte_of = |&[high, low]: &[u8; 2]| Some((digit(high)? * 16 + digit(low)?) as u8);
    let (pairs, left_over) = text.as_bytes().as_chunks();
    if left_over.is_empty()
        && let Some(bytes) = pairs.iter().map(byte_of).collect()
    {
        return Ok(Value::bytes(bytes));
    }

    let message = format!("{} is not pairs of hexadecimal digits", quoted(text));
    Err(Fault::new(message))
}
