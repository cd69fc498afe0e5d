//! `!GET`, from every kind of container: where it looks, and the type of what it finds.

use std::sync::Arc;

use super::datetime;
use super::find::{Access, find, follow, position, split_pointer};
use super::loops::one_type;
use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Operation, Slot};
use crate::fault::{Fault, Result, quoted};
use crate::syntax::Syntax;
use crate::time::DateTime;
use crate::types::{Fit, Type};
use crate::value::{Value, conform};

/// `!GET` is the item `what` of `from`, or else `default`.
pub(super) fn get(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "from", "default", "type", "timezone"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let from = arguments.required("from")?;
    let declared = arguments.read("type", |signature| compiler.signature(signature))?;
    let zone = arguments.read("timezone", |zone| compiler.typed(zone, &Type::Str))?;

    // This comes before compiling `from`, since `!EVENT` would have every field decoded.
    let found = if zone.is_none()
        && let Some(field) = event_field(compiler, &what, from)
    {
        Found::new(field, Type::Any)
    } else {
        let from = compiler.expression(from)?;
        if from.ty == Type::DateTime || zone.is_some() {
            let component = datetime::component(compiler, syntax, what, from, zone)?;
            Found::new(Place::Component(component), Type::SI64)
        } else {
            locate(compiler, what, from, declared.is_some())?
        }
    };

    let default = arguments.read("default", |default| match &declared {
        Some(ty) => compiler.typed(default, ty),
        None => compiler.expression(default),
    })?;
    finish(compiler, syntax, found, declared, default)
}

/// Where an item will be looked for, and what is known of it.
pub(super) struct Found {
    place: Place,
    ty: Type,
    /// Whether `ty` is only a schema's promise, which must be checked.
    is_promised: bool,
    /// The microseconds in one unit of a time that is held as a number.
    unit: Option<i64>,
}

impl Found {
    fn new(place: Place, ty: Type) -> Found {
        Found {
            place,
            ty,
            is_promised: false,
            unit: None,
        }
    }
}

/// Makes the item, its `declared` type and its `default` agree, and builds the expression.
pub(super) fn finish(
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
        (None, Some(default)) if !default.takes_type(&found.ty) => {
            let joined = found.ty.join(&default.ty);
            joined.ok_or_else(|| default.mismatch(&format!("`{}`", found.ty)))?
        }
        (None, _) => found.ty.clone(),
    };
    let default = match default {
        Some(default) => Some(compiler.coerce(default, &ty)?),
        None => None,
    };

    let mut conversions = Vec::new();
    if found.is_promised {
        conversions.push(found.ty.clone());
    }
    if found.ty.fit(&ty) != Fit::Exact {
        conversions.push(ty.clone());
    }

    let get = Get {
        place: found.place,
        unit: found.unit,
        conversions,
        default,
    };
    Ok(Expr::new(get, ty, &syntax.location))
}

/// A constant key in `!EVENT` needs only that field to be decoded.
pub(super) fn event_field(
    compiler: &mut Compiler<'_>,
    what: &Expr,
    from: &Syntax,
) -> Option<Place> {
    if !(from.has_tag(&["!EVENT"]) && from.is_bare()) {
        return None;
    }
    let key = what.as_constant()?.as_str()?;
    compiler.mark_varying();

    let mut nested = None;
    if let Some((first, rest)) = split_pointer(key) {
        nested = Some((compiler.scope.field(&first), rest.to_owned()));
    }
    Some(Place::Field {
        key: key.to_owned(),
        slot: compiler.scope.field(key),
        nested,
    })
}

/// Checks the key `what` against the container `from`. `has_type` is whether the tag gives `type`.
pub(super) fn locate(
    compiler: &mut Compiler<'_>,
    mut what: Expr,
    from: Expr,
    has_type: bool,
) -> Result<Found> {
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
            what.require("an integer index", Type::is_integer)?;
            (Access::Plain, item.settled())
        }
        Type::Tuple(items) => (Access::Plain, type_in_tuple(&what, &items)?),
        Type::Record(fields) => (Access::Record, type_in_record(&what, &fields)?),
        Type::Json(schema) => return locate_in_json(compiler, what, from, &schema, has_type),
        Type::Lookup => (Access::Lookup, Type::Any),
        Type::Any | Type::Null => (Access::Json, Type::Any),
        _ => {
            let wanted = "a dictionary, a list, a tuple, a record, JSON, a lookup or a time";
            return Err(from.mismatch(wanted));
        }
    };
    Ok(Found::new(Place::Container { what, from, access }, ty))
}

fn type_in_tuple(what: &Expr, items: &[Type]) -> Result<Type> {
    what.require("an integer index", Type::is_integer)?;
    let known = what
        .as_constant()
        .and_then(|index| position(index, items.len()));
    Ok(match known {
        Some(at) => items[at].clone(),
        None => one_type(items.iter()),
    })
}

fn type_in_record(what: &Expr, fields: &[(Arc<str>, Type)]) -> Result<Type> {
    what.require("a label or an index", |ty| {
        ty.is_integer() || *ty == Type::Str
    })?;
    let Some(key) = what.as_constant() else {
        return Ok(one_type(fields.iter().map(|(_, ty)| ty)));
    };

    let labelled = fields
        .iter()
        .position(|(label, _)| key.as_str() == Some(label));
    Ok(match labelled.or(position(key, fields.len())) {
        Some(at) => fields[at].1.clone(),
        // Nothing will be found, so any `default` will do.
        None => Type::Any,
    })
}

/// A schema gives a constant key its type, and turns an alias into the field's own name.
fn locate_in_json(
    compiler: &mut Compiler<'_>,
    what: Expr,
    from: Expr,
    schema_name: &Arc<str>,
    has_type: bool,
) -> Result<Found> {
    let schema = compiler.schema(schema_name, &from.location)?;
    let place = |what| Place::Container {
        what,
        from,
        access: Access::Json,
    };
    let (Some(schema), Some(Value::Str(key))) = (schema, what.as_constant()) else {
        return Ok(Found::new(place(what), Type::Any));
    };

    // A pointer of one step, `/name`, means the same as `name`.
    let field = schema
        .get(key.as_str())
        .or_else(|| match split_pointer(key)? {
            (name, "") => schema.get(&*name),
            _ => None,
        });
    if let Some(field) = field {
        let name = Expr::constant(field.name.clone().into(), Type::Str, &what.location);
        return Ok(Found {
            place: place(name),
            ty: field.ty.clone(),
            is_promised: true,
            unit: field.unit,
        });
    }

    if has_type || key.starts_with('/') {
        return Ok(Found::new(place(what), Type::Any));
    }
    let message = format!("the schema `{schema_name}` has no field {}", quoted(key));
    Err(Fault::new(message)
        .at(&what.location)
        .suggest(key, schema.keys())
        .help("to read a field that is not in the schema, give its `type`"))
}

/// Where an item is looked for.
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

pub(super) enum Sought<'a> {
    Item(Value<'a>),
    /// The key that found none.
    Missing(Value<'a>),
}

impl Place {
    #[inline]
    pub(super) fn seek<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Sought<'a>> {
        Ok(match self {
            Place::Container { what, from, access } => {
                let key = what.eval(machine)?;
                let container = from.eval(machine)?;
                match find(&container, &key, *access, machine.meter)? {
                    Some(item) => Sought::Item(item),
                    None => Sought::Missing(key),
                }
            }
            Place::Field { key, slot, nested } => {
                machine.meter.scan(key.len())?;
                let item = machine.slots[*slot].as_ref().or_else(|| {
                    let (outer_slot, pointer) = nested.as_ref()?;
                    follow(machine.slots[*outer_slot].as_ref()?, pointer)
                });
                match item {
                    Some(item) => Sought::Item(item.clone()),
                    None => Sought::Missing(key.as_str().into()),
                }
            }
            Place::Component(component) => Sought::Item(component.eval(machine)?),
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
        let mut item = match (self.place.seek(machine)?, &self.default) {
            (Sought::Item(item), _) => item,
            (Sought::Missing(_), Some(default)) => return default.eval(machine),
            (Sought::Missing(key), None) => {
                let fault = Fault::new(format!("there is no item {}", key.shown()));
                return Err(fault.help("give a `default`"));
            }
        };

        if let Some(unit) = self.unit
            && item.is_number()
        {
            item = in_units(&item, unit)?;
        }
        for ty in &self.conversions {
            item = conform(item, ty, machine.meter)?;
        }
        Ok(item)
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
