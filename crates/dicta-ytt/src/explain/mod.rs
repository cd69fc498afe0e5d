//! `--explain`: why a field has the value that it has.

mod history;
mod query;
mod report;

pub(crate) use history::{Recorder, inherit_origins};
pub(crate) use query::Query;
pub(crate) use report::report;
