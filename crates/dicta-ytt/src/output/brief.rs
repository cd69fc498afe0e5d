//! A node on one short line, for messages.

use dicta_yaml::{Resolved, go_float, resolve_plain};

use crate::tree::Node;

/// Past this many bytes, the rest is left out.
const ROOM: usize = 72;

pub(crate) fn brief(node: &Node) -> String {
    let mut text = String::new();
    push(&mut text, node);
    if text.len() > ROOM {
        text.truncate(text.floor_char_boundary(ROOM));
        text.push_str("...");
    }
    text
}

fn push(out: &mut String, node: &Node) {
    match &*node.resolved() {
        Node::Null | Node::Shared(_) => out.push_str("null"),
        Node::Bool(truth) => out.push_str(&truth.to_string()),
        Node::Int(int) => out.push_str(&int.to_string()),
        Node::Uint(int) => out.push_str(&int.to_string()),
        Node::Float(float) => out.push_str(&go_float(*float)),
        Node::Text(text) => {
            let text = String::from_utf8_lossy(&text.bytes()[..text.bytes().len().min(2 * ROOM)]);
            let is_word = text
                .chars()
                .all(|c| c.is_alphanumeric() || "-_./:@".contains(c));
            match is_word && matches!(resolve_plain(&text), Resolved::Text(_)) {
                true => out.push_str(&text),
                false => out.push_str(&format!("{text:?}")),
            }
        }
        Node::Map(map) => push_items(
            out,
            ['{', '}'],
            map.iter().map(|(key, item)| (Some(key), &item.value)),
        ),
        Node::List(list) | Node::Documents(list) => {
            push_items(out, ['[', ']'], list.iter().map(|item| (None, &item.value)))
        }
    }
}

fn push_items<'n>(
    out: &mut String,
    [open, close]: [char; 2],
    items: impl Iterator<Item = (Option<&'n Node>, &'n Node)>,
) {
    out.push(open);
    for (at, (key, value)) in items.enumerate() {
        if out.len() > ROOM {
            return;
        }
        out.push_str(if at > 0 { ", " } else { "" });
        if let Some(key) = key {
            push(out, key);
            out.push_str(": ");
        }
        push(out, value);
    }
    out.push(close);
}
