//! Seeded properties of the parser, the printers, the dictionary, and the explorer's code.

use std::collections::HashSet;

use dicta_cif::{Choose, ExploreOptions, Model, TransitionText, read_literal, write_literal};
use dicta_core::{Data, Limits, Meter, NoFiles, Source};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{model, try_eval, try_explore};

/// A way to make data of one type.
fn typed_data(shape: &[u8]) -> BoxedStrategy<Data> {
    match shape.split_first() {
        Some((0, _)) => any::<bool>().prop_map(Data::Bool).boxed(),
        Some((1, _)) => prop::num::f64::NORMAL.prop_map(Data::Float).boxed(),
        Some((2, _)) => "[ -~\n\t]{0,6}".prop_map(Data::Text).boxed(),
        Some((3..6, rest)) => vec(typed_data(rest), 0..3).prop_map(Data::List).boxed(),
        Some((_, rest)) => {
            let pairs = vec(
                (typed_data(&rest[rest.len() / 2..]), typed_data(rest)),
                0..3,
            );
            pairs
                .prop_map(|pairs| Data::Dict(pairs.into_iter().collect()))
                .boxed()
        }
        None => prop_oneof![any::<i32>(), Just(i32::MIN)]
            .prop_map(|int| Data::Int(int.into()))
            .boxed(),
    }
}

/// Expressions of each type, over the variables of [`VARIABLES`]. `#x` stands for one of type `x`.
#[rustfmt::skip]
const GRAMMAR: [(char, &[&str]); 7] = [
    ('i', &[
        "i", "1", "-2", "(#i + #i)", "(#i * #i - #i)", "(#i div size(#s))", "(#i mod 3)", "abs(#i)",
        "-#i", "min(#i, #i)", "max(#i, #i)", "size(#d)", "#d[#i]", "#l[#i + i]", "pop(#l)[0]",
        "#t[0]", "if #b: #i else #i end", "switch #i: case 1: #i else #i end", "size(#n[#l])",
        "floor(#i / 2)",
    ]),
    ('b', &[
        "i > 0", "true", "(#i <= #i)", "(#i in #s)", "(#i in #d)", "(#i in #l)", "(#s sub #s)",
        "(#d = #d)", "(#l != #l)", "(#n = #n)", "not (#b)", "(#b and #b)", "(#b or #b)",
        "empty(#s)", "(#l in #n)",
    ]),
    ('l', &[
        "l", "(l + [3])", "(#l + #l)", "#l[#i:]", "#l[:#i]", "del(#l, #i + i)", "pop(#l)[1]",
        "([#i, #i] + l)",
    ]),
    ('s', &[
        "s", "{2, 1}", "{#i, #i}", "(#s or #s)", "(#s and #s)", "(#s - #s - #s)", "#t[1]", "#n[#l]",
    ]),
    ('d', &[
        "d", "{1: 5}", "{#i: #i, #i: #i}", "(#d + #d)", "(#d - #d)", "(#d - #s + #d)", "(#d - #l)",
    ]),
    ('t', &[
        "t", "(1, {1})", "(#i, #s)",
    ]),
    ('n', &[
        "n", "{[1]: {1}}", "(#n + {#l: #s})", "(#n - {#l})",
    ]),
];

const VARIABLES: &str = "disc int i = 1; disc bool b; disc list int l = [2, 0, 1];
    disc set int s = {0, 1}; disc dict(int:int) d = {2: 1, 1: 0}; disc tuple(int a; set int z) t;
    disc dict(list int:set int) n = {l: s};";

#[rustfmt::skip]
const UPDATES: &[&str] = &[
    "i := #i", "b := #b", "l := #l", "s := #s", "d := #d", "t := #t", "n := #n", "d[#i] := #i",
    "l[#i] := #i", "n[#l] := #s", "t[z] := #s", "(i, s) := #t", "(i, l) := pop(#l)",
];

#[rustfmt::skip]
const TOKENS: &[&str] = &[
    "automaton a:", "group def G(", "func int f():", "location", "edge", "initial", "disc", "alg",
    "const", "int", "list", "if", "else", "end", "while", "return", "do", "a", "G", ".a.b", "1",
    "\"", "\"s\"", ":=", "=", ":", ";", ",", "(", ")", "[", "]", "{", "}", "<", "?", "@a", "/*",
    "\n", "\u{e9}",
];

fn generate(template: &str, depth: u32, choices: &mut impl Iterator<Item = usize>) -> String {
    let mut parts = template.split('#');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let forms = GRAMMAR
            .iter()
            .find(|(ty, _)| part.starts_with(*ty))
            .unwrap()
            .1;
        let form = forms[choices.next().unwrap() % if depth == 0 { 2 } else { forms.len() }];
        text += &(generate(form, depth.saturating_sub(1), choices) + &part[1..]);
    }
    text
}

/// A model that takes `update` on an edge, and then one more edge if a function agrees with it.
fn comparing(update: &str) -> String {
    let all = "(i, b, l, s, d, t, n)";
    let locals = VARIABLES.replace("disc ", "");
    format!(
        "type T = tuple(int i; bool b; list int l; set int s; dict(int:int) d;
                        tuple(int a; set int z) t; dict(list int:set int) n);
         func T expected(): {locals} {update}; return {all}; end
         automaton x: {VARIABLES}
           location one: initial; edge do {update} goto two;
           location two: edge when {all} = expected() goto three;
           location three;
         end"
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn data_survives_a_literal(
        data in vec(0u8..9, 0..4).prop_flat_map(|shape| typed_data(&shape)),
    ) {
        let meter = Meter::default();
        let source = Source::new("d", write_literal(&data, &meter).unwrap());
        prop_assert_eq!(&read_literal(&source, &meter).unwrap(), &data);
        // It is also valid under CIF's own, stricter rule for empty containers.
        prop_assert_eq!(Model::default().eval(&source, &meter).unwrap(), data);
    }

    #[test]
    fn any_tokens_give_a_model_or_an_error_with_a_place(tokens in vec(select(TOKENS), 0..24)) {
        let meter = Meter::new(&Limits::default().with_steps(100_000));
        let source = Source::new("m.cif", tokens.join(" "));
        if let Err(error) = Model::check(&source, &NoFiles, &meter) {
            prop_assert!(error.limit.is_none() && error.location.is_some(), "{error}");
        }
    }

    #[test]
    fn a_dictionary_acts_as_a_map_in_insertion_order(
        changes in vec((0..12i64, proptest::option::of(0..99i64)), 0..40),
    ) {
        let mut expression = "<dict(int:int)>{}".to_owned();
        let mut pairs: Vec<(i64, i64)> = Vec::new();
        for (key, value) in changes {
            let Some(value) = value else {
                expression += &format!(" - [{key}]");
                pairs.retain(|(other, _)| *other != key);
                continue;
            };
            expression += &format!(" + {{{key}: {value}}}");
            match pairs.iter().position(|(other, _)| *other == key) {
                Some(at) => pairs[at] = (key, value),
                None => pairs.push((key, value)),
            }
        }

        let pairs: Vec<_> = pairs.iter().map(|(key, value)| format!("{key}: {value}")).collect();
        let wanted = format!("{{{}}}", pairs.join(", "));
        prop_assert_eq!(try_eval(&Model::default(), &expression).unwrap(), wanted);
    }

    /// The explorer has code of its own for these, but leaves a function's body to the evaluator.
    #[test]
    fn the_explorer_computes_what_the_evaluator_does(
        template in select(UPDATES),
        choices in vec(0..1000usize, 64),
    ) {
        let update = generate(template, 3, &mut choices.into_iter().cycle());
        let text = comparing(&update);
        prop_assume!(crate::try_model(&text).is_ok());

        let evaluated = try_eval(&model(&text), "expected()");
        match (evaluated, try_explore(&text, &ExploreOptions::default())) {
            (Ok(_), Ok(exploration)) => prop_assert_eq!(exploration.states, 3, "{}", update),
            // With a call stack, it would be the function's error and not the update's.
            (Err(_), Err(error)) => {
                prop_assert!(error.location.is_some() && error.stack.is_empty(), "{update}");
            }
            (evaluated, explored) => prop_assert!(false, "{update}: {evaluated:?} {explored:?}"),
        }
    }

    /// The simulator's transitions, followed one by one, are the explorer's.
    #[test]
    fn the_explorer_finds_the_states_that_the_simulator_can_reach(
        picks in vec(0..1000usize, 48),
    ) {
        let text = network(&mut picks.into_iter());
        let exploration = try_explore(&text, &ExploreOptions::default()).unwrap();
        prop_assert_eq!(exploration.states, states_by_simulation(&model(&text)), "{}", text);
    }
}

/// Three small automata that synchronize, communicate, monitor and have invariants.
fn network(picks: &mut impl Iterator<Item = usize>) -> String {
    let mut pick = |options: &[&'static str]| options[picks.next().unwrap() % options.len()];
    let mut text = format!(
        "event e, f; event bool c; {}",
        pick(&["", "invariant not (p.x and q.x);", "invariant e needs r.x;"])
    );
    for (name, channel) in [("p", "c!x"), ("q", "c?"), ("r", "c")] {
        text += &format!(
            "automaton {name}: disc bool x; {}",
            pick(&["", "", "monitor;"])
        );
        for location in ["one: initial;", "two:"] {
            text += &format!("location {location}");
            for _ in 0..2 {
                let (event, guard) = (
                    pick(&["e", "f", "tau", channel]),
                    pick(&["true", "true", "x", "not p.x", "q.one"]),
                );
                let update = if event == "c?" {
                    "x := ?"
                } else {
                    "x := not x"
                };
                text += &format!(
                    "edge {event} when {guard} do {update} goto {};",
                    pick(&["one", "two"])
                );
            }
        }
        text += "end\n";
    }
    text
}

fn states_by_simulation(model: &Model) -> u64 {
    let mut seen = HashSet::new();
    let mut waiting = vec![Vec::new()];
    while let Some(answers) = waiting.pop() {
        // The run stops at the first question that has no answer.
        let mut unused = answers.iter().copied();
        let mut choices = 0;
        let mut ask = |_: &str, menu: Vec<TransitionText>| {
            let answer = unused.next();
            choices = if answer.is_none() { menu.len() } else { 0 };
            Ok(answer)
        };
        let (printed, ending) = crate::simulate(
            model,
            Choose::Ask(&mut ask),
            crate::traced(999),
            &Meter::default(),
        );
        ending.unwrap();

        if seen.insert(printed[printed.len() - 2].clone()) {
            waiting.extend((0..choices).map(|choice| [&answers[..], &[choice]].concat()));
        }
    }
    seen.len() as u64
}
