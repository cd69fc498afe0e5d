//! The `string` ensemble, apart from `string is`. Positions count characters.

use std::cmp::Ordering;

use super::builtin::{Builtin, pure};
use super::options::{Options, is_nocase};
use crate::exception::error;
use crate::pattern::glob;
use crate::unicode::{self, is_space, is_word, lower, title, upper};
use crate::value::TextBuilder;
use crate::value::number::index_range;
use crate::{Exception, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("string cat", "?string ...?", Value::concatenate),
    pure(
        "string compare",
        "?-nocase? ?-length int? string1 string2",
        |args| Ok(Value::from(compare(args)? as i64)),
    ),
    pure(
        "string equal",
        "?-nocase? ?-length int? string1 string2",
        equal,
    ),
    pure(
        "string first",
        "needleString haystackString ?startIndex?",
        first,
    ),
    pure("string index", "string charIndex", index),
    pure(
        "string last",
        "needleString haystackString ?lastIndex?",
        last,
    ),
    pure("string length", "string", |args| {
        Ok(args[0].chars()?.count().into())
    }),
    pure("string map", "?-nocase? charMap string", map),
    pure("string match", "?-nocase? pattern string", match_),
    pure("string range", "string first last", range),
    pure("string repeat", "string count", repeat),
    pure("string replace", "string first last ?string?", replace),
    pure("string reverse", "string", reverse),
    pure("string tolower", "string ?first? ?last?", |args| {
        change_case(args, lower, lower)
    }),
    pure("string totitle", "string ?first? ?last?", |args| {
        change_case(args, title, lower)
    }),
    pure("string toupper", "string ?first? ?last?", |args| {
        change_case(args, upper, upper)
    }),
    pure("string trim", "string ?chars?", |args| {
        trim(args, |text, trims| text.trim_matches(trims))
    }),
    pure("string trimleft", "string ?chars?", |args| {
        trim(args, |text, trims| text.trim_start_matches(trims))
    }),
    pure("string trimright", "string ?chars?", |args| {
        trim(args, |text, trims| text.trim_end_matches(trims))
    }),
    pure("string wordend", "string index", wordend),
    pure("string wordstart", "string index", wordstart),
];

const NOT_FOUND: i64 = -1;

/// The options of a command that ends with two strings, and those two.
fn options_and_two(args: &[Value]) -> Result<(&[Value], &Value, &Value)> {
    let [options @ .., a, b] = args else {
        return Err(Exception::usage());
    };
    Ok((options, a, b))
}

fn compare(args: &[Value]) -> Result<Ordering> {
    let (options, a, b) = options_and_two(args)?;
    let (mut options, mut nocase, mut length) =
        (Options::new(options, &["-nocase", "-length"]), false, None);
    while let Some(option) = options.next()? {
        match option {
            "-nocase" => nocase = true,
            _ => {
                length = usize::try_from(
                    options
                        .value_of(option)
                        .map_err(|_| Exception::usage())?
                        .int()?,
                )
                .ok()
            }
        }
    }
    let (a, b) = (a.text()?, b.text()?);
    budget::scan(a.len().min(b.len()))?;
    let end = |text: &str| {
        length
            .and_then(|length| text.char_indices().nth(length))
            .map_or(text.len(), |(end, _)| end)
    };
    Ok(unicode::compare(&a[..end(&a)], &b[..end(&b)], nocase))
}

fn equal(args: &[Value]) -> Result {
    if let [a, b] = args {
        a.same_text(b)
    } else {
        compare(args).map(Ordering::is_eq)
    }
    .map(Value::from)
}

fn first(args: &[Value]) -> Result {
    let (needle, haystack) = (args[0].scan()?, args[1].chars()?);
    let start = args
        .get(2)
        .map_or(Ok(0), |start| start.index(haystack.count() as i64 - 1))?;
    let from = haystack.offset(start.max(0) as usize);
    let found = memchr::memmem::find(haystack[from..].as_bytes(), needle.as_bytes())
        .filter(|_| !needle.is_empty());
    budget::scan(found.unwrap_or(haystack.len() - from))?;
    Ok(found.map_or(NOT_FOUND.into(), |at| haystack.position(from + at).into()))
}

fn last(args: &[Value]) -> Result {
    let (needle, haystack) = (args[0].scan()?, args[1].chars()?);
    let last = args
        .get(2)
        .map_or(Ok(i64::MAX), |last| last.index(haystack.count() as i64 - 1))?;
    let end = haystack.offset(last.saturating_add(1).max(0) as usize);
    let found = memchr::memmem::rfind(haystack[..end].as_bytes(), needle.as_bytes())
        .filter(|_| !needle.is_empty());
    budget::scan(end - found.unwrap_or(0))?;
    Ok(found.map_or(NOT_FOUND.into(), |at| haystack.position(at).into()))
}

fn index(args: &[Value]) -> Result {
    let chars = args[0].chars()?;
    Ok(args[1]
        .position(chars.count())?
        .and_then(|position| chars.at(position))
        .map(Value::from)
        .unwrap_or_default())
}

/// The length in `text` of `key`, if `text` starts with it in any case.
fn caseless_prefix(text: &str, key: &str) -> Option<usize> {
    let mut rest = text.chars();
    key.chars()
        .all(|wanted| rest.next().map(lower) == Some(lower(wanted)))
        .then(|| text.len() - rest.as_str().len())
}

fn map(args: &[Value]) -> Result {
    let (options, mapping, subject) = options_and_two(args)?;
    let (nocase, mapping, text) = (is_nocase(options)?, mapping.list()?, subject.scan()?);
    let (entries, []) = mapping.as_chunks() else {
        return Err(error(
            "TCL OPERATION MAP UNBALANCED",
            "char map list unbalanced",
        ));
    };
    budget::items(mapping.len() * 2)?;
    let mut rules = entries
        .iter()
        .map(|[key, new]| Ok((key.text()?, new)))
        .collect::<Result<Vec<_>>>()?;
    rules.retain(|(key, _)| !key.is_empty());
    let key_bytes: usize = rules.iter().map(|(key, _)| key.len()).sum();
    // Most bytes start no key, and are passed without trying any.
    let mut may_start = [nocase; 256];
    rules
        .iter()
        .for_each(|(key, _)| may_start[usize::from(key.as_bytes()[0])] = true);

    let (mut mapped, mut copied) = (TextBuilder::default(), 0);
    for (at, byte) in text.bytes().enumerate() {
        if !may_start[usize::from(byte)] || at < copied || !text.is_char_boundary(at) {
            continue;
        }
        budget::scan(key_bytes)?;
        let length = |key: &str| {
            if nocase {
                caseless_prefix(&text[at..], key)
            } else {
                text[at..].starts_with(key).then_some(key.len())
            }
        };
        if let Some((length, new)) = rules
            .iter()
            .find_map(|(key, new)| Some((length(key)?, new)))
        {
            mapped.push(&text[copied..at])?;
            mapped.push_value(new)?;
            copied = at + length;
        }
    }
    if copied == 0 {
        return Ok(subject.clone());
    }
    mapped.push(&text[copied..])?;
    Ok(mapped.finish())
}

fn match_(args: &[Value]) -> Result {
    let (options, pattern, text) = options_and_two(args)?;
    glob::matches(&pattern.text()?, &text.text()?, is_nocase(options)?).map(Value::from)
}

fn range(args: &[Value]) -> Result {
    let chars = args[0].chars()?;
    Value::copy_of(chars.slice(index_range(&args[1], &args[2], chars.count())?))
}

fn repeat(args: &[Value]) -> Result {
    let mut repeated = TextBuilder::default();
    repeated.push_repeated(&args[0].text()?, args[1].int()?.max(0) as usize)?;
    Ok(repeated.finish())
}

fn replace(args: &[Value]) -> Result {
    let chars = args[0].chars()?;
    let range = index_range(&args[1], &args[2], chars.count())?;
    let end = chars.count() as i64 - 1;
    let (first, last) = (args[1].index(end)?, args[2].index(end)?);
    if last < 0 || first > end || last < first {
        return Ok(args[0].clone());
    }
    let mut replaced = TextBuilder::default();
    replaced.push(chars.slice(0..range.start))?;
    args[3..]
        .iter()
        .try_for_each(|new| replaced.push_value(new))?;
    replaced.push(chars.slice(range.end..chars.count()))?;
    Ok(replaced.finish())
}

fn reverse(args: &[Value]) -> Result {
    let mut reversed = TextBuilder::default();
    args[0]
        .text()?
        .chars()
        .rev()
        .try_for_each(|character| reversed.push_char(character))?;
    Ok(reversed.finish())
}

/// Applies `to_first` to the first character of the range, and `to_rest` to the others.
fn change_case(args: &[Value], to_first: fn(char) -> char, to_rest: fn(char) -> char) -> Result {
    let chars = args[0].chars()?;
    let range = match args {
        [_, only] => {
            let first = Value::from(only.index(chars.count() as i64 - 1)?.max(0));
            index_range(&first, &first, chars.count())?
        }
        [_, first, last] => index_range(first, last, chars.count())?,
        _ => 0..chars.count(),
    };
    let mut changed = TextBuilder::default();
    changed.push(chars.slice(0..range.start))?;
    for (offset, character) in chars.slice(range.clone()).char_indices() {
        changed.push_char(if offset == 0 {
            to_first(character)
        } else {
            to_rest(character)
        })?;
    }
    changed.push(chars.slice(range.end..chars.count()))?;
    Ok(changed.finish())
}

fn trim(args: &[Value], apply: for<'t> fn(&'t str, &dyn Fn(char) -> bool) -> &'t str) -> Result {
    let (text, set) = (args[0].text()?, args.get(1).map(Value::text).transpose()?);
    budget::scan(
        text.len()
            .saturating_mul(set.as_ref().map_or(0, |set| set.len() / 32)),
    )?;
    let trimmed = match &set {
        Some(set) => apply(&text, &|character| set.contains(character)),
        None => apply(&text, &|character| character == '\0' || is_space(character)),
    };
    budget::scan(text.len() - trimmed.len())?;
    if trimmed.len() == text.len() {
        Ok(args[0].clone())
    } else {
        Value::copy_of(trimmed)
    }
}

fn wordend(args: &[Value]) -> Result {
    let chars = args[0].chars()?;
    let at = args[1]
        .index(chars.count() as i64 - 1)?
        .clamp(0, chars.count() as i64) as usize;
    let length = chars
        .slice(at..chars.count())
        .chars()
        .take_while(|&character| is_word(character))
        .count();
    budget::scan(length)?;
    Ok((at + length.max(1)).min(chars.count()).into())
}

fn wordstart(args: &[Value]) -> Result {
    let chars = args[0].chars()?;
    let end = chars.count() as i64 - 1;
    let at = args[1].index(end)?.min(end).max(0) as usize;
    let length = chars
        .slice(0..at + 1)
        .chars()
        .rev()
        .take_while(|&character| is_word(character))
        .count();
    budget::scan(length)?;
    Ok((at + 1 - length.max(1)).into())
}
