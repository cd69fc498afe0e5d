//! Doing the parts of a check, side by side.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use dicta_core::{Diagnostic, Dict, Limits, Meter, parallel};
use dicta_ytt::analysis::{Analysis, Finding};
use dicta_ytt::check::{YamlFile, censor};
use dicta_ytt::trace::OverlayUse;

use super::Subject;
use super::rules::{render_failed, render_warning};
use crate::unstable::ytt::analysis::analyze;
use crate::unstable::ytt::trace::{Tracing, trace};
use crate::ytt::Project;

/// All that was learnt about one target.
pub(super) struct Outcome {
    /// What was found without running anything.
    pub in_text: Vec<Finding>,
    pub render: Render,
}

/// What a target's render showed.
#[derive(Default)]
pub(super) struct Render {
    /// What it stopped at.
    pub failures: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub overlays: Vec<OverlayUse>,
    pub in_output: Vec<Finding>,
    pub kinds_without_schema: Vec<String>,
}

/// The outcome of each subject, in their order.
pub(super) fn run(subjects: &[Subject]) -> Vec<Outcome> {
    // This meter only hands out threads. Each part has its own, with its target's limits.
    let mut limits = Limits::default();
    limits.threads = subjects
        .first()
        .and_then(|first| first.host.limits().threads);
    let meter = Meter::new(&limits);
    let helpers = (parallel::threads(&meter) - 1).min(subjects.len());

    let next_target = AtomicUsize::new(0);
    let render_the_rest = || {
        let mut done = Vec::new();
        loop {
            let position = next_target.fetch_add(1, Ordering::Relaxed);
            match subjects.get(position) {
                Some(subject) => done.push((position, render(subject))),
                None => return done,
            }
        }
    };

    // The first thread with no render left to do applies the rules about YAML.
    let in_yaml = OnceLock::new();
    let shared_work = || {
        let renders = render_the_rest();
        in_yaml.get_or_init(|| apply_yaml_rules(subjects));
        renders
    };

    // The analyses are compared with each other, so they stay on this thread.
    let own_work = || (analyze_all(subjects), shared_work());
    let ((mut in_texts, mut renders), helped) =
        parallel::with_helpers(&meter, helpers, own_work, |_| shared_work());

    for (in_text, more) in in_texts
        .iter_mut()
        .zip(in_yaml.into_inner().unwrap_or_default())
    {
        in_text.extend(more);
    }
    renders.extend(helped.into_iter().flatten());
    renders.sort_by_key(|(position, _)| *position);

    let outcome = |(in_text, (_, render))| Outcome { in_text, render };
    in_texts.into_iter().zip(renders).map(outcome).collect()
}

/// For each subject, the findings of the analysis.
fn analyze_all(subjects: &[Subject]) -> Vec<Vec<Finding>> {
    let mut findings = vec![Vec::new(); subjects.len()];
    let mut analysed = Vec::new();
    let mut analyses = Vec::new();

    for (position, subject) in subjects.iter().enumerate() {
        let Ok(project) = &subject.project else {
            continue;
        };
        match analyze(project, &subject.host) {
            Ok(analysis) => {
                analysed.push(position);
                analyses.push(analysis);
            }
            Err(error) => findings[position].extend(render_failed::findings(error.0)),
        }
    }

    for (position, found) in analysed
        .into_iter()
        .zip(Analysis::findings_by_target(&analyses))
    {
        findings[position].extend(found);
    }
    findings
}

/// For each subject, the findings of the rules about YAML.
fn apply_yaml_rules(subjects: &[Subject]) -> Vec<Vec<Finding>> {
    let mut rules = YamlRules::default();
    let findings = |subject: &Subject| {
        let Ok(project) = &subject.project else {
            return Vec::new();
        };
        let found = rules.findings(&subject.host.meter(), project);
        found.unwrap_or_else(render_failed::findings)
    };
    subjects.iter().map(findings).collect()
}

/// The findings of the YAML files that have been read, by name, since targets share most of them.
#[derive(Default)]
struct YamlRules(Dict<String, (YamlFile, Vec<Finding>)>);

impl YamlRules {
    fn findings(&mut self, meter: &Meter, project: &Project) -> Result<Vec<Finding>, Diagnostic> {
        let mut all = Vec::new();
        for file in YamlFile::all_of(project.request.clone())? {
            match self.0.get(file.name()) {
                Some((known, findings)) if *known == file => all.extend_from_slice(findings),
                _ => {
                    let findings = file.findings(meter)?;
                    all.extend_from_slice(&findings);
                    self.0.insert(file.name().to_owned(), (file, findings));
                }
            }
        }

        censor(meter, project.request.clone(), &mut all)?;
        Ok(all)
    }
}

fn render(subject: &Subject) -> Render {
    let mut render = Render::default();
    let project = match &subject.project {
        Ok(project) => project,
        Err(error) => {
            render.failures = render_failed::findings(error.0.clone());
            return render;
        }
    };

    let warnings = Arc::new(Mutex::new(Vec::new()));
    let heard = warnings.clone();
    let host = subject.host.clone().on_print(|_| {});
    let host = host.on_warning(move |warning| {
        if let Ok(mut heard) = heard.lock() {
            heard.push(render_warning::finding(warning.0.clone()));
        }
    });

    match trace(project, &host, Tracing::Places) {
        Ok(traced) => {
            #[cfg(feature = "schemas")]
            super::schemas::check_output(subject, project, &traced.documents, &mut render);
            render.overlays = traced.overlays;
        }
        Err(error) => render.failures = render_failed::findings(error.0),
    }

    if let Ok(mut warnings) = warnings.lock() {
        render.warnings.append(&mut warnings);
    }
    render
}
