//! Splitting the text of a list into its items.

use std::ops::Range;

use super::{List, TextBuilder, Value};
use crate::exception::error;
use crate::syntax::unescape;
use crate::unicode::is_blank;
use crate::{Exception, Result};

/// The most that a message quotes of what wrongly follows an item.
const MAX_JUNK_CHARS: usize = 20;

/// Reads items one by one. The compiler uses it too, to find the bodies of a `switch` in a file.
pub(crate) struct ListReader<'a> {
    text: &'a str,
    /// Where the next item starts; after an error, where the faulty one does.
    pub at: usize,
    /// "list" or "dict", for messages.
    noun: &'static str,
}

/// An item as it is written, without its braces or quotes.
pub(crate) struct Item {
    pub range: Range<usize>,
    /// Whether it has backslash sequences to replace.
    pub is_escaped: bool,
}

impl<'a> ListReader<'a> {
    pub(crate) fn new(text: &'a str, noun: &'static str) -> Self {
        Self { text, at: 0, noun }
    }

    pub(crate) fn read_all(&mut self) -> Result<List> {
        let mut list = List::default();
        while let Some(item) = self.next_item()? {
            list.push(self.value(&item)?)?;
        }
        Ok(list)
    }

    #[inline]
    pub(crate) fn value(&self, item: &Item) -> Result {
        let mut rest = &self.text[item.range.clone()];
        if !item.is_escaped {
            return Ok(Value::word(rest));
        }

        let mut plain = TextBuilder::default();
        while let Some(backslash) = rest.find('\\') {
            let (character, length) = unescape(&rest[backslash..]);
            plain.push(&rest[..backslash])?;
            plain.push_char(character)?;
            rest = &rest[backslash + length..];
        }
        plain.push(rest)?;
        Ok(plain.finish())
    }

    #[inline]
    pub(crate) fn next_item(&mut self) -> Result<Option<Item>> {
        let bytes = self.text.as_bytes();
        while bytes.get(self.at).is_some_and(|&byte| is_blank(byte)) {
            self.at += 1;
        }

        let (item, enclosure) = match bytes.get(self.at) {
            None => return Ok(None),
            Some(b'{') => (self.braced()?, "braces"),
            Some(b'"') => (self.quoted()?, "quotes"),
            Some(_) => {
                let item = self.until(self.at, is_blank);
                self.at = item.range.end;
                return Ok(Some(item));
            }
        };

        let after = item.range.end + 1;
        if bytes.get(after).is_some_and(|&byte| !is_blank(byte)) {
            return Err(self.junk_after(enclosure, &self.text[after..]));
        }
        self.at = after;
        Ok(Some(item))
    }

    fn quoted(&self) -> Result<Item> {
        let item = self.until(self.at + 1, |byte| byte == b'"');
        if item.range.end == self.text.len() {
            return Err(self.fault("QUOTE", format!("unmatched open quote in {}", self.noun)));
        }
        Ok(item)
    }

    #[cold]
    fn junk_after(&self, enclosure: &str, rest: &str) -> Exception {
        let word = rest.chars().take_while(|c| !c.is_whitespace());
        let junk: String = word.take(MAX_JUNK_CHARS).collect();
        let noun = self.noun;
        let message =
            format!("{noun} element in {enclosure} followed by \"{junk}\" instead of space");
        self.fault("JUNK", message)
    }

    fn braced(&self) -> Result<Item> {
        match crate::syntax::closing_brace(self.text, self.at) {
            Some(end) => Ok(Item {
                range: self.at + 1..end,
                is_escaped: false,
            }),
            None => Err(self.fault("BRACE", format!("unmatched open brace in {}", self.noun))),
        }
    }

    /// The item from `start` up to the first byte that `ends` it and is not escaped.
    #[inline]
    fn until(&self, start: usize, ends: impl Fn(u8) -> bool) -> Item {
        let mut end = start;
        let mut is_escaped = false;
        while let Some(&byte) = self.text.as_bytes().get(end)
            && !ends(byte)
        {
            if byte == b'\\' {
                let (_, length) = unescape(&self.text[end..]);
                is_escaped = true;
                end += length;
            } else {
                end += 1;
            }
        }

        Item {
            range: start..end,
            is_escaped,
        }
    }

    fn fault(&self, kind: &str, message: String) -> Exception {
        let form = if self.noun == "list" {
            "LIST"
        } else {
            "DICTIONARY"
        };
        error(&format!("TCL VALUE {form} {kind}"), message)
    }
}
