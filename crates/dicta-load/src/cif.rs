//! A CIF model as a module of its constants and functions.

use std::sync::Arc;

use dicta_cif::Model;
use dicta_core::{Files, Source};
use dicta_starlark::{Args, Globals, Result, Thread, Value};

use crate::call::{in_frame, returned};

pub(crate) fn load(
    thread: &mut Thread,
    source: &Arc<Source>,
    files: &dyn Files,
) -> Result<Globals> {
    let model =
        Model::check(source, files, thread.meter()).map_err(|error| in_frame("<model>", error))?;
    let model = Arc::new(model);
    let mut members = Vec::new();
    for name in model.constants() {
        match model
            .constant(&name, thread.meter())
            .and_then(|data| Value::from_data(&data))
        {
            Ok(value) => members.push((name, value)),
            Err(error) if error.limit.is_some() => return Err(error),
            // A constant with no form in Starlark must not keep the others from being loaded.
            Err(_) => {}
        }
    }
    members.extend(
        model
            .functions()
            .into_iter()
            .map(|name| (name.clone(), function(model.clone(), name))),
    );
    Ok(members.into_iter().collect())
}

fn function(model: Arc<Model>, name: String) -> Value {
    Value::shared_function(
        name.clone(),
        Arc::new(move |thread: &mut Thread, args: Args<'_>| {
            let arguments = thread
                .all_to_data(args.variadic()?)
                .map_err(|error| args.blame(error))?;
            returned(&name, model.call(&name, &arguments, thread.meter()))
        }),
    )
}
