//! What can be known of a project without running its templates.

use dicta_ytt::Request;
pub use dicta_ytt::analysis::*;

use crate::ytt::Project;
use crate::{Error, Host, Result};

/// Reads all the code of `project`, within the limits of `host`. A fault in the code is a
/// [`Finding`], and not an error.
pub fn analyze(project: &Project, host: &Host) -> Result<Analysis> {
    let request = Request {
        foreign: Some(&crate::load::OtherLanguages),
        ..project.request.clone()
    };
    Analysis::new(&host.meter(), request).map_err(Error)
}
