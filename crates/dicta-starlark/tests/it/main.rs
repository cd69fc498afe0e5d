//! Tests of the engine. Those of the language itself are written in it, under `tests/scripts`.

mod errors;
mod harness;
mod host;
mod limits;
mod properties;
mod scripts;
mod sharing;
mod templates;
