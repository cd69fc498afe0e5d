//! Changes the type of a value: where the rule needs it to ([`conform`]), or asks to ([`cast`]).

use dicta_core::Meter;
use dicta_core::number::{IntError, parse_big_int};
use dicta_core::stack::with_room;
use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::{Shared, Value, get_text, too_wide};
use crate::fault::{Fault, Result, quoted};
use crate::net::{Ip, Mac, Subnet};
use crate::time::{DateTime, scan};
use crate::types::{IntKind, Type};

/// Checks `value` against `ty`. Numbers convert, and so does whatever JSON has no form for: a time
/// or an address from its text, a set or a tuple from a list. `null` fits every type.
#[inline]
pub(crate) fn conform<'a>(value: Value<'a>, ty: &Type, meter: &Meter) -> Result<Value<'a>> {
    if is_scalar_of(&value, ty) {
        Ok(value)
    } else {
        Conversion {
            explicit: false,
            meter,
        }
        .apply(&value, ty)
    }
}

/// Like [`conform`], and also between text, numbers and truth values.
pub(crate) fn cast<'a>(value: &Value<'a>, ty: &Type, meter: &Meter) -> Result<Value<'a>> {
    Conversion {
        explicit: true,
        meter,
    }
    .apply(value, ty)
}

#[inline]
fn is_scalar_of(value: &Value<'_>, ty: &Type) -> bool {
    match (value, ty) {
        (Value::Int(number), Type::Int(kind)) => kind.holds(*number),
        (Value::Float(_), Type::Float(kind)) => kind.0 >= 64,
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

#[derive(Clone, Copy)]
struct Conversion<'m> {
    explicit: bool,
    meter: &'m Meter,
}

impl Conversion<'_> {
    fn apply<'a>(self, value: &Value<'a>, ty: &Type) -> Result<Value<'a>> {
        if is_scalar_of(value, ty) {
            return Ok(value.clone());
        }
        let converted = match (value, ty) {
            (_, Type::Str) if self.explicit => Some(self.written(value)?),
            (Value::Str(text), _) => self.read(text, ty)?,
            (Value::List(_) | Value::Set(_) | Value::Dict(_), _) => {
                with_room(|| self.container(value, ty))?
            }
            _ => self.scalar(value, ty)?,
        };
        converted.ok_or_else(|| match self.explicit {
            true => Fault::new(format!("cannot cast {} to `{ty}`", value.described())),
            false => value.mismatch(&format!("`{ty}`")),
        })
    }

    fn written<'a>(self, value: &Value<'a>) -> Result<Value<'a>> {
        let Value::Bytes(bytes) = value else {
            return Ok(value.to_text(self.meter)?.into_owned().into());
        };
        self.meter.allocate(bytes.len())?;
        String::from_utf8(bytes.to_vec())
            .map(Value::from)
            .map_err(|_| Fault::new("the bytes are not UTF-8 text"))
    }

    fn read(self, text: &str, ty: &Type) -> Result<Option<Value<'static>>> {
        self.meter.scan(text.len())?;
        Ok(match ty {
            Type::Ip => Ip::parse(text).map(Value::Ip),
            Type::Subnet => {
                Subnet::parse(text).map(|subnet| Value::Subnet(Shared::leaf(subnet, 0)))
            }
            Type::Mac => Mac::scan(text)
                .filter(|(_, length)| *length == text.len())
                .map(|(mac, _)| Value::Mac(mac)),
            Type::Regex => Some(Value::regex(text, self.meter)?),
            Type::DateTime => {
                let time =
                    scan::whole(text, scan::iso8601).or_else(|| scan::whole(text, scan::epoch));
                time.map(Value::DateTime)
            }
            Type::Bytes if !self.explicit => Some(decode_hex(text, self.meter)?),
            _ if !self.explicit => None,
            Type::Bytes => {
                self.meter.reserve(text.len())?;
                Some(Value::bytes(text.into()))
            }
            Type::List(item) if **item == Type::Int(IntKind::UI8) => {
                Some(self.byte_list(text.as_bytes())?)
            }
            Type::Int(_) => parse_integer(text.trim(), self.meter)?
                .map(|number| self.apply(&number, ty))
                .transpose()?,
            Type::Float(_) => match text.trim().parse::<f64>() {
                Ok(number)
                    if number.is_infinite() && text.contains(|c: char| c.is_ascii_digit()) =>
                {
                    return Err(Fault::new(format!("{} does not fit `{ty}`", quoted(text))));
                }
                Ok(number) => Some(self.apply(&Value::Float(number), ty)?),
                Err(_) => None,
            },
            Type::Bool => text
                .trim()
                .to_ascii_lowercase()
                .parse()
                .ok()
                .map(Value::Bool),
            _ => None,
        })
    }

    fn byte_list(self, bytes: &[u8]) -> Result<Value<'static>> {
        Value::list_of(
            bytes.iter().map(|byte| Ok(Value::Int((*byte).into()))),
            self.meter,
        )
    }

    fn scalar<'a>(self, value: &Value<'a>, ty: &Type) -> Result<Option<Value<'a>>> {
        let overflow = || Fault::new(format!("{} does not fit `{ty}`", value.shown()));
        let retyped = |number: Value<'a>| self.apply(&number, ty).map(Some);
        Ok(match (value, ty) {
            (Value::Big(number), Type::Int(kind)) if kind.holds_big(number) => Some(value.clone()),
            (Value::Int(_) | Value::Big(_), Type::Int(_)) => return Err(overflow()),
            (Value::Float(number), Type::Int(_)) if self.explicit || number.fract() == 0.0 => {
                retyped(Value::big(BigInt::from_f64(*number).ok_or_else(overflow)?)?)?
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
            (Value::Ip(address), Type::Subnet) => {
                Some(Value::Subnet(Shared::leaf((*address).into(), 0)))
            }
            _ if !self.explicit => None,
            (Value::Bool(truth), Type::Int(_) | Type::Float(_)) => {
                retyped(Value::Int((*truth).into()))?
            }
            (number, Type::Bool) if number.is_number() => {
                Some(Value::Bool(number.to_float()? != 0.0))
            }
            (Value::DateTime(time), Type::Int(_)) => retyped(Value::Int(time.pack()))?,
            (Value::DateTime(time), Type::Float(_)) => retyped(Value::Float(time.unix_seconds()))?,
            (Value::Ip(address), Type::Int(_)) => retyped(Value::unsigned(address.0.to_bits()))?,
            (Value::Mac(address), Type::Int(_)) => retyped(Value::unsigned(address.0.into()))?,
            (Value::Int(number), Type::Mac) if number >> Mac::BITS == 0 => {
                Some(Value::Mac(Mac(*number as u64)))
            }
            (_, Type::Ip) => {
                let bits = value
                    .to_big()
                    .and_then(|number| u128::try_from(number).ok());
                bits.map(|bits| Value::Ip(Ip(bits.into())))
            }
            (Value::Bytes(bytes), Type::List(_)) => retyped(self.byte_list(bytes)?)?,
            _ => None,
        })
    }

    fn container<'a>(self, value: &Value<'a>, ty: &Type) -> Result<Option<Value<'a>>> {
        let meter = self.meter;
        let converted = match (value, ty) {
            (Value::List(items), Type::List(item_type))
                if items.iter().all(|item| is_scalar_of(item, item_type)) =>
            {
                meter.step(items.len() as u64)?;
                value.clone()
            }
            (Value::List(_) | Value::Set(_), Type::List(item_type)) => Value::list_of(
                value.items()?.map(|item| self.apply(item, item_type)),
                meter,
            )?,
            (Value::List(_) | Value::Set(_), Type::Set(item_type)) => Value::set_of(
                value.items()?.map(|item| self.apply(item, item_type)),
                meter,
            )?,
            (Value::List(items), Type::Tuple(types)) if items.len() == types.len() => {
                Value::list_of(
                    items
                        .iter()
                        .zip(types.iter())
                        .map(|(item, ty)| self.apply(item, ty)),
                    meter,
                )?
            }
            (Value::List(_), Type::Bytes) => {
                let bytes = self.apply(value, &Type::list(Type::Int(IntKind::UI8)))?;
                Value::bytes(
                    bytes
                        .items()?
                        .map(|byte| Ok(byte.int()? as u8))
                        .collect::<Result<_>>()?,
                )
            }
            (Value::Dict(table), Type::Dict(key_type, value_type)) => {
                // JSON writes every key as text.
                let keys = Conversion {
                    explicit: self.explicit || **key_type != Type::Str,
                    meter,
                };
                let entries = table
                    .iter()
                    .map(|(k, v)| Ok((keys.apply(k, key_type)?, self.apply(v, value_type)?)));
                match Value::dict_of(entries, meter)? {
                    Value::Dict(converted) if converted.len() < table.len() => {
                        return Err(Fault::new(format!("two keys are the same `{key_type}`")));
                    }
                    converted => converted,
                }
            }
            (Value::Dict(table), Type::Record(fields)) => {
                let entries =
                    fields
                        .iter()
                        .map(|(label, field_type)| match get_text(table, label) {
                            Some(field) => {
                                Ok((label.to_string().into(), self.apply(field, field_type)?))
                            }
                            None => Err(Fault::new(format!(
                                "wanted `{ty}`, found a dictionary without `{label}`"
                            ))),
                        });
                Value::dict_of(entries, meter)?
            }
            _ => return Ok(None),
        };
        Ok(Some(converted))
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

pub(crate) fn decode_hex(text: &str, meter: &Meter) -> Result<Value<'static>> {
    meter.allocate(text.len() / 2)?;
    let (pairs, odd) = text.as_bytes().as_chunks::<2>();
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let bytes: Option<_> = pairs
        .iter()
        .map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8))
        .collect();
    bytes
        .filter(|_| odd.is_empty())
        .map(Value::bytes)
        .ok_or_else(|| {
            Fault::new(format!(
                "{} is not pairs of hexadecimal digits",
                quoted(text)
            ))
        })
}
