//! ytt's `struct`, which is also the type of `data.values`.
//!
//! One that is made from a tree converts a field only when code reads it, so a template pays for
//! the data values that it uses and not for all of them.

use std::cell::RefCell;
use std::sync::Arc;

use dicta_core::{did_you_mean, stack};
use dicta_starlark::{self as starlark, Iter, Object, Printer, Result, Thread, Value, error};

use super::convert::{Conversion, scalar};
use crate::context::Context;
use crate::output::brief;
use crate::tree::{List, Map, Node, Origin};

pub(crate) struct Record {
    type_name: &'static str,
    /// The fields, if they come from a tree. It is a [`plain_copy`].
    tree: Option<Arc<Map>>,
    /// All the fields, or with a `tree`, the collections that code has read and may have changed.
    values: RefCell<starlark::Map>,
}

impl Record {
    const STRUCT: &str = "struct";

    pub(crate) fn of(fields: starlark::Map) -> Value {
        Self::opaque(Self::STRUCT, fields)
    }

    /// A struct with a type of its own, such as a parsed URL. It cannot become YAML.
    pub(crate) fn opaque(type_name: &'static str, fields: starlark::Map) -> Value {
        Value::object(Self {
            type_name,
            tree: None,
            values: RefCell::new(fields),
        })
    }

    /// A [`plain_copy`] as a value in which each map is a struct.
    pub(crate) fn over(node: &Node) -> Value {
        match node {
            Node::Map(map) => Value::object(Self {
                type_name: Self::STRUCT,
                tree: Some(map.clone()),
                values: RefCell::default(),
            }),
            Node::List(list) => stack::with_room(|| {
                Value::list(list.iter().map(|item| Self::over(&item.value)).collect())
            }),
            _ => scalar(node).unwrap_or_default(),
        }
    }

    fn field(&self, name: &[u8]) -> Option<Value> {
        let node = match &self.tree {
            Some(tree) => Some(&tree.field(name)?.value),
            None => None,
        };
        if let Some(value) = node.and_then(scalar) {
            return Some(value);
        }
        let name = String::from_utf8_lossy(name);
        let known = self.values.borrow().get_str(&name).cloned();
        known.or_else(|| {
            node.map(Self::over)
                .inspect(|value| self.values.borrow_mut().insert_str(&name, value.clone()))
        })
    }

    fn names(&self) -> Vec<Value> {
        match &self.tree {
            Some(tree) => tree.keys().filter_map(scalar).collect(),
            None => self
                .values
                .borrow()
                .iter()
                .map(|(name, _)| name.clone())
                .collect(),
        }
    }

    pub(super) fn to_node(&self, conversion: &mut Conversion<'_>) -> Result<Node> {
        if self.type_name != Self::STRUCT {
            let method = if self.field(b"check").is_some() {
                "check"
            } else {
                "string"
            };
            return Err(error!("a value of type {} cannot be YAML", self.type_name)
                .help(format!("call its `.{method}()`")));
        }
        let values = self.values.borrow();
        match &self.tree {
            None => conversion.map(&values),
            Some(tree) if values.is_empty() => Ok(Node::Map(tree.clone())),
            Some(tree) => conversion.nested(tree.len(), |conversion| {
                let mut map = Map::clone(tree);
                for (name, value) in values.iter() {
                    map.insert(conversion.node(name)?, conversion.node(value)?.into());
                }
                Ok(map.into())
            }),
        }
    }
}

/// The data of `node` alone, with no fragments, annotations or origins. Its keys must be strings.
pub(crate) fn plain_copy(context: &Context, node: &Node, origin: Origin) -> Result<Node> {
    context.meter.step(1)?;
    if !node.is_collection() {
        return Ok(node.clone());
    }
    stack::with_room(|| match &*node.resolved() {
        Node::Map(map) => {
            let entries = map.iter().map(|(key, item)| match key {
                Node::Text(_) => {
                    Ok((key.clone(), plain_copy(context, &item.value, item.origin.or(origin))?.into()))
                }
                _ => Err(context
                    .error_at(
                        item.origin.or(origin),
                        format!(
                            "a field's name must be a string, but this one is the {} `{}`",
                            key.kind(),
                            brief(key)
                        ),
                    )
                    .help(
                        "put the key in quotes; YAML reads `on`, `off`, `yes`, `no`, `y` and `n` as booleans",
                    )),
            });
            entries.collect::<Result<Map>>().map(Node::from)
        }
        Node::List(list) | Node::Documents(list) => {
            let items = list
                .iter()
                .map(|item| Ok(plain_copy(context, &item.value, item.origin.or(origin))?.into()));
            items.collect::<Result<List>>().map(Node::from)
        }
        other => Ok(other.clone()),
    })
}

impl Object for Record {
    fn type_name(&self) -> &str {
        self.type_name
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "struct(...)")
    }

    fn truth(&self) -> bool {
        self.length() != Some(0)
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        Ok(self.field(name.as_bytes()))
    }

    fn attr_names(&self) -> Vec<String> {
        self.names()
            .iter()
            .filter_map(|name| name.as_str().map(str::to_owned))
            .collect()
    }

    fn index(&self, _: &mut Thread, name: &Value) -> Result<Option<Value>> {
        let field = self.field(name.as_bytes().ok_or_else(|| name.wrong_type("string"))?);
        field.map(Some).ok_or_else(|| {
            error!("key {name:?} not in struct").maybe_help(
                name.as_str()
                    .and_then(|name| did_you_mean(name, self.attr_names())),
            )
        })
    }

    fn contains(&self, _: &mut Thread, name: &Value) -> Result<Option<bool>> {
        Ok(Some(
            name.as_bytes()
                .is_some_and(|name| self.field(name).is_some()),
        ))
    }

    fn length(&self) -> Option<usize> {
        Some(
            self.tree
                .as_ref()
                .map_or_else(|| self.values.borrow().len(), |tree| tree.len()),
        )
    }

    fn iterate(&self, _: &Value) -> Option<Iter> {
        Some(Iter::new(self.names().into_iter()))
    }

    fn items(&self) -> Option<Vec<(Value, Value)>> {
        self.names()
            .into_iter()
            .map(|name| self.field(name.as_bytes()?).map(|value| (name, value)))
            .collect()
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        self.values
            .borrow()
            .iter()
            .for_each(|(_, value)| visit(value));
    }

    /// As in ytt, what a struct holds stays changeable.
    fn freeze(&self, _: &mut dyn FnMut(&Value)) {}
}
