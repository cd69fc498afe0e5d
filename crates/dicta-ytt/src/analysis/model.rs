//! All that is known of a project, for the rules and for questions about a position.

use dicta_core::{Dict, Meter, Result, parallel, secret};
use dicta_starlark::{Thread, Value};

use super::code::{Code, Term, TermId};
use super::declared::{Declared, ValueKind};
use super::flow::Flow;
use super::layout::Layout;
use super::shape::Shape;
use super::{LENIENT, reduce, signatures};
use crate::context::Context;
use crate::template::Settings;
use crate::workspace::FileId;
use crate::{Options, ValuesInput, modules};

/// Fewer files are done before a new thread has started.
const FILES_PER_THREAD: usize = 4;

pub(super) struct Model {
    /// In the order of the workspace.
    pub files: Vec<Code>,
    pub layout: Layout,
    pub declared: Declared,
    pub flow: Flow,
    /// The members of each `@ytt:` module.
    module_members: Dict<&'static str, Vec<String>>,
    /// The methods of each built-in type, by the name that a schema has for it.
    pub methods: Dict<&'static str, Vec<String>>,
}

impl Model {
    pub(super) fn new(
        thread: &mut Thread,
        values: Vec<ValuesInput>,
        options: Options,
    ) -> Result<Self> {
        let context = Context::of(thread);
        let files = read_files(&context, options)?;
        let layout = Layout::new(&context, &files)?;
        let declared = Declared::new(thread, &layout, &files, values, options)?;
        let flow = Flow::new(
            &context.meter,
            &context.workspace,
            &files,
            &layout,
            &declared,
        )?;

        let samples = [
            ("string", Value::str("")),
            ("array", Value::list(Vec::new())),
            ("dict", Value::dict(dicta_starlark::Map::new())),
        ];
        Ok(Self {
            files,
            layout,
            declared,
            flow,
            module_members: modules::names()
                .map(|name| (name, modules::members(thread, name)))
                .collect(),
            methods: samples
                .iter()
                .map(|(name, sample)| (*name, thread.attr_names(sample)))
                .collect(),
        })
    }

    /// The files that can run, each with its number.
    pub(super) fn live_files(&self) -> impl Iterator<Item = (usize, &Code)> {
        let files = self.files.iter().enumerate();
        files.filter(|(file, _)| self.layout.owners[*file].is_some())
    }

    /// Every term of those files, after its file and its number.
    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, TermId, &Term)> {
        self.live_files().flat_map(|(file, code)| {
            code.terms
                .iter()
                .enumerate()
                .map(move |(id, term)| (file, id, term))
        })
    }

    pub(super) fn shapes(&self, file: usize, term: TermId) -> &[Shape] {
        &self.flow.terms[file][term]
    }

    /// All the fields and methods that `shape` has, if those are known.
    pub(super) fn members(&self, shape: Shape) -> Option<Vec<&str>> {
        let methods = |name| {
            self.methods
                .get(name)
                .into_iter()
                .flatten()
                .map(String::as_str)
                .collect()
        };
        match shape {
            Shape::Value(value) => match &self.declared.values[value].kind {
                ValueKind::Map(fields) => Some(fields.keys().map(String::as_str).collect()),
                ValueKind::Scalar(name) => Some(methods(*name)),
                ValueKind::Array(_) if self.declared.values[value].is_in_schema => {
                    Some(methods("array"))
                }
                ValueKind::Array(_) | ValueKind::Any => None,
            },
            Shape::Module(name) => Some(
                self.module_members
                    .get(name)?
                    .iter()
                    .map(String::as_str)
                    .collect(),
            ),
            Shape::Library(_) => Some(signatures::library_methods().collect()),
            _ => None,
        }
    }

    /// Whether `shape` is a map of data values.
    pub(super) fn is_map(&self, shape: Shape) -> bool {
        matches!(shape, Shape::Value(value) if matches!(self.declared.values[value].kind, ValueKind::Map(_)))
    }

    /// Whether `shape` is sure to have nothing called `name`.
    pub(super) fn lacks(&self, shape: Shape, name: &str) -> bool {
        if let Shape::Value(value) = shape
            && let ValueKind::Map(fields) = &self.declared.values[value].kind
        {
            return !fields.contains_key(name);
        }
        self.members(shape)
            .is_some_and(|members| !members.contains(&name))
    }
}

fn read_files(context: &Context, options: Options) -> Result<Vec<Code>> {
    let workspace = &context.workspace;
    let mut files = Vec::new();
    for id in (0..workspace.file_count() as u32).map(FileId) {
        let is_private = workspace.possible_libraries(id).is_some();
        let settings = Settings {
            following: false,
            options: if is_private { LENIENT } else { options },
            keep: context.keep,
        };
        files.push((id, workspace.file(id), settings));
    }

    let is_marking = secret::is_marking();
    let read = |meter: &Meter, (id, file, settings)| {
        let _marking = secret::marking(is_marking);
        // Reading a file takes time but no steps.
        meter.check()?;
        reduce::read(meter, file, id, settings)
    };
    parallel::map(&context.meter, files, FILES_PER_THREAD, read)
        .into_iter()
        .collect()
}
