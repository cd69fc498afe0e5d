//! The parser combinators.

use std::net::IpAddr;

use dicta_core::{Clock, Meter};
use dicta_splang::Environment;
use proptest::prelude::*;

use crate::support::*;

#[test]
fn any_expression_can_work_on_what_a_parser_reads() {
    let rule = "!PARSE.KVLIST
- level: !UPPER {what: !PARSE.LETTERS }
- ' '
- service: !GET {what: !PARSE.DIGITS , from: {22: ssh}, default: other}
- source: firewall";
    check_lines(
        rule,
        &[
            (
                "warn 22",
                r#"{"level":"WARN","service":"ssh","source":"firewall"}"#,
            ),
            ("warn x", "null"),
        ],
    );
}

#[test]
fn digits_that_do_not_fit_are_an_error_and_not_a_mismatch() {
    let digits = "9".repeat(20);
    check_lines(
        "!PARSE.DIGITS",
        &[(
            &digits,
            &format!("error: overflow: \"{digits}\" does not fit `si64`"),
        )],
    );
}

#[test]
fn alternatives_roll_back_their_text_and_their_pairs() {
    let rule = "!PARSE.KVLIST [!TRY [!PARSE.KVLIST [a: !PARSE.DIGITS , ';'], '-'], \
                b: !TRY [!PARSE.DIGITS , none]]";
    check_lines(
        rule,
        &[
            ("1;2", r#"{"a":1,"b":2}"#),
            ("-", r#"{"b":"none"}"#),
            ("1", "null"),
        ],
    );
}

#[test]
fn what_matches_nothing_does_not_repeat_for_ever() {
    check_lines(
        "!PARSE.REPEAT {what: !PARSE.OPTIONAL a, min: 1000000000000}",
        &[("aab", r#"["a","a"]"#)],
    );
    check_lines(
        "!PARSE.SEPARATED {what: !PARSE.UNTIL {what: ',', stop: before, eof: true}, sep: ','}",
        &[(",a,,b,", r#"["","a","","b",""]"#)],
    );
    check_lines("!PARSE.TUPLE [a, !PARSE.CHARS ]", &[("a", r#"["a",""]"#)]);
    check_lines("!PARSE.SPACES", &[("a", "null"), (" \tb", r#"" \t""#)]);
}

#[test]
fn a_trailing_separator() {
    let rule = |end| {
        format!(
            "!PARSE.TUPLE [!PARSE.SEPARATED {{what: !PARSE.DIGITS , sep: ';'{end}}}, !PARSE.CHARS ]"
        )
    };
    check_lines(&rule(""), &[("1;2;x", r#"[[1,2],"x"]"#)]);
    check_lines(&rule(", end: false"), &[("1;2;x", r#"[[1,2],";x"]"#)]);
    check_lines(&rule(", end: true"), &[("1;2x", "null")]);
}

#[test]
fn escapes_and_quotes() {
    check_lines(
        r"!PARSE.BETWEEN {start: «, stop: », escape: \}",
        &[(r"«a\»\\\n»", r#""a»\\\\n""#), (r"«a\", "null")],
    );
    check_lines(
        r#"!PARSE.BETWEEN {what: '"', escape: '"'}"#,
        &[(r#""a""b" c"#, r#""a\"b""#)],
    );
    check_lines(
        "!PARSE.CEFKV",
        &[
            (
                r"m=a\=b c\\d\n k= e=1",
                r#"{"m":"a=b c\\d\n","k":"","e":"1"}"#,
            ),
            ("no pairs", "null"),
        ],
    );
}

#[test]
fn an_address_leaves_its_port_and_punctuation() {
    check_lines(
        "!PARSE.TUPLE [!PARSE.IP , !PARSE.CHARS ]",
        &[
            ("10.0.0.1.443", r#"["10.0.0.1",".443"]"#),
            ("10.0.0.1.", r#"["10.0.0.1","."]"#),
            ("fe80::1: up", r#"["fe80::1",": up"]"#),
            ("10.0.0.1234", "null"),
        ],
    );
}

#[test]
fn a_trie_does_not_go_back_to_a_shorter_prefix() {
    check_lines(
        "!PARSE.TRIE ['ab': !PARSE.DIGITS , '': other]",
        &[("ab1", "1"), ("abx", "null"), ("a", r#""other""#)],
    );
    assert!(
        refusal("!PARSE.TRIE [a: 1, b: 2, a: 3]").ends_with(r#"the prefix "a" is given twice"#)
    );
}

#[test]
fn one_line_can_be_parsed_to_data() {
    let (rule, environment, meter) = (
        compile("!PARSE.KVLIST [ip: !PARSE.IP ]"),
        Environment::new(),
        Meter::default(),
    );
    let parsed = rule
        .parse_line("10.0.0.1 x", &environment, &Clock::default(), &meter)
        .unwrap()
        .unwrap();
    assert_eq!(parsed.get("ip"), Some(&"10.0.0.1".into()));
    assert_eq!(
        rule.parse_line("x", &environment, &Clock::default(), &meter)
            .unwrap(),
        None
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_trie_takes_the_longest_prefix(
        prefixes in prop::collection::hash_set("[ab]{0,4}", 1..12),
        line in "[ab]{0,5}",
    ) {
        let branches: Vec<_> = prefixes
            .iter()
            .map(|prefix| format!("'{prefix}': {}", prefix.len()))
            .collect();
        let longest = prefixes
            .iter()
            .filter(|prefix| line.starts_with(*prefix))
            .map(String::len)
            .max();
        prop_assert_eq!(
            run(&format!("!PARSE.TRIE [{}]", branches.join(", ")), &line),
            serde_json::json!(longest).to_string()
        );
    }

    #[test]
    fn pairs_are_the_same_written_at_once_or_built_first(
        pairs in prop::collection::vec(("[a-d\"]{0,3}", "[a-z]{0,2}"), 0..80),
    ) {
        let line: String = pairs
            .iter()
            .map(|(key, value)| format!("{key}={value};"))
            .collect();
        let parser = "!PARSE.KVLIST [!PARSE.REPEAT {what: !PARSE.KV [key: !PARSE.UNTIL '=', \
                      value: !PARSE.UNTIL ';']}, a: x]";
        prop_assert_eq!(run(parser, &line), run(&format!("!TRY [{parser}]"), &line));
    }

    #[test]
    fn escaped_text_reads_back(text in r#"[a"\\ž ]{0,12}"#) {
        let line = format!(
            "\"{}\" rest",
            text.replace('\\', r"\\").replace('"', r#"\""#)
        );
        prop_assert_eq!(
            run(r#"!PARSE.BETWEEN {what: '"', escape: '\'}"#, &line),
            serde_json::json!(text).to_string()
        );
    }

    #[test]
    fn quoted_fields_read_back(a in "[a\", ]{0,8}", b in "[a\", ]{0,8}") {
        let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
        let rule = r#"!PARSE.FIELDS {keys: [a, b], separator: ',', delimiters: ['"']}"#;
        prop_assert_eq!(
            run(rule, &format!("{},{}", quoted(&a), quoted(&b))),
            serde_json::json!({"a": a, "b": b}).to_string()
        );
    }

    #[test]
    fn an_address_reads_back(address in any::<IpAddr>()) {
        prop_assert_eq!(
            run("!PARSE.IP", &format!("{address} x")),
            format!("\"{}\"", address.to_canonical())
        );
    }
}
