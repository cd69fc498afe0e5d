//! Changes to a whole subtree that copy only what they must.

use std::sync::Arc;

use dicta_core::{LimitError, Meter, stack};

use super::{Item, Node};

impl Node {
    /// Calls `visit` on each item of this collection. Cells are not entered.
    pub(crate) fn for_each_item_mut<E>(
        &mut self,
        visit: impl FnMut(&mut Item) -> Result<(), E>,
    ) -> Result<(), E> {
        stack::with_room(|| match self {
            Self::Map(map) => {
                let entries = Arc::make_mut(map).iter_mut();
                entries.map(|(_, item)| item).try_for_each(visit)
            }
            Self::List(list) | Self::Documents(list) => {
                let items = Arc::make_mut(list).items_mut();
                items.iter_mut().try_for_each(visit)
            }
            _ => Ok(()),
        })
    }

    /// Whether `test` holds for any item below this node.
    #[inline]
    pub(crate) fn any_item(
        &self,
        meter: &Meter,
        test: &impl Fn(&Item) -> bool,
    ) -> Result<bool, LimitError> {
        // Most nodes are scalars, and need no look at the stack.
        if !self.is_collection() {
            return Ok(false);
        }

        stack::with_room(|| match &*self.resolved() {
            Self::Map(map) => any_among(map.values(), meter, test),
            Self::List(list) | Self::Documents(list) => any_among(list.iter(), meter, test),
            _ => Ok(false),
        })
    }
}

fn any_among<'a>(
    items: impl Iterator<Item = &'a Item>,
    meter: &Meter,
    test: &impl Fn(&Item) -> bool,
) -> Result<bool, LimitError> {
    for item in items {
        meter.step(1)?;
        if test(item) || item.value.any_item(meter, test)? {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Item {
    /// Cuts the item loose from every fragment, so that an edit of one no longer shows in the
    /// other. What code computed becomes plain YAML.
    pub(crate) fn detach(&mut self, meter: &Meter) -> Result<(), LimitError> {
        self.computed = false;
        if let Node::Shared(cell) = &self.value {
            self.value = cell.get();
        }

        // Visiting a collection copies it, so one that needs no change is only searched.
        let is_attached = |item: &Item| item.computed || matches!(item.value, Node::Shared(_));
        if self.value.any_item(meter, &is_attached)? {
            self.value.for_each_item_mut(|item| item.detach(meter))?;
        }
        Ok(())
    }

    /// Leaves the item as an overlay leaves what it ran over: plain YAML, without overlay
    /// annotations. Fragments stay linked, so this shows wherever else they stand.
    pub(crate) fn settle(&mut self, meter: &Meter) -> Result<(), LimitError> {
        self.overlay = None;
        self.computed = false;

        let is_unsettled = |item: &Item| item.computed || item.overlay.is_some();
        if self.value.any_item(meter, &is_unsettled)? {
            self.value
                .edit(|node| node.for_each_item_mut(|item| item.settle(meter)))?;
        }
        Ok(())
    }
}
