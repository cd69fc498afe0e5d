//! Runaway and oversized rules end with an error, which `!TRY` cannot catch.

use dicta_core::{Clock, LimitError, Limits, MemoryFiles, Meter, Source};
use dicta_splang::{Environment, Mode, Rule, Runner, Section};

use crate::support::*;

/// The limit that stops `rule`, even inside a `!TRY`.
#[track_caller]
fn stopped_by(rule: &str, line: &str, limits: &Limits) -> Option<LimitError> {
    let rule = compile(&format!("!TRY [{rule}, !ITEM EVENT none ]"));
    run_under(&rule, line, &Meter::new(limits))
        .unwrap_err()
        .limit
}

/// Applies `step` to its own result, once for each item of the argument `n`.
fn iterated(first: &str, step: &str) -> String {
    format!("!REDUCE {{what: !ARG n, initval: !CAST {{what: {first}, type: any}}, apply: {step}}}")
}

fn event(times: usize) -> String {
    serde_json::json!({"n": vec![0; times], "s": "ab ".repeat(20_000)}).to_string()
}

#[test]
fn whatever_grows_is_held_to_the_memory_limit() {
    let limits = Limits::default().with_memory(1 << 20);
    for rule in [
        &iterated("x", "!ADD [!ARG a, !ARG a ]"),
        &iterated("[1]", "!ADD [!ARG a, !ARG a ]"),
        &iterated("x", "!JOIN {items: [!ARG a, !ARG a ]}"),
        // This holds little, but would be far larger written out.
        "!MAP {what: !ARG n, apply: !ARG s }",
        "!MAP {what: !ARG n, apply: !UPPER {what: !ARG s }}",
        "!REGEX.REPLACE {what: !ARG s, regex: a, by: !ARG s }",
        "!REGEX.FINDALL {what: !ARG s, regex: ''}",
        "!CAST {what: !ARG s, type: '[ui8]'}",
        "!FN {arguments: {}, do: !SELF }",
    ] {
        assert_eq!(
            stopped_by(rule, &event(64), &limits),
            Some(LimitError::Memory(1 << 20)),
            "{rule}"
        );
    }
}

#[test]
fn work_inside_a_tag_counts_as_steps() {
    let limits = Limits::default().with_steps(20_000);
    for work in [
        "!IN {what: z, where: !ARG s }",
        "!REGEX {what: !ARG s, regex: z}",
        "!HASH {what: !ARG s }",
        "!EQ [!ARG s, !ARG s ]",
        "!CUT {what: !ARG s, delimiter: z, field: 0}",
        "!COUNT {with: !SET [!ARG s ]}",
    ] {
        let rule = format!("!COUNT {{with: !MAP {{what: !ARG n, apply: {work}}}}}");
        assert!(
            run_under(&compile(&rule), &event(1), &Meter::new(&limits)).is_ok(),
            "{work}"
        );
        assert_eq!(
            stopped_by(&rule, &event(64), &limits),
            Some(LimitError::Steps(20_000)),
            "{work}"
        );
    }
    let quadratic = "!PARSE.CHARS.LOOKAHEAD {what: [!PARSE.UNTIL z ]}";
    assert_eq!(
        stopped_by(quadratic, &"a".repeat(5000), &limits),
        Some(LimitError::Steps(20_000))
    );
}

#[test]
fn depth_and_size_are_bounded_by_default() {
    let limits = Limits::default();
    assert_eq!(
        stopped_by("!FN {arguments: {}, do: !SELF }", "{}", &limits),
        Some(LimitError::Depth(10_000))
    );
    assert_eq!(
        stopped_by(&iterated("[]", "[!ARG a ]"), &event(300), &limits),
        Some(LimitError::Depth(256))
    );
    assert_eq!(
        stopped_by(&iterated("[]", "[!ARG a, !ARG a ]"), &event(64), &limits),
        Some(LimitError::TooLarge)
    );
    assert!(run("0", &format!("{{\"a\":{}", "[".repeat(100_000))).contains("nests more than"));
    assert!(
        refusal(&format!("{}{}", "[".repeat(300), "]".repeat(300)))
            .contains("nests more than 256 levels")
    );
}

#[test]
fn the_deepest_rule_and_value_fit_a_small_stack() {
    let rule = format!("{}!ARG a {}", "!TRY [".repeat(255), "]".repeat(255));
    let value = format!("{}{}", "[".repeat(255), "]".repeat(255));
    let event = format!("{{\"a\":{value}}}");
    let thread = std::thread::Builder::new()
        .stack_size(512 << 10)
        .spawn(move || run(&rule, &event));
    assert_eq!(thread.unwrap().join().unwrap(), value);
}

#[test]
fn a_dense_rule_is_refused_while_it_is_read() {
    let (source, meter) = (
        Source::new("rule.yaml", "- - - - - - - - 1\n".repeat(1000)),
        Meter::new(&Limits::default().with_memory(1 << 20)),
    );
    let error = Rule::compile(
        &source,
        &MemoryFiles::new(),
        Section::Either,
        &Clock::default(),
        &meter,
    )
    .err()
    .unwrap();
    assert_eq!(error.limit, Some(LimitError::Memory(1 << 20)));
    assert!(error.one_line().starts_with("rule.yaml:"));
}

#[test]
fn a_cached_pattern_takes_the_same_steps() {
    let (rule, environment, meter) = (
        compile("!REGEX {what: a, regex: !ARG r}"),
        Environment::new(),
        Meter::default(),
    );
    let clock = Clock::default();
    let mut runner = Runner::new(&rule, Mode::Events, &environment, &clock, &meter).unwrap();
    let [first, both] = [(); 2].map(|()| {
        runner.run_line(r#"{"r":"a+"}"#, &mut Vec::new()).unwrap();
        meter.steps_taken()
    });
    assert_eq!(both, 2 * first);
}

#[test]
fn includes_cannot_multiply_without_end() {
    let files = (0..40).fold(
        MemoryFiles::new().with("40.yaml", "!ARG x"),
        |files, level| {
            files.with(
                &format!("{level}.yaml"),
                format!("!ADD [!INCLUDE {0}, !INCLUDE {0} ]", level + 1),
            )
        },
    );
    assert!(
        refusal_with("!INCLUDE 0", &files)
            .contains("too large once its aliases and includes are expanded")
    );
}

#[test]
fn json_nests_255_levels_whether_it_is_read_or_skipped() {
    let nested = |depth| format!("{{\"a\":{}{}}}", "[".repeat(depth), "]".repeat(depth));
    for rule in ["!COUNT {with: !ARG a }", "1"] {
        assert_eq!(run(rule, &nested(255)), "1");
        assert_eq!(
            run(rule, &nested(256)),
            "error: the JSON nests more than 255 levels deep"
        );
    }
}

#[test]
fn a_signature_nests_64_levels() {
    let cast = |lists| {
        let signature = format!("{}int{}", "[".repeat(lists), "]".repeat(lists));
        format!("!CAST {{what: null, type: '{signature}'}}")
    };
    assert_eq!(run(&cast(63), "{}"), "null");
    assert!(refusal(&cast(64)).ends_with("this type is nested too deeply"));
}

#[test]
fn an_alias_counts_at_the_depth_where_it_is_used() {
    let nest = |inner: &str| format!("{}{inner}{}", "[".repeat(130), "]".repeat(130));
    let rule = format!("!!tuple [&deep {}, {}]", nest("1"), nest("*deep"));
    assert!(refusal(&rule).ends_with("the rule nests more than 256 levels deep"));
}

#[test]
fn calls_may_nest_just_as_deep_as_the_limit() {
    let countdown =
        compile("!IF {test: !EQ [!ARG n, 0], then: 0, else: !SELF {n: !SUB [!ARG n, 1]}}");
    let twice =
        compile("!IF {test: !ARG top, then: [!SELF {top: false}, !SELF {top: false}], else: []}");
    let limit_of = |rule, event, depth| {
        let meter = Meter::new(&Limits::default().with_call_depth(depth));
        run_under(rule, event, &meter).err()?.limit
    };
    assert_eq!(limit_of(&countdown, r#"{"n":3}"#, 3), None);
    assert_eq!(
        limit_of(&countdown, r#"{"n":4}"#, 3),
        Some(LimitError::Depth(3))
    );
    assert_eq!(limit_of(&twice, r#"{"top":true}"#, 1), None);
}

#[test]
fn each_tag_counts_the_bytes_that_it_goes_over() {
    const TEXT_BYTES: usize = 64_000;
    let text = "a".repeat(TEXT_BYTES);
    let event = serde_json::json!({"s": text, "list": [text], "object": {"k": 1}}).to_string();
    let steps = |rule: &str, line: &str| {
        let meter = Meter::default();
        run_under(&compile(rule), line, &meter).unwrap();
        meter.steps_taken()
    };

    // Reading the event is left out, and no result is long enough to count.
    let passes = |rule: &str| {
        let rule = format!("!EQ [null, {rule}]");
        let extra = if compile(&rule).is_parser() {
            steps(&rule, &text)
        } else {
            steps(&rule, &event) - steps("1", &event)
        };
        (extra as usize * Meter::BYTES_PER_STEP / TEXT_BYTES).to_string()
    };
    let rows = [
        ("!ADD [!ARG s, !ARG s ]", "2"),
        ("!CAST {what: !ARG s, type: bytes}", "1"),
        ("!GET {what: !ARG s, from: !ARG object, default: 0}", "1"),
        ("!HEX.BYTES {what: !ADD [!ARG s, !ARG s ]}", "3"),
        ("!IN {what: !ARG s, where: !ARG s }", "2"),
        ("!IN {what: !ARG s, where: [a]}", "1"),
        ("!IN {what: a, where: !ARG list }", "1"),
        ("!JOIN {items: !ARG list }", "1"),
        ("!LOWER {what: !ARG s }", "1"),
        ("!MATCH {what: !ARG s, with: {a: 1}, else: 2}", "1"),
        ("!MAX {with: !ARG list }", "1"),
        ("!SPLIT {what: !ARG s, delimiter: z}", "1"),
        ("!STARTSWITH {what: a, prefix: !ARG s }", "1"),
        ("!SUBSTRING {what: !ARG s }", "1"),
        ("!TRY [!JSON.PARSE {what: !ARG s }, 0]", "1"),
        ("!PARSE.LETTERS ", "1"),
        ("!PARSE.CHARS.LOOKAHEAD {what: z}", "1"),
        ("!PARSE.FIELDS {keys: [k], separator: z}", "1"),
    ];
    check_all(&rows, passes);
}
