//! A Tcl script as a module of its procedures and global variables, and `@dicta:tcl`.

use std::cell::RefCell;
use std::sync::Arc;

use dicta_core::{Diagnostic, Files, Meter, Source};
use dicta_starlark::{
    Args, Builtin, Globals, Hasher, Map, Namespace, Object, Printer, Rebuild, Result, Thread,
    Value, builtins,
};
use dicta_tcl::{Captured, Exception, Interp, Value as TclValue};

/// The subcommands of `clock` that tell the time, which Starlark cannot.
const CLOCK_READERS: [&str; 4] = ["clicks", "microseconds", "milliseconds", "seconds"];

pub(crate) fn load(
    thread: &mut Thread,
    source: &Arc<Source>,
    files: &Arc<dyn Files>,
) -> Result<Globals> {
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
    let procedures = running.interp.procedure_names();
    let running = RefCell::new(Some(running));
    let script = Value::object(Script {
        source: source.clone(),
        files: files.clone(),
        running,
    });
    for name in procedures {
        members.push((
            name.clone(),
            Value::object(Procedure {
                name,
                script: script.clone(),
            }),
        ));
    }
    Ok(members.into_iter().collect())
}

struct Running {
    interp: Interp,
    output: Captured,
}

impl Running {
    fn new(files: &Arc<dyn Files>) -> Result<Self> {
        let mut interp = Interp::default();
        interp.grant_files(files.clone(), "/");
        let output = interp.capture_stdout();
        interp.set_stderr(output.clone());
        // Starlark gives the same result on every run, and so must the code that it calls.
        interp.eval("expr {srand(1)}")?;
        for reader in CLOCK_READERS {
            interp.add_command(&format!("::tcl::clock::{reader}"), |_, _| {
                Err(Exception::error(
                    "loaded code has no clock; pass the time as an argument",
                ))
            });
        }
        Ok(Self { interp, output })
    }

    /// Runs `body` on the thread's meter, and then gives what it wrote to the thread's `print`.
    fn printing(
        &mut self,
        thread: &mut Thread,
        body: impl FnOnce(&mut Interp) -> Result<TclValue>,
    ) -> Result<TclValue> {
        self.interp.set_meter(thread.meter());
        let outcome = body(&mut self.interp);
        self.output
            .take()
            .split_terminator('\n')
            .try_for_each(|line| thread.print(line.as_bytes()))?;
        outcome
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
        let outcome = running.printing(thread, |interp| interp.call(name, words));
        self.running.replace(Some(running));
        outcome
    }

    /// What the script writes was shown when it was first loaded.
    fn run_again(&self, meter: &Meter) -> Result<Running> {
        let mut running = Running::new(&self.files)?;
        running.interp.set_meter(meter);
        running.interp.eval_source(&self.source)?;
        running.output.take();
        Ok(running)
    }
}

impl Object for Script {
    fn type_name(&self) -> &str {
        "tcl_script"
    }

    fn share(&self) -> Option<Rebuild> {
        let (source, files) = (self.source.clone(), self.files.clone());
        Some(Box::new(move |_| {
            Value::object(Script {
                source: source.clone(),
                files: files.clone(),
                running: RefCell::default(),
            })
        }))
    }
}

struct Procedure {
    name: String,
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
        let result = script.call(thread, &self.name, &words)?;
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

fn metered<T>(thread: &Thread, body: impl FnOnce() -> dicta_tcl::Result<T>) -> Result<T> {
    TclValue::metered(thread.meter(), body).map_err(Diagnostic::from)
}

fn text_of(thread: &Thread, value: &TclValue) -> Result<Value> {
    thread.new_str(metered(thread, || value.text())?.as_bytes())
}

fn dict_of(thread: &Thread, value: &TclValue) -> Result<Value> {
    let entries = metered(thread, || value.entries())?;
    thread.allocate_entries(entries.len())?;
    let mut dict = Map::with_capacity(entries.len());
    for (key, value) in entries {
        dict.insert(
            thread.key(&text_of(thread, &key)?)?,
            text_of(thread, &value)?,
        )?;
    }
    Ok(Value::dict(dict))
}

/// What `@dicta:tcl` gives.
pub(crate) fn readers() -> Globals {
    const FUNCTIONS: &[Builtin] = builtins!["tcl.dict" => dict, "tcl.list" => list];
    Globals::from_iter([("tcl", Namespace::new("tcl", FUNCTIONS).into())])
}

fn text_argument(thread: &Thread, args: Args<'_>) -> Result<TclValue> {
    let text: &str = args.single()?;
    thread.allocate(text.len())?;
    Ok(TclValue::from(text))
}

/// `tcl.dict(text)` reads a Tcl dictionary. Its keys and values are strings.
fn dict(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    dict_of(thread, &text_argument(thread, args)?).map_err(|error| args.blame(error))
}

/// `tcl.list(text)` reads a Tcl list. Its items are strings.
fn list(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text = text_argument(thread, args)?;
    let items = metered(thread, || text.items()).map_err(|error| args.blame(error))?;
    thread.allocate_items(items.len())?;
    items
        .iter()
        .map(|item| text_of(thread, item))
        .collect::<Result<_>>()
        .map(Value::list)
}
