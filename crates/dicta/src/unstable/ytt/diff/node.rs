//! The tree that both kinds of side become. Equal subtrees are recognised in one step.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use dicta_core::{Data, Dict, Location, secret::HIDDEN, stack};

/// Stands for a value. Its key is random, so no input can be made to share one with another.
pub(super) type Fingerprint = u64;

static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

/// Up to here, every integer is exactly one float.
const MAX_EXACT_INTEGER: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// A document, a key, a value or an item.
pub(super) struct Node {
    pub content: Content,
    pub fingerprint: Fingerprint,
    /// Whether this scalar must not be shown.
    pub is_masked: bool,
    /// The line that last set it.
    pub place: Option<Location>,
    /// The data values that it was made from.
    pub inputs: Vec<Input>,
    /// The keys, or the names of the items, that overlays took out of it, each with its overlay.
    pub removals: Dict<Fingerprint, Location>,
}

pub(super) enum Content {
    Scalar(Data),
    Map(Vec<(Node, Node)>),
    List(Vec<Node>),
}

/// A data value behind a node.
pub(super) struct Input {
    /// The line that set it.
    pub place: Location,
    /// Stands for its path and its value. A node that is a copy of it needs none.
    pub fingerprint: Option<Fingerprint>,
}

pub(super) fn fingerprint_of(value: impl std::hash::Hash) -> Fingerprint {
    HASHER.hash_one(value)
}

impl Node {
    pub(super) fn new(mut content: Content, place: Option<Location>) -> Self {
        // ytt writes `2.0` as `2`, and a render must equal the file that it was written to.
        if let Content::Scalar(Data::Float(float)) = content
            && float.fract() == 0.0
            && float.abs() <= MAX_EXACT_INTEGER
        {
            content = Content::Scalar(Data::Int(float as i64));
        }

        Self {
            fingerprint: content.fingerprint(),
            content,
            is_masked: false,
            place,
            inputs: Vec::new(),
            removals: Dict::new(),
        }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let Content::Map(entries) = &self.content else {
            return None;
        };
        let found = entries.iter().find(|(own, _)| own.as_str() == Some(key));
        found.map(|(_, value)| value)
    }

    /// The field `key`, if it is a scalar other than null.
    pub(super) fn scalar(&self, key: &str) -> Option<&Self> {
        self.get(key).filter(
            |field| matches!(&field.content, Content::Scalar(scalar) if *scalar != Data::Null),
        )
    }

    pub(super) fn as_str(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar(scalar) => scalar.as_str(),
            _ => None,
        }
    }

    pub(super) fn kind(&self) -> Option<&str> {
        self.get("kind")?.as_str()
    }

    /// What it holds, with a stand-in for each masked scalar.
    pub(super) fn shown(&self) -> Data {
        stack::with_room(|| match &self.content {
            _ if self.is_masked => HIDDEN.into(),
            Content::Scalar(scalar) => scalar.clone(),
            Content::List(items) => Data::List(items.iter().map(Self::shown).collect()),
            Content::Map(entries) => {
                let mut dict = Dict::with_capacity(entries.len());
                for (position, (key, value)) in entries.iter().enumerate() {
                    // Masked keys must stay apart.
                    let key = match key.is_masked {
                        true => format!("<hidden key {}>", position + 1).into(),
                        false => key.shown(),
                    };
                    dict.insert(key, value.shown());
                }
                Data::Dict(dict)
            }
        })
    }

    /// Masks the values of each Secret in it, at any depth.
    pub(super) fn mask_secrets(&mut self) {
        if self.kind() == Some("Secret") && !self.is_reference() {
            return self.mask_as_secret();
        }

        // The items of a typed list need no kind of their own.
        let lists_secrets = self.kind() == Some("SecretList");
        self.for_each_value(|key, value| match key {
            Some("items") if lists_secrets => value.for_each_value(|_, item| item.mask_as_secret()),
            _ => value.mask_secrets(),
        });
    }

    /// Whether it only points to a resource, whose kind it shares.
    fn is_reference(&self) -> bool {
        let has = |key| self.get(key).is_some();
        has("name") && !["metadata", "data", "stringData"].into_iter().any(has)
    }

    /// Only what is known to be harmless stays: tools copy a whole Secret into its annotations, and
    /// a misspelt `stringData` holds secrets all the same.
    fn mask_as_secret(&mut self) {
        self.for_each_value(|key, value| match key {
            Some("apiVersion" | "kind" | "type" | "immutable") => {}
            Some("metadata") => value.for_each_value(|key, value| {
                if !matches!(key, Some("name" | "namespace" | "labels")) {
                    value.mask_values();
                }
            }),
            _ => value.mask_values(),
        });
    }

    fn mask_values(&mut self) {
        match self.content {
            Content::Scalar(_) => self.is_masked = true,
            _ => self.for_each_value(|_, value| value.mask_values()),
        }
    }

    /// Visits a list's items, or a map's values with their keys if those are text.
    fn for_each_value(&mut self, mut visit: impl FnMut(Option<&str>, &mut Self)) {
        stack::with_room(|| match &mut self.content {
            Content::Scalar(_) => {}
            Content::List(items) => items.iter_mut().for_each(|item| visit(None, item)),
            Content::Map(entries) => {
                for (key, value) in entries {
                    visit(key.as_str(), value);
                }
            }
        });
    }
}

impl Content {
    fn fingerprint(&self) -> Fingerprint {
        match self {
            // `Data` alone hashes `false` as it does null.
            Self::Scalar(scalar) => fingerprint_of((scalar.kind(), scalar)),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(|item| item.fingerprint).collect();
                fingerprint_of(("list", items))
            }
            Self::Map(entries) => {
                let of_entry = |(key, value): &(Node, Node)| (key.fingerprint, value.fingerprint);
                let mut entries: Vec<_> = entries.iter().map(of_entry).collect();
                entries.sort_unstable();
                fingerprint_of(("map", entries))
            }
        }
    }
}

/// A document may nest more deeply than the stack has room for.
impl Drop for Node {
    fn drop(&mut self) {
        if !matches!(self.content, Content::Scalar(_)) {
            stack::with_room(|| self.content = Content::Scalar(Data::Null));
        }
    }
}
