//! Which overlay documents found anything to edit. Only a traced render keeps this.

use std::cell::RefCell;

use dicta_core::{Dict, Location};
use dicta_starlark::View;

use super::rule::{self, Match, Operation};
use crate::annotations::Annotations;
use crate::context::Context;
use crate::tree::Origin;

/// An overlay document that a render applied, once or many times.
#[derive(Clone, Debug)]
pub struct OverlayUse {
    /// Its `@overlay/match`.
    pub place: Location,
    /// Whether it never matched a document, and is not one that is of use without a match.
    pub is_idle: bool,
}

/// For each `@overlay/match` on a document, whether it was of use. It is `None` unless asked for.
#[derive(Default)]
pub(crate) struct OverlayUsage(RefCell<Option<Dict<Origin, bool>>>);

impl OverlayUsage {
    pub(crate) fn start(&self) {
        self.0.replace(Some(Dict::new()));
    }

    pub(crate) fn finish(&self, context: &Context) -> Vec<OverlayUse> {
        let locate = |(origin, was_of_use): (Origin, bool)| {
            Some(OverlayUse {
                place: context.locate(origin)?,
                is_idle: !was_of_use,
            })
        };
        let usage = self.0.take().unwrap_or_default();
        usage.into_iter().filter_map(locate).collect()
    }
}

/// Notes that the overlay document with these annotations has `found` so many matches.
pub(super) fn note(context: &Context, annotations: &Annotations, rule: &Match<'_>, found: usize) {
    let mut usage = context.state.overlay_usage.0.borrow_mut();
    let Some(usage) = &mut *usage else {
        return;
    };

    let expects = rule.count.expects.as_ref();
    let asserts_absence = expects.is_some_and(|count| matches!(count.view(), View::Int(0)));
    let adds_instead = matches!(
        rule::operation(context, annotations),
        Ok(Operation::Replace { or_add: true, .. })
    );
    *usage.get_or_insert_with(rule.origin, || false) |=
        found > 0 || asserts_absence || adds_instead;
}
