//! `@ytt:template`

use dicta_core::Result;
use dicta_starlark::{Args, Builtin, Thread, Value};

use crate::bridge::{Spliced, to_item_or_documents};
use crate::context::Context;

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["template.replace" => replace],
];

/// `template.replace(value)` puts the items of `value` in the place of the current item.
fn replace(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    let items =
        to_item_or_documents(&context.meter, args.single()?).map_err(|error| args.blame(error))?;

    match context.build(|builder| builder.splice(&context, items)) {
        Ok(()) => Ok(Value::object(Spliced)),
        // A repeated key is reported where it is written, which may be in another file.
        Err(error) if error.location.is_some() => {
            Err(error.note_at(thread.location(), "the item is put there by this"))
        }
        Err(error) => Err(args.blame(error)),
    }
}
