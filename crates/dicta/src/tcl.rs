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
//! Every Tcl value is a string, and is read as what the Rust type asks for: a number, a truth value,
//! a list or a dictionary. The empty string is `None`. A type that takes anything gets text.

use std::{fmt, io};

use dicta_core::{Data, Diagnostic, Meter};
use dicta_tcl::{Exception, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{Arguments, Reader, Wanted, to_data};
use crate::host::source;
use crate::{Error, Host, Result};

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
/// It stays on the thread that made it. Its scripts have no environment, input or `exit`.
#[derive(Default)]
pub struct Interp(dicta_tcl::Interp);

impl Interp {
    /// An interpreter with the built-in commands.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds or replaces a command. The closure's parameter stands for all its [arguments](crate#arguments).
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
        self.0.add_command(name, move |_, words| {
            let positional = words.iter().map(text_of).collect::<Result<_, _>>()?;
            let arguments = Arguments {
                positional,
                named: Vec::new(),
                retype: Some(retype),
            }
            .read();
            let arguments = arguments.map_err(|Error(mut fault)| {
                if fault.limit.is_none() {
                    fault.message = format!("{label}: {}", fault.message);
                }
                fault
            })?;
            let result = command(arguments).and_then(|result| to_data(&result));
            Value::from_data(&result.map_err(|Error(fault)| fault)?)
        });
    }

    /// Sets a variable, or an element such as `stock(tea)`.
    pub fn set(&mut self, name: &str, value: impl Serialize) -> Result<()> {
        self.0
            .set_variable(name, value_of(&to_data(&value)?)?)
            .map_err(Error)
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
        let value = self.0.variable(name).or_else(|| self.0.array(name));
        let value =
            value.ok_or_else(|| Error::new(format_args!("there is no variable `{name}`")))?;
        read(&host.meter(), &value)
    }

    /// Runs `script`, and gives the result of its last command. Messages call it `<eval>`.
    pub fn eval<T: DeserializeOwned>(&mut self, host: &Host, script: &str) -> Result<T> {
        self.run(host, "<eval>", script)
    }

    /// Like [`Interp::eval`], for a script that messages and `info script` call `name`.
    pub fn run<T: DeserializeOwned>(&mut self, host: &Host, name: &str, script: &str) -> Result<T> {
        let source = source(name, script)?;
        self.enter(host, |interp| interp.eval_source(&source))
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
        let words = Arguments::of(&arguments)?
            .in_order()?
            .iter()
            .map(value_of)
            .collect::<Result<Vec<_>>>()?;
        self.enter(host, |interp| interp.call(name, &words))
    }

    fn enter<T: DeserializeOwned>(
        &mut self,
        host: &Host,
        body: impl FnOnce(&mut dicta_tcl::Interp) -> Result<Value, Diagnostic>,
    ) -> Result<T> {
        let (interp, meter) = (&mut self.0, host.meter());
        interp.set_meter(&meter);
        interp.grant_files(host.files(), "/");
        interp.grant_clock(host.clock());
        interp.set_stdout(Lines::new(host));
        interp.set_stderr(Lines::new(host));
        let outcome = body(interp);
        // Dropping them gives the host any line that was left open.
        interp.set_stdout(io::sink());
        interp.set_stderr(io::sink());
        read(&meter, &outcome.map_err(Error)?)
    }
}

impl fmt::Debug for Interp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interp").finish_non_exhaustive()
    }
}

fn value_of(data: &Data) -> Result<Value> {
    Value::from_data(data).map_err(|fault| Error(fault.into()))
}

fn text_of(value: &Value) -> Result<Data, Exception> {
    Ok(Data::from(&*value.text()?))
}

fn read<T: DeserializeOwned>(meter: &Meter, value: &Value) -> Result<T> {
    Value::metered(meter, || {
        Reader::new(
            text_of(value).map_err(|fault| Error(fault.into()))?,
            Some(retype),
        )
        .read()
    })
}

fn retype(text: &str, wanted: Wanted) -> Result<Data, Diagnostic> {
    let value = Value::from(text);
    let entry = |(key, value): &(Value, Value)| Ok((text_of(key)?, text_of(value)?));
    Ok(match wanted {
        Wanted::Bool => Data::Bool(value.truth()?),
        Wanted::Int => value.big_int()?.into(),
        Wanted::Float => Data::Float(value.double()?),
        Wanted::List => Data::List(
            value
                .items()?
                .iter()
                .map(text_of)
                .collect::<Result<_, _>>()?,
        ),
        Wanted::Dict => Data::Dict(
            value
                .entries()?
                .iter()
                .map(entry)
                .collect::<Result<_, Exception>>()?,
        ),
    })
}

/// Cuts a channel's output into lines for [`Host::on_print`].
struct Lines {
    host: Host,
    /// It counts as live memory, since a script need never end it.
    open_line: Vec<u8>,
}

impl Lines {
    fn new(host: &Host) -> Self {
        Self {
            host: host.clone(),
            open_line: Vec::new(),
        }
    }

    fn end_line(&mut self) {
        dicta_core::memory::shrink(self.open_line.len());
        let _ = self.host.print(&std::mem::take(&mut self.open_line));
    }
}

impl io::Write for Lines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (position, piece) in bytes.split(|byte| *byte == b'\n').enumerate() {
            if position > 0 {
                self.end_line();
            }
            dicta_core::memory::grow(piece.len());
            self.open_line.extend_from_slice(piece);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        if !self.open_line.is_empty() {
            self.end_line();
        }
    }
}
