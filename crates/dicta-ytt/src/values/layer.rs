//! One document of data values or of schema, and the library that it is meant for.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use dicta_starlark::{Result, error};

use crate::context::Context;
use crate::tree::Item;

/// A library as `library.get` names it, or as one step of a reference such as `@app~blue@db`.
#[derive(Clone)]
pub(crate) struct LibraryName {
    pub path: String,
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

    pub(crate) fn parse_reference(reference: &str) -> Result<Vec<Self>> {
        let malformed = || {
            error!("`{reference}` is not a library reference")
                .help("write `@path`, `@~alias` or `@path~alias`")
        };
        let step = |step: &str| match step.split_once('~') {
            None => Ok(Self {
                path: step.into(),
                alias: String::new(),
            }),
            Some((_, alias)) if alias.is_empty() || alias.contains('~') => Err(malformed()),
            Some((path, alias)) => Ok(Self {
                path: path.into(),
                alias: alias.into(),
            }),
        };
        reference
            .strip_prefix('@')
            .ok_or_else(malformed)?
            .split('@')
            .map(step)
            .collect()
    }
}

impl fmt::Display for LibraryName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}{}",
            self.path,
            if self.alias.is_empty() { "" } else { "~" },
            self.alias
        )
    }
}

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
    pub(crate) fn new(context: &Context, mut document: Item, agent: &'static str) -> Result<Self> {
        let was_computed = document.computed;
        document.detach(&context.meter)?;
        document.computed = was_computed;
        let annotations = context.state.annotations.get(document.annotations);
        let route = annotations
            .get("@library/ref")
            .map_or(Ok(Vec::new()), |reference| {
                reference.read(context, |args| {
                    LibraryName::parse_reference(args.without_named().single()?)
                })
            })?;
        let is_late = annotations
            .get("@data/values")
            .map_or(Ok(None), |annotation| {
                annotation.read(context, |args| {
                    match args.only_named().bind(["after_library_module"])? {
                        (Some(_),) if route.is_empty() => {
                            Err(args.error("`after_library_module` needs `@library/ref`"))
                        }
                        (is_late,) => Ok(is_late),
                    }
                })
            })?;
        Ok(Self {
            document,
            agent,
            route,
            is_late: is_late == Some(true),
            used: Rc::default(),
        })
    }

    pub(crate) fn has_arrived(&self) -> bool {
        self.route.is_empty()
    }

    /// The layer one step further on, if its way leads through `library`.
    pub(crate) fn passed_to(&self, library: &LibraryName) -> Option<Self> {
        if !self
            .route
            .first()
            .is_none_or(|next| next.refers_to(library))
        {
            return None;
        }
        self.used.set(true);
        Some(Self {
            route: self.route.iter().skip(1).cloned().collect(),
            used: Rc::default(),
            ..self.clone()
        })
    }

    /// The error for a layer that no library took. `what` says what it holds.
    pub(crate) fn unused(&self, context: &Context, what: &str) -> Option<dicta_starlark::Error> {
        let library = self.route.first().filter(|_| !self.used.get())?;
        Some(context.error_at(
            self.document.origin,
            format!(
                "the library `@{library}` is given {what} here, but no template uses that library"
            ),
        ))
    }
}
