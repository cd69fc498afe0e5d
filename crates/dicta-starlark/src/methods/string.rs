//! The table of string methods, and those that search, strip and join.

use dicta_core::Meter;

use super::{case, split, text_view};
use crate::ops::{format, text};
use crate::{Args, Iter, Method, Printer, Result, Slice, Thread, Value};

pub(crate) static METHODS: &[Method] = methods![
    "capitalize" => case::capitalize,
    "codepoint_ords" => text_view::codepoint_ords,
    "codepoints" => text_view::codepoints,
    "count" => count,
    "elem_ords" => text_view::elem_ords,
    "elems" => text_view::elems,
    "endswith" => |thread, text, args| has_affix(thread, text, args, <[u8]>::ends_with),
    "find" => |thread, text, args| find(thread, text, args, Search::Forward),
    "format" => format::format,
    "index" => |thread, text, args| index(thread, text, args, Search::Forward),
    "isalnum" => case::isalnum,
    "isalpha" => case::isalpha,
    "isdigit" => case::isdigit,
    "islower" => case::islower,
    "isspace" => case::isspace,
    "istitle" => case::istitle,
    "isupper" => case::isupper,
    "join" => join,
    "lower" => case::lower,
    "lstrip" => |thread, text, args| strip(thread, text, args, Ends::Start),
    "partition" => split::partition,
    "replace" => replace,
    "rfind" => |thread, text, args| find(thread, text, args, Search::Backward),
    "rindex" => |thread, text, args| index(thread, text, args, Search::Backward),
    "rpartition" => split::rpartition,
    "rsplit" => split::rsplit,
    "rstrip" => |thread, text, args| strip(thread, text, args, Ends::End),
    "split" => split::split,
    "splitlines" => split::splitlines,
    "startswith" => |thread, text, args| has_affix(thread, text, args, <[u8]>::starts_with),
    "strip" => |thread, text, args| strip(thread, text, args, Ends::Both),
    "title" => case::title,
    "upper" => case::upper,
];

pub(crate) static NEWER_METHODS: &[Method] =
    methods!["removeprefix" => removeprefix, "removesuffix" => removesuffix];

/// The end of a string at which a search starts.
#[derive(Clone, Copy)]
enum Search {
    Forward,
    Backward,
}

/// The ends of a string that are stripped.
#[derive(Clone, Copy, PartialEq)]
enum Ends {
    Start,
    End,
    Both,
}

/// `S.find(sub[, start[, end]])` and `S.rfind` are the position of `sub` in `S[start:end]`, or -1.
fn find(thread: &mut Thread, text: &[u8], args: Args<'_>, search: Search) -> Result<Value> {
    let (needle, start, end) = args.positional()?;
    let window = Slice::window(start, end, text.len()).map_err(|error| args.blame(error))?;
    let part = &text[window.clone()];
    let found = match search {
        Search::Forward => text::find(part, needle),
        Search::Backward => text::rfind(part, needle),
    };

    // Only what was searched counts, so that a loop which walks through a text stays linear.
    let searched = match (found, search) {
        (Some(at), Search::Forward) => &part[..at + needle.len()],
        (Some(at), Search::Backward) => &part[at..],
        (None, _) => part,
    };
    thread.scan(searched)?;
    Ok(found.map_or(Value::int(-1), |at| Value::from(window.start + at)))
}

/// `S.index` and `S.rindex` are like `S.find` and `S.rfind`, but `sub` must be there.
fn index(thread: &mut Thread, text: &[u8], args: Args<'_>, search: Search) -> Result<Value> {
    let position = find(thread, text, args, search)?;
    if position.as_int() == Some(-1) {
        Err(args.error("substring not found"))
    } else {
        Ok(position)
    }
}

/// `S.count(sub[, start[, end]])` is how often `sub` is in `S[start:end]`, without overlaps.
fn count(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let (needle, start, end): (&[u8], _, _) = args.positional()?;
    let text = &text[Slice::window(start, end, text.len()).map_err(|error| args.blame(error))?];
    thread.scan(text)?;
    Ok(Value::from(match needle {
        [] => text::chars(text).count() + 1,
        [byte] => memchr::memchr_iter(*byte, text).count(),
        _ if needle.len() > text.len() => 0,
        _ => memchr::memmem::find_iter(text, needle).count(),
    }))
}

/// `S.startswith(prefix[, start[, end]])` and `S.endswith` take a string or a tuple of strings.
#[inline(always)]
fn has_affix(
    thread: &mut Thread,
    text: &[u8],
    args: Args<'_>,
    has: fn(&[u8], &[u8]) -> bool,
) -> Result<Value> {
    let (affixes, start, end): (&Value, _, _) = args.positional()?;
    let text = &text[Slice::window(start, end, text.len()).map_err(|error| args.blame(error))?];

    // One string is the common case, and costs no step of its own.
    if let Some(affix) = affixes.as_bytes() {
        thread.scan(affix)?;
        return Ok(has(text, affix).into());
    }

    let affixes = affixes
        .as_tuple()
        .ok_or_else(|| args.blame(affixes.wrong_type("string or tuple of string")))?;
    for (at, affix) in affixes.iter().enumerate() {
        let wrong = || {
            args.error(format_args!(
                "want string, got {}, for element {at}",
                affix.type_name()
            ))
        };
        let affix = affix.as_bytes().ok_or_else(wrong)?;
        thread.step(1 + affix.len() / Meter::BYTES_PER_STEP)?;
        if has(text, affix) {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}

/// `S.strip([characters])`, `S.lstrip` and `S.rstrip` remove those characters, or white space.
fn strip(thread: &mut Thread, mut text: &[u8], args: Args<'_>, ends: Ends) -> Result<Value> {
    // As in starlark-go, an empty string strips white space too.
    let characters: &[u8] = args.single::<Option<_>>()?.unwrap_or_default();
    thread.step(characters.len())?;
    thread.scan(text)?;

    // A search in sorted characters keeps a long list of them from taking quadratic time.
    let mut set: Vec<char> = text::chars(characters).collect();
    set.sort_unstable();
    let unwanted = |c: char| {
        if set.is_empty() {
            c.is_whitespace()
        } else {
            set.binary_search(&c).is_ok()
        }
    };

    if ends != Ends::End {
        text = text::trim_start(text, unwanted);
    }
    if ends != Ends::Start {
        text = text::trim_end(text, unwanted);
    }
    thread.new_str(text)
}

/// `S.removeprefix(prefix)` is `S` without `prefix`, if it starts with that.
fn removeprefix(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    thread.new_str(text.strip_prefix(args.single::<&[u8]>()?).unwrap_or(text))
}

/// `S.removesuffix(suffix)` is `S` without `suffix`, if it ends with that.
fn removesuffix(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    thread.new_str(text.strip_suffix(args.single::<&[u8]>()?).unwrap_or(text))
}

/// `S.join(iterable)` joins strings, with `S` between them.
fn join(thread: &mut Thread, separator: &[u8], args: Args<'_>) -> Result<Value> {
    let mut out = Printer::new(thread);
    for (at, element) in args.single::<Iter>()?.enumerate() {
        let wrong = || {
            args.error(format_args!(
                "in list, want string, got {}",
                element.type_name()
            ))
        };
        thread.step(1)?;
        if at > 0 {
            out.write(separator)?;
        }
        out.write(element.as_bytes().ok_or_else(wrong)?)?;
    }
    out.finish()
}

/// `S.replace(old, new[, count])` replaces each `old`, or the first `count` of them.
fn replace(thread: &mut Thread, mut text: &[u8], args: Args<'_>) -> Result<Value> {
    let (old, new, count): (&[u8], &[u8], Option<i64>) = args.positional()?;
    thread.scan(text)?;
    let mut out = Printer::new(thread);

    // A negative count means no bound.
    let count = count.and_then(|count| u64::try_from(count).ok());
    for done in 0..count.unwrap_or(u64::MAX) {
        // The empty string is found at the start, and then after each character.
        let found = match old {
            [] if done > 0 => text::first_char(text).map(|(_, length)| length),
            _ => text::find(text, old),
        };
        let Some(at) = found else { break };

        thread.step(1)?;
        out.write(&text[..at])?;
        out.write(new)?;
        text = &text[at + old.len()..];
    }
    out.write(text)?;
    out.finish()
}
