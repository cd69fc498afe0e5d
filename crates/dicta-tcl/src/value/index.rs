//! Values as indexes into a list or a string, such as `3`, `end` or `end-1`.

use std::ops::Range;

use super::numeral::read_integer;
use super::{Number, Value};
use crate::Result;
use crate::exception::error;
use crate::unicode::skip_blanks;

impl Value {
    /// The value as an index, where `end` stands for `end`. It may be out of range.
    #[inline]
    pub(crate) fn index(&self, end: i64) -> Result<i64> {
        match self.small_int() {
            Some(int) => Ok(int),
            None => self.spelled_index(end),
        }
    }

    fn spelled_index(&self, end: i64) -> Result<i64> {
        // The two commonest spellings need no parsing here.
        if self.is("end") {
            return Ok(end);
        }
        if let Some(Number::Int(int)) = self.number()? {
            return Ok(int);
        }

        parse_index(&self.text()?, end)?.ok_or_else(|| {
            let forms = "integer?[+-]integer? or end?[+-]integer?";
            error(
                "TCL VALUE INDEX",
                format!("bad index \"{self}\": must be {forms}"),
            )
        })
    }

    /// The value as an index into `length` things, unless it is out of range.
    #[inline]
    pub(crate) fn position(&self, length: usize) -> Result<Option<usize>> {
        let position = usize::try_from(self.index(length as i64 - 1)?);
        Ok(position.ok().filter(|&position| position < length))
    }
}

/// The positions from the index `first` to the index `last` that are among `length` things.
pub(crate) fn index_range(first: &Value, last: &Value, length: usize) -> Result<Range<usize>> {
    let length = length as i64;
    let start = first.index(length - 1)?.clamp(0, length);
    let end = last
        .index(length - 1)?
        .saturating_add(1)
        .clamp(start, length);
    Ok(start as usize..end as usize)
}

/// `end`, or an integer, with another added or taken away.
fn parse_index(text: &str, end: i64) -> Result<Option<i64>> {
    // Alone, `end` may be shortened like any keyword.
    if matches!(text, "e" | "en") {
        return Ok(Some(end));
    }
    let start = match text.strip_prefix("end") {
        Some(rest) => Some((end, rest)),
        None => split_int(skip_blanks(text))?,
    };
    let Some((base, rest)) = start else {
        return Ok(None);
    };

    let (combine, offset): (fn(i64, i64) -> i64, _) = match rest.as_bytes().first() {
        None => return Ok(Some(base)),
        Some(b'+') => (i64::saturating_add, &rest[1..]),
        Some(b'-') => (i64::saturating_sub, &rest[1..]),
        Some(_) => return Ok(None),
    };
    match split_int(offset)? {
        Some((offset, after)) if skip_blanks(after).is_empty() => Ok(Some(combine(base, offset))),
        _ => Ok(None),
    }
}

/// The integer of 64 bits that `text` starts with, and the text after it.
fn split_int(text: &str) -> Result<Option<(i64, &str)>> {
    match read_integer(text)? {
        Some((Number::Int(int), length)) => Ok(Some((int, &text[length..]))),
        _ => Ok(None),
    }
}
