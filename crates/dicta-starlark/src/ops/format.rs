//! `template % values` and `template.format(...)`.

use super::{float_text, number, text};
use crate::{Args, FromArg, Printer, Result, Thread, Value, View};

/// Splits `text` before the first byte for which `is_special` holds.
#[inline(always)]
fn split_before(text: &[u8], is_special: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(
        text.iter()
            .position(|&byte| is_special(byte))
            .unwrap_or(text.len()),
    )
}

fn lossy(text: &[u8]) -> impl std::fmt::Display {
    String::from_utf8_lossy(text)
}

/// `template % values`
pub(crate) fn interpolate(thread: &Thread, mut template: &[u8], values: &Value) -> Result<Value> {
    thread.scan(template)?;
    let mut out = Printer::new(thread);
    let mut unused = values
        .as_tuple()
        .unwrap_or(std::slice::from_ref(values))
        .iter();
    loop {
        let (plain, rest) = split_before(template, |byte| byte == b'%');
        out.write(plain)?;
        template = match rest {
            [] => break,
            [_, b'%', rest @ ..] => out.write("%").map(|()| rest)?,
            [_, b'(', rest @ ..] => {
                let (name, [_, rest @ ..]) = split_before(rest, |byte| byte == b')') else {
                    return Err(error!("incomplete format key"));
                };
                convert(&mut out, rest, &look_up(thread, values, name)?)?
            }
            [_, rest @ ..] => {
                let value = unused
                    .next()
                    .ok_or_else(|| error!("not enough arguments for format string"))?;
                convert(&mut out, rest, value)?
            }
        };
    }
    if unused.len() > 0 && values.as_dict().is_none() && values.mapping_items().is_none() {
        return Err(error!("too many arguments for format string"));
    }
    out.finish()
}

fn look_up(thread: &Thread, mapping: &Value, name: &[u8]) -> Result<Value> {
    let found = match mapping.as_dict() {
        Some(dict) => dict.entries().get(thread.key(&Value::str(name))?).cloned(),
        None => {
            let entries = mapping
                .mapping_items()
                .ok_or_else(|| error!("format requires a mapping"))?;
            thread.step(entries.len())?;
            entries
                .into_iter()
                .find(|(key, _)| key.as_bytes() == Some(name))
                .map(|(_, value)| value)
        }
    };
    found.ok_or_else(|| error!("key not found: {}", lossy(name)))
}

/// Writes `value` as the conversion that `template` starts with says, and returns what follows it.
#[inline]
fn convert<'t>(out: &mut Printer<'_>, template: &'t [u8], value: &Value) -> Result<&'t [u8]> {
    let (&conversion, rest) = template
        .split_first()
        .ok_or_else(|| error!("incomplete format"))?;
    match conversion {
        b's' => out.str(value),
        b'r' => out.repr(value),
        b'd' | b'i' if value.as_int().is_some() => out.repr(value),
        b'd' | b'i' | b'o' | b'x' | b'X' => write_int(out, conversion, value),
        b'e' | b'f' | b'g' | b'E' | b'F' | b'G' => {
            let wrong = |_| {
                error!(
                    "%{} format requires float, not {}",
                    char::from(conversion),
                    value.type_name()
                )
            };
            let float = f64::from_arg(value).map_err(wrong)?;
            out.write(float_text::formatted(
                float,
                conversion,
                out.thread().dialect().classic,
            ))
        }
        b'c' => write_char(out, value),
        b'%' => out.write("%"),
        _ => {
            let found = text::chars(template).next().unwrap_or_default();
            let help = matches!(found, '0'..='9' | '.' | '-')
                .then(|| "Starlark has no width or precision".into());
            Err(error!("unknown conversion %{found}").maybe_help(help))
        }
    }?;
    Ok(rest)
}

fn write_int(out: &mut Printer<'_>, conversion: u8, value: &Value) -> Result<()> {
    let fault = |problem: &str| {
        error!(
            "%{} format requires integer: {problem}",
            char::from(conversion)
        )
    };
    let whole = value
        .as_float()
        .map_or(Ok(value.clone()), number::truncate)
        .map_err(|error| fault(&error.message))?;
    let int = number::to_big(&whole)
        .ok_or_else(|| fault(&format!("cannot convert {} to int", value.type_name())))?;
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
            [brace, again, rest @ ..] if brace == again => out.write([*brace]).map(|()| rest)?,
            [b'}', ..] => return Err(args.error("single '}' in format")),
            [_, rest @ ..] => {
                let (field, [_, rest @ ..]) = split_before(rest, |byte| byte == b'}') else {
                    return Err(args.error("unmatched '{' in format"));
                };
                write_field(&mut out, field, &mut numbering, args)?;
                rest
            }
        };
    }
}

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
    match (conversion, spec) {
        (_, [_, spec @ ..]) if !spec.is_empty() => Err(error!(
            "format spec features not supported in replacement fields: {}",
            lossy(spec)
        )),
        (b"" | b"!s", _) => out.str(value),
        (b"!r", _) => out.repr(value),
        _ => Err(args.error(format_args!(
            "unknown conversion \"{}\"",
            lossy(&conversion[1..])
        ))),
    }
}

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
            lossy(name)
        )
    };
    Err(
        args.error(match name.iter().find(|byte| b".[{".contains(byte)) {
            Some(b'.') => unsupported("attribute syntax x.y"),
            Some(b'[') => unsupported("element syntax a[i]"),
            Some(_) => "nested replacement fields not supported".to_owned(),
            None => format!("keyword {} not found", lossy(name)),
        }),
    )
}
