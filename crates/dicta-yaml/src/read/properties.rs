//! Tags, anchors and aliases.

use std::borrow::Cow;

use dicta_core::{Span, did_you_mean, stack};

use super::{Parser, Result};
use crate::scalar::resolve_tagged;
use crate::{Kind, Node, Properties, Tag};

/// The properties that were read for a node that is still to come.
pub(super) type Pending<'a> = Option<Box<Properties<'a>>>;

/// The latest `&name` of one name.
pub(super) struct Anchored<'a> {
    anchor: Span,
    /// `None` while the node is being read.
    node: Option<Node<'a>>,
}

/// How many nodes aliases may add to a text of `length` bytes: far more than reuse needs, and far
/// fewer than aliases of aliases can make.
pub(super) fn alias_budget(length: usize) -> usize {
    length.saturating_mul(8).saturating_add(1 << 20)
}

/// This much of a scalar counts as one node of the alias budget.
const BYTES_PER_NODE: usize = 64;

/// What the table of anchors takes for each, with the copy of its node's properties.
const ANCHOR_BYTES: usize = size_of::<(&str, Anchored<'_>)>() + size_of::<Properties<'_>>();

/// What a tag takes beyond its own fields. A `%TAG` prefix can make it far longer than its source.
fn tag_bytes(tag: Option<&Tag<'_>>) -> usize {
    match tag.map(|tag| &tag.resolved) {
        Some(Cow::Owned(resolved)) => resolved.len(),
        _ => 0,
    }
}

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-'
}

pub(crate) fn is_uri_byte(byte: u8) -> bool {
    is_name_byte(byte) || b";/?:@&=+$,.!~*'()[]%".contains(&byte)
}

impl<'a> Parser<'a> {
    /// Reads any tag and anchor, and the white space after them; outside brackets, on this line only.
    #[inline]
    pub(super) fn properties(&mut self, in_flow: bool) -> Result<Pending<'a>> {
        if matches!(self.peek(), b'&' | b'!') {
            self.some_properties(in_flow)
        } else {
            Ok(None)
        }
    }

    fn some_properties(&mut self, in_flow: bool) -> Result<Pending<'a>> {
        let mut found = None;
        loop {
            let next = match self.peek() {
                b'&' => Properties {
                    anchor: Some(self.anchor()?),
                    ..Properties::default()
                },
                b'!' => Properties {
                    tag: Some(self.tag()?),
                    ..Properties::default()
                },
                _ => return Ok(found),
            };
            found = self.join(found, Some(Box::new(next)))?;
            self.at_block_start = false;
            if in_flow {
                self.skip_to_content(true)
            } else {
                self.skip_blanks()
            }
        }
    }

    #[inline]
    pub(super) fn join(&self, first: Pending<'a>, second: Pending<'a>) -> Result<Pending<'a>> {
        let (mut first, second) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (first, second) => return Ok(first.or(second)),
        };
        match (&first.tag, &second.tag, first.anchor.and(second.anchor)) {
            (Some(_), Some(tag), _) => {
                Err(self.error_at(tag.span, "a value can have only one tag"))
            }
            (_, _, Some(anchor)) => Err(self.error_at(anchor, "a value can have only one anchor")),
            _ => {
                first.tag = first.tag.or(second.tag);
                first.anchor = first.anchor.or(second.anchor);
                Ok(Some(first))
            }
        }
    }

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
        if let (Some(tag), Some(scalar)) = (&properties.tag, node.as_scalar())
            && let Err(wanted) = resolve_tagged(&scalar.value, tag)
        {
            let message = format!("this value is tagged `{}` but is not {wanted}", tag.written);
            return Err(self.error_at(tag.span.to(node.span), message));
        }
        let bytes = size_of::<Properties<'_>>() + tag_bytes(properties.tag.as_ref());
        self.hold(bytes, node.span)?;
        node.properties = Some(properties);
        // An anchor of the same name inside the node is the later one, and stands.
        if let Some(anchor) = node.anchor()
            && let Some(anchored) = self.anchors.get_mut(&self.text[anchor.range()][1..])
            && anchored.anchor == anchor
        {
            anchored.node = Some(node.clone());
        }
        Ok(node)
    }

    /// Reads `&name` or `*name`.
    fn name(&mut self) -> Result<(Span, &'a str)> {
        let start = self.at;
        self.at += 1;
        self.skip_while(is_name_byte);
        if self.at == start + 1
            || !(self.is_separation(self.at) || b"?:,]}%@`".contains(&self.peek()))
        {
            let message = format!(
                "`{}` needs a name of letters, digits, `-` and `_`",
                char::from(self.byte(start))
            );
            return Err(self
                .error_at(Span::new(start, self.at), message)
                .help("if this is text, put the whole value in quotes"));
        }
        Ok((Span::new(start, self.at), &self.text[start + 1..self.at]))
    }

    fn anchor(&mut self) -> Result<Span> {
        let (anchor, name) = self.name()?;
        self.hold(ANCHOR_BYTES, anchor)?;
        self.anchors.insert(name, Anchored { anchor, node: None });
        Ok(anchor)
    }

    pub(super) fn alias(&mut self) -> Result<Node<'a>> {
        let (alias, name) = self.name()?;
        let Some(anchored) = self.anchors.get(name) else {
            return Err(self
                .error_at(
                    alias,
                    format!("there is no anchor `&{name}` above this in the document"),
                )
                .maybe_help(did_you_mean(name, self.anchors.keys().copied())));
        };
        let Some(mut node) = anchored.node.clone() else {
            return Err(self.error_at(alias, format!("the value of `&{name}` cannot hold itself")));
        };
        self.charge_copy(&node, self.depth, alias)?;
        self.hold(size_of::<Properties<'_>>(), alias)?;
        let tag = node.properties.take().and_then(|properties| properties.tag);
        node.properties = Some(Box::new(Properties {
            tag,
            anchor: None,
            alias: Some(alias),
        }));
        Ok(node)
    }

    /// Counts a copy of `node` at `depth` against the limits and bounds.
    ///
    /// The tree shares the nodes of an alias with its anchor, but whoever walks it makes something
    /// of each. They are counted here, so that walking a tree is always safe.
    fn charge_copy(&mut self, node: &Node<'a>, depth: usize, alias: Span) -> Result<()> {
        let text_bytes = node.as_scalar().map_or(0, |scalar| scalar.value.len());
        let nodes = 1 + text_bytes / BYTES_PER_NODE;
        let Some(budget_left) = self.alias_budget.checked_sub(nodes) else {
            let message = "aliases expand to far more than the size of the file";
            return Err(self.error_at(alias, message));
        };
        self.alias_budget = budget_left;

        if let Err(limit) = self.meter.step(nodes as u64) {
            return Err(self.over_limit(limit, alias));
        }
        self.hold(
            size_of::<Node<'_>>() + text_bytes + tag_bytes(node.tag()),
            alias,
        )?;

        match &node.kind {
            Kind::Scalar(_) => Ok(()),
            _ if depth >= stack::MAX_NESTING => Err(self.too_deep(alias)),
            Kind::Sequence(sequence) => stack::with_room(|| {
                for item in sequence.items.iter() {
                    self.charge_copy(&item.value, depth + 1, alias)?;
                }
                Ok(())
            }),
            Kind::Mapping(mapping) => stack::with_room(|| {
                for entry in mapping.entries.iter() {
                    self.charge_copy(&entry.key, depth + 1, alias)?;
                    self.charge_copy(&entry.value, depth + 1, alias)?;
                }
                Ok(())
            }),
        }
    }

    fn tag(&mut self) -> Result<Tag<'a>> {
        let start = self.at;
        let resolved = if self.byte(start + 1) == b'<' {
            self.verbatim_tag()?
        } else {
            self.shorthand_tag()?
        };
        if !self.is_separation(self.at) {
            return Err(self
                .error("expected a space after the tag")
                .help("if this is text, put it in quotes"));
        }
        Ok(Tag {
            span: Span::new(start, self.at),
            written: &self.text[start..self.at],
            resolved,
        })
    }

    fn verbatim_tag(&mut self) -> Result<Cow<'a, str>> {
        self.at += "!<".len();
        let uri = self.uri()?;
        if uri.is_empty() || self.peek() != b'>' {
            return Err(self.error("expected a tag name and `>`"));
        }
        self.at += 1;
        Ok(uri)
    }

    fn shorthand_tag(&mut self) -> Result<Cow<'a, str>> {
        let start = self.at;
        let handle = self.tag_handle();
        let suffix = self.uri()?;
        let span = Span::new(start, self.at);
        let stated = self.tag_prefixes.get(handle).map(|prefix| &**prefix);
        match (stated.or(Tag::default_prefix(handle)), &suffix) {
            _ if suffix.is_empty() && handle == "!" => Ok(Cow::Borrowed(handle)),
            _ if suffix.is_empty() => {
                Err(self.error_at(span, format!("expected a tag name after `{handle}`")))
            }
            (Some(prefix), Cow::Borrowed(_)) if prefix == handle => {
                Ok(Cow::Borrowed(&self.text[span.range()]))
            }
            (Some(prefix), _) => Ok(Cow::Owned(format!("{prefix}{suffix}"))),
            (None, _) => Err(self.error_at(span, format!("no `%TAG` line defines `{handle}`"))),
        }
    }

    /// Reads `!name!`, `!!` or else `!`.
    fn tag_handle(&mut self) -> &'a str {
        let start = self.at;
        self.at += 1;
        self.skip_while(is_name_byte);
        self.at = if self.peek() == b'!' {
            self.at + 1
        } else {
            start + 1
        };
        &self.text[start..self.at]
    }

    fn uri(&mut self) -> Result<Cow<'a, str>> {
        let start = self.at;
        self.skip_while(is_uri_byte);
        percent_decode(&self.text[start..self.at]).ok_or_else(|| {
            self.error_at(
                Span::new(start, self.at),
                "the `%` escapes in this tag are not valid",
            )
        })
    }

    /// Reads the handle and prefix after `%TAG`.
    pub(super) fn tag_directive(&mut self) -> Result<()> {
        let start = self.at;
        let handle = if self.peek() == b'!' {
            self.tag_handle()
        } else {
            ""
        };
        let span = Span::new(start, self.at);
        self.skip_blanks();
        let separated = self.at > span.end as usize;
        let prefix = self.uri()?;
        if !separated || prefix.is_empty() || !self.is_separation(self.at) {
            return Err(self.error_at(Span::new(start, self.at), "expected `%TAG !handle! prefix`"));
        }
        self.hold(size_of::<(&str, Cow<'_, str>)>(), span)?;
        match self.tag_prefixes.insert(handle, prefix) {
            Some(_) => Err(self.error_at(span, format!("`{handle}` is defined twice"))),
            None => Ok(()),
        }
    }
}

fn percent_decode(text: &str) -> Option<Cow<'_, str>> {
    let Some((plain, escaped)) = text.split_once('%') else {
        return Some(Cow::Borrowed(text));
    };
    let mut bytes = plain.as_bytes().to_vec();
    for part in escaped.split('%') {
        let (digits, rest) = part
            .split_at_checked(2)
            .filter(|(digits, _)| !digits.starts_with('+'))?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend_from_slice(rest.as_bytes());
    }
    String::from_utf8(bytes).ok().map(Cow::Owned)
}
