//! `@ytt:base64`, `@ytt:md5` and `@ytt:sha256`

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};
use dicta_core::{Result, secret};
use dicta_starlark::{Args, Builtin, Thread, Value, builtins};
use md5::Md5;
use sha2::{Digest, Sha256};

pub(super) const BASE64: &[Builtin] =
    builtins!["base64.encode" => encode, "base64.decode" => decode];
pub(super) const MD5: &[Builtin] = functions![
    ignoring_named: ["md5.sum" => sum::<Md5>],
];
pub(super) const SHA256: &[Builtin] = functions![
    ignoring_named: ["sha256.sum" => sum::<Sha256>],
];

/// The variety of base64 that `url=`, `raw=` and `strict=` ask for.
fn engine(args: Args<'_>) -> Result<GeneralPurpose> {
    let alphabet = if flag(args, "url")? {
        &alphabet::URL_SAFE
    } else {
        &alphabet::STANDARD
    };

    let is_padded = !flag(args, "raw")?;
    let padding = if is_padded {
        DecodePaddingMode::RequireCanonical
    } else {
        DecodePaddingMode::RequireNone
    };

    let config = GeneralPurposeConfig::new()
        .with_encode_padding(is_padded)
        .with_decode_padding_mode(padding)
        .with_decode_allow_trailing_bits(!flag(args, "strict")?);
    Ok(GeneralPurpose::new(alphabet, config))
}

/// A named bool. `Args::bind` would refuse other names, which ytt passes over.
fn flag(args: Args<'_>, wanted: &str) -> Result<bool> {
    let Some((_, value)) = args.named().find(|(name, _)| name.as_str() == Some(wanted)) else {
        return Ok(false);
    };
    value
        .as_bool()
        .ok_or_else(|| args.blame(value.wrong_type("bool")))
}

/// The only positional argument, with room for the result and for its copy as a value.
fn text_argument<'a>(thread: &Thread, args: Args<'a>) -> Result<&'a [u8]> {
    // Each is up to four thirds as long.
    const ROOM_PER_BYTE: usize = 3;

    let text: &[u8] = args.without_named().single()?;
    thread.allocate(text.len() * ROOM_PER_BYTE)?;
    Ok(text)
}

/// `base64.encode(text, url=False, raw=False)`
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text = text_argument(thread, args)?;
    Ok(engine(args)?.encode(text).into())
}

/// `base64.decode(text, url=False, raw=False, strict=False)` passes over line breaks.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let mut text = text_argument(thread, args)?.to_vec();
    text.retain(|byte| !matches!(byte, b'\r' | b'\n'));

    match engine(args)?.decode(text) {
        Ok(bytes) => Ok(Value::str(bytes)),
        Err(problem) => {
            let problem = secret::mark(
                secret::Proof::None,
                "",
                &problem.to_string(),
                &without_symbol(&problem),
            );
            Err(args.error(format_args!("illegal base64 data: {problem}")))
        }
    }
}

/// What is wrong, without the character that the crate's own message quotes.
fn without_symbol(problem: &base64::DecodeError) -> String {
    match problem {
        base64::DecodeError::InvalidByte(offset, _) => format!("invalid symbol at offset {offset}"),
        base64::DecodeError::InvalidLength(_) => "invalid length".into(),
        base64::DecodeError::InvalidPadding => "invalid padding".into(),
        _ => "invalid last symbol".into(),
    }
}

/// `sum(text)` gives the digest in lower-case hexadecimal.
fn sum<D: Digest>(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &[u8] = args.single()?;
    thread.scan(text)?;

    let digit = |value: u8| b"0123456789abcdef"[usize::from(value)];
    let digest = D::digest(text);
    let digits = digest
        .iter()
        .flat_map(|byte| [digit(byte / 16), digit(byte % 16)]);
    Ok(Value::str(digits.collect::<Vec<_>>()))
}
