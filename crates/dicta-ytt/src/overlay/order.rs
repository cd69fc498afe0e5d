//! The order of a list's slots, as a ring of links, so that inserting or removing moves nothing.

/// The slot before the first and after the last. One more than it wraps around to slot 0.
pub(super) const END: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Link {
    previous: usize,
    next: usize,
}

pub(super) struct Order {
    /// By slot. `None` for a removed item.
    links: Vec<Option<Link>>,
    /// The link of [`END`]: the last slot and the first.
    ends: Link,
}

impl Order {
    /// The slots from 0 up to `length`, in that order.
    pub(super) fn ascending(length: usize) -> Self {
        let before = |slot: usize| slot.checked_sub(1).unwrap_or(END);
        let or_end = |slot: usize| if slot < length { slot } else { END };
        let link = |slot: usize| Link {
            previous: before(slot),
            next: or_end(slot + 1),
        };

        Self {
            links: (0..length).map(|slot| Some(link(slot))).collect(),
            ends: Link {
                previous: before(length),
                next: or_end(0),
            },
        }
    }

    pub(super) fn contains(&self, slot: usize) -> bool {
        self.links[slot].is_some()
    }

    pub(super) fn before(&self, slot: usize) -> usize {
        self.link(slot).previous
    }

    pub(super) fn after(&self, slot: usize) -> usize {
        self.link(slot).next
    }

    /// Adds the next unused slot, to follow `previous`.
    pub(super) fn add_after(&mut self, previous: usize) {
        let slot = self.links.len();
        let next = self.after(previous);

        self.links.push(Some(Link { previous, next }));
        self.link_mut(previous).next = slot;
        self.link_mut(next).previous = slot;
    }

    pub(super) fn remove(&mut self, slot: usize) {
        if let Some(Link { previous, next }) = self.links[slot].take() {
            self.link_mut(previous).next = next;
            self.link_mut(next).previous = previous;
        }
    }

    fn link(&self, slot: usize) -> &Link {
        match self.links.get(slot) {
            Some(Some(link)) => link,
            _ => &self.ends,
        }
    }

    fn link_mut(&mut self, slot: usize) -> &mut Link {
        match self.links.get_mut(slot) {
            Some(Some(link)) => link,
            _ => &mut self.ends,
        }
    }
}
