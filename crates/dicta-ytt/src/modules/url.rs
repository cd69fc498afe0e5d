//! `@ytt:url`

use std::collections::BTreeMap;

use dicta_starlark::{self as starlark, Args, Builtin, Key, Result, Thread, Value};

use super::constant_method;
use super::url_syntax::{Part, Url, escape, unescape};
use crate::bridge::{Record, to_node};
use crate::tree::Node;

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: [
        "url.path_segment_encode" => |thread, args| Ok(escape(text(thread, args)?, Part::Segment).into()),
        "url.path_segment_decode" => |thread, args| decoded(args, text(thread, args)?, Part::Segment).map(Value::str),
        "url.query_param_value_encode" => |thread, args| Ok(escape(text(thread, args)?, Part::Query).into()),
        "url.query_param_value_decode" => |thread, args| decoded(args, text(thread, args)?, Part::Query).map(Value::str),
        "url.query_params_encode" => encode_query,
        "url.query_params_decode" => decode_query,
        "url.parse" => parse,
    ],
];

/// The only argument. Escaping can make it three times as long.
fn text<'a>(thread: &Thread, args: Args<'a>) -> Result<&'a [u8]> {
    let text: &[u8] = args.single()?;
    thread.allocate(text.len() * 3).map(|()| text)
}

fn decoded(args: Args<'_>, text: &[u8], part: Part) -> Result<Vec<u8>> {
    unescape(text, part).map_err(|problem| args.error(problem))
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
        let (Some(name), Node::List(values)) = (name.as_text(), &*values.value.resolved()) else {
            return Err(malformed());
        };
        for value in values.iter() {
            let value = value.value.as_text().ok_or_else(malformed)?;
            thread
                .meter()
                .reserve(query.len() + 3 * (name.len() + value.len()))?;
            query.extend([
                if query.is_empty() { "" } else { "&" },
                &escape(name, Part::Query),
                "=",
                &escape(value, Part::Query),
            ]);
        }
    }
    thread.new_str(query.as_bytes())
}

/// `url.query_params_decode(text)` takes `;` for `&`, and sorts the names.
fn decode_query(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let mut parameters = BTreeMap::<_, Vec<Value>>::new();
    for pair in text(thread, args)?
        .split(|byte| b"&;".contains(byte))
        .filter(|pair| !pair.is_empty())
    {
        thread.step(1)?;
        let mut halves = pair
            .splitn(2, |byte| *byte == b'=')
            .map(|half| decoded(args, half, Part::Query));
        let (name, value) = (halves.next().transpose()?, halves.next().transpose()?);
        parameters
            .entry(name.unwrap_or_default())
            .or_default()
            .push(Value::str(value.unwrap_or_default()));
    }
    let mut dict = starlark::Map::new();
    for (name, values) in parameters {
        dict.insert(Key::new(&Value::str(name))?, Value::list(values))?;
    }
    Ok(Value::dict(dict))
}

/// `url.parse(text)`
fn parse(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    text(thread, args)?;
    let text: &str = args.single()?;
    Url::parse(text)
        .map(url_value)
        .map_err(|problem| args.error(format_args!("parse {text:?}: {problem}")))
}

fn url_value(url: Url) -> Value {
    let user = url.user.as_ref().map_or(Value::NONE, |user| {
        let password = user.password.as_ref().map_or(Value::NONE, Value::str);
        let fields = [
            ("name", Value::str(&user.name)),
            ("password", password),
            constant_method("string", user.to_string().into()),
        ];
        Record::opaque("@ytt:url.user", fields.into_iter().collect())
    });
    let (string, hostname) = (
        constant_method("string", url.to_string().into()),
        constant_method("hostname", Value::str(url.hostname())),
    );
    let without_user = Value::function("without_user", move |_, args| {
        args.positional().map(|()| url_value(url.without_user()))
    });
    Record::opaque(
        "@ytt:url.value",
        [
            ("user", user),
            ("without_user", without_user),
            string,
            hostname,
        ]
        .into_iter()
        .collect(),
    )
}
