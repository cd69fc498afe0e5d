//! `!CAST`, `!HASH`, `!DEBUG`, `!HEX.BYTES`, `!LDAP.SID` and `!JSON.PARSE`.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;
use xxhash_rust::xxh64::xxh64;

use crate::compile::{Call, Compiler, Nulls, Param};
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::json;
use crate::syntax::{Body, Syntax};
use crate::types::{ANY_SCHEMA, Fit, Type};
use crate::value::{self, Text, Value, decode_hex};

pub(super) fn cast(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "type"])?;
    let ty = compiler.signature(arguments.required("type")?)?;
    let what = compiler.expression(arguments.required("what")?)?;
    convert(compiler, syntax, what, ty)
}

/// `!!ui8 37` and its like.
pub(super) fn cast_shortcut(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    ty: Type,
) -> Result<Expr> {
    let Body::Scalar { text, plain } = &syntax.body else {
        return Err(syntax
            .error(format!("{} takes a scalar", syntax.title()))
            .help("`!CAST` converts a container"));
    };
    let is_text = matches!(ty, Type::Str | Type::Regex | Type::Bytes);
    let what = compiler.literal(syntax, text, *plain && !is_text)?;
    convert(compiler, syntax, what, ty)
}

fn convert(compiler: &mut Compiler<'_>, syntax: &Syntax, what: Expr, ty: Type) -> Result<Expr> {
    if what.ty.fit(&ty) == Fit::Exact || (&what.ty, &ty) == (&Type::Str, &Type::Regex) {
        return Ok(Expr {
            is_literal: false,
            ..compiler.coerce(what, &ty)?
        });
    }
    if !can_cast(&what.ty, &ty) {
        return Err(syntax.error(format!("cannot cast `{}` to `{ty}`", what.ty)));
    }

    let call = Call::new(syntax, [what], ty.clone()).on_null(Nulls::Pass);
    Ok(call.computing(move |machine, [what]| value::cast(what, &ty, machine.meter)))
}

/// Whether any value of type `from` can be cast to `to`.
fn can_cast(from: &Type, to: &Type) -> bool {
    use Type::*;
    match (from, to) {
        (_, Str) | (Int(_) | Float(_) | Bool, Int(_) | Float(_) | Bool) => true,
        (Str, Int(_) | Float(_) | Bool | Bytes | DateTime | Mac) => true,
        (Int(_), DateTime | Ip | Mac) | (DateTime | Ip | Mac, Int(_)) => true,
        (Float(_), DateTime) | (DateTime, Float(_)) | (Ip, Subnet) => true,
        (Str | Bytes, List(item)) | (List(item), Bytes) => matches!(**item, Int(_) | Any | Unset),
        (List(from) | Set(from), List(to) | Set(to)) => can_cast(from, to),
        (Dict(from_key, from), Dict(to_key, to)) => {
            can_cast(from_key, to_key) && can_cast(from, to)
        }
        (List(_) | Tuple(_), Tuple(_)) | (Tuple(_), List(_) | Set(_)) => true,
        (Dict(..) | Record(_) | Bag | Lookup, Dict(..) | Record(_)) => true,
        _ => from.fit(to) != Fit::Mismatch,
    }
}

/// Hashes bytes as they are, and anything else as its text.
pub(super) fn hash(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    type Digest = fn(&[u8], u64) -> u64;
    const DIGESTS: [(&str, Digest); 2] = [("XXH64", xxh64), ("XXH3", xxh3_64_with_seed)];
    let arguments = syntax.arguments(&["what", "seed", "type"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let seed = arguments.read("seed", |seed| compiler.typed(seed, &Type::UI64))?;
    let seed = seed.unwrap_or_else(|| Expr::constant(Value::Int(0), Type::UI64, &syntax.location));
    let digest = arguments
        .read("type", |name| name.choice(&DIGESTS))?
        .unwrap_or(xxh64);

    let call = Call::new(syntax, [what, seed], Type::UI64);
    Ok(call.computing(move |machine, [what, seed]| {
        let seed = seed
            .to_big()
            .and_then(|seed| seed.try_into().ok())
            .ok_or_else(|| seed.mismatch("`ui64`"))?;
        machine.meter.scan(what.weight())?;
        let hash = match what {
            Value::Bytes(bytes) => digest(bytes, seed),
            other => digest(other.to_text(machine.meter)?.as_bytes(), seed),
        };
        Ok(Value::unsigned(hash.into()))
    }))
}

pub(super) fn debug(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let [what] = compiler.arguments(syntax, [Param::untyped("what")])?;
    compiler.mark_varying();
    let (ty, location) = (what.ty.clone(), syntax.location.clone());

    let call = Call::new(syntax, [what], ty).on_null(Nulls::Pass);
    Ok(call.computing(move |machine, [what]| {
        let mut line = format!("{location}: ").into_bytes();
        json::ValueWriter::new(&mut line, machine.meter).write(what)?;
        if let Some(show) = machine
            .environment
            .and_then(|environment| environment.debug.as_ref())
        {
            show(&String::from_utf8_lossy(&line));
        }
        Ok(what.clone())
    }))
}

pub(super) fn hex_bytes(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::text("what")])?;

    let call = Call::new(syntax, arguments, Type::Bytes);
    Ok(call.computing(|machine, [what]| decode_hex(what.text()?, machine.meter)))
}

/// A Windows security identifier: a revision, a count, a 48-bit authority, and that many numbers.
pub(super) fn ldap_sid(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::new("what", Type::Bytes)])?;

    let call = Call::new(syntax, arguments, Type::Str);
    Ok(call.computing(|_, [what]| {
        let Value::Bytes(bytes) = what else {
            return Err(what.mismatch("`bytes`"));
        };
        let ([revision, _, authority @ ..], numbers) = bytes
            .split_first_chunk::<8>()
            .filter(|(head, numbers)| numbers.len() == usize::from(head[1]) * 4)
            .ok_or_else(|| {
                Fault::new(format!(
                    "these {} bytes are not a security identifier",
                    bytes.len()
                ))
            })?;
        let authority = authority
            .iter()
            .fold(0, |number, byte| number << 8 | u64::from(*byte));
        let numbers = numbers
            .as_chunks()
            .0
            .iter()
            .map(|number| format!("-{}", u32::from_le_bytes(*number)));
        Ok(format!("S-{revision}-{authority}{}", numbers.collect::<String>()).into())
    }))
}

pub(super) fn parse_json(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "schema"])?;
    let what = compiler.typed(arguments.required("what")?, &Type::Str)?;
    let schema: Arc<str> = arguments
        .read("schema", Syntax::word)?
        .unwrap_or(ANY_SCHEMA)
        .into();
    compiler.schema(&schema, &syntax.location)?;

    let call = Call::new(syntax, [what], Type::Json(schema));
    Ok(call.computing(|machine, [what]| match what.text()? {
        Text::Lent(text) => json::ValueReader::new(text, machine.meter).document(),
        owned => json::ValueReader::new(owned, machine.meter)
            .document()?
            .detach(machine.meter),
    }))
}
