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

#[test]
fn each_switch_reaches_the_render() {
    let invalid = "#@data/values\n---\n#@assert/validate min=2\na: 1";
    let rows = [
        ("--ignore-unknown-comments", "# why\na: #@ 1", "a: 1\n"),
        ("--implicit-map-key-overrides", "a: 1\na: #@ 2", "a: 2\n"),
        ("--dangerous-data-values-disable-validation", invalid, ""),
        ("--keep-comments", "a: !T 0x1 # why", "a: \"0x1\" # why\n"),
        ("--keep-tags", "a: !T [0x1] # why", "a: !T\n- 1\n"),
        ("--keep-scalars", "a: 0x1 # why", "a: 0x1\n"),
    ];
    let found = rows.map(|(flag, text, _)| {
        let run = Project::new(&[("t.yml", text)]).run(&["-f", "t.yml", flag]);
        (flag, run.status, run.stdout)
    });
    assert_eq!(
        found,
        rows.map(|(flag, _, output)| (flag, Some(0), output.to_owned()))
    );
}

#[test]
fn values_from_flags_are_named_as_ytt_names_them() {
    let project = Project::new(&[("text", "x")]);
    let run = |last: &str| {
        let mut command = project.command(&["--data-values-inspect", last]);
        command.args(["--data-values-env=S", "--data-values-env-yaml=Y", "-va=3"]);
        command.args(["--data-value-yaml=a=4", "--data-value-file=a=text"]);
        Run::of(command.envs([("S_a", "1"), ("Y_a", "2")])).output()
    };
    assert_eq!(
        run("--explain=a"),
        r#"a = x
  1. set to "1" by --data-values-env
     (data-values-env arg):1 | S_a=1
  2. changed from "1" to 2 by --data-values-env-yaml
     (data-values-env-yaml arg):1 | Y_a=2
  3. changed from 2 to "3" by --data-value
     (data-value arg):1 | a=3
  4. changed from "3" to 4 by --data-value-yaml
     (data-value-yaml arg):1 | a=4
  5. changed from 4 to x by --data-value-file
     (data-value-file arg):1 | a=text
"#
    );
    assert_eq!(
        run("--explain=data.values.a"),
        format!("data.values.{}", run("--explain=a"))
    );
    assert!(run("-opos").contains(" arg):1 | [doc]\n"));
}

#[test]
fn a_directory_of_values_can_be_for_a_library() {
    let root = "#@ load('@ytt:library', 'library')\n--- #@ library.get('db').data_values()";
    let project = Project::new(&[
        ("c/t.yml", root),
        (
            "c/_ytt_lib/db/v.yml",
            "#@data/values\n---\n{a: 0, b: 0, c: 0}",
        ),
        ("v/a.json", "a: 1"),
        ("v/sub/b.yml", "b: 2"),
        ("v/sub/c.json", "c: 3"),
    ]);
    let run = project.run(&["-f", "c", "--data-values-file", "@db:v"]);
    assert_eq!(run.output(), "a: 1\nb: 2\nc: 0\n");
}

#[test]
fn listing_files_ignores_the_flags_for_values() {
    let arguments = [
        "-f",
        "t.yml",
        "--files-inspect",
        "--data-values-file",
        "missing.yml",
    ];
    assert_eq!(project().run(&arguments).output(), "- t.yml\n");
}

#[test]
fn prints_warnings_and_debug_lines_go_to_standard_error() {
    let project = Project::new(&[("c/t.yml", "#@ print('hi')\na: 1"), ("c/n.txt", "")]);
    let quiet = project.run(&["-f", "c"]);
    assert!(
        quiet.stderr.starts_with("hi\nwarning: text templates"),
        "{}",
        quiet.stderr
    );
    assert!(
        quiet.stderr.ends_with("(--output-files DIRECTORY)\n"),
        "{}",
        quiet.stderr
    );
    assert_eq!(quiet.output(), "a: 1\n");

    let debug = project.run(&["-f", "c", "--debug"]).stderr;
    assert!(
        debug.contains("running c/t.yml\n") && debug.contains("\ntotal: "),
        "{debug}"
    );
}

#[test]
fn bulk_mode_takes_empty_and_refuses_malformed_input() {
    let project = project();
    for empty in ["null", "{}", r#"{"files":[{"name":"a.yml"}]}"#] {
        assert_eq!(
            project.run(&["--bulk-in", empty, "--bulk-out"]).output(),
            "{}"
        );
    }
    assert_eq!(
        project.run(&["--bulk-in=", "-f", "t.yml"]).output(),
        "b: true\na: 2\n"
    );

    for (arguments, words) in [
        (["--bulk-in", "[]"], "expected an object"),
        (
            ["--bulk-in", r#"{"files":[{"name":1}]}"#],
            "`name` must be text",
        ),
        (["--bulk-out", "--watch"], "cannot be used with"),
        (["--bulk-out", "--explain=a"], "cannot be used with"),
        (["-ohtml", "--explain=a"], "only writes a whole render"),
        (
            ["-ohtml", "--output-files=out"],
            "only writes a whole render",
        ),
    ] {
        assert!(
            project.run(&arguments).fault().contains(words),
            "{arguments:?}"
        );
    }
}

#[test]
fn the_version_names_both_programs() {
    let expected = format!(
        "dicta {}, matching ytt version 0.49.0\n",
        env!("CARGO_PKG_VERSION")
    );
    assert_eq!(project().run(&["version"]).output(), expected);
}
