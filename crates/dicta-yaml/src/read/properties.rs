//! The tag and anchor that can stand before a node.
//!
//! They are read before it is known which node they belong to, and are attached afterwards.

use dicta_core::{Result, secret};

use super::Parser;
use crate::scalar::resolve_tagged;
use crate::{Node, Properties};

/// The properties that were read for a node that is still to come.
pub(super) type Pending<'a> = Option<Box<Properties<'a>>>;

/// Whether `byte` can stand in the name of an anchor, a tag handle or a directive.
pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-'
}

impl<'a> Parser<'a> {
    /// Reads any tag and anchor, and the white space after them. Outside brackets, it stays on
    /// this line.
    #[inline]
    pub(super) fn properties(&mut self, in_flow: bool) -> Result<Pending<'a>> {
        // Few nodes have any, so only this test is inlined.
        if matches!(self.peek(), b'&' | b'!') {
            self.some_properties(in_flow)
        } else {
            Ok(None)
        }
    }

    fn some_properties(&mut self, in_flow: bool) -> Result<Pending<'a>> {
        let mut found = None;
        loop {
            let mut next = Properties::default();
            match self.peek() {
                b'&' => next.anchor = Some(self.anchor()?),
                b'!' => next.tag = Some(self.tag()?),
                _ => return Ok(found),
            }
            found = self.join(found, Some(Box::new(next)))?;

            self.at_block_start = false;
            if in_flow {
                self.skip_to_content(true);
            } else {
                self.skip_blanks();
            }
        }
    }

    /// Both sets of properties as one.
    #[inline]
    pub(super) fn join(&self, first: Pending<'a>, second: Pending<'a>) -> Result<Pending<'a>> {
        let (mut first, second) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (first, second) => return Ok(first.or(second)),
        };

        if let (Some(_), Some(tag)) = (&first.tag, &second.tag) {
            return Err(self.error_at(tag.span, "a value can have only one tag"));
        }
        if let (Some(_), Some(anchor)) = (first.anchor, second.anchor) {
            return Err(self.error_at(anchor, "a value can have only one anchor"));
        }

        first.tag = first.tag.or(second.tag);
        first.anchor = first.anchor.or(second.anchor);
        Ok(Some(first))
    }

    /// `node` with these properties. From here on, an alias can name its anchor.
    #[inline(always)]
    pub(super) fn attach(&mut self, node: Node<'a>, properties: Pending<'a>) -> Result<Node<'a>> {
        match properties {
            None => Ok(node),
            Some(properties) => self.attach_some(node, properties),
        }
    }

    fn attach_some(
        &mut self,
        mut node: Node<'a>,
        properties: Box<Properties<'a>>,
    ) -> Result<Node<'a>> {
        if let Some(alias) = node.alias() {
            return Err(self.error_at(alias, "an alias cannot have a tag or an anchor"));
        }

        // Refusing a wrong value here is what lets `resolve` never fail.
        if let (Some(tag), Some(scalar)) = (&properties.tag, node.as_scalar())
            && let Err(wanted) = resolve_tagged(&scalar.value, tag)
        {
            let message = format!(
                "this value is tagged `{}` but is not {wanted}",
                secret::detail(tag.written)
            );
            return Err(self.error_at(tag.span.to(node.span), message));
        }

        self.hold(properties.bytes(), node.span)?;
        node.properties = Some(properties);
        self.finish_anchor(&node)?;
        Ok(node)
    }
}
