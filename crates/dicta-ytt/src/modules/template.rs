//! `@ytt:template`

use dicta_starlark::{Args, Builtin, Result, Thread, Value};

use crate::bridge::{Spliced, to_item_or_documents};
use crate::context::Context;

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["template.replace" => replace],
];

/// `template.replace(value)` puts the items of `value` in the place of the current item.
fn replace(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    let items = to_item_or_documents(&context.meter, args.single()?);
    let spliced = items.and_then(|items| context.build(|builder| builder.splice(&context, items)));
    spliced.map_err(|error| match error.location {
        Some(_) => error.note_at(thread.location(), "the item is put there by this"),
        None => args.blame(error),
    })?;
    Ok(Value::object(Spliced))
}
