//! Between YAML and [`Data`].

use std::sync::Arc;

use dicta_core::{Charge, Data, Diagnostic, Dict, LimitError, Meter, Result, Source, stack};

use crate::{Documents, Kind, Mapping, Node, Resolved, Sequence, Writer, YamlWriter, resolve};

/// The value of each document in `source`, as ytt reads a plain file.
///
/// `<<` is merged, a repeated key has its last value at its first place, and custom tags are
/// dropped. A stream of nothing but comments has no documents. The values count as live memory
/// until this returns.
pub fn read_data(source: &Arc<Source>, meter: &Meter) -> Result<Vec<Data>> {
    let mut builder = DataBuilder::new(source, meter);
    let mut values = Vec::new();
    for document in Documents::new(source, meter) {
        let document = document?;
        if !document.is_blank() {
            values.push(builder.value(&document.root)?);
        }
    }
    Ok(values)
}

/// Makes values of nodes. They count as live memory for as long as it lives.
pub(crate) struct DataBuilder<'s> {
    source: &'s Arc<Source>,
    meter: &'s Meter,
    memory: Charge,
}

impl<'s> DataBuilder<'s> {
    pub(crate) fn new(source: &'s Arc<Source>, meter: &'s Meter) -> Self {
        Self {
            source,
            meter,
            memory: Charge::default(),
        }
    }

    pub(crate) fn value(&mut self, node: &Node<'_>) -> Result<Data> {
        let text_bytes = node.as_scalar().map_or(0, |scalar| scalar.value.len());
        self.hold(size_of::<Data>() + text_bytes, node)?;

        match &node.kind {
            Kind::Scalar(scalar) => Ok(resolve(scalar, node.tag()).into()),
            Kind::Sequence(sequence) => stack::with_room(|| self.list(sequence)),
            Kind::Mapping(mapping) => stack::with_room(|| self.dict(mapping)),
        }
    }

    /// Counts a step, and `bytes` that are about to be allocated for `node`.
    pub(crate) fn hold(&mut self, bytes: usize, node: &Node<'_>) -> Result<()> {
        let placed = |limit| Diagnostic::from(limit).at(self.source.locate(node.place()));
        self.meter.step(1).map_err(placed)?;
        self.memory.add(self.meter, bytes).map_err(placed)
    }

    fn list(&mut self, sequence: &Sequence<'_>) -> Result<Data> {
        let mut items = Vec::with_capacity(sequence.items.len());
        for item in sequence.items.iter() {
            items.push(self.value(&item.value)?);
        }
        Ok(Data::List(items))
    }

    fn dict(&mut self, mapping: &Mapping<'_>) -> Result<Data> {
        let mut dict = Dict::with_capacity(mapping.entries.len());
        for entry in mapping.merged(self.source)?.iter() {
            dict.insert(self.value(&entry.key)?, self.value(&entry.value)?);
        }
        Ok(Data::Dict(dict))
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

/// `data` as ytt writes one YAML document, with no `---` before it.
pub fn to_yaml(data: &Data, meter: &Meter) -> Result<String> {
    let mut out = Vec::new();
    let mut writer = YamlWriter::new(&mut out);
    write_data(&mut writer, data, meter)?;
    writer.end_document();
    Ok(String::from_utf8(out).expect("the YAML writer encodes bytes that are not UTF-8"))
}

/// Gives `data` to `writer` as one node, with keys in their own order.
pub fn write_data(writer: &mut impl Writer, data: &Data, meter: &Meter) -> Result<(), LimitError> {
    writer.allow_node(text_of(data), meter)?;
    match data {
        Data::Null => writer.null(),
        Data::Bool(value) => writer.bool(*value),
        Data::Int(value) => writer.int(*value),
        Data::BigInt(value) => writer.big_int(&value.to_string()),
        Data::Float(value) => writer.float(*value),
        Data::Text(value) => writer.text(value),
        Data::Bytes(value) => writer.string(value),
        Data::List(items) => {
            writer.begin_list();
            for item in items {
                stack::with_room(|| write_data(writer, item, meter))?;
            }
            writer.end_list();
        }
        Data::Dict(dict) => {
            writer.begin_map();
            for (key, value) in dict {
                stack::with_room(|| write_data(writer, key, meter))?;
                stack::with_room(|| write_data(writer, value, meter))?;
            }
            writer.end_map();
        }
    }
    Ok(())
}

/// The string in `data`, or nothing if it is not one.
fn text_of(data: &Data) -> &[u8] {
    match data {
        Data::Text(text) => text.as_bytes(),
        Data::Bytes(bytes) => bytes,
        _ => &[],
    }
}
