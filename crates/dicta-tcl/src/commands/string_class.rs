//! `string is`.

use super::builtin::{Builtin, full, split_last};
use super::options::{Options, choose};
use crate::exception::attempt;
use crate::unicode::{self, skip_blanks};
use crate::value::numeral::{boolean_word, read_integer, read_number};
use crate::value::{ListReader, Number};
use crate::{Exception, Interp, Result, Value};

pub(crate) const COMMANDS: &[Builtin] = &[full(
    "string is",
    "class ?-strict? ?-failindex var? str",
    is,
)];

/// In the order of Tcl's message, from which Tcllib's cmdline reads them.
const CLASSES: &[&str] = &[
    "alnum",
    "alpha",
    "ascii",
    "control",
    "boolean",
    "digit",
    "double",
    "entier",
    "false",
    "graph",
    "integer",
    "list",
    "lower",
    "print",
    "punct",
    "space",
    "true",
    "upper",
    "wideinteger",
    "wordchar",
    "xdigit",
];

fn is(interp: &mut Interp, args: &[Value]) -> Result {
    let class = choose(&args[0], "class", CLASSES)?;
    let (subject, options) = split_last(&args[1..])?;

    let mut options = Options::new(options, &["-strict", "-failindex"]);
    let mut is_strict = false;
    let mut variable = None;
    while let Some(option) = options.next()? {
        match option {
            "-strict" => is_strict = true,
            _ => variable = Some(options.value_of(option).map_err(|_| Exception::usage())?),
        }
    }

    // The empty string is of every class unless `-strict` is given, and a list even then.
    let failure = match class {
        "list" => list_failure(subject)?,
        _ if subject.is("") => is_strict.then_some(0),
        _ => failure(class, &subject.scan()?)?,
    };
    if let (Some(name), Some(index)) = (variable, failure) {
        interp.write_var(name, index.into())?;
    }
    Ok(failure.is_none().into())
}

fn list_failure(subject: &Value) -> Result<Option<i64>> {
    if attempt(subject.list())?.is_some() {
        return Ok(None);
    }

    // It is read again, to see at which item that fails.
    let text = subject.scan()?;
    let mut reader = ListReader::new(&text, "list");
    while let Ok(Some(_)) = reader.next_item() {}
    Ok(Some(text[..reader.at].chars().count() as i64))
}

/// Where `text` stops being of the class, if it does.
fn failure(class: &str, text: &str) -> Result<Option<i64>> {
    let belongs: fn(char) -> bool = match class {
        "boolean" | "true" | "false" => return Ok(boolean_failure(class, text)),
        "double" | "entier" | "integer" | "wideinteger" => return number_failure(class, text),
        "alnum" => unicode::is_alnum,
        "alpha" => unicode::is_alpha,
        "ascii" => |character| character.is_ascii(),
        "control" => unicode::is_control,
        "digit" => unicode::is_digit,
        "graph" => unicode::is_graph,
        "lower" => unicode::is_lower,
        "print" => unicode::is_print,
        "punct" => unicode::is_punct,
        "space" => unicode::is_space,
        "upper" => unicode::is_upper,
        "wordchar" => unicode::is_word,
        _ => |character| character.is_ascii_hexdigit(),
    };

    let position = text.chars().position(|character| !belongs(character));
    Ok(position.map(|position| position as i64))
}

/// Unlike a condition, these classes take no numbers but 0 and 1.
fn boolean_failure(class: &str, text: &str) -> Option<i64> {
    let truth = match text {
        "0" => Some(false),
        "1" => Some(true),
        _ => boolean_word(text),
    };
    match (class, truth) {
        ("boolean", Some(_)) | ("true", Some(true)) | ("false", Some(false)) => None,
        _ => Some(0),
    }
}

/// An integer that is well formed but too large for its class fails at -1.
fn number_failure(class: &str, text: &str) -> Result<Option<i64>> {
    let body = skip_blanks(text);
    let read = if class == "double" {
        read_number
    } else {
        read_integer
    };
    let Some((number, length)) = read(body)? else {
        return Ok(Some(0));
    };

    // All that was passed is ASCII, so its bytes count as characters.
    let rest = skip_blanks(&body[length..]);
    if !rest.is_empty() {
        return Ok(Some((text.len() - rest.len()) as i64));
    }

    // Tcl 8.6 takes any magnitude that fits the unsigned type, with either sign.
    let fits = match (class, number) {
        ("integer", Number::Int(int)) => u32::try_from(int.unsigned_abs()).is_ok(),
        ("integer", _) => false,
        ("wideinteger", Number::Big(big)) => big.bits() <= 64,
        _ => true,
    };
    Ok(if fits { None } else { Some(-1) })
}
