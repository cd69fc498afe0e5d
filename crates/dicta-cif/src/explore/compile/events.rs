//! Compiles what each event asks of the automata, into tables where that can be done.

use std::collections::BTreeMap;

use dicta_core::Result;

use super::{Compiler, SPARE_ROOM};
use crate::explore::code::{
    Blocker, EVENTS_PER_MASK, EventCode, Follower, OfferCode, PartyCode, Role,
};
use crate::explore::encoding::WORD_BYTES;
use crate::explore::layout::{BitField, Layout};
use crate::flat::{Event, FlatModel, Party};
use crate::value::count_values;

/// An automaton's edges for an event get a table by location, unless they are sparser than this.
const MAX_LOCATIONS_PER_OFFER: usize = 32;

/// Which mask is about an event, and its bit there.
fn bit_of(event: usize) -> (usize, u64) {
    (event / EVENTS_PER_MASK, 1 << (event % EVENTS_PER_MASK))
}

/// A bit for each event that can happen at all.
pub(super) fn possible(model: &FlatModel) -> Vec<u64> {
    let mut masks = vec![0; model.events.len().div_ceil(EVENTS_PER_MASK)];
    for (index, event) in model.events.iter().enumerate() {
        if event.can_happen() {
            let (mask, bit) = bit_of(index);
            masks[mask] |= bit;
        }
    }
    masks
}

/// How one automaton stands to the events of one mask.
#[derive(Default)]
struct Involvement {
    /// Those that cannot happen without it.
    needed: u64,
    /// For each location, those that it has an edge for.
    offered: Vec<u64>,
}

impl<'m> Compiler<'_, 'm> {
    fn location_count(&self, party: &Party) -> usize {
        let automaton = &self.evaluator.model.slots[party.slot as usize];
        count_values(&automaton.ty).unwrap_or(0) as usize
    }

    pub(super) fn blockers(&mut self) -> Result<Vec<Blocker>> {
        let mut involvements = BTreeMap::<(u32, usize), Involvement>::new();
        for (index, event) in self.evaluator.model.events.iter().enumerate() {
            let (mask, bit) = bit_of(index);
            for party in event.synchronizers.iter().filter(|party| !party.is_monitor) {
                let involvement = involvements.entry((party.slot, mask)).or_default();
                let locations = self.location_count(party);
                self.keep((locations - involvement.offered.len()) * size_of::<u64>())?;
                involvement.offered.resize(locations, 0);

                involvement.needed |= bit;
                for offer in &party.offers {
                    involvement.offered[offer.location as usize] |= bit;
                }
            }
        }

        let mut blockers = Vec::new();
        for ((slot, mask), Involvement { needed, offered }) in involvements {
            let by_location: Vec<u64> = offered.into_iter().map(|bits| needed & !bits).collect();
            // Each blocker costs every state a look-up, so one that never blocks is left out.
            if by_location.iter().any(|blocked| *blocked != 0) {
                blockers.push(Blocker {
                    slot,
                    mask: mask as u32,
                    by_location,
                });
            }
        }
        Ok(blockers)
    }

    /// For each slot, the invariants that read it.
    pub(super) fn watchers(&mut self) -> Result<Vec<Vec<u32>>> {
        let model = self.evaluator.model;
        let mut watchers = vec![Vec::new(); model.slots.len()];
        for (index, invariant) in (0..).zip(&model.invariants) {
            let slots = model.reads(invariant, &self.evaluator.meter)?.slots;
            self.keep(SPARE_ROOM * slots.len() * WORD_BYTES)?;
            for slot in slots {
                watchers[slot as usize].push(index);
            }
        }
        Ok(watchers)
    }

    pub(super) fn event(
        &mut self,
        event: &'m Event,
        layout: &Layout,
        watchers: &[Vec<u32>],
    ) -> Result<EventCode<'m>> {
        // The sender's role comes first, so that `?` has its value by the receiver's turn.
        let mut roles = Vec::new();
        for group in event.communicators() {
            let parties = group.iter().map(|party| self.party(party));
            roles.push(Role {
                parties: parties.collect::<Result<_>>()?,
                is_monitor: false,
            });
        }

        let mut followers = Vec::new();
        for party in &event.synchronizers {
            let code = self.party(party)?;
            let slot = party.slot as usize;
            match as_follower(&code, layout.fields[slot]) {
                // It never moves, so its blocker says all that there is to say.
                Some(follower) if follower.flips.iter().all(|flips| *flips == 0) => {}
                // An invariant must see the new location, and sees only what a role writes.
                Some(follower) if watchers[slot].is_empty() => followers.push(follower),
                _ => roles.push(Role {
                    parties: vec![code],
                    is_monitor: party.is_monitor,
                }),
            }
        }

        Ok(EventCode {
            conditions: self.exprs(&event.conditions)?,
            roles,
            followers,
        })
    }

    fn party(&mut self, party: &'m Party) -> Result<PartyCode<'m>> {
        let mut offers = Vec::new();
        for offer in &party.offers {
            let sent = match &offer.sent {
                Some(sent) => Some((self.expr(sent)?, &sent.ty)),
                None => None,
            };
            let edge = self.edges[offer.edge as usize].clone();
            offers.push(OfferCode { edge, sent });
        }

        // The table has one more entry, for where the last location's offers end.
        let locations = self.location_count(party);
        let is_dense = locations <= MAX_LOCATIONS_PER_OFFER * offers.len();
        let entries = if is_dense { locations + 1 } else { 0 };
        self.keep(entries * WORD_BYTES + offers.capacity() * size_of::<OfferCode<'_>>())?;
        let starts = (0..entries as u32)
            .map(|location| party.offers_at(location).start as u32)
            .collect();

        Ok(PartyCode {
            slot: party.slot,
            starts,
            offers,
            source: party,
        })
    }
}

/// The automaton as a follower, if it can be one. `field` holds its location.
fn as_follower(party: &PartyCode<'_>, field: BitField) -> Option<Follower> {
    // One that is too sparse for a table of offers is too sparse for a table of flips.
    let locations = party.starts.len().checked_sub(1)?;

    let mut flips = Vec::with_capacity(locations);
    for location in 0..locations as u32 {
        let target = match party.offers_at(location) {
            [] => None,
            [only] if only.edge.guard.is_none() && only.edge.updates.is_empty() => only.edge.target,
            _ => return None,
        };
        flips.push(target.map_or(0, |(_, target)| field.flips(location, target)));
    }
    Some(Follower {
        slot: party.slot,
        word: field.word,
        flips,
    })
}
