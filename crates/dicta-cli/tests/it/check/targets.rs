//! Checking the targets of `dicta.toml`.

use super::places;
use crate::project::{Project, Run};

const TARGETS: &str = "
[target.a]
file = ['config']
data-value = ['kind=A']
output-files = 'out'

[target.b]
file = ['config']
data-value = ['kind=B']
";

fn project(template: &str) -> Project {
    Project::new(&[
        ("dicta.toml", TARGETS),
        ("config/values.yml", "#@data/values\n---\nkind: ''"),
        (
            "config/app.yml",
            &format!("#@ load('@ytt:data', 'data')\nkind: #@ data.values.kind\n{template}"),
        ),
    ])
}

#[test]
fn a_shared_fault_is_reported_once_and_nothing_is_written() {
    let project = project("on: 1");
    assert_eq!(places(&project, &[]), ["config/app.yml:3 yaml-boolean"]);
    assert!(!project.path("out").exists());

    let mut from_inside = project.command(&["check"]);
    let report = Run::of(from_inside.current_dir(project.path("config"))).stderr;
    assert!(report.contains("../config/app.yml:3:1"), "{report}");
}

#[test]
fn a_failure_names_its_target_and_the_others_go_on() {
    let report = project("n1: #@ {'B': 1}[data.values.kind]\nn2: #@ [][0]")
        .run(&["check"])
        .fault();
    for part in [
        "in the target `a`",
        "in the target `b`",
        "2 errors, 0 warnings",
    ] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn an_overlay_is_dead_only_if_no_target_has_a_match() {
    let overlay = |kind| {
        format!(
            "#@overlay/match by=lambda i, left, right: left['kind'] == '{kind}', when=1\n--- {{}}\n"
        )
    };
    let project = project(&(overlay("B") + &overlay("C")));
    assert_eq!(places(&project, &[]), ["config/app.yml:5 dead-overlay"]);
    assert_eq!(places(&project, &["--target", "a"]), [""; 0]);
}

#[test]
fn warnings_fail_only_if_denied_and_not_allowed() {
    let project = project("on: 1");
    assert_eq!(project.run(&["check"]).status, Some(0));
    assert_eq!(project.run(&["check", "--deny-warnings"]).status, Some(1));

    project.write(
        "dicta.toml",
        format!("{TARGETS}allow = ['yaml-boolean']\ndeny-warnings = true"),
    );
    assert_eq!(project.run(&["check"]).status, Some(0));
    assert_eq!(places(&project, &["--target", "b"]), [""; 0]);
    assert_eq!(places(&project, &["--target", "a"]).len(), 1);
}

#[test]
fn an_unknown_code_is_refused_with_its_line() {
    let project = project("");
    project.write("dicta.toml", format!("{TARGETS}allow = ['yaml-bolean']"));
    let report = project.run(&["check"]).fault();
    assert!(
        report.contains("dicta.toml:10") && report.contains("`yaml-boolean`"),
        "{report}"
    );
}

#[test]
fn every_target_gets_standard_input() {
    let project = project("more: #@ data.values['mo' + 're']");
    let run = project.run_with_stdin(&["check", "--data-values-file", "-"], "more: 1");
    assert_eq!(run.status, Some(0), "{run:?}");
}

#[test]
fn checking_nothing_is_no_success() {
    assert!(
        Project::new(&[])
            .run(&["check"])
            .fault()
            .contains("nothing to check")
    );
    assert!(
        Project::new(&[])
            .run(&["check", "-f", "gone"])
            .fault()
            .contains("cannot read gone")
    );
}

#[test]
fn a_value_that_only_one_target_declares_is_no_error_in_another() {
    let project = Project::new(&[
        (
            "dicta.toml",
            "[target.dev]\nfile = ['base']\n\
             [target.prod]\nfile = ['base', 'prod']\ndata-value-yaml = ['prod=true']",
        ),
        ("base/schema.yml", "#@data/values-schema\n---\nprod: false"),
        (
            "base/app.yml",
            "#@ load('@ytt:data', 'data')\n#@ if/end data.values.prod:\ntls: #@ data.values.tls",
        ),
        (
            "prod/more.yml",
            "#@data/values-schema\n---\n#@overlay/match missing_ok=True\ntls: true",
        ),
    ]);
    project.run(&["check"]).output();

    let alone = project.run(&["check", "--target", "dev"]).fault();
    assert!(alone.contains("unknown-data-value"), "{alone}");
}
