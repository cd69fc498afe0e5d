//! Nodes as messages quote them. [`brief`] alone is for output, and never for a message.

use dicta_core::secret::{self, Proof};

use super::proof;
use crate::context::Context;
use crate::output::brief;
use crate::tree::{Item, Node, Origin};

/// This is well past what [`brief`] shows, so that all which it shows has been checked.
const MAX_OUTLINE_BYTES: usize = 100;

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

/// The value of an item. Those parts of it that a template spells out are shown.
pub(crate) fn item(context: &Context, item: &Item) -> String {
    let shown = brief(&item.value);
    if !secret::is_marking() {
        return shown;
    }

    let mut outline = Outline {
        context,
        text: String::new(),
        has_hidden: false,
    };
    outline.push_item(item);
    if !outline.has_hidden {
        secret::public(&shown)
    } else if outline.text == secret::HIDDEN {
        node(&item.value)
    } else {
        secret::mark(Proof::None, "", &shown, &secret::public(&outline.text))
    }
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

/// A value in flow style, without the keys and scalars that code may have computed.
struct Outline<'c> {
    context: &'c Context,
    text: String,
    has_hidden: bool,
}

impl Outline<'_> {
    fn push_item(&mut self, item: &Item) {
        match &*item.value.resolved() {
            Node::Null => self.text.push_str("null"),
            Node::Map(map) => {
                self.push_items(['{', '}'], map.iter().map(|(key, item)| (Some(key), item)))
            }
            Node::List(list) | Node::Documents(list) => {
                self.push_items(['[', ']'], list.iter().map(|item| (None, item)));
            }
            scalar => {
                let line = self.line_of(item.origin);
                let value = line.split_once(": ").map_or(&*line, |(_, value)| value);
                let has_code = line.contains("#@") || line.contains("(@");
                self.push_if_in(if has_code { "" } else { value }, scalar);
            }
        }
    }

    fn push_items<'n>(
        &mut self,
        [open, close]: [char; 2],
        items: impl Iterator<Item = (Option<&'n Node>, &'n Item)>,
    ) {
        self.text.push(open);
        for (position, (key, item)) in items.enumerate() {
            if position > 0 {
                self.text.push_str(", ");
            }
            // Stopping here bounds both the time and the depth of the recursion.
            if self.text.len() > MAX_OUTLINE_BYTES {
                self.text.push_str("...");
                break;
            }

            if let Some(key) = key {
                let line = self.line_of(item.origin);
                self.push_if_in(line.split(['#', '(']).next().unwrap_or_default(), key);
                self.text.push_str(": ");
            }
            self.push_item(item);
        }
        self.text.push(close);
    }

    fn push_if_in(&mut self, source: &str, scalar: &Node) {
        if proof::has_word(source, &spelling(scalar)) {
            self.text.push_str(&brief(scalar));
        } else {
            self.text.push_str(secret::HIDDEN);
            self.has_hidden = true;
        }
    }

    /// The line at `origin`, as an excerpt would show it.
    fn line_of(&self, origin: Origin) -> String {
        let place = self
            .context
            .locate(origin)
            .map(|place| self.context.masked(&place));
        place.as_ref().map_or("", proof::lines_at).to_owned()
    }
}
