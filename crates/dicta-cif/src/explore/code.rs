//! A model as the explorer runs it: guards and updates that work on words.
//!
//! The code only notices that something has failed. The evaluator then goes over the same state to
//! say what, and it also does whatever has no code of its own, such as calls, reals and strings.

use std::sync::Arc;

use super::encoding::ContainerKind;
use super::layout::Layout;
use crate::flat::{BinaryOp, Expr, Party};
use crate::types::Type;

/// The word of `true`. That of `false` is zero.
pub(super) const TRUE: u32 = 1;

/// Sets of events are masks of so many bits.
pub(super) const EVENTS_PER_MASK: usize = u64::BITS as usize;

/// An expression. That of a container gives the place of its sequence on the machine's heap.
#[derive(Clone)]
pub(super) enum WordExpr<'m> {
    /// A constant.
    Word(u32),
    Slot(u32),
    /// Whether a slot holds this word; most guards are no more than that.
    SlotIs(u32, u32),
    /// The value of `?`.
    Received,
    /// The index of its code in the program.
    Algebraic(u32),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Compare(BinaryOp, Box<[Self; 2]>),
    /// A first integer, and the operations to apply to it from the left.
    Arithmetic(Box<Self>, Vec<(BinaryOp, Self)>),
    Abs(Box<Self>),
    /// The first operand if it compares so to the second, and else the second.
    Extreme(BinaryOp, Box<[Self; 2]>),
    /// A value; keys and results in turn; and then the result otherwise.
    Select(Vec<Self>),
    /// From the id of a sequence to its place on the heap.
    Load(Box<Self>),
    /// From the place of a sequence to its id.
    Store(Box<Self>),
    Container(Access, Vec<Self>),
    /// Left to the evaluator, with the slots that it reads and the type of its `?`.
    Evaluated(&'m Expr, Vec<u32>, Option<&'m Type>),
}

/// What to do with containers. Parts go in and come out stored.
#[derive(Clone, Copy)]
pub(super) enum Access {
    Build(ContainerKind),
    Size(ContainerKind),
    Equal,
    Contains(ContainerKind),
    Project(ContainerKind),
    Slice,
    Delete,
    Pop,
    Concatenate,
    /// The second operand wins where both have a key.
    Unite(ContainerKind),
    /// The entries of the first operand whose key the second has, or else those whose key it lacks.
    Filter {
        of: ContainerKind,
        by: ContainerKind,
        keeps_shared: bool,
    },
}

/// An update of an edge.
pub(super) enum Update<'m> {
    Assign(Destination<'m>, WordExpr<'m>),
    /// Runs the first block whose guard holds.
    If(Vec<(WordExpr<'m>, Vec<Update<'m>>)>),
}

/// What an assignment assigns to.
pub(super) enum Destination<'m> {
    /// `check` is a type that the value may lie outside.
    Place {
        slot: u32,
        path: Vec<PathStep<'m>>,
        is_container: bool,
        check: Option<&'m Type>,
    },
    /// One for each field of the value.
    Tuple(Vec<Destination<'m>>),
}

impl Destination<'_> {
    /// Whether what it takes is a container.
    pub(super) fn takes_container(&self) -> bool {
        match self {
            Self::Place { is_container, .. } => *is_container,
            Self::Tuple(_) => true,
        }
    }
}

/// From a container to a part of it.
pub(super) struct PathStep<'m> {
    pub(crate) kind: ContainerKind,
    pub(crate) index: WordExpr<'m>,
    /// A key type that the index may lie outside.
    pub(crate) check: Option<&'m Type>,
}

pub(super) struct EdgeCode<'m> {
    /// None if it always holds.
    pub(crate) guard: Option<WordExpr<'m>>,
    pub(crate) updates: Vec<Update<'m>>,
    /// The automaton's slot, and the location to go to.
    pub(crate) target: Option<(u32, u32)>,
}

/// An edge, for one of its events.
pub(super) struct OfferCode<'m> {
    pub(crate) edge: Arc<EdgeCode<'m>>,
    pub(crate) sent: Option<(WordExpr<'m>, &'m Type)>,
}

/// An automaton's part in an event.
pub(super) struct PartyCode<'m> {
    pub(crate) slot: u32,
    /// Where each location's offers start. It is empty if it would be far longer than they are.
    pub(crate) starts: Vec<u32>,
    pub(crate) offers: Vec<OfferCode<'m>>,
    /// It is searched where there is no table.
    pub(crate) source: &'m Party,
}

impl<'m> PartyCode<'m> {
    #[inline]
    pub(super) fn offers_at(&self, location: u32) -> &[OfferCode<'m>] {
        match self.starts.get(location as usize..location as usize + 2) {
            Some(&[start, end]) => &self.offers[start as usize..end as usize],
            _ => &self.offers[self.source.offers_at(location)],
        }
    }
}

/// The automata of which one must take an edge, or may stay put if it is a monitor.
pub(super) struct Role<'m> {
    pub(crate) parties: Vec<PartyCode<'m>>,
    pub(crate) is_monitor: bool,
}

/// What it takes for an event to happen, and what it does.
pub(super) struct EventCode<'m> {
    pub(crate) conditions: Vec<WordExpr<'m>>,
    pub(crate) roles: Vec<Role<'m>>,
    pub(crate) followers: Vec<Follower>,
}

/// An automaton that needs no role in an event, because it has at most one edge for it in each
/// location, without guard or update. Its [`Blocker`] has said whether the event may happen.
pub(super) struct Follower {
    pub(crate) slot: u32,
    /// The word of a packed state that holds its location.
    pub(crate) word: u32,
    /// For each location, the bits of that word that the event flips.
    pub(crate) flips: Vec<u32>,
}

/// The events that an automaton's locations have no edge for, as bits.
pub(super) struct Blocker {
    pub(crate) slot: u32,
    /// Which mask of events it is about.
    pub(crate) mask: u32,
    pub(crate) by_location: Vec<u64>,
}

/// All the code of a model. The threads share it.
pub(super) struct Program<'m> {
    pub(crate) layout: Layout,
    /// The sequences of the literals, with which every heap starts.
    pub(crate) constants: Vec<u32>,
    pub(crate) algebraics: Vec<WordExpr<'m>>,
    pub(crate) events: Vec<EventCode<'m>>,
    /// A bit for each event that can happen at all.
    pub(crate) possible: Vec<u64>,
    pub(crate) blockers: Vec<Blocker>,
    pub(crate) invariants: Vec<WordExpr<'m>>,
    /// For each slot, the invariants that read it.
    pub(crate) watchers: Vec<Vec<u32>>,
    pub(crate) goal: Option<WordExpr<'m>>,
}
