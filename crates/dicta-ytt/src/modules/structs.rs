//! `@ytt:struct` and `@ytt:module`

use dicta_core::Result;
use dicta_starlark::{self as starlark, Args, Builtin, Key, Namespace, Thread, Value, builtins};

use crate::bridge::{Record, plain_copy, to_node, to_plain_value};
use crate::context::Context;
use crate::tree::Origin;

pub(super) const STRUCT: &[Builtin] = functions![
    ignoring_named: [
        "struct.bind" => bind,
        "struct.encode" => encode,
        "struct.decode" => decode,
    ],
    taking_named: [
        "struct.make" => make,
        "struct.make_and_bind" => make_and_bind,
    ],
];

pub(super) const MODULE: &[Builtin] = builtins!["module.make" => make_module];

/// `struct.make(name=value, ...)`
fn make(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    args.without_named().positional::<()>()?;
    record(thread, args, Value::clone)
}

/// `struct.make_and_bind(receiver, name=value, ...)` gives each function `receiver` as its first
/// argument.
fn make_and_bind(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let receiver: &Value = args.without_named().single()?;
    // The receiver stays changeable.
    Context::of(thread).note_effect();

    record(thread, args, |value| {
        if value.is_callable() {
            bound(value.clone(), vec![receiver.clone()])
        } else {
            value.clone()
        }
    })
}

/// A struct with a `field` for each named argument.
fn record(thread: &Thread, args: Args<'_>, field: impl Fn(&Value) -> Value) -> Result<Value> {
    let mut fields = starlark::Map::with_capacity(args.named().len());
    for (name, value) in args.named() {
        // A struct shields what it holds from freezing.
        if may_change(value) {
            Context::of(thread).note_effect();
        }
        fields.insert(Key::new(name)?, field(value))?;
    }
    Ok(Record::of(fields))
}

/// False only if neither the value nor anything that it holds can be changed.
fn may_change(value: &Value) -> bool {
    if let Some(function) = value.as_function() {
        return function.holds_values();
    }
    let is_collection = value.length().is_some() && value.as_bytes().is_none();
    is_collection || value.as_object().is_some()
}

/// `struct.bind(function, argument, ...)` gives a function that has its first arguments already.
fn bind(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let [function, first @ ..] = args.unnamed() else {
        return Err(args.error("needs a function"));
    };
    if first.is_empty() {
        return Err(args.error("needs an argument to bind"));
    }

    // The bound arguments stay changeable.
    Context::of(thread).note_effect();
    Ok(bound(function.clone(), first.to_vec()))
}

fn bound(function: Value, first: Vec<Value>) -> Value {
    Value::object(Bound { function, first })
}

/// A function with its `first` arguments.
struct Bound {
    function: Value,
    first: Vec<Value>,
}

impl starlark::Object for Bound {
    fn type_name(&self) -> &str {
        "builtin_function_or_method"
    }

    fn repr(&self, out: &mut starlark::Printer<'_>) -> Result<()> {
        write!(out, "<built-in function struct.bind_result>")
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(&self, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
        // The values of named arguments follow the positional ones.
        let mut values = [&self.first, args.unnamed()].concat();
        let mut names = Vec::new();
        for (name, value) in args.named() {
            names.push(name.clone());
            values.push(value.clone());
        }

        let args = Args::new("struct.bind_result", &values, &names);
        thread.call_with(&self.function, args)
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.function);
        self.first.iter().for_each(visit);
    }

    /// As in ytt, a receiver stays changeable.
    fn freeze(&self, _: &mut dyn FnMut(&Value)) {}
}

/// `struct.encode(value)` turns each dict into a struct.
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    // The lists in the result stay changeable.
    context.note_effect();

    let blame = |error| args.blame(error);
    let node = to_node(&context.meter, args.single()?).map_err(blame)?;
    let plain = plain_copy(&context, &node, Origin::NONE).map_err(blame)?;
    Record::over(&context.meter, &plain)
}

/// `struct.decode(value)` turns each struct into a dict.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let meter = thread.meter();
    to_node(meter, args.single()?)
        .and_then(|node| to_plain_value(meter, &node))
        .map_err(|error| args.blame(error))
}

/// `module.make(name, member=value, ...)`
fn make_module(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let name: &str = args.without_named().single()?;

    let mut module = Namespace::new(name.to_owned(), &[]);
    for (name, value) in args.named() {
        if let Some(name) = name.as_str() {
            module = module.with(name, value.clone());
        }
    }
    Ok(module.into())
}
