//! The arguments of a call to a native function, and how they are unpacked.

use std::fmt::Display;

use dicta_core::secret;

use super::FromArg;
use crate::{Error, Iter, Result, Value};

/// The arguments of one call.
#[derive(Clone, Copy, Debug)]
pub struct Args<'a> {
    function: &'a str,
    /// The positional arguments, then the values of the named ones.
    values: &'a [Value],
    names: &'a [Value],
}

impl<'a> Args<'a> {
    /// `names` are strings, and name the last of `values`. Errors start with `function`.
    #[inline]
    pub fn new(function: &'a str, values: &'a [Value], names: &'a [Value]) -> Self {
        debug_assert!(names.len() <= values.len());
        Self {
            function,
            values,
            names,
        }
    }

    /// The same arguments, with another name in their errors.
    #[inline]
    pub fn for_function(self, function: &'a str) -> Self {
        Self { function, ..self }
    }

    /// The arguments that were given by position.
    #[inline]
    pub fn unnamed(&self) -> &'a [Value] {
        &self.values[..self.values.len() - self.names.len()]
    }

    /// The arguments that were given by name. Each name is a string.
    #[inline]
    pub fn named(&self) -> impl ExactSizeIterator<Item = (&'a Value, &'a Value)> + Clone + use<'a> {
        self.names
            .iter()
            .zip(&self.values[self.values.len() - self.names.len()..])
    }

    /// Only the arguments that were given by position.
    #[inline]
    pub fn without_named(self) -> Self {
        Self {
            values: self.unnamed(),
            names: &[],
            ..self
        }
    }

    /// All but the first `count` positional arguments.
    #[inline]
    pub fn skip(self, count: usize) -> Self {
        Self {
            values: &self.values[count.min(self.unnamed().len())..],
            ..self
        }
    }

    /// Only the arguments that were given by name.
    #[inline]
    pub fn only_named(self) -> Self {
        self.skip(usize::MAX)
    }

    /// All the values, and the names of the last of them.
    pub(crate) fn parts(&self) -> (&'a [Value], &'a [Value]) {
        (self.values, self.names)
    }

    /// Any number of positional arguments, and no named ones.
    #[inline]
    pub fn variadic(&self) -> Result<&'a [Value]> {
        match self.names {
            [] => Ok(self.values),
            [name, ..] => Err(self.unexpected_name(name, &[])),
        }
    }

    /// Unpacks positional arguments into a tuple, whose `Option`s may be left out:
    /// `let (key, default): (&Value, Option<&Value>) = args.positional()?`.
    #[inline(always)]
    pub fn positional<T: FromArgs<'a>>(&self) -> Result<T> {
        let values = self.variadic()?;
        if values.len() < T::REQUIRED || values.len() > T::COUNT {
            return Err(self.wrong_count(T::REQUIRED, T::COUNT));
        }
        T::from_args(|at| values.get(at)).map_err(|(at, error)| self.bad_argument(&(at + 1), error))
    }

    /// The only argument, which is positional.
    #[inline(always)]
    pub fn single<T: FromArg<'a>>(&self) -> Result<T> {
        self.positional().map(|(only,)| only)
    }

    /// Like [`Args::positional`], but each argument may also be given by its name in `params`.
    pub fn bind<T: FromArgs<'a>, const N: usize>(&self, params: [&str; N]) -> Result<T> {
        const { assert!(N == T::COUNT, "each parameter needs one name") };
        let mut slots = [None; N];
        self.fill(&params, &mut slots)?;
        T::from_args(|at| slots[at]).map_err(|(at, error)| match slots[at] {
            Some(_) => self.bad_argument(&params[at], error),
            None => self.error(format_args!("missing argument for {}", params[at])),
        })
    }

    /// Puts each argument in the slot of its parameter.
    fn fill(&self, params: &[&str], slots: &mut [Option<&'a Value>]) -> Result<()> {
        if self.unnamed().len() > params.len() {
            return Err(self.wrong_count(0, params.len()));
        }
        for (slot, value) in slots.iter_mut().zip(self.unnamed()) {
            *slot = Some(value);
        }

        for (name, value) in self.named() {
            let Some(at) = params
                .iter()
                .position(|param| name.as_bytes() == Some(param.as_bytes()))
            else {
                return Err(self.unexpected_name(name, params));
            };
            if slots[at].replace(value).is_some() {
                return Err(self.error(format_args!(
                    "got multiple values for keyword argument {name:?}"
                )));
            }
        }
        Ok(())
    }

    /// Iterates over `value`, which is the positional argument at `at`.
    pub(crate) fn iterate(&self, at: usize, value: &Value) -> Result<Iter> {
        let wrong = || {
            self.error(format_args!(
                "argument #{} is not iterable: {}",
                at + 1,
                value.type_name()
            ))
        };
        value.try_iterate().ok_or_else(wrong)
    }

    /// An error that starts with the function's name.
    #[cold]
    pub fn error(&self, message: impl Display) -> Error {
        error!("{}: {message}", self.function)
    }

    /// Puts the function's name before an error's message, unless it is about a limit.
    #[cold]
    pub fn blame(&self, mut error: Error) -> Error {
        if error.limit.is_none() {
            error.message = format!("{}: {}", self.function, error.message);
        }
        error
    }

    #[cold]
    fn unexpected_name(&self, name: &Value, params: &[&str]) -> Error {
        // The parameters are no secret, but one that is near the name would give that away.
        let help = name.as_str().and_then(|name| {
            let hint = dicta_core::did_you_mean(name, params)?;
            Some(secret::enclose(secret::Proof::Literal, name, &hint, ""))
        });
        self.error(format_args!("unexpected keyword argument {name:?}"))
            .maybe_help(help)
    }

    #[cold]
    fn wrong_count(&self, least: usize, most: usize) -> Error {
        let given = self.unnamed().len();
        let (bound, wanted) = if least == most {
            ("", most)
        } else if given < least {
            ("at least ", least)
        } else {
            ("at most ", most)
        };
        self.error(format_args!("got {given} arguments, want {bound}{wanted}"))
    }

    #[cold]
    fn bad_argument(&self, param: &dyn Display, error: Option<Error>) -> Error {
        let problem = error.as_ref().map_or("no argument", |error| &error.message);
        self.error(format_args!("for parameter {param}: {problem}"))
    }
}

/// A tuple of up to eight [`FromArg`] types.
pub trait FromArgs<'a>: Sized {
    /// The number of parameters.
    const COUNT: usize;
    /// How many of them may not be left out.
    const REQUIRED: usize;

    /// On failure, gives the position of the argument, with no error if it is missing.
    fn from_args(get: impl Fn(usize) -> Option<&'a Value>) -> Result<Self, (usize, Option<Error>)>;
}

impl<'a> FromArgs<'a> for () {
    const COUNT: usize = 0;
    const REQUIRED: usize = 0;

    fn from_args(_: impl Fn(usize) -> Option<&'a Value>) -> Result<Self, (usize, Option<Error>)> {
        Ok(())
    }
}

macro_rules! tuples {
    ($(($($type:ident $at:literal)+))*) => {$(
        impl<'a, $($type: FromArg<'a>),+> FromArgs<'a> for ($($type,)+) {
            const COUNT: usize = [$($at),+].len();
            const REQUIRED: usize = 0 $(+ !$type::OPTIONAL as usize)+;

            #[inline(always)]
            fn from_args(
                get: impl Fn(usize) -> Option<&'a Value>,
            ) -> Result<Self, (usize, Option<Error>)> {
                Ok(($(match get($at) {
                    Some(value) => $type::from_arg(value).map_err(|error| ($at, Some(error)))?,
                    None => $type::missing().ok_or(($at, None))?,
                },)+))
            }
        }
    )*};
}

tuples! {
    (A 0)
    (A 0 B 1)
    (A 0 B 1 C 2)
    (A 0 B 1 C 2 D 3)
    (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}
