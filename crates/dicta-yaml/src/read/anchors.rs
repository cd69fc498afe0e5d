//! Anchors and aliases.

use std::borrow::Cow;

use dicta_core::{Diagnostic, Result, Span, did_you_mean, secret, stack};

use super::Parser;
use super::properties::is_name_byte;
use crate::{Kind, Node, Properties};

/// Aliases may add this many nodes to any text, whatever the limits.
const FREE_ALIAS_NODES: usize = 1 << 20;
/// And this many more for each byte of it.
const ALIAS_NODES_PER_BYTE: usize = 8;
/// This much of a scalar counts as one node.
const TEXT_BYTES_PER_NODE: usize = 64;

/// How many nodes aliases may add to a text of `length` bytes: far more than reuse needs, and far
/// fewer than aliases of aliases can make.
pub(super) fn alias_budget(length: usize) -> usize {
    let by_length = length.saturating_mul(ALIAS_NODES_PER_BYTE);
    by_length.saturating_add(FREE_ALIAS_NODES)
}

/// The latest `&name` of one name.
pub(super) struct Anchored<'a> {
    anchor: Span,
    /// `None` while the node is being read.
    node: Option<Node<'a>>,
}

impl<'a> Parser<'a> {
    /// Reads `&name`. It hides any earlier anchor of that name at once, as in ytt.
    pub(super) fn anchor(&mut self) -> Result<Span> {
        let (anchor, name) = self.name()?;
        self.hold(size_of::<(&str, Anchored<'_>)>(), anchor)?;
        self.anchors.insert(name, Anchored { anchor, node: None });
        Ok(anchor)
    }

    /// Gives the anchor of `node`, if it has one, its value.
    pub(super) fn finish_anchor(&mut self, node: &Node<'a>) -> Result<()> {
        let Some(anchor) = node.anchor() else {
            return Ok(());
        };
        self.hold(bytes_of_clone(node), anchor)?;

        // An anchor of the same name inside the node is the later one, and stands.
        let name = &self.text[anchor.range()]["&".len()..];
        if let Some(anchored) = self.anchors.get_mut(name)
            && anchored.anchor == anchor
        {
            anchored.node = Some(node.clone());
        }
        Ok(())
    }

    /// Reads `*name`, and gives a copy of its node.
    pub(super) fn alias(&mut self) -> Result<Node<'a>> {
        let (alias, name) = self.name()?;
        let Some(anchored) = self.anchors.get(name) else {
            return Err(self.unknown_anchor(alias, name));
        };
        let Some(mut node) = anchored.node.clone() else {
            return Err(self.error_at(
                alias,
                format!("the value of `&{}` cannot hold itself", secret::name(name)),
            ));
        };
        self.charge_expansion(&node, self.depth, alias)?;

        // The copy keeps the tag, which is part of the value, but not the anchor.
        let tag = node.properties.take().and_then(|properties| properties.tag);
        node.properties = Some(Box::new(Properties {
            tag,
            anchor: None,
            alias: Some(alias),
        }));
        Ok(node)
    }

    #[cold]
    fn unknown_anchor(&self, alias: Span, name: &str) -> Diagnostic {
        // A password that starts with `*` and lacks its quotes ends up here.
        let if_shown = |text: &str, stand_in| {
            secret::mark(
                secret::Proof::Literal,
                &self.text[alias.range()],
                text,
                stand_in,
            )
        };
        let quoted = if_shown(name, secret::HIDDEN);
        let message = format!(
            "there is no anchor `&{}` above this in the document",
            quoted
        );
        let suggestion = did_you_mean(name, self.anchors.keys().copied());
        self.error_at(alias, message)
            .maybe_help(suggestion.map(|hint| if_shown(&hint, "")))
    }

    /// Reads `&name` or `*name`, and gives its span and the bare name.
    fn name(&mut self) -> Result<(Span, &'a str)> {
        let start = self.at;
        self.at += 1;
        self.skip_while(is_name_byte);
        let span = Span::new(start, self.at);
        let name = &self.text[start + 1..self.at];

        // These are the characters that ytt lets follow a name directly.
        let ends_well = self.is_separation(self.at) || b"?:,]}%@`".contains(&self.peek());
        if name.is_empty() || !ends_well {
            let sign = char::from(self.byte(start));
            let message = format!("`{sign}` needs a name of letters, digits, `-` and `_`");
            let error = self.error_at(span, message);
            return Err(error.help("if this is text, put the whole value in quotes"));
        }
        Ok((span, name))
    }

    /// Counts all that `alias` adds with `node`, at `depth`, against the limits and bounds.
    ///
    /// The tree shares the nodes of an alias with its anchor, but whoever walks it makes something
    /// of each. They are counted here, so that walking a tree is always safe.
    fn charge_expansion(&mut self, node: &Node<'a>, depth: usize, alias: Span) -> Result<()> {
        let text_bytes = node.as_scalar().map_or(0, |scalar| scalar.value.len());
        let nodes = 1 + text_bytes / TEXT_BYTES_PER_NODE;
        let Some(budget_left) = self.alias_budget.checked_sub(nodes) else {
            let message = "aliases expand to far more than the size of the file";
            return Err(self.error_at(alias, message));
        };
        self.alias_budget = budget_left;

        let property_bytes = node.properties.as_deref().map_or(0, Properties::bytes);
        self.step(nodes, alias)?;
        self.hold(size_of::<Node<'_>>() + text_bytes + property_bytes, alias)?;

        match &node.kind {
            Kind::Scalar(_) => Ok(()),
            _ if depth >= stack::MAX_NESTING => Err(self.too_deep(alias)),
            Kind::Sequence(sequence) => stack::with_room(|| {
                for item in sequence.items.iter() {
                    self.charge_expansion(&item.value, depth + 1, alias)?;
                }
                Ok(())
            }),
            Kind::Mapping(mapping) => stack::with_room(|| {
                for entry in mapping.entries.iter() {
                    self.charge_expansion(&entry.key, depth + 1, alias)?;
                    self.charge_expansion(&entry.value, depth + 1, alias)?;
                }
                Ok(())
            }),
        }
    }
}

/// What cloning `node` allocates. The children of a collection are shared.
fn bytes_of_clone(node: &Node<'_>) -> usize {
    let text_bytes = match node.as_scalar().map(|scalar| &scalar.value) {
        Some(Cow::Owned(text)) => text.len(),
        _ => 0,
    };
    text_bytes + node.properties.as_deref().map_or(0, Properties::bytes)
}
