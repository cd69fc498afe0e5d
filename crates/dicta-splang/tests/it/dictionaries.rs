//! `!DICT`, its implicit forms, and the tags that read it.

use proptest::prelude::*;

use crate::support::*;

#[test]
fn the_three_forms_are_one_dictionary() {
    for rule in [
        "!DICT {with: {z: ssh, a: dns}}",
        "{z: ssh, a: dns}",
        "!!dict {z: ssh, a: dns}",
    ] {
        check(&[(rule, r#"{"z":"ssh","a":"dns"}"#)]);
        check_types(&[(rule, "{str:str}")]);
    }
}

#[test]
fn types_are_inferred_or_declared() {
    check_types(&[
        ("{}", "{str:si64}"),
        ("{22: [a]}", "{si64:[str]}"),
        ("{a: 1, b: 2.5}", "{str:fp64}"),
        ("{a: 1, b: !!ui8 2}", "{str:ui8}"),
        ("{a: 300, b: !!ui8 2}", "{str:si64}"),
        ("{a: {}, b: {1: x}}", "{str:{si64:str}}"),
        ("{a: null, b: x}", "{str:str}"),
        ("{a: x, b: !ARG y }", "{str:any}"),
        (
            "!DICT {type: '{ip:{str:any}}', with: {10.0.0.1: {a: 1, b: x}}}",
            "{ip:{str:any}}",
        ),
    ]);
    check(&[("{a: 1, b: 2.5}", r#"{"a":1.0,"b":2.5}"#)]);
}

#[test]
fn keys_and_values_each_have_one_type() {
    assert!(refusal("a: x\nb: 2").starts_with("rule.yaml:2:4: wanted `str`, found `si64`"));
    assert!(refusal("a: x\n2: y").starts_with("rule.yaml:2:1: wanted `str`, found `si64`"));
    assert_eq!(
        refusal("!GET {what: 1, from: {}}"),
        "rule.yaml:1:13: wanted `str`, found `si64`"
    );
    check_on(
        r#"{"n": 256}"#,
        &[(
            "!DICT {type: '{str:ui8}', with: {a: !ARG n }}",
            "error: 256 does not fit `ui8`",
        )],
    );
}

#[test]
fn a_key_cannot_repeat() {
    assert_eq!(
        refusal("{1: a, 0x1: b}"),
        "rule.yaml:1:8: the key 1 is given twice"
    );
    check_lines(
        "{a: 1, !ARG k : 2}",
        &[
            (r#"{"k":"b"}"#, r#"{"a":1,"b":2}"#),
            (r#"{"k":"a"}"#, r#"error: the key "a" is given twice"#),
        ],
    );
}

#[test]
fn keys_are_found_by_value() {
    check_lines(
        "!GET {what: !ARG k, from: {22: ssh}, default: none}",
        &[
            (r#"{"k":22.0}"#, r#""ssh""#),
            (r#"{"k":"22"}"#, r#""none""#),
            (r#"{"k":null}"#, r#""none""#),
        ],
    );
    check_on(
        r#"{"k":"::ffff:a00:1"}"#,
        &[(
            "!GET {what: !ARG k, from: !DICT {type: '{ip:str}', with: {10.0.0.1: db}}}",
            r#""db""#,
        )],
    );
    check(&[
        ("!GET {what: a, from: {a: 1}, default: 0.5}", "1.0"),
        (
            "!GET {what: b, from: {a: 1}}",
            r#"error: there is no item "b""#,
        ),
        (
            "!MAP {what: {a: 1, b: 2}, apply: !GET {what: 0, from: !ARG x }}",
            r#"["a","b"]"#,
        ),
        ("!EQ [{a: 1, b: 2}, {b: 2, a: 1}]", "true"),
    ]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_dictionary_agrees_with_a_map(
        entries in prop::collection::btree_map(-20..20i64, any::<i64>(), 1..30),
        key in -20..20i64,
    ) {
        let dict: Vec<_> = entries
            .iter()
            .map(|(key, value)| format!("{key}: {value}"))
            .collect();
        let rule = format!(
            "!!tuple [!COUNT {{with: &d {{{}}}}}, !IN {{what: !ARG k, where: *d}}, \
             !GET {{what: !ARG k, from: *d, default: null}}]",
            dict.join(", ")
        );
        let wanted =
            serde_json::json!([entries.len(), entries.contains_key(&key), entries.get(&key)]);
        prop_assert_eq!(run(&rule, &format!(r#"{{"k":{key}}}"#)), wanted.to_string());
    }
}
