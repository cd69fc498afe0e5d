//! What to explain, written `[KIND[/NAME]:]PATH` or `data.values.PATH`.

use dicta_starlark::{Result, error};

use crate::output::brief;
use crate::tree::Node;

/// The start of a path that names a data value.
pub(super) const DATA_VALUES: &str = "data.values.";

/// Each colon is one more way to read a query. No resource's name has this many.
const MAX_COLONS: usize = 16;

/// A query, in each way that it can be read: both names and keys can hold a colon.
pub(crate) struct Query {
    /// There is at least one, and the first that finds anything counts.
    pub(super) readings: Vec<Reading>,
    /// Its path below `data.values`, if it starts so.
    pub(super) data_value: Option<Vec<PathStep>>,
}

/// A path, and the documents in which to follow it.
pub(super) struct Reading {
    /// A part that is `None` matches any document.
    pub wanted: Identity,
    pub path: Vec<PathStep>,
}

/// The way from a collection to some of its items.
pub(super) struct PathStep {
    pub selector: Selector,
    /// As it was written, with the dot before it.
    pub text: String,
}

pub(super) enum Selector {
    /// `.key`, which may be only a part of a key that has dots.
    Word(String),
    /// `["key"]` or `[0]`
    Key(String),
    /// `[name=web]`: the items that have a field with this value.
    Where { field: String, value: String },
    /// `[*]`
    All,
}

/// A Kubernetes resource's kind and name.
#[derive(Clone, Default)]
pub(super) struct Identity {
    pub kind: Option<String>,
    pub name: Option<String>,
}

impl Query {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let mut readings = Vec::new();
        let mut add = |wanted, path: Option<Vec<PathStep>>| {
            readings.extend(path.map(|path| Reading { wanted, path }));
        };

        // A colon after a bracket or a quote is part of a key. A space may follow one, as it does
        // in a title.
        let head = &text[..text.find(['[', '"']).unwrap_or(text.len())];
        for (colon, _) in head.match_indices(':').take(MAX_COLONS) {
            let path = match text[colon + 1..].trim_start() {
                "" => Some(Vec::new()),
                path => parse_path(path),
            };
            add(Identity::parse(&text[..colon]), path);
        }
        add(Identity::default(), parse_path(text));

        // `Kind/name` alone is the whole document.
        if head == text && text.contains('/') {
            add(Identity::parse(text), Some(Vec::new()));
        }

        if readings.is_empty() {
            return Err(error!("`{text}` is not a path").help(
                "write `spec.replicas`, `Deployment/web:spec.containers[name=app].ports[0]` or \
                 `labels[\"a.b/c\"]`",
            ));
        }
        Ok(Self {
            readings,
            data_value: text.strip_prefix(DATA_VALUES).and_then(parse_path),
        })
    }

    /// Whether it can be answered without running a template.
    pub(crate) fn names_data_value(&self) -> bool {
        self.data_value.is_some()
    }
}

impl Identity {
    /// `Kind` or `Kind/name`. Either can be empty or `*`.
    fn parse(text: &str) -> Self {
        let (kind, name) = text.split_once('/').unwrap_or((text, ""));
        let given = |part: &str| match part {
            "" | "*" => None,
            _ => Some(part.to_owned()),
        };
        Self {
            kind: given(kind),
            name: given(name),
        }
    }

    pub(super) fn of(document: &Node) -> Self {
        let kind = field_of(document, "kind");
        let name = field_of(document, "metadata").and_then(|metadata| field_of(&metadata, "name"));
        Self {
            kind: kind.as_ref().map(plain_text),
            name: name.as_ref().map(plain_text),
        }
    }

    pub(super) fn is_any(&self) -> bool {
        self.kind.is_none() && self.name.is_none()
    }

    pub(super) fn selects(&self, found: &Self) -> bool {
        // kubectl takes a kind in any case too.
        let has_kind = match (&self.kind, &found.kind) {
            (None, _) => true,
            (Some(wanted), Some(found)) => wanted.eq_ignore_ascii_case(found),
            (Some(_), None) => false,
        };
        has_kind && (self.name.is_none() || self.name == found.name)
    }

    /// `Kind/name` or `Kind`.
    pub(super) fn label(&self) -> Option<String> {
        let kind = self.kind.as_ref()?;
        Some(match &self.name {
            Some(name) => format!("{kind}/{name}"),
            None => kind.clone(),
        })
    }
}

/// One step or more.
fn parse_path(mut text: &str) -> Option<Vec<PathStep>> {
    let mut path = Vec::new();
    loop {
        let (selector, rest) = parse_selector(text.strip_prefix('.').unwrap_or(text))?;
        path.push(PathStep {
            selector,
            text: text[..text.len() - rest.len()].into(),
        });
        if rest.is_empty() {
            return Some(path);
        }
        text = rest;
    }
}

/// The selector that `text` starts with, and the rest of it.
fn parse_selector(text: &str) -> Option<(Selector, &str)> {
    for (opening, closing) in [("[\"", "\"]"), ("\"", "\"")] {
        if let Some(quoted) = text.strip_prefix(opening) {
            let (key, rest) = quoted.split_once(closing)?;
            return Some((Selector::Key(key.into()), rest));
        }
    }

    if let Some(bracketed) = text.strip_prefix('[') {
        let (inside, rest) = bracketed.split_once(']')?;
        let selector = match inside.split_once('=') {
            Some((field, value)) => Selector::Where {
                field: field.into(),
                value: value.into(),
            },
            None if inside == "*" => Selector::All,
            None => Selector::Key(inside.into()),
        };
        return Some((selector, rest));
    }

    let (word, rest) = text.split_at(text.find(['.', '[']).unwrap_or(text.len()));
    if word.is_empty() {
        return None;
    }
    Some((Selector::Word(word.into()), rest))
}

/// How many steps at the start of `path` lead to the item with `key` and `value`, if any do.
///
/// Keys and fields are compared as text, so that `80` finds both the number and the string.
pub(super) fn steps_to(path: &[PathStep], key: &Node, value: &Node) -> Option<usize> {
    let is_selected = match &path.first()?.selector {
        Selector::Word(_) => return words_in(&plain_text(key), path),
        Selector::Key(wanted) => plain_text(key) == *wanted,
        Selector::Where {
            field,
            value: wanted,
        } => field_of(value, field).is_some_and(|found| plain_text(&found) == *wanted),
        Selector::All => true,
    };
    is_selected.then_some(1)
}

/// How many words at the start of `path` spell `key`, as two do `kubernetes.io/name`.
fn words_in(key: &str, path: &[PathStep]) -> Option<usize> {
    let mut steps = path.iter();
    for part in key.split('.') {
        if !matches!(&steps.next()?.selector, Selector::Word(word) if word == part) {
            return None;
        }
    }
    Some(path.len() - steps.len())
}

/// Steps as they were written.
pub(super) fn path_text(path: &[PathStep]) -> String {
    path.iter().map(|step| step.text.as_str()).collect()
}

/// The path of an item, in the form that a query takes.
pub(crate) fn path_of_item(collection: &str, key: &Node) -> String {
    let name = plain_text(key);
    if matches!(key, Node::Int(_)) {
        format!("{collection}[{name}]")
    } else if name.contains(['.', '[', ':']) {
        format!("{collection}[\"{name}\"]")
    } else if collection.is_empty() {
        name
    } else {
        format!("{collection}.{name}")
    }
}

fn field_of(node: &Node, name: &str) -> Option<Node> {
    let Node::Map(map) = &*node.resolved() else {
        return None;
    };
    map.field(name.as_bytes()).map(|item| item.value.clone())
}

/// A scalar as the user would type it in a path: a string whole, and without quotes.
pub(super) fn plain_text(node: &Node) -> String {
    match node {
        Node::Text(text) => text.to_string(),
        _ => brief(node),
    }
}
