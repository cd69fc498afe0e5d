//! `dicta test`.

mod checks;
mod coverage;
mod running;
mod secrets;
mod snapshots;

use crate::project::{Project, Run};

const TARGETS: &str = "\
[target.staging]
file = ['config']
data-values-env = ['SHOP']

[target.production]
file = ['config']
data-value-yaml = ['replicas=4']
output-files = 'out'
";

const SCHEMA: &str = "\
#@data/values-schema
---
name: shop
#@schema/validation min=1
replicas: 1
tls: false
password: wren-grey-1
";

const APP: &str = "\
#@ load('@ytt:data', 'data')
---
kind: Deployment
metadata:
  name: #@ data.values.name
  namespace: web
spec:
  replicas: #@ data.values.replicas
  #@ if/end data.values.tls:
  tls:
    #! Not a line that can run.
    port: 443
---
kind: Secret
metadata:
  name: db
stringData:
  password: #@ data.values.password
";

/// A project with this file of tests, which starts on its second line.
fn project(tests: &str) -> Project {
    let project = Project::new(&[
        ("dicta.toml", TARGETS),
        ("config/schema.yml", SCHEMA),
        ("config/app.yml", APP),
    ]);
    let header = "load('@dicta:test', 'expect', 'render')";
    project.write("tests/app_test.star", format!("{header}\n{tests}\n"));
    project
}

/// A project with one test, whose body starts on the third line.
fn one_test(body: &str) -> Project {
    project(&format!("def test_it():\n{body}\nend"))
}

/// The report of a run in which something must have failed.
#[track_caller]
fn failure(run: Run) -> String {
    assert_eq!(run.status, Some(1), "{}{}", run.stdout, run.stderr);
    run.stdout
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[track_caller]
fn assert_passes(project: &Project) {
    let run = project.run(&["test"]);
    assert_eq!(run.stdout, "1 passed, 0 failed\n", "{}", run.stderr);
    assert_eq!(run.status, Some(0));
}
