//! How flags are spelled, repeated and combined, and the names that the program answers to.

use crate::project::{Project, Run};

fn project() -> Project {
    Project::new(&[("t.yml", "b: yes\na: #@ 1 + 1\n")])
}

#[test]
fn flags_are_spelled_as_in_go() {
    let project = project();
    for arguments in [
        &["render", "-f", "t.yml"][..],
        &["-ft.yml"],
        &["-f=t.yml", "--strict", "--strict=false"],
        &["template", "--file=t.yml", "-s=0", "--debug=false"],
        &["-f", "t.yml", "-o", "yaml,json", "-o", "pos"],
        &["-f", "t.yml", "--output-files", "out", "--output-files="],
    ] {
        assert_eq!(
            project.run(arguments).output(),
            "b: true\na: 2\n",
            "{arguments:?}"
        );
    }
    for arguments in [&["-sf", "t.yml"][..], &["-f", "t.yml", "--strict=T"]] {
        assert!(
            project.run(arguments).fault().contains("t.yml:1:4"),
            "{arguments:?}"
        );
    }
    assert_eq!(
        project.run(&["-f", "t.yml", "-ojson", "-oyaml"]).output(),
        r#"{"a":2,"b":true}"#
    );
}

#[test]
fn a_value_can_start_with_a_dash() {
    let project = Project::new(&[("-x.yml", "a: 1")]);
    assert_eq!(project.run(&["-f", "-x.yml"]).output(), "a: 1\n");
}

#[test]
fn wrong_usage_exits_with_1_and_says_why() {
    let project = project();
    for (arguments, words) in [
        (&["render", "--fiel", "t.yml"][..], "--file"),
        (&["render", "t.yml"], "unexpected argument"),
        (&["-o", "xml"], "openapi-v3"),
        (&["-o", "json-schema"], "--data-values-schema-inspect"),
        (&["--data-values-schema-inspect"], "-o openapi-v3"),
        (&["-v", "name"], "has no `=`"),
        (&["--files-inspect", "--explain", "a"], "--explain"),
    ] {
        assert!(
            project.run(arguments).fault().contains(words),
            "{arguments:?}"
        );
    }
}

#[test]
fn later_kinds_of_data_value_win_wherever_they_stand() {
    let project = Project::new(&[
        (
            "v.yml",
            "{a: file, b: file, c: file, d: file, e: file, f: file}",
        ),
        ("text", "contents"),
    ]);
    let mut command = project.command(&[
        "--data-values-inspect",
        "--data-value-file=f=text",
        "--data-value-yaml=e=1",
    ]);
    command.args([
        "--data-value-yaml=f=1",
        "-vd=x=y",
        "-ve=flag",
        "--data-values-env-yaml=Y",
        "--data-values-env=S",
    ]);
    command.args(["--data-values-file", "v.yml"]).envs([
        ("S_b", "1"),
        ("S_c", "1"),
        ("Y_c", "2"),
        ("Y_d", "2"),
    ]);
    assert_eq!(
        Run::of(&mut command).output(),
        "a: file\nb: \"1\"\nc: 2\nd: x=y\ne: 1\nf: contents\n"
    );
}

#[test]
fn bulk_files_go_in_and_out_as_json() {
    let project = project();
    let files = r#"{"files":[{"name":"a.yml","data":"a: #@ '<' * 2"}]}"#;
    assert_eq!(
        project.run(&["--bulk-in", files, "-f", "t.yml"]).output(),
        "a: <<\n"
    );
    let out = project.run(&["--bulk-in", files, "--bulk-out"]).output();
    assert_eq!(
        out,
        r#"{"files":[{"name":"a.yml","data":"a: \u003c\u003c\n"}]}"#
    );
    let failed = project
        .run(&[
            "--bulk-in",
            r#"{"Files":[{"name":"a.yml","data":"["}]}"#,
            "--bulk-out",
        ])
        .output();
    assert!(
        failed.starts_with(r#"{"errors":"error: this `[` is never closed"#),
        "{failed}"
    );
    assert!(
        project
            .run(&["--bulk-in", r#"{"files":1}"#])
            .fault()
            .contains("must be a list")
    );
}

#[cfg(unix)]
#[test]
fn under_the_name_ytt_it_takes_ytts_command_line() {
    let project = project();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_dicta"), project.path("ytt")).unwrap();
    let ytt = |arguments: &[&str]| {
        Run::of(
            assert_cmd::Command::new(project.path("ytt"))
                .args(arguments)
                .current_dir(project.path("")),
        )
    };
    assert_eq!(ytt(&[]).output(), "");
    assert_eq!(ytt(&["version"]).output(), "ytt version 0.49.0\n");
    assert_eq!(ytt(&["--version"]).output(), "ytt version 0.49.0\n");
    assert_eq!(ytt(&["-f", "t.yml"]).output(), "b: true\na: 2\n");
    assert_eq!(
        ytt(&["tpl", "-f", "t.yml", "--strict=false"]).output(),
        "b: true\na: 2\n"
    );
    assert_eq!(
        ytt(&["fmt", "-f", "t.yml"]).output(),
        "b: true\na: #@ 1 + 1\n"
    );
    assert!(
        ytt(&["completion", "bash"])
            .output()
            .contains("--data-values-file")
    );
    assert!(ytt(&["--help"]).output().contains("Usage: ytt"));
    assert!(ytt(&["star"]).fault().contains("'star'"));
}

#[test]
fn the_flag_reference_names_every_flag() {
    let reference = include_str!("../../../../../docs/ytt-flags.md");
    for command in ["render", "fmt"] {
        let help = project().run(&[command, "--help"]).output();
        let words = help.split([' ', '\n', ',', ';']);
        for flag in words.filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(reference.contains(flag), "{flag}");
        }
    }
}
