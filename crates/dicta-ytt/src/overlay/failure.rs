//! Explaining why an overlay item did not find what it expected.

use dicta_core::{Diagnostic, did_you_mean};
use dicta_starlark::error;

use super::matcher::Test;
use super::rule::Match;
use super::target::Target;
use crate::context::Context;
use crate::output::brief;
use crate::tree::{Item, Map, Node, Origin};

/// How many matches or near misses are shown.
const SHOWN: usize = 3;
/// A pattern is compared this deep, and strings this far.
const DEEPEST: usize = 8;
const LONGEST: usize = 100;

pub(crate) fn no_matcher(target: &Target<'_, '_>, rule: Option<&Match<'_>>) -> Diagnostic {
    let error = error!(
        "this {} needs `#@overlay/match by=...` to say what it applies to",
        target.item_name()
    );
    let is_appended =
        matches!(target, Target::List(_)) && rule.is_some_and(|rule| rule.has_arguments);
    error.maybe_help(
        is_appended.then(|| "an array item without `@overlay/match` is appended".into()),
    )
}

pub(crate) struct Attempt<'a, 't, 'l> {
    pub target: &'a Target<'t, 'l>,
    pub key: &'a Node,
    pub right: &'a Item,
    pub test: Option<&'a Test>,
    pub rule_origin: Origin,
}

impl Attempt<'_, '_, '_> {
    pub(crate) fn wrong_count(
        &self,
        context: &Context,
        expected: &str,
        matches: &[usize],
    ) -> Diagnostic {
        let subject = match (self.target, self.test) {
            (Target::Map(..), None) => format!("the key `{}`", brief(self.key)),
            _ => format!("this {}", self.target.item_name()),
        };
        let plural = if matches.len() == 1 { "" } else { "es" };
        let mut error = error!(
            "{subject} has {} match{plural}, but the overlay expects {expected}",
            matches.len()
        );
        if self.rule_origin != self.right.origin && self.rule_origin.is_known() {
            error = error.note_at(context.locate(self.rule_origin), "it is matched by this");
        }
        for &slot in matches.iter().take(SHOWN) {
            let item = self.target.item(slot);
            error = error.note_at(
                context.locate(item.origin),
                format!("it matches {}", brief(&item.value)),
            );
        }
        match (matches.len(), self.target, self.test) {
            (0, Target::Map(map, origin), None) => {
                missing_key(context, error, self.key, map, *origin)
            }
            (0, _, Some(test)) => self
                .near_misses(context, error, test)
                .help("if that is fine, add `missing_ok=True`"),
            (0 | 1, ..) => error,
            _ => error.help("to edit them all, add `expects=\"1+\"`"),
        }
    }

    fn near_misses(&self, context: &Context, mut error: Diagnostic, test: &Test) -> Diagnostic {
        let Some(pattern) = self.pattern(test) else {
            return error;
        };
        let mut misses: Vec<_> = (self.target.entries())
            .map(|(_, _, item)| {
                (
                    Difference::between(Some(item), &pattern, &mut Vec::new()),
                    item,
                )
            })
            .filter(|(difference, _)| difference.first.is_some())
            .collect();
        misses.sort_by(|(a, _), (b, _)| a.distance.total_cmp(&b.distance));
        for ((origin, how), item) in misses
            .into_iter()
            .take(SHOWN)
            .filter_map(|(difference, item)| Some((difference.first?, item)))
        {
            error = error.note_at(
                context.locate(origin.or(item.origin)),
                format!("a near miss: {how}"),
            );
        }
        error
    }

    /// What a match has to contain, as far as the matcher shows it.
    fn pattern(&self, test: &Test) -> Option<Node> {
        match (test, &self.right.value) {
            (Test::Subset(wanted), _) => Some(wanted.clone()),
            (Test::MapKey(key), Node::Map(right)) => {
                Some(Map::from_iter([(key.clone(), right.get(key)?.clone())]).into())
            }
            (Test::And(parts), _) => parts.iter().find_map(|part| self.pattern(part)),
            _ => None,
        }
    }
}

fn missing_key(
    context: &Context,
    error: Diagnostic,
    key: &Node,
    map: &Map,
    origin: Origin,
) -> Diagnostic {
    const LISTED: usize = 12;
    let keys: Vec<String> = map.keys().map(brief).collect();
    let more = if keys.len() > LISTED { ", ..." } else { "" };
    let listing = match keys.len() {
        0 => "the map is empty".into(),
        count => format!(
            "the map has the keys {}{more}",
            keys[..count.min(LISTED)].join(", ")
        ),
    };
    error
        .note_at(context.locate(origin), listing)
        .maybe_help(did_you_mean(&brief(key), &keys))
        .help("to add a new key, put `#@overlay/match missing_ok=True` above it")
}

#[derive(Default)]
struct Difference {
    /// One for each scalar that is absent, and less for one that is almost right.
    distance: f64,
    /// Where and how the first scalar differs.
    first: Option<(Origin, String)>,
}

impl Difference {
    fn between(item: Option<&Item>, wanted: &Node, path: &mut Vec<String>) -> Self {
        let (found, origin) = (
            item.map(|item| item.value.resolved()),
            item.map_or(Origin::NONE, |item| item.origin),
        );
        if let (Node::Map(wanted), true) = (&*wanted.resolved(), path.len() < DEEPEST) {
            let mut total = Self::default();
            for (key, wanted) in wanted.iter() {
                let inner = if let Some(Node::Map(map)) = found.as_deref() {
                    map.get(key)
                } else {
                    None
                };
                path.push(brief(key));
                let part = Self::between(inner, &wanted.value, path);
                path.pop();
                total = Self {
                    distance: total.distance + part.distance,
                    first: total.first.or(part.first),
                };
            }
            return total;
        }
        let subject = if path.is_empty() {
            "it".into()
        } else {
            format!("`{}`", path.join("."))
        };
        match found.as_deref() {
            None => Self {
                distance: 1.0,
                first: Some((origin, format!("{subject} is absent"))),
            },
            Some(found) if found == wanted => Self::default(),
            Some(found) => {
                let (shown, asked) = (brief(found), brief(wanted));
                let cut = |text: &str| text.chars().take(LONGEST).collect::<String>();
                let distance = 1.0 - strsim::normalized_levenshtein(&cut(&shown), &cut(&asked));
                Self {
                    distance,
                    first: Some((origin, format!("{subject} is {shown}, not {asked}"))),
                }
            }
        }
    }
}
