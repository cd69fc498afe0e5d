//! `@ytt:regexp`

use std::cell::RefCell;
use std::rc::Rc;

use dicta_core::Dict;
use dicta_starlark::{Args, Builtin, Result, Thread, Value};
use regex::bytes::{Captures, Regex, RegexBuilder};

use super::regexp_syntax::translate;
use crate::context::Context;

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["regexp.match" => is_match, "regexp.replace" => replace],
];

/// The cache's patterns do not count as live memory, so there are few, and each is bounded.
const MOST_CACHED: usize = 32;
const MOST_BYTES: usize = 2 << 20;
/// What compiling a pattern costs in steps, besides its length.
const COMPILING_STEPS: usize = 1000;

struct Pattern {
    regex: Regex,
    /// Each group's name and number.
    names: Vec<(String, usize)>,
}

impl Pattern {
    /// Appends `template`, with each `$1`, `$name` or `${name}` replaced by what that group matched.
    fn expand(&self, groups: &Captures<'_>, mut template: &[u8], out: &mut Vec<u8>) {
        while let Some(at) = memchr::memchr(b'$', template) {
            out.extend_from_slice(&template[..at]);
            template = &template[at + 1..];
            let Some((name, rest)) = reference(template) else {
                out.push(b'$');
                template = template.strip_prefix(b"$").unwrap_or(template);
                continue;
            };
            let number = name
                .parse()
                .ok()
                .filter(|_| name == "0" || !name.starts_with('0'));
            let named = self
                .names
                .iter()
                .filter(|(other, _)| other == name)
                .map(|(_, number)| *number);
            let group = number
                .into_iter()
                .chain(named)
                .find_map(|number| groups.get(number));
            out.extend_from_slice(group.map_or(&[], |group| group.as_bytes()));
            template = rest;
        }
        out.extend_from_slice(template);
    }
}

/// The group's name that `text` starts with, bare or in braces, and what follows it.
fn reference(text: &[u8]) -> Option<(&str, &[u8])> {
    let (inside, closing): (_, &[u8]) = text
        .strip_prefix(b"{")
        .map_or((text, b""), |inside| (inside, b"}"));
    let valid = inside.utf8_chunks().next()?.valid();
    let name = valid
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .next()
        .filter(|name| !name.is_empty())?;
    Some((name, inside[name.len()..].strip_prefix(closing)?))
}

#[derive(Default)]
pub(crate) struct RegexCache(RefCell<Dict<String, Rc<Pattern>>>);

fn compiled(thread: &Thread, args: Args<'_>, pattern: &str) -> Result<Rc<Pattern>> {
    let context = Context::of(thread);
    let mut cache = context.state.regexes.0.borrow_mut();
    if let Some(known) = cache.get(pattern) {
        return Ok(known.clone());
    }
    thread.step(COMPILING_STEPS + pattern.len())?;
    thread.allocate(pattern.len() * 256)?;
    let invalid =
        |problem: &str| args.error(format_args!("error parsing regexp `{pattern}`: {problem}"));
    let (translated, names) = translate(pattern).map_err(invalid)?;
    let built = RegexBuilder::new(&translated)
        .size_limit(MOST_BYTES)
        .dfa_size_limit(MOST_BYTES / 4)
        .build();
    // The rest of the crate's message shows the translated pattern, which the user did not write.
    let regex = built.map_err(|error| {
        invalid(
            error
                .to_string()
                .rsplit("error: ")
                .next()
                .unwrap_or_default(),
        )
    })?;
    let compiled = Rc::new(Pattern { regex, names });
    if cache.len() == MOST_CACHED {
        cache.pop_first();
    }
    cache.insert(pattern.into(), compiled.clone());
    Ok(compiled)
}

/// `regexp.match(pattern, text)` looks for the pattern anywhere in the text.
fn is_match(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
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
    let (pattern, mut result, mut copied) = (compiled(thread, args, pattern)?, Vec::new(), 0);
    let splits_character = |at: usize| text.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    for groups in pattern.regex.captures_iter(text) {
        let Some(whole) = groups
            .get(0)
            .filter(|whole| !(whole.is_empty() && splits_character(whole.start())))
        else {
            continue;
        };
        result.extend_from_slice(&text[copied..whole.start()]);
        copied = whole.end();
        thread.step(1)?;
        if let Some(template) = replacement.as_bytes() {
            let references = memchr::memchr_iter(b'$', template).count();
            thread
                .meter()
                .reserve(result.len() + template.len() + references.saturating_mul(whole.len()))?;
            pattern.expand(&groups, template, &mut result);
        } else {
            let new = thread.call(replacement, &[Value::str(whole.as_bytes())], &[])?;
            let new = new
                .as_bytes()
                .ok_or_else(|| args.blame(new.wrong_type("string")))?;
            thread.meter().reserve(result.len() + new.len())?;
            result.extend_from_slice(new);
        }
    }
    result.extend_from_slice(&text[copied..]);
    thread.new_str(&result)
}
