//! `!IN`: a substring, any of several substrings, an item of a container, or a key.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use dicta_core::Meter;
use memchr::memmem::Finder;

use super::access::{Place, Sought, event_field};
use super::find::{Access, find};
use crate::compile::{Call, Compiler, Nulls};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

/// Up to this many bytes of substrings, the automaton is a full table: the fastest, and largest.
const MAX_TABLE_AUTOMATON_BYTES: usize = 16 << 10;

/// About the memory that building an automaton takes for each byte of its substrings.
const BUILDING_BYTES_PER_BYTE: usize = 64;

/// `!IN` tells whether `what` is in `where`.
pub(super) fn contains(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "where"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let place = arguments.required("where")?;

    if let Some(field) = event_field(compiler, &what, place) {
        return Ok(Expr::new(HasField(field), Type::Bool, &syntax.location));
    }
    let place = compiler.expression(place)?;
    membership(compiler, syntax, what, place)
}

struct HasField(Place);

impl Operation for HasField {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let sought = self.0.seek(machine)?;
        Ok(Value::Bool(matches!(sought, Sought::Item(_))))
    }
}

pub(super) fn membership(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    what: Expr,
    place: Expr,
) -> Result<Expr> {
    let access = match &place.ty {
        Type::Lookup => Access::Lookup,
        ty if ty.is_dynamic() => Access::Json,
        _ => Access::Plain,
    };
    let (what, mut place) = make_comparable(compiler, what, place)?;

    // A constant list becomes a set, so that a long one is not searched item by item.
    if let Some(list @ Value::List(items)) = place.as_constant() {
        compiler.spend(list.weight())?;
        let set = Value::set_of(items.iter().cloned().map(Ok), compiler.meter)?;
        place = Expr::constant(set, place.ty.clone(), &place.location);
    }

    let may_be_text = place.ty == Type::Str || place.ty.is_dynamic();
    let needles = match what.as_constant() {
        Some(what) if may_be_text => Needles::prepare(compiler, what)?,
        _ => None,
    };

    let call = Call::new(syntax, [what, place], Type::Bool).on_null(Nulls::Pass);
    Ok(call.computing(move |machine, [what, place]| {
        is_in(what, place, needles.as_ref(), access, machine.meter).map(Value::Bool)
    }))
}

/// Checks that `what` can be in `place`, and converts either so that the two compare.
fn make_comparable(
    compiler: &mut Compiler<'_>,
    mut what: Expr,
    mut place: Expr,
) -> Result<(Expr, Expr)> {
    match place.ty.settled() {
        Type::Str => what.require("`str` or `[str]`", Type::is_text_or_texts)?,
        Type::List(item) | Type::Set(item) => {
            what = compiler.comparable(what, &item)?;
            // An address may be looked for among strings, which then become addresses.
            if what.ty.is_text_in_json() {
                let container = match place.ty {
                    Type::List(_) => Type::list(what.ty.clone()),
                    _ => Type::set(what.ty.clone()),
                };
                place = compiler.comparable(place, &container)?;
            }
        }
        Type::Dict(key, _) => what = compiler.comparable(what, &key)?,
        Type::Record(_) | Type::Bag => what = compiler.comparable(what, &Type::Str)?,
        Type::Tuple(_) | Type::Lookup => {}
        ty if ty.is_dynamic() => {}
        _ => return Err(place.mismatch("a string or a container")),
    }
    Ok((what, place))
}

#[inline]
fn is_in<'a>(
    what: &Value<'a>,
    place: &Value<'a>,
    needles: Option<&Needles>,
    access: Access,
    meter: &Meter,
) -> Result<bool> {
    match (place, needles) {
        (Value::Str(text), Some(needles)) => {
            meter.scan(text.len())?;
            Ok(needles.occur_in(text))
        }
        (Value::Str(text), None) => has_substring(text, what, meter),
        (Value::List(items), _) => {
            meter.scan(place.weight())?;
            Ok(items.contains(what))
        }
        (Value::Set(table), _) => {
            meter.scan(what.weight())?;
            Ok(table.contains_key(what))
        }
        (Value::Dict(_), _) => {
            // JSON has no list for a key, so a list means any one of its items.
            let means_any = access == Access::Json && what.has_items();
            let access = if means_any { Access::Lookup } else { access };
            Ok(find(place, what, access, meter)?.is_some())
        }
        (Value::Null, _) => Ok(false),
        (other, _) => Err(other.mismatch("a string or a container")),
    }
}

fn has_substring(text: &str, what: &Value<'_>, meter: &Meter) -> Result<bool> {
    let occurs = |needle: &str| {
        meter.scan(text.len() + needle.len())?;
        Ok(text.contains(needle))
    };
    what.any_text(occurs, meter)
}

/// Constant substrings, ready to be searched for.
enum Needles {
    One(Box<Finder<'static>>),
    Several(AhoCorasick),
}

impl Needles {
    /// There are none unless `what` is a string, or a list of nothing but strings.
    fn prepare(compiler: &mut Compiler<'_>, what: &Value<'_>) -> Result<Option<Needles>> {
        if let Some(needle) = what.as_str() {
            compiler.spend(needle.len())?;
            let finder = Finder::new(needle).into_owned();
            return Ok(Some(Needles::One(Box::new(finder))));
        }

        let Ok(items) = what.items() else {
            return Ok(None);
        };
        let Some(needles) = items.map(Value::as_str).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };

        let bytes: usize = needles.iter().map(|needle| needle.len()).sum();
        compiler
            .meter
            .allocate(bytes.saturating_mul(BUILDING_BYTES_PER_BYTE))?;
        let kind = if bytes <= MAX_TABLE_AUTOMATON_BYTES {
            AhoCorasickKind::DFA
        } else {
            AhoCorasickKind::ContiguousNFA
        };

        let built = AhoCorasick::builder().kind(Some(kind)).build(needles);
        let automaton =
            built.map_err(|error| Fault::new(format!("there are too many substrings: {error}")))?;
        compiler.spend(automaton.memory_usage())?;
        Ok(Some(Needles::Several(automaton)))
    }

    #[inline]
    fn occur_in(&self, text: &str) -> bool {
        match self {
            Needles::One(finder) => finder.find(text.as_bytes()).is_some(),
            Needles::Several(automaton) => automaton.is_match(text),
        }
    }
}
