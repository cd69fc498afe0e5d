//! How `lsort` and `lsearch` pick a key out of an item, and compare two keys.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::exception::error;
use crate::unicode::{self, is_lower, is_upper, lower};
use crate::value::List;
use crate::{Result, Value, budget};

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
    pub(crate) fn compare(&self, a: &Value, b: &Value) -> Result<Ordering> {
        match self.kind {
            KeyKind::Integer => Ok(a.int()?.cmp(&b.int()?)),
            KeyKind::Real => Ok(a
                .double()?
                .partial_cmp(&b.double()?)
                .unwrap_or(Ordering::Equal)),
            KeyKind::Dictionary => Ok(dictionary_order(&a.scan()?, &b.scan()?)),
            KeyKind::Text => {
                let (a, b) = (a.text()?, b.text()?);
                budget::scan(a.len().min(b.len()))?;
                Ok(unicode::compare(&a, &b, self.nocase))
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
    path.iter().try_fold(item.clone(), |list, index| {
        let items = list.list()?;
        let missing = || {
            error(
                "TCL OPERATION LSORT INDEXFAILED",
                format!("element {index} missing from sublist \"{list}\""),
            )
        };
        let position = index.position(items.len())?.ok_or_else(missing)?;
        passing(position);
        Ok(items[position].clone())
    })
}

/// Runs of digits compare as numbers. Case and leading zeros only break ties.
fn dictionary_order(mut a: &str, mut b: &str) -> Ordering {
    let mut tie = Ordering::Equal;
    while let (Some(x), Some(y)) = (a.chars().next(), b.chars().next()) {
        let (order, lengths) = if x.is_ascii_digit() && y.is_ascii_digit() {
            let runs =
                [a, b].map(|text| &text[..text.bytes().take_while(u8::is_ascii_digit).count()]);
            let [m, n] = runs.map(|run| run.trim_start_matches('0'));
            tie = tie.then(runs[0].len().cmp(&runs[1].len()));
            (m.len().cmp(&n.len()).then(m.cmp(n)), runs.map(str::len))
        } else {
            tie = tie.then((is_lower(x) && is_upper(y)).cmp(&(is_upper(x) && is_lower(y))));
            (lower(x).cmp(&lower(y)), [x.len_utf8(), y.len_utf8()])
        };
        if order.is_ne() {
            return order;
        }
        (a, b) = (&a[lengths[0]..], &b[lengths[1]..]);
    }
    a.len().cmp(&b.len()).then(tie)
}
