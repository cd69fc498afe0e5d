//! What can be known of a project without running its templates.

mod finding;
mod rules;

use dicta_core::{Meter, Result};

use crate::Request;
use crate::template::{Settings, compile};
use crate::workspace::{FileId, Language, Workspace};
pub use finding::{Finding, Rule};
pub use rules::{RULES, SYNTAX};

/// All the code of one target, read but not run.
pub struct Analysis {
    findings: Vec<Finding>,
}

impl Analysis {
    /// Reads the files of `request`. A fault in them is a finding; the error is for a limit, or
    /// for a request that makes no sense.
    pub fn new(meter: &Meter, request: Request) -> Result<Self> {
        let workspace = Workspace::new(request.files, &request.file_marks)?;
        let settings = Settings {
            options: request.options,
            keep: request.keep,
        };

        let mut findings = Vec::new();
        for id in (0..workspace.file_count() as u32).map(FileId) {
            let file = workspace.file(id);
            if file.language() == Language::Data || !file.may_hold_code() {
                continue;
            }
            match compile(meter, file, id, settings).and_then(|compiled| compiled.body) {
                Err(error) if error.limit.is_some() => return Err(error),
                Err(error) => findings.push(Finding::new(&SYNTAX, error)),
                Ok(_) => {}
            }
        }
        Ok(Self { findings })
    }

    /// What the rules find, in the order of the files and then of their text.
    pub fn findings(&self) -> Vec<Finding> {
        self.findings.clone()
    }

    /// The findings of each of a project's `targets`. What one target lacks, such as a use of a
    /// data value, is no fault if another has it.
    pub fn findings_by_target(targets: &[Self]) -> Vec<Vec<Finding>> {
        targets.iter().map(Self::findings).collect()
    }
}
