//! Walking two documents side by side, and noting each field that differs.

use std::collections::{HashMap, HashSet};
use std::mem;

use dicta_core::{Charge, Location, Meter, Result, escape_controls, stack};
use dicta_ytt::push_path_key;

use super::Side;
use super::lines::{self, Values, word};
use super::node::{Content, Fingerprint, Node};
use super::pairing::Pairing;
use super::report::FieldChange;

pub(super) struct Comparison<'a> {
    old_side: &'a Side,
    new_side: &'a Side,
    meter: &'a Meter,
    /// The way from the document to the field in hand, as `--explain` takes it.
    path: String,
    changes: Vec<FieldChange>,
    memory: Charge,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(old_side: &'a Side, new_side: &'a Side, meter: &'a Meter) -> Self {
        Self {
            old_side,
            new_side,
            meter,
            path: String::new(),
            changes: Vec::new(),
            memory: Charge::default(),
        }
    }

    /// The changes since the last call.
    pub(super) fn take_changes(&mut self) -> Vec<FieldChange> {
        mem::take(&mut self.changes)
    }

    pub(super) fn changed(&mut self, old: &Node, new: &Node) -> Result<()> {
        stack::with_room(|| match (&old.content, &new.content) {
            (Content::Map(old), Content::Map(entries)) => self.maps(old, entries, new),
            (Content::List(old), Content::List(items)) => self.lists(old, items, new),
            _ => {
                let values = lines::replaced(old, new, self.meter)?;
                self.note(values, self.cause(Some(old), new))
            }
        })
    }

    pub(super) fn added(&mut self, new: &Node) -> Result<()> {
        self.note(lines::added(new, self.meter)?, self.cause(None, new))
    }

    /// `remover` is the line of an overlay on the new side that took the field out.
    pub(super) fn removed(&mut self, old: &Node, remover: Option<&Location>) -> Result<()> {
        let cause = match (remover, &old.place) {
            (Some(remover), _) => format!("removed by {}", line_name(remover, self.new_side)),
            (None, Some(place)) => format!("was {}", line_name(place, self.old_side)),
            (None, None) => String::new(),
        };
        self.note(lines::removed(old, self.meter)?, cause)
    }

    fn maps(&mut self, old: &[(Node, Node)], new: &[(Node, Node)], map: &Node) -> Result<()> {
        self.meter.step((old.len() + new.len()) as u64)?;
        let pairing = Pairing::new(old, new).by(|(key, _)| Some(key.fingerprint));
        let depth = self.path.len();

        for (partner, (key, value)) in pairing.pairs() {
            push_path_key(&mut self.path, &word(key, self.meter)?);
            self.continued(partner.map(|(_, old)| old), value)?;
            self.path.truncate(depth);
        }
        for (_, (key, value)) in pairing.removed() {
            push_path_key(&mut self.path, &word(key, self.meter)?);
            self.removed(value, map.removals.get(&key.fingerprint))?;
            self.path.truncate(depth);
        }
        Ok(())
    }

    fn lists(&mut self, old: &[Node], new: &[Node], list: &Node) -> Result<()> {
        self.meter.step((old.len() + new.len()) as u64)?;
        let pairing = Pairing::of_items(old, new);
        let depth = self.path.len();

        // Order counts in a list: init containers run in it, and a variable sees those before it.
        if !pairing.keeps_order() {
            let values = lines::reordered(old, new, self.meter)?;
            self.note(values, self.cause(None, list))?;
        }

        let names = Names::of(new);
        for (position, (partner, item)) in pairing.pairs().enumerate() {
            self.path += &names.step(position, item);
            self.continued(partner, item)?;
            self.path.truncate(depth);
        }

        let names = Names::of(old);
        for (position, item) in pairing.removed() {
            let name = item.scalar("name");
            let remover = name.and_then(|name| list.removals.get(&name.fingerprint));
            self.path += &names.step(position, item);
            self.removed(item, remover)?;
            self.path.truncate(depth);
        }
        Ok(())
    }

    fn continued(&mut self, old: Option<&Node>, new: &Node) -> Result<()> {
        match old {
            Some(old) if old.fingerprint == new.fingerprint => Ok(()),
            Some(old) => self.changed(old, new),
            None => self.added(new),
        }
    }

    /// The line that set `new`, and the lines of those of its data values that `old` did not have.
    fn cause(&self, old: Option<&Node>, new: &Node) -> String {
        let old_inputs = old.iter().flat_map(|old| &old.inputs);
        let unchanged: HashSet<_> = old_inputs.filter_map(|input| input.fingerprint).collect();

        let mut inputs = Vec::new();
        for input in &new.inputs {
            if input
                .fingerprint
                .is_none_or(|own| !unchanged.contains(&own))
            {
                inputs.push(line_name(&input.place, self.new_side));
            }
        }
        inputs.dedup();

        let mut parts = Vec::new();
        parts.extend(
            new.place
                .iter()
                .map(|place| line_name(place, self.new_side)),
        );
        if !inputs.is_empty() {
            parts.push(format!("from {}", inputs.join(" and ")));
        }
        parts.join(", ")
    }

    fn note(&mut self, values: Values, cause: String) -> Result<()> {
        let bytes = size_of::<FieldChange>() + self.path.len() + cause.len() + values.lines.len();
        self.meter.scan(bytes)?;
        self.memory.add(self.meter, bytes)?;

        self.changes.push(FieldChange {
            path: escape_controls(&self.path).into_owned(),
            cause: escape_controls(&cause).into_owned(),
            values,
        });
        Ok(())
    }
}

fn line_name(place: &Location, side: &Side) -> String {
    let (file, line) = (
        place.source.shown_name(),
        place.source.line(place.span.start),
    );
    match &side.revision {
        Some(revision) => format!("{file}:{line} at {revision}"),
        None => format!("{file}:{line}"),
    }
}

/// How many items of a list have each name.
struct Names(HashMap<Fingerprint, usize>);

impl Names {
    fn of(items: &[Node]) -> Self {
        let mut counts = HashMap::new();
        for name in items.iter().filter_map(|item| item.scalar("name")) {
            *counts.entry(name.fingerprint).or_default() += 1;
        }
        Self(counts)
    }

    /// `[name=web]` if that singles the item out, and else its position.
    fn step(&self, position: usize, item: &Node) -> String {
        let is_usable = |name: &&Node| !name.is_masked && self.0[&name.fingerprint] == 1;
        match item.scalar("name").filter(is_usable).and_then(Node::as_str) {
            Some(name) if !name.contains(']') => format!("[name={name}]"),
            _ => format!("[{position}]"),
        }
    }
}
