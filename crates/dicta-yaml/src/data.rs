//! Between YAML and [`Data`].

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Dict, Source, stack};

use crate::{Documents, Kind, Node, Resolved, Writer, YamlWriter, resolve};

/// The value of each document in `source`. A stream of nothing but comments has none.
pub fn read_data(source: &Arc<Source>) -> Result<Vec<Data>, Diagnostic> {
    Documents::new(source)
        .filter(|document| !document.as_ref().is_ok_and(|document| document.is_blank()))
        .map(|document| to_data(source, &document?.root))
        .collect()
}

/// The value of `node`, as ytt reads a plain file.
///
/// `<<` is merged, a repeated key has its last value at its first place, and custom tags are dropped.
pub fn to_data(source: &Arc<Source>, node: &Node<'_>) -> Result<Data, Diagnostic> {
    match &node.kind {
        Kind::Scalar(scalar) => Ok(resolve(scalar, node.tag()).into()),
        Kind::Sequence(sequence) => stack::with_room(|| {
            let items = sequence
                .items
                .iter()
                .map(|item| to_data(source, &item.value));
            items.collect::<Result<_, _>>().map(Data::List)
        }),
        Kind::Mapping(mapping) => stack::with_room(|| {
            let mut dict = Dict::with_capacity(mapping.entries.len());
            for entry in mapping.merged(source)?.iter() {
                dict.insert(to_data(source, &entry.key)?, to_data(source, &entry.value)?);
            }
            Ok(Data::Dict(dict))
        }),
    }
}

impl From<Resolved<'_>> for Data {
    fn from(value: Resolved<'_>) -> Self {
        match value {
            Resolved::Null => Data::Null,
            Resolved::Bool(value) => Data::Bool(value),
            Resolved::Int(value) => Data::Int(value),
            Resolved::Uint(value) => Data::BigInt(value.into()),
            Resolved::Float(value) => Data::Float(value),
            Resolved::Text(value) => Data::Text(value.to_owned()),
            Resolved::Binary(value) => Data::Bytes(value),
        }
    }
}

/// `data` as one YAML document, with no `---` before it.
pub fn to_yaml(data: &Data) -> String {
    let mut out = Vec::new();
    let mut writer = YamlWriter::new(&mut out);
    write_data(&mut writer, data);
    writer.end_document();
    String::from_utf8(out).expect("the YAML writer encodes bytes that are not UTF-8")
}

/// Gives `data` to `writer` as one node, with keys in their own order.
pub fn write_data(writer: &mut impl Writer, data: &Data) {
    match data {
        Data::Null => writer.null(),
        Data::Bool(value) => writer.bool(*value),
        Data::Int(value) => writer.int(*value),
        Data::BigInt(value) => writer.big_int(&value.to_string()),
        Data::Float(value) => writer.float(*value),
        Data::Text(value) => writer.text(value),
        Data::Bytes(value) => writer.string(value),
        Data::List(items) => stack::with_room(|| {
            writer.begin_list();
            items.iter().for_each(|item| write_data(writer, item));
            writer.end_list();
        }),
        Data::Dict(dict) => stack::with_room(|| {
            writer.begin_map();
            for (key, value) in dict.iter() {
                write_data(writer, key);
                write_data(writer, value);
            }
            writer.end_map();
        }),
    }
}
