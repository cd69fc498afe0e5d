//! `!LIST`, `!SET`, `!DICT`, `!TUPLE` and `!RECORD`, with their implicit and `!!` forms.
//!
//! A container of constants is built once, when the rule is compiled.

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::dict::hash_of;
use dicta_core::{Dict, Meter};

use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::json::ValueWriter;
use crate::syntax::{Body, Entry, Syntax};
use crate::types::Type;
use crate::value::{Table, Value, insert};

/// Where a container's items stand, and its type if that is not to be inferred.
struct Form<'s> {
    content: &'s Syntax,
    ty: Option<Type>,
}

impl<'s> Form<'s> {
    /// Reads `!DICT {with: …, type: …}` and its like. Other forms hold their items at once.
    fn of(
        compiler: &mut Compiler<'_>,
        syntax: &'s Syntax,
        wanted: Option<&Type>,
        (example, is_kind): (&str, fn(&Type) -> bool),
    ) -> Result<Self> {
        let wanted = wanted.filter(|ty| is_kind(ty)).cloned();
        let takes_arguments = syntax
            .tag
            .as_ref()
            .is_some_and(|tag| !tag.starts_with("!!"));
        if !takes_arguments || matches!(syntax.body, Body::Sequence(_)) {
            return Ok(Form {
                content: syntax,
                ty: wanted,
            });
        }
        let arguments = syntax.arguments(&["with", "type"])?;
        let declared =
            arguments.read("type", |signature| match compiler.signature(signature)? {
                ty if is_kind(&ty) => Ok(ty),
                ty => {
                    Err(signature.error(format!("wanted a type such as `{example}`, found `{ty}`")))
                }
            })?;
        let content = arguments.required("with")?;
        if content.tag.is_some() {
            return Err(content
                .error("`with` must list the items")
                .help("`!CAST` converts a computed container"));
        }
        Ok(Form {
            content,
            ty: declared.or(wanted),
        })
    }

    fn items(&self) -> Result<&'s [Rc<Syntax>]> {
        match &self.content.body {
            Body::Sequence(items) => Ok(items),
            _ => Err(self.content.error("wanted a sequence of items")),
        }
    }

    fn entries(&self) -> Result<&'s [Entry]> {
        match &self.content.body {
            Body::Mapping(entries) => Ok(entries),
            _ => Err(self.content.error("wanted a mapping of keys to values")),
        }
    }
}

/// Compiles items of one type: `declared`, or else the one that they have in common.
fn alike<'s>(
    compiler: &mut Compiler<'_>,
    items: impl Iterator<Item = &'s Rc<Syntax>>,
    declared: Option<&Type>,
    hint: &str,
) -> Result<(Vec<Expr>, Type)> {
    match declared {
        Some(ty) => Ok((
            items
                .map(|item| compiler.typed(item, ty))
                .collect::<Result<_>>()?,
            ty.clone(),
        )),
        None => {
            let items = items
                .map(|item| compiler.expression(item))
                .collect::<Result<_>>()?;
            compiler.unify(items).map_err(|fault| fault.help(hint))
        }
    }
}

fn constants(exprs: &[Expr]) -> Option<Vec<Value<'static>>> {
    exprs
        .iter()
        .map(|expr| expr.as_constant().cloned())
        .collect()
}

pub(super) fn list(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let form = Form::of(
        compiler,
        syntax,
        wanted,
        ("[str]", |ty| matches!(ty, Type::List(_))),
    )?;
    let declared = if let Some(Type::List(item)) = &form.ty {
        Some(&**item)
    } else {
        None
    };
    let (items, item) = alike(
        compiler,
        form.items()?.iter(),
        declared,
        "for items of several types, use `!!tuple`",
    )?;
    sequence(compiler, syntax, items, Type::list(item))
}

pub(super) fn tuple(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let form = Form::of(
        compiler,
        syntax,
        None,
        ("(str, si64)", |ty| matches!(ty, Type::Tuple(_))),
    )?;
    let items = form.items()?;
    let items: Vec<_> = match form.ty.as_ref().or(wanted) {
        Some(Type::Tuple(types)) if types.len() == items.len() => items
            .iter()
            .zip(types.iter())
            .map(|(item, ty)| compiler.typed(item, ty))
            .collect::<Result<_>>()?,
        _ => compiler.expressions(items)?,
    };
    let tuple = tuple_of(compiler, syntax, items)?;
    form.finish(compiler, tuple)
}

impl Form<'_> {
    /// Holds a tuple or a record to its declared type.
    fn finish(self, compiler: &mut Compiler<'_>, built: Expr) -> Result<Expr> {
        match self.ty {
            Some(ty) => compiler.coerce(built, &ty),
            None => Ok(built),
        }
    }
}

pub(super) fn tuple_of(compiler: &Compiler<'_>, syntax: &Syntax, items: Vec<Expr>) -> Result<Expr> {
    let ty = Type::Tuple(items.iter().map(|item| item.ty.clone()).collect());
    sequence(compiler, syntax, items, ty)
}

pub(super) fn sequence(
    compiler: &Compiler<'_>,
    syntax: &Syntax,
    items: Vec<Expr>,
    ty: Type,
) -> Result<Expr> {
    Ok(match constants(&items) {
        Some(values) => Expr::constant(
            Value::list_of(values.into_iter().map(Ok), compiler.meter)?,
            ty,
            &syntax.location,
        ),
        None => Expr::new(List(items), ty, &syntax.location),
    })
}

pub(crate) struct List(pub(crate) Vec<Expr>);

impl Operation for List {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let meter = machine.meter;
        Value::list_of(self.0.iter().map(|item| item.eval(machine)), meter)
    }
}

pub(super) fn set(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let form = Form::of(
        compiler,
        syntax,
        wanted,
        ("{str}", |ty| matches!(ty, Type::Set(_))),
    )?;
    let declared = if let Some(Type::Set(item)) = &form.ty {
        Some(&**item)
    } else {
        None
    };
    let items: Vec<_> = match &form.content.body {
        // YAML writes a set as keys without values.
        Body::Mapping(entries) => {
            match entries
                .iter()
                .find(|(_, value)| !value.is_bare() || value.tag.is_some())
            {
                Some((_, value)) => return Err(value.error("an item of a set has no value")),
                None => entries.iter().map(|(item, _)| item).collect(),
            }
        }
        _ => form.items()?.iter().collect(),
    };
    let (items, item) = alike(
        compiler,
        items.into_iter(),
        declared,
        "for items of several types, give `type: \"{any}\"`",
    )?;
    Ok(match constants(&items) {
        Some(values) => Expr::constant(
            Value::set_of(values.into_iter().map(Ok), compiler.meter)?,
            Type::set(item),
            &syntax.location,
        ),
        None => Expr::new(Set(items), Type::set(item), &syntax.location),
    })
}

struct Set(Vec<Expr>);

impl Operation for Set {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let meter = machine.meter;
        Value::set_of(self.0.iter().map(|item| item.eval(machine)), meter)
    }
}

pub(super) fn dict(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let form = Form::of(
        compiler,
        syntax,
        wanted,
        ("{str:any}", |ty| matches!(ty, Type::Dict(..))),
    )?;
    let (key, value) = if let Some(Type::Dict(key, value)) = &form.ty {
        Some((&**key, &**value))
    } else {
        None
    }
    .unzip();
    let entries = form.entries()?;
    let hint = "to make a key a string, put it in quotes";
    let (keys, key) = alike(compiler, entries.iter().map(|entry| &entry.0), key, hint)?;
    let hint = "for values of several types, use `!!record`, or `!DICT` with `type: \"{str:any}\"`";
    let (values, value) = alike(compiler, entries.iter().map(|entry| &entry.1), value, hint)?;
    mapping(compiler, syntax, keys, values, Type::dict(key, value))
}

pub(super) fn record(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let form = Form::of(
        compiler,
        syntax,
        None,
        ("(name: str)", |ty| matches!(ty, Type::Record(_))),
    )?;
    let declared = if let Some(Type::Record(fields)) = form.ty.as_ref().or(wanted) {
        &fields[..]
    } else {
        &[]
    };
    let mut fields = Vec::new();
    for (index, (label, value)) in form.entries()?.iter().enumerate() {
        let value = match declared
            .get(index)
            .filter(|field| label.scalar() == Some(&field.0))
        {
            Some((_, ty)) => compiler.typed(value, ty)?,
            None => compiler.expression(value)?,
        };
        fields.push((&**label, value));
    }
    let ty = record_type(fields.iter().map(|(label, value)| (*label, value)))?;
    let (mut labels, mut values) = (Vec::new(), Vec::new());
    for (label, value) in fields {
        labels.push(compiler.literal(label, label.word()?, false)?);
        values.push(value);
    }
    let record = mapping(compiler, syntax, labels, values, ty)?;
    form.finish(compiler, record)
}

/// The type of a record with these labels, which must differ.
pub(crate) fn record_type<'e>(
    fields: impl Iterator<Item = (&'e Syntax, &'e Expr)>,
) -> Result<Type> {
    let mut types = Dict::<Arc<str>, Type>::new();
    for (label, value) in fields {
        if types
            .insert(label.word()?.into(), value.ty.clone())
            .is_some()
        {
            return Err(label.error(format!("the label `{}` is given twice", label.word()?)));
        }
    }
    Ok(Type::Record(types.into_iter().collect()))
}

/// Maps each constant key to its position, and refuses one that repeats.
pub(super) fn index_keys(keys: &[Expr], meter: &Meter) -> Result<Table<'static>> {
    let mut index = Table::new();
    for (position, key) in keys.iter().enumerate() {
        if let Some(value) = key.as_constant()
            && let Some(first) = insert(
                &mut index,
                value.clone(),
                Value::Int(position as i64),
                meter,
            )?
        {
            let first = keys[first.int()? as usize].location.clone();
            return Err(repeated(value)
                .at(&key.location)
                .map(|error| error.note_at(first, "it is first given here")));
        }
    }
    Ok(index)
}

fn repeated(key: &Value<'_>) -> Fault {
    Fault::new(format!("the key {} is given twice", key.shown()))
}

fn mapping(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    keys: Vec<Expr>,
    values: Vec<Expr>,
    ty: Type,
) -> Result<Expr> {
    index_keys(&keys, compiler.meter)?;
    let at = &syntax.location;
    Ok(match (constants(&keys), constants(&values)) {
        (Some(keys), Some(values)) => Expr::constant(
            Value::dict_of(keys.into_iter().zip(values).map(Ok), compiler.meter)?,
            ty,
            at,
        ),
        (Some(keys), None) => {
            let mut entries = Vec::new();
            for (key, value) in keys.into_iter().zip(values) {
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
            Expr::new(FixedKeys(entries), ty, at)
        }
        (None, _) => Expr::new(ComputedKeys(keys.into_iter().zip(values).collect()), ty, at),
    })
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
