//! The `@ytt:` modules.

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
mod formats;
mod ip;
mod library;
mod overlay;
mod regexp;
mod regexp_syntax;
mod structs;
mod template;
mod toml;
mod url;
mod url_syntax;
mod version;

use dicta_core::did_you_mean;
use dicta_starlark::{
    Args, Builtin, Environment, Namespace, Result, StandardModules, Thread, Value, error,
};

use crate::context::Context;
use crate::library::Place;
pub(crate) use regexp::RegexCache;

/// The modules that are only functions, and the same in every file.
const PLAIN: [(&str, &[Builtin]); 14] = [
    ("assert", assert::FUNCTIONS),
    ("base64", encodings::BASE64),
    ("ip", ip::FUNCTIONS),
    ("json", formats::JSON),
    ("md5", encodings::MD5),
    ("module", structs::MODULE),
    ("regexp", regexp::FUNCTIONS),
    ("sha256", encodings::SHA256),
    ("struct", structs::STRUCT),
    ("template", template::FUNCTIONS),
    ("toml", toml::FUNCTIONS),
    ("url", url::FUNCTIONS),
    ("version", version::FUNCTIONS),
    ("yaml", formats::YAML),
];

/// The module `@ytt:name`, as a file at `place` sees it.
pub(crate) fn find(context: &Context, name: &str, place: &Place) -> Result<Value> {
    let module = match name {
        "data" => Some(data::module(context, place)?),
        "library" => Some(library::module(place)),
        "math" => StandardModules.predeclared(name),
        "overlay" => Some(overlay::module()),
        _ => PLAIN
            .iter()
            .find(|(plain, _)| *plain == name)
            .map(|(name, functions)| Namespace::new(*name, functions).into()),
    };
    module.ok_or_else(|| {
        let names = PLAIN
            .iter()
            .map(|(name, _)| *name)
            .chain(["data", "library", "math", "overlay"]);
        error!("there is no module `@ytt:{name}`").maybe_help(did_you_mean(name, names))
    })
}

#[inline]
fn without_named(
    run: fn(&mut Thread, Args<'_>) -> Result<Value>,
    thread: &mut Thread,
    args: Args<'_>,
) -> Result<Value> {
    run(thread, args.without_named())
}

/// A method without arguments that always gives `value`.
fn constant_method(name: &'static str, value: Value) -> (&'static str, Value) {
    (
        name,
        Value::function(name, move |_, args| {
            args.positional().map(|()| value.clone())
        }),
    )
}
