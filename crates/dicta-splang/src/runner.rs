//! Runs a rule on events and lines, one after another.

use dicta_core::{Data, Diagnostic, Meter};

use crate::environment::Environment;
use crate::eval::{Expr, Machine, Slot};
use crate::fault::{Fault, Outcome};
use crate::json::{Reader, Writer};
use crate::rule::{Mode, Rule};
use crate::value::{Table, Value, get_text, insert};

/// With at most this many fields to look for, comparing their names beats hashing.
const FEW_FIELDS: usize = 16;

/// Why one line has no result.
#[derive(Debug)]
pub struct LineError {
    /// The fault. It has a place if that is in the rule.
    pub error: Diagnostic,
    /// The column in the line, counted from 1, if the fault is in its JSON.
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
    /// The fields that the rule reads, each with the environment's value for it.
    fields: Vec<(&'a str, Slot, Option<&'a Value<'a>>)>,
}

impl<'a> Runner<'a> {
    /// Fails if the rule does not suit `mode`, or needs a lookup that `environment` lacks.
    pub fn new(
        rule: &'a Rule,
        mode: Mode,
        environment: &'a Environment,
        meter: &'a Meter,
    ) -> Result<Self, Diagnostic> {
        rule.check_mode(mode)?;
        let mut machine = Machine::new(meter);
        machine.environment = Some(environment);
        machine.functions = &rule.functions;
        machine.slots = vec![None; rule.slot_count];
        for (name, location) in &rule.lookups {
            machine
                .lookups
                .push(environment.lookups.get(name).ok_or_else(|| {
                    Fault::new(format!("the lookup `{name}` was not supplied"))
                        .at(location)
                        .suggest(name, environment.lookups.keys())
                        .hint(format!("supply it with --lookup {name}=FILE"))
                })?);
        }
        let fields = rule
            .fields
            .iter()
            .map(|(name, slot)| (name.as_str(), *slot, environment.arguments.get(name)));
        Ok(Runner {
            rule,
            mode,
            environment,
            machine,
            fields: fields.collect(),
        })
    }

    /// Evaluates each document with the environment's arguments, and appends a line of JSON for each.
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
    /// a line of JSON, or in [`Mode::Filter`] the line itself or nothing. A fault appends nothing.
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
            Value::Bool(false) => {}
            Value::Bool(true) => {
                out.extend_from_slice(line.as_bytes());
                out.push(b'\n');
            }
            other => {
                return Err(other
                    .mismatch("`bool` from a filter")
                    .at(&body.location)
                    .into());
            }
        }
        Ok(())
    }

    pub(crate) fn evaluate(&mut self, arguments: &[(&'a str, &Data)]) -> Result<Data, Diagnostic> {
        let (body, meter) = (self.rule.first_body(), self.machine.meter);
        let mut evaluate = || {
            let mut event = Table::new();
            for (name, data) in arguments {
                if self.rule.reads_event || self.rule.fields.contains_key(*name) {
                    insert(
                        &mut event,
                        (*name).into(),
                        Value::from_data(data, meter)?,
                        meter,
                    )?;
                }
            }
            self.begin(event)?;
            body.eval(&mut self.machine)?.to_data(meter)
        };
        Ok(evaluate().map_err(|fault| fault.at(&body.location))?)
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
    fn write(&mut self, body: &'a Expr, out: &mut Vec<u8>) -> Outcome<()> {
        let (start, meter) = (out.len(), self.machine.meter);
        if let Err(fault) = body.write(&mut self.machine, &mut Writer::new(out, meter)) {
            out.truncate(start);
            let Fault::NoMatch = fault else {
                return Err(fault);
            };
            out.extend_from_slice(b"null");
        }
        out.push(b'\n');
        Ok(())
    }

    #[inline]
    fn begin_line(&mut self, line: &'a str) -> Outcome<()> {
        self.machine.rest = line;
        self.begin(Table::new())
    }

    /// Starts on an event with these fields.
    #[inline]
    fn begin(&mut self, mut event: Table<'a>) -> Outcome<()> {
        self.machine.reset();
        for (name, slot, default) in &self.fields {
            self.machine.slots[*slot] =
                get_text(&event, name).cloned().or(default.map(Value::lend));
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
        let mut reader = Reader::new(line, self.machine.meter);
        let read = if self.rule.reads_event {
            self.read_all(&mut reader)
        } else {
            self.read_wanted(&mut reader)
        };
        read.map_err(|fault| {
            let column = (!fault.is_limit()).then(|| line[..reader.offset()].chars().count() + 1);
            LineError {
                column,
                ..fault.into()
            }
        })
    }

    fn read_all(&mut self, reader: &mut Reader<'a, '_>) -> Outcome<()> {
        let (mut event, meter) = (Table::new(), self.machine.meter);
        reader.fields(|reader, name| {
            insert(&mut event, name.into(), reader.value()?, meter).map(drop)
        })?;
        self.begin(event)
    }

    /// Decodes only the fields that the rule names.
    #[inline]
    fn read_wanted(&mut self, reader: &mut Reader<'a, '_>) -> Outcome<()> {
        self.machine.reset();
        let (fields, slots) = (&self.fields, &mut self.machine.slots);
        for (_, slot, default) in fields {
            slots[*slot] = default.map(Value::lend);
        }
        reader.fields(|reader, name| {
            let slot = match fields.len() {
                ..=FEW_FIELDS => fields
                    .iter()
                    .find(|field| field.0 == name)
                    .map(|field| field.1),
                _ => self.rule.fields.get(&*name).copied(),
            };
            match slot {
                Some(slot) => reader.value().map(|value| slots[slot] = Some(value)),
                None => reader.skip(),
            }
        })
    }
}
