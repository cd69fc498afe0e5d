//! A shortest way to a state.
//!
//! The search keeps only each state's parent. The event between the two is found afterwards, by
//! expanding the parent once more.

use std::fmt;

use dicta_core::{Charge, Meter, Result};

use super::search::Search;
use super::successors::Expander;
use crate::run::{StateWriter, event_text};

/// About what a step of a trace takes besides its state's text: its event, and two entries in
/// lists.
const STEP_BYTES: usize = 256;

/// A shortest way from an initial state to another. It displays as `state:` and `event:` lines.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// Each state's automata and variables.
    pub states: Vec<String>,
    /// The event between each two states, with the value that was sent.
    pub events: Vec<String>,
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, state) in self.states.iter().enumerate() {
            let space = if state.is_empty() { "" } else { " " };
            write!(f, "state:{space}{state}")?;
            if let Some(event) = self.events.get(position) {
                write!(f, "\nevent: {event}\n")?;
            }
        }
        Ok(())
    }
}

/// The way to the state with the id `last`, which is `length` transitions from an initial one.
pub(super) fn trace_to(
    search: &Search<'_>,
    last: u32,
    length: u64,
    meter: &Meter,
) -> Result<Trace> {
    let width = search.program.layout.width;
    let writer = StateWriter::of_slots(search.codec.model);
    let mut expander = search.expander(meter);
    expander.keep_labels();

    let mut trace = Trace::default();
    let mut charge = Charge::default();
    let mut id = last;
    let mut child = None;
    for _ in 0..=length {
        // In the pool a state is followed by its parent's id, but the expander wants its own there.
        let mut record = search.states.read(id, |words| words[..=width].to_vec());
        let parent = record[width];
        record[width] = id;

        let state = expander.unpack(&record)?;
        let text = writer.text(&mut expander.machine.evaluator, &state, ", ")?;
        // The text is held twice by the time it is shown.
        charge.add(meter, 2 * text.capacity() + STEP_BYTES)?;
        trace.states.push(text);

        if let Some(child) = child {
            trace
                .events
                .push(event_between(&record, child, &mut expander)?);
        }
        child = Some(id);
        id = parent;
    }

    trace.states.reverse();
    trace.events.reverse();
    Ok(trace)
}

/// The first event that leads from the state in `record` to the one with the id `target`.
fn event_between(record: &[u32], target: u32, expander: &mut Expander<'_>) -> Result<String> {
    // The search has expanded this state before, so only a limit can stop it now.
    if expander.machine.enter(record).is_some() {
        expander.expand(record);
    }
    if let Some(limit) = expander.machine.failure.take() {
        return Err(limit);
    }
    expander.flush()?;

    let transition = expander
        .labels()
        .iter()
        .find(|label| label.target == target)
        .expect("a state is a successor of its parent");
    let text = event_text(
        &expander.machine.evaluator,
        transition.event,
        transition.sent.as_ref(),
    );
    expander.clear();
    text
}
