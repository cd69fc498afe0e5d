//! Exact texts, and exact refusals.

use dicta_convert::Notation::{self, Cif, Json, Starlark, Tcl, Toml, Yaml};
use dicta_convert::ReadOptions;
use dicta_core::{Diagnostic, LimitError, Limits, Meter, Source};

fn convert_with(
    options: &ReadOptions,
    from: Notation,
    text: &str,
    to: Notation,
) -> Result<String, Diagnostic> {
    let meter = Meter::default();
    to.write(
        &from.read(&Source::new("in", text), options, &meter)?,
        &meter,
    )
}

#[track_caller]
fn converted(from: Notation, text: &str, to: Notation) -> String {
    convert_with(&ReadOptions::default(), from, text, to).unwrap()
}

#[track_caller]
fn fault(from: Notation, text: &str, to: Notation) -> String {
    convert_with(&ReadOptions::default(), from, text, to)
        .unwrap_err()
        .one_line()
}

#[test]
fn large_integers_and_whole_floats_keep_their_types() {
    let yaml = "z: 123456789012345678901234567890\na: 1.0\nm: 1.0e+21\n";
    let json = "{\n  \"z\": 123456789012345678901234567890,\n  \"a\": 1.0,\n  \"m\": 1.0e+21\n}\n";
    assert_eq!(converted(Yaml, yaml, Json), json);
    assert_eq!(converted(Json, json, Yaml), yaml);
}

#[test]
fn toml_has_headers_only_where_they_keep_the_order() {
    let json = r#"{"b": {"x": 1}, "a": 2, "t": {"u": {"v": true}}, "l": [{"n": 1}, {}]}"#;
    assert_eq!(
        converted(Json, json, Toml),
        "b = { x = 1 }\na = 2\n\n[t.u]\nv = true\n\n[[l]]\nn = 1\n\n[[l]]\n"
    );
}

#[test]
fn a_refusal_gives_the_path() {
    assert_eq!(
        fault(Json, r#"{"a": [1, null]}"#, Toml),
        "TOML cannot hold null, at $.a[1]"
    );
    assert_eq!(
        fault(Json, r#"{"a b": null}"#, Tcl),
        r#"Tcl cannot hold null, at $["a b"]"#
    );
    assert_eq!(
        fault(Yaml, "a: {1: x}", Json),
        "JSON cannot hold a key that is not text, at $.a[1]"
    );
    assert_eq!(
        fault(Yaml, "{1: x, '1': y}", Tcl),
        "Tcl cannot hold a key with the same text as 1, at $.1"
    );
    assert_eq!(
        fault(Yaml, "{1: x, 1.0: z}", Starlark),
        "Starlark cannot hold two keys that are the same number, at $[1.0]"
    );
    assert!(fault(Json, r#"{"a": [1, "x"]}"#, Cif).ends_with("at $.a[1]"));
}

#[test]
fn what_would_be_lost_in_reading_is_an_error_with_its_place() {
    assert_eq!(
        fault(Json, "{\"a\": 1,\n \"a\": 2}", Yaml),
        "in:2:2: the key \"a\" is given twice"
    );
    assert_eq!(
        fault(Yaml, "a: 1\na: 2", Json),
        "in:2:1: the key \"a\" is given twice"
    );
    assert_eq!(
        fault(Yaml, "a: !Ref b", Json),
        "in:1:4: the tag `!Ref` has no meaning as plain data"
    );
    assert_eq!(
        fault(Yaml, "a: 1\n---\nb: 2", Json),
        "in:2:1: a second document starts here"
    );
    assert_eq!(
        fault(Json, "[1e999]", Yaml),
        "in:1:2: this number is too large for a float"
    );
    assert!(fault(Json, "[1,\n é]", Yaml).starts_with("in:2:2: this is not JSON"));
    assert!(fault(Json, "[\n\"\\ud800\"]", Yaml).starts_with("in:2:"));
    assert!(fault(Toml, "a = 1\nb = ", Json).starts_with("in:2:5: this is not TOML"));
}

#[test]
fn own_keys_win_over_merged_ones() {
    let yaml = "- &a {p: 1, q: 1}\n- &b {q: 2, r: 2}\n- {p: 3, <<: [*a, *b]}";
    assert_eq!(
        converted(Yaml, yaml, Tcl),
        "{p 1 q 1} {q 2 r 2} {p 3 q 1 r 2}\n"
    );
}

#[test]
fn several_documents_become_a_list_on_request() {
    let all = ReadOptions {
        all_documents: true,
        ..ReadOptions::default()
    };
    assert_eq!(
        convert_with(&all, Yaml, "1\n---\n2\n---\n", Starlark).unwrap(),
        "[1, 2]\n"
    );
    assert_eq!(
        convert_with(&all, Json, "1\n\"a\"\n", Starlark).unwrap(),
        "[1, \"a\"]\n"
    );
}

#[test]
fn modules_and_models_give_their_named_values() {
    assert_eq!(
        converted(Starlark, "_n = 2\nports = [80 + i for i in range(_n)]", Tcl),
        "ports {80 81}\n"
    );
    assert_eq!(
        converted(Cif, "const int A = 2; const list int B = [A, 3];", Tcl),
        "A 2 B {2 3}\n"
    );
    assert!(fault(Cif, "const int A = 2;\nconst int B = C;", Json).starts_with("in:2:15:"));
}

#[test]
fn tcl_is_text_unless_a_shape_says_more() {
    assert_eq!(converted(Tcl, "a 1 b {2 3}", Yaml), "a: \"1\"\nb: 2 3\n");
    assert_eq!(
        converted(Tcl, "a 1 a 2", Starlark),
        "[\"a\", \"1\", \"a\", \"2\"]\n"
    );
    let shaped = ReadOptions {
        shape: Some("dict b {list int} * bool".parse().unwrap()),
        ..ReadOptions::default()
    };
    assert_eq!(
        convert_with(&shaped, Tcl, "a 1 b {2 3}", Yaml).unwrap(),
        "a: true\nb:\n- 2\n- 3\n"
    );
    let fault = convert_with(&shaped, Tcl, "b {2 x}", Yaml).unwrap_err();
    assert_eq!(fault.message, "expected integer but got \"x\", at $.b[1]");
}

#[test]
fn the_deepest_data_that_is_written_can_be_read() {
    let nested = |depth| format!("{}1{}", "{\"a\": ".repeat(depth), "}".repeat(depth));
    for (notation, depth) in [(Json, 1000), (Yaml, 1000), (Toml, 80), (Starlark, 900)] {
        let text = converted(Json, &nested(depth), notation);
        assert_eq!(converted(notation, &text, notation), text);
    }
    assert!(fault(Json, &nested(1001), Json).ends_with("the data nests more than 1000 deep"));
    assert!(
        fault(Json, &nested(81), Toml)
            .starts_with("TOML cannot hold data that nests more than 80 deep")
    );
}

#[test]
fn reading_counts_against_the_limits() {
    let meter = Meter::new(&Limits::default().with_memory(1 << 20));
    let list = format!("[{}0]", "0,".repeat(20_000));
    // The last two must be stopped before their parsers build a tree and find the syntax error.
    for (notation, text) in [
        (Json, list.clone()),
        (Yaml, format!("{list}]")),
        (Toml, format!("a = {list}]")),
    ] {
        let fault = notation
            .read(&Source::new("in", text), &ReadOptions::default(), &meter)
            .unwrap_err();
        assert_eq!(
            fault.limit,
            Some(LimitError::Memory(1 << 20)),
            "{notation:?}"
        );
    }
}
