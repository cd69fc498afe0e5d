//! URLs, taken apart and put together as in RFC 3986 (appendix B, and section 5.3).
//!
//! Any text can be cut into the RFC's five components. Each is then checked by itself, and kept in
//! the form in which it is written back. Where ytt is seen to differ from the RFC, a comment says
//! so. A crate for the WHATWG standard would not do: it drops default ports and dot segments,
//! changes the case of hosts, and refuses relative references.

use std::fmt;

use super::percent::{self, BrokenEscape, Unescaped};

/// How a component is written back: as it was if that is `tolerated`, or else encoded afresh.
struct Spelling {
    tolerated: Unescaped,
    preferred: Unescaped,
}

const PATH: Spelling = Spelling {
    tolerated: Unescaped(b"!$&'()*+,;=:@/[]"),
    preferred: Unescaped(b"$&+,;=:@/"),
};
const FRAGMENT: Spelling = Spelling {
    tolerated: Unescaped(b"!$&'()*+,;=:@/[]?"),
    preferred: Unescaped(b"!$&()*+,;=:@/?"),
};

/// What may stand before the host. It is always encoded afresh, with [`USER_PREFERRED`].
const USER_ALLOWED: Unescaped = Unescaped(b"!$&'()*+,;=:@");
const USER_PREFERRED: Unescaped = Unescaped(b"$&+,;=");

/// The ASCII in a host and its port. ytt adds `"`, `<` and `>` to the RFC's.
const HOST: Unescaped = Unescaped(b"!$&'()*+,;=:[]\"<>");

/// Why a text is no URL. None quotes the text, which may hold a password.
pub(super) enum UrlError {
    ControlCharacter,
    BrokenEscape,
    Scheme,
    UserCharacter,
    HostCharacter,
    HostEscape,
    UnclosedAddress,
    Port,
}

impl From<BrokenEscape> for UrlError {
    fn from(_: BrokenEscape) -> Self {
        Self::BrokenEscape
    }
}

impl fmt::Display for UrlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BrokenEscape => return BrokenEscape.fmt(f),
            Self::ControlCharacter => "the URL holds a line break or another control character",
            Self::Scheme => "what stands before the first `:` is not a scheme such as `https`",
            Self::UserCharacter => "the user or password has a character that needs a `%` escape",
            Self::HostCharacter => "the host has a character that no host can have",
            Self::HostEscape => "the host has a `%` escape where none is allowed",
            Self::UnclosedAddress => "the `[` before the host's address is never closed",
            Self::Port => "only a `:` and the digits of a port can follow the host",
        })
    }
}

/// A URL or a relative reference.
#[derive(Clone)]
pub(super) struct Url {
    /// In lower case.
    scheme: Option<String>,
    authority: Option<Authority>,
    /// These three are as they are written back. An empty fragment is left out with its `#`.
    path: String,
    query: Option<String>,
    fragment: String,
}

#[derive(Clone)]
struct Authority {
    user: Option<User>,
    /// Decoded, with its brackets if it has any.
    host: Vec<u8>,
    /// With its `:`, or empty.
    port: String,
}

/// The RFC's "userinfo", decoded.
#[derive(Clone)]
pub(super) struct User {
    pub name: Vec<u8>,
    pub password: Option<Vec<u8>>,
}

/// The five components of a text, not yet checked.
struct Components<'t> {
    scheme: Option<&'t str>,
    authority: Option<&'t str>,
    path: &'t str,
    query: Option<&'t str>,
    fragment: Option<&'t str>,
}

impl<'t> Components<'t> {
    fn of(text: &'t str) -> Self {
        let (rest, fragment) = split_off(text, '#');
        let (rest, query) = split_off(rest, '?');
        let (scheme, rest) = match rest.split_once(':') {
            Some((scheme, rest)) if !scheme.contains('/') => (Some(scheme), rest),
            _ => (None, rest),
        };

        let (authority, path) = match rest.strip_prefix("//") {
            // To ytt, `///a` is a path, although `file:///a` has an empty authority.
            Some(after) if scheme.is_some() || !after.starts_with('/') => {
                let (authority, path) = after.split_at(after.find('/').unwrap_or(after.len()));
                (Some(authority), path)
            }
            _ => (None, rest),
        };

        Self {
            scheme,
            authority,
            path,
            query,
            fragment,
        }
    }
}

/// What is before the first `separator`, and what is after it if there is one.
fn split_off(text: &str, separator: char) -> (&str, Option<&str>) {
    match text.split_once(separator) {
        Some((before, after)) => (before, Some(after)),
        None => (text, None),
    }
}

impl Url {
    pub(super) fn parse(text: &str) -> Result<Self, UrlError> {
        let parts = Components::of(text);

        // In a fragment, ytt escapes them instead.
        let (before_fragment, _) = split_off(text, '#');
        if before_fragment.contains(|character: char| character.is_ascii_control()) {
            return Err(UrlError::ControlCharacter);
        }

        Ok(Self {
            scheme: parts.scheme.map(checked_scheme).transpose()?,
            authority: parts.authority.map(Authority::parse).transpose()?,
            path: written_path(&parts)?,
            // What a query means is up to the server, so ytt does not look into it.
            query: parts.query.map(str::to_owned),
            fragment: FRAGMENT.respell(parts.fragment.unwrap_or_default())?,
        })
    }

    pub(super) fn user(&self) -> Option<&User> {
        self.authority.as_ref()?.user.as_ref()
    }

    pub(super) fn without_user(&self) -> Self {
        let mut url = self.clone();
        if let Some(authority) = &mut url.authority {
            authority.user = None;
        }
        url
    }

    /// The host, without a port or the brackets around an address.
    pub(super) fn hostname(&self) -> &[u8] {
        let Some(Authority { host, .. }) = &self.authority else {
            return b"";
        };
        let address = host
            .strip_prefix(b"[")
            .and_then(|rest| rest.strip_suffix(b"]"));
        address.unwrap_or(host)
    }
}

fn checked_scheme(scheme: &str) -> Result<String, UrlError> {
    let starts_with_letter = scheme.starts_with(|first: char| first.is_ascii_alphabetic());
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
    if !starts_with_letter || !scheme.bytes().all(is_allowed) {
        return Err(UrlError::Scheme);
    }
    Ok(scheme.to_ascii_lowercase())
}

fn written_path(parts: &Components<'_>) -> Result<String, UrlError> {
    // ytt does not look into a path such as that of `mailto:someone`.
    if parts.scheme.is_some() && !parts.path.starts_with('/') {
        return Ok(parts.path.to_owned());
    }
    // It writes this one path without its escape, as the target of an `OPTIONS` request.
    if parts.path == "%2A" {
        return Ok("*".into());
    }

    // Respelling undoes `%2F` and `%3A`, which must not come to look like the start of an
    // authority (section 3.3) or the end of a scheme (section 4.2).
    let path = PATH.respell(parts.path)?;
    let (first_segment, _) = split_off(&path, '/');
    if first_segment.contains(':') {
        return Ok(format!("./{path}"));
    }
    if parts.scheme.is_some() && parts.authority.is_none() && path.starts_with("//") {
        return Ok(path.replacen('/', "%2F", 1));
    }
    Ok(path)
}

impl Spelling {
    fn respell(&self, text: &str) -> Result<String, BrokenEscape> {
        let bytes = percent::decode(text.as_bytes())?;
        if self.tolerated.covers(text) {
            return Ok(text.to_owned());
        }
        Ok(self.preferred.encode(&bytes))
    }
}

impl Authority {
    fn parse(text: &str) -> Result<Self, UrlError> {
        // The RFC allows one `@`. ytt takes any before the last for part of the user.
        let (user, host_and_port) = match text.rsplit_once('@') {
            Some((user, rest)) => (Some(User::parse(user)?), rest),
            None => (None, text),
        };

        let host_length = if host_and_port.starts_with('[') {
            host_and_port.rfind(']').ok_or(UrlError::UnclosedAddress)? + 1
        } else {
            host_and_port.rfind(':').unwrap_or(host_and_port.len())
        };
        let (host, port) = host_and_port.split_at(host_length);

        let is_number = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
        if !port.is_empty() && !port.strip_prefix(':').is_some_and(is_number) {
            return Err(UrlError::Port);
        }
        Ok(Self {
            user,
            host: decoded_host(host)?,
            port: port.to_owned(),
        })
    }

    fn is_empty(&self) -> bool {
        self.user.is_none() && self.host.is_empty() && self.port.is_empty()
    }
}

fn decoded_host(host: &str) -> Result<Vec<u8>, UrlError> {
    let is_allowed = |byte: u8| !byte.is_ascii() || byte == b'%' || HOST.contains(byte);
    if !host.bytes().all(is_allowed) {
        return Err(UrlError::HostCharacter);
    }

    // In a host, escapes are only for UTF-8 (section 3.2.2). In an address, `%25` starts the name
    // of a network interface (RFC 6874), where they are for ASCII instead.
    let mut is_in_zone = false;
    for after_sign in host.split('%').skip(1) {
        match percent::escaped_byte(after_sign.as_bytes())? {
            b'%' => is_in_zone = host.starts_with('['),
            byte if is_in_zone && (byte == b' ' || HOST.contains(byte)) => {}
            byte if !is_in_zone && !byte.is_ascii() => {}
            _ => return Err(UrlError::HostEscape),
        }
    }
    Ok(percent::decode(host.as_bytes())?)
}

impl User {
    fn parse(text: &str) -> Result<Self, UrlError> {
        if !USER_ALLOWED.covers(text) {
            return Err(UrlError::UserCharacter);
        }

        let decode = |text: &str| percent::decode(text.as_bytes());
        let (name, password) = split_off(text, ':');
        Ok(Self {
            name: decode(name)?,
            password: password.map(decode).transpose()?,
        })
    }
}

impl fmt::Display for User {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&USER_PREFERRED.encode(&self.name))?;
        if let Some(password) = &self.password {
            write!(f, ":{}", USER_PREFERRED.encode(password))?;
        }
        Ok(())
    }
}

impl fmt::Display for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(user) = &self.user {
            write!(f, "{user}@")?;
        }
        write!(f, "{}{}", HOST.encode(&self.host), self.port)
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(scheme) = &self.scheme {
            write!(f, "{scheme}:")?;
        }

        // ytt writes an empty authority only between a scheme and a path, as in `file:///a`.
        if let Some(authority) = &self.authority
            && (!authority.is_empty() || (self.scheme.is_some() && !self.path.is_empty()))
        {
            write!(f, "//{authority}")?;
        }

        f.write_str(&self.path)?;
        if let Some(query) = &self.query {
            write!(f, "?{query}")?;
        }
        if !self.fragment.is_empty() {
            write!(f, "#{}", self.fragment)?;
        }
        Ok(())
    }
}
