use dicta_cif::{ChosenValue, ExploreOptions, Goal};
use dicta_core::{LimitError, Limits, Meter, Source};

use crate::{explore_within, lines, model, try_explore};

#[track_caller]
fn counts(text: &str) -> (u64, u64) {
    let exploration = try_explore(text, &ExploreOptions::default()).unwrap();
    (exploration.states, exploration.transitions)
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
        let limits = Limits::default().with_threads(threads);
        let all = explore_within(&subsets(13), &ExploreOptions::default(), &limits).unwrap();
        assert_eq!((all.states, all.transitions), (1 << 13, 13 << 12));

        let options = ExploreOptions {
            find: Some(Source::new("p", "size(a.d) = 7 and 12 in a.d")),
            ..ExploreOptions::default()
        };
        let found = explore_within(&subsets(13), &options, &limits)
            .unwrap()
            .found;
        let (_, trace) = found.unwrap();
        assert_eq!(trace.events.len(), 7);
        assert!(
            trace.states[7].ends_with("4: \"v4\", 5: \"v5\", 12: \"v12\"}"),
            "{trace}"
        );
    }
}

/// Two levels of 2,048 states each, which is enough for four threads.
const WIDE: &str = "automaton a: disc int[0..2047] x in any; disc bool b;
    location: initial; edge do b := true; end";

#[test]
fn a_step_limit_has_one_threshold_on_any_threads() {
    let search = ExploreOptions {
        find: Some(Source::new("p", "a.b and a.x mod 300 = 299")),
        ..ExploreOptions::default()
    };
    for options in [ExploreOptions::default(), search] {
        let meter = Meter::new(&Limits::default().with_threads(1));
        model(WIDE).explore(&options, &meter, &mut |_| {}).unwrap();
        let needed = meter.steps_taken();

        for threads in [1, 2, 4] {
            let within = |steps| Limits::default().with_threads(threads).with_steps(steps);
            assert!(explore_within(WIDE, &options, &within(needed)).is_ok());
            let error = explore_within(WIDE, &options, &within(needed - 1)).unwrap_err();
            assert_eq!(error.limit, Some(LimitError::Steps(needed - 1)));
            assert_eq!(error.notes[0].message, "4096 states had been found");
        }
    }
}

#[test]
fn threads_give_back_all_their_memory() {
    let before = dicta_core::memory::live();
    let limits = Limits::default().with_threads(4).with_memory(1 << 30);
    let all = explore_within(WIDE, &ExploreOptions::default(), &limits).unwrap();
    assert_eq!((all.states, all.transitions), (4096, 4096));
    assert_eq!(dicta_core::memory::live(), before);
}

#[test]
fn progress_ends_at_the_counts() {
    let mut last = None;
    let meter = Meter::new(&Limits::default().with_threads(1));
    let mut note = |now: dicta_cif::Progress| last = Some((now.states, now.transitions, now.depth));
    model(&subsets(3))
        .explore(&ExploreOptions::default(), &meter, &mut note)
        .unwrap();
    assert_eq!(last, Some((8, 12, 3)));
}

#[test]
fn a_chosen_value_narrows_the_initial_states() {
    let open =
        model("automaton a: disc int x in any; disc int y in {1, x}; location: initial; end");
    let states = |choices: &[(&str, &str)]| {
        let mut model = open.clone();
        for (name, text) in choices {
            model = model.with_initial(name, ChosenValue::Expression(text.to_string()));
        }
        model
            .explore(&ExploreOptions::default(), &Meter::default(), &mut |_| {})
            .unwrap()
            .states
    };
    assert_eq!(states(&[("a.x", "5")]), 2);
    assert_eq!(states(&[("a.x", "5"), ("a.y", "5")]), 1);
    assert_eq!(states(&[("a.x", "5"), ("a.y", "6")]), 0);
}

#[test]
fn many_events_locations_and_rivals() {
    // More events than one mask holds, on more locations than get a table.
    let ring: String = (0..70)
        .map(|n| format!("location l{n}: edge e{n} goto l{};", (n + 1) % 70))
        .collect();
    let events: String = (0..70).map(|n| format!("event e{n};")).collect();
    let ring = ring.replacen("l0:", "l0: initial;", 1);
    assert_eq!(
        counts(&format!("{events} automaton a: {ring} end")),
        (70, 70)
    );

    let edges: String = (0..20)
        .map(|n| format!("edge do x := {};", n / 2))
        .collect();
    let text = format!("automaton a: disc int[0..9] x; location: initial; {edges} end");
    assert_eq!(counts(&text), (10, 100));
}

#[test]
fn large_containers_and_deep_guards() {
    let text = "automaton a: disc dict(int:int) d; disc list[5000] int long; location: initial;
        edge when size(d) < 20 do d[size(d)] := size(d), long[size(d)] := 1;
        edge when 18 in d and d[18] = 18 and long[18] = 1; end";
    assert_eq!(counts(text), (21, 22));

    let guard = format!("{}b", "not ".repeat(101));
    let text =
        format!("automaton a: disc bool b; location: initial; edge when {guard} do b := true; end");
    assert_eq!(counts(&text), (2, 1));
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
    let text = "automaton a: disc int x = -2147483647 - 1;
         disc int[-2147483647 - 1..2147483647] y = 2147483647;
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
            ..ExploreOptions::default()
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
    let error = try_explore(
        &STAIRS.replace("n < 7", "n < 8"),
        &ExploreOptions::default(),
    )
    .unwrap_err();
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
        &ExploreOptions::default(),
    )
    .unwrap_err();
    assert!(error.message.contains("candidate initial states"));
}
