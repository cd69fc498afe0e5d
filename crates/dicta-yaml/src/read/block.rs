//! Block style: mappings and sequences whose extent is their indentation.

use dicta_core::{Diagnostic, Result, Span};

use super::recovery::Resume;
use super::{Indent, Parser, empty_node, mapping_node, sequence_node};
use crate::{Entry, Item, Node};

/// The longest key with no `? `, as YAML's specification has it.
pub(super) const MAX_IMPLICIT_KEY_CHARS: usize = 1024;

/// The block collection that a node stands in.
#[derive(Clone, Copy)]
pub(super) struct Parent {
    pub indent: Indent,
    /// Only under a mapping can a sequence stand level with its parent.
    pub is_mapping: bool,
}

impl Parent {
    pub(super) const ROOT: Self = Parent {
        indent: -1,
        is_mapping: false,
    };
}

/// A mapping's first key, which is read before the mapping is known to be one.
struct FirstKey<'a> {
    /// Where it starts, with its tag or anchor.
    start: usize,
    key: Node<'a>,
}

impl<'a> Parser<'a> {
    /// Reads the node after a `-`, `?`, `:` or `---`.
    ///
    /// It is empty if the next content is not a child of `parent`.
    pub(super) fn block_node(&mut self, parent: Parent) -> Result<Node<'a>> {
        // Properties on a line of their own are the node's; those before a key are the key's.
        let mut above = None;
        loop {
            let after_last = self.at;
            self.skip_to_content(false);
            if !self.at_child_of(parent) {
                return self.attach(empty_node(after_last), above);
            }

            let start = self.at;
            let column = self.column();
            let can_be_key = self.at_block_start;

            if matches!(self.peek(), b'-' | b'?' | b':') && self.is_separation(start + 1) {
                let collection = self.collection_at_indicator(parent)?;
                return self.attach(collection, above);
            }
            if can_be_key && let Some(word) = self.word_key() {
                let key = self.plain_node(word);
                let mapping = self.mapping_after(FirstKey { start, key }, column)?;
                return self.attach(mapping, above);
            }

            let beside = self.properties(false)?;
            if beside.is_some() && self.at_end_of_content() {
                above = self.join(above, beside)?;
                continue;
            }

            let node = match self.peek() {
                b'|' | b'>' => self.block_scalar(parent.indent)?,
                _ => self.inline_node(parent.indent, false)?,
            };
            if can_be_key && self.ends_key(start) {
                let key = self.attach(node, beside)?;
                let mapping = self.mapping_after(FirstKey { start, key }, column)?;
                return self.attach(mapping, above);
            }

            let properties = self.join(above, beside)?;
            return self.attach(node, properties);
        }
    }

    #[inline]
    fn at_child_of(&self, parent: Parent) -> bool {
        let column = self.column();
        // ytt also takes a block scalar that stands level with its key or dash.
        let may_be_level =
            || matches!(self.peek(), b'|' | b'>') || (parent.is_mapping && self.at_indicator(b'-'));

        let fits = column > parent.indent || (column == parent.indent && may_be_level());
        fits && !self.at_document_end()
    }

    /// Reads the sequence or mapping that the next `-` or `?` starts. A `:` can start neither.
    #[inline(always)]
    fn collection_at_indicator(&mut self, parent: Parent) -> Result<Node<'a>> {
        let column = self.column();
        match self.peek() {
            b'-' if self.at_block_start => {
                self.nested(|parser| parser.block_sequence(column == parent.indent))
            }
            b'?' if self.at_block_start => self.nested(|parser| parser.block_mapping(column, None)),
            _ => Err(self.misplaced_indicator()),
        }
    }

    #[inline(always)]
    fn mapping_after(&mut self, first_key: FirstKey<'a>, indent: Indent) -> Result<Node<'a>> {
        self.nested(|parser| parser.block_mapping(indent, Some(first_key)))
    }

    /// Whether the line holds nothing more but perhaps a comment.
    fn at_end_of_content(&self) -> bool {
        self.peek() == b'#' || self.at_line_end()
    }

    /// Whether a `:` is next that makes a key of the node that began at `start`.
    #[inline]
    fn ends_key(&mut self, start: usize) -> bool {
        if self.line_start > start {
            return false;
        }
        self.skip_blanks();
        self.at_indicator(b':') && self.fits_implicit_key(start)
    }

    /// Whether the text from `start` up to here is on one line, and short enough for a key.
    #[inline]
    pub(super) fn fits_implicit_key(&self, start: usize) -> bool {
        // Characters need counting only if there are too many bytes.
        self.line_start <= start
            && (self.at - start <= MAX_IMPLICIT_KEY_CHARS
                || self.text[start..self.at].chars().count() <= MAX_IMPLICIT_KEY_CHARS)
    }

    /// Reads a mapping from its first `?`, or from the `:` after its `first_key`.
    fn block_mapping(
        &mut self,
        indent: Indent,
        mut first_key: Option<FirstKey<'a>>,
    ) -> Result<Node<'a>> {
        let parent = Parent {
            indent,
            is_mapping: true,
        };
        let start = self.line_start + indent as usize;
        let base = self.entries.len();
        let mut end = start;

        loop {
            let key_start = self.at;
            let entry = if let Some(FirstKey { start, key }) = first_key.take() {
                self.finish_entry(start, key, parent)
            } else if let Some(word) = self.word_key() {
                self.finish_entry(word.start as usize, self.plain_node(word), parent)
            } else if self.at_indicator(b'?') {
                self.explicit_entry(parent)
            } else {
                self.implicit_key(indent)
                    .and_then(|key| self.finish_entry(key_start, key, parent))
            };
            match entry {
                Ok(entry) => {
                    end = entry.value.place().end as usize;
                    self.push_entry(entry)?;
                }
                Err(error) => self.recover(error, key_start, Resume::In(parent))?,
            }

            self.skip_to_content(false);
            loop {
                if self.column() < indent || self.at_document_end() {
                    let entries = self.take_entries(base, start)?;
                    return Ok(mapping_node(entries, false, Span::new(start, end)));
                }

                let may_be_key = self.column() == indent
                    && self.at_block_start
                    && !self.at_indicator(b'-')
                    && !self.at_indicator(b':');
                if may_be_key {
                    break;
                }
                let error = self.out_of_line(indent, "the map's next key");
                self.recover(error, self.at, Resume::In(parent))?;
            }
        }
    }

    /// A short cut for nearly all keys: passes a plain one that starts with a letter, to its `:`.
    #[inline(always)]
    fn word_key(&mut self) -> Option<Span> {
        if !self.peek().is_ascii_alphabetic() {
            return None;
        }

        let start = self.at;
        let end = self.plain_line(false);
        if self.peek() == b':' && self.at - start <= MAX_IMPLICIT_KEY_CHARS {
            return Some(Span::new(start, end));
        }
        self.at = start;
        None
    }

    /// Reads a key that has no `? `, up to its `:`.
    fn implicit_key(&mut self, indent: Indent) -> Result<Node<'a>> {
        let start = self.at;
        let properties = self.properties(false)?;
        if properties.is_some() && self.at_end_of_content() {
            return Err(self.not_a_key(Span::new(start, self.at)));
        }

        let key = self.inline_node(indent, false)?;
        if !self.ends_key(start) {
            return Err(self.not_a_key(Span::new(start, key.place().end as usize)));
        }
        self.attach(key, properties)
    }

    /// Reads an entry from the `:` after its key.
    #[inline(always)]
    fn finish_entry(&mut self, start: usize, key: Node<'a>, parent: Parent) -> Result<Entry<'a>> {
        self.at += 1;
        self.at_block_start = false;
        let value_start = self.at;

        // Most values are plain and on the key's line. Nothing else there starts with a letter or
        // a digit.
        let value = if self.peek() == b' ' && self.byte(self.at + 1).is_ascii_alphanumeric() {
            self.at += 1;
            self.plain_scalar(parent.indent, false)
        } else {
            self.block_node(parent)
        };
        let value = value.or_else(|error| self.recover_value(error, value_start, parent))?;

        Ok(Entry {
            start: start as u32,
            key,
            value,
        })
    }

    /// Reads an entry from its `?`. Its value, if it has one, follows a `:` on a later line.
    fn explicit_entry(&mut self, parent: Parent) -> Result<Entry<'a>> {
        self.at += 1;
        let key = self.block_node(parent)?;

        self.skip_to_content(false);
        let value = if self.at_line_of(parent, b':') {
            self.at += 1;
            self.block_node(parent)?
        } else {
            empty_node(key.place().end as usize)
        };

        Ok(Entry {
            start: key.start_with_properties(),
            key,
            value,
        })
    }

    /// Whether `indicator` is next, first on its line and in the column of `collection`.
    #[inline(always)]
    fn at_line_of(&self, collection: Parent, indicator: u8) -> bool {
        self.column() == collection.indent && self.at_block_start && self.at_indicator(indicator)
    }

    /// Reads a sequence from its first `-`.
    fn block_sequence(&mut self, is_level_with_key: bool) -> Result<Node<'a>> {
        let parent = Parent {
            indent: self.column(),
            is_mapping: false,
        };
        let start = self.at;
        let base = self.items.len();

        loop {
            let dash = self.at as u32;
            self.at += 1;
            let value = self
                .block_node(parent)
                .or_else(|error| self.recover_value(error, dash as usize + 1, parent))?;
            let end = value.place().end as usize;
            self.push_item(Item { start: dash, value })?;

            self.skip_to_content(false);
            while !self.at_line_of(parent, b'-') {
                // A sequence that is level with its key also ends at the next key, in its own
                // column.
                let least_column_inside = parent.indent + Indent::from(is_level_with_key);
                if self.column() < least_column_inside || self.at_document_end() {
                    let items = self.take_items(base, start)?;
                    return Ok(sequence_node(items, false, Span::new(start, end)));
                }

                let stray = self.at;
                let error = self.not_an_item(parent.indent, end);
                self.recover(error, stray, Resume::In(parent))?;
            }
        }
    }

    /// Something other than a `-` follows the item that ends at `item_end`.
    #[cold]
    fn not_an_item(&mut self, indent: Indent, item_end: usize) -> Diagnostic {
        let error = self.out_of_line(indent, "the list's next `-`");

        // ytt tries a line among the dashes as a key first, and names the place where that fails.
        let is_among_dashes = self.column() == indent && self.at_block_start;
        if is_among_dashes && self.implicit_key(indent).is_err() && self.line_start > item_end {
            let note = "no `:` followed up to here, so it is not a key either";
            return self.with_note_here(error, note);
        }
        error
    }
}
