//! What a model may not have if its states are to be counted.

use dicta_core::Diagnostic;

use crate::eval::Outcome;
use crate::flat::{Expr, FlatModel, Op, SlotKind};
use crate::sources::Sources;
use crate::types::Type;

/// Every expression that exploring may evaluate outside functions.
fn expressions(model: &FlatModel) -> Vec<&Expr> {
    let mut all: Vec<&Expr> = model.initial.iter().chain(&model.invariants).collect();
    all.extend(model.algebraics.iter().map(|variable| &variable.value));
    for slot in &model.slots {
        all.extend(slot.initial_values());
        if let SlotKind::Automaton(locations) = &slot.kind {
            all.extend(locations.iter().flat_map(|location| &location.initial));
        }
    }
    for event in &model.events {
        all.extend(&event.conditions);
        all.extend(
            event
                .senders
                .iter()
                .flat_map(|party| &party.offers)
                .flat_map(|offer| &offer.sent),
        );
    }
    for edge in &model.edges {
        all.push(&edge.guard);
        edge.updates
            .iter()
            .for_each(|update| update.visit(&mut |part| all.extend(part.expressions())));
    }
    all
}

fn has_distribution(ty: &Type) -> bool {
    ty.mentions(|ty| matches!(ty, Type::Distribution(_)))
}

pub(crate) fn require_explorable(
    model: &FlatModel,
    goal: Option<&Expr>,
    sources: &Sources,
) -> Outcome<()> {
    let mut faults = Vec::new();
    for slot in &model.slots {
        faults.extend(
            matches!(slot.kind, SlotKind::Input).then_some((slot.span, "an input variable")),
        );
        faults.extend(has_distribution(&slot.ty).then_some((slot.span, "a distribution")));
    }
    let external = model
        .functions
        .iter()
        .filter(|function| function.body.is_none());
    faults.extend(external.map(|function| (function.span, "an external function")));
    let is_distribution = |part: &Expr| {
        let is_source = matches!(
            part.op,
            Op::Builtin(_) | Op::Call | Op::Literal(_) | Op::Received
        );
        is_source && has_distribution(&part.ty)
    };
    for expr in expressions(model).into_iter().chain(goal) {
        faults.extend(
            expr.find(&mut |part| matches!(part.op, Op::Derivative(_)))
                .map(|part| (part.span, "a derivative")),
        );
        if faults.is_empty() {
            faults.extend(
                expr.find(&mut |part| is_distribution(part))
                    .map(|part| (part.span, "a distribution")),
            );
        }
    }
    faults.sort_by_key(|(span, _)| span.start);
    faults.dedup();
    let errors = faults
        .into_iter()
        .map(|(span, what)| sources.error(span, format!("cannot explore a model with {what}")));
    Diagnostic::combine(errors).map_or(Ok(()), Err)
}
