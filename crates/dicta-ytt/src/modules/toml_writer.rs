//! TOML in ytt's layout: sorted keys, and indented tables after the values.
//!
//! The `toml` crate's writer cannot be set to give these bytes.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Meter, Result};
use dicta_starlark::error;

use crate::output::brief;
use crate::secrecy::quote;
use crate::tree::{Item, Map, Node};

/// The text of `document`, which holds no fragment.
pub(super) fn write(meter: &Meter, document: &Node, indent: usize) -> Result<String> {
    let Node::Map(map) = document else {
        return Err(error!(
            "a TOML document is a map, but this is {}",
            quote::node(document)
        ));
    };

    let mut writer = TomlWriter {
        meter,
        out: String::new(),
        indent,
        path: Vec::new(),
        depth: 0,
    };
    writer.table(map)?;
    Ok(writer.out)
}

struct TomlWriter<'m> {
    meter: &'m Meter,
    out: String,
    indent: usize,
    /// The keys of the current table, as they are written.
    path: Vec<String>,
    depth: usize,
}

impl TomlWriter<'_> {
    fn table(&mut self, map: &Map) -> Result<()> {
        let margin = " ".repeat(self.indent * self.path.len());

        for (key, item) in sorted_entries(map) {
            if item.value == Node::Null {
                continue;
            }
            let key = written_key(key)?;

            if needs_header(&item.value) {
                self.path.push(key);
                self.sections(&margin, &item.value)?;
                self.path.pop();
            } else {
                self.out.extend([&margin, &key, " = "]);
                self.inline(&item.value)?;
                self.out.push('\n');
            }
        }
        Ok(())
    }

    /// Writes the table, or the array of tables, that is at the current path.
    fn sections(&mut self, margin: &str, value: &Node) -> Result<()> {
        let name = self.path.join(".");
        let Node::List(tables) = value else {
            // A table inside another follows it without a blank line.
            let set_apart = self.path.len() == 1;
            return self.section(&format!("{margin}[{name}]"), set_apart, value);
        };

        let header = format!("{margin}[[{name}]]");
        for table in tables.iter() {
            self.section(&header, true, &table.value)?;
        }
        Ok(())
    }

    fn section(&mut self, header: &str, set_apart: bool, table: &Node) -> Result<()> {
        if set_apart && !self.out.is_empty() {
            self.out.push('\n');
        }
        self.out.extend([header, "\n"]);

        match table {
            Node::Map(map) => self.nested(|writer| writer.table(map)),
            _ => Ok(()),
        }
    }

    fn inline(&mut self, node: &Node) -> Result<()> {
        // The text is not yet a value that counts, and many items can share one long string.
        self.meter.reserve(self.out.len())?;

        match node {
            Node::Null => return Err(error!("TOML cannot hold null in an array")),
            Node::Map(map) => self.inline_table(map)?,
            Node::List(items) => self.inline_array(items)?,
            Node::Text(text) => self.out.push_str(&quoted(text.bytes())),
            Node::Float(float) => self.out.push_str(&float_text(*float)),
            other => self.out.push_str(&brief(other)),
        }
        Ok(())
    }

    fn inline_array(&mut self, items: &[Item]) -> Result<()> {
        self.out.push('[');
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.out.push_str(", ");
            }
            self.nested(|writer| writer.inline(&item.value))?;
        }
        self.out.push(']');
        Ok(())
    }

    fn inline_table(&mut self, map: &Map) -> Result<()> {
        let entries = sorted_entries(map);

        self.out.push('{');
        for (position, (key, item)) in entries.iter().enumerate() {
            if item.value == Node::Null {
                continue;
            }
            self.out.extend([&written_key(key)?, " = "]);
            self.nested(|writer| writer.inline(&item.value))?;

            // ytt writes the comma even if all the later entries are left out for being null.
            if position + 1 < entries.len() {
                self.out.push_str(", ");
            }
        }
        self.out.push('}');
        Ok(())
    }

    /// Writes something one level deeper.
    fn nested(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.meter.step(1)?;
        self.meter.reserve(self.out.len())?;
        if self.depth > MAX_NESTING {
            return Err(error!("this value nests more than {MAX_NESTING} deep"));
        }

        self.depth += 1;
        let result = stack::with_room(|| write(self));
        self.depth -= 1;
        result
    }
}

/// Whether it is a map, or a list of nothing but maps.
fn needs_header(node: &Node) -> bool {
    let is_map = |node: &Node| matches!(node, Node::Map(_));
    match node {
        Node::List(list) => !list.is_empty() && list.iter().all(|item| is_map(&item.value)),
        other => is_map(other),
    }
}

/// Values come first, since whatever follows a header belongs to its table.
fn sorted_entries(map: &Map) -> Vec<(&Node, &Item)> {
    let mut entries: Vec<_> = map.iter().collect();
    entries.sort_by_key(|(key, item)| (needs_header(&item.value), key.as_text()));
    entries
}

fn written_key(key: &Node) -> Result<String> {
    let Some(text) = key.as_text() else {
        return Err(error!(
            "a TOML key is a string, but {} is not",
            quote::key(key)
        ));
    };

    let is_bare = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    if text.is_empty() || !text.iter().all(is_bare) {
        return Ok(quoted(text));
    }
    Ok(String::from_utf8_lossy(text).into_owned())
}

fn quoted(text: &[u8]) -> String {
    let mut out = String::from('"');
    for character in String::from_utf8_lossy(text).chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\u{8}' => out.push_str("\\b"),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\u{c}' => out.push_str("\\f"),
            '\r' => out.push_str("\\r"),
            _ if character.is_ascii_control() => {
                out.push_str(&format!("\\u{:04x}", u32::from(character)));
            }
            _ => out.push(character),
        }
    }
    out.push('"');
    out
}

/// ytt never uses an exponent here, and gives an infinity its sign.
fn float_text(float: f64) -> String {
    if float.is_nan() {
        "nan".into()
    } else if float.is_infinite() {
        format!("{float:+}")
    } else if float.fract() == 0.0 {
        format!("{float}.0")
    } else {
        float.to_string()
    }
}
