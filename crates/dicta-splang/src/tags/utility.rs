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

/// `!CAST` converts `what` to `type`, also where that would not happen by itself.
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

    // `!!str 007` keeps its zeros.
    let is_text = matches!(ty, Type::Str | Type::Regex | Type::Bytes);
    let what = compiler.literal(syntax, text, *plain && !is_text)?;
    convert(compiler, syntax, what, ty)
}

fn convert(compiler: &mut Compiler<'_>, syntax: &Syntax, what: Expr, ty: Type) -> Result<Expr> {
    // A pattern goes this way too, so that a constant one is checked before the rule runs.
    let is_pattern = what.ty == Type::Str && ty == Type::Regex;
    if what.ty.fit(&ty) == Fit::Exact || is_pattern {
        let mut converted = compiler.coerce(what, &ty)?;
        // It now has a type of its own, and takes none from its neighbours.
        converted.is_literal = false;
        return Ok(converted);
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

/// `!HASH` hashes bytes as they are, and anything else as its text.
pub(super) fn hash(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    type Digest = fn(&[u8], u64) -> u64;
    const DIGESTS: [(&str, Digest); 2] = [("XXH64", xxh64), ("XXH3", xxh3_64_with_seed)];

    let arguments = syntax.arguments(&["what", "seed", "type"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let seed = match arguments.optional("seed") {
        Some(seed) => compiler.typed(seed, &Type::UI64)?,
        None => Expr::constant(Value::Int(0), Type::UI64, &syntax.location),
    };
    let digest = arguments.read("type", |name| name.choice(&DIGESTS))?;
    let digest = digest.unwrap_or(xxh64);

    let call = Call::new(syntax, [what, seed], Type::UI64);
    Ok(call.computing(move |machine, [what, seed]| {
        let Ok(seed) = u64::try_from(seed.integer("`ui64`")?) else {
            return Err(seed.mismatch("`ui64`"));
        };
        machine.meter.scan(what.weight())?;
        let hash = match what {
            Value::Bytes(bytes) => digest(bytes, seed),
            other => digest(other.to_text(machine.meter)?.as_bytes(), seed),
        };
        Ok(Value::unsigned(hash.into()))
    }))
}

/// `!DEBUG` shows `what` to the host, and is `what`.
pub(super) fn debug(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let [what] = compiler.arguments(syntax, [Param::untyped("what")])?;
    // Even a constant is shown each time.
    compiler.mark_varying();
    let ty = what.ty.clone();
    let location = syntax.location.clone();

    let call = Call::new(syntax, [what], ty).on_null(Nulls::Pass);
    Ok(call.computing(move |machine, [what]| {
        // The line is made even if nobody listens, so that the count of steps is the same.
        let mut line = format!("{location}: ").into_bytes();
        json::ValueWriter::new(&mut line, machine.meter).write(what)?;
        if let Some(environment) = machine.environment
            && let Some(show) = &environment.debug
        {
            show(&String::from_utf8_lossy(&line));
        }
        Ok(what.clone())
    }))
}

/// `!HEX.BYTES` reads pairs of hexadecimal digits as bytes.
pub(super) fn hex_bytes(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::text("what")])?;

    let call = Call::new(syntax, arguments, Type::Bytes);
    Ok(call.computing(|machine, [what]| decode_hex(what.text()?, machine.meter)))
}

/// `!LDAP.SID` writes the bytes of a Windows security identifier as `S-1-5-…`.
pub(super) fn ldap_sid(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::new("what", Type::Bytes)])?;

    let call = Call::new(syntax, arguments, Type::Str);
    Ok(call.computing(|_, [what]| {
        let Value::Bytes(bytes) = what else {
            return Err(what.mismatch("`bytes`"));
        };
        let Some(text) = security_identifier(bytes) else {
            let message = format!("these {} bytes are not a security identifier", bytes.len());
            return Err(Fault::new(message));
        };
        Ok(text.into())
    }))
}

/// The bytes are a revision, a count, a big-endian authority of 48 bits, and that count of
/// little-endian numbers of 32 bits.
fn security_identifier(bytes: &[u8]) -> Option<String> {
    let (head, rest) = bytes.split_first_chunk::<8>()?;
    let [revision, count, ..] = *head;
    let authority = u64::from_be_bytes(*head) & ((1 << 48) - 1);

    let (numbers, left_over) = rest.as_chunks::<4>();
    if numbers.len() != usize::from(count) || !left_over.is_empty() {
        return None;
    }

    let mut text = format!("S-{revision}-{authority}");
    for number in numbers {
        text += &format!("-{}", u32::from_le_bytes(*number));
    }
    Some(text)
}

/// `!JSON.PARSE` reads a text as JSON, whose fields get their types from `schema`.
pub(super) fn parse_json(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "schema"])?;
    let what = compiler.typed(arguments.required("what")?, &Type::Str)?;
    let schema = arguments.read("schema", Syntax::word)?;
    let schema: Arc<str> = schema.unwrap_or(ANY_SCHEMA).into();
    // A schema that is missing is an error even if no field is read.
    compiler.schema(&schema, &syntax.location)?;

    let call = Call::new(syntax, [what], Type::Json(schema));
    Ok(call.computing(|machine, [what]| match what.text()? {
        Text::Lent(text) => json::ValueReader::new(text, machine.meter).document(),
        // This text goes when the call ends, so the value cannot borrow from it.
        owned => {
            let value = json::ValueReader::new(owned, machine.meter).document()?;
            value.detach(machine.meter)
        }
    }))
}
