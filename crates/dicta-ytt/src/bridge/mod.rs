//! Between the tree and Starlark's values.

mod convert;
mod fragment;
mod record;

pub use convert::{to_item, to_item_or_documents, to_node, to_plain_value, to_value};
pub use fragment::{Fragment, Spliced};
pub use record::{Record, plain_copy};
