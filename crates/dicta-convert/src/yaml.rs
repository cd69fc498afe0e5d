//! Reading YAML. Where ytt would round a large integer, or drop a tag or a repeated key, this does not.

use dicta_core::{Data, Dict, Span};
use dicta_yaml::{
    Documents, Kind, Mapping, Node, Resolved, Scalar, ScalarStyle, is_decimal_integer, resolve,
};

use crate::Result;
use crate::reading::{BYTES_PER_PART, Reading};

/// What a node of the syntax tree takes while its collection grows.
const NODE_BYTES: usize = 128;

pub(crate) fn read(reading: &mut Reading<'_>, all_documents: bool) -> Result<Data> {
    reading.hold_tree(b"\n,:[{", NODE_BYTES)?;
    // A `---` with nothing after it is no data.
    let documents = Documents::new(reading.source, reading.meter)
        .filter(|document| {
            !document
                .as_ref()
                .is_ok_and(|it| it.root.is_empty() && it.root.tag().is_none())
        })
        .map(|document| document.map(|it| (it.marker.unwrap_or(it.root.span), it.root)));
    reading.gather(all_documents, documents, |reading, root| {
        read_node(reading, &root)
    })
}

fn read_node(reading: &mut Reading<'_>, node: &Node<'_>) -> Result<Data> {
    reading.hold(BYTES_PER_PART)?;
    if let Some(tag) = node.tag().filter(|tag| tag.is_custom()) {
        return Err(reading.error(
            tag.span,
            format!("the tag `{}` has no meaning as plain data", tag.written),
        ));
    }
    match &node.kind {
        Kind::Scalar(scalar) => read_scalar(reading, node, scalar),
        Kind::Sequence(sequence) => reading.nested(node.span, |reading| {
            let items = sequence
                .items
                .iter()
                .map(|item| read_node(reading, &item.value));
            items.collect::<Result<_>>().map(Data::List)
        }),
        Kind::Mapping(mapping) => {
            reading.nested(node.span, |reading| read_mapping(reading, mapping))
        }
    }
}

fn read_scalar(reading: &mut Reading<'_>, node: &Node<'_>, scalar: &Scalar<'_>) -> Result<Data> {
    let is_bare = scalar.style == ScalarStyle::Plain && node.tag().is_none();
    match resolve(scalar, node.tag()) {
        Resolved::Float(_) | Resolved::Text(_) if is_bare && is_decimal_integer(&scalar.value) => {
            reading.integer(node.span, &scalar.value.replace('_', ""), 10)
        }
        value => reading.hold(scalar.value.len()).map(|()| value.into()),
    }
}

/// A mapping's own keys win over those that `<<` brings in, and earlier merges over later ones.
fn read_mapping(reading: &mut Reading<'_>, mapping: &Mapping<'_>) -> Result<Data> {
    let (mut dict, mut own_keys) = (Dict::new(), Dict::new());
    let merges = mapping.entries.iter().any(|entry| entry.key.is_merge_key());
    for entry in mapping.entries.iter() {
        let value = read_node(reading, &entry.value)?;
        if entry.key.is_merge_key() {
            merge(reading, &mut dict, entry.value.place(), value)?;
            continue;
        }
        let key = read_node(reading, &entry.key)?;
        if merges {
            reading.insert(&mut own_keys, entry.key.place(), key.clone(), Data::Null)?;
            dict.insert(key, value);
        } else {
            reading.insert(&mut dict, entry.key.place(), key, value)?;
        }
    }
    Ok(Data::Dict(dict))
}

fn merge(
    reading: &Reading<'_>,
    dict: &mut Dict<Data, Data>,
    span: Span,
    value: Data,
) -> Result<()> {
    for other in if let Data::List(others) = value {
        others
    } else {
        vec![value]
    } {
        let Data::Dict(other) = other else {
            return Err(reading.error(span, "the value of `<<` must be a map, or a list of maps"));
        };
        for (key, value) in other {
            dict.get_or_insert_with(key, || value);
        }
    }
    Ok(())
}
