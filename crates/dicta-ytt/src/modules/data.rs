//! `@ytt:data`

use dicta_starlark::{Args, Namespace, Result, Thread, Value};

use crate::bridge::Record;
use crate::context::Context;
use crate::library::Place;

pub(crate) fn module(context: &Context, place: &Place) -> Result<Value> {
    let (values, can_change) = place.values(context)?;
    if can_change {
        context.note_effect();
    }
    let here = |name, run: fn(&Place, &mut Thread, Args<'_>) -> Result<Value>| {
        let place = place.clone();
        Value::function(name, move |thread, args| {
            run(&place, thread, args.without_named())
        })
    };
    let module = Namespace::new("data", &[])
        .with("list", here("data.list", list))
        .with("read", here("data.read", read));
    Ok(module.with("values", Record::over(&values)).into())
}

/// `data.list([folder])` gives the paths of the input files in a folder, from that folder.
fn list(place: &Place, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let path = args.single::<Option<&str>>()?.unwrap_or_default();
    let workspace = &Context::of(thread).workspace;
    let folder = match place.resolve(path) {
        (folder, "") => folder,
        (folder, rest) => workspace
            .find_folder(folder, rest)
            .map_err(|error| args.blame(error))?,
    };
    let (files, root) = (
        workspace.files_under(folder),
        if path.starts_with('/') { "/" } else { "" },
    );
    thread.allocate_items(files.len())?;
    Ok(Value::list(
        files
            .into_iter()
            .map(|id| format!("{root}{}", workspace.path_from(folder, id)).into())
            .collect(),
    ))
}

/// `data.read(path)` gives the bytes of an input file.
fn read(place: &Place, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (folder, path) = place.resolve(args.single()?);
    let workspace = &Context::of(thread).workspace;
    let id = workspace
        .find_file(folder, path)
        .map_err(|error| args.blame(error))?;
    thread.new_str(&workspace.file(id).bytes()?)
}
