//! The grammar, positions and comments.

use dicta_core::{Meter, Source, Span};
use dicta_yaml::{Document, Documents, StreamPart};

use crate::{json, read, table};

/// Each row is a stream, and its documents as JSON.
#[track_caller]
fn reads(rows: &[(&str, &str)]) {
    let as_json = |text: &str| match read(text) {
        Ok(documents) => {
            let texts: Vec<_> = documents
                .iter()
                .map(|data| json(data, 0).unwrap())
                .collect();
            texts.join(" ")
        }
        Err(error) => error.one_line(),
    };
    table(as_json, rows);
}

#[test]
fn block_collections() {
    #[rustfmt::skip]
    reads(&[
        ("a:\n- 1\n- b: 2\n  c:\nd: 3", r#"{"a":[1,{"b":2,"c":null}],"d":3}"#),
        ("d:\n          - - x\n            - z\n", r#"{"d":[["x","z"]]}"#),
        ("? a\n: - 1\n? b\nc : d", r#"{"a":[1],"b":null,"c":"d"}"#),
        ("-\n-\n  k: v\n-", r#"[null,{"k":"v"},null]"#),
        ("a:\t1\nb:\n|\n x\n", r#"{"a":1,"b":"x\n"}"#),
        ("'a' : 1\n\"b\": 2\n/c: 3", r#"{"a":1,"b":2,"/c":3}"#),
        ("-a: ?b\n:c: -1", r#"{"-a":"?b",":c":-1}"#),
        ("!!str 1: a\n!!str : b", r#"{"1":"a","":"b"}"#),
        ("a: 1\nb: 2\na: 3", r#"{"a":3,"b":2}"#),
        (" a: 1\n b: 2", r#"{"a":1,"b":2}"#),
    ]);
}

#[test]
fn flow_collections() {
    #[rustfmt::skip]
    reads(&[
        ("[a, [b], {c: d, e}, ]", r#"["a",["b"],{"c":"d","e":null}]"#),
        ("[f: g, ? h, ? i : j, k: ]", r#"[{"f":"g"},{"h":null},{"i":"j"},{"k":null}]"#),
        ("k: {\"a\":1, b:2,\n# c\n\tc: }", r#"{"k":{"a":1,"b:2":null,"c":null}}"#),
        ("{? a\n : b, ? c, d: , e: 1}", r#"{"a":"b","c":null,"d":null,"e":1}"#),
        ("k: [one\ntwo, http://h:80/p]", r#"{"k":["one two","http://h:80/p"]}"#),
        ("[!!str , &a\n 1, *a, -1]", r#"["",1,1,-1]"#),
    ]);
}

#[test]
fn flow_scalars_fold_and_unescape() {
    #[rustfmt::skip]
    reads(&[
        ("a: one  \n  two\n\n  three#x # c\nb: x:y", r#"{"a":"one two\nthree#x","b":"x:y"}"#),
        ("a: b\n \tc\n  # d\ne: f\t# g", r#"{"a":"b c","e":"f"}"#),
        ("- £€, [b]\n- '£€'", r#"["£€, [b]","£€"]"#),
        ("'it''s \n\n  \\n \"'", r#""it's\n\\n \"""#),
        ("\"\\x41\\u00e9\\U0001F600 \\\n\n  \\ b\\t\n c'\"", r#""Aé😀 \n b\t c'""#),
        (r#""\0\a\b\t\n\v\f\r\e""#, r#""\u0000\u0007\b\t\n\u000b\f\r\u001b""#),
        (r#""\"\'\\\L\P""#, r#""\"'\\\u2028\u2029""#),
        ("\"\\N\\_\\\t\"", "\"\u{85}\u{A0}\\t\""),
    ]);
}

#[test]
fn block_scalars() {
    #[rustfmt::skip]
    reads(&[
        ("- |\n a\n\n  b\n\n- |-\n a\n- |+\n a\n\n- |\n", r#"["a\n\n b\n","a","a\n\n",""]"#),
        ("- |1\n  a\n- >-2\n   b\n- >2+\n  c\n\n", r#"[" a\n"," b","c\n\n"]"#),
        ("|1\n  a", r#"" a""#),
        ("k:\n  j: |1\n    a", r#"{"k":{"j":" a"}}"#),
        (">\n a\n b\n\n c\n  d\n \te\n f\n", r#""a b\nc\n d\n\te\nf\n""#),
        ("|\n\n \n  a\n    \n", r#""\n\na\n  \n""#),
        ("a: |\n  # text\n# comment\nb: | # c\n  end", r##"{"a":"# text\n","b":"end"}"##),
        ("--- |\n--- a", r#""" "a""#),
    ]);
}

#[test]
fn every_yaml_1_1_line_break_ends_a_line() {
    let text = "a: |\n x\n\n y\nb: 'p\n q' # c\nd: e\n f\n";
    let expected = r#"{"a":"x\n\ny\n","b":"p q","d":"e f"}"#;
    reads(&[
        (&text.replace('\n', "\r\n"), expected),
        (&text.replace('\n', "\r"), expected),
        (&text.replace('\n', "\u{85}"), expected),
        ("a: b\u{2028} c\u{2029}d: e", r#"{"a":"b\u2028c","d":"e"}"#),
        (">\n a\u{2029} b", r#""a\u2029b""#),
    ]);
}

#[test]
fn documents_and_directives() {
    #[rustfmt::skip]
    reads(&[
        ("# only a comment\n", ""),
        ("!!null", "null"),
        ("a\n--- b\n...\n...\n---\n", r#""a" "b" null"#),
        ("---a\n...b\n ---", r#""---a ...b ---""#),
        ("%YAML 01.1 # c\n%TAG !e! tag:yaml.org,2002:\n--- !e!int '3'", "3"),
        ("[!<tag:yaml.org,2002:int> '3', !!%69nt '4', ! 5]", r#"[3,4,"5"]"#),
    ]);
}

#[test]
fn aliases_and_merges() {
    #[rustfmt::skip]
    reads(&[
        ("a: &x\n  k: 1\nb: *x\n&y c: *y", r#"{"a":{"k":1},"b":{"k":1},"c":"c"}"#),
        ("- &a [&a x]\n- *a\n- &t !!str 1\n- *t", r#"[["x"],"x","1","1"]"#),
        ("- !!str\n  &a_-1 1\n- *a_-1: 2", r#"["1",{"1":2}]"#),
        ("- &m {a: 1, b: 1}\n- {a: 0, <<: *m, b: 2}", r#"[{"a":1,"b":1},{"a":1,"b":2}]"#),
        ("{<<: {<<: {a: 1}}, <<: [], !!merge '<<': {b: 2}, ! <<: {}}", r#"{"a":1,"b":2}"#),
        ("['<<': 1, !!str <<: 2]", r#"[{"\u003c\u003c":1},{"\u003c\u003c":2}]"#),
        ("[&m <<, *m : 1]", r#"["\u003c\u003c",{"\u003c\u003c":1}]"#),
    ]);
}

#[test]
fn a_stream_is_cut_only_at_markers_and_never_among_directives() {
    let starts = |text: &str| {
        let source = Source::new("t.yml", text);
        let first_start = |part: StreamPart<'_>| {
            let first = part.documents(&Meter::default()).next().unwrap();
            first.unwrap().start.to_string()
        };
        let starts: Vec<_> = StreamPart::split(&source, 5)
            .into_iter()
            .map(first_start)
            .collect();
        starts.join(" ")
    };

    #[rustfmt::skip]
    table(starts, &[
        ("a\n--- b\n---\nc: 5%\n--- d", "0 8 18"),
        ("aaaaaa\n---b", "0"),
        ("\n\n\n\n\n\n\n--- a", "7"),
        ("aaaaaa\n...\n%YAML 1.1\n--- b", "0"),
    ]);
}

#[test]
fn reading_ends_after_an_error() {
    let source = Source::new("t.yml", "a\n--- ]\n--- b");
    let outcomes = Documents::new(&source, &Meter::default()).map(|document| document.is_ok());
    assert_eq!(outcomes.collect::<Vec<_>>(), [true, false]);
}

#[test]
fn an_entry_starts_at_its_keys_properties_and_a_node_spans_its_content() {
    let spans = |text: &str| {
        let source = Source::new("t.yml", text);
        let document = Documents::new(&source, &Meter::default())
            .next()
            .unwrap()
            .unwrap();
        let last = document.root.as_mapping().unwrap().entries.last().unwrap();
        format!("{} {}", last.start, &text[last.value.span.range()])
    };

    #[rustfmt::skip]
    table(spans, &[
        ("? !t &a k\n:\n  - 1\n  - 2 # c", "2 - 1\n  - 2"),
        ("? &a !t k\n: b: 1\n  c: 2\n", "2 b: 1\n  c: 2"),
        ("{a: &x !t b, *x}", "13 "),
        ("a: |\n  b\n\n", "0 |\n  b"),
        ("a: |+\n  b\n\n", "0 |+\n  b\n\n"),
        ("a: b\n  c \n", "0 b\n  c"),
    ]);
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
        "%TAG !e! tag:e,1:\n--- [!Ref a, !e!x%20y b, !!str c, !!set d, ! e, !<!f> f, !g%25 g]",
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
        ["!Ref", "!<tag:e,1:x%20y>", "!!set", "!<!f>", "!<!g%25>"]
    );
}
