//! The matchers that `@ytt:overlay` makes, as Starlark functions.
//!
//! An overlay does not call them: it turns each into a [`Criterion`](super::criterion::Criterion),
//! which needs no Starlark values and can use an index. They are called only by a template's code.

use dicta_core::Result;
use dicta_starlark::{Args, Object, Printer, Thread, Value};

use super::criterion::{answer_of, contains, have_same_field};
use crate::bridge::to_item_or_documents;
use crate::tree::Node;

/// A function of an item's key or position, its value, and the overlay's value.
pub(crate) enum Matcher {
    All,
    Index(i64),
    MapKey(Node),
    /// The value is read when the overlay runs, not when the matcher is made.
    Subset(Value),
    And(Vec<Value>),
    Or(Vec<Value>),
    Not(Value),
}

impl Matcher {
    /// What `repr` and messages call it.
    fn name(&self) -> &'static str {
        match self {
            Self::All => "overlay.all",
            Self::Index(_) => "overlay.index_matcher",
            Self::MapKey(_) => "overlay.map_key_matcher",
            Self::Subset(_) => "overlay.subset_matcher",
            Self::And(_) => "overlay.and_op",
            Self::Or(_) => "overlay.or_op",
            Self::Not(_) => "overlay.not_op",
        }
    }
}

impl Object for Matcher {
    fn type_name(&self) -> &str {
        "builtin_function_or_method"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "<built-in function {}>", self.name())
    }

    fn is_callable(&self) -> bool {
        true
    }

    /// Code that calls a matcher may pass any values, and an inner function gets them as they are.
    fn call(&self, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
        let (place, left, right): (&Value, &Value, &Value) =
            args.for_function(self.name()).positional()?;
        let node = |value| to_item_or_documents(thread.meter(), value).map(|item| item.value);

        let matches = match self {
            Self::All => true,
            Self::Index(index) => place.as_int().ok_or_else(|| place.wrong_type("int"))? == *index,
            Self::MapKey(key) => have_same_field(thread.meter(), &node(left)?, &node(right)?, key)?,
            Self::Subset(wanted) => contains(thread.meter(), &node(left)?, &node(wanted)?)?,
            Self::And(parts) => !any_answers(thread, parts, args, false)?,
            Self::Or(parts) => any_answers(thread, parts, args, true)?,
            Self::Not(part) => !answer_of(&thread.call(part, args.unnamed(), &[])?)?,
        };
        Ok(Value::bool(matches))
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        match self {
            Self::Subset(value) | Self::Not(value) => visit(value),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(visit),
            Self::All | Self::Index(_) | Self::MapKey(_) => {}
        }
    }

    /// As in ytt, what a matcher was made from stays changeable.
    fn freeze(&self, _: &mut dyn FnMut(&Value)) {}
}

/// Calls the matchers in turn, and stops at the first that gives `answer`.
fn any_answers(
    thread: &mut Thread,
    matchers: &[Value],
    args: Args<'_>,
    answer: bool,
) -> Result<bool> {
    for matcher in matchers {
        if answer_of(&thread.call(matcher, args.unnamed(), &[])?)? == answer {
            return Ok(true);
        }
    }
    Ok(false)
}
