//! `scan`. The whole template is checked first, and then followed through the input.

use std::ops::RangeInclusive;

use dicta_core::BigInt;
use num_traits::Signed;

use super::builtin::{Builtin, full};
use super::template::{IntSize, Template, bad_template, position_out_of_range};
use crate::unicode::{first_chars, is_space};
use crate::value::number::low_bits;
use crate::value::numeral::{read_digits, read_double, split_sign};
use crate::value::{List, Number};
use crate::{Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[full("scan", "string format ?varName ...?", scan)];

/// The letters that may end a conversion.
const LETTERS: &str = "cns[diouxXbfeEgG";

/// How many ranges of a set can be tried in about the time of reading one byte.
const RANGES_PER_BYTE: usize = 16;

/// One piece of a template.
enum Directive {
    /// Passes any white space, or none.
    Space,
    Literal(char),
    Convert(Conversion),
}

struct Conversion {
    letter: char,
    /// The index of the result, unless `*` suppresses it.
    target: Option<usize>,
    /// The most characters to read.
    width: Option<usize>,
    size: IntSize,
    /// The characters that `%[` takes.
    set: CharSet,
}

#[derive(Default)]
struct CharSet {
    ranges: Vec<RangeInclusive<char>>,
    is_negated: bool,
}

/// How following a template ended.
#[derive(PartialEq)]
enum Ending {
    Finished,
    OutOfInput,
    Mismatch,
}

/// `scan` gives the values that it reads. With variables for those, it gives their number.
fn scan(interp: &mut Interp, args: &[Value]) -> Result {
    let names = &args[2..];
    let (directives, count) = read_directives(&args[1].text()?, names.len())?;

    budget::items(count)?;
    let mut results = vec![None; count];
    let mut has_converted = false;
    let ending = follow(&args[0].scan()?, &directives, |target, value| {
        has_converted = true;
        if let Some(target) = target {
            results[target] = Some(value);
        }
    })?;

    // Input that ends before anything is read is told apart from input that does not fit.
    if !has_converted && ending == Ending::OutOfInput {
        return Ok(if names.is_empty() {
            Value::EMPTY
        } else {
            Value::from(-1i64)
        });
    }
    if names.is_empty() {
        let values = results.into_iter().map(Option::unwrap_or_default);
        return Ok(List::gather(values.map(Ok))?.into());
    }

    let mut assigned = 0usize;
    for (name, result) in names.iter().zip(results) {
        if let Some(value) = result {
            interp.write_var(name, value)?;
            assigned += 1;
        }
    }
    Ok(assigned.into())
}

/// The directives of `text`, and the number of results. There must be one for each of `variables`.
fn read_directives(text: &str, variables: usize) -> Result<(Vec<Directive>, usize)> {
    budget::text(text.len().saturating_mul(size_of::<Directive>()))?;
    let mut template = Template::new(text);
    let mut directives = Vec::new();
    let mut targets = Targets {
        variables,
        is_claimed: vec![false; variables],
        count: 0,
    };

    while let Some(character) = template.next() {
        let directive = if is_space(character) {
            Directive::Space
        } else if character != '%' || template.eat('%') {
            Directive::Literal(character)
        } else {
            let conversion = read_conversion(&mut template, targets.count)?;
            if let Some(target) = conversion.target {
                targets.claim(target)?;
            }
            Directive::Convert(conversion)
        };
        directives.push(directive);
    }

    if variables > 0 && targets.is_claimed.contains(&false) {
        let message = "variable is not assigned by any conversion specifiers";
        return Err(bad_template("UNASSIGNED", message));
    }
    Ok((directives, targets.is_claimed.len()))
}

/// The results that the conversions so far will fill.
struct Targets {
    /// With no variables, there may be any number of results.
    variables: usize,
    is_claimed: Vec<bool>,
    count: usize,
}

impl Targets {
    fn claim(&mut self, target: usize) -> Result<()> {
        if self.variables > 0 && target >= self.variables {
            let is_in_sequence = target == self.count;
            if !is_in_sequence {
                return Err(position_out_of_range());
            }
            let message = "different numbers of variable names and field specifiers";
            return Err(bad_template("FIELDVARMISMATCH", message));
        }

        if target >= self.is_claimed.len() {
            budget::items(target - self.is_claimed.len())?;
            self.is_claimed.resize(target + 1, false);
        }
        if self.is_claimed[target] {
            let message = "variable is assigned by multiple \"%n$\" conversion specifiers";
            return Err(bad_template("POLYASSIGNED", message));
        }

        self.is_claimed[target] = true;
        self.count += 1;
        Ok(())
    }
}

/// Reads what follows a `%`. Its result goes to `next_target` unless it names another.
fn read_conversion(template: &mut Template<'_>, next_target: usize) -> Result<Conversion> {
    let target = if template.eat('*') {
        None
    } else {
        Some(template.position()?.unwrap_or(next_target))
    };
    let width = template.count();
    let is_long = template.rest.starts_with(['l', 'L']);
    let size = if template.eat('L') {
        IntSize::Word
    } else {
        template.size()
    };
    let letter = template.next().unwrap_or(' ');

    if letter == 'c' && width.is_some() {
        let message = "field width may not be specified in %c conversion";
        return Err(bad_template("BADWIDTH", message));
    }
    if is_long && matches!(letter, 'c' | 'n' | 's' | '[') {
        let message = format!("field size modifier may not be specified in %{letter} conversion");
        return Err(bad_template("BADSIZE", message));
    }
    if letter == 'u' && size == IntSize::Unlimited {
        return Err(bad_template(
            "BADUNSIGNED",
            "unsigned bignum scans are invalid",
        ));
    }
    if !LETTERS.contains(letter) {
        let message = format!("bad scan conversion character \"{letter}\"");
        return Err(bad_template("BADTYPE", message));
    }

    let set = if letter == '[' {
        read_set(template)?
    } else {
        CharSet::default()
    };
    Ok(Conversion {
        letter,
        target,
        // A width of 0 is as good as none.
        width: width.filter(|&width| width > 0),
        size,
        set,
    })
}

/// Reads what follows `%[`. A `]` that comes first, and a `-` that comes last, are members.
fn read_set(template: &mut Template<'_>) -> Result<CharSet> {
    let unmatched = || bad_template("BRACKET", "unmatched [ in format string");
    let is_negated = template.eat('^');
    let mut ranges = Vec::new();
    loop {
        let first = template.next().ok_or_else(unmatched)?;
        let mut last = first;
        if !template.rest.starts_with("-]") && template.eat('-') {
            last = template.next().ok_or_else(unmatched)?;
        }

        ranges.push(first.min(last)..=first.max(last));
        if template.eat(']') {
            return Ok(CharSet { ranges, is_negated });
        }
    }
}

/// Follows the directives through `input`, and hands each result to `found`.
fn follow(
    input: &str,
    directives: &[Directive],
    mut found: impl FnMut(Option<usize>, Value),
) -> Result<Ending> {
    let mut rest = input;
    for directive in directives {
        match directive {
            // These two need no input.
            Directive::Space => rest = rest.trim_start_matches(is_space),
            Directive::Convert(conversion) if conversion.letter == 'n' => {
                let passed = &input[..input.len() - rest.len()];
                budget::scan(passed.len())?;
                found(conversion.target, passed.chars().count().into());
            }

            _ if rest.is_empty() => return Ok(Ending::OutOfInput),
            Directive::Literal(wanted) => match rest.strip_prefix(*wanted) {
                Some(after) => rest = after,
                None => return Ok(Ending::Mismatch),
            },
            Directive::Convert(conversion) => {
                if !matches!(conversion.letter, 'c' | '[') {
                    rest = rest.trim_start_matches(is_space);
                }
                let field = first_chars(rest, conversion.width);
                let Some((value, length)) = conversion.read(field)? else {
                    return Ok(conversion.failure(field));
                };
                found(conversion.target, value);
                rest = &rest[length..];
            }
        }
    }
    Ok(Ending::Finished)
}

impl Conversion {
    /// The value at the start of `field`, and its length.
    fn read(&self, field: &str) -> Result<Option<(Value, usize)>> {
        match self.letter {
            'c' => {
                let first = field.chars().next();
                Ok(first.map(|c| (i64::from(u32::from(c)).into(), c.len_utf8())))
            }
            's' => text_before(field, is_space),
            '[' => {
                let CharSet { ranges, is_negated } = &self.set;
                budget::scan(field.len().saturating_mul(ranges.len() / RANGES_PER_BYTE))?;
                let is_listed = |c| ranges.iter().any(|range| range.contains(&c));
                text_before(field, |c| is_listed(c) == *is_negated)
            }
            'f' | 'e' | 'E' | 'g' | 'G' => match read_double(field) {
                Some((double, length)) if !double.is_nan() => Ok(Some((double.into(), length))),
                _ => Ok(None),
            },
            _ => self.read_integer(field),
        }
    }

    /// Why nothing could be read. A lone sign or point might yet have become a number.
    fn failure(&self, field: &str) -> Ending {
        let (_, body) = split_sign(field);
        if self.letter != '[' && matches!(body, "" | ".") {
            Ending::OutOfInput
        } else {
            Ending::Mismatch
        }
    }

    fn read_integer(&self, field: &str) -> Result<Option<(Value, usize)>> {
        // A mark such as `0x` counts only if a digit follows it. Otherwise the number is that 0.
        let (is_negative, body) = split_sign(field);
        let (radix, digits) = match (self.letter, body.as_bytes()) {
            ('x' | 'X' | 'i', [b'0', b'x' | b'X', digit, ..]) if digit.is_ascii_hexdigit() => {
                (16, &body[2..])
            }
            ('b', [b'0', b'b' | b'B', b'0' | b'1', ..]) => (2, &body[2..]),
            ('x' | 'X', _) => (16, body),
            ('b', _) => (2, body),
            ('o', _) | ('i', [b'0', ..]) => (8, body),
            _ => (10, body),
        };

        let Some((number, digit_count)) = read_digits(digits, radix, is_negative)? else {
            return Ok(None);
        };
        let length = field.len() - digits.len() + digit_count;
        Ok(Some((self.fit(number), length)))
    }

    /// Fits `number` to the conversion's size: 64 bits wrap around, and more stop at the end.
    fn fit(&self, number: Number) -> Value {
        let int = match number {
            Number::Int(int) => int,
            Number::Big(big) if self.size != IntSize::Unlimited => match big.bits() {
                ..=64 => low_bits(&big),
                _ if big.is_negative() => i64::MIN,
                _ => i64::MAX,
            },
            unlimited => return unlimited.into(),
        };

        if self.letter == 'u' {
            BigInt::from(int as u64).into()
        } else {
            int.into()
        }
    }
}

/// The text before the first character that `ends` it, and its length, unless it is empty.
fn text_before(field: &str, ends: impl Fn(char) -> bool) -> Result<Option<(Value, usize)>> {
    match field.find(ends).unwrap_or(field.len()) {
        0 => Ok(None),
        length => Ok(Some((Value::copy_of(&field[..length])?, length))),
    }
}
