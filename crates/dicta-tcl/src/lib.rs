//! The data side of Tcl 8.6, on a bytecode machine.
//!
//! A script is parsed (`syntax`), compiled (`compile`) and run (`vm`) against the namespaces and
//! frames of an [`Interp`]. The built-in commands are in `commands`.
//!
//! ```
//! use dicta_tcl::{Interp, Value};
//!
//! let mut interp = Interp::default();
//! interp.add_command("double", |_, args| Ok(Value::from(args[0].int()? * 2)));
//! interp.set_variable("prices", Value::from("tea 3 cake 4"))?;
//! assert_eq!(interp.eval("double [dict get $prices cake]")?.to_string(), "8");
//! # Ok::<(), dicta_core::Diagnostic>(())
//! ```

#![forbid(unsafe_code)]

mod arithmetic;
mod budget;
mod commands;
mod compile;
mod exception;
mod interp;
mod pattern;
mod syntax;
mod trace;
mod unicode;
mod value;
mod vm;

pub use exception::Exception;
pub use interp::{Captured, Interp};
pub use syntax::is_complete;
pub use value::{Text, Value};

/// What a command gives: its result, or the exception that it raises.
pub type Result<T = Value, E = Exception> = std::result::Result<T, E>;
