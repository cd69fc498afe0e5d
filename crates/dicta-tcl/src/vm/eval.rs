//! Running values and files as scripts and expressions, compiling them on first use.

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::Source;

use crate::compile::{self, Code, Grammar, Unit};
use crate::exception::ERROR;
use crate::value::Form;
use crate::{Exception, Interp, Result, Value, budget};

impl Interp {
    /// The code of `value`, which is cached there for as long as it holds.
    fn code_of(&mut self, value: &Value, grammar: Grammar) -> Result<Rc<Code>> {
        let cached = value.cached(|form| match form {
            Form::Code(code)
                if code.grammar == grammar && code.is_valid_in(self, self.namespace()) =>
            {
                Some(code.clone())
            }
            _ => None,
        });
        if let Some(code) = cached {
            return Ok(code);
        }

        let code = compile::unit(self, Unit::of(value, value.origin())?, grammar)?;
        value.cache(Form::Code(code.clone()));
        Ok(code)
    }

    /// Runs `script` in the frame that is in view. It is for host commands that take a body:
    /// `return`, `break` and errors come back as they are, to be handled or passed on.
    pub fn run(&mut self, script: &Value) -> Result {
        // Within a run, the meter is in force already.
        let _metered = self.is_idle().then(|| budget::charge_to(&self.meter));

        // A list that has no text is one command whose words are already apart.
        if let Some(words) = script.pure_list() {
            return self.nested(|interp| interp.invoke(&words));
        }
        // Nor does the name of a command need compiling, and a short one could not keep its code.
        if script.kept_text().is_some_and(is_plain_name) {
            return self.run_name(script);
        }

        let code = self.code_of(script, Grammar::Script)?;
        self.execute(&code)
    }

    /// Invokes the command `name`, and leaves the trace of an error that compiled code would.
    fn run_name(&mut self, name: &Value) -> Result {
        let mut outcome = self.nested(|interp| interp.invoke(std::slice::from_ref(name)));
        if let Err(exception) = &mut outcome
            && exception.status() == ERROR
        {
            exception.log_command(&name.to_string(), 1);
        }
        outcome
    }

    pub(crate) fn evaluate(&mut self, expression: &Value) -> Result {
        let code = self.code_of(expression, Grammar::Expression)?;
        self.execute(&code)
    }

    /// Runs a script file, which a `return` ends.
    pub(crate) fn run_file(&mut self, source: &Arc<Source>) -> Result {
        let code = compile::unit(self, Unit::file(source), Grammar::Script)?;
        let outer_name = std::mem::replace(&mut self.script_name, Value::from(source.name()));
        let outcome = self.execute(&code);
        self.script_name = outer_name;
        outcome.or_else(Exception::leave_level)
    }
}

fn is_plain_name(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}
