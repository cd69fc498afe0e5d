//! TOML. A table is written inline where a header would change the order of the keys.

use ::toml::Spanned;
use ::toml::de::{DeTable, DeValue};
use dicta_core::{Data, Dict, Meter, Span};
use toml_writer::{ToTomlKey, ToTomlValue};

use crate::Result;
use crate::path::Path;
use crate::reading::{BYTES_PER_PART, Reading};
use crate::writing::float_text;

const NAME: &str = "TOML";
/// The reader of the `toml` crate goes no deeper.
const MOST_DEPTH: usize = 80;
/// What a value takes as tokens, as events and in the tree.
const NODE_BYTES: usize = 256;

pub(crate) fn read(reading: &mut Reading<'_>) -> Result<Data> {
    let text = reading.source.text();
    reading.hold_tree(b"\n,.=[{", NODE_BYTES)?;
    let table = DeTable::parse(text).map_err(|fault| {
        let span = fault.span().unwrap_or_default();
        reading.error(
            Span::new(span.start, span.end),
            format!("this is not TOML: {}", fault.message()),
        )
    })?;
    read_value(
        reading,
        &Spanned::new(table.span(), DeValue::Table(table.into_inner())),
    )
}

fn read_value(reading: &mut Reading<'_>, value: &Spanned<DeValue<'_>>) -> Result<Data> {
    let span = Span::new(value.span().start, value.span().end);
    reading.hold(BYTES_PER_PART)?;
    match value.get_ref() {
        DeValue::String(text) => reading.text(&**text),
        DeValue::Integer(int) => reading.integer(span, int.as_str(), int.radix()),
        DeValue::Float(float) => reading.float(span, float.as_str()),
        DeValue::Boolean(truth) => Ok(Data::Bool(*truth)),
        DeValue::Datetime(time) => reading.text(time.to_string()),
        DeValue::Array(items) => reading.nested(span, |reading| {
            items
                .iter()
                .map(|item| read_value(reading, item))
                .collect::<Result<_>>()
                .map(Data::List)
        }),
        DeValue::Table(table) => reading.nested(span, |reading| {
            let entries = table.iter().map(|(key, value)| {
                Ok((reading.text(&**key.get_ref())?, read_value(reading, value)?))
            });
            entries.collect::<Result<_>>().map(Data::Dict)
        }),
    }
}

pub(crate) fn write(data: &Data, meter: &Meter) -> Result<String> {
    let Data::Dict(table) = data else {
        let error = Path::Top.refuse(NAME, format_args!("a bare {}", data.kind()));
        return Err(error.note("a TOML document is a dictionary"));
    };
    let mut writer = Writer {
        out: String::new(),
        meter,
    };
    writer.table(table, "", Path::Top, 0)?;
    Ok(writer.out)
}

struct Writer<'m> {
    out: String,
    meter: &'m Meter,
}

/// A dictionary with entries, or a list of nothing but dictionaries.
fn can_have_header(data: &Data) -> bool {
    match data {
        Data::Dict(dict) => !dict.is_empty(),
        Data::List(items) => {
            !items.is_empty() && items.iter().all(|item| matches!(item, Data::Dict(_)))
        }
        _ => false,
    }
}

fn deeper(depth: usize, path: Path<'_>) -> Result<usize> {
    if depth + 1 >= MOST_DEPTH {
        return Err(path.refuse(
            NAME,
            format_args!("data that nests more than {MOST_DEPTH} deep"),
        ));
    }
    Ok(depth + 1)
}

impl Writer<'_> {
    /// Writes the entries of a table. `prefix` is its dotted name and a dot, or nothing at the top.
    fn table(
        &mut self,
        table: &Dict<Data, Data>,
        prefix: &str,
        path: Path<'_>,
        depth: usize,
    ) -> Result<()> {
        let inline = table.len()
            - table
                .values()
                .rev()
                .take_while(|value| can_have_header(value))
                .count();
        for (position, (key, value)) in table.iter().enumerate() {
            let (name, path) = (
                path.text_key(NAME, key)?.to_toml_key(),
                Path::Key(&path, key),
            );
            if position < inline {
                self.out.extend([&*name, " = "]);
                self.inline(value, path, depth)?;
                self.out.push('\n');
            } else {
                self.sections(value, &format!("{prefix}{name}"), false, path, depth)?;
            }
        }
        Ok(())
    }

    fn sections(
        &mut self,
        data: &Data,
        name: &str,
        is_item: bool,
        path: Path<'_>,
        depth: usize,
    ) -> Result<()> {
        let depth = deeper(depth, path)?;
        match data {
            Data::Dict(table) => {
                // A table of nothing but tables is implied by their headers.
                if is_item || !table.values().all(can_have_header) {
                    // Each header repeats the keys above it, so headers can be far larger than the data.
                    self.meter.reserve(self.out.len() + name.len())?;
                    let gap = if self.out.is_empty() { "" } else { "\n" };
                    let (open, close) = if is_item {
                        ("[[", "]]\n")
                    } else {
                        ("[", "]\n")
                    };
                    self.out.extend([gap, open, name, close]);
                }
                self.table(table, &format!("{name}."), path, depth)
            }
            Data::List(items) => (items.iter().enumerate()).try_for_each(|(index, item)| {
                self.sections(item, name, true, Path::Index(&path, index), depth)
            }),
            _ => unreachable!("only what can have a header is given one"),
        }
    }

    fn inline(&mut self, data: &Data, path: Path<'_>, depth: usize) -> Result<()> {
        match data {
            Data::Null | Data::Bytes(_) => return Err(path.refuse(NAME, data.kind())),
            Data::BigInt(_) => return Err(path.refuse(NAME, "an integer of more than 64 bits")),
            Data::Bool(truth) => self.out += &truth.to_string(),
            Data::Int(int) => self.out += &int.to_string(),
            Data::Float(float) => self.out += &float_text(*float, "inf", "nan"),
            Data::Text(text) => self.out += &text.to_toml_value(),
            Data::List(items) => {
                let depth = deeper(depth, path)?;
                self.out.push('[');
                for (index, item) in items.iter().enumerate() {
                    self.out += if index == 0 { "" } else { ", " };
                    self.inline(item, Path::Index(&path, index), depth)?;
                }
                self.out.push(']');
            }
            Data::Dict(dict) => {
                let depth = deeper(depth, path)?;
                self.out.push('{');
                for (position, (key, value)) in dict.iter().enumerate() {
                    let name = path.text_key(NAME, key)?.to_toml_key();
                    self.out
                        .extend([if position == 0 { " " } else { ", " }, &name, " = "]);
                    self.inline(value, Path::Key(&path, key), depth)?;
                }
                self.out += if dict.is_empty() { "}" } else { " }" };
            }
        }
        Ok(())
    }
}
