//! `@ytt:yaml`

use dicta_core::{Diagnostic, Meter, Result, Source};
use dicta_starlark::{Args, Builtin, Thread, Value, error};

use crate::bridge::{to_item_or_documents, to_plain_value};
use crate::template::TreeReader;
use crate::tree::{Node, Origin};
use crate::{Keep, output};

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["yaml.encode" => encode, "yaml.decode" => decode],
];

/// `value` as a YAML stream. It is data for the template, so no option changes it.
pub(super) fn yaml_text(meter: &Meter, value: &Value) -> Result<Vec<u8>> {
    let item = to_item_or_documents(meter, value)?;
    match &*item.value.resolved() {
        Node::Documents(documents) => output::plain_yaml(meter, documents.iter()),
        _ => output::plain_yaml(meter, [&item]),
    }
}

/// `yaml.encode(value)` also takes a set of documents.
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text = yaml_text(thread.meter(), args.single()?).map_err(|error| args.blame(error))?;
    thread.new_str(&text)
}

/// `yaml.decode(text)` reads one document as dicts, lists and scalars.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &[u8] = args.single()?;
    thread.allocate(text.len())?;

    let node = only_document(thread.meter(), text).map_err(|error| at_call(args, error))?;
    to_plain_value(thread.meter(), &node)
}

fn only_document(meter: &Meter, text: &[u8]) -> Result<Node> {
    // The text is gone after the call, so its items cannot have it as their origin.
    let source = Source::from_bytes("the text", text.to_vec())?;
    let mut reader = TreeReader::new(meter, &source, Origin::NONE.source, false, Keep::default());

    let documents = reader.all_documents()?;
    let [document] = &documents[..] else {
        return Err(error!("expected exactly one YAML document")
            .note("comments above the first `---` count as one"));
    };

    let node = reader.node(&document.root)?;
    if reader.met_repeated_key {
        return Err(error!("a map in the text has a key twice"));
    }
    Ok(node)
}

/// Leaves the main place of an error to the call, and makes its place in the text a note.
fn at_call(args: Args<'_>, mut error: Diagnostic) -> Diagnostic {
    match error.location.take() {
        // Where a limit was hit, nothing is wrong with the text.
        Some(place) if error.limit.is_none() => args
            .blame(error)
            .note_at(place, "the text that was decoded is wrong here"),
        _ => args.blame(error),
    }
}
