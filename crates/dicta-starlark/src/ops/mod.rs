//! The operators of the language, as methods of [`Thread`](crate::Thread).

mod attr;
mod binary;
mod compare;
mod elements;
pub(crate) mod float_text;
pub(crate) mod format;
mod index;
pub(crate) mod number;
mod print;
pub(crate) mod sort;
pub(crate) mod text;

pub(crate) use attr::{Member, MethodName};
pub use compare::Comparison;
pub use index::Slice;
pub use print::Printer;
