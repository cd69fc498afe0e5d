//! How `lsort` and `lsearch` pick a key out of an item, and compare two keys.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::exception::error;
use crate::unicode::{self, is_lower, is_upper, lower};
use crate::value::List;
use crate::{Result, Value, budget};

/// What keys are compared as.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum KeyKind {
    #[default]
    Text,
    Dictionary,
    Integer,
    Real,
}

/// The options that the two commands share.
#[derive(Default)]
pub(crate) struct Order {
    pub kind: KeyKind,
    pub nocase: bool,
    pub is_decreasing: bool,
    /// The indexes that lead from an item to its key.
    pub path: Rc<List>,
}

impl Order {
    /// Takes in `option`, which needs no value.
    pub(crate) fn set(&mut self, option: &str) {
        match option {
            "-ascii" => self.kind = KeyKind::Text,
            "-dictionary" => self.kind = KeyKind::Dictionary,
            "-integer" => self.kind = KeyKind::Integer,
            "-real" => self.kind = KeyKind::Real,
            "-nocase" => self.nocase = true,
            _ => self.is_decreasing = option == "-decreasing",
        }
    }

    pub(crate) fn set_path(&mut self, indexes: &Value) -> Result<()> {
        self.path = indexes.list()?;
        for index in self.path.iter() {
            // No list is this long, so an index that misses it misses any.
            let longest = i64::from(i32::MAX);
            if !(0..=longest).contains(&index.index(longest)?) {
                return Err(error(
                    "TCL VALUE INDEXOUTOFRANGE",
                    format!("index \"{index}\" cannot select an element from any list"),
                ));
            }
        }
        Ok(())
    }

    /// `value` in the form in which it compares fastest, if it is of the right kind.
    pub(crate) fn checked(&self, value: Value) -> Result {
        match self.kind {
            KeyKind::Integer => value.int().map(Value::from),
            KeyKind::Real => value.double().map(Value::from),
            _ => Ok(value),
        }
    }

    /// Compares keys in increasing order.
    #[inline]
    pub(crate) fn compare(&self, left: &Value, right: &Value) -> Result<Ordering> {
        match self.kind {
            KeyKind::Integer => Ok(left.int()?.cmp(&right.int()?)),
            KeyKind::Real => {
                // Neither is NaN, but `total_cmp` would tell the two zeros apart.
                let order = left.double()?.partial_cmp(&right.double()?);
                Ok(order.unwrap_or(Ordering::Equal))
            }
            KeyKind::Dictionary => Ok(dictionary_order(&left.scan()?, &right.scan()?)),
            KeyKind::Text => {
                let left = left.text()?;
                let right = right.text()?;
                budget::scan(left.len().min(right.len()))?;
                Ok(unicode::compare(&left, &right, self.nocase))
            }
        }
    }

    #[inline]
    pub(crate) fn directed(&self, order: Ordering) -> Ordering {
        if self.is_decreasing {
            order.reverse()
        } else {
            order
        }
    }
}

/// What `path` leads to in `item`. `passing` is told each position on the way.
#[inline]
pub(crate) fn select(item: &Value, path: &[Value], mut passing: impl FnMut(usize)) -> Result {
    budget::visit(path.len())?;
    let mut current = item.clone();
    for index in path {
        let items = current.list()?;
        let Some(position) = index.position(items.len())? else {
            let message = format!("element {index} missing from sublist \"{current}\"");
            return Err(error("TCL OPERATION LSORT INDEXFAILED", message));
        };
        passing(position);
        current = items[position].clone();
    }
    Ok(current)
}

/// Runs of digits compare as numbers. Case and leading zeros only break ties.
fn dictionary_order(mut left: &str, mut right: &str) -> Ordering {
    // The first small difference is remembered, in case no real one follows.
    let mut tie_break = Ordering::Equal;
    while let (Some(ours), Some(theirs)) = (left.chars().next(), right.chars().next()) {
        let order = if ours.is_ascii_digit() && theirs.is_ascii_digit() {
            let our_digits = take_digits(&mut left);
            let their_digits = take_digits(&mut right);
            tie_break = tie_break.then(our_digits.len().cmp(&their_digits.len()));
            compare_digits(our_digits, their_digits)
        } else {
            left = &left[ours.len_utf8()..];
            right = &right[theirs.len_utf8()..];
            tie_break = tie_break.then(capitals_first(ours, theirs));
            lower(ours).cmp(&lower(theirs))
        };

        if order.is_ne() {
            return order;
        }
    }
    left.len().cmp(&right.len()).then(tie_break)
}

fn take_digits<'a>(text: &mut &'a str) -> &'a str {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    digits
}

/// Orders numbers of any length without parsing them.
fn compare_digits(left: &str, right: &str) -> Ordering {
    let left = left.trim_start_matches('0');
    let right = right.trim_start_matches('0');
    left.len().cmp(&right.len()).then(left.cmp(right))
}

fn capitals_first(left: char, right: char) -> Ordering {
    if is_upper(left) && is_lower(right) {
        Ordering::Less
    } else if is_lower(left) && is_upper(right) {
        Ordering::Greater
    } else {
        Ordering::Equal
    }
}
