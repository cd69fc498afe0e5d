//! The initial values and locations that a user chooses among those that a model allows.

use dicta_core::{Data, Diagnostic, Meter, Result, Source, did_you_mean};

use crate::check::{Checked, Reading, check_expression};
use crate::data::Importer;
use crate::eval::Evaluator;
use crate::flat::{Slot, SlotKind};
use crate::value::{Brief, Value};

/// An initial value or location, as the user gave it.
#[derive(Clone, Debug)]
pub enum ChosenValue {
    /// An expression, in which a location or a literal of an enumeration needs no qualification.
    Expression(String),
    /// Data, in which a location or a literal of an enumeration is text.
    Data(Data),
}

/// A choice that has not been checked yet.
#[derive(Clone)]
pub(crate) struct Chosen {
    /// The absolute name of a variable or an automaton, without any `$`.
    name: String,
    value: ChosenValue,
}

impl Chosen {
    pub(crate) fn new(name: &str, value: ChosenValue) -> Self {
        Self {
            name: name.trim().replace('$', ""),
            value,
        }
    }

    fn error(&self, reason: &str) -> Diagnostic {
        let name = Brief(&self.name);
        Diagnostic::error(format!("cannot choose how `{name}` starts: {reason}"))
    }

    fn slot_index(&self, slots: &[Slot]) -> Result<usize> {
        let plain_names = || slots.iter().map(|slot| slot.name.replace('$', ""));
        match plain_names().position(|name| name == self.name) {
            Some(index) if !matches!(slots[index].kind, SlotKind::Continuous { .. }) => Ok(index),
            _ => {
                let error = self.error("it is no automaton, discrete variable or input variable");
                Err(error.maybe_help(did_you_mean(&self.name, plain_names())))
            }
        }
    }

    fn value(&self, model: &Checked, slot: &Slot, meter: &Meter) -> Result<Value> {
        let subject = format!("the initial value of `{}`", self.name);
        let text = match &self.value {
            ChosenValue::Data(data) => return Importer { subject, meter }.import(data, &slot.ty),
            ChosenValue::Expression(text) => text,
        };

        let source = Source::new(format!("<initial {}>", self.name), text);
        let mut sources = model.sources.clone();
        let reading = Reading::ValueOf(&slot.ty);
        let expr = check_expression(&source, reading, &model.table, &mut sources, meter)?;
        if !model.flat.reads(&expr, meter)?.slots.is_empty() {
            return Err(self.error("the value may not depend on the state"));
        }

        let value = Evaluator::new(&model.flat, &sources, meter).eval_in(&expr, &[])?;
        if !value.fits(&slot.ty) {
            let reason = format!("{} is outside the type `{}`", Brief(&value), slot.ty);
            return Err(self.error(&reason));
        }
        Ok(value)
    }
}

/// For each slot, the value that one of `choices` gives it.
pub(crate) fn chosen_values(
    model: &Checked,
    choices: &[Chosen],
    meter: &Meter,
) -> Result<Vec<Option<Value>>> {
    let slots = &model.flat.slots;
    let mut values = vec![None; slots.len()];
    for choice in choices {
        let index = choice.slot_index(slots)?;
        if values[index].is_some() {
            return Err(choice.error("it is given twice"));
        }
        values[index] = Some(choice.value(model, &slots[index], meter)?);
    }
    Ok(values)
}
