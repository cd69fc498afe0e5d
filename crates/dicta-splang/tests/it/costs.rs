//! The exact steps and memory that small rules take. Work that is no longer counted changes no
//! result, so only these tables show it. `INSTA_UPDATE=always cargo test` rewrites them.

use dicta_core::{Clock, Data, LimitError, Limits, Meter, NoFiles, Source};
use dicta_splang::{Environment, Rule, Section};

use crate::support::*;

/// One rule a line. A parser is followed by ` < ` and its input. See [`expand`] for `LONG`.
const RULES: &str = r#"1
!ARG s
!ARG list
!EVENT
[!ARG s, LONG]
!SET [!ARG s, a]
{LONG: !ARG s }
!!record {LONG: !ARG s }
!CAST {what: !ARG list, type: '[fp64]'}
!CAST {what: !ARG list, type: '[any]'}
!CAST {what: !ARG list, type: str}
!CAST {what: !CAST {what: !ARG s, type: bytes}, type: str}
!CAST {what: !ARG s, type: '[ui8]'}
!HEX.BYTES {what: !ARG s }
!HEX.BYTES {what: LONG}
!JSON.PARSE {what: !CAST {what: !ARG object, type: str}}
!GET {what: !ARG s, from: !ARG object }
!GET {what: LONG, from: !ARG object }
!GET {what: /LONG, from: !ARG object }
!GET {what: LONG, from: !EVENT , default: 0}
!GET {what: !ARG s, from: !!record {a: 1, b: 2}, default: 0}
!LOOKUP.GET {what: [1, !ARG s, 22], in: ports}
!IN {what: z, where: !ARG s }
!IN {what: [x, LONG], where: !ARG s }
!IN {what: !ARG words, where: !ARG s }
!IN {what: !ARG s, where: !ARG words }
!IN {what: !ARG s, where: !ARG object }
!IN {what: !ARG s, where: [a, b]}
!MATCH {what: !ARG s, with: {a: 1}, else: 2}
!EQ [!ARG s, !ARG s ]
!IF {test: !LT [!ARG n, 4], then: !SELF {n: !ADD [!ARG n, 1]}, else: 0}
!MAP {what: !ARG list, apply: !ARG x }
!MAP {what: [1, 2, 3], apply: !MUL [!ARG x, 2]}
!REDUCE {what: !ARG list, initval: 0, apply: !ADD [!ARG a, !ARG b ]}
!MAX {with: !ARG words }
!MODE {with: !ARG words }
!MEDIAN {with: !ARG list }
!AVG {with: !ARG list }
!ADD [!ARG s, !ARG s ]
!ADD [!ARG list, !ARG list ]
!ADD [!HEX.BYTES {what: !ARG s }, !HEX.BYTES {what: !ARG s }]
!STARTSWITH {what: a, prefix: !ARG s }
!SUBSTRING {what: !UPPER {what: !ARG s }, from: 1}
!CUT {what: !ARG s, delimiter: z, field: 0}
!SPLIT {what: !ARG s, delimiter: z}
!JOIN {items: !ARG words }
!HASH {what: !ARG s }
!REGEX {what: !ARG s, regex: LONGz}
!MAP {what: [z, z], apply: !REGEX {what: !ARG s, regex: !ARG x }}
!REGEX.REPLACE {what: abab, regex: a, by: !ARG s }
!REGEX.SPLIT {what: !ARG s, regex: z}
!REGEX.FINDALL {what: !ARG s, regex: a+}
!IP.INSUBNET {what: 10.0.0.1, subnet: !ARG subnets }
!DATETIME.FORMAT {with: !NOW , format: LONG%H}
!DATETIME.PARSE {what: !ADD [!ARG s, '1'], format: LONG%d}
!EQ [null, !CAST {what: !ARG s, type: bytes}]
!EQ [null, !SUBSTRING {what: !UPPER {what: !ARG s }, from: 1}]
!EQ [null, !CAST {what: !ARG subnets, type: '{str}'}]
!EQ [null, !CAST {what: !ARG s, type: regex}]
!EQ [null, !UPPER {what: !ARG s }]
!EQ [null, !JOIN {items: !ARG words }]
!EQ [null, !PARSE.BETWEEN {start: (, stop: ), escape: '\'}] < (LONGLONG\))
!FN {arguments: {n: int, s: str}, do: !ARG n }
!PARSE.KVLIST [!FN {do: !PARSE.KVLIST [a: !PARSE.DIGIT ]}, b: 2] < 12
!PARSE.LETTERS < LONG
!PARSE.EXACTLY LONG < LONG
!PARSE.REGEX a+ < LONG
!PARSE.UNTIL ; < LONG;
!PARSE.BETWEEN {start: (, stop: ), escape: '\'} < (LONG\))
!PARSE.CHARS.LOOKAHEAD {what: z} < LONGz
!PARSE.CHARS.LOOKAHEAD {what: z} < LONG
!PARSE.CHARS.LOOKAHEAD {what: !PARSE.DIGIT } < abc1
!PARSE.TRIE [LONG: !PARSE.DIGIT , b: x] < LONG1
!PARSE.REPEAT {what: !PARSE.DIGIT } < 12345
!PARSE.TUPLE [a, !PARSE.DIGIT , b] < a1b
!PARSE.RECORD [LONG: !PARSE.DIGIT ] < 1
!PARSE.KVLIST [LONG: !PARSE.DIGIT , LONG: !PARSE.DIGIT , b: !PARSE.DIGIT ] < 123
!PARSE.KV [prefix: p., key: !PARSE.LETTERS , value: !PARSE.DIGIT ] < LONG1
!PARSE.FIELDS {keys: [a, b], separator: ;, delimiters: [[(, )]]} < (LONG);LONG
!PARSE.FIELDS {keys: [a, b], separator: ;, delimiters: [[(, )]]} < (LONG;b
!PARSE.CEFKV < a=LONG b=1 c=2"#;

/// Writes out each `LONG` as a text that takes ten steps to go over.
fn expand(text: &str) -> String {
    text.replace("LONG", &"a".repeat(10 * Meter::BYTES_PER_STEP))
}

fn event() -> String {
    let event = serde_json::json!({
        "n": 1, "s": "LONG", "list": vec![1; 20], "words": ["bLONG", "cLONG"],
        "object": {"LONG": 1}, "subnets": vec!["11.0.0.0/8"; 8],
    });
    event.to_string()
}

/// The least memory limit under which `rule` runs.
fn least_memory(rule: &Rule, line: &str) -> usize {
    let (mut refused, mut enough) = (0, 1 << 20);
    while refused < enough {
        let limit = usize::midpoint(refused, enough);
        let meter = Meter::new(&Limits::default().with_memory(limit));
        match run_under(rule, line, &meter) {
            Ok(_) => enough = limit,
            Err(error) => {
                assert_eq!(error.limit, Some(LimitError::Memory(limit)), "{error}");
                refused = limit + 1;
            }
        }
    }
    enough
}

fn costs(row: &str) -> Result<String, dicta_core::Diagnostic> {
    let event = event();
    let (rule, line) = row.split_once(" < ").unwrap_or((row, &event));
    let (source, line) = (Source::new("rule.yaml", expand(rule)), expand(line));

    let compiling = Meter::default();
    let clock = Clock::default();
    let rule = Rule::compile(&source, &NoFiles, Section::Either, &clock, &compiling)?;
    let running = Meter::default();
    run_under(&rule, &line, &running)?;
    Ok(format!(
        "{:7} {:5} {:6}",
        compiling.steps_taken(),
        running.steps_taken(),
        least_memory(&rule, &line)
    ))
}

#[test]
#[cfg_attr(not(target_pointer_width = "64"), ignore = "values have other sizes")]
fn steps_and_memory() {
    let mut table = "compile   run  bytes\n".to_owned();
    for row in RULES.lines() {
        let costs = costs(row).unwrap_or_else(|error| format!("fails: {}", error.message));
        table += &format!("{costs}  {row}\n");
    }
    assert!(!table.contains("fails:"), "{table}");
    insta::assert_snapshot!(table);
}

#[test]
fn data_is_counted_on_its_way_in_and_out() {
    let texts = Data::List(vec![Data::Text(expand("LONG")); 2]);
    let (clock, meter) = (Clock::default(), Meter::default());
    compile("!ARG texts")
        .evaluate(&[("texts", &texts)], &Environment::new(), &clock, &meter)
        .unwrap();
    insta::assert_snapshot!(format!("{} steps", meter.steps_taken()));
}

#[test]
fn sixteen_patterns_and_more_give_their_own_results() {
    for count in [16, 17] {
        let patterns: Vec<String> = (0..2 * count).map(|n| format!("^{}$", n % count)).collect();
        let event = serde_json::json!({"patterns": patterns}).to_string();
        let wanted: Vec<bool> = (0..2 * count).map(|n| n % count == 0).collect();
        let rule = "!MAP {what: !ARG patterns, apply: !REGEX {what: '0', regex: !ARG x }}";
        assert_eq!(run(rule, &event), serde_json::json!(wanted).to_string());
    }
}

#[test]
fn a_message_shows_sixty_characters() {
    let is_whole = |length| {
        let text = "z".repeat(length);
        run("!NOT {what: !ARG s }", &format!(r#"{{"s":"{text}"}}"#)).contains(&text)
    };
    assert_eq!([60, 61].map(is_whole), [true, false]);
}
