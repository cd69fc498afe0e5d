//! Resolves the names of arguments to slots.

use dicta_core::{Dict, Location};

use crate::eval::{Expr, Slot};
use crate::fault::{Fault, Result};
use crate::types::Type;
use crate::value::Value;

#[derive(Clone)]
pub(crate) struct Binding {
    pub(crate) name: String,
    pub(crate) slot: Slot,
    pub(crate) ty: Type,
}

/// The function being compiled, which `!SELF` calls.
#[derive(Clone)]
pub(crate) struct Function {
    /// Its place among [`Scope::bodies`].
    pub(crate) index: usize,
    /// Absent if it declares none, and so sees the names around it.
    pub(crate) parameters: Option<Vec<Binding>>,
    pub(crate) returns: Type,
    /// The nesting at which its body starts.
    pub(crate) depth: usize,
}

#[derive(Default)]
pub(crate) struct Scope {
    /// The fields of the event that the rule reads by name.
    pub(crate) fields: Dict<String, Slot>,
    /// Whether it also reads the event as a whole.
    pub(crate) reads_event: bool,
    pub(crate) slot_count: usize,
    pub(crate) bodies: Vec<Expr>,
    /// Innermost last.
    functions: Vec<Enclosing>,
    bindings: Vec<Binding>,
}

struct Enclosing {
    function: Function,
    /// How many bindings were made outside it.
    outer_bindings: usize,
}

impl Scope {
    pub(crate) fn new_binding(&mut self, name: &str, ty: Type) -> Binding {
        self.slot_count += 1;
        Binding {
            name: name.to_owned(),
            slot: self.slot_count - 1,
            ty,
        }
    }

    /// Makes `bindings` visible until [`Scope::unbind`].
    pub(crate) fn bind(&mut self, bindings: &[Binding]) {
        self.bindings.extend_from_slice(bindings);
    }

    pub(crate) fn unbind(&mut self, bindings: &[Binding]) {
        self.bindings.truncate(self.bindings.len() - bindings.len());
    }

    /// The slot for the event's field `name`.
    pub(crate) fn field(&mut self, name: &str) -> Slot {
        *self.fields.get_or_insert_with(name.to_owned(), || {
            self.slot_count += 1;
            self.slot_count - 1
        })
    }

    /// What `!ARG name` means here.
    pub(crate) fn resolve(&mut self, name: &str) -> Result<Binding> {
        self.resolve_among(name, self.bindings.len())
    }

    /// What it means at the start of a function that declares no arguments.
    pub(crate) fn resolve_outside(&mut self, name: &str) -> Result<Binding> {
        self.resolve_among(
            name,
            self.functions
                .last()
                .map_or(0, |enclosing| enclosing.outer_bindings),
        )
    }

    fn resolve_among(&mut self, name: &str, bindings: usize) -> Result<Binding> {
        let closed = self
            .functions
            .iter()
            .rfind(|enclosing| enclosing.function.parameters.is_some());
        let visible =
            &self.bindings[closed.map_or(0, |enclosing| enclosing.outer_bindings)..bindings];
        match visible.iter().rfind(|binding| binding.name == name) {
            Some(binding) => Ok(binding.clone()),
            None if closed.is_some() => {
                Err(Fault::new(format!("the function has no argument `{name}`"))
                    .suggest(name, visible.iter().map(|binding| &binding.name)))
            }
            None => Ok(Binding {
                name: name.to_owned(),
                slot: self.field(name),
                ty: Type::Any,
            }),
        }
    }

    /// Starts a function, and gives its index. [`Scope::end_function`] supplies its body.
    pub(crate) fn begin_function(
        &mut self,
        parameters: Option<Vec<Binding>>,
        returns: Type,
        depth: usize,
        at: &Location,
    ) -> usize {
        let (index, outer_bindings) = (self.bodies.len(), self.bindings.len());
        self.bodies
            .push(Expr::constant(Value::Null, Type::Null, at));
        self.bind(parameters.as_deref().unwrap_or_default());
        self.functions.push(Enclosing {
            function: Function {
                index,
                parameters,
                returns,
                depth,
            },
            outer_bindings,
        });
        index
    }

    pub(crate) fn end_function(&mut self, body: Expr) {
        if let Some(Enclosing {
            function,
            outer_bindings,
        }) = self.functions.pop()
        {
            self.bindings.truncate(outer_bindings);
            self.bodies[function.index] = body;
        }
    }

    pub(crate) fn function(&self) -> Function {
        self.functions
            .last()
            .expect("every document is compiled as a function")
            .function
            .clone()
    }
}
