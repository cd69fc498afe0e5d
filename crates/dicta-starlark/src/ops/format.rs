//! `template % values` and `template.format(...)`.

use dicta_core::secret;

use super::{float_text, number, text};
use crate::{Args, Error, FromArg, Printer, Result, Thread, Value, View};

/// Splits `text` before the first byte for which `is_special` holds.
#[inline(always)]
fn split_before(text: &[u8], is_special: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(
        text.iter()
            .position(|&byte| is_special(byte))
            .unwrap_or(text.len()),
    )
}

/// The text before the first `closing`, and the text after it.
#[inline(always)]
fn split_at_closing(text: &[u8], closing: u8) -> Option<(&[u8], &[u8])> {
    let (inside, rest) = split_before(text, |byte| byte == closing);
    Some((inside, rest.get(1..)?))
}

fn lossy(text: &[u8]) -> impl std::fmt::Display {
    String::from_utf8_lossy(text)
}

/// `template % values`
pub(crate) fn interpolate(thread: &Thread, mut template: &[u8], values: &Value) -> Result<Value> {
    thread.scan(template)?;
    let mut out = Printer::new(thread);

    // Anything but a tuple is the only value.
    let mut unused = values
        .as_tuple()
        .unwrap_or(std::slice::from_ref(values))
        .iter();

    loop {
        let (plain, rest) = split_before(template, |byte| byte == b'%');
        out.write(plain)?;
        template = match rest {
            [] => break,
            [b'%', b'%', rest @ ..] => {
                out.write("%")?;
                rest
            }
            [b'%', b'(', rest @ ..] => {
                let (name, rest) =
                    split_at_closing(rest, b')').ok_or_else(|| error!("incomplete format key"))?;
                convert(&mut out, rest, &look_up(thread, values, name)?)?
            }
            [_percent, rest @ ..] => {
                let value = unused
                    .next()
                    .ok_or_else(|| error!("not enough arguments for format string"))?;
                convert(&mut out, rest, value)?
            }
        };
    }

    // A mapping may go unused. Asking for its items copies them, so a dictionary is ruled
    // out first.
    if unused.len() > 0
        && values.as_dict().is_none()
        && values.mapping_items(thread.meter())?.is_none()
    {
        return Err(error!("too many arguments for format string"));
    }
    out.finish()
}

fn look_up(thread: &Thread, mapping: &Value, name: &[u8]) -> Result<Value> {
    let found = match mapping.as_dict() {
        Some(dict) => dict.entries().get(thread.key(&Value::str(name))?).cloned(),
        None => {
            let entries = mapping
                .mapping_items(thread.meter())?
                .ok_or_else(|| error!("format requires a mapping"))?;
            thread.step(entries.len())?;
            entries
                .into_iter()
                .find(|(key, _)| key.as_bytes() == Some(name))
                .map(|(_, value)| value)
        }
    };
    found.ok_or_else(|| error!("key not found: {}", secret::text(lossy(name))))
}

/// Writes `value` as the conversion that `template` starts with says, and returns what follows it.
#[inline]
fn convert<'t>(out: &mut Printer<'_>, template: &'t [u8], value: &Value) -> Result<&'t [u8]> {
    let (&conversion, rest) = template
        .split_first()
        .ok_or_else(|| error!("incomplete format"))?;
    match conversion {
        b's' => out.str(value)?,
        b'r' => out.repr(value)?,
        // The common case needs no big integer.
        b'd' | b'i' if value.as_int().is_some() => out.repr(value)?,
        b'd' | b'i' | b'o' | b'x' | b'X' => write_int(out, conversion, value)?,
        b'e' | b'f' | b'g' | b'E' | b'F' | b'G' => write_float(out, conversion, value)?,
        b'c' => write_char(out, value)?,
        b'%' => out.write("%")?,
        _ => return Err(unknown_conversion(template)),
    }
    Ok(rest)
}

#[cold]
fn unknown_conversion(template: &[u8]) -> Error {
    let found = text::chars(template).next().unwrap_or_default();
    let error = error!(
        "unknown conversion {}",
        secret::detail(format_args!("%{found}"))
    );
    match found {
        '0'..='9' | '.' | '-' => error.help("Starlark has no width or precision"),
        _ => error,
    }
}

fn write_float(out: &mut Printer<'_>, conversion: u8, value: &Value) -> Result<()> {
    let Ok(float) = f64::from_arg(value) else {
        let letter = char::from(conversion);
        return Err(error!(
            "%{letter} format requires float, not {}",
            value.type_name()
        ));
    };
    let classic = out.thread().dialect().classic;
    out.write(float_text::formatted(float, conversion, classic))
}

fn write_int(out: &mut Printer<'_>, conversion: u8, value: &Value) -> Result<()> {
    let not_an_int = |problem: &str| {
        error!(
            "%{} format requires integer: {problem}",
            char::from(conversion)
        )
    };

    // As in Python, `%d` cuts off the fraction of a float.
    let whole = match value.as_float() {
        Some(float) => number::truncate(float).map_err(|error| not_an_int(&error.message))?,
        None => value.clone(),
    };
    let int = number::to_big(&whole)
        .ok_or_else(|| not_an_int(&format!("cannot convert {} to int", value.type_name())))?;

    match conversion {
        b'o' => write!(out, "{:o}", *int),
        b'x' => write!(out, "{:x}", *int),
        b'X' => write!(out, "{:X}", *int),
        _ => out.repr(&whole),
    }
}

fn write_char(out: &mut Printer<'_>, value: &Value) -> Result<()> {
    match value.view() {
        View::Int(code @ 0..=0x10_ffff) => {
            out.char(char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER))
        }
        View::Int(_) | View::BigInt(_) => Err(error!(
            "%c format requires a valid Unicode code point, got {value:?}"
        )),
        View::Str(text) => match text::first_char(text) {
            Some((character, length)) if length == text.len() => out.char(character),
            _ => Err(error!("%c format requires a single-character string")),
        },
        _ => Err(error!(
            "%c format requires int or single-character string, not {}",
            value.type_name()
        )),
    }
}

/// How the fields of a template have chosen positional arguments so far.
#[derive(Default)]
struct Numbering {
    automatic: usize,
    is_manual: bool,
}

/// `S.format(*args, **kwargs)` replaces each `{field}` with an argument.
pub(crate) fn format(thread: &mut Thread, mut template: &[u8], args: Args<'_>) -> Result<Value> {
    thread.scan(template)?;
    let mut out = Printer::new(thread);
    let mut numbering = Numbering::default();

    loop {
        let (plain, rest) = split_before(template, |byte| byte == b'{' || byte == b'}');
        out.write(plain)?;
        template = match rest {
            [] => return out.finish(),
            // A brace that is written twice stands for itself.
            [brace, again, rest @ ..] if brace == again => {
                out.write([*brace])?;
                rest
            }
            [b'}', ..] => return Err(args.error("single '}' in format")),
            [_opening, rest @ ..] => {
                let (field, rest) = split_at_closing(rest, b'}')
                    .ok_or_else(|| args.error("unmatched '{' in format"))?;
                // A named field is found by going through the names.
                thread.step(args.named().len() / NAMES_PER_STEP)?;
                write_field(&mut out, field, &mut numbering, args)?;
                rest
            }
        };
    }
}

/// Comparing this many names of arguments takes about as long as one step.
const NAMES_PER_STEP: usize = 8;

/// Writes `name!conversion:spec`.
#[inline]
fn write_field(
    out: &mut Printer<'_>,
    field: &[u8],
    numbering: &mut Numbering,
    args: Args<'_>,
) -> Result<()> {
    let (field, spec) = split_before(field, |byte| byte == b':');
    let (name, conversion) = split_before(field, |byte| byte == b'!');
    let value = choose_argument(name, numbering, args)?;

    // Both parts still have their first character, and a bare `:` is allowed.
    if spec.len() > 1 {
        let spec = secret::text(lossy(&spec[1..]));
        return Err(error!(
            "format spec features not supported in replacement fields: {spec}"
        ));
    }
    match conversion {
        b"" | b"!s" => out.str(value),
        b"!r" => out.repr(value),
        _ => Err(args.error(format_args!(
            "unknown conversion \"{}\"",
            secret::text(lossy(&conversion[1..]))
        ))),
    }
}

/// The argument for a field whose `name` is empty, a number or a keyword.
#[inline]
fn choose_argument<'a>(
    name: &[u8],
    numbering: &mut Numbering,
    args: Args<'a>,
) -> Result<&'a Value> {
    let position = if name.is_empty() {
        if numbering.is_manual {
            return Err(args.error(
                "cannot switch from manual field specification to automatic field numbering",
            ));
        }
        numbering.automatic += 1;
        numbering.automatic - 1
    } else if name.iter().all(u8::is_ascii_digit) {
        if numbering.automatic > 0 {
            return Err(args.error(
                "cannot switch from automatic field numbering to manual field specification",
            ));
        }
        numbering.is_manual = true;

        // A number too large to hold is out of range like any other.
        name.iter().fold(0usize, |sum, digit| {
            sum.saturating_mul(10)
                .saturating_add(usize::from(digit - b'0'))
        })
    } else {
        return named_argument(name, args);
    };

    args.unnamed()
        .get(position)
        .ok_or_else(|| args.error("tuple index out of range"))
}

fn named_argument<'a>(name: &[u8], args: Args<'a>) -> Result<&'a Value> {
    if let Some((_, value)) = args
        .named()
        .find(|(given, _)| given.as_bytes() == Some(name))
    {
        return Ok(value);
    }

    let unsupported = |syntax| {
        format!(
            "{syntax} is not supported in replacement fields: {}",
            secret::text(lossy(name))
        )
    };

    // Python's richer fields would otherwise be reported as a missing keyword.
    let problem = match name.iter().find(|byte| b".[{".contains(byte)) {
        Some(b'.') => unsupported("attribute syntax x.y"),
        Some(b'[') => unsupported("element syntax a[i]"),
        Some(_) => "nested replacement fields not supported".to_owned(),
        None => format!("keyword {} not found", secret::text(lossy(name))),
    };
    Err(args.error(problem))
}
