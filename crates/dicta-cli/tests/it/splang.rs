//! `dicta splang`: streams, encodings, faults and limits.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use crate::project::{Project, example};

const EVENTS: [&str; 4] = ["splang", "rule.yaml", "--events", "-"];
const LINES: [&str; 4] = ["splang", "rule.yaml", "--lines", "-"];

fn with_rule(rule: &str) -> Project {
    Project::new(&[("rule.yaml", rule)])
}

/// `dicta` on a pipe that stays open.
fn start(project: &Project, args: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dicta"));
    command
        .args(args)
        .current_dir(project.path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    command.stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn the_example_parses_enriches_and_filters() {
    const LOGIN: &str = concat!(
        r#"{"time":"2025-03-10T08:15:04.250000Z","host":"gw2","severity":"info","#,
        r#""source":"2001:db8::7","destination":"fd00::8","service":"ssh","bytes":4212}"#,
    );
    let project = Project::new(&[]);
    let path = |name| example("splang").join(name).display().to_string();

    let parse = [
        "splang",
        &path("firewall.yaml"),
        "--lines",
        &path("firewall.log"),
    ];
    let events = project.run(&parse).output();
    assert_eq!(events.lines().skip(2).collect::<Vec<_>>(), [LOGIN, "null"]);

    let filter = ["splang", &path("exposed.yaml"), "--events", "-", "--filter"];
    let kept = project.run_with_stdin(&filter, events.replace("null\n", ""));
    assert_eq!(kept.output(), format!("{LOGIN}\n"));
}

#[test]
fn each_document_has_a_value_and_a_type() {
    let project = with_rule("!DEBUG {what: [1]}\n---\n!NOW");
    let types = project.run(&["splang", "rule.yaml", "--type"]);
    assert_eq!(types.output(), "[si64]\ndatetime\n");

    let run = project.run(&["splang", "rule.yaml", "--now", "2024-03-01T12:00:00+01:00"]);
    assert_eq!(run.stderr, "debug: rule.yaml:1:1: [1]\n");
    assert_eq!(run.output(), "[1]\n\"2024-03-01T11:00:00.000000Z\"\n");
}

#[test]
fn mistakes_in_the_arguments_are_named() {
    let project = with_rule("!LOOKUP teams");
    let run = |args: &[&str]| project.run(&[&["splang", "rule.yaml"], args].concat());
    assert_eq!(run(&["--now", "today"]).status, Some(2));
    assert_eq!(run(&["--arg", "=1"]).status, Some(2));
    assert!(run(&[]).fault().contains("(--lookup NAME=FILE)"));

    let twice = run(&["--events", "-", "--lookup", "teams=-"]);
    assert!(twice.fault().contains("can be read only once"));

    project.write("teams.json", "[]");
    let list = run(&["--lookup", "teams=teams.json"]);
    assert!(
        list.fault()
            .contains("wanted an object for the lookup `teams`")
    );

    project.write("teams.json", "{}");
    let missing = run(&["--lookup", "teams=teams.json", "--events", "none.jsonl"]);
    assert!(missing.fault().contains("cannot read none.jsonl"));
}

#[test]
fn a_reader_that_has_seen_enough_ends_the_run() {
    let project = with_rule("!PARSE.DIGITS");
    let mut child = start(&project, &LINES);
    drop(child.stdout.take());
    let mut still_open = child.stdin.take().unwrap();
    writeln!(still_open, "1").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn output_and_faults_keep_the_order_of_the_input() {
    let numbers = || (1..=60_000).map(|line| if line % 20_000 == 0 { 0 } else { line });
    let events: String = numbers().map(|n| format!("{{\"n\":{n}}}\n")).collect();
    let args = [&EVENTS[..], &["--threads", "4"]].concat();
    let run = with_rule("!DIV [!MUL [!ARG n, !ARG n ], !ARG n ]").run_with_stdin(&args, events);
    assert!(run.stdout.lines().eq(numbers().map(|n| if n == 0 {
        "null".to_owned()
    } else {
        n.to_string()
    })));
    let faults = [20_000, 40_000, 60_000]
        .map(|line| format!("error: <stdin>:{line}: rule.yaml:1:1: division by zero\n"));
    assert_eq!(
        run.fault(),
        faults.concat() + "error: 3 of 60000 lines failed\n"
    );
}

#[test]
fn each_result_appears_while_the_pipe_is_open() {
    let project = with_rule("!PARSE.DIGITS");
    let mut child = start(&project, &LINES);
    let (mut stdin, mut results) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    for line in ["1", "22", "333"] {
        writeln!(stdin, "{line}").unwrap();
        assert_eq!(results.next().unwrap().unwrap(), line);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn encodings_and_line_ends_read_the_same() {
    let text = "{\"s\":\"ž😀\"}\n\n".repeat(30_000) + "{\"s\":\"end\"}";
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let inputs = [
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
    ];
    for input in inputs.into_iter().chain([text.into(), windows.into()]) {
        assert!(
            with_rule("!ARG s").run_with_stdin(&EVENTS, input).output()
                == "\"ž😀\"\n".repeat(30_000) + "\"end\"\n"
        );
    }
}

#[test]
fn bytes_that_are_not_utf8_do_not_stop_the_run() {
    let run = with_rule("!PARSE.CHARS").run_with_stdin(&LINES, b"ok\ncaf\xe9\n\xff\n");
    assert!(
        run.stderr.starts_with("warning: <stdin>:2:4: byte 0xE9")
            && run.stderr.lines().count() == 1
    );
    assert_eq!(run.output(), "\"ok\"\n\"caf\u{fffd}\"\n\"\u{fffd}\"\n");

    let run =
        with_rule("!ARG s").run_with_stdin(&EVENTS, b"{\"s\":\"\xe9\"}\n{\"s\":1}\n{\"s\" 2}\n");
    assert_eq!(run.stdout, "null\n1\nnull\n");
    let faults = run.fault();
    assert!(
        faults.contains("<stdin>:1:7: byte 0xE9") && faults.contains("<stdin>:3:6: invalid JSON"),
        "{faults}"
    );
}

#[test]
fn lines_that_end_in_carriage_returns_alone_get_a_warning() {
    let run = with_rule("!PARSE.DIGITS").run_with_stdin(&LINES, "1\r2\r");
    assert!(
        run.stderr
            .starts_with("warning: <stdin>:1: a carriage return alone")
    );
    assert_eq!(run.output(), "1\n");
}

#[test]
fn a_line_over_8_mib_is_refused_and_the_run_goes_on() {
    let line = |length: usize| "x".repeat(length) + "\r\n";
    let input = [
        line(8 << 20),
        line((8 << 20) + 1),
        line(1),
        line(9 << 20),
        line(2),
        line(1),
    ]
    .concat();
    let run = with_rule("!PARSE.CHARS {max: 2}").run_with_stdin(&LINES, input);
    assert_eq!(run.stdout, "\"xx\"\nnull\n\"x\"\nnull\n\"xx\"\n\"x\"\n");
    assert!(
        run.fault()
            .contains("<stdin>:4: the line is longer than 8 MiB")
    );
}

#[test]
fn a_limit_stops_the_whole_run_at_the_same_line_each_time() {
    let args = [&EVENTS[..], &["--step-limit", "50000"]].concat();
    let run = || with_rule("!TRY [!ARG n, 0]").run_with_stdin(&args, "{\"n\":1}\n".repeat(40_000));
    let (first, second) = (run(), run());
    assert_eq!(
        (&first.stdout, &first.stderr),
        (&second.stdout, &second.stderr)
    );
    let stopped = format!(
        "the run stopped at <stdin>:{}",
        first.stdout.lines().count() + 1
    );
    let fault = first.fault();
    assert!(
        fault.contains("more than 50000 steps (--step-limit)") && fault.contains(&stopped),
        "{fault}"
    );
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let project = with_rule("1");
    let mut child = start(
        &project,
        &[&EVENTS[..], &["--time-limit", "200ms"]].concat(),
    );
    let _open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--time-limit"));
}

#[test]
fn a_rule_must_suit_its_input() {
    assert!(
        with_rule("!PARSE.IP")
            .run(&["splang", "rule.yaml"])
            .fault()
            .contains("(--lines FILE)")
    );
    assert!(
        with_rule("!ARG a")
            .run(&LINES)
            .fault()
            .contains("has no parser")
    );
    assert!(
        with_rule("1\n---\n2")
            .run(&EVENTS)
            .fault()
            .contains("must be one YAML document")
    );
    assert_eq!(
        with_rule("1")
            .run(&["splang", "rule.yaml", "--filter"])
            .status,
        Some(2)
    );
}

#[test]
fn arguments_and_lookups_are_json() {
    let project = with_rule("!GET {what: !ARG user, from: !LOOKUP teams }");
    let run = |user| {
        project.run(&[
            "splang",
            "rule.yaml",
            "--lookup",
            "teams=teams.json",
            "--arg",
            user,
        ])
    };
    project.write("teams.json", "\u{feff}{\r\n\"ann\": \"ops\"\r\n}");
    assert_eq!(run("user=\"ann\"").output(), "\"ops\"\n");
    assert!(run("user=ann").fault().contains("text needs quotes"));
    project.write("teams.json", "{\n\"ann\": ops}");
    assert!(run("user=1").fault().contains("teams.json:2:8"));
}

#[cfg(unix)]
#[test]
fn a_link_cannot_lead_an_include_out_of_the_directory() {
    let project = Project::new(&[("rules/rule.yaml", "!INCLUDE link"), ("outside.yaml", "1")]);
    std::os::unix::fs::symlink("../outside.yaml", project.path("rules/link.yaml")).unwrap();
    assert!(
        project
            .run(&["splang", "rules/rule.yaml"])
            .fault()
            .contains("outside the rule's directory")
    );
}
