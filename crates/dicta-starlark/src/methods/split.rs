//! The string methods that split.

use memchr::memmem;

use crate::ops::text;
use crate::value::Items;
use crate::{Args, Result, Thread, Value};

/// A list of parts of a string, built within the limits.
struct Parts<'a> {
    thread: &'a Thread,
    items: Items,
}

impl<'a> Parts<'a> {
    fn of(thread: &'a Thread, text: &[u8]) -> Result<Self> {
        thread.allocate(text.len())?;
        Ok(Parts {
            thread,
            items: Items::default(),
        })
    }

    #[inline(always)]
    fn push(&mut self, part: &[u8]) -> Result<()> {
        self.thread.step(1)?;
        self.items.push(Value::str(part))
    }
}

/// The separator, unless it is white space, and the most splits to make.
fn split_args<'a>(args: Args<'a>) -> Result<(Option<&'a [u8]>, usize)> {
    let (separator, most): (Option<&Value>, Option<i64>) = args.positional()?;
    let most = most
        .and_then(|most| usize::try_from(most).ok())
        .unwrap_or(usize::MAX);
    let Some(separator) = separator.filter(|separator| !separator.is_none()) else {
        return Ok((None, most));
    };
    match separator.as_bytes() {
        None => Err(args.error(format_args!(
            "got {} for separator, want string",
            separator.type_name()
        ))),
        Some([]) => Err(args.error("empty separator")),
        separator => Ok((separator, most)),
    }
}

/// `S.split([sep[, maxsplit]])` splits at each `sep`, or at each run of white space.
pub(crate) fn split(thread: &mut Thread, mut text: &[u8], args: Args<'_>) -> Result<Value> {
    let (separator, most) = split_args(args)?;
    let mut parts = Parts::of(thread, text)?;
    if let Some(separator) = separator {
        if let [byte] = *separator {
            parts.items =
                thread.items_with_room(memchr::memchr_iter(byte, text).count().min(most) + 1)?;
        }
        while let Some(at) = text::find(text, separator).filter(|_| parts.items.len() < most) {
            parts.push(&text[..at])?;
            text = &text[at + separator.len()..];
        }
        parts.push(text)?;
    } else {
        while let words @ [_, ..] = text::trim_start(text, char::is_whitespace) {
            let is_last = parts.items.len() == most;
            text = if is_last {
                &[]
            } else {
                text::trim_start(words, |c| !c.is_whitespace())
            };
            parts.push(&words[..words.len() - text.len()])?;
        }
    }
    Ok(parts.items.into_list())
}

/// `S.rsplit([sep[, maxsplit]])` is like `S.split`, but makes the last splits.
pub(crate) fn rsplit(thread: &mut Thread, mut text: &[u8], args: Args<'_>) -> Result<Value> {
    let (separator, most) = split_args(args)?;
    let mut parts = Parts::of(thread, text)?;
    if let Some(separator) = separator {
        // Separators are found from the left, which shows where they overlap.
        let found = memmem::find_iter(text, separator);
        let mut start = 0;
        for at in found.clone().skip(found.count().saturating_sub(most)) {
            parts.push(&text[start..at])?;
            start = at + separator.len();
        }
        parts.push(&text[start..])?;
    } else {
        while let words @ [_, ..] = text::trim_end(text, char::is_whitespace) {
            let is_last = parts.items.len() == most;
            text = if is_last {
                &[]
            } else {
                text::trim_end(words, |c| !c.is_whitespace())
            };
            parts.push(&words[text.len()..])?;
        }
        parts.items.reverse();
    }
    Ok(parts.items.into_list())
}

/// `S.splitlines([keepends])` splits after each line feed.
pub(crate) fn splitlines(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let keep_ends = args.single::<Option<bool>>()?.unwrap_or(false);
    let mut parts = Parts::of(thread, text)?;
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        parts.push(
            line.strip_suffix(b"\n")
                .filter(|_| !keep_ends)
                .unwrap_or(line),
        )?;
    }
    Ok(parts.items.into_list())
}

/// `S.partition(sep)` is the part before the first `sep`, `sep`, and the part after it.
pub(crate) fn partition(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let separator = partition_separator(thread, text, args)?;
    Ok(three_parts(
        text,
        text::find(text, separator).map_or((text.len(), 0), |at| (at, separator.len())),
    ))
}

/// `S.rpartition(sep)` is like `S.partition`, but splits at the last `sep`.
pub(crate) fn rpartition(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let separator = partition_separator(thread, text, args)?;
    Ok(three_parts(
        text,
        text::rfind(text, separator).map_or((0, 0), |at| (at, separator.len())),
    ))
}

fn partition_separator<'a>(thread: &Thread, text: &[u8], args: Args<'a>) -> Result<&'a [u8]> {
    thread.allocate(text.len())?;
    Some(args.single::<&[u8]>()?)
        .filter(|separator| !separator.is_empty())
        .ok_or_else(|| args.error("empty separator"))
}

fn three_parts(text: &[u8], (at, length): (usize, usize)) -> Value {
    Value::tuple([
        Value::str(&text[..at]),
        Value::str(&text[at..at + length]),
        Value::str(&text[at + length..]),
    ])
}
