//! One document of data values or of schema, and the library that it is meant for.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use dicta_core::{Diagnostic, secret};
use dicta_starlark::{Result, error};

use crate::annotations::Annotations;
use crate::context::Context;
use crate::tree::Item;

/// A library as `library.get` names it, or as one step of a reference such as `@app~blue@db`.
#[derive(Clone)]
pub(crate) struct LibraryName {
    pub path: String,
    /// Empty if it has none.
    pub alias: String,
}

impl LibraryName {
    /// A reference may leave out the alias or the path.
    fn refers_to(&self, library: &Self) -> bool {
        let same_path = self.path == library.path;
        if self.alias.is_empty() {
            same_path
        } else {
            self.alias == library.alias && (same_path || self.path.is_empty())
        }
    }

    /// The steps of a reference, outermost first.
    pub(crate) fn parse_reference(reference: &str) -> Result<Vec<Self>> {
        let malformed = || {
            error!("`{}` is not a library reference", secret::name(reference))
                .help("write `@path`, `@~alias` or `@path~alias`")
        };

        let steps = reference.strip_prefix('@').ok_or_else(malformed)?;
        steps
            .split('@')
            .map(|step| Self::parse_step(step).ok_or_else(malformed))
            .collect()
    }

    fn parse_step(step: &str) -> Option<Self> {
        let (path, alias) = match step.split_once('~') {
            None => (step, ""),
            Some((_, alias)) if alias.is_empty() || alias.contains('~') => return None,
            Some(parts) => parts,
        };
        Some(Self {
            path: path.into(),
            alias: alias.into(),
        })
    }
}

impl fmt::Display for LibraryName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path)?;
        if !self.alias.is_empty() {
            write!(f, "~{}", self.alias)?;
        }
        Ok(())
    }
}

/// A document that is laid over the data values, or over the schema, of some library.
#[derive(Clone)]
pub(crate) struct Layer {
    /// Detached, so that no merge can change what it was made from.
    pub document: Item,
    /// What a value's history calls this layer.
    pub agent: &'static str,
    /// The libraries that it still has to pass through. Empty once it has arrived.
    pub route: Vec<LibraryName>,
    /// Whether it applies after the values that code gives its library.
    pub is_late: bool,
    /// Set, in every copy, when a library takes it.
    used: Rc<Cell<bool>>,
}

impl Layer {
    /// A layer whose route is that of the document's `@library/ref`, if it has one.
    pub(crate) fn new(context: &Context, mut document: Item, agent: &'static str) -> Result<Self> {
        // Detaching clears this, but a computed `{}` must still not count as a blank document.
        let was_computed = document.computed;
        document.detach(&context.meter)?;
        document.computed = was_computed;

        let annotations = context.state.annotations.get(document.annotations);
        let route = route_of(context, &annotations)?;
        let is_late = is_late(context, &annotations, &route)?;
        Ok(Self {
            document,
            agent,
            route,
            is_late,
            used: Rc::default(),
        })
    }

    /// Whether it is meant for the library that has it now.
    pub(crate) fn has_arrived(&self) -> bool {
        self.route.is_empty()
    }

    /// The layer one step further on, if its way leads through `library`.
    pub(crate) fn passed_to(&self, library: &LibraryName) -> Option<Self> {
        if let Some(next) = self.route.first()
            && !next.refers_to(library)
        {
            return None;
        }

        self.used.set(true);
        Some(Self {
            route: self.route.iter().skip(1).cloned().collect(),
            // Whether the next step is taken is a question of its own.
            used: Rc::default(),
            ..self.clone()
        })
    }

    /// The error for a layer that no library took. `what` says what it holds.
    pub(crate) fn unused(&self, context: &Context, what: &str) -> Option<Diagnostic> {
        if self.used.get() {
            return None;
        }

        let library = secret::name(self.route.first()?);
        let message = format!(
            "the library `@{library}` is given {what} here, but no template uses that library"
        );
        Some(context.error_at(self.document.origin, message))
    }
}

fn route_of(context: &Context, annotations: &Annotations) -> Result<Vec<LibraryName>> {
    let Some(reference) = annotations.get("@library/ref") else {
        return Ok(Vec::new());
    };
    reference.read(context, |args| {
        LibraryName::parse_reference(args.without_named().single()?)
    })
}

fn is_late(context: &Context, annotations: &Annotations, route: &[LibraryName]) -> Result<bool> {
    let Some(annotation) = annotations.get("@data/values") else {
        return Ok(false);
    };
    annotation.read(context, |args| {
        let (is_late,): (Option<bool>,) = args.only_named().bind(["after_library_module"])?;
        if is_late.is_some() && route.is_empty() {
            return Err(args.error("`after_library_module` needs `@library/ref`"));
        }
        Ok(is_late == Some(true))
    })
}
