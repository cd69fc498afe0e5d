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

/// While a program runs, its memory must grow by this much, and double, between collections.
const MIN_GROWTH_BYTES: usize = 16 << 20;

/// Visiting this many values that are still in use is too quick to be worth putting off.
const FEW_SURVIVORS: usize = 10_000;

// Values move between threads, so a thread's count of live bytes drifts over time. Only
// differences between two readings of it are used here.
thread_local! {
    /// The count when the latest evaluation began.
    static BASELINE: Cell<isize> = const { Cell::new(0) };
    /// The least count seen since the last collection.
    static LOW_WATER: Cell<isize> = const { Cell::new(0) };
    /// How many references the last collection followed from values that were still in use.
    static SURVIVORS: Cell<usize> = const { Cell::new(0) };
    /// How many evaluations have ended with a collection.
    static SWEEPS: Cell<u64> = const { Cell::new(0) };
}

fn growth_since_collection() -> usize {
    let live = memory::live();
    LOW_WATER.set(LOW_WATER.get().min(live));
    live.abs_diff(LOW_WATER.get())
}

/// The size of the references that a collection would follow in vain.
fn survivor_bytes() -> usize {
    SURVIVORS.get() * size_of::<Value>()
}

/// Whether enough has been allocated to pay for a collection, which walks all that is kept: this
/// evaluation's own values, and the modules of earlier ones.
fn is_collection_due() -> bool {
    let growth = growth_since_collection();
    let own_bytes = LOW_WATER.get().saturating_sub(BASELINE.get()).max(0) as usize;
    growth > MIN_GROWTH_BYTES.max(own_bytes).max(survivor_bytes())
}

impl Value {
    /// Says that `child` is about to be stored in this value, which may close a cycle.
    ///
    /// An [`Object`](super::Object) that changes must have this called, and implement `children`
    /// and `clear`, or cycles through it are never freed. Assignments `x.f = y` and `x[i] = y` call
    /// it.
    #[inline(always)]
    pub fn will_hold(&self, child: &Value) {
        if child.holds_values() && !self.is_watched() {
            self.start_watching();
        }
    }

    #[inline(never)]
    fn start_watching(&self) {
        self.watch();
        if is_collection_due() {
            collect();
        }
    }
}

/// Frees cycles when it is dropped. A thread and the globals that it made share one.
pub(crate) struct Sweeper {
    sweeps_before: u64,
}

impl Sweeper {
    /// Marks the start of an evaluation.
    pub(crate) fn new() -> Sweeper {
        BASELINE.set(memory::live());
        Sweeper {
            sweeps_before: SWEEPS.get(),
        }
    }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        // A large module that stays loaded must not be walked after each small evaluation. If it
        // may be this evaluation's own, it is garbage now.
        let can_wait = SWEEPS.get() == self.sweeps_before
            && SURVIVORS.get() > FEW_SURVIVORS
            && growth_since_collection() < survivor_bytes();
        if !can_wait {
            SWEEPS.set(SWEEPS.get() + 1);
            collect();
        }
    }
}

/// A value that is watched or shared, together with all that it alone owns.
struct Vertex {
    value: Value,
    /// References from other vertices.
    inner_references: u32,
    /// Where its edges end in `Graph::edges`. They start where those of the vertex before end.
    edges_end: usize,
    /// The references that were followed to find those edges.
    work: usize,
    in_use: bool,
}

#[derive(Default)]
struct Graph {
    vertices: Vec<Vertex>,
    /// The place in `vertices` of each address.
    places: HashMap<u64, usize>,
    /// The vertices that are referred to, grouped by the vertex that refers to them.
    edges: Vec<usize>,
}

impl Graph {
    /// The place of a value among the vertices, which it joins if it is new.
    fn place_of(&mut self, value: &Value) -> usize {
        *self.places.entry(value.words().1).or_insert_with(|| {
            let value = value.clone();
            self.vertices.push(Vertex {
                value,
                inner_references: 0,
                edges_end: 0,
                work: 0,
                in_use: false,
            });
            self.vertices.len() - 1
        })
    }

    /// Finds all that the vertices reach. A shared value among that becomes a vertex in its turn.
    fn find_edges(&mut self) {
        let mut owned = Vec::new();
        let mut at = 0;
        while let Some(vertex) = self.vertices.get(at) {
            let mut work = 0;
            owned.push(vertex.value.clone());

            while let Some(parent) = owned.pop() {
                parent.children(&mut |child| {
                    work += 1;
                    if !child.holds_values() {
                        return;
                    }

                    // A value with one owner lives and dies with it, and so needs no vertex.
                    if child.references() == 1 {
                        owned.push(child.clone());
                    } else {
                        let place = self.place_of(child);
                        self.vertices[place].inner_references += 1;
                        self.edges.push(place);
                    }
                });
            }

            self.vertices[at].edges_end = self.edges.len();
            self.vertices[at].work = work;
            at += 1;
        }
    }

    /// Marks what is referred to from outside the graph, and all that it reaches.
    fn mark_in_use(&mut self) {
        // One reference is the vertex's own.
        let is_root = |vertex: &Vertex| vertex.value.references() - 1 > vertex.inner_references;
        let mut pending: Vec<usize> = (0..self.vertices.len())
            .filter(|&at| is_root(&self.vertices[at]))
            .collect();

        while let Some(at) = pending.pop() {
            if self.vertices[at].in_use {
                continue;
            }
            self.vertices[at].in_use = true;

            let edges_start = match at {
                0 => 0,
                _ => self.vertices[at - 1].edges_end,
            };
            pending.extend(&self.edges[edges_start..self.vertices[at].edges_end]);
        }
    }
}

/// Collects now, and returns how many bytes that freed.
pub(crate) fn free_cycles() -> usize {
    let before = memory::live();
    collect();
    before.abs_diff(memory::live())
}

fn collect() {
    let mut graph = Graph::default();
    for watched in Value::all_watched() {
        graph.place_of(&watched);
    }
    graph.find_edges();
    graph.mark_in_use();

    // Every cycle passes through a watched container, so emptying those lets the counts do
    // the rest.
    let mut survivors = 0;
    for vertex in graph.vertices {
        if vertex.in_use {
            survivors += vertex.work;
        } else if vertex.value.is_watched() {
            vertex.value.clear();
        }
    }

    LOW_WATER.set(memory::live());
    SURVIVORS.set(survivors);
}
