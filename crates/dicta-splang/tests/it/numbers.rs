//! Arithmetic, bits and casts. Overflow is never silent.

use proptest::prelude::*;

use crate::support::*;

const SI64_OVERFLOW: &str = "error: overflow: the result does not fit `si64`";

#[test]
fn overflow_is_an_error() {
    check(&[
        ("!ADD [9223372036854775807, 1]", SI64_OVERFLOW),
        ("!DIV [-9223372036854775808, -1]", SI64_OVERFLOW),
        ("!ABS {what: -9223372036854775808}", SI64_OVERFLOW),
        ("!POW [2, 63]", SI64_OVERFLOW),
        ("!POW [2, 9223372036854775807]", SI64_OVERFLOW),
        ("!SAL {what: 1, by: 63}", SI64_OVERFLOW),
        ("!RANGE [9223372036854775807, -1]", SI64_OVERFLOW),
        (
            "!SUB [!!ui8 1, 2]",
            "error: overflow: the result does not fit `ui8`",
        ),
        (
            "!MUL [1.0e308, 10]",
            "error: overflow: the result does not fit `fp64`",
        ),
        (
            "!MUL [!!fp32 3.0e38, 10]",
            "error: overflow: the result does not fit `fp32`",
        ),
        ("!!si8 128", "error: 128 does not fit `si8`"),
        ("!!fp16 70000", "error: 70000 does not fit `fp16`"),
        (
            "!CAST {what: .nan, type: si64}",
            "error: NaN does not fit `si64`",
        ),
        (
            "!CAST {what: '1e999', type: fp64}",
            r#"error: "1e999" does not fit `fp64`"#,
        ),
    ]);
    check_on(
        r#"{"n":9223372036854775807}"#,
        &[("!ADD [!ARG n, 1]", SI64_OVERFLOW)],
    );
    assert!(refusal(&"9".repeat(80)).contains("needs more than 256 bits"));
}

#[test]
fn wide_integers_are_exact() {
    check(&[
        (
            "!ADD [!!ui64 9223372036854775807, 1]",
            "9223372036854775808",
        ),
        (
            "!POW [!!ui256 2, 255]",
            "57896044618658097711785492504343953926634992332820282019728792003956564819968",
        ),
        ("!POW [-1, 9223372036854775807]", "-1"),
        (
            "!NOT {what: !!ui128 0}",
            "340282366920938463463374607431768211455",
        ),
        ("!GT [9007199254740993, 9007199254740992.0]", "true"),
        ("!LT [18446744073709551615, .inf]", "true"),
        (
            "!IN {what: 18446744073709551616.0, where: !SET [18446744073709551616]}",
            "true",
        ),
        ("!AVG [1.0e308, 1.0e308]", "1e308"),
    ]);
    check_types(&[
        ("!ADD [!!ui8 1, !!si8 1]", "si16"),
        ("!MOD [!HASH {what: a}, 10]", "ui64"),
    ]);
}

#[test]
fn division_rounds_down_and_casts_drop_the_fraction() {
    check(&[
        (
            "[!DIV [7, 2], !DIV [-7, 2], !DIV [7, -2], !MOD [7, -2]]",
            "[3,-4,-4,-1]",
        ),
        ("!DIV [7, 2, 1.0]", "3.5"),
        ("!MOD [-1.5, 1.0]", "0.5"),
        ("[!!si64 2.9, !!si64 -2.9]", "[2,-2]"),
        ("!POW [2, -1]", "error: an integer has no negative powers"),
        ("!POW [-8.0, 0.5]", "error: the result is not a real number"),
        ("!!fp16 0.1", "0.0999755859375"),
    ]);
}

#[test]
fn casts_between_kinds() {
    check(&[
        ("!CAST {what: ' 0x1F ', type: ui8}", "31"),
        ("!CAST {what: 'TRUE', type: bool}", "true"),
        ("!CAST {what: [1, 2], type: str}", r#""[1,2]""#),
        ("!CAST {what: ['1', '1'], type: '{si64}'}", "[1]"),
        ("!CAST {what: ž, type: '[ui8]'}", "[197,190]"),
        ("!CAST {what: !HEX.BYTES {what: c5be}, type: str}", r#""ž""#),
        ("!CAST {what: !!ip 0.0.0.1, type: ui128}", "281470681743361"),
        ("!!ipsubnet 192.168.1.1/16", r#""192.168.0.0/16""#),
        ("!!str 007", r#""007""#),
        (
            "!CAST {what: {'1': a, '01': b}, type: '{si64:str}'}",
            "error: two keys are the same `si64`",
        ),
    ]);
    assert_eq!(
        refusal("!CAST {what: [a], type: ip}"),
        "rule.yaml:1:1: cannot cast `[str]` to `ip`"
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn integer_arithmetic_is_exact_or_fails(
        a in any::<i64>(),
        b in any::<i64>(),
        narrowing in 0..64u32,
    ) {
        let b = b >> narrowing;
        let (wide_a, wide_b) = (i128::from(a), i128::from(b));
        for (tag, exact) in [
            ("!ADD", wide_a + wide_b),
            ("!SUB", wide_a - wide_b),
            ("!MUL", wide_a * wide_b),
        ] {
            let wanted =
                i64::try_from(exact).map_or(SI64_OVERFLOW.to_owned(), |fits| fits.to_string());
            prop_assert_eq!(run(&format!("{tag} [{a}, {b}]"), "{}"), wanted);
        }
    }

    #[test]
    fn shifts_work_at_the_width_of_their_operand(number in any::<i16>(), by in 0..16u32) {
        let shifted = [
            ("!SHL", number << by),
            ("!SHR", (number as u16 >> by) as i16),
            ("!SAR", number >> by),
            ("!ROL", number.rotate_left(by)),
            ("!ROR", number.rotate_right(by)),
        ];
        for (tag, wanted) in shifted {
            prop_assert_eq!(
                run(&format!("{tag} {{what: !!si16 {number}, by: {by}}}"), "{}"),
                wanted.to_string()
            );
        }
    }
}
