//! The lexer's position, and the structure of a text. Strings and numbers have their own files.

use std::borrow::Cow;

use super::{Error, Expected, Problem, Result};
use crate::Meter;
use crate::stack::MAX_NESTING;

/// Where a language departs from the default, which is RFC 8259.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Reads numbers as Starlark does: `1.` and `1.e3` are floats, and a malformed number is
    /// reported as a whole, from its start.
    pub loose_numbers: bool,
    /// Makes half of a surrogate pair an error. By default it is U+FFFD, since a logger that cuts
    /// a text short can leave one.
    pub refuses_lone_surrogates: bool,
}

/// What the next value must be, going by its first byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Read it with [`Lexer::string`].
    String,
    /// Read it with [`Lexer::number`].
    Number,
    /// Start it with [`Lexer::open_array`].
    Array,
    /// Start it with [`Lexer::open_object`].
    Object,
    /// Read it with [`Lexer::word`], which also reports what is no value at all.
    Word,
}

/// A value that is spelled as a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
}

/// Reads the parts of a JSON text, in the order that its caller asks for them.
///
/// It never recurses, and allocates only for a string with escapes, which it checks with the meter.
/// Counting steps and bounding the depth are up to the caller. For text that may not be UTF-8, see
/// [`repair_utf8`](super::repair_utf8).
pub struct Lexer<'a, 'm> {
    pub(super) text: &'a str,
    /// The offset of the next byte, which always starts a character.
    pub(super) at: usize,
    pub(super) options: Options,
    pub(super) meter: &'m Meter,
}

impl<'a, 'm> Lexer<'a, 'm> {
    /// A lexer at the start of `text`.
    #[inline]
    pub fn new(text: &'a str, meter: &'m Meter) -> Self {
        Self {
            text,
            at: 0,
            options: Options::default(),
            meter,
        }
    }

    /// Sets the dialect.
    #[inline]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// How many bytes have been read. After [`kind`](Self::kind), that is where the value starts.
    #[inline]
    pub fn offset(&self) -> usize {
        self.at
    }

    /// Passes white space, and tells what kind of value comes next.
    #[inline(always)]
    pub fn kind(&mut self) -> Kind {
        match self.peek() {
            Some(b'"') => Kind::String,
            Some(b'-' | b'0'..=b'9') => Kind::Number,
            Some(b'[') => Kind::Array,
            Some(b'{') => Kind::Object,
            _ => Kind::Word,
        }
    }

    /// Reads `null`, `true` or `false`.
    #[inline]
    pub fn word(&mut self) -> Result<Word> {
        let (spelling, word) = match self.peek() {
            Some(b't') => ("true", Word::Bool(true)),
            Some(b'f') => ("false", Word::Bool(false)),
            _ => ("null", Word::Null),
        };
        if !self.rest().starts_with(spelling.as_bytes()) {
            return Err(self.expected(Expected::Value));
        }
        self.at += spelling.len();
        Ok(word)
    }

    /// Reads `[`, and tells whether an item follows. If none does, it has also read the `]`.
    #[inline(always)]
    pub fn open_array(&mut self) -> Result<bool> {
        self.punctuation(b'[', Expected::Array)?;
        Ok(!self.take_punctuation(b']'))
    }

    /// Reads the `,` or `]` after an item, and tells whether another item follows.
    #[inline(always)]
    pub fn next_item(&mut self) -> Result<bool> {
        self.comma_or(b']', Expected::CommaOrBracket)
    }

    /// Reads `{`, and tells whether a member follows. If none does, it has also read the `}`.
    #[inline(always)]
    pub fn open_object(&mut self) -> Result<bool> {
        self.punctuation(b'{', Expected::Object)?;
        Ok(!self.take_punctuation(b'}'))
    }

    /// Reads a member's key, and the `:` after it.
    #[inline(always)]
    pub fn key(&mut self) -> Result<Cow<'a, str>> {
        self.punctuation(b'"', Expected::Key)?;
        let key = self.rest_of_string()?;
        self.punctuation(b':', Expected::Colon)?;
        Ok(key)
    }

    /// Reads the `,` or `}` after a member's value, and tells whether another member follows.
    #[inline(always)]
    pub fn next_member(&mut self) -> Result<bool> {
        self.comma_or(b'}', Expected::CommaOrBrace)
    }

    /// Checks the next value, and builds nothing. It may have `max_depth` levels of brackets, and
    /// never more than [`MAX_NESTING`].
    #[inline(always)]
    pub fn skip_value(&mut self, max_depth: usize) -> Result<()> {
        match self.kind() {
            Kind::String => self.skip_string(Expected::String),
            Kind::Number => self.skip_number(),
            Kind::Word => self.word().map(|_| ()),
            Kind::Array | Kind::Object => self.skip_container(max_depth.min(MAX_NESTING)),
        }
    }

    /// Passes white space, and tells whether that was all. A stream of values goes on until then.
    #[inline]
    pub fn is_at_end(&mut self) -> bool {
        self.peek().is_none()
    }

    /// Checks that only white space is left.
    #[inline]
    pub fn end(&mut self) -> Result<()> {
        if self.is_at_end() {
            Ok(())
        } else {
            Err(self.expected(Expected::End))
        }
    }

    /// Passes white space, and gives the byte after it without reading that.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.byte()? {
                // Most JSON has no white space, and this arm settles it with one comparison.
                byte @ b'!'.. => return Some(byte),
                b' ' | b'\t' | b'\n' | b'\r' => self.at += 1,
                control => return Some(control),
            }
        }
    }

    #[inline(never)]
    fn skip_container(&mut self, max_depth: usize) -> Result<()> {
        let mut open = OpenBrackets::default();
        loop {
            // Go into a container, or past a whole value.
            let mut has_more = false;
            match self.kind() {
                Kind::String => self.skip_string(Expected::String)?,
                Kind::Number => self.skip_number()?,
                Kind::Word => _ = self.word()?,
                Kind::Array | Kind::Object if open.depth == max_depth => {
                    return Err(self.error(Problem::TooDeep));
                }
                kind @ (Kind::Array | Kind::Object) => {
                    let is_object = kind == Kind::Object;
                    has_more = if is_object {
                        self.open_object()?
                    } else {
                        self.open_array()?
                    };
                    if has_more {
                        open.push(is_object);
                    }
                }
            }

            // Come out of each container that ends here.
            while !has_more {
                if open.depth == 0 {
                    return Ok(());
                }
                has_more = if open.innermost_is_object() {
                    self.next_member()?
                } else {
                    self.next_item()?
                };
                if !has_more {
                    open.depth -= 1;
                }
            }

            if open.innermost_is_object() {
                self.skip_string(Expected::Key)?;
                self.punctuation(b':', Expected::Colon)?;
            }
        }
    }

    #[inline(always)]
    fn comma_or(&mut self, close: u8, expected: Expected) -> Result<bool> {
        let has_more = match self.peek() {
            Some(b',') => true,
            Some(byte) if byte == close => false,
            _ => return Err(self.expected(expected)),
        };
        self.at += 1;
        Ok(has_more)
    }

    /// Reads `byte`, which must come next after any white space.
    #[inline(always)]
    pub(super) fn punctuation(&mut self, byte: u8, expected: Expected) -> Result<()> {
        if self.take_punctuation(byte) {
            Ok(())
        } else {
            Err(self.expected(expected))
        }
    }

    #[inline(always)]
    fn take_punctuation(&mut self, byte: u8) -> bool {
        if self.byte() != Some(byte) && self.peek() != Some(byte) {
            return false;
        }
        self.at += 1;
        true
    }

    /// Reads `byte` if it is the very next one.
    #[inline(always)]
    pub(super) fn take(&mut self, byte: u8) -> bool {
        let found = self.byte() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline(always)]
    pub(super) fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[cold]
    pub(super) fn expected(&self, expected: Expected) -> Box<Error> {
        self.error(Problem::Expected(expected))
    }

    #[cold]
    pub(super) fn error(&self, problem: Problem) -> Box<Error> {
        Box::new(Error {
            offset: self.at,
            found: self.text[self.at..].chars().next(),
            problem,
        })
    }
}

/// A stack with one bit for each open container, so that skipping needs no heap.
#[derive(Default)]
struct OpenBrackets {
    is_object: [u64; MAX_NESTING.div_ceil(64)],
    depth: usize,
}

impl OpenBrackets {
    fn push(&mut self, is_object: bool) {
        let word = &mut self.is_object[self.depth / 64];
        let bit = 1 << (self.depth % 64);
        *word = if is_object { *word | bit } else { *word & !bit };
        self.depth += 1;
    }

    fn innermost_is_object(&self) -> bool {
        let level = self.depth - 1;
        self.is_object[level / 64] & (1 << (level % 64)) != 0
    }
}
