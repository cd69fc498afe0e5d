//! `--explain`: why a field has the value that it has.

mod history;
mod query;
mod report;

pub use history::{Recorder, inherit_origins};
pub use query::Query;
pub use report::report;
