//! `!IN`: a substring, any of several substrings, an item of a container, or a key.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use dicta_core::Meter;
use memchr::memmem::Finder;

use super::access::{Access, Place, event_field, find, named_lookup};
use crate::compile::{Call, Compiler, Nulls};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

/// Up to this many bytes of substrings, the automaton is a full table: the fastest, and largest.
const MAX_TABLE_AUTOMATON_BYTES: usize = 16 << 10;

pub(super) fn contains(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "where"])?;
    let (what, place) = (
        compiler.expression(arguments.required("what")?)?,
        arguments.required("where")?,
    );
    if let Some(field) = event_field(compiler, &what, place) {
        return Ok(Expr::new(HasField(field), Type::Bool, &syntax.location));
    }
    let place = compiler.expression(place)?;
    membership(compiler, syntax, what, place)
}

pub(super) fn lookup_contains(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "in"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let lookup = named_lookup(compiler, syntax, arguments.required("in")?.word()?);
    membership(compiler, syntax, what, lookup)
}

struct HasField(Place);

impl Operation for HasField {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        Ok(Value::Bool(self.0.seek(machine)?.is_ok()))
    }
}

fn membership(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    mut what: Expr,
    mut place: Expr,
) -> Result<Expr> {
    let mut access = Access::Plain;
    match place.ty.settled() {
        Type::Str => what.require("`str` or `[str]`", Type::is_text_or_texts)?,
        Type::List(item) | Type::Set(item) => {
            what = compiler.comparable(what, &item)?;
            if what.ty.is_text_in_json() {
                let is_list = matches!(place.ty, Type::List(_));
                place = compiler.comparable(
                    place,
                    &if is_list { Type::list } else { Type::set }(what.ty.clone()),
                )?;
            }
        }
        Type::Dict(key, _) => what = compiler.comparable(what, &key)?,
        Type::Record(_) | Type::Bag => what = compiler.comparable(what, &Type::Str)?,
        Type::Tuple(_) => {}
        Type::Lookup => access = Access::Lookup,
        ty if ty.is_dynamic() => access = Access::Json,
        _ => return Err(place.mismatch("a string or a container")),
    }
    if let Some(list @ Value::List(items)) = place.as_constant() {
        compiler.spend(list.weight())?;
        let set = Value::set_of(items.iter().cloned().map(Ok), compiler.meter)?;
        place = Expr::constant(set, place.ty.clone(), &place.location);
    }
    let needles = match what
        .as_constant()
        .filter(|_| place.ty == Type::Str || place.ty.is_dynamic())
    {
        Some(what) => Needles::prepare(compiler, what)?,
        None => None,
    };

    let call = Call::new(syntax, [what, place], Type::Bool).on_null(Nulls::Pass);
    Ok(call.computing(move |machine, [what, place]| {
        let meter = machine.meter;
        Ok(Value::Bool(match (place, &needles) {
            (Value::Str(text), Some(needles)) => {
                meter.scan(text.len()).map(|()| needles.occur_in(text))?
            }
            (Value::Str(text), None) => has_substring(text, what, meter)?,
            (Value::List(items), _) => meter.scan(place.weight()).map(|()| items.contains(what))?,
            (Value::Set(table), _) => meter
                .scan(what.weight())
                .map(|()| table.contains_key(what))?,
            (Value::Dict(_), _) => {
                let several = access == Access::Json && what.items().is_ok();
                find(
                    place,
                    what,
                    if several { Access::Lookup } else { access },
                    meter,
                )?
                .is_some()
            }
            (Value::Null, _) => false,
            (other, _) => return Err(other.mismatch("a string or a container")),
        }))
    }))
}

fn has_substring(text: &str, what: &Value<'_>, meter: &Meter) -> Result<bool> {
    what.any_text(
        |needle| {
            meter.scan(text.len() + needle.len())?;
            Ok(text.contains(needle))
        },
        meter,
    )
}

/// Constant substrings, ready to be searched for.
enum Needles {
    One(Box<Finder<'static>>),
    Several(AhoCorasick),
}

impl Needles {
    fn prepare(compiler: &mut Compiler<'_>, what: &Value<'_>) -> Result<Option<Needles>> {
        if let Some(needle) = what.as_str() {
            compiler.spend(needle.len())?;
            return Ok(Some(Needles::One(Box::new(
                Finder::new(needle).into_owned(),
            ))));
        }
        let needles = what
            .items()
            .ok()
            .and_then(|items| items.map(Value::as_str).collect::<Option<Vec<_>>>());
        let Some(needles) = needles else {
            return Ok(None);
        };
        let bytes: usize = needles.iter().map(|needle| needle.len()).sum();
        compiler.meter.allocate(bytes.saturating_mul(64))?;
        let kind = (bytes <= MAX_TABLE_AUTOMATON_BYTES).then_some(AhoCorasickKind::DFA);
        let automaton = AhoCorasick::builder()
            .kind(kind.or(Some(AhoCorasickKind::ContiguousNFA)))
            .build(needles);
        let automaton = automaton
            .map_err(|error| Fault::new(format!("there are too many substrings: {error}")))?;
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
