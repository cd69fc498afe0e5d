//! Iteration. A collection cannot change while an [`Iter`] over it exists.

use dicta_core::{Meter, memory};

use super::{Value, View, tag};
use crate::Result;

/// The elements of a value, one by one.
pub struct Iter(State);

enum State {
    Range {
        next: i64,
        step: i64,
        left: u64,
    },
    /// A list, tuple, dictionary or set, and a position in it.
    Collection {
        collection: Value,
        at: usize,
        left: usize,
    },
    Host {
        elements: Box<dyn Iterator<Item = Value>>,
        /// Each element is a new copy, of any size, that no meter has been told of.
        copies: bool,
    },
}

impl Iter {
    /// For [`Object::iterate`](super::Object::iterate).
    pub fn new(elements: impl Iterator<Item = Value> + 'static) -> Iter {
        Iter(State::Host {
            elements: Box::new(elements),
            copies: false,
        })
    }

    /// Like [`Iter::new`], for elements that are copied when their turn comes and may be large.
    pub fn of_copies(elements: impl Iterator<Item = Value> + 'static) -> Iter {
        Iter(State::Host {
            elements: Box::new(elements),
            copies: true,
        })
    }

    /// Counts the copying of elements as steps, for a caller that may keep them all. Otherwise a
    /// thousand large ones could pile up between two checks of the memory limit.
    ///
    /// The caller must take a step after each element, since that is what reports a limit.
    #[inline]
    pub(crate) fn metered(self, meter: &Meter) -> Iter {
        match self.0 {
            State::Host { copies: true, .. } => self.charging_copies(meter.clone()),
            _ => self,
        }
    }

    #[inline(never)]
    fn charging_copies(mut self, meter: Meter) -> Iter {
        Iter::new(std::iter::from_fn(move || {
            let before = memory::live();
            let element = self.next()?;
            let copied_bytes = memory::live().saturating_sub(before).max(0);

            // An iterator cannot fail. A meter that has refused a step checks again at the next.
            let _ = meter.scan(copied_bytes as usize);
            Some(element)
        }))
    }

    #[inline]
    pub(super) fn range(start: i64, step: i64, length: u64) -> Iter {
        Iter(State::Range {
            next: start,
            step,
            left: length,
        })
    }
}

impl Iterator for Iter {
    type Item = Value;

    #[inline(always)]
    fn next(&mut self) -> Option<Value> {
        match &mut self.0 {
            State::Range { next, step, left } => {
                *left = left.checked_sub(1)?;
                let element = *next;
                // Only the step after the last element can overflow, and that is never read.
                *next = element.wrapping_add(*step);
                Some(Value::int(element))
            }
            State::Collection {
                collection,
                at,
                left,
            } => {
                *left = left.checked_sub(1)?;

                // A list is by far the most common, and is worth a test of its own.
                let (slot, element) = match collection.as_list() {
                    Some(list) => (*at, list.items().get(*at)?.clone()),
                    None => element_from(collection, *at)?,
                };
                *at = slot + 1;
                Some(element)
            }
            State::Host { elements, .. } => elements.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match &self.0 {
            State::Range { left, .. } => (
                usize::try_from(*left).unwrap_or(usize::MAX),
                usize::try_from(*left).ok(),
            ),
            State::Collection { left, .. } => (*left, Some(*left)),
            State::Host { elements, .. } => elements.size_hint(),
        }
    }
}

/// The first element at or after the slot `at`, with its own slot. Removals leave gaps
/// in a table.
fn element_from(collection: &Value, at: usize) -> Option<(usize, Value)> {
    let owned = |(slot, element): (usize, &Value)| (slot, element.clone());
    match collection.view() {
        View::Tuple(items) => Some((at, items.get(at)?.clone())),
        View::Dict(dict) => dict.entries().key_from(at).map(owned),
        View::Set(set) => set.members().key_from(at).map(owned),
        _ => None,
    }
}

impl Drop for Iter {
    #[inline]
    fn drop(&mut self) {
        if let State::Collection { collection, .. } = &self.0 {
            collection.count_iterations(-1);
        }
    }
}

impl Value {
    /// The elements that `for` visits.
    #[inline]
    pub fn iterate(&self) -> Result<Iter> {
        self.try_iterate().ok_or_else(|| {
            let help = self
                .as_bytes()
                .map(|_| "iterate over s.elems() or s.codepoints()".to_owned());
            error!("{} value is not iterable", self.type_name()).maybe_help(help)
        })
    }

    /// The elements that `for` visits, if the value is iterable.
    #[inline]
    pub fn try_iterate(&self) -> Option<Iter> {
        if !(tag::TUPLE..=tag::SET).contains(&self.tag()) {
            return self.as_object()?.iterate(self);
        }

        // The collection is locked from here until the iterator is dropped, so its length
        // holds.
        let left = self.length()?;
        self.count_iterations(1);
        Some(Iter(State::Collection {
            collection: self.clone(),
            at: 0,
            left,
        }))
    }
}
