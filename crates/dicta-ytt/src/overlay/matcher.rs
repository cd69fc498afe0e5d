//! The matchers of `by=`. Those that `@ytt:overlay` makes run without Starlark and can use an index.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{LimitError, Meter};
use dicta_starlark::{Args, Object, Printer, Result, Thread, Value, error};

use crate::bridge::{to_item_or_documents, to_value};
use crate::output::brief;
use crate::tree::{Item, Node, Path};

/// A matcher as a Starlark function.
pub(crate) enum Matcher {
    All,
    Index(i64),
    MapKey(Node),
    /// The value is read when the overlay runs, not when the matcher is made.
    Subset(Value),
    And(Vec<Value>),
    Or(Vec<Value>),
    Not(Value),
}

/// A matcher that is ready to run over a collection.
pub(crate) enum Test {
    All,
    Index(i64),
    MapKey(Node),
    Subset(Node),
    And(Vec<Test>),
    Or(Vec<Test>),
    Not(Box<Test>),
    Function(Value),
}

/// What an index needs to find the candidates for a test.
pub(crate) struct Lookup<'a> {
    pub paths: Vec<Path>,
    pub wanted: &'a Node,
    /// An item that lacks a path is an error, which only a scan can report.
    pub without_gaps: bool,
}

impl Test {
    pub(crate) fn new(meter: &Meter, by: &Value) -> Result<Self> {
        Self::nested(meter, by, 0)
    }

    fn nested(meter: &Meter, by: &Value, depth: usize) -> Result<Self> {
        meter.step(1)?;
        if depth > MAX_NESTING {
            return Err(LimitError::Depth(MAX_NESTING).into());
        }
        let inner = |part: &Value| stack::with_room(|| Self::nested(meter, part, depth + 1));
        Ok(match by.downcast::<Matcher>() {
            Some(Matcher::All) => Self::All,
            Some(Matcher::Index(index)) => Self::Index(*index),
            Some(Matcher::MapKey(key)) => Self::MapKey(key.clone()),
            Some(Matcher::Subset(wanted)) => {
                Self::Subset(to_item_or_documents(meter, wanted)?.value)
            }
            Some(Matcher::And(parts)) => Self::And(parts.iter().map(inner).collect::<Result<_>>()?),
            Some(Matcher::Or(parts)) => Self::Or(parts.iter().map(inner).collect::<Result<_>>()?),
            Some(Matcher::Not(part)) => Self::Not(Box::new(inner(part)?)),
            None => Self::Function(by.clone()),
        })
    }

    /// Whether `left`, which stands at the position or key `place`, matches.
    pub(crate) fn holds(
        &self,
        thread: &mut Thread,
        place: &Node,
        left: &Node,
        right: &Node,
    ) -> Result<bool> {
        let mut first_with = |parts: &[Self], answer| -> Result<bool> {
            for part in parts {
                if stack::with_room(|| part.holds(thread, place, left, right))? == answer {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        match self {
            Self::All => Ok(true),
            Self::Index(index) => match place {
                Node::Int(position) => Ok(position == index),
                _ => Err(error!(
                    "`overlay.index` matches by position, but this item has the key `{}`",
                    brief(place)
                )),
            },
            Self::MapKey(key) => Ok(same_leaf(&field(left, key)?, &field(right, key)?)),
            Self::And(parts) => first_with(parts, false).map(|any_fails| !any_fails),
            Self::Or(parts) => first_with(parts, true),
            Self::Not(part) => first_with(std::slice::from_ref(part), false),
            Self::Subset(wanted) => Ok(contains(thread.meter(), left, wanted)?),
            Self::Function(function) => {
                let value = |node: &Node| to_value(thread.meter(), &node.resolved(), false);
                let args = [value(place)?, value(left)?, value(right)?];
                answer_of(thread.call(function, &args, &[])?)
            }
        }
    }

    /// Whether the test looks at an item's position.
    pub(crate) fn needs_position(&self) -> bool {
        match self {
            Self::All | Self::MapKey(_) | Self::Subset(_) => false,
            Self::Index(_) | Self::Function(_) => true,
            Self::And(parts) | Self::Or(parts) => parts.iter().any(Self::needs_position),
            Self::Not(part) => part.needs_position(),
        }
    }

    /// Scalars that every match must have, if the test names any.
    pub(crate) fn lookup<'a>(&'a self, right: &'a Node) -> Option<Lookup<'a>> {
        match self {
            Self::MapKey(key) => Some(Lookup {
                paths: vec![vec![key.clone()]],
                wanted: right,
                without_gaps: true,
            }),
            Self::Subset(wanted) => {
                let mut paths = Vec::new();
                scalar_paths(wanted, &mut Vec::new(), &mut paths);
                (!paths.is_empty()).then_some(Lookup {
                    paths,
                    wanted,
                    without_gaps: false,
                })
            }
            // Later parts run only where the first holds, so skipping the other items cannot show.
            Self::And(parts) => parts.first()?.lookup(right),
            _ => None,
        }
    }
}

/// A few short paths tell items apart well enough.
fn scalar_paths(node: &Node, path: &mut Path, paths: &mut Vec<Path>) {
    const MOST: usize = 8;
    match &*node.resolved() {
        Node::Map(map) if path.len() < MOST => {
            for (key, item) in map.iter().take(MOST) {
                path.push(key.clone());
                scalar_paths(&item.value, path, paths);
                path.pop();
                if paths.len() == MOST {
                    break;
                }
            }
        }
        other if !other.is_collection() => paths.push(path.clone()),
        _ => {}
    }
}

fn answer_of(result: Value) -> Result<bool> {
    result
        .as_bool()
        .ok_or_else(|| error!("a matcher must return a bool, not {}", result.type_name()))
}

fn field(node: &Node, key: &Node) -> Result<Item> {
    let problem = |problem| {
        error!(
            "cannot match by the key `{}`: {} {problem}",
            brief(key),
            brief(node)
        )
    };
    match &*node.resolved() {
        Node::Map(map) => map
            .get(key)
            .cloned()
            .ok_or_else(|| problem("lacks it").help("`overlay.subset` passes over such items")),
        _ => Err(problem("is not a map")),
    }
}

/// As in ytt, two collections are the same key only if they also come from the same place.
fn same_leaf(a: &Item, b: &Item) -> bool {
    (!a.value.is_collection() || a.origin == b.origin) && a.value == b.value
}

/// Whether `node` has all that `wanted` has: each key of a map, and the first items of a list.
pub(crate) fn contains(meter: &Meter, node: &Node, wanted: &Node) -> Result<bool, LimitError> {
    meter.step(1)?;
    if !wanted.is_collection() {
        return Ok(node == wanted);
    }
    stack::with_room(|| {
        match (&*node.resolved(), &*wanted.resolved()) {
            (Node::Map(map), Node::Map(wanted)) => {
                for (key, wanted) in wanted.iter() {
                    if !map.get(key).map_or(Ok(false), |item| {
                        contains(meter, &item.value, &wanted.value)
                    })? {
                        return Ok(false);
                    }
                }
            }
            (Node::List(list), Node::List(wanted)) if list.len() >= wanted.len() => {
                for (item, wanted) in list.iter().zip(wanted.iter()) {
                    if !contains(meter, &item.value, &wanted.value)? {
                        return Ok(false);
                    }
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    })
}

impl Matcher {
    fn name(&self) -> &'static str {
        match self {
            Self::All => "overlay.all",
            Self::Index(_) => "overlay.index_matcher",
            Self::MapKey(_) => "overlay.map_key_matcher",
            Self::Subset(_) => "overlay.subset_matcher",
            Self::And(_) => "overlay.and_op",
            Self::Or(_) => "overlay.or_op",
            Self::Not(_) => "overlay.not_op",
        }
    }
}

impl Object for Matcher {
    fn type_name(&self) -> &str {
        "builtin_function_or_method"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "<built-in function {}>", self.name())
    }

    fn is_callable(&self) -> bool {
        true
    }

    /// Code that calls a matcher may pass any values, and an inner function gets them as they are.
    fn call(&self, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
        let (place, left, right): (&Value, &Value, &Value) =
            args.for_function(self.name()).positional()?;
        let meter = thread.meter().clone();
        let node = |value| to_item_or_documents(&meter, value).map(|item| item.value);
        let mut first_with = |parts: &[Value], answer| -> Result<bool> {
            for part in parts {
                if answer_of(thread.call(part, args.unnamed(), &[])?)? == answer {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        Ok(Value::bool(match self {
            Self::All => true,
            Self::Index(index) => place.as_int().ok_or_else(|| place.wrong_type("int"))? == *index,
            Self::MapKey(key) => same_leaf(&field(&node(left)?, key)?, &field(&node(right)?, key)?),
            Self::Subset(wanted) => contains(&meter, &node(left)?, &node(wanted)?)?,
            Self::And(parts) => !first_with(parts, false)?,
            Self::Or(parts) => first_with(parts, true)?,
            Self::Not(part) => first_with(std::slice::from_ref(part), false)?,
        }))
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        match self {
            Self::Subset(value) | Self::Not(value) => visit(value),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(visit),
            _ => {}
        }
    }

    fn freeze(&self, _: &mut dyn FnMut(&Value)) {}
}
