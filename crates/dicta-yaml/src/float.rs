//! Floats as Go prints them: the shortest digits that read back as the same number.

/// Appends `value` as Go's `strconv.FormatFloat(value, 'g', -1, 64)` gives it.
///
/// The exponent form starts at `1e+06` and at `1e-05`. Values that are not finite
/// are `NaN`, `+Inf` and `-Inf`.
pub fn push_go_float(out: &mut Vec<u8>, value: f64) {
    if value.is_nan() {
        out.extend_from_slice(b"NaN");
    } else if value.is_infinite() {
        out.extend_from_slice(if value < 0.0 { b"-Inf" } else { b"+Inf" });
    } else {
        Decimal::of(value).push(out, -4..6, 2);
    }
}

/// Returns what [`push_go_float`] appends.
pub fn go_float(value: f64) -> String {
    let mut out = Vec::new();
    push_go_float(&mut out, value);
    out.into_iter().map(char::from).collect()
}

/// Appends a finite `value` as Go's `encoding/json` gives it.
pub(crate) fn push_json_float(out: &mut Vec<u8>, value: f64) {
    Decimal::of(value).push(out, -6..21, 1);
}

/// A finite float as `d.ddd × 10^exponent`.
struct Decimal {
    negative: bool,
    digits: [u8; 24],
    count: usize,
    exponent: i32,
}

impl Decimal {
    fn of(value: f64) -> Self {
        let mut buffer = ryu::Buffer::new();
        let text = buffer.format_finite(value.abs());
        let (mantissa, power) = text.split_once('e').unwrap_or((text, "0"));
        let whole_digits = mantissa.find('.').unwrap_or(mantissa.len());
        let mut decimal = Decimal {
            negative: value.is_sign_negative(),
            digits: [b'0'; 24],
            count: 0,
            exponent: power.parse().unwrap_or(0) + whole_digits as i32 - 1,
        };
        for digit in mantissa.bytes().filter(u8::is_ascii_digit) {
            if digit == b'0' && decimal.count == 0 {
                decimal.exponent -= 1;
            } else {
                decimal.digits[decimal.count] = digit;
                decimal.count += 1;
            }
        }
        if decimal.count == 0 {
            (decimal.count, decimal.exponent) = (1, 0);
        }
        while decimal.count > 1 && decimal.digits[decimal.count - 1] == b'0' {
            decimal.count -= 1;
        }
        decimal
    }

    /// Appends the number, with no exponent if its own lies in `positional`.
    fn push(&self, out: &mut Vec<u8>, positional: std::ops::Range<i32>, exponent_width: usize) {
        let digits = &self.digits[..self.count];
        let magnitude = self.exponent.unsigned_abs() as usize;
        if self.negative {
            out.push(b'-');
        }
        if !positional.contains(&self.exponent) {
            push_with_point(out, digits, 1);
            out.extend_from_slice(if self.exponent < 0 { b"e-" } else { b"e+" });
            let mut buffer = itoa::Buffer::new();
            let power = buffer.format(magnitude).as_bytes();
            push_zeros(out, exponent_width.saturating_sub(power.len()));
            out.extend_from_slice(power);
        } else if self.exponent < 0 {
            out.extend_from_slice(b"0.");
            push_zeros(out, magnitude - 1);
            out.extend_from_slice(digits);
        } else {
            push_with_point(out, digits, magnitude + 1);
        }
    }
}

fn push_with_point(out: &mut Vec<u8>, digits: &[u8], whole_digits: usize) {
    if digits.len() <= whole_digits {
        out.extend_from_slice(digits);
        push_zeros(out, whole_digits - digits.len());
    } else {
        out.extend_from_slice(&digits[..whole_digits]);
        out.push(b'.');
        out.extend_from_slice(&digits[whole_digits..]);
    }
}

fn push_zeros(out: &mut Vec<u8>, count: usize) {
    out.resize(out.len() + count, b'0');
}
