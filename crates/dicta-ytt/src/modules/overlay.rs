//! `@ytt:overlay`

use dicta_core::Result;
use dicta_starlark::{Args, Builtin, Namespace, Thread, Value};

use crate::bridge::{Fragment, to_item_or_documents};
use crate::context::Context;
use crate::overlay::{Matcher, Overlay};
use crate::tree::Node;

const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: [
        "overlay.apply" => apply,
        "overlay.index" => |_, args| Ok(Value::object(Matcher::Index(args.single()?))),
        "overlay.map_key" => map_key,
        "overlay.subset" => |_, args| Ok(Value::object(Matcher::Subset(args.single()?))),
        "overlay.and_op" => |_, args| Ok(Value::object(Matcher::And(at_least_one(args)?.into()))),
        "overlay.or_op" => |_, args| Ok(Value::object(Matcher::Or(at_least_one(args)?.into()))),
        "overlay.not_op" => |_, args| Ok(Value::object(Matcher::Not(args.single()?))),
    ],
];

pub(super) fn module() -> Value {
    Namespace::new("overlay", FUNCTIONS)
        .with("all", Value::object(Matcher::All))
        .into()
}

fn at_least_one(args: Args<'_>) -> Result<&[Value]> {
    match args.unnamed() {
        [] => Err(args.error("needs at least one argument")),
        values => Ok(values),
    }
}

/// `overlay.map_key(name)` matches the maps that have the overlay's value at that key.
fn map_key(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let name: &[u8] = args.single()?;
    Ok(Value::object(Matcher::MapKey(Node::text(name))))
}

/// `overlay.apply(left, right, ...)` applies each `right` in turn. A fragment on the left is itself
/// changed.
fn apply(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    let convert =
        |value| to_item_or_documents(&context.meter, value).map_err(|error| args.blame(error));

    // All are converted first, so that a bad argument leaves the left side as it was.
    let values = at_least_one(args)?;
    let mut left = convert(&values[0])?;
    let rights: Vec<_> = values[1..].iter().map(convert).collect::<Result<_>>()?;

    let mut overlay = Overlay::new(thread, "overlay.apply");
    for right in rights {
        overlay.apply(&mut left, right)?;
    }
    Ok(Fragment::linked(&context, left.value))
}
