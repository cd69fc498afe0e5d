use std::num::NonZeroUsize;

use dicta_cif::{ExploreOptions, Goal};
use dicta_core::Source;

use crate::{lines, try_explore};

#[track_caller]
fn counts(text: &str) -> (u64, u64) {
    let exploration = try_explore(text, &ExploreOptions::default()).unwrap();
    (exploration.states, exploration.transitions)
}

fn on_threads(threads: usize) -> ExploreOptions {
    ExploreOptions {
        threads: NonZeroUsize::new(threads),
        ..ExploreOptions::default()
    }
}

/// Any subset of `size` numbers, as the keys of a dictionary. They can be added in any order.
fn subsets(size: usize) -> String {
    let edges: String = (0..size)
        .map(|key| format!("edge when not ({key} in d) do d[{key}] := \"v{key}\";"))
        .collect();
    format!("automaton a: disc dict(int:string) d; location: initial; {edges} end")
}

#[test]
fn equal_dictionaries_are_one_state() {
    assert_eq!(counts(&subsets(4)), (16, 32));
}

#[test]
fn results_do_not_depend_on_the_threads() {
    for threads in [1, 2, 5] {
        let all = try_explore(&subsets(14), &on_threads(threads)).unwrap();
        assert_eq!((all.states, all.transitions), (1 << 14, 14 << 13));
        let find = Some(Source::new("p", "size(a.d) = 7 and 13 in a.d"));
        let (_, trace) = try_explore(
            &subsets(14),
            &ExploreOptions {
                find,
                ..on_threads(threads)
            },
        )
        .unwrap()
        .found
        .unwrap();
        assert_eq!(trace.events.len(), 7);
        assert!(
            trace.states[7].ends_with("4: \"v4\", 5: \"v5\", 13: \"v13\"}"),
            "{trace}"
        );
    }
}

#[test]
fn transitions_with_one_source_event_and_target_count_once() {
    let text =
        "event int c; automaton s: location: initial; edge c!1; edge c!2; edge tau; edge tau; end
                automaton r: location: initial; edge c?; end";
    assert_eq!(counts(text), (1, 2));
}

#[test]
fn all_initial_states() {
    let with = |declarations: &str| {
        counts(&format!(
            "automaton a: {declarations} location: initial; end"
        ))
        .0
    };
    assert_eq!(with("disc dict(bool:int[1..2]) d in any;"), 9);
    assert_eq!(
        with("disc list[0..2] bool l in any; disc set int[0..2] s in any;"),
        7 * 8
    );
    assert_eq!(with("disc int x in {1, 2, 1}, y in {x, 2};"), 3);
    assert_eq!(
        with("disc int[-2..2] x in any, y in any; initial x != 0; invariant 2 div x = y;"),
        4
    );
    assert_eq!(with("initial false;"), 0);
    assert_eq!(
        counts("automaton a: location one: initial two; location two: initial; end"),
        (1, 0)
    );
    assert_eq!(counts(""), (1, 0));
}

#[test]
fn extreme_integers_are_packed_whole() {
    let text =
        "automaton a: disc int x = -2147483647 - 1; disc int[-2147483647 - 1..2147483647] y = 2147483647;
                disc int[-5..-5] z; location: initial; edge when z = -5 do x := y, y := x; end";
    assert_eq!(counts(text), (2, 2));
}

const STAIRS: &str =
    "event int[1..3] climb; automaton legs: location: initial; edge climb!1; edge climb!3; end
    automaton a: disc int[0..9] n; location: initial; edge climb? when n < 7 do n := n + ?; end";

#[test]
fn a_deadlock_comes_with_a_shortest_trace() {
    let exploration = try_explore(
        STAIRS,
        &ExploreOptions {
            deadlocks: true,
            ..on_threads(1)
        },
    )
    .unwrap();
    let (goal, trace) = exploration.found.unwrap();
    assert_eq!((goal, trace.events.len()), (Goal::Deadlock, 3));
    assert!(
        trace
            .to_string()
            .starts_with("state: a=*, a.n=0, legs=*\nevent: climb ")
    );
    assert_eq!(trace.states[3], "a=*, a.n=7, legs=*");
}

#[test]
fn an_error_comes_with_a_shortest_trace() {
    let error = try_explore(&STAIRS.replace("n < 7", "n < 8"), &on_threads(1)).unwrap_err();
    assert_eq!(
        error.one_line(),
        "m.cif:2:81: 10 is outside the type `int[0..9]` of `n`"
    );
    assert_eq!(error.notes[0].message.matches("event: ").count(), 3);
}

#[test]
fn the_graph_keeps_text_as_text() {
    let text =
        r#"automaton a: event go; disc string s; location: initial; edge go do s := "\"&\\N"; end"#;
    let dot = try_explore(
        text,
        &ExploreOptions {
            dot: true,
            ..ExploreOptions::default()
        },
    )
    .unwrap()
    .dot
    .unwrap();
    let expected = r#"digraph states {
  node [shape=box];
  s1 [label="a=*\na.s=\"\"", peripheries=2];
  s2 [label="a=*\na.s=\"\\\"&amp;\\\\N\""];
  s1 -> s2 [label="a.go"];
  s2 -> s2 [label="a.go"];
}
"#;
    assert_eq!(dot, expected);
}

#[test]
fn refuses_what_it_cannot_count() {
    let text = "input bool i;\nfunc int f(): \"java:a.b\";\ncont c der 1;\ninvariant c' > 0;\n\
                automaton a: disc dist int d; location: initial; end";
    let errors = lines(&try_explore(text, &ExploreOptions::default()).unwrap_err());
    let whats: Vec<_> = errors
        .iter()
        .map(|line| line.split(" with ").last().unwrap())
        .collect();
    assert_eq!(
        whats,
        [
            "an input variable",
            "an external function",
            "a derivative",
            "a distribution"
        ]
    );
    let error = try_explore(
        "automaton a: disc int x in any; location: initial; end",
        &on_threads(1),
    )
    .unwrap_err();
    assert!(error.message.contains("candidate initial states"));
}
