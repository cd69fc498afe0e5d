//! `dicta::convert`: exact texts, exact refusals, and limits.

use std::collections::BTreeMap;

use dicta::convert::Format::{self, Cif, Json, Splang, Starlark, Tcl, Toml, Yaml};
use dicta::convert::{self, Conversion, TclShape};
use dicta::{Host, Limit, Source};

/// The converted text, or else the error on one line.
fn outcome(conversion: &Conversion, text: &str, to: Format) -> String {
    let result = conversion.run(&Host::new(), &Source::new("in", text), to);
    result.unwrap_or_else(|error| error.to_string())
}

fn converted(from: Format, text: &str, to: Format) -> String {
    outcome(&Conversion::new(from), text, to)
}

/// Compares what each input gave with what it should have, and reports all that differ.
#[track_caller]
fn check<'a>(rows: impl Iterator<Item = (&'a str, String, &'a str)>) {
    let wrong: Vec<_> = rows
        .filter(|(_, actual, expected)| actual != expected)
        .map(|(input, actual, expected)| {
            format!("{input:?}\n  gave {actual:?}\n   not {expected:?}")
        })
        .collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[track_caller]
fn table(conversion: Conversion, to: Format, rows: &[(&str, &str)]) {
    let run = |text| outcome(&conversion, text, to);
    check(
        rows.iter()
            .map(|&(text, expected)| (text, run(text), expected)),
    );
}

/// Each row is YAML, and what it is written as in the format `to`.
#[track_caller]
fn writes(to: Format, rows: &[(&str, &str)]) {
    table(Conversion::new(Yaml), to, rows);
}

/// Each row is a text in the format `from`, and its value in Starlark, which shows every type.
#[track_caller]
fn reads(from: Format, rows: &[(&str, &str)]) {
    table(Conversion::new(from), Starlark, rows);
}

fn tcl_with_shape(shape: &str) -> Conversion {
    Conversion::new(Tcl).with_tcl_shape(shape.parse().unwrap())
}

#[test]
fn formats_are_known_by_their_extensions() {
    let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
    assert_eq!(names.join(" "), "json yaml toml starlark tcl cif splang");

    let found =
        ["NDJSON", "jsonl", "yml", "star", "bzl", "cif", "txt", ""].map(Format::from_extension);
    let known = [Json, Json, Yaml, Starlark, Starlark, Cif].map(Some);
    assert_eq!(found[..6], known);
    assert_eq!(found[6..], [None, None]);
}

#[test]
fn rust_values_go_in_and_come_out() {
    let host = Host::new();
    let ratios = BTreeMap::from([("<<".to_owned(), vec![2.0, 0.5])]);
    let yaml = convert::write(&host, &ratios, Yaml).unwrap();
    assert_eq!(yaml, "\"<<\":\n- 2.0\n- 0.5\n");

    let source = Source::new("in", yaml);
    let back: BTreeMap<String, Vec<f64>> = Conversion::new(Yaml).read(&host, &source).unwrap();
    assert_eq!(back, ratios);

    let mismatch = Conversion::new(Yaml).read::<BTreeMap<String, Vec<u8>>>(&host, &source);
    assert!(mismatch.unwrap_err().message().ends_with("at $.<<[0]"));
}

#[test]
fn json_is_read() {
    #[rustfmt::skip]
    reads(Json, &[
        (" [1, -0, 1.0, 2E1, true, false, null] ", "[1, 0, 1.0, 20.0, True, False, None]\n"),
        ("-123456789012345678901234567890", "-123456789012345678901234567890\n"),
        (r#"["\u00e9\n", "\ud83d\ude00"]"#, "[\"é\\n\", \"😀\"]\n"),
        (r#"{"b": {}, "a": []}"#, "{\n    \"b\": {},\n    \"a\": [],\n}\n"),
        ("{\"a\": 1,\n \"a\": 2}", "in:2:2: the key \"a\" is given twice"),
        ("[1e999]", "in:1:2: this number is too large for a float"),
        ("[1,\n é]", "in:2:2: this is not JSON: wanted a value, found `é`"),
        ("[1]]", "in:1:4: this is not JSON: wanted nothing more, found `]`"),
        ("01", "in:1:2: this is not JSON: wanted nothing more, found `1`"),
        (r#""\ud800""#, "in:1:2: this is not JSON: this escape is only half of a surrogate pair"),
        ("1\n2", "in:2:1: a second document starts here"),
        (" ", "in:1:1: there is no data here"),
    ]);
}

#[test]
fn json_is_written() {
    #[rustfmt::skip]
    writes(Json, &[
        ("a: [1, {}]\nb: []", "{\n  \"a\": [\n    1,\n    {}\n  ],\n  \"b\": []\n}\n"),
        ("[~, yes, no]", "[\n  null,\n  true,\n  false\n]\n"),
        ("2.0", "2.0\n"),
        ("1.0e+21", "1.0e+21\n"),
        ("123456789012345678901234567890", "123456789012345678901234567890\n"),
        (r#""<a> \L \x01""#, "\"<a> \\u2028 \\u0001\"\n"),
        ("a: [0, .nan]", "JSON cannot hold a float that is not finite, at $.a[1]"),
        ("!!binary /w==", "JSON cannot hold bytes, at $"),
    ]);
}

#[test]
fn a_path_shows_each_kind_of_key() {
    let refusal = |path: &str| format!("JSON cannot hold a key that is not text, at {path}");
    let key_of = |length| format!("{}: {{1: x}}", "k".repeat(length));
    let sixty = "k".repeat(60);

    #[rustfmt::skip]
    writes(Json, &[
        ("a_1: {1: x}", &refusal("$.a_1[1]")),
        ("a b: {true: x}", &refusal("$[\"a b\"][true]")),
        ("'': {1.0: x}", &refusal("$[\"\"][1.0]")),
        ("{[1]: x}", &refusal("$[<list>]")),
        (&key_of(59), &refusal(&format!("$.{}[1]", &sixty[1..]))),
        (&key_of(60), &refusal(&format!("$[\"{sixty}\"][1]"))),
        (&key_of(61), &refusal(&format!("$[\"{sixty}\"...][1]"))),
    ]);
}

#[test]
fn yaml_is_read_without_ytts_losses() {
    let beyond_floats = "9".repeat(400);

    #[rustfmt::skip]
    reads(Yaml, &[
        ("[no, 010, 2001-02-03, !!str 1]", "[False, 8, \"2001-02-03\", \"1\"]\n"),
        ("-100_000_000_000_000_000_000", "-100000000000000000000\n"),
        ("'100000000000000000000'", "\"100000000000000000000\"\n"),
        ("!!float 100000000000000000000", "1.0e+20\n"),
        (&beyond_floats, &format!("{beyond_floats}\n")),
        ("# c\n---\n--- 1\n---\n", "1\n"),
        ("--- !!null", "None\n"),
        ("a: 1\na: 2", "in:2:1: the key \"a\" is given twice"),
        ("<<: {a: 0}\na: 1\na: 2", "in:3:1: the key \"a\" is given twice"),
        ("<<: [1]", "in:1:5: the value of `<<` must be a map, or a list of maps"),
        ("a: !Ref b", "in:1:4: the tag `!Ref` has no meaning as plain data"),
        ("a: 1\n---\nb: 2", "in:2:1: a second document starts here"),
        ("# c", "in:1:1: there is no data here"),
    ]);
}

#[test]
fn own_keys_win_over_merged_ones() {
    let maps = "- &a {p: 1, q: 1}\n- &b {q: 2, r: 2}\n- {p: 3, <<: [*a, *b]}\n- {<<: *a, p: 4}";
    let merged = "{p 1 q 1} {q 2 r 2} {p 3 q 1 r 2} {p 4 q 1}\n";
    assert_eq!(converted(Yaml, maps, Tcl), merged);
}

#[test]
fn several_documents_become_a_list_on_request() {
    let all = |from| Conversion::new(from).with_all_documents();

    #[rustfmt::skip]
    table(all(Yaml), Starlark, &[("1\n---\n2\n---\n", "[1, 2]\n"), ("", "[]\n")]);
    #[rustfmt::skip]
    table(all(Json), Tcl, &[
        ("1 -2\n\"a\"true[3]{}", "1 -2 a true 3 {}\n"),
        ("truefalse", "in:1:5: this is not JSON: wanted nothing more, found `f`"),
    ]);

    let second = Conversion::new(Json).run(&Host::new(), &Source::new("in", "1 2"), Json);
    assert!(
        second
            .unwrap_err()
            .report()
            .contains("Conversion::with_all_documents")
    );
}

#[test]
fn an_option_that_the_format_lacks_is_an_error() {
    let all = Conversion::new(Toml).with_all_documents();
    assert_eq!(
        outcome(&all, "", Json),
        "only JSON and YAML can hold several documents"
    );

    let shaped = Conversion::new(Json).with_tcl_shape("int".parse().unwrap());
    assert_eq!(outcome(&shaped, "1", Json), "only Tcl is read with a shape");
}

#[test]
fn toml_is_read() {
    #[rustfmt::skip]
    table(Conversion::new(Toml), Yaml, &[
        ("z = 0x1F\na = [true, -inf, 1.0]", "z: 31\na:\n- true\n- -.inf\n- 1.0\n"),
        ("[t.u]\nday = 2001-02-03\ns = 'x'", "t:\n  u:\n    day: \"2001-02-03\"\n    s: x\n"),
        ("a = 1e999", "in:1:5: this number is too large for a float"),
    ]);
    assert!(converted(Toml, "a = 1\nb = ", Json).starts_with("in:2:5: this is not TOML"));
}

#[test]
fn toml_has_headers_only_where_they_keep_the_order() {
    #[rustfmt::skip]
    writes(Toml, &[
        ("b: {p: 1, q: {}}\na: [1, 2.0]", "b = { p = 1, q = {} }\na = [1, 2.0]\n"),
        ("a: 1\nt: {u: {v: true}}", "a = 1\n\n[t.u]\nv = true\n"),
        ("l: [{m: {k: 1}}, {}]", "[[l]]\n\n[l.m]\nk = 1\n\n[[l]]\n"),
        ("a b: {c: 1, d: {e: x}}", "[\"a b\"]\nc = 1\n\n[\"a b\".d]\ne = \"x\"\n"),
        ("a: [{}, 1]\nb: []\nc: {}", "a = [{}, 1]\nb = []\nc = {}\n"),
        ("a: [.inf, -.inf, .nan]", "a = [inf, -inf, nan]\n"),
        ("a: [1, ~]", "TOML cannot hold null, at $.a[1]"),
        ("a: [{b: !!binary /w==}]", "TOML cannot hold bytes, at $.a[0].b"),
        ("a: 9223372036854775808", "TOML cannot hold an integer of more than 64 bits, at $.a"),
        ("[]", "TOML cannot hold a bare list, at $"),
    ]);
}

#[test]
fn starlark_is_written() {
    #[rustfmt::skip]
    writes(Starlark, &[
        ("[[1], {a: b}]", "[\n    [1],\n    {\n        \"a\": \"b\",\n    },\n]\n"),
        ("{[1]: 1, [[], 2]: 2}", "{\n    (1,): 1,\n    ((), 2): 2,\n}\n"),
        ("[-.inf, .nan]", "[-float(\"inf\"), float(\"nan\")]\n"),
        ("{1: x, 1.0: z}", "Starlark cannot hold two keys that are the same number, at $[1.0]"),
        ("{{}: x}", "Starlark cannot hold a dictionary in a key, at $[<dictionary>]"),
    ]);
    assert!(converted(Yaml, "{[1]: x, [1.0]: z}", Starlark).contains("the same number"));
}

#[test]
fn code_gives_its_value_or_its_named_values() {
    #[rustfmt::skip]
    table(Conversion::new(Starlark), Tcl, &[
        ("[n * n for n in (2, 3)]", "4 9\n"),
        ("_n = 2\ndef f(): pass\nports = [80 + i for i in range(_n)]", "ports {80 81}\n"),
    ]);
    #[rustfmt::skip]
    table(Conversion::new(Cif), Tcl, &[
        ("[1 + 1, 3]", "2 3\n"),
        ("const int A = 2; const list int B = [A, 3];", "A 2 B {2 3}\n"),
    ]);
    assert_eq!(converted(Splang, "!ADD [1, 2]", Cif), "3\n");
    assert!(converted(Json, r#"{"a": [1, "x"]}"#, Cif).ends_with("at $.a[1]"));
}

#[test]
fn bad_cif_is_reported_as_whichever_it_is_more_like() {
    assert!(converted(Cif, "const int A = 2;\nconst int B = C;", Json).starts_with("in:2:15:"));
    assert!(converted(Cif, "[1,\n 2,,]", Json).starts_with("in:2:4:"));
}

#[test]
fn code_in_the_data_reads_no_file() {
    let host = Host::new()
        .with_file("a.star", "x = 1")
        .with_file("a.cif", "const int X = 1;");
    for (format, text) in [
        (Starlark, "load('a.star', 'x')\ny = x"),
        (Cif, "import \"a.cif\";"),
    ] {
        let result = Conversion::new(format).run(&host, &Source::new("in", text), Json);
        assert_eq!(result.unwrap_err().location().unwrap().file(), "in");
    }
}

#[test]
fn tcl_is_written() {
    #[rustfmt::skip]
    writes(Tcl, &[
        ("{a: [1, b c], d: yes, e: 2.0}", "a {1 {b c}} d true e 2.0\n"),
        ("a b", "{a b}\n"),
        ("[.inf, .nan]", "Inf NaN\n"),
        (r#"["\r\n $x\t\0\x1a\uFEFFé"]"#, "\\r\\n\\ \\$x\\u0009\\u0000\\u001a\\ufeffé\n"),
        ("a b: [~]", "Tcl cannot hold null, at $[\"a b\"][0]"),
        ("{1: x, '1': z}", "Tcl cannot hold a key with the same text as 1, at $.1"),
    ]);
}

#[test]
fn tcl_is_text_unless_a_shape_says_more() {
    #[rustfmt::skip]
    table(Conversion::new(Tcl), Yaml, &[
        ("a 1 b {2 3}", "a: \"1\"\nb: 2 3\n"),
        ("a b a c", "- a\n- b\n- a\n- c\n"),
        ("a b c", "- a\n- b\n- c\n"),
        ("{a", "in:1:1: unmatched open brace in list, at $"),
    ]);
    #[rustfmt::skip]
    table(tcl_with_shape("dict b {list int} * bool"), Yaml, &[
        ("a 1 b {2 0x3}", "a: true\nb:\n- 2\n- 3\n"),
        ("b {2 x}", "in:1:1: expected integer but got \"x\", at $.b[1]"),
        ("a 1 a 0", "in:1:1: the key \"a\" is given twice, at $"),
        ("a", "in:1:1: missing value to go with key, at $"),
    ]);
    #[rustfmt::skip]
    table(tcl_with_shape("list text float"), Starlark, &[
        ("1 2 NaN", "[\"1\", 2.0, float(\"nan\")]\n"),
    ]);
    #[rustfmt::skip]
    table(tcl_with_shape("text"), Starlark, &[
        ("{a b}\n", "\"a b\"\n"),
        ("a b", "in:1:1: expected one word but got 2"),
    ]);
}

#[test]
fn a_wrong_shape_is_refused() {
    let refusal = |shape: &str| shape.parse::<TclShape>().unwrap_err().to_string();
    for shape in ["", "number", "int int", "dict a"] {
        assert!(refusal(shape).starts_with(&format!("`{shape}` is not one of")));
    }

    let nested = |depth| format!("{}int{}", "list {".repeat(depth), "}".repeat(depth));
    assert!(nested(1000).parse::<TclShape>().is_ok());
    assert_eq!(
        refusal(&nested(1001)),
        "the shape nests more than 1000 deep"
    );
}

#[test]
fn the_deepest_data_that_is_written_can_be_read() {
    let nested = |depth| format!("{}1{}", "{\"a\": ".repeat(depth), "}".repeat(depth));
    for (format, depth) in [(Json, 1000), (Yaml, 1000), (Toml, 80), (Starlark, 900)] {
        let text = converted(Json, &nested(depth), format);
        assert_eq!(converted(format, &text, format), text);
    }

    let too_deep = "the data nests more than 1000 deep";
    assert!(converted(Json, &nested(1001), Json).ends_with(too_deep));
    let all = Conversion::new(Json).with_all_documents();
    assert!(outcome(&all, &nested(1000), Json).ends_with(too_deep));
    assert!(converted(Json, &nested(81), Toml).contains("nests more than 80 deep"));
}

#[test]
fn an_integer_has_a_largest_size() {
    let error = converted(Json, &"9".repeat(2_600_000), Json);
    assert_eq!(error, "in:1:1: this integer has more than 8388608 bits");
}

#[test]
fn reading_counts_against_the_limits_and_says_where() {
    let host = Host::new().with_memory_limit(1 << 20);
    let list = format!("[{}0]", "0,".repeat(20_000));

    // The syntax errors show that a parser is stopped before it has built its tree.
    for (format, text) in [
        (Json, list.clone()),
        (Json, format!("\"{}\"", "x".repeat(600_000))),
        (Yaml, format!("{list}]")),
        (Yaml, "x".repeat(600_000)),
        (Toml, format!("a = {list}]")),
        (Tcl, "0 ".repeat(20_001)),
    ] {
        let result = Conversion::new(format).read::<()>(&host, &Source::new("in", text));
        let error = result.unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Memory), "{format:?}");
        assert!(error.location().is_some(), "{format:?}");
    }

    let host = Host::new().with_step_limit(10_000);
    let result = Conversion::new(Json).read::<()>(&host, &Source::new("in", list));
    assert_eq!(result.unwrap_err().limit(), Some(Limit::Steps));
}

#[test]
fn a_text_that_would_be_far_larger_than_its_data_is_refused() {
    let host = Host::new().with_memory_limit(1 << 20);
    let deep = |inner: &str| format!("{}{inner}{}", "{\"a\":".repeat(200), "}".repeat(200));
    let long_header = format!("{{\"{}\": [{}{{}}]}}", "k".repeat(9000), "{},".repeat(200));

    for (json, to) in [
        (deep(&format!("[{}0]", "0,".repeat(3000))), Json),
        (deep(&format!("\"{}\"", "x\\n".repeat(3000))), Yaml),
        (long_header, Toml),
    ] {
        let source = Source::new("in", json);
        let conversion = Conversion::new(Json);
        conversion.read::<()>(&host, &source).unwrap();
        let error = conversion.run(&host, &source, to).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Memory), "{to:?}");
    }

    let few_steps = Host::new().with_step_limit(100);
    let error = convert::write(&few_steps, &vec![0; 200], Json).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Steps));
}
