//! Finding which old thing each new one continues.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

use similar::{Algorithm, capture_diff_slices};

use super::node::{Fingerprint, Node};

/// The pairs so far between two lists, by position.
pub(super) struct Pairing<'a, T> {
    old: &'a [T],
    new: &'a [T],
    /// The position in `old` of each new thing's partner.
    partners: Vec<Option<usize>>,
    is_taken: Vec<bool>,
}

impl<'a, T> Pairing<'a, T> {
    pub(super) fn new(old: &'a [T], new: &'a [T]) -> Self {
        Self {
            old,
            new,
            partners: vec![None; new.len()],
            is_taken: vec![false; old.len()],
        }
    }

    /// Pairs those still single that have the same key. If several have, they pair in order.
    pub(super) fn by<K: Hash + Eq>(mut self, key: impl Fn(&'a T) -> Option<K>) -> Self {
        let mut waiting: HashMap<K, VecDeque<usize>> = HashMap::new();
        for (position, old) in self.removed() {
            if let Some(key) = key(old) {
                waiting.entry(key).or_default().push_back(position);
            }
        }

        for (position, new) in self.new.iter().enumerate() {
            if self.partners[position].is_none()
                && let Some(partner) = key(new).and_then(|key| waiting.get_mut(&key)?.pop_front())
            {
                self.join(partner, position);
            }
        }
        self
    }

    fn join(&mut self, old: usize, new: usize) {
        self.partners[new] = Some(old);
        self.is_taken[old] = true;
    }

    /// Each new thing, after its partner if it has one.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (Option<&'a T>, &'a T)> {
        let old = self.old;
        let partners = self.partners.iter();
        let partners = partners.map(move |partner| partner.map(|position| &old[position]));
        partners.zip(self.new)
    }

    /// The old things without a partner, each after its position.
    pub(super) fn removed(&self) -> impl Iterator<Item = (usize, &'a T)> {
        let all = self.old.iter().enumerate();
        all.filter(|(position, _)| !self.is_taken[*position])
    }

    /// Whether the partners stand in the same order in both lists.
    pub(super) fn keeps_order(&self) -> bool {
        self.partners.iter().flatten().is_sorted()
    }
}

impl<'a> Pairing<'a, Node> {
    /// Pairs the items of two lists: by `name` where they have one, and else as lines are.
    pub(super) fn of_items(old: &'a [Node], new: &'a [Node]) -> Self {
        let name = |item: &Node| Some(item.scalar("name")?.fingerprint);
        Self::new(old, new)
            .by_equal_ends()
            .by(|item| name(item).map(|_| item.fingerprint))
            .by(name)
            .by_alignment()
    }

    /// Without this, an item could take the partner of an equal one that has not moved.
    fn by_equal_ends(mut self) -> Self {
        let (old, new) = (self.old, self.new);
        let are_equal = |(old, new): &(&Node, &Node)| old.fingerprint == new.fingerprint;

        let at_start = old.iter().zip(new).take_while(are_equal).count();
        for position in 0..at_start {
            self.join(position, position);
        }

        let from_end = old[at_start..]
            .iter()
            .rev()
            .zip(new[at_start..].iter().rev());
        for distance in 1..=from_end.take_while(are_equal).count() {
            self.join(old.len() - distance, new.len() - distance);
        }
        self
    }

    /// Pairs runs of equal nameless items, and in order those that stand between the same runs.
    fn by_alignment(mut self) -> Self {
        let new = self.new.iter().enumerate();
        let added = new.filter(|(position, _)| self.partners[*position].is_none());
        let (new_positions, new) = nameless(added);
        let (old_positions, old) = nameless(self.removed());

        for run in capture_diff_slices(Algorithm::Myers, &old, &new) {
            for (old, new) in run.old_range().zip(run.new_range()) {
                self.join(old_positions[old], new_positions[new]);
            }
        }
        self
    }
}

fn nameless<'n>(items: impl Iterator<Item = (usize, &'n Node)>) -> (Vec<usize>, Vec<Fingerprint>) {
    items
        .filter(|(_, item)| item.scalar("name").is_none())
        .map(|(position, item)| (position, item.fingerprint))
        .unzip()
}
