//! Starlark, with functions and types written in Rust.
//!
//! ```
//! use dicta::{Host, starlark::Engine};
//!
//! let engine = Engine::new().with_function("double", |n: i64| Ok(n * 2)).with_value("base", 4000);
//! let program = engine.compile("main.star", "def port(offset): return double(base) + offset")?;
//! let host = Host::new();
//! assert_eq!(engine.run(&host, &program)?.call::<u16>(&host, "port", 80)?, 8080);
//! # Ok::<(), dicta::Error>(())
//! ```
//!
//! `json`, `math` and `struct` are predeclared. `load` takes the [`Host`]'s files by their paths
//! from the loading file, in any language that is compiled in.

mod engine;
mod hosted;
mod module;
mod object;
mod value;

use dicta_starlark::{Dialect, Thread};

use crate::{Host, Result};
pub use engine::{Engine, Program};
pub use module::{Module, SharedModule};
pub use object::{BinaryOp, Object, UnaryOp};
pub use value::{Args, FromValue, IntoValue, Value};

/// The value of the last expression in `text`. See [`Engine::eval`].
///
/// ```
/// let joined: String = dicta::starlark::eval(&dicta::Host::new(), "'-'.join(['a', 'b'])")?;
/// assert_eq!(joined, "a-b");
/// # Ok::<(), dicta::Error>(())
/// ```
pub fn eval<T: FromValue>(host: &Host, text: &str) -> Result<T> {
    Engine::new().eval(host, text)
}

/// Starts a run.
pub(crate) fn thread(host: &Host, dialect: Dialect) -> Thread {
    let mut thread = Thread::new(dialect, host.meter());
    let host = host.clone();
    thread.set_print(move |line| {
        host.print(line)
            .map_err(|error| dicta_starlark::error!("cannot print: {error}"))
    });
    thread
}
