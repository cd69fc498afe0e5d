//! Trees as plain [`Data`]. Unlike ytt's text, this keeps `2.0` a float and `"<<"` a key.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Charge, Data, Dict, Result};

use crate::context::Context;
use crate::tree::{Item, List, Map, Node, Origin};

/// The value of each document that is not blank.
pub(crate) fn data(context: &Context, documents: &[Item]) -> Result<Vec<Data>> {
    let mut export = Export {
        context,
        charge: Charge::default(),
        depth: 0,
    };
    documents
        .iter()
        .filter(|document| !document.is_blank())
        .map(|document| export.node(&document.value, document.origin))
        .collect()
}

/// One node, which stands at `origin`.
pub(crate) fn node_data(context: &Context, node: &Node, origin: Origin) -> Result<Data> {
    let mut export = Export {
        context,
        charge: Charge::default(),
        depth: 0,
    };
    export.node(node, origin)
}

struct Export<'c> {
    context: &'c Context,
    /// The data so far. Shared subtrees are written out, so it can be far larger than the tree.
    charge: Charge,
    /// How many collections are open.
    depth: usize,
}

impl Export<'_> {
    fn node(&mut self, node: &Node, origin: Origin) -> Result<Data> {
        let meter = &self.context.meter;
        meter.step(1)?;
        self.charge.add(meter, size_of::<Data>())?;

        match node {
            Node::Null => Ok(Data::Null),
            Node::Bool(truth) => Ok(Data::Bool(*truth)),
            Node::Int(int) => Ok(Data::Int(*int)),
            Node::Uint(int) => Ok(Data::from(*int)),
            Node::Float(float) => Ok(Data::Float(*float)),
            Node::Text(text) => self.text(text.bytes()),
            Node::Map(map) => self.nested(origin, |export| export.map(map, origin)),
            Node::List(list) | Node::Documents(list) => {
                self.nested(origin, |export| export.list(list, origin))
            }
            Node::Shared(_) => self.node(&node.resolved(), origin),
        }
    }

    fn text(&mut self, bytes: &[u8]) -> Result<Data> {
        self.context.meter.allocate(bytes.len())?;
        self.charge.grow(bytes.len());
        Ok(match str::from_utf8(bytes) {
            Ok(text) => Data::from(text),
            Err(_) => Data::Bytes(bytes.to_vec()),
        })
    }

    fn nested(
        &mut self,
        origin: Origin,
        convert: impl FnOnce(&mut Self) -> Result<Data>,
    ) -> Result<Data> {
        // Code can nest fragments without bound, but `Data` is dropped by plain recursion.
        if self.depth == MAX_NESTING {
            let message = format!("this document nests more than {MAX_NESTING} deep");
            return Err(self.context.error_at(origin, message));
        }

        self.depth += 1;
        let data = stack::with_room(|| convert(self))?;
        self.depth -= 1;
        Ok(data)
    }

    fn map(&mut self, map: &Map, outer: Origin) -> Result<Data> {
        let mut dict = Dict::with_capacity(map.len());
        for (key, item) in map.iter() {
            let origin = item.origin.or(outer);
            dict.insert(self.node(key, origin)?, self.node(&item.value, origin)?);
        }
        Ok(Data::Dict(dict))
    }

    fn list(&mut self, list: &List, outer: Origin) -> Result<Data> {
        let mut items = Vec::with_capacity(list.len());
        for item in list.iter() {
            items.push(self.node(&item.value, item.origin.or(outer))?);
        }
        Ok(Data::List(items))
    }
}
