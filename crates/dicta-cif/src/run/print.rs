//! Carries out a model's print declarations.

use dicta_core::Result;

use super::simulate::Output;
use crate::eval::Evaluator;
use crate::flat::{Occasion, Print, State};
use crate::value::TextBuffer;

/// Prints every `pre` text in the state `before`, and then every `post` text in the state `after`.
pub(crate) fn print_for(
    occasion: Occasion,
    before: &State,
    after: &State,
    evaluator: &mut Evaluator<'_>,
    output: &mut Output<'_>,
) -> Result<()> {
    let states = [before, after];
    for (side, state) in states.into_iter().enumerate() {
        for print in &evaluator.model.prints {
            if let Some(text) = &print.texts[side]
                && is_for(print, occasion)
                && passes_filters(print, states, evaluator)?
            {
                let value = evaluator.eval_in(text, state)?;
                let line = TextBuffer::of(&evaluator.meter, value.unquoted())?;
                output(&print.target, &line)?;
            }
        }
    }
    Ok(())
}

fn is_for(print: &Print, occasion: Occasion) -> bool {
    let is_event = matches!(occasion, Occasion::Event(_));
    print.occasions.contains(&occasion) || is_event && print.occasions.contains(&Occasion::AnyEvent)
}

/// Both filters apply to both texts.
fn passes_filters(
    print: &Print,
    states: [&State; 2],
    evaluator: &mut Evaluator<'_>,
) -> Result<bool> {
    for (condition, state) in print.conditions.iter().zip(states) {
        if let Some(condition) = condition
            && !evaluator.holds(condition, state)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}
