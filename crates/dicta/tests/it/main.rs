//! Tests of the public API, used as an embedder uses it.

#![cfg(all(
    feature = "ytt",
    feature = "starlark",
    feature = "tcl",
    feature = "splang",
    feature = "cif"
))]

mod cif;
#[cfg(feature = "convert")]
mod convert;
#[cfg(feature = "convert")]
mod front_door;
mod host;
mod load;
mod memory;
mod objects;
// It stands for a program that we cannot edit, so no lint may ask for a change to it.
#[allow(clippy::all)]
mod released_0_1;
mod serde_edges;
mod serde_types;
mod splang;
mod starlark;
mod tcl;
mod threads;
mod ytt;
