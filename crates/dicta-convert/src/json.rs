//! JSON. `serde_json` checks the text and decodes its strings. The numbers are taken from the text
//! itself, since serde would round a large integer.

use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Data, Diagnostic, Dict, Source, Span};
use dicta_yaml::{JsonWriter, Writer, portable_float};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use crate::Result;
use crate::path::Path;
use crate::reading::{BYTES_PER_PART, Reading};

const NAME: &str = "JSON";

pub(crate) fn read(reading: &mut Reading<'_>, all_documents: bool) -> Result<Data> {
    let source = reading.source;
    let whole = Cursor {
        source,
        rest: source.text(),
    };
    let values = Deserializer::from_str(whole.rest)
        .into_iter::<&RawValue>()
        .map(|value| {
            let cursor = Cursor {
                source,
                rest: value.map_err(|fault| whole.syntax_error(&fault))?.get(),
            };
            Ok((cursor.span(1), cursor))
        });
    reading.gather(all_documents, values, |reading, mut cursor| {
        cursor.value(reading)
    })
}

/// A place in a value that is known to be well formed.
struct Cursor<'s> {
    source: &'s Arc<Source>,
    /// A slice of the source.
    rest: &'s str,
}

impl Cursor<'_> {
    fn span(&self, length: usize) -> Span {
        let start = self.rest.as_ptr().addr() - self.source.text().as_ptr().addr();
        Span::new(start, start + length)
    }

    /// `fault` was found in reading from here.
    fn syntax_error(&self, fault: &serde_json::Error) -> Diagnostic {
        let lines_before = self
            .rest
            .split_inclusive('\n')
            .take(fault.line().saturating_sub(1));
        let within = lines_before.map(str::len).sum::<usize>() + fault.column().saturating_sub(1);
        let offset = self.span(self.rest.floor_char_boundary(within)).range().end;
        let message = fault.to_string();
        let message = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(message, _)| message);
        Diagnostic::error(format!("this is not JSON: {message}"))
            .at(self.source.locate(Span::at(offset)))
    }

    /// Moves past a bracket, if that comes next after white space and separators.
    fn take(&mut self, bracket: char) -> bool {
        let is_filler = |byte: &u8| matches!(byte, b',' | b':') || byte.is_ascii_whitespace();
        self.rest = &self.rest[self.rest.bytes().take_while(is_filler).count()..];
        self.rest
            .strip_prefix(bracket)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn value(&mut self, reading: &mut Reading<'_>) -> Result<Data> {
        reading.hold(BYTES_PER_PART)?;
        if self.take('[') {
            reading.nested(self.span(0), |reading| self.array(reading))
        } else if self.take('{') {
            reading.nested(self.span(0), |reading| self.object(reading))
        } else if self.rest.starts_with('"') {
            self.string(reading)
        } else {
            self.word(reading)
        }
    }

    fn array(&mut self, reading: &mut Reading<'_>) -> Result<Data> {
        let mut items = Vec::new();
        while !self.take(']') {
            items.push(self.value(reading)?);
        }
        Ok(Data::List(items))
    }

    fn object(&mut self, reading: &mut Reading<'_>) -> Result<Data> {
        let mut dict = Dict::new();
        while !self.take('}') {
            let start = self.span(0);
            let key = self.value(reading)?;
            let (span, value) = (start.to(self.span(0)), self.value(reading)?);
            reading.insert(&mut dict, span, key, value)?;
        }
        Ok(Data::Dict(dict))
    }

    fn string(&mut self, reading: &mut Reading<'_>) -> Result<Data> {
        let mut strings = Deserializer::from_str(self.rest).into_iter::<String>();
        let text = strings
            .next()
            .transpose()
            .map_err(|fault| self.syntax_error(&fault))?;
        self.rest = &self.rest[strings.byte_offset()..];
        reading.text(text.unwrap_or_default())
    }

    fn word(&mut self, reading: &Reading<'_>) -> Result<Data> {
        let is_part =
            |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
        let (word, rest) = self
            .rest
            .split_at(self.rest.bytes().take_while(is_part).count());
        let span = self.span(word.len());
        self.rest = rest;
        match word {
            "null" => Ok(Data::Null),
            "true" | "false" => Ok(Data::Bool(word == "true")),
            _ if word.contains(['.', 'e', 'E']) => reading.float(span, word),
            _ => reading.integer(span, word, 10),
        }
    }
}

pub(crate) fn write(data: &Data) -> Result<String> {
    let mut out = Vec::new();
    write_value(
        &mut JsonWriter::indented(&mut out, 2).escaping_html(false),
        data,
        Path::Top,
    )?;
    out.push(b'\n');
    Ok(String::from_utf8(out).expect("only text was written"))
}

fn write_value(writer: &mut JsonWriter<'_>, data: &Data, path: Path<'_>) -> Result<()> {
    match data {
        Data::Bytes(_) => return Err(path.refuse(NAME, "bytes")),
        Data::Float(float) if !float.is_finite() => {
            return Err(path.refuse(NAME, "a float that is not finite"));
        }
        // The writer's own floats are Go's, in which 1.0 is the integer 1.
        Data::Float(float) => writer.big_int(&portable_float(*float)),
        Data::List(items) => {
            writer.begin_list();
            for (index, item) in items.iter().enumerate() {
                with_room(|| write_value(writer, item, Path::Index(&path, index)))?;
            }
            writer.end_list();
        }
        Data::Dict(dict) => {
            writer.begin_map();
            for (key, value) in dict {
                writer.text(path.text_key(NAME, key)?);
                with_room(|| write_value(writer, value, Path::Key(&path, key)))?;
            }
            writer.end_map();
        }
        scalar => dicta_yaml::write_data(writer, scalar, &dicta_core::Meter::default())?,
    }
    Ok(())
}
