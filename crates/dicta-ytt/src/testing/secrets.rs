//! Keeping a Secret's values, and values from the environment, out of failures and snapshots.
//!
//! A test can pass them anywhere, so they are found by their text: as it is, in base64, and as YAML
//! or a string literal spells it.

use std::collections::BTreeMap;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use dicta_core::{Diagnostic, Meter, Result, Source, secret, stack};
use dicta_starlark::error;
use sha2::{Digest, Sha256};

use super::output::field;
use crate::output;
use crate::template::TreeReader;
use crate::tree::{Item, Map, Node, Origin};
use crate::{Keep, Notation, ValuesInput, ValuesKind};

/// A shorter secret is hidden only where it is a whole value, as it would turn up in any text.
const MIN_EMBEDDED_BYTES: usize = 6;
/// A part of a secret that is this long and has no space is a secret of its own.
const MIN_KEY_LINE_BYTES: usize = 60;
/// Hiding each shorter number would hide every count of replicas along with it.
const MIN_DIGITS: usize = 4;
/// What the stand-in of a Secret's value starts with. A digest and `>` follow.
const DIGEST_START: &str = "<hidden ";
const DIGEST_DIGITS: usize = 8;

/// The keys of a Secret whose values are secret.
const SECRET_FIELDS: [&str; 2] = ["data", "stringData"];

/// What a test's renders have met. It is only searched once there is something to show.
#[derive(Default)]
pub(super) struct KnownSecrets {
    variables: Vec<(Vec<u8>, Notation)>,
    /// The maps of values of each Secret.
    fields: Vec<Node>,
}

/// Where a secret is from. If it is from both, the environment counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// It is the same wherever the project is rendered, so a snapshot can keep its digest.
    InSecret,
    InEnvironment,
}

/// Every spelling of every secret. The default has none, and hides nothing.
#[derive(Default)]
pub(super) struct Secrets {
    spellings: BTreeMap<String, Kind>,
    /// The [`outline`] of each that is also looked for inside other text, longest first.
    embedded: Vec<(String, String)>,
    hides_fields: bool,
}

impl KnownSecrets {
    pub(super) fn note_environment(&mut self, inputs: &[ValuesInput]) {
        for input in inputs {
            if let ValuesKind::Environment {
                variables,
                notation,
                ..
            } = &input.kind
            {
                for (_, value) in variables {
                    let variable = (value.clone(), *notation);
                    if !self.variables.contains(&variable) {
                        self.variables.push(variable);
                    }
                }
            }
        }
    }

    pub(super) fn note_documents(&mut self, documents: &[Item]) {
        // A `List`, a `Template` and others hold resources of their own, at any depth.
        let mut pending: Vec<Node> = documents.iter().map(|item| item.value.clone()).collect();
        while let Some(node) = pending.pop() {
            if is_secret(&node) {
                self.fields
                    .extend(SECRET_FIELDS.map(|name| field(&node, name)));
            }
            match &*node.resolved() {
                Node::Map(map) => pending.extend(map.iter().map(|(_, item)| item.value.clone())),
                Node::List(list) => pending.extend(list.iter().map(|item| item.value.clone())),
                _ => {}
            }
        }
    }

    pub(super) fn collect(&self) -> Secrets {
        let mut secrets = Secrets {
            hides_fields: true,
            ..Secrets::default()
        };
        for (value, notation) in &self.variables {
            secrets.add_scalars(&Node::text(value), Kind::InEnvironment, 0);
            if *notation == Notation::Yaml {
                secrets.add_scalars(
                    &read_yaml(value).unwrap_or_default(),
                    Kind::InEnvironment,
                    0,
                );
            }
        }
        for values in &self.fields {
            secrets.add_scalars(values, Kind::InSecret, 0);
        }

        for spelling in secrets.spellings.keys() {
            let outline = outline(spelling);
            if spelling.len() >= MIN_EMBEDDED_BYTES && !outline.is_empty() {
                secrets.embedded.push((outline, spelling.clone()));
            }
        }
        secrets
            .embedded
            .sort_by_key(|(outline, _)| std::cmp::Reverse(outline.len()));
        secrets
    }
}

fn is_secret(resource: &Node) -> bool {
    field(resource, "kind").as_text() == Some(b"Secret")
}

/// Whether writing a text into another may add or drop this, by quoting, indenting or folding it.
fn is_layout(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\\' | '\'' | '"')
}

/// What stays of a text however it is laid out.
fn outline(text: &str) -> String {
    text.replace(is_layout, "")
}

/// `text` with `stand_in` for each stretch whose outline is `wanted`.
fn replace_outline(text: &str, wanted: &str, stand_in: &str) -> String {
    // Where each byte of the outline is in the text.
    let mut offsets = Vec::new();
    for (offset, character) in text.char_indices().filter(|(_, c)| !is_layout(*c)) {
        offsets.extend(offset..offset + character.len_utf8());
    }

    let mut replaced = String::new();
    let mut copied = 0;
    for (start, _) in outline(text).match_indices(wanted) {
        replaced += &text[copied..offsets[start]];
        replaced += stand_in;
        copied = offsets[start + wanted.len() - 1] + 1;
    }
    replaced + &text[copied..]
}

fn read_yaml(text: &[u8]) -> Option<Node> {
    let source = Source::from_bytes("", text.to_vec()).ok()?;
    let meter = Meter::default();
    let mut reader = TreeReader::new(&meter, &source, Origin::NONE.source, false, Keep::default());
    let documents = reader.all_documents().ok()?;
    reader.node(&documents.first()?.root).ok()
}

/// The text of a scalar that could be a secret.
fn text_of(node: &Node) -> Option<String> {
    let digits = match node {
        Node::Text(text) => return Some(String::from_utf8_lossy(text.bytes()).into_owned()),
        Node::Int(int) => int.to_string(),
        Node::Uint(int) => int.to_string(),
        Node::Float(float) => float.to_string(),
        _ => return None,
    };
    (digits.len() >= MIN_DIGITS).then_some(digits)
}

impl Secrets {
    fn add_scalars(&mut self, node: &Node, kind: Kind, depth: usize) {
        // A Secret's values are flat, and those of a variable are a line or two of YAML.
        const MAX_DEPTH: usize = 8;

        let mut node = node.resolved().into_owned();
        if let Some(text) = text_of(&node) {
            self.add(&text, kind);
        } else if depth < MAX_DEPTH {
            let Ok(()) = node.for_each_item_mut::<std::convert::Infallible>(|item| {
                self.add_scalars(&item.value, kind, depth + 1);
                Ok(())
            });
        }
    }

    fn add(&mut self, text: &str, mut kind: Kind) {
        let decoded = BASE64
            .decode(text)
            .ok()
            .and_then(|bytes| String::from_utf8(bytes).ok());
        let forms: Vec<&str> = [Some(text), decoded.as_deref()]
            .into_iter()
            .flatten()
            .collect();
        if kind == Kind::InSecret && forms.iter().any(|form| self.holds_variable(form)) {
            kind = Kind::InEnvironment;
        }

        for form in forms.into_iter().filter(|form| !form.is_empty()) {
            let mut spellings = vec![form.to_owned(), BASE64.encode(form)];

            // A string literal and YAML each have their own escapes.
            let yaml = output::plain_yaml(&Meter::default(), [&Node::text(form).into()]);
            let yaml = String::from_utf8_lossy(&yaml.unwrap_or_default()).into_owned();
            for quoted in [format!("{form:?}"), yaml] {
                let inside = quoted
                    .trim_end()
                    .strip_prefix('"')
                    .and_then(|rest| rest.strip_suffix('"'));
                spellings.extend(inside.map(String::from));
            }

            // One line of a key gives away enough of it.
            let words = form.split_whitespace();
            spellings.extend(
                words
                    .filter(|word| word.len() >= MIN_KEY_LINE_BYTES)
                    .map(Into::into),
            );

            for spelling in spellings {
                let known = self.spellings.entry(spelling).or_insert(kind);
                *known = kind.max(*known);
            }
        }
    }

    fn holds_variable(&self, text: &str) -> bool {
        let mut variables = self
            .spellings
            .iter()
            .filter(|(_, kind)| **kind == Kind::InEnvironment);
        variables.any(|(spelling, _)| {
            text == spelling || (spelling.len() >= MIN_EMBEDDED_BYTES && text.contains(spelling))
        })
    }

    /// `text` with a stand-in for each run of base64 that has a secret among what it encodes.
    fn clear_base64(&self, text: &str) -> String {
        let is_separator = |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '+' | '/');
        let mut cleared = String::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (digits, after) = rest.split_at(rest.find(is_separator).unwrap_or(rest.len()));
            let padding = after.len() - after.trim_start_matches('=').len();
            let (run, after) =
                rest.split_at(digits.len() + padding.min((4 - digits.len() % 4) % 4));

            let decoded = BASE64.decode(run).unwrap_or_default();
            let decoded = String::from_utf8_lossy(&decoded);
            if !self
                .embedded
                .iter()
                .any(|(_, secret)| decoded.contains(secret))
            {
                cleared += run;
            } else if self.holds_variable(&decoded) {
                cleared += secret::HIDDEN;
            } else {
                cleared += &self.stand_in(run);
            }

            rest = after.trim_start_matches(is_separator);
            cleared += &after[..after.len() - rest.len()];
        }
        cleared
    }

    /// What stands for a secret.
    fn stand_in(&self, text: &str) -> String {
        if self.spellings.get(text) == Some(&Kind::InEnvironment) {
            return secret::HIDDEN.into();
        }
        let digest = Sha256::digest(text);
        let digits: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{DIGEST_START}{}>", &digits[..DIGEST_DIGITS])
    }

    /// A value's text with a stand-in for each secret in it.
    pub(super) fn clear_value(&self, text: &str) -> String {
        if self.spellings.contains_key(text) {
            return self.stand_in(text);
        }

        let mut cleared = self.clear_base64(text);
        let mut remaining = outline(&cleared);
        for (wanted, spelling) in &self.embedded {
            if remaining.contains(wanted) {
                cleared = replace_outline(&cleared, wanted, &self.stand_in(spelling));
                remaining = outline(&cleared);
            }
        }

        // A text may be YAML or a report, in which a short secret is a whole value too.
        for short in self.spellings.keys() {
            if cleared.contains(short) {
                for (before, after) in [(": ", "\n"), ("\"", "\""), ("'", "'"), ("\n", "\n")] {
                    let hidden = format!("{before}{}{after}", self.stand_in(short));
                    cleared = cleared.replace(&format!("{before}{short}{after}"), &hidden);
                }
            }
        }
        cleared
    }

    /// Lines for a log.
    pub(super) fn clear_text(&self, text: &str) -> String {
        // The line break lets a short secret be found on the first line too.
        without_digests(&self.clear_value(&format!("\n{text}"))).replacen('\n', "", 1)
    }

    /// A message cuts a long value short with `...`, which leaves the start of a secret.
    fn clear_cut_value(&self, message: &str) -> String {
        let mut cleared = String::new();
        for piece in message.split_inclusive("...") {
            let Some(before) = piece.strip_suffix("...") else {
                return cleared + piece;
            };

            let start_of = |spelling: &String| {
                let head = &spelling[..spelling.ceil_char_boundary(MIN_EMBEDDED_BYTES)];
                before
                    .find(head)
                    .filter(|_| before.len() >= MIN_KEY_LINE_BYTES)
            };
            match self
                .embedded
                .iter()
                .filter_map(|(_, spelling)| start_of(spelling))
                .min()
            {
                Some(start) => cleared.extend([&before[..start], secret::HIDDEN]),
                None => cleared += piece,
            }
        }
        cleared
    }

    /// Settles the marks in an error, and hides the secrets that have none.
    pub(super) fn clear_error(&self, error: &mut Diagnostic) {
        let clear = |message: &mut String| {
            let is_public = |_, text: &str| self.clear_value(text) == text;
            *message = self.clear_cut_value(&self.clear_text(&secret::resolve(message, is_public)));
        };

        clear(&mut error.message);
        error
            .notes
            .iter_mut()
            .for_each(|note| clear(&mut note.message));
        error
            .help
            .iter_mut()
            .for_each(|help| clear(&mut help.message));
        error.help.retain(|help| !help.message.is_empty());
        error
            .others
            .iter_mut()
            .for_each(|other| self.clear_error(other));
    }

    /// A copy of `item` with a stand-in for each secret.
    pub(super) fn clear_item(&self, meter: &Meter, item: &Item) -> Result<Item> {
        self.clear_nested(meter, item, false, 0)
    }

    /// With `hides_all`, the item is among a Secret's values.
    fn clear_nested(
        &self,
        meter: &Meter,
        item: &Item,
        hides_all: bool,
        depth: usize,
    ) -> Result<Item> {
        meter.allocate(size_of::<Item>())?;
        if depth > stack::MAX_NESTING {
            return Err(error!(
                "this value nests more than {} deep",
                stack::MAX_NESTING
            ));
        }
        let clear = |inner: &Item, hides_all| {
            stack::with_room(|| self.clear_nested(meter, inner, hides_all, depth + 1))
        };

        let node = item.value.resolved();
        let mut cleared = item.clone();
        cleared.value = match &*node {
            Node::Map(map) => {
                let has_secret_fields = self.hides_fields && is_secret(&node);
                let mut copy = Map::with_capacity(map.len());
                for (key, inner) in map.iter() {
                    let is_named = |name: &&str| key.as_text() == Some(name.as_bytes());
                    let is_secret_field = has_secret_fields && SECRET_FIELDS.iter().any(is_named);
                    let inner = clear(inner, hides_all || is_secret_field)?;
                    let key = self.clear_key(key, copy.len());
                    copy.insert(key, inner);
                }
                copy.into()
            }
            Node::List(list) | Node::Documents(list) => {
                let items = list.iter().map(|inner| clear(inner, hides_all));
                let items = Arc::new(items.collect::<Result<_>>()?);
                match &*node {
                    Node::List(_) => Node::List(items),
                    _ => Node::Documents(items),
                }
            }
            scalar => match self.clear_scalar(meter, scalar, hides_all)? {
                Some(stand_in) => {
                    cleared.forget_value_spelling();
                    Node::text(stand_in)
                }
                None => scalar.clone(),
            },
        };
        Ok(cleared)
    }

    /// What to write in place of a scalar, unless it can stay.
    fn clear_scalar(
        &self,
        meter: &Meter,
        scalar: &Node,
        hides_all: bool,
    ) -> Result<Option<String>> {
        let text = match (text_of(scalar), scalar) {
            (Some(text), _) => text,
            (None, Node::Int(int)) if hides_all => int.to_string(),
            (None, Node::Float(float)) if hides_all => float.to_string(),
            (None, Node::Bool(truth)) if hides_all => truth.to_string(),
            _ => return Ok(None),
        };
        if hides_all && !text.is_empty() {
            return Ok(Some(self.stand_in(&text)));
        }

        meter.scan(text.len().saturating_mul(self.spellings.len()))?;
        Ok(Some(self.clear_value(&text)).filter(|cleared| *cleared != text))
    }

    /// Keys are names, which a weak password may well equal. So only the environment's are hidden.
    fn clear_key(&self, key: &Node, position: usize) -> Node {
        let is_variable = |text: &String| self.spellings.get(text) == Some(&Kind::InEnvironment);
        match text_of(key).filter(is_variable) {
            Some(_) => Node::text(format!("<hidden key {}>", position + 1)),
            None => key.clone(),
        }
    }
}

/// A digest would let whoever reads a log test a guess.
pub(super) fn without_digests(text: &str) -> String {
    let mut pieces = text.split(DIGEST_START);
    let mut cleared = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_at_checked(DIGEST_DIGITS) {
            Some((_, rest)) if rest.starts_with('>') => {
                cleared.extend([secret::HIDDEN, &rest[1..]])
            }
            _ => cleared.extend([DIGEST_START, piece]),
        }
    }
    cleared
}
