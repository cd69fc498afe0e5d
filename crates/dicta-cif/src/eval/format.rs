//! The patterns of `fmt`.

use dicta_core::{LimitError, Meter};

use crate::types::Type;
use crate::value::{TextBuffer, VALUE_BYTES, Value};

#[derive(Clone, Debug)]
pub(crate) struct Pattern(Vec<Piece>);

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Specifier(Specifier),
}

/// `%[index$][flags][width][.precision]conversion`
#[derive(Clone, Debug)]
pub(crate) struct Specifier {
    /// Of the value, counted from 0.
    pub index: usize,
    pub conversion: char,
    flags: String,
    width: usize,
    precision: Option<usize>,
}

/// Takes the characters that `wanted` accepts off the front of `rest`.
fn take<'a>(rest: &mut &'a str, wanted: impl Fn(char) -> bool) -> &'a str {
    let (taken, left) = rest.split_at(rest.find(|char| !wanted(char)).unwrap_or(rest.len()));
    *rest = left;
    taken
}

fn take_number(rest: &mut &str) -> Result<Option<usize>, String> {
    match take(rest, |char| char.is_ascii_digit()) {
        "" => Ok(None),
        digits => digits
            .parse::<i32>()
            .map(|number| Some(number as usize))
            .map_err(|_| format!("{digits:.40} is too large")),
    }
}

impl Pattern {
    pub(crate) fn parse(mut rest: &str) -> Result<Self, String> {
        let (mut pieces, mut next_index) = (Vec::new(), 0);
        loop {
            pieces.push(Piece::Text(take(&mut rest, |char| char != '%').into()));
            if let Some(after) = rest.strip_prefix("%%") {
                pieces.push(Piece::Text("%".into()));
                rest = after;
            } else if let Some(after) = rest.strip_prefix('%') {
                rest = after;
                pieces.push(Piece::Specifier(Specifier::parse(
                    &mut rest,
                    &mut next_index,
                )?));
            } else {
                return Ok(Self(pieces));
            }
        }
    }

    pub(crate) fn specifiers(&self) -> impl Iterator<Item = &Specifier> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Specifier(specifier) => Some(specifier),
            Piece::Text(_) => None,
        })
    }

    pub(crate) fn apply(&self, values: &[Value], meter: &Meter) -> Result<String, LimitError> {
        let mut buffer = TextBuffer::new(meter);
        for piece in &self.0 {
            match piece {
                Piece::Text(text) => buffer.push(text)?,
                Piece::Specifier(specifier) => {
                    specifier.write(&values[specifier.index], &mut buffer, meter)?
                }
            }
        }
        Ok(buffer.finish())
    }
}

impl Specifier {
    fn parse(rest: &mut &str, next_index: &mut usize) -> Result<Self, String> {
        let index = if rest
            .trim_start_matches(|char: char| char.is_ascii_digit())
            .starts_with('$')
        {
            if rest.starts_with(['0', '$']) {
                return Err(
                    "the number before `$` must be 1 or more, and may not start with 0".into(),
                );
            }
            let number = take_number(rest)?;
            *rest = &rest[1..];
            number.unwrap_or(1) - 1
        } else {
            std::mem::replace(next_index, *next_index + 1)
        };
        let flags = take(rest, |char| "-+ 0,".contains(char));
        let width = take_number(rest)?;
        let precision = match rest.strip_prefix('.') {
            Some(after) => {
                *rest = after;
                Some(take_number(rest)?.ok_or("a precision must follow `.`")?)
            }
            None => None,
        };
        let conversion = rest
            .chars()
            .next()
            .ok_or("the last `%` has no conversion, such as `s` or `d`")?;
        *rest = &rest[conversion.len_utf8()..];
        let (allowed_flags, has_precision) = match conversion {
            'b' | 'B' | 's' | 'S' => ("-", false),
            'd' => ("-+ 0,", false),
            'x' | 'X' => ("-0", false),
            'e' | 'E' => ("-+ 0", true),
            'f' | 'g' | 'G' => ("-+ 0,", true),
            '%' => return Err("`%%` takes no index, flags, width or precision".into()),
            _ => {
                return Err(format!(
                    "`%{}` is not a conversion",
                    conversion.escape_default()
                ));
            }
        };
        for (at, flag) in flags.char_indices() {
            let fault = match flag {
                _ if flags[..at].contains(flag) => "is given twice".into(),
                _ if !allowed_flags.contains(flag) => format!("does not go with `%{conversion}`"),
                '-' | '0' if width.is_none() => "needs a width".into(),
                '-' if flags.contains('0') => "does not go with the flag `0`".into(),
                '+' if flags.contains(' ') => "does not go with the flag ` `".into(),
                _ => continue,
            };
            return Err(format!("the flag `{flag}` {fault}"));
        }
        if precision.is_some() && !has_precision {
            return Err(format!("`%{conversion}` takes no precision"));
        }
        Ok(Self {
            index,
            conversion,
            flags: flags.into(),
            width: width.unwrap_or(0),
            precision,
        })
    }

    /// The type that its value must have.
    pub(crate) fn value_type(&self) -> Type {
        match self.conversion.to_ascii_lowercase() {
            'b' => Type::Bool,
            'd' | 'x' => Type::INT,
            's' => Type::Unknown,
            _ => Type::Real,
        }
    }

    fn write(
        &self,
        value: &Value,
        buffer: &mut TextBuffer,
        meter: &Meter,
    ) -> Result<(), LimitError> {
        // The digits, the padding and the finished text are all held at once.
        let filling = self.width + self.precision.unwrap_or(0);
        meter.step((filling / VALUE_BYTES) as u64)?;
        meter.reserve(3 * filling)?;
        let (sign, mut body) = match (self.conversion.to_ascii_lowercase(), value) {
            ('b' | 's', _) => ("", TextBuffer::of(meter, value.unquoted())?),
            ('x', _) => ("", format!("{:x}", value.int())),
            (_, Value::Int(int)) => (
                self.sign(*int < 0),
                self.grouped(&int.unsigned_abs().to_string()),
            ),
            (conversion, _) => (
                self.sign(value.number() < 0.0),
                self.real(conversion, value.number().abs()),
            ),
        };
        if self.conversion.is_ascii_uppercase() {
            body.make_ascii_uppercase();
        }
        let missing = self.width.saturating_sub(sign.len() + body.chars().count());
        if self.flags.contains('-') {
            buffer.push(format_args!("{sign}{body}{}", " ".repeat(missing)))
        } else if self.flags.contains('0') {
            buffer.push(format_args!("{sign}{}{body}", "0".repeat(missing)))
        } else {
            buffer.push(format_args!("{}{sign}{body}", " ".repeat(missing)))
        }
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        if is_negative {
            "-"
        } else {
            ["+", " "]
                .into_iter()
                .find(|flag| self.flags.contains(flag))
                .unwrap_or("")
        }
    }

    fn grouped(&self, digits: &str) -> String {
        let mut text = String::new();
        for (at, digit) in digits.char_indices() {
            if at > 0 && (digits.len() - at).is_multiple_of(3) && self.flags.contains(',') {
                text.push(',');
            }
            text.push(digit);
        }
        text
    }

    fn real(&self, conversion: char, magnitude: f64) -> String {
        let precision = self.precision.unwrap_or(6) as i64;
        let number = Decimal::of(magnitude);
        match conversion {
            'f' => self.plain(number, precision),
            'e' => Self::scientific(number, precision),
            _ => {
                let precision = precision.max(1);
                let number = number.rounded(precision);
                match number.exponent {
                    exponent if (-4..precision).contains(&exponent) => {
                        self.plain(number, precision - 1 - exponent)
                    }
                    _ => Self::scientific(number, precision - 1),
                }
            }
        }
    }

    fn plain(&self, number: Decimal, decimals: i64) -> String {
        let significant = number.exponent + 1 + decimals;
        let number = number.rounded(significant);
        let point = number.exponent + 1;
        self.grouped(&number.digits((point - 1).min(0)..point)) + &number.fraction(point, decimals)
    }

    fn scientific(number: Decimal, decimals: i64) -> String {
        let number = number.rounded(1 + decimals);
        format!(
            "{}{}e{:+03}",
            number.digits(0..1),
            number.fraction(1, decimals),
            number.exponent
        )
    }
}

/// The shortest digits of a real. CIF rounds these, halves up, and not the binary value.
struct Decimal {
    digits: Vec<u8>,
    /// The power of ten of the first digit.
    exponent: i64,
}

impl Decimal {
    fn of(magnitude: f64) -> Self {
        let text = format!("{magnitude:e}");
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        Self {
            digits: mantissa.bytes().filter(u8::is_ascii_digit).collect(),
            exponent: exponent.parse().unwrap_or(0),
        }
    }

    fn rounded(mut self, significant: i64) -> Self {
        let rounds_up = self.digit(significant) >= b'5';
        self.digits.truncate(significant.max(0) as usize);
        if rounds_up {
            while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
            match self.digits.last_mut() {
                Some(last) => *last += 1,
                None => (self.digits, self.exponent) = (vec![b'1'], self.exponent + 1),
            }
        }
        self
    }

    fn digit(&self, at: i64) -> u8 {
        usize::try_from(at)
            .ok()
            .and_then(|at| self.digits.get(at).copied())
            .unwrap_or(b'0')
    }

    fn digits(&self, positions: std::ops::Range<i64>) -> String {
        positions.map(|at| char::from(self.digit(at))).collect()
    }

    fn fraction(&self, point: i64, decimals: i64) -> String {
        if decimals == 0 {
            String::new()
        } else {
            format!(".{}", self.digits(point..point + decimals))
        }
    }
}
