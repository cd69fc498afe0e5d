//! Finds the successors of states, and adds them to the pools a batch at a time.

use std::ops::Range;

use dicta_core::{Charge, Result};

use super::code::{EVENTS_PER_MASK, EventCode, OfferCode};
use super::encoding::sequence;
use super::machine::Machine;
use super::pool::{Batch, Pool};
use crate::run::transitions::next_combination;
use crate::types::Type;
use crate::value::Value;

/// A batch is full with this many successors or words. It should give each shard of a pool some
/// dozens of look-ups, and still fit in the cache.
const BATCH_RECORDS: usize = 6 << 10;
const BATCH_WORDS: usize = 128 << 10;

/// Unpacking or copying this many words counts as one step.
const WORDS_PER_STEP: usize = 8;

/// Up to so many ids, comparing each pair finds repeats sooner than sorting does.
const MAX_PAIRWISE_IDS: usize = 16;

/// A transition, as traces and graphs need it.
pub(super) struct LabelledTransition {
    pub(crate) source: u32,
    pub(crate) event: u32,
    pub(crate) sent: Option<Value>,
    pub(crate) target: u32,
}

/// One thread's batch of successors, and the machine that fills it.
pub(super) struct Expander<'a> {
    pub(crate) machine: Machine<'a>,
    states: &'a Pool,
    /// Packed states, each followed by the id of the state that it came from.
    pub(crate) successors: Batch,
    /// The containers that the successors have new. Their ids are not known until the flush.
    containers: Batch,
    /// For each of those containers, the word of `successors` that its id belongs in.
    patches: Vec<u32>,
    /// Successors of one state by one event, among which some may be the same.
    rivals: Vec<Range<usize>>,
    /// One for each successor, if they are wanted.
    labels: Option<Vec<LabelledTransition>>,
    charge: Charge,

    // The rest is room to work in, which is kept so that a state needs no allocation.
    candidates: Vec<u64>,
    /// The edges whose guard holds, for the event at hand.
    enabled: Vec<&'a OfferCode<'a>>,
    /// Which of `enabled` may fill each role.
    roles: Vec<Range<usize>>,
    /// Which of those does, in the combination at hand.
    choice: Vec<usize>,
    scratch: Vec<u32>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(machine: Machine<'a>, states: &'a Pool) -> Self {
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

    /// From now on, notes the transition to each successor.
    pub(super) fn keep_labels(&mut self) {
        self.labels = Some(Vec::new());
    }

    /// The transitions of the batch, if they are kept. Their targets are known after a flush.
    pub(super) fn labels(&self) -> &[LabelledTransition] {
        self.labels.as_deref().unwrap_or_default()
    }

    pub(super) fn unpack(&self, packed: &[u32]) -> Result<Vec<Value>> {
        self.machine.program.layout.unpack(
            packed,
            self.machine.codec,
            &self.machine.evaluator.meter,
        )
    }

    pub(super) fn is_full(&self) -> bool {
        self.successors.len() >= BATCH_RECORDS
            || self.successors.words.len() + self.containers.words.len() >= BATCH_WORDS
    }

    /// Adds the successors of the state that the machine has entered, and tells if it has any.
    /// `record` is that state, packed and followed by its id.
    pub(super) fn expand(&mut self, record: &[u32]) -> Option<bool> {
        let program = self.machine.program;
        let before = self.successors.len();

        // The locations alone rule out most events, without a look at any edge.
        self.candidates.clone_from(&program.possible);
        for blocker in &program.blockers {
            let location = self.machine.slots[blocker.slot as usize];
            self.candidates[blocker.mask as usize] &= !blocker.by_location[location as usize];
        }

        for mask in 0..self.candidates.len() {
            let mut bits = self.candidates[mask];
            while bits != 0 {
                let event = EVENTS_PER_MASK * mask + bits.trailing_zeros() as usize;
                self.try_event(event as u32, &program.events[event], record)?;
                // This clears the lowest bit.
                bits &= bits - 1;
            }
        }

        let added = self.successors.len() - before;
        let words = self.machine.slots.len() + self.machine.heap.len() - program.constants.len();
        self.machine.step(1 + added + words / WORDS_PER_STEP)?;
        Some(added > 0)
    }

    #[inline(always)]
    fn try_event(&mut self, event: u32, code: &'a EventCode<'a>, record: &[u32]) -> Option<()> {
        // Most events have no conditions, and are spared the call.
        if !code.conditions.is_empty() && self.machine.any_is(false, &code.conditions)? {
            return Some(());
        }

        if code.roles.is_empty() {
            self.label(event, record, None)?;
            self.follow(code, record);
        } else if self.fill_roles(code)? {
            self.combine(event, record)?;
        }
        Some(())
    }

    /// Finds the enabled edges for each of an event's roles. False if one cannot be filled.
    #[inline]
    fn fill_roles(&mut self, event: &'a EventCode<'a>) -> Option<bool> {
        let machine = &mut self.machine;
        self.enabled.clear();
        self.roles.clear();

        for role in &event.roles {
            let start = self.enabled.len();
            for party in &role.parties {
                for offer in party.offers_at(machine.slots[party.slot as usize]) {
                    let is_enabled = match &offer.edge.guard {
                        Some(guard) => machine.holds(guard)?,
                        None => true,
                    };
                    if is_enabled {
                        self.enabled.push(offer);
                    }
                }
            }

            // A monitor without an enabled edge stays put, and so has no role this time.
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
            let is_only_one = self.enabled.len() == self.roles.len();
            if is_only_one || !next_combination(&mut self.choice, |role| self.roles[role].len()) {
                break;
            }
            // Invariants may drop any number of these, so the successors do not count them all.
            self.machine.step(1)?;
        }

        // Different combinations may lead to one state, which only the flush can tell.
        if self.successors.len() > first + 1 {
            self.rivals.push(first..self.successors.len());
        }
        Some(())
    }

    /// Takes the combination at hand, unless its target breaks an invariant.
    #[inline]
    fn take(&mut self, event: u32, record: &[u32]) -> Option<()> {
        let machine = &mut self.machine;
        let mut sent_type = None;
        machine.writes.clear();

        for (role, choice) in self.roles.iter().zip(&self.choice) {
            let offer = self.enabled[role.start + choice];
            if let Some((sent, ty)) = &offer.sent {
                machine.received = machine.run(sent)?;
                sent_type = Some(*ty);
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
        let Some(labels) = &mut self.labels else {
            return Some(());
        };

        let machine = &mut self.machine;
        let sent = match sent_type {
            Some(ty) => Some(machine.attempt(machine.value_of(machine.received, ty))?),
            None => None,
        };
        // The flush fills in the target.
        labels.push(LabelledTransition {
            source: record[record.len() - 1],
            event,
            sent,
            target: 0,
        });
        Some(())
    }

    /// The source state keeps them all, so only those that read something that changes are tried.
    fn keeps_invariants(&mut self) -> Option<bool> {
        let program = self.machine.program;
        let affected = &mut self.scratch;
        affected.clear();
        for &(slot, word) in &self.machine.writes {
            // A container that is assigned mostly has a new place, and so counts as changed.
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
        // The source's id, at the end of its record, is the successor's parent.
        self.successors.words.extend_from_slice(record);
        self.successors.end_record();

        for follower in &event.followers {
            let location = self.machine.slots[follower.slot as usize];
            self.successors.words[start + follower.word as usize] ^=
                follower.flips[location as usize];
        }
        start
    }

    /// Adds the successor that the machine's writes lead to.
    #[inline]
    fn emit(&mut self, event: &EventCode<'_>, record: &[u32]) -> Option<()> {
        let start = self.follow(event, record);
        let machine = &self.machine;
        for &(slot, word) in &machine.writes {
            let field = machine.program.layout.fields[slot as usize];
            if field.is_container {
                let words = sequence(&machine.heap[word as usize..]);
                self.containers.words.extend_from_slice(words);
                self.containers.end_record();
                self.patches.push(start as u32 + field.word);
            } else if !field.set(&mut self.successors.words[start..], word) {
                // The value is outside its type. The evaluator will say so.
                return None;
            }
        }

        // One state may have any number of successors, and they all stay in one batch.
        if self.is_full() {
            self.charge_batch()?;
        }
        Some(())
    }

    /// Counts the batch's memory, and checks that there is room for it to double.
    #[cold]
    fn charge_batch(&mut self) -> Option<()> {
        let labels = self.labels.as_ref().map_or(0, Vec::capacity);
        let bytes = self.successors.bytes()
            + self.containers.bytes()
            + labels * size_of::<LabelledTransition>();
        self.charge.set(bytes);
        self.machine
            .attempt(self.machine.evaluator.meter.reserve(bytes))
    }

    /// Adds the batch to the pools, and gives the number of different transitions in it.
    /// Until [`Self::clear`], `successors` tells which were new.
    pub(super) fn flush(&mut self) -> Result<u64> {
        // A state is whole only once its containers have their ids.
        let meter = &self.machine.evaluator.meter;
        self.machine
            .codec
            .pool
            .insert_batch(&mut self.containers, meter)?;
        for (patch, id) in self.patches.iter().zip(&self.containers.ids) {
            self.successors.words[*patch as usize] = *id;
        }

        self.states.insert_batch(&mut self.successors, meter)?;
        let ids = &self.successors.ids;
        if let Some(labels) = &mut self.labels {
            for (label, id) in labels.iter_mut().zip(ids) {
                label.target = *id;
            }
        }

        let mut transitions = ids.len();
        for rivals in &self.rivals {
            transitions -= repeats(&ids[rivals.clone()], &mut self.scratch);
        }
        Ok(transitions as u64)
    }

    pub(super) fn clear(&mut self) {
        self.successors.clear();
        self.containers.clear();
        self.patches.clear();
        self.rivals.clear();
        if let Some(labels) = &mut self.labels {
            labels.clear();
        }
    }
}

/// How many of `ids` have occurred before.
fn repeats(ids: &[u32], scratch: &mut Vec<u32>) -> usize {
    if ids.len() <= MAX_PAIRWISE_IDS {
        return (1..ids.len())
            .filter(|at| ids[..*at].contains(&ids[*at]))
            .count();
    }

    ids.clone_into(scratch);
    scratch.sort_unstable();
    scratch.dedup();
    ids.len() - scratch.len()
}
