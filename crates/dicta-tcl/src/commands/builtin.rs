//! How a built-in command is declared.

use crate::exception::wrong_args;
use crate::interp::{Fault, Slot, VariableName};
use crate::{Exception, Interp, Result, Value};

pub(crate) struct Builtin {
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
    let (mut least, mut most, mut is_optional, mut at) = (0, 0usize, false, 0);
    while at < bytes.len() {
        is_optional ^= bytes[at] == b'?';
        if bytes[at] == b'.' {
            most = usize::MAX;
        } else if at == 0 || bytes[at - 1] == b' ' {
            most = most.saturating_add(1);
            least += !is_optional as usize;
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
        match &self.run {
            _ if !self.accepts(args.len()) => Err(Exception::usage()),
            Run::Pure(run) => run(args),
            Run::Full(run) => run(interp, args),
            Run::Update(update) => VariableName::parse(&args[0], |name| {
                interp.modify(name, |slot| update.apply(slot, &args[1..]))
            }),
        }
        .map_err(|exception| self.explain(exception))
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
