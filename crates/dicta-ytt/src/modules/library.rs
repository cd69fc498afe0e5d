//! `@ytt:library`

use std::sync::Arc;

use dicta_core::did_you_mean;
use dicta_starlark::{Args, Method, Namespace, Object, Printer, Result, Thread, Value, methods};

use crate::Options;
use crate::bridge::{Fragment, Record, plain_copy, to_item};
use crate::context::Context;
use crate::explain::{Recorder, inherit_origins};
use crate::library::{Evaluation, Layers, Library, Place};
use crate::schema::declare;
use crate::tree::{Item, Node, Origin};
use crate::values::{Layer, LibraryName, mark_for_plain_merge};
use crate::workspace::FolderId;

pub(crate) fn module(place: &Place) -> Value {
    let place = place.clone();
    Namespace::new("library", &[])
        .with(
            "get",
            Value::function("library.get", move |thread, args| get(&place, thread, args)),
        )
        .into()
}

/// A private library, with the values and schemas that it would be evaluated with.
#[derive(Clone)]
struct Instance {
    name: LibraryName,
    folder: FolderId,
    options: Options,
    /// Those of its caller that pass to any library, then those that code gave it.
    layers: Layers,
}

/// `library.get(name, alias="", ...)` evaluates nothing yet.
fn get(place: &Place, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let path: &str = args.without_named().single()?;
    type Flag = Option<bool>;
    let (alias, comments, overrides, strict, skips): (Option<&str>, Flag, Flag, Flag, Flag) =
        args.only_named().bind([
            "alias",
            "ignore_unknown_comments",
            "implicit_map_key_overrides",
            "strict",
            "dangerous_data_values_disable_validation",
        ])?;
    if let Some(bare) = path.strip_prefix('@') {
        return Err(args
            .error("a library's name has no `@` here")
            .help(format!("write `library.get(\"{bare}\")`")));
    }
    let inherited = place.scope.options;
    Ok(Value::object(Instance {
        name: LibraryName {
            path: path.into(),
            alias: alias.unwrap_or_default().into(),
        },
        folder: Context::of(thread)
            .workspace
            .find_library(place.folder, path)
            .map_err(|error| args.blame(error))?,
        options: Options {
            ignore_unknown_comments: comments.unwrap_or(inherited.ignore_unknown_comments),
            implicit_map_key_overrides: overrides.unwrap_or(inherited.implicit_map_key_overrides),
            strict: strict.unwrap_or(inherited.strict),
            skip_validation: inherited.skip_validation || skips == Some(true),
        },
        layers: place.scope.passing.clone(),
    }))
}

impl Object for Instance {
    fn type_name(&self) -> &str {
        "module"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "<module \"library\">")
    }

    fn methods(&self) -> &'static [Method] {
        methods![
            "data_values" => data_values,
            "eval" => eval,
            "export" => export,
            "with_data_values" => with_data_values,
            "with_data_values_schema" => with_data_values_schema,
        ]
    }
}

impl Instance {
    /// Takes the library as far as its data values, and lets `finish` go on from there.
    fn run<T>(
        &self,
        thread: &mut Thread,
        finish: impl FnOnce(Library, &mut Thread, Item) -> Result<T>,
    ) -> Result<T> {
        let pass = |layers: &[Layer]| {
            layers
                .iter()
                .filter_map(|layer| layer.passed_to(&self.name))
                .collect()
        };
        let given = Layers {
            schemas: pass(&self.layers.schemas),
            values: pass(&self.layers.values),
        };
        let run = || {
            let mut library = Library::open(thread, self.folder, self.options)?;
            let values = library.values(thread, given)?;
            finish(library, thread, values)
        };
        run().map_err(|error| error.note(format!("in the library `{}`", self.name)))
    }

    fn evaluate(&self, thread: &mut Thread) -> Result<Evaluation> {
        self.run(thread, Library::evaluate)
    }
}

/// The first argument as a document that stands where the call does.
fn document_of(thread: &Thread, args: Args<'_>) -> Result<Item> {
    let context = Context::of(thread);
    let mut document = to_item(&context.meter, args.without_named().single()?)
        .map_err(|error| args.blame(error))?;
    document.origin = thread
        .location()
        .map_or(Origin::NONE, |call| context.origin_of(&call));
    document.detach(&context.meter)?;
    inherit_origins(&context, &mut document)?;
    Ok(document)
}

/// `library.with_data_values(values, plain=False)` gives a copy with one more layer of values.
fn with_data_values(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    let (context, mut document) = (Context::of(thread), document_of(thread, args)?);
    if let (Some(true),) = args.only_named().bind(["plain"])? {
        if document.value.any_item(&context.meter, &|item| {
            item.overlay.is_some() || item.annotations.is_some()
        })? {
            return Err(args.error("with `plain=True`, the values cannot have annotations"));
        }
        mark_for_plain_merge(&context, &mut document)?;
    }
    let mut copy = this.clone();
    thread.step(copy.layers.values.len())?;
    copy.layers
        .values
        .push(Layer::new(&context, document, "with_data_values")?);
    Ok(Value::object(copy))
}

/// `library.with_data_values_schema(schema)` gives a copy with one more layer of schema.
fn with_data_values_schema(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    let (context, document) = (Context::of(thread), document_of(thread, args)?);
    declare(&context, &document)?;
    let mut copy = this.clone();
    thread.step(copy.layers.schemas.len())?;
    copy.layers
        .schemas
        .push(Layer::new(&context, document, "with_data_values_schema")?);
    Ok(Value::object(copy))
}

/// `library.eval()` gives the library's documents, after its own overlays.
fn eval(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    args.without_named().positional::<()>()?;
    let context = Context::of(thread);
    let mut documents: Vec<Item> = this
        .evaluate(thread)?
        .documents
        .into_iter()
        .map(|(_, document)| document)
        .collect();
    if context.explaining {
        let agent = format!("the library `{}`", this.name);
        let recorder = Recorder::new(&context, &agent, thread.location());
        documents
            .iter_mut()
            .try_for_each(|document| recorder.returned(document))?;
    }
    Ok(Fragment::linked(
        &context,
        Node::Documents(Arc::new(documents.into())),
    ))
}

/// `library.data_values()` gives the values that the library would see.
fn data_values(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    args.without_named().positional::<()>()?;
    let context = Context::of(thread);
    context.note_effect();
    this.run(thread, |_, _, values| {
        plain_copy(&context, &values.value, values.origin)
    })
    .map(|plain| Record::over(&plain))
}

/// `library.export(name, path="")` gives a global of one of the library's modules.
fn export(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    let name: &str = args.without_named().single()?;
    let (path,): (Option<&str>,) = args.only_named().bind(["path"])?;
    if name.starts_with('_') {
        return Err(args.error(format_args!("`{name}` starts with `_`, so it is private")));
    }
    let (context, modules) = (Context::of(thread), this.evaluate(thread)?.modules);
    let found: Vec<_> = (modules.iter())
        .filter_map(|(id, globals)| {
            Some((
                context.workspace.path_from(this.folder, *id),
                globals.get(name)?,
            ))
        })
        .filter(|(file, _)| path.is_none_or(|path| path.is_empty() || path == *file))
        .collect();
    match &found[..] {
        [(_, value)] => Ok((*value).clone()),
        [] => {
            let names = modules
                .iter()
                .flat_map(|(_, globals)| globals.iter().map(|(name, _)| name));
            Err(args
                .error(format_args!(
                    "the library `{}` does not define `{name}`",
                    this.name
                ))
                .maybe_help(did_you_mean(name, names)))
        }
        several => {
            let files: Vec<_> = several.iter().map(|(file, _)| *file).collect();
            Err(args
                .error(format_args!(
                    "`{name}` is defined in {}",
                    files.join(" and ")
                ))
                .help("choose one with `path=`"))
        }
    }
}
