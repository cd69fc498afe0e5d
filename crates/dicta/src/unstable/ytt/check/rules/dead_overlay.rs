//! `dead-overlay`: an overlay document that matches nothing in any target.

use std::collections::HashSet;

use dicta_core::Severity;
use dicta_ytt::analysis::{Finding, Rule};
use dicta_ytt::trace::OverlayUse;

use crate::unstable::ytt::check::Coverage;
use crate::unstable::ytt::check::work::Outcome;

pub(crate) static DEAD_OVERLAY: Rule = Rule {
    code: "dead-overlay",
    severity: Severity::Warning,
    summary: "an overlay that matches no document in any target",
    reason: "An overlay that may match nothing stops working in silence when its target is renamed.",
    example: &[(
        "app.yml",
        r#"#@ load("@ytt:overlay", "overlay")
kind: Deployment
#@overlay/match by=overlay.subset({"kind": "Deploymnet"}), expects="0+"
---
paused: true
"#,
    )],
};

/// For each target, those of its overlays that no target has a use for.
pub(in crate::unstable::ytt::check) fn findings_by_target(
    outcomes: &[Outcome],
    coverage: Coverage,
) -> Vec<Vec<Finding>> {
    // A target that was not rendered to its end might have had a match.
    let has_failed = |outcome: &Outcome| !outcome.render.failures.is_empty();
    if coverage == Coverage::SomeTargets || outcomes.iter().any(has_failed) {
        return vec![Vec::new(); outcomes.len()];
    }

    let all = outcomes.iter().flat_map(|outcome| &outcome.render.overlays);
    let alive: HashSet<_> = all.filter(|it| !it.is_idle).map(identity).collect();

    let dead_in = |outcome: &Outcome| {
        let overlays = outcome.render.overlays.iter();
        let dead = overlays.filter(|overlay| !alive.contains(&identity(overlay)));
        dead.map(finding).collect()
    };
    outcomes.iter().map(dead_in).collect()
}

/// Each target reads its own copy of a file, so places are compared by name.
fn identity(overlay: &OverlayUse) -> (&str, u32) {
    (overlay.place.source.shown_name(), overlay.place.span.start)
}

fn finding(overlay: &OverlayUse) -> Finding {
    let message = "this overlay matches no document in any target";
    Finding::at(&DEAD_OVERLAY, overlay.place.clone(), message)
        .help("mend its `by=`, or remove the overlay")
}
