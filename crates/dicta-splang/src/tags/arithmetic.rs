//! `!ADD`, `!SUB`, `!MUL`, `!DIV`, `!MOD`, `!POW` and `!ABS`.

use std::sync::Arc;

use dicta_core::{Dict, Meter};
use num_traits::Signed;

use super::number::{Operator, fitted, kind_of};
use crate::compile::{Call, Compiler, Param, common_type, known_type};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::{Table, Value, insert};

/// `!SUB`, `!MUL`, `!DIV`, `!MOD` and `!POW` go through their operands from left to right.
pub(super) fn operation(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    operator: Operator,
) -> Result<Expr> {
    let least = if operator == Operator::Mul { 1 } else { 2 };
    let operands = compiler.expressions(syntax.at_least(least)?)?;
    on_numbers(compiler, syntax, operator, operands)
}

fn on_numbers(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    operator: Operator,
    mut operands: Vec<Expr>,
) -> Result<Expr> {
    for operand in &operands {
        operand.require("a number", Type::is_number)?;
    }

    let known = known_type(&operands)?;
    let all_known = operands.iter().all(|operand| !operand.ty.is_dynamic());
    let ty = match known {
        _ if all_known => known,
        Type::Float(_) => Type::FP64,
        // What is not known may turn out to be a float, or a wider integer.
        _ => Type::Any,
    };
    // Integers of all widths are the same at run time, so only floats need converting.
    if let Type::Float(_) = ty {
        operands = compiler.coerce_all(operands, &ty)?;
    }

    let none_known = operands.iter().all(|operand| operand.ty.is_dynamic());
    let fold = Fold {
        operator,
        operands,
        ty: ty.clone(),
        adds_anything: operator == Operator::Add && none_known,
    };
    Ok(Expr::new(fold, ty, &syntax.location))
}

/// `!ADD` also joins strings, lists, sets, tuples and records.
pub(super) fn add(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let mut operands = compiler.expressions(syntax.at_least(1)?)?;
    let known = || operands.iter().filter(|operand| !operand.ty.is_dynamic());
    let all_known = known().count() == operands.len();

    // The first operand whose type is known tells what is being added.
    let first = match known().next() {
        Some(first) if !first.ty.is_number() => first,
        _ => return on_numbers(compiler, syntax, Operator::Add, operands),
    };
    let mut ty = match &first.ty {
        Type::Str | Type::Bytes => first.ty.clone(),
        Type::List(_) | Type::Set(_) => match common_type(known())? {
            ty if all_known => ty,
            Type::Set(_) => Type::set(Type::Any),
            _ => Type::list(Type::Any),
        },
        Type::Tuple(_) => joined_tuples(known())?,
        Type::Record(_) => joined_records(known())?,
        _ => return Err(first.mismatch("a number, a string, a list, a set, a tuple or a record")),
    };

    // A tuple or a record is only a part of the result, whose type needs every part's.
    if !matches!(ty, Type::Tuple(_) | Type::Record(_)) {
        operands = compiler.coerce_all(operands, &ty)?;
    } else if !all_known {
        ty = Type::Any;
    }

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
        let mut total = self.operands[0].eval(machine)?;
        let others = &self.operands[1..];

        if !total.is_number() && !total.is_null() {
            if !self.adds_anything {
                return Err(total.mismatch("a number"));
            }
            return concatenate(total, others, machine);
        }

        for operand in others {
            let value = operand.eval(machine)?;
            total = self.operator.apply(&total, &value, &self.ty)?;
        }
        Ok(total)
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

/// Joins values that are all of the first one's kind.
fn join_alike<'a>(parts: &[Value<'a>], meter: &Meter) -> Result<Value<'a>> {
    let items = || parts.iter().flat_map(Value::items).flatten().cloned();
    match &parts[0] {
        Value::Str(_) => join_texts(parts, meter),
        Value::Bytes(_) => join_bytes(parts, meter),
        Value::List(_) => Value::list_of(items().map(Ok), meter),
        Value::Set(_) => Value::set_of(items().map(Ok), meter),
        Value::Dict(_) => join_dicts(parts, meter),
        other => Err(other.mismatch("a number, a string or a container")),
    }
}

fn join_texts<'a>(parts: &[Value<'a>], meter: &Meter) -> Result<Value<'a>> {
    let texts = || parts.iter().filter_map(Value::as_str);
    let length = texts().map(str::len).sum();
    meter.allocate(length)?;

    let mut joined = String::with_capacity(length);
    joined.extend(texts());
    Ok(joined.into())
}

fn join_bytes<'a>(parts: &[Value<'a>], meter: &Meter) -> Result<Value<'a>> {
    meter.allocate(parts.iter().map(Value::weight).sum())?;

    let mut slices = Vec::new();
    for part in parts {
        if let Value::Bytes(bytes) = part {
            slices.push(bytes.as_slice());
        }
    }
    Ok(Value::bytes(slices.concat()))
}

/// A later value wins, which is how a record changes a field of `!EVENT`.
fn join_dicts<'a>(parts: &[Value<'a>], meter: &Meter) -> Result<Value<'a>> {
    let mut joined = Table::new();
    for part in parts {
        let Value::Dict(table) = part else { continue };
        for (key, value) in table.iter() {
            insert(&mut joined, key.clone(), value.clone(), meter)?;
        }
    }
    Value::dict(joined)
}

/// `!ABS` keeps the type, so the most negative integer overflows.
pub(super) fn abs(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let [what] = compiler.arguments(syntax, [Param::untyped("what")])?;
    what.require("a number", Type::is_number)?;
    let ty = what.ty.or_any();

    let call = Call::new(syntax, [what], ty.clone());
    Ok(call.computing(move |_, [what]| match what {
        Value::Int(0..) => Ok(what.clone()),
        Value::Float(number) => Ok(Value::Float(number.abs())),
        other => {
            let number = other.integer("a number")?;
            fitted(number.abs(), kind_of(&number, &ty))
        }
    }))
}
