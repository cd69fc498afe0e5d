//! Every way in which a command can end, other than with a plain result.

use std::fmt;
use std::ops::{Deref, DerefMut};

use dicta_core::{Diagnostic, LimitError};

use crate::trace::{MAX_MESSAGE_BYTES, Trace, cut};
use crate::value::{Key, Table};
use crate::{Result, Value};

// Tcl's completion codes, as `catch` gives them. A script may use any other integer too.
pub(crate) const OK: i32 = 0;
pub(crate) const ERROR: i32 = 1;
pub(crate) const RETURN: i32 = 2;
pub(crate) const BREAK: i32 = 3;
pub(crate) const CONTINUE: i32 = 4;

/// An error, a `return`, `break` or `continue` on its way outwards, or the end of the run.
pub struct Exception(Box<Details>);

/// What ends a run whatever the script does.
#[derive(Clone, Copy)]
pub(crate) enum Stop {
    Limit(LimitError),
    Exit(i32),
}

/// The fields of an [`Exception`]. They are boxed so that a `Result` is no larger than a value.
pub struct Details {
    /// The code that takes effect once `level` procedures have been left.
    pub(crate) code: i32,
    pub(crate) level: usize,
    /// The result, or the message of an error.
    pub(crate) value: Value,
    pub(crate) error_code: Option<Value>,
    /// The further options that `return` was given.
    pub(crate) options: Table<Value>,
    pub(crate) stop: Option<Stop>,
    /// Set by a built-in that leaves the wording of its "wrong # args" to its caller.
    pub(crate) wants_usage: bool,
    /// For a procedure's "wrong # args" that has just been raised, the words of its usage.
    pub(crate) usage_words: Vec<String>,
    pub(crate) trace: Trace,
}

/// An error with the `-errorcode` whose text is `code`.
#[cold]
pub(crate) fn error(code: &str, message: impl Into<String>) -> Exception {
    Exception::error(message).with_error_code(Value::from(code))
}

/// The error for a `kind` of thing that is not known by `name`.
#[cold]
pub(crate) fn lookup_error(kind: &str, name: &str, message: impl Into<String>) -> Exception {
    let name = &name[..name.floor_char_boundary(MAX_MESSAGE_BYTES)];
    let words = ["TCL", "LOOKUP"]
        .into_iter()
        .chain(kind.split(' '))
        .chain([name]);
    Exception::error(message).with_error_code(words.map(Value::from).collect())
}

/// The error for a call that does not fit `usage`.
#[cold]
pub(crate) fn wrong_args(usage: &str) -> Exception {
    error(
        "TCL WRONGARGS",
        format!("wrong # args: should be \"{}\"", usage.trim_end()),
    )
}

/// The same from the words of the usage, in which an ensemble may yet put its own name.
pub(crate) fn wrong_call(words: Vec<String>) -> Exception {
    let mut exception = wrong_args(&words.join(" "));
    exception.usage_words = words;
    exception
}

/// The error for a part of Tcl that dicta leaves out.
#[cold]
pub(crate) fn unsupported(what: &str) -> Exception {
    error(
        "TCL UNSUPPORTED",
        format!("\"{what}\" is unsupported: dicta runs the data side of Tcl"),
    )
}

impl Exception {
    /// An error that a script can catch.
    #[cold]
    pub fn error(message: impl Into<String>) -> Self {
        let mut message = message.into();
        if message.len() > MAX_MESSAGE_BYTES {
            message = cut(&message, MAX_MESSAGE_BYTES);
        }
        Self::new(ERROR, Value::from(message))
    }

    /// Sets the `-errorcode`, which is a list.
    pub fn with_error_code(mut self, code: Value) -> Self {
        self.error_code = Some(code);
        self
    }

    /// The message of an error, or the result that a `return` carries.
    pub fn value(&self) -> &Value {
        &self.0.value
    }

    pub(crate) fn new(code: i32, value: Value) -> Self {
        Self(Box::new(Details {
            code,
            level: 0,
            value,
            error_code: None,
            options: Table::default(),
            stop: None,
            wants_usage: false,
            usage_words: Vec::new(),
            trace: Trace::default(),
        }))
    }

    /// A plain `return`.
    pub(crate) fn returning(value: Value) -> Self {
        let mut exception = Self::new(OK, value);
        exception.level = 1;
        exception
    }

    /// "wrong # args", with the usage of the built-in that raises it.
    #[cold]
    pub(crate) fn usage() -> Self {
        let mut exception = Self::error("wrong # args");
        exception.wants_usage = true;
        exception
    }

    pub(crate) fn exit(status: i32) -> Self {
        let mut exception = Self::error(format!("the script exited with status {status}"));
        exception.stop = Some(Stop::Exit(status));
        exception
    }

    /// Adds what to do next, for the report of an error that nothing catches.
    ///
    /// It is worked out only then, because scripts catch errors in loops.
    pub(crate) fn help(mut self, help: impl FnOnce() -> Option<String> + 'static) -> Self {
        self.trace.help = Some(Box::new(help));
        self
    }

    /// The code that `catch` gives.
    pub(crate) fn status(&self) -> i32 {
        if self.level > 0 { RETURN } else { self.code }
    }

    /// This exception if a script may handle it, or else the reason to pass it on.
    pub(crate) fn catchable(self) -> Result<Self> {
        if self.stop.is_some() {
            Err(self)
        } else {
            Ok(self)
        }
    }

    /// What becomes of this when it leaves a sourced file: a `return` has one level less to go.
    pub(crate) fn leave_level(mut self) -> Result {
        if self.level > 0 {
            self.level -= 1;
            if self.status() == OK {
                return Ok(std::mem::take(&mut self.0.value));
            }
        }
        Err(self)
    }

    /// Turns a `break` or `continue` that found no loop into an error.
    pub(crate) fn outside_loop(mut self) -> Self {
        let name = match self.status() {
            BREAK => "break",
            CONTINUE => "continue",
            _ => return self,
        };
        let mut misplaced = error(
            "TCL RESULT UNEXPECTED",
            format!("invoked \"{name}\" outside of a loop"),
        );
        misplaced.trace = std::mem::take(&mut self.trace);
        misplaced
    }

    pub(crate) fn error_code_or_none(&self) -> Value {
        self.error_code
            .clone()
            .unwrap_or_else(|| Value::from("NONE"))
    }

    /// The dictionary of return options that `catch` and `try` give.
    pub(crate) fn return_options(&self) -> Result<Table<Value>> {
        let mut options = self.options.clone();
        let mut set =
            |name: &str, value: Value| options.insert(&Key::new(&Value::from(name))?, value);

        set("-code", Value::from(i64::from(self.code)))?;
        set("-level", Value::from(self.level))?;
        if self.code == ERROR {
            set("-errorcode", self.error_code_or_none())?;
        }
        // A `return -code error` that has not yet left its procedure has no trace.
        if self.status() == ERROR {
            set("-errorinfo", self.error_info())?;
            set("-errorline", Value::from(self.trace.line.max(1)))?;
        }
        Ok(options)
    }
}

/// `Ok(None)` for an error that a script could catch; limits still pass.
pub(crate) fn attempt<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(exception) => exception.catchable().map(|_| None),
    }
}

/// `outcome` for a script to handle. Only what cannot be caught is passed on.
pub(crate) fn caught(outcome: Result) -> Result<Result> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(exception) => Ok(Err(exception.catchable()?)),
    }
}

impl Deref for Exception {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Exception {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl From<LimitError> for Exception {
    #[cold]
    fn from(limit: LimitError) -> Self {
        let mut exception = Self::error(limit.to_string());
        exception.stop = Some(Stop::Limit(limit));
        exception
    }
}

/// A fault from a host command keeps its place and its stack, and a limit stays a limit.
impl From<Diagnostic> for Exception {
    fn from(cause: Diagnostic) -> Self {
        let mut exception = Self::error(cause.message.clone());
        exception.stop = cause.limit.map(Stop::Limit);
        exception.trace.cause = Some(cause);
        exception
    }
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.value(), f)
    }
}

impl fmt::Debug for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Exception({}, {:?})", self.status(), self.value())
    }
}

impl std::error::Error for Exception {}
