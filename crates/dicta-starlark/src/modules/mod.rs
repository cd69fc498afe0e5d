//! `json`, `math` and `struct`, which a host may predeclare.

mod json;
mod json_reader;
mod math;

use crate::{Args, Builtin, Result, Struct, Thread, Value};

/// Each name, and what makes its value.
pub(crate) static STANDARD: &[(&str, MakeValue)] = &[
    ("json", json::module),
    ("math", math::module),
    ("struct", || Value::builtin(&STRUCT)),
];

type MakeValue = fn() -> Value;

static STRUCT: Builtin = Builtin {
    name: "struct",
    run: make_struct,
};

/// `struct(**fields)` is a value with those fields, which cannot be assigned to.
fn make_struct(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    if !args.unnamed().is_empty() {
        return Err(args.error("unexpected positional arguments"));
    }
    thread.allocate_entries(args.named().len())?;
    Struct::new(args.named()).map(Value::object)
}
