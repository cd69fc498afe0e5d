//! The layout and quoting of YAML and JSON output.

use dicta_core::{Data, Meter};
use dicta_yaml::{JsonWriter, Unwritable, Writer, YamlWriter};

use crate::{json, table, to_yaml, value};

fn written(calls: impl FnOnce(&mut YamlWriter<'_>)) -> String {
    let mut out = Vec::new();
    let mut writer = YamlWriter::new(&mut out);
    calls(&mut writer);
    writer.end_document();
    String::from_utf8(out).unwrap()
}

#[test]
fn lists_stand_level_with_their_key() {
    let yaml = to_yaml(&value("{a: [1, [2, 3], {b: [], c: {d: ~}}], e: {}}"));
    assert_eq!(
        yaml,
        "a:\n- 1\n- - 2\n  - 3\n- b: []\n  c:\n    d: null\ne: {}\n"
    );
}

#[test]
fn any_value_can_be_a_key() {
    let yaml = to_yaml(&value(
        "{1: a, []: b, [x]: [c], {k: v}: {p: q}, \"l\\nm\": d}",
    ));
    assert_eq!(
        yaml,
        "1: a\n[]: b\n? - x\n: - c\n? k: v\n: p: q\n? |-\n  l\n  m\n: d\n"
    );
    let long = "k".repeat(129);
    assert_eq!(
        to_yaml(&value(&format!("{long}: 1"))),
        format!("? {long}\n: 1\n")
    );
}

#[test]
fn strings_get_the_lightest_safe_style() {
    #[rustfmt::skip]
    table(|text| to_yaml(&text.into()), &[
        ("a:b c#d é", "a:b c#d é\n"),
        ("-a", "-a\n"),
        ("", "\"\"\n"),
        ("on", "\"on\"\n"),
        ("false", "\"false\"\n"),
        ("it's: x", "'it''s: x'\n"),
        ("a #b", "'a #b'\n"),
        ("a:", "'a:'\n"),
        ("a ", "'a '\n"),
        ("- a", "'- a'\n"),
        ("?", "'?'\n"),
        ("---a", "'---a'\n"),
        ("...a", "'...a'\n"),
        ("@a", "'@a'\n"),
        ("a\n\nb€", "|-\n  a\n\n  b€\n"),
        ("a\n", "|\n  a\n"),
        (" a\n\n", "|2+\n   a\n\n"),
        ("\n", "|2+\n\n"),
        ("a \nb", "\"a \\nb\"\n"),
        ("a\nb ", "\"a\\nb \"\n"),
        ("a\u{2028}b", "'a\u{2028}  b'\n"),
        ("a \u{2028}b", "\"a \\Lb\"\n"),
        ("a\u{2029} b", "\"a\\P b\"\n"),
        ("\0\x07\x08\t\x0B\x0C\r\x1B\"\\\u{85}", "\"\\0\\a\\b\\t\\v\\f\\r\\e\\\"\\\\\\N\"\n"),
        ("\x7F\u{FEFF}😀é", "\"\\x7F\\uFEFF\\U0001F600é\"\n"),
        ("\u{FEFF}a\u{A0}", "\"\\uFEFF\\x61\\_\"\n"),
    ]);
}

#[test]
fn a_long_key_gets_a_question_mark() {
    let starts_with_mark = |key: Data| {
        let entry = Data::Dict([(key, Data::Null)].into_iter().collect());
        to_yaml(&entry).starts_with("? ")
    };
    let text = |length| Data::Text("k".repeat(length));
    let integer = |digits: u32| Data::BigInt(dicta_core::BigInt::from(10).pow(digits - 1));

    let keys = [text(128), text(129), integer(128), integer(129)];
    assert_eq!(keys.map(starts_with_mark), [false, true, false, true]);
}

#[test]
fn deep_levels_are_indented_in_full() {
    let yaml = to_yaml(&value(&format!("{}1{}", "{k: ".repeat(20), "}".repeat(20))));
    let indents = yaml
        .lines()
        .map(|line| line.len() - line.trim_start().len());
    assert!(indents.eq((0..40).step_by(2)));
}

#[test]
fn exact_yaml_differs_only_where_ytts_would_not_read_back() {
    let both = |text: &str| {
        let exact = dicta_yaml::to_exact_yaml(&value(text), &Meter::default()).unwrap();
        to_yaml(&value(text)) + &exact
    };
    let digits = "1_".repeat(400);

    #[rustfmt::skip]
    table(both, &[
        ("[2.0]", "- 2\n- 2.0\n"),
        ("'<<': '='", "<<: =\n\"<<\": \"=\"\n"),
        ("!!binary aGk=", "hi\n!!binary aGk=\n"),
        (&format!("-{digits}"), &format!("-{digits}\n\"-{digits}\"\n")),
        (&format!("0{digits}"), &format!("0{digits}\n0{digits}\n")),
        ("[.inf, -.inf, .nan]", &"- .inf\n- -.inf\n- .nan\n".repeat(2)),
    ]);
}

#[test]
fn a_last_comment_gets_a_line_of_its_own() {
    let yaml = written(|writer| {
        writer.null();
        writer.comment_after(" a\nb");
    });
    assert_eq!(yaml, "null\n# a b\n");
}

#[test]
fn other_bytes_are_binary() {
    assert_eq!(to_yaml(&Data::Bytes(vec![0xFF])), "!!binary /w==\n");
    assert_eq!(
        to_yaml(&Data::Bytes(vec![0xFF; 54])),
        format!("!!binary |\n  {}\n  //\n", "/".repeat(70))
    );
}

#[test]
fn comments_and_tags_go_with_their_node() {
    let yaml = written(|writer| {
        writer.begin_map();
        writer.comment_above(" above\nstill: a comment");
        writer.comment_after(" list");
        writer.text("a");
        writer.tag("!If");
        writer.begin_list();
        writer.comment_after(" item");
        writer.text("x\n");
        writer.begin_map();
        writer.comment_above(" key");
        writer.comment_after(" value");
        writer.text("b");
        writer.tag("!Ref");
        writer.text("c");
        writer.end_map();
        writer.end_list();
        writer.end_map();
        writer.comment_above(" last");
    });
    let expected = "\
# above
#still: a comment
a: !If # list
- | # item
  x
-
  # key
  b: !Ref c # value
# last
";
    assert_eq!(yaml, expected);
}

#[test]
fn a_spelling_is_used_only_if_it_means_the_value() {
    let item = |spelling: &str, data: Data| {
        written(|writer| {
            writer.begin_list();
            writer.spelling(spelling);
            dicta_yaml::write_data(writer, &data, &Meter::default()).unwrap();
            writer.end_list();
        })
    };
    assert_eq!(item("0644", Data::Int(420)), "- 0644\n");
    assert_eq!(item("1.0", Data::Float(1.0)), "- 1.0\n");
    assert_eq!(item("", Data::Null), "-\n");
    assert_eq!(
        item(">- # c\n      a\n      b", Data::Text("a b".into())),
        "- >-\n  a\n  b\n"
    );
    assert_eq!(
        item("\"a\n      b\"", Data::Text("a b".into())),
        "- \"a\n  b\"\n"
    );
    assert_eq!(
        item("0xFFFFFFFFFFFFFFFF", u64::MAX.into()),
        "- 0xFFFFFFFFFFFFFFFF\n"
    );
    assert_eq!(item(".NaN", f64::NAN.into()), "- .NaN\n");
    assert_eq!(item("Off", false.into()), "- Off\n");
    assert_eq!(item("|4\n      a\n", "  a\n".into()), "- |2\n    a\n");
    assert_eq!(item("-0.0", 0.0.into()), "- 0\n");
    assert_eq!(item("---", "---".into()), "- '---'\n");
    assert_eq!(item("'a\r b'", "a b".into()), "- a b\n");
    assert_eq!(item("1", Data::Text("1".into())), "- \"1\"\n");
    assert_eq!(item("a:", Data::Text("a:".into())), "- 'a:'\n");
}

#[test]
fn json_is_gos() {
    let data = value("{b: [1, {}], a: \"<&\\L\\x01\\b€\", c: !!binary /w==}");
    assert_eq!(
        json(&data, 0).unwrap(),
        r#"{"b":[1,{}],"a":"\u003c\u0026\u2028\u0001\b€","c":"�"}"#
    );
    assert_eq!(
        json(&value("a: [1, []]"), 2).unwrap(),
        "{\n  \"a\": [\n    1,\n    []\n  ]\n}"
    );

    let mut out = Vec::new();
    JsonWriter::new(&mut out).escaping_html(false).text("<&>");
    assert_eq!(out, b"\"<&>\"");

    assert_eq!(json(&value(".nan"), 0), Err(Unwritable::NonFiniteFloat));
    assert_eq!(json(&value("1: a"), 0), Err(Unwritable::NonStringKey));
}
