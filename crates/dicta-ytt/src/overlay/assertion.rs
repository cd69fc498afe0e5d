//! `@overlay/assert`

use dicta_core::Result;
use dicta_starlark::{Value, View, error};

use super::Overlay;
use super::criterion::contains;
use crate::secrecy::quote;
use crate::tree::Item;

impl Overlay<'_> {
    /// Fails unless `via` accepts `left`, or without a `via`, unless `left` contains `right`.
    pub(super) fn assert(&mut self, left: &Item, right: &Item, via: Option<&Value>) -> Result<()> {
        let objection = match via {
            Some(via) => objection_in(&self.call_via(via, Some(left), right)?, left)?,
            None if contains(&self.context.meter, &left.value, &right.value)? => None,
            None => Some(format!(
                "expected {}, but found {}",
                quote::item(&self.context, right),
                quote::item(&self.context, left)
            )),
        };

        match objection {
            None => Ok(()),
            Some(why) => Err(error!("@overlay/assert fails: {why}")
                .note_at(self.context.locate(left.origin), "it matched this")),
        }
    }
}

/// What is wrong with `left`, going by the `answer` of a `via` function.
fn objection_in(answer: &Value, left: &Item) -> Result<Option<String>> {
    let verdict = match answer.view() {
        View::None | View::Bool(true) => return Ok(None),
        View::Bool(false) => {
            return Ok(Some(format!(
                "`via` is false for {}",
                quote::node(&left.value)
            )));
        }
        View::Tuple(items) => verdict_and_reason(items),
        View::List(list) => verdict_and_reason(&list.items()),
        _ => None,
    };

    match verdict {
        Some((true, _)) => Ok(None),
        Some((false, reason)) => Ok(Some(reason)),
        None => Err(error!(
            "`via` must return None, a bool, or a bool and a string, not {answer:?}"
        )),
    }
}

fn verdict_and_reason(pair: &[Value]) -> Option<(bool, String)> {
    let [verdict, reason] = pair else {
        return None;
    };
    Some((verdict.as_bool()?, reason.as_str()?.into()))
}
