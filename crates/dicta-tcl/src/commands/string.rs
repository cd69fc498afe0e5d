//! The `string` ensemble, apart from `string is`. Positions count characters.

use std::cmp::Ordering;

use super::builtin::{Builtin, pure};
use super::options::{Options, is_nocase};
use crate::exception::error;
use crate::pattern::glob;
use crate::unicode::{self, first_chars, is_space, is_word, lower, title, upper};
use crate::value::{Chars, Text, TextBuilder, index_range};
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

/// How many bytes of a set of characters can be searched in about the time of reading one byte.
const SET_BYTES_PER_BYTE: usize = 32;

/// The position that `end` stands for. It is -1 in the empty string.
fn end_of(chars: &Chars<'_>) -> i64 {
    chars.count() as i64 - 1
}

/// The options of a command that ends with two strings, and those two.
fn options_and_two(args: &[Value]) -> Result<(&[Value], &Value, &Value)> {
    let [options @ .., first, second] = args else {
        return Err(Exception::usage());
    };
    Ok((options, first, second))
}

fn compare(args: &[Value]) -> Result<Ordering> {
    let (options, left, right) = options_and_two(args)?;
    let mut options = Options::new(options, &["-nocase", "-length"]);
    let mut nocase = false;
    let mut length = None;
    while let Some(option) = options.next()? {
        if option == "-nocase" {
            nocase = true;
        } else {
            // A negative length is as good as none.
            let value = options.value_of(option).map_err(|_| Exception::usage())?;
            length = usize::try_from(value.int()?).ok();
        }
    }

    let left = left.text()?;
    let right = right.text()?;
    budget::scan(left.len().min(right.len()))?;
    Ok(unicode::compare(
        first_chars(&left, length),
        first_chars(&right, length),
        nocase,
    ))
}

fn equal(args: &[Value]) -> Result {
    let is_equal = match args {
        [left, right] => left.same_text(right)?,
        _ => compare(args)?.is_eq(),
    };
    Ok(is_equal.into())
}

/// `string first` finds the empty string nowhere.
fn first(args: &[Value]) -> Result {
    let needle = args[0].scan()?;
    let haystack = args[1].chars()?;
    let from = match args.get(2) {
        Some(start) => haystack.offset(start.index(end_of(&haystack))?.max(0) as usize),
        None => 0,
    };

    let found = memchr::memmem::find(haystack[from..].as_bytes(), needle.as_bytes())
        .filter(|_| !needle.is_empty());
    budget::scan(found.unwrap_or(haystack.len() - from))?;
    Ok(found.map_or(NOT_FOUND.into(), |at| haystack.position(from + at).into()))
}

/// For `string last`, all of the needle must lie at or before the last index.
fn last(args: &[Value]) -> Result {
    let needle = args[0].scan()?;
    let haystack = args[1].chars()?;
    let last = match args.get(2) {
        Some(last) => last.index(end_of(&haystack))?,
        None => end_of(&haystack),
    };
    let end = haystack.offset(last.saturating_add(1).max(0) as usize);

    let found = memchr::memmem::rfind(haystack[..end].as_bytes(), needle.as_bytes())
        .filter(|_| !needle.is_empty());
    budget::scan(end - found.unwrap_or(0))?;
    Ok(found.map_or(NOT_FOUND.into(), |at| haystack.position(at).into()))
}

fn index(args: &[Value]) -> Result {
    let chars = args[0].chars()?;
    let position = args[1].position(chars.count())?;
    let character = position.and_then(|position| chars.at(position));
    Ok(character.map_or(Value::EMPTY, Value::from))
}

/// The length in `text` of `key`, if `text` starts with it. The two cases of a letter may differ
/// in length.
#[inline]
fn prefix_length(text: &str, key: &str, nocase: bool) -> Option<usize> {
    if !nocase {
        return text.starts_with(key).then_some(key.len());
    }

    let mut rest = text.chars();
    for wanted in key.chars() {
        if lower(rest.next()?) != lower(wanted) {
            return None;
        }
    }
    Some(text.len() - rest.as_str().len())
}

/// The keys of a mapping that are not empty, each with what replaces it.
fn map_rules(mapping: &[Value]) -> Result<Vec<(Text<'_>, &Value)>> {
    let (entries, []) = mapping.as_chunks() else {
        let message = "char map list unbalanced";
        return Err(error("TCL OPERATION MAP UNBALANCED", message));
    };

    // A rule is larger than its two values.
    budget::items(mapping.len() * 2)?;
    let mut rules = Vec::with_capacity(entries.len());
    for [key, new] in entries {
        let key = key.text()?;
        if !key.is_empty() {
            rules.push((key, new));
        }
    }
    Ok(rules)
}

/// `string map` goes through the text once, and at each place takes the first key that fits.
fn map(args: &[Value]) -> Result {
    let (options, mapping, subject) = options_and_two(args)?;
    let nocase = is_nocase(options)?;
    let mapping = mapping.list()?;
    let text = subject.scan()?;
    let rules = map_rules(&mapping)?;

    // Most bytes start no key, and are passed without trying any.
    let mut may_start = [nocase; 256];
    let mut key_bytes = 0;
    for (key, _) in &rules {
        may_start[usize::from(key.as_bytes()[0])] = true;
        key_bytes += key.len();
    }

    let mut mapped = TextBuilder::default();
    let mut copied = 0;
    for (at, byte) in text.bytes().enumerate() {
        if !may_start[usize::from(byte)] || at < copied || !text.is_char_boundary(at) {
            continue;
        }

        budget::scan(key_bytes)?;
        for (key, new) in &rules {
            if let Some(length) = prefix_length(&text[at..], key, nocase) {
                mapped.push(&text[copied..at])?;
                mapped.push_value(new)?;
                copied = at + length;
                break;
            }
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
    // Unlike `lreplace`, it inserts nothing if the range misses the string.
    let chars = args[0].chars()?;
    let first = args[1].index(end_of(&chars))?;
    let last = args[2].index(end_of(&chars))?;
    if last < 0 || first > end_of(&chars) || last < first {
        return Ok(args[0].clone());
    }

    let range = index_range(&args[1], &args[2], chars.count())?;
    let mut replaced = TextBuilder::default();
    replaced.push(chars.slice(0..range.start))?;
    if let Some(new) = args.get(3) {
        replaced.push_value(new)?;
    }
    replaced.push(chars.slice(range.end..chars.count()))?;
    Ok(replaced.finish())
}

fn reverse(args: &[Value]) -> Result {
    let mut reversed = TextBuilder::default();
    for character in args[0].text()?.chars().rev() {
        reversed.push_char(character)?;
    }
    Ok(reversed.finish())
}

/// Applies `to_first` to the first character of the range, and `to_rest` to the others.
fn change_case(args: &[Value], to_first: fn(char) -> char, to_rest: fn(char) -> char) -> Result {
    let chars = args[0].chars()?;
    let range = match args {
        [_, only] => {
            // Tcl takes a single index before the start to mean the first character.
            let first = Value::from(only.index(end_of(&chars))?.max(0));
            index_range(&first, &first, chars.count())?
        }
        [_, first, last] => index_range(first, last, chars.count())?,
        _ => 0..chars.count(),
    };

    let mut changed = TextBuilder::default();
    changed.push(chars.slice(0..range.start))?;
    let mut within = chars.slice(range.clone()).chars();
    if let Some(first) = within.next() {
        changed.push_char(to_first(first))?;
    }
    for character in within {
        changed.push_char(to_rest(character))?;
    }
    changed.push(chars.slice(range.end..chars.count()))?;
    Ok(changed.finish())
}

/// Trims the ends that `apply` picks: of the given characters, or else of white space and zeros.
fn trim(args: &[Value], apply: for<'t> fn(&'t str, &dyn Fn(char) -> bool) -> &'t str) -> Result {
    let text = args[0].text()?;
    let trimmed = if let Some(set) = args.get(1) {
        let set = set.text()?;
        budget::scan(text.len().saturating_mul(set.len() / SET_BYTES_PER_BYTE))?;
        apply(&text, &|character| set.contains(character))
    } else {
        apply(&text, &|character| character == '\0' || is_space(character))
    };
    budget::scan(text.len() - trimmed.len())?;

    if trimmed.len() == text.len() {
        Ok(args[0].clone())
    } else {
        Value::copy_of(trimmed)
    }
}

/// The length of the word that `characters` start with. Any other character is a word by itself.
fn word_length(characters: impl Iterator<Item = char>) -> Result<usize> {
    let length = characters.take_while(|&c| is_word(c)).count();
    budget::scan(length)?;
    Ok(length.max(1))
}

fn wordend(args: &[Value]) -> Result {
    let chars = args[0].chars()?;
    let count = chars.count();
    let at = args[1].index(end_of(&chars))?.clamp(0, count as i64) as usize;
    let length = word_length(chars.slice(at..count).chars())?;
    Ok((at + length).min(count).into())
}

fn wordstart(args: &[Value]) -> Result {
    // `clamp` would panic on the empty string, whose end is below zero.
    let chars = args[0].chars()?;
    let end = end_of(&chars);
    let at = args[1].index(end)?.min(end).max(0) as usize;
    let length = word_length(chars.slice(0..at + 1).chars().rev())?;
    Ok((at + 1 - length).into())
}
