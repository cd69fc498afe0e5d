//! Copying a render's trees, with their notes, into a [`Trace`].

use std::collections::HashMap;
use std::sync::Arc;

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Charge, Data, Result};

use super::{Content, DataValue, Field, Links, Step, Trace};
use crate::context::Context;
use crate::explain::{history_of, removed_from};
use crate::output::{ample, node_data};
use crate::tree::{Item, Lineage, Link, Node, Origin};

/// The trace of a render that gave `documents` from `values`.
pub(crate) fn export(context: &Context, documents: &[Item], values: &Item) -> Result<Trace> {
    let mut export = Export {
        context,
        charge: Charge::default(),
        depth: 0,
        data_values: HashMap::new(),
    };
    let removed = context.state.removed_documents.borrow();

    Ok(Trace {
        overlays: context.state.overlay_usage.finish(context),
        documents: export.documents(documents)?,
        removed: export.documents(&removed)?,
        values: export.field(values, Origin::NONE)?,
    })
}

struct Export<'c> {
    context: &'c Context,
    /// The trace so far. Shared subtrees are written out, so it can be far larger than the tree.
    charge: Charge,
    /// How many collections are open.
    depth: usize,
    /// Each that has been met. The render's trees keep the links alive, so no address comes twice.
    data_values: HashMap<*const Link, Arc<DataValue>>,
}

impl Export<'_> {
    fn documents(&mut self, documents: &[Item]) -> Result<Vec<Field>> {
        documents
            .iter()
            .filter(|document| !document.is_blank())
            .map(|document| self.field(document, Origin::NONE))
            .collect()
    }

    /// `outer` is the origin of the collection that `item` is in.
    fn field(&mut self, item: &Item, outer: Origin) -> Result<Field> {
        self.context.meter.step(1)?;
        self.charge.add(&self.context.meter, size_of::<Field>())?;

        let origin = item.origin.or(outer);
        if self.depth > MAX_NESTING {
            let message = format!("this document nests more than {MAX_NESTING} deep");
            return Err(self.context.error_at(origin, message));
        }

        self.depth += 1;
        let content = stack::with_room(|| self.content(&item.value, origin))?;
        let removed = removed_from(item).iter().map(|(key, item)| (key, item));
        let removed = stack::with_room(|| self.entries(removed, origin))?;
        self.depth -= 1;

        Ok(Field {
            content,
            place: self.context.locate(origin),
            links: self.links(item.lineage(), &item.value)?,
            history: self.history(item, origin)?,
            removed,
        })
    }

    fn content(&mut self, node: &Node, origin: Origin) -> Result<Content> {
        match &*node.resolved() {
            Node::Map(map) => self.entries(map.iter(), origin).map(Content::Map),
            Node::List(list) | Node::Documents(list) => {
                let items = list.iter().map(|item| self.field(item, origin));
                items.collect::<Result<_>>().map(Content::List)
            }
            scalar => self.data(scalar, origin).map(Content::Scalar),
        }
    }

    fn entries<'i>(
        &mut self,
        entries: impl Iterator<Item = (&'i Node, &'i Item)>,
        origin: Origin,
    ) -> Result<Vec<(Data, Field)>> {
        entries
            .map(|(key, item)| Ok((self.data(key, origin)?, self.field(item, origin)?)))
            .collect()
    }

    fn data(&mut self, node: &Node, origin: Origin) -> Result<Data> {
        self.charge.grow(node.as_text().map_or(0, <[u8]>::len));
        node_data(self.context, node, origin)
    }

    fn history(&mut self, item: &Item, origin: Origin) -> Result<Vec<Step>> {
        if !self.context.explaining {
            return Ok(Vec::new());
        }

        let mut steps = Vec::new();
        for event in history_of(self.context, item) {
            let value = ample(&event.value);
            let bytes = size_of::<Step>() + value.len();
            self.charge.add(&self.context.meter, bytes)?;

            steps.push(Step {
                action: event.action,
                agent: event.agent,
                place: event.place.or_else(|| self.context.locate(origin)),
                value,
                links: self.links(&event.lineage, &event.value)?,
            });
        }
        Ok(steps)
    }

    fn links(&mut self, lineage: &Lineage, value: &Node) -> Result<Links> {
        Ok(match lineage.checked(value, &self.context.meter)? {
            Lineage::Unknown => Links::None,
            Lineage::Copy(link) => Links::Copy(self.data_value(&link)?),
            Lineage::Reads(links) => {
                let values = links.iter().map(|link| self.data_value(link));
                Links::Reads(values.collect::<Result<_>>()?)
            }
        })
    }

    fn data_value(&mut self, link: &Arc<Link>) -> Result<Arc<DataValue>> {
        if let Some(known) = self.data_values.get(&Arc::as_ptr(link)) {
            return Ok(known.clone());
        }

        let item = &link.item;
        let value = Arc::new(DataValue {
            path: link.path.clone(),
            place: self.context.locate(item.origin),
            links: stack::with_room(|| self.links(item.lineage(), &item.value))?,
            history: stack::with_room(|| self.history(item, item.origin))?,
        });
        self.data_values.insert(Arc::as_ptr(link), value.clone());
        Ok(value)
    }
}
