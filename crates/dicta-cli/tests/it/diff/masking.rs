//! What a report hides.

use super::{diff_files, differences, trouble};
use crate::project::{Project, Run};

const SECRETS: [&str; 7] = [
    "{kind: Secret, data: {password: VALUE}}",
    "{kind: Secret, stringData: {file: \"a\\nVALUE\\n\"}}",
    "{kind: Secret, stringdata: [{name: VALUE}]}",
    "{kind: Secret, metadata: {name: db, annotations: {last-applied: VALUE}}}",
    "{kind: List, items: [{kind: Secret, data: {password: VALUE}}]}",
    "{kind: SecretList, items: [{data: {password: VALUE}}]}",
    "{kind: Template, objects: [{kind: Secret, data: {password: VALUE}}]}",
];

#[test]
fn a_secrets_values_show_only_when_asked() {
    for secret in SECRETS {
        let [old, new] = ["tiger-1", "tiger-2"].map(|value| secret.replace("VALUE", value));
        for (old, new) in [(&*old, &*new), ("", &new), (&old, "")] {
            for format in ["text", "markdown"] {
                let masked = differences(diff_files(old, new, &["--format", format]));
                assert!(
                    masked.contains("<hidden>") && !masked.contains("tiger"),
                    "{masked}"
                );
            }
            assert!(differences(diff_files(old, new, &["--show-values"])).contains("tiger"));
        }
    }
}

#[test]
fn a_secrets_keys_and_references_to_it_show() {
    let new = "--- {kind: Secret, data: {password: x}}\n--- {ref: {kind: Secret, name: db}}";
    let report = differences(diff_files("", new, &[]));
    assert!(report.contains("password: <hidden>") && report.contains("name: db"));
}

#[test]
fn a_broken_file_is_located_but_not_quoted() {
    let message = trouble(diff_files("", "kind: Secret\ndata:\n  a: tiger: x\n", &[]));
    assert!(
        message.contains("new.yml:3:") && !message.contains("tiger"),
        "{message}"
    );
}

#[test]
fn values_from_the_environment_are_masked_however_they_travel() {
    let template = r#"#@ load("@ytt:data", "data")
#@ load("@ytt:base64", "base64")
#@ token = data.values.token
---
copy: #@ data.values.token
url: #@ "db://me:" + token
upper: #@ token.upper()
part: #@ token[:5]
encoded: #@ base64.encode("a:" + token)
keys: #@ {token: 1}
pin: #@ data.values.more.pin + 1
sum: #@ 40 + 2
#@ if/end token.startswith("t"):
chosen: literal
"#;
    let targets = r#"[target.ci]
file = ["app.yml"]
data-values-env = ["APP"]
data-values-env-yaml = ["YAML"]
show-values = true
"#;
    let project = Project::new(&[
        ("app.yml", template),
        ("dicta.toml", targets),
        ("empty.yml", ""),
        ("last.yml", "copy: tiger-0"),
    ]);
    let report = |arguments: &[&str]| {
        let mut command = project.command(arguments);
        command
            .env("APP_token", "tiger-9")
            .env("YAML_more", "{pin: 7710}");
        differences(Run::of(&mut command))
    };

    let secrets = ["tiger", "TIGER", "YTp0aWdlci05", "7711"];
    let shown = report(&["diff", "empty.yml", "ci", "--show-values"]);
    assert!(
        secrets.iter().all(|secret| shown.contains(secret)),
        "{shown}"
    );
    for [old, new] in [["empty.yml", "ci"], ["last.yml", "ci"], ["ci", "last.yml"]] {
        let masked = report(&["diff", old, new]);
        assert!(
            !secrets.iter().any(|secret| masked.contains(secret)),
            "{masked}"
        );
        assert!(
            masked.contains("42\n") && masked.contains("literal\n"),
            "{masked}"
        );
    }
}
