//! A Tcl script as a module of its procedures and global variables.

use std::cell::RefCell;
use std::sync::Arc;

use dicta_core::{Files, Meter, Result, Source};
use dicta_starlark::{Args, ForeignModule, Hasher, Object, Printer, Rebuild, Thread, Value};
use dicta_tcl::{Captured, Interp, Value as TclValue};

use super::crossing::{as_secret, without_clock_help};
use super::tcl_values::{dict_of, metered, text_of};

pub(super) fn load(
    thread: &mut Thread,
    source: &Arc<Source>,
    files: &Arc<dyn Files>,
) -> Result<ForeignModule> {
    let mut running = Running::new(files)?;
    running.printing(thread, |interp| interp.eval_source(source))?;

    let mut members = Vec::new();
    for name in running.interp.global_names() {
        let value = match running.interp.array(&name) {
            Some(array) => dict_of(thread, &array)?,
            None => text_of(thread, &running.interp.variable(&name).unwrap_or_default())?,
        };
        members.push((name, value));
    }

    // Procedures come second, so that each hides a variable of the same name.
    let procedure_names = running.interp.procedure_names();
    let script = Value::object(Script {
        source: source.clone(),
        files: files.clone(),
        running: RefCell::new(Some(running)),
    });
    for name in procedure_names {
        let procedure = Procedure {
            name: name.clone(),
            script: script.clone(),
        };
        members.push((name, Value::object(procedure)));
    }

    Ok(ForeignModule {
        globals: members.into_iter().collect(),
        has_state: true,
    })
}

/// An interpreter, with what it has written and Starlark has not yet printed.
struct Running {
    interp: Interp,
    output: Captured,
}

impl Running {
    fn new(files: &Arc<dyn Files>) -> Result<Self> {
        // Files are its only grant.
        let mut interp = Interp::default();
        interp.grant_files(files.clone(), "/");

        let output = interp.capture_stdout();
        interp.set_stderr(output.clone());

        // Rendered output can depend on `rand()`, so this seed must never change.
        interp.eval("expr {srand(1)}")?;
        Ok(Self { interp, output })
    }

    /// Runs `body` on the thread's meter, and then gives what it wrote to the thread's `print`.
    fn printing(
        &mut self,
        thread: &mut Thread,
        body: impl FnOnce(&mut Interp) -> Result<TclValue>,
    ) -> Result<TclValue> {
        self.interp.set_meter(thread.meter());
        let result = body(&mut self.interp);

        // Also after an error, which the output may explain.
        for line in self.output.take().split_terminator('\n') {
            thread.print(line.as_bytes())?;
        }
        result.map_err(without_clock_help)
    }
}

/// The interpreter that the procedures of one load share.
struct Script {
    source: Arc<Source>,
    files: Arc<dyn Files>,
    /// An interpreter cannot move to another thread, so a copy starts without one.
    running: RefCell<Option<Running>>,
}

impl Script {
    fn call(&self, thread: &mut Thread, name: &str, words: &[TclValue]) -> Result<TclValue> {
        let mut running = match self.running.take() {
            Some(running) => running,
            None => self.run_again(thread.meter())?,
        };

        let result = running.printing(thread, |interp| interp.call(name, words));
        self.running.replace(Some(running));
        result
    }

    /// Runs the script in a new interpreter, for a copy that has none.
    fn run_again(&self, meter: &Meter) -> Result<Running> {
        let mut running = Running::new(&self.files)?;
        running.interp.set_meter(meter);
        running.interp.eval_source(&self.source)?;

        // This was shown when the script was first loaded.
        running.output.take();
        Ok(running)
    }
}

impl Object for Script {
    fn type_name(&self) -> &str {
        "tcl_script"
    }

    fn share(&self) -> Option<Rebuild> {
        let source = self.source.clone();
        let files = self.files.clone();
        Some(Box::new(move |_| {
            Value::object(Script {
                source: source.clone(),
                files: files.clone(),
                running: RefCell::default(),
            })
        }))
    }
}

/// A procedure as a Starlark function.
struct Procedure {
    name: String,
    /// Always a [`Script`]. As a value, it is rebuilt once for all of a shared module.
    script: Value,
}

impl Object for Procedure {
    fn type_name(&self) -> &str {
        "builtin_function_or_method"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "<Tcl procedure {}>", self.name)
    }

    fn hash(&self, hasher: &mut Hasher) -> Result<()> {
        hasher.write(&Value::str(&self.name))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(&self, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
        let args = args.for_function(&self.name);
        let given = args
            .variadic()
            .map_err(|error| error.help("a Tcl procedure takes them by position"))?;
        let data = thread
            .all_to_data(given)
            .map_err(|error| args.blame(error))?;
        let words: Vec<_> = metered(thread, || data.iter().map(TclValue::from_data).collect())?;

        let script: &Script = self
            .script
            .downcast()
            .expect("a procedure holds its script");
        let result = script.call(thread, &self.name, &words).map_err(as_secret)?;
        text_of(thread, &result)
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.script);
    }

    fn share(&self) -> Option<Rebuild> {
        let name = self.name.clone();
        Some(Box::new(move |children| {
            Value::object(Procedure {
                name: name.clone(),
                script: children[0].clone(),
            })
        }))
    }
}
