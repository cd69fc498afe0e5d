//! Writing trees as YAML, as JSON, or with their positions.

mod brief;
mod positions;
mod walk;

use dicta_core::Meter;
use dicta_starlark::{Result, error};
use dicta_yaml::{JsonWriter, Writer, YamlWriter};

use crate::context::Context;
use crate::parallel;
use crate::tree::Item;
pub(crate) use brief::brief;
pub(crate) use positions::positions;
use walk::{Manner, Walk};

const SEPARATOR: &[u8] = b"---\n";
/// Fewer documents are written before a new thread has started.
const LEAST_DOCUMENTS_PER_THREAD: usize = 32;

/// The documents that are not blank, with `---` between them.
pub(crate) fn yaml(meter: &Meter, documents: &[Item]) -> Result<Vec<u8>> {
    if !parallel::is_allowed(meter.limits()) || documents.len() < 2 * LEAST_DOCUMENTS_PER_THREAD {
        return stream(meter, documents, Manner::AsAuthored);
    }
    let limits = meter.remaining();
    let runs = documents
        .chunks((documents.len() / 64).max(LEAST_DOCUMENTS_PER_THREAD / 4))
        .collect();
    let mut out = Vec::new();
    for text in parallel::map(runs, 4, |run| {
        stream(&Meter::new(&limits), run, Manner::AsAuthored)
    }) {
        let text = text?;
        meter.reserve(out.len() + text.len())?;
        if !out.is_empty() && !text.is_empty() {
            out.extend_from_slice(SEPARATOR);
        }
        out.extend_from_slice(&text);
    }
    Ok(out)
}

/// Like [`yaml`], but without the comments, tags and spellings that flags keep.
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
    for document in documents
        .into_iter()
        .filter(|document| !document.is_blank())
    {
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

#[derive(Clone, Copy)]
pub(crate) struct JsonStyle {
    pub indent: usize,
    pub sorts_keys: bool,
    pub escapes_html: bool,
}

impl JsonStyle {
    /// What `-o json` and `json.encode` write.
    pub(crate) const COMPACT: Self = Self {
        indent: 0,
        sorts_keys: true,
        escapes_html: true,
    };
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
