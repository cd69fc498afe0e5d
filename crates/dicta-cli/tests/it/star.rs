//! `dicta star`.

use crate::project::{Project, example};

fn star(args: &[&str]) -> crate::project::Run {
    Project::new(&[]).run(&[&["star"], args].concat())
}

#[test]
fn the_example_exports_its_data() {
    let output = star(&[
        example("starlark/services.star").to_str().unwrap(),
        "-o",
        "yaml",
    ])
    .output();
    let production = "    api:\n      host: api.production.example.com\n      replicas: 11\n      memory: 640Mi\n";
    assert!(
        output.starts_with("environments:\n  staging:\n"),
        "{output}"
    );
    assert!(
        output.ends_with(&format!("{production}largest: 11\n")),
        "{output}"
    );
}

#[test]
fn a_program_comes_from_a_file_a_flag_or_standard_input() {
    let project = Project::new(&[
        (
            "app/main.star",
            "load('../lib.star', 'name')\nprint('hello', name)",
        ),
        ("lib.star", "name = 'file'"),
    ]);
    assert_eq!(
        project.run(&["star", "app/main.star"]).output(),
        "hello file\n"
    );
    assert_eq!(
        project
            .run(&["star", "-c", "load('lib.star', 'name'); print(name)"])
            .output(),
        "file\n"
    );
    assert_eq!(
        project
            .run_with_stdin(&["star", "-"], "print(6 * 7)")
            .output(),
        "42\n"
    );
}

#[test]
fn a_file_saved_on_windows_runs() {
    let project = Project::new(&[]);
    project.write(
        "main.star",
        "\u{feff}def f():\r\n\treturn '''é\r\n'''\r\nprint(repr(f()))\r\n",
    );
    assert_eq!(project.run(&["star", "main.star"]).output(), "\"é\\n\"\n");
}

#[test]
fn dialect_flags_take_one_dash_or_two() {
    let program = "n = 3\nwhile n > 1: n -= 1\nprint(n / 3)";
    assert!(star(&["-c", program]).fault().contains("--recursion"));
    assert_eq!(
        star(&["--recursion", "--globalreassign", "-c", program]).output(),
        "0.3333333333333333\n"
    );
    let classic = [
        "-recursion",
        "-globalreassign",
        "-classic",
        "-float",
        "-set",
        "-c",
        program,
    ];
    assert_eq!(star(&classic).output(), "0.333333\n");
}

#[test]
fn with_an_output_format_only_data_goes_to_standard_output() {
    let run = star(&[
        "-o",
        "json",
        "-c",
        "print('note'); b = [1 << 70, 'yes']; a = {}; _c = 1",
    ]);
    assert_eq!(run.stderr, "note\n");
    assert_eq!(
        run.output(),
        "{\n  \"b\": [\n    1180591620717411303424,\n    \"yes\"\n  ],\n  \"a\": {}\n}\n"
    );
    assert_eq!(
        star(&["-o", "yaml", "-c", "a = {1: 'yes'}"]).output(),
        "a:\n  1: \"yes\"\n"
    );
}

#[test]
fn what_a_format_cannot_hold_is_an_error_with_its_path() {
    let run = star(&["-o", "json", "-c", "ok = 1; a = {'b': [0, {1: 2}]}"]);
    assert_eq!(run.stdout, "");
    assert!(
        run.fault()
            .contains("JSON cannot hold a key that is not text, at $.a.b[1][1]")
    );
}

#[test]
fn an_error_shows_the_line_and_the_stack_after_what_was_printed() {
    let program =
        "def port(service):\n    return service['prot']\nprint('start')\nport({'port': 80})\n";
    let run = Project::new(&[("main.star", program)]).run(&["star", "main.star"]);
    assert_eq!(run.stdout, "start\n");
    let report = run.fault();
    for part in [
        "main.star:2:19",
        "return service['prot']",
        "did you mean `port`?",
        "main.star:4:1",
    ] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn a_limit_names_its_flag() {
    let program = "[str(n) for n in range(1 << 40)]";
    for [flag, value] in [
        ["--step-limit", "1000"],
        ["--memory-limit", "1M"],
        ["--time-limit", "10ms"],
    ] {
        assert!(star(&[flag, value, "-c", program]).fault().contains(flag));
    }
}

#[test]
fn exporting_changes_no_data() {
    let program = "ratio = 2.0; tag = '<a>'; m = {'<<': {'x': 1}}";
    let project = Project::new(&[("data.star", program)]);
    for format in ["json", "yaml"] {
        let exported = project.run(&["star", "data.star", "-o", format]).output();
        let converted = project
            .run(&["convert", "data.star", "--to", format])
            .output();
        assert_eq!(exported, converted);
        assert!(
            exported.contains("2.0") && exported.contains("<a>") && exported.contains("\"<<\":")
        );
    }
}

#[test]
fn bytes_are_text_in_json_only_if_they_are_utf8() {
    let output = star(&["-o", "json", "-c", "a = [b'x']"]).output();
    assert_eq!(output, "{\n  \"a\": [\n    \"x\"\n  ]\n}\n");

    let report = star(&["-o", "json", "-c", r"a = [b'\xff']"]).fault();
    assert!(
        report.contains("JSON cannot hold bytes, at $.a[0]"),
        "{report}"
    );
    assert!(report.contains("help: `-o yaml` can"), "{report}");
}

#[test]
fn limits_cover_compiling() {
    let program = format!("def never_called(): return [{}]", "1,".repeat(50_000));
    let project = Project::new(&[("big.star", &program)]);
    let report = project
        .run(&["star", "big.star", "--memory-limit", "1M"])
        .fault();
    assert!(report.contains("big.star:1:") && report.contains("--memory-limit"));
}

#[test]
fn a_closed_pipe_stops_the_program_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);

    let program = "[print(n) for n in range(100000)]; fail('it went on')";
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dicta"));
    let output = command
        .args(["star", "-c", program])
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
}
