//! The JSON reader and writer, with `serde_json` as the judge.

use dicta_core::Meter;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

fn any_json() -> impl Strategy<Value = Value> {
    let text = || "[a-z\"\\\\ !#\u{0}-\u{1f}ž😀]{0,20}";
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        (any::<i64>(), 0..64u32).prop_map(|(number, narrowing)| json!(number >> narrowing)),
        any::<u64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        text().prop_map(Value::from),
    ];
    leaf.prop_recursive(3, 24, 4, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::btree_map(text(), inner, 0..4).prop_map(|entries| json!(entries)),
        ]
    })
}

#[test]
fn what_logs_do_to_json() {
    check_lines(
        "!ARG a",
        &[
            (r#"{"\u0061":"\ud83d\ude00 \ud83d"}"#, "\"😀 \u{fffd}\""),
            (r#"{"a":1,"a":2}"#, "2"),
            (
                r#"{"a":340282366920938463463374607431768211456}"#,
                "340282366920938463463374607431768211456",
            ),
            (r#"{"a":1e999}"#, "error: this number does not fit `fp64`"),
            (r#"{"a":1,"unread":1e999}"#, "1"),
            (
                r#"{"a":1,"unread":[1,]}"#,
                "error: invalid JSON: wanted a value, found `]`",
            ),
            ("[1]", "error: invalid JSON: wanted an object, found `[`"),
        ],
    );
}

#[test]
fn many_fields_are_found_by_hash() {
    let rule: Vec<_> = (0..40)
        .map(|index| format!("!ITEM EVENT f{index}"))
        .collect();
    check_on(
        r#"{"f39":2,"other":9,"f0":1}"#,
        &[(&format!("!AVG [{}]", rule.join(", ")), "1.5")],
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_value_passes_through_unchanged(value in any_json(), other in any_json()) {
        let event = json!({"other": other, "value": value});
        for text in [event.to_string(), format!("{event:#}")] {
            prop_assert_eq!(
                &serde_json::from_str::<Value>(&run("!ARG value", &text)).unwrap(),
                &value
            );
            prop_assert_eq!(
                &serde_json::from_str::<Value>(&run("!EVENT", &text)).unwrap(),
                &event
            );
        }
    }
}

#[test]
fn reading_and_skipping_accept_just_what_is_json() {
    let (reads, skips) = (compile("!ARG a"), compile("0"));
    let pieces = [
        "[", "]", "{", "}", ",", ":", "\"", "\"a\"", "\\", "\t", "0", "1", "-", ".", "e", "true",
    ];
    for code in 0..pieces.len().pow(3) {
        let value: String = (0..3)
            .map(|place| pieces[code >> (4 * place) & 15])
            .collect();
        let event = format!("{{\"a\":{value}}}");
        let is_json = serde_json::from_str::<Value>(&event).is_ok();
        for rule in [&reads, &skips] {
            assert_eq!(
                run_under(rule, &event, &Meter::default()).is_ok(),
                is_json,
                "{event}"
            );
        }
    }
}
