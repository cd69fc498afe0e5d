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

const OPEN: &str = "automaton a: disc int[0..3] n in any; location: initial;
    edge when n = 1 do n := 0; edge when n = 1 do n := 2; end print \"end\" for final;";

#[test]
fn init_is_named_in_hints_and_checked() {
    let project = Project::new(&[("m.cif", OPEN)]);
    let eval =
        |init: &[&str]| project.run(&[&["cif", "eval", "a.n", "--model", "m.cif"], init].concat());
    assert_eq!(eval(&["--init", "a.n:1 + 2"]).output(), "3\n");
    assert_eq!(
        eval(&["--init", "a.n"]).fault(),
        "--init a.n: expected NAME:VALUE\n"
    );
    assert!(
        eval(&[])
            .fault()
            .ends_with("  help: choose a value for `a.n` (--init NAME:VALUE)\n")
    );
}

#[test]
fn simulate_takes_the_first_the_last_or_the_answer() {
    let project = Project::new(&[("m.cif", OPEN)]);
    let simulate = |choose: &[&str], answers| {
        let args = ["cif", "simulate", "m.cif", "--init", "a.n:1", "--trace"];
        project.run_with_stdin(&[&args, choose].concat(), answers)
    };
    assert!(
        simulate(&[], "")
            .output()
            .ends_with("a.n=0\nend\nend: deadlock\n")
    );
    assert!(
        simulate(&["--choose", "last"], "")
            .output()
            .ends_with("a.n=2\nend\nend: deadlock\n")
    );
    assert!(
        simulate(&["--choose", "ask"], "")
            .output()
            .ends_with("a.n=1\nend\nend: stopped\n")
    );

    let entered = simulate(&["--choose", "ask"], "\n");
    assert!(
        entered
            .stderr
            .ends_with("deadlock: this state has no transition\n")
    );
    assert!(entered.output().ends_with("a.n=0\nend\nend: deadlock\n"));
}

#[test]
fn a_print_file_without_text_is_emptied() {
    let text = r#"print 1 for event file "log.txt"; print 2 file ":stderr";"#;
    let project = Project::new(&[("m.cif", text), ("log.txt", "old\n")]);
    assert_eq!(project.run(&["cif", "simulate", "m.cif"]).stderr, "2\n");
    assert_eq!(project.read("log.txt"), "");
}

#[test]
fn only_check_shows_the_checkers_warnings() {
    let text = "automaton a: event e; alphabet e; location: initial; edge when time > 1; end";
    let project = Project::new(&[("m.cif", text)]);
    for (action, warning) in [
        ("check", "on no edge"),
        ("simulate", "waits for it"),
        ("explore", "depends on time"),
    ] {
        let stderr = project.run(&["cif", action, "m.cif"]).stderr;
        assert_eq!(stderr.matches("warning").count(), 1, "{stderr}");
        assert!(stderr.contains(warning), "{stderr}");
    }
}

#[test]
fn a_checked_model_leaves_its_memory_to_the_next() {
    let text: String = (0..100).map(|n| format!("const int c{n} = 1;")).collect();
    let mut args = vec!["cif", "check", "--memory-limit", "1M"];
    args.extend(["m.cif"; 30]);
    assert_eq!(Project::new(&[("m.cif", &text)]).run(&args).output(), "");
}
