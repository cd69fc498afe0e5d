//! The names that every program has.

mod convert;
mod reflect;
mod sequence;

use crate::{Builtin, Value};

pub(crate) use convert::parse_int;
pub(crate) use sequence::range_of;

/// Loops over a call of this skip the range value.
pub(crate) static RANGE: Builtin = Builtin {
    name: "range",
    run: sequence::range,
};

static FUNCTIONS: &[Builtin] = builtins![
    "all" => sequence::all,
    "any" => sequence::any,
    "bool" => convert::bool,
    "chr" => convert::chr,
    "dict" => convert::dict,
    "dir" => reflect::dir,
    "enumerate" => sequence::enumerate,
    "fail" => reflect::fail,
    "float" => convert::float,
    "getattr" => reflect::getattr,
    "hasattr" => reflect::hasattr,
    "hash" => reflect::hash,
    "int" => convert::int,
    "len" => sequence::len,
    "list" => convert::list,
    "max" => sequence::max,
    "min" => sequence::min,
    "ord" => convert::ord,
    "print" => reflect::print,
    "repr" => convert::repr,
    "reversed" => sequence::reversed,
    "set" => convert::set,
    "sorted" => sequence::sorted,
    "str" => convert::str,
    "tuple" => convert::tuple,
    "type" => reflect::type_of,
    "zip" => sequence::zip,
];

/// Those that the classic dialect lacks.
static NEWER_FUNCTIONS: &[Builtin] = builtins!["abs" => convert::abs, "bytes" => convert::bytes];

const CONSTANTS: [(&str, Value); 3] = [
    ("None", Value::NONE),
    ("True", Value::bool(true)),
    ("False", Value::bool(false)),
];

fn functions(classic: bool) -> impl Iterator<Item = &'static Builtin> {
    FUNCTIONS
        .iter()
        .chain([&RANGE])
        .chain(if classic { &[] } else { NEWER_FUNCTIONS })
}

/// The value of a universal name.
pub(crate) fn universal(name: &str, classic: bool) -> Option<Value> {
    for (constant, value) in CONSTANTS {
        if constant == name {
            return Some(value);
        }
    }
    functions(classic)
        .find(|function| function.name == name)
        .map(Value::builtin)
}

pub(crate) fn universal_names(classic: bool) -> impl Iterator<Item = &'static str> {
    CONSTANTS
        .into_iter()
        .map(|(name, _)| name)
        .chain(functions(classic).map(|function| function.name))
}
