//! Reading YAML. Where ytt would round a large integer, or drop a tag or a repeated key, this
//! does not.

use dicta_core::{Data, Dict, Result, Span};
use dicta_yaml::{
    Documents, Kind, Mapping, Node, Resolved, Scalar, ScalarStyle, Sequence, is_decimal_integer,
    resolve,
};

use super::reading::{DocumentList, Reading};

pub(super) fn read(reading: &mut Reading<'_>, all_documents: bool) -> Result<Data> {
    let mut list = DocumentList::new(all_documents);
    for document in Documents::new(reading.source, reading.meter) {
        let document = document?;
        let root = &document.root;

        // A `---` with nothing after it is no data.
        if root.is_empty() && root.tag().is_none() {
            continue;
        }
        let start = document.marker.unwrap_or(root.span);
        list.add(reading, start, |reading| read_node(reading, root))?;
    }
    list.finish(reading)
}

fn read_node(reading: &mut Reading<'_>, node: &Node<'_>) -> Result<Data> {
    reading.hold_value(node.place())?;
    if let Some(tag) = node.tag()
        && tag.is_custom()
    {
        let message = format!("the tag `{}` has no meaning as plain data", tag.written);
        return Err(reading.error(tag.span, message));
    }

    match &node.kind {
        Kind::Scalar(scalar) => read_scalar(reading, node, scalar),
        Kind::Sequence(sequence) => {
            reading.nested(node.span, |reading| read_sequence(reading, sequence))
        }
        Kind::Mapping(mapping) => {
            reading.nested(node.span, |reading| read_mapping(reading, mapping))
        }
    }
}

fn read_scalar(reading: &mut Reading<'_>, node: &Node<'_>, scalar: &Scalar<'_>) -> Result<Data> {
    let value = resolve(scalar, node.tag());

    // ytt makes a float of an integer beyond 64 bits, and text of one beyond a float's range.
    let may_have_overflowed = matches!(value, Resolved::Float(_) | Resolved::Text(_));
    let is_bare = scalar.style == ScalarStyle::Plain && node.tag().is_none();
    if may_have_overflowed && is_bare && is_decimal_integer(&scalar.value) {
        return reading.integer(node.span, &scalar.value.replace('_', ""), 10);
    }

    reading.hold(node.place(), scalar.value.len())?;
    Ok(value.into())
}

fn read_sequence(reading: &mut Reading<'_>, sequence: &Sequence<'_>) -> Result<Data> {
    let mut items = Vec::new();
    for item in sequence.items.iter() {
        items.push(read_node(reading, &item.value)?);
    }
    Ok(Data::List(items))
}

/// A mapping's own keys win over those that `<<` brings in, and earlier merges over later ones.
fn read_mapping(reading: &mut Reading<'_>, mapping: &Mapping<'_>) -> Result<Data> {
    let has_merges = mapping.entries.iter().any(|entry| entry.key.is_merge_key());
    let mut dict = Dict::new();
    // Where there are merges, a key in `dict` need not be one that the mapping has given twice.
    let mut own_keys = Dict::new();

    for entry in mapping.entries.iter() {
        let value = read_node(reading, &entry.value)?;
        if entry.key.is_merge_key() {
            merge(reading, &mut dict, entry.value.place(), value)?;
            continue;
        }

        let key = read_node(reading, &entry.key)?;
        if has_merges {
            reading.insert(&mut own_keys, entry.key.place(), key.clone(), Data::Null)?;
            dict.insert(key, value);
        } else {
            reading.insert(&mut dict, entry.key.place(), key, value)?;
        }
    }
    Ok(Data::Dict(dict))
}

/// Adds to `dict` the entries that it lacks from the `value` of a `<<`, which stands at `span`.
fn merge(
    reading: &Reading<'_>,
    dict: &mut Dict<Data, Data>,
    span: Span,
    value: Data,
) -> Result<()> {
    let others = match value {
        Data::List(others) => others,
        only => vec![only],
    };

    for other in others {
        let Data::Dict(other) = other else {
            return Err(reading.error(span, "the value of `<<` must be a map, or a list of maps"));
        };
        for (key, value) in other {
            dict.get_or_insert_with(key, || value);
        }
    }
    Ok(())
}
