//! The values of the tree.

use std::borrow::Cow;
use std::cell::Cell;
use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dicta_core::dict::hash_of;
use dicta_core::{Dict, LimitError, Meter, stack};

use super::{Item, List, Text};

/// A YAML value. Cloning one never copies a collection.
#[derive(Clone, Default)]
pub(crate) enum Node {
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    /// Only integers above `i64::MAX`.
    Uint(u64),
    Float(f64),
    Text(Text),
    Map(Arc<Map>),
    List(Arc<List>),
    /// A set of documents. It is never inside another node.
    Documents(Arc<List>),
    /// A collection that several places hold in common.
    Shared(Shared),
}

impl Node {
    pub(crate) fn text(bytes: impl AsRef<[u8]>) -> Self {
        Self::Text(Text::new(bytes.as_ref()))
    }

    pub(crate) fn as_text(&self) -> Option<&[u8]> {
        match self {
            Self::Text(text) => Some(text.bytes()),
            _ => None,
        }
    }

    pub(crate) fn is_collection(&self) -> bool {
        matches!(
            self,
            Self::Map(_) | Self::List(_) | Self::Documents(_) | Self::Shared(_)
        )
    }

    /// The node itself, or what it holds now if it is shared.
    #[inline]
    pub(crate) fn resolved(&self) -> Cow<'_, Self> {
        match self {
            Self::Shared(cell) => Cow::Owned(cell.get()),
            _ => Cow::Borrowed(self),
        }
    }

    /// Lets `change` edit the node, or what it holds if it is shared.
    pub(crate) fn edit<R>(&mut self, change: impl FnOnce(&mut Self) -> R) -> R {
        let Self::Shared(cell) = self else {
            return change(self);
        };

        // A cell with one owner can be edited where it is, and nobody need be told.
        if let Some(sole) = Arc::get_mut(&mut cell.0) {
            return change(sole.get_mut().unwrap_or_else(PoisonError::into_inner));
        }

        // A matcher may read the cell meanwhile, so it is neither locked nor emptied.
        let mut copy = cell.get();
        let result = change(&mut copy);
        *cell.lock() = copy;
        SHARED_EDITS.set(SHARED_EDITS.get() + 1);
        result
    }

    /// Turns a collection into a shared one, so that copies of this node see each other's edits.
    pub(crate) fn share(&mut self) {
        if matches!(self, Self::Map(_) | Self::List(_) | Self::Documents(_)) {
            let cell = Mutex::new(std::mem::take(self));
            *self = Self::Shared(Shared(Arc::new(cell)));
        }
    }

    /// What the node holds. If it is shared, its children become shared too, so that they stay
    /// linked to it wherever they are put.
    pub(crate) fn with_shared_children(&self) -> Self {
        let Self::Shared(cell) = self else {
            return self.clone();
        };

        let mut collection = cell.lock();
        let Ok(()) = collection.for_each_item_mut::<Infallible>(|item| {
            item.share();
            Ok(())
        });
        collection.clone()
    }

    /// `==` within limits. Shared subtrees can make two small trees take very long to compare.
    #[inline]
    pub(crate) fn equals(&self, other: &Self, meter: &Meter) -> Result<bool, LimitError> {
        same(self, other, &|| meter.step(1))
    }

    /// The kind of value, for messages.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "boolean",
            Self::Int(_) | Self::Uint(_) => "integer",
            Self::Float(_) => "float",
            Self::Text(_) => "string",
            Self::Map(_) => "map",
            Self::List(_) => "array",
            Self::Documents(_) => "document set",
            Self::Shared(cell) => cell.get().kind(),
        }
    }
}

/// Nodes are equal when they hold the same data in the same order. NaN equals itself.
///
/// For collections that code may have built, use [`Node::equals`].
impl PartialEq for Node {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a.bytes() == b.bytes(),
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Uint(a), Self::Uint(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
            _ if self.is_collection() && other.is_collection() => {
                let Ok(is_same) = same_collection::<Infallible>(self, other, &|| Ok(()));
                is_same
            }
            _ => false,
        }
    }
}

impl Eq for Node {}

/// Whether two nodes are equal. `step` is called for each pair of items, and may end the search.
#[inline]
fn same<E>(a: &Node, b: &Node, step: &impl Fn() -> Result<(), E>) -> Result<bool, E> {
    if a.is_collection() && b.is_collection() {
        same_collection(a, b, step)
    } else {
        Ok(a == b)
    }
}

fn same_collection<E>(a: &Node, b: &Node, step: &impl Fn() -> Result<(), E>) -> Result<bool, E> {
    stack::with_room(|| match (&*a.resolved(), &*b.resolved()) {
        (Node::Map(a), Node::Map(b)) => Ok(Arc::ptr_eq(a, b) || same_entries(a, b, step)?),
        (Node::List(a), Node::List(b)) | (Node::Documents(a), Node::Documents(b)) => {
            Ok(Arc::ptr_eq(a, b) || same_items(a, b, step)?)
        }
        _ => Ok(false),
    })
}

fn same_entries<E>(a: &Map, b: &Map, step: &impl Fn() -> Result<(), E>) -> Result<bool, E> {
    if a.len() != b.len() {
        return Ok(false);
    }
    for ((a_key, a), (b_key, b)) in a.iter().zip(b.iter()) {
        step()?;
        if !same(a_key, b_key, step)? || !same(&a.value, &b.value, step)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn same_items<E>(a: &[Item], b: &[Item], step: &impl Fn() -> Result<(), E>) -> Result<bool, E> {
    if a.len() != b.len() {
        return Ok(false);
    }
    for (a, b) in a.iter().zip(b) {
        step()?;
        if !same(&a.value, &b.value, step)? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Hash for Node {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            // As `[u8]` hashes, which `Map::field` relies on.
            Self::Text(text) => text.bytes().hash(state),
            Self::Bool(truth) => truth.hash(state),
            Self::Int(int) => int.hash(state),
            Self::Uint(int) => int.hash(state),
            // Adding zero turns -0.0 into 0.0, which it equals.
            Self::Float(float) if !float.is_nan() => (float + 0.0).to_bits().hash(state),
            // Collections are rare as keys.
            _ => state.write_u8(0),
        }
    }
}

/// Keys, which can be any node, with their items in the order in which they were written.
#[derive(Clone, Default)]
pub(crate) struct Map(Dict<Node, Item>);

impl Map {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self(Dict::with_capacity(capacity))
    }

    /// The item whose key is the string `name`.
    pub(crate) fn field(&self, name: &[u8]) -> Option<&Item> {
        self.get_hashed(hash_of(name), |key| key.as_text() == Some(name))
    }

    /// Sets the string key `name` to a value that has no origin.
    pub(crate) fn set(&mut self, name: &str, value: impl Into<Node>) {
        self.insert(Node::text(name), value.into().into());
    }
}

impl Deref for Map {
    type Target = Dict<Node, Item>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Map {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl FromIterator<(Node, Item)> for Map {
    fn from_iter<I: IntoIterator<Item = (Node, Item)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

/// Code can nest fragments as deeply as it likes.
impl Drop for Map {
    fn drop(&mut self) {
        stack::with_room(|| self.0.clear());
    }
}

impl From<Map> for Node {
    fn from(map: Map) -> Self {
        Self::Map(Arc::new(map))
    }
}

impl From<List> for Node {
    fn from(list: List) -> Self {
        Self::List(Arc::new(list))
    }
}

impl From<&str> for Node {
    fn from(text: &str) -> Self {
        Self::text(text)
    }
}

impl From<bool> for Node {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

thread_local! {
    static SHARED_EDITS: Cell<u64> = const { Cell::new(0) };
}

/// A cell that holds a map, a list or documents. The lock is only there to keep the tree `Sync`.
#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<Node>>);

impl Shared {
    /// What the cell holds now.
    pub(crate) fn get(&self) -> Node {
        self.lock().clone()
    }

    /// The collection. No code of the user's may run while it is held.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Node> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A count that changes whenever an edit may have shown in more than one place.
    pub(crate) fn edits() -> u64 {
        SHARED_EDITS.get()
    }
}
