//! Telling the user that a model is waiting for time, which never passes here.

use dicta_core::{Diagnostic, Result};

use super::transitions::current_offers;
use crate::eval::Evaluator;
use crate::flat::{Expr, SlotKind, State};

/// A warning at the first of `guards` that depends on time.
fn first_timed<'m>(
    evaluator: &Evaluator<'m>,
    guards: impl Iterator<Item = &'m Expr>,
    message: &str,
) -> Result<Option<Diagnostic>> {
    for guard in guards {
        if evaluator.model.reads(guard, &evaluator.meter)?.time {
            let warning = Diagnostic::warning(message).at(evaluator.sources.locate(guard.span));
            return Ok(Some(warning.note(
                "dicta runs models without time: `time` stays 0.0, and nothing flows",
            )));
        }
    }
    Ok(None)
}

/// A warning if `state`, which has no transition, might get one were time to pass.
pub(crate) fn waits_for_time(
    evaluator: &mut Evaluator<'_>,
    state: &State,
) -> Result<Option<Diagnostic>> {
    let model = evaluator.model;
    // Time may not pass in an urgent location, so there the deadlock is real.
    for (slot, value) in model.slots.iter().zip(state) {
        if let SlotKind::Automaton(locations) = &slot.kind
            && locations[value.int() as usize].is_urgent
        {
            return Ok(None);
        }
    }

    let mut failing = Vec::new();
    for event in &model.events {
        let Some(offers) = current_offers(event, state) else {
            continue;
        };
        let guards = offers.map(|offer| &model.edges[offer.edge as usize].guard);
        for guard in guards.chain(&event.conditions) {
            if matches!(evaluator.holds(guard, state), Ok(false)) {
                failing.push(guard);
            }
        }
    }

    let message = "the model needs time to pass: this guard waits for it";
    first_timed(evaluator, failing.into_iter(), message)
}

/// A warning if any of the model's behaviour depends on time.
pub(crate) fn depends_on_time(evaluator: &Evaluator<'_>) -> Result<Option<Diagnostic>> {
    let model = evaluator.model;
    let guards = model
        .edges
        .iter()
        .map(|edge| &edge.guard)
        .chain(model.events.iter().flat_map(|event| &event.conditions));
    first_timed(
        evaluator,
        guards,
        "this guard depends on time; states that need time to pass are not found",
    )
}
