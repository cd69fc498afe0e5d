//! The transitions of a state. The explorer has a faster way to the same result.

use dicta_core::{Charge, Result};

use crate::eval::{Env, Evaluator, Writes};
use crate::flat::{Event, Offer, Party, State};
use crate::value::Value;

/// A way out of a state. It keeps only what changes, since most are never taken.
pub(crate) struct Transition {
    pub(crate) event: u32,
    pub(crate) sent: Option<Value>,
    pub(crate) writes: Writes,
    _charge: Charge,
}

impl Transition {
    pub(crate) fn target(&self, source: &State) -> Vec<Value> {
        let mut target = source.to_vec();
        for (slot, value) in &self.writes {
            target[*slot as usize] = value.clone();
        }
        target
    }
}

/// The edges that may fill one role in an event. None is a monitor that stays put.
type Role<'m> = Vec<Option<&'m Offer>>;

/// The automaton's edges for an event that leave its current location.
fn offers<'m>(party: &'m Party, state: &State) -> &'m [Offer] {
    &party.offers[party.offers_at(state[party.slot as usize].int() as u32)]
}

/// The edges for `event` that leave the current locations, if every automaton that it needs has
/// one.
pub(crate) fn current_offers<'m>(
    event: &'m Event,
    state: &State,
) -> Option<impl Iterator<Item = &'m Offer>> {
    let is_ready = |party: &Party| party.is_monitor || !offers(party, state).is_empty();
    (event.can_happen() && event.synchronizers.iter().all(is_ready))
        .then(|| event.parties().flat_map(|party| offers(party, state)))
}

/// Steps to the next combination, the last position fastest. False after the last one.
#[inline]
pub(crate) fn next_combination(choice: &mut [usize], size_at: impl Fn(usize) -> usize) -> bool {
    for (position, index) in choice.iter_mut().enumerate().rev() {
        *index += 1;
        if *index < size_at(position) {
            return true;
        }
        *index = 0;
    }
    false
}

impl<'m> Evaluator<'m> {
    /// All the transitions of `state`, in the order that CIF gives them.
    pub(crate) fn transitions(&mut self, state: &State) -> Result<Vec<Transition>> {
        let mut transitions = Vec::new();
        // Invariants are tried on this one copy, so that no transition needs a whole state.
        let mut scratch = state.to_vec();
        self.meter
            .step((state.len() + self.model.events.len()) as u64)?;

        for (index, event) in (0..).zip(&self.model.events) {
            let Some(roles) = self.roles(event, state)? else {
                continue;
            };

            // Every way to give each role one of its edges is a transition.
            let mut choice = vec![0; roles.len()];
            loop {
                self.meter.step(roles.len() as u64)?;
                let chosen = roles
                    .iter()
                    .zip(&choice)
                    .filter_map(|(role, index)| role[*index]);
                let mut transition = self.take(index, chosen, state)?;
                if self.keeps_invariants(&mut transition.writes, &mut scratch)? {
                    transitions.push(transition);
                }
                if !next_combination(&mut choice, |role| roles[role].len()) {
                    break;
                }
            }
        }
        Ok(transitions)
    }

    /// The enabled edges of the sender, the receiver and each synchronizer, unless one has none.
    fn roles(&mut self, event: &'m Event, state: &State) -> Result<Option<Vec<Role<'m>>>> {
        // Guards and conditions are evaluated only if the locations allow the event, so that an
        // error in one shows no sooner than it matters.
        if current_offers(event, state).is_none()
            || self.first_false(&event.conditions, state)?.is_some()
        {
            return Ok(None);
        }

        let mut roles = Vec::new();
        for parties in event.communicators().chain(event.synchronizers.chunks(1)) {
            let mut role = Role::new();
            for offer in parties.iter().flat_map(|party| offers(party, state)) {
                if self.holds(&self.model.edges[offer.edge as usize].guard, state)? {
                    role.push(Some(offer));
                }
            }

            // A monitor never blocks an event.
            if role.is_empty() {
                if !parties[0].is_monitor {
                    return Ok(None);
                }
                role.push(None);
            }
            roles.push(role);
        }
        Ok(Some(roles))
    }

    fn take(
        &mut self,
        event: u32,
        offers: impl Iterator<Item = &'m Offer>,
        state: &State,
    ) -> Result<Transition> {
        let mut env = Env::of(state);
        let mut writes = Writes::new();
        // The sender comes first, so that `?` has its value by the receiver's turn.
        for offer in offers {
            if let Some(sent) = &offer.sent {
                env.received = Some(self.eval(sent, &mut env)?);
            }
            let edge = &self.model.edges[offer.edge as usize];
            self.update(&edge.updates, &mut env, &mut writes)?;
            if let Some(location) = &edge.target {
                writes.push((edge.slot, location.clone()));
            }
        }

        // The list that it goes into may have as much room again to spare.
        let bytes = 2 * size_of::<Transition>() + writes.capacity() * size_of::<(u32, Value)>();
        Ok(Transition {
            event,
            sent: env.received,
            writes,
            _charge: Charge::new(bytes),
        })
    }

    /// Tries `writes` on `state`, and leaves both as they were.
    fn keeps_invariants(&mut self, writes: &mut Writes, state: &mut State) -> Result<bool> {
        swap_writes(writes, state);
        let broken = self.first_false(&self.model.invariants, state);
        swap_writes(writes, state);
        Ok(broken?.is_none())
    }
}

/// Swaps each written value with the slot's. Doing so again undoes it.
fn swap_writes(writes: &mut Writes, state: &mut State) {
    for (slot, value) in writes {
        std::mem::swap(&mut state[*slot as usize], value);
    }
}
