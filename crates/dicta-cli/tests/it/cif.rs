//! `dicta cif`.

use std::fs;

use crate::project::{Project, example};

fn library() -> Project {
    Project::new(&[(
        "library.cif",
        &fs::read_to_string(example("cif/library.cif")).unwrap(),
    )])
}

const FAULTY: &str =
    "const int a = true;\nconst int b = 1, b = 2;\nalg dict(int:int) d = {1: 1, 1: 2};\n";

#[test]
fn check_gives_a_line_for_each_fault() {
    let expected = "\
m.cif:1:15: the value of `a` must have the type `int`, but has the type `bool`
m.cif:2:18: `b` is declared twice
  note: m.cif:2:11: it is also declared here
m.cif:3:30: warning: the dictionary has the key 1 twice, so evaluating it will fail
";
    assert_eq!(
        Project::new(&[("m.cif", FAULTY)])
            .run(&["cif", "check", "m.cif"])
            .fault(),
        expected
    );
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let project = Project::new(&[("m.cif", FAULTY)]);
    let plain = project.run(&["cif", "check", "m.cif"]).fault();
    project.write("m.cif", format!("\u{feff}{}", FAULTY.replace('\n', "\r\n")));
    assert_eq!(project.run(&["cif", "check", "m.cif"]).fault(), plain);
}

#[test]
fn eval_uses_the_model_and_takes_a_leading_minus() {
    let run = library().run(&[
        "cif",
        "eval",
        r#"-pages(["atlas", "cookbook"])"#,
        "--model",
        "library.cif",
    ]);
    assert_eq!(run.output(), "-560\n");
}

#[test]
fn explore_counts_and_draws() {
    let project = library();
    assert_eq!(
        project
            .run(&["cif", "explore", "library.cif", "--dot", "g.dot"])
            .output(),
        "states: 14\ntransitions: 27\n"
    );
    assert_eq!(project.read("g.dot").matches(" -> ").count(), 27);
}

#[test]
fn explore_fails_with_a_trace_only_if_it_finds_something() {
    let run = library().run(&["cif", "explore", "library.cif", "--deadlocks"]);
    assert!(
        run.stdout
            .ends_with("\"bestiary\": \"bob\", \"cookbook\": \"cyd\"}\n"),
        "{}",
        run.stdout
    );
    assert_eq!(run.fault(), "found a deadlock after 3 transitions\n");
    let run = library().run(&[
        "cif",
        "explore",
        "library.cif",
        "--find",
        "ann.Reading and bob.Reading",
    ]);
    assert_eq!(run.stderr, "no reachable state satisfies the predicate\n");
    assert_eq!(run.output(), "states: 14\ntransitions: 27\n");
}

#[test]
fn simulate_asks_until_it_gets_a_number() {
    let run = library().run_with_stdin(
        &["cif", "simulate", "library.cif", "--choose", "ask"],
        "7\n2\nq\n",
    );
    assert!(
        run.stderr
            .contains("   2  lend (\"bestiary\", \"bob\") -> bob=Waiting"),
        "{}",
        run.stderr
    );
    assert!(run.stderr.contains("`7` is not one of the transitions"));
    assert_eq!(
        run.output(),
        "0 on loan: {}\n1 on loan: {\"bestiary\": \"bob\"}\n"
    );
}

#[test]
fn a_random_run_tells_how_to_repeat_it() {
    let args = [
        "cif",
        "simulate",
        "library.cif",
        "--choose",
        "random",
        "--max-steps",
        "30",
    ];
    let first = library().run(&args);
    let seed = first.stderr.split_whitespace().last().unwrap();
    assert_eq!(
        library()
            .run(&[&args[..], &["--seed", seed]].concat())
            .output(),
        first.stdout
    );
}

#[test]
fn print_files_lie_beside_the_model_and_keep_what_came_before_a_fault() {
    let text = "printfile \"log.txt\"; print 6 div a.n;
                automaton a: disc int n = 2; location: initial; edge do n := n - 1; end";
    let project = Project::new(&[("dir/m.cif", text), ("dir/log.txt", "old\n")]);
    assert!(
        project
            .run(&["cif", "simulate", "dir/m.cif"])
            .fault()
            .contains("division by zero")
    );
    assert_eq!(project.read("dir/log.txt"), "3\n6\n");
}

#[test]
fn a_limit_names_its_flag() {
    assert!(
        library()
            .run(&["cif", "simulate", "library.cif", "--step-limit", "5000"])
            .fault()
            .contains("--step-limit")
    );
}
