//! `!GET`, from every kind of container, and the lookups that it can read.

use std::borrow::Cow;

use dicta_core::Meter;

use super::datetime;
use super::loops::one_type;
use crate::compile::{Call, Compiler};
use crate::eval::{Expr, Machine, Operation, Slot};
use crate::fault::{Fault, Result, quoted};
use crate::syntax::Syntax;
use crate::time::DateTime;
use crate::types::{Fit, Type};
use crate::value::{Value, conform, get_text};

/// How a key finds its item.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    /// A key of a dictionary, or an index of a list.
    Plain,
    /// A label or an index.
    Record,
    /// Also a JSON pointer, and a number by its text.
    Json,
    /// A number by its text, or the first of a list of keys.
    Lookup,
}

pub(super) fn get(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "from", "default", "type", "timezone"])?;
    let (what, from) = (
        compiler.expression(arguments.required("what")?)?,
        arguments.required("from")?,
    );
    let declared = arguments.read("type", |signature| compiler.signature(signature))?;
    let zone = arguments.read("timezone", |zone| compiler.typed(zone, &Type::Str))?;
    let found = match event_field(compiler, &what, from).filter(|_| zone.is_none()) {
        Some(place) => Found {
            place,
            ty: Type::Any,
            checked: false,
            unit: None,
        },
        None => match compiler.expression(from)? {
            from if from.ty == Type::DateTime || zone.is_some() => {
                let component = datetime::component(compiler, syntax, what, from, zone)?;
                Found {
                    place: Place::Component(component),
                    ty: Type::SI64,
                    checked: false,
                    unit: None,
                }
            }
            from => locate(compiler, what, from, declared.is_some())?,
        },
    };
    let default = arguments.read("default", |default| match &declared {
        Some(ty) => compiler.typed(default, ty),
        None => compiler.expression(default),
    })?;
    finish(compiler, syntax, found, declared, default)
}

/// Where an item will be looked for, and what is known of it.
struct Found {
    place: Place,
    ty: Type,
    /// Whether `ty` is only a schema's promise, which must be checked.
    checked: bool,
    unit: Option<i64>,
}

fn finish(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    found: Found,
    declared: Option<Type>,
    default: Option<Expr>,
) -> Result<Expr> {
    let ty = match (declared, &default) {
        (Some(ty), _) if found.ty.fit(&ty) == Fit::Mismatch => {
            return Err(syntax.error(format!("wanted `{ty}`, but the item is `{}`", found.ty)));
        }
        (Some(ty), _) => ty,
        (None, Some(default)) if default.takes_type(&found.ty) => found.ty.clone(),
        (None, Some(default)) => found
            .ty
            .join(&default.ty)
            .ok_or_else(|| default.mismatch(&format!("`{}`", found.ty)))?,
        (None, None) => found.ty.clone(),
    };
    let default = default
        .map(|default| compiler.coerce(default, &ty))
        .transpose()?;
    let promised = Some(found.ty.clone()).filter(|_| found.checked);
    let conversions = promised
        .into_iter()
        .chain(Some(ty.clone()).filter(|ty| found.ty.fit(ty) != Fit::Exact))
        .collect();
    Ok(Expr::new(
        Get {
            place: found.place,
            unit: found.unit,
            conversions,
            default,
        },
        ty,
        &syntax.location,
    ))
}

/// A constant key in `!EVENT` needs only that field to be decoded.
pub(super) fn event_field(
    compiler: &mut Compiler<'_>,
    what: &Expr,
    from: &Syntax,
) -> Option<Place> {
    let key = what
        .as_constant()?
        .as_str()
        .filter(|_| from.has_tag(&["!EVENT"]) && from.is_bare())?;
    compiler.mark_varying();
    let nested =
        split_pointer(key).map(|(first, rest)| (compiler.scope.field(&first), rest.to_owned()));
    Some(Place::Field {
        key: key.to_owned(),
        slot: compiler.scope.field(key),
        nested,
    })
}

fn locate(
    compiler: &mut Compiler<'_>,
    mut what: Expr,
    from: Expr,
    has_type: bool,
) -> Result<Found> {
    let is_index = |ty: &Type| matches!(ty, Type::Int(_));
    let (mut checked, mut unit) = (false, None);
    let (access, ty) = match from.ty.settled() {
        Type::Dict(key, value) => {
            what = compiler.comparable(what, &key)?;
            (Access::Plain, (*value).clone())
        }
        Type::Bag => {
            what = compiler.comparable(what, &Type::Str)?;
            (Access::Plain, Type::Any)
        }
        Type::List(item) => {
            what.require("an integer index", is_index)?;
            (Access::Plain, item.settled())
        }
        Type::Tuple(items) => {
            what.require("an integer index", is_index)?;
            let item = what
                .as_constant()
                .and_then(|index| position(index, items.len()));
            (
                Access::Plain,
                item.map_or_else(|| one_type(items.iter()), |at| items[at].clone()),
            )
        }
        Type::Record(fields) => {
            what.require("a label or an index", |ty| is_index(ty) || *ty == Type::Str)?;
            let labelled = |key: &Value<'_>| {
                fields
                    .iter()
                    .position(|(label, _)| key.as_str() == Some(label))
            };
            let item = what
                .as_constant()
                .and_then(|key| labelled(key).or(position(key, fields.len())));
            let ty = match item {
                Some(at) => fields[at].1.clone(),
                None if what.as_constant().is_some() => Type::Any,
                None => one_type(fields.iter().map(|field| &field.1)),
            };
            (Access::Record, ty)
        }
        Type::Json(name) => {
            let schema = compiler.schema(&name, &from.location)?;
            let mut ty = Type::Any;
            if let (Some(schema), Some(key)) = (schema, what.as_constant().and_then(Value::as_str))
            {
                let pointed = split_pointer(key).filter(|(_, rest)| rest.is_empty());
                match schema.get(key).or_else(|| schema.get(&*pointed?.0)) {
                    Some(field) => {
                        (ty, unit, checked) = (field.ty.clone(), field.unit, true);
                        what = Expr::constant(field.name.clone().into(), Type::Str, &what.location);
                    }
                    None if has_type || key.starts_with('/') => {}
                    None => {
                        return Err(Fault::new(format!(
                            "the schema `{name}` has no field {}",
                            quoted(key)
                        ))
                        .at(&what.location)
                        .suggest(key, schema.keys())
                        .help("to read a field that is not in the schema, give its `type`"));
                    }
                }
            }
            (Access::Json, ty)
        }
        Type::Lookup => (Access::Lookup, Type::Any),
        Type::Any | Type::Null => (Access::Json, Type::Any),
        _ => {
            return Err(
                from.mismatch("a dictionary, a list, a tuple, a record, JSON, a lookup or a time")
            );
        }
    };
    Ok(Found {
        place: Place::Container { what, from, access },
        ty,
        checked,
        unit,
    })
}

pub(super) enum Place {
    Container {
        what: Expr,
        from: Expr,
        access: Access,
    },
    /// A field of the event; failing that, for a JSON pointer, the rest of it in another field.
    Field {
        key: String,
        slot: Slot,
        nested: Option<(Slot, String)>,
    },
    /// A part of a time.
    Component(Expr),
}

/// An item, or the key that found none.
type Sought<'a> = Result<Value<'a>, Value<'a>>;

impl Place {
    #[inline]
    pub(crate) fn seek<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Sought<'a>> {
        Ok(match self {
            Place::Container { what, from, access } => {
                let key = what.eval(machine)?;
                find(&from.eval(machine)?, &key, *access, machine.meter)?.ok_or(key)
            }
            Place::Field { key, slot, nested } => {
                let inner = || {
                    nested
                        .as_ref()
                        .and_then(|(slot, rest)| follow(machine.slots[*slot].as_ref()?, rest))
                };
                machine.meter.scan(key.len())?;
                machine.slots[*slot]
                    .as_ref()
                    .or_else(inner)
                    .cloned()
                    .ok_or(key.as_str().into())
            }
            Place::Component(component) => Ok(component.eval(machine)?),
        })
    }
}

struct Get {
    place: Place,
    /// The microseconds in one unit of a time that is held as a number.
    unit: Option<i64>,
    /// The types that a found item must take, in turn.
    conversions: Vec<Type>,
    default: Option<Expr>,
}

impl Operation for Get {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        match (self.place.seek(machine)?, &self.default) {
            (Ok(item), _) => {
                let item = match self.unit {
                    Some(unit) if item.is_number() => in_units(&item, unit)?,
                    _ => item,
                };
                self.conversions
                    .iter()
                    .try_fold(item, |item, ty| conform(item, ty, machine.meter))
            }
            (Err(_), Some(default)) => default.eval(machine),
            (Err(key), None) => {
                Err(Fault::new(format!("there is no item {}", key.shown()))
                    .help("give a `default`"))
            }
        }
    }
}

fn in_units(number: &Value<'_>, unit: i64) -> Result<Value<'static>> {
    let time = match number {
        Value::Int(count) => count.checked_mul(unit).and_then(DateTime::from_micros),
        other => DateTime::from_float_micros(other.to_float()? * unit as f64),
    };
    time.map(Value::DateTime)
        .ok_or_else(|| number.mismatch("`datetime`"))
}

/// The place that `index` means among `length` items. A negative one counts from the end.
fn position(index: &Value<'_>, length: usize) -> Option<usize> {
    let Value::Int(index) = *index else {
        return None;
    };
    usize::try_from(if index < 0 {
        index + length as i64
    } else {
        index
    })
    .ok()
    .filter(|at| *at < length)
}

#[inline]
pub(super) fn find<'a>(
    from: &Value<'a>,
    key: &Value<'a>,
    access: Access,
    meter: &Meter,
) -> Result<Option<Value<'a>>> {
    meter.scan(key.weight())?;
    let Value::Dict(table) = from else {
        return find_elsewhere(from, key, access);
    };
    match (table.pick(|table| table.get(key)), access, key) {
        (found @ Some(_), ..) | (found, Access::Plain, _) => Ok(found),
        (_, Access::Record, _) => {
            Ok(table.pick(|table| Some(table.at(position(key, table.len())?)?.1)))
        }
        (_, Access::Json, Value::Str(pointer)) if pointer.starts_with('/') => {
            Ok(follow(from, pointer).cloned())
        }
        (_, Access::Lookup, Value::List(_) | Value::Set(_)) => {
            let scalars = key.items()?.filter(|key| key.items().is_err());
            scalars
                .map(|key| find(from, key, access, meter))
                .find_map(Result::transpose)
                .transpose()
        }
        (_, _, Value::Str(_) | Value::Null) => Ok(None),
        _ => key
            .to_text(meter)
            .map(|text| table.pick(|table| get_text(table, &text))),
    }
}

fn find_elsewhere<'a>(
    from: &Value<'a>,
    key: &Value<'a>,
    access: Access,
) -> Result<Option<Value<'a>>> {
    match (from, key) {
        (Value::Null, _) | (Value::List(_), Value::Null | Value::Big(_)) => Ok(None),
        (Value::List(items), Value::Int(_)) => {
            Ok(items.pick(|items| items.get(position(key, items.len())?)))
        }
        (Value::List(_), Value::Str(pointer))
            if access == Access::Json && pointer.starts_with('/') =>
        {
            Ok(follow(from, pointer).cloned())
        }
        (Value::List(_), _) => Err(key.mismatch("an integer index")),
        (Value::DateTime(time), _) => datetime::component_of(time.utc(), key).map(Some),
        _ => Err(from.mismatch("a container to get from")),
    }
}

/// The first key of a JSON pointer (RFC 6901), and the pointer that is left.
fn split_pointer(pointer: &str) -> Option<(Cow<'_, str>, &str)> {
    let path = pointer.strip_prefix('/')?;
    let (key, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
    Some((
        if key.contains('~') {
            key.replace("~1", "/").replace("~0", "~").into()
        } else {
            key.into()
        },
        rest,
    ))
}

fn follow<'v, 'a>(mut value: &'v Value<'a>, mut pointer: &str) -> Option<&'v Value<'a>> {
    while let Some((key, rest)) = split_pointer(pointer) {
        value = match value {
            Value::Dict(table) => get_text(table, &key)?,
            Value::List(items) if key == "0" || !key.starts_with(['0', '+']) => {
                items.get(key.parse::<usize>().ok()?)?
            }
            _ => return None,
        };
        pointer = rest;
    }
    Some(value)
}

/// `!LOOKUP name`, or `!LOOKUP {what: name}`.
pub(super) fn lookup(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    match syntax.scalar().filter(|name| !name.is_empty()) {
        Some(name) => Ok(named_lookup(compiler, syntax, name)),
        None => Ok(named_lookup(
            compiler,
            syntax,
            syntax.arguments(&["what"])?.required("what")?.word()?,
        )),
    }
}

pub(super) fn named_lookup(compiler: &mut Compiler<'_>, syntax: &Syntax, name: &str) -> Expr {
    compiler.mark_varying();
    compiler
        .lookups
        .get_or_insert_with(name.to_owned(), || syntax.location.clone());
    let index = compiler
        .lookups
        .find(name)
        .expect("the name was just added");
    Call::new(syntax, [], Type::Lookup)
        .computing(move |machine, []| Ok(machine.lookups[index].lend()))
}

pub(super) fn lookup_get(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "in", "default"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let from = named_lookup(compiler, syntax, arguments.required("in")?.word()?);
    let found = locate(compiler, what, from, false)?;
    let default = arguments.read("default", |default| compiler.expression(default))?;
    finish(compiler, syntax, found, None, default)
}
