//! `!ADD`, `!SUB`, `!MUL`, `!DIV`, `!MOD`, `!POW` and `!ABS`.

use std::sync::Arc;

use dicta_core::{Dict, Meter};
use num_traits::Signed;

use super::number::{Operator, fitted, kind_of};
use crate::compile::{Call, Compiler, Param, common_type};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

pub(super) fn operation(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    operator: Operator,
) -> Result<Expr> {
    let operands =
        compiler.expressions(syntax.at_least(if operator == Operator::Mul { 1 } else { 2 })?)?;
    on_numbers(compiler, syntax, operator, operands)
}

fn on_numbers(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    operator: Operator,
    operands: Vec<Expr>,
) -> Result<Expr> {
    operands
        .iter()
        .try_for_each(|operand| operand.require("a number", Type::is_number))?;
    let known = common_type(operands.iter().filter(|operand| !operand.ty.is_dynamic()))?;
    let (operands, ty) = match known {
        Type::Int(_) if operands.iter().all(|operand| !operand.ty.is_dynamic()) => {
            (operands, known)
        }
        Type::Int(_) | Type::Unset => (operands, Type::Any),
        _ if operands.iter().all(|operand| !operand.ty.is_dynamic()) => {
            (compiler.coerce_all(operands, &known)?, known)
        }
        _ => (compiler.coerce_all(operands, &Type::FP64)?, Type::FP64),
    };
    let adds_anything =
        operator == Operator::Add && operands.iter().all(|operand| operand.ty.is_dynamic());
    Ok(Expr::new(
        Fold {
            operator,
            operands,
            ty: ty.clone(),
            adds_anything,
        },
        ty,
        &syntax.location,
    ))
}

/// `!ADD` also joins strings, lists, sets, tuples and records.
pub(super) fn add(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let operands = compiler.expressions(syntax.at_least(1)?)?;
    let known = || operands.iter().filter(|operand| !operand.ty.is_dynamic());
    let Some(first) = known().next().filter(|first| !first.ty.is_number()) else {
        return on_numbers(compiler, syntax, Operator::Add, operands);
    };
    let all_known = known().count() == operands.len();
    let (ty, coerced) = match &first.ty {
        Type::Str | Type::Bytes => (first.ty.clone(), true),
        Type::List(_) | Type::Set(_) => match common_type(known())? {
            ty if all_known => (ty, true),
            Type::Set(_) => (Type::set(Type::Any), true),
            _ => (Type::list(Type::Any), true),
        },
        Type::Tuple(_) => (joined_tuples(known())?, false),
        Type::Record(_) => (joined_records(known())?, false),
        _ => return Err(first.mismatch("a number, a string, a list, a set, a tuple or a record")),
    };
    let ty = if coerced || all_known { ty } else { Type::Any };
    let operands = if coerced {
        compiler.coerce_all(operands, &ty)?
    } else {
        operands
    };
    let fold = Fold {
        operator: Operator::Add,
        operands,
        ty: ty.clone(),
        adds_anything: true,
    };
    Ok(Expr::new(fold, ty, &syntax.location))
}

fn joined_tuples<'e>(operands: impl Iterator<Item = &'e Expr>) -> Result<Type> {
    let mut joined = Vec::new();
    for operand in operands {
        let Type::Tuple(items) = &operand.ty else {
            return Err(operand.mismatch("a tuple"));
        };
        joined.extend_from_slice(items);
    }
    Ok(Type::Tuple(joined.into()))
}

fn joined_records<'e>(operands: impl Iterator<Item = &'e Expr>) -> Result<Type> {
    let mut joined = Dict::<Arc<str>, Type>::new();
    for operand in operands {
        let Type::Record(fields) = &operand.ty else {
            return Err(operand.mismatch("a record"));
        };
        for (label, ty) in fields.iter() {
            if joined.insert(label.clone(), ty.clone()).is_some() {
                return Err(
                    Fault::new(format!("two of the records have `{label}`")).at(&operand.location)
                );
            }
        }
    }
    Ok(Type::Record(joined.into_iter().collect()))
}

struct Fold {
    operator: Operator,
    /// At least one.
    operands: Vec<Expr>,
    ty: Type,
    /// Whether the operands may be strings or containers.
    adds_anything: bool,
}

impl Operation for Fold {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let (mut result, others) = (self.operands[0].eval(machine)?, &self.operands[1..]);
        if !result.is_number() && !result.is_null() {
            return match self.adds_anything {
                true => concatenate(result, others, machine),
                false => Err(result.mismatch("a number")),
            };
        }
        for operand in others {
            result = self
                .operator
                .apply(&result, &operand.eval(machine)?, &self.ty)?;
        }
        Ok(result)
    }
}

fn concatenate<'a>(
    first: Value<'a>,
    others: &'a [Expr],
    machine: &mut Machine<'a>,
) -> Result<Value<'a>> {
    let mut parts = Vec::with_capacity(others.len() + 1);
    parts.push(first);
    for operand in others {
        let part = operand.eval(machine)?;
        if !part.is_null() && part.kind() != parts[0].kind() {
            return Err(Fault::new(format!(
                "cannot add {} to {}",
                part.described(),
                parts[0].described()
            )));
        }
        parts.push(part);
    }
    if parts.iter().any(Value::is_null) {
        Ok(Value::Null)
    } else {
        join_alike(&parts, machine.meter)
    }
}

fn join_alike<'a>(parts: &[Value<'a>], meter: &Meter) -> Result<Value<'a>> {
    let items = || {
        parts
            .iter()
            .flat_map(Value::items)
            .flatten()
            .cloned()
            .map(Ok)
    };
    match &parts[0] {
        Value::Str(_) => {
            let texts = || parts.iter().filter_map(Value::as_str);
            let length = texts().map(str::len).sum();
            meter.allocate(length)?;
            let mut joined = String::with_capacity(length);
            joined.extend(texts());
            Ok(joined.into())
        }
        Value::Bytes(_) => {
            meter.allocate(parts.iter().map(Value::weight).sum())?;
            let slices = parts.iter().map(|part| {
                if let Value::Bytes(bytes) = part {
                    &bytes[..]
                } else {
                    &[]
                }
            });
            Ok(Value::bytes(slices.collect::<Vec<_>>().concat()))
        }
        Value::List(_) => Value::list_of(items(), meter),
        Value::Set(_) => Value::set_of(items(), meter),
        Value::Dict(_) => {
            let tables = parts.iter().filter_map(|part| {
                if let Value::Dict(table) = part {
                    Some(&**table)
                } else {
                    None
                }
            });
            Value::dict_of(
                tables
                    .flatten()
                    .map(|(key, value)| Ok((key.clone(), value.clone()))),
                meter,
            )
        }
        other => Err(other.mismatch("a number, a string or a container")),
    }
}

pub(super) fn abs(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let [what] = compiler.arguments(syntax, [Param::untyped("what")])?;
    what.require("a number", Type::is_number)?;
    let ty = if what.ty.is_dynamic() {
        Type::Any
    } else {
        what.ty.clone()
    };

    let call = Call::new(syntax, [what], ty.clone());
    Ok(call.computing(move |_, [what]| match what {
        Value::Int(0..) => Ok(what.clone()),
        Value::Float(number) => Ok(Value::Float(number.abs())),
        other => {
            let number = other.to_big().ok_or_else(|| other.mismatch("a number"))?;
            fitted(number.abs(), kind_of(&number, &ty))
        }
    }))
}
