//! Tests of SP-Lang through the crate's public interface.

mod cases;
mod checking;
mod costs;
mod dictionaries;
mod embedding;
mod expressions;
mod json;
mod limits;
mod notation;
mod numbers;
mod parsers;
mod support;
mod times;
