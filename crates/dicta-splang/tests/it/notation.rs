//! Data written as a rule, and read back.

use dicta_core::{BigInt, Clock, Data, Meter, NoFiles, Source};
use dicta_splang::{read_data, write_data};
use proptest::prelude::*;

use crate::support::seeded;

fn dict<const N: usize>(entries: [(Data, Data); N]) -> Data {
    Data::Dict(entries.into_iter().collect())
}

/// Compares the debug forms, since `Data` is equal in any order.
#[track_caller]
fn check_round_trip(data: &Data) {
    let text = write_data(data).unwrap();
    let read = read_data(
        &Source::new("data.yaml", &text),
        &NoFiles,
        &Clock::default(),
        &Meter::default(),
    );
    assert_eq!(
        format!("{:?}", read.unwrap()),
        format!("{data:?}"),
        "{text}"
    );
}

#[test]
fn data_of_one_type_is_plain_yaml() {
    let ports = dict([
        ("ssh".into(), vec![22.into()].into()),
        ("web".into(), vec![80.into(), 443.into()].into()),
    ]);
    assert_eq!(
        write_data(&ports).unwrap(),
        "---\nssh:\n  - 22\nweb:\n  - 80\n  - 443\n"
    );
    let mixed = dict([
        ("name".into(), "!ARG x".into()),
        ("row".into(), vec![1.into(), 2.5.into()].into()),
    ]);
    assert_eq!(
        write_data(&mixed).unwrap(),
        "---\n!!record\nname: \"!ARG x\"\nrow: !!tuple\n  - 1\n  - 2.5\n"
    );
}

#[test]
fn awkward_keys_read_back() {
    check_round_trip(&dict([(
        "define".into(),
        dict([("type".into(), "x".into())]),
    )]));
    check_round_trip(&dict([(
        "k".repeat(2000).into(),
        dict([(Data::Bytes(vec![1]), Data::Null)]),
    )]));
}

#[test]
fn what_cannot_be_held_is_named_by_its_path() {
    let error = |inner: Data| {
        write_data(&dict([("a".into(), vec![0.into(), inner].into())]))
            .unwrap_err()
            .message
            .clone()
    };
    assert_eq!(
        error((BigInt::from(1) << 300u32).into()),
        "SP-Lang cannot hold an integer of more than 256 bits, at $.a[1]"
    );
    assert_eq!(
        error(dict([(vec![].into(), 1.into())])),
        "SP-Lang cannot hold a list as a key, at $.a[1]"
    );
    assert!(
        error(dict([(1.into(), 1.into()), (1.0.into(), 1.into())]))
            .contains("both the integer and the float")
    );
}

#[test]
fn the_deepest_data_that_is_written_reads_back() {
    let nested = |depth: usize| (0..depth).fold(Data::Null, |inner, _| Data::List(vec![inner]));
    check_round_trip(&nested(253));
    assert!(
        write_data(&nested(254))
            .unwrap_err()
            .message
            .contains("levels of nesting")
    );
}

fn any_data() -> impl Strategy<Value = Data> {
    let scalar = || {
        prop_oneof![
            Just(Data::Null),
            any::<bool>().prop_map(Data::from),
            (-3..3i64).prop_map(Data::from),
            (any::<i128>(), 0..70u32).prop_map(|(number, shift)| Data::from(number >> shift)),
            "(null|True|1e3|0o7|~|define|with|\\PC{0,6}|\
              [\\x00-\\x20\"'#:!&*\\x7f-\\xa0\u{2028}\u{feff}-]{0,6})"
                .prop_map(Data::from),
            prop::collection::vec(any::<u8>(), 0..3).prop_map(Data::Bytes),
        ]
    };
    let float = prop::num::f64::ANY.prop_map(Data::from);
    prop_oneof![4 => scalar(), 1 => float].prop_recursive(4, 32, 3, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Data::from),
            inner
                .clone()
                .prop_map(|item| vec![item.clone(), item].into()),
            prop::collection::vec((scalar(), inner), 0..3)
                .prop_map(|entries| Data::Dict(entries.into_iter().collect())),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, ..seeded() })]

    #[test]
    fn any_data_reads_back(data in any_data()) {
        check_round_trip(&data);
    }
}
