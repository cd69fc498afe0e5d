//! The traced output: rendered documents in which every field says where its value came from.
//!
//! It holds data values, and its places may lie in values files. Whoever shows any of it decides
//! what to mask.

mod export;

use std::sync::Arc;

use dicta_core::{Data, Location, stack};

pub use crate::overlay::OverlayUse;
pub use crate::tree::Action;
pub(crate) use export::export;

/// How much a render records about each field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracing {
    /// Places and links to data values, at little more than the cost of a render.
    Places,
    /// Also each field's history, and what overlays removed.
    Histories,
}

/// The result of a traced render.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The documents of the output, in its order.
    pub documents: Vec<Field>,
    /// The documents that overlays removed, with [`Tracing::Histories`].
    pub removed: Vec<Field>,
    /// The final data values.
    pub values: Field,
    /// The overlay documents that were applied.
    pub overlays: Vec<OverlayUse>,
}

/// A document, an item of a list, or the value side of a map's entry.
#[derive(Clone, Debug)]
pub struct Field {
    /// What it holds in the end.
    pub content: Content,
    /// The line of the template, overlay or values that last set it, from its key to the line's
    /// end. What code computed has the place of that code.
    pub place: Option<Location>,
    /// The data values behind what it holds in the end.
    pub links: Links,
    /// Its steps, oldest first. Never empty with [`Tracing::Histories`], and always empty without.
    pub history: Vec<Step>,
    /// The fields that overlays took out of it, by key or position, with [`Tracing::Histories`].
    pub removed: Vec<(Data, Field)>,
}

/// What a field holds.
#[derive(Clone, Debug)]
pub enum Content {
    /// Anything but a collection.
    Scalar(Data),
    /// Keys with their fields, in the order of the output.
    Map(Vec<(Data, Field)>),
    /// The items of a list.
    List(Vec<Field>),
}

/// One step in a field's history.
#[derive(Clone, Debug)]
pub struct Step {
    /// What happened.
    pub action: Action,
    /// What did it, such as "overlay" or "values file".
    pub agent: String,
    /// Where that is written.
    pub place: Option<Location>,
    /// The value afterwards, in YAML's flow style. A collection or a very long text is cut short.
    pub value: String,
    /// The data values behind that value.
    pub links: Links,
}

/// How a value depends on data values. No link is a guess, so there may be more than these.
#[derive(Clone, Debug, Default)]
pub enum Links {
    /// None is known.
    #[default]
    None,
    /// It is this data value, unchanged.
    Copy(Arc<DataValue>),
    /// The code that computed it read these.
    Reads(Vec<Arc<DataValue>>),
}

/// A data value that a field is linked to.
#[derive(Clone, Debug)]
pub struct DataValue {
    /// Its path below `data.values`, such as `images.web` or `ports[0]`.
    pub path: String,
    /// The schema, file or flag that last set it.
    pub place: Option<Location>,
    /// What is behind it in turn: a library's values may come from those of its caller.
    pub links: Links,
    /// Its steps, with [`Tracing::Histories`].
    pub history: Vec<Step>,
}

impl Field {
    /// The field with the text key `key`, if this is a map.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Content::Map(entries) = &self.content else {
            return None;
        };
        let found = entries.iter().find(|(own, _)| own.as_str() == Some(key));
        found.map(|(_, field)| field)
    }

    /// The text, if that is what it holds.
    pub fn as_str(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar(scalar) => scalar.as_str(),
            _ => None,
        }
    }

    /// What it holds, as plain data.
    pub fn to_data(&self) -> Data {
        stack::with_room(|| match &self.content {
            Content::Scalar(scalar) => scalar.clone(),
            Content::List(items) => Data::List(items.iter().map(Self::to_data).collect()),
            Content::Map(entries) => {
                let plain = |(key, field): &(Data, Self)| (key.clone(), field.to_data());
                Data::Dict(entries.iter().map(plain).collect())
            }
        })
    }

    /// The data value that this field is a copy of, followed back through libraries.
    pub fn data_value(&self) -> Option<&DataValue> {
        let mut value = self.links.copied()?;
        while let Some(earlier) = value.links.copied() {
            value = earlier;
        }
        Some(value)
    }

    /// Where to go to change the value: to what set its [data value](Self::data_value), or else to
    /// its own place.
    pub fn source(&self) -> Option<&Location> {
        let of_value = self.data_value().and_then(|value| value.place.as_ref());
        of_value.or(self.place.as_ref())
    }
}

impl Links {
    /// The data value, if the link is a copy.
    pub fn copied(&self) -> Option<&DataValue> {
        match self {
            Self::Copy(value) => Some(value),
            _ => None,
        }
    }

    /// Each data value, however it is linked.
    pub fn all(&self) -> &[Arc<DataValue>] {
        match self {
            Self::None => &[],
            Self::Copy(value) => std::slice::from_ref(value),
            Self::Reads(values) => values,
        }
    }
}

/// A document can nest as deeply as `Data` may, and a field takes more stack to drop.
impl Drop for Field {
    fn drop(&mut self) {
        if !matches!(self.content, Content::Scalar(_)) {
            stack::with_room(|| self.content = Content::Scalar(Data::Null));
        }
    }
}

/// Links can lead from one data value to the next without bound.
impl Drop for DataValue {
    fn drop(&mut self) {
        stack::with_room(|| {
            self.links = Links::None;
            self.history.clear();
        });
    }
}
