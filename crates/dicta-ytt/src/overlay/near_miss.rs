//! How far an item is from the pattern that it failed to match.

use dicta_core::LimitError;

use crate::context::Context;
use crate::output::brief;
use crate::secrecy::quote;
use crate::tree::{Item, Node, Origin};

/// Below this depth, a part of the pattern is compared whole.
const MAX_COMPARED_DEPTH: usize = 8;
/// The edit distance takes quadratic time.
const MAX_COMPARED_CHARS: usize = 100;

pub(super) struct NearMiss {
    /// One for each scalar that is absent, and less for one that is almost right.
    pub distance: f64,
    /// Where the first difference is, and what it is.
    pub origin: Origin,
    pub description: String,
}

impl NearMiss {
    /// Nothing if `item` has all that `pattern` has.
    pub(super) fn of(
        context: &Context,
        item: &Item,
        pattern: &Node,
    ) -> Result<Option<Self>, LimitError> {
        let miss = compare(
            context,
            Some(item),
            &pattern.clone().into(),
            &mut Vec::new(),
        )?;
        Ok(miss.map(|miss| Self {
            origin: miss.origin.or(item.origin),
            ..miss
        }))
    }
}

/// Compares what an item has at `path`, if anything, with what the pattern has there.
fn compare(
    context: &Context,
    found: Option<&Item>,
    wanted: &Item,
    path: &mut Vec<String>,
) -> Result<Option<NearMiss>, LimitError> {
    context.meter.step(1)?;
    let wanted_map = match wanted.value.resolved().into_owned() {
        Node::Map(map) if path.len() < MAX_COMPARED_DEPTH => map,
        _ => return compare_whole(context, found, wanted, path),
    };
    let found_map = match found.map(|item| item.value.resolved().into_owned()) {
        Some(Node::Map(map)) => Some(map),
        _ => None,
    };

    // The first difference is the one to show, but all count towards the distance.
    let mut first: Option<NearMiss> = None;
    for (key, wanted) in wanted_map.iter() {
        let found = found_map.as_ref().and_then(|map| map.get(key));
        path.push(quote::key(key));
        let miss = compare(context, found, wanted, path)?;
        path.pop();

        match (&mut first, miss) {
            (Some(first), Some(later)) => first.distance += later.distance,
            (None, miss) => first = miss,
            (Some(_), None) => {}
        }
    }
    Ok(first)
}

fn compare_whole(
    context: &Context,
    found: Option<&Item>,
    wanted: &Item,
    path: &[String],
) -> Result<Option<NearMiss>, LimitError> {
    let subject = match path {
        [] => "it".into(),
        _ => format!("`{}`", path.join(".")),
    };
    let Some(found) = found else {
        return Ok(Some(NearMiss {
            distance: 1.0,
            origin: Origin::NONE,
            description: format!("{subject} is absent"),
        }));
    };
    if found.value.equals(&wanted.value, &context.meter)? {
        return Ok(None);
    }

    let found_text = brief(&found.value);
    let wanted_text = brief(&wanted.value);
    let start = |text: &str| text.chars().take(MAX_COMPARED_CHARS).collect::<String>();
    let likeness = strsim::normalized_levenshtein(&start(&found_text), &start(&wanted_text));
    Ok(Some(NearMiss {
        distance: 1.0 - likeness,
        origin: found.origin,
        description: format!(
            "{subject} is {}, not {}",
            quote::item(context, found),
            quote::item(context, wanted)
        ),
    }))
}
