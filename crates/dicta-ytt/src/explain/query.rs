//! What to explain, written `[KIND[/NAME]:]PATH`.

use dicta_starlark::{Result, error};

use crate::output::brief;
use crate::tree::Node;

/// A path, and the documents in which to follow it.
pub(crate) struct Query {
    /// A part that is `None` matches any document.
    wanted: Identity,
    pub(super) path: Vec<PathStep>,
    /// The path as it was written.
    pub(super) path_text: String,
}

/// The way from a collection to some of its items.
pub(super) enum PathStep {
    /// `.key`, `["key"]` or `[0]`
    Key(String),
    /// `[name=web]`: the items that have a field with this value.
    Where { field: String, value: String },
}

/// A Kubernetes resource's kind and name.
#[derive(Default)]
pub(super) struct Identity {
    pub kind: Option<String>,
    pub name: Option<String>,
}

impl Query {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        // A colon after a bracket or a quote is part of a key.
        let (wanted, path_text) = match text.split_once(':') {
            Some((documents, path)) if !documents.contains(['[', '"']) => {
                (Identity::parse(documents), path)
            }
            _ => (Identity::default(), text),
        };

        let Some(path) = parse_path(path_text) else {
            return Err(error!("`{text}` is not a path").help(
                "write `spec.replicas`, `Deployment/web:spec.containers[name=app].ports[0]` or \
                 `labels[\"a.b/c\"]`",
            ));
        };
        Ok(Self {
            wanted,
            path,
            path_text: path_text.into(),
        })
    }

    pub(super) fn selects(&self, found: &Identity) -> bool {
        // kubectl takes a kind in any case too.
        let has_kind = match (&self.wanted.kind, &found.kind) {
            (None, _) => true,
            (Some(wanted), Some(found)) => wanted.eq_ignore_ascii_case(found),
            (Some(_), None) => false,
        };
        let has_name = self.wanted.name.is_none() || self.wanted.name == found.name;
        has_kind && has_name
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
}

/// One step or more.
fn parse_path(mut text: &str) -> Option<Vec<PathStep>> {
    let mut path = Vec::new();
    loop {
        let (step, rest) = parse_step(text.strip_prefix('.').unwrap_or(text))?;
        path.push(step);
        if rest.is_empty() {
            return Some(path);
        }
        text = rest;
    }
}

/// The step that `text` starts with, and the rest of it.
fn parse_step(text: &str) -> Option<(PathStep, &str)> {
    for (opening, closing) in [("[\"", "\"]"), ("\"", "\"")] {
        if let Some(quoted) = text.strip_prefix(opening) {
            let (key, rest) = quoted.split_once(closing)?;
            return Some((PathStep::Key(key.into()), rest));
        }
    }

    if let Some(bracketed) = text.strip_prefix('[') {
        let (inside, rest) = bracketed.split_once(']')?;
        let step = match inside.split_once('=') {
            Some((field, value)) => PathStep::Where {
                field: field.into(),
                value: value.into(),
            },
            None => PathStep::Key(inside.into()),
        };
        return Some((step, rest));
    }

    let (key, rest) = text.split_at(text.find(['.', '[']).unwrap_or(text.len()));
    if key.is_empty() {
        return None;
    }
    Some((PathStep::Key(key.into()), rest))
}

impl PathStep {
    /// Keys and fields are compared as text, so that `80` finds both the number and the string.
    pub(super) fn selects(&self, key: &Node, node: &Node) -> bool {
        match self {
            Self::Key(wanted) => plain_text(key) == *wanted,
            Self::Where { field, value } => {
                field_of(node, field).is_some_and(|found| plain_text(&found) == *value)
            }
        }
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
