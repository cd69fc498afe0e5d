//! Block style: mappings and sequences whose extent is their indentation.

use dicta_core::Span;

use super::{Indent, Parser, Result, empty_node};
use crate::{Entry, Item, Kind, Mapping, Node, Sequence};

/// The most characters that a key with no `? ` can have.
const MAX_IMPLICIT_KEY: usize = 1024;

/// The block collection that a node stands in.
#[derive(Clone, Copy)]
pub(super) struct Parent {
    indent: Indent,
    /// Only under a mapping can a sequence stand level with its parent.
    is_mapping: bool,
}

impl Parent {
    pub(crate) const ROOT: Self = Parent {
        indent: -1,
        is_mapping: false,
    };
}

impl<'a> Parser<'a> {
    /// Reads the node after a `-`, `?`, `:` or `---`. It is empty if the next content is not `parent`'s child.
    pub(super) fn block_node(&mut self, parent: Parent) -> Result<Node<'a>> {
        // Properties on a line of their own are the node's; those before a key are the key's.
        let mut above = None;
        loop {
            let after_last = self.at;
            self.skip_to_content(false);
            if !self.at_child_of(parent) {
                return self.attach(empty_node(after_last), above);
            }
            let (start, column, can_be_key) = (self.at, self.column(), self.at_block_start);
            if matches!(self.peek(), b'-' | b'?' | b':') && self.is_separation(start + 1) {
                let node = match self.peek() {
                    b'-' if can_be_key => {
                        self.nested(|parser| parser.block_sequence(column == parent.indent))?
                    }
                    b'?' if can_be_key => {
                        self.nested(|parser| parser.block_mapping(column, None))?
                    }
                    _ => return Err(self.misplaced_indicator()),
                };
                return self.attach(node, above);
            }
            if can_be_key && let Some(key) = self.word_key() {
                let first_key = Some((start, self.plain_node(key)));
                let node = self.nested(|parser| parser.block_mapping(column, first_key))?;
                return self.attach(node, above);
            }
            let beside = self.properties(false)?;
            if beside.is_some() && (self.peek() == b'#' || self.at_line_end()) {
                above = self.join(above, beside)?;
                continue;
            }
            let node = match self.peek() {
                b'|' | b'>' => self.block_scalar(parent.indent)?,
                _ => self.inline_node(parent.indent, false)?,
            };
            if can_be_key && self.ends_key(start) {
                let key = self.attach(node, beside)?;
                let node =
                    self.nested(|parser| parser.block_mapping(column, Some((start, key))))?;
                return self.attach(node, above);
            }
            let properties = self.join(above, beside)?;
            return self.attach(node, properties);
        }
    }

    #[inline]
    fn at_child_of(&self, parent: Parent) -> bool {
        let column = self.column();
        let fits = column > parent.indent
            || (column == parent.indent
                && (matches!(self.peek(), b'|' | b'>')
                    || (parent.is_mapping && self.at_indicator(b'-'))));
        fits && !self.at_document_end()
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
        self.line_start <= start
            && (self.at - start <= MAX_IMPLICIT_KEY
                || self.text[start..self.at].chars().count() <= MAX_IMPLICIT_KEY)
    }

    /// Reads a mapping from its first `?`, or from the `:` after its `first_key`.
    fn block_mapping(
        &mut self,
        indent: Indent,
        mut first_key: Option<(usize, Node<'a>)>,
    ) -> Result<Node<'a>> {
        let parent = Parent {
            indent,
            is_mapping: true,
        };
        let (start, base) = (self.line_start + indent as usize, self.entries.len());
        loop {
            let entry = match first_key.take() {
                Some((start, key)) => self.finish_entry(start, key, parent)?,
                None if let Some(key) = self.word_key() => {
                    self.finish_entry(key.start as usize, self.plain_node(key), parent)?
                }
                None if self.at_indicator(b'?') => self.explicit_entry(parent)?,
                None => {
                    let start = self.at;
                    let key = self.implicit_key(indent)?;
                    self.finish_entry(start, key, parent)?
                }
            };
            let end = entry.value.place().end as usize;
            self.push_entry(entry)?;
            self.skip_to_content(false);
            if self.column() < indent || self.at_document_end() {
                let entries = self.take_entries(base, start)?;
                let kind = Kind::Mapping(Mapping {
                    entries,
                    flow: false,
                });
                return Ok(Node {
                    kind,
                    span: Span::new(start, end),
                    properties: None,
                });
            }
            if self.column() > indent
                || !self.at_block_start
                || self.at_indicator(b'-')
                || self.at_indicator(b':')
            {
                return Err(self.out_of_line(indent, "the map's next key"));
            }
        }
    }

    /// A short cut for nearly all keys: passes a plain one that starts with a letter, up to its `:`.
    #[inline(always)]
    fn word_key(&mut self) -> Option<Span> {
        let start = self.at;
        if self.peek().is_ascii_alphabetic() {
            let end = self.plain_line(false);
            if self.peek() == b':' && self.at - start <= MAX_IMPLICIT_KEY {
                return Some(Span::new(start, end));
            }
            self.at = start;
        }
        None
    }

    fn implicit_key(&mut self, indent: Indent) -> Result<Node<'a>> {
        let start = self.at;
        let properties = self.properties(false)?;
        if properties.is_some() && (self.peek() == b'#' || self.at_line_end()) {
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
        // Most values are plain and on the key's line, where nothing else can start with a letter or digit.
        let value = if self.peek() == b' ' && self.byte(self.at + 1).is_ascii_alphanumeric() {
            self.at += 1;
            self.plain_scalar(parent.indent, false)?
        } else {
            self.block_node(parent)?
        };
        Ok(Entry {
            start: start as u32,
            key,
            value,
        })
    }

    fn explicit_entry(&mut self, parent: Parent) -> Result<Entry<'a>> {
        self.at += 1;
        let key = self.block_node(parent)?;
        self.skip_to_content(false);
        let value =
            if self.at_block_start && self.column() == parent.indent && self.at_indicator(b':') {
                self.at += 1;
                self.block_node(parent)?
            } else {
                empty_node(key.place().end as usize)
            };
        Ok(Entry {
            start: start_of(&key),
            key,
            value,
        })
    }

    /// Reads a sequence from its first `-`. One that is `level` with its key ends at the next key.
    fn block_sequence(&mut self, level: bool) -> Result<Node<'a>> {
        let parent = Parent {
            indent: self.column(),
            is_mapping: false,
        };
        let (start, base) = (self.at, self.items.len());
        loop {
            let dash = self.at as u32;
            self.at += 1;
            let value = self.block_node(parent)?;
            let end = value.place().end as usize;
            self.push_item(Item { start: dash, value })?;
            self.skip_to_content(false);
            if self.column() == parent.indent && self.at_block_start && self.at_indicator(b'-') {
                continue;
            }
            if self.column() < parent.indent + Indent::from(level) || self.at_document_end() {
                let kind = Kind::Sequence(Sequence {
                    items: self.take_items(base, start)?,
                    flow: false,
                });
                return Ok(Node {
                    kind,
                    span: Span::new(start, end),
                    properties: None,
                });
            }
            let error = self.out_of_line(parent.indent, "the list's next `-`");
            let among_dashes = self.column() == parent.indent && self.at_block_start;
            // ytt tries such a line as a key first, and names the place where that fails.
            if among_dashes && self.implicit_key(parent.indent).is_err() && self.line_start > end {
                return Err(self.with_note_here(
                    error,
                    "no `:` followed up to here, so it is not a key either",
                ));
            }
            return Err(error);
        }
    }
}

/// Where `node` starts, with its tag, anchor or `*`.
pub(super) fn start_of(node: &Node<'_>) -> u32 {
    let own_tag = node
        .tag()
        .filter(|_| node.alias().is_none())
        .map(|tag| tag.span);
    [own_tag, node.anchor()]
        .into_iter()
        .flatten()
        .fold(node.place(), Span::to)
        .start
}
