//! What a term may be.

use super::code::{FunctionId, TermId};
use super::declared::ValueId;
use super::layout::LibraryId;

/// One thing that a value may be. Files go by their number in the workspace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Shape {
    /// Anything at all.
    Unknown,
    /// A part of some library's data values.
    Value(ValueId),
    /// The string literal of a file.
    Text(usize, TermId),
    /// A string that starts with that literal.
    TextAfter(usize, TermId),
    /// An `@ytt:` module.
    Module(&'static str),
    /// A built-in function, by its name in [`signatures`](super::signatures).
    BuiltIn(&'static str),
    /// A function of a file.
    Function(usize, FunctionId),
    /// What `library.get` gives.
    Library(LibraryId),
}

/// All that a value may be. It is empty if nothing but `None` is known to get there.
#[derive(Clone, Debug, Default)]
pub(super) struct Shapes(Vec<Shape>);

impl Shapes {
    /// Adds `shapes`, and tells whether one of them was new.
    pub(super) fn extend(&mut self, shapes: &[Shape]) -> bool {
        let count = self.0.len();
        for shape in shapes {
            if let Err(position) = self.0.binary_search(shape) {
                self.0.insert(position, *shape);
            }
        }
        self.0.len() > count
    }
}

impl std::ops::Deref for Shapes {
    type Target = [Shape];

    fn deref(&self) -> &[Shape] {
        &self.0
    }
}
