//! The globals of a program that has run.

use std::cell::OnceCell;

use dicta_core::did_you_mean;
use dicta_starlark::{self as vm, Dialect, Globals};
use serde::de::DeserializeOwned;

use super::{Args, FromValue, IntoValue, Value, thread};
#[cfg(feature = "convert")]
use crate::convert::Format;
use crate::data::result;
use crate::{Error, Host, Result};

/// The frozen globals of a program, on the thread that ran it. See also [`Module::share`].
///
/// ```
/// use dicta::{Host, starlark::Engine};
///
/// #[derive(serde::Deserialize)]
/// struct Config {
///     name: String,
///     ports: Vec<u16>,
/// }
///
/// let (host, engine) = (Host::new(), Engine::new());
/// let program = engine.compile("app.star", "name = 'web'\nports = [80, 443]")?;
/// let module = engine.run(&host, &program)?;
/// assert_eq!(module.get::<String>(&host, "name")?, "web");
/// assert_eq!(module.data::<Config>(&host)?.ports, [80, 443]);
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Module {
    globals: Globals,
    dialect: Dialect,
    /// Only a call could change a value, so the walk that freezes them waits for the first one.
    frozen: OnceCell<()>,
}

impl Module {
    pub(super) fn new(globals: Globals, dialect: Dialect) -> Self {
        Self {
            globals,
            dialect,
            frozen: OnceCell::new(),
        }
    }

    /// The names of the globals, in the order in which the program first assigns them.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.globals.iter().map(|(name, _)| name)
    }

    /// The value of a global. A copy of a small value can be huge, so the host's limits apply.
    pub fn get<T: FromValue>(&self, host: &Host, name: &str) -> Result<T> {
        Value::read(&thread(host, self.dialect), self.global(name)?)
    }

    /// All the globals as one dictionary, less functions, modules and names that start with `_`.
    pub fn data<T: DeserializeOwned>(&self, host: &Host) -> Result<T> {
        result(thread(host, self.dialect).public_data(&self.globals))
    }

    /// The same [data](Module::data) as a whole file, as `dicta star -o` writes it. It takes the
    /// feature `convert`. What the format cannot hold is an error that gives its path.
    ///
    /// ```
    /// use dicta::{Host, convert::Format, starlark::Engine};
    ///
    /// let (host, engine) = (Host::new(), Engine::new());
    /// let module = engine.run(&host, &engine.compile("app.star", "ratio = 4 / 2")?)?;
    /// assert_eq!(module.export(&host, Format::Yaml)?, "ratio: 2.0\n");
    /// # Ok::<(), dicta::Error>(())
    /// ```
    #[cfg(feature = "convert")]
    pub fn export(&self, host: &Host, format: Format) -> Result<String> {
        let thread = thread(host, self.dialect);
        let mut data = thread.public_data(&self.globals).map_err(Error)?;
        if format == Format::Json {
            bytes_to_text(&mut data);
        }
        format.write_data(&data, thread.meter()).map_err(Error)
    }

    /// Calls a function with these [arguments](crate#arguments). To pass objects, collect them into
    /// a [`Value`].
    pub fn call<T: FromValue>(
        &self,
        host: &Host,
        name: &str,
        arguments: impl IntoValue,
    ) -> Result<T> {
        let function = self.global(name)?;
        let arguments = Args::of(arguments.into_value()?)?;
        self.frozen.get_or_init(|| self.globals.freeze());

        // The thread comes first, so that the arguments count against its limits.
        let mut thread = thread(host, self.dialect);
        let mut positional = Vec::new();
        for value in arguments.positional() {
            positional.push(value.to_vm().map_err(Error)?);
        }
        let mut named = Vec::new();
        for (name, value) in arguments.named() {
            named.push((name, value.to_vm().map_err(Error)?));
        }

        let value = thread.call(function, &positional, &named).map_err(Error)?;
        Value::read(&thread, &value)
    }

    /// The module in a form that any thread can use.
    pub fn share(&self) -> Result<SharedModule> {
        Ok(SharedModule {
            shared: vm::SharedModule::new(&self.globals).map_err(Error)?,
            dialect: self.dialect,
        })
    }

    fn global(&self, name: &str) -> Result<&vm::Value> {
        let missing = || {
            vm::error!("the module has no global `{name}`")
                .maybe_help(did_you_mean(name, self.names()))
        };
        self.globals.get(name).ok_or_else(|| Error(missing()))
    }
}

/// JSON has no bytes, and modules that export those which are UTF-8 rely on getting text.
#[cfg(feature = "convert")]
fn bytes_to_text(data: &mut dicta_core::Data) {
    use dicta_core::Data;
    use dicta_core::stack::with_room;

    match data {
        Data::Bytes(bytes) => {
            if let Ok(text) = str::from_utf8(bytes) {
                *data = text.into();
            }
        }
        Data::List(items) => with_room(|| items.iter_mut().for_each(bytes_to_text)),
        Data::Dict(entries) => with_room(|| {
            for (_, value) in entries.iter_mut() {
                bytes_to_text(value);
            }
        }),
        _ => {}
    }
}

/// A frozen module that is `Send + Sync` and cheap to clone. Its program never runs again.
///
/// ```
/// use dicta::{Host, starlark::Engine};
///
/// let (host, engine) = (Host::new(), Engine::new());
/// let program = engine.compile("lib.star", "def square(n): return n * n")?;
/// let shared = engine.run(&host, &program)?.share()?;
/// let worker = std::thread::spawn(move || shared.open(&host)?.call::<u32>(&host, "square", 12));
/// assert_eq!(worker.join().unwrap()?, 144);
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SharedModule {
    pub(super) shared: vm::SharedModule,
    dialect: Dialect,
}

impl SharedModule {
    /// A copy for this thread. It takes time in proportion to the module's data, so keep it for
    /// many calls. A Tcl script that the module loaded runs again for each copy that calls it.
    pub fn open(&self, host: &Host) -> Result<Module> {
        let globals = self
            .shared
            .globals(&mut thread(host, self.dialect))
            .map_err(Error)?;
        Ok(Module::new(globals, self.dialect))
    }
}
