//! The way to a data value, for messages.

use std::fmt;

use crate::output::brief;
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
            format!("the whole {subject}")
        } else {
            format!("{subject} `{self}`")
        }
    }
}

impl fmt::Display for ValuePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (depth, step) in self.0.iter().enumerate() {
            match step {
                Node::Int(position) => write!(f, "[{position}]")?,
                key if depth == 0 => f.write_str(&brief(key))?,
                key => write!(f, ".{}", brief(key))?,
            }
        }
        Ok(())
    }
}
