//! The formats for programs, with a file name and a message that try to be more than text.

use serde_json::{Value, json};

use super::findings;
use crate::project::Project;

const NAME: &str = "a,b %.yml";

fn project() -> Project {
    Project::new(&[(NAME, r#"é: #@ fail("100%\n::error::[x](y) {0}")"#)])
}

fn report(format: &str) -> String {
    let run = project().run(&["check", "-f", NAME, "--format", format]);
    assert_eq!((run.status, &*run.stderr), (Some(1), ""));
    run.stdout
}

#[test]
fn json_counts_characters_from_one() {
    let project = Project::new(&[("a.yml", "é: yes")]);
    let expected = json!({
        "severity": "warning", "code": "yaml-boolean", "message": "this word comes out as a boolean",
        "file": "a.yml", "line": 1, "column": 4, "end_line": 1, "end_column": 7,
    });
    assert_eq!(findings(&project, &["-f", "a.yml"]), [expected]);
}

#[test]
fn a_message_cannot_start_a_github_command() {
    let report = report("github");
    assert_eq!(report.lines().count(), 1, "{report}");
    assert!(
        report.starts_with("::error title=render-failed,file=a%2Cb %25.yml,line=1,"),
        "{report}"
    );
    assert!(report.contains("100%25%0A::error::"), "{report}");
}

#[test]
fn sarif_has_no_link_or_placeholder() {
    let log: Value = serde_json::from_str(&report("sarif")).unwrap();
    let result = &log["runs"][0]["results"][0];
    let message = result["message"]["text"].as_str().unwrap();
    assert!(message.contains(r"\[x\](y) {{0}}"), "{message}");

    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "a%2Cb%20%25.yml");
    assert_eq!(place["region"]["startLine"], 1);

    let rules = log["runs"][0]["tool"]["driver"]["rules"]
        .as_array()
        .unwrap();
    assert!(rules.iter().any(|rule| rule["id"] == result["ruleId"]));
}
