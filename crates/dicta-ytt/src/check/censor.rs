//! Keeping data values out of findings that are made outside a render.

use dicta_core::{Meter, Result};

use super::values_files;
use crate::Request;
use crate::analysis::Finding;
use crate::render::context_for;

/// Masks the excerpts of `findings` about the project of `request`, as a render does in its errors.
pub fn censor(meter: &Meter, mut request: Request, findings: &mut [Finding]) -> Result<()> {
    if findings.is_empty() {
        return Ok(());
    }

    let context = context_for(meter, &mut request, false, |_| Ok(()))?;
    for source in values_files(&request) {
        context.secrecy.add_values_file(&source);
    }
    for finding in findings {
        finding.diagnostic = context.censor(finding.diagnostic.clone());
    }
    Ok(())
}
