//! Nodes as messages quote them. [`brief`] alone is for output, and never for a message.

use dicta_core::secret::{self, Proof};

use super::proof;
use crate::context::Context;
use crate::output::brief;
use crate::tree::{Item, Node, Origin};

/// How many scalars of a collection are checked. [`brief`] shows fewer.
const MAX_CHECKED_NODES: usize = 40;

/// The key of a map.
pub(crate) fn key(key: &Node) -> String {
    secret::mark(Proof::Name, &spelling(key), &brief(key), secret::HIDDEN)
}

/// A hint at the key that was probably meant, unless either key is hidden.
pub(crate) fn near_key<'k>(wanted: &Node, keys: impl Iterator<Item = &'k Node>) -> Option<String> {
    let near = dicta_core::nearest(&brief(wanted), keys.map(brief))?;
    let hint = format!("did you mean `{near}`?");
    let hint = secret::mark(Proof::Name, near.trim_matches('"'), &hint, "");
    Some(secret::enclose(Proof::Name, &spelling(wanted), &hint, ""))
}

/// A node that may be a literal of the code that failed.
pub(crate) fn node(node: &Node) -> String {
    marked(Proof::Literal, node, &brief(node))
}

/// `shown`, which quotes a data value, or else that value's type and length.
pub(crate) fn data_value(node: &Node, shown: &str) -> String {
    marked(Proof::None, node, shown)
}

/// The value of an item, which is shown if a template spells all of it out.
pub(crate) fn item(context: &Context, item: &Item) -> String {
    let mut budget = MAX_CHECKED_NODES;
    if secret::is_marking() && is_written(context, &item.value, item.origin, &mut budget) {
        return secret::public(&brief(&item.value));
    }
    node(&item.value)
}

fn marked(proof: Proof, node: &Node, shown: &str) -> String {
    let kind = node.kind();
    let article = if kind.starts_with(['a', 'i']) {
        "an"
    } else {
        "a"
    };
    let length = match &*node.resolved() {
        Node::Null => return shown.into(),
        Node::Text(text) => format!(" of length {}", text.bytes().len()),
        Node::Map(map) => format!(" of length {}", map.len()),
        Node::List(list) | Node::Documents(list) => format!(" of length {}", list.len()),
        _ => String::new(),
    };
    secret::mark(
        proof,
        &spelling(node),
        shown,
        &format!("{article} {kind}{length}"),
    )
}

/// A scalar as a source would have it, without quotes.
fn spelling(node: &Node) -> String {
    match node.as_text() {
        Some(text) => String::from_utf8_lossy(text).into_owned(),
        None => brief(node),
    }
}

/// Whether each scalar in `node` stands, as plain YAML, on the line that it came from.
fn is_written(context: &Context, node: &Node, origin: Origin, budget: &mut usize) -> bool {
    if *budget == 0 {
        return true;
    }
    *budget -= 1;

    let plain_line = |origin| {
        let place = context.masked(&context.locate(origin)?);
        let line = proof::lines_at(&place);
        (!line.contains("#@") && !line.contains("(@")).then(|| line.to_owned())
    };
    match &*node.resolved() {
        Node::Null => true,
        Node::Map(map) => map.iter().take(*budget).all(|(key, item)| {
            plain_line(item.origin).is_some_and(|line| proof::has_word(&line, &spelling(key)))
                && is_written(context, &item.value, item.origin, budget)
        }),
        Node::List(list) | Node::Documents(list) => {
            let mut items = list.iter().take(*budget);
            items.all(|item| is_written(context, &item.value, item.origin, budget))
        }
        scalar => plain_line(origin).is_some_and(|line| {
            let value = line.split_once(": ").map_or(&*line, |(_, value)| value);
            proof::has_word(value, &spelling(scalar))
        }),
    }
}
