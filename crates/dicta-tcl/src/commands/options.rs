//! Options and keywords, which may be shortened to any start that is not ambiguous.

use crate::exception::{error, lookup_error};
use crate::{Result, Value};

/// `a`, `a or b`, or `a, b, or c`.
pub(crate) fn alternatives<S: AsRef<str>>(names: &[S]) -> String {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match &names[..] {
        [most @ .., last] if most.len() > 1 => format!("{}, or {last}", most.join(", ")),
        _ => names.join(" or "),
    }
}

/// The one of `names` that `word` is, or is the start of. `noun` says what they are.
pub(crate) fn choose(word: &Value, noun: &str, names: &[&'static str]) -> Result<&'static str> {
    // A whole name wins even if it starts another, as `-line` starts `-linestop`.
    let text = word.text()?;
    if let Some(exact) = names.iter().find(|name| **name == &*text) {
        return Ok(exact);
    }

    let mut fitting = names.iter().filter(|name| name.starts_with(&*text));
    let adjective = match (fitting.next(), fitting.next()) {
        (Some(only), None) if !text.is_empty() => return Ok(only),
        (_, Some(_)) => "ambiguous",
        _ => "bad",
    };

    let choices = alternatives(names);
    let message = format!("{adjective} {noun} \"{text}\": must be {choices}");
    Err(lookup_error(&format!("INDEX {noun}"), &text, message))
}

/// Takes `flag`, which may not be shortened, from the front of `args`. Tells whether it was there.
pub(crate) fn take_flag(args: &mut &[Value], flag: &str) -> bool {
    let is_present = args.first().is_some_and(|first| first.is(flag));
    if is_present {
        *args = &args[1..];
    }
    is_present
}

/// Reads options from the front of some arguments.
pub(crate) struct Options<'a> {
    /// The arguments that have not been read.
    pub rest: &'a [Value],
    names: &'static [&'static str],
}

impl<'a> Options<'a> {
    pub(crate) fn new(args: &'a [Value], names: &'static [&'static str]) -> Self {
        Self { rest: args, names }
    }

    /// The next argument, which must be an option.
    pub(crate) fn next(&mut self) -> Result<Option<&'static str>> {
        self.rest
            .split_off_first()
            .map(|word| choose(word, "option", self.names))
            .transpose()
    }

    /// The next option, until `--` or an argument that does not start with a hyphen.
    pub(crate) fn next_hyphenated(&mut self) -> Result<Option<&'static str>> {
        match self.rest.first() {
            Some(word) if word.text()?.starts_with('-') => {
                Ok(self.next()?.filter(|&option| option != "--"))
            }
            _ => Ok(None),
        }
    }

    /// The argument that goes with `option`.
    pub(crate) fn value_of(&mut self, option: &str) -> Result<&'a Value> {
        let missing = || {
            error(
                "TCL ARGUMENT MISSING",
                format!("\"{option}\" option must be followed by a value"),
            )
        };
        self.rest.split_off_first().ok_or_else(missing)
    }
}

/// Whether `options`, which is one word or none, is `-nocase`.
pub(crate) fn is_nocase(options: &[Value]) -> Result<bool> {
    match options.first() {
        // Tcl wants at least two characters here, though there is no other option.
        Some(word) if word.is("-") => Err(lookup_error(
            "INDEX option",
            "-",
            "bad option \"-\": must be -nocase",
        )),
        Some(word) => choose(word, "option", &["-nocase"]).map(|_| true),
        None => Ok(false),
    }
}
