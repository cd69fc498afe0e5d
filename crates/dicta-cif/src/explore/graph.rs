//! The state space in Graphviz's DOT language.

use std::collections::HashSet;

use dicta_core::{Dict, Meter, Result};

use super::successors::Expander;
use crate::flat::FlatModel;
use crate::run::StateWriter;
use crate::value::{Quoted, TextBuffer};

/// A graph's text, which grows a batch at a time.
pub(super) struct Graph {
    text: TextBuffer,
    writer: StateWriter,
    /// From a state's id to its number, in the order of discovery.
    numbers: Dict<u32, usize>,
}

impl Graph {
    pub(super) fn new(model: &FlatModel, meter: &Meter) -> Result<Self> {
        let mut text = TextBuffer::new(meter);
        text.push("digraph states {\n  node [shape=box];\n")?;
        Ok(Self {
            text,
            writer: StateWriter::of_slots(model),
            numbers: Dict::default(),
        })
    }

    /// Adds the states and transitions that `expander` has just flushed.
    pub(super) fn add_batch(&mut self, expander: &mut Expander<'_>) -> Result<()> {
        self.add_states(expander)?;
        self.add_transitions(expander)
    }

    fn add_states(&mut self, expander: &mut Expander<'_>) -> Result<()> {
        // Initial states are the only ones to arrive without a transition.
        let are_initial = expander.labels().is_empty();
        let border = if are_initial { ", peripheries=2" } else { "" };

        for &index in &expander.successors.fresh {
            let number = self.numbers.len() + 1;
            let id = expander.successors.ids[index as usize];
            self.numbers.insert(id, number);

            let state = expander.unpack(expander.successors.record(index))?;
            let evaluator = &mut expander.machine.evaluator;
            let text = self.writer.text(evaluator, &state, "\n")?;
            // DOT reads `&lt;` as a character. Its other escapes are those of CIF.
            let text = text.replace('&', "&amp;");
            let label = Quoted(&text);
            self.text
                .push(format_args!("  s{number} [label={label}{border}];\n"))?;
        }
        Ok(())
    }

    fn add_transitions(&mut self, expander: &Expander<'_>) -> Result<()> {
        let events = &expander.machine.codec.model.events;
        let number_of = |id| self.numbers.get(&id).copied().unwrap_or(0);

        // All of a state's transitions are in one batch, so any that repeat are in this one.
        let mut seen = HashSet::new();
        for transition in expander.labels() {
            if !seen.insert((transition.source, transition.event, transition.target)) {
                continue;
            }
            let source = number_of(transition.source);
            let target = number_of(transition.target);
            let label = Quoted(&events[transition.event as usize].name);
            self.text
                .push(format_args!("  s{source} -> s{target} [label={label}];\n"))?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<String> {
        self.text.push("}\n")?;
        Ok(self.text.finish())
    }
}
