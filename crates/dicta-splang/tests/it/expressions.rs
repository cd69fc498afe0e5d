//! Strings, control, functions, addresses, and what tags make of a missing field.

use proptest::prelude::*;

use crate::support::*;

#[test]
fn a_missing_field_fails_tests_and_spreads_through_the_rest() {
    check(&[
        ("!STARTSWITH {what: !ITEM EVENT a, prefix: x}", "false"),
        ("!IN {what: [x], where: !ITEM EVENT a}", "false"),
        ("!REGEX {what: !ITEM EVENT a, regex: ''}", "false"),
        (
            "!IP.INSUBNET {what: !ITEM EVENT a, subnet: '::/0'}",
            "false",
        ),
        (
            "[!LT [!ITEM EVENT a, 1], !GE [!ITEM EVENT a, 1]]",
            "[false,false]",
        ),
        ("!IF {test: !ITEM EVENT a, then: 1, else: 2}", "2"),
        ("!NOT {what: !ITEM EVENT a}", "true"),
        ("!LOWER {what: !ITEM EVENT a}", "null"),
        ("!ADD [x, !ITEM EVENT a]", "null"),
        ("!MUL [!ITEM EVENT a, 2]", "null"),
        ("!MAX [!ITEM EVENT a, 2]", "2"),
        ("!GET {what: k, from: !ITEM EVENT a, default: 7}", "7"),
        ("!ARG a", "error: the argument `a` is missing"),
    ]);
}

#[test]
fn an_argument_is_checked_when_it_is_used() {
    check_on(
        r#"{"n":5,"s":"x"}"#,
        &[
            (
                "!SPLIT {what: !ARG n, delimiter: ' '}",
                "error: wanted `str`, found the integer 5",
            ),
            (
                "!LT [!ARG s, 1]",
                r#"error: cannot order the str "x" and the integer 1"#,
            ),
            (
                "!AND [true, !ARG n ]",
                "error: wanted `bool`, found the integer 5",
            ),
            (
                "!ADD [!ARG s, !ARG n ]",
                r#"error: cannot add the integer 5 to the str "x""#,
            ),
            ("!EQ [!ARG s, 5]", "false"),
        ],
    );
}

#[test]
fn strings_count_characters() {
    check(&[
        ("!SUBSTRING {what: žluťoučký, from: 1, to: 4}", r#""luť""#),
        ("!SUBSTRING {what: žluť, from: -2, to: 99}", r#""uť""#),
        ("!SUBSTRING {what: abc, from: 2, to: 1}", r#""""#),
        (
            "!SUBSTRING {what: abc, from: -9223372036854775808}",
            r#""abc""#,
        ),
        ("!UPPER {what: straße}", r#""STRASSE""#),
        (
            "!SPLIT {what: ab, delimiter: ''}",
            "error: the delimiter is empty",
        ),
        (
            "!RSPLIT {what: !UPPER {what: a.b.c}, delimiter: ., maxsplit: 1}",
            r#"["A.B","C"]"#,
        ),
        (
            "!JOIN {items: [1, 2.0, true, !!ip '::1'], delimiter: '|'}",
            r#""1|2.0|true|::1""#,
        ),
        (
            r"!REGEX.REPLACE {what: ab, regex: '(a)', by: '$1\1'}",
            r#""$1\\1b""#,
        ),
        (
            r"!REGEX.FINDALL {what: a1b2, regex: '(\w)\d'}",
            r#"["a1","b2"]"#,
        ),
        ("!MODE [b, a, a, b]", r#""b""#),
    ]);
}

#[test]
fn functions_keep_their_own_arguments() {
    let digits = "!FN {arguments: {n: int}, returns: '[int]', do: \
                  !IF {test: !EQ [!ARG n, 0], then: [], \
                  else: !ADD [!SELF {n: !DIV [!ARG n, 10]}, [!MOD [!ARG n, 10]]]}}";
    let implicit =
        "!IF {test: !LE [!ARG n, 1], then: 1, else: !MUL [!SELF {n: !SUB [!ARG n, 1]}, !ARG n ]}";
    let tree = "!FN {arguments: {t: any}, returns: int, do: !REDUCE {what: !ARG t, initval: 1, \
                apply: !ADD [!SELF {t: !ARG b }, !ARG a ]}}";
    check_on(r#"{"n":120}"#, &[(digits, "[1,2,0]")]);
    check_on(r#"{"n":5}"#, &[(implicit, "120")]);
    check_on(r#"{"t":[[],[[],[]]]}"#, &[(tree, "5")]);
    check(&[
        ("!FN {arguments: {n: int}, do: !TRY [!ARG n, 0]}", "0"),
        (
            "!REDUCE {what: [0.5, 1.0], initval: 0, apply: !ADD [!ARG a, !ARG b ]}",
            "1.5",
        ),
    ]);
}

#[test]
fn the_event_can_be_read_whole_or_by_pointer() {
    check_on(
        r#"{"a":{"b":[1,2]},"/x":3}"#,
        &[
            ("!GET {what: /a/b/1, from: !EVENT }", "2"),
            ("!GET {what: /x, from: !EVENT }", "3"),
            ("!GET {what: /a/b/01, from: !EVENT , default: 0}", "0"),
            (
                "!GET {what: !JOIN {items: [/a, /b, !TRY [!ARG none, '']], delimiter: ''}, \
                 from: !EVENT }",
                "[1,2]",
            ),
            ("!IN {what: [q, a], where: !EVENT }", "true"),
            (
                "!ADD [!EVENT , !!record {a: 0, new: x}]",
                r#"{"a":0,"/x":3,"new":"x"}"#,
            ),
        ],
    );
}

#[test]
fn text_is_compared_as_the_address_beside_it() {
    check_on(
        r#"{"a":"::ffff:10.0.0.1"}"#,
        &[
            ("!EQ [!ARG a, !!ip 10.0.0.1]", "true"),
            (
                "!IN {what: !CAST {what: !ARG a, type: ip}, where: [10.0.0.1]}",
                "true",
            ),
            (
                "!MATCH {what: !CAST {what: !ARG a, type: ip}, with: {10.0.0.1: db}}",
                r#""db""#,
            ),
        ],
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_automaton_agrees_with_a_plain_search(
        needles in prop::collection::vec("[abž]{0,4}", 0..8),
        text in "[abž]{0,12}",
    ) {
        let wanted = needles
            .iter()
            .any(|needle| text.contains(needle))
            .to_string();
        let event = serde_json::json!({"text": text, "needles": needles}).to_string();
        prop_assert_eq!(
            &run(
                &format!("!IN {{what: {needles:?}, where: !ARG text }}"),
                &event
            ),
            &wanted
        );
        prop_assert_eq!(
            &run("!IN {what: !ARG needles, where: !ARG text }", &event),
            &wanted
        );
    }

    #[test]
    fn sorted_subnets_agree_with_masks(
        subnets in prop::collection::vec((any::<u8>(), 0..=8u32), 0..8),
        host in any::<u8>(),
    ) {
        let wanted = subnets
            .iter()
            .any(|(network, bits)| u32::from(network ^ host) >> bits == 0)
            .to_string();
        let subnets: Vec<_> = subnets
            .iter()
            .map(|(network, bits)| format!("10.0.0.{network}/{}", 32 - bits))
            .collect();
        let event =
            serde_json::json!({"ip": format!("10.0.0.{host}"), "subnets": subnets}).to_string();
        prop_assert_eq!(
            &run(
                &format!("!IP.INSUBNET {{what: !ARG ip, subnet: {subnets:?}}}"),
                &event
            ),
            &wanted
        );
        prop_assert_eq!(
            &run(
                "!IP.INSUBNET {what: !ARG ip, subnet: !ARG subnets }",
                &event
            ),
            &wanted
        );
    }
}
