//! The YAML tree that templates build, overlays edit and writers print.
//!
//! Collections are copied on write, so a subtree without code is one constant however often it is
//! used. The exception is a fragment: ytt lets every use of one see an overlay's edit, so it stands
//! in the tree as a [`Shared`] cell.

mod index;
mod item;
mod lineage;
mod list;
mod node;
mod notes;
mod text;
mod walk;

pub(crate) use index::{Index, Lookup, Path};
pub(crate) use item::{AnnotationsId, Item, Origin};
pub(crate) use lineage::{Lineage, Link};
pub(crate) use list::List;
pub(crate) use node::{Map, Node, Shared};
pub use notes::Action;
pub(crate) use notes::{Comments, Event, Notes, Spelling};
pub(crate) use text::Text;
