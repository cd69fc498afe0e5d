//! Evaluating chunk by chunk against the same globals, as a REPL does.

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::Source;

use crate::builtins::{universal, universal_names};
use crate::compile::Global;
use crate::value::Sweeper;
use crate::{Dialect, Environment, FromArg, ListRef, Program, Result, Thread, Value, syntax};

/// Globals that last from one chunk to the next. A function sees later assignments to them.
pub struct Session {
    globals: Vec<Global>,
    /// A list with a slot for each global.
    slots: Value,
    /// After `slots`, so that it sees them gone.
    _sweeper: Option<Rc<Sweeper>>,
}

impl Default for Session {
    fn default() -> Session {
        Session {
            globals: Vec::new(),
            slots: Value::list(Vec::new()),
            _sweeper: None,
        }
    }
}

impl Session {
    /// Runs a chunk, and returns the value of its last statement if that is an expression, or else
    /// `None`. Globals may be reassigned in any dialect. What ran before an error stays done.
    pub fn run(
        &mut self,
        thread: &mut Thread,
        source: &Arc<Source>,
        environment: &dyn Environment,
    ) -> Result<Value> {
        let dialect = Dialect {
            global_reassign: true,
            ..thread.dialect()
        };
        let module = syntax::parse(source, dialect, thread.meter())?;
        let program = Program::compile_after(module, Some(&self.globals), thread.meter())?;

        // A name that is new starts with its predeclared value, if it has one, and may be
        // assigned later.
        let slots = ListRef::from_arg(&self.slots)?;
        for global in &program.tables().globals[self.globals.len()..] {
            let value = environment
                .predeclared(&global.name)
                .or_else(|| universal(&global.name, dialect.classic));
            slots.push(value.unwrap_or(Value::UNBOUND))?;
        }

        self.globals.clone_from(&program.tables().globals);
        self._sweeper = Some(thread.sweeper().clone());
        thread.run_with_slots(&program, &self.slots, environment)
    }

    /// The value of a global.
    pub fn get(&self, name: &str) -> Option<Value> {
        let slot = self.globals.iter().position(|global| global.name == name)?;
        let value = self.slots.as_list()?.items()[slot].clone();
        (!value.is_unbound()).then_some(value)
    }

    /// The sorted names that the next chunk can use, for completion.
    pub fn names(&self, dialect: Dialect, environment: &dyn Environment) -> Vec<String> {
        let mut names = environment.predeclared_names();
        names.extend(universal_names(dialect.classic).map(str::to_owned));
        names.extend(
            self.globals
                .iter()
                .filter(|global| global.is_bound)
                .map(|global| global.name.clone()),
        );
        names.sort_unstable();
        names.dedup();
        names
    }
}
