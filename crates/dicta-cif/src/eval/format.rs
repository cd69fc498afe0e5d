//! The patterns of `fmt`.

use dicta_core::{LimitError, Meter, number};

use crate::types::Type;
use crate::value::{TextBuffer, Value};

/// The flags of a specifier.
const FLAGS: &str = "-+ 0,";

const DEFAULT_PRECISION: usize = 6;

/// `%g` writes a number without an exponent from this power of ten on.
const MIN_PLAIN_EXPONENT: i64 = -4;

/// A pattern, which the checker parses once.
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
    pub(crate) index: usize,
    pub(crate) conversion: char,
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
    let digits = take(rest, |char| char.is_ascii_digit());
    if digits.is_empty() {
        return Ok(None);
    }
    match digits.parse::<i32>() {
        Ok(number) => Ok(Some(number as usize)),
        Err(_) => Err(format!("{digits:.40} is too large")),
    }
}

/// Takes the `2$` that names a value, if there is one, and gives its index from 0.
fn take_index(rest: &mut &str) -> Result<Option<usize>, String> {
    let after_digits = rest.trim_start_matches(|char: char| char.is_ascii_digit());
    let Some(after_dollar) = after_digits.strip_prefix('$') else {
        return Ok(None);
    };
    if rest.starts_with(['0', '$']) {
        return Err("the number before `$` must be 1 or more, and may not start with 0".into());
    }

    let number = take_number(rest)?;
    *rest = after_dollar;
    Ok(number.map(|number| number - 1))
}

fn take_precision(rest: &mut &str) -> Result<Option<usize>, String> {
    let Some(after_point) = rest.strip_prefix('.') else {
        return Ok(None);
    };
    *rest = after_point;
    Ok(Some(
        take_number(rest)?.ok_or("a precision must follow `.`")?,
    ))
}

/// The flags that go with a conversion, and whether a precision does.
fn options_of(conversion: char) -> Result<(&'static str, bool), String> {
    match conversion {
        'b' | 'B' | 's' | 'S' => Ok(("-", false)),
        'd' => Ok((FLAGS, false)),
        'x' | 'X' => Ok(("-0", false)),
        'e' | 'E' => Ok(("-+ 0", true)),
        'f' | 'g' | 'G' => Ok((FLAGS, true)),
        '%' => Err("`%%` takes no index, flags, width or precision".into()),
        _ => Err(format!(
            "`%{}` is not a conversion",
            conversion.escape_default()
        )),
    }
}

impl Pattern {
    pub(crate) fn parse(mut rest: &str) -> Result<Self, String> {
        let mut pieces = Vec::new();
        let mut next_index = 0;
        loop {
            pieces.push(Piece::Text(take(&mut rest, |char| char != '%').into()));
            if let Some(after) = rest.strip_prefix("%%") {
                pieces.push(Piece::Text("%".into()));
                rest = after;
            } else if let Some(after) = rest.strip_prefix('%') {
                rest = after;
                let specifier = Specifier::parse(&mut rest, &mut next_index)?;
                pieces.push(Piece::Specifier(specifier));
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
    /// Reads what follows a `%`. Specifiers without an index count on by themselves.
    fn parse(rest: &mut &str, next_index: &mut usize) -> Result<Self, String> {
        let index = match take_index(rest)? {
            Some(index) => index,
            None => {
                *next_index += 1;
                *next_index - 1
            }
        };
        let flags = take(rest, |char| FLAGS.contains(char));
        let width = take_number(rest)?;
        let precision = take_precision(rest)?;
        let conversion = rest
            .chars()
            .next()
            .ok_or("the last `%` has no conversion, such as `s` or `d`")?;
        *rest = &rest[conversion.len_utf8()..];

        let (allowed_flags, has_precision) = options_of(conversion)?;
        for (at, flag) in flags.char_indices() {
            let reason = match flag {
                _ if flags[..at].contains(flag) => "is given twice".into(),
                _ if !allowed_flags.contains(flag) => format!("does not go with `%{conversion}`"),
                '-' | '0' if width.is_none() => "needs a width".into(),
                '-' if flags.contains('0') => "does not go with the flag `0`".into(),
                '+' if flags.contains(' ') => "does not go with the flag ` `".into(),
                _ => continue,
            };
            return Err(format!("the flag `{flag}` {reason}"));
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
        meter.allocate(3 * filling)?;

        let (sign, mut body) = match (self.conversion.to_ascii_lowercase(), value) {
            ('b' | 's', _) => ("", TextBuffer::of(meter, value.unquoted())?),
            // A negative number shows as its two's complement, as in Java.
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
        } else if self.flags.contains('+') {
            "+"
        } else if self.flags.contains(' ') {
            " "
        } else {
            ""
        }
    }

    /// The digits with commas between the thousands, if the flag asks for that.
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
        let precision = self.precision.unwrap_or(DEFAULT_PRECISION) as i64;
        let number = Digits::of(magnitude);
        match conversion {
            'f' => self.plain(number, precision),
            'e' => Self::scientific(number, precision),
            _ => self.general(number, precision.max(1)),
        }
    }

    fn general(&self, number: Digits, significant: i64) -> String {
        // Rounding comes first, since it may carry into the next power of ten.
        let number = number.rounded(significant);
        let exponent = number.exponent;
        if (MIN_PLAIN_EXPONENT..significant).contains(&exponent) {
            self.plain(number, significant - 1 - exponent)
        } else {
            Self::scientific(number, significant - 1)
        }
    }

    fn plain(&self, number: Digits, decimals: i64) -> String {
        let significant = number.exponent + 1 + decimals;
        let number = number.rounded(significant);

        // A number below one still gets a zero before its point.
        let point = number.exponent + 1;
        let whole = number.digits((point - 1).min(0)..point);
        self.grouped(&whole) + &number.fraction(point, decimals)
    }

    fn scientific(number: Digits, decimals: i64) -> String {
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
struct Digits {
    digits: Vec<u8>,
    /// The power of ten of the first digit.
    exponent: i64,
}

impl Digits {
    fn of(magnitude: f64) -> Self {
        let shortest = number::Decimal::shortest(magnitude);
        Self {
            digits: shortest.digits().to_vec(),
            exponent: shortest.exponent().into(),
        }
    }

    fn rounded(mut self, significant: i64) -> Self {
        let rounds_up = self.digit(significant) >= b'5';
        self.digits.truncate(significant.max(0) as usize);
        if !rounds_up {
            return self;
        }

        // Nines at the end become zeros, which need not be kept.
        while self.digits.last() == Some(&b'9') {
            self.digits.pop();
        }
        match self.digits.last_mut() {
            Some(last) => *last += 1,
            None => {
                self.digits.push(b'1');
                self.exponent += 1;
            }
        }
        self
    }

    /// The digit at a position counted from the first. There are zeros on both sides.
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
