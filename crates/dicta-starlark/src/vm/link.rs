//! Running a program: giving it its constants and predeclared names, and collecting its globals.

use dicta_core::{Span, did_you_mean};

use crate::builtins::{universal, universal_names};
use crate::compile::Tables;
use crate::syntax::Literal;
use crate::value::{Instance, Items};
use crate::{Args, Environment, Error, Function, Globals, Map, Program, Result, Thread, Value};

/// The suggestion for each one takes a search of the whole program.
const MAX_UNDEFINED_NAMES: usize = 100;

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Value {
        match literal {
            Literal::None => Value::NONE,
            Literal::Bool(truth) => Value::bool(*truth),
            Literal::Int(int) => Value::int(*int),
            Literal::BigInt(int) => Value::big_int(int.clone()),
            Literal::Float(float) => Value::float(*float),
            Literal::Str(text) => Value::str(text),
            Literal::Bytes(bytes) => Value::binary(bytes),
        }
    }
}

impl Thread {
    /// Runs a module's top level, and returns its globals, which are not yet frozen.
    ///
    /// A native function or a loader may call this while other code is running.
    pub fn run(&mut self, program: &Program, environment: &dyn Environment) -> Result<Globals> {
        let globals = &program.tables().globals;
        let slots = Value::list(vec![Value::UNBOUND; globals.len()]);
        self.run_with_slots(program, &slots, environment)?;

        // A global may never have been assigned, if its statement did not run.
        let mut exported = Map::with_capacity(globals.len());
        for (global, value) in globals.iter().zip(slots.iterate()?) {
            if !global.is_loaded && !value.is_unbound() {
                exported.insert_str(&global.name, value);
            }
        }
        Ok(Globals::of_run(exported, self.sweeper().clone()))
    }

    /// Runs a top level whose globals are the items of the list `slots`, and returns what it
    /// returns.
    pub(crate) fn run_with_slots(
        &mut self,
        program: &Program,
        slots: &Value,
        environment: &dyn Environment,
    ) -> Result<Value> {
        let tables = program.tables();

        // Every name is looked up now, so that a misspelt one fails before anything has run.
        let mut constants = Vec::with_capacity(tables.predeclared.len() + tables.literals.len());
        let mut errors = Vec::new();
        for (name, span) in &tables.predeclared {
            let value = environment
                .predeclared(name)
                .or_else(|| universal(name, tables.dialect.classic));
            match value {
                Some(value) => constants.push(value),
                None if errors.len() == MAX_UNDEFINED_NAMES => break,
                None => errors.push(undefined(tables, name, *span, environment)),
            }
        }
        if let Some(errors) = Error::combine(errors) {
            return Err(errors);
        }
        constants.extend(tables.literals.iter().map(Value::from));

        let instance = Instance::value(program, constants, slots.clone());
        let index = tables.functions.len() as u32 - 1;
        let top_level = Function {
            instance,
            index,
            values: Items::default(),
        };
        self.reenter(
            &Value::boxed(top_level),
            Args::new("", &[], &[]),
            Some(environment),
        )
    }
}

#[cold]
fn undefined(tables: &Tables, name: &str, span: Span, environment: &dyn Environment) -> Error {
    let error = error!("undefined: {name}").at(tables.source.locate(span));
    if tables.globals.iter().any(|global| global.name == name) {
        return error.help("it is assigned only further down");
    }
    if matches!(name, "null" | "nil") {
        return error.help("did you mean `None`?");
    }

    let from_host = environment.predeclared_names();
    let mut known: Vec<&str> = Vec::new();
    for code in &tables.functions {
        // Scopes keep no extent, so a function counts as around the name if its instructions are.
        let starts_before = code.spans.iter().any(|other| other.start <= span.start);
        let ends_after = code.spans.iter().any(|other| other.end >= span.start);
        if starts_before && ends_after {
            known.extend(code.scope.locals.iter().map(|local| local.name.as_str()));
        }
    }
    known.extend(tables.globals.iter().map(|global| global.name.as_str()));
    known.extend(from_host.iter().map(String::as_str));
    known.extend(universal_names(tables.dialect.classic).map(|name| name as &str));

    error.maybe_help(did_you_mean(name, known))
}
