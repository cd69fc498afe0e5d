//! Tests of the engine. Those of the language itself are written in it, under `tests/scripts`
//! and `tests/transcripts`.

mod data;
mod errors;
mod harness;
mod host;
mod limits;
mod properties;
mod recovery;
mod scripts;
mod sharing;
mod steps;
mod templates;
mod transcripts;
