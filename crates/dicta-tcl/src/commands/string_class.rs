//! `string is`.

use super::builtin::{Builtin, full, split_last};
use super::options::{Options, choose};
use crate::exception::attempt;
use crate::unicode::{self, skip_blanks};
use crate::value::number::{boolean_word, read_integer, read_number};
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
    let (mut options, mut is_strict, mut variable) = (
        Options::new(options, &["-strict", "-failindex"]),
        false,
        None,
    );
    while let Some(option) = options.next()? {
        match option {
            "-strict" => is_strict = true,
            _ => variable = Some(options.value_of(option).map_err(|_| Exception::usage())?),
        }
    }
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
    let text = subject.scan()?;
    let mut reader = ListReader::new(&text, "list");
    while let Ok(Some(_)) = reader.next_item() {}
    Ok(Some(text[..reader.at].chars().count() as i64))
}

/// Where `text` stops being of the class, if it does.
fn failure(class: &str, text: &str) -> Result<Option<i64>> {
    let belongs: fn(char) -> bool = match class {
        "boolean" | "true" | "false" => {
            let truth = if matches!(text, "0" | "1") {
                Some(text == "1")
            } else {
                boolean_word(text)
            };
            let fits = truth.is_some_and(|truth| class == "boolean" || truth == (class == "true"));
            return Ok((!fits).then_some(0));
        }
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
    Ok(text
        .chars()
        .position(|character| !belongs(character))
        .map(|position| position as i64))
}

/// An integer that is well formed but too large for its class fails at -1.
fn number_failure(class: &str, text: &str) -> Result<Option<i64>> {
    let body = skip_blanks(text);
    let Some((number, length)) = if class == "double" {
        read_number(body)
    } else {
        read_integer(body)
    }?
    else {
        return Ok(Some(0));
    };
    let rest = skip_blanks(&body[length..]);
    if !rest.is_empty() {
        return Ok(Some((text.len() - rest.len()) as i64));
    }
    let fits = match (class, number) {
        ("integer", Number::Int(int)) => u32::try_from(int.unsigned_abs()).is_ok(),
        ("integer", _) => false,
        ("wideinteger", Number::Big(big)) => big.bits() <= 64,
        _ => true,
    };
    Ok((!fits).then_some(-1))
}
