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
pub(super) fn write(meter: &Meter, document: &Node, indent: usize) -> Result<Vec<u8>> {
    let Node::Map(map) = document else {
        return Err(error!(
            "a TOML document is a map, but this is {}",
            quote::node(document)
        ));
    };

    let mut writer = TomlWriter {
        meter,
        out: Vec::new(),
        indent,
        path: Vec::new(),
        depth: 0,
    };
    writer.table(map)?;
    Ok(writer.out)
}

struct TomlWriter<'m> {
    meter: &'m Meter,
    /// Bytes that are not UTF-8 are written as they are, as in ytt.
    out: Vec<u8>,
    indent: usize,
    /// The keys of the current table, as they are written.
    path: Vec<Vec<u8>>,
    depth: usize,
}

impl TomlWriter<'_> {
    fn table(&mut self, map: &Map) -> Result<()> {
        let margin = b" ".repeat(self.indent * self.path.len());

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
                self.out.extend([&margin, &key, &b" = "[..]].concat());
                self.inline(&item.value)?;
                self.out.push(b'\n');
            }
        }
        Ok(())
    }

    /// Writes the table, or the array of tables, that is at the current path.
    fn sections(&mut self, margin: &[u8], value: &Node) -> Result<()> {
        let name = self.path.join(&b'.');
        let Node::List(tables) = value else {
            // A table inside another follows it without a blank line.
            let set_apart = self.path.len() == 1;
            return self.section(&[margin, b"[", &name, b"]"].concat(), set_apart, value);
        };

        let header = [margin, b"[[", &name, b"]]"].concat();
        for table in tables.iter() {
            self.section(&header, true, &table.value)?;
        }
        Ok(())
    }

    fn section(&mut self, header: &[u8], set_apart: bool, table: &Node) -> Result<()> {
        if set_apart && !self.out.is_empty() {
            self.out.push(b'\n');
        }
        self.out.extend(header);
        self.out.push(b'\n');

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
            Node::Text(text) => self.out.extend(quoted(text.bytes())),
            Node::Float(float) => self.out.extend(float_text(*float).bytes()),
            other => self.out.extend(brief(other).bytes()),
        }
        Ok(())
    }

    fn inline_array(&mut self, items: &[Item]) -> Result<()> {
        self.out.push(b'[');
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.out.extend(b", ");
            }
            self.nested(|writer| writer.inline(&item.value))?;
        }
        self.out.push(b']');
        Ok(())
    }

    fn inline_table(&mut self, map: &Map) -> Result<()> {
        let entries = sorted_entries(map);

        self.out.push(b'{');
        for (position, (key, item)) in entries.iter().enumerate() {
            if item.value == Node::Null {
                continue;
            }
            self.out.extend(written_key(key)?);
            self.out.extend(b" = ");
            self.nested(|writer| writer.inline(&item.value))?;

            // ytt writes the comma even if all the later entries are left out for being null.
            if position + 1 < entries.len() {
                self.out.extend(b", ");
            }
        }
        self.out.push(b'}');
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

fn written_key(key: &Node) -> Result<Vec<u8>> {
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
    Ok(text.to_vec())
}

fn quoted(text: &[u8]) -> Vec<u8> {
    let mut out = vec![b'"'];
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            0x08 => out.extend(b"\\b"),
            b'\t' => out.extend(b"\\t"),
            b'\n' => out.extend(b"\\n"),
            0x0C => out.extend(b"\\f"),
            b'\r' => out.extend(b"\\r"),
            _ if byte.is_ascii_control() => out.extend(format!("\\u{byte:04x}").bytes()),
            _ => out.push(byte),
        }
    }
    out.push(b'"');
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
