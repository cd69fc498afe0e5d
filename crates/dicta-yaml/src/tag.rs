//! Tags, and what they mean.

use std::borrow::Cow;

use dicta_core::Span;

use crate::read::is_uri_byte;

/// What `!!` stands for.
const STANDARD_PREFIX: &str = "tag:yaml.org,2002:";

/// The standard tags whose whole meaning is in the value that they give.
const UNDERSTOOD_NAMES: [&str; 10] = [
    "null",
    "bool",
    "int",
    "float",
    "str",
    "binary",
    "timestamp",
    "map",
    "seq",
    "merge",
];

/// A tag such as `!Ref` or `!!str`.
#[derive(Clone, Debug)]
pub struct Tag<'a> {
    /// Where it stands.
    pub span: Span,
    /// Its source text.
    pub written: &'a str,
    /// With its handle and `%` escapes expanded: `!Ref`, `tag:yaml.org,2002:str`.
    pub resolved: Cow<'a, str>,
}

impl<'a> Tag<'a> {
    /// `str` for `!!str`, and so on for the other tags of YAML's own namespace.
    pub fn standard_name(&self) -> Option<&str> {
        self.resolved.strip_prefix(STANDARD_PREFIX)
    }

    /// Whether the tag says something that the value does not, so that dropping it loses meaning.
    pub fn is_custom(&self) -> bool {
        match self.standard_name() {
            Some(name) => !UNDERSTOOD_NAMES.contains(&name),
            None => self.resolved != "!",
        }
    }

    /// A spelling that means this tag in a document with no `%TAG` directive.
    pub fn portable(&self) -> Cow<'a, str> {
        let needs_no_directive = match self.written.strip_prefix("!!") {
            Some(name) => self.standard_name() == Some(name),
            None => self.written == self.resolved || self.written.starts_with("!<"),
        };
        if needs_no_directive {
            return Cow::Borrowed(self.written);
        }

        let mut verbatim = String::from("!<");
        for byte in self.resolved.bytes() {
            if byte != b'%' && is_uri_byte(byte) {
                verbatim.push(char::from(byte));
            } else {
                verbatim.push_str(&format!("%{byte:02X}"));
            }
        }
        Cow::Owned(verbatim + ">")
    }

    /// What `handle` stands for unless a `%TAG` directive says otherwise.
    pub(crate) fn default_prefix(handle: &str) -> Option<&'static str> {
        match handle {
            "!" => Some("!"),
            "!!" => Some(STANDARD_PREFIX),
            _ => None,
        }
    }
}
