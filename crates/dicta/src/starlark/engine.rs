//! Compiling and running programs.

use std::cell::RefCell;

use dicta_core::Dict;
use dicta_starlark::{self as vm, Dialect, Environment, Globals, Load, Session, Thread};
use serde::de::DeserializeOwned;

use super::{Args, FromValue, IntoValue, Module, SharedModule, Value, thread};
use crate::host::source;
use crate::load::Loader;
use crate::{Error, Host, Result, Source};

/// A dialect, and the names and modules that programs may use. It is `Send + Sync`.
///
/// To give each run its own input, clone the engine and add a value. That is cheap, and needs no
/// new [`Program`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Engine {
    pub(crate) dialect: Dialect,
    /// A value that could not be serialized is reported when a program runs.
    predeclared: Dict<String, Result<Value>>,
    modules: Dict<String, SharedModule>,
}

/// A compiled program. It is cheap to clone, and any number of threads can [run](Engine::run) it
/// at once.
#[derive(Clone, Debug)]
pub struct Program {
    code: vm::Program,
    dialect: Dialect,
}

impl Engine {
    /// An engine for the language of the specification.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows recursion and `while`.
    pub fn with_recursion(mut self) -> Self {
        self.dialect.recursion = true;
        self
    }

    /// Allows assigning a global again, and `if`, `for` and `while` at top level.
    pub fn with_global_reassign(mut self) -> Self {
        self.dialect.global_reassign = true;
        self
    }

    /// Uses the language of 2020, as ytt does: floats print with six digits, and there are no
    /// bytes.
    ///
    /// ```
    /// let engine = dicta::starlark::Engine::new().with_classic_dialect();
    /// assert_eq!(engine.eval::<String>(&dicta::Host::new(), "str(1 / 3)")?, "0.333333");
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn with_classic_dialect(mut self) -> Self {
        self.dialect.classic = true;
        self
    }

    /// Predeclares a frozen value: any serde type, or a [`Value`] that holds an
    /// [`Object`](super::Object).
    pub fn with_value(mut self, name: &str, value: impl IntoValue) -> Self {
        self.predeclared.insert(name.into(), value.into_value());
        self
    }

    /// Predeclares a function. The closure's parameter stands for all its
    /// [arguments](crate#arguments). For one that takes objects, use [`Value::function`].
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Address {
    ///     host: String,
    ///     port: Option<u16>,
    /// }
    ///
    /// let url = |it: Address| Ok(format!("http://{}:{}", it.host, it.port.unwrap_or(80)));
    /// let engine = dicta::starlark::Engine::new().with_function("url", url);
    /// let text = "[url('a'), url('b', port = 81)]";
    /// let urls: Vec<String> = engine.eval(&dicta::Host::new(), text)?;
    /// assert_eq!(urls, ["http://a:80", "http://b:81"]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn with_function<A: DeserializeOwned, R: IntoValue>(
        self,
        name: &str,
        function: impl Fn(A) -> Result<R> + Send + Sync + 'static,
    ) -> Self {
        self.with_value(
            name,
            Value::function(name, move |args: Args| function(args.to()?)),
        )
    }

    /// Makes `load(name, ...)` give a module that has already run. The name is matched as it is
    /// written.
    ///
    /// ```
    /// use dicta::{Host, starlark::Engine};
    ///
    /// let (host, engine) = (Host::new(), Engine::new());
    /// let rules = engine.run(&host, &engine.compile("rules.star", "limit = 3")?)?.share()?;
    /// let engine = engine.with_module("@rules", &rules);
    /// assert_eq!(engine.eval::<u8>(&host, "load('@rules', 'limit'); limit + 1")?, 4);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn with_module(mut self, name: &str, module: &SharedModule) -> Self {
        self.modules.insert(name.into(), module.clone());
        self
    }

    /// Compiles a program in this engine's dialect. Messages call it `name`, and its loads start
    /// from the directory in that name. Predeclared names are looked up when it runs.
    ///
    /// No limit applies. For text that you do not trust, use [`Engine::compile_source`].
    pub fn compile(&self, name: &str, text: &str) -> Result<Program> {
        self.compile_source(&Host::new(), &Source::from_bytes(name, text)?)
    }

    /// Like [`Engine::compile`], within the host's limits. A program takes many times the memory
    /// of its text.
    ///
    /// ```
    /// use dicta::{Host, Limit, Source, starlark::Engine};
    ///
    /// let source = Source::new("big.star", format!("x = [{}]", "1, ".repeat(100_000)));
    /// let host = Host::new().with_memory_limit(1 << 20);
    /// let error = Engine::new().compile_source(&host, &source).unwrap_err();
    /// assert_eq!(error.limit(), Some(Limit::Memory));
    /// ```
    pub fn compile_source(&self, host: &Host, source: &Source) -> Result<Program> {
        let dialect = self.dialect;
        let code = vm::Program::from_source(&source.0, dialect, &host.meter()).map_err(Error)?;
        Ok(Program { code, dialect })
    }

    /// Runs a program, and gives its frozen globals.
    pub fn run(&self, host: &Host, program: &Program) -> Result<Module> {
        let mut thread = thread(host, program.dialect);
        let scope = self.scope(host)?;
        let globals = thread.run(&program.code, &scope).map_err(Error)?;
        Ok(Module::new(globals, program.dialect))
    }

    /// Runs `text` as a REPL would: it may assign a global again, and its value is that of its last
    /// statement if that is an expression, or else `None`. Messages call it `<eval>`.
    pub fn eval<T: FromValue>(&self, host: &Host, text: &str) -> Result<T> {
        let mut thread = thread(host, self.dialect);
        let source = source("<eval>", text)?;
        let value = Session::default()
            .run(&mut thread, &source, &self.scope(host)?)
            .map_err(Error)?;
        Value::read(&thread, &value)
    }

    /// The predeclared names and the loader for one run.
    pub(crate) fn scope(&self, host: &Host) -> Result<Scope<'_>> {
        let mut values = Vec::with_capacity(self.predeclared.len());
        for (name, value) in &self.predeclared {
            values.push((name, value.clone()?.to_vm().map_err(Error)?));
        }
        let predeclared = Globals::from_iter(values);
        predeclared.freeze();

        Ok(Scope {
            engine: self,
            predeclared,
            loader: Loader::new(host.files()),
            copies: RefCell::default(),
        })
    }
}

/// What the modules of one run see.
pub(crate) struct Scope<'e> {
    engine: &'e Engine,
    predeclared: Globals,
    loader: Loader,
    /// This run's copies of the engine's modules.
    copies: RefCell<Dict<String, Globals>>,
}

impl Environment for Scope<'_> {
    fn predeclared(&self, name: &str) -> Option<vm::Value> {
        self.predeclared
            .predeclared(name)
            .or_else(|| self.loader.predeclared(name))
    }

    fn predeclared_names(&self) -> Vec<String> {
        [
            self.predeclared.predeclared_names(),
            self.loader.predeclared_names(),
        ]
        .concat()
    }

    fn load(&self, thread: &mut Thread, load: Load<'_>) -> vm::Result<Globals> {
        let Some(module) = self.engine.modules.get(load.module) else {
            return self.loader.load_in(self, thread, load);
        };

        // One copy serves the whole run, so that two files which load it see the same values.
        if let Some(copy) = self.copies.borrow().get(load.module) {
            return Ok(copy.clone());
        }
        let copy = module.shared.globals(thread)?;
        self.copies
            .borrow_mut()
            .insert(load.module.into(), copy.clone());
        Ok(copy)
    }
}
