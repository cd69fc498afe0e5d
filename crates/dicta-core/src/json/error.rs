//! Why a text is not JSON.

use std::fmt;

use crate::LimitError;

/// The error is boxed, so that a result without one fits in a register.
pub type Result<T> = std::result::Result<T, Box<Error>>;

/// Where the lexer stopped, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    /// The offset in bytes, which is at the start of a character or at the end of the text.
    pub offset: usize,
    /// The character at that offset.
    pub found: Option<char>,
    /// What is wrong there.
    pub problem: Problem,
}

/// What is wrong with a text.
#[derive(Clone, Debug, PartialEq)]
pub enum Problem {
    /// The grammar wants something else here.
    Expected(Expected),
    /// The start of a word that is no number. Only [loose numbers](super::Options::loose_numbers)
    /// give this.
    InvalidNumber(String),
    /// Half of a surrogate pair, if [that is refused](super::Options::refuses_lone_surrogates).
    LoneSurrogate,
    /// A skipped value has more levels than it may.
    TooDeep,
    /// There is no room for a decoded string.
    Limit(LimitError),
}

/// What the grammar wants next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// Any value.
    Value,
    /// `[`
    Array,
    /// `{`
    Object,
    /// A string as a value.
    String,
    /// A string as a key.
    Key,
    /// The `:` after a key.
    Colon,
    /// `,` or `]`
    CommaOrBracket,
    /// `,` or `}`
    CommaOrBrace,
    /// A digit of a number.
    Digit,
    /// The end of a string. What was found is a control character, or the end of the text.
    ClosingQuote,
    /// The letter after a backslash.
    Escape,
    /// The four digits after `\u`.
    HexDigits,
    /// The end of the text.
    End,
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Value => "a value",
            Self::Array => "an array",
            Self::Object => "an object",
            Self::String => "a string",
            Self::Key => "a key in double quotes",
            Self::Colon => "`:`",
            Self::CommaOrBracket => "`,` or `]`",
            Self::CommaOrBrace => "`,` or `}`",
            Self::Digit => "a digit",
            Self::ClosingQuote => "the `\"` that ends the string",
            Self::Escape => "an escape such as `\\n` or `\\\\`",
            Self::HexDigits => "four hexadecimal digits",
            Self::End => "nothing more",
        })
    }
}

/// The message has no position, which each language shows in its own way.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.problem {
            Problem::Expected(wanted) => {
                write!(f, "wanted {wanted}, found ")?;
                match self.found {
                    Some(printable @ ' '..='~') => write!(f, "`{printable}`"),
                    Some(other) => write!(f, "`{}`", other.escape_debug()),
                    None => f.write_str("the end"),
                }
            }
            Problem::InvalidNumber(text) => write!(f, "invalid number: {text}"),
            Problem::LoneSurrogate => f.write_str("this escape is only half of a surrogate pair"),
            Problem::TooDeep => f.write_str("the text is nested too deeply"),
            Problem::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
