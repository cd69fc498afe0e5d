//! A model's initial states.

use dicta_core::{Diagnostic, Dict};

use crate::eval::{Evaluator, Outcome};
use crate::flat::{Expr, InitialValue, Slot, SlotKind, State};
use crate::types::Type;
use crate::value::{Brief, Value, count_values, default_value, nth_value};

/// The most combinations of initial values that are tried.
const MOST_CANDIDATES: u64 = i32::MAX as u64;

/// The values that a slot may start with.
enum Choices {
    Listed(Vec<Value>),
    WholeType,
}

impl Choices {
    /// `state` must hold the slots that come earlier in the order of initialization.
    fn of(slot: &Slot, evaluator: &mut Evaluator<'_>, state: &State) -> Outcome<Self> {
        let initial = match &slot.kind {
            SlotKind::Input => &InitialValue::Any,
            SlotKind::Discrete(initial) | SlotKind::Continuous { initial, .. } => initial,
            SlotKind::Automaton(locations) => {
                let mut possible = Vec::new();
                for (index, location) in (0..).zip(locations) {
                    if location
                        .initial
                        .as_ref()
                        .map_or(Ok(false), |initial| evaluator.holds(initial, state))?
                    {
                        possible.push(nth_value(&slot.ty, index, &evaluator.meter)?);
                    }
                }
                return Ok(Self::Listed(possible));
            }
        };
        Ok(Self::Listed(match initial {
            InitialValue::Any => return Ok(Self::WholeType),
            InitialValue::Default => vec![default_value(&slot.ty, &evaluator.meter)?],
            InitialValue::OneOf(exprs) => {
                let values = exprs
                    .iter()
                    .map(|expr| evaluator.eval_in(expr, state))
                    .collect::<Outcome<Vec<_>>>()?;
                evaluator
                    .meter
                    .step(values.iter().map(Value::weight).sum())?;
                values
                    .into_iter()
                    .map(|value| (value, ()))
                    .collect::<Dict<_, _>>()
                    .keys()
                    .cloned()
                    .collect()
            }
        }))
    }

    fn get(&self, index: u64, ty: &Type, evaluator: &Evaluator<'_>) -> Outcome<Option<Value>> {
        Ok(match self {
            Self::Listed(values) => values.get(index as usize).cloned(),
            Self::WholeType if count_values(ty).is_some_and(|count| index >= count) => None,
            Self::WholeType => Some(nth_value(ty, index, &evaluator.meter)?),
        })
    }
}

/// The one state that a run starts in. `given` has a value for each slot that the user chose.
pub(crate) fn only_initial_state(
    evaluator: &mut Evaluator<'_>,
    given: &[Option<Value>],
) -> Outcome<Vec<Value>> {
    let model = evaluator.model;
    let mut state = vec![Value::NOTHING; model.slots.len()];
    for &index in &model.initialization_order {
        let slot = &model.slots[index as usize];
        let value = only_choice(slot, given[index as usize].as_ref(), evaluator, &state);
        state[index as usize] = value.map_err(|error| evaluator.place(error, slot.span))?;
    }
    for (predicates, what) in [
        (&model.initial, "initialization predicate"),
        (&model.invariants, "invariant"),
    ] {
        if let Some(predicate) = evaluator.first_false(predicates, &state)? {
            let message = format!("there is no initial state: this {what} does not hold");
            return Err(evaluator.sources.error(predicate.span, message));
        }
    }
    Ok(state)
}

fn only_choice(
    slot: &Slot,
    given: Option<&Value>,
    evaluator: &mut Evaluator<'_>,
    state: &State,
) -> Outcome {
    let name = &slot.name;
    let what = if matches!(slot.kind, SlotKind::Automaton(_)) {
        "location"
    } else {
        "value"
    };
    match (Choices::of(slot, evaluator, state)?, given) {
        (Choices::Listed(values), Some(given)) if !values.contains(given) => {
            Err(Diagnostic::error(format!(
                "{} is not an initial {what} of `{name}`",
                Brief(given)
            )))
        }
        (_, Some(given)) => Ok(given.clone()),
        (Choices::Listed(values), None) if values.len() <= 1 => {
            values.into_iter().next().ok_or_else(|| {
                Diagnostic::error(format!(
                    "there is no initial state: `{name}` has no initial {what}"
                ))
            })
        }
        (Choices::WholeType, None) if count_values(&slot.ty) == Some(1) => {
            Ok(default_value(&slot.ty, &evaluator.meter)?)
        }
        _ => Err(Diagnostic::error(format!(
            "`{name}` has more than one possible initial {what}"
        ))
        .help(format!(
            "choose one with `--init {name}:{}`",
            what.to_uppercase()
        ))),
    }
}

fn check_candidate_count(evaluator: &mut Evaluator<'_>) -> Outcome<()> {
    let mut candidates = 1u64;
    for slot in &evaluator.model.slots {
        let choices = match &slot.kind {
            // Predicates mostly leave one location, however many have one.
            SlotKind::Automaton(locations) => {
                let predicates = locations
                    .iter()
                    .filter_map(|location| location.initial.as_ref());
                let constant = predicates.filter(|predicate| predicate.first_dynamic().is_none());
                Some(
                    constant
                        .filter(|predicate| matches!(evaluator.holds(predicate, &[]), Ok(true)))
                        .count()
                        .max(1) as u64,
                )
            }
            SlotKind::Discrete(InitialValue::OneOf(values)) => Some(values.len() as u64),
            SlotKind::Discrete(InitialValue::Any) | SlotKind::Input => count_values(&slot.ty),
            _ => Some(1),
        };
        candidates = candidates.saturating_mul(choices.unwrap_or(u64::MAX));
        if candidates > MOST_CANDIDATES {
            let message = format!(
                "with `{}` there are over {MOST_CANDIDATES} candidate initial states",
                slot.name
            );
            return Err(evaluator.sources.error(slot.span, message));
        }
    }
    Ok(())
}

/// For each position in the order of initialization, the predicates that become decidable there.
fn predicates_by_position<'m>(evaluator: &Evaluator<'m>) -> Outcome<Vec<Vec<&'m Expr>>> {
    let model = evaluator.model;
    let mut position_of = vec![0; model.slots.len()];
    for (position, slot) in model.initialization_order.iter().enumerate() {
        position_of[*slot as usize] = position;
    }
    let mut by_position = vec![Vec::new(); model.slots.len()];
    for predicate in model.initial.iter().chain(&model.invariants) {
        let reads = model.reads(predicate, &evaluator.meter)?;
        // One that is decided only in a whole state cuts nothing short.
        let last = reads
            .slots
            .iter()
            .map(|slot| position_of[*slot as usize])
            .max();
        if let Some(last) = last.filter(|last| last + 1 < model.slots.len()) {
            by_position[last].push(predicate);
        }
    }
    Ok(by_position)
}

/// Visits every initial state, and abandons a partial one as soon as a predicate rules it out.
pub(crate) fn for_each_initial_state(
    evaluator: &mut Evaluator<'_>,
    visit: &mut dyn FnMut(&State) -> Outcome<()>,
) -> Outcome<()> {
    check_candidate_count(evaluator)?;
    let model = evaluator.model;
    let decidable = predicates_by_position(evaluator)?;
    let mut state = vec![Value::NOTHING; model.slots.len()];
    // The choices of each slot so far, with how many have been tried.
    let mut open: Vec<(Choices, u64)> = Vec::new();
    loop {
        if let Some(slot) = model.initialization_order.get(open.len()) {
            let slot = &model.slots[*slot as usize];
            open.push((
                Choices::of(slot, evaluator, &state)
                    .map_err(|error| evaluator.place(error, slot.span))?,
                0,
            ));
        } else if evaluator.first_false(&model.initial, &state)?.is_none()
            && evaluator.first_false(&model.invariants, &state)?.is_none()
        {
            visit(&state)?;
        }
        loop {
            let Some(position) = open.len().checked_sub(1) else {
                return Ok(());
            };
            let (slot, (choices, tried)) = (
                model.initialization_order[position] as usize,
                &mut open[position],
            );
            evaluator.meter.step(1)?;
            let Some(value) = choices.get(*tried, &model.slots[slot].ty, evaluator)? else {
                open.pop();
                continue;
            };
            *tried += 1;
            state[slot] = value;
            // An error is left for the whole state, where an earlier predicate may forestall it.
            if !decidable[position]
                .iter()
                .any(|predicate| matches!(evaluator.holds(predicate, &state), Ok(false)))
            {
                break;
            }
        }
    }
}
