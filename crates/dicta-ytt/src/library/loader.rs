//! Running one file, and what its `load` statements see.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::Dict;
use dicta_starlark::{Environment, Globals, Load, Result, Thread, Value, error};

use super::Layers;
use crate::Options;
use crate::bridge::plain_copy;
use crate::context::Context;
use crate::modules;
use crate::template::{Body, Builder};
use crate::tree::{Item, Node, Origin};
use crate::workspace::{FileId, FolderId, Language};

/// The files of one phase of one evaluation share this.
pub(crate) struct Scope {
    pub shared: Rc<Shared>,
    /// Modules whose second run could not be told from their first, by file and root.
    modules: RefCell<Dict<(FileId, FolderId), Globals>>,
}

/// The part of a scope that `data` and `library` keep. It holds no module, so it is in no cycle.
pub(crate) struct Shared {
    pub options: Options,
    pub passing: Layers,
    values: Item,
    plain_values: OnceCell<Result<(Node, bool)>>,
}

/// Where a file's code stands.
#[derive(Clone)]
pub(crate) struct Place {
    /// The file's own folder, which relative paths start from.
    pub folder: FolderId,
    /// Its library's folder, which `/` stands for.
    pub root: FolderId,
    pub scope: Rc<Shared>,
}

impl Place {
    /// The folder that `path` starts from, and the rest of it.
    pub(crate) fn resolve<'p>(&self, path: &'p str) -> (FolderId, &'p str) {
        path.strip_prefix('/')
            .map_or((self.folder, path), |rest| (self.root, rest))
    }

    /// The data values as a plain tree, and whether it holds a list, which code could change.
    pub(crate) fn values(&self, context: &Context) -> Result<(Node, bool)> {
        let copy = || {
            let plain = plain_copy(context, &self.scope.values.value, Origin::NONE)?;
            let is_list = |node: &Node| matches!(node, Node::List(_));
            let has_list =
                is_list(&plain) || plain.any_item(&context.meter, &|item| is_list(&item.value))?;
            Ok((plain, has_list))
        };
        self.scope.plain_values.get_or_init(copy).clone()
    }
}

pub(crate) enum Product {
    Documents(Vec<Item>),
    Text(Vec<u8>),
    Nothing,
}

impl Scope {
    pub(crate) fn new(options: Options, values: Item, passing: Layers) -> Self {
        Self {
            shared: Rc::new(Shared {
                options,
                passing,
                values,
                plain_values: OnceCell::new(),
            }),
            modules: RefCell::default(),
        }
    }

    /// Runs a file of the library at `root`. One without code has no globals.
    pub(crate) fn run(
        &self,
        thread: &mut Thread,
        id: FileId,
        root: FolderId,
    ) -> Result<(Product, Option<Globals>)> {
        let context = Context::of(thread);
        let (file, state) = (context.workspace.file(id), &context.state);
        context.debug(|| format!("running {}", file.path()));
        let compiled = context.compiled(id, self.shared.options)?;
        compiled
            .warnings
            .take()
            .iter()
            .for_each(|warning| context.warn(warning));
        let program = match compiled.body.as_ref().map_err(Clone::clone)? {
            Body::Documents(documents) => return Ok((Product::Documents(documents.clone()), None)),
            Body::Bytes(bytes) => return Ok((Product::Text(bytes.clone()), None)),
            Body::Program(program) => program,
        };

        let builder = match file.language() {
            Language::Yaml => Some(Builder::for_file()),
            Language::Text => Some(Builder::for_text()),
            _ => None,
        };
        let (has_builder, depth) = (builder.is_some(), state.builders.borrow().len());
        state.builders.borrow_mut().extend(builder);
        state.running.borrow_mut().push(id);
        let place = Place {
            folder: context.workspace.folder_of(id),
            root,
            scope: self.shared.clone(),
        };
        let globals = thread.run(
            program,
            &FileEnvironment {
                scope: self,
                place,
                data: OnceCell::new(),
            },
        );
        state.running.borrow_mut().pop();
        let builder = state
            .builders
            .borrow_mut()
            .drain(depth..)
            .next()
            .filter(|_| has_builder);

        let globals = globals?;
        let product = match builder {
            None => Product::Nothing,
            Some(builder) => match builder.text() {
                Some(text) => Product::Text(text.to_vec()),
                None => match builder.finish() {
                    Node::Documents(list) => {
                        Product::Documents(Arc::unwrap_or_clone(list).into_items())
                    }
                    _ => Product::Nothing,
                },
            },
        };
        Ok((product, Some(globals)))
    }

    /// The frozen globals of a module. ytt runs it again for each `load`; here it runs again only
    /// if that could show.
    pub(crate) fn module(
        &self,
        thread: &mut Thread,
        id: FileId,
        root: FolderId,
    ) -> Result<Option<Globals>> {
        if let Some(known) = self.modules.borrow().get(&(id, root)) {
            return Ok(Some(known.clone()));
        }
        let context = Context::of(thread);
        let effects = context.effects();
        let Some(globals) = self.run(thread, id, root)?.1 else {
            return Ok(None);
        };
        globals.freeze();
        if context.effects() == effects {
            self.modules
                .borrow_mut()
                .insert((id, root), globals.clone());
        }
        Ok(Some(globals))
    }
}

struct FileEnvironment<'s> {
    scope: &'s Scope,
    place: Place,
    /// One for the file, however often it is loaded, since its lists can be changed.
    data: OnceCell<Value>,
}

impl Environment for FileEnvironment<'_> {
    fn load(&self, thread: &mut Thread, load: Load<'_>) -> Result<Globals> {
        let context = Context::of(thread);
        if let Some(module) = context.foreign.built_in(load.module) {
            return module;
        }
        let workspace = &context.workspace;
        let mut place = self.place.clone();
        let path = match load
            .module
            .strip_prefix('@')
            .map(|name| name.split_once(':'))
        {
            None => load.module,
            Some(None) => {
                return Err(error!("`{}` names no file", load.module)
                    .help("write `@library:file`, or `@ytt:module`"));
            }
            Some(Some(("ytt", name))) => {
                let module = match self.data.get().filter(|_| name == "data") {
                    Some(data) => data.clone(),
                    None => modules::find(&context, name, &place)?,
                };
                if name == "data" {
                    self.data.get_or_init(|| module.clone());
                }
                return Ok(Globals::from_iter([(name, module)]));
            }
            Some(Some((library, path))) => {
                place.folder = workspace.find_library(place.folder, library)?;
                place.root = place.folder;
                path
            }
        };
        let (folder, path) = place.resolve(path);
        let id = workspace.find_file(folder, path)?;
        if let Some(globals) = context.foreign.load(thread, id, place.root)? {
            return Ok(globals);
        }
        if !workspace.file(id).is_module() {
            return Err(error!("`{path}` cannot be loaded").help(
                "a module's name ends in `.star`, `.lib.yml`, `.lib.txt`, `.tcl`, `.cif` or `.splang`; \
                 `data.read` reads any file",
            ));
        }
        if let Some(start) = context
            .state
            .running
            .borrow()
            .iter()
            .position(|running| *running == id)
        {
            let running = context.state.running.borrow();
            let cycle: Vec<_> = running[start..]
                .iter()
                .chain([&id])
                .map(|id| workspace.file(*id).path())
                .collect();
            return Err(error!(
                "these files load each other: {}",
                cycle.join(" -> ")
            ));
        }
        Ok(self
            .scope
            .module(thread, id, place.root)?
            .unwrap_or_default())
    }
}
