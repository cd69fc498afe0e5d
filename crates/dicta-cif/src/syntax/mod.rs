//! From text to a syntax tree.

pub mod ast;
mod behaviour;
mod declarations;
mod expressions;
mod io;
mod lexer;
mod parser;

pub use lexer::escape_name;
pub use parser::{parse_expression, parse_file};
