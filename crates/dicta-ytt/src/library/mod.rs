//! Evaluating a library. The inputs as a whole are one, and so is each folder in a `_ytt_lib`.
//!
//! An evaluation has four phases: schema, data values, templates and overlays.

mod foreign;
mod loader;

use std::rc::Rc;

use dicta_core::Diagnostic;
use dicta_starlark::{Globals, Result, Thread};

use crate::Options;
use crate::context::Context;
use crate::overlay::{Filed, Overlay};
use crate::schema::{Type, declare};
use crate::template::Role;
use crate::tree::{Item, Map, Node};
use crate::validation::validate;
use crate::values::{Layer, merge_schemas, merge_values};
use crate::workspace::{FileId, FolderId, Language};
pub(crate) use foreign::ForeignModules;
use loader::Product;
pub(crate) use loader::{Place, Scope};

/// Layers of schema and of values, from outside a library or on their way to one inside it.
#[derive(Clone, Default)]
pub(crate) struct Layers {
    pub schemas: Vec<Layer>,
    pub values: Vec<Layer>,
}

pub(crate) struct Library {
    context: Rc<Context>,
    folder: FolderId,
    options: Options,
    /// In the order in which they run, each with its role.
    files: Vec<(FileId, Role)>,
    /// What is meant for the libraries inside this one.
    passing: Layers,
}

#[derive(Default)]
pub(crate) struct Evaluation {
    /// In the order of their files.
    pub documents: Vec<Filed>,
    /// The files that had documents before the overlays ran, in order.
    pub yaml_files: Vec<FileId>,
    pub texts: Vec<(FileId, Vec<u8>)>,
    pub modules: Vec<(FileId, Globals)>,
}

impl Library {
    /// Reads the templates, to find those that hold schema or values.
    pub(crate) fn open(thread: &Thread, folder: FolderId, options: Options) -> Result<Self> {
        let context = Context::of(thread);
        let ids = context.workspace.files_under(folder);
        context.meter.step(ids.len() as u64)?;
        context.compile_ahead(&ids, options);
        let with_role = |id| {
            let file = context.workspace.file(id);
            let has_role = file.language() == Language::Yaml && file.is_template();
            Ok((
                id,
                if has_role {
                    context.compiled(id, options)?.role
                } else {
                    Role::default()
                },
            ))
        };
        let files = ids.into_iter().map(with_role).collect::<Result<_>>()?;
        Ok(Self {
            context,
            folder,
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
        let mut layers =
            self.own_layers(thread, |role| role.schema, "@data/values-schema", "schema")?;
        layers.extend(given);
        let (arrived, passing): (Vec<_>, Vec<_>) = layers.into_iter().partition(Layer::has_arrived);
        passing
            .iter()
            .try_for_each(|layer| declare(&self.context, &layer.document).map(drop))?;
        self.passing.schemas = passing;
        merge_schemas(thread, &arrived)
    }

    /// The library's final data values, with `given` over its own.
    pub(crate) fn values(&mut self, thread: &mut Thread, given: Layers) -> Result<Item> {
        let schema = self.schema(thread, given.schemas)?;
        let mut layers = self.own_layers(
            thread,
            |role| role.values,
            "@data/values",
            "data values document",
        )?;
        layers.extend(given.values);
        let (mut arrived, passing): (Vec<_>, Vec<_>) =
            layers.into_iter().partition(Layer::has_arrived);
        arrived.sort_by_key(|layer| layer.is_late);
        self.passing.values = passing;
        let values = merge_values(thread, schema.as_ref(), &arrived)?;
        if !self.options.skip_validation {
            validate(thread, &values, &schema.unwrap_or_else(Type::any))?;
        }
        Ok(values)
    }

    /// The documents that have `annotation`, from the files that have the role, in the files' order.
    fn own_layers(
        &self,
        thread: &mut Thread,
        has_role: fn(Role) -> bool,
        annotation: &str,
        agent: &'static str,
    ) -> Result<Vec<Layer>> {
        let context = &self.context;
        let mut files: Vec<_> = self
            .files
            .iter()
            .filter(|(_, role)| has_role(*role))
            .map(|(id, _)| *id)
            .collect();
        files.sort();
        let scope = Scope::new(
            self.options,
            Node::from(Map::default()).into(),
            Layers::default(),
        );
        let mut layers = Vec::new();
        for id in files {
            let Product::Documents(documents) = scope.run(thread, id, self.folder)?.0 else {
                continue;
            };
            for document in documents {
                if context
                    .state
                    .annotations
                    .get(document.annotations)
                    .get(annotation)
                    .is_some()
                {
                    layers.push(Layer::new(context, document, agent)?);
                } else if !document.is_blank() {
                    return Err(context
                        .error_at(
                            document.origin,
                            format!(
                                "this document lacks `#{annotation}`, which another in its file has"
                            ),
                        )
                        .help("move it to a file of its own"));
                }
            }
        }
        Ok(layers)
    }

    /// Runs the templates with `values`, and then the overlays among them over the rest.
    pub(crate) fn evaluate(self, thread: &mut Thread, values: Item) -> Result<Evaluation> {
        let context = &self.context;
        let scope = Scope::new(self.options, values, self.passing.clone());
        let (mut evaluation, mut overlays) = (Evaluation::default(), Vec::new());
        for &(id, role) in &self.files {
            let file = context.workspace.file(id);
            if file.is_for_output() && !role.schema && !role.values {
                match scope.run(thread, id, self.folder)?.0 {
                    Product::Documents(documents) => {
                        let is_overlay = |document: &Item| {
                            context
                                .state
                                .annotations
                                .get(document.overlay)
                                .get("@overlay/match")
                                .is_some()
                        };
                        for document in documents {
                            if is_overlay(&document) {
                                overlays.push((id.0, document));
                            } else if !document.is_blank() {
                                evaluation.documents.push((id.0, document));
                            }
                        }
                    }
                    Product::Text(text) => evaluation.texts.push((id, text)),
                    Product::Nothing => {
                        return Err(Diagnostic::error(format!(
                            "{} is marked for output, but is Starlark",
                            file.path()
                        )));
                    }
                }
            } else if file.is_module() && file.language() != Language::Data {
                evaluation.modules.extend(
                    scope
                        .module(thread, id, self.folder)?
                        .map(|globals| (id, globals)),
                );
            }
        }
        let unused_values = self
            .passing
            .values
            .iter()
            .filter_map(|layer| layer.unused(context, "data values"));
        let unused_schemas = self
            .passing
            .schemas
            .iter()
            .filter_map(|layer| layer.unused(context, "a schema"));
        Diagnostic::combine(unused_values.chain(unused_schemas)).map_or(Ok(()), Err)?;

        evaluation.documents.sort_by_key(|(file, _)| *file);
        overlays.sort_by_key(|(file, _)| *file);
        let mut files: Vec<u32> = evaluation.documents.iter().map(|(file, _)| *file).collect();
        context.debug(|| {
            format!(
                "applying {} overlays to {} documents",
                overlays.len(),
                files.len()
            )
        });
        evaluation.documents =
            Overlay::new(thread, "overlay").apply_to_files(evaluation.documents, overlays)?;
        files.extend(
            evaluation
                .documents
                .first()
                .map(|(file, _)| *file)
                .filter(|_| files.is_empty()),
        );
        files.dedup();
        evaluation.yaml_files = files.into_iter().map(FileId).collect();
        Ok(evaluation)
    }
}
