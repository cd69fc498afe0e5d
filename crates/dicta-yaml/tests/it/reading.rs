//! The grammar, positions, comments and syntax errors.

use dicta_core::{Meter, Source, Span};
use dicta_yaml::{Document, Documents};

use crate::{json, read, value};

#[track_caller]
fn reads_as(text: &str, expected: &str) {
    let documents: Vec<_> = read(text)
        .unwrap()
        .iter()
        .map(|data| json(data, 0).unwrap())
        .collect();
    assert_eq!(documents.join(" "), expected, "{text:?}");
}

#[track_caller]
fn fails(text: &str, place: &str, words: &str) {
    let error = read(text).expect_err(text);
    let line = error.one_line();
    assert!(
        line.starts_with(&format!("t.yml:{place}: ")) && line.contains(words),
        "{text:?} gave {line}"
    );
}

#[test]
fn block_collections() {
    reads_as(
        "a:\n- 1\n- b: 2\n  c:\nd:\n    - - x\n      - z\n",
        r#"{"a":[1,{"b":2,"c":null}],"d":[["x","z"]]}"#,
    );
    reads_as("? a\n: - 1\n? b\nc : d", r#"{"a":[1],"b":null,"c":"d"}"#);
    reads_as("-\n-\n  k: v\n-", r#"[null,{"k":"v"},null]"#);
    reads_as("a:\t1\nb:\n|\n x\n", r#"{"a":1,"b":"x\n"}"#);
}

#[test]
fn flow_collections() {
    reads_as(
        "[a, [b], {c: d, e}, f: g, ? h, ]",
        r#"["a",["b"],{"c":"d","e":null},{"f":"g"},{"h":null}]"#,
    );
    reads_as(
        "k: {\"a\":1, b:2,\n# c\n\tc: }",
        r#"{"k":{"a":1,"b:2":null,"c":null}}"#,
    );
    reads_as(
        "[one\n two, http://h:80/p]",
        r#"["one two","http://h:80/p"]"#,
    );
}

#[test]
fn flow_scalars_fold_and_unescape() {
    reads_as(
        "a: one  \n  two\n\n  three#x # c\nb: x:y",
        r#"{"a":"one two\nthree#x","b":"x:y"}"#,
    );
    reads_as("'it''s \n\n  \\n'", r#""it's\n\\n""#);
    reads_as(
        "\"\\x41\\u00e9\\U0001F600 \\\n  \\ b\\t\n c\"",
        r#""Aé😀  b\t c""#,
    );
}

#[test]
fn block_scalars() {
    reads_as(
        "- |\n a\n\n  b\n\n- |-\n a\n- |+\n a\n\n- |1\n  a\n- |\n",
        r#"["a\n\n b\n","a","a\n\n"," a\n",""]"#,
    );
    reads_as(">\n a\n b\n\n c\n  d\n e\n", r#""a b\nc\n d\ne\n""#);
    reads_as(
        "a: |\n  # text\n# comment\nb: |\n  end",
        r##"{"a":"# text\n","b":"end"}"##,
    );
}

#[test]
fn every_yaml_1_1_line_break_ends_a_line() {
    for line_break in ["\r\n", "\r", "\u{85}"] {
        let text = "a: |\n x\n\n y\nb: 'p\n q' # c\nd: e\n f\n".replace('\n', line_break);
        reads_as(&text, r#"{"a":"x\n\ny\n","b":"p q","d":"e f"}"#);
    }
    reads_as("a: b\u{2028} c\u{2029}d: e", r#"{"a":"b\u2028c","d":"e"}"#);
}

#[test]
fn documents_and_directives() {
    reads_as("# only a comment\n", "");
    reads_as("a\n--- b\n...\n---\n", r#""a" "b" null"#);
    reads_as(
        "%YAML 1.1\n%TAG !e! tag:yaml.org,2002:\n--- !e!int '3'",
        "3",
    );
    fails("%TAG !e! x\n--- 1\n--- !e!y 2", "3:5", "no `%TAG` line");
    fails("%YAML 1.2\n---", "1:7", "only YAML 1.1");
}

#[test]
fn a_stream_that_opens_with_a_comment_has_a_blank_first_document() {
    let blanks = |text: &str| {
        let source = Source::new("t.yml", text);
        Documents::new(&source, &Meter::default())
            .map(|document| document.unwrap().is_blank())
            .collect::<Vec<_>>()
    };
    assert_eq!(blanks("#@ x = 1\n---\na: 1"), [true, false]);
    assert_eq!(blanks("\n---\na: 1"), [false]);
    assert_eq!(blanks(""), [true]);
}

#[test]
fn aliases_and_merges() {
    reads_as(
        "a: &x\n  k: 1\nb: *x\n&y c: *y",
        r#"{"a":{"k":1},"b":{"k":1},"c":"c"}"#,
    );
    reads_as(
        "- &m {a: 1, b: 1}\n- {a: 0, <<: *m, b: 2}",
        r#"[{"a":1,"b":1},{"a":1,"b":2}]"#,
    );
    reads_as(
        "- &a [&a x]\n- *a\n- &t !!str 1\n- *t",
        r#"[["x"],"x","1","1"]"#,
    );
    fails("a: &m {}\nb: {<<: [*m]}", "2:9", "must be a map");
    fails("&a [*a]", "1:5", "cannot hold itself");
    fails("- &a 1\n---\n- *a", "3:3", "no anchor");
}

#[test]
fn expansion_and_depth_are_bounded() {
    let mut bomb = String::from("- &a0 [x, x]\n");
    for level in 1..40 {
        bomb += &format!("- &a{level} [*a{0}, *a{0}]\n", level - 1);
    }
    assert!(read(&bomb).unwrap_err().message.contains("aliases expand"));

    let nest =
        |depth: usize, inner: &str| format!("{}{inner}{}", "[".repeat(depth), "]".repeat(depth));
    assert_eq!(value(&nest(1000, "")).kind(), "list");
    for deep in [
        nest(1001, ""),
        "- ".repeat(50_000),
        "? ".repeat(50_000),
        format!("- &a {}\n- {}", nest(600, ""), nest(600, "*a")),
    ] {
        assert!(
            read(&deep)
                .unwrap_err()
                .message
                .contains("nested more than 1000")
        );
    }
}

#[test]
fn errors_say_what_and_where() {
    fails("a: b: c", "1:5", "a map cannot start here");
    fails("a:\n\tb: 1", "2:1", "a tab");
    fails("a: 1\nb\nc: 2", "2:1", "expected `key: value`");
    fails("a:\n    b: 1\n  c: 2", "3:3", "not in line");
    fails("- a\nb: 1", "2:1", "the list's next `-`");
    fails("a: \"x\" y", "1:8", "unexpected text");
    fails("a: @b", "1:4", "cannot start with `@`");
    fails("é: \"\\/\"", "1:5", "not an escape");
    fails("a: \"\\ud800\"", "1:5", "not a Unicode character");
    fails("a: \u{1}", "1:4", "U+0001");
    fails("a: !!int x", "1:4", "not an integer");
    fails("a: *.example", "1:4", "needs a name");
    fails(
        &format!("a: 1\n{}: 2", "k".repeat(1025)),
        "2:1",
        "needs `? `",
    );
}

#[test]
fn an_unclosed_bracket_or_quote_names_both_ends() {
    for text in ["a: 1\nb: [1,\n  2\n", "a: 1\nb: 'x\n  y\n"] {
        let report = read(text).unwrap_err().to_string();
        assert!(
            report.contains("t.yml:2:4") && report.contains("t.yml:4:1"),
            "{report}"
        );
    }
}

#[test]
fn nodes_keep_their_places() {
    let text = "---\n!k a: &v [1,\n  'two']\nb:\n- *v\n";
    let source = Source::new("t.yml", text);
    let document = Documents::new(&source, &Meter::default())
        .next()
        .unwrap()
        .unwrap();
    let shown = |span: Span| &text[span.range()];
    let entries = &document.root.as_mapping().unwrap().entries;
    assert_eq!(document.marker, Some(Span::new(0, 3)));
    assert_eq!((entries[0].start, shown(entries[0].key.span)), (4, "a"));
    assert_eq!(entries[0].value.anchor().map(shown), Some("&v"));
    let items = &entries[0].value.as_sequence().unwrap().items;
    assert_eq!(
        (source.line_col(items[1].start), shown(items[1].value.span)),
        ((2, 12), "'two'")
    );
    let copy = &entries[1].value.as_sequence().unwrap().items[0];
    assert_eq!(
        (source.line_col(copy.start), shown(copy.value.place())),
        ((5, 1), "*v")
    );
    assert_eq!(copy.value.span, entries[0].value.span);
}

#[test]
fn comments_are_listed_with_their_document() {
    let source = Source::new(
        "t.yml",
        "#1\na: | #2\n  #text\nb: [ #3\n  ]\n  #4\n--- #5\n...\n#6",
    );
    let summary = |document: Document<'_>| {
        let seen = document
            .comments
            .iter()
            .map(|comment| format!("{}:{}", comment.text, comment.trailing));
        let ignored = document
            .ignored_comments
            .iter()
            .map(|comment| format!("({})", comment.text));
        seen.chain(ignored).collect::<Vec<_>>().join(" ")
    };
    let documents: Vec<_> = Documents::new(&source, &Meter::default())
        .map(|document| summary(document.unwrap()))
        .collect();
    assert_eq!(documents, ["1:false 3:true 4:false (2)", "5:true (6)"]);
}

#[test]
fn tags_have_a_spelling_that_needs_no_directive() {
    let source = Source::new(
        "t.yml",
        "%TAG !e! tag:e,1:\n--- [!Ref a, !e!x%20y b, !!str c, !!set d]",
    );
    let document = Documents::new(&source, &Meter::default())
        .nth(1)
        .unwrap()
        .unwrap();
    let items = &document.root.as_sequence().unwrap().items;
    let tags = items
        .iter()
        .filter_map(|item| item.value.tag())
        .filter(|tag| tag.is_custom());
    assert_eq!(
        tags.map(|tag| tag.portable()).collect::<Vec<_>>(),
        ["!Ref", "!<tag:e,1:x%20y>", "!!set"]
    );
}
