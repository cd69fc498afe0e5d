//! Frees the cycles that reference counts cannot.
//!
//! A cycle can only be closed by storing one container in another that already exists, so only
//! containers to which that happened are watched. A collection counts the references among all
//! that they reach. Whatever has further references is in use, with all that it reaches; the
//! watched containers that remain are emptied.

use std::cell::Cell;

use dicta_core::memory;
use foldhash::HashMap;

use super::Value;

/// While a program runs, live memory must grow by this much, and double, between collections.
const LEAST_GROWTH: isize = 16 << 20;

/// Visiting this many values that are still in use is too quick to be worth putting off.
const FEW_SURVIVORS: usize = 10_000;

thread_local! {
    /// The least live memory seen since the last collection.
    static LOW_WATER: Cell<isize> = const { Cell::new(0) };
    /// How many collections evaluations have ended with, and how much of the last was spent on
    /// values that were still in use.
    static SWEEPS: Cell<(u64, usize)> = const { Cell::new((0, 0)) };
}

fn growth_since_collection() -> isize {
    LOW_WATER.set(LOW_WATER.get().min(memory::live()));
    memory::live() - LOW_WATER.get()
}

impl Value {
    /// Says that `child` is about to be stored in this value, which may close a cycle.
    ///
    /// An [`Object`](super::Object) that changes must have this called, and implement `children`
    /// and `clear`, or cycles through it are never freed. Assignments `x.f = y` and `x[i] = y` call it.
    #[inline(always)]
    pub fn will_hold(&self, child: &Value) {
        if child.holds_values() && !self.is_watched() {
            self.start_watching();
        }
    }

    #[inline(never)]
    fn start_watching(&self) {
        self.watch();
        if growth_since_collection() > LOW_WATER.get().max(LEAST_GROWTH) {
            free_cycles();
        }
    }
}

/// Frees cycles when it is dropped. A thread and the globals that it made share one.
pub(crate) struct Sweeper {
    sweeps_before: u64,
}

impl Sweeper {
    pub(crate) fn new() -> Sweeper {
        Sweeper {
            sweeps_before: SWEEPS.get().0,
        }
    }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        // A large module that stays loaded must not be walked after each small evaluation. If it
        // may be this evaluation's own, it is garbage now.
        let (sweeps, survivors) = SWEEPS.get();
        let can_wait = sweeps == self.sweeps_before
            && survivors > FEW_SURVIVORS
            && (growth_since_collection() as usize) < survivors * size_of::<Value>();
        if !can_wait {
            SWEEPS.set((sweeps + 1, collect()));
        }
    }
}

/// A value that is watched or shared, together with all that it alone owns.
struct Node {
    value: Value,
    /// References from other nodes.
    inner_references: u32,
    /// Where its edges end in `Graph::edges`. They start where those of the node before end.
    edges_end: usize,
    /// The references that were followed to find those edges.
    work: usize,
    in_use: bool,
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    places: HashMap<u64, usize>,
    edges: Vec<usize>,
}

impl Graph {
    fn place_of(&mut self, value: &Value) -> usize {
        *self.places.entry(value.words().1).or_insert_with(|| {
            let value = value.clone();
            self.nodes.push(Node {
                value,
                inner_references: 0,
                edges_end: 0,
                work: 0,
                in_use: false,
            });
            self.nodes.len() - 1
        })
    }

    fn find_edges(&mut self) {
        let mut owned = Vec::new();
        let mut at = 0;
        while let Some(node) = self.nodes.get(at) {
            let mut work = 0;
            owned.push(node.value.clone());
            while let Some(parent) = owned.pop() {
                parent.children(&mut |child| {
                    work += 1;
                    if !child.holds_values() {
                    } else if child.references() == 1 {
                        owned.push(child.clone());
                    } else {
                        let place = self.place_of(child);
                        self.nodes[place].inner_references += 1;
                        self.edges.push(place);
                    }
                });
            }
            (self.nodes[at].edges_end, self.nodes[at].work) = (self.edges.len(), work);
            at += 1;
        }
    }

    fn mark_in_use(&mut self) {
        // One reference is the node's own.
        let is_root = |node: &Node| node.value.references() - 1 > node.inner_references;
        let mut pending: Vec<usize> = (0..self.nodes.len())
            .filter(|&at| is_root(&self.nodes[at]))
            .collect();
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut self.nodes[at].in_use, true) {
                let start = at
                    .checked_sub(1)
                    .map_or(0, |before| self.nodes[before].edges_end);
                pending.extend(&self.edges[start..self.nodes[at].edges_end]);
            }
        }
    }
}

/// Returns how many bytes it freed.
pub(crate) fn free_cycles() -> usize {
    let before = memory::live();
    collect();
    before.abs_diff(memory::live())
}

/// Returns how many references it followed from values that are in use.
fn collect() -> usize {
    let mut graph = Graph::default();
    for watched in Value::all_watched() {
        graph.place_of(&watched);
    }
    graph.find_edges();
    graph.mark_in_use();
    let mut survivors = 0;
    for node in graph.nodes {
        if node.in_use {
            survivors += node.work;
        } else if node.value.is_watched() {
            node.value.clear();
        }
    }
    LOW_WATER.set(memory::live());
    survivors
}
