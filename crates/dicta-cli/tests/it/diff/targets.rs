//! Targets as sides, and the lines behind their changes.

use super::{differences, fields, trouble};
use crate::project::Project;

const TARGETS: &str = r#"[target.small]
file = ["config"]

[target.large]
file = ["config", "trim.yml"]
data-values-file = ["large.yml"]
"#;

const APP: &str = r#"#@ load("@ytt:data", "data")
---
kind: App
size: #@ data.values.size
image: #@ data.values.image + ":" + data.values.tag
debug: true
env:
- name: TRACE
---
kind: Probe
"#;

const TRIM: &str = r#"#@ load("@ytt:overlay", "overlay")
#@overlay/match by=overlay.subset({"kind": "App"})
---
#@overlay/remove
debug:
env:
#@overlay/match by="name"
#@overlay/remove
- name: TRACE
#@overlay/match by=overlay.subset({"kind": "Probe"})
#@overlay/remove
---
"#;

fn project() -> Project {
    Project::new(&[
        ("dicta.toml", TARGETS),
        ("config/app.yml", APP),
        (
            "config/values.yml",
            "#@data/values\n---\nsize: 1\nimage: web\ntag: a\n",
        ),
        ("large.yml", "size: 4\ntag: b\n"),
        ("trim.yml", TRIM),
    ])
}

#[test]
fn each_change_names_the_line_behind_it() {
    let report = differences(project().run(&["diff", "small", "large"]));
    let expected = [
        "size  (config/app.yml:4, from large.yml:1)",
        "image  (config/app.yml:5, from large.yml:2)",
        "env[name=TRACE]  (removed by trim.yml:9)",
        "debug  (removed by trim.yml:5)",
        "the document  (removed by trim.yml:12)",
    ];
    assert_eq!(fields(&report), expected, "{report}");
}

#[test]
fn a_target_equals_its_own_output() {
    let project = project();
    project.write(
        "out.yml",
        project.run(&["render", "--target", "large"]).output(),
    );
    assert_eq!(project.run(&["diff", "out.yml", "large"]).output(), "");
}

#[test]
fn trouble_has_a_status_of_its_own() {
    let project = project();
    assert!(trouble(project.run(&["diff", "small", "lage"])).contains("did you mean `large`?"));

    project.write("trim.yml", "a: #@ missing");
    assert!(trouble(project.run(&["diff", "small", "large"])).contains("trim.yml:1"));
}
