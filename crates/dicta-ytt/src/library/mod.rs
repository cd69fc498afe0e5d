//! Evaluating a library. The inputs as a whole are one, and so is each directory in a `_ytt_lib`.
//!
//! An evaluation has four phases: schema, data values, templates and overlays.

mod declarations;
mod foreign;
mod loader;
mod scope;

use std::rc::Rc;

use dicta_core::{Charge, Diagnostic, Result};
use dicta_starlark::{Globals, Thread, error};

use crate::Options;
use crate::context::Context;
use crate::overlay::{Filed, Overlay};
use crate::schema::{Type, declare};
use crate::template::Role;
use crate::tree::{Item, Map, Node};
use crate::validation::validate;
use crate::values::{Layer, merge_schemas, merge_values};
use crate::workspace::{DirectoryId, FileId, Language, Workspace};
pub(crate) use declarations::layers_in;
pub(crate) use foreign::ForeignModules;
pub(crate) use loader::{refuse_non_module, split_module};
pub(crate) use scope::Place;
use scope::{Product, Scope};

/// Layers of schema and of values, from outside a library or on their way to one inside it.
#[derive(Clone, Default)]
pub(crate) struct Layers {
    pub schemas: Vec<Layer>,
    pub values: Vec<Layer>,
}

/// What tells schemas from data values while their files are read.
struct LayerKind {
    is_in_file: fn(Role) -> bool,
    annotation: &'static str,
    /// What a value's history calls such a layer.
    agent: &'static str,
}

const SCHEMAS: LayerKind = LayerKind {
    is_in_file: |role| role.schema,
    annotation: "@data/values-schema",
    agent: "schema",
};

const VALUES: LayerKind = LayerKind {
    is_in_file: |role| role.values,
    annotation: "@data/values",
    agent: "data values document",
};

/// One evaluation of a library.
pub(crate) struct Library {
    context: Rc<Context>,
    directory: DirectoryId,
    options: Options,
    /// In the order in which they run, each with its role.
    files: Vec<(FileId, Role)>,
    /// What is meant for the libraries inside this one.
    passing: Layers,
}

/// All that a library's templates and modules give.
#[derive(Default)]
pub(crate) struct Evaluation {
    /// In the order of their files.
    pub documents: Vec<Filed>,
    /// The files that had documents before the overlays ran, in order.
    pub yaml_files: Vec<FileId>,
    pub texts: Vec<(FileId, Vec<u8>)>,
    pub modules: Vec<(FileId, Globals)>,
}

/// Runs the first of the inputs as a module that has no data values, and gives its globals.
pub(crate) fn run_first_file(thread: &mut Thread, options: Options) -> Result<Globals> {
    let no_values = Item::from(Node::from(Map::default()));
    let scope = Scope::new(options, no_values, Layers::default());
    let globals = scope.module(thread, FileId(0), Workspace::ROOT)?;
    Ok(globals.unwrap_or_default())
}

impl Library {
    /// Reads the templates, to find those that hold schema or values.
    pub(crate) fn open(thread: &Thread, directory: DirectoryId, options: Options) -> Result<Self> {
        let context = Context::of(thread);
        let ids = context.workspace.files_under(directory);
        context.meter.step(ids.len() as u64)?;
        context.compile_ahead(&ids, options)?;

        let mut files = Vec::with_capacity(ids.len());
        for id in ids {
            let file = context.workspace.file(id);
            let role = if file.language() == Language::Yaml && file.is_template() {
                context.compiled(id, options)?.role
            } else {
                Role::default()
            };
            files.push((id, role));
        }

        Ok(Self {
            context,
            directory,
            options,
            files,
            passing: Layers::default(),
        })
    }

    /// The library's schema, with `given` over its own.
    pub(crate) fn schema(
        &mut self,
        thread: &mut Thread,
        given: Vec<Layer>,
    ) -> Result<Option<Type>> {
        let mut layers = self.own_layers(thread, &SCHEMAS)?;
        layers.extend(given);
        let (arrived, passing): (Vec<_>, Vec<_>) = layers.into_iter().partition(Layer::has_arrived);

        // As in ytt, a schema must be sound even if its library is never evaluated.
        for layer in &passing {
            declare(&self.context, &layer.document)?;
        }
        self.passing.schemas = passing;

        merge_schemas(thread, &arrived)
    }

    /// The library's final data values, with `given` over its own.
    pub(crate) fn values(&mut self, thread: &mut Thread, given: Layers) -> Result<Item> {
        let schema = self.schema(thread, given.schemas)?;

        let mut layers = self.own_layers(thread, &VALUES)?;
        layers.extend(given.values);
        let (mut arrived, passing): (Vec<_>, Vec<_>) =
            layers.into_iter().partition(Layer::has_arrived);
        self.passing.values = passing;

        // The sort is stable, so it only moves the late layers to the end.
        arrived.sort_by_key(|layer| layer.is_late);
        let values = merge_values(thread, schema.as_ref(), &arrived)?;

        if !self.options.skip_validation {
            // A template can catch the failure of a library, and must still see it.
            let is_forgiven =
                self.context.forgives_invalid_values && self.directory == Workspace::ROOT;
            match validate(thread, &values, &schema.unwrap_or_else(Type::any)) {
                Err(error) if is_forgiven && error.limit.is_none() => self.context.warn_of(error),
                outcome => outcome?,
            }
        }
        Ok(values)
    }

    /// Runs the templates with `values`, and then the overlays among them over the rest.
    pub(crate) fn evaluate(self, thread: &mut Thread, values: Item) -> Result<Evaluation> {
        let (mut evaluation, mut overlays) = self.run_templates(thread, values)?;
        self.refuse_unused_layers()?;

        // Files run directory by directory, but are written in the order in which they were given.
        let mut documents = std::mem::take(&mut evaluation.documents);
        documents.sort_by_key(|(file, _)| *file);
        overlays.sort_by_key(|(file, _)| *file);

        // A file is written even if overlays remove all its documents.
        evaluation.yaml_files = documents.iter().map(|(file, _)| FileId(*file)).collect();
        evaluation.yaml_files.dedup();

        self.context.debug(|| {
            format!(
                "applying {} overlays to {} documents",
                overlays.len(),
                documents.len()
            )
        });
        evaluation.documents =
            Overlay::new(thread, "overlay").apply_to_files(documents, overlays)?;

        // If there was no document, those that overlays added are in the first overlay's file.
        if evaluation.yaml_files.is_empty()
            && let Some((file, _)) = evaluation.documents.first()
        {
            evaluation.yaml_files.push(FileId(*file));
        }
        Ok(evaluation)
    }

    /// The documents that are layers of `kind`, in the order in which their files were given.
    fn own_layers(&self, thread: &mut Thread, kind: &LayerKind) -> Result<Vec<Layer>> {
        let context = &self.context;
        let files = self
            .files
            .iter()
            .filter(|(_, role)| (kind.is_in_file)(*role));
        let mut ids: Vec<FileId> = files.map(|(id, _)| *id).collect();
        ids.sort();

        // These files run before there are any data values.
        let no_values = Item::from(Node::from(Map::default()));
        let scope = Scope::new(self.options, no_values, Layers::default());

        let annotation = kind.annotation;
        let mut layers = Vec::new();
        for id in ids {
            let Product::Documents(documents) = scope.run(thread, id, self.directory)? else {
                continue;
            };
            for document in documents {
                if context
                    .state
                    .annotations
                    .has(document.annotations, annotation)
                {
                    layers.push(Layer::new(context, document, kind.agent)?);
                } else if !document.is_blank() {
                    let message = format!(
                        "this document lacks `#{annotation}`, which another in its file has"
                    );
                    let error = context.error_at(document.origin, message);
                    return Err(error.help("move it to a file of its own"));
                }
            }
        }
        Ok(layers)
    }

    /// Runs each template and module, and sets the overlays apart.
    fn run_templates(&self, thread: &mut Thread, values: Item) -> Result<(Evaluation, Vec<Filed>)> {
        let annotations = &self.context.state.annotations;
        let scope = Scope::new(self.options, values, self.passing.clone());
        let mut evaluation = Evaluation::default();
        let mut overlays = Vec::new();
        // What one file gave must count while the next runs.
        let mut memory = Charge::default();

        for &(id, role) in &self.files {
            let file = self.context.workspace.file(id);
            if file.is_for_output() && !role.schema && !role.values {
                match scope.run(thread, id, self.directory)? {
                    Product::Documents(documents) => {
                        memory.grow(documents.len() * size_of::<Filed>());
                        for document in documents {
                            if annotations.has(document.overlay, "@overlay/match") {
                                overlays.push((id.0, document));
                            } else if !document.is_blank() {
                                evaluation.documents.push((id.0, document));
                            }
                        }
                    }
                    Product::Text(text) => {
                        memory.grow(text.len());
                        evaluation.texts.push((id, text));
                    }
                    Product::Nothing => {
                        return Err(error!(
                            "{} is marked for output, but is Starlark",
                            file.shown_path()
                        ));
                    }
                }
            } else if file.is_module() && file.language() != Language::Data {
                // As in ytt, a module runs even if nothing loads it, for `library.export`.
                if let Some(globals) = scope.module(thread, id, self.directory)? {
                    evaluation.modules.push((id, globals));
                }
            }
        }
        Ok((evaluation, overlays))
    }

    /// Values for a library that no template evaluated mostly have a misspelt name.
    fn refuse_unused_layers(&self) -> Result<()> {
        let mut errors = Vec::new();
        for (layers, what) in [
            (&self.passing.values, "data values"),
            (&self.passing.schemas, "a schema"),
        ] {
            errors.extend(
                layers
                    .iter()
                    .filter_map(|layer| layer.unused(&self.context, what)),
            );
        }

        match Diagnostic::combine(errors) {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }
}
