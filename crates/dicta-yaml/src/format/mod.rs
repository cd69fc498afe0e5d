//! Formatting templates: as `ytt fmt` prints them, and in a way that is safe to write back.

mod comments;
mod faithful;
mod outline;
mod ytt_layout;

use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Meter, Result, Source, Span};

use crate::write::is_break;
use crate::{Document, Documents};

/// What `ytt fmt` prints for `source`.
///
/// Like ytt, this expands aliases, drops tags, `{}` and `[]`, and writes keys without quotes, so the
/// text can mean something else. [`format()`] has none of those faults.
pub fn format_as_ytt(source: &Arc<Source>, meter: &Meter) -> Result<String> {
    let documents = read_all(source, meter)?;
    let outline = outline::of(source, &documents, meter)?;
    ytt_layout::print(source, &outline.parts, meter)
}

/// `source` in ytt's layout, with its scalars, tags, anchors, comments and paragraphs as written.
///
/// The result is read back, and is an error unless it has the same values and the same comments on
/// the same nodes.
pub fn format(source: &Arc<Source>, meter: &Meter) -> Result<String> {
    let documents = read_all(source, meter)?;
    // Comments are matched to nodes by their lines, and only `\n` is counted.
    if let Some(at) = source.text().find(|c| c != '\n' && is_break(c)) {
        return Err(
            Diagnostic::error("cannot format a file with this kind of line break")
                .at(source.locate(Span::at(at)))
                .help("use a newline, or an escape inside double quotes"),
        );
    }
    let before = outline::of(source, &documents, meter)?;
    let formatted = faithful::print(source, &documents, meter)?;
    let _formatted_memory = Charge::new(formatted.len());
    let formatted = Source::new(source.name(), formatted);
    let unfaithful = || {
        Diagnostic::error(format!(
            "formatting {} would change its meaning",
            source.name()
        ))
    };
    let explain = |error: Diagnostic| match error.limit {
        // Its own place is in the formatted text, which the user never sees.
        Some(limit) => Diagnostic::from(limit).at(source.locate(Span::at(0))),
        None => unfaithful(),
    };
    let reread = read_all(&formatted, meter).map_err(explain)?;
    let after = outline::of(&formatted, &reread, meter).map_err(explain)?;
    if let Some(place) = outline::first_difference(&before.parts, &after.parts) {
        return Err(unfaithful()
            .at(source.locate(place))
            .help("write this part in plain block style"));
    }
    if !ignored_comments(&documents).eq(ignored_comments(&reread)) {
        return Err(unfaithful());
    }
    Ok(formatted.text().to_owned())
}

fn read_all<'a>(source: &'a Arc<Source>, meter: &Meter) -> Result<Vec<Document<'a>>> {
    Documents::new(source, meter).collect()
}

fn ignored_comments<'a>(documents: &[Document<'a>]) -> impl Iterator<Item = &'a str> {
    documents
        .iter()
        .flat_map(|document| &document.ignored_comments)
        .map(|comment| comment.text)
}
