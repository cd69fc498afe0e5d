//! What a model does: its initial states, its transitions, and a run through them.

pub(crate) mod initial;
pub(crate) mod simulate;
pub(crate) mod time;
pub(crate) mod transitions;

use dicta_core::Meter;

use crate::eval::{Evaluator, Outcome};
use crate::flat::{FlatModel, State, name_order_key};
use crate::value::{TextBuffer, Value};

enum Entry {
    Slot(usize),
    Algebraic(usize),
}

/// Writes states as `name=value, …`, in name order.
pub(crate) struct StateWriter(Vec<Entry>);

impl StateWriter {
    pub(crate) fn of_slots(model: &FlatModel) -> Self {
        Self((0..model.slots.len()).map(Entry::Slot).collect())
    }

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
    ) -> Outcome<String> {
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
            text.push(format_args!(
                "{}{name}={value}",
                if position == 0 { "" } else { separator }
            ))?;
        }
        Ok(text.finish())
    }
}

/// An event's name, with the value that was sent if there is one.
pub(crate) fn event_text(
    model: &FlatModel,
    event: u32,
    sent: Option<&Value>,
    meter: &Meter,
) -> Outcome<String> {
    let name = &model.events[event as usize].name;
    Ok(sent.map_or_else(
        || Ok(name.clone()),
        |sent| TextBuffer::of(meter, format_args!("{name} {sent}")),
    )?)
}
