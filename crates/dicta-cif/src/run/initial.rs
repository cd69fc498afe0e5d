//! A model's initial states.

use dicta_core::{Diagnostic, Dict, Result, Setting};

use crate::eval::Evaluator;
use crate::flat::{Expr, InitialValue, Location, Slot, SlotKind, State};
use crate::types::Type;
use crate::value::{Brief, Value, count_values, default_value, nth_value};

/// The most combinations of initial values that are tried.
const MAX_CANDIDATES: u64 = i32::MAX as u64;

/// The values that a slot may start with.
enum Choices {
    Listed(Vec<Value>),
    WholeType,
}

impl Choices {
    /// `state` must hold the slots that come earlier in the order of initialization.
    fn of(slot: &Slot, evaluator: &mut Evaluator<'_>, state: &State) -> Result<Self> {
        let initial = match &slot.kind {
            SlotKind::Input => &InitialValue::Any,
            SlotKind::Discrete(initial) | SlotKind::Continuous { initial, .. } => initial,
            SlotKind::Automaton(locations) => {
                return Self::of_locations(locations, &slot.ty, evaluator, state);
            }
        };

        match initial {
            InitialValue::Any => Ok(Self::WholeType),
            InitialValue::Default => {
                let default = default_value(&slot.ty, &evaluator.meter)?;
                Ok(Self::Listed(vec![default]))
            }
            InitialValue::OneOf(exprs) => {
                let mut distinct = Dict::default();
                for expr in exprs {
                    let value = evaluator.eval_in(expr, state)?;
                    evaluator.meter.step(value.weight())?;
                    distinct.insert(value, ());
                }
                Ok(Self::Listed(distinct.keys().cloned().collect()))
            }
        }
    }

    fn of_locations(
        locations: &[Location],
        ty: &Type,
        evaluator: &mut Evaluator<'_>,
        state: &State,
    ) -> Result<Self> {
        let mut possible = Vec::new();
        for (index, location) in (0..).zip(locations) {
            if let Some(predicate) = &location.initial
                && evaluator.holds(predicate, state)?
            {
                possible.push(nth_value(ty, index, &evaluator.meter)?);
            }
        }
        Ok(Self::Listed(possible))
    }

    /// `value` must have the slot's type.
    fn allows(&self, value: &Value) -> bool {
        match self {
            Self::Listed(values) => values.contains(value),
            Self::WholeType => true,
        }
    }

    /// What is left once the user has chosen.
    fn narrowed_to(self, chosen: Option<&Value>) -> Self {
        match chosen {
            Some(value) if self.allows(value) => Self::Listed(vec![value.clone()]),
            Some(_) => Self::Listed(Vec::new()),
            None => self,
        }
    }

    fn get(&self, index: u64, ty: &Type, evaluator: &Evaluator<'_>) -> Result<Option<Value>> {
        Ok(match self {
            Self::Listed(values) => values.get(index as usize).cloned(),
            Self::WholeType if count_values(ty).is_some_and(|count| index >= count) => None,
            Self::WholeType => Some(nth_value(ty, index, &evaluator.meter)?),
        })
    }
}

/// The one state that a run starts in. `chosen` has a value for each slot that the user chose.
pub(crate) fn only_initial_state(
    evaluator: &mut Evaluator<'_>,
    chosen: &[Option<Value>],
) -> Result<Vec<Value>> {
    let model = evaluator.model;
    let mut state = vec![Value::NOTHING; model.slots.len()];
    for &index in &model.initialization_order {
        let slot = &model.slots[index as usize];
        let value = only_choice(slot, chosen[index as usize].as_ref(), evaluator, &state);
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
    chosen: Option<&Value>,
    evaluator: &mut Evaluator<'_>,
    state: &State,
) -> Result<Value> {
    let name = &slot.name;
    let what = match slot.kind {
        SlotKind::Automaton(_) => "location",
        _ => "value",
    };
    let choices = Choices::of(slot, evaluator, state)?;

    if let Some(chosen) = chosen {
        if !choices.allows(chosen) {
            let message = format!("{} is not an initial {what} of `{name}`", Brief(chosen));
            return Err(Diagnostic::error(message));
        }
        return Ok(chosen.clone());
    }

    match choices {
        Choices::Listed(values) if values.is_empty() => {
            let message = format!("there is no initial state: `{name}` has no initial {what}");
            Err(Diagnostic::error(message))
        }
        Choices::Listed(mut values) if values.len() == 1 => Ok(values.remove(0)),
        Choices::WholeType if count_values(&slot.ty) == Some(1) => {
            Ok(default_value(&slot.ty, &evaluator.meter)?)
        }
        _ => {
            let message = format!("`{name}` has more than one possible initial {what}");
            let help = format!("choose a {what} for `{name}`");
            Err(Diagnostic::error(message).help_with(Setting::InitialValue, help))
        }
    }
}

/// About how many values a slot may start with.
fn candidate_count(slot: &Slot, evaluator: &mut Evaluator<'_>) -> u64 {
    match &slot.kind {
        SlotKind::Automaton(locations) => {
            // Predicates that read the state mostly leave one location, however many have one.
            let mut always_initial = 0;
            for predicate in locations.iter().flat_map(|location| &location.initial) {
                if predicate.first_dynamic().is_none()
                    && matches!(evaluator.holds(predicate, &[]), Ok(true))
                {
                    always_initial += 1;
                }
            }
            always_initial.max(1)
        }
        SlotKind::Discrete(InitialValue::OneOf(values)) => values.len() as u64,
        SlotKind::Discrete(InitialValue::Any) | SlotKind::Input => {
            count_values(&slot.ty).unwrap_or(u64::MAX)
        }
        _ => 1,
    }
}

fn check_candidate_count(evaluator: &mut Evaluator<'_>, chosen: &[Option<Value>]) -> Result<()> {
    let mut candidates = 1u64;
    for (slot, chosen) in evaluator.model.slots.iter().zip(chosen) {
        if chosen.is_none() {
            candidates = candidates.saturating_mul(candidate_count(slot, evaluator));
        }
        if candidates > MAX_CANDIDATES {
            let name = &slot.name;
            let message =
                format!("with `{name}` there are over {MAX_CANDIDATES} candidate initial states");
            return Err(evaluator.sources.error(slot.span, message));
        }
    }
    Ok(())
}

/// For each position in the order of initialization, the predicates that become decidable there.
fn predicates_by_position<'m>(evaluator: &Evaluator<'m>) -> Result<Vec<Vec<&'m Expr>>> {
    let model = evaluator.model;
    let mut position_of = vec![0; model.slots.len()];
    for (position, slot) in model.initialization_order.iter().enumerate() {
        position_of[*slot as usize] = position;
    }

    let mut by_position = vec![Vec::new(); model.slots.len()];
    for predicate in model.initial.iter().chain(&model.invariants) {
        let slots = model.reads(predicate, &evaluator.meter)?.slots;
        let last = slots.iter().map(|slot| position_of[*slot as usize]).max();
        // One that is decided only in a whole state cuts nothing short.
        if let Some(last) = last
            && last + 1 < model.slots.len()
        {
            by_position[last].push(predicate);
        }
    }
    Ok(by_position)
}

/// A slot of a partial state, with how many of its choices have been tried.
struct OpenSlot {
    index: usize,
    choices: Choices,
    tried: u64,
}

/// Visits every initial state, and abandons a partial one as soon as a predicate rules it out.
pub(crate) fn for_each_initial_state(
    evaluator: &mut Evaluator<'_>,
    chosen: &[Option<Value>],
    visit: &mut dyn FnMut(&State) -> Result<()>,
) -> Result<()> {
    check_candidate_count(evaluator, chosen)?;
    let model = evaluator.model;
    let decidable = predicates_by_position(evaluator)?;

    // This backtracks with a stack of its own, since a model may have any number of slots.
    let mut state = vec![Value::NOTHING; model.slots.len()];
    let mut open = Vec::new();
    loop {
        if let Some(&index) = model.initialization_order.get(open.len()) {
            let index = index as usize;
            let slot = &model.slots[index];
            let choices = Choices::of(slot, evaluator, &state)
                .map_err(|error| evaluator.place(error, slot.span))?;
            let choices = choices.narrowed_to(chosen[index].as_ref());
            open.push(OpenSlot {
                index,
                choices,
                tried: 0,
            });
        } else if evaluator.first_false(&model.initial, &state)?.is_none()
            && evaluator.first_false(&model.invariants, &state)?.is_none()
        {
            visit(&state)?;
        }

        if !next_partial_state(&mut open, &mut state, &decidable, evaluator)? {
            return Ok(());
        }
    }
}

/// Gives the last open slot its next value that no predicate rules out, after closing the slots
/// that have none left. False once all are closed.
fn next_partial_state(
    open: &mut Vec<OpenSlot>,
    state: &mut State,
    decidable: &[Vec<&Expr>],
    evaluator: &mut Evaluator<'_>,
) -> Result<bool> {
    while let Some(slot) = open.last_mut() {
        evaluator.meter.step(1)?;
        let ty = &evaluator.model.slots[slot.index].ty;
        let Some(value) = slot.choices.get(slot.tried, ty, evaluator)? else {
            open.pop();
            continue;
        };
        slot.tried += 1;
        state[slot.index] = value;

        // An error is left for the whole state, where an earlier predicate may forestall it.
        let rules_out = |predicate: &&Expr| matches!(evaluator.holds(predicate, state), Ok(false));
        if !decidable[open.len() - 1].iter().any(rules_out) {
            return Ok(true);
        }
    }
    Ok(false)
}
