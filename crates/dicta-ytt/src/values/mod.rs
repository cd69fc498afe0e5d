//! Data values: a schema's defaults, with layer upon layer merged over them.

mod inputs;
mod layer;
mod path;

use dicta_starlark::{Result, Thread};

use crate::context::Context;
use crate::explain::Recorder;
use crate::overlay::Overlay;
use crate::schema::{Conformance, Type, declare};
use crate::tree::{Item, Map, Node};
pub(crate) use inputs::{layers_from, mark_for_plain_merge};
pub(crate) use layer::{Layer, LibraryName};
pub(crate) use path::ValuePath;

/// The one schema that `layers` add up to, if there are any.
pub(crate) fn merge_schemas(thread: &mut Thread, layers: &[Layer]) -> Result<Option<Type>> {
    let context = Context::of(thread);
    let Some((first, rest)) = layers.split_first() else {
        return Ok(None);
    };

    let mut schema = first.document.clone();
    if !rest.is_empty() {
        schema.settle(&context.meter)?;

        // Each must be a sound schema by itself.
        for layer in layers {
            declare(&context, &layer.document)?;
        }
    }
    for layer in rest {
        schema = Overlay::new(thread, layer.agent).apply_to_document(schema, &layer.document)?;
    }
    declare(&context, &schema).map(Some)
}

/// The values that `layers` give. Each layer must leave them true to the schema.
pub(crate) fn merge_values(
    thread: &mut Thread,
    schema: Option<&Type>,
    layers: &[Layer],
) -> Result<Item> {
    let context = Context::of(thread);

    // Without a schema, the first layer is what the others are laid over.
    let (mut values, agent, layers) = match (schema, layers) {
        (Some(schema), _) => (schema.default.clone(), "schema default", layers),
        (None, [first, rest @ ..]) => (first.document.clone(), first.agent, rest),
        (None, []) => return Ok(Node::from(Map::default()).into()),
    };
    if context.explaining {
        Recorder::new(&context, agent, None).set(&mut values)?;
    }
    if !layers.is_empty() {
        values.settle(&context.meter)?;
    }

    // Checking after each layer blames the one that went wrong, even if a later one mends it.
    let mut conformance = Conformance::new(&context, "data value");
    for layer in layers {
        let merged = Overlay::new(thread, layer.agent).apply_to_document(values, &layer.document);
        values = match merged {
            Ok(values) => values,
            Err(error) => {
                // A value of the wrong type can be why a later layer does not fit.
                conformance.into_result()?;
                return Err(error);
            }
        };
        if let Some(schema) = schema {
            // If the document as a whole is wrong, that is the layer's doing.
            let origin = values.origin;
            values.origin = layer.document.origin.or(origin);
            conformance.check(schema, &mut values, Some(&layer.document))?;
            values.origin = origin;
        }
    }

    conformance.into_result()?;
    Ok(values)
}
