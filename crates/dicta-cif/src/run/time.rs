//! Telling the user that a model is waiting for time, which never passes here.

use dicta_core::Diagnostic;

use super::transitions::current_offers;
use crate::eval::{Evaluator, Outcome};
use crate::flat::{Expr, SlotKind, State};

fn first_timed<'m>(
    evaluator: &Evaluator<'m>,
    guards: impl Iterator<Item = &'m Expr>,
    message: &str,
) -> Outcome<Option<Diagnostic>> {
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
) -> Outcome<Option<Diagnostic>> {
    let model = evaluator.model;
    let is_urgent = model
        .slots
        .iter()
        .zip(state)
        .any(|(slot, value)| match &slot.kind {
            SlotKind::Automaton(locations) => locations[value.int() as usize].is_urgent,
            _ => false,
        });
    if is_urgent {
        return Ok(None);
    }
    let guards = model.events.iter().filter_map(|event| {
        let guards =
            current_offers(event, state)?.map(|offer| &model.edges[offer.edge as usize].guard);
        Some(guards.chain(&event.conditions))
    });
    let failing: Vec<&Expr> = guards
        .flatten()
        .filter(|guard| matches!(evaluator.holds(guard, state), Ok(false)))
        .collect();
    first_timed(
        evaluator,
        failing.into_iter(),
        "the model needs time to pass: this guard waits for it",
    )
}

/// A warning if any of the model's behaviour depends on time.
pub(crate) fn depends_on_time(evaluator: &Evaluator<'_>) -> Outcome<Option<Diagnostic>> {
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
