//! `@ytt:base64`, `@ytt:md5` and `@ytt:sha256`

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};
use dicta_starlark::{Args, Builtin, Result, Thread, Value, builtins};
use md5::Md5;
use sha2::{Digest, Sha256};

pub(crate) const BASE64: &[Builtin] =
    builtins!["base64.encode" => encode, "base64.decode" => decode];
pub(crate) const MD5: &[Builtin] = functions![
    ignoring_named: ["md5.sum" => sum::<Md5>],
];
pub(crate) const SHA256: &[Builtin] = functions![
    ignoring_named: ["sha256.sum" => sum::<Sha256>],
];

/// The text, and the variety of base64 that `url=`, `raw=` and `strict=` ask for.
fn text_and_engine<'a>(thread: &Thread, args: Args<'a>) -> Result<(&'a [u8], GeneralPurpose)> {
    let text: &[u8] = args.without_named().single()?;
    thread.allocate(text.len() * 3)?;
    // As in ytt, other names are passed over.
    let flag = |wanted| match args.named().find(|(name, _)| name.as_str() == Some(wanted)) {
        Some((_, value)) => value
            .as_bool()
            .ok_or_else(|| args.blame(value.wrong_type("bool"))),
        None => Ok(false),
    };
    let (url, raw, strict) = (flag("url")?, flag("raw")?, flag("strict")?);
    let config = GeneralPurposeConfig::new()
        .with_encode_padding(!raw)
        .with_decode_padding_mode(if raw {
            DecodePaddingMode::RequireNone
        } else {
            DecodePaddingMode::RequireCanonical
        })
        .with_decode_allow_trailing_bits(!strict);
    Ok((
        text,
        GeneralPurpose::new(
            if url {
                &alphabet::URL_SAFE
            } else {
                &alphabet::STANDARD
            },
            config,
        ),
    ))
}

/// `base64.encode(text, url=False, raw=False)`
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (text, engine) = text_and_engine(thread, args)?;
    Ok(engine.encode(text).into())
}

/// `base64.decode(text, url=False, raw=False, strict=False)` passes over line breaks.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (text, engine) = text_and_engine(thread, args)?;
    let joined: Vec<u8> = text
        .iter()
        .copied()
        .filter(|byte| !matches!(byte, b'\r' | b'\n'))
        .collect();
    engine
        .decode(joined)
        .map(Value::str)
        .map_err(|problem| args.error(format_args!("illegal base64 data: {problem}")))
}

/// `sum(text)` gives the digest in lower-case hexadecimal.
fn sum<D: Digest>(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &[u8] = args.single()?;
    thread.scan(text)?;
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    Ok(Value::str(
        D::digest(text)
            .iter()
            .flat_map(|byte| [digit(byte >> 4), digit(byte & 15)])
            .collect::<Vec<_>>(),
    ))
}
