//! What a host does with an interpreter.

use std::io::{Read, Write};
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Clock, Diagnostic, Dict, Files, Meter, Source};

use super::{
    Captured, Channels, CommandKind, Epochs, Frame, InputChannel, Interp, Namespace, Slot, Variable,
};
use crate::exception::{ERROR, Stop, attempt, error};
use crate::value::{Key, Table};
use crate::{Exception, Result, Value, budget, commands};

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

        let _unmetered = budget::suspend();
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

    /// Makes `env` an array of these variables.
    ///
    /// What a script changes in `env` stays in the interpreter.
    pub fn grant_environment(&mut self, variables: impl IntoIterator<Item = (String, String)>) {
        let _unmetered = budget::suspend();
        let mut elements = Table::default();
        for (name, value) in variables {
            let name = Value::from(name);
            let element = Key::new(&name).and_then(|key| elements.entry(&key, Slot::Unset));
            *element.expect("only a limit can refuse a key") = Slot::Scalar(value.into());
        }
        self.replace_global("env", Slot::Array(Box::new(elements)));
    }

    /// Sets `argv0`, `argc` and `argv`, as `tclsh` does for the script `name`.
    pub fn grant_arguments(&mut self, name: &str, arguments: impl IntoIterator<Item = String>) {
        let arguments: Vec<Value> = arguments.into_iter().map(Value::from).collect();
        self.replace_global("argv0", Slot::Scalar(name.into()));
        self.replace_global("argc", Slot::Scalar(arguments.len().into()));
        self.replace_global("argv", Slot::Scalar(Value::from_iter(arguments)));
    }

    /// Unlike `set`, this cannot fail, whatever a script has made of `name`.
    fn replace_global(&mut self, name: &str, contents: Slot) {
        let variable = Slot::Shared(Variable::new(contents, false, name.len()));
        let mut variables = self.global.variables.borrow_mut();
        variables.insert(name.into(), variable);
        self.epochs.variables += 1;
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
            .insert("stdin".into(), InputChannel::new(input));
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
    /// The namespaces in a qualified `name` are made as needed. If they nest deeper than namespaces
    /// may, no command is added, so that calling it is an error.
    pub fn add_command(
        &mut self,
        name: &str,
        command: impl Fn(&mut Interp, &[Value]) -> Result + 'static,
    ) {
        let _unmetered = budget::suspend();
        let _ = self.define_global(name, CommandKind::Host(Rc::new(command)));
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

        // The command may be `return` itself, which ends the call as it would end a file.
        self.enter(|interp| interp.invoke(&words).or_else(Exception::leave_level))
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
        self.names_of_commands(|kind| matches!(kind, CommandKind::Procedure(_)))
    }

    fn names_of_commands(&self, is_wanted: fn(&CommandKind) -> bool) -> Vec<String> {
        let mut names = Vec::new();
        for namespace in self.global.with_descendants() {
            for (tail, command) in namespace.commands.borrow().iter() {
                if is_wanted(&command.origin().kind()) {
                    names.push(namespace.qualify(tail).split_off("::".len()));
                }
            }
        }
        names
    }

    /// Runs `body` for the host, and reports what the script left unhandled.
    fn enter(&mut self, body: impl FnOnce(&mut Self) -> Result) -> Result<Value, Diagnostic> {
        let _metered = budget::charge_to(&self.meter);
        self.exit_status = None;

        let mut exception = match self.run_and_flush(body) {
            Ok(value) => return Ok(value),
            Err(exception) => exception.outside_loop(),
        };
        if let Some(Stop::Exit(status)) = exception.stop {
            self.exit_status = Some(status);
            return Ok(Value::EMPTY);
        }

        if exception.status() != ERROR {
            let message = format!("command returned bad code: {}", exception.status());
            exception = error("TCL UNEXPECTED_RESULT_CODE", message);
        }
        self.record_error(&exception);
        Err(exception.into())
    }

    fn run_and_flush(&mut self, body: impl FnOnce(&mut Self) -> Result) -> Result {
        // A run that is cancelled already must not start.
        self.meter.check()?;
        let outcome = body(self);

        // Output is flushed after an error too, but that error is the one to report.
        let flushed = self.channels.flush();
        let value = outcome?;
        flushed?;

        // A result is made text here, where a limit can stop that, and not where it is printed.
        value.text()?;
        Ok(value)
    }
}
