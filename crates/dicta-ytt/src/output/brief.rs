//! A node on one short line. A message takes it from [`quote`](crate::secrecy::quote), which can
//! hide it.

use dicta_yaml::{Resolved, go_float, resolve_plain};

use crate::tree::Node;

/// Past this many bytes, the rest is left out.
const MAX_BRIEF_BYTES: usize = 72;
/// An explanation shows this much of one string, which is enough for any name, digest or URL.
const MAX_AMPLE_TEXT_BYTES: usize = 1000;

/// `node` in YAML's flow style, cut short with `...` if it is long.
pub(crate) fn brief(node: &Node) -> String {
    let mut text = String::new();

    // This is well past what is shown, so that a character which it cuts in two never is.
    push_node(&mut text, node, 2 * MAX_BRIEF_BYTES);

    if text.len() > MAX_BRIEF_BYTES {
        text.truncate(text.floor_char_boundary(MAX_BRIEF_BYTES));
        text.push_str("...");
    }
    text
}

/// Like [`brief`], but a collection is cut between its items, and only a very long string is cut.
pub(crate) fn ample(node: &Node) -> String {
    let mut text = String::new();
    push_node(&mut text, node, MAX_AMPLE_TEXT_BYTES);
    text
}

fn push_node(out: &mut String, node: &Node, text_bytes: usize) {
    match &*node.resolved() {
        // A resolved node is never shared.
        Node::Null | Node::Shared(_) => out.push_str("null"),
        Node::Bool(truth) => out.push_str(&truth.to_string()),
        Node::Int(int) => out.push_str(&int.to_string()),
        Node::Uint(int) => out.push_str(&int.to_string()),
        Node::Float(float) => out.push_str(&go_float(*float)),
        Node::Text(text) => push_text(out, text.bytes(), text_bytes),
        Node::Map(map) => {
            out.push('{');
            push_items(
                out,
                map.iter().map(|(key, item)| (Some(key), &item.value)),
                text_bytes,
            );
            out.push('}');
        }
        Node::List(list) | Node::Documents(list) => {
            out.push('[');
            push_items(out, list.iter().map(|item| (None, &item.value)), text_bytes);
            out.push(']');
        }
    }
}

/// A string is bare if it is one word that YAML would not take for something else.
fn push_text(out: &mut String, bytes: &[u8], text_bytes: usize) {
    let start = &bytes[..bytes.len().min(text_bytes)];
    let text = String::from_utf8_lossy(start);

    let is_word = text
        .chars()
        .all(|c| c.is_alphanumeric() || "-_./:@".contains(c));
    if is_word && matches!(resolve_plain(&text), Resolved::Text(_)) {
        out.push_str(&text);
    } else {
        out.push_str(&format!("{text:?}"));
    }
    if start.len() < bytes.len() {
        out.push_str("...");
    }
}

fn push_items<'n>(
    out: &mut String,
    items: impl Iterator<Item = (Option<&'n Node>, &'n Node)>,
    text_bytes: usize,
) {
    for (position, (key, value)) in items.enumerate() {
        if position > 0 {
            out.push_str(", ");
        }
        // Stopping here bounds both the time and the depth of the recursion.
        if out.len() > MAX_BRIEF_BYTES {
            out.push_str("...");
            return;
        }

        if let Some(key) = key {
            push_node(out, key, text_bytes);
            out.push_str(": ");
        }
        push_node(out, value, text_bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::{Item, List, Map};

    #[test]
    fn strings_are_quoted_where_they_could_be_misread() {
        let texts = ["a-b_c.d/e:f@g", "two words", "80", "yes", "", "é"];
        let expected = [
            "a-b_c.d/e:f@g",
            "\"two words\"",
            "\"80\"",
            "\"yes\"",
            "\"\"",
            "é",
        ];
        assert_eq!(texts.map(|text| brief(&text.into())), expected);
    }

    #[test]
    fn collections_are_in_flow_style() {
        let scalars = [
            Node::Null,
            true.into(),
            Node::Int(-1),
            Node::Uint(1 << 63),
            Node::Float(0.5),
        ];
        let mut map = Map::default();
        map.set("a", List::from_iter(scalars.map(Item::from)));
        map.set("b", Map::default());
        assert_eq!(
            brief(&map.into()),
            "{a: [null, true, -1, 9223372036854775808, 0.5], b: {}}"
        );
    }

    #[test]
    fn a_long_text_is_cut_between_characters() {
        let full = "x".repeat(72);
        assert_eq!(brief(&Node::text(&full)), full);
        assert_eq!(brief(&Node::text(format!("{full}x"))), format!("{full}..."));

        let accents = format!("x{}", "é".repeat(40));
        assert_eq!(
            brief(&Node::text(accents)),
            format!("x{}...", "é".repeat(35))
        );
    }
}
