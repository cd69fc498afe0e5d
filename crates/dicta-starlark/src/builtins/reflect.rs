//! The built-in functions that look into values, and those that report.

use dicta_core::secret;

use crate::ops::text;
use crate::{Args, Printer, Result, Thread, Value, View};

/// `dir(x)` is the sorted names of the fields and methods of `x`.
pub(crate) fn dir(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let names = thread.attr_names(args.single()?);
    thread.allocate_items(names.len())?;
    Ok(Value::list(names.iter().map(Value::str).collect()))
}

/// `getattr(x, name[, default])` is `x.name`, or else `default`.
pub(crate) fn getattr(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (value, name, default): (&Value, &[u8], Option<&Value>) = args.positional()?;
    thread.scan(name)?;
    let name = String::from_utf8_lossy(name);
    match (thread.try_attr(value, &name), default) {
        (Ok(Some(found)), _) => Ok(found),
        // The default stands in for an object's own error too, but never for a limit.
        (Err(error), _) if error.limit.is_some() => Err(error),
        (_, Some(default)) => Ok(default.clone()),
        (Err(error), None) => Err(args.blame(error)),
        (Ok(None), None) => Err(args.blame(thread.no_such_computed_attr(value, &name))),
    }
}

/// `hasattr(x, name)` tells whether `x.name` exists.
pub(crate) fn hasattr(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (value, name): (&Value, &[u8]) = args.positional()?;
    thread.scan(name)?;

    // An attribute that fails does not exist, but a limit must still stop the run.
    match thread.member(value, &String::from_utf8_lossy(name)) {
        Err(error) if error.limit.is_some() => Err(error),
        member => Ok(matches!(member, Ok(Some(_))).into()),
    }
}

/// `hash(x)` is Java's hash of a string, or the FNV-1a hash of bytes: the same on every run.
pub(crate) fn hash(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let value: &Value = args.single()?;
    let count_decoding = |bytes: &[u8]| thread.step(bytes.len() / text::DECODED_BYTES_PER_STEP);
    match value.view() {
        View::Str(text) => {
            count_decoding(text)?;
            Ok(java_hash(text).into())
        }
        View::Bytes(bytes) => {
            count_decoding(bytes)?;
            Ok(Value::int(fnv_hash(bytes).into()))
        }
        _ => Err(args.blame(value.wrong_type("string"))),
    }
}

/// A polynomial over the UTF-16 code units, as the specification demands.
fn java_hash(text: &[u8]) -> i32 {
    let mut hash: i32 = 0;
    for character in text::chars(text) {
        for unit in character.encode_utf16(&mut [0; 2]) {
            hash = hash.wrapping_mul(31).wrapping_add(i32::from(*unit));
        }
    }
    hash
}

fn fnv_hash(bytes: &[u8]) -> u32 {
    const OFFSET_BASIS: u32 = 0x811c_9dc5;
    const PRIME: u32 = 0x0100_0193;
    bytes.iter().fold(OFFSET_BASIS, |hash, &byte| {
        (hash ^ u32::from(byte)).wrapping_mul(PRIME)
    })
}

/// `type(x)` is the name of the type of `x`.
pub(crate) fn type_of(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    Ok(Value::str(args.single::<&Value>()?.type_name()))
}

/// The positional arguments as text, with `sep` between them.
fn joined(thread: &Thread, args: Args<'_>) -> Result<Value> {
    let (separator,): (Option<&[u8]>,) = args.only_named().bind(["sep"])?;
    let mut out = Printer::new(thread);
    for (at, value) in args.unnamed().iter().enumerate() {
        if at > 0 {
            out.write(separator.unwrap_or(b" "))?;
        }

        // Bytes go out as they are, even those that `str` would replace.
        match value.as_binary() {
            Some(bytes) => out.write(bytes)?,
            None => out.str(value)?,
        }
    }
    out.finish()
}

/// `print(*args, sep=" ")` gives a line to the host.
pub(crate) fn print(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let line = joined(thread, args)?;
    thread.print(line.as_bytes().unwrap_or_default())?;
    Ok(Value::NONE)
}

/// `fail(*args, sep=" ")` stops the program with that message.
pub(crate) fn fail(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let message = joined(thread, args)?;
    let message = String::from_utf8_lossy(message.as_bytes().unwrap_or_default());
    Err(error!("fail: {}", secret::public(&message)))
}
