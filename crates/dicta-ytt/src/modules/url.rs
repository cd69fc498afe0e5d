//! `@ytt:url`

use std::collections::BTreeMap;

use dicta_core::{Charge, Result};
use dicta_starlark::{self as starlark, Args, Builtin, Key, Thread, Value};

use super::constant_method;
use super::percent::{self, Unescaped};
use super::url_syntax::{Url, User};
use crate::bridge::{Record, to_node};
use crate::tree::Node;

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: [
        "url.path_segment_encode" => encode_segment,
        "url.path_segment_decode" => decode_segment,
        "url.query_param_value_encode" => encode_parameter,
        "url.query_param_value_decode" => decode_parameter,
        "url.query_params_encode" => encode_query,
        "url.query_params_decode" => decode_query,
        "url.parse" => parse,
    ],
];

/// The most that one byte becomes: a `%` and two digits.
const ESCAPE_BYTES: usize = 3;

/// The only argument, with room for it to be escaped.
fn text_argument<'a>(thread: &Thread, args: Args<'a>) -> Result<&'a [u8]> {
    let text: &[u8] = args.single()?;
    thread.allocate(text.len() * ESCAPE_BYTES)?;
    Ok(text)
}

/// `url.path_segment_encode(text)`
fn encode_segment(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text = text_argument(thread, args)?;
    Ok(Unescaped::PATH_SEGMENT.encode(text).into())
}

/// `url.path_segment_decode(text)`
fn decode_segment(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let bytes = percent::decode(text_argument(thread, args)?);
    bytes.map(Value::str).map_err(|problem| args.error(problem))
}

/// `url.query_param_value_encode(text)` writes a space as `+`.
fn encode_parameter(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    Ok(percent::encode_form(text_argument(thread, args)?).into())
}

/// `url.query_param_value_decode(text)` reads a `+` as a space.
fn decode_parameter(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let bytes = percent::decode_form(text_argument(thread, args)?);
    bytes.map(Value::str).map_err(|problem| args.error(problem))
}

/// `url.query_params_encode({name: [value, ...]})` sorts the names.
fn encode_query(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let malformed = || args.error("expected a dict from strings to lists of strings");
    let node = to_node(thread.meter(), args.single()?)?;
    let Node::Map(map) = &*node.resolved() else {
        return Err(malformed());
    };
    let mut entries: Vec<_> = map.iter().collect();
    entries.sort_by_key(|(name, _)| name.as_text());

    let mut query = String::new();
    for (name, values) in entries {
        let name = name.as_text().ok_or_else(malformed)?;
        let Node::List(values) = &*values.value.resolved() else {
            return Err(malformed());
        };

        for item in values.iter() {
            let value = item.value.as_text().ok_or_else(malformed)?;
            let pair_bytes = (name.len() + value.len()) * ESCAPE_BYTES;
            thread.meter().reserve(query.len() + pair_bytes)?;

            if !query.is_empty() {
                query.push('&');
            }
            query.push_str(&percent::encode_form(name));
            query.push('=');
            query.push_str(&percent::encode_form(value));
        }
    }
    thread.new_str(query.as_bytes())
}

/// `url.query_params_decode(text)` takes `;` for `&`, and sorts the names.
fn decode_query(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let query = text_argument(thread, args)?;
    let decode = |text| percent::decode_form(text).map_err(|problem| args.error(problem));

    let mut parameters = BTreeMap::<Vec<u8>, Vec<Value>>::new();
    let mut memory = Charge::default();
    for pair in query.split(|byte| b"&;".contains(byte)) {
        if pair.is_empty() {
            continue;
        }
        thread.step(1)?;
        memory.grow(size_of::<(Vec<u8>, Vec<Value>, Value)>());

        let (name, value) = match memchr::memchr(b'=', pair) {
            Some(sign) => (&pair[..sign], &pair[sign + 1..]),
            None => (pair, &b""[..]),
        };
        let values = parameters.entry(decode(name)?).or_default();
        values.push(Value::str(decode(value)?));
    }

    let mut dict = starlark::Map::new();
    for (name, values) in parameters {
        dict.insert(Key::new(&Value::str(name))?, Value::list(values))?;
    }
    Ok(Value::dict(dict))
}

/// `url.parse(text)` also takes a relative reference.
fn parse(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    thread.allocate(text.len() * ESCAPE_BYTES)?;

    let url = Url::parse(text).map_err(|problem| args.error(problem))?;
    Ok(url_value(url))
}

fn url_value(url: Url) -> Value {
    let user = url.user().map_or(Value::NONE, user_value);
    let string = constant_method("string", url.to_string().into());
    let hostname = constant_method("hostname", Value::str(url.hostname()));

    // Its result has such a method too, so it cannot be made ahead.
    let without_user = Value::function("without_user", move |_, args| {
        args.positional::<()>()?;
        Ok(url_value(url.without_user()))
    });

    let fields = [
        ("user", user),
        ("without_user", without_user),
        string,
        hostname,
    ];
    Record::opaque("@ytt:url.value", fields.into_iter().collect())
}

fn user_value(user: &User) -> Value {
    let password = user.password.as_ref().map_or(Value::NONE, Value::str);
    let fields = [
        ("name", Value::str(&user.name)),
        ("password", password),
        constant_method("string", user.to_string().into()),
    ];
    Record::opaque("@ytt:url.user", fields.into_iter().collect())
}
