use dicta_cif::{Choose, Ending, SimulateOptions};
use dicta_core::{Diagnostic, Meter};

use crate::{Script, model, traced};

fn run(text: &str, options: &SimulateOptions) -> (Vec<String>, Result<Ending, Diagnostic>) {
    let mut script = Script::default();
    let ending = model(text).simulate(options, &mut script, &Meter::default());
    (script.printed, ending)
}

const MAIL: &str = "
    event string mail;
    automaton box:
      disc dict(string:int) count;
      invariant size(count) <= 1;
      location: initial; edge mail? do count[?] := if ? in count: count[?] + 1 else 1 end;
    end
    automaton sender: location: initial; edge mail!\"a\"; edge mail!\"b\"; end
    automaton watch: monitor; location fresh: initial; edge mail goto used; location used; end
    print pre size(box.count) post box.count for mail;
    print \"bye\" for final file \":stderr\";";

#[test]
fn channels_monitors_invariants_and_printing() {
    let expected = [
        "state: box=*, box.count={}, sender=*, watch=fresh",
        "event: mail \"b\" (of 2)",
        "0",
        "{\"b\": 1}",
        "state: box=*, box.count={\"b\": 1}, sender=*, watch=used",
        "event: mail \"b\" (of 1)",
        "1",
        "{\"b\": 2}",
        "state: box=*, box.count={\"b\": 2}, sender=*, watch=used",
        "Stderr bye",
        "end: max-steps",
    ];
    assert_eq!(run(MAIL, &traced(Choose::Last, 2)).0, expected);
}

#[test]
fn asking_lists_what_each_transition_changes() {
    let mut script = Script {
        answers: vec![0],
        ..Script::default()
    };
    let ending = model(MAIL)
        .simulate(&traced(Choose::Ask, 9), &mut script, &Meter::default())
        .unwrap();
    assert!(matches!(ending, Ending::Stopped));
    assert_eq!(script.asked[0].1.len(), 2);
    assert_eq!(script.asked[1].1, ["mail \"a\" -> box.count={\"a\": 2}"]);
}

#[test]
fn a_seed_decides_choices_and_samples() {
    let text = "automaton a: disc dist int die = uniform(1, 7); disc int eyes; location: initial;
                edge do (eyes, die) := sample die; edge do eyes := 0; print eyes for event; end";
    let with_seed = |seed| {
        run(
            text,
            &SimulateOptions {
                seed,
                trace: false,
                ..traced(Choose::Random, 200)
            },
        )
        .0
    };
    assert_eq!(with_seed(1), with_seed(1));
    assert_ne!(with_seed(1), with_seed(2));
    let mut seen = with_seed(3);
    seen.sort();
    seen.dedup();
    assert_eq!(seen, ["0", "1", "2", "3", "4", "5", "6"]);
}

#[test]
fn updates_read_the_old_state_and_are_held_to_their_types() {
    let text = "automaton a: disc int[0..1] i; disc list[2] int xs; location: initial;
                edge do i := i + 1, xs[i] := 7; end";
    let (printed, ending) = run(text, &traced(Choose::First, 9));
    assert_eq!(printed.last().unwrap(), "state: a=*, a.i=1, a.xs=[7, 0]");
    assert_eq!(
        ending.unwrap_err().one_line(),
        "m.cif:2:25: 2 is outside the type `int[0..1]` of `i`"
    );
}

#[test]
fn init_chooses_among_initial_values() {
    let text = "group g: enum E = p, q; end automaton a: disc g.E e in any; input int[0..5] n;
                location one: initial; location two: initial; location three; end";
    let start = |init: &[&str]| {
        let (printed, ending) = run(
            text,
            &SimulateOptions {
                init: init.iter().map(ToString::to_string).collect(),
                ..traced(Choose::First, 0)
            },
        );
        ending.map_or_else(|error| error.message.clone(), |_| printed[0].clone())
    };
    assert_eq!(
        start(&["a:two", "a.e:q", "a.n:2 + 2"]),
        "state: a=two, a.e=q, a.n=4"
    );
    assert_eq!(
        start(&["a:two", "a.n:1"]),
        "`a.e` has more than one possible initial value"
    );
    assert_eq!(
        start(&["a:three", "a.e:q", "a.n:1"]),
        "three is not an initial location of `a`"
    );
    assert_eq!(
        start(&["a.n:size(\"too long\")"]),
        "--init a.n:size(\"too long\"): the value is outside the type `int[0..5]`"
    );
    assert_eq!(start(&["a"]), "--init a: expected NAME:VALUE");
}

#[test]
fn a_model_that_waits_for_time_says_so() {
    let warning = |rest: &str| match run(
        &format!("automaton a: cont t der 1; location: initial; {rest} end"),
        &traced(Choose::First, 9),
    )
    .1
    {
        Ok(Ending::Deadlock(warning)) => warning.map(|warning| warning.message.clone()),
        other => panic!("{other:?}"),
    };
    assert_eq!(
        warning("edge when t >= 2;").unwrap(),
        "the model needs time to pass: this guard waits for it"
    );
    assert_eq!(warning("urgent; edge when t >= 2;"), None);
    assert_eq!(warning("edge when false;"), None);
}
