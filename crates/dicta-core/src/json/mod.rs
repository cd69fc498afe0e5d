//! JSON text: the one lexer and the one string escaper.
//!
//! A general parser cannot do all that the languages need at once: borrow strings from the input,
//! check but skip what nobody reads, and keep an integer of any size exact. So the [`Lexer`] only
//! finds the parts, and each language builds its own values from them.
//!
//! ```
//! use dicta_core::Meter;
//! use dicta_core::json::{Kind, Lexer, Result};
//!
//! /// Gathers the numbers in a value. A real reader also bounds its depth.
//! fn numbers<'a>(lexer: &mut Lexer<'a, '_>, found: &mut Vec<&'a str>) -> Result<()> {
//!     match lexer.kind() {
//!         Kind::Number => found.push(lexer.number()?.text),
//!         Kind::Array => {
//!             let mut has_item = lexer.open_array()?;
//!             while has_item {
//!                 numbers(lexer, found)?;
//!                 has_item = lexer.next_item()?;
//!             }
//!         }
//!         Kind::Object => {
//!             let mut has_member = lexer.open_object()?;
//!             while has_member {
//!                 lexer.key()?;
//!                 numbers(lexer, found)?;
//!                 has_member = lexer.next_member()?;
//!             }
//!         }
//!         Kind::String | Kind::Word => lexer.skip_value(0)?,
//!     }
//!     Ok(())
//! }
//!
//! let meter = Meter::default();
//! let mut lexer = Lexer::new(r#"{"a": [1, "x", 2.50]}"#, &meter);
//! let mut found = Vec::new();
//! numbers(&mut lexer, &mut found)?;
//! lexer.end()?;
//! assert_eq!(found, ["1", "2.50"]);
//! # Ok::<(), Box<dicta_core::json::Error>>(())
//! ```

mod error;
mod escape;
mod lexer;
mod number;
mod plain;
mod repair;
mod string;

pub use error::{Error, Expected, Problem, Result};
pub use escape::{Escapes, escape, escape_bytes, write_bytes, write_string};
pub use lexer::{Kind, Lexer, Options, Word};
pub use number::Number;
pub use plain::plain_length;
pub use repair::{offset_before_repair, repair_utf8};
