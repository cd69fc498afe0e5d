//! Running the files of one phase of a library's evaluation.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Dict, Result};
use dicta_starlark::{Globals, Program, Thread};

use super::Layers;
use super::loader::FileEnvironment;
use crate::Options;
use crate::bridge::plain_copy;
use crate::context::Context;
use crate::follow::link_values;
use crate::template::{Body, Builder};
use crate::tree::{Item, Node, Origin};
use crate::workspace::{DirectoryId, FileId, Language};

/// The files of one phase of one evaluation share this.
pub(super) struct Scope {
    inputs: Rc<ScopeInputs>,
    /// Modules whose second run could not be told from their first, by file and root.
    modules: RefCell<Dict<(FileId, DirectoryId), Globals>>,
}

/// The part of a scope that `data` and `library` keep. It holds no module, so it is in no cycle.
pub(crate) struct ScopeInputs {
    pub options: Options,
    /// What is meant for the libraries inside this one.
    pub passing: Layers,
    values: Item,
    /// Made when a file first loads `@ytt:data`.
    plain_values: OnceCell<Result<PlainValues>>,
}

/// The data values as code sees them.
#[derive(Clone)]
pub(crate) struct PlainValues {
    pub tree: Node,
    /// Lists are the one part of them that code can change.
    pub has_list: bool,
}

/// Where a file's code stands.
#[derive(Clone)]
pub(crate) struct Place {
    /// The file's own directory, which relative paths start from.
    pub directory: DirectoryId,
    /// Its library's directory, which `/` stands for.
    pub root: DirectoryId,
    pub scope: Rc<ScopeInputs>,
}

/// What a run of a file adds to the output.
pub(super) enum Product {
    Documents(Vec<Item>),
    Text(Vec<u8>),
    /// It is Starlark.
    Nothing,
}

impl ScopeInputs {
    pub(crate) fn plain_values(&self, context: &Context) -> Result<PlainValues> {
        let convert = || {
            let mut tree = plain_copy(context, &self.values.value, Origin::NONE)?;
            link_values(context, &mut tree, &self.values)?;

            let is_list = |node: &Node| matches!(node, Node::List(_));
            let has_list =
                is_list(&tree) || tree.any_item(&context.meter, &|item| is_list(&item.value))?;
            Ok(PlainValues { tree, has_list })
        };
        self.plain_values.get_or_init(convert).clone()
    }
}

impl Place {
    /// The directory that `path` starts from, and the rest of it.
    pub(crate) fn resolve<'p>(&self, path: &'p str) -> (DirectoryId, &'p str) {
        match path.strip_prefix('/') {
            Some(rest) => (self.root, rest),
            None => (self.directory, path),
        }
    }
}

impl Scope {
    pub(super) fn new(options: Options, values: Item, passing: Layers) -> Self {
        let inputs = ScopeInputs {
            options,
            passing,
            values,
            plain_values: OnceCell::new(),
        };
        Self {
            inputs: Rc::new(inputs),
            modules: RefCell::default(),
        }
    }

    /// Runs a file of the library at `root` for its output.
    pub(super) fn run(
        &self,
        thread: &mut Thread,
        id: FileId,
        root: DirectoryId,
    ) -> Result<Product> {
        let (product, _) = self.run_file(thread, id, root)?;
        Ok(product)
    }

    /// The frozen globals of a module, unless it has no code.
    ///
    /// ytt runs a module again for each `load`, which takes exponential time where modules load one
    /// another. Here one run serves all, unless it called [`Context::note_effect`].
    pub(super) fn module(
        &self,
        thread: &mut Thread,
        id: FileId,
        root: DirectoryId,
    ) -> Result<Option<Globals>> {
        if let Some(known) = self.modules.borrow().get(&(id, root)) {
            return Ok(Some(known.clone()));
        }

        let context = Context::of(thread);
        let effects_before = context.effects();
        let (_, Some(globals)) = self.run_file(thread, id, root)? else {
            return Ok(None);
        };
        globals.freeze();

        if context.effects() == effects_before {
            let mut modules = self.modules.borrow_mut();
            modules.insert((id, root), globals.clone());
        }
        Ok(Some(globals))
    }

    /// A file without code has no globals.
    fn run_file(
        &self,
        thread: &mut Thread,
        id: FileId,
        root: DirectoryId,
    ) -> Result<(Product, Option<Globals>)> {
        let context = Context::of(thread);
        context.debug(|| format!("running {}", context.workspace.file(id).shown_path()));

        let compiled = context.compiled(id, self.inputs.options)?;
        if !compiled.warnings.is_empty() {
            let key = (id, self.inputs.options);
            if context.state.warned.borrow_mut().insert(key, ()).is_none() {
                compiled
                    .warnings
                    .iter()
                    .for_each(|warning| context.warn(warning));
            }
        }

        match &compiled.body {
            Err(error) => Err(error.clone()),
            Ok(Body::Documents(documents)) => {
                thread.allocate(size_of_val(&documents[..]))?;
                Ok((Product::Documents(documents.to_vec()), None))
            }
            Ok(Body::Bytes(bytes)) => {
                thread.allocate(bytes.len())?;
                Ok((Product::Text(bytes.clone()), None))
            }
            Ok(Body::Program(program)) => {
                let (product, globals) = self.run_program(thread, program, id, root)?;
                Ok((product, Some(globals)))
            }
        }
    }

    fn run_program(
        &self,
        thread: &mut Thread,
        program: &Program,
        id: FileId,
        root: DirectoryId,
    ) -> Result<(Product, Globals)> {
        let context = Context::of(thread);
        let state = &context.state;
        let place = Place {
            directory: context.workspace.directory_of(id),
            root,
            scope: self.inputs.clone(),
        };

        let builder = match context.workspace.file(id).language() {
            Language::Yaml => Some(Builder::for_file()),
            Language::Text => Some(Builder::for_text()),
            Language::Starlark | Language::Data => None,
        };
        let has_builder = builder.is_some();
        let builders_before = state.builders.borrow().len();
        if let Some(builder) = builder {
            state.builders.borrow_mut().push(builder);
        }

        state.running.borrow_mut().push(id);
        let result = thread.run(program, &FileEnvironment::new(self, place));
        state.running.borrow_mut().pop();

        // An error leaves the builders of the functions that it passed above the file's own.
        let builder = state.builders.borrow_mut().drain(builders_before..).next();
        let globals = result?;
        match builder {
            Some(builder) if has_builder => Ok((Product::of(builder), globals)),
            _ => Ok((Product::Nothing, globals)),
        }
    }
}

impl Product {
    fn of(builder: Builder) -> Self {
        if let Some(text) = builder.text() {
            return Self::Text(text.to_vec());
        }
        match builder.finish() {
            Node::Documents(list) => Self::Documents(Arc::unwrap_or_clone(list).into_items()),
            _ => Self::Nothing,
        }
    }
}
