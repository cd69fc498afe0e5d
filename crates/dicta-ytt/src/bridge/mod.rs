//! Between the tree and Starlark's values.

mod convert;
mod fragment;
mod record;

pub(crate) use convert::{to_item, to_item_or_documents, to_node, to_plain_value, to_value};
pub(crate) use fragment::{Fragment, Spliced};
pub(crate) use record::{Record, plain_copy};
