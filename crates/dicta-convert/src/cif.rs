//! Reading CIF: an expression, or the constants of a model.

use std::sync::Arc;

use dicta_cif::{Model, read_literal};
use dicta_core::{Data, Diagnostic, Meter, NoFiles, Source};

use crate::Result;

pub(crate) fn read(source: &Arc<Source>, meter: &Meter) -> Result<Data> {
    let as_literal = match read_literal(source, meter) {
        Err(fault) if fault.limit.is_none() => fault,
        outcome => return outcome,
    };
    // The reading that got further is the one that the author meant.
    let reach = |fault: &Diagnostic| {
        fault
            .location
            .as_ref()
            .map_or(u32::MAX, |place| place.span.start)
    };
    let model = Model::check(source, &NoFiles, meter).map_err(|as_model| {
        if reach(&as_model) > reach(&as_literal) {
            as_model
        } else {
            as_literal
        }
    })?;
    let constants = model.constants().into_iter().map(|name| {
        let value = model.constant(&name, meter)?;
        Ok((Data::Text(name), value))
    });
    constants.collect::<Result<_>>().map(Data::Dict)
}
