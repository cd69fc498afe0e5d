//! What is refused before a rule runs: types, names, includes and schemas.

use dicta_core::{Clock, MemoryFiles, Meter, Source};
use dicta_splang::{Rule, Section};

use crate::support::*;

#[test]
fn a_type_error_gives_the_place_and_both_types() {
    assert_eq!(
        refusal("!SPLIT\nwhat: [1]\ndelimiter: x"),
        "rule.yaml:2:7: wanted `str`, found `[si64]`"
    );
    assert_eq!(
        refusal("!IF\ntest: true\nthen: a\nelse: 1"),
        "rule.yaml:4:7: wanted `str`, found `si64`"
    );
    assert_eq!(
        refusal("!TRY\n- !SUB [a, 1]\n- 2"),
        "rule.yaml:2:9: wanted a number, found `str`"
    );
    assert_eq!(
        refusal("!ADD [!!record {a: 1}, !!record {a: 2}]"),
        "rule.yaml:1:24: two of the records have `a`"
    );
}

#[test]
fn a_slip_gets_a_suggestion() {
    for (rule, wanted) in [
        (
            "!STARTWITH {}",
            "unknown tag `!STARTWITH` | did you mean `!STARTSWITH`?",
        ),
        (
            "!parse.digits",
            "unknown tag `!parse.digits` | did you mean `!PARSE.DIGITS`?",
        ),
        ("!!u32 1", "unknown tag `!!u32` | did you mean `!!ui32`?"),
        (
            "!ABS {waht: 1}",
            "unknown argument `waht` of `!ABS` | did you mean `what`?",
        ),
        (
            "!ABS {value: 1}",
            "unknown argument `value` of `!ABS` | it takes `what`",
        ),
        (
            "!CAST {what: 1, type: datetme}",
            "unknown type `datetme` | did you mean `datetime`?",
        ),
        (
            "!FN {arguments: {port: int}, do: !ARG prot }",
            "has no argument `prot` | did you mean `port`?",
        ),
    ] {
        let refusal = refusal(rule);
        assert!(refusal.ends_with(wanted), "{refusal}");
    }
}

#[test]
fn a_bracket_straight_after_a_tag_is_pointed_out() {
    let error = compile_with("!PARSE.TUPLE [a, !PARSE.IP]", &MemoryFiles::new())
        .err()
        .unwrap();
    assert_eq!(
        error
            .notes
            .last()
            .unwrap()
            .location
            .as_ref()
            .unwrap()
            .to_string(),
        "rule.yaml:1:18"
    );
}

#[test]
fn an_empty_file_is_no_rule() {
    assert_eq!(
        refusal("---\n# nothing yet\n"),
        "rule.yaml:1:1: the file holds no expression"
    );
}

#[test]
fn includes_stay_in_the_directory_of_the_rule() {
    let files = MemoryFiles::new()
        .with("secret.yaml", "hidden")
        .with("rules/ports.yaml", "[22, 80]")
        .with("rules/lib/count.yaml", "!COUNT {with: !INCLUDE ../ports }");
    let compile = |rule| {
        Rule::compile(
            &Source::new("rules/main.yaml", rule),
            &files,
            Section::Either,
            &Clock::default(),
            &Meter::default(),
        )
    };
    assert_eq!(
        run_under(
            &compile("!INCLUDE /lib/count").unwrap(),
            "{}",
            &Meter::default()
        )
        .unwrap(),
        "2"
    );
    for rule in [
        "!INCLUDE ../secret",
        "!INCLUDE /../secret",
        "!INCLUDE lib/../../secret",
        "!JSON.PARSE {what: '1', schema: ../secret}",
    ] {
        assert!(
            compile(rule)
                .err()
                .unwrap()
                .message
                .ends_with("is outside the rule's directory"),
            "{rule}"
        );
    }
}

#[test]
fn a_cycle_of_includes_is_named() {
    let files = MemoryFiles::new()
        .with("a.yaml", "[!INCLUDE b ]")
        .with("b.yaml", "\n- !INCLUDE ./a");
    assert_eq!(
        refusal_with("!INCLUDE a", &files),
        "b.yaml:2:3: these files include each other: a.yaml -> b.yaml -> a.yaml"
    );
}

#[test]
fn only_the_wanted_section_of_a_declaration_is_compiled() {
    let source = Source::new(
        "rule.yaml",
        "define: {type: x}\npredicate: !EQ [1, 1]\ntrigger: !INCLUDE nowhere",
    );
    let compile = |section| {
        Rule::compile(
            &source,
            &MemoryFiles::new(),
            section,
            &Clock::default(),
            &Meter::default(),
        )
    };
    assert_eq!(compile(Section::Predicate).unwrap().types(), ["bool"]);
    assert_eq!(
        compile(Section::Parse).err().unwrap().message,
        "this declaration has no `parse:`"
    );
}

#[test]
fn a_schema_types_and_checks_fields() {
    let schema = "fields:\n  port: {type: ui16, aliases: [Port]}\n  at: {type: datetime, unit: \
                  microseconds}\n  next: {type: json<Log>}";
    let files = MemoryFiles::new().with("Log.yaml", schema);
    let get = |field: &str| {
        format!("!FN {{arguments: {{e: json<Log>}}, do: !GET {{what: {field}, from: !ARG e }}}}")
    };
    let run = |field, event| {
        run_under(
            &compile_with(&get(field), &files).unwrap(),
            event,
            &Meter::default(),
        )
    };
    assert_eq!(
        compile_with(&get("next"), &files).unwrap().types(),
        ["json<Log>"]
    );
    assert_eq!(run("Port", r#"{"e":{"port":22}}"#).unwrap(), "22");
    assert_eq!(
        run("/port", r#"{"e":{"port":-1}}"#).unwrap_err().message,
        "-1 does not fit `ui16`"
    );
    assert_eq!(
        run("at", r#"{"e":{"at":5}}"#).unwrap(),
        r#""1970-01-01T00:00:00.000005Z""#
    );
    assert!(
        refusal_with(&get("prot"), &files)
            .contains(r#"has no field "prot" | did you mean `port`?"#)
    );
}
