//! `@ytt:toml`

use std::fmt::Write;

use dicta_core::stack::MAX_NESTING;
use dicta_core::{Meter, stack};
use dicta_starlark::{Args, Builtin, Result, Thread, Value, error};

use super::formats::{decoded_size, indent_of, sorted_dict};
use crate::bridge::to_item;
use crate::output::brief;
use crate::tree::{Map, Node};

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["toml.decode" => decode],
    taking_named: ["toml.encode" => encode],
];

/// `toml.decode(text)` sorts keys. A date or a time becomes its text.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    thread.allocate(decoded_size(text.as_bytes()))?;
    let table: ::toml::Table = text.parse().map_err(|problem: ::toml::de::Error| {
        let line = problem.span().map_or(1, |span| {
            text.bytes()
                .take(span.start)
                .filter(|byte| *byte == b'\n')
                .count()
                + 1
        });
        args.error(format_args!("line {line}: {}", problem.message()))
    })?;
    Ok(from_toml(&::toml::Value::Table(table)))
}

/// The TOML reader has bounded the depth.
fn from_toml(value: &::toml::Value) -> Value {
    use ::toml::Value::{Array, Boolean, Datetime, Float, Integer, String, Table};
    match value {
        String(text) => Value::str(text),
        Integer(int) => Value::int(*int),
        Float(float) => Value::float(*float),
        Boolean(truth) => Value::bool(*truth),
        Datetime(moment) => moment.to_string().into(),
        Array(items) => Value::list(items.iter().map(from_toml).collect()),
        Table(table) => sorted_dict(
            table
                .iter()
                .map(|(key, value)| (key.as_str(), from_toml(value))),
        ),
    }
}

/// `toml.encode(map, indent=2)` has ytt's layout: sorted keys, and indented tables after the values.
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (indent,) = args.only_named().bind(["indent"])?;
    let indent = Some(indent_of(args, indent)?)
        .filter(|indent| *indent > 0)
        .unwrap_or(2);
    let mut writer = TomlWriter {
        meter: thread.meter(),
        out: String::new(),
        indent,
        path: Vec::new(),
        depth: 0,
    };
    let value: &Value = args.without_named().single()?;
    let written = to_item(thread.meter(), value).and_then(|mut item| {
        item.detach(thread.meter())?;
        match &item.value {
            Node::Map(map) => writer.table(map),
            other => Err(error!(
                "a TOML document is a map, but this is {}",
                brief(other)
            )),
        }
    });
    written.map_err(|error| args.blame(error))?;
    thread.new_str(writer.out.as_bytes())
}

struct TomlWriter<'m> {
    meter: &'m Meter,
    out: String,
    indent: usize,
    /// The keys of the current table, as they are written.
    path: Vec<String>,
    depth: usize,
}

/// A map, or a list of nothing but maps.
fn is_table(node: &Node) -> bool {
    match node {
        Node::List(list) => {
            !list.is_empty() && list.iter().all(|item| matches!(item.value, Node::Map(_)))
        }
        other => matches!(other, Node::Map(_)),
    }
}

/// The entries that are not null, with their keys as they are written: values first, then tables.
fn entries(map: &Map) -> Result<Vec<(String, &Node)>> {
    let mut entries: Vec<_> = map
        .iter()
        .filter(|(_, item)| item.value != Node::Null)
        .collect();
    entries.sort_by_key(|(key, item)| (is_table(&item.value), key.as_text()));
    let written = |key: &Node| {
        let key = key
            .as_text()
            .ok_or_else(|| error!("a TOML key is a string, but {} is not", brief(key)))?;
        let is_bare = !key.is_empty()
            && key
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(byte));
        Ok(if is_bare {
            String::from_utf8_lossy(key).into_owned()
        } else {
            quoted(key)
        })
    };
    entries
        .into_iter()
        .map(|(key, item)| written(key).map(|key| (key, &item.value)))
        .collect()
}

fn quoted(text: &[u8]) -> String {
    let mut out = String::from('"');
    for character in String::from_utf8_lossy(text).chars() {
        match "\"\\\u{8}\t\n\u{c}\r".find(character) {
            Some(at) => out.extend(['\\', char::from(b"\"\\btnfr"[at])]),
            None if character.is_ascii_control() => {
                out.push_str(&format!("\\u{:04x}", u32::from(character)))
            }
            None => out.push(character),
        }
    }
    out + "\""
}

impl TomlWriter<'_> {
    fn nested(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.meter.step(1)?;
        self.meter.reserve(self.out.len())?;
        if self.depth > MAX_NESTING {
            return Err(error!("this value nests more than {MAX_NESTING} deep"));
        }
        self.depth += 1;
        stack::with_room(|| write(self)).map(|()| self.depth -= 1)
    }

    fn table(&mut self, map: &Map) -> Result<()> {
        for (key, value) in entries(map)? {
            let margin = " ".repeat(self.indent * self.path.len());
            if !is_table(value) {
                let _ = write!(self.out, "{margin}{key} = ");
                self.inline(value)?;
                self.out.push('\n');
                continue;
            }
            self.path.push(key);
            let name = self.path.join(".");
            match value {
                Node::List(list) => list.iter().try_for_each(|item| {
                    self.section(&format!("{margin}[[{name}]]"), true, &item.value)
                })?,
                _ => self.section(&format!("{margin}[{name}]"), self.path.len() == 1, value)?,
            }
            self.path.pop();
        }
        Ok(())
    }

    fn section(&mut self, header: &str, set_apart: bool, table: &Node) -> Result<()> {
        let gap = if set_apart && !self.out.is_empty() {
            "\n"
        } else {
            ""
        };
        let _ = writeln!(self.out, "{gap}{header}");
        let Node::Map(map) = table else { return Ok(()) };
        self.nested(|writer| writer.table(map))
    }

    fn inline(&mut self, node: &Node) -> Result<()> {
        let text = match node {
            Node::Null => return Err(error!("TOML cannot hold null in an array")),
            Node::Text(text) => quoted(text.bytes()),
            Node::Float(float) if float.is_nan() => "nan".into(),
            Node::Float(float) if float.is_infinite() => format!("{float:+}"),
            Node::Float(float) => {
                format!("{float}{}", if float.fract() == 0.0 { ".0" } else { "" })
            }
            Node::Map(map) => {
                let entries = entries(map)?;
                // ytt leaves the comma before a last entry that it skips for being null.
                let last = map
                    .iter()
                    .max_by_key(|(key, item)| (is_table(&item.value), key.as_text()));
                let has_comma =
                    !entries.is_empty() && last.is_some_and(|(_, item)| item.value == Node::Null);
                let entries = entries.into_iter().map(|(key, value)| (key + " = ", value));
                return self.items(["{", if has_comma { ", }" } else { "}" }], entries);
            }
            Node::List(list) => {
                return self.items(
                    ["[", "]"],
                    list.iter().map(|item| (String::new(), &item.value)),
                );
            }
            other => brief(other),
        };
        self.out.push_str(&text);
        Ok(())
    }

    fn items<'n>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl Iterator<Item = (String, &'n Node)>,
    ) -> Result<()> {
        self.out.push_str(open);
        for (at, (label, value)) in items.enumerate() {
            self.out.extend([if at > 0 { ", " } else { "" }, &label]);
            self.nested(|writer| writer.inline(value))?;
        }
        self.out.push_str(close);
        Ok(())
    }
}
