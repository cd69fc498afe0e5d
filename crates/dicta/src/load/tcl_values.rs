//! Tcl's values in Starlark, and the module `@dicta:tcl`, which reads its lists and dictionaries.

use dicta_core::{Diagnostic, Result};
use dicta_starlark::{Args, Builtin, Globals, Map, Namespace, Thread, Value, builtins};
use dicta_tcl::Value as TclValue;

/// Runs `body`, and charges its work on Tcl values to `thread`.
pub(super) fn metered<T>(
    thread: &Thread,
    body: impl FnOnce() -> dicta_tcl::Result<T>,
) -> Result<T> {
    TclValue::metered(thread.meter(), body).map_err(Diagnostic::from)
}

pub(super) fn text_of(thread: &Thread, value: &TclValue) -> Result<Value> {
    thread.new_str(metered(thread, || value.text())?.as_bytes())
}

/// A Tcl dictionary, with its keys and values as strings.
pub(super) fn dict_of(thread: &Thread, value: &TclValue) -> Result<Value> {
    let entries = metered(thread, || value.entries())?;
    thread.allocate_entries(entries.len())?;

    let mut dict = Map::with_capacity(entries.len());
    for (key, value) in entries {
        let key = text_of(thread, &key)?;
        dict.insert(thread.key(&key)?, text_of(thread, &value)?)?;
    }
    Ok(Value::dict(dict))
}

/// What `@dicta:tcl` gives.
pub(super) fn module() -> Globals {
    const FUNCTIONS: &[Builtin] = builtins!["tcl.dict" => dict, "tcl.list" => list];
    Globals::from_iter([("tcl", Namespace::new("tcl", FUNCTIONS).into())])
}

fn text_argument(thread: &Thread, args: Args<'_>) -> Result<TclValue> {
    let text: &str = args.single()?;
    thread.allocate(text.len())?;
    Ok(TclValue::from(text))
}

/// `tcl.dict(text)` reads a Tcl dictionary. Its keys and values are strings.
fn dict(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    dict_of(thread, &text_argument(thread, args)?).map_err(|error| args.blame(error))
}

/// `tcl.list(text)` reads a Tcl list. Its items are strings.
fn list(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text = text_argument(thread, args)?;
    let items = metered(thread, || text.items()).map_err(|error| args.blame(error))?;
    thread.allocate_items(items.len())?;

    let strings = items.iter().map(|item| text_of(thread, item));
    Ok(Value::list(strings.collect::<Result<_>>()?))
}
