//! Tcl: the data side of Tcl 8.6, with commands written in Rust.
//!
//! ```
//! use dicta::{Host, tcl::Interp};
//!
//! let mut interp = Interp::new();
//! interp.add_command("gross", |net: f64| Ok(net * 1.25));
//! interp.set("prices", [4.0, 10.0])?;
//! let gross: Vec<f64> = interp.eval(&Host::new(), "lmap price $prices {gross $price}")?;
//! assert_eq!(gross, [5.0, 12.5]);
//! # Ok::<(), dicta::Error>(())
//! ```
//!
//! Every Tcl value is a string, and is read as what the Rust type asks for: a number, a truth
//! value, a list or a dictionary. The empty string is `None`. A type that takes anything gets text.

mod grants;
mod lines;
mod values;

use std::{fmt, io};

use dicta_core::{Diagnostic, Meter};
use dicta_tcl::Value;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{Arguments, to_data};
use crate::{Error, Host, Result, Source};
use grants::Grants;
use lines::Lines;
use values::{read, read_arguments, value_of};

/// The result of `script`, in an interpreter of its own.
///
/// ```
/// let stock: std::collections::BTreeMap<String, u32> =
///     dicta::tcl::eval(&dicta::Host::new(), "dict merge {tea 3} {cake 4}")?;
/// assert_eq!(stock["cake"], 4);
/// # Ok::<(), dicta::Error>(())
/// ```
pub fn eval<T: DeserializeOwned>(host: &Host, script: &str) -> Result<T> {
    Interp::new().eval(host, script)
}

/// An interpreter, which keeps its variables and procedures from one run to the next.
///
/// It stays on the thread that made it. Limits, files and the clock come from the [`Host`] of each
/// run. Its scripts have no environment, input or `exit` until a `with_…` method grants them.
///
/// ```
/// use dicta::{Host, Source, tcl::Interp};
///
/// let mut interp = Interp::new()
///     .with_arguments("count.tcl", ["tea", "cake"])
///     .with_environment([("EXTRA", "1")])
///     .with_exit();
/// let script = Source::new("count.tcl", "exit [expr {$argc + $env(EXTRA)}]");
/// assert_eq!(interp.run_program(&Host::new(), &script)?, 3);
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Default)]
pub struct Interp {
    pub(crate) engine: dicta_tcl::Interp,
    grants: Grants,
}

impl Interp {
    /// An interpreter with the built-in commands.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds or replaces a command. The closure's parameter stands for all its
    /// [arguments](crate#arguments).
    ///
    /// The namespaces in a name such as `app::log` are made as needed. A name that nests deeper
    /// than namespaces may adds no command, so calling it is an error.
    ///
    /// ```
    /// let mut interp = dicta::tcl::Interp::new();
    /// interp.add_command("greet", |(name, greeting): (String, Option<String>)| {
    ///     Ok(format!("{}, {name}", greeting.as_deref().unwrap_or("Hello")))
    /// });
    /// assert_eq!(interp.eval::<String>(&dicta::Host::new(), "greet Ada")?, "Hello, Ada");
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn add_command<A: DeserializeOwned, R: Serialize>(
        &mut self,
        name: &str,
        command: impl Fn(A) -> Result<R> + 'static,
    ) {
        let label = name.to_owned();
        self.engine.add_command(name, move |_, words| {
            let arguments = read_arguments(&label, words)?;
            let result = command(arguments).and_then(|result| to_data(&result));
            let data = result.map_err(|Error(cause)| cause)?;
            Value::from_data(&data)
        });
    }

    /// Sets a variable, or an element such as `stock(tea)`.
    pub fn set(&mut self, name: &str, value: impl Serialize) -> Result<()> {
        let value = value_of(&to_data(&value)?)?;
        self.engine.set_variable(name, value).map_err(Error)
    }

    /// The value of a variable or an element. A whole array is a dictionary.
    ///
    /// ```
    /// let (host, mut interp) = (dicta::Host::new(), dicta::tcl::Interp::new());
    /// interp.eval::<()>(&host, "set ports {80 443}")?;
    /// assert_eq!(interp.get::<Vec<u16>>(&host, "ports")?, [80, 443]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn get<T: DeserializeOwned>(&mut self, host: &Host, name: &str) -> Result<T> {
        let scalar = self.engine.variable(name);
        let Some(value) = scalar.or_else(|| self.engine.array(name)) else {
            return Err(Error::new(format_args!("there is no variable `{name}`")));
        };
        read(&host.meter(), &value)
    }

    /// Runs `script`, and gives the result of its last command. Messages call it `<eval>`.
    pub fn eval<T: DeserializeOwned>(&mut self, host: &Host, script: &str) -> Result<T> {
        self.run(host, "<eval>", script)
    }

    /// Like [`Interp::eval`], for a script that messages and `info script` call `name`.
    pub fn run<T: DeserializeOwned>(&mut self, host: &Host, name: &str, script: &str) -> Result<T> {
        self.run_source(host, &Source::from_bytes(name, script)?)
    }

    /// Like [`Interp::run`], for a [`Source`].
    pub fn run_source<T: DeserializeOwned>(&mut self, host: &Host, script: &Source) -> Result<T> {
        let meter = host.meter();
        let result = self.enter(host, &meter, |engine| engine.eval_source(&script.0))?;
        read(&meter, &result)
    }

    /// Runs `script` for its effects, as `tclsh` does, and gives its exit status: that of
    /// [`exit`](Interp::with_exit), or else 0.
    pub fn run_program(&mut self, host: &Host, script: &Source) -> Result<i32> {
        self.enter(host, &host.meter(), |engine| engine.eval_source(&script.0))?;
        Ok(self.exit_status().unwrap_or(0))
    }

    /// The status that was given to [`exit`](Interp::with_exit), if that ended the last run.
    pub fn exit_status(&self) -> Option<i32> {
        self.engine.exit_status()
    }

    /// Calls a procedure or any other command. Each of the [arguments](crate#arguments) is one
    /// word, whatever it holds.
    ///
    /// ```
    /// let (host, mut interp) = (dicta::Host::new(), dicta::tcl::Interp::new());
    /// let joined: String = interp.call(&host, "join", (["[exit]", "$x"], " and "))?;
    /// assert_eq!(joined, "[exit] and $x");
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn call<T: DeserializeOwned>(
        &mut self,
        host: &Host,
        name: &str,
        arguments: impl Serialize,
    ) -> Result<T> {
        let arguments = Arguments::of(&arguments)?.in_order()?;
        let words = arguments.iter().map(value_of).collect::<Result<Vec<_>>>()?;

        let meter = host.meter();
        let result = self.enter(host, &meter, |engine| engine.call(name, &words))?;
        read(&meter, &result)
    }

    /// Lends the engine what `host` grants, for the length of one run.
    fn enter(
        &mut self,
        host: &Host,
        meter: &Meter,
        body: impl FnOnce(&mut dicta_tcl::Interp) -> Result<Value, Diagnostic>,
    ) -> Result<Value> {
        let Self { engine, grants } = self;
        engine.set_meter(meter);
        engine.grant_files(grants.files_of(host), grants.directory());
        engine.grant_clock(host.clock());
        if !grants.has_stdout {
            engine.set_stdout(Lines::new(host));
        }
        if !grants.has_stderr {
            engine.set_stderr(Lines::new(host));
        }

        let outcome = body(engine);

        // Dropping a `Lines` gives the host any line that was left open.
        if !grants.has_stdout {
            engine.set_stdout(io::sink());
        }
        if !grants.has_stderr {
            engine.set_stderr(io::sink());
        }
        outcome.map_err(Error)
    }
}

impl fmt::Debug for Interp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interp").finish_non_exhaustive()
    }
}
