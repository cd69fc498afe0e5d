//! What a host does with an interpreter.

use std::io::{Read, Write};
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Clock, Diagnostic, Dict, Files, Meter, Source};

use super::{Captured, Channels, Epochs, Frame, Interp, Kind, Namespace, Reader, VariableName};
use crate::exception::{ERROR, Stop, attempt, error};
use crate::{Result, Value, budget, commands};

impl Default for Interp {
    fn default() -> Self {
        Self::new(&Meter::default())
    }
}

impl Interp {
    /// An interpreter with the built-in commands, whose work is charged to `meter`.
    pub fn new(meter: &Meter) -> Self {
        let global = Namespace::global();
        let mut interp = Self {
            meter: meter.clone(),
            frames: vec![Frame::global(&global)],
            global,
            current: 0,
            slots: Vec::new(),
            call_words: Vec::new(),
            spare_stacks: Vec::new(),
            tail_call: None,
            depth: 0,
            epochs: Epochs::default(),
            bound_names: Dict::new(),
            channels: Channels::default(),
            files: None,
            directory: "/".into(),
            clock: Clock::default(),
            may_exit: false,
            exit_status: None,
            script_name: Value::EMPTY,
            sources: Dict::new(),
            packages: Dict::new(),
            regexes: Default::default(),
            random_state: None,
        };
        // Setting up is not the script's work, and must not fail on the limits of one that is running.
        let _unmetered = budget::charge_to(&Meter::default());
        commands::install(&mut interp).expect("the built-ins have valid names");
        interp
    }

    /// Charges later work to `meter`. A new one lets an interpreter go on after it has hit a limit.
    pub fn set_meter(&mut self, meter: &Meter) {
        self.meter = meter.clone();
    }

    /// Lets `source`, `open`, `file` and `package require` read `files`.
    ///
    /// `directory` is what `pwd` gives, and what `file normalize` starts from.
    pub fn grant_files(&mut self, files: Arc<dyn Files>, directory: &str) {
        self.files = Some(files);
        self.directory = directory.into();
    }

    /// Gives `clock`, `time` and `rand()` the time and the zones that `clock` has.
    pub fn grant_clock(&mut self, clock: Clock) {
        self.clock = clock;
    }

    /// Fills the `env` array.
    ///
    /// What a script changes in `env` stays in the interpreter.
    pub fn grant_environment(
        &mut self,
        variables: impl IntoIterator<Item = (String, String)>,
    ) -> Result<(), Diagnostic> {
        self.array_mut("::env", |_| Ok(()))?;
        for (name, value) in variables {
            self.write(
                VariableName {
                    base: "::env",
                    index: Some(&Value::from(name)),
                },
                Value::from(value),
            )?;
        }
        Ok(())
    }

    /// Lets `exit` end an evaluation; see [`Interp::exit_status`]. The process is left alone.
    pub fn grant_exit(&mut self) {
        self.may_exit = true;
    }

    /// The status that was given to `exit`, if that ended the last evaluation.
    pub fn exit_status(&self) -> Option<i32> {
        self.exit_status
    }

    /// Supplies `stdin`, which is otherwise empty.
    pub fn set_stdin(&mut self, input: impl Read + 'static) {
        self.channels
            .readers
            .insert("stdin".into(), Reader::new(input));
    }

    /// Supplies `stdout`, which otherwise discards. It is flushed when an evaluation ends.
    pub fn set_stdout(&mut self, output: impl Write + 'static) {
        self.channels.stdout = Box::new(output);
    }

    /// Supplies `stderr`, which otherwise discards.
    pub fn set_stderr(&mut self, output: impl Write + 'static) {
        self.channels.stderr = Box::new(output);
    }

    /// Keeps what is written to `stdout` from now on.
    pub fn capture_stdout(&mut self) -> Captured {
        let captured = Captured::default();
        self.set_stdout(captured.clone());
        captured
    }

    /// Adds or replaces a command. It gets the words after its name.
    ///
    /// The namespaces in a qualified `name` are made as needed.
    pub fn add_command(
        &mut self,
        name: &str,
        command: impl Fn(&mut Interp, &[Value]) -> Result + 'static,
    ) {
        let _unmetered = budget::charge_to(&Meter::default());
        self.define_global(name, Kind::Host(Rc::new(command)))
            .expect("the name is not nested absurdly deep");
    }

    /// Runs `script` and gives the result of its last command. Messages call it `<script>`.
    pub fn eval(&mut self, script: &str) -> Result<Value, Diagnostic> {
        self.eval_source(&Source::new("<script>", script))
    }

    /// Runs a script file, whose name `info script` gives meanwhile.
    pub fn eval_source(&mut self, source: &Arc<Source>) -> Result<Value, Diagnostic> {
        self.enter(|interp| interp.run_file(source))
    }

    /// Calls the procedure or other command `name` with exactly these arguments.
    pub fn call(&mut self, name: &str, args: &[Value]) -> Result<Value, Diagnostic> {
        let words: Vec<Value> = std::iter::once(Value::from(name))
            .chain(args.iter().cloned())
            .collect();
        self.enter(|interp| {
            interp
                .invoke(&words)
                .or_else(|exception| exception.leave_level())
        })
    }

    /// The value of a variable or array element that is in view, if it has one.
    pub fn variable(&mut self, name: &str) -> Option<Value> {
        attempt(self.read_var(&Value::from(name))).ok().flatten()
    }

    /// The elements of an array that is in view, as a dictionary.
    pub fn array(&mut self, name: &str) -> Option<Value> {
        self.array_entries(name).ok().flatten().map(Value::from)
    }

    /// Sets a variable or array element.
    pub fn set_variable(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Diagnostic> {
        Ok(self.write_var(&Value::from(name), value.into())?)
    }

    /// The names of the global variables that are set, oldest first.
    pub fn global_names(&self) -> Vec<String> {
        self.global
            .variables
            .borrow()
            .iter()
            .filter(|(_, slot)| slot.is_set())
            .map(|(name, _)| name.to_string())
            .collect()
    }

    /// The names of all commands. Those in a namespace look like `json::write`.
    pub fn command_names(&self) -> Vec<String> {
        self.names_of_commands(|_| true)
    }

    /// The names of the procedures, in the same form.
    pub fn procedure_names(&self) -> Vec<String> {
        self.names_of_commands(|kind| matches!(kind, Kind::Procedure(_)))
    }

    fn names_of_commands(&self, is_wanted: fn(&Kind) -> bool) -> Vec<String> {
        let mut names = Vec::new();
        for namespace in self.global.with_descendants() {
            let commands = namespace.commands.borrow();
            let wanted = commands
                .iter()
                .filter(|(_, command)| is_wanted(&command.origin().kind()));
            names.extend(wanted.map(|(name, _)| namespace.qualify(name).split_off(2)));
        }
        names
    }

    /// Runs `body` for the host, and reports what the script left unhandled.
    fn enter(&mut self, body: impl FnOnce(&mut Self) -> Result) -> Result<Value, Diagnostic> {
        let _metered = budget::charge_to(&self.meter);
        self.exit_status = None;
        let outcome = self
            .meter
            .check()
            .map_err(Into::into)
            .and_then(|()| body(self));
        let flushed = self.channels.flush();
        // A result is made text here, where a limit can stop that, and not where the host prints it.
        let outcome = outcome.and_then(|value| {
            flushed
                .and_then(|()| value.text().map(drop))
                .map(|()| value)
        });
        let mut exception = match outcome {
            Ok(value) => return Ok(value),
            Err(exception) => exception.outside_loop(),
        };
        if let Some(Stop::Exit(status)) = exception.stop {
            self.exit_status = Some(status);
            return Ok(Value::EMPTY);
        }
        if exception.status() != ERROR {
            exception = error(
                "TCL UNEXPECTED_RESULT_CODE",
                format!("command returned bad code: {}", exception.status()),
            );
        }
        self.record_error(&exception);
        Err(exception.into())
    }
}
