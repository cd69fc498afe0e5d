//! Tests of what the languages share.

mod data;
mod dict;
mod json;
mod limits;
mod number;
mod parallel;
mod reports;
mod text;
