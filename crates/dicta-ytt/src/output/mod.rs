//! Writing trees as YAML, as JSON, with their positions, or as plain data.

mod brief;
mod data;
mod positions;
mod walk;

use dicta_core::{Charge, Meter, parallel};
use dicta_starlark::{Result, error};
use dicta_yaml::{JsonWriter, Writer, YamlWriter};

use crate::context::Context;
use crate::tree::Item;
pub(crate) use brief::{ample, brief};
pub(crate) use data::{data, node_data};
pub(crate) use positions::positions;
use walk::{Manner, Walk};

const SEPARATOR: &[u8] = b"---\n";

/// A long stream is cut into about this many batches, so that a slow one leaves no thread idle.
const BATCHES: usize = 64;
const MIN_DOCUMENTS_PER_BATCH: usize = 8;
/// Fewer batches are written before a new thread has started.
const MIN_BATCHES_PER_THREAD: usize = 4;

/// The documents that are not blank, with `---` between them.
pub(crate) fn yaml(meter: &Meter, documents: &[Item]) -> Result<Vec<u8>> {
    let fills_two_threads = documents.len() >= 2 * MIN_BATCHES_PER_THREAD * MIN_DOCUMENTS_PER_BATCH;
    if fills_two_threads && parallel::threads_in_order(meter) > 1 {
        yaml_in_batches(meter, documents)
    } else {
        stream(meter, documents, Manner::AsAuthored)
    }
}

fn yaml_in_batches(meter: &Meter, documents: &[Item]) -> Result<Vec<u8>> {
    let batch_length = (documents.len() / BATCHES).max(MIN_DOCUMENTS_PER_BATCH);
    let batches = documents.chunks(batch_length).collect();

    // A walk checks only its own text against the limit, so finished texts have to be counted.
    let write_batch = |meter: &Meter, batch: &[Item]| -> Result<_> {
        let text = stream(meter, batch, Manner::AsAuthored)?;
        Ok((Charge::new(text.len()), text))
    };

    let mut out = Vec::new();
    for written in parallel::map(meter, batches, MIN_BATCHES_PER_THREAD, write_batch) {
        let (charge, text) = written?;

        // The text only moves, and must not count in both of its places.
        drop(charge);
        meter.reserve(out.len() + text.len())?;

        if !out.is_empty() && !text.is_empty() {
            out.extend_from_slice(SEPARATOR);
        }
        out.extend_from_slice(&text);
    }
    Ok(out)
}

/// Like [`yaml`], but without the comments, tags and spellings that items have kept.
pub(crate) fn plain_yaml<'i>(
    meter: &Meter,
    documents: impl IntoIterator<Item = &'i Item>,
) -> Result<Vec<u8>> {
    stream(meter, documents, Manner::Plain)
}

fn stream<'i>(
    meter: &Meter,
    documents: impl IntoIterator<Item = &'i Item>,
    manner: Manner,
) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for document in documents {
        if document.is_blank() {
            continue;
        }
        if !out.is_empty() {
            out.extend_from_slice(SEPARATOR);
        }

        let written = out.len();
        let mut writer = YamlWriter::new(&mut out);
        Walk::new(meter, &mut writer, manner, written).document(document)?;
        writer.end_document();
    }
    Ok(out)
}

/// How JSON is laid out.
#[derive(Clone, Copy)]
pub(crate) struct JsonStyle {
    /// Spaces for each level; with none, all is on one line.
    pub indent: usize,
    pub sorts_keys: bool,
    /// Whether `<`, `>` and `&` are escaped, as Go's encoder does by default.
    pub escapes_html: bool,
}

impl JsonStyle {
    /// What ytt writes, both as output and from `json.encode`.
    pub(crate) const COMPACT: Self = Self {
        indent: 0,
        sorts_keys: true,
        escapes_html: true,
    };

    /// For a file that people will open.
    pub(crate) const READABLE: Self = Self {
        indent: 2,
        sorts_keys: false,
        escapes_html: false,
    };
}

/// Appends one JSON value.
pub(crate) fn json(
    context: &Context,
    document: &Item,
    style: JsonStyle,
    out: &mut Vec<u8>,
) -> Result<()> {
    let written = out.len();
    let mut writer = JsonWriter::indented(out, style.indent).escaping_html(style.escapes_html);
    let manner = if style.sorts_keys {
        Manner::Sorted
    } else {
        Manner::Plain
    };

    Walk::new(&context.meter, &mut writer, manner, written)
        .checking_json(context)
        .document(document)?;
    writer
        .finish()
        .map_err(|problem| context.place(error!("{problem}"), document.origin))
}
