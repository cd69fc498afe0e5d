//! Converting values to nodes and back.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Diagnostic, LimitError, Limits, Meter, Result};
use dicta_starlark::{self as starlark, Key, Value, View, error};

use super::{Fragment, Record};
use crate::tree::{Item, List, Map, Node};

/// The steps and memory of a shorter string are covered by those of its item.
const MAX_UNCHECKED_TEXT_BYTES: usize = 1024;

/// A map's entry, with its key, takes up to twice as much as an item.
const MAX_ITEMS: usize = Limits::MAX_VALUE_BYTES / (2 * size_of::<Item>());

/// `value` as the content of an item.
#[inline]
pub(crate) fn to_item(meter: &Meter, value: &Value) -> Result<Item> {
    let mut item = Item::from(to_node(meter, value)?);
    item.computed = item.value.is_collection() && value.downcast::<Fragment>().is_none();
    Ok(item)
}

/// A copy of `value`, in which fragments stay linked to where else they stand.
#[inline]
pub(crate) fn to_node(meter: &Meter, value: &Value) -> Result<Node> {
    let mut conversion = Conversion {
        meter,
        depth: 0,
        items: 0,
    };
    conversion.node(value)
}

/// Like [`to_item`], for the few uses that can also take a set of documents.
pub(crate) fn to_item_or_documents(meter: &Meter, value: &Value) -> Result<Item> {
    match value.downcast::<Fragment>() {
        Some(fragment) => Ok(fragment.node().clone().into()),
        None => to_item(meter, value),
    }
}

/// One value on its way to being a node.
pub(super) struct Conversion<'m> {
    meter: &'m Meter,
    depth: usize,
    /// A list that holds another twice, which holds another twice, is small until it is converted.
    items: usize,
}

impl Conversion<'_> {
    pub(super) fn node(&mut self, value: &Value) -> Result<Node> {
        match value.view() {
            View::None => Ok(Node::Null),
            View::Bool(truth) => Ok(Node::Bool(truth)),
            View::Int(int) => Ok(Node::Int(int)),
            View::Float(float) => Ok(Node::Float(float)),
            View::Str(text) => {
                if text.len() > MAX_UNCHECKED_TEXT_BYTES {
                    self.meter.allocate(text.len())?;
                }
                Ok(Node::text(text))
            }
            View::BigInt(int) => u64::try_from(int).map(Node::Uint).map_err(|_| {
                error!("{value:?} does not fit the 64 bits of a YAML integer")
                    .help("`str(...)` keeps all its digits")
            }),

            View::List(list) => self.list(list.items().iter()),
            View::Tuple(items) => self.list(items.iter()),
            View::Set(set) => self.list(set.members().iter().map(|(member, ())| member)),
            View::Dict(dict) => self.map(&dict.entries()),
            _ => self.object(value),
        }
    }

    fn object(&mut self, value: &Value) -> Result<Node> {
        if let Some(fragment) = value.downcast::<Fragment>() {
            if fragment.holds_documents() {
                return Err(
                    error!("a set of documents cannot be a value inside a document")
                        .help("to put them in this file, write `--- #@ template.replace(...)`"),
                );
            }
            return Ok(fragment.node().clone());
        }

        match value.downcast::<Record>() {
            Some(record) => record.to_node(self),
            None => Err(unconvertible(value)),
        }
    }

    fn list<'v>(&mut self, values: impl ExactSizeIterator<Item = &'v Value>) -> Result<Node> {
        self.nested(values.len(), |this| {
            let mut items = Vec::with_capacity(values.len());
            for value in values {
                items.push(this.node(value)?.into());
            }
            Ok(List::from(items).into())
        })
    }

    pub(super) fn map(&mut self, entries: &starlark::Map) -> Result<Node> {
        self.nested(entries.len(), |this| {
            let mut map = Map::with_capacity(entries.len());
            for (key, value) in entries.iter() {
                map.insert(this.node(key)?, this.node(value)?.into());
            }
            Ok(map.into())
        })
    }

    /// Lets `convert` make a collection of `length` items, if that is within all the bounds.
    pub(super) fn nested(
        &mut self,
        length: usize,
        convert: impl FnOnce(&mut Self) -> Result<Node>,
    ) -> Result<Node> {
        if self.depth == MAX_NESTING {
            return Err(too_deep());
        }
        self.items += length;
        if self.items > MAX_ITEMS {
            return Err(LimitError::TooLarge.into());
        }

        self.meter.step(length as u64)?;
        self.meter.reserve(length * size_of::<Item>())?;

        self.depth += 1;
        let node = stack::with_room(|| convert(self));
        self.depth -= 1;
        node
    }
}

fn too_deep() -> Diagnostic {
    error!("this value contains itself, or nests more than {MAX_NESTING} deep")
}

fn unconvertible(value: &Value) -> Diagnostic {
    let help = value.is_callable().then(|| "call it, with `(...)`".into());
    error!("a value of type {} cannot be YAML", value.type_name()).maybe_help(help)
}

/// The value of a scalar.
#[inline]
pub(super) fn scalar(node: &Node) -> Option<Value> {
    match node {
        Node::Null => Some(Value::NONE),
        Node::Bool(truth) => Some(Value::bool(*truth)),
        Node::Int(int) => Some(Value::int(*int)),
        Node::Uint(int) => Some(Value::from(*int)),
        Node::Float(float) => Some(Value::float(*float)),
        Node::Text(text) => Some(Value::str(text.bytes())),
        _ => None,
    }
}

/// What code sees of a node: a scalar, a fresh dict or list if code `computed` it, or else a
/// fragment.
#[inline]
pub(crate) fn to_value(meter: &Meter, node: &Node, computed: bool) -> Result<Value> {
    allow_text_copy(meter, node)?;
    match scalar(node) {
        Some(value) => Ok(value),
        None if computed => to_collections(meter, node, Fragments::Keep, 0),
        None => Ok(Fragment::view(node.clone())),
    }
}

/// Many items can share one string, but each value that is made of it is a copy.
#[inline]
fn allow_text_copy(meter: &Meter, node: &Node) -> Result<()> {
    if let Some(text) = node.as_text()
        && text.len() > MAX_UNCHECKED_TEXT_BYTES
    {
        meter.allocate(text.len())?;
    }
    Ok(())
}

/// `node` as dicts, lists and scalars throughout.
pub(crate) fn to_plain_value(meter: &Meter, node: &Node) -> Result<Value> {
    to_collections(meter, node, Fragments::Convert, 0)
}

/// What becomes of the fragments inside a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fragments {
    Keep,
    Convert,
}

fn to_collections(meter: &Meter, node: &Node, fragments: Fragments, depth: usize) -> Result<Value> {
    meter.step(1)?;
    allow_text_copy(meter, node)?;

    if let Some(value) = scalar(node) {
        return Ok(value);
    }
    if fragments == Fragments::Keep && matches!(node, Node::Shared(_)) {
        return Ok(Fragment::view(node.clone()));
    }
    if depth > MAX_NESTING {
        return Err(too_deep());
    }

    let convert = |node| to_collections(meter, node, fragments, depth + 1);
    let node = node.resolved();
    stack::with_room(|| match &*node {
        Node::Map(map) => {
            let mut dict = starlark::Map::with_capacity(map.len());
            for (key, item) in map.iter() {
                let key = hashable(convert(key)?);
                dict.insert(Key::new(&key)?, convert(&item.value)?)?;
            }
            Ok(Value::dict(dict))
        }
        Node::List(list) | Node::Documents(list) => {
            let items = list.iter().map(|item| convert(&item.value));
            Ok(Value::list(items.collect::<Result<_>>()?))
        }
        _ => Ok(Value::NONE),
    })
}

/// YAML allows a list as a key, where Starlark needs a tuple.
fn hashable(key: Value) -> Value {
    let tuple = key
        .as_list()
        .map(|list| Value::tuple(list.items().to_vec()));
    tuple.unwrap_or(key)
}
