//! The state space in Graphviz's DOT language.

use std::collections::HashSet;

use dicta_core::{Dict, Meter};

use super::successors::Expander;
use crate::eval::Outcome;
use crate::flat::FlatModel;
use crate::run::StateWriter;
use crate::value::{Quoted, TextBuffer};

pub(crate) struct Graph {
    text: TextBuffer,
    states: StateWriter,
    /// From a state's id to its number, in the order of discovery.
    numbers: Dict<u32, usize>,
}

impl Graph {
    pub(crate) fn new(model: &FlatModel, meter: &Meter) -> Outcome<Self> {
        let mut text = TextBuffer::new(meter);
        text.push("digraph states {\n  node [shape=box];\n")?;
        Ok(Self {
            text,
            states: StateWriter::of_slots(model),
            numbers: Dict::default(),
        })
    }

    /// Adds the states and transitions that `expander` has just flushed.
    pub(crate) fn add_batch(&mut self, expander: &mut Expander<'_>) -> Outcome<()> {
        // Initial states are the only ones to arrive without a transition.
        let are_initial = expander.labels.as_ref().is_none_or(Vec::is_empty);
        for &index in &expander.successors.fresh {
            let state = expander.unpack(expander.successors.record(index))?;
            let label = self
                .states
                .text(&mut expander.machine.evaluator, &state, "\n")?;
            let number = self.numbers.len() + 1;
            self.numbers
                .insert(expander.successors.ids[index as usize], number);
            // DOT reads `&lt;` as a character. Its other escapes are those of CIF.
            let (label, border) = (
                label.replace('&', "&amp;"),
                if are_initial { ", peripheries=2" } else { "" },
            );
            self.text.push(format_args!(
                "  s{number} [label={}{border}];\n",
                Quoted(&label)
            ))?;
        }
        let mut seen = HashSet::new();
        for edge in expander
            .labels
            .iter()
            .flatten()
            .filter(|edge| seen.insert((edge.source, edge.event, edge.target)))
        {
            let [source, target] =
                [edge.source, edge.target].map(|id| self.numbers.get(&id).copied().unwrap_or(0));
            let event = &expander.machine.codec.model.events[edge.event as usize].name;
            self.text.push(format_args!(
                "  s{source} -> s{target} [label={}];\n",
                Quoted(event)
            ))?;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Outcome<String> {
        self.text.push("}\n")?;
        Ok(self.text.finish())
    }
}
