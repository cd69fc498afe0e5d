//! Checking a project: the [analysis](super::analysis) of its code, a render of each target, and
//! the output against its schemas.
//!
//! ```
//! use dicta::unstable::ytt::check::{Coverage, Subject, check};
//!
//! let project = dicta::ytt::Project::new().with_file("ci.yml", "on: push");
//! let report = check(&[Subject::new(project, dicta::Host::new())], Coverage::AllTargets);
//! assert_eq!(report.findings[0].code(), "yaml-boolean");
//! ```

mod allow;
mod formats;
mod merge;
mod rules;
#[cfg(feature = "schemas")]
mod schemas;
mod work;

use dicta_core::{Severity, did_you_mean};
use dicta_ytt::analysis::{self, Finding, Rule};
use dicta_ytt::check::{DUPLICATE_KEY, YAML_BOOLEAN};

use crate::ytt::Project;
use crate::{Error, Host, Result};
#[cfg(feature = "schemas")]
pub use schemas::Schemas;

/// Every rule of a check, with those of the analysis.
pub fn all_rules() -> impl Iterator<Item = &'static Rule> {
    let own = [
        &rules::RENDER_FAILED,
        &rules::RENDER_WARNING,
        &rules::INVALID_OUTPUT,
        &rules::DEAD_OVERLAY,
        &DUPLICATE_KEY,
        &YAML_BOOLEAN,
    ];
    analysis::RULES.iter().copied().chain(own)
}

/// The rule with this code.
pub fn rule(code: &str) -> Result<&'static Rule> {
    all_rules().find(|rule| rule.code == code).ok_or_else(|| {
        let codes: Vec<_> = all_rules().map(|rule| rule.code).collect();
        let help = did_you_mean(code, &codes)
            .unwrap_or_else(|| format!("the rules are {}", codes.join(", ")));
        Error::new(format_args!("there is no rule `{code}`; {help}"))
    })
}

/// One target, and how to check it.
#[derive(Debug)]
pub struct Subject {
    /// What findings call it, if there are several.
    pub name: String,
    /// Its inputs, or why they could not be had.
    pub project: Result<Project>,
    /// The limits, which hold for its analysis and for its render, each on its own.
    pub host: Host,
    /// The rules that say nothing about it.
    pub allowed: Vec<&'static Rule>,
    /// Whether a warning about it fails the check.
    pub denies_warnings: bool,
    /// What its output must fit, besides the CustomResourceDefinitions in that output.
    #[cfg(feature = "schemas")]
    pub schemas: Option<std::sync::Arc<Schemas>>,
}

impl Subject {
    /// A target with no name, to which all the rules apply.
    pub fn new(project: Project, host: Host) -> Self {
        Self {
            name: String::new(),
            project: Ok(project),
            host,
            allowed: Vec::new(),
            denies_warnings: false,
            #[cfg(feature = "schemas")]
            schemas: None,
        }
    }
}

/// How much of a project is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// All of it.
    AllTargets,
    /// Not all of its targets, so an overlay that matches nothing here may do so in another.
    SomeTargets,
}

/// What a check found.
#[derive(Debug, Default)]
pub struct Report {
    /// Each fault once, by file and then by place.
    pub findings: Vec<Finding>,
    /// Kinds such as `apps/v1 Deployment` that no schema describes, in targets that have schemas.
    pub kinds_without_schema: Vec<String>,
    /// Whether there is an error, or a warning about a target that denies them.
    pub has_failed: bool,
}

impl Report {
    /// How many findings are errors. The rest are warnings.
    pub fn error_count(&self) -> usize {
        let is_error = |finding: &&Finding| finding.severity() == Severity::Error;
        self.findings.iter().filter(is_error).count()
    }
}

/// Checks each of `subjects`, on as many threads as the first one's host allows. Nothing stops it:
/// a limit that is hit is a finding too. What templates print is dropped.
pub fn check(subjects: &[Subject], coverage: Coverage) -> Report {
    let outcomes = work::run(subjects);
    merge::report(subjects, outcomes, coverage)
}
