//! What the text of `ytt fmt` leaves out of a file, or changes in it.

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Meter, Result, Source, Span, stack};

use crate::data::DataBuilder;
use crate::{Documents, Kind, Node, ScalarStyle};

/// A warning about the first place where [`format_as_ytt`](super::format_as_ytt) loses something.
pub fn first_loss(source: &Arc<Source>, meter: &Meter) -> Result<Option<Diagnostic>> {
    for document in Documents::new(source, meter) {
        let mut keys = DataBuilder::new(source, meter);
        let document = document?;
        let comment = document.ignored_comments.first();
        let lost_comment = comment.map(|comment| (comment.span, "drops this comment"));

        if let Some((span, loss)) = loss_in(&document.root, &mut keys)?.or(lost_comment) {
            let warning = Diagnostic::warning(format!("ytt's layout {loss}"));
            return Ok(Some(warning.at(source.locate(span))));
        }
    }
    Ok(None)
}

/// A place, and what happens to it.
type Loss = (Span, &'static str);

fn loss_in(node: &Node<'_>, keys: &mut DataBuilder<'_>) -> Result<Option<Loss>> {
    if let Some(alias) = node.alias() {
        return Ok(Some((alias, "puts a copy in place of this alias")));
    }
    if let Some(tag) = node.tag() {
        return Ok(Some((tag.span, "drops this tag")));
    }

    match &node.kind {
        Kind::Scalar(_) => {}
        Kind::Sequence(sequence) if sequence.items.is_empty() => {
            return Ok(Some((node.span, "turns this empty list into null")));
        }
        Kind::Mapping(mapping) if mapping.entries.is_empty() => {
            return Ok(Some((node.span, "turns this empty map into null")));
        }
        Kind::Sequence(sequence) => {
            for item in sequence.items.iter() {
                if let Some(loss) = stack::with_room(|| loss_in(&item.value, keys))? {
                    return Ok(Some(loss));
                }
            }
        }
        Kind::Mapping(mapping) => {
            for entry in mapping.entries.iter() {
                if !entry.key.is_merge_key() && !survives_as_key(&entry.key, keys)? {
                    return Ok(Some((entry.key.place(), "changes this key")));
                }
                if let Some(loss) = stack::with_room(|| loss_in(&entry.value, keys))? {
                    return Ok(Some(loss));
                }
            }
        }
    }
    Ok(None)
}

/// ytt writes a key without its quotes, and garbles one that is not a string.
fn survives_as_key(key: &Node<'_>, keys: &mut DataBuilder<'_>) -> Result<bool> {
    let Data::Text(text) = &keys.value(key)? else {
        return Ok(false);
    };
    if key.tag().is_some() {
        return Ok(false);
    }
    if key
        .as_scalar()
        .is_some_and(|scalar| scalar.style == ScalarStyle::Plain)
    {
        return Ok(true);
    }

    // Reading the key back costs no more than reading it did.
    let meter = Meter::default();
    let bare = Source::new("", format!("{text}: 0"));
    let Some(Ok(document)) = Documents::new(&bare, &meter).next() else {
        return Ok(false);
    };
    let entry = document
        .root
        .as_mapping()
        .and_then(|map| map.entries.first());
    let reread = entry.map(|entry| DataBuilder::new(&bare, &meter).value(&entry.key));
    Ok(matches!(&reread, Some(Ok(Data::Text(same))) if same == text))
}
