//! Tests of every notation together, so they need all the languages.

#![cfg(all(
    feature = "starlark",
    feature = "tcl",
    feature = "cif",
    feature = "splang"
))]

mod examples;
mod round_trip;
