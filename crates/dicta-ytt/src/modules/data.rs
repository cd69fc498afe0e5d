//! `@ytt:data`

use dicta_core::Result;
use dicta_starlark::{Args, Namespace, Thread, Value};

use crate::bridge::Record;
use crate::context::Context;
use crate::library::Place;
use crate::tree::Node;

/// The module for one run of the file at `place`.
pub(super) fn module(context: &Context, place: &Place) -> Result<Value> {
    let values = place.scope.plain_values(context)?;
    // Freezing does not reach the lists in a struct.
    if values.has_list {
        context.note_effect();
    }

    let values = match &values.tree {
        Node::Map(map) if map.is_empty() => Record::without_data_values(),
        tree => Record::over(&context.meter, tree)?,
    };

    let at_place = |name, run: fn(&Place, &mut Thread, Args<'_>) -> Result<Value>| {
        let place = place.clone();
        Value::function(name, move |thread, args| {
            run(&place, thread, args.without_named())
        })
    };
    let module = Namespace::new("data", &[])
        .with("list", at_place("data.list", list))
        .with("read", at_place("data.read", read))
        .with("values", values);
    Ok(module.into())
}

/// `data.list([directory])` gives the paths of the input files in a directory, from there.
fn list(place: &Place, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let path = args.single::<Option<&str>>()?.unwrap_or_default();
    let workspace = &Context::of(thread).workspace;
    let directory = match place.resolve(path) {
        (start, "") => start,
        (start, rest) => workspace
            .find_directory(start, rest)
            .map_err(|error| args.blame(error))?,
    };

    let files = workspace.files_under(directory);
    thread.allocate_items(files.len())?;

    // As in ytt, a leading `/` in the question is repeated in each answer.
    let prefix = if path.starts_with('/') { "/" } else { "" };
    let path_of = |id| Value::from(format!("{prefix}{}", workspace.path_from(directory, id)));
    Ok(Value::list(files.into_iter().map(path_of).collect()))
}

/// `data.read(path)` gives the bytes of an input file.
fn read(place: &Place, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (directory, path) = place.resolve(args.single()?);
    let workspace = &Context::of(thread).workspace;
    let id = workspace
        .find_file(directory, path)
        .map_err(|error| args.blame(error))?;
    thread.new_str(&workspace.file(id).bytes()?)
}
