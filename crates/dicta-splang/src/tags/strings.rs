//! The tags that test, cut and join strings. Positions count characters.

use dicta_core::Meter;

use super::containers::tuple_of;
use crate::compile::{Call, Compiler, Nulls, Param};
use crate::eval::Expr;
use crate::fault::{Fault, Result, quoted};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::{Items, Value};

const TEXT_OR_TEXTS: &str = "`str` or `[str]`";

/// In another case, one character can become this many.
const MAX_CASE_GROWTH: usize = 3;

/// `!JOIN` starts with no more room than this, since its items' weight overstates their text.
const MAX_FIRST_JOIN_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Left,
    Right,
}

/// `!STARTSWITH` and `!ENDSWITH`, with one affix or a list of them.
pub(super) fn has_affix(compiler: &mut Compiler<'_>, syntax: &Syntax, end: End) -> Result<Expr> {
    let name = match end {
        End::Left => "prefix",
        End::Right => "postfix",
    };
    let [what, affix] = compiler.arguments(syntax, [Param::text("what"), Param::untyped(name)])?;
    affix.require(TEXT_OR_TEXTS, Type::is_text_or_texts)?;

    let call = Call::new(syntax, [what, affix], Type::Bool).on_null(Nulls::False);
    Ok(call.computing(move |machine, [what, affix]| {
        let text = what.text()?;
        let has = |affix: &str| {
            machine.meter.scan(affix.len())?;
            Ok(match end {
                End::Left => text.starts_with(affix),
                End::Right => text.ends_with(affix),
            })
        };
        affix.any_text(has, machine.meter).map(Value::Bool)
    }))
}

/// `!SUBSTRING`. A negative position counts from the end, and one out of range stops at the end.
pub(super) fn substring(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let from = Param::int("from").or(Value::Int(0));
    let to = Param::int("to").or(Value::Int(i64::MAX));
    let arguments = compiler.arguments(syntax, [Param::text("what"), from, to])?;

    let call = Call::new(syntax, arguments, Type::Str);
    Ok(call.computing(|machine, [what, from, to]| {
        let text = what.text()?;
        machine.meter.scan(text.len())?;
        let start = byte_offset(text, from.int()?);
        let end = byte_offset(text, to.int()?).max(start);
        text.slice(start..end, machine.meter)
    }))
}

/// Where the character at `position` starts.
fn byte_offset(text: &str, position: i64) -> usize {
    let distance = usize::try_from(position.unsigned_abs()).unwrap_or(usize::MAX);
    let mut starts = text.char_indices().map(|(start, _)| start);
    if position < 0 {
        starts.nth_back(distance - 1).unwrap_or(0)
    } else if distance >= text.len() {
        // The default `to` needs no walk through the text.
        text.len()
    } else {
        starts.nth(distance).unwrap_or(text.len())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Case {
    Lower,
    Upper,
}

/// `!LOWER` and `!UPPER`, of a string or of each in a list.
pub(super) fn change_case(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    case: Case,
) -> Result<Expr> {
    let [what] = compiler.arguments(syntax, [Param::untyped("what")])?;
    what.require(TEXT_OR_TEXTS, Type::is_text_or_texts)?;
    let ty = match what.ty {
        Type::Str => Type::Str,
        // Two items of a set may become the same, so it gives a list.
        Type::List(_) | Type::Set(_) => Type::list(Type::Str),
        _ => Type::Any,
    };

    let call = Call::new(syntax, [what], ty).on_null(Nulls::Pass);
    Ok(call.computing(move |machine, [what]| {
        if !what.has_items() {
            return case.apply(what, machine.meter);
        }
        let items = what.items()?.map(|item| case.apply(item, machine.meter));
        Value::list_of(items, machine.meter)
    }))
}

impl Case {
    fn apply<'a>(self, value: &Value<'a>, meter: &Meter) -> Result<Value<'a>> {
        if value.is_null() {
            return Ok(Value::Null);
        }
        let text = value.text()?;
        meter.scan(text.len())?;

        // Text that is in the right case already needs no copy.
        let other_case = match self {
            Case::Lower => b'A'..=b'Z',
            Case::Upper => b'a'..=b'z',
        };
        let stays = |byte: u8| byte.is_ascii() && !other_case.contains(&byte);
        if text.bytes().all(stays) {
            return Ok(value.clone());
        }

        let growth = if text.is_ascii() { 1 } else { MAX_CASE_GROWTH };
        meter.reserve(text.len() * growth)?;
        Ok(match self {
            Case::Lower => text.to_lowercase().into(),
            Case::Upper => text.to_uppercase().into(),
        })
    }
}

fn delimiter<'v>(delimiter: &'v Value<'_>) -> Result<&'v str> {
    match delimiter.text()?.as_str() {
        "" => Err(Fault::new("the delimiter is empty")),
        text => Ok(text),
    }
}

/// The parts that come of at most `max_splits` splits. A negative number sets no bound.
pub(super) fn max_parts(max_splits: &Value<'_>) -> Result<usize> {
    Ok(match usize::try_from(max_splits.int()?) {
        Ok(splits) => splits.saturating_add(1),
        Err(_) => usize::MAX,
    })
}

/// `!CUT` is one of the parts between delimiters. A negative `field` counts from the end.
pub(super) fn cut(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let params = [
        Param::text("what"),
        Param::text("delimiter"),
        Param::int("field"),
    ];
    let call = Call::new(syntax, compiler.arguments(syntax, params)?, Type::Str);
    Ok(call.computing(|machine, [what, by, field]| {
        let text = what.text()?;
        let by = delimiter(by)?;
        let field = field.int()?;
        machine.meter.scan(text.len() + by.len())?;

        // Splitting from the right would find other parts where delimiters overlap.
        let index = if field < 0 {
            field + text.split(by).count() as i64
        } else {
            field
        };
        if let Ok(index) = usize::try_from(index)
            && let Some(part) = text.split(by).nth(index)
        {
            return text.part(part, machine.meter);
        }
        Err(Fault::new(format!("{} has no field {field}", quoted(text))))
    }))
}

/// `!SPLIT` and `!RSPLIT`. A negative `maxsplit` sets no bound.
pub(super) fn split(compiler: &mut Compiler<'_>, syntax: &Syntax, from: End) -> Result<Expr> {
    let params = [
        Param::text("what"),
        Param::text("delimiter"),
        Param::int("maxsplit").or(Value::Int(-1)),
    ];
    let arguments = compiler.arguments(syntax, params)?;

    let call = Call::new(syntax, arguments, Type::list(Type::Str));
    Ok(call.computing(move |machine, [what, by, max_splits]| {
        let meter = machine.meter;
        let text = what.text()?;
        let by = delimiter(by)?;
        let max_parts = max_parts(max_splits)?;
        meter.scan(text.len() + by.len())?;

        let mut parts = Items::default();
        let push = |part| parts.push(text.part(part, meter)?, meter);
        match from {
            End::Left => text.splitn(max_parts, by).try_for_each(push)?,
            End::Right => {
                text.rsplitn(max_parts, by).try_for_each(push)?;
                parts.reverse();
            }
        }
        Value::list(parts)
    }))
}

/// `!JOIN` writes each item as text, and `miss` for one that is `null`.
pub(super) fn join(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["items", "delimiter", "miss"])?;
    let items = arguments.required("items")?;
    let items = match items.items() {
        // Written out, the items need not be of one type.
        Some(listed) => {
            let listed = compiler.expressions(listed)?;
            tuple_of(compiler, items, listed)?
        }
        None => compiler.expression(items)?,
    };
    items.require("a list", Type::has_items)?;

    let mut text_or = |name, default: &'static str| match arguments.optional(name) {
        Some(given) => compiler.typed(given, &Type::Str),
        None => Ok(Expr::constant(default.into(), Type::Str, &syntax.location)),
    };
    let arguments = [items, text_or("delimiter", " ")?, text_or("miss", "")?];

    // A `miss` of `null` makes the result `null` only if an item needs it.
    let call = Call::new(syntax, arguments, Type::Str).on_null(Nulls::Pass);
    Ok(call.computing(|machine, [items, delimiter, miss]| {
        joined(items, delimiter, miss, machine.meter)
    }))
}

#[inline]
fn joined<'a>(
    items: &Value<'a>,
    delimiter: &Value<'a>,
    miss: &Value<'a>,
    meter: &Meter,
) -> Result<Value<'a>> {
    if items.is_null() || delimiter.is_null() {
        return Ok(Value::Null);
    }

    let mut joined = String::with_capacity(items.weight().min(MAX_FIRST_JOIN_BYTES));
    for (index, item) in items.items()?.enumerate() {
        let item = if item.is_null() { miss } else { item };
        if item.is_null() {
            return Ok(Value::Null);
        }
        let before = if index == 0 { "" } else { delimiter.text()? };
        append(&mut joined, [before, &item.to_text(meter)?], meter)?;
    }
    Ok(joined.into())
}

/// Adds to a string that is not yet a value, and so does not yet count as live memory.
#[inline]
pub(super) fn append(text: &mut String, parts: [&str; 2], meter: &Meter) -> Result<()> {
    let more = parts[0].len() + parts[1].len();
    meter.step(1)?;
    meter.scan(more)?;
    meter.reserve(text.len() + more)?;
    text.extend(parts);
    Ok(())
}
