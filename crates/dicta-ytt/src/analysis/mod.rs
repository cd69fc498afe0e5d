//! What can be known of a project without running its templates.
//!
//! Each file is parsed in spite of its errors and reduced to its `code`. The `layout`
//! says which library it is in and what it loads, and each library's schema or values files say
//! which data values are `declared`. `flow` then finds what every term may be. The `rules`
//! and the questions about a `position` only read the result.

mod code;
mod declared;
mod finding;
mod flow;
mod guards;
mod layout;
mod model;
mod position;
mod reduce;
mod rules;
mod shape;
mod signatures;

use std::mem;

use dicta_core::{Dict, Meter, Result, Span, secret};

use crate::render::{context_for, thread_for};
use crate::{Options, Request};
pub use finding::{Finding, Rule};
use model::Model;
pub use position::{Meaning, Symbol};
pub use rules::{RULES, SYNTAX};

/// How private libraries are read. Their options are chosen by code, so only a render knows them.
const LENIENT: Options = Options {
    ignore_unknown_comments: true,
    implicit_map_key_overrides: true,
    strict: false,
    skip_validation: true,
};

/// All the code of one target, read but not run.
pub struct Analysis {
    model: Model,
    /// The first input file of each path.
    files_by_path: Dict<String, usize>,
    findings: Vec<Finding>,
}

impl Analysis {
    /// Reads the files of `request`, and runs only those that hold a schema or data values. A fault
    /// in them is a finding; the error is for a limit, or for a request that makes no sense.
    pub fn new(meter: &Meter, mut request: Request) -> Result<Self> {
        let values = mem::take(&mut request.values);
        let context = context_for(meter, &mut request, false, |_| Ok(()))?;
        let _marking = secret::marking(!request.shows_values);
        let mut thread = thread_for(&context);
        let model = Model::new(&mut thread, values, request.options);

        // The thread frees cycles when it goes, which it can only once the context has let go.
        context.state.annotations.clear();
        context.state.builders.take();
        let model = model.map_err(|error| context.censor(error))?;

        let mut files_by_path = Dict::new();
        for file in 0..model.files.len() {
            let path = context
                .workspace
                .file(crate::workspace::FileId(file as u32))
                .path();
            files_by_path.get_or_insert_with(path.to_owned(), || file);
        }
        let mut findings = rules::apply(&context, &model)?;
        for finding in &mut findings {
            finding.diagnostic = context.censor(finding.diagnostic.clone());
        }
        Ok(Self {
            model,
            files_by_path,
            findings,
        })
    }

    /// What the rules find, in the order of the files' names and then of their text. Their
    /// messages hold no data value, but their excerpts are not yet masked.
    pub fn findings(&self) -> Vec<Finding> {
        self.findings.clone()
    }

    /// The findings of each of a project's `targets`. What one target lacks, such as a use of a
    /// data value, is no fault if another has it.
    pub fn findings_by_target(targets: &[Self]) -> Vec<Vec<Finding>> {
        // How many targets have each file, and how many of them agree on each finding in it.
        let mut readers = Dict::<&str, usize>::new();
        let mut votes = Dict::<(&str, &str, Span), usize>::new();
        for target in targets {
            for (name, ()) in target.source_names() {
                *readers.get_or_insert_with(name, || 0) += 1;
            }
            let keys: Dict<_, ()> = target
                .findings
                .iter()
                .filter_map(key_of)
                .map(|key| (key, ()))
                .collect();
            for (key, ()) in keys {
                *votes.get_or_insert_with(key, || 0) += 1;
            }
        }

        let holds = |finding: &&Finding| match key_of(finding) {
            Some(key) if rules::needs_every_target(finding) => {
                votes.get(&key) >= readers.get(key.1)
            }
            _ => true,
        };
        let kept = |target: &Self| target.findings.iter().filter(holds).cloned().collect();
        targets.iter().map(kept).collect()
    }

    /// The names of the files that hold code or declare a data value.
    fn source_names(&self) -> Dict<&str, ()> {
        let with_code = self.model.files.iter().map(|code| &code.source);
        let places = self
            .model
            .declared
            .values
            .iter()
            .filter_map(|value| value.place.as_ref());
        let sources = with_code.chain(places.map(|place| &place.source));
        sources.map(|source| (source.shown_name(), ())).collect()
    }
}

/// What tells that two targets have the same finding: its code, its file and its place there.
fn key_of(finding: &Finding) -> Option<(&str, &str, Span)> {
    let place = finding.place()?;
    Some((finding.code(), place.source.shown_name(), place.span))
}
