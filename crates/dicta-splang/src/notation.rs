//! Plain data written as an SP-Lang rule, and read back from one.
//!
//! A list or a dictionary whose items are all of one type is written as plain YAML. Others become
//! a `!!tuple`, a `!!record`, or a `!DICT` with a signature, so that the rule passes its type check.

use std::fmt::Write;
use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Clock, Data, Diagnostic, Dict, Files, Meter, Source};

use crate::fault::{MAX_DEPTH, quoted};
use crate::types::IntKind;
use crate::{Environment, Rule, Section};

/// YAML allows a longer key only after a `?`.
const MAX_SIMPLE_KEY_BYTES: usize = 1000;

/// The value of a rule that needs no arguments.
pub fn read_data(
    source: &Arc<Source>,
    files: &dyn Files,
    clock: &Clock,
    meter: &Meter,
) -> Result<Data, Diagnostic> {
    let rule = Rule::compile(source, files, Section::Either, clock, meter)?;
    rule.evaluate(&[], &Environment::new(), clock, meter)
}

/// A rule whose value is `data`.
///
/// It fails, with the path, on an integer beyond 256 bits, a key that is a container, two keys
/// that are the same number, and nesting beyond what a rule may have.
pub fn write_data(data: &Data) -> Result<String, Diagnostic> {
    let mut writer = RuleWriter {
        out: String::from("---\n"),
        path: Vec::new(),
    };
    // At the top, a mapping with `define` would be read as a declaration.
    let tag = if data.get("define").is_some() {
        Spelling::of(data).tag().or(Some("!!dict"))
    } else {
        Spelling::of(data).tag()
    };
    writer.value(data, tag, 0, 0)?;
    Ok(writer.out)
}

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    Plain,
    Tuple,
    Record,
    /// A `!DICT` whose keys, values or both are `any`.
    Declared,
}

impl Spelling {
    fn of(data: &Data) -> Spelling {
        match data {
            Data::List(items) if !are_alike(items.iter()) => Spelling::Tuple,
            Data::Dict(dict) if are_alike(dict.keys()) && are_alike(dict.values()) => {
                Spelling::Plain
            }
            Data::Dict(dict) if dict.keys().all(|key| key.as_str().is_some()) => Spelling::Record,
            Data::Dict(_) => Spelling::Declared,
            _ => Spelling::Plain,
        }
    }

    fn tag(self) -> Option<&'static str> {
        match self {
            Spelling::Plain => None,
            Spelling::Tuple => Some("!!tuple"),
            Spelling::Record => Some("!!record"),
            Spelling::Declared => Some("!DICT"),
        }
    }
}

fn are_alike<'d>(mut items: impl Iterator<Item = &'d Data>) -> bool {
    items
        .next()
        .is_none_or(|first| items.all(|item| same_type(first, item)))
}

/// Whether two values surely have one type, so that neither is converted for the other. It is
/// strict, since a tuple or a record can hold anything.
fn same_type(a: &Data, b: &Data) -> bool {
    let pairwise = |a: &Dict<Data, Data>, b: &Dict<Data, Data>| {
        a.len() == b.len()
            && a.iter()
                .zip(b)
                .all(|(a, b)| a.0 == b.0 && same_type(a.1, b.1))
    };
    let scalars_like = |items: &[Data], like: &Data| {
        !matches!(like, Data::List(_) | Data::Dict(_))
            && items.iter().all(|item| same_type(item, like))
    };
    with_room(|| match (a, b) {
        (Data::List(a), Data::List(b)) if a.len() == b.len() => {
            a.iter().zip(b).all(|(a, b)| same_type(a, b))
        }
        (Data::List(a), Data::List(b)) => {
            !b.is_empty()
                && a.first()
                    .is_some_and(|like| scalars_like(a, like) && scalars_like(b, like))
        }
        (Data::Dict(a), Data::Dict(b)) => pairwise(a, b),
        (Data::BigInt(a), Data::BigInt(b)) => IntKind::of(a) == IntKind::of(b),
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    })
}

struct RuleWriter<'d> {
    out: String,
    path: Vec<PathStep<'d>>,
}

enum PathStep<'d> {
    Index(usize),
    Key(&'d Data),
}

impl<'d> RuleWriter<'d> {
    /// Writes from the cursor to the end of the value's last line. `depth` counts YAML's levels.
    fn value(
        &mut self,
        data: &'d Data,
        tag: Option<&str>,
        indent: usize,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        if depth + 2 >= MAX_DEPTH {
            return Err(self.cannot_hold(&format!("more than {MAX_DEPTH} levels of nesting")));
        }
        if !is_block(data) {
            self.scalar(data)?;
            self.out.push('\n');
            return Ok(());
        }
        if let Some(tag) = tag {
            self.out.push_str(tag);
            self.new_line(indent);
        }
        with_room(|| match data {
            Data::Dict(dict) if tag == Spelling::Declared.tag() => {
                self.out.push_str("type: \"{any:any}\"");
                self.new_line(indent);
                self.out.push_str("with:");
                self.new_line(indent + 2);
                self.entries(dict, indent + 2, depth + 2)
            }
            Data::Dict(dict) => self.entries(dict, indent, depth + 1),
            Data::List(items) => items.iter().enumerate().try_for_each(|(index, item)| {
                self.start_item(index, indent);
                self.out.push_str("- ");
                self.child(
                    PathStep::Index(index),
                    item,
                    Spelling::of(item).tag(),
                    indent,
                    depth + 1,
                )
            }),
            _ => Ok(()),
        })
    }

    fn entries(
        &mut self,
        dict: &'d Dict<Data, Data>,
        indent: usize,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        for (index, (key, value)) in dict.iter().enumerate() {
            self.check_key(key, dict)?;
            self.start_item(index, indent);
            let start = self.out.len();
            self.scalar(key)?;
            if self.out.len() - start > MAX_SIMPLE_KEY_BYTES || matches!(key, Data::Bytes(_)) {
                self.out.insert_str(start, "? ");
                self.new_line(indent);
            }
            self.out.push(':');
            let tag = Spelling::of(value).tag();
            if is_block(value) && tag.is_none() {
                self.new_line(indent + 2)
            } else {
                self.out.push(' ')
            }
            self.child(PathStep::Key(key), value, tag, indent, depth)?;
        }
        Ok(())
    }

    fn child(
        &mut self,
        step: PathStep<'d>,
        data: &'d Data,
        tag: Option<&str>,
        indent: usize,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        self.path.push(step);
        self.value(data, tag, indent + 2, depth)?;
        self.path.pop();
        Ok(())
    }

    fn check_key(&self, key: &Data, dict: &Dict<Data, Data>) -> Result<(), Diagnostic> {
        let as_integer = |float: f64| {
            num_traits::FromPrimitive::from_f64(float).map(|whole: dicta_core::BigInt| whole.into())
        };
        match key {
            Data::List(_) | Data::Dict(_) => {
                Err(self.cannot_hold(&format!("a {} as a key", key.kind())))
            }
            Data::Float(float)
                if float.fract() == 0.0
                    && as_integer(*float).is_some_and(|int: Data| dict.contains_key(&int)) =>
            {
                Err(self.cannot_hold(&format!("both the integer and the float {float} as keys")))
            }
            _ => Ok(()),
        }
    }

    /// Anything that fits one line, which includes an empty container.
    fn scalar(&mut self, data: &Data) -> Result<(), Diagnostic> {
        let text = match data {
            Data::Null => "null".to_owned(),
            Data::Bool(truth) => truth.to_string(),
            Data::Int(number) => number.to_string(),
            Data::BigInt(number) if IntKind::of(number).is_some() => number.to_string(),
            Data::BigInt(_) => {
                return Err(self.cannot_hold(&format!(
                    "an integer of more than {} bits",
                    IntKind::MAX_BITS
                )));
            }
            Data::Float(number) if number.is_nan() => ".nan".to_owned(),
            Data::Float(number) if number.is_infinite() => {
                if *number > 0.0 { ".inf" } else { "-.inf" }.to_owned()
            }
            Data::Float(number) => ryu::Buffer::new().format(*number).to_owned(),
            Data::Text(text) => string(text),
            Data::Bytes(bytes) => {
                let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
                format!("!HEX.BYTES {{what: \"{hex}\"}}")
            }
            Data::List(_) => "[]".to_owned(),
            Data::Dict(_) => "{}".to_owned(),
        };
        self.out.push_str(&text);
        Ok(())
    }

    /// The first item starts at the cursor, and each other one on a line of its own.
    fn start_item(&mut self, index: usize, indent: usize) {
        if index > 0 {
            self.out.extend(std::iter::repeat_n(' ', indent));
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', indent));
    }

    fn cannot_hold(&self, what: &str) -> Diagnostic {
        let steps = self.path.iter().map(|step| match step {
            PathStep::Index(index) => format!("[{index}]"),
            PathStep::Key(Data::Text(key)) if is_word(key) => format!(".{key}"),
            PathStep::Key(Data::Text(key)) => format!("[{}]", quoted(key)),
            PathStep::Key(Data::Int(key)) => format!("[{key}]"),
            PathStep::Key(key) => format!("[{}]", key.kind()),
        });
        Diagnostic::error(format!(
            "SP-Lang cannot hold {what}, at ${}",
            steps.collect::<String>()
        ))
    }
}

fn is_block(data: &Data) -> bool {
    matches!(data, Data::List(items) if !items.is_empty())
        || matches!(data, Data::Dict(dict) if !dict.is_empty())
}

fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A word as it is, unless some YAML reader would take it for more than text; all else in quotes.
fn string(text: &str) -> String {
    const RESERVED: [&str; 9] = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    if is_word(text) && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return text.to_owned();
    }
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '\t' => quoted.push_str("\\t"),
            _ if character.is_control()
                || matches!(
                    character,
                    '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
                ) =>
            {
                write!(quoted, "\\u{:04x}", u32::from(character))
                    .expect("a string takes all that is written");
            }
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
