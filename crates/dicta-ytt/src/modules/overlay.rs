//! `@ytt:overlay`

use dicta_starlark::{Args, Builtin, Namespace, Result, Thread, Value};

use crate::bridge::{Fragment, to_item_or_documents};
use crate::context::Context;
use crate::overlay::{Matcher, Overlay};
use crate::tree::Node;

const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: [
        "overlay.apply" => apply,
        "overlay.index" => |_, args| Ok(Value::object(Matcher::Index(args.single()?))),
        "overlay.map_key" => |_, args| Ok(Value::object(Matcher::MapKey(Node::text(args.single::<&[u8]>()?)))),
        "overlay.subset" => |_, args| Ok(Value::object(Matcher::Subset(args.single()?))),
        "overlay.and_op" => |_, args| Ok(Value::object(Matcher::And(at_least_one(args)?.to_vec()))),
        "overlay.or_op" => |_, args| Ok(Value::object(Matcher::Or(at_least_one(args)?.to_vec()))),
        "overlay.not_op" => |_, args| Ok(Value::object(Matcher::Not(args.single()?))),
    ],
];

pub(crate) fn module() -> Value {
    Namespace::new("overlay", FUNCTIONS)
        .with("all", Value::object(Matcher::All))
        .into()
}

fn at_least_one(args: Args<'_>) -> Result<&[Value]> {
    Some(args.unnamed())
        .filter(|values| !values.is_empty())
        .ok_or_else(|| args.error("needs at least one argument"))
}

/// `overlay.apply(left, right, ...)` applies each `right` in turn. A fragment on the left is itself changed.
fn apply(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    let items = at_least_one(args)?
        .iter()
        .map(|value| to_item_or_documents(&context.meter, value));
    let mut items = items
        .collect::<Result<Vec<_>>>()
        .map_err(|error| args.blame(error))?
        .into_iter();
    let mut left = items.next().unwrap_or_else(|| Node::Null.into());
    let mut overlay = Overlay::new(thread, "overlay.apply");
    items.try_for_each(|right| overlay.apply(&mut left, right))?;
    Ok(Fragment::linked(&context, left.value))
}
