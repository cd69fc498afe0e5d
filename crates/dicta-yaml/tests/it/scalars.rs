//! The types of scalars, the strict subset, and floats as text.

use dicta_core::{Data, Meter, Source};
use dicta_yaml::{Documents, check_strict, go_float, portable_float, resolve_plain};

use crate::{json, table, to_yaml, value};

/// Each row is some plain scalars, parted by spaces, and the one value that they all have.
#[test]
fn plain_scalars_follow_yaml_1_1() {
    let values = |words: &str| {
        let value_of = |word| match resolve_plain(word) {
            dicta_yaml::Resolved::Text(_) => "text".to_owned(),
            typed => format!("{typed:?}"),
        };
        let mut values: Vec<_> = words.split(' ').map(value_of).collect();
        values.dedup();
        values.join(" ")
    };

    #[rustfmt::skip]
    table(values, &[
        ("~ null Null NULL ", "Null"),
        ("y Y yes Yes YES on On ON true True TRUE", "Bool(true)"),
        ("n N no No NO off Off OFF false False FALSE", "Bool(false)"),
        ("8 +8 010 0o10 0O10 0x8 0X8 0b1000 0B1000 0b+1000 8_", "Int(8)"),
        ("-0x1_F -31 -037 0b-11111", "Int(-31)"),
        ("0 -0 00", "Int(0)"),
        ("999999999999999999", "Int(999999999999999999)"),
        ("-9223372036854775808", "Int(-9223372036854775808)"),
        ("9999999999999999999", "Uint(9999999999999999999)"),
        ("+10000000000000000000 1e19", "Float(1e19)"),
        ("100000000000000000000", "Float(1e20)"),
        ("09 9. .9e1 .9_0E+1 9_.0", "Float(9.0)"),
        (".inf .Inf .INF +.inf +.Inf +.INF", "Float(inf)"),
        ("-.inf -.Inf -.INF", "Float(-inf)"),
        (".nan .NaN .NAN", "Float(NaN)"),
        ("oN 1e999 0x 1.2.3 1:30 2001-02-03 - ._5 .5_ .5_e1 +-1 0x+1 -0b+1 inf +inf", "text"),
    ]);
}

#[test]
fn text_that_other_readers_take_for_a_time_is_quoted() {
    #[rustfmt::skip]
    let times = [
        "2024-02-29", "2000-02-29", "2001-1-31", "2001-11-30", "2001-12-31",
        "2001-02-03  23:59:59.25", "2001-02-03 0:0:0,5", "2001-02-03T4:05:06Z",
        "2001-02-03t04:05:06+24:60", "2001-02-03T04:05:06.1-01:00",
        "1:30", "-1_0:59:9.2_5", "+0:0.",
    ];
    #[rustfmt::skip]
    let not_times = [
        "2023-02-29", "1900-02-29", "2001-04-31", "2001-06-31", "2001-09-31", "2001-11-31",
        "2001-01-32", "2001-13-01", "2001-00-01", "2001-01-00", "201-01-01", "2001-01-011",
        "2001-02-03 24:00:00", "2001-02-03 00:60:00", "2001-02-03 00:00:60", "2001-02-03 0:0",
        "2001-02-03 0:0:0.", "2001-02-03 0:0:0Z", "2001-02-03T0:0:0", "2001-02-03T0:0:0+25:00",
        "2001-02-03T0:0:0+00:61", "2001-02-03T0:0:0+1:00", "2001-02-03x",
        "1:60", "1:000", "1:x", "1:5x", "1x:30", "+_1:30", "1:30.x",
    ];

    let is_quoted = |text: &&str| to_yaml(&Data::from(*text)).starts_with('"');
    let unquoted: Vec<_> = times.into_iter().filter(|text| !is_quoted(text)).collect();
    let quoted: Vec<_> = not_times.into_iter().filter(is_quoted).collect();
    assert_eq!((unquoted, quoted), (vec![], vec![]));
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
    assert_eq!(value("!!binary \"/\\r\\nx==\""), Data::Bytes(vec![0xFF]));
    assert_eq!(value("!!timestamp 2001-02-03"), "2001-02-03".into());
    assert_eq!(value("!!bool 'no'"), false.into());
}

#[test]
fn the_strict_subset_has_one_reading() {
    let objection = |text: &str| {
        let source = Source::new("t.yml", text);
        let document = Documents::new(&source, &Meter::default())
            .next()
            .unwrap()
            .unwrap();
        match check_strict(&source, &document.root) {
            Ok(()) => String::new(),
            Err(error) => error.message.replace("strict YAML does not allow ", ""),
        }
    };

    #[rustfmt::skip]
    table(objection, &[
        ("[true, false, 0, -12, 0.5, 1.5e3, 1E-2, word, 1.2.3, 'a b', !!null null, k: ]", ""),
        ("18446744073709551615", ""),
        ("k: [null]", "this spelling of null"),
        ("yes: v", "this spelling of a boolean"),
        ("010", "this spelling of a number"),
        ("1_000", "this spelling of a number"),
        (".5", "this spelling of a number"),
        ("1.", "this spelling of a number"),
        ("99999999999999999999", "a number this large"),
        ("1e999", "a number this large"),
        ("a b", "white space in a bare string"),
        ("a:b", "a colon in a bare string"),
        ("a---", "`---` in a bare string"),
        ("2001-02-03", "a bare date"),
    ]);
}

/// Each row is a float as YAML has it in ytt, in ytt's JSON, and where it must stay a float.
#[test]
fn floats_have_three_layouts() {
    let layouts = |text: &str| {
        let float = text.parse().unwrap();
        let in_json = json(&Data::Float(float), 0).unwrap();
        format!("{} {in_json} {}", go_float(float), portable_float(float))
    };

    #[rustfmt::skip]
    table(layouts, &[
        ("1", "1 1 1.0"),
        ("-0", "-0 -0 -0.0"),
        ("123456.5", "123456.5 123456.5 123456.5"),
        ("1e6", "1e+06 1000000 1000000.0"),
        ("1e15", "1e+15 1000000000000000 1000000000000000.0"),
        ("1e16", "1e+16 10000000000000000 1.0e+16"),
        ("1e20", "1e+20 100000000000000000000 1.0e+20"),
        ("1.25e21", "1.25e+21 1.25e+21 1.25e+21"),
        ("1e-4", "0.0001 0.0001 0.0001"),
        ("1.5e-5", "1.5e-05 0.000015 1.5e-5"),
        ("1e-6", "1e-06 0.000001 1.0e-6"),
        ("1e-7", "1e-07 1e-7 1.0e-7"),
        ("5e-324", "5e-324 5e-324 5.0e-324"),
    ]);

    let not_finite = [f64::INFINITY, f64::NEG_INFINITY, f64::NAN].map(go_float);
    assert_eq!(not_finite, ["+Inf", "-Inf", "NaN"]);
}
