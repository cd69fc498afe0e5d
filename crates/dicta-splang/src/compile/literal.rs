//! Scalars as YAML 1.2's core schema reads them: `yes` and `2021-10-13` are strings.

use super::Compiler;
use crate::eval::Expr;
use crate::fault::{Fault, Outcome};
use crate::syntax::Syntax;
use crate::types::{IntKind, Type};
use crate::value::{Value, parse_integer};

impl Compiler<'_> {
    pub(crate) fn literal(&mut self, syntax: &Syntax, text: &str, plain: bool) -> Outcome<Expr> {
        self.spend(text.len())?;
        let value = if plain { read_plain(text)? } else { None };
        let value = value.unwrap_or_else(|| text.to_owned().into());
        let ty = match &value {
            Value::Null => Type::Null,
            Value::Bool(_) => Type::Bool,
            Value::Int(_) => Type::SI64,
            Value::Big(number) => IntKind::of(number).map_or(Type::Any, Type::Int),
            Value::Float(_) => Type::FP64,
            _ => Type::Str,
        };
        let is_literal = matches!(value, Value::Int(_) | Value::Float(_));
        Ok(Expr {
            is_literal,
            ..Expr::constant(value, ty, &syntax.location)
        })
    }
}

/// The value of a plain scalar, unless that is a string.
fn read_plain(text: &str) -> Outcome<Option<Value<'static>>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    Ok(Some(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Float(f64::NAN),
        "-.inf" | "-.Inf" | "-.INF" => Value::Float(f64::NEG_INFINITY),
        _ if matches!(unsigned, ".inf" | ".Inf" | ".INF") => Value::Float(f64::INFINITY),
        // Rust would also read words such as `inf`.
        _ if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') => return Ok(None),
        _ => match (parse_integer(text).map_err(quote_it)?, text.parse::<f64>()) {
            (Some(integer), _) => integer,
            (None, Ok(float)) if float.is_finite() => Value::Float(float),
            (None, Ok(_)) => return Err(quote_it(Fault::new("this number does not fit `fp64`"))),
            (None, Err(_)) => return Ok(None),
        },
    }))
}

fn quote_it(fault: Fault) -> Fault {
    fault.hint("if this is text, put it in quotes")
}
