//! What a rule sees besides its event: lookups, default arguments and a fixed time.

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Dict, Meter, Source, Span};

use crate::fault::{Fault, Result, quoted};
use crate::json::ValueReader;
use crate::time::{DateTime, scan};
use crate::value::Value;

type DebugSink = dyn Fn(&str) + Send + Sync;

/// The surroundings in which rules run. One serves any number of rules and threads.
#[derive(Default)]
pub struct Environment {
    /// The values of the fields that an event lacks.
    pub(crate) arguments: Dict<String, Value<'static>>,
    /// Dictionaries whose keys are all text.
    pub(crate) lookups: Dict<String, Value<'static>>,
    /// It takes the place of the clock.
    pub(crate) now: Option<DateTime>,
    pub(crate) debug: Option<Box<DebugSink>>,
}

impl Environment {
    /// No lookups, no arguments, no fixed time, and nowhere for `!DEBUG` to write.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets an argument for the events that have no field of this name.
    pub fn set_argument_json(
        &mut self,
        name: &str,
        json: &Arc<Source>,
        meter: &Meter,
    ) -> Result<(), Diagnostic> {
        self.arguments
            .insert(name.to_owned(), read_json(json, meter)?);
        Ok(())
    }

    /// Supplies the dictionary behind `!LOOKUP name`. A key that is not text is found by its text.
    pub fn set_lookup(
        &mut self,
        name: &str,
        entries: &Data,
        meter: &Meter,
    ) -> Result<(), Diagnostic> {
        let table = Value::from_data(entries, meter)?;
        let Value::Dict(table) = &table else {
            return Err(not_a_table(name, &table).into());
        };

        let by_text = table
            .iter()
            .map(|(key, value)| Ok((key.to_text(meter)?.into_owned().into(), value.clone())));
        self.lookups
            .insert(name.to_owned(), Value::dict_of(by_text, meter)?);
        Ok(())
    }

    /// Like [`Environment::set_lookup`], from a JSON object.
    pub fn set_lookup_json(
        &mut self,
        name: &str,
        json: &Arc<Source>,
        meter: &Meter,
    ) -> Result<(), Diagnostic> {
        let table = read_json(json, meter)?;
        if !matches!(table, Value::Dict(_)) {
            return Err(not_a_table(name, &table)
                .at(&json.locate(Span::at(0)))
                .into());
        }
        self.lookups.insert(name.to_owned(), table);
        Ok(())
    }

    /// Stops the clock at an RFC 3339 time, for `!NOW` and for dates that have no year.
    pub fn set_now(&mut self, time: &str) -> Result<(), Diagnostic> {
        let Some(now) = scan::whole(time, scan::rfc3339) else {
            let time = quoted(time);
            let message = format!("{time} is not an RFC 3339 time such as 2024-03-01T12:00:00Z");
            return Err(Diagnostic::error(message));
        };
        self.now = Some(now);
        Ok(())
    }

    /// Gives `show` each line that `!DEBUG` writes.
    pub fn on_debug(&mut self, show: impl Fn(&str) + Send + Sync + 'static) {
        self.debug = Some(Box::new(show));
    }
}

fn not_a_table(name: &str, found: &Value<'_>) -> Fault {
    found.mismatch(&format!("an object for the lookup `{name}`"))
}

fn read_json(json: &Arc<Source>, meter: &Meter) -> Result<Value<'static>> {
    let mut reader = ValueReader::new(json.text(), meter);
    // The value must outlive the text that its strings borrow from.
    let value = reader.document().and_then(|value| value.detach(meter));
    value.map_err(|fault| fault.at(&json.locate(Span::at(reader.offset()))))
}
