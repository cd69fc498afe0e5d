//! Properties of lists, dictionaries, numbers and the compiler, on generated input.

use dicta_core::{Data, Limits, Meter};
use dicta_tcl::{Interp, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Text that is rich in what Tcl treats specially.
fn text() -> impl Strategy<Value = String> {
    prop_oneof![4 => "[a1#{}\\[\\]\\\\\"$; \\n\\t\\r\\x00\\x0bé-]{0,10}", 1 => any::<String>()]
}

fn tree() -> impl Strategy<Value = Data> {
    text()
        .prop_map(Data::Text)
        .prop_recursive(4, 40, 5, |inner| {
            prop_oneof![
                vec(inner.clone(), 0..5).prop_map(Data::List),
                vec((text().prop_map(Data::Text), inner), 0..5)
                    .prop_map(|entries| Data::Dict(entries.into_iter().collect())),
            ]
        })
}

/// Asserts that `text` alone, with nothing cached, reads back as `data`.
fn assert_reads_as(text: &str, data: &Data) {
    let (parts, expected): (Vec<Value>, Vec<&Data>) = match data {
        Data::List(items) => (Value::from(text).items().unwrap(), items.iter().collect()),
        Data::Dict(entries) => (
            Value::from(text)
                .entries()
                .unwrap()
                .into_iter()
                .flat_map(<[Value; 2]>::from)
                .collect(),
            entries.iter().flat_map(<[&Data; 2]>::from).collect(),
        ),
        _ => return assert_eq!(Some(text), data.as_str()),
    };
    assert_eq!(parts.len(), expected.len(), "{text}");
    parts
        .iter()
        .zip(expected)
        .for_each(|(part, data)| assert_reads_as(&part.to_string(), data));
}

/// Scripts in which each built-in is named as `@name`.
fn script() -> impl Strategy<Value = String> {
    let simple = prop_oneof![
        "@set [ab] [0-3]",
        "@incr [ab]",
        "@lappend log \\$[ab]",
        "@dict incr d \\$[ab]",
        "@append e\\(\\$a\\) \\$b",
        "@expr \\{\\$a (-|%|<|&&|eq) \\[@incr b\\]\\}",
        "@(break|continue|return \\$a|error \\$b)",
    ];
    simple.prop_recursive(4, 24, 3, |inner| {
        (0..9, inner.clone(), inner).prop_map(|(shape, x, y)| match shape {
            0 => format!("@if {{$a < $b || !$a}} {{{x}}} else {{{y}}}"),
            1 => format!("@foreach {{a b}} {{1 2 0}} {{{x}; {y}}}"),
            2 => format!("@for {{@set i 0}} {{[@incr fuel] < 20}} {{{x}}} {{{y}}}"),
            3 => format!("@lappend log [@llength [@lmap b {{2 1}} {{{x}}}]] [@llength [{y}]]"),
            4 => format!("@switch $a {{0 - 1 {{{x}}} default {{{y}}}}}"),
            5 => format!("@lappend log [@catch {{{x}}}]; {y}"),
            6 => format!("@dict for {{a b}} {{0 1 2 3}} {{{x}; {y}}}"),
            7 => format!("@while {{[@incr fuel] < 9}} {{{x}}}; {y}"),
            _ => format!("{x}; {y}"),
        })
    })
}

/// How `body` ends in a procedure, and what it leaves in the variables.
fn outcome(body: &str) -> String {
    let script = format!(
        "proc p {{a b}} {{global log d e; {body}}}; set log {{}}; set d {{}}
         list [catch {{p 1 2}} r] $r $log $d [array get e]"
    );
    let meter = Meter::new(&Limits::default().with_steps(1_000_000));
    Interp::new(&meter).eval(&script).unwrap().to_string()
}

/// A key in each of the three forms that a value can have: a number, a short word and a long one.
fn key(number: usize) -> String {
    match number % 3 {
        0 => number.to_string(),
        1 => format!("k{number}"),
        _ => format!("a-long-key-{number}"),
    }
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn lists_and_dictionaries_survive_the_trip_through_their_text(data in tree()) {
        assert_reads_as(&Value::from_data(&data).unwrap().to_string(), &data);
    }

    #[test]
    fn a_nested_list_is_written_as_its_text_would_be(items in vec(tree(), 0..4)) {
        let values = || items.iter().map(|item| Value::from_data(item).unwrap());
        let from_texts: Value = values().map(|value| Value::from(value.to_string())).collect();
        prop_assert_eq!(values().collect::<Value>().to_string(), from_texts.to_string());
    }

    #[test]
    fn a_list_is_a_command_with_those_words(words in vec(text(), 0..5)) {
        let list: Value = words.iter().map(|word| Value::from(word.as_str())).collect();
        let result = Interp::default().eval(&format!("list {list}")).unwrap();
        let items = result.items().unwrap();
        prop_assert_eq!(Vec::from_iter(items.iter().map(Value::to_string)), words);
    }

    #[test]
    fn floats_survive_the_trip_through_their_text(double in any::<f64>()) {
        let text = Value::from(double).to_string();
        prop_assert_eq!(Value::from(text).double().unwrap().to_bits(), double.to_bits());
    }

    #[test]
    fn a_dictionary_agrees_with_a_plain_model(changes in vec((0..12usize, any::<bool>()), 0..100)) {
        let mut interp = Interp::default();
        let mut model: Vec<(String, usize)> = Vec::new();
        interp.set_variable("d", "").unwrap();

        for (step, (number, is_removal)) in changes.into_iter().enumerate() {
            // The same key comes as written and as computed, which are kept in different forms.
            let key = key(number);
            let word = if step % 2 == 0 { key.clone() } else { format!("[string cat {{}} {key}]") };

            if is_removal {
                interp.eval(&format!("dict unset d {word}")).unwrap();
                model.retain(|(known, _)| *known != key);
            } else {
                interp.eval(&format!("dict set d {word} {step}")).unwrap();
                match model.iter_mut().find(|(known, _)| *known == key) {
                    Some((_, value)) => *value = step,
                    None => model.push((key, step)),
                }
            }
        }

        let expected = Vec::from_iter(model.iter().map(|(key, value)| format!("{key} {value}")));
        prop_assert_eq!(interp.variable("d").unwrap().to_string(), expected.join(" "));
    }

    #[test]
    fn compiled_builtins_agree_with_invoked_ones(script in script()) {
        // A name that starts with a substitution is not known to the compiler.
        prop_assert_eq!(outcome(&script.replace('@', "")), outcome(&script.replace('@', "[]")));
    }
}
