//! Functions written in Starlark, and the variables that they see.

use std::cell::{Cell, RefCell};

use dicta_core::Location;

use super::{Items, ListRef, Value};
use crate::Program;
use crate::compile::Code;

/// One run of a [`Program`].
pub(crate) struct Instance {
    pub program: Program,
    /// The program's literals and predeclared names, as values of this thread.
    pub constants: Items,
    /// A list with a slot for each global. The chunks of a session share one.
    pub globals: Value,
    /// Which functions are being called. It is empty if they may call themselves.
    running: Box<[Cell<bool>]>,
}

impl Instance {
    pub(crate) fn value(program: &Program, constants: Vec<Value>, globals: Value) -> Value {
        let tables = program.tables();
        let tracked = if tables.dialect.recursion {
            0
        } else {
            tables.functions.len()
        };
        let running = vec![Cell::new(false); tracked].into();

        Value::boxed(Instance {
            program: program.clone(),
            constants: constants.into(),
            globals,
            running,
        })
    }

    /// Records that a call starts or ends, and tells whether one that forbids recursion was under
    /// way.
    #[inline(always)]
    pub(crate) fn set_running(&self, function: u32, is_running: bool) -> bool {
        self.running
            .get(function as usize)
            .is_some_and(|running| running.replace(is_running))
    }

    #[inline(always)]
    pub(crate) fn globals(&self) -> ListRef<'_> {
        self.globals.as_list().expect("globals are a list")
    }
}

/// A local variable that a nested function uses.
pub(crate) struct Variable(pub RefCell<Value>);

impl Variable {
    pub(crate) fn holding(value: Value) -> Value {
        Value::boxed(Variable(RefCell::new(value)))
    }
}

/// A `def` or a `lambda`.
pub struct Function {
    pub(crate) instance: Value,
    /// Its place among the program's functions.
    pub(crate) index: u32,
    /// The defaults of the last named parameters (unbound where there is none), then the
    /// [`Variable`]s that it captures.
    pub(crate) values: Items,
}

impl Function {
    #[inline(always)]
    pub(crate) fn instance(&self) -> &Instance {
        self.instance
            .get()
            .expect("a function belongs to an instance")
    }

    #[inline(always)]
    pub(crate) fn code(&self) -> &Code {
        &self.instance().program.tables().functions[self.index as usize]
    }

    /// The name after `def`, or `lambda`.
    pub fn name(&self) -> &str {
        &self.code().name
    }

    /// Where it is defined.
    pub fn location(&self) -> Location {
        self.instance().program.source().locate(self.code().span)
    }

    /// Whether it has defaults or captured variables.
    pub fn holds_values(&self) -> bool {
        !self.values.is_empty()
    }

    /// The number of its parameters, `*args` and `**kwargs` among them.
    pub fn param_count(&self) -> usize {
        self.code().signature.registers()
    }
}
