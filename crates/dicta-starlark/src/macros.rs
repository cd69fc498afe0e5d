//! Shorthands for writing native functions.

/// An [`Error`](crate::Error) with a formatted message.
#[macro_export]
macro_rules! error {
    ($($format:tt)*) => { $crate::Error::error(format!($($format)*)) };
}

/// A static table of [`Builtin`](crate::Builtin)s: `builtins!["encode" => encode, ...]`.
#[macro_export]
macro_rules! builtins {
    ($($name:expr => $run:expr),* $(,)?) => { &[$($crate::Builtin { name: $name, run: $run }),*] };
}

/// A static table of [`Method`](crate::Method)s: `methods!["pop" => pop, ...]`, where each function
/// takes the thread, the receiver as any [`FromArg`](crate::FromArg) type (`&T` for an
/// [`Object`](crate::Object)), and the arguments.
#[macro_export]
macro_rules! methods {
    ($($name:expr => $run:expr),* $(,)?) => {
        &[$($crate::Method {
            name: $name,
            run: |thread, this, args| $run(thread, $crate::FromArg::from_arg(this)?, args),
        }),*]
    };
}
