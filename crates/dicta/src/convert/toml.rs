//! TOML. A table is written inline where a header would change the order of the keys.

use std::ops::Range;

use ::toml::Spanned;
use ::toml::de::{DeArray, DeTable, DeValue};
use dicta_core::{Data, Dict, Meter, Result, Span};
use toml_writer::{ToTomlKey, ToTomlValue};

use super::path::Path;
use super::reading::Reading;
use super::writing::float_text;

const NAME: &str = "TOML";
/// The reader of the `toml` crate goes no deeper.
const MAX_DEPTH: usize = 80;
/// What a value takes in the `toml` crate: as tokens, as events and in its tree.
const PARSED_VALUE_BYTES: usize = 256;

pub(super) fn read(reading: &mut Reading<'_>) -> Result<Data> {
    hold_parser_memory(reading)?;
    let table = DeTable::parse(reading.source.text()).map_err(|error| {
        let span = span_of(error.span().unwrap_or_default());
        reading.error(span, format!("this is not TOML: {}", error.message()))
    })?;

    let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
    read_value(reading, &root)
}

/// Counts what the `toml` crate is about to build, since its parser takes no meter.
///
/// It is an estimate, so it counts only where there is a strict memory limit to keep.
fn hold_parser_memory(reading: &mut Reading<'_>) -> Result<()> {
    if !reading.meter.limits().has_strict_memory() {
        return Ok(());
    }

    // Each value or table comes after one of these.
    let may_start_value = |byte: &u8| b"\n,.=[{".contains(byte);
    let values = reading.source.text().bytes().filter(may_start_value);
    reading.hold(Span::at(0), values.count() * PARSED_VALUE_BYTES)
}

fn span_of(range: Range<usize>) -> Span {
    Span::new(range.start, range.end)
}

fn read_value(reading: &mut Reading<'_>, value: &Spanned<DeValue<'_>>) -> Result<Data> {
    let span = span_of(value.span());
    reading.hold_value(span)?;

    match value.get_ref() {
        DeValue::String(text) => reading.text(span, &**text),
        DeValue::Integer(int) => reading.integer(span, int.as_str(), int.radix()),
        DeValue::Float(float) => reading.float(span, float.as_str()),
        DeValue::Boolean(truth) => Ok(Data::Bool(*truth)),
        DeValue::Datetime(time) => reading.text(span, time.to_string()),
        DeValue::Array(items) => reading.nested(span, |reading| read_array(reading, items)),
        DeValue::Table(table) => reading.nested(span, |reading| read_table(reading, table)),
    }
}

fn read_array(reading: &mut Reading<'_>, array: &DeArray<'_>) -> Result<Data> {
    let mut items = Vec::new();
    for item in array.iter() {
        items.push(read_value(reading, item)?);
    }
    Ok(Data::List(items))
}

fn read_table(reading: &mut Reading<'_>, table: &DeTable<'_>) -> Result<Data> {
    let mut dict = Dict::with_capacity(table.len());
    for (key, value) in table {
        let key = reading.text(span_of(key.span()), &**key.get_ref())?;
        dict.insert(key, read_value(reading, value)?);
    }
    Ok(Data::Dict(dict))
}

pub(super) fn write(data: &Data, meter: &Meter) -> Result<String> {
    let Data::Dict(table) = data else {
        let error = Path::Top.refuse(NAME, format_args!("a bare {}", data.kind()));
        return Err(error.note("a TOML document is a dictionary"));
    };

    let mut writer = TomlWriter {
        out: String::new(),
        meter,
    };
    writer.entries(table, "", Path::Top, 0)?;
    Ok(writer.out)
}

struct TomlWriter<'m> {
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

/// The depth inside the container at `path`, if what is written there could be read again.
fn deeper(depth: usize, path: Path<'_>) -> Result<usize> {
    if depth + 1 >= MAX_DEPTH {
        let what = format!("data that nests more than {MAX_DEPTH} deep");
        return Err(path.refuse(NAME, what));
    }
    Ok(depth + 1)
}

impl TomlWriter<'_> {
    /// Writes the entries of a table. `prefix` is its dotted name and a dot, or nothing at the top.
    fn entries(
        &mut self,
        table: &Dict<Data, Data>,
        prefix: &str,
        path: Path<'_>,
        depth: usize,
    ) -> Result<()> {
        // Whatever follows a header belongs to it, so only the last entries can have one.
        let last_first = table.values().rev();
        let header_count = last_first
            .take_while(|value| can_have_header(value))
            .count();
        let inline_count = table.len() - header_count;

        for (position, (key, value)) in table.iter().enumerate() {
            let name = path.text_key(NAME, key)?.to_toml_key();
            let path = Path::Key(&path, key);
            if position < inline_count {
                self.out.extend([&name, " = "]);
                self.inline(value, path, depth)?;
                self.out.push('\n');
            } else {
                self.sections(value, &format!("{prefix}{name}"), false, path, depth)?;
            }
        }
        Ok(())
    }

    /// Writes what [`can_have_header`], under its dotted `name`.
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
                    self.header(name, is_item)?;
                }
                self.entries(table, &format!("{name}."), path, depth)
            }
            Data::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.sections(item, name, true, Path::Index(&path, index), depth)?;
                }
                Ok(())
            }
            _ => unreachable!("only what can have a header is given one"),
        }
    }

    fn header(&mut self, name: &str, is_item: bool) -> Result<()> {
        // Each header repeats the keys above it, so headers can be far larger than the data.
        self.meter.reserve(self.out.len() + name.len())?;

        if !self.out.is_empty() {
            self.out.push('\n');
        }
        if is_item {
            self.out.extend(["[[", name, "]]\n"]);
        } else {
            self.out.extend(["[", name, "]\n"]);
        }
        Ok(())
    }

    fn inline(&mut self, data: &Data, path: Path<'_>, depth: usize) -> Result<()> {
        let text = match data {
            Data::List(items) => return self.inline_array(items, path, deeper(depth, path)?),
            Data::Dict(dict) => return self.inline_table(dict, path, deeper(depth, path)?),
            Data::Null | Data::Bytes(_) => return Err(path.refuse(NAME, data.kind())),
            Data::BigInt(_) => return Err(path.refuse(NAME, "an integer of more than 64 bits")),
            Data::Bool(truth) => truth.to_string(),
            Data::Int(int) => int.to_string(),
            Data::Float(float) => float_text(*float, "inf", "nan"),
            Data::Text(text) => text.to_toml_value(),
        };
        self.out.push_str(&text);
        Ok(())
    }

    fn inline_array(&mut self, items: &[Data], path: Path<'_>, depth: usize) -> Result<()> {
        self.out.push('[');
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push_str(", ");
            }
            self.inline(item, Path::Index(&path, index), depth)?;
        }
        self.out.push(']');
        Ok(())
    }

    fn inline_table(
        &mut self,
        dict: &Dict<Data, Data>,
        path: Path<'_>,
        depth: usize,
    ) -> Result<()> {
        if dict.is_empty() {
            self.out.push_str("{}");
            return Ok(());
        }

        let mut separator = "{ ";
        for (key, value) in dict {
            let name = path.text_key(NAME, key)?.to_toml_key();
            self.out.extend([separator, &name, " = "]);
            self.inline(value, Path::Key(&path, key), depth)?;
            separator = ", ";
        }
        self.out.push_str(" }");
        Ok(())
    }
}
