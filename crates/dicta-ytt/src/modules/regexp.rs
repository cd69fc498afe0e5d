//! `@ytt:regexp`

use std::cell::RefCell;
use std::rc::Rc;

use dicta_core::{Dict, Result, secret};
use dicta_starlark::{Args, Builtin, Thread, Value};
use regex::bytes::{Captures, Match, Regex, RegexBuilder};

use super::regexp_syntax::{Translation, translate};
use crate::context::Context;

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["regexp.match" => is_match, "regexp.replace" => replace],
];

/// The cache's patterns do not count as live memory, so there are few, and each is bounded.
const MAX_CACHED_PATTERNS: usize = 32;
const MAX_COMPILED_BYTES: usize = 2 << 20;
/// What a pattern may add to that while it searches, for the states that it has met.
const MAX_SEARCH_CACHE_BYTES: usize = 512 << 10;

/// What compiling a pattern costs in steps, besides its length.
const COMPILING_STEPS: usize = 1000;
/// The crate's syntax trees have a node or two for each byte of a pattern.
const COMPILING_BYTES_PER_BYTE: usize = 256;

/// The patterns that a render has compiled last, since templates use theirs in loops.
#[derive(Default)]
pub(crate) struct RegexCache(RefCell<Dict<String, Rc<Pattern>>>);

struct Pattern {
    regex: Regex,
    /// Each group's name and number.
    names: Vec<(String, usize)>,
    /// Whether a search may read all the rest of the text before it settles on a short match.
    may_read_ahead: bool,
}

/// `regexp.match(pattern, text)` looks for the pattern anywhere in the text.
pub(crate) fn is_match(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (pattern, text): (&str, &[u8]) = args.positional()?;
    thread.scan(text)?;
    Ok(compiled(thread, args, pattern)?.regex.is_match(text).into())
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
        result.extend_from_slice(&text[copied_to..whole.start()]);
        copied_to = whole.end();

        if let Some(template) = replacement.as_bytes() {
            // No group is longer than the whole match.
            let references = memchr::memchr_iter(b'$', template).count();
            let most = template.len() + references.saturating_mul(whole.len());
            thread.meter().reserve(result.len() + most)?;
            pattern.expand(&groups, template, &mut result);
        } else {
            let new = thread.call(replacement, &[Value::str(whole.as_bytes())], &[])?;
            let Some(new) = new.as_bytes() else {
                return Err(args.blame(new.wrong_type("string")));
            };
            thread.meter().reserve(result.len() + new.len())?;
            result.extend_from_slice(new);
        }
    }

    result.extend_from_slice(&text[copied_to..]);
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
    let pattern = Pattern::compile(text).map_err(|problem| {
        args.error(format_args!(
            "error parsing regexp `{}`: {problem}",
            secret::text(text)
        ))
    })?;
    let pattern = Rc::new(pattern);

    if cache.len() == MAX_CACHED_PATTERNS {
        cache.pop_first();
    }
    cache.insert(text.into(), pattern.clone());
    Ok(pattern)
}

impl Pattern {
    fn compile(text: &str) -> Result<Self, String> {
        let Translation { pattern, names } = translate(text)?;
        let built = RegexBuilder::new(&pattern)
            .size_limit(MAX_COMPILED_BYTES)
            .dfa_size_limit(MAX_SEARCH_CACHE_BYTES)
            .build();

        match built {
            Ok(regex) => Ok(Self {
                regex,
                names,
                may_read_ahead: may_read_ahead(text),
            }),
            Err(error) => {
                // The rest of the message shows the translation, which the user did not write.
                let message = error.to_string();
                Err(message.rsplit("error: ").next().unwrap_or_default().into())
            }
        }
    }

    /// Appends `template`, with each `$1`, `$name` or `${name}` replaced by that group's text.
    fn expand(&self, groups: &Captures<'_>, template: &[u8], out: &mut Vec<u8>) {
        let mut rest = template;
        while let Some(sign) = memchr::memchr(b'$', rest) {
            out.extend_from_slice(&rest[..sign]);
            rest = &rest[sign + 1..];

            if let Some((name, after)) = reference(rest) {
                out.extend_from_slice(self.group(groups, name));
                rest = after;
            } else {
                // `$$` is one sign, and so is a `$` that starts nothing.
                out.push(b'$');
                rest = rest.strip_prefix(b"$").unwrap_or(rest);
            }
        }
        out.extend_from_slice(rest);
    }

    /// What the group with a number or a name matched, which is empty if there is none.
    fn group<'t>(&self, groups: &Captures<'t>, name: &str) -> &'t [u8] {
        // `$01` is a name.
        let has_leading_zero = name.len() > 1 && name.starts_with('0');
        if !has_leading_zero
            && let Ok(number) = name.parse()
            && let Some(group) = groups.get(number)
        {
            return group.as_bytes();
        }

        // Of several groups with one name, the first that took part counts.
        let mut named = self.names.iter().filter(|(other, _)| other == name);
        let group = named.find_map(|(_, number)| groups.get(*number));
        group.map_or(b"", |group| group.as_bytes())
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
    let ends_name = |character: char| !character.is_alphanumeric() && character != '_';
    let name = valid.split(ends_name).next()?;
    (!name.is_empty()).then_some((name, &text[name.len()..]))
}
