//! A place in a list or a dictionary that a loop is going through.

use std::rc::Rc;

use crate::Value;
use crate::value::{List, Table};

/// It holds the items themselves, so the loop's body may change or convert the value freely.
pub(crate) enum Cursor {
    List {
        items: Rc<List>,
        next: usize,
    },
    /// Gives keys and values in turn; `value` is that of the key that was given last.
    Dict {
        entries: Rc<Table<Value>>,
        slot: usize,
        value: Option<Value>,
    },
}

impl Cursor {
    pub(crate) fn on_list(items: Rc<List>) -> Self {
        Self::List { items, next: 0 }
    }

    pub(crate) fn on_dict(entries: Rc<Table<Value>>) -> Self {
        Self::Dict {
            entries,
            slot: 0,
            value: None,
        }
    }

    #[inline]
    pub(crate) fn is_done(&self) -> bool {
        match self {
            Self::List { items, next } => *next >= items.len(),
            Self::Dict { entries, slot, .. } => entries.next_from(*slot).is_none(),
        }
    }

    /// The next item, or the empty string after the last.
    #[inline]
    pub(crate) fn advance(&mut self) -> Value {
        match self {
            Self::List { items, next } => {
                let item = items.get(*next).cloned();
                *next += 1;
                item.unwrap_or_default()
            }
            Self::Dict {
                entries,
                slot,
                value,
            } => {
                if let Some(value) = value.take() {
                    return value;
                }

                // Removed entries leave gaps, so the next one may be some slots further on.
                let Some((found, key, its_value)) = entries.next_from(*slot) else {
                    return Value::EMPTY;
                };
                *slot = found + 1;
                *value = Some(its_value.clone());
                key.clone()
            }
        }
    }
}
