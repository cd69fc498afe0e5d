//! `@ytt:regexp`

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::LazyLock;

use dicta_core::{Charge, Dict, Result, secret};
use dicta_starlark::{Args, Builtin, Thread, Value};
use regex::bytes::{Captures, Match, Regex, RegexBuilder};

use super::regexp_subject::Subject;
use super::regexp_syntax::{Translation, translate};
use crate::context::Context;

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["regexp.match" => is_match, "regexp.replace" => replace],
];

/// The cache's ordinary patterns do not count as live memory, so there are few, and each is small.
const MAX_CACHED_PATTERNS: usize = 32;
const ORDINARY_COMPILED_BYTES: usize = 2 << 20;
/// Each repeat of a Unicode class is compiled anew. This has room for `\pL{1000}`.
const MAX_COMPILED_BYTES: usize = 64 << 20;
/// What a pattern may add to that while it searches, for the states that it has met.
const MAX_SEARCH_CACHE_BYTES: usize = 512 << 10;

/// What compiling a pattern costs in steps, besides its length.
const COMPILING_STEPS: usize = 1000;
/// The crate's syntax trees have a node or two for each byte of a pattern.
const COMPILING_BYTES_PER_BYTE: usize = 256;
/// How much of a large pattern is built in the time of a step.
const COMPILED_BYTES_PER_STEP: usize = 64;

/// The patterns that a render has compiled last, since templates use theirs in loops.
#[derive(Default)]
pub(crate) struct RegexCache(RefCell<Dict<String, Rc<Pattern>>>);

struct Pattern {
    regex: Regex,
    /// Each group's name and number.
    names: Vec<(String, usize)>,
    /// Whether a search may read all the rest of the text before it settles on a short match.
    may_read_ahead: bool,
    /// The bound that it was compiled within.
    size: usize,
    _memory: Charge,
}

/// `regexp.match(pattern, text)` looks for the pattern anywhere in the text.
pub(crate) fn is_match(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (pattern, text): (&str, &[u8]) = args.positional()?;
    thread.scan(text)?;
    let pattern = compiled(thread, args, pattern)?;
    let subject = pattern.subject(thread, text)?;
    Ok(pattern.regex.is_match(subject.text.as_bytes()).into())
}

/// `regexp.replace(pattern, text, replacement)` takes a string with `$1` or `${name}` in it, or a
/// function of the matched text.
fn replace(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (pattern, text, replacement): (&str, &[u8], &Value) = args.positional()?;
    if replacement.as_bytes().is_none() && !replacement.is_callable() {
        return Err(args.blame(replacement.wrong_type("string or function")));
    }
    thread.scan(text)?;
    let pattern = compiled(thread, args, pattern)?;
    let subject = pattern.subject(thread, text)?;
    let text = subject.text.as_bytes();

    let mut result = Vec::new();
    let mut copied_to = 0;
    for groups in pattern.regex.captures_iter(text) {
        let whole = groups.get(0).expect("group 0 is the match itself");
        thread.step(1)?;
        if pattern.may_read_ahead {
            thread.scan(&text[whole.end()..])?;
        }
        if is_inside_character(text, whole) {
            continue;
        }
        result.extend_from_slice(subject.between(copied_to, whole.start()));
        copied_to = whole.end();

        if let Some(template) = replacement.as_bytes() {
            // No group is longer than the whole match.
            let references = memchr::memchr_iter(b'$', template).count();
            let most = template.len() + references.saturating_mul(whole.len());
            thread.meter().reserve(result.len() + most)?;
            pattern.expand(&subject, &groups, template, &mut result);
        } else {
            let new = thread.call(replacement, &[Value::str(subject.matched(whole))], &[])?;
            let Some(new) = new.as_bytes() else {
                return Err(args.blame(new.wrong_type("string")));
            };
            thread.meter().reserve(result.len() + new.len())?;
            result.extend_from_slice(new);
        }
    }

    result.extend_from_slice(subject.between(copied_to, text.len()));
    thread.new_str(&result)
}

/// A search of bytes finds an empty match between those of one character, where Go finds none.
fn is_inside_character(text: &[u8], found: Match<'_>) -> bool {
    let is_continuation = |byte: &u8| (0x80..0xC0).contains(byte);
    found.is_empty() && text.get(found.start()).is_some_and(is_continuation)
}

/// Whether more of the pattern follows an endless repetition, as in `.*x|a`. What one at the very
/// end reads becomes part of the match. This errs towards yes: an escaped `*` counts too.
fn may_read_ahead(pattern: &str) -> bool {
    let start = pattern.trim_end_matches(')').trim_end_matches(['*', '+']);
    start.contains(['*', '+']) || start.contains(",}")
}

fn compiled(thread: &Thread, args: Args<'_>, text: &str) -> Result<Rc<Pattern>> {
    let context = Context::of(thread);
    let mut cache = context.state.regexes.0.borrow_mut();
    if let Some(known) = cache.get(text) {
        return Ok(known.clone());
    }

    thread.step(COMPILING_STEPS + text.len())?;
    thread.allocate(text.len() * COMPILING_BYTES_PER_BYTE)?;
    let pattern = Pattern::compile(thread, text)?.map_err(|problem| {
        args.error(format_args!(
            "error parsing regexp `{}`: {problem}",
            secret::text(text)
        ))
    })?;
    let pattern = Rc::new(pattern);

    // The oldest make way, until the new one fits by number and by size.
    let mut size: usize = cache.values().map(|known| known.size).sum();
    while (cache.len() == MAX_CACHED_PATTERNS || size + pattern.size > 2 * MAX_COMPILED_BYTES)
        && let Some((_, oldest)) = cache.pop_first()
    {
        size -= oldest.size;
    }
    cache.insert(text.into(), pattern.clone());
    Ok(pattern)
}

impl Pattern {
    /// The outer error is a limit's, and the inner one the pattern's.
    fn compile(thread: &Thread, text: &str) -> Result<Result<Self, String>> {
        let Translation { pattern, names } = match translate(text) {
            Ok(translation) => translation,
            Err(problem) => return Ok(Err(problem.into())),
        };

        // The crate does not tell what a pattern takes, so it is given more and more until it fits.
        let mut size = ORDINARY_COMPILED_BYTES;
        let mut counted_bytes = 0;
        let regex = loop {
            let built = RegexBuilder::new(&pattern)
                .size_limit(size)
                .dfa_size_limit(MAX_SEARCH_CACHE_BYTES)
                .build();
            match built {
                Ok(regex) => break regex,
                Err(regex::Error::CompiledTooBig(_)) if size < MAX_COMPILED_BYTES => size *= 2,
                Err(error) => {
                    // The rest of the message shows the translation, which the user did not write.
                    let message = error.to_string();
                    let problem = message.rsplit("error: ").next().unwrap_or_default();
                    return Ok(Err(problem.into()));
                }
            }

            // It is compiled once for each direction of a search.
            counted_bytes = 2 * size;
            thread.step(size / COMPILED_BYTES_PER_STEP)?;
            thread.meter().reserve(counted_bytes)?;
            thread.meter().check()?;
        };

        Ok(Ok(Self {
            regex,
            names,
            may_read_ahead: may_read_ahead(text),
            size,
            _memory: Charge::new(counted_bytes),
        }))
    }

    /// Gets `text` ready for a search. A large pattern may be slower by as much as it is larger.
    fn subject<'t>(&self, thread: &Thread, text: &'t [u8]) -> Result<Subject<'t>> {
        for _ in 1..self.size / ORDINARY_COMPILED_BYTES {
            thread.scan(text)?;
        }
        Subject::new(thread, text)
    }

    /// Appends `template`, with each `$1`, `$name` or `${name}` replaced by that group's text.
    fn expand(
        &self,
        subject: &Subject<'_>,
        groups: &Captures<'_>,
        template: &[u8],
        out: &mut Vec<u8>,
    ) {
        let mut rest = template;
        while let Some(sign) = memchr::memchr(b'$', rest) {
            out.extend_from_slice(&rest[..sign]);
            rest = &rest[sign + 1..];

            if let Some((name, after)) = reference(rest) {
                if let Some(group) = self.group(groups, name) {
                    out.extend_from_slice(subject.matched(group));
                }
                rest = after;
            } else {
                // `$$` is one sign, and so is a `$` that starts nothing.
                out.push(b'$');
                rest = rest.strip_prefix(b"$").unwrap_or(rest);
            }
        }
        out.extend_from_slice(rest);
    }

    /// What the group with a number or a name matched, if it took part.
    fn group<'t>(&self, groups: &Captures<'t>, name: &str) -> Option<Match<'t>> {
        // `$01` is a name.
        let has_leading_zero = name.len() > 1 && name.starts_with('0');
        if !has_leading_zero
            && let Ok(number) = name.parse()
            && let Some(group) = groups.get(number)
        {
            return Some(group);
        }

        // Of several groups with one name, the first that took part counts.
        let mut named = self.names.iter().filter(|(other, _)| other == name);
        named.find_map(|(_, number)| groups.get(*number))
    }
}

/// The group's name that `text` starts with, bare or in braces, and what follows it.
fn reference(text: &[u8]) -> Option<(&str, &[u8])> {
    let Some(inside) = text.strip_prefix(b"{") else {
        return leading_name(text);
    };
    let (name, rest) = leading_name(inside)?;
    Some((name, rest.strip_prefix(b"}")?))
}

fn leading_name(text: &[u8]) -> Option<(&str, &[u8])> {
    let valid = text.utf8_chunks().next()?.valid();
    let ends_name = |character: char| !is_in_name(character);
    let name = valid.split(ends_name).next()?;
    (!name.is_empty()).then_some((name, &text[name.len()..]))
}

/// Rust's own classes are wider than Go's: they have `²`, for one.
fn is_in_name(character: char) -> bool {
    static LETTER_OR_DIGIT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"[\pL\p{Nd}]").expect("the pattern is sound"));

    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || character == '_';
    }
    LETTER_OR_DIGIT.is_match(character.encode_utf8(&mut [0; 4]).as_bytes())
}
