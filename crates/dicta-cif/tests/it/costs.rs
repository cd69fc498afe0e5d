//! The exact steps and memory that small models take. Work that is no longer counted changes no
//! result, and nor does a guard that is no longer compiled, so only these tables show them.
//! `INSTA_UPDATE=always cargo test` rewrites them.

use dicta_cif::{Choose, ExploreOptions, Model};
use dicta_core::{Data, LimitError, Limits, Meter, NoFiles, Result, Source};

use crate::{model, simulate, traced, try_model};

const DECLARATIONS: &str = "
    const list int l = [1, 2, 3, 4, 5, 6, 7, 8]; const set int s = {1, 2, 3};
    const dict(int:int) d = {1: 2, 3: 4}; const string t = \"LONG\"; const string u = \"LONG\\t\";
    func int filled(): list[400] int m; return size(m); end
    func list int long(): list[400] int m; return m; end
    func set int shared(): set int m; while size(m) < 99: m := m or {size(m)}; end
      return m and m; end
    func string projected(string m): return m[1]; end
    func string sliced(string m): return m[1:2]; end
    func int keyed(): dict(list int:int) m; m[l] := 1; return 0; end
    func int fitted(list int m): list int[0..9] n; n := m; return 0; end
    func int counted(int n): while n > 0: n := n - 1; end return n; end
    func int nested(int n): if n = 0: return 0; end return nested(n - 1); end
    func list string same(list string m): return m; end";

const EXPRESSIONS: &str = r#"1; l; t; l = l; 9 in l; l in {l}; s sub s; l + l; t + t; s and s; s or s
    s - s; d + d; d - l; d - s; d - d; {l: 1}[l]; l[1:]; t[1]; t[1:]; size(t); del(l, 0); pop(l)
    fmt("%s", l); fmt("%s", [t, u]); u[1]; u[1:]; size(u); fmt("%900d", 1); switch l: case []: 1 case [1]: 2 else 3 end
    if false: 1 elif false: 2 else 3 end; true and true and true; filled(); keyed(); fitted(l)
    counted(5); nested(20); <int>"1"; <string>1
    size(long()[1:]); size(shared())"#;

/// The variables that [`GUARDS`] read.
const VARIABLES: &str = "disc int x = 1; disc bool b; disc real r; disc list int l = [1, 2];
    disc set int s = {1}; disc dict(int:int) d = {1: 2}; disc list list int n = [[1]];
    alg int y = x + 1; alg int z = x;";

/// The evaluator takes steps for each part of a guard, and compiled code takes none.
const GUARDS: &str = "true; b; here; not b; b and b; b or b; x = 1; x != 1; x = x; x < 2; -x < 0
    x + x * 2 > 0; abs(x) > 0; min(x, 2) < max(x, 2); y > z; if b: b else b end
    switch x: case 1: b else b end; switch l: else b end; size(l) > 0; empty(s); x in l; s sub s
    l = l; l[0] = d[1]; n[0] in n; [1] in n; l[1:] = del(l, 0); pop(l) = (x, l); l + l = [x]
    (s or s) = (s and {x}); d + {x: x} = d - l; r < 1.0; sign(x) = 1; fmt(\"%s\", n) = \"\"
    switch l: case [1]: l else [x] end = l";

const MODELS: &[&str] = &[
    "automaton a: disc list[1..3] bool x in any; location: initial x = [true]; end",
    "automaton a: disc list[300] int[0..0] x in any; location: initial; end",
    "automaton a: disc list[300] int x; location: initial; edge when empty(x + x + x + x); end",
    "func bool f(list int l): return true; end \
     automaton a: disc list[300] int x; location: initial; edge when f(x); end",
    "automaton a: disc int[0..99] x in any; location: initial x = 1; end",
    "automaton a: disc list[3] bool x in any; location: initial x = [true, true, true]; end",
    "automaton a: disc tuple(bool p, q) x in any; location: initial x = (true, true); end",
    "automaton a: disc set bool x in any; location: initial empty(x); end",
    "automaton a: disc list int x in {[1, 2], [3]}; location: initial size(x) = 1; end",
    "automaton a: disc list[300] int x; location: initial; edge do x[0] := 1, x[1] := 2; end",
    "automaton a: disc dict(list int:int) x; location: initial; edge do x[[1, 2]] := 1; end",
    "event int e; automaton a: location: initial; edge e!1; edge e!2; end \
     automaton b: disc int x; invariant x < 2; location: initial; edge e? do x := ?; end",
    "event e; automaton def A(): location p: initial; edge e goto q; location q; end \
     a: A(); b: A(); print switch 1: case 1: {[1]: 2} else {[2]: 3} end;",
];

fn rows(text: &str) -> impl Iterator<Item = &str> {
    text.split([';', '\n']).map(str::trim)
}

fn one_thread() -> Limits {
    Limits::default().with_threads(1)
}

fn steps<T>(work: impl Fn(&Meter) -> Result<T>) -> String {
    let meter = Meter::new(&one_thread());
    match work(&meter) {
        Ok(_) => format!("{:7}", meter.steps_taken()),
        Err(error) => format!("fails: {}", error.message),
    }
}

/// The steps of `work`, and the least memory limit under which it runs.
fn costs<T>(work: impl Fn(&Meter) -> Result<T>) -> String {
    let (mut refused, mut enough) = (0, 1 << 22);
    while refused < enough {
        let limit = usize::midpoint(refused, enough);
        match work(&Meter::new(&one_thread().with_memory(limit))) {
            Err(error) if error.limit == Some(LimitError::Memory(limit)) => refused = limit + 1,
            _ => enough = limit,
        }
    }
    format!("{} {enough:7}", steps(work))
}

fn explore(model: &Model, meter: &Meter) -> Result<dicta_cif::Exploration> {
    model.explore(&ExploreOptions::default(), meter, &mut |_| {})
}

/// The steps of exploring ten states whose only edge has this guard.
fn guard_steps(declarations: &str, guard: &str) -> String {
    let text = format!(
        "automaton a: disc int[0..9] k in any; {declarations}
         location here: initial; edge when {guard}; end"
    );
    steps(|meter| explore(&try_model(&text)?, meter))
}

#[test]
#[cfg_attr(not(target_pointer_width = "64"), ignore = "values have other sizes")]
fn evaluating() {
    let long = "a".repeat(100 * Meter::BYTES_PER_STEP);
    let model = model(&DECLARATIONS.replace("LONG", &long));
    let mut table = "  steps   bytes\n".to_owned();
    for row in rows(EXPRESSIONS) {
        let costs = costs(|meter| model.eval(&Source::new("e", row), meter));
        table += &format!("{costs}  {row}\n");
    }
    // Only data can bring in text that is not ASCII, whose characters must be searched for.
    let accented = [Data::Text(format!("é{long}"))];
    for function in ["projected", "sliced"] {
        let costs = costs(|meter| model.call(function, &accented, meter));
        table += &format!("{costs}  a call of `{function}` with data\n");
    }
    let texts = [Data::List(vec![Data::Text(long); 2])];
    table += &costs(|meter| model.call("same", &texts, meter));
    table += "  a call of `same` with data";
    assert!(!table.contains("fails:"), "{table}");
    insta::assert_snapshot!(table);
}

#[test]
#[cfg_attr(not(target_pointer_width = "64"), ignore = "values have other sizes")]
fn checking_exploring_and_simulating() {
    let mut table = "  check   bytes explore   bytes simulate  bytes\n".to_owned();
    for &text in MODELS {
        let model = model(text);
        // A simulation needs one initial value for each variable.
        let simulating = if text.contains(" x in ") {
            " ".repeat(15)
        } else {
            costs(|meter| simulate(&model, Choose::First, traced(2), meter).1)
        };
        table += &format!(
            "{} {} {simulating}  {text}\n",
            costs(|meter| Model::check(&Source::new("m.cif", text), &NoFiles, meter)),
            costs(|meter| explore(&model, meter)),
        );
    }
    assert!(!table.contains("fails:"), "{table}");
    insta::assert_snapshot!(table);
}

#[test]
fn compiled_guards() {
    let mut table = "  steps\n".to_owned();
    for guard in rows(GUARDS) {
        table += &format!("{}  {guard}\n", guard_steps(VARIABLES, guard));
    }
    assert!(!table.contains("fails:"), "{table}");
    insta::assert_snapshot!(table);
}

/// Code reaches 48 levels deep. The steps jump where the evaluator takes over.
#[test]
fn the_depth_of_compiled_guards() {
    let nots = |count| "not ".repeat(count);
    let mut table = "depth   plain     alg two algs   union\n".to_owned();
    for depth in 44..=51 {
        // A variable is compiled at its first use, which is shallow. Its second use lies deep.
        let inner = format!("disc bool b; alg bool p = {}b;", nots(20));
        let outer = format!("{inner} alg bool q = {}p;", nots(10));
        table += &format!(
            "{depth:5} {} {}  {} {}\n",
            guard_steps("disc bool b;", &format!("{}b", nots(depth))),
            guard_steps(&inner, &format!("p or {}p", nots(depth - 22))),
            guard_steps(&outer, &format!("q or {}q", nots(depth - 33))),
            guard_steps(
                "disc set int s;",
                &format!("empty(s{})", " or s".repeat(depth))
            ),
        );
    }
    assert!(!table.contains("fails:"), "{table}");
    insta::assert_snapshot!(table);
}

#[test]
fn a_type_has_ten_thousand_parts() {
    // The tuple, 99 rows of 100 parts each, and the rest.
    let fields = |name: &str, count| {
        let names: Vec<String> = (0..count).map(|n| format!("{name}{n}")).collect();
        names.join(", ")
    };
    let with_rest = |rest| {
        let (row, rest) = (fields("f", 99), fields("g", rest));
        try_model(&format!(
            "type row = tuple(int {row}); type all = tuple(row {row}; int {rest});"
        ))
    };
    with_rest(99).unwrap();
    assert!(with_rest(100).unwrap_err().message.contains("10000 parts"));
}
