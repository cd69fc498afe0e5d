//! Decoding, paths, suggestions and reports.

use dicta_core::{Diagnostic, Source, Span, decode, did_you_mean, join_path, nearest};

#[test]
fn saved_forms_read_the_same() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for saved in [
        "\u{feff}a: é\nb\n".into(),
        "a: é\r\nb\r\n".into(),
        utf16("\u{feff}a: é\r\nb\r\n", u16::to_le_bytes),
        utf16("\u{feff}a: é\nb\n", u16::to_be_bytes),
        utf16("a: é\nb\n", u16::to_le_bytes),
    ] {
        assert_eq!(decode("f", saved).unwrap(), "a: é\nb\n");
    }
}

#[test]
fn a_legacy_code_page_is_named() {
    let report = decode("f.yml", b"a: 1\nb: caf\xe9\n".to_vec())
        .unwrap_err()
        .to_string();
    assert!(
        report.contains("f.yml:2:7") && report.contains("code page"),
        "{report}"
    );
}

#[test]
fn paths_join_by_name() {
    assert_eq!(
        join_path("a/b/main.star", "../lib/./x.star"),
        "a/lib/x.star"
    );
    assert_eq!(join_path("main.star", "../x"), "../x");
    assert_eq!(join_path("/a/main.star", "../../x"), "/x");
    assert_eq!(join_path("a/main.star", "/x"), "/x");
}

#[test]
fn only_near_names_are_suggested() {
    assert_eq!(nearest("replcas", ["name", "replicas"]), Some("replicas"));
    assert_eq!(nearest("x", ["y"]), None);
}

#[test]
fn a_report_shows_the_line() {
    let source = Source::new("app.yml", "a: 1\nb: #@ replcas\n");
    let error = Diagnostic::error("`replcas` is not defined")
        .at(source.locate(Span::new(11, 18)))
        .maybe_help(did_you_mean("replcas", ["replicas"]));
    let want = "\
error: `replcas` is not defined
 --> app.yml:2:7
  |
2 | b: #@ replcas
  |       ^^^^^^^
  |
  = help: did you mean `replicas`?";
    assert_eq!(error.to_string(), want);
}

#[test]
fn any_span_can_be_shown() {
    let source = Source::new("f", "é\n\n\t😀x");
    for start in 0..14 {
        for end in 0..14 {
            let location = source.locate(Span::new(start, end));
            let report = Diagnostic::error("fault").at(location.clone()).to_string();
            assert!(report.contains(&location.to_string()), "{report}");
        }
    }
}
