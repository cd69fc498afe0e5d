//! The types of scalars, the strict subset, and floats as text.

use dicta_core::{Data, Meter, Source};
use dicta_yaml::Resolved::{Bool, Float, Int, Null, Text, Uint};
use dicta_yaml::{Documents, check_strict, go_float, resolve_plain};

use crate::{json, read, value};

#[test]
fn plain_scalars_follow_yaml_1_1() {
    for (text, expected) in [
        ("~", Null),
        ("y", Bool(true)),
        ("Off", Bool(false)),
        ("010", Int(8)),
        ("0o10", Int(8)),
        ("-0x1_F", Int(-31)),
        ("0b101", Int(5)),
        ("-9223372036854775808", Int(i64::MIN)),
        ("18446744073709551615", Uint(u64::MAX)),
        ("18446744073709551616", Float(18_446_744_073_709_551_616.0)),
        ("09", Float(9.0)),
        ("1.", Float(1.0)),
        (".5e1", Float(5.0)),
        ("-.inf", Float(f64::NEG_INFINITY)),
    ] {
        assert_eq!(resolve_plain(text), expected, "{text}");
    }
    for text in [
        "oN",
        "1e999",
        "0x",
        "1.2.3",
        "1:30",
        "2001-02-03",
        "-",
        "._5",
        "+-1",
        "0x+1",
        "inf",
    ] {
        assert_eq!(resolve_plain(text), Text(text));
    }
}

#[test]
fn tags_choose_the_type() {
    let expected = [
        Data::Text("1".into()),
        Data::Int(1),
        Data::Float(1.0),
        Data::Bytes(vec![0xFF]),
        Data::Text("1".into()),
    ];
    assert_eq!(
        value("[!!str 1, !!int '1', !!float 1, !!binary /w==, !Ref 1]"),
        Data::List(expected.into())
    );
    for wrong in [
        "!!bool 1",
        "!!null x",
        "!!binary '*'",
        "!!timestamp 2001-02-30",
    ] {
        assert!(
            read(wrong).unwrap_err().message.contains("is tagged"),
            "{wrong}"
        );
    }
}

#[test]
fn the_strict_subset_has_one_reading() {
    let is_strict = |scalar: &str| {
        let source = Source::new("t.yml", format!("k:\n- {scalar}"));
        check_strict(
            &source,
            &Documents::new(&source, &Meter::default())
                .next()
                .unwrap()
                .unwrap()
                .root,
        )
        .is_ok()
    };
    for good in [
        "",
        "true",
        "-12",
        "1.5e3",
        "word",
        "'a b'",
        "!!null null",
        "1.2.3",
    ] {
        assert!(is_strict(good), "{good}");
    }
    for bad in [
        "null",
        "yes",
        "010",
        "1_000",
        ".5",
        "a b",
        "a:b",
        "a---",
        "2001-02-03",
        "99999999999999999999",
    ] {
        assert!(!is_strict(bad), "{bad}");
    }
}

#[test]
fn floats_print_as_in_go() {
    for (float, general, in_json) in [
        (1.0, "1", "1"),
        (-0.0, "-0", "-0"),
        (123456.5, "123456.5", "123456.5"),
        (1e6, "1e+06", "1000000"),
        (0.0001, "0.0001", "0.0001"),
        (1.5e-5, "1.5e-05", "0.000015"),
        (1e-7, "1e-07", "1e-7"),
        (1.25e21, "1.25e+21", "1.25e+21"),
        (5e-324, "5e-324", "5e-324"),
    ] {
        assert_eq!(go_float(float), general);
        assert_eq!(json(&Data::Float(float), 0).unwrap(), in_json);
    }
    assert_eq!(go_float(f64::INFINITY), "+Inf");
}
