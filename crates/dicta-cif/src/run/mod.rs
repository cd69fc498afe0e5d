//! What a model does: its initial states, its transitions, and a run through them.

pub(crate) mod initial;
mod print;
pub(crate) mod simulate;
pub(crate) mod time;
pub(crate) mod transitions;

use dicta_core::Result;

use crate::eval::Evaluator;
use crate::flat::{FlatModel, State, name_order_key};
use crate::value::{TextBuffer, Value};

/// A part of a state's text, by its index in the model.
enum Entry {
    Slot(usize),
    Algebraic(usize),
}

/// Writes states as `name=value, …`, in name order.
pub(crate) struct StateWriter(Vec<Entry>);

impl StateWriter {
    /// Writes what a state stores. The slots are in name order already.
    pub(crate) fn of_slots(model: &FlatModel) -> Self {
        Self((0..model.slots.len()).map(Entry::Slot).collect())
    }

    /// Writes the algebraic variables too.
    pub(crate) fn with_algebraics(model: &FlatModel) -> Self {
        let Self(mut entries) = Self::of_slots(model);
        entries.extend((0..model.algebraics.len()).map(Entry::Algebraic));
        entries.sort_by_cached_key(|entry| match entry {
            Entry::Slot(index) => name_order_key(&model.slots[*index].name),
            Entry::Algebraic(index) => name_order_key(&model.algebraics[*index].name),
        });
        Self(entries)
    }

    pub(crate) fn text(
        &self,
        evaluator: &mut Evaluator<'_>,
        state: &State,
        separator: &str,
    ) -> Result<String> {
        let model = evaluator.model;
        let mut text = TextBuffer::new(&evaluator.meter);

        for (position, entry) in self.0.iter().enumerate() {
            let (name, value) = match *entry {
                Entry::Slot(index) => (&model.slots[index].name, state[index].clone()),
                Entry::Algebraic(index) => {
                    let variable = &model.algebraics[index];
                    (&variable.name, evaluator.eval_in(&variable.value, state)?)
                }
            };
            let separator = if position == 0 { "" } else { separator };
            text.push(format_args!("{separator}{name}={value}"))?;
        }
        Ok(text.finish())
    }
}

/// An event's name, with the value that was sent if there is one.
pub(crate) fn event_text(
    evaluator: &Evaluator<'_>,
    event: u32,
    sent: Option<&Value>,
) -> Result<String> {
    let name = &evaluator.model.events[event as usize].name;
    match sent {
        Some(sent) => Ok(TextBuffer::of(
            &evaluator.meter,
            format_args!("{name} {sent}"),
        )?),
        None => Ok(name.clone()),
    }
}
