//! `Dict` against a list of pairs.

use dicta_core::{Dict, memory};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Debug)]
enum Change {
    Insert(u8, u32),
    Remove(u8),
    PopFirst,
    PopLast,
    KeepEven,
    Copy,
    CopyWithRoom(usize),
}

fn change() -> impl Strategy<Value = Change> {
    prop_oneof![
        40 => (0..60u8, any::<u32>()).prop_map(|(key, value)| Change::Insert(key, value)),
        15 => (0..60u8).prop_map(Change::Remove),
        6 => Just(Change::PopFirst),
        4 => Just(Change::PopLast),
        1 => Just(Change::KeepEven),
        1 => Just(Change::Copy),
        1 => (0..12usize).prop_map(Change::CopyWithRoom),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn behaves_as_a_list_of_pairs(changes in prop::collection::vec(change(), 0..300)) {
        let live_before = memory::live();
        let mut dict = Dict::new();
        let mut model: Vec<(u8, u32)> = Vec::new();
        for change in changes {
            let place = |key| model.iter().position(|(other, _)| *other == key);
            match change {
                Change::Insert(key, value) => {
                    let before = place(key).map(|at| std::mem::replace(&mut model[at].1, value));
                    if before.is_none() {
                        model.push((key, value));
                    }
                    prop_assert_eq!(dict.insert(key, value), before);
                }
                Change::Remove(key) => prop_assert_eq!(dict.remove(&key), place(key).map(|at| model.remove(at).1)),
                Change::PopFirst => prop_assert_eq!(dict.pop_first(), (!model.is_empty()).then(|| model.remove(0))),
                Change::PopLast => prop_assert_eq!(dict.pop_last(), model.pop()),
                Change::KeepEven => {
                    dict.retain(|_, value| *value % 2 == 0);
                    model.retain(|(_, value)| value % 2 == 0);
                }
                Change::Copy => dict = dict.clone(),
                Change::CopyWithRoom(spare) => dict = dict.clone_with_room(spare),
            }
            prop_assert_eq!(dict.len(), model.len());
            prop_assert!(dict.iter().map(|(key, value)| (*key, *value)).eq(model.iter().copied()));
            prop_assert!(model.iter().all(|(key, value)| dict.get(key) == Some(value)));
        }
        prop_assert_eq!(dict.into_iter().collect::<Vec<_>>(), model);
        prop_assert_eq!(memory::live(), live_before);
    }
}

#[test]
fn a_queue_does_not_grow() {
    let live_before = memory::live();
    let mut dict = Dict::new();
    for key in 0..100_000u32 {
        dict.insert(key, ());
        if dict.len() > 100 {
            assert_eq!(dict.pop_first(), Some((key - 100, ())));
        }
    }
    assert!(memory::live() - live_before < 10_000);
}

#[test]
fn equality_ignores_order() {
    let dict = |entries: [(&str, i32); 2]| {
        entries
            .into_iter()
            .map(|(k, v)| (k.to_owned(), v))
            .collect::<Dict<_, _>>()
    };
    assert_eq!(dict([("a", 1), ("b", 2)]), dict([("b", 2), ("a", 1)]));
    assert_ne!(dict([("a", 1), ("b", 2)]), dict([("a", 2), ("b", 1)]));
}
