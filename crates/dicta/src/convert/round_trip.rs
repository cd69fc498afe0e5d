//! Generated data goes through each format that can hold it, and comes back the same.
//!
//! These are unit tests because serde has no integers beyond 128 bits.

use std::sync::Arc;

use dicta_core::{BigInt, Data, Meter, Source};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestCaseError};

use super::shape::{Shape, TclShape};
use super::{Conversion, Format};

/// What means something in one format or another.
#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "\"", "'", "'''", "\"\"\"", "\\", "{", "}", "[", "]", "(", "$x", ";", "#", "#@ 1", "(@= x @)",
    "#!", " ", "\n", "\t", ": ", "- ", "? ", ",", "=", ".", "<<", "---", "...", "*", "&a", "!ARG",
    "|", ">", "%", "~", "null", "None", "true", "no", "y", "0", "12", "0x1F", "1e3", ".inf", "1:30",
    "2024-01-02", "define", "a", "key", "//", "/*",
];
const BEYOND_ASCII: &[&str] = &[
    "\r", "\r\n", "\0", "\x1a", "\x7f", "\u{85}", "\u{a0}", "\u{2028}", "\u{feff}", "é", "😀",
];

fn ascii_text() -> BoxedStrategy<Data> {
    vec(select(AWKWARD), 0..4)
        .prop_map(|pieces| Data::Text(pieces.concat()))
        .boxed()
}

fn text() -> BoxedStrategy<Data> {
    let piece = prop_oneof![3 => select(AWKWARD), 1 => select(BEYOND_ASCII)];
    prop_oneof![
        12 => vec(piece, 0..5).prop_map(|pieces| pieces.concat()),
        3 => vec(any::<char>(), 0..6).prop_map(String::from_iter),
        1 => (1..400_usize).prop_map(|digits| "7".repeat(digits)),
    ]
    .prop_map(Data::Text)
    .boxed()
}

fn finite_float() -> BoxedStrategy<Data> {
    let any_bits = any::<u64>()
        .prop_map(f64::from_bits)
        .prop_filter("finite", |float| float.is_finite());
    prop_oneof![any_bits, (-99..99).prop_map(f64::from)]
        .prop_map(Data::Float)
        .boxed()
}

fn big_int(most_bytes: usize) -> BoxedStrategy<Data> {
    vec(any::<u8>(), 8..most_bytes)
        .prop_map(|bytes| BigInt::from_signed_bytes_le(&bytes).into())
        .boxed()
}

/// What every format but CIF has.
fn common() -> BoxedStrategy<Data> {
    let int = prop_oneof![any::<i64>(), -9..9_i64, Just(i64::MIN)].prop_map(Data::Int);
    prop_oneof![4 => text(), 1 => any::<bool>().prop_map(Data::Bool), 1 => int, 1 => finite_float()]
        .boxed()
}

fn not_finite() -> BoxedStrategy<Data> {
    select(&[f64::INFINITY, f64::NEG_INFINITY, f64::NAN][..])
        .prop_map(Data::Float)
        .boxed()
}

fn null_or_bytes() -> BoxedStrategy<Data> {
    let bytes = prop_oneof![vec(any::<u8>(), 0..80), vec(b'a'..=b'z', 0..4)];
    prop_oneof![Just(Data::Null), bytes.prop_map(Data::Bytes)].boxed()
}

fn anything() -> BoxedStrategy<Data> {
    prop_oneof![6 => common(), 1 => not_finite(), 1 => null_or_bytes(), 1 => big_int(200)].boxed()
}

fn dict(keys: BoxedStrategy<Data>, values: BoxedStrategy<Data>) -> BoxedStrategy<Data> {
    vec((keys, values), 0..4)
        .prop_map(|entries| Data::Dict(entries.into_iter().collect()))
        .boxed()
}

fn list(items: BoxedStrategy<Data>) -> BoxedStrategy<Data> {
    vec(items, 0..4).prop_map(Data::List).boxed()
}

fn tree(
    keys: BoxedStrategy<Data>,
    leaves: impl Strategy<Value = Data> + 'static,
) -> BoxedStrategy<Data> {
    leaves
        .prop_recursive(4, 24, 4, move |inner| {
            prop_oneof![list(inner.clone()), dict(keys.clone(), inner)]
        })
        .boxed()
}

/// Data in which siblings have one type, as CIF needs.
fn uniform(depth: u32) -> BoxedStrategy<Data> {
    let scalars = [
        any::<bool>().prop_map(Data::Bool).boxed(),
        any::<i32>().prop_map(Data::from).boxed(),
        finite_float(),
        ascii_text(),
    ];
    (0..scalars.len(), vec(any::<bool>(), 0..=depth as usize))
        .prop_flat_map(move |(kind, levels)| {
            let wrap = |inner, is_list: &bool| {
                if *is_list {
                    list(inner)
                } else {
                    dict(ascii_text(), inner)
                }
            };
            levels.iter().fold(scalars[kind].clone(), wrap)
        })
        .boxed()
}

/// Keys are always text in Tcl.
fn shape_of(data: &Data) -> Shape {
    match data {
        Data::Bool(_) => Shape::Bool,
        Data::Int(_) | Data::BigInt(_) => Shape::Int,
        Data::Float(_) => Shape::Float,
        Data::List(items) => Shape::List(items.iter().map(shape_of).collect()),
        Data::Dict(dict) => Shape::Dict(
            dict.iter()
                .map(|(key, value)| (key.as_str().unwrap().into(), shape_of(value)))
                .collect(),
        ),
        _ => Shape::Text,
    }
}

/// Writes `data` to the bytes of a file, and reads those.
fn through(format: Format, data: &Data) -> Result<Data, TestCaseError> {
    let meter = Meter::default();
    let text = format.write_data(data, &meter)?;

    let mut conversion = Conversion::new(format);
    if format == Format::Tcl {
        conversion = conversion.with_tcl_shape(TclShape(Arc::new(shape_of(data))));
    }
    let file = Source::from_bytes("data", text.clone().into_bytes())?;
    let back = conversion.read_data(&crate::Host::new(), &file, &meter)?;

    // Unlike `==`, this sees the order of keys.
    prop_assert_eq!(
        format!("{back:?}"),
        format!("{data:?}"),
        "through {:?}:\n{}",
        format,
        text
    );
    Ok(back)
}

fn in_json() -> BoxedStrategy<Data> {
    let leaves = prop_oneof![6 => common(), 1 => Just(Data::Null), 1 => big_int(200)];
    tree(text(), leaves)
}

fn in_toml() -> BoxedStrategy<Data> {
    let leaves = prop_oneof![6 => common(), 1 => not_finite()];
    dict(text(), tree(text(), leaves))
}

fn in_starlark() -> BoxedStrategy<Data> {
    let keys = prop_oneof![text(), big_int(20), null_or_bytes(), list(text())];
    tree(keys.boxed(), anything())
}

fn in_tcl() -> BoxedStrategy<Data> {
    let leaves = prop_oneof![6 => common(), 1 => not_finite(), 1 => big_int(200)];
    tree(text(), leaves)
}

fn in_splang() -> BoxedStrategy<Data> {
    let rare = prop_oneof![not_finite(), null_or_bytes(), big_int(32)];
    tree(text(), prop_oneof![2 => common(), 1 => rare])
}

fn config() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn json(data in in_json()) {
        through(Format::Json, &data)?;
    }

    #[test]
    fn yaml(data in tree(tree(text(), anything()), anything())) {
        through(Format::Yaml, &data)?;
    }

    #[test]
    fn toml(data in in_toml()) {
        through(Format::Toml, &data)?;
    }

    #[test]
    fn starlark(data in in_starlark()) {
        through(Format::Starlark, &data)?;
    }

    #[test]
    fn tcl(data in in_tcl()) {
        through(Format::Tcl, &data)?;
    }

    #[test]
    fn cif(data in uniform(3)) {
        through(Format::Cif, &data)?;
    }

    #[test]
    fn splang(data in in_splang()) {
        through(Format::Splang, &data)?;
    }

    #[test]
    fn all_in_a_row(data in uniform(2)) {
        let mut data = Data::Dict([("top".into(), data)].into_iter().collect());
        for &format in Format::ALL {
            data = through(format, &data)?;
        }
    }

    #[test]
    fn what_is_not_refused_with_its_path_comes_back(data in tree(text(), anything())) {
        for &format in Format::ALL {
            if let Err(refusal) = format.write_data(&data, &Meter::default()) {
                prop_assert!(refusal.message.contains("at $"), "{}", refusal);
            } else {
                through(format, &data)?;
            }
        }
    }
}
