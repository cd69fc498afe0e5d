use dicta_cif::Model;
use dicta_core::{Diagnostic, MemoryFiles, Meter, Source};

use crate::{lines, model, try_eval, try_model};

#[track_caller]
fn errors(text: &str) -> Vec<String> {
    lines(&try_model(text).unwrap_err())
}

fn in_automaton(declarations: &str, edges: &str) -> String {
    format!("automaton a: {declarations} location l: initial; {edges} end")
}

#[test]
fn reports_every_error_once_and_nothing_that_follows_from_one() {
    let text = "const int a = true;\nconst int b = a + 1;\ntype t = nope;\nalg list t c = [];\n\
                group def G(): invariant 1; end\ng1: G(); g2: G();\ninvariant c[0] > b;";
    assert_eq!(
        errors(text),
        [
            "m.cif:1:15: the value of `a` must have the type `int`, but has the type `bool`",
            "m.cif:3:10: `nope` is not declared",
            "m.cif:5:26: an invariant must have the type `bool`, but has the type `int[1..1]`",
        ]
    );
}

#[test]
fn goes_on_after_syntax_errors() {
    let text = "const int a = 1 +;\nconst int b = a\nconst bool c = b;\n\
                func int f():\n  if a > : return 1; end\n  x := 1;\n  return 2 2;\nend\n";
    assert_eq!(
        errors(text),
        [
            "m.cif:1:18: expected an expression, found `;`",
            "m.cif:2:16: expected `;`",
            "m.cif:5:10: expected an expression, found `:`",
            "m.cif:6:3: `x` is not declared",
            "m.cif:7:12: expected `;`, found `2`",
        ]
    );
}

#[test]
fn stops_where_the_structure_is_lost() {
    let text = "automatn a:\n  disc int x;\n  location:\n    initial;\nend\ninvariant a.x > 0;";
    assert_eq!(
        errors(text),
        ["m.cif:1:1: expected a declaration, found `automatn`"]
    );
}

#[test]
fn refuses_each_kind_of_fault_with_one_error() {
    let cases = [
        (
            "const dict(int:int) d = {1: 2, 1: 2};".into(),
            "has the key 1 twice",
        ),
        ("const int x = 2147483647 + 1;".into(), "can overflow"),
        ("alg int[0..3] x = 4;".into(), "must lie within"),
        (
            "input int i; alg real r = i;".into(),
            "must have the type `real`",
        ),
        ("alg bool b = {} = {1};".into(), "cannot tell the type"),
        ("alg int a = b; alg int b = a;".into(), "in terms of itself"),
        (
            "type a = list b; type b = set a;".into(),
            "in terms of itself",
        ),
        ("group def A(): a: A(); end x: A();".into(), "inside itself"),
        (
            "group def G(G g): type t = g.t; end".into(),
            "in terms of itself",
        ),
        (
            "func int f(): if true: return 1; end end".into(),
            "without `return`",
        ),
        (
            "input int i; func int f(): return i; end".into(),
            "a function cannot use",
        ),
        ("type t = set func int();".into(), "cannot be compared"),
        (
            "input bool b; alg int i = switch b: case true: 1 end;".into(),
            "no case for false",
        ),
        ("print fmt(\"%d\", 1.5);".into(), "`%d` takes `int`"),
        ("cont x;".into(), "never given"),
        ("@doc(1) input int i;".into(), "documentation must have"),
        (
            "svgfile \"a.svg\"; svgmove id \"b\" to 1, 1; svgmove id \"b\" to 2, 2;".into(),
            "two declarations",
        ),
        (
            "svgfile \"a.svg\"; svgout id <string>time text value 1;".into(),
            "must not change",
        ),
        (
            "group def G(event int e!): end event e; g: G(e);".into(),
            "a channel of type `int`",
        ),
        ("// caf\u{e9}".into(), "only ASCII"),
        ("const int value = 1;".into(), "expected a name"),
        (
            in_automaton(
                "disc dict(int:int) d; disc int i;",
                "edge do d[i] := 1, d[2] := 2;",
            ),
            "assigned twice",
        ),
        (
            in_automaton("event e, f; alphabet e;", "edge e, f;"),
            "not in the automaton's alphabet",
        ),
        (
            in_automaton("event int c;", "edge c!1; edge c?;"),
            "both to send and to receive",
        ),
        (
            in_automaton("disc int[0..1] x;", "edge do x := 2;"),
            "cannot assign",
        ),
    ];
    for (text, message) in cases {
        let errors = errors(&text);
        assert!(
            errors.len() == 1 && errors[0].contains(message),
            "{text}: {errors:?}"
        );
    }
}

#[test]
fn accepts_what_looks_like_a_fault_but_is_none() {
    for text in [
        "alg real x = 5; alg bool b = 1 = x; alg bool c = {1} = {};".into(),
        "input int i; alg int x = i div 0;".into(),
        "group def Unused(): alg int x = x; end".into(),
        "group g: enum E = p, q; end group h: enum F = p, q; end invariant g.p = h.p;".into(),
        "automaton def Fork(): location: initial; end group def Table(Fork Fork): end".into(),
        "automaton a: location one: initial two; location two; end".into(),
        in_automaton("disc dict(int:int) d;", "edge do d[1] := 1, d[2] := 2;"),
        in_automaton("disc int x;", "edge do if x > 0: x := 1 else x := 2 end;"),
        in_automaton(
            "cont c der -c; disc dist real d = normal(0, 1);",
            "edge when c' < 0 now;",
        ),
    ] {
        assert!(try_model(&text).is_ok(), "{text}: {:?}", try_model(&text));
    }
}

#[test]
fn warns_of_constant_duplicate_keys_wherever_they_are() {
    let text =
        "const int TWO = 2;\nfunc dict(int:int) f(int x): return {x: 0, TWO: 0, 1 + 1: 0}; end";
    let warnings: Vec<_> = model(text)
        .warnings()
        .iter()
        .map(Diagnostic::one_line)
        .collect();
    assert_eq!(
        warnings,
        ["m.cif:2:52: warning: the dictionary has the key 2 twice, so evaluating it will fail"]
    );
}

#[test]
fn suggests_a_near_name() {
    assert_eq!(
        try_model("const int limit = 1; invariant limt > 0;")
            .unwrap_err()
            .help[0]
            .message,
        "did you mean `limit`?"
    );
}

#[test]
fn imports_merge_groups_and_may_be_circular() {
    let files = MemoryFiles::new()
        .with(
            "lib/a.cif",
            "\u{feff}import \"../m.cif\", \"b.cif\";\r\nnamespace g;\r\nconst int A = B + 1;\r\n",
        )
        .with("lib/b.cif", "group g: const int B = ^ONE; end");
    let check = |text| Model::check(&Source::new("m.cif", text), &files, &Meter::default());
    assert_eq!(
        try_eval(
            &check("import \"lib/a.cif\"; const int ONE = 1;").unwrap(),
            "g.A"
        )
        .unwrap(),
        "2"
    );
    assert_eq!(
        lines(&check("import \"lib/a.cif\";").unwrap_err()),
        ["lib/b.cif:1:24: `ONE` is not declared at the top level"]
    );
    assert_eq!(
        lines(&check("import \"gone.cif\"; invariant from_there;").unwrap_err()),
        ["m.cif:1:8: cannot import gone.cif: no such file"]
    );
}
