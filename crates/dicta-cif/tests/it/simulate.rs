use dicta_cif::{
    Choose, ChosenValue, Ending, ExploreOptions, Model, SimulateOptions, Simulation, TransitionText,
};
use dicta_core::{Data, Meter, Source};

use crate::{assert_rows, model, simulate, traced};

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

fn start(model: &Model) -> Simulation {
    Simulation::start(model, traced(9), &mut |_, _| Ok(()), &Meter::default()).unwrap()
}

#[test]
fn channels_monitors_invariants_and_printing() {
    let expected = [
        "state: box=*, box.count={}, sender=*, watch=fresh",
        "event: mail \"a\" (of 2)",
        "0",
        "{\"a\": 1}",
        "state: box=*, box.count={\"a\": 1}, sender=*, watch=used",
        "event: mail \"a\" (of 1)",
        "1",
        "{\"a\": 2}",
        "state: box=*, box.count={\"a\": 2}, sender=*, watch=used",
        "Stderr bye",
        "end: max-steps",
    ];
    let (printed, _) = simulate(&model(MAIL), Choose::First, traced(2), &Meter::default());
    assert_eq!(printed, expected);
}

#[test]
fn asking_lists_what_each_transition_changes() {
    let mut asked = Vec::new();
    let mut ask = |state: &str, menu: Vec<TransitionText>| {
        asked.push((state.to_owned(), menu));
        Ok((asked.len() == 1).then_some(1))
    };
    let (printed, ending) = simulate(
        &model(MAIL),
        Choose::Ask(&mut ask),
        traced(9),
        &Meter::default(),
    );

    assert!(matches!(ending, Ok(Ending::Stopped)));
    assert_eq!(printed.last().unwrap(), "end: stopped");
    assert_eq!(asked[0].0, "box=*, box.count={}, sender=*, watch=fresh");
    assert_eq!(
        asked[0].1[0].changes,
        ["box.count={\"a\": 1}", "watch=used"]
    );
    assert_eq!(asked[1].1[0].event, "mail \"b\"");
}

#[test]
fn stepping_by_hand() {
    let meter = Meter::default();
    let mut run = start(&model(
        "automaton a: disc int x, y; location: initial; edge do x := 1, y := 0; end",
    ));
    assert_eq!(run.transitions(&meter).unwrap()[0].changes, ["a.x=1"]);

    let error = run.take(1, &mut |_, _| Ok(()), &meter).unwrap_err();
    assert_eq!(error.message, "there is no transition at position 1 of 1");
    run.take(0, &mut |_, _| Ok(()), &meter).unwrap();
    assert_eq!(
        run.eval(&Source::new("e", "a.x"), &meter).unwrap(),
        Data::Int(1)
    );
}

#[test]
fn a_trace_is_followed_whatever_the_order_of_its_keys() {
    let text = "event set int c; automaton s: location: initial; edge c!{9}; edge c!{3, 2}; end
        automaton a: disc list tuple(set int s; dict(int:int) d) l; location: initial;
        edge c?; edge c? when empty(l) do l := [(?, {2: 0, 1: 0})]; end";
    let meter = Meter::default();
    let options = ExploreOptions {
        find: Some(Source::new("p", "not empty(a.l) and 2 in a.l[0][s]")),
        ..ExploreOptions::default()
    };
    let (_, trace) = crate::try_explore(text, &options).unwrap().found.unwrap();
    let follow = |run: &mut Simulation| run.follow(&trace, &mut |_, _| Ok(()), &meter);

    let mut run = start(&model(text));
    follow(&mut run).unwrap();
    assert_eq!(
        run.state(&meter).unwrap(),
        "a=*, a.l=[({3, 2}, {2: 0, 1: 0})], s=*"
    );
    assert_eq!(
        follow(&mut run).unwrap_err().message,
        "the trace does not start in the current state"
    );

    let mut other = start(&model(&text.replace("{3, 2}", "{4}")));
    assert_eq!(
        follow(&mut other).unwrap_err().message,
        "the model cannot take `c {2, 3}` as the trace does"
    );
}

#[test]
fn a_seed_decides_choices_and_samples() {
    let dice = model(
        "automaton a: disc dist int die = uniform(1, 7); disc int eyes; location: initial;
         edge do (eyes, die) := sample die; edge do eyes := 0; print eyes for event; end",
    );
    let with_seed = |seed| {
        let options = SimulateOptions {
            seed,
            trace: false,
            ..traced(200)
        };
        simulate(&dice, Choose::Random, options, &Meter::default()).0
    };
    assert_eq!(with_seed(1), with_seed(1));
    assert_ne!(with_seed(1), with_seed(2));

    let mut seen = with_seed(3);
    seen.sort();
    seen.dedup();
    assert_eq!(seen, ["0", "1", "2", "3", "4", "5", "6"]);
}

#[test]
fn initial_values_can_be_chosen() {
    let open = model(
        "group g: enum E = p, q; end automaton a: disc g.E e in any; input int[0..5] n;
         cont c der 1; location one: initial; location two: initial; location three; end",
    );
    let first_line = |choices: &str| {
        let mut model = open.clone();
        for (name, text) in choices
            .split(',')
            .filter_map(|choice| choice.split_once(':'))
        {
            model = model.with_initial(name, ChosenValue::Expression(text.into()));
        }
        match simulate(&model, Choose::First, traced(0), &Meter::default()) {
            (printed, Ok(_)) => printed[0].clone(),
            (_, Err(error)) => error.message.replace("cannot choose how ", ""),
        }
    };

    let rows = [
        (
            "a:two, a.$e:q, a.n:2 + 2",
            "state: a=two, a.c=0.0, a.e=q, a.n=4",
        ),
        (
            "a:two, a.n:1",
            "`a.e` has more than one possible initial value",
        ),
        (
            "a.e:p, a.n:1",
            "`a` has more than one possible initial location",
        ),
        (
            "a:three, a.e:q, a.n:1",
            "three is not an initial location of `a`",
        ),
        (
            "a.n:size(\"too long\")",
            "`a.n` starts: 8 is outside the type `int[0..5]`",
        ),
        (
            "a.n:a.n",
            "`a.n` starts: the value may not depend on the state",
        ),
        ("a.n:1, a.n:1", "`a.n` starts: it is given twice"),
        (
            "a.c:1.0",
            "`a.c` starts: it is no automaton, discrete variable or input variable",
        ),
        (
            "b:1",
            "`b` starts: it is no automaton, discrete variable or input variable",
        ),
    ];
    assert_rows(rows.map(|(choices, wanted)| (choices.into(), first_line(choices), wanted.into())));
}

#[test]
fn print_files_are_listed_once_each() {
    let text = r#"printfile "b"; print 1; print 2 file "a"; print 3; print 4 file ":stdout";"#;
    assert_eq!(model(text).print_files(), ["a", "b"]);
}
