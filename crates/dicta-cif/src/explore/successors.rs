//! Finds the successors of states, and adds them to the pools a batch at a time.

use std::ops::Range;

use super::code::{EventCode, OfferCode};
use super::encoding::sequence;
use super::machine::Machine;
use super::pool::{Batch, Pool};
use crate::charge::Charge;
use crate::eval::Outcome;
use crate::run::transitions::next_combination;
use crate::types::Type;
use crate::value::Value;

/// A batch is full with this many successors or words. It should give each shard of a pool some
/// dozens of look-ups, and still fit in the cache.
const BATCH_RECORDS: usize = 6 << 10;
const BATCH_WORDS: usize = 128 << 10;

/// A transition, as traces and graphs need it.
pub(crate) struct Labelled {
    pub source: u32,
    pub event: u32,
    pub sent: Option<Value>,
    pub target: u32,
}

pub(crate) struct Expander<'a> {
    pub machine: Machine<'a>,
    states: &'a Pool<'a>,
    /// Packed states, each followed by the id of the state that it came from.
    pub successors: Batch,
    /// The containers that the successors have new, and where in them each one's id belongs.
    containers: Batch,
    patches: Vec<u32>,
    /// Successors of one state by one event, among which some may be the same.
    rivals: Vec<Range<usize>>,
    /// One for each successor, if they are wanted.
    pub labels: Option<Vec<Labelled>>,
    charge: Charge,
    candidates: Vec<u64>,
    enabled: Vec<&'a OfferCode<'a>>,
    /// Which of `enabled` may fill each role, and which does.
    roles: Vec<Range<usize>>,
    choice: Vec<usize>,
    scratch: Vec<u32>,
}

impl<'a> Expander<'a> {
    pub(crate) fn new(machine: Machine<'a>, states: &'a Pool<'a>) -> Self {
        Self {
            machine,
            states,
            successors: Batch::default(),
            containers: Batch::default(),
            patches: Vec::new(),
            rivals: Vec::new(),
            labels: None,
            charge: Charge::default(),
            candidates: Vec::new(),
            enabled: Vec::new(),
            roles: Vec::new(),
            choice: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub(crate) fn unpack(&self, packed: &[u32]) -> Outcome<Vec<Value>> {
        self.machine.program.layout.unpack(
            packed,
            self.machine.codec,
            &self.machine.evaluator.meter,
        )
    }

    pub(crate) fn is_full(&self) -> bool {
        self.successors.len() >= BATCH_RECORDS
            || self.successors.words.len() + self.containers.words.len() >= BATCH_WORDS
    }

    /// Adds the successors of the state that the machine has entered, and tells if it has any.
    /// `record` is that state, packed and followed by its id.
    pub(crate) fn expand(&mut self, record: &[u32]) -> Option<bool> {
        let program = self.machine.program;
        let before = self.successors.len();
        self.candidates.clone_from(&program.possible);
        for blocker in &program.blockers {
            let location = self.machine.slots[blocker.slot as usize];
            self.candidates[blocker.word as usize] &= !blocker.by_location[location as usize];
        }
        for word in 0..self.candidates.len() {
            let mut bits = self.candidates[word];
            while bits != 0 {
                let event = 64 * word + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let code = &program.events[event];
                if !code.conditions.is_empty() && self.machine.any_is(false, &code.conditions)? {
                    continue;
                }
                if code.roles.is_empty() {
                    self.label(event as u32, record, None)?;
                    self.follow(code, record);
                } else if self.cast(code)? {
                    self.combine(event as u32, record)?;
                }
            }
        }
        let work = 1
            + (self.successors.len() - before)
            + (self.machine.slots.len() + self.machine.heap.len() - program.constants.len()) / 8;
        self.machine
            .attempt(self.machine.evaluator.meter.step(work as u64))?;
        Some(self.successors.len() > before)
    }

    /// Finds the enabled edges for each of an event's roles. False if one cannot be filled.
    #[inline]
    fn cast(&mut self, event: &'a EventCode<'a>) -> Option<bool> {
        let machine = &mut self.machine;
        self.enabled.clear();
        self.roles.clear();
        for role in &event.roles {
            let start = self.enabled.len();
            for party in &role.parties {
                for offer in party.offers_at(machine.slots[party.slot as usize]) {
                    if offer
                        .edge
                        .guard
                        .as_ref()
                        .map_or(Some(true), |guard| machine.holds(guard))?
                    {
                        self.enabled.push(offer);
                    }
                }
            }
            if self.enabled.len() > start {
                self.roles.push(start..self.enabled.len());
            } else if !role.is_monitor {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Takes every combination of an enabled edge for each role.
    #[inline]
    fn combine(&mut self, event: u32, record: &[u32]) -> Option<()> {
        let first = self.successors.len();
        self.choice.clear();
        self.choice.resize(self.roles.len(), 0);
        loop {
            self.take(event, record)?;
            if self.enabled.len() == self.roles.len()
                || !next_combination(&mut self.choice, |role| self.roles[role].len())
            {
                break;
            }
            // Invariants may drop any number of these, so the successors do not count them all.
            self.machine.attempt(self.machine.evaluator.meter.step(1))?;
        }
        if self.successors.len() > first + 1 {
            self.rivals.push(first..self.successors.len());
        }
        Some(())
    }

    #[inline]
    fn take(&mut self, event: u32, record: &[u32]) -> Option<()> {
        let machine = &mut self.machine;
        let mut sent_type = None;
        machine.writes.clear();
        for (role, choice) in self.roles.iter().zip(&self.choice) {
            let offer = self.enabled[role.start + choice];
            if let Some((sent, ty)) = &offer.sent {
                (machine.received, sent_type) = (machine.run(sent)?, Some(*ty));
            }
            let edge = &*offer.edge;
            if !edge.updates.is_empty() {
                machine.update(&edge.updates)?;
            }
            if let Some(target) = edge.target {
                machine.writes.push(target);
            }
        }
        if !machine.program.invariants.is_empty() && !self.keeps_invariants()? {
            return Some(());
        }
        self.label(event, record, sent_type)?;
        self.emit(&self.machine.program.events[event as usize], record)
    }

    #[inline]
    fn label(&mut self, event: u32, record: &[u32], sent_type: Option<&Type>) -> Option<()> {
        if let Some(labels) = &mut self.labels {
            let sent = sent_type
                .map(|ty| self.machine.value_of(self.machine.received, ty))
                .transpose();
            let (source, sent) = (record[record.len() - 1], self.machine.attempt(sent)?);
            labels.push(Labelled {
                source,
                event,
                sent,
                target: 0,
            });
        }
        Some(())
    }

    /// The source state keeps them all, so only those that read something that changes are tried.
    fn keeps_invariants(&mut self) -> Option<bool> {
        let (program, affected) = (self.machine.program, &mut self.scratch);
        affected.clear();
        for &(slot, word) in &self.machine.writes {
            if self.machine.slots[slot as usize] != word {
                affected.extend(&program.watchers[slot as usize]);
            }
        }
        affected.sort_unstable();
        affected.dedup();
        self.machine.in_target(|machine| {
            for invariant in affected {
                if !machine.holds(&program.invariants[*invariant as usize])? {
                    return Some(false);
                }
            }
            Some(true)
        })
    }

    /// Adds the successor in which only an event's followers have moved, and gives where it starts.
    #[inline]
    fn follow(&mut self, event: &EventCode<'_>, record: &[u32]) -> usize {
        let start = self.successors.words.len();
        self.successors.words.extend_from_slice(record);
        self.successors.end_record();
        for follower in &event.followers {
            let location = self.machine.slots[follower.slot as usize];
            self.successors.words[start + follower.word as usize] ^=
                follower.flips[location as usize];
        }
        start
    }

    #[inline]
    fn emit(&mut self, event: &EventCode<'_>, record: &[u32]) -> Option<()> {
        let start = self.follow(event, record);
        let machine = &mut self.machine;
        for &(slot, word) in &machine.writes {
            let field = machine.program.layout.fields[slot as usize];
            if field.is_container {
                self.containers
                    .words
                    .extend_from_slice(sequence(&machine.heap[word as usize..]));
                self.containers.end_record();
                self.patches.push(start as u32 + field.word);
            } else if !field.set(&mut self.successors.words[start..], word) {
                return None;
            }
        }
        // One state may have any number of successors, and they all stay in one batch.
        if self.is_full() {
            let labels = self
                .labels
                .as_ref()
                .map_or(0, |labels| labels.capacity() * size_of::<Labelled>());
            let bytes = self.successors.bytes() + self.containers.bytes() + labels;
            self.charge.set(bytes);
            self.machine
                .attempt(self.machine.evaluator.meter.reserve(bytes))?;
        }
        Some(())
    }

    /// Adds the batch to the pools, and gives the number of different transitions in it.
    /// Until [`Self::clear`], `successors` tells which were new.
    pub(crate) fn flush(&mut self) -> Outcome<u64> {
        self.machine.codec.pool.insert_batch(&mut self.containers)?;
        for (patch, id) in self.patches.iter().zip(&self.containers.ids) {
            self.successors.words[*patch as usize] = *id;
        }
        self.states.insert_batch(&mut self.successors)?;
        let ids = &self.successors.ids;
        self.labels
            .iter_mut()
            .flatten()
            .zip(ids)
            .for_each(|(label, id)| label.target = *id);
        let repeated: usize = self
            .rivals
            .iter()
            .map(|rivals| repeats(&ids[rivals.clone()], &mut self.scratch))
            .sum();
        Ok((ids.len() - repeated) as u64)
    }

    pub(crate) fn clear(&mut self) {
        self.successors.clear();
        self.containers.clear();
        self.patches.clear();
        self.rivals.clear();
        self.labels.iter_mut().for_each(Vec::clear);
    }
}

/// How many of `ids` have occurred before.
fn repeats(ids: &[u32], scratch: &mut Vec<u32>) -> usize {
    if ids.len() <= 16 {
        return (1..ids.len())
            .filter(|at| ids[..*at].contains(&ids[*at]))
            .count();
    }
    ids.clone_into(scratch);
    scratch.sort_unstable();
    scratch.dedup();
    ids.len() - scratch.len()
}
