//! The tree of namespaces, and how qualified names are found in it.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicU64, Ordering};

use compact_str::CompactString;
use dicta_core::stack::MAX_NESTING;
use dicta_core::{Charge, Dict};

use super::{Command, Frame, Interp, Slot};
use crate::exception::{error, lookup_error};
use crate::{Result, Value, budget};

/// Commands, variables or namespaces by their simple names, oldest first.
pub(crate) type Names<T> = Dict<CompactString, T>;

#[derive(Default)]
pub(crate) struct Namespace {
    /// Unique in the process, since a value may take its compiled code to another interpreter.
    pub id: u64,
    /// The full name, such as `::a::b`.
    pub name: String,
    pub parent: Weak<Namespace>,
    depth: usize,
    pub children: RefCell<Names<Rc<Namespace>>>,
    pub commands: RefCell<Names<Rc<Command>>>,
    pub variables: RefCell<Names<Slot>>,
    pub exports: RefCell<Vec<Value>>,
    /// Where commands are looked for after this namespace and before the global one.
    pub path: RefCell<Vec<Weak<Namespace>>>,
    /// The ensemble commands that go when this namespace does.
    pub ensembles: RefCell<Vec<Weak<Command>>>,
    pub is_deleted: Cell<bool>,
    _held: Charge,
}

pub(crate) fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Splits `a::b::c` into `a::b::` and `c`. The first is empty for a simple name.
#[inline]
pub(crate) fn split_qualified(name: &str) -> (&str, &str) {
    let after_colons = name
        .as_bytes()
        .windows(2)
        .rposition(|pair| pair == b"::")
        .map_or(0, |at| at + 2);
    name.split_at(after_colons)
}

/// The names in a path. Any run of two colons or more separates them.
fn components(mut path: &str) -> impl Iterator<Item = &str> {
    let names = std::iter::from_fn(move || {
        if path.is_empty() {
            return None;
        }
        let (name, rest) = path.split_once("::").unwrap_or((path, ""));
        path = rest.trim_start_matches(':');
        Some(name)
    });
    names.filter(|name| !name.is_empty())
}

impl Namespace {
    pub(crate) fn global() -> Rc<Self> {
        Rc::new(Self {
            id: unique_id(),
            name: "::".into(),
            ..Self::default()
        })
    }

    pub(crate) fn is_global(&self) -> bool {
        self.depth == 0
    }

    /// The full name of `tail` in this namespace.
    pub(crate) fn qualify(&self, tail: &str) -> String {
        let separator = if self.is_global() { "" } else { "::" };
        [&self.name, separator, tail].concat()
    }

    /// The namespace that `path` leads to from this one.
    pub(crate) fn descend(self: &Rc<Self>, path: &str) -> Option<Rc<Self>> {
        components(path).try_fold(self.clone(), |namespace, name| {
            namespace.children.borrow().get(name).cloned()
        })
    }

    /// The same, making the namespaces that are missing.
    pub(crate) fn descend_making(self: &Rc<Self>, path: &str) -> Result<Rc<Self>> {
        let mut namespace = self.clone();
        for tail in components(path) {
            let existing = namespace.children.borrow().get(tail).cloned();
            namespace = match existing {
                Some(child) => child,
                None => namespace.add_child(tail)?,
            };
        }
        Ok(namespace)
    }

    fn add_child(self: &Rc<Self>, tail: &str) -> Result<Rc<Self>> {
        if self.depth == MAX_NESTING {
            let message = format!("namespaces nest more than {MAX_NESTING} deep");
            return Err(error("TCL LIMIT STACK", message));
        }

        // The tail is kept twice: in the full name, and as the parent's key.
        let bytes = size_of::<Self>() + self.name.len() + 2 * tail.len();
        budget::text(bytes)?;
        let child = Rc::new(Self {
            id: unique_id(),
            name: self.qualify(tail),
            parent: Rc::downgrade(self),
            depth: self.depth + 1,
            _held: Charge::new(bytes),
            ..Self::default()
        });

        self.children
            .borrow_mut()
            .insert(tail.into(), child.clone());
        Ok(child)
    }

    /// This namespace and all those within it, parents first.
    pub(crate) fn with_descendants(self: &Rc<Self>) -> Vec<Rc<Self>> {
        // The list is its own queue, so a deep tree needs no recursion.
        let mut all = vec![self.clone()];
        let mut next = 0;
        while let Some(namespace) = all.get(next).cloned() {
            all.extend(namespace.children.borrow().values().cloned());
            next += 1;
        }
        all
    }
}

impl Interp {
    /// The namespace of the frame that is in view.
    #[inline]
    pub(crate) fn namespace(&self) -> &Rc<Namespace> {
        &self.frame().namespace
    }

    /// The namespace from which `path` starts.
    pub(crate) fn start_of(&self, path: &str) -> &Rc<Namespace> {
        if path.starts_with("::") {
            &self.global
        } else {
            self.namespace()
        }
    }

    pub(crate) fn find_namespace(&self, path: &str) -> Option<Rc<Namespace>> {
        // Only the global namespace has the empty name.
        self.start_of(path)
            .descend(path)
            .filter(|found| !found.is_deleted.get() && (found.is_global() || !path.is_empty()))
    }

    pub(crate) fn require_namespace(&self, path: &Value) -> Result<Rc<Namespace>> {
        let path = path.scan()?;
        self.find_namespace(&path).ok_or_else(|| {
            let within = if path.starts_with("::") {
                String::new()
            } else {
                format!(" in \"{}\"", self.namespace().name)
            };
            lookup_error(
                "NAMESPACE",
                &path,
                format!("namespace \"{path}\" not found{within}"),
            )
        })
    }

    /// Takes a namespace out of the tree. Code that is running in it keeps what it holds.
    pub(crate) fn delete_namespace(&mut self, doomed: &Rc<Namespace>) -> Result<()> {
        // If it was deleted before, its name may be another's by now.
        if let Some(parent) = doomed.parent.upgrade()
            && !doomed.is_deleted.get()
        {
            let (_, tail) = split_qualified(&doomed.name);
            parent.children.borrow_mut().remove(tail);
        }
        self.epochs.commands += 1;
        self.epochs.variables += 1;

        let mut pending = vec![doomed.clone()];
        while let Some(namespace) = pending.pop() {
            budget::steps(1)?;
            budget::skim(self.frames.len())?;

            // The global namespace is only emptied.
            namespace.is_deleted.set(!namespace.is_global());
            for ensemble in namespace.ensembles.take().iter().filter_map(Weak::upgrade) {
                self.delete_command(&ensemble);
            }

            let commands: Vec<_> = namespace.commands.borrow().values().cloned().collect();
            let is_running = |frame: &Frame| Rc::ptr_eq(&frame.namespace, &namespace);
            if self.frames[1..].iter().any(is_running) {
                for command in &commands {
                    self.withdraw_command(command);
                }
                continue;
            }

            for command in &commands {
                self.delete_command(command);
            }
            for variable in namespace.variables.take().values() {
                variable.orphan();
            }
            pending.extend(namespace.children.take().values().cloned());
        }
        Ok(())
    }
}

impl Drop for Interp {
    /// Takes the tree apart level by level, so that a deep one needs no deep stack.
    fn drop(&mut self) {
        for namespace in &self.global.with_descendants() {
            namespace.children.take();
        }
    }
}
