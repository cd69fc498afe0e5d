//! A model as the explorer runs it: guards and updates that work on words.
//!
//! The code only notices that something has failed. The evaluator then goes over the same state to
//! say what, and it also does whatever has no code of its own, such as calls, reals and strings.

use std::sync::Arc;

use super::encoding::{Layout, Shape};
use crate::flat::{BinaryOp, Expr, Party};
use crate::types::Type;

/// An expression. That of a container gives the place of its sequence on the machine's heap.
#[derive(Clone)]
pub(crate) enum Node<'m> {
    Word(u32),
    Slot(u32),
    SlotIs(u32, u32),
    Received,
    Algebraic(u32),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Compare(BinaryOp, Box<[Self; 2]>),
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
pub(crate) enum Access {
    Build(Shape),
    Size(Shape),
    Equal,
    Contains(Shape),
    Project(Shape),
    Slice,
    Delete,
    Pop,
    Concatenate,
    /// The second operand wins where both have a key.
    Unite(Shape),
    /// The entries of the first operand whose key the second has, or else those whose key it lacks.
    Filter {
        of: Shape,
        by: Shape,
        keeps_shared: bool,
    },
}

pub(crate) enum Update<'m> {
    Assign(Destination<'m>, Node<'m>),
    If(Vec<(Node<'m>, Vec<Update<'m>>)>),
}

pub(crate) enum Destination<'m> {
    /// `check` is a type that the value may lie outside.
    Place {
        slot: u32,
        path: Vec<Step<'m>>,
        is_container: bool,
        check: Option<&'m Type>,
    },
    /// With whether each field is a container.
    Tuple(Vec<(Destination<'m>, bool)>),
}

/// From a container to a part of it.
pub(crate) struct Step<'m> {
    pub shape: Shape,
    pub index: Node<'m>,
    /// A key type that the index may lie outside.
    pub check: Option<&'m Type>,
}

pub(crate) struct EdgeCode<'m> {
    /// None if it always holds.
    pub guard: Option<Node<'m>>,
    pub updates: Vec<Update<'m>>,
    /// The automaton's slot, and the location to go to.
    pub target: Option<(u32, u32)>,
}

pub(crate) struct OfferCode<'m> {
    pub edge: Arc<EdgeCode<'m>>,
    pub sent: Option<(Node<'m>, &'m Type)>,
}

pub(crate) struct PartyCode<'m> {
    pub slot: u32,
    /// Where each location's offers start. It is empty if it would be far longer than they are.
    pub starts: Vec<u32>,
    pub offers: Vec<OfferCode<'m>>,
    pub source: &'m Party,
}

impl<'m> PartyCode<'m> {
    #[inline]
    pub(crate) fn offers_at(&self, location: u32) -> &[OfferCode<'m>] {
        match self.starts.get(location as usize..location as usize + 2) {
            Some(&[start, end]) => &self.offers[start as usize..end as usize],
            _ => &self.offers[self.source.offers_at(location)],
        }
    }
}

/// The automata of which one must take an edge, or may stay put if it is a monitor.
pub(crate) struct Role<'m> {
    pub parties: Vec<PartyCode<'m>>,
    pub is_monitor: bool,
}

pub(crate) struct EventCode<'m> {
    pub conditions: Vec<Node<'m>>,
    pub roles: Vec<Role<'m>>,
    pub followers: Vec<Follower>,
}

/// An automaton that needs no role in an event, because it has at most one edge for it in each
/// location, without guard or update. Its [`Blocker`] has said whether the event may happen.
pub(crate) struct Follower {
    pub slot: u32,
    /// The word of a packed state that holds its location.
    pub word: u32,
    /// For each location, the bits of that word that the event flips.
    pub flips: Vec<u32>,
}

/// The events that an automaton's locations have no edge for, as bits.
pub(crate) struct Blocker {
    pub slot: u32,
    /// Which 64 events it is about.
    pub word: u32,
    pub by_location: Vec<u64>,
}

pub(crate) struct Program<'m> {
    pub layout: Layout,
    /// The sequences of the literals, with which every heap starts.
    pub constants: Vec<u32>,
    pub algebraics: Vec<Node<'m>>,
    pub events: Vec<EventCode<'m>>,
    /// A bit for each event that can happen at all.
    pub possible: Vec<u64>,
    pub blockers: Vec<Blocker>,
    pub invariants: Vec<Node<'m>>,
    /// For each slot, the invariants that read it.
    pub watchers: Vec<Vec<u32>>,
    pub goal: Option<Node<'m>>,
}
