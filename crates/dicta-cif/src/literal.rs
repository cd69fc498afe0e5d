//! Data as a CIF literal, and back.

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Meter, Result, Source};

use crate::check::{MAX_TYPE_DEPTH, Reading, check_expression, table::Table};
use crate::data::{DataPath, to_data};
use crate::eval::Evaluator;
use crate::flat::FlatModel;
use crate::sources::Sources;
use crate::types::Type;
use crate::value::{Quoted, Shortest, TextBuffer};

/// Writes `data` as an expression that is valid wherever CIF takes one.
///
/// What CIF cannot hold is an error that gives its path: null, bytes, integers beyond 32 bits,
/// infinities, text that is not printable ASCII, and containers whose parts differ in type.
pub fn write_literal(data: &Data, meter: &Meter) -> Result<String> {
    let ty = widen(&Type::Unknown, data, DataPath::Top("$"), 0)?;
    let mut text = TextBuffer::new(meter);
    write(data, &settled(&ty), false, &mut text)?;
    Ok(text.finish())
}

/// Reads an expression that needs no model as data. `[]` and `{}` need no type here.
pub fn read_literal(source: &Arc<Source>, meter: &Meter) -> Result<Data> {
    let mut sources = Sources::default();
    let expr = check_expression(source, Reading::Data, &Table::empty(), &mut sources, meter)?;
    let value = Evaluator::new(&FlatModel::default(), &sources, meter).eval_in(&expr, &[])?;
    to_data(&value, meter)
}

/// The type of `data`, which must agree with what its siblings have shown of theirs.
fn widen(known: &Type, data: &Data, path: DataPath<'_>, depth: usize) -> Result<Type> {
    let refuse = |what: &str| {
        Err(Diagnostic::error(format!(
            "CIF cannot hold {what}, at {path}"
        )))
    };
    let is_writable = |char: char| matches!(char, ' '..='~' | '\n' | '\t');
    let known_part = |index: usize| match known.parts().get(index) {
        Some(part) => Type::clone(part),
        None => Type::Unknown,
    };

    let ty = match (data, known) {
        (Data::List(_) | Data::Dict(_), _) if depth >= MAX_TYPE_DEPTH => {
            return refuse(&format!("data that nests more than {MAX_TYPE_DEPTH} deep"));
        }
        (Data::Null | Data::Bytes(_), _) => return refuse(data.kind()),

        (Data::Bool(_), _) => Type::Bool,
        (Data::Int(int), _) if i32::try_from(*int).is_ok() => Type::INT,
        (Data::Int(_) | Data::BigInt(_), _) => return refuse("an integer of more than 32 bits"),
        (Data::Float(real), _) if real.is_finite() => Type::Real,
        (Data::Float(_), _) => return refuse("a float that is not finite"),
        (Data::Text(text), _) if text.chars().all(is_writable) => Type::String,
        (Data::Text(_), _) => return refuse("text that is not printable ASCII"),

        (Data::List(items), Type::Unknown | Type::List(..)) => {
            let mut item_type = known_part(0);
            for (index, item) in items.iter().enumerate() {
                item_type = widen(&item_type, item, DataPath::Index(&path, index), depth + 1)?;
            }
            return Ok(Type::List(item_type.into(), None));
        }
        (Data::Dict(entries), Type::Unknown | Type::Dict(..)) => {
            let mut key_type = known_part(0);
            let mut value_type = known_part(1);
            for (key, value) in entries {
                key_type = widen(&key_type, key, DataPath::KeyIn(&path), depth + 1)?;
                value_type = widen(&value_type, value, DataPath::Key(&path, key), depth + 1)?;
            }
            return Ok(Type::Dict(key_type.into(), value_type.into()));
        }
        // A container among values of another kind. This matches nothing.
        _ => Type::Void,
    };

    if !known.matches(&ty) {
        return refuse(&format!(
            "mixed values: {} among values of type `{}`",
            data.kind(),
            settled(known)
        ));
    }
    Ok(ty)
}

/// `ty` with `int` for the parts that no value has shown.
fn settled(ty: &Type) -> Type {
    match ty {
        Type::Unknown => Type::INT,
        Type::List(item, _) => Type::List(settled(item).into(), None),
        Type::Dict(key, value) => Type::Dict(settled(key).into(), settled(value).into()),
        other => other.clone(),
    }
}

/// An empty container needs a cast, unless an earlier sibling gives it a hint.
fn write(data: &Data, ty: &Type, has_hint: bool, text: &mut TextBuffer) -> Result<()> {
    match (data, ty) {
        (Data::Bool(bool), _) => text.push(bool)?,
        // The smallest integer has no literal of its own.
        (Data::Int(int), _) if *int == i64::from(i32::MIN) => {
            text.push(format_args!("{} - 1", int + 1))?
        }
        (Data::Int(int), _) => text.push(int)?,
        (Data::Float(real), _) => text.push(Shortest(*real))?,
        (Data::Text(string), _) => text.push(Quoted(string))?,

        (Data::List(items), Type::List(item_type, _)) => {
            // A cast must give exactly the type that `[]` has, with its size.
            if items.is_empty() && !has_hint {
                text.push(format_args!("<list[0] {item_type}>"))?;
            }
            text.push("[")?;
            for (index, item) in items.iter().enumerate() {
                text.push(if index == 0 { "" } else { ", " })?;
                write(item, item_type, has_hint || index > 0, text)?;
            }
            text.push("]")?;
        }

        (Data::Dict(entries), Type::Dict(key_type, value_type)) => {
            if entries.is_empty() && !has_hint {
                text.push(format_args!("<{ty}>"))?;
            }
            text.push("{")?;
            for (index, (key, value)) in entries.iter().enumerate() {
                text.push(if index == 0 { "" } else { ", " })?;
                write(key, key_type, has_hint || index > 0, text)?;
                text.push(": ")?;
                write(value, value_type, has_hint || index > 0, text)?;
            }
            text.push("}")?;
        }
        _ => unreachable!("`widen` has refused everything else"),
    }
    Ok(())
}
