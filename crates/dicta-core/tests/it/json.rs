//! The JSON lexer and escaper, against tables and against `serde_json`.

use std::borrow::Cow;

use dicta_core::json::{self, Escapes, Kind, Lexer, Options, Problem, Word};
use dicta_core::{LimitError, Limits, Meter};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const STRICT: Options = Options {
    loose_numbers: false,
    refuses_lone_surrogates: true,
};
const LOOSE: Options = Options {
    loose_numbers: true,
    refuses_lone_surrogates: false,
};

/// The parts of a value, each with a space after it. A float has an `f` before it.
fn parts(lexer: &mut Lexer<'_, '_>) -> json::Result<String> {
    Ok(match lexer.kind() {
        Kind::String => format!("'{}' ", lexer.string()?),
        Kind::Number => {
            let number = lexer.number()?;
            format!(
                "{}{} ",
                if number.is_integer { "" } else { "f" },
                number.text
            )
        }
        Kind::Word => match lexer.word()? {
            Word::Null => "null ".to_owned(),
            Word::Bool(truth) => format!("{truth} "),
        },
        Kind::Array => {
            let mut text = "[ ".to_owned();
            let mut has_item = lexer.open_array()?;
            while has_item {
                text += &parts(lexer)?;
                has_item = lexer.next_item()?;
            }
            text + "] "
        }
        Kind::Object => {
            let mut text = "{ ".to_owned();
            let mut has_member = lexer.open_object()?;
            while has_member {
                text += &format!("{}: {}", lexer.key()?, parts(lexer)?);
                has_member = lexer.next_member()?;
            }
            text + "} "
        }
    })
}

/// Reads `text`, and checks that skipping it ends in the same way.
fn read(text: &str, options: Options) -> json::Result<String> {
    let meter = Meter::default();
    let mut lexer = Lexer::new(text, &meter).with_options(options);
    let read = parts(&mut lexer).and_then(|parts| lexer.end().map(|()| parts));

    let mut lexer = Lexer::new(text, &meter).with_options(options);
    let skipped = lexer.skip_value(usize::MAX).and_then(|()| lexer.end());
    assert_eq!(skipped.as_ref().err(), read.as_ref().err(), "{text}");
    read
}

fn check(options: Options, rows: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (text, wanted) in rows {
        let got = read(text, options).unwrap_or_else(|error| format!("{}: {error}", error.offset));
        if got.trim_end() != *wanted {
            wrong.push(format!("{text} gave {got}, not {wanted}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn values_are_read() {
    check(
        Options::default(),
        &[
            (" [ true ,\tfalse,\r\nnull ] ", "[ true false null ]"),
            (
                r#"{"a" : {}, "b":[[ ], {"c":1}]}"#,
                "{ a: { } b: [ [ ] { c: 1 } ] }",
            ),
            (
                "[0,-0,-12,1.50,1e3,2E-1,3e+0]",
                "[ 0 -0 -12 f1.50 f1e3 f2E-1 f3e+0 ]",
            ),
            (r#""a\"\\\/\b\f\n\r\té""#, "'a\"\\/\x08\x0c\n\r\té'"),
            (r#""\u00e9\ud83d\uDE00\udbff\udfff""#, "'é😀\u{10ffff}'"),
            (
                r#""\ud800\u0041\udc00\udc00\ud800""#,
                "'\u{fffd}A\u{fffd}\u{fffd}\u{fffd}'",
            ),
        ],
    );
}

#[test]
fn errors_say_where_and_what() {
    check(
        Options::default(),
        &[
            ("", "0: wanted a value, found the end"),
            ("[tru]", "1: wanted a value, found `t`"),
            ("[1,]", "3: wanted a value, found `]`"),
            ("[1}", "2: wanted `,` or `]`, found `}`"),
            (r#"{"a":1]"#, "6: wanted `,` or `}`, found `]`"),
            (r#"{"a":1,}"#, "7: wanted a key in double quotes, found `}`"),
            (r#"{"a" 1}"#, "5: wanted `:`, found `1`"),
            ("01", "1: wanted nothing more, found `1`"),
            ("1.", "2: wanted a digit, found the end"),
            ("-é", "1: wanted a digit, found `é`"),
            ("1e+", "3: wanted a digit, found the end"),
            ("\x0c1", "0: wanted a value, found `\\u{c}`"),
            (
                "\"a\n\"",
                "2: wanted the `\"` that ends the string, found `\\n`",
            ),
            (
                r#""\x""#,
                r"2: wanted an escape such as `\n` or `\\`, found `x`",
            ),
            (r#""\u12é""#, "3: wanted four hexadecimal digits, found `1`"),
        ],
    );
}

#[test]
fn options_change_numbers_and_surrogates() {
    check(
        LOOSE,
        &[
            ("[1.,-1.e2,1.5,7]", "[ f1. f-1.e2 f1.5 7 ]"),
            ("[01]", "1: invalid number: 01"),
            ("[1-2]", "1: invalid number: 1-2"),
            ("-", "0: invalid number: -"),
            ("-.5", "0: invalid number: -.5"),
            (
                &"0".repeat(50),
                &format!("0: invalid number: {}", "0".repeat(40)),
            ),
        ],
    );
    check(
        STRICT,
        &[
            (
                r#""a\ud800""#,
                "2: this escape is only half of a surrogate pair",
            ),
            (r#""\ud83d\ude00""#, "'😀'"),
        ],
    );
}

#[test]
fn only_a_string_with_an_escape_takes_memory() {
    let mut limits = Limits::default();
    limits.memory = Some(10);
    let meter = Meter::new(&limits);
    let string = |text| Lexer::new(text, &meter).string();
    assert!(matches!(
        string(r#""more than ten bytes""#),
        Ok(Cow::Borrowed(_))
    ));
    assert_eq!(string(r#""1234\n67890""#).unwrap(), "1234\n67890");
    let error = string(r#""1234\n678901""#).unwrap_err();
    assert_eq!(error.problem, Problem::Limit(LimitError::Memory(10)));
}

#[test]
fn the_short_cut_takes_only_plain_integers() {
    let meter = Meter::default();
    let short = |text| {
        let mut lexer = Lexer::new(text, &meter);
        (lexer.short_integer(), lexer.offset())
    };
    assert_eq!(short("0,"), (Some(0), 1));
    assert_eq!(short("10]"), (Some(10), 2));
    assert_eq!(
        short("999999999999999999}"),
        (Some(999_999_999_999_999_999), 18)
    );
    for text in ["9999999999999999999,", "01,", "-1,", "1.0,", "1", ",", ""] {
        assert_eq!(short(text), (None, 0), "{text}");
    }
}

#[test]
fn skipping_is_bounded_in_depth() {
    let meter = Meter::default();
    let skip = |pairs: usize, max_depth| {
        let text = format!("{}1{}", r#"[{"a":"#.repeat(pairs), "}]".repeat(pairs));
        let skipped = Lexer::new(&text, &meter).skip_value(max_depth);
        skipped.map_err(|error| (error.offset, error.problem))
    };
    assert_eq!(skip(2, 4), Ok(()));
    assert_eq!(skip(2, 3), Err((7, Problem::TooDeep)));
    assert_eq!(skip(500, usize::MAX), Ok(()));
    assert_eq!(skip(501, usize::MAX), Err((3000, Problem::TooDeep)));
}

#[test]
fn each_escape_is_an_option() {
    let written = |escapes| {
        let mut out = Vec::new();
        let text = b"<&>\xe2\x80\xa8\xe2\x80\xa9\xe2\x82\xac\xe2\x82\x1f";
        json::write_bytes(&mut out, text, escapes);
        String::from_utf8(out).unwrap()
    };
    let html = Escapes {
        html: true,
        ..Escapes::MINIMAL
    };
    let separators = Escapes {
        line_separators: true,
        ..Escapes::MINIMAL
    };
    let end = "€\u{fffd}\u{fffd}\\u001f\"";
    assert_eq!(
        written(Escapes::MINIMAL),
        format!("\"<&>\u{2028}\u{2029}{end}")
    );
    assert_eq!(
        written(html),
        format!("\"\\u003c\\u0026\\u003e\u{2028}\u{2029}{end}")
    );
    assert_eq!(written(separators), format!("\"<&>\\u2028\\u2029{end}"));
    assert_eq!(
        written(Escapes::GO),
        r#""\u003c\u0026\u003e\u2028\u2029€\ufffd\ufffd\u001f""#
    );
}

#[test]
fn repairs_keep_track_of_offsets() {
    let bytes = b"a\xe2\x82b\xffc";
    let text = json::repair_utf8(bytes);
    assert_eq!(text, "a\u{fffd}\u{fffd}b\u{fffd}c");
    for (original, (offset, _)) in text.char_indices().enumerate() {
        assert_eq!(json::offset_before_repair(bytes, offset), original);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_same_texts_are_json_as_for_serde(
        text in r#"(\[|\]|\{"k":|\}|,|,"k":|"a"|"\\ud800"|"|\\|-|0|1|\.5|e1,| |null){0,7}"#,
    ) {
        let is_json = serde_json::from_str::<serde_json::Value>(&text).is_ok();
        prop_assert_eq!(read(&text, STRICT).is_ok(), is_json);
    }

    #[test]
    fn strings_are_written_as_by_serde_and_read_back(text in "[\\x00-\\x7f\u{2028}é😀]{0,24}") {
        let mut minimal = Vec::new();
        json::write_string(&mut minimal, &text, Escapes::MINIMAL);
        prop_assert_eq!(minimal, serde_json::to_vec(&text).unwrap());

        let mut out = Vec::new();
        json::write_string(&mut out, &text, Escapes::GO);
        prop_assert_eq!(read(str::from_utf8(&out).unwrap(), STRICT), Ok(format!("'{text}' ")));
    }

    #[test]
    fn a_plain_run_ends_at_a_special_byte(bytes in prop::collection::vec(any::<u8>(), 0..24)) {
        let special = bytes.iter().position(|byte| matches!(byte, ..0x20 | b'"' | b'\\'));
        prop_assert_eq!(json::plain_length(&bytes), special.unwrap_or(bytes.len()));
    }
}
