//! The digits of floats, and the reading of big integers.

use dicta_core::number::{Decimal, IntError, MAX_INT_BITS, parse_big_int, scientific};
use dicta_core::{BigInt, Cancel, LimitError, Limits, Meter};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn go(decimal: Decimal) -> String {
    let mut out = Vec::new();
    decimal.push_go(&mut out);
    String::from_utf8(out).unwrap()
}

fn parse(text: &str, radix: u32) -> Result<BigInt, IntError> {
    parse_big_int(text.as_bytes(), radix, &Meter::default())
}

#[test]
fn go_layout_has_an_exponent_only_for_large_and_small_numbers() {
    let floats = [0.0, -0.0, 12.5, 1e5, 1e6, -1234567.0, 1e-4, 2.5e-5, 5e-324];
    assert_eq!(
        floats.map(|float| go(Decimal::shortest(float))).join(" "),
        "0 -0 12.5 100000 1e+06 -1.234567e+06 0.0001 2.5e-05 5e-324"
    );
}

#[test]
fn other_layouts_choose_their_range_and_width() {
    let mut out = Vec::new();
    for float in [1e20, 1e21, 1e-6, 1e-7] {
        Decimal::shortest(float).push(&mut out, -6..21, 1);
        out.push(b' ');
    }
    assert_eq!(out, b"100000000000000000000 1e+21 0.000001 1e-7 ");
}

#[test]
fn digits_have_no_zeros_at_either_end() {
    let decimal = Decimal::shortest(-0.00120);
    assert!(decimal.is_negative());
    assert_eq!((decimal.digits(), decimal.exponent()), (&b"12"[..], -3));
}

#[test]
fn rounding_may_carry_into_the_exponent() {
    assert_eq!(go(Decimal::rounded(999999.5, 6)), "1e+06");
    assert_eq!(go(Decimal::rounded(-2.0 / 3.0, 6)), "-0.666667");
    assert_eq!(scientific(-99.96, 2), ("-1.00".to_owned(), 2));
    assert_eq!(scientific(0.1, 20).0, "1.00000000000000005551");
}

#[test]
fn integers_are_a_sign_and_digits() {
    assert_eq!(parse("-fF", 16), Ok((-255).into()));
    assert_eq!(parse("+007", 10), Ok(7.into()));
    assert_eq!(parse("000", 10), Ok(0.into()));

    let invalid = ["", "-", "1_0", "--1", "8", " 1"];
    assert_eq!(
        invalid.map(|text| parse(text, 8).err()),
        [Some(IntError::Invalid); 6]
    );
}

#[test]
fn long_integers_are_read_exactly() {
    let power = BigInt::from(7).pow(9001);
    assert_eq!(parse(&power.to_string(), 10), Ok(power));
}

#[test]
fn integers_are_bounded_and_metered() {
    let largest = "v".repeat(MAX_INT_BITS as usize / 5);
    assert!(parse(&largest, 32).is_ok());
    assert_eq!(parse(&(largest + "v"), 32), Err(IntError::TooLarge));

    let under = |limits| parse_big_int(&[b'9'; 10_000], 10, &Meter::new(&limits)).err();
    let stopped = |limit| Some(IntError::Limit(limit));
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(under(Limits::default().with_steps(5000)), None);
    assert_eq!(
        under(Limits::default().with_steps(4000)),
        stopped(LimitError::Steps(4000))
    );
    assert_eq!(
        under(Limits::default().with_memory(4000)),
        stopped(LimitError::Memory(4000))
    );
    assert_eq!(
        under(Limits::default().with_cancel(&cancel)),
        stopped(LimitError::Cancelled)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_shortest_digits_read_back(bits: u64) {
        let float = f64::from_bits(bits);
        prop_assume!(float.is_finite());
        prop_assert_eq!(go(Decimal::shortest(float)).parse(), Ok(float));
    }
}
