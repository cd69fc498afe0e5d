//! What a model may not have if its states are to be counted.

use dicta_core::{Diagnostic, Result};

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
        for sender in &event.senders {
            all.extend(sender.offers.iter().flat_map(|offer| &offer.sent));
        }
    }

    for edge in &model.edges {
        all.push(&edge.guard);
        for update in &edge.updates {
            update.visit(&mut |part| all.extend(part.expressions()));
        }
    }
    all
}

fn has_distribution(ty: &Type) -> bool {
    ty.mentions(|ty| matches!(ty, Type::Distribution(_)))
}

/// Whether a distribution comes from this part, and not from a variable or from its operands.
fn brings_distribution(part: &Expr) -> bool {
    let is_source = matches!(
        part.op,
        Op::Builtin(_) | Op::Call | Op::Literal(_) | Op::Received
    );
    is_source && has_distribution(&part.ty)
}

/// Fails with an error for each thing in the model that exploring cannot handle.
pub(super) fn require_explorable(
    model: &FlatModel,
    goal: Option<&Expr>,
    sources: &Sources,
) -> Result<()> {
    let mut obstacles = Vec::new();
    for slot in &model.slots {
        if matches!(slot.kind, SlotKind::Input) {
            obstacles.push((slot.span, "an input variable"));
        }
        if has_distribution(&slot.ty) {
            obstacles.push((slot.span, "a distribution"));
        }
    }
    for function in &model.functions {
        if function.body.is_none() {
            obstacles.push((function.span, "an external function"));
        }
    }

    for expr in expressions(model).into_iter().chain(goal) {
        if let Some(part) = expr.find(&mut |part| matches!(part.op, Op::Derivative(_))) {
            obstacles.push((part.span, "a derivative"));
        }
        // A variable that holds a distribution has been reported, and its uses need not be.
        if obstacles.is_empty()
            && let Some(part) = expr.find(&mut brings_distribution)
        {
            obstacles.push((part.span, "a distribution"));
        }
    }

    // The instances of a definition share their places.
    obstacles.sort_by_key(|(span, _)| span.start);
    obstacles.dedup();
    let errors = obstacles
        .into_iter()
        .map(|(span, what)| sources.error(span, format!("cannot explore a model with {what}")));
    Diagnostic::combine(errors).map_or(Ok(()), Err)
}
