//! Reading CIF: an expression, or the constants of a model.

use std::sync::Arc;

use dicta_cif::{Model, read_literal};
use dicta_core::{Data, Diagnostic, Dict, Meter, NoFiles, Result, Source};

pub(super) fn read(source: &Arc<Source>, meter: &Meter) -> Result<Data> {
    let as_literal = match read_literal(source, meter) {
        Ok(data) => return Ok(data),
        Err(error) if error.limit.is_some() => return Err(error),
        Err(error) => error,
    };

    // If it is neither, the reading that got further is the one that the author meant.
    let model = match Model::check(source, &NoFiles, meter) {
        Ok(model) => model,
        Err(as_model) if reach(&as_model) > reach(&as_literal) => return Err(as_model),
        Err(_) => return Err(as_literal),
    };

    let mut constants = Dict::new();
    for name in model.constants() {
        let value = model.constant(&name, meter)?;
        constants.insert(Data::Text(name), value);
    }
    Ok(Data::Dict(constants))
}

/// How far into the source a reading got. An error with no place, such as a limit, always wins.
fn reach(error: &Diagnostic) -> u32 {
    match &error.location {
        Some(place) if error.limit.is_none() => place.span.start,
        _ => u32::MAX,
    }
}
