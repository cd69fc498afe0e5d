//! Resolves the names of arguments to slots.

use dicta_core::{Dict, Location};

use crate::eval::{Expr, Slot};
use crate::fault::{Fault, Result};
use crate::types::Type;
use crate::value::Value;

/// A name that `!ARG` can read.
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

/// The names that are visible where the compiler stands, and all the slots and functions so far.
#[derive(Default)]
pub(crate) struct Scope {
    /// The fields of the event that the rule reads by name.
    pub(crate) fields: Dict<String, Slot>,
    /// Whether it also reads the event as a whole.
    pub(crate) reads_event: bool,
    pub(crate) slot_count: usize,
    /// The body of each document and function, in the order in which they begin.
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
    /// A name with a slot of its own. It is not visible until it is bound.
    pub(crate) fn new_binding(&mut self, name: &str, ty: Type) -> Binding {
        Binding {
            name: name.to_owned(),
            slot: self.new_slot(),
            ty,
        }
    }

    fn new_slot(&mut self) -> Slot {
        let slot = self.slot_count;
        self.slot_count += 1;
        slot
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
        if let Some(slot) = self.fields.get(name) {
            return *slot;
        }
        let slot = self.new_slot();
        self.fields.insert(name.to_owned(), slot);
        slot
    }

    /// What `!ARG name` means here.
    pub(crate) fn resolve(&mut self, name: &str) -> Result<Binding> {
        self.resolve_among(name, self.bindings.len())
    }

    /// What it means at the start of a function that declares no arguments.
    pub(crate) fn resolve_outside(&mut self, name: &str) -> Result<Binding> {
        let innermost = self.functions.last();
        self.resolve_among(name, innermost.map_or(0, |inner| inner.outer_bindings))
    }

    /// Looks at the first `count` bindings only.
    fn resolve_among(&mut self, name: &str, count: usize) -> Result<Binding> {
        // A function that declares its arguments hides all that is outside it, even the event.
        let declares = |enclosing: &&Enclosing| enclosing.function.parameters.is_some();
        let closed = self.functions.iter().rfind(declares);
        let first_visible = closed.map_or(0, |closed| closed.outer_bindings);
        let visible = &self.bindings[first_visible..count];

        if let Some(binding) = visible.iter().rfind(|binding| binding.name == name) {
            return Ok(binding.clone());
        }
        if closed.is_some() {
            let fault = Fault::new(format!("the function has no argument `{name}`"));
            return Err(fault.suggest(name, visible.iter().map(|binding| &binding.name)));
        }
        Ok(Binding {
            name: name.to_owned(),
            slot: self.field(name),
            ty: Type::Any,
        })
    }

    /// Starts a function, and gives its index. [`Scope::end_function`] supplies its body.
    pub(crate) fn begin_function(
        &mut self,
        parameters: Option<Vec<Binding>>,
        returns: Type,
        depth: usize,
        at: &Location,
    ) -> usize {
        // `!SELF` needs the index while the body is being compiled, so a stand-in keeps its place.
        let index = self.bodies.len();
        self.bodies
            .push(Expr::constant(Value::Null, Type::Null, at));

        let outer_bindings = self.bindings.len();
        self.bind(parameters.as_deref().unwrap_or_default());

        let function = Function {
            index,
            parameters,
            returns,
            depth,
        };
        self.functions.push(Enclosing {
            function,
            outer_bindings,
        });
        index
    }

    pub(crate) fn end_function(&mut self, body: Expr) {
        let ended = self.functions.pop().expect("a function has begun");
        self.bindings.truncate(ended.outer_bindings);
        self.bodies[ended.function.index] = body;
    }

    /// The innermost function.
    pub(crate) fn function(&self) -> Function {
        self.functions
            .last()
            .expect("every document is compiled as a function")
            .function
            .clone()
    }
}
