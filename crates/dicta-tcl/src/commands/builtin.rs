//! How a built-in command is declared.

use crate::exception::wrong_args;
use crate::interp::{Fault, Slot, VariableName};
use crate::{Exception, Interp, Result, Value};

/// A command that is written in Rust. [`pure`], [`update`] and [`full`] each make one.
pub(crate) struct Builtin {
    /// A command, or an ensemble and its subcommand, such as `dict get`.
    pub name: &'static str,
    /// The arguments as the manual gives them, such as `list ?index ...?`.
    usage: &'static str,
    /// The least and the most arguments, which follow from `usage`.
    arity: (usize, usize),
    pub run: Run,
}

/// Each gets the words after the command's name, and their number fits its usage.
pub(crate) enum Run {
    /// It needs nothing but its arguments, so compiled code calls it directly.
    Pure(fn(&[Value]) -> Result),
    /// It changes the variable that its first argument names, and gives the new value.
    Update(Update),
    Full(fn(&mut Interp, &[Value]) -> Result),
}

/// A change of a variable in place, which is what keeps `lappend` and its kin from copying.
#[derive(Clone, Copy)]
pub(crate) struct Update {
    /// What a variable that is not set counts as, given the other arguments. `None` is an error.
    pub start: fn(&[Value]) -> Option<Value>,
    pub change: fn(&mut Value, &[Value]) -> Result<()>,
}

impl Update {
    pub(crate) const fn from_empty(change: fn(&mut Value, &[Value]) -> Result<()>) -> Self {
        Self {
            start: |_| Some(Value::EMPTY),
            change,
        }
    }

    pub(crate) fn apply(&self, slot: &mut Slot, args: &[Value]) -> Result<Value, Fault> {
        if let Slot::Scalar(value) = slot {
            (self.change)(value, args)?;
            return Ok(value.clone());
        }

        // The variable is set last, so that a failed change does not make it.
        let mut value = (self.start)(args).ok_or(Fault::Missing)?;
        (self.change)(&mut value, args)?;
        *slot = Slot::Scalar(value.clone());
        Ok(value)
    }
}

pub(crate) const fn pure(
    name: &'static str,
    usage: &'static str,
    run: fn(&[Value]) -> Result,
) -> Builtin {
    Builtin {
        name,
        usage,
        arity: arity(usage),
        run: Run::Pure(run),
    }
}

pub(crate) const fn update(name: &'static str, usage: &'static str, update: Update) -> Builtin {
    Builtin {
        name,
        usage,
        arity: arity(usage),
        run: Run::Update(update),
    }
}

pub(crate) const fn full(
    name: &'static str,
    usage: &'static str,
    run: fn(&mut Interp, &[Value]) -> Result,
) -> Builtin {
    Builtin {
        name,
        usage,
        arity: arity(usage),
        run: Run::Full(run),
    }
}

/// Counts the words of `usage`. Those between question marks are optional, and `...` is any number.
const fn arity(usage: &str) -> (usize, usize) {
    let bytes = usage.as_bytes();
    let mut least = 0;
    let mut most = 0usize;
    let mut is_optional = false;

    // A `const fn` has no iterators.
    let mut at = 0;
    while at < bytes.len() {
        if bytes[at] == b'?' {
            is_optional = !is_optional;
        }

        let starts_word = at == 0 || bytes[at - 1] == b' ';
        if bytes[at] == b'.' {
            most = usize::MAX;
        } else if starts_word {
            most = most.saturating_add(1);
            if !is_optional {
                least += 1;
            }
        }
        at += 1;
    }
    (least, most)
}

impl Builtin {
    #[inline]
    pub(crate) fn accepts(&self, count: usize) -> bool {
        (self.arity.0..=self.arity.1).contains(&count)
    }

    pub(crate) fn call(&self, interp: &mut Interp, args: &[Value]) -> Result {
        if !self.accepts(args.len()) {
            return Err(self.explain(Exception::usage()));
        }

        let outcome = match &self.run {
            Run::Pure(run) => run(args),
            Run::Full(run) => run(interp, args),
            Run::Update(update) => VariableName::parse(&args[0], |name| {
                interp.modify(name, |slot| update.apply(slot, &args[1..]))
            }),
        };
        outcome.map_err(|exception| self.explain(exception))
    }

    /// Fills in the usage, if that is what `exception` asks for.
    #[inline(never)]
    pub(crate) fn explain(&self, exception: Exception) -> Exception {
        if exception.wants_usage {
            wrong_args(&format!("{} {}", self.name, self.usage))
        } else {
            exception
        }
    }
}

/// The items of `args` in twos, or "wrong # args" if one is left over.
pub(crate) fn pairs(args: &[Value]) -> Result<&[[Value; 2]]> {
    match args.as_chunks() {
        (pairs, []) => Ok(pairs),
        _ => Err(Exception::usage()),
    }
}

/// The last of `args`, which the usage requires, and those before it.
#[inline]
pub(crate) fn split_last(args: &[Value]) -> Result<(&Value, &[Value])> {
    args.split_last().ok_or_else(Exception::usage)
}
