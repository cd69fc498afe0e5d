//! The argument of `--explain`: `[KIND[/NAME]:]PATH`.

use dicta_starlark::{Result, error};

use crate::output::brief;
use crate::tree::Node;

pub(crate) struct Query {
    kind: Option<String>,
    name: Option<String>,
    pub path: Vec<Step>,
    pub path_text: String,
}

pub(crate) enum Step {
    /// `.key`, `["key"]` or `[0]`
    Key(String),
    /// `[name=web]`: the item of an array whose field has this value.
    Where(String, String),
}

impl Query {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (documents, path_text) = match text.split_once(':') {
            Some((documents, path)) if !documents.contains(['[', '"']) => (Some(documents), path),
            _ => (None, text),
        };
        let (kind, name) =
            documents.map_or((None, None), |documents| match documents.split_once('/') {
                Some((kind, name)) => (Some(kind), Some(name)),
                None => (Some(documents), None),
            });
        let given = |part: Option<&str>| {
            part.filter(|part| !matches!(*part, "" | "*"))
                .map(str::to_owned)
        };
        let path = parse_path(path_text).filter(|path| !path.is_empty()).ok_or_else(|| {
            error!("`{text}` is not a path")
                .help("write `spec.replicas`, `Deployment/web:spec.containers[name=app].ports[0]` or `labels[\"a.b/c\"]`")
        })?;
        Ok(Self {
            kind: given(kind),
            name: given(name),
            path,
            path_text: path_text.into(),
        })
    }

    pub(crate) fn selects(&self, document: &Node) -> bool {
        let (kind, name) = identity(document);
        self.kind
            .as_ref()
            .is_none_or(|wanted| kind.is_some_and(|kind| kind.eq_ignore_ascii_case(wanted)))
            && self
                .name
                .as_ref()
                .is_none_or(|wanted| name.as_ref() == Some(wanted))
    }
}

fn parse_path(mut text: &str) -> Option<Vec<Step>> {
    let mut path = Vec::new();
    while !text.is_empty() {
        text = text.strip_prefix('.').unwrap_or(text);
        let (step, rest) = if let Some(quoted) = text.strip_prefix("[\"") {
            quoted
                .split_once("\"]")
                .map(|(key, rest)| (Step::Key(key.into()), rest))?
        } else if let Some(quoted) = text.strip_prefix('"') {
            quoted
                .split_once('"')
                .map(|(key, rest)| (Step::Key(key.into()), rest))?
        } else if let Some(bracketed) = text.strip_prefix('[') {
            let (inside, rest) = bracketed.split_once(']')?;
            let step = inside
                .split_once('=')
                .map(|(field, value)| Step::Where(field.into(), value.into()));
            (step.unwrap_or_else(|| Step::Key(inside.into())), rest)
        } else {
            let (key, rest) = text.split_at(text.find(['.', '[']).unwrap_or(text.len()));
            (
                Step::Key(Some(key).filter(|key| !key.is_empty())?.into()),
                rest,
            )
        };
        path.push(step);
        text = rest;
    }
    Some(path)
}

impl Step {
    pub(crate) fn selects(&self, key: &Node, value: &Node) -> bool {
        match self {
            Self::Key(wanted) => plain_text(key) == *wanted,
            Self::Where(name, wanted) => {
                field(value, name).is_some_and(|found| plain_text(&found) == *wanted)
            }
        }
    }
}

/// A Kubernetes resource's kind and name.
pub(crate) fn identity(document: &Node) -> (Option<String>, Option<String>) {
    let name = field(document, "metadata").and_then(|metadata| field(&metadata, "name"));
    (
        field(document, "kind").as_ref().map(plain_text),
        name.as_ref().map(plain_text),
    )
}

fn field(node: &Node, name: &str) -> Option<Node> {
    let Node::Map(map) = &*node.resolved() else {
        return None;
    };
    map.field(name.as_bytes()).map(|item| item.value.clone())
}

pub(crate) fn plain_text(node: &Node) -> String {
    if let Node::Text(text) = node {
        text.to_string()
    } else {
        brief(node)
    }
}
