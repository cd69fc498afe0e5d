//! The compiled form of a rule.
//!
//! A rule is a tree of [`Operation`]s, one kind for each family of tags. A parser is one too: it
//! reads from the machine's line, so any expression can work on what it returns.

mod machine;
mod pairs;

use dicta_core::stack::with_room;
use dicta_core::{LimitError, Location};

pub(crate) use machine::{Machine, Slot};
pub(crate) use pairs::{Key, Label};

use crate::fault::{Fault, Result};
use crate::json::ValueWriter;
use crate::types::Type;
use crate::value::{Value, conform};

/// What one tag does at run time. Its operands are [`Expr`]s, which count steps and place errors.
pub(crate) trait Operation: Send + Sync {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>>;

    /// Adds its pairs to those of the parser around it. Combinators override this to do
    /// so without building a dictionary at each level.
    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        if let Value::Dict(table) = self.eval(machine)? {
            for (key, value) in table.iter() {
                machine.meter.step(1)?;
                machine.push_pair(Key::Read(key.clone()), value.clone())?;
            }
        }
        Ok(())
    }

    /// Writes its value as JSON. What builds an object overrides this to skip building it.
    fn write<'a>(&'a self, machine: &mut Machine<'a>, json: &mut ValueWriter<'_>) -> Result<()> {
        json.write(&self.eval(machine)?)
    }
}

pub(crate) enum Code {
    Constant(Value<'static>),
    Operation(Box<dyn Operation>),
}

/// An expression whose types have been checked.
pub(crate) struct Expr {
    pub(crate) code: Code,
    pub(crate) ty: Type,
    pub(crate) location: Location,
    /// Whether it is a number as written, which takes the type of its neighbours.
    pub(crate) is_literal: bool,
    /// Whether it yields pairs for the parser around it.
    pub(crate) has_pairs: bool,
}

impl Expr {
    pub(crate) fn new(operation: impl Operation + 'static, ty: Type, location: &Location) -> Expr {
        Expr::of(Code::Operation(Box::new(operation)), ty, location)
    }

    pub(crate) fn constant(value: Value<'static>, ty: Type, location: &Location) -> Expr {
        Expr::of(Code::Constant(value), ty, location)
    }

    fn of(code: Code, ty: Type, location: &Location) -> Expr {
        Expr {
            code,
            has_pairs: ty == Type::Bag,
            ty,
            location: location.clone(),
            is_literal: false,
        }
    }

    pub(crate) fn as_constant(&self) -> Option<&Value<'static>> {
        match &self.code {
            Code::Constant(value) => Some(value),
            Code::Operation(_) => None,
        }
    }

    /// Says whether it yields pairs, where its type does not: `!TRY` of pairs and of text is `any`.
    pub(crate) fn with_pairs(self, has_pairs: bool) -> Expr {
        Expr { has_pairs, ..self }
    }

    /// The same expression, run with a fresh margin of stack.
    pub(crate) fn with_room(self) -> Expr {
        let ty = self.ty.clone();
        let location = self.location.clone();
        let has_pairs = self.has_pairs;
        Expr::new(Room(self), ty, &location).with_pairs(has_pairs)
    }

    /// The same expression, with its value checked against `ty` and converted to it.
    pub(crate) fn conformed(self, ty: &Type) -> Expr {
        let location = self.location.clone();
        let conform = Conform {
            inner: self,
            ty: ty.clone(),
        };
        Expr::new(conform, ty.clone(), &location)
    }

    #[inline(always)]
    pub(crate) fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        self.step(machine)?;
        match &self.code {
            Code::Constant(value) => Ok(value.lend()),
            Code::Operation(operation) => {
                // The error is changed where it is, since `map_err` would move every value.
                let mut result = operation.eval(machine);
                if let Err(fault) = &mut result {
                    self.place(fault);
                }
                result
            }
        }
    }

    /// Evaluates a condition.
    #[inline]
    pub(crate) fn test<'a>(&'a self, machine: &mut Machine<'a>) -> Result<bool> {
        self.eval(machine)?
            .is_true()
            .map_err(|fault| fault.at(&self.location))
    }

    /// Runs a parser for its pairs. One that has none is still run, and its value is dropped.
    #[inline]
    pub(crate) fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        match &self.code {
            Code::Operation(operation) if self.has_pairs => {
                self.step(machine)?;
                operation
                    .collect(machine)
                    .map_err(|fault| fault.at(&self.location))
            }
            _ => self.skip(machine),
        }
    }

    /// Runs a parser only to move past its text.
    #[inline(always)]
    pub(crate) fn skip<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        self.eval(machine)?;
        Ok(())
    }

    /// Evaluates, and writes the value as JSON.
    #[inline]
    pub(crate) fn write<'a>(
        &'a self,
        machine: &mut Machine<'a>,
        json: &mut ValueWriter<'_>,
    ) -> Result<()> {
        self.step(machine)?;
        let written = match &self.code {
            Code::Constant(value) => json.write(value),
            Code::Operation(operation) => operation.write(machine, json),
        };
        written.map_err(|fault| fault.at(&self.location))
    }

    #[inline(always)]
    fn step(&self, machine: &Machine<'_>) -> Result<()> {
        machine.meter.step(1).map_err(|limit| self.stopped(limit))
    }

    #[cold]
    fn stopped(&self, limit: LimitError) -> Fault {
        Fault::from(limit).at(&self.location)
    }

    #[inline(never)]
    fn place(&self, fault: &mut Fault) {
        if let Fault::Error(error) = fault {
            error.location.get_or_insert_with(|| self.location.clone());
        }
    }
}

/// Makes sure of the stack before it goes on.
struct Room(Expr);

impl Operation for Room {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        with_room(|| self.0.eval(machine))
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        with_room(|| self.0.collect(machine))
    }

    fn write<'a>(&'a self, machine: &mut Machine<'a>, json: &mut ValueWriter<'_>) -> Result<()> {
        with_room(|| self.0.write(machine, json))
    }
}

/// Checks a value whose type was not known, or converts it.
struct Conform {
    inner: Expr,
    ty: Type,
}

impl Operation for Conform {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        match (self.inner.eval(machine)?, &self.ty) {
            // The machine keeps the patterns that it has compiled, which `conform` cannot.
            (Value::Str(text), Type::Regex) => machine.pattern(&text),
            (value, ty) => conform(value, ty, machine.meter),
        }
    }
}
