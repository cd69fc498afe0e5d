//! Flow style: brackets and braces, and the nodes that can stand in them.

use dicta_core::{Result, Span};

use super::cursor::END;
use super::{Indent, Parser, empty_node, mapping_node, sequence_node};
use crate::{Entry, Item, Node};

/// The innermost open bracket.
#[derive(Clone, Copy)]
struct Bracket {
    /// Where it stands.
    open: usize,
    /// The character that closes it.
    close: u8,
    /// That of the block collection around it, which limits where tabs can stand.
    indent: Indent,
}

impl<'a> Parser<'a> {
    /// Reads content that needs no line of its own: an alias, a flow collection or a flow scalar.
    #[inline]
    pub(super) fn inline_node(&mut self, indent: Indent, in_flow: bool) -> Result<Node<'a>> {
        let open = self.at;
        let closed_by = |close| Bracket {
            open,
            close,
            indent,
        };

        let node = match self.peek() {
            b'"' | b'\'' => self.quoted_scalar(),
            b'[' => self.nested(|parser| parser.flow_sequence(closed_by(b']'))),
            b'{' => self.nested(|parser| parser.flow_mapping(closed_by(b'}'))),
            b'*' => self.alias(),
            // Only properties can have led here, and they make a key of nothing.
            b':' if self.is_separation(open + 1) => Ok(empty_node(open)),
            b'-' | b'?' if self.is_separation(open + 1) => Err(self.misplaced_indicator()),
            b'\t' | b',' | b']' | b'}' | b'|' | b'>' | b'%' | b'@' | b'`' => Err(self.bad_start()),
            // A plain scalar reads on to the next content, so it knows best whether a block can
            // start there.
            _ => return self.plain_scalar(indent, in_flow),
        };
        self.at_block_start = false;
        node
    }

    fn flow_sequence(&mut self, bracket: Bracket) -> Result<Node<'a>> {
        let base = self.items.len();
        while let Some(separator) = self.next_in_flow(bracket, self.items.len() == base)? {
            let value = self.flow_item(bracket)?;
            let start = separator as u32;
            self.push_item(Item { start, value })?;
        }

        let items = self.take_items(base, bracket.open)?;
        Ok(sequence_node(items, true, Span::new(bracket.open, self.at)))
    }

    /// Reads an item in brackets, where `key: value` makes a mapping of one entry.
    #[inline(always)]
    fn flow_item(&mut self, bracket: Bracket) -> Result<Node<'a>> {
        let start = self.at;
        if self.peek() == b'?' {
            return self.nested(|parser| {
                let entry = parser.explicit_flow_entry(bracket)?;
                parser.lone_pair(start, entry)
            });
        }

        let node = self.flow_node(bracket)?;
        if !self.at_flow_colon(start) {
            return Ok(node);
        }
        self.nested(|parser| {
            let entry = parser.finish_flow_entry(start, node, bracket)?;
            parser.lone_pair(start, entry)
        })
    }

    fn lone_pair(&mut self, start: usize, entry: Entry<'a>) -> Result<Node<'a>> {
        let span = Span::new(start, entry.value.place().end as usize);
        let base = self.entries.len();
        self.push_entry(entry)?;
        Ok(mapping_node(self.take_entries(base, start)?, true, span))
    }

    fn flow_mapping(&mut self, bracket: Bracket) -> Result<Node<'a>> {
        let base = self.entries.len();
        loop {
            let is_first = self.entries.len() == base;
            if self.next_in_flow(bracket, is_first)?.is_none() {
                break;
            }
            let entry = self.flow_entry(bracket)?;
            self.push_entry(entry)?;
        }

        let entries = self.take_entries(base, bracket.open)?;
        Ok(mapping_node(
            entries,
            true,
            Span::new(bracket.open, self.at),
        ))
    }

    /// Reads an entry in braces, where a key needs no value.
    #[inline(always)]
    fn flow_entry(&mut self, bracket: Bracket) -> Result<Entry<'a>> {
        if self.peek() == b'?' {
            return self.explicit_flow_entry(bracket);
        }

        let start = self.at;
        let key = self.flow_node(bracket)?;
        if self.at_flow_colon(start) {
            self.finish_flow_entry(start, key, bracket)
        } else {
            Ok(without_value(key))
        }
    }

    /// Moves to the next child and returns where the bracket or comma before it is, or passes the
    /// closing bracket.
    fn next_in_flow(&mut self, bracket: Bracket, is_first: bool) -> Result<Option<usize>> {
        self.skip_to_content(true);
        let separator = self.at;
        if is_first || self.peek() == b',' {
            self.at += 1;
            self.skip_to_content(true);
        } else if self.peek() != bracket.close {
            let expected = format!("`,` or `{}`", char::from(bracket.close));
            return Err(self.unexpected_in_flow(bracket.open, &expected));
        }

        // Also after a comma, since the last child may have one.
        if self.peek() == bracket.close {
            self.at += 1;
            return Ok(None);
        }
        Ok(Some(separator))
    }

    /// Passes white space, and tells whether a `:` makes a key of what began at `key_start`.
    fn at_flow_colon(&mut self, key_start: usize) -> bool {
        self.skip_to_content(true);
        self.peek() == b':' && self.fits_implicit_key(key_start)
    }

    /// Reads an entry from its `?`.
    fn explicit_flow_entry(&mut self, bracket: Bracket) -> Result<Entry<'a>> {
        let key = self.node_after_indicator(bracket)?;
        self.skip_to_content(true);
        if self.peek() == b':' {
            self.finish_flow_entry(key.start_with_properties() as usize, key, bracket)
        } else {
            Ok(without_value(key))
        }
    }

    /// Reads an entry from the `:` after its key.
    fn finish_flow_entry(
        &mut self,
        start: usize,
        key: Node<'a>,
        bracket: Bracket,
    ) -> Result<Entry<'a>> {
        Ok(Entry {
            start: start as u32,
            key,
            value: self.node_after_indicator(bracket)?,
        })
    }

    /// Passes a `?` or `:` and reads the node after it, which can be empty.
    fn node_after_indicator(&mut self, bracket: Bracket) -> Result<Node<'a>> {
        self.at += 1;
        let after_indicator = self.at;

        self.skip_to_content(true);
        if matches!(self.peek(), b':' | b',') || self.peek() == bracket.close {
            return Ok(empty_node(after_indicator));
        }
        self.flow_node(bracket)
    }

    /// Reads a node with its properties. Only one that has some can be empty.
    fn flow_node(&mut self, bracket: Bracket) -> Result<Node<'a>> {
        let properties = self.properties(true)?;
        let has_content = !matches!(self.peek(), b',' | b':' | b'?' | b']' | b'}' | END)
            && !self.at_indicator(b'-')
            && !self.at_document_end();

        let node = if has_content {
            self.inline_node(bracket.indent, true)?
        } else if properties.is_some() {
            empty_node(self.at)
        } else {
            return Err(self.unexpected_in_flow(bracket.open, "a value"));
        };
        self.attach(node, properties)
    }
}

fn without_value(key: Node<'_>) -> Entry<'_> {
    Entry {
        start: key.start_with_properties(),
        value: empty_node(key.place().end as usize),
        key,
    }
}
