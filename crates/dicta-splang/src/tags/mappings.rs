//! `!DICT` and `!RECORD`, with their implicit and `!!` forms.

use std::sync::Arc;

use dicta_core::dict::hash_of;
use dicta_core::{Dict, Meter};

use super::containers::{Form, alike, constants};
use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::json::ValueWriter;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::{Table, Value, insert};

/// `!DICT` has keys of one type, and values of one type.
pub(super) fn dict(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let is_dict = |ty: &Type| matches!(ty, Type::Dict(..));
    let form = Form::of(compiler, syntax, wanted, "{str:any}", is_dict)?;
    let (key_type, value_type) = match &form.ty {
        Some(Type::Dict(key, value)) => (Some(&**key), Some(&**value)),
        _ => (None, None),
    };
    let entries = form.entries()?;

    let keys = entries.iter().map(|(key, _)| key);
    let help = "to make a key a string, put it in quotes";
    let (keys, key_type) = alike(compiler, keys, key_type, help)?;

    let values = entries.iter().map(|(_, value)| value);
    let help = "for values of several types, use `!!record`, or `!DICT` with `type: \"{str:any}\"`";
    let (values, value_type) = alike(compiler, values, value_type, help)?;

    mapping(
        compiler,
        syntax,
        keys,
        values,
        Type::dict(key_type, value_type),
    )
}

/// `!RECORD` has fixed labels, each with a value of its own type.
pub(super) fn record(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let is_record = |ty: &Type| matches!(ty, Type::Record(_));
    let form = Form::of(compiler, syntax, None, "(name: str)", is_record)?;
    let declared = match form.ty.as_ref().or(wanted) {
        Some(Type::Record(fields)) => &fields[..],
        _ => &[],
    };
    let entries = form.entries()?;

    let mut values = Vec::new();
    for (index, (label, value)) in entries.iter().enumerate() {
        values.push(match declared.get(index) {
            Some((name, ty)) if label.scalar() == Some(name) => compiler.typed(value, ty)?,
            // With the wrong labels, the error is about the record as a whole.
            _ => compiler.expression(value)?,
        });
    }

    let labels = entries.iter().map(|(label, _)| &**label);
    let ty = record_type(labels.clone().zip(&values))?;

    // A label is text even if it looks like a number.
    let keys = labels.map(|label| compiler.literal(label, label.word()?, false));
    let keys = keys.collect::<Result<_>>()?;
    let record = mapping(compiler, syntax, keys, values, ty)?;
    form.finish(compiler, record)
}

/// The type of a record with these labels, which must differ.
pub(crate) fn record_type<'e>(
    fields: impl Iterator<Item = (&'e Syntax, &'e Expr)>,
) -> Result<Type> {
    let mut types = Dict::<Arc<str>, Type>::new();
    for (label, value) in fields {
        let name = label.word()?;
        if types.insert(name.into(), value.ty.clone()).is_some() {
            return Err(label.error(format!("the label `{name}` is given twice")));
        }
    }
    Ok(Type::Record(types.into_iter().collect()))
}

/// Maps each constant key to its position, and refuses one that repeats.
pub(super) fn index_keys(keys: &[Expr], meter: &Meter) -> Result<Table<'static>> {
    let mut index = Table::new();
    for (position, key) in keys.iter().enumerate() {
        let Some(value) = key.as_constant() else {
            continue;
        };
        let position = Value::Int(position as i64);
        if let Some(earlier) = insert(&mut index, value.clone(), position, meter)? {
            let first = keys[earlier.int()? as usize].location.clone();
            let fault = repeated(value).at(&key.location);
            return Err(fault.map(|error| error.note_at(first, "it is first given here")));
        }
    }
    Ok(index)
}

fn repeated(key: &Value<'_>) -> Fault {
    Fault::new(format!("the key {} is given twice", key.shown()))
}

/// A dictionary or a record, with as much of its work done now as its constants allow.
fn mapping(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    keys: Vec<Expr>,
    values: Vec<Expr>,
    ty: Type,
) -> Result<Expr> {
    index_keys(&keys, compiler.meter)?;
    let at = &syntax.location;

    let Some(fixed_keys) = constants(&keys) else {
        let entries = keys.into_iter().zip(values).collect();
        return Ok(Expr::new(ComputedKeys(entries), ty, at));
    };
    if let Some(values) = constants(&values) {
        let entries = fixed_keys.into_iter().zip(values).map(Ok);
        let dict = Value::dict_of(entries, compiler.meter)?;
        return Ok(Expr::constant(dict, ty, at));
    }

    let mut entries = Vec::new();
    for (key, value) in fixed_keys.into_iter().zip(values) {
        let mut json = vec![if entries.is_empty() { b'{' } else { b',' }];
        ValueWriter::new(&mut json, compiler.meter).write_key(&key)?;
        compiler.spend(json.len())?;
        entries.push(FixedEntry {
            hash: hash_of(&key),
            key,
            json,
            value,
        });
    }
    Ok(Expr::new(FixedKeys(entries), ty, at))
}

/// At least one entry, with keys that are known to differ.
struct FixedKeys(Vec<FixedEntry>);

struct FixedEntry {
    hash: u32,
    key: Value<'static>,
    /// What JSON has before the value: `{"key":` or `,"key":`.
    json: Vec<u8>,
    value: Expr,
}

impl Operation for FixedKeys {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut table = Table::with_capacity(self.0.len());
        for entry in &self.0 {
            table.push_hashed(entry.hash, entry.key.lend(), entry.value.eval(machine)?);
        }
        Value::dict(table)
    }

    fn write<'a>(&'a self, machine: &mut Machine<'a>, json: &mut ValueWriter<'_>) -> Result<()> {
        for entry in &self.0 {
            json.write_raw(&entry.json);
            entry.value.write(machine, json)?;
        }
        json.write_raw(b"}");
        Ok(())
    }
}

/// Keys and values, where only the running rule can tell whether a key repeats.
struct ComputedKeys(Vec<(Expr, Expr)>);

impl Operation for ComputedKeys {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut table = Table::new();
        for (key_expr, value) in &self.0 {
            let key = key_expr.eval(machine)?;
            if insert(&mut table, key.clone(), value.eval(machine)?, machine.meter)?.is_some() {
                return Err(repeated(&key).at(&key_expr.location));
            }
        }
        Value::dict(table)
    }
}
