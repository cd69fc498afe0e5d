//! URLs as ytt's templates see them. The `url` crate follows the browsers' standard, which rewrites
//! hosts and paths and has no relative references; ytt keeps to RFC 3986 and changes little.

use std::fmt::{self, Write};

type Parsed<T> = Result<T, String>;

/// Each part of a URL may hold other characters without escaping them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Segment,
    Path,
    Query,
    User,
    Host,
    Fragment,
}

impl Part {
    fn allows(self, byte: u8) -> bool {
        let signs: &[u8] = match self {
            Self::Segment => b"$&+=:@",
            Self::Path => b"$&+,/:;=@",
            Self::Query => b"",
            Self::User => b"$&+,;=",
            Self::Host => b"!$&'()*+,;=:[]<>\"",
            Self::Fragment => b"$&+,/:;=?@!()*",
        };
        byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) || signs.contains(&byte)
    }
}

pub(crate) fn escape(text: &[u8], part: Part) -> String {
    let mut out = String::with_capacity(text.len());
    for &byte in text {
        match byte {
            _ if part.allows(byte) => out.push(byte.into()),
            b' ' if part == Part::Query => out.push('+'),
            _ => drop(write!(out, "%{byte:02X}")),
        }
    }
    out
}

pub(crate) fn unescape(mut text: &[u8], part: Part) -> Parsed<Vec<u8>> {
    let mut out = Vec::with_capacity(text.len());
    while let [byte, rest @ ..] = text {
        let digit = |at: usize| char::from(*rest.get(at)?).to_digit(16);
        let (value, length) = match (*byte, digit(0).zip(digit(1))) {
            (b'%', Some((high, low)))
                if part != Part::Host || high >= 8 || (high, low) == (2, 5) =>
            {
                ((high * 16 + low) as u8, 3)
            }
            (b'%', _) => {
                return Err(format!(
                    "invalid URL escape {:?}",
                    String::from_utf8_lossy(&text[..text.len().min(3)])
                ));
            }
            (b'+', _) if part == Part::Query => (b' ', 1),
            (other, _) if part == Part::Host && other.is_ascii() && !part.allows(other) => {
                return Err(format!(
                    "invalid character \"{}\" in host name",
                    char::from(other)
                ));
            }
            (other, _) => (other, 1),
        };
        out.push(value);
        text = &text[length..];
    }
    Ok(out)
}

/// A path or a fragment keeps its spelling, unless that has a character which needs escaping.
fn tidied(text: &str, part: Part) -> Parsed<String> {
    let decoded = unescape(text.as_bytes(), part)?;
    let is_sound = text
        .bytes()
        .all(|byte| part.allows(byte) || b"!$&'()*+,;=:@[]%".contains(&byte));
    Ok(if is_sound {
        text.into()
    } else {
        escape(&decoded, part)
    })
}

#[derive(Clone)]
pub(crate) struct User {
    pub name: Vec<u8>,
    pub password: Option<Vec<u8>>,
}

#[derive(Clone, Default)]
pub(crate) struct Url {
    scheme: String,
    /// Whether `//` is written even before an empty host.
    has_authority: bool,
    pub user: Option<User>,
    host: Vec<u8>,
    path: String,
    query: Option<String>,
    fragment: String,
}

impl Url {
    pub(crate) fn parse(text: &str) -> Parsed<Self> {
        let (text, fragment) = text.split_once('#').unwrap_or((text, ""));
        if text.contains(|character: char| character.is_ascii_control()) {
            return Err("invalid control character in URL".into());
        }
        let is_scheme = |name: &str| {
            name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
        };
        let (scheme, rest) = match text.split_once(':') {
            Some(("", _)) => return Err("missing protocol scheme".into()),
            Some((scheme, rest)) if is_scheme(scheme) => (scheme.to_ascii_lowercase(), rest),
            _ => (String::new(), text),
        };
        let (mut rest, query) = rest
            .split_once('?')
            .map_or((rest, None), |(rest, query)| (rest, Some(query.into())));
        let mut url = Self {
            scheme,
            query,
            fragment: tidied(fragment, Part::Fragment)?,
            ..Self::default()
        };
        if !rest.starts_with('/') && !url.scheme.is_empty() {
            // Such as `mailto:a@b`, where nothing is interpreted.
            url.path = rest.into();
            return Ok(url);
        }
        if rest
            .split('/')
            .next()
            .is_some_and(|first| first.contains(':'))
        {
            return Err("first path segment in URL cannot contain colon".into());
        }
        if let Some(after) = rest
            .strip_prefix("//")
            .filter(|after| !url.scheme.is_empty() || !after.starts_with('/'))
        {
            let (authority, path) = after.split_at(after.find('/').unwrap_or(after.len()));
            url.set_authority(authority)?;
            url.has_authority = !url.scheme.is_empty() && !path.is_empty();
            rest = path;
        }
        url.path = tidied(rest, Part::Path)?;
        Ok(url)
    }

    fn set_authority(&mut self, authority: &str) -> Parsed<()> {
        let (user, host) = authority
            .rsplit_once('@')
            .map_or((None, authority), |(user, host)| (Some(user), host));
        let port = match host.starts_with('[') {
            true => host.rsplit_once(']').ok_or("missing ']' in host")?.1,
            false => host.rfind(':').map_or("", |colon| &host[colon..]),
        };
        if !is_port(port.as_bytes()) && !port.is_empty() {
            return Err(format!("invalid port {port:?} after host"));
        }
        self.host = unescape(host.as_bytes(), Part::Host)?;
        if let Some(user) = user {
            if !user
                .bytes()
                .all(|byte| Part::User.allows(byte) || b":!'()*%@".contains(&byte))
            {
                return Err("invalid userinfo".into());
            }
            let (name, password) = user
                .split_once(':')
                .map_or((user, None), |(name, password)| (name, Some(password)));
            let decode = |text: &str| unescape(text.as_bytes(), Part::User);
            self.user = Some(User {
                name: decode(name)?,
                password: password.map(decode).transpose()?,
            });
        }
        Ok(())
    }

    pub(crate) fn without_user(&self) -> Self {
        Self {
            user: None,
            ..self.clone()
        }
    }

    /// The host without its port and brackets.
    pub(crate) fn hostname(&self) -> &[u8] {
        let colon = self
            .host
            .iter()
            .rposition(|byte| *byte == b':')
            .filter(|&colon| is_port(&self.host[colon..]));
        let host = &self.host[..colon.unwrap_or(self.host.len())];
        host.strip_prefix(b"[")
            .and_then(|inner| inner.strip_suffix(b"]"))
            .unwrap_or(host)
    }
}

fn is_port(text: &[u8]) -> bool {
    text.strip_prefix(b":")
        .is_some_and(|digits| digits.iter().all(u8::is_ascii_digit))
}

impl fmt::Display for User {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&escape(&self.name, Part::User))?;
        self.password
            .iter()
            .try_for_each(|password| write!(f, ":{}", escape(password, Part::User)))
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.scheme.is_empty() {
            write!(f, "{}:", self.scheme)?;
        }
        if self.has_authority || self.user.is_some() || !self.host.is_empty() {
            f.write_str("//")?;
        }
        self.user.iter().try_for_each(|user| write!(f, "{user}@"))?;
        write!(f, "{}{}", escape(&self.host, Part::Host), self.path)?;
        self.query
            .iter()
            .try_for_each(|query| write!(f, "?{query}"))?;
        if self.fragment.is_empty() {
            Ok(())
        } else {
            write!(f, "#{}", self.fragment)
        }
    }
}
