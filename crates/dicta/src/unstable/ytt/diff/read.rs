//! A side from a file of rendered YAML.

use std::sync::Arc;

use dicta_core::{Charge, Data, Diagnostic, Dict, Meter, Result, Source, Span, stack};
use dicta_yaml::{Documents, Kind, Mapping, resolve};

use super::node::{Content, Node};
use super::{Options, Side};

pub(super) fn side(source: &Arc<Source>, meter: &Meter, options: Options) -> Result<Side> {
    let mut reader = Reader {
        source,
        meter,
        memory: Charge::default(),
    };
    let mut documents = reader.documents().map_err(|mut error| {
        if options.shows_values || error.limit.is_some() {
            return error;
        }
        // A password that starts with `*` is read as an alias.
        if error.message.starts_with("there is no anchor") {
            error.message = "there is no anchor for this alias above it in the document".into();
        }
        // An excerpt could be a line of a Secret.
        Diagnostic::error(error.one_line())
    })?;

    if !options.shows_values {
        documents.iter_mut().for_each(Node::mask_secrets);
    }
    Ok(Side {
        documents,
        removed: Vec::new(),
        revision: None,
        _memory: reader.memory,
    })
}

struct Reader<'s> {
    source: &'s Arc<Source>,
    meter: &'s Meter,
    memory: Charge,
}

impl Reader<'_> {
    fn documents(&mut self) -> Result<Vec<Node>> {
        let mut documents = Vec::new();
        for document in Documents::new(self.source, self.meter) {
            let document = document?;
            documents.push(self.node(&document.root, document.root.span.start)?);
        }
        Ok(documents)
    }

    /// `start` is where the node's key or dash stands.
    fn node(&mut self, node: &dicta_yaml::Node<'_>, start: u32) -> Result<Node> {
        let text_bytes = node.as_scalar().map_or(0, |scalar| scalar.value.len());
        self.meter.step(1)?;
        self.memory
            .add(self.meter, size_of::<Node>() + text_bytes)?;

        let content = stack::with_room(|| match &node.kind {
            Kind::Scalar(scalar) => Ok(Content::Scalar(Data::from(resolve(scalar, node.tag())))),
            Kind::Mapping(mapping) => self.entries(mapping).map(Content::Map),
            Kind::Sequence(sequence) => {
                let items = sequence.items.iter();
                let items = items.map(|item| self.node(&item.value, item.start));
                items.collect::<Result<_>>().map(Content::List)
            }
        })?;
        let place = self.source.locate(Span::at(start as usize));
        Ok(Node::new(content, Some(place)))
    }

    /// A repeated key has its last value.
    fn entries(&mut self, mapping: &Mapping<'_>) -> Result<Vec<(Node, Node)>> {
        let mut entries = Dict::with_capacity(mapping.entries.len());
        for entry in mapping.merged(self.source)?.iter() {
            let key = self.node(&entry.key, entry.start)?;
            let value = self.node(&entry.value, entry.start)?;
            entries.insert(key.fingerprint, (key, value));
        }
        Ok(entries.into_iter().map(|(_, entry)| entry).collect())
    }
}
