//! Deciding whether an item matches.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{LimitError, Meter, Result};
use dicta_starlark::{Thread, Value, error};

use super::Matcher;
use crate::bridge::{to_item_or_documents, to_value};
use crate::secrecy::quote;
use crate::tree::{Item, Lookup, Map, Node, Path};

/// A few short paths tell items apart well enough, and an index hashes each after every edit.
const MAX_INDEXED_PATHS: usize = 8;
const MAX_INDEXED_DEPTH: usize = 8;

/// The value of `by=`, ready to run over a collection.
pub(super) enum Criterion {
    All,
    Index(i64),
    MapKey(Node),
    Subset(Node),
    And(Vec<Criterion>),
    Or(Vec<Criterion>),
    Not(Box<Criterion>),
    /// The template's own function, which must be called for every item.
    Function(Value),
}

impl Criterion {
    pub(super) fn new(meter: &Meter, by: &Value) -> Result<Self> {
        Self::nested(meter, by, 0)
    }

    fn nested(meter: &Meter, by: &Value, depth: usize) -> Result<Self> {
        meter.step(1)?;
        if depth > MAX_NESTING {
            return Err(LimitError::Depth(MAX_NESTING).into());
        }
        let Some(matcher) = by.downcast::<Matcher>() else {
            return Ok(Self::Function(by.clone()));
        };

        let inner = |part: &Value| stack::with_room(|| Self::nested(meter, part, depth + 1));
        Ok(match matcher {
            Matcher::All => Self::All,
            Matcher::Index(index) => Self::Index(*index),
            Matcher::MapKey(key) => Self::MapKey(key.clone()),
            Matcher::Subset(wanted) => Self::Subset(to_item_or_documents(meter, wanted)?.value),
            Matcher::And(parts) => Self::And(parts.iter().map(inner).collect::<Result<_>>()?),
            Matcher::Or(parts) => Self::Or(parts.iter().map(inner).collect::<Result<_>>()?),
            Matcher::Not(part) => Self::Not(Box::new(inner(part)?)),
        })
    }

    /// Whether `left`, which stands at the position or key `place`, matches.
    pub(super) fn holds(
        &self,
        thread: &mut Thread,
        place: &Node,
        left: &Node,
        right: &Node,
    ) -> Result<bool> {
        let mut part_holds =
            |part: &Self| stack::with_room(|| part.holds(thread, place, left, right));

        match self {
            Self::All => Ok(true),
            Self::MapKey(key) => have_same_field(thread.meter(), left, right, key),
            Self::Subset(wanted) => Ok(contains(thread.meter(), left, wanted)?),
            Self::Index(index) => match place {
                Node::Int(position) => Ok(position == index),
                _ => Err(error!(
                    "`overlay.index` matches by position, but this item has the key `{}`",
                    quote::key(place)
                )),
            },

            Self::Not(part) => Ok(!part_holds(part)?),
            Self::And(parts) => {
                for part in parts {
                    if !part_holds(part)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Self::Or(parts) => {
                for part in parts {
                    if part_holds(part)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }

            Self::Function(function) => {
                // Unlinked fragments cost no copy, and the function cannot edit through them.
                let value = |node: &Node| to_value(thread.meter(), &node.resolved(), false);
                let args = [value(place)?, value(left)?, value(right)?];
                answer_of(&thread.call(function, &args, &[])?)
            }
        }
    }

    /// Whether it may look at an item's position.
    pub(super) fn needs_position(&self) -> bool {
        match self {
            Self::All | Self::MapKey(_) | Self::Subset(_) => false,
            Self::Index(_) | Self::Function(_) => true,
            Self::And(parts) | Self::Or(parts) => parts.iter().any(Self::needs_position),
            Self::Not(part) => part.needs_position(),
        }
    }

    /// Scalars that every match must have, if it names any.
    pub(super) fn lookup<'a>(&'a self, right: &'a Node) -> Option<Lookup<'a>> {
        match self {
            Self::MapKey(key) => Some(Lookup {
                paths: vec![vec![key.clone()]],
                wanted: right,
                without_gaps: true,
            }),

            Self::Subset(wanted) => {
                let mut paths = Vec::new();
                collect_scalar_paths(wanted, &mut Vec::new(), &mut paths);
                (!paths.is_empty()).then_some(Lookup {
                    paths,
                    wanted,
                    without_gaps: false,
                })
            }

            // Later parts run only where the first holds, so they never see the items that its
            // index leaves out.
            Self::And(parts) => parts.first()?.lookup(right),
            _ => None,
        }
    }
}

/// Adds the paths of the first scalars in `node`, which is at `path`. Lists are passed over.
fn collect_scalar_paths(node: &Node, path: &mut Path, paths: &mut Vec<Path>) {
    match &*node.resolved() {
        Node::Map(map) if path.len() < MAX_INDEXED_DEPTH => {
            for (key, item) in map.iter().take(MAX_INDEXED_PATHS) {
                path.push(key.clone());
                collect_scalar_paths(&item.value, path, paths);
                path.pop();

                if paths.len() == MAX_INDEXED_PATHS {
                    break;
                }
            }
        }
        scalar if !scalar.is_collection() => paths.push(path.clone()),
        _ => {}
    }
}

/// What a matcher returned.
pub(super) fn answer_of(result: &Value) -> Result<bool> {
    let answer = result.as_bool();
    answer.ok_or_else(|| error!("a matcher must return a bool, not {}", result.type_name()))
}

/// Whether two maps agree at `key`, which both must have.
pub(super) fn have_same_field(
    meter: &Meter,
    left: &Node,
    right: &Node,
    key: &Node,
) -> Result<bool> {
    let left = field(left, key)?;
    let right = field(right, key)?;

    // As in ytt, two collections are the same only if they also come from the same place.
    if left.value.is_collection() && left.origin != right.origin {
        return Ok(false);
    }
    Ok(left.value.equals(&right.value, meter)?)
}

fn field(node: &Node, key: &Node) -> Result<Item> {
    let unusable = |problem| {
        error!(
            "cannot match by the key `{}`: {} {problem}",
            quote::key(key),
            quote::node(node)
        )
    };

    let Node::Map(map) = &*node.resolved() else {
        return Err(unusable("is not a map"));
    };
    match map.get(key) {
        Some(item) => Ok(item.clone()),
        None => Err(unusable("lacks it").help("`overlay.subset` passes over such items")),
    }
}

/// Whether `node` has all that `wanted` has: each key of a map, and the first items of a list.
pub(super) fn contains(meter: &Meter, node: &Node, wanted: &Node) -> Result<bool, LimitError> {
    meter.step(1)?;
    if !wanted.is_collection() {
        return Ok(node == wanted);
    }

    stack::with_room(|| match (&*node.resolved(), &*wanted.resolved()) {
        (Node::Map(map), Node::Map(wanted)) => map_contains(meter, map, wanted),
        (Node::List(list), Node::List(wanted)) => list_contains(meter, list, wanted),
        _ => Ok(false),
    })
}

fn map_contains(meter: &Meter, map: &Map, wanted: &Map) -> Result<bool, LimitError> {
    for (key, wanted) in wanted.iter() {
        let Some(item) = map.get(key) else {
            return Ok(false);
        };
        if !contains(meter, &item.value, &wanted.value)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn list_contains(meter: &Meter, list: &[Item], wanted: &[Item]) -> Result<bool, LimitError> {
    if list.len() < wanted.len() {
        return Ok(false);
    }
    for (item, wanted) in list.iter().zip(wanted) {
        if !contains(meter, &item.value, &wanted.value)? {
            return Ok(false);
        }
    }
    Ok(true)
}
