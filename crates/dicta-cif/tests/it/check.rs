use dicta_cif::Model;
use dicta_core::{Diagnostic, MemoryFiles, Meter, Source};

use crate::{lines, model, try_eval, try_model};

#[track_caller]
fn errors(text: &str) -> Vec<String> {
    lines(&try_model(text).unwrap_err())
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
fn the_files_of_a_group_must_agree_on_its_output() {
    let files = MemoryFiles::new().with("a.cif", "printfile \"log\";");
    let check = |text| Model::check(&Source::new("m.cif", text), &files, &Meter::default());
    assert!(check(r#"import ".\\a.cif"; printfile "log";"#).is_ok());
    assert_eq!(
        lines(&check(r#"import "a.cif"; printfile "other";"#).unwrap_err()),
        ["a.cif:1:11: the component already has a `printfile`"]
    );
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

#[test]
fn a_definition_that_is_never_instantiated_may_call_its_own_function() {
    assert!(try_model("group def G(): func int f(): return 1; end alg int x = f(); end").is_ok());
}
