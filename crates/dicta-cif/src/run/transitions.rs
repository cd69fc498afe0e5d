//! The transitions of a state. The explorer has a faster way to the same result.

use crate::charge::Charge;
use crate::eval::{Env, Evaluator, Outcome, Writes};
use crate::flat::{Event, Offer, Party, State};
use crate::value::Value;

pub(crate) struct Transition {
    pub event: u32,
    pub sent: Option<Value>,
    pub writes: Writes,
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

fn offers<'m>(party: &'m Party, state: &State) -> &'m [Offer] {
    &party.offers[party.offers_at(state[party.slot as usize].int() as u32)]
}

/// The edges for `event` that leave the current locations, if every automaton that it needs has one.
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
    pub(crate) fn transitions(&mut self, state: &State) -> Outcome<Vec<Transition>> {
        let mut transitions = Vec::new();
        let mut scratch = state.to_vec();
        self.meter
            .step((state.len() + self.model.events.len()) as u64)?;
        for (index, event) in (0..).zip(&self.model.events) {
            let Some(roles) = self.roles(event, state)? else {
                continue;
            };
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
    fn roles(&mut self, event: &'m Event, state: &State) -> Outcome<Option<Vec<Role<'m>>>> {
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
    ) -> Outcome<Transition> {
        let (mut env, mut writes) = (Env::of(state), Writes::new());
        for offer in offers {
            if let Some(sent) = &offer.sent {
                env.received = Some(self.eval(sent, &mut env)?);
            }
            let edge = &self.model.edges[offer.edge as usize];
            self.update(&edge.updates, &mut env, &mut writes)?;
            writes.extend(edge.target.clone().map(|location| (edge.slot, location)));
        }
        let bytes = 2 * size_of::<Transition>() + writes.capacity() * size_of::<(u32, Value)>();
        Ok(Transition {
            event,
            sent: env.received,
            writes,
            _charge: Charge::new(bytes),
        })
    }

    /// Tries `writes` on `state`, and leaves both as they were.
    fn keeps_invariants(&mut self, writes: &mut Writes, state: &mut State) -> Outcome<bool> {
        let mut exchange = |state: &mut State| {
            writes
                .iter_mut()
                .for_each(|(slot, value)| std::mem::swap(&mut state[*slot as usize], value));
        };
        exchange(state);
        let broken = self.first_false(&self.model.invariants, state);
        exchange(state);
        Ok(broken?.is_none())
    }
}
