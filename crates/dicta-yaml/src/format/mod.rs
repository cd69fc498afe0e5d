//! Formatting templates: as `ytt fmt` prints them, and in a way that is safe to write back.

mod comments;
mod faithful;
mod losses;
mod outline;
mod ytt_layout;

use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Meter, Result, Source, Span};

use crate::write::is_break;
use crate::{Document, Documents};
pub use losses::first_loss;
use outline::Outline;

/// What `ytt fmt` prints for `source`.
///
/// Like ytt, this expands aliases, drops tags, `{}` and `[]`, and writes keys without quotes, so
/// the text can mean something else. [`format()`] loses none of those.
pub fn format_as_ytt(source: &Arc<Source>, meter: &Meter) -> Result<String> {
    let documents = read_all(source, meter)?;
    let outline = Outline::of(source, &documents, meter)?;
    ytt_layout::print(source, &outline.parts, meter)
}

/// `source` in ytt's layout, with its scalars, tags, anchors, comments and paragraphs as written.
///
/// The result is read back, and is an error unless it has the same values and the same comments on
/// the same nodes.
pub fn format(source: &Arc<Source>, meter: &Meter) -> Result<String> {
    let documents = read_all(source, meter)?;
    refuse_rare_line_breaks(source)?;
    let before = Outline::of(source, &documents, meter)?;

    let formatted = faithful::print(source, &documents, meter)?;
    let _formatted_memory = Charge::new(formatted.len());
    let formatted = Source::new(source.name(), formatted);

    // An error in reading it back has its place in a text that the user never sees.
    let in_source = |error: Diagnostic| match error.limit {
        Some(limit) => Diagnostic::from(limit).at(source.locate(Span::at(0))),
        None => changed_meaning(source),
    };
    let reread = read_all(&formatted, meter).map_err(in_source)?;
    let after = Outline::of(&formatted, &reread, meter).map_err(in_source)?;

    if let Some(place) = before.first_difference(&after) {
        let error = changed_meaning(source).at(source.locate(place));
        return Err(error.help("write this part in plain block style"));
    }
    if !ignored_comments(&documents).eq(ignored_comments(&reread)) {
        return Err(changed_meaning(source));
    }
    Ok(formatted.text().to_owned())
}

fn read_all<'a>(source: &'a Arc<Source>, meter: &Meter) -> Result<Vec<Document<'a>>> {
    Documents::new(source, meter).collect()
}

/// Comments are matched to nodes by their lines, and only `\n` is counted.
fn refuse_rare_line_breaks(source: &Arc<Source>) -> Result<()> {
    let is_rare_break = |character| character != '\n' && is_break(character);
    let Some(at) = source.text().find(is_rare_break) else {
        return Ok(());
    };

    Err(
        Diagnostic::error("cannot format a file with this kind of line break")
            .at(source.locate(Span::at(at)))
            .help("use a newline, or an escape inside double quotes"),
    )
}

fn changed_meaning(source: &Source) -> Diagnostic {
    let name = source.name();
    Diagnostic::error(format!("formatting {name} would change its meaning"))
}

fn ignored_comments<'a>(documents: &[Document<'a>]) -> impl Iterator<Item = &'a str> {
    documents
        .iter()
        .flat_map(|document| &document.ignored_comments)
        .map(|comment| comment.text)
}
