//! The `@ytt:` modules.
//!
//! To add a function, write it in its module's file, and give it a row in that file's table and a
//! case in `tests/it/cases/modules.txt`. It must:
//!
//! - count its work and check its memory first, with `thread.step`, `scan` and `allocate`;
//! - call [`Context::note_effect`] if it prints, or makes a value that can still change once it is
//!   frozen. One run of a `.star` or `.lib.yml` file serves every `load` of it unless an effect was
//!   noted meanwhile, so without that call, templates would see each other's changes.

/// A table of functions. As in ytt, most pass over named arguments that they do not know.
macro_rules! functions {
    (
        ignoring_named: [$($name:literal => $run:expr),* $(,)?]
        $(, taking_named: [$($with_named:literal => $run_named:expr),* $(,)?])? $(,)?
    ) => {
        dicta_starlark::builtins![
            $($name => |thread, args| super::without_named($run, thread, args),)*
            $($($with_named => $run_named,)*)?
        ]
    };
}

mod assert;
mod data;
mod encodings;
mod ip;
mod json;
mod library;
mod overlay;
mod percent;
mod regexp;
mod regexp_subject;
mod regexp_syntax;
mod structs;
mod template;
mod toml;
mod toml_writer;
mod url;
mod url_syntax;
mod version;
mod yaml;

use dicta_core::{Result, did_you_mean};
use dicta_starlark::{
    self as starlark, Args, Builtin, Environment, Namespace, StandardModules, Thread, Value, error,
};

use crate::context::Context;
use crate::library::Place;
pub(crate) use regexp::{RegexCache, is_match};

/// ytt's bound on the `indent=` of an encoder.
const MAX_INDENT_SPACES: usize = 8;

/// The modules that are only functions, and the same in every file.
const PLAIN: [(&str, &[Builtin]); 14] = [
    ("assert", assert::FUNCTIONS),
    ("base64", encodings::BASE64),
    ("ip", ip::FUNCTIONS),
    ("json", json::FUNCTIONS),
    ("md5", encodings::MD5),
    ("module", structs::MODULE),
    ("regexp", regexp::FUNCTIONS),
    ("sha256", encodings::SHA256),
    ("struct", structs::STRUCT),
    ("template", template::FUNCTIONS),
    ("toml", toml::FUNCTIONS),
    ("url", url::FUNCTIONS),
    ("version", version::FUNCTIONS),
    ("yaml", yaml::FUNCTIONS),
];

/// The modules that [`find`] makes in a way of their own.
const SPECIAL: [&str; 4] = ["data", "library", "math", "overlay"];

/// The module `@ytt:name`, as a file at `place` sees it.
pub(crate) fn find(context: &Context, name: &str, place: &Place) -> Result<Value> {
    match known_name(name)? {
        "data" => data::module(context, place),
        "library" => Ok(library::module(place)),
        name => Ok(shared_module(name).expect("each name has a module")),
    }
}

/// The name of every module, without its `@ytt:`.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    PLAIN.iter().map(|(name, _)| *name).chain(SPECIAL)
}

/// A module that is the same in every file.
fn shared_module(name: &str) -> Option<Value> {
    match name {
        "math" => StandardModules.predeclared(name),
        "overlay" => Some(overlay::module()),
        _ => plain_module(name),
    }
}

fn plain_module(wanted: &str) -> Option<Value> {
    let (name, functions) = PLAIN.iter().find(|(name, _)| *name == wanted)?;
    Some(Namespace::new(*name, functions).into())
}

/// `name`, if there is a module `@ytt:name`.
pub(crate) fn known_name(name: &str) -> Result<&'static str> {
    names().find(|known| *known == name).ok_or_else(|| {
        error!("there is no module `@ytt:{name}`").maybe_help(did_you_mean(name, names()))
    })
}

/// What can follow a dot after the module `name`, in any file.
pub(crate) fn members(thread: &Thread, name: &str) -> Vec<String> {
    let module = match name {
        "data" => return ["list", "read", "values"].map(String::from).into(),
        "library" => return vec!["get".into()],
        _ => shared_module(name),
    };
    module.map_or(Vec::new(), |module| thread.attr_names(&module))
}

/// It takes a function pointer, so that the closures in a table need no types.
#[inline]
fn without_named(
    run: fn(&mut Thread, Args<'_>) -> Result<Value>,
    thread: &mut Thread,
    args: Args<'_>,
) -> Result<Value> {
    run(thread, args.without_named())
}

/// A field for a method without arguments that always gives `value`.
fn constant_method(name: &'static str, value: Value) -> (&'static str, Value) {
    let method = Value::function(name, move |_, args| {
        args.positional::<()>()?;
        Ok(value.clone())
    });
    (name, method)
}

/// The `indent=` of an encoder, which is 0 if it is not given.
fn checked_indent(args: Args<'_>, indent: Option<i64>) -> Result<usize> {
    match usize::try_from(indent.unwrap_or(0)) {
        Ok(indent) if indent <= MAX_INDENT_SPACES => Ok(indent),
        _ => Err(args.error(format_args!(
            "indent value must be between 0 and {MAX_INDENT_SPACES}"
        ))),
    }
}

/// A decoded map, whose keys ytt sorts. Of two entries with one key, the later counts.
fn sorted_dict(mut entries: Vec<(impl AsRef<str>, Value)>) -> Value {
    entries.sort_by(|(a, _), (b, _)| a.as_ref().cmp(b.as_ref()));

    let mut dict = starlark::Map::with_capacity(entries.len());
    for (key, value) in entries {
        dict.insert_str(key.as_ref(), value);
    }
    Value::dict(dict)
}
