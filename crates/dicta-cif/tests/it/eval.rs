use dicta_cif::Model;

use crate::{model, try_eval};

#[track_caller]
fn assert_values(model: &Model, cases: &[(&str, &str)]) {
    crate::assert_rows(cases.iter().map(|(expression, wanted)| {
        let got = try_eval(model, expression).unwrap_or_else(|error| error.one_line());
        (expression.to_string(), got, wanted.to_string())
    }));
}

#[test]
fn dictionaries() {
    let model = model(
        "const dict(string:int) d = {\"x\": 1, \"m\": 2};
         automaton a: disc dict(int:bool) e; location: initial; end",
    );
    assert_values(
        &model,
        &[
            ("a.e", "{}"),
            ("d = {\"m\": 2, \"x\": 1}", "true"),
            (
                "(d[\"m\"], \"x\" in d, \"q\" in d, size(d), empty(d))",
                "(2, true, false, 2, false)",
            ),
            ("d + {\"a\": 3, \"x\": 4}", "{\"x\": 4, \"m\": 2, \"a\": 3}"),
            (
                "(d - {\"x\": 9}, d - {\"m\"}, d - [\"m\", \"x\"])",
                "({\"m\": 2}, {\"x\": 1}, {})",
            ),
            ("{d: 1}[{\"m\": 2, \"x\": 1}]", "1"),
        ],
    );
}

#[test]
fn numbers_and_sequences() {
    assert_values(
        &Model::default(),
        &[
            (
                "(-9 div 4, -9 mod 4, 9 / 4, pow(3, 4), pow(4, -1))",
                "(-2, -1, 2.25, 81, 0.25)",
            ),
            (
                "(round(0.49999999999999994), round(-1.5), floor(-1e-9), cbrt(64))",
                "(0, -1, -1, 4.0)",
            ),
            (
                "(1e7, 9999999.5, 0.00099, -0.0, 5e-324)",
                "(1.0e7, 9999999.5, 9.9e-4, 0.0, 5.0e-324)",
            ),
            (
                "([5, 6, 7][-2:], \"text\"[3:1], del([5, 6], 0), pop([5]))",
                "([6, 7], \"\", [6], (5, []))",
            ),
            (
                "({2, 1} or {0, 1}, {2, 1} and {1}, {1} sub {2})",
                "({2, 1, 0}, {1}, false)",
            ),
            (
                "(<int>\"-12\", <real>\"1e2\", <bool>\"true\", <string>0.5)",
                "(-12, 100.0, true, \"0.5\")",
            ),
            ("false and 1 / 0 > 0 or (false => 1 / 0 > 0)", "true"),
            ("(sample uniform(4, 5))[0]", "4"),
        ],
    );
}

#[test]
fn formatting() {
    assert_values(
        &Model::default(),
        &[
            (
                r#"fmt("%+,9d|%-4x|%05d|% d", 12345, 255, -42, 7)"#,
                r#""  +12,345|ff  |-0042| 7""#,
            ),
            (
                r#"fmt("%.2f %.0f %.1f %.3f", 1.005, 0.5, 99.96, 0.0004)"#,
                r#""1.01 1 100.0 0.000""#,
            ),
            (
                r#"fmt("%.1E %g %.3g %g", 9.96e-7, 0.0001, 999.5, 0.0)"#,
                r#""1.0E-06 0.000100000 1.00e+03 0.00000""#,
            ),
            (
                r#"fmt("%2$S %s %3$B %%", [1], "up", true)"#,
                r#""UP [1] TRUE %""#,
            ),
        ],
    );
}

#[test]
fn functions() {
    let model = model(
        "func dict(string:list int) index(list string words):
           dict(string:list int) places;
           int i = start, start = -1;
           while i + 1 < size(words):
             i := i + 1;
             if words[i] = \"\": continue; elif words[i] = \".\": break; end
             places[words[i]] := if words[i] in places: places[words[i]] else [] end + [i];
           end
           return places;
         end
         func list int, list int grown(list int old):
           list int new = old; new := new + [1]; new[0] := 9; return old, new;
         end
         func int twice(func int(int) f; int x): return f(f(x)); end
         func int square(int x): return x * x; end",
    );
    assert_values(
        &model,
        &[
            (
                r#"index(["b", "", "a", "b", ".", "c"])"#,
                r#"{"b": [0, 3], "a": [2]}"#,
            ),
            ("grown([0])", "([0], [9, 1])"),
            ("twice(square, 3)", "81"),
        ],
    );
}

#[test]
fn a_message_cuts_a_long_value_short() {
    let error = try_eval(&Model::default(), r#"<int>(fmt("%300s", 1))"#).unwrap_err();
    let shown = format!("\"{}...", " ".repeat(159));
    assert_eq!(
        error.message,
        format!("cannot read {shown} as a value of type `int`")
    );
}

#[test]
fn errors_have_the_call_stack() {
    let model = model(
        "func int inner(int x):\n  return 1 div x;\nend\n\
         func int outer():\n  return inner(0);\nend",
    );
    let error = try_eval(&model, "outer()").unwrap_err();
    let frames: Vec<_> = error
        .stack
        .iter()
        .map(|frame| format!("{} {}", frame.name, frame.location.as_ref().unwrap()))
        .collect();
    assert_eq!(
        frames,
        ["inner m.cif:2:12", "outer m.cif:5:10", "<toplevel> e:1:1"]
    );
}

#[test]
fn only_what_reads_the_state_needs_one_initial_state() {
    let model = model("const int N = 3; automaton a: disc bool b in any; location: initial; end");
    assert_eq!(try_eval(&model, "N").unwrap(), "3");
    assert_eq!(
        try_eval(&model, "a.b").unwrap_err().help[0].message,
        "choose a value for `a.b`"
    );
}
