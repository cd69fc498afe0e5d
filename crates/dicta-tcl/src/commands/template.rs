//! Reading the templates of `format` and `scan`, whose conversions start alike.

use crate::exception::error;
use crate::{Exception, Result};

/// The part of a template that is still to be read.
pub(super) struct Template<'a> {
    pub rest: &'a str,
    /// Whether conversions name their argument, as `%2$s` does. Either all do, or none.
    is_positional: Option<bool>,
}

/// How many bits of an integer count.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum IntSize {
    /// 16, for `h`.
    Short,
    /// 64, for `l` or no letter.
    #[default]
    Word,
    /// All, for `ll`.
    Unlimited,
}

pub(super) fn bad_template(kind: &str, message: impl Into<String>) -> Exception {
    error(&format!("TCL FORMAT {kind}"), message)
}

pub(super) fn position_out_of_range() -> Exception {
    bad_template("INDEXRANGE", "\"%n$\" argument index out of range")
}

impl<'a> Template<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            is_positional: None,
        }
    }

    /// Passes `wanted` if it comes next, and tells whether it did.
    pub(super) fn eat(&mut self, wanted: char) -> bool {
        let Some(rest) = self.rest.strip_prefix(wanted) else {
            return false;
        };
        self.rest = rest;
        true
    }

    pub(super) fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    /// Reads some digits. A number that overflows is as good as the largest.
    pub(super) fn count(&mut self) -> Option<usize> {
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        if length == 0 {
            return None;
        }
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        Some(digits.parse().unwrap_or(usize::MAX))
    }

    /// Reads `2$`, and gives the index of the argument.
    pub(super) fn position(&mut self) -> Result<Option<usize>> {
        let start = self.rest;
        let mut position = self.count();
        if position.is_none() || !self.eat('$') {
            // Any digits were a width.
            self.rest = start;
            position = None;
        }

        let is_positional = *self.is_positional.get_or_insert(position.is_some());
        if is_positional != position.is_some() {
            let message = "cannot mix \"%\" and \"%n$\" conversion specifiers";
            return Err(bad_template("MIXEDSPECTYPES", message));
        }

        match position {
            Some(0) => Err(position_out_of_range()),
            Some(position) => Ok(Some(position - 1)),
            None => Ok(None),
        }
    }

    pub(super) fn size(&mut self) -> IntSize {
        let is_short = self.eat('h');
        let is_unlimited = self.eat('l') && self.eat('l');
        if is_short {
            IntSize::Short
        } else if is_unlimited {
            IntSize::Unlimited
        } else {
            IntSize::Word
        }
    }
}
