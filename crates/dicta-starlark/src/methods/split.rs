//! The string methods that split.

use memchr::memmem;

use crate::ops::text;
use crate::value::Items;
use crate::{Args, Result, Thread, Value};

/// A list of parts of a string, built within the limits.
struct Pieces<'a> {
    thread: &'a Thread,
    items: Items,
}

impl<'a> Pieces<'a> {
    fn of(thread: &'a Thread, text: &[u8]) -> Result<Self> {
        thread.allocate(text.len())?;
        Ok(Pieces {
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
    let (separator, max_splits): (Option<&Value>, Option<i64>) = args.positional()?;
    // A negative count means no bound.
    let max_splits = max_splits
        .and_then(|max_splits| usize::try_from(max_splits).ok())
        .unwrap_or(usize::MAX);

    // `None` and no separator are the same.
    let Some(separator) = separator.filter(|separator| !separator.is_none()) else {
        return Ok((None, max_splits));
    };
    match separator.as_bytes() {
        None => Err(args.error(format_args!(
            "got {} for separator, want string",
            separator.type_name()
        ))),
        Some([]) => Err(args.error("empty separator")),
        separator => Ok((separator, max_splits)),
    }
}

/// `S.split([sep[, maxsplit]])` splits at each `sep`, or at each run of white space.
pub(crate) fn split(thread: &mut Thread, mut text: &[u8], args: Args<'_>) -> Result<Value> {
    let (separator, max_splits) = split_args(args)?;
    let mut parts = Pieces::of(thread, text)?;

    if let Some(separator) = separator {
        if let [byte] = *separator {
            // Counting one byte is so quick that it pays to allocate the list just once.
            let splits = memchr::memchr_iter(byte, text).count().min(max_splits);
            parts.items = thread.items_with_room(splits + 1)?;
        }
        while parts.items.len() < max_splits
            && let Some(at) = text::find(text, separator)
        {
            parts.push(&text[..at])?;
            text = &text[at + separator.len()..];
        }
        parts.push(text)?;
    } else {
        loop {
            let words = text::trim_start(text, char::is_whitespace);
            if words.is_empty() {
                break;
            }

            // The last part that is allowed takes all that is left.
            let is_last = parts.items.len() == max_splits;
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
    let (separator, max_splits) = split_args(args)?;
    let mut parts = Pieces::of(thread, text)?;

    if let Some(separator) = separator {
        thread.scan(separator)?;

        // Separators are found from the left, which shows where they overlap.
        let found = memmem::find_iter(text, separator);
        let mut start = 0;
        for at in found.clone().skip(found.count().saturating_sub(max_splits)) {
            parts.push(&text[start..at])?;
            start = at + separator.len();
        }
        parts.push(&text[start..])?;
    } else {
        loop {
            let words = text::trim_end(text, char::is_whitespace);
            if words.is_empty() {
                break;
            }

            // The last part that is allowed takes all that is left.
            let is_last = parts.items.len() == max_splits;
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
    let mut parts = Pieces::of(thread, text)?;
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let bare = line.strip_suffix(b"\n").unwrap_or(line);
        parts.push(if keep_ends { line } else { bare })?;
    }
    Ok(parts.items.into_list())
}

/// `S.partition(sep)` is the part before the first `sep`, `sep`, and the part after it.
pub(crate) fn partition(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let separator = partition_separator(thread, text, args)?;
    Ok(match text::find(text, separator) {
        Some(at) => three_parts(text, at, separator.len()),
        None => three_parts(text, text.len(), 0),
    })
}

/// `S.rpartition(sep)` is like `S.partition`, but splits at the last `sep`.
pub(crate) fn rpartition(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let separator = partition_separator(thread, text, args)?;
    Ok(match text::rfind(text, separator) {
        Some(at) => three_parts(text, at, separator.len()),
        None => three_parts(text, 0, 0),
    })
}

fn partition_separator<'a>(thread: &Thread, text: &[u8], args: Args<'a>) -> Result<&'a [u8]> {
    thread.allocate(text.len())?;
    let separator: &[u8] = args.single()?;
    if separator.is_empty() {
        return Err(args.error("empty separator"));
    }
    Ok(separator)
}

fn three_parts(text: &[u8], at: usize, length: usize) -> Value {
    Value::tuple([
        Value::str(&text[..at]),
        Value::str(&text[at..at + length]),
        Value::str(&text[at + length..]),
    ])
}
