//! `dicta convert` as a command. The formats themselves are tested in the library.

use crate::project::Project;

#[test]
fn the_extension_tells_the_format_unless_a_flag_does() {
    let project = Project::new(&[
        ("app.YML", "port: 80\nname: '#@ x'\n"),
        ("app.conf", "port = 80\n"),
    ]);
    assert_eq!(
        project
            .run(&["convert", "app.YML", "--to", "toml"])
            .output(),
        "port = 80\nname = \"#@ x\"\n"
    );
    assert_eq!(
        project
            .run(&["convert", "app.conf", "--from", "toml", "--to", "yaml"])
            .output(),
        "port: 80\n"
    );
    let unknown = project.run(&["convert", "app.conf", "--to", "yaml"]);
    assert_eq!(unknown.status, Some(2));
    assert!(unknown.stderr.contains("--from"), "{}", unknown.stderr);
}

#[test]
fn standard_input_may_have_a_byte_order_mark_and_crlf() {
    let args = ["convert", "-", "--from", "json", "--to", "yaml"];
    assert_eq!(
        Project::new(&[])
            .run_with_stdin(&args, "\u{feff}[\r\n1]\r\n")
            .output(),
        "- 1\n"
    );
}

#[test]
fn a_refusal_writes_nothing() {
    let run = Project::new(&[("a.json", r#"{"a": 1, "b": [null]}"#)])
        .run(&["convert", "a.json", "--to", "toml"]);
    assert_eq!(run.stdout, "");
    assert_eq!(run.fault(), "error: TOML cannot hold null, at $.b[0]\n");
}

#[test]
fn limits_hold() {
    let project = Project::new(&[("a.json", &format!("[{}0]", "0,".repeat(1000)))]);
    assert!(
        project
            .run(&["convert", "a.json", "--to", "yaml", "--step-limit", "99"])
            .fault()
            .contains("--step-limit")
    );
}

#[test]
fn all_documents_is_for_json_and_yaml() {
    let project = Project::new(&[("a.jsonl", "1\n2\n"), ("a.toml", "")]);
    let run =
        |file, flags: &[&str]| project.run(&[&["convert", file, "--to", "yml"], flags].concat());

    assert_eq!(run("a.jsonl", &["--all-documents"]).output(), "- 1\n- 2\n");
    assert!(run("a.jsonl", &[]).fault().contains("--all-documents"));
    assert_eq!(run("a.toml", &["--all-documents"]).status, Some(2));
}

#[cfg(feature = "tcl")]
#[test]
fn a_shape_is_for_tcl() {
    let project = Project::new(&[("a.tcl", "1 2"), ("a.json", "[]")]);
    let run = |file, shape| project.run(&["convert", file, "--to", "yaml", "--shape", shape]);

    assert_eq!(run("a.tcl", "list int").output(), "- 1\n- 2\n");
    assert_eq!(run("a.json", "list int").status, Some(2));
    assert_eq!(run("a.tcl", "lost int").status, Some(2));
}
