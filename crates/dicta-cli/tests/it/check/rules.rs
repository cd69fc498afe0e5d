//! The rules about YAML and about renders.

use dicta::unstable::ytt::check::all_rules;

use super::{findings, places};
use crate::project::Project;

const LOAD_OVERLAY: &str = "#@ load('@ytt:overlay', 'overlay')\n";

fn in_one_file(text: &str) -> Vec<String> {
    places(&Project::new(&[("a.yml", text)]), &["-f", "a.yml"])
}

#[test]
fn each_rule_finds_its_example_and_is_in_the_manual() {
    let manual = std::fs::read_to_string(crate::project::example("../docs/check.md")).unwrap();
    for rule in all_rules() {
        assert!(
            manual.contains(&format!("`{}`", rule.code)),
            "{}",
            rule.code
        );
        if rule.code == "invalid-output" && !cfg!(feature = "schemas") {
            continue;
        }

        let found = findings(&Project::new(rule.example), &["-f", "."]);
        assert!(
            found.iter().any(|it| it["code"] == rule.code),
            "{}: {found:?}",
            rule.code
        );
    }
}

#[test]
fn every_yaml_error_of_a_file_is_found_once() {
    assert_eq!(
        in_one_file("a: @\nb: 1\nc: `\n---\nd: [\n"),
        ["a.yml:1 syntax", "a.yml:3 syntax", "a.yml:5 syntax"]
    );
}

#[test]
fn a_repeated_key_is_an_error_only_where_a_render_stops_at_it() {
    for (text, severity) in [
        ("a: 1\nb: 2\nb: 3", "warning"),
        ("a: #@ 1\nb: 2\nb: 3", "error"),
    ] {
        let found = findings(&Project::new(&[("a.yml", text)]), &["-f", "a.yml"]);
        assert_eq!(found.len(), 1, "{found:?}");
        assert_eq!(found[0]["code"], "duplicate-key");
        assert_eq!(found[0]["severity"], severity);
    }
}

#[test]
fn keys_that_never_meet_or_are_meant_to_are_no_duplicates() {
    for text in [
        "#@ if True:\na: 1\n#@ else:\na: 2\n#@ end",
        "#@ if/end True:\na: 1\n#@ if/end False:\na: 2",
        "#@ if/end False:\na: 1\na: 2",
        "m:\n- #@ 1\n-\n  #@ if/end False:\n  a: 1\n  a: 2",
        "#@ def f():\na: 1\n#@ end\na: #@ f()",
        "a: 1\n#@yaml/map-key-override\na: 2",
        "#@ load('@ytt:template', 'template')\n_: #@ template.replace({})\n_: #@ template.replace({})",
        "1: a\n'1': b",
        "x: &x {a: 1}\nz:\n  <<: *x\n  a: 2",
    ] {
        assert_eq!(in_one_file(text), [""; 0], "{text}");
    }
}

#[test]
fn only_disguised_booleans_are_reported() {
    assert_eq!(
        in_one_file("on: push\nb: [NO, 'no', true, False, !!bool yes]\nc: &c off\nd: *c"),
        [
            "a.yml:1 yaml-boolean",
            "a.yml:2 yaml-boolean",
            "a.yml:3 yaml-boolean"
        ]
    );
}

#[test]
fn an_overlay_that_is_of_use_without_a_match_is_not_dead() {
    let with = |rest: &str| {
        let matcher = "#@overlay/match by=overlay.subset({'a': 2})";
        in_one_file(&format!("{LOAD_OVERLAY}a: 1\n{matcher}, {rest}\n---\na: 3"))
    };
    assert_eq!(with("when=1"), ["a.yml:3 dead-overlay"]);
    assert_eq!(with("missing_ok=True"), ["a.yml:3 dead-overlay"]);
    assert_eq!(with("expects=0"), [""; 0]);
    assert_eq!(
        with("missing_ok=True\n#@overlay/replace or_add=True"),
        [""; 0]
    );
}

#[test]
fn a_comment_allows_its_codes_on_the_next_line_alone() {
    let text = "a: 1\n#! dicta: allow duplicate-key, yaml-boolean\na: on\nb: on\n#! dicta: allow syntax\nc: on";
    assert_eq!(
        in_one_file(text),
        ["a.yml:4 yaml-boolean", "a.yml:6 yaml-boolean"]
    );
}

#[test]
fn allowing_a_cause_does_not_hide_that_the_render_fails() {
    let text = "a: #@ 1\n#! dicta: allow duplicate-key\na: 2";
    assert_eq!(in_one_file(text), ["a.yml:3 render-failed"]);
}

#[test]
fn no_syntax_error_shows_a_data_value() {
    let broken = "a: *wren1\nb: !!int wren2\nc: \"wren3";
    let project = Project::new(&[
        ("v.yml", &format!("#@data/values\n---\n{broken}")),
        ("env.yml", broken),
    ]);
    let report = project
        .run(&["check", "-f", "v.yml", "--data-values-file", "env.yml"])
        .fault();
    assert!(
        report.contains("6 errors") && !report.contains("wren"),
        "{report}"
    );
}

#[test]
fn a_values_file_is_named_by_its_whole_path() {
    let project = Project::new(&[("a.yml", "a: 1"), ("envs/v.yml", "b: no\nc: @")]);
    assert_eq!(
        places(
            &project,
            &["-f", "a.yml", "--data-values-file", "envs/v.yml"]
        ),
        ["envs/v.yml:1 yaml-boolean", "envs/v.yml:2 syntax"]
    );
}

#[test]
fn a_limit_is_a_finding() {
    let project = Project::new(&[("a.yml", "#@ while True:\n#@   pass\n#@ end\non: 1")]);
    let found = places(&project, &["-f", "a.yml", "--step-limit", "100000"]);
    assert!(found[0].ends_with("render-failed"), "{found:?}");
    assert_eq!(found[1..], ["a.yml:4 yaml-boolean"]);
}

#[test]
fn no_excerpt_shows_a_data_value() {
    let project = Project::new(&[
        (
            "c/v.yml",
            "#@data/values\n---\ndb: {pw: wren-1, tls: on}\n#! dicta: allow yaml-boolean\nb: on\n",
        ),
        ("env.yml", "pw: wren-2\npw: wren-3\n"),
    ]);
    let args = [
        "check",
        "-f",
        "c",
        "--data-values-file",
        "env.yml",
        "--allow",
        "unused-data-value",
    ];

    let hidden = project.run(&args).stderr;
    assert!(hidden.ends_with("0 errors, 2 warnings\n"), "{hidden}");
    assert!(!hidden.contains("wren"), "{hidden}");

    let shown = project
        .run(&[&args[..], &["--show-values"]].concat())
        .stderr;
    assert!(
        shown.contains("wren-1") && shown.contains("wren-3"),
        "{shown}"
    );
}
