//! The rarer shapes of Rust values, and the errors that name a part of one.

use std::collections::BTreeMap;
use std::fmt::Debug;

use dicta::starlark::{self, Engine};
use dicta::{Host, tcl};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::json;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Marker;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Meters(u8);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Point(u8, u8);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    #[serde(rename = "no shape")]
    Nothing,
    Circle(u8),
}

/// A value that cannot be serialized.
struct Secret;

impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(serde::ser::Error::custom("it is secret"))
    }
}

/// How Starlark sees `value`, or else why it cannot.
fn seen(value: impl Serialize) -> String {
    let engine = Engine::new().with_value("it", value);
    let result = engine.eval(&Host::new(), "repr(it)");
    result.unwrap_or_else(|error| error.message().to_owned())
}

fn read<T: DeserializeOwned>(expression: &str) -> T {
    starlark::eval(&Host::new(), expression).unwrap()
}

fn misread<T: DeserializeOwned + Debug>(expression: &str) -> String {
    let error = starlark::eval::<T>(&Host::new(), expression).unwrap_err();
    error.message().to_owned()
}

#[test]
fn each_kind_of_rust_value_has_its_form() {
    assert_eq!(seen((Marker, Meters(1), Point(2, 3))), "[None, 1, [2, 3]]");
    assert_eq!(
        seen([Shape::Nothing, Shape::Circle(1)]),
        r#"["no shape", {"Circle": 1}]"#
    );
    assert_eq!(seen((0.1_f32, Some('x'), ())), r#"[0.1, "x", None]"#);
    assert_eq!(seen(u128::MAX), u128::MAX.to_string());
    assert_eq!(seen(c"hi"), r#"b"hi""#);
}

#[test]
fn each_kind_of_rust_value_is_read() {
    let structs = read::<(Marker, Meters, Point)>("['anything', 1, (2, 3)]");
    assert_eq!(structs, (Marker, Meters(1), Point(2, 3)));
    assert_eq!(read::<Vec<u8>>("b'hi'"), b"hi");
    assert_eq!(read::<u128>("1 << 127"), 1 << 127);
    assert_eq!(read::<Option<String>>("''"), Some(String::new()));
    assert_eq!(
        read::<serde_json::Value>("{True: 1 << 63}"),
        json!({"true": 1_u64 << 63})
    );

    let shapes = tcl::eval::<Vec<Shape>>(&Host::new(), "list {no shape} {Circle 2}");
    assert_eq!(shapes.unwrap(), [Shape::Nothing, Shape::Circle(2)]);
}

#[test]
fn what_does_not_fit_is_an_error() {
    assert!(misread::<u128>("1 << 128").starts_with("serde has no integers beyond 128 bits"));
    assert_eq!(
        misread::<String>("1"),
        "invalid type: integer `1`, expected a string"
    );
    assert_eq!(
        misread::<Shape>("{'Circle': 1, 'Square': 2}"),
        "invalid type: dictionary, expected enum Shape"
    );
}

#[test]
fn a_path_has_indexes_and_keys_of_any_kind() {
    let nested = BTreeMap::from([("a", BTreeMap::from([(7, (0, Secret))]))]);
    assert_eq!(seen(nested), "it is secret, at $.a[7][1]");
    assert!(misread::<BTreeMap<bool, u8>>("{True: 'x'}").ends_with(", at $[<boolean>]"));
}

#[test]
fn a_value_has_a_greatest_depth_and_its_path_is_cut_short() {
    struct Nest(usize);

    impl Serialize for Nest {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            match self.0 {
                0 => serializer.serialize_u8(0),
                depth => [Nest(depth - 1)].serialize(serializer),
            }
        }
    }

    let engine = Engine::new().with_value("it", Nest(1000));
    assert_eq!(engine.eval::<u8>(&Host::new(), "len(it)").unwrap(), 1);

    let path = "[0]".repeat(20);
    let expected = format!("the value nests more than 1000 deep, at ${path}");
    assert_eq!(seen(Nest(1001)), expected);
}

#[test]
fn rarer_parameter_types_decide_their_arguments() {
    let engine = Engine::new()
        .with_function("marker", |Marker| Ok(0))
        .with_function("point", |Point(x, y)| Ok(x + y))
        .with_function("maybe", |n: Option<u8>| Ok(n.unwrap_or(9)))
        .with_function("named", |all: BTreeMap<String, u8>| Ok(all.len()));
    let calls = "[marker(), point(1, 2), maybe(), maybe(4)]";
    assert_eq!(
        engine.eval::<Vec<u8>>(&Host::new(), calls).unwrap(),
        [0, 3, 9, 4]
    );

    let refusals = ["marker(1)", "maybe(n=1)", "named(1)", "point(1, 2, 3)"].map(|call| {
        let error = engine.eval::<()>(&Host::new(), call).unwrap_err();
        error.message().to_owned()
    });
    assert_eq!(
        refusals,
        [
            "marker: got 1 arguments by position, want at most 0",
            "maybe: unexpected named argument `n`",
            "named: got 1 arguments by position, want at most 0",
            "point: got 3 arguments by position, want at most 2",
        ]
    );
}

#[test]
fn names_must_be_text_and_tcl_takes_none() {
    let mut interp = tcl::Interp::new();
    let numbered = interp.call::<()>(&Host::new(), "list", BTreeMap::from([(1, 2)]));
    let message = "the name of an argument must be text, not integer";
    assert_eq!(numbered.unwrap_err().message(), message);

    let named = interp.call::<()>(&Host::new(), "list", json!({"a": 1}));
    assert!(
        named
            .unwrap_err()
            .report()
            .contains("needs a tuple around it")
    );
}
