//! Starlark: [`syntax`] → resolver → register bytecode ([`Program`]) → virtual machine
//! ([`Thread`]).
//!
//! ```
//! use dicta_core::{Meter, Source};
//! use dicta_starlark::{Dialect, Program, StandardModules, Thread};
//!
//! let meter = Meter::default();
//! let source = Source::new("main.star", "squares = [n * n for n in range(4)]");
//! let program = Program::from_source(&source, Dialect::default(), &meter)?;
//! let mut thread = Thread::new(Dialect::default(), meter);
//! let globals = thread.run(&program, &StandardModules)?;
//! assert_eq!(thread.repr(globals.get("squares").unwrap())?, "[0, 1, 4, 9]");
//! # Ok::<(), dicta_starlark::Error>(())
//! ```
//!
//! Operations that follow the dialect or count against limits, such as [`Thread::equal`] and
//! [`Thread::str`], are methods of [`Thread`]. A host adds types with [`Object`], and functions
//! with [`builtins!`] or [`Value::function`].

#[macro_use]
mod macros;

mod builtins;
mod compile;
mod data;
mod dialect;
mod environment;
mod foreign;
mod methods;
mod modules;
mod native;
mod ops;
mod session;
mod shared;
pub mod syntax;
mod value;
mod vm;

pub use compile::Program;
pub use dialect::Dialect;
pub use environment::{Environment, FileLoader, Globals, Load, StandardModules};
pub use foreign::{Foreign, ForeignModule};
pub(crate) use native::Iterable;
pub use native::{Args, Builtin, Callable, FromArg, FromArgs, Method};
pub use ops::{Comparison, Printer, Slice};
pub use session::Session;
pub use shared::SharedModule;
pub use syntax::{BinaryOp, NativeOp, UnaryOp};
pub(crate) use value::Struct;
pub use value::{
    DictRef, Function, Hasher, Iter, Key, ListRef, Map, Members, Namespace, Object, Rebuild,
    SetRef, Side, Table, Value, View,
};
pub use vm::Thread;

/// An error in a program. Its `message` is the bare text, and its `limit` is set if a script must
/// not catch it. The virtual machine adds the place and the call stack.
pub type Error = dicta_core::Diagnostic;

pub use dicta_core::Result;
