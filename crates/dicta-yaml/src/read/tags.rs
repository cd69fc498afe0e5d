//! Tags, and the `%TAG` directives that give their handles a meaning.

use std::borrow::Cow;

use dicta_core::{Result, Span, secret};

use super::Parser;
use super::properties::is_name_byte;
use crate::Tag;

/// Whether `byte` can stand in a tag.
pub(crate) fn is_uri_byte(byte: u8) -> bool {
    is_name_byte(byte) || b";/?:@&=+$,.!~*'()[]%".contains(&byte)
}

impl<'a> Parser<'a> {
    /// Reads a tag from its `!`.
    pub(super) fn tag(&mut self) -> Result<Tag<'a>> {
        let start = self.at;
        let resolved = if self.byte(start + 1) == b'<' {
            self.verbatim_tag()?
        } else {
            self.shorthand_tag()?
        };

        if !self.is_separation(self.at) {
            let error = self.error("expected a space after the tag");
            return Err(error.help("if this is text, put it in quotes"));
        }
        Ok(Tag {
            span: Span::new(start, self.at),
            written: &self.text[start..self.at],
            resolved,
        })
    }

    /// Reads `!<name>`.
    fn verbatim_tag(&mut self) -> Result<Cow<'a, str>> {
        self.at += "!<".len();
        let uri = self.uri()?;
        if uri.is_empty() || self.peek() != b'>' {
            return Err(self.error("expected a tag name and `>`"));
        }
        self.at += 1;
        Ok(uri)
    }

    /// Reads a handle and a suffix, and puts the handle's prefix in its place.
    fn shorthand_tag(&mut self) -> Result<Cow<'a, str>> {
        let start = self.at;
        let handle = self.tag_handle();
        let suffix = self.uri()?;
        let span = Span::new(start, self.at);

        // A lone `!` is a tag of its own, which only keeps a scalar from being given a type.
        if suffix.is_empty() {
            return match handle {
                "!" => Ok(Cow::Borrowed(handle)),
                _ => Err(self.error_at(
                    span,
                    format!("expected a tag name after `{}`", secret::detail(handle)),
                )),
            };
        }

        let stated = self.tag_prefixes.get(handle).map(|prefix| &**prefix);
        let Some(prefix) = stated.or(Tag::default_prefix(handle)) else {
            return Err(self.error_at(
                span,
                format!("no `%TAG` line defines `{}`", secret::detail(handle)),
            ));
        };

        let is_as_written = prefix == handle && matches!(suffix, Cow::Borrowed(_));
        if is_as_written {
            return Ok(Cow::Borrowed(&self.text[span.range()]));
        }
        Ok(Cow::Owned(format!("{prefix}{suffix}")))
    }

    /// Reads `!name!`, `!!` or else `!`.
    fn tag_handle(&mut self) -> &'a str {
        let start = self.at;
        self.at += 1;
        self.skip_while(is_name_byte);

        if self.peek() == b'!' {
            self.at += 1;
        } else {
            // What was passed is the suffix.
            self.at = start + 1;
        }
        &self.text[start..self.at]
    }

    fn uri(&mut self) -> Result<Cow<'a, str>> {
        let start = self.at;
        self.skip_while(is_uri_byte);
        let span = Span::new(start, self.at);

        percent_decode(&self.text[span.range()])
            .ok_or_else(|| self.error_at(span, "the `%` escapes in this tag are not valid"))
    }

    /// Reads the handle and prefix after `%TAG`.
    pub(super) fn tag_directive(&mut self) -> Result<()> {
        let start = self.at;
        let handle = match self.peek() {
            b'!' => self.tag_handle(),
            _ => "",
        };
        let handle_span = Span::new(start, self.at);

        self.skip_blanks();
        let is_separated = self.at > handle_span.end as usize;
        let prefix = self.uri()?;
        if !is_separated || prefix.is_empty() || !self.is_separation(self.at) {
            return Err(self.error_at(Span::new(start, self.at), "expected `%TAG !handle! prefix`"));
        }

        self.hold(size_of::<(&str, Cow<'_, str>)>(), handle_span)?;
        match self.tag_prefixes.insert(handle, prefix) {
            Some(_) => Err(self.error_at(handle_span, format!("`{handle}` is defined twice"))),
            None => Ok(()),
        }
    }
}

/// `text` with each `%XX` replaced by its byte, unless one is malformed or the result is not UTF-8.
fn percent_decode(text: &str) -> Option<Cow<'_, str>> {
    let Some((plain, escaped)) = text.split_once('%') else {
        return Some(Cow::Borrowed(text));
    };

    let mut bytes = plain.as_bytes().to_vec();
    for after_percent in escaped.split('%') {
        let (digits, rest) = after_percent.split_at_checked(2)?;
        // `from_str_radix` would take a sign.
        if digits.starts_with('+') {
            return None;
        }
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend_from_slice(rest.as_bytes());
    }
    String::from_utf8(bytes).ok().map(Cow::Owned)
}
