//! Runs a rule on events and lines, one after another.

use dicta_core::{Clock, Data, Diagnostic, Meter, Setting};

use crate::environment::Environment;
use crate::eval::{Expr, Machine, Slot};
use crate::fault::{Fault, Result};
use crate::json::{ValueReader, ValueWriter};
use crate::rule::{Mode, Rule};
use crate::value::{Table, Value, get_text, insert};

/// With at most this many fields to look for, comparing their names beats hashing.
const FEW_FIELDS: usize = 16;

/// Why one line has no result.
#[derive(Debug)]
pub struct LineError {
    /// The error. It has a place if that is in the rule.
    pub error: Diagnostic,
    /// The column in the line, counted from 1, if the error is in its JSON.
    pub column: Option<usize>,
}

impl From<Fault> for LineError {
    fn from(fault: Fault) -> Self {
        LineError {
            error: fault.into(),
            column: None,
        }
    }
}

/// The state of one thread that runs a rule. Values borrow from the lines that it is given, so
/// make one for each batch of them.
pub struct Runner<'a> {
    rule: &'a Rule,
    mode: Mode,
    environment: &'a Environment,
    machine: Machine<'a>,
    fields: Vec<WantedField<'a>>,
}

/// A field of the event that the rule reads by name.
struct WantedField<'a> {
    name: &'a str,
    slot: Slot,
    /// The environment's argument of that name.
    default: Option<&'a Value<'a>>,
}

impl<'a> Runner<'a> {
    /// Fails if the rule does not suit `mode`, or needs a lookup that `environment` lacks.
    pub fn new(
        rule: &'a Rule,
        mode: Mode,
        environment: &'a Environment,
        clock: &'a Clock,
        meter: &'a Meter,
    ) -> Result<Self, Diagnostic> {
        rule.check_mode(mode)?;

        let mut machine = Machine::new(clock, meter);
        machine.environment = Some(environment);
        machine.functions = &rule.functions;
        machine.slots = vec![None; rule.slot_count];

        // The rule knows each lookup by its position, so they are added in the rule's order.
        for (name, location) in &rule.lookups {
            let Some(lookup) = environment.lookups.get(name) else {
                let fault = Fault::new(format!("the lookup `{name}` was not supplied"))
                    .at(location)
                    .suggest(name, environment.lookups.keys());
                return Err(
                    Diagnostic::from(fault).help_with(Setting::Lookup, "supply its entries")
                );
            };
            machine.lookups.push(lookup);
        }

        let fields = rule.fields.iter().map(|(name, slot)| WantedField {
            name,
            slot: *slot,
            default: environment.arguments.get(name),
        });
        Ok(Runner {
            rule,
            mode,
            environment,
            machine,
            fields: fields.collect(),
        })
    }

    /// Appends a line of JSON for each document, evaluated with the environment's arguments.
    pub fn run_once(&mut self, out: &mut Vec<u8>) -> Result<(), Diagnostic> {
        let start = out.len();
        for body in self.rule.bodies() {
            self.begin(Table::new())?;
            self.write(body, out)?;
            self.machine.meter.reserve(out.len() - start)?;
        }
        Ok(())
    }

    /// Runs the rule on one line without its line break, and appends what is to be printed for it:
    /// a line of JSON, or in [`Mode::Filter`] the line itself or nothing. An error appends nothing.
    #[inline]
    pub fn run_line(&mut self, line: &'a str, out: &mut Vec<u8>) -> Result<(), LineError> {
        if self.mode == Mode::Lines {
            self.begin_line(line)?;
        } else {
            self.read_event(line)?;
        }

        let body = self.rule.first_body();
        if self.mode != Mode::Filter {
            return Ok(self.write(body, out)?);
        }

        match body.eval(&mut self.machine)? {
            Value::Bool(false) => Ok(()),
            Value::Bool(true) => {
                out.extend_from_slice(line.as_bytes());
                out.push(b'\n');
                Ok(())
            }
            // Unlike a test inside a rule, a filter does not take `null` for `false`.
            other => {
                let fault = other.mismatch("`bool` from a filter");
                Err(fault.at(&body.location).into())
            }
        }
    }

    pub(crate) fn evaluate(&mut self, arguments: &[(&'a str, &Data)]) -> Result<Data, Diagnostic> {
        let data = self.evaluate_to_data(arguments);
        Ok(data.map_err(|fault| fault.at(&self.rule.first_body().location))?)
    }

    fn evaluate_to_data(&mut self, arguments: &[(&'a str, &Data)]) -> Result<Data> {
        let meter = self.machine.meter;

        // Only what the rule can read is worth converting.
        let mut event = Table::new();
        for &(name, data) in arguments {
            if self.rule.reads_event || self.rule.fields.contains_key(name) {
                let value = Value::from_data(data, meter)?;
                insert(&mut event, name.into(), value, meter)?;
            }
        }

        self.begin(event)?;
        self.rule
            .first_body()
            .eval(&mut self.machine)?
            .to_data(meter)
    }

    pub(crate) fn parse(&mut self, line: &'a str) -> Result<Option<Data>, Diagnostic> {
        let body = self.rule.first_body();
        self.begin_line(line)?;
        let data = self
            .machine
            .attempt(|machine| body.eval(machine)?.to_data(machine.meter));
        Ok(data.map_err(|fault| fault.at(&body.location))?)
    }

    /// Appends the value of `body` as a line, which is `null` if a parser does not match.
    #[inline]
    fn write(&mut self, body: &'a Expr, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        let mut json = ValueWriter::new(out, self.machine.meter);
        if let Err(fault) = body.write(&mut self.machine, &mut json) {
            // An object is written field by field, so a part of it may be there.
            out.truncate(start);
            match fault {
                Fault::NoMatch => out.extend_from_slice(b"null"),
                Fault::Error(_) => return Err(fault),
            }
        }
        out.push(b'\n');
        Ok(())
    }

    #[inline]
    fn begin_line(&mut self, line: &'a str) -> Result<()> {
        self.machine.rest = line;
        self.begin(Table::new())
    }

    /// Starts on an event with these fields.
    #[inline]
    fn begin(&mut self, mut event: Table<'a>) -> Result<()> {
        self.machine.reset();
        for field in &self.fields {
            let given = get_text(&event, field.name).cloned();
            self.machine.slots[field.slot] = given.or(field.default.map(Value::lend));
        }

        if self.rule.reads_event {
            for (name, value) in &self.environment.arguments {
                event.get_or_insert_with(name.as_str().into(), || value.lend());
            }
            self.machine.event = Value::dict(event)?;
        }
        Ok(())
    }

    #[inline]
    fn read_event(&mut self, line: &'a str) -> Result<(), LineError> {
        let mut reader = ValueReader::new(line, self.machine.meter);
        let read = if self.rule.reads_event {
            self.read_all(&mut reader)
        } else {
            self.read_wanted(&mut reader)
        };

        read.map_err(|fault| {
            // A limit is not the JSON's doing, so it gets no column there.
            let column = (!fault.is_limit()).then(|| line[..reader.offset()].chars().count() + 1);
            LineError {
                column,
                ..fault.into()
            }
        })
    }

    fn read_all(&mut self, reader: &mut ValueReader<'a, '_>) -> Result<()> {
        let meter = self.machine.meter;
        let mut event = Table::new();
        reader.fields(|reader, name| {
            insert(&mut event, name.into(), reader.value()?, meter)?;
            Ok(())
        })?;
        self.begin(event)
    }

    /// Decodes only the fields that the rule names.
    #[inline]
    fn read_wanted(&mut self, reader: &mut ValueReader<'a, '_>) -> Result<()> {
        self.machine.reset();
        let fields = &self.fields[..];
        let slots = &mut self.machine.slots;
        for field in fields {
            slots[field.slot] = field.default.map(Value::lend);
        }

        reader.fields(|reader, name| {
            let slot = if fields.len() <= FEW_FIELDS {
                let field = fields.iter().find(|field| field.name == name);
                field.map(|field| field.slot)
            } else {
                self.rule.fields.get(&*name).copied()
            };
            match slot {
                Some(slot) => slots[slot] = Some(reader.value()?),
                None => reader.skip()?,
            }
            Ok(())
        })
    }
}
