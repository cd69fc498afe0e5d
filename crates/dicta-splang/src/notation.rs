//! Plain data written as an SP-Lang rule, and read back from one.
//!
//! A list or a dictionary whose items are all of one type is written as plain YAML. Others become
//! a `!!tuple`, a `!!record`, or a `!DICT` with a signature, so as to pass the type check.

use std::fmt::Write;
use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{BigInt, Clock, Data, Diagnostic, Dict, Files, Meter, Source};

use num_traits::FromPrimitive;

use crate::fault::{MAX_DEPTH, quoted};
use crate::types::IntKind;
use crate::{Environment, Rule, Section};

/// YAML allows a longer key only after a `?`.
const MAX_SIMPLE_KEY_BYTES: usize = 1000;

/// The spaces by which each level is indented.
const INDENT: usize = 2;

/// Room is kept for the two levels that a value's own spelling may add, as `!DICT` does.
const MAX_DATA_DEPTH: usize = MAX_DEPTH - 2;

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
    let mut tag = Spelling::of(data).tag();
    // At the top, a plain mapping with `define` would be read as a declaration.
    if tag.is_none() && data.get("define").is_some() {
        tag = Some("!!dict");
    }

    let mut writer = RuleWriter {
        out: String::from("---\n"),
        path: Vec::new(),
    };
    writer.value(data, tag, 0, 0)?;
    Ok(writer.out)
}

/// How a container must be written to pass the type check.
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
    match items.next() {
        Some(first) => items.all(|item| same_type(first, item)),
        None => true,
    }
}

/// Whether two values surely have one type, so that neither is converted for the other. It is
/// strict, since a tuple or a record can hold anything.
fn same_type(a: &Data, b: &Data) -> bool {
    with_room(|| match (a, b) {
        (Data::List(a), Data::List(b)) => same_list_type(a, b),
        (Data::Dict(a), Data::Dict(b)) => {
            let same_entry = |((key, value), (other_key, other_value))| {
                key == other_key && same_type(value, other_value)
            };
            a.len() == b.len() && a.iter().zip(b).all(same_entry)
        }
        (Data::BigInt(a), Data::BigInt(b)) => IntKind::of(a) == IntKind::of(b),
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    })
}

fn same_list_type(a: &[Data], b: &[Data]) -> bool {
    if a.len() == b.len() {
        return a.iter().zip(b).all(|(a, b)| same_type(a, b));
    }

    // Tuples of two lengths differ, so both must be true lists. Only scalars are looked at, which
    // keeps the comparison from taking quadratic time.
    match a.first() {
        None | Some(Data::List(_) | Data::Dict(_)) => false,
        Some(first) => !b.is_empty() && a.iter().chain(b).all(|item| same_type(item, first)),
    }
}

struct RuleWriter<'d> {
    out: String,
    /// The way from the top to the value being written, for messages.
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
        if depth >= MAX_DATA_DEPTH {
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
                self.new_line(indent + INDENT);
                // `with:` is one more level.
                self.entries(dict, indent + INDENT, depth + 2)
            }
            Data::Dict(dict) => self.entries(dict, indent, depth + 1),
            Data::List(items) => self.items(items, indent, depth + 1),
            _ => Ok(()),
        })
    }

    fn items(&mut self, items: &'d [Data], indent: usize, depth: usize) -> Result<(), Diagnostic> {
        for (index, item) in items.iter().enumerate() {
            self.start_item(index, indent);
            self.out.push_str("- ");
            let tag = Spelling::of(item).tag();
            self.child(PathStep::Index(index), item, tag, indent, depth)?;
        }
        Ok(())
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
            self.key(key, indent)?;

            // A tag stays on the key's line, and a block without one starts below it.
            let tag = Spelling::of(value).tag();
            if is_block(value) && tag.is_none() {
                self.new_line(indent + INDENT);
            } else {
                self.out.push(' ');
            }
            self.child(PathStep::Key(key), value, tag, indent, depth)?;
        }
        Ok(())
    }

    /// Writes a key and its colon.
    fn key(&mut self, key: &Data, indent: usize) -> Result<(), Diagnostic> {
        let start = self.out.len();
        self.scalar(key)?;

        // Bytes are written as a tagged mapping, which reads more plainly after a `?`.
        if self.out.len() - start > MAX_SIMPLE_KEY_BYTES || matches!(key, Data::Bytes(_)) {
            self.out.insert_str(start, "? ");
            self.new_line(indent);
        }
        self.out.push(':');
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
        self.value(data, tag, indent + INDENT, depth)?;
        self.path.pop();
        Ok(())
    }

    fn check_key(&self, key: &Data, dict: &Dict<Data, Data>) -> Result<(), Diagnostic> {
        if let Data::List(_) | Data::Dict(_) = key {
            return Err(self.cannot_hold(&format!("a {} as a key", key.kind())));
        }

        // They are two keys in `Data`, but one in SP-Lang.
        if let Data::Float(float) = key
            && float.fract() == 0.0
            && let Some(whole) = BigInt::from_f64(*float)
            && dict.contains_key(&Data::from(whole))
        {
            let what = format!("both the integer and the float {float} as keys");
            return Err(self.cannot_hold(&what));
        }
        Ok(())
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
            Data::Float(f64::INFINITY) => ".inf".to_owned(),
            Data::Float(f64::NEG_INFINITY) => "-.inf".to_owned(),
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

/// Whether it takes lines of its own.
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
            _ if is_unprintable(character) => {
                write!(quoted, "\\u{:04x}", u32::from(character))
                    .expect("a string takes all that is written");
            }
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// YAML refuses these in a file, or takes them for a line break or a byte-order mark.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}
