//! `@ytt:json`

use std::fmt::Display;

use dicta_core::json::{self, Kind, Lexer, Problem, Word};
use dicta_core::secret;
use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Charge, Diagnostic, Result};
use dicta_starlark::{Args, Builtin, Thread, Value};

use super::{checked_indent, sorted_dict};
use crate::bridge::to_item;
use crate::context::Context;
use crate::output::{self, JsonStyle};

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["json.decode" => decode],
    taking_named: ["json.encode" => encode],
];

/// `json.encode(value, indent=0, escape_html=True)` sorts keys.
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let value: &Value = args.without_named().single()?;
    let item = to_item(thread.meter(), value).map_err(|error| args.blame(error))?;

    let (indent, escapes_html): (_, Option<bool>) =
        args.only_named().bind(["indent", "escape_html"])?;
    let style = JsonStyle {
        indent: checked_indent(args, indent)?,
        escapes_html: escapes_html.unwrap_or(true),
        ..JsonStyle::COMPACT
    };

    let mut text = Vec::new();
    output::json(&Context::of(thread), &item, style, &mut text)
        .map_err(|error| args.blame(error))?;
    thread.new_str(&text)
}

/// `json.decode(text)` sorts keys, and makes every number a float.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let bytes: &[u8] = args.single()?;
    thread.scan(bytes)?;
    let text = json::repair_utf8(bytes);

    let mut decoder = Decoder {
        thread,
        args,
        text: &text,
        lexer: Lexer::new(&text, thread.meter()),
    };
    let value = decoder.value(0)?;
    decoder.read(Lexer::end)?;
    Ok(value)
}

struct Decoder<'a> {
    thread: &'a Thread,
    args: Args<'a>,
    text: &'a str,
    lexer: Lexer<'a, 'a>,
}

impl<'a> Decoder<'a> {
    /// The next value, which is inside `depth` collections.
    fn value(&mut self, depth: usize) -> Result<Value> {
        self.thread.step(1)?;

        match self.lexer.kind() {
            Kind::Word => Ok(match self.read(Lexer::word)? {
                Word::Null => Value::NONE,
                Word::Bool(truth) => Value::bool(truth),
            }),
            Kind::Number => self.number(),
            Kind::String => {
                let text = self.read(Lexer::string)?;
                self.thread.new_str(text.as_bytes())
            }

            Kind::Array | Kind::Object if depth == MAX_NESTING => {
                let problem = format!("the text nests more than {MAX_NESTING} deep");
                Err(self.error_at(self.lexer.offset(), problem))
            }
            Kind::Array => stack::with_room(|| self.array(depth + 1)),
            Kind::Object => stack::with_room(|| self.object(depth + 1)),
        }
    }

    fn number(&mut self) -> Result<Value> {
        let start = self.lexer.offset();
        match self.read(Lexer::number)?.text.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Value::float(number)),
            _ => Err(self.error_at(start, "this number is too large for a float")),
        }
    }

    fn array(&mut self, depth: usize) -> Result<Value> {
        // The items count here until they are a list, which counts itself.
        let mut items = Vec::new();
        let mut memory = Charge::default();

        let mut has_item = self.read(Lexer::open_array)?;
        while has_item {
            items.push(self.value(depth)?);
            memory.grow(size_of::<Value>());
            has_item = self.read(Lexer::next_item)?;
        }
        Ok(Value::list(items))
    }

    fn object(&mut self, depth: usize) -> Result<Value> {
        let mut members = Vec::new();
        let mut memory = Charge::default();

        let mut has_member = self.read(Lexer::open_object)?;
        while has_member {
            let key = self.read(Lexer::key)?;
            let member = (key, self.value(depth)?);
            memory.grow(size_of_val(&member) + member.0.len());
            members.push(member);
            has_member = self.read(Lexer::next_member)?;
        }

        self.thread.allocate_entries(members.len())?;
        Ok(sorted_dict(members))
    }

    /// Takes one part from the lexer, and puts its error in a template's terms.
    #[inline]
    fn read<T>(&mut self, part: impl FnOnce(&mut Lexer<'a, 'a>) -> json::Result<T>) -> Result<T> {
        part(&mut self.lexer).map_err(|error| match error.problem {
            Problem::Limit(limit) => limit.into(),
            Problem::Expected(wanted) => {
                self.error_without_text(&error, &format!("wanted {wanted}"))
            }
            Problem::InvalidNumber(_) => self.error_without_text(&error, "invalid number"),
            _ => self.error_at(error.offset, &error),
        })
    }

    /// The lexer's message quotes the text, and `stand_in` says the same without it.
    fn error_without_text(&self, error: &json::Error, stand_in: &str) -> Diagnostic {
        let problem = secret::mark(secret::Proof::None, "", &error.to_string(), stand_in);
        self.error_at(error.offset, problem)
    }

    #[cold]
    fn error_at(&self, offset: usize, problem: impl Display) -> Diagnostic {
        let before = &self.text[..offset];
        let line = before.matches('\n').count() + 1;
        let column = before
            .chars()
            .rev()
            .take_while(|&each| each != '\n')
            .count()
            + 1;
        self.args
            .error(format_args!("{problem} at line {line} column {column}"))
    }
}
