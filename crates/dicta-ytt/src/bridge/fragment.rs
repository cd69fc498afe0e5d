//! `yamlfragment`: YAML as a Starlark value.

use std::sync::Arc;

use dicta_core::{Meter, did_you_mean};
use dicta_starlark::{Comparison, Iter, Object, Printer, Result, Thread, Value, error};

use super::{to_node, to_value};
use crate::context::Context;
use crate::tree::{Item, Node};

/// A map, an array, a set of documents, or null if a function made nothing.
#[derive(Clone)]
pub(crate) struct Fragment(Node);

impl Fragment {
    /// A fragment that stays linked to each place where it is put, and to each part taken from it.
    pub(crate) fn linked(context: &Context, mut node: Node) -> Value {
        context.note_effect();
        node.share();
        Self::view(node)
    }

    /// A fragment that is linked only if `node` is shared already. Reading an unlinked one copies nothing.
    #[inline]
    pub(crate) fn view(node: Node) -> Value {
        Value::object(Self(node))
    }

    pub(crate) fn node(&self) -> &Node {
        &self.0
    }

    pub(crate) fn holds_documents(&self) -> bool {
        self.inspect(|node| matches!(node, Node::Documents(_)))
    }

    fn inspect<T>(&self, look: impl FnOnce(&Node) -> T) -> T {
        match &self.0 {
            Node::Shared(cell) => look(&cell.lock()),
            node => look(node),
        }
    }

    /// The item at a key or a position.
    fn child(&self, key: &Node) -> Option<Item> {
        let found = self.inspect(|node| match (node, key) {
            (Node::Map(map), _) => map.get(key).cloned(),
            (Node::List(list) | Node::Documents(list), Node::Int(at)) => {
                list.get(usize::try_from(*at).ok()?).cloned()
            }
            _ => None,
        })?;
        let Node::Shared(cell) = &self.0 else {
            return Some(found);
        };
        if found.computed || !matches!(found.value, Node::Map(_) | Node::List(_)) {
            return Some(found);
        }
        let mut collection = cell.lock();
        let item = match (&mut *collection, key) {
            (Node::Map(map), _) => Arc::make_mut(map).get_mut(key)?,
            (Node::List(list) | Node::Documents(list), Node::Int(at)) => {
                Arc::make_mut(list).items_mut().get_mut(*at as usize)?
            }
            _ => return None,
        };
        item.share();
        Some(item.clone())
    }

    fn value_at(&self, meter: &Meter, key: &Node) -> Result<Option<Value>> {
        self.child(key)
            .map(|item| to_value(meter, &item.value, item.computed))
            .transpose()
    }

    fn keys(&self) -> Option<Vec<Node>> {
        self.inspect(|node| {
            if let Node::Map(map) = node {
                Some(map.keys().cloned().collect())
            } else {
                None
            }
        })
    }
}

impl Object for Fragment {
    fn type_name(&self) -> &str {
        "yamlfragment"
    }

    /// Templates can put this text in their output, so it is ytt's.
    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        let kind = self.inspect(|node| match node {
            Node::Null => "<nil>",
            Node::Map(_) => "*yamlmeta.Map",
            Node::List(_) => "*yamlmeta.Array",
            Node::Documents(_) => "*yamlmeta.DocumentSet",
            other => other.kind(),
        });
        write!(out, "yamlfragment({kind})")
    }

    fn truth(&self) -> bool {
        self.length() != Some(0)
    }

    fn equals(&self, other: &Value, _: &mut Comparison<'_>) -> Result<Option<bool>> {
        match other.downcast::<Self>() {
            Some(_) => Err(error!("two yamlfragments cannot be compared")
                .help("compare `yaml.encode(...)` of each")),
            None => Ok(None),
        }
    }

    fn index(&self, thread: &mut Thread, index: &Value) -> Result<Option<Value>> {
        let found = self.value_at(thread.meter(), &to_node(thread.meter(), index)?)?;
        found.map(Some).ok_or_else(|| {
            let keys = self.keys().unwrap_or_default();
            let names = keys
                .iter()
                .filter_map(|key| str::from_utf8(key.as_text()?).ok());
            error!("key {index:?} not in yamlfragment")
                .maybe_help(index.as_str().and_then(|name| did_you_mean(name, names)))
        })
    }

    /// As in ytt, an array contains its positions and not its values.
    fn contains(&self, thread: &mut Thread, key: &Value) -> Result<Option<bool>> {
        Ok(Some(
            to_node(thread.meter(), key).is_ok_and(|key| self.child(&key).is_some()),
        ))
    }

    fn length(&self) -> Option<usize> {
        Some(self.inspect(|node| match node {
            Node::Map(map) => map.len(),
            Node::List(list) | Node::Documents(list) => list.len(),
            _ => 0,
        }))
    }

    fn iterate(&self, _: &Value) -> Option<Iter> {
        let (this, meter) = (self.clone(), Meter::default());
        Some(match self.keys() {
            Some(keys) => Iter::new(
                keys.into_iter()
                    .map_while(move |key| to_value(&meter, &key, true).ok()),
            ),
            None => {
                Iter::new((0..).map_while(move |at| this.value_at(&meter, &Node::Int(at)).ok()?))
            }
        })
    }

    fn items(&self) -> Option<Vec<(Value, Value)>> {
        let meter = Meter::default();
        let keys = self
            .keys()
            .or_else(|| matches!(self.0, Node::Null).then(Vec::new))?;
        keys.iter()
            .map(|key| {
                Some((
                    to_value(&meter, key, true).ok()?,
                    self.value_at(&meter, key).ok()??,
                ))
            })
            .collect()
    }
}

/// What `template.replace` returns. As an item's value it changes nothing, since the item is gone.
pub(crate) struct Spliced;

impl Object for Spliced {
    fn type_name(&self) -> &str {
        "noop"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "noop")
    }

    fn truth(&self) -> bool {
        false
    }
}
