//! `scan`.

use std::ops::RangeInclusive;

use num_traits::Signed;

use super::builtin::{Builtin, full};
use super::format::{Size, Template, fault, position_out_of_range};
use crate::unicode::is_space;
use crate::value::number::{low_bits, read_digits, read_double, split_sign};
use crate::value::{List, Number};
use crate::{Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[full("scan", "string format ?varName ...?", scan)];

enum Directive {
    Space,
    Literal(char),
    Convert(Conversion),
}

struct Conversion {
    letter: char,
    /// The index of the result, unless `*` suppresses it.
    target: Option<usize>,
    width: Option<usize>,
    size: Size,
    /// For `%[`, the characters in the set, and whether it is negated.
    set: (Vec<RangeInclusive<char>>, bool),
}

/// Why a scan stops early.
enum Halt {
    EndOfInput,
    Mismatch,
}

fn read_set(template: &mut Template<'_>) -> Result<(Vec<RangeInclusive<char>>, bool)> {
    let (is_negated, mut ranges) = (template.eat('^'), Vec::new());
    let unmatched = || fault("BRACKET", "unmatched [ in format string");
    loop {
        let first = template.next().ok_or_else(unmatched)?;
        let is_range = !template.rest.starts_with("-]") && template.eat('-');
        let last = if is_range {
            template.next().ok_or_else(unmatched)?
        } else {
            first
        };
        ranges.push(first.min(last)..=first.max(last));
        if template.eat(']') {
            return Ok((ranges, is_negated));
        }
    }
}

/// Reads what follows a `%`. `next_target` counts the results that have no position of their own.
fn read_conversion(template: &mut Template<'_>, next_target: &mut usize) -> Result<Conversion> {
    let target = if template.eat('*') {
        None
    } else {
        Some(template.position()?.unwrap_or(*next_target))
    };
    *next_target += usize::from(target.is_some());
    let width = template.count();
    let before_size = template.rest;
    let size = if template.eat('L') {
        Size::Word
    } else {
        template.size()
    };
    let is_long = before_size.starts_with(['l', 'L']);
    let letter = template.next().unwrap_or(' ');
    match letter {
        'c' if width.is_some() => {
            return Err(fault(
                "BADWIDTH",
                "field width may not be specified in %c conversion",
            ));
        }
        'c' | 'n' | 's' | '[' if is_long => {
            return Err(fault(
                "BADSIZE",
                format!("field size modifier may not be specified in %{letter} conversion"),
            ));
        }
        'u' if size == Size::Unlimited => {
            return Err(fault("BADUNSIGNED", "unsigned bignum scans are invalid"));
        }
        _ if "cns[diouxXbfeEgG".contains(letter) => {}
        _ => {
            return Err(fault(
                "BADTYPE",
                format!("bad scan conversion character \"{letter}\""),
            ));
        }
    }
    let set = if letter == '[' {
        read_set(template)?
    } else {
        Default::default()
    };
    Ok(Conversion {
        letter,
        target,
        width: width.filter(|&width| width > 0),
        size,
        set,
    })
}

/// The directives of `text`, and the number of results. There must be one for each of `variables`.
fn read_directives(text: &str, variables: usize) -> Result<(Vec<Directive>, usize)> {
    budget::text(text.len().saturating_mul(size_of::<Directive>()))?;
    let (mut template, mut directives, mut counted) = (Template::new(text), Vec::new(), 0);
    let mut is_assigned = vec![false; variables];
    while let Some(character) = template.next() {
        if character != '%' || template.eat('%') {
            directives.push(if is_space(character) {
                Directive::Space
            } else {
                Directive::Literal(character)
            });
            continue;
        }
        let conversion = read_conversion(&mut template, &mut counted)?;
        if let Some(target) = conversion.target {
            if variables > 0 && target >= variables {
                let differ = || {
                    fault(
                        "FIELDVARMISMATCH",
                        "different numbers of variable names and field specifiers",
                    )
                };
                return Err(if target + 1 == counted {
                    differ()
                } else {
                    position_out_of_range()
                });
            }
            if target >= is_assigned.len() {
                budget::items(target - is_assigned.len())?;
                is_assigned.resize(target + 1, false);
            }
            if std::mem::replace(&mut is_assigned[target], true) {
                return Err(fault(
                    "POLYASSIGNED",
                    "variable is assigned by multiple \"%n$\" conversion specifiers",
                ));
            }
        }
        directives.push(Directive::Convert(conversion));
    }
    if variables > 0 && is_assigned.contains(&false) {
        return Err(fault(
            "UNASSIGNED",
            "variable is not assigned by any conversion specifiers",
        ));
    }
    Ok((directives, is_assigned.len()))
}

impl Conversion {
    /// The value at the start of `field`, and its length.
    fn read(&self, field: &str) -> Result<Option<(Value, usize)>> {
        let length = match self.letter {
            'c' => {
                return Ok(field.chars().next().map(|character| {
                    (i64::from(u32::from(character)).into(), character.len_utf8())
                }));
            }
            's' => field.find(is_space),
            '[' => {
                let (ranges, is_negated) = &self.set;
                budget::scan(field.len().saturating_mul(ranges.len() / 16))?;
                field.find(|character| {
                    ranges.iter().any(|range| range.contains(&character)) == *is_negated
                })
            }
            'f' | 'e' | 'E' | 'g' | 'G' => {
                return Ok(read_double(field)
                    .filter(|(double, _)| !double.is_nan())
                    .map(|(double, length)| (double.into(), length)));
            }
            _ => return self.integer(field),
        };
        let length = length.unwrap_or(field.len());
        (length > 0)
            .then(|| Ok((Value::copy_of(&field[..length])?, length)))
            .transpose()
    }

    fn integer(&self, field: &str) -> Result<Option<(Value, usize)>> {
        let (is_negative, body) = split_sign(field);
        let (radix, prefix) = match (self.letter, body.as_bytes()) {
            ('x' | 'X' | 'i', [b'0', b'x' | b'X', digit, ..]) if digit.is_ascii_hexdigit() => {
                (16, 2)
            }
            ('b', [b'0', b'b' | b'B', b'0' | b'1', ..]) => (2, 2),
            ('x' | 'X', _) => (16, 0),
            ('b', _) => (2, 0),
            ('o', _) | ('i', [b'0', ..]) => (8, 0),
            _ => (10, 0),
        };
        let Some((number, length)) = read_digits(&body[prefix..], radix, is_negative)? else {
            return Ok(None);
        };
        let int = match number {
            Number::Int(int) => int,
            Number::Big(big) if self.size != Size::Unlimited && big.bits() <= 64 => low_bits(&big),
            Number::Big(big) if self.size != Size::Unlimited => {
                if big.is_negative() {
                    i64::MIN
                } else {
                    i64::MAX
                }
            }
            unlimited => {
                return Ok(Some((
                    unlimited.into(),
                    field.len() - body.len() + prefix + length,
                )));
            }
        };
        let value = if self.letter == 'u' {
            Value::from(dicta_core::BigInt::from(int as u64))
        } else {
            Value::from(int)
        };
        Ok(Some((value, field.len() - body.len() + prefix + length)))
    }
}

/// Follows the directives through `input`, and hands each result to `found`.
fn follow(
    input: &str,
    directives: &[Directive],
    mut found: impl FnMut(Option<usize>, Value),
) -> Result<Option<Halt>> {
    let mut rest = input;
    for directive in directives {
        match directive {
            Directive::Space => rest = rest.trim_start_matches(is_space),
            Directive::Convert(Conversion {
                letter: 'n',
                target,
                ..
            }) => {
                budget::scan(input.len() - rest.len())?;
                found(
                    *target,
                    input[..input.len() - rest.len()].chars().count().into(),
                );
            }
            _ if rest.is_empty() => return Ok(Some(Halt::EndOfInput)),
            Directive::Literal(wanted) => match rest.strip_prefix(*wanted) {
                Some(after) => rest = after,
                None => return Ok(Some(Halt::Mismatch)),
            },
            Directive::Convert(conversion) => {
                if !matches!(conversion.letter, 'c' | '[') {
                    rest = rest.trim_start_matches(is_space);
                }
                let end = conversion
                    .width
                    .and_then(|width| rest.char_indices().nth(width))
                    .map_or(rest.len(), |(end, _)| end);
                let Some((value, length)) = conversion.read(&rest[..end])? else {
                    let ran_out =
                        conversion.letter != '[' && matches!(split_sign(&rest[..end]).1, "" | ".");
                    return Ok(Some(if ran_out {
                        Halt::EndOfInput
                    } else {
                        Halt::Mismatch
                    }));
                };
                found(conversion.target, value);
                rest = &rest[length..];
            }
        }
    }
    Ok(None)
}

fn scan(interp: &mut Interp, args: &[Value]) -> Result {
    let names = &args[2..];
    let (directives, count) = read_directives(&args[1].text()?, names.len())?;
    budget::items(count)?;
    let (mut results, mut conversions) = (vec![None; count], 0);
    let halt = follow(&args[0].scan()?, &directives, |target, value| {
        conversions += 1;
        if let Some(target) = target {
            results[target] = Some(value);
        }
    })?;
    if conversions == 0 && matches!(halt, Some(Halt::EndOfInput)) {
        return Ok(if names.is_empty() {
            Value::EMPTY
        } else {
            Value::from(-1i64)
        });
    }
    if names.is_empty() {
        return List::gather(
            results
                .into_iter()
                .map(|result| Ok(result.unwrap_or_default())),
        )
        .map(Value::from);
    }
    let assigned = results.iter().flatten().count();
    names.iter().zip(results).try_for_each(|(name, result)| {
        result.map_or(Ok(()), |value| interp.write_var(name, value))
    })?;
    Ok(assigned.into())
}
