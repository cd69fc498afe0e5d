//! `expect`: the checks of a test. What was got comes first, and what was expected second.

use std::time::Duration;

use dicta_core::{Diagnostic, Result, secret, stack};
use dicta_starlark::{Args, BinaryOp, Builtin, Callable, Map, Thread, Value, builtins};
use similar::TextDiff;

use super::output::Output;
use super::secrets::without_digests;
use super::{Session, snapshot};
use crate::bridge::{to_item_or_documents, to_plain_value};
use crate::context::Context;
use crate::tree::{Item, Node};
use crate::{modules, output};

pub(super) const FUNCTIONS: &[Builtin] = builtins![
    "expect.equal" => equal,
    "expect.not_equal" => not_equal,
    "expect.true" => |thread, args| truth(thread, args, true),
    "expect.false" => |thread, args| truth(thread, args, false),
    "expect.contains" => |thread, args| containment(thread, args, true),
    "expect.not_contains" => |thread, args| containment(thread, args, false),
    "expect.subset" => subset,
    "expect.matches" => matches,
    "expect.fails" => fails,
    "expect.snapshot" => snapshot::check,
];

/// A longer value is not shown on one line.
const MAX_INLINE_BYTES: usize = 100;
/// A longer diff is cut short.
const MAX_DIFF_LINES: usize = 200;
/// After this long, a correct diff will do in place of the shortest one.
const DIFF_SEARCH_TIME: Duration = Duration::from_secs(1);

/// The two operands of a check, and the author's own words for its failure.
type Operands<'a> = (&'a Value, &'a Value, Option<&'a str>);

/// `expect.equal(actual, expected)`
fn equal(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (actual, expected, message): Operands<'_> = args.bind(["actual", "expected", "message"])?;
    compare(
        thread,
        args,
        &plain(thread, actual)?,
        &plain(thread, expected)?,
        message,
    )
}

/// `expect.subset(actual, expected)` looks only at the keys that `expected` has, at any depth.
fn subset(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (actual, expected, message): Operands<'_> = args.bind(["actual", "expected", "message"])?;
    let expected = plain(thread, expected)?;
    let actual = cut_to_shape(thread, &plain(thread, actual)?, &expected, 0)?;
    compare(thread, args, &actual, &expected, message)
}

/// `expect.not_equal(actual, other)`
fn not_equal(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (actual, other, message): Operands<'_> = args.bind(["actual", "other", "message"])?;
    if !thread.equal(&plain(thread, actual)?, &plain(thread, other)?)? {
        return Ok(Value::NONE);
    }
    let problem = format!("both are {}", show(thread, actual)?.inline());
    Err(failure(thread, args, &problem, message, String::new()))
}

/// `expect.true(value)` and `expect.false(value)`
fn truth(thread: &mut Thread, args: Args<'_>, wanted: bool) -> Result<Value> {
    let (value, message): (&Value, _) = args.bind(["value", "message"])?;
    if value.truth() == wanted {
        return Ok(Value::NONE);
    }
    let problem = format!("got {}", show(thread, value)?.inline());
    Err(failure(thread, args, &problem, message, String::new()))
}

/// `expect.contains(container, item)` and `expect.not_contains(container, item)`, as `in` has it.
fn containment(thread: &mut Thread, args: Args<'_>, wanted: bool) -> Result<Value> {
    let (container, item, message): Operands<'_> = args.bind(["container", "item", "message"])?;
    let (plain_container, plain_item) = (plain(thread, container)?, plain(thread, item)?);

    // A tuple can be a key, and the list that it has become cannot.
    let wanted_item = if plain_container.as_list().is_some() {
        &plain_item
    } else {
        item
    };
    if thread.test(BinaryOp::In, wanted_item, &plain_container)? == wanted {
        return Ok(Value::NONE);
    }

    let verb = if wanted { "is not in" } else { "is in" };
    let (item, container) = (show(thread, item)?, show(thread, container)?);
    let problem = format!("{} {verb} {}", item.inline(), container.inline());
    Err(failure(thread, args, &problem, message, String::new()))
}

/// `expect.matches(text, pattern)` searches as `regexp.match` does.
fn matches(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (text, pattern, message): Operands<'_> = args.bind(["text", "pattern", "message"])?;
    let operands = [pattern.clone(), text.clone()];
    if modules::is_match(thread, Args::new("expect.matches", &operands, &[]))?.truth() {
        return Ok(Value::NONE);
    }

    let (text, pattern) = (show(thread, text)?, show(thread, pattern)?);
    let problem = format!("{} does not match {}", text.inline(), pattern.inline());
    Err(failure(thread, args, &problem, message, String::new()))
}

/// `expect.fails(function, [text])` gives the error's words, in which `text` must be.
fn fails(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (Callable(function), wanted): (_, Option<&str>) = args.bind(["function", "text"])?;
    let Err(error) = Context::of(thread).attempt(|| thread.call(function, &[], &[]))? else {
        return Err(failure(
            thread,
            args,
            "the call succeeded",
            None,
            String::new(),
        ));
    };
    if Session::of(thread).has_failed() {
        return Err(error);
    }

    // The lines that a report quotes are left out, or the test's own line would always match.
    let mut words = String::new();
    for one in std::iter::once(&error).chain(&error.others) {
        let notes = one.notes.iter().map(|note| &note.message);
        let hints = one.help.iter().map(|help| &help.message);
        for part in std::iter::once(&one.message).chain(notes).chain(hints) {
            words += &secret::reveal(part);
            words.push('\n');
        }
    }
    if words.contains(wanted.unwrap_or_default()) {
        return thread.new_str(words.as_bytes());
    }

    let mut mismatch = args.error(format_args!(
        "the call failed, but its error does not say {:?}",
        wanted.unwrap_or_default()
    ));
    mismatch.others.push(error);
    Err(Session::of(thread).fail(thread, mismatch, String::new()))
}

fn compare(
    thread: &mut Thread,
    args: Args<'_>,
    actual: &Value,
    expected: &Value,
    message: Option<&str>,
) -> Result<Value> {
    if thread.equal(actual, expected)? {
        return Ok(Value::NONE);
    }

    let (actual, expected) = (show(thread, actual)?, show(thread, expected)?);
    let (problem, lines) = match (&actual.short, &expected.short) {
        (Some(got), Some(wanted)) => (format!("got {got}, expected {wanted}"), String::new()),
        _ if actual.text == expected.text => {
            let problem = "the values differ in a type or in a hidden value";
            (problem.into(), String::new())
        }
        _ => (
            "the values differ".into(),
            difference(&expected.text, &actual.text),
        ),
    };
    Err(failure(thread, args, &problem, message, lines))
}

/// Fails the test.
pub(super) fn failure(
    thread: &Thread,
    args: Args<'_>,
    problem: &str,
    message: Option<&str>,
    difference: String,
) -> Diagnostic {
    let mut error = args.error(secret::public(problem));
    if let Some(message) = message {
        error = error.note(secret::public(message));
    }
    Session::of(thread).fail(thread, error, difference)
}

/// A unified diff, in which a changed secret shows as a changed line.
pub(super) fn difference(expected: &str, actual: &str) -> String {
    let diff = TextDiff::configure()
        .timeout(DIFF_SEARCH_TIME)
        .diff_lines(expected, actual);
    let text = diff.unified_diff().header("expected", "actual").to_string();

    let mut lines = text.split_inclusive('\n');
    let mut shown: String = lines.by_ref().take(MAX_DIFF_LINES).collect();
    if let more @ 1.. = lines.count() {
        shown += &format!("... and {more} more lines\n");
    }
    without_digests(&shown)
}

/// `value` as dicts, lists and scalars if it is data, so that a struct or a fragment equals a dict.
fn plain(thread: &Thread, value: &Value) -> Result<Value> {
    match as_item(thread, value)? {
        Some(item) => to_plain_value(thread.meter(), &item.value),
        None => Ok(value.clone()),
    }
}

/// `value` as YAML, if it can be that. An output is its set of documents.
pub(super) fn as_item(thread: &Thread, value: &Value) -> Result<Option<Item>> {
    if let Some(output) = value.downcast::<Output>() {
        let documents = output.tree.documents().to_vec();
        return Ok(Some(
            Node::Documents(std::sync::Arc::new(documents.into())).into(),
        ));
    }
    match to_item_or_documents(thread.meter(), value) {
        Ok(item) => Ok(Some(item)),
        Err(error) if error.limit.is_some() => Err(error),
        Err(_) => Ok(None),
    }
}

/// `actual` without the keys that `shape` lacks. The items of two lists pair by position.
fn cut_to_shape(thread: &Thread, actual: &Value, shape: &Value, depth: usize) -> Result<Value> {
    thread.meter().step(1)?;
    let cut = |actual: &Value, shape: &Value| {
        stack::with_room(|| cut_to_shape(thread, actual, shape, depth + 1))
    };
    if depth > stack::MAX_NESTING {
        return Ok(actual.clone());
    }

    if let (Some(actual), Some(shape)) = (actual.as_dict(), shape.as_dict()) {
        let mut kept = Map::default();
        for (key, inner_shape) in shape.entries().iter() {
            let key = dicta_starlark::Key::new(key)?;
            if let Some(value) = actual.entries().get(key) {
                kept.insert(key, cut(value, inner_shape)?)?;
            }
        }
        return Ok(Value::dict(kept));
    }

    if let (Some(actual), Some(shape)) = (actual.as_list(), shape.as_list()) {
        let mut items = actual.items().to_vec();
        for (item, inner_shape) in items.iter_mut().zip(shape.items().iter()) {
            *item = cut(item, inner_shape)?;
        }
        return Ok(Value::list(items));
    }
    Ok(actual.clone())
}

/// A value as a failure shows it, without its secrets.
struct Shown {
    /// As Starlark writes it, if that fits on a line.
    short: Option<String>,
    /// A string as it is, and all else as YAML.
    text: String,
    type_name: String,
}

impl Shown {
    fn inline(&self) -> String {
        let lines = self.text.lines().count();
        let long = || format!("a long {} ({lines} lines)", self.type_name);
        self.short.clone().unwrap_or_else(long)
    }
}

fn show(thread: &Thread, value: &Value) -> Result<Shown> {
    let type_name = value.type_name().to_owned();
    let Some(item) = as_item(thread, value)? else {
        // Only data can be searched for secrets.
        let text = format!("a value of type {type_name}");
        let short = Some(text.clone());
        return Ok(Shown {
            short,
            text,
            type_name,
        });
    };

    let secrets = Session::of(thread).hidden_in_logs();
    let item = secrets.clear_item(thread.meter(), &item)?;
    let written = without_digests(&thread.repr(&to_plain_value(thread.meter(), &item.value)?)?);

    let text = text_of(thread, item.clone())?;
    let has_lines = item.value.as_text().is_some() && text.trim_end().contains('\n');
    let short = (written.len() <= MAX_INLINE_BYTES && !has_lines).then_some(written);
    Ok(Shown {
        short,
        text,
        type_name,
    })
}

/// A string as it is, and all else as YAML.
pub(super) fn text_of(thread: &Thread, mut item: Item) -> Result<String> {
    let meter = thread.meter();
    // Else an empty map or list would be written as nothing.
    item.computed = true;

    let bytes = match &item.value {
        Node::Null => b"null\n".to_vec(),
        Node::Text(text) => text.bytes().to_vec(),
        Node::Documents(documents) => output::yaml(meter, documents)?,
        _ => output::yaml(meter, &[item])?,
    };
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
