//! Explaining why a field has the value that it has.
//!
//! While a render runs, a [`Recorder`] writes each change into the notes of the item that it
//! touches. At the end, a [`Query`] finds items in the output, and [`report()`] prints their notes.

mod history;
mod query;
mod report;

pub(crate) use history::{Recorder, history_of, inherit_origins, removed_from};
pub(crate) use query::Query;
pub(crate) use report::report;
