//! The variables of functions and modules, and which of them a block binds.

use dicta_core::Span;
use dicta_core::stack::with_room;
use foldhash::HashMap;

use crate::Error;
use crate::syntax::{Expr, ExprKind, Stmt, StmtKind};

/// The variable that a name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    /// The resolver has not seen it.
    Unresolved,
    /// A register of the running function. Its parameters come first.
    Local(u32),
    /// A variable of an enclosing function, by its place in [`Function::captures`](crate::syntax::Function::captures).
    Captured(u32),
    /// A variable of the module.
    Global(u32),
    /// A name from the host or the language, by its place among the constants.
    Predeclared(u32),
}

/// The variables of one function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    /// Parameters come first.
    pub locals: Vec<Local>,
    pub captures: Vec<(String, Capture)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub name: String,
    /// A nested function uses it.
    pub is_shared: bool,
}

/// Where a function that is being made finds a variable, in the function that makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Capture {
    Local(u32),
    Captured(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub name: String,
    /// Whether a statement that binds it has been seen.
    pub is_bound: bool,
    /// A name from `load` belongs to its file, and is not passed on.
    pub is_loaded: bool,
}

/// The names that a module does not keep in registers.
#[derive(Default)]
pub(super) struct ModuleNames {
    pub globals: Vec<Global>,
    pub predeclared: Vec<(String, Span)>,
    /// The static errors, in the order of the code.
    pub errors: Vec<Error>,
}

/// A function whose names are being resolved.
#[derive(Default)]
pub(super) struct FunctionState {
    pub scope: Scope,
    /// The locals that are visible here. A comprehension's variables hide others while it lasts.
    pub locals: HashMap<String, u32>,
    /// How many comprehensions are around this place, and likewise loops and conditionals.
    pub comprehensions: u32,
    pub loops: u32,
    pub conditionals: u32,
    /// The place of each capture in `scope`.
    pub captures: HashMap<Capture, u32>,
}

impl FunctionState {
    /// Adds a local, and returns the one that it hides.
    pub(super) fn add_local(&mut self, name: &str) -> Option<u32> {
        self.scope.locals.push(Local {
            name: name.to_owned(),
            is_shared: false,
        });
        self.locals
            .insert(name.to_owned(), self.scope.locals.len() as u32 - 1)
    }

    pub(super) fn find(&self, name: &str) -> Option<u32> {
        self.locals.get(name).copied()
    }

    /// The place of a captured variable, which is added on its first use.
    pub(super) fn capture(&mut self, name: &str, source: Capture) -> u32 {
        *self.captures.entry(source).or_insert_with(|| {
            self.scope.captures.push((name.to_owned(), source));
            self.scope.captures.len() as u32 - 1
        })
    }
}

/// Visits the names that the statements of one function bind.
pub(super) fn visit_bound_names(body: &mut [Stmt], visit: &mut dyn FnMut(&str)) {
    for statement in body {
        match &statement.kind {
            StmtKind::Def { name, .. } => {
                // Its body has names of its own.
                visit(&name.name);
                continue;
            }
            StmtKind::Assign { target, .. }
            | StmtKind::Update { target, .. }
            | StmtKind::For { target, .. } => {
                visit_target_names(target, visit);
            }
            StmtKind::Load { names, .. } => {
                for loaded in names {
                    visit(&loaded.local.name);
                }
            }
            _ => {}
        }
        for block in statement.blocks_mut() {
            with_room(|| visit_bound_names(block, visit));
        }
    }
}

pub(super) fn visit_target_names(target: &Expr, visit: &mut dyn FnMut(&str)) {
    match &target.kind {
        ExprKind::Name(ident) => visit(&ident.name),
        ExprKind::List(items) | ExprKind::Tuple(items) => {
            for item in items {
                with_room(|| visit_target_names(item, visit));
            }
        }
        _ => {}
    }
}
