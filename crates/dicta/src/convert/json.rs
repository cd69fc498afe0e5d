//! JSON, in which an integer may have any size and a whole float keeps its point.

use dicta_core::json::{self, Escapes, Kind, Lexer, Options, Problem, Word};
use dicta_core::stack::with_room;
use dicta_core::{Data, Diagnostic, Dict, Result, Span};
use dicta_yaml::portable_float;

use super::path::Path;
use super::reading::{DocumentList, Reading};

const NAME: &str = "JSON";
const INDENT: &[u8] = b"  ";

/// U+2028 and U+2029 are escaped so that the text is also JavaScript, and YAML.
const ESCAPES: Escapes = Escapes {
    line_separators: true,
    ..Escapes::MINIMAL
};

pub(super) fn read(reading: &mut Reading<'_>, all_documents: bool) -> Result<Data> {
    // U+FFFD in place of half a pair would change the data.
    let options = Options {
        refuses_lone_surrogates: true,
        ..Options::default()
    };
    let lexer = &mut Lexer::new(reading.source.text(), reading.meter).with_options(options);

    let mut list = DocumentList::new(all_documents);
    while !lexer.is_at_end() {
        let start = Span::new(lexer.offset(), lexer.offset() + 1);
        list.add(reading, start, |reading| read_value(reading, lexer))?;
        check_after_document(reading, lexer)?;
    }
    list.finish(reading)
}

/// Tells a further value from a mistake at the end of the last one, such as `01` or `[1]]`.
fn check_after_document(reading: &Reading<'_>, lexer: &mut Lexer<'_, '_>) -> Result<()> {
    let next = lexer.peek();
    let before_next = reading.source.text().as_bytes()[lexer.offset() - 1];
    match next {
        Some(b'"' | b'[' | b'{') => Ok(()),
        Some(b'-' | b'0'..=b'9' | b't' | b'f' | b'n') if !before_next.is_ascii_alphanumeric() => {
            Ok(())
        }
        _ => lexed(reading, lexer.end()),
    }
}

fn not_json(reading: &Reading<'_>, error: &json::Error) -> Diagnostic {
    let span = Span::at(error.offset);
    match error.problem {
        Problem::Limit(limit) => reading.over_limit(span, limit),
        _ => reading.error(span, format!("this is not JSON: {error}")),
    }
}

/// What the lexer gave, with its error placed in the source.
fn lexed<T>(reading: &Reading<'_>, result: json::Result<T>) -> Result<T> {
    result.map_err(|error| not_json(reading, &error))
}

fn read_value(reading: &mut Reading<'_>, lexer: &mut Lexer<'_, '_>) -> Result<Data> {
    let kind = lexer.kind();
    let start = Span::at(lexer.offset());
    reading.hold_value(start)?;

    match kind {
        Kind::Array => reading.nested(start, |reading| read_array(reading, lexer)),
        Kind::Object => reading.nested(start, |reading| read_object(reading, lexer)),
        Kind::String => {
            let text = lexed(reading, lexer.string())?;
            reading.text(start, text)
        }
        Kind::Number => {
            let number = lexed(reading, lexer.number())?;
            let span = start.to(Span::at(lexer.offset()));
            if number.is_integer {
                reading.integer(span, number.text, 10)
            } else {
                reading.float(span, number.text)
            }
        }
        Kind::Word => match lexed(reading, lexer.word())? {
            Word::Null => Ok(Data::Null),
            Word::Bool(truth) => Ok(Data::Bool(truth)),
        },
    }
}

fn read_array(reading: &mut Reading<'_>, lexer: &mut Lexer<'_, '_>) -> Result<Data> {
    let mut items = Vec::new();
    let mut has_item = lexed(reading, lexer.open_array())?;
    while has_item {
        items.push(read_value(reading, lexer)?);
        has_item = lexed(reading, lexer.next_item())?;
    }
    Ok(Data::List(items))
}

fn read_object(reading: &mut Reading<'_>, lexer: &mut Lexer<'_, '_>) -> Result<Data> {
    let mut dict = Dict::new();
    let mut has_member = lexed(reading, lexer.open_object())?;
    while has_member {
        // Looking ahead passes the white space before the key.
        lexer.peek();
        let key_start = lexer.offset();
        let key = lexed(reading, lexer.key())?;
        let key_span = Span::new(key_start, lexer.offset() - ":".len());
        reading.hold_value(key_span)?;
        let key = reading.text(key_span, key)?;

        let value = read_value(reading, lexer)?;
        reading.insert(&mut dict, key_span, key, value)?;
        has_member = lexed(reading, lexer.next_member())?;
    }
    Ok(Data::Dict(dict))
}

pub(super) fn write(data: &Data) -> Result<String> {
    let mut writer = JsonWriter { out: Vec::new() };
    writer.value(data, Path::Top, 0)?;
    writer.out.push(b'\n');
    Ok(String::from_utf8(writer.out).expect("only text was written"))
}

struct JsonWriter {
    out: Vec<u8>,
}

impl JsonWriter {
    fn value(&mut self, data: &Data, path: Path<'_>, depth: usize) -> Result<()> {
        match data {
            Data::Bytes(_) => return Err(path.refuse(NAME, "bytes")),
            Data::Float(float) if !float.is_finite() => {
                return Err(path.refuse(NAME, "a float that is not finite"));
            }
            Data::Null => self.push("null"),
            Data::Bool(true) => self.push("true"),
            Data::Bool(false) => self.push("false"),
            Data::Int(int) => self.push(itoa::Buffer::new().format(*int)),
            Data::BigInt(int) => self.push(&int.to_string()),
            Data::Float(float) => self.push(&portable_float(*float)),
            Data::Text(text) => json::write_string(&mut self.out, text, ESCAPES),
            Data::List(items) if items.is_empty() => self.push("[]"),
            Data::List(items) => with_room(|| self.array(items, path, depth))?,
            Data::Dict(dict) if dict.is_empty() => self.push("{}"),
            Data::Dict(dict) => with_room(|| self.object(dict, path, depth))?,
        }
        Ok(())
    }

    fn array(&mut self, items: &[Data], path: Path<'_>, depth: usize) -> Result<()> {
        for (index, item) in items.iter().enumerate() {
            self.push(if index == 0 { "[" } else { "," });
            self.new_line(depth + 1);
            self.value(item, Path::Index(&path, index), depth + 1)?;
        }
        self.new_line(depth);
        self.push("]");
        Ok(())
    }

    fn object(&mut self, dict: &Dict<Data, Data>, path: Path<'_>, depth: usize) -> Result<()> {
        for (position, (key, value)) in dict.iter().enumerate() {
            self.push(if position == 0 { "{" } else { "," });
            self.new_line(depth + 1);
            json::write_string(&mut self.out, path.text_key(NAME, key)?, ESCAPES);
            self.push(": ");
            self.value(value, Path::Key(&path, key), depth + 1)?;
        }
        self.new_line(depth);
        self.push("}");
        Ok(())
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push(b'\n');
        for _ in 0..depth {
            self.out.extend_from_slice(INDENT);
        }
    }

    fn push(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }
}
