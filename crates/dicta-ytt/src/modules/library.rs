//! `@ytt:library`

use std::sync::Arc;

use dicta_core::{Result, secret};
use dicta_starlark::{Args, Method, Namespace, Object, Printer, Thread, Value, methods};

use crate::Options;
use crate::bridge::{Fragment, Record, plain_copy, to_item};
use crate::context::Context;
use crate::explain::{Recorder, inherit_origins};
use crate::library::{Evaluation, Layers, Library, Place};
use crate::schema::declare;
use crate::tree::{Item, List, Node};
use crate::values::{Layer, LibraryName, mark_for_plain_merge};
use crate::workspace::DirectoryId;

pub(super) fn module(place: &Place) -> Value {
    let place = place.clone();
    let get = Value::function("library.get", move |thread, args| get(&place, thread, args));
    Namespace::new("library", &[]).with("get", get).into()
}

/// A private library, with the values and schemas that it would be evaluated with.
#[derive(Clone)]
struct Instance {
    name: LibraryName,
    directory: DirectoryId,
    options: Options,
    /// Those of its caller that pass to any library, then those that code gave it.
    layers: Layers,
}

/// `library.get(name, alias="", ...)` evaluates nothing yet.
fn get(place: &Place, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    type Flag = Option<bool>;

    let path: &str = args.without_named().single()?;
    let (alias, comments, overrides, strict, skips): (Option<&str>, Flag, Flag, Flag, Flag) =
        args.only_named().bind([
            "alias",
            "ignore_unknown_comments",
            "implicit_map_key_overrides",
            "strict",
            "dangerous_data_values_disable_validation",
        ])?;

    // `load` and `@library/ref` do want the `@`, so this slip is common.
    if let Some(bare) = path.strip_prefix('@') {
        return Err(args
            .error("a library's name has no `@` here")
            .help(format!("write `library.get(\"{}\")`", secret::text(bare))));
    }
    let workspace = &Context::of(thread).workspace;
    let directory = workspace
        .find_library(place.directory, path)
        .map_err(|error| args.blame(error))?;

    let inherited = place.scope.options;
    let options = Options {
        ignore_unknown_comments: comments.unwrap_or(inherited.ignore_unknown_comments),
        implicit_map_key_overrides: overrides.unwrap_or(inherited.implicit_map_key_overrides),
        strict: strict.unwrap_or(inherited.strict),
        // Unlike the others, this cannot be switched back.
        skip_validation: inherited.skip_validation || skips == Some(true),
    };

    let name = LibraryName {
        path: path.into(),
        alias: alias.unwrap_or_default().into(),
    };
    Ok(Value::object(Instance {
        name,
        directory,
        options,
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
            let mut library = Library::open(thread, self.directory, self.options)?;
            let values = library.values(thread, given)?;
            finish(library, thread, values)
        };
        run().map_err(|error| error.note(format!("in the library `{}`", secret::name(&self.name))))
    }

    /// A copy to add a layer to. A loop that adds many would otherwise do uncounted work.
    fn copy(&self, thread: &Thread) -> Result<Self> {
        thread.step(self.layers.schemas.len() + self.layers.values.len())?;
        Ok(self.clone())
    }

    fn evaluate(&self, thread: &mut Thread) -> Result<Evaluation> {
        self.run(thread, Library::evaluate)
    }
}

/// The first argument as a document that stands where the call does.
fn document_of(thread: &Thread, args: Args<'_>) -> Result<Item> {
    let context = Context::of(thread);
    let value: &Value = args.without_named().single()?;
    let mut document = to_item(&context.meter, value).map_err(|error| args.blame(error))?;

    // The library is evaluated later, and must not see what happens to a fragment meanwhile.
    document.detach(&context.meter)?;

    if let Some(call) = thread.location() {
        document.origin = context.origin_of(&call);
    }
    inherit_origins(&context, &mut document)?;
    Ok(document)
}

/// `library.with_data_values(values, plain=False)` gives a copy with one more layer of values.
fn with_data_values(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    let mut document = document_of(thread, args)?;

    let (is_plain,): (Option<bool>,) = args.only_named().bind(["plain"])?;
    if is_plain == Some(true) {
        let is_annotated = |item: &Item| item.overlay.is_some() || item.annotations.is_some();
        if document.value.any_item(&context.meter, &is_annotated)? {
            return Err(args.error("with `plain=True`, the values cannot have annotations"));
        }
        mark_for_plain_merge(&context, &mut document)?;
    }

    let mut copy = this.copy(thread)?;
    let layer = Layer::new(&context, document, "with_data_values")?;
    copy.layers.values.push(layer);
    Ok(Value::object(copy))
}

/// `library.with_data_values_schema(schema)` gives a copy with one more layer of schema.
fn with_data_values_schema(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    let context = Context::of(thread);
    let document = document_of(thread, args)?;

    // As in ytt, a schema must be sound even if the library is never evaluated.
    declare(&context, &document)?;

    let mut copy = this.copy(thread)?;
    let layer = Layer::new(&context, document, "with_data_values_schema")?;
    copy.layers.schemas.push(layer);
    Ok(Value::object(copy))
}

/// `library.eval()` gives the library's documents, after its own overlays.
fn eval(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    args.without_named().positional::<()>()?;
    let filed = this.evaluate(thread)?.documents;
    let mut documents: List = filed.into_iter().map(|(_, document)| document).collect();

    let context = Context::of(thread);
    if context.explaining {
        let agent = format!("the library `{}`", this.name);
        let recorder = Recorder::new(&context, &agent, thread.location());
        for document in documents.items_mut() {
            recorder.returned(document)?;
        }
    }
    Ok(Fragment::linked(
        &context,
        Node::Documents(Arc::new(documents)),
    ))
}

/// `library.data_values()` gives the values that the library would see.
fn data_values(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    args.without_named().positional::<()>()?;
    let context = Context::of(thread);
    // The lists in the result stay changeable.
    context.note_effect();

    let plain = this.run(thread, |_, _, values| {
        plain_copy(&context, &values.value, values.origin)
    })?;
    Record::over(&context.meter, &plain)
}

/// `library.export(name, path="")` gives a global of one of the library's modules.
fn export(thread: &mut Thread, this: &Instance, args: Args<'_>) -> Result<Value> {
    let name: &str = args.without_named().single()?;
    let (wanted_path,): (Option<&str>,) = args.only_named().bind(["path"])?;
    let wanted_path = wanted_path.unwrap_or_default();
    if name.starts_with('_') {
        return Err(args.error(format_args!(
            "`{}` starts with `_`, so it is private",
            secret::text(name)
        )));
    }

    let context = Context::of(thread);
    let modules = this.evaluate(thread)?.modules;
    let mut definitions = Vec::new();
    for (id, globals) in &modules {
        let path = context.workspace.path_from(this.directory, *id);
        if let Some(value) = globals.get(name)
            && (wanted_path.is_empty() || wanted_path == path)
        {
            definitions.push((path, value));
        }
    }

    match definitions[..] {
        [(_, value)] => Ok(value.clone()),
        [] => {
            let globals = modules.iter().flat_map(|(_, globals)| globals.iter());
            let suggestion = secret::did_you_mean(name, globals.map(|(name, _)| name));
            let message = format!(
                "the library `{}` does not define `{}`",
                secret::name(&this.name),
                secret::text(name)
            );
            Err(args.error(message).maybe_help(suggestion))
        }
        _ => {
            let paths: Vec<_> = definitions.iter().map(|(path, _)| *path).collect();
            let message = format!(
                "`{}` is defined in {}",
                secret::text(name),
                paths.join(" and ")
            );
            Err(args.error(message).help("choose one with `path=`"))
        }
    }
}
