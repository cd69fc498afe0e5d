//! `@ytt:regexp`

use std::cell::RefCell;
use std::rc::Rc;

use dicta_core::Dict;
use dicta_starlark::{Args, Builtin, Result, Thread, Value, builtins};
use regex::bytes::{Regex, RegexBuilder};

use super::regexp_syntax::translate;
use crate::context::Context;

pub const FUNCTIONS: &[Builtin] = builtins!["regexp.match" => is_match, "regexp.replace" => replace];

/// The cache's patterns do not count as live memory, so there are few, and each is bounded.
const MOST_CACHED: usize = 32;
const MOST_BYTES: usize = 2 << 20;
/// What compiling a pattern costs in steps, besides its length.
const COMPILING_STEPS: usize = 1000;

#[derive(Default)]
pub struct RegexCache(RefCell<Dict<String, Rc<Regex>>>);

fn compiled(thread: &Thread, args: Args<'_>, pattern: &str) -> Result<Rc<Regex>> {
    let context = Context::of(thread);
    let mut cache = context.state.regexes.0.borrow_mut();
    if let Some(known) = cache.get(pattern) {
        return Ok(known.clone());
    }
    thread.step(COMPILING_STEPS + pattern.len())?;
    thread.allocate(pattern.len() * 256)?;
    let invalid = |problem: &str| args.error(format_args!("error parsing regexp `{pattern}`: {problem}"));
    let built = RegexBuilder::new(&translate(pattern).map_err(invalid)?)
        .size_limit(MOST_BYTES)
        .dfa_size_limit(MOST_BYTES / 4)
        .build();
    // The rest of the crate's message shows the translated pattern, which the user did not write.
    let regex = Rc::new(
        built.map_err(|error| invalid(error.to_string().rsplit("error: ").next().unwrap_or_default()))?,
    );
    if cache.len() == MOST_CACHED {
        cache.pop_first();
    }
    cache.insert(pattern.into(), regex.clone());
    Ok(regex)
}

/// `regexp.match(pattern, text)` looks for the pattern anywhere in the text.
fn is_match(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (pattern, text): (&str, &[u8]) = args.positional()?;
    thread.scan(text)?;
    Ok(compiled(thread, args, pattern)?.is_match(text).into())
}

/// `regexp.replace(pattern, text, replacement)` takes a string with `$1` or `${name}` in it, or a
/// function of the matched text.
fn replace(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (pattern, text, replacement): (&str, &[u8], &Value) = args.positional()?;
    if replacement.as_bytes().is_none() && !replacement.is_callable() {
        return Err(args.blame(replacement.wrong_type("string or function")));
    }
    thread.scan(text)?;
    let (regex, mut result, mut copied) = (compiled(thread, args, pattern)?, Vec::new(), 0);
    let splits_character = |at: usize| text.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    for groups in regex.captures_iter(text) {
        let Some(whole) =
            groups.get(0).filter(|whole| !(whole.is_empty() && splits_character(whole.start())))
        else {
            continue;
        };
        result.extend_from_slice(&text[copied..whole.start()]);
        copied = whole.end();
        thread.step(1)?;
        if let Some(template) = replacement.as_bytes() {
            let references = memchr::memchr_iter(b'$', template).count();
            thread.meter().reserve(result.len() + template.len() + references.saturating_mul(whole.len()))?;
            groups.expand(template, &mut result);
        } else {
            let new = thread.call(replacement, &[Value::str(whole.as_bytes())], &[])?;
            let new = new.as_bytes().ok_or_else(|| args.blame(new.wrong_type("string")))?;
            thread.meter().reserve(result.len() + new.len())?;
            result.extend_from_slice(new);
        }
    }
    result.extend_from_slice(&text[copied..]);
    thread.new_str(&result)
}
