//! `yamlfragment`: YAML as a Starlark value.

use std::sync::Arc;

use dicta_core::{Diagnostic, Meter, Result, secret};
use dicta_starlark::{Comparison, Iter, Object, Printer, Thread, Value, error};

use super::{to_node, to_value};
use crate::context::Context;
use crate::tree::{Item, Node};

/// A map, an array, a set of documents, or null if a function made nothing.
#[derive(Clone)]
pub(crate) struct Fragment(Node);

impl Fragment {
    /// A fragment that stays linked to each place where it is put, and to each part taken from it.
    pub(crate) fn linked(context: &Context, mut node: Node) -> Value {
        // An overlay can change it, frozen or not.
        context.note_effect();
        node.share();
        Self::view(node)
    }

    /// A fragment that is linked only if `node` is shared already. Reading an unlinked
    /// one copies nothing.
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

    /// Looks at the collection without the reference count that `resolved` would take.
    fn inspect<T>(&self, look: impl FnOnce(&Node) -> T) -> T {
        match &self.0 {
            Node::Shared(cell) => look(&cell.lock()),
            node => look(node),
        }
    }

    /// The item at a key or a position.
    fn child(&self, key: &Node) -> Option<Item> {
        let found = self.inspect(|node| item_at(node, key).cloned())?;

        // A collection that is taken from a linked fragment must stay linked to it. Sharing it
        // changes the parent, which may mean a copy, so that is left until now.
        if let Node::Shared(cell) = &self.0
            && !found.computed
            && matches!(found.value, Node::Map(_) | Node::List(_))
        {
            let mut collection = cell.lock();
            let item = item_at_mut(&mut collection, key)?;
            item.share();
            return Some(item.clone());
        }
        Some(found)
    }

    fn value_at(&self, meter: &Meter, key: &Node) -> Result<Option<Value>> {
        match self.child(key) {
            Some(item) => to_value(meter, &item.value, item.computed).map(Some),
            None => Ok(None),
        }
    }

    /// Nothing unless it is a map.
    fn keys(&self) -> Option<Vec<Node>> {
        self.inspect(|node| match node {
            Node::Map(map) => Some(map.keys().cloned().collect()),
            _ => None,
        })
    }

    #[cold]
    fn missing_key(&self, key: &Value) -> Diagnostic {
        let keys = self.keys().unwrap_or_default();
        let texts = keys.iter().filter_map(Node::as_text);
        let names = texts.filter_map(|text| str::from_utf8(text).ok());

        let suggestion = key
            .as_str()
            .and_then(|name| secret::did_you_mean(name, names));
        error!("key {key:?} not in yamlfragment").maybe_help(suggestion)
    }
}

fn item_at<'n>(collection: &'n Node, key: &Node) -> Option<&'n Item> {
    match collection {
        Node::Map(map) => map.get(key),
        Node::List(list) | Node::Documents(list) => list.get(position(key)?),
        _ => None,
    }
}

fn item_at_mut<'n>(collection: &'n mut Node, key: &Node) -> Option<&'n mut Item> {
    match collection {
        Node::Map(map) => Arc::make_mut(map).get_mut(key),
        Node::List(list) | Node::Documents(list) => {
            Arc::make_mut(list).items_mut().get_mut(position(key)?)
        }
        _ => None,
    }
}

/// As in ytt, a negative index does not count from the end.
fn position(key: &Node) -> Option<usize> {
    match key {
        Node::Int(position) => usize::try_from(*position).ok(),
        _ => None,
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
        let key = to_node(thread.meter(), index)?;
        match self.value_at(thread.meter(), &key)? {
            Some(value) => Ok(Some(value)),
            None => Err(self.missing_key(index)),
        }
    }

    /// As in ytt, an array contains its positions and not its values.
    fn contains(&self, thread: &mut Thread, key: &Value) -> Result<Option<bool>> {
        match to_node(thread.meter(), key) {
            Ok(key) => Ok(Some(self.child(&key).is_some())),
            Err(error) if error.limit.is_some() => Err(error),
            // What YAML cannot hold is no key.
            Err(_) => Ok(Some(false)),
        }
    }

    fn length(&self) -> Option<usize> {
        Some(self.inspect(|node| match node {
            Node::Map(map) => map.len(),
            Node::List(list) | Node::Documents(list) => list.len(),
            _ => 0,
        }))
    }

    /// The keys of a map, or the values of an array.
    fn iterate(&self, _: &Value) -> Option<Iter> {
        // An iterator cannot fail, so a limit would end the loop early and unseen. The engine
        // charges for each element once it is made, so a run overshoots by one element at most.
        let unlimited = Meter::default();

        if let Some(keys) = self.keys() {
            let to_key = move |key| to_value(&unlimited, &key, true).ok();
            return Some(Iter::of_copies(keys.into_iter().map_while(to_key)));
        }

        // Each item is read when its turn comes, so the loop sees what an overlay changes.
        let fragment = self.clone();
        let value_at = move |position| fragment.value_at(&unlimited, &Node::Int(position)).ok()?;
        Some(Iter::of_copies((0..).map_while(value_at)))
    }

    fn items(&self, meter: &Meter) -> Result<Option<Vec<(Value, Value)>>> {
        // A function that made nothing may stand for an empty map, as in `**f()`.
        if matches!(self.0, Node::Null) {
            return Ok(Some(Vec::new()));
        }
        let Some(keys) = self.keys() else {
            return Ok(None);
        };

        let mut pairs = Vec::new();
        for key in keys {
            let Some(value) = self.value_at(meter, &key)? else {
                return Ok(None);
            };
            pairs.push((to_value(meter, &key, true)?, value));
        }
        Ok(Some(pairs))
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
