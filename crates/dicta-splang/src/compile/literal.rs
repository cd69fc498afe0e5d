//! Scalars as YAML 1.2's core schema reads them: `yes` and `2021-10-13` are strings.

use dicta_core::Meter;

use super::Compiler;
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::{IntKind, Type};
use crate::value::{Value, parse_integer};

impl Compiler<'_> {
    /// A scalar as a constant. Unless it is `plain`, it is a string.
    pub(crate) fn literal(&mut self, syntax: &Syntax, text: &str, plain: bool) -> Result<Expr> {
        self.spend(text.len())?;
        let value = if plain {
            read_plain(text, self.meter)?
        } else {
            None
        };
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
fn read_plain(text: &str, meter: &Meter) -> Result<Option<Value<'static>>> {
    Ok(Some(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Float(f64::NAN),
        ".inf" | ".Inf" | ".INF" | "+.inf" | "+.Inf" | "+.INF" => Value::Float(f64::INFINITY),
        "-.inf" | "-.Inf" | "-.INF" => Value::Float(f64::NEG_INFINITY),
        _ => return read_number(text, meter).map_err(quote_it),
    }))
}

fn read_number(text: &str, meter: &Meter) -> Result<Option<Value<'static>>> {
    // Rust would also read words such as `inf`.
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return Ok(None);
    }

    if let Some(integer) = parse_integer(text, meter)? {
        return Ok(Some(integer));
    }
    match text.parse::<f64>() {
        Ok(float) if float.is_finite() => Ok(Some(Value::Float(float))),
        Ok(_) => Err(Fault::new("this number does not fit `fp64`")),
        Err(_) => Ok(None),
    }
}

fn quote_it(fault: Fault) -> Fault {
    fault.help("if this is text, put it in quotes")
}
