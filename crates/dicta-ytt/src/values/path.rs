//! The way to a data value, for messages.

use std::fmt;

use crate::output::brief;
use crate::secrecy::quote;
use crate::tree::Node;

/// Keys, and positions in arrays.
#[derive(Default)]
pub(crate) struct ValuePath(Vec<Node>);

impl ValuePath {
    pub(crate) fn push(&mut self, step: Node) {
        self.0.push(step);
    }

    pub(crate) fn pop(&mut self) {
        self.0.pop();
    }

    /// Such as "data value `db.port`".
    pub(crate) fn describe(&self, subject: &str) -> String {
        if self.0.is_empty() {
            return format!("the whole {subject}");
        }
        format!("{subject} `{}`", self.spell(quote::key))
    }

    fn spell(&self, spell_key: fn(&Node) -> String) -> String {
        let steps = self.0.iter().enumerate().map(|(depth, step)| match step {
            Node::Int(position) => format!("[{position}]"),
            key if depth == 0 => spell_key(key),
            key => format!(".{}", spell_key(key)),
        });
        steps.collect()
    }
}

impl fmt::Display for ValuePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(brief))
    }
}
