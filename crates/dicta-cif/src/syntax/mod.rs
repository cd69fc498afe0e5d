//! From text to a syntax tree.

pub(crate) mod ast;
mod behaviour;
mod components;
mod declarations;
mod expressions;
mod io;
mod lexer;
mod parser;
mod token;

pub(crate) use lexer::escape_name;
pub(crate) use parser::{parse_expression, parse_file};
