//! A CIF model as a module of its constants and functions.

use std::sync::Arc;

use dicta_cif::Model;
use dicta_core::{Files, Result, Source};
use dicta_starlark::{Args, ForeignModule, Thread, Value};

use super::crossing::{in_frame, returned};

pub(super) fn load(
    thread: &Thread,
    source: &Arc<Source>,
    files: &dyn Files,
) -> Result<ForeignModule> {
    let meter = thread.meter();
    let model = Model::check(source, files, meter).map_err(|error| in_frame("<model>", error))?;
    let model = Arc::new(model);

    let mut members = Vec::new();
    for name in model.constants() {
        let data = model.constant(&name, meter);
        match data.and_then(|data| Value::from_data(&data)) {
            Ok(value) => members.push((name, value)),
            Err(error) if error.limit.is_some() => return Err(error),
            // A constant with no form in Starlark must not keep the others from being loaded.
            Err(_) => {}
        }
    }
    for name in model.functions() {
        members.push((name.clone(), function(model.clone(), name)));
    }

    Ok(ForeignModule {
        globals: members.into_iter().collect(),
        has_state: false,
    })
}

/// The model's function `name`, which takes its arguments by position.
fn function(model: Arc<Model>, name: String) -> Value {
    let shown_name = name.clone();
    let call = move |thread: &mut Thread, args: Args<'_>| {
        let given = args.variadic()?;
        let arguments = thread
            .all_to_data(given)
            .map_err(|error| args.blame(error))?;
        returned(&name, model.call(&name, &arguments, thread.meter()))
    };
    Value::shared_function(shown_name, Arc::new(call))
}
