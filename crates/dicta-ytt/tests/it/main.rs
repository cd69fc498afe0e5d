//! Tests of whole renders, from files in memory.

mod analysis;
mod cases;
mod errors;
mod explain;
mod files;
mod hints;
mod keep;
mod libraries;
mod limits;
mod mistakes;
mod output;
mod overlays;
mod page;
mod project;
mod properties;
mod released_ytt;
mod schemas;
mod secrets;
mod step_counts;
mod steps;
mod templates;
mod trace;
mod transcript;
mod validations;
mod values;
