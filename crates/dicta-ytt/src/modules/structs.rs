//! `@ytt:struct` and `@ytt:module`

use dicta_starlark::{
    self as starlark, Args, Builtin, Key, Namespace, Result, Thread, Value, builtins,
};

use crate::bridge::{Record, plain_copy, to_node, to_plain_value};
use crate::context::Context;
use crate::tree::Origin;

pub(crate) const STRUCT: &[Builtin] = functions![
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

pub(crate) const MODULE: &[Builtin] = builtins!["module.make" => make_module];

/// `struct.make(name=value, ...)`
fn make(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    args.without_named().positional::<()>()?;
    record(thread, args, Value::clone)
}

/// `struct.make_and_bind(receiver, name=value, ...)` gives each function `receiver` as its first argument.
fn make_and_bind(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let receiver: &Value = args.without_named().single()?;
    Context::of(thread).note_effect();
    record(thread, args, |value| {
        if value.is_callable() {
            bound(value.clone(), vec![receiver.clone()])
        } else {
            value.clone()
        }
    })
}

fn record(thread: &Thread, args: Args<'_>, field: impl Fn(&Value) -> Value) -> Result<Value> {
    let mut fields = starlark::Map::with_capacity(args.named().len());
    for (name, value) in args.named() {
        // A struct shields what it holds from freezing.
        let holds_state = value.as_function().map_or(
            value.length().is_some() || value.as_object().is_some(),
            |function| function.holds_values(),
        );
        if holds_state && value.as_bytes().is_none() {
            Context::of(thread).note_effect();
        }
        fields.insert(Key::new(name)?, field(value))?;
    }
    Ok(Record::of(fields))
}

/// `struct.bind(function, argument, ...)` gives a function that has its first arguments already.
fn bind(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let [function, first @ ..] = args.unnamed() else {
        return Err(args.error("needs a function"));
    };
    if first.is_empty() {
        return Err(args.error("needs an argument to bind"));
    }
    Context::of(thread).note_effect();
    Ok(bound(function.clone(), first.to_vec()))
}

fn bound(function: Value, first: Vec<Value>) -> Value {
    Value::object(Bound { function, first })
}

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
        let (names, named): (Vec<_>, Vec<_>) = args
            .named()
            .map(|(name, value)| (name.clone(), value.clone()))
            .unzip();
        let values = [&self.first, args.unnamed(), &named].concat();
        thread.call_with(
            &self.function,
            Args::new("struct.bind_result", &values, &names),
        )
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        self.first.iter().chain([&self.function]).for_each(visit);
    }

    /// As in ytt, a receiver stays changeable.
    fn freeze(&self, _: &mut dyn FnMut(&Value)) {}
}

/// `struct.encode(value)` turns each dict into a struct.
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    context.note_effect();
    let plain = to_node(&context.meter, args.single()?)
        .and_then(|node| plain_copy(&context, &node, Origin::NONE));
    plain
        .map(|plain| Record::over(&plain))
        .map_err(|error| args.blame(error))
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
    let members = args
        .named()
        .filter_map(|(name, value)| Some((name.as_str()?, value.clone())));
    Ok(members
        .fold(
            Namespace::new(name.to_owned(), &[]),
            |module, (name, value)| module.with(name, value),
        )
        .into())
}
