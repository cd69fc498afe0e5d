//! Properties of the parser, the printers, arithmetic and sorting, on seeded random input.

use dicta_core::{BigInt, Data, Limits, memory};
use dicta_starlark::{Globals, StandardModules, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::harness::{PERMISSIVE, eval, run_on, run_within, thread, x_after};

fn data() -> impl Strategy<Value = Data> {
    let scalar = prop_oneof![
        Just(Data::Null),
        any::<bool>().prop_map(Data::from),
        any::<i64>().prop_map(Data::from),
        any::<i128>().prop_map(Data::from),
        any::<f64>()
            .prop_filter("finite", |float| float.is_finite())
            .prop_map(Data::from),
        vec(any::<char>(), 0..20).prop_map(|text| Data::Text(text.into_iter().collect())),
    ];
    scalar.prop_recursive(3, 20, 12, |inner| {
        let entry = (any::<String>().prop_map(Data::from), inner.clone());
        prop_oneof![
            vec(inner, 0..4).prop_map(Data::List),
            vec(entry, 0..12).prop_map(|entries| Data::Dict(entries.into_iter().collect())),
        ]
    })
}

/// Ints around the edges of 32 and 64 bits.
fn int() -> impl Strategy<Value = BigInt> {
    (
        select(&[0, 1, 31, 32, 62, 63, 64, 100][..]),
        -2..=2,
        select(&[-1, 1][..]),
    )
        .prop_map(|(bits, offset, sign): (u32, i32, i32)| (BigInt::from(1) << bits) * sign + offset)
}

const TOKENS: &[&str] = &[
    "x", "f", "1", "'s'", "None", "len", "(", ")", "[", "]", "{", "}", ",", ":", ".", "=", "+=",
    "+", "*", "%", "<", "in", "not", "and", "if", "else", "for", "while", "def", "lambda",
    "return", "break", "append", "\n", "\n ", ";",
];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn repr_and_json_read_back_as_the_same_data(data in data()) {
        let mut thread = thread(PERMISSIVE);
        let written = thread.repr(&Value::from_data(&data).unwrap()).unwrap();
        let text = format!(
            "x = {written}\ny = json.decode(json.encode(x))\nz = json.decode(json.encode_indent(x))"
        );
        let globals = run_on(&mut thread, &text, &StandardModules).unwrap();
        for (_, value) in globals.iter() {
            prop_assert_eq!(&thread.to_data(value).unwrap(), &data);
        }
    }

    #[test]
    fn bytes_read_back(bytes in vec(any::<u8>(), 0..40)) {
        let mut thread = thread(PERMISSIVE);
        let text = format!("x = {}", thread.repr(&Value::binary(&bytes)).unwrap());
        let globals = run_on(&mut thread, &text, &()).unwrap();
        prop_assert_eq!(globals.get("x").unwrap().as_binary(), Some(&bytes[..]));
    }

    #[test]
    fn ints_of_any_size_follow_arithmetic(a in int(), b in int()) {
        let wanted = [&a + &b, &a - &b, &a * &b, &a & &b, &a ^ &b, &a << 3];
        let operations = "[a + b, a - b, a * b, a & b, a ^ b, a << 3]";
        let got = eval(&format!("[{operations} for a, b in [({a}, {b})]][0]"));
        prop_assert_eq!(got, format!("{wanted:?}"));
        if b != BigInt::ZERO {
            let floors = "r = a % b\n\
                x = a // b * b + r == a and (0 <= r and r < b or b < r and r <= 0)";
            prop_assert_eq!(x_after(&format!("a, b = {a}, {b}\n{floors}"), &()), "True");
        }
    }

    #[test]
    fn sorting_is_stable_and_ordered(
        keys in vec((vec(0..2u8, 6..10), -2..2i64), 0..60),
        reverse in any::<bool>(),
        in_lists in any::<bool>(),
    ) {
        let key_value = |(text, int): &(Vec<u8>, i64)| {
            let parts = vec![Value::str(text), Value::int(*int)];
            if in_lists { Value::list(parts) } else { Value::tuple(parts) }
        };
        let keys_value = Value::list(keys.iter().map(key_value).collect());
        let predeclared = Globals::from_iter([("keys", keys_value), ("reverse", reverse.into())]);
        let mut wanted: Vec<usize> = (0..keys.len()).collect();
        wanted.sort_by(|&a, &b| {
            if reverse { keys[b].cmp(&keys[a]) } else { keys[a].cmp(&keys[b]) }
        });
        let text = "x = sorted(range(len(keys)), key = lambda at: keys[at], reverse = reverse)";
        prop_assert_eq!(x_after(text, &predeclared), format!("{wanted:?}"));
    }

    #[test]
    fn any_tokens_run_or_fail_at_a_place_and_leave_nothing(tokens in vec(select(TOKENS), 0..12)) {
        let before = memory::live();
        let text = format!("x = [1]\ndef f(*x): return x\n{}", tokens.join(" "));
        if let Err(error) = run_within(&Limits::default().with_steps(1000), &text) {
            let end = error.location.as_ref().map(|place| place.span.end as usize);
            prop_assert!(end.is_some_and(|end| end <= text.len()));
        }
        prop_assert_eq!(memory::live(), before);
    }
}
