//! Explaining why an overlay item did not find what it expected.

use dicta_core::Diagnostic;
use dicta_starlark::error;

use super::criterion::Criterion;
use super::near_miss::NearMiss;
use super::rule::Match;
use super::target::Target;
use crate::context::Context;
use crate::secrecy::quote;
use crate::tree::{Item, Map, Node, Origin};

/// How many matches or near misses a report shows.
const MAX_SHOWN_ITEMS: usize = 3;
const MAX_LISTED_KEYS: usize = 12;

/// The error for an array item or a document that has no `by=`.
pub(super) fn no_matcher(target: &Target<'_, '_>, rule: Option<&Match<'_>>) -> Diagnostic {
    let error = error!(
        "this {} needs `#@overlay/match by=...` to say what it applies to",
        target.item_name()
    );

    // A lone `missing_ok=True` is how people try to add an item.
    if matches!(target, Target::List(_)) && rule.is_some_and(|rule| rule.has_arguments) {
        return error.help("an array item without `@overlay/match` is appended");
    }
    error
}

/// A search that found too few or too many items.
pub(super) struct FailedMatch<'a, 't, 'l> {
    pub context: &'a Context,
    pub target: &'a Target<'t, 'l>,
    pub key: &'a Node,
    pub right: &'a Item,
    /// A map item without one looked for its own key.
    pub criterion: Option<&'a Criterion>,
    /// Where the `@overlay/match` stands, or else the item.
    pub rule_origin: Origin,
}

impl FailedMatch<'_, '_, '_> {
    pub(super) fn wrong_count(&self, expected: &str, matches: &[usize]) -> Diagnostic {
        let subject = match (self.target, self.criterion) {
            (Target::Map(..), None) => format!("the key `{}`", quote::key(self.key)),
            _ => format!("this {}", self.target.item_name()),
        };
        let count = matches.len();
        let plural = if count == 1 { "" } else { "es" };
        let mut error =
            error!("{subject} has {count} match{plural}, but the overlay expects {expected}");

        if self.rule_origin != self.right.origin && self.rule_origin.is_known() {
            let rule = self.context.locate(self.rule_origin);
            error = error.note_at(rule, "it is matched by this");
        }
        for &slot in matches.iter().take(MAX_SHOWN_ITEMS) {
            let item = self.target.item(slot);
            let note = format!("it matches {}", quote::item(self.context, item));
            error = error.note_at(self.context.locate(item.origin), note);
        }

        match (count, self.target, self.criterion) {
            (0, Target::Map(map, origin), None) => self.note_keys(error, map, *origin),
            (0, _, Some(criterion)) => {
                let error = error.help("if that is fine, add `missing_ok=True`");
                self.note_near_misses(error, criterion)
            }
            (0 | 1, ..) => error,
            _ => error.help("to edit them all, add `expects=\"1+\"`"),
        }
    }

    /// Says which keys the map has instead.
    fn note_keys(&self, error: Diagnostic, map: &Map, origin: Origin) -> Diagnostic {
        let keys: Vec<String> = map
            .keys()
            .take(MAX_LISTED_KEYS + 1)
            .map(quote::key)
            .collect();
        let listing = if keys.is_empty() {
            "the map is empty".into()
        } else if keys.len() <= MAX_LISTED_KEYS {
            format!("the map has the keys {}", keys.join(", "))
        } else {
            let first = keys[..MAX_LISTED_KEYS].join(", ");
            format!("the map has the keys {first}, ...")
        };

        error
            .note_at(self.context.locate(origin), listing)
            .maybe_help(quote::near_key(self.key, map.keys()))
            .help("to add a new key, put `#@overlay/match missing_ok=True` above it")
    }

    /// Points at the items that come closest to matching.
    fn note_near_misses(&self, mut error: Diagnostic, criterion: &Criterion) -> Diagnostic {
        let Some(pattern) = self.pattern(criterion) else {
            return error;
        };

        let mut misses = Vec::new();
        for (_, _, item) in self.target.entries() {
            match NearMiss::of(self.context, item, &pattern) {
                Ok(miss) => misses.extend(miss),
                Err(limit) => return limit.into(),
            }
        }
        misses.sort_by(|a, b| a.distance.total_cmp(&b.distance));

        for miss in misses.iter().take(MAX_SHOWN_ITEMS) {
            let note = format!("a near miss: {}", miss.description);
            error = error.note_at(self.context.locate(miss.origin), note);
        }
        error
    }

    /// What a match has to contain, as far as the criterion shows it.
    fn pattern(&self, criterion: &Criterion) -> Option<Node> {
        match (criterion, &self.right.value) {
            (Criterion::Subset(wanted), _) => Some(wanted.clone()),
            (Criterion::MapKey(key), Node::Map(right)) => {
                let entry = (key.clone(), right.get(key)?.clone());
                Some(Map::from_iter([entry]).into())
            }
            (Criterion::And(parts), _) => parts.iter().find_map(|part| self.pattern(part)),
            _ => None,
        }
    }
}
