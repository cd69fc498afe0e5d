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

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Left,
    Right,
}

/// `!STARTSWITH` and `!ENDSWITH`, with one affix or a list of them.
pub(super) fn has_affix(compiler: &mut Compiler<'_>, syntax: &Syntax, end: End) -> Result<Expr> {
    let affix = Param::untyped(if end == End::Left {
        "prefix"
    } else {
        "postfix"
    });
    let [what, affix] = compiler.arguments(syntax, [Param::text("what"), affix])?;
    affix.require(TEXT_OR_TEXTS, Type::is_text_or_texts)?;

    let call = Call::new(syntax, [what, affix], Type::Bool).on_null(Nulls::False);
    Ok(call.computing(move |machine, [what, affix]| {
        let text = what.text()?;
        let has = |affix: &str| {
            machine.meter.scan(affix.len())?;
            Ok(if end == End::Left {
                text.starts_with(affix)
            } else {
                text.ends_with(affix)
            })
        };
        affix.any_text(has, machine.meter).map(Value::Bool)
    }))
}

/// `!SUBSTRING`. A negative position counts from the end, and one out of range stops at the end.
pub(super) fn substring(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let params = [
        Param::text("what"),
        Param::int("from").or(Value::Int(0)),
        Param::int("to").or(Value::Int(i64::MAX)),
    ];

    let call = Call::new(syntax, compiler.arguments(syntax, params)?, Type::Str);
    Ok(call.computing(|machine, [what, from, to]| {
        let text = what.text()?;
        machine.meter.scan(text.len())?;
        let offset = |position: i64| {
            let mut starts = text.char_indices().map(|(start, _)| start);
            match usize::try_from(position) {
                Ok(position) if position >= text.len() => text.len(),
                Ok(position) => starts.nth(position).unwrap_or(text.len()),
                Err(_) => starts
                    .nth_back(usize::try_from(!position).unwrap_or(usize::MAX))
                    .unwrap_or(0),
            }
        };
        let start = offset(from.int()?);
        text.slice(start..offset(to.int()?).max(start), machine.meter)
    }))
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
        Type::List(_) | Type::Set(_) => Type::list(Type::Str),
        _ => Type::Any,
    };

    let call = Call::new(syntax, [what], ty).on_null(Nulls::Pass);
    Ok(call.computing(move |machine, [what]| match what {
        Value::List(_) | Value::Set(_) => Value::list_of(
            what.items()?.map(|item| case.apply(item, machine.meter)),
            machine.meter,
        ),
        _ => case.apply(what, machine.meter),
    }))
}

impl Case {
    fn apply<'a>(self, value: &Value<'a>, meter: &Meter) -> Result<Value<'a>> {
        if value.is_null() {
            return Ok(Value::Null);
        }
        let text = value.text()?;
        meter.scan(text.len())?;
        let changes = if self == Case::Lower {
            b'A'..=b'Z'
        } else {
            b'a'..=b'z'
        };
        if text
            .bytes()
            .all(|byte| byte.is_ascii() && !changes.contains(&byte))
        {
            return Ok(value.clone());
        }
        // One character can become three.
        meter.reserve(text.len() * if text.is_ascii() { 1 } else { 3 })?;
        Ok(if self == Case::Lower {
            text.to_lowercase()
        } else {
            text.to_uppercase()
        }
        .into())
    }
}

fn delimiter<'v>(delimiter: &'v Value<'_>) -> Result<&'v str> {
    Some(delimiter.text()?.as_str())
        .filter(|text| !text.is_empty())
        .ok_or_else(|| Fault::new("the delimiter is empty"))
}

pub(super) fn cut(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(
        syntax,
        [
            Param::text("what"),
            Param::text("delimiter"),
            Param::int("field"),
        ],
    )?;

    let call = Call::new(syntax, arguments, Type::Str);
    Ok(call.computing(|machine, [what, by, field]| {
        let (text, by, field) = (what.text()?, delimiter(by)?, field.int()?);
        machine.meter.scan(text.len() + by.len())?;
        let index = if field < 0 {
            field + text.split(by).count() as i64
        } else {
            field
        };
        match usize::try_from(index)
            .ok()
            .and_then(|index| text.split(by).nth(index))
        {
            Some(part) => text.part(part, machine.meter),
            None => Err(Fault::new(format!("{} has no field {field}", quoted(text)))),
        }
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
    Ok(call.computing(move |machine, [what, by, most]| {
        let (text, by, meter) = (what.text()?, delimiter(by)?, machine.meter);
        let most_parts =
            usize::try_from(most.int()?).map_or(usize::MAX, |splits| splits.saturating_add(1));
        meter.scan(text.len() + by.len())?;
        let mut parts = Items::default();
        let push = |part| parts.push(text.part(part, meter)?, meter);
        if from == End::Left {
            text.splitn(most_parts, by).try_for_each(push)?;
        } else {
            text.rsplitn(most_parts, by).try_for_each(push)?;
            parts.reverse();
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
    items.require("a list", |ty| {
        matches!(ty, Type::List(_) | Type::Set(_) | Type::Tuple(_))
    })?;
    let mut text_or = |name, default: &'static str| {
        let given = arguments.read(name, |given| compiler.typed(given, &Type::Str));
        given.map(|given| {
            given.unwrap_or_else(|| Expr::constant(default.into(), Type::Str, &syntax.location))
        })
    };
    let arguments = [items, text_or("delimiter", " ")?, text_or("miss", "")?];

    let call = Call::new(syntax, arguments, Type::Str).on_null(Nulls::Pass);
    Ok(call.computing(|machine, [items, delimiter, miss]| {
        if items.is_null() || delimiter.is_null() {
            return Ok(Value::Null);
        }
        let mut joined = String::with_capacity(items.weight().min(256));
        for (index, item) in items.items()?.enumerate() {
            let item = if item.is_null() { miss } else { item };
            if item.is_null() {
                return Ok(Value::Null);
            }
            let (before, text) = (
                if index == 0 { "" } else { delimiter.text()? },
                item.to_text(machine.meter)?,
            );
            append(&mut joined, [before, &text], machine.meter)?;
        }
        Ok(joined.into())
    }))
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
