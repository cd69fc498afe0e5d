//! The layout and quoting of YAML and JSON output.

use dicta_core::{Data, Meter};
use dicta_yaml::{Unwritable, Writer, YamlWriter};

use crate::{json, to_yaml, value};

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
    for (text, expected) in [
        ("a:b c#d é", "a:b c#d é\n"),
        ("", "\"\"\n"),
        ("on", "\"on\"\n"),
        ("1:30", "\"1:30\"\n"),
        ("2024-02-29", "\"2024-02-29\"\n"),
        ("2023-02-29", "2023-02-29\n"),
        ("it's: x", "'it''s: x'\n"),
        ("- a", "'- a'\n"),
        ("a\tb😀", "\"a\\tb\\U0001F600\"\n"),
        ("a\n\nb", "|-\n  a\n\n  b\n"),
        (" a\n\n", "|2+\n   a\n\n"),
        ("a \nb", "\"a \\nb\"\n"),
    ] {
        assert_eq!(to_yaml(&Data::Text(text.into())), expected);
    }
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
    let expected = "# above\n#still: a comment\na: !If # list\n- | # item\n  x\n-\n  # key\n  b: !Ref c # value\n# last\n";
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
    assert_eq!(json(&value(".nan"), 0), Err(Unwritable::NonFiniteFloat));
    assert_eq!(json(&value("1: a"), 0), Err(Unwritable::NonStringKey));
}
