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
            .contains("JSON cannot hold a key that is not a string (at a.b[1])")
    );
}

#[test]
fn a_fault_shows_the_line_and_the_stack_after_what_was_printed() {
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
