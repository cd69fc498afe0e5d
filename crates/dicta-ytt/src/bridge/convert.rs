//! Converting values to nodes and back.

use std::sync::Arc;

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{LimitError, Limits, Meter};
use dicta_starlark::{self as starlark, Key, Result, Value, View, error};

use super::{Fragment, Record};
use crate::tree::{Item, Map, Node};

/// `value` as the content of an item.
#[inline]
pub(crate) fn to_item(meter: &Meter, value: &Value) -> Result<Item> {
    Conversion {
        meter,
        depth: 0,
        items: 0,
    }
    .item(value)
}

pub(crate) fn to_node(meter: &Meter, value: &Value) -> Result<Node> {
    to_item(meter, value).map(|item| item.value)
}

/// Like [`to_item`], for the few uses that can also take a set of documents.
pub(crate) fn to_item_or_documents(meter: &Meter, value: &Value) -> Result<Item> {
    match value.downcast::<Fragment>() {
        Some(fragment) => Ok(fragment.node().clone().into()),
        None => to_item(meter, value),
    }
}

pub(super) struct Conversion<'m> {
    meter: &'m Meter,
    depth: usize,
    /// A list that holds another twice, which holds another twice, is small until it is converted.
    items: usize,
}

impl Conversion<'_> {
    #[inline]
    fn item(&mut self, value: &Value) -> Result<Item> {
        let mut item = Item::from(self.node(value)?);
        item.computed = item.value.is_collection() && value.downcast::<Fragment>().is_none();
        Ok(item)
    }

    pub(super) fn node(&mut self, value: &Value) -> Result<Node> {
        match value.view() {
            View::None => Ok(Node::Null),
            View::Bool(truth) => Ok(Node::Bool(truth)),
            View::Int(int) => Ok(Node::Int(int)),
            View::Float(float) => Ok(Node::Float(float)),
            View::Str(text) => {
                if text.len() > 1024 {
                    self.meter.reserve(text.len())?;
                    self.meter.step(text.len() as u64 / 64)?;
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
            View::Object(object) => {
                match (object.downcast::<Fragment>(), object.downcast::<Record>()) {
                    (Some(fragment), _) if fragment.holds_documents() => Err(error!(
                        "a set of documents cannot be a value inside a document"
                    )
                    .help("to put them in this file, write `--- #@ template.replace(...)`")),
                    (Some(fragment), _) => Ok(fragment.node().clone()),
                    (_, Some(record)) => record.to_node(self),
                    _ => Err(unconvertible(value)),
                }
            }
            _ => Err(unconvertible(value)),
        }
    }

    fn list<'v>(&mut self, values: impl ExactSizeIterator<Item = &'v Value>) -> Result<Node> {
        self.nested(values.len(), |this| {
            let mut items = Vec::with_capacity(values.len());
            for value in values {
                items.push(this.node(value)?.into());
            }
            Ok(Node::List(Arc::new(items.into())))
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

    pub(super) fn nested(
        &mut self,
        length: usize,
        convert: impl FnOnce(&mut Self) -> Result<Node>,
    ) -> Result<Node> {
        if self.depth == MAX_NESTING {
            return Err(too_deep());
        }
        self.items += length;
        if self.items > Limits::MAX_VALUE_BYTES / (2 * size_of::<Item>()) {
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

fn too_deep() -> starlark::Error {
    error!("this value contains itself, or nests more than {MAX_NESTING} deep")
}

fn unconvertible(value: &Value) -> starlark::Error {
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

/// What code sees of a node: a scalar, a fresh dict or list if code `computed` it, or else a fragment.
#[inline]
pub(crate) fn to_value(meter: &Meter, node: &Node, computed: bool) -> Result<Value> {
    match scalar(node) {
        Some(value) => Ok(value),
        None if computed => to_collections(meter, node, true, 0),
        None => Ok(Fragment::view(node.clone())),
    }
}

/// `node` as dicts, lists and scalars throughout.
pub(crate) fn to_plain_value(meter: &Meter, node: &Node) -> Result<Value> {
    to_collections(meter, node, false, 0)
}

fn to_collections(
    meter: &Meter,
    node: &Node,
    keeps_fragments: bool,
    depth: usize,
) -> Result<Value> {
    meter.step(1)?;
    if let Some(value) = scalar(node) {
        return Ok(value);
    } else if keeps_fragments && matches!(node, Node::Shared(_)) {
        return Ok(Fragment::view(node.clone()));
    } else if depth > MAX_NESTING {
        return Err(too_deep());
    }
    let convert = |node| to_collections(meter, node, keeps_fragments, depth + 1);
    let node = node.resolved();
    stack::with_room(|| match &*node {
        Node::Map(map) => {
            let mut dict = starlark::Map::with_capacity(map.len());
            for (key, item) in map.iter() {
                let key = convert(key)?;
                let key = key
                    .as_list()
                    .map(|list| Value::tuple(list.items().to_vec()))
                    .unwrap_or(key);
                dict.insert(Key::new(&key)?, convert(&item.value)?)?;
            }
            Ok(Value::dict(dict))
        }
        Node::List(list) | Node::Documents(list) => list
            .iter()
            .map(|item| convert(&item.value))
            .collect::<Result<_>>()
            .map(Value::list),
        _ => Ok(Value::NONE),
    })
}
