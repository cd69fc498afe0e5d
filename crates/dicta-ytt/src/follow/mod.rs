//! Following data values through code, when an explanation or a trace was asked for.
//!
//! A number or a short string has no identity, so nothing can be read off the value itself.
//! Instead [`instrument`] rewrites each program to say what it reads, and its [probes](probe) keep
//! track in a [`Flow`]. Each variable gets a twin that holds the [`Lineage`] of its value.
//!
//! Where the trail is lost, as in a comprehension or a dict, a value gets no link and never a
//! guessed one.

mod flow;
mod instrument;
mod probe;

use std::sync::Arc;

use dicta_core::Result;

use crate::context::Context;
use crate::explain::path_of_item;
use crate::tree::{Item, Lineage, Link, Node};
pub(crate) use flow::Flow;
pub(crate) use instrument::instrument;

/// Links each item in `plain`, the copy of the data `values` that code sees, to its original.
pub(crate) fn link_values(context: &Context, plain: &mut Node, values: &Item) -> Result<()> {
    if context.following {
        link_items(context, plain, values, "")?;
    }
    Ok(())
}

fn link_items(context: &Context, plain: &mut Node, original: &Item, path: &str) -> Result<()> {
    let mut originals = crate::explain::children(&original.value).into_iter();

    plain.for_each_item_mut(|copy| {
        let (key, mut item) = originals.next().expect("a copy has the same items");
        item.origin = item.origin.or(original.origin);

        let path = path_of_item(path, &key);
        context.meter.allocate(size_of::<Link>() + path.len())?;
        link_items(context, &mut copy.value, &item, &path)?;

        let link = Link::new(path, item, copy.value.clone());
        copy.notes_mut().lineage = Lineage::Copy(Arc::new(link));
        Ok(())
    })
}

/// Gives `item`, whose value code has just computed, the lineage of that value.
pub(crate) fn link_computed(context: &Context, item: &mut Item) -> Result<()> {
    let lineage = context.state.flow.borrow_mut().take_result();
    let lineage = lineage.checked(&item.value, &context.meter)?;

    // The way through Starlark's lists has lost the links of the items inside.
    if let Lineage::Copy(link) = &lineage {
        item.value = link.plain.clone();
    }
    item.set_lineage(lineage);
    Ok(())
}
