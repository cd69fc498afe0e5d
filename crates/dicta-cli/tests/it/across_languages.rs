//! Starlark programs and templates that load Tcl, CIF and SP-Lang.

use crate::project::{Project, Run, example};

fn star(files: &[(&str, &str)], program: &str, flags: &[&str]) -> Run {
    let project = Project::new(files);
    project.write("main.star", program);
    project.run(&[&["star", "main.star"], flags].concat())
}

fn render(files: &[(&str, &str)]) -> Run {
    Project::new(files).run(&["render", "-f", "."])
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| {
        rest.split_once(part)
            .unwrap_or_else(|| panic!("no {part} in\n{text}"))
            .1
    });
}

#[test]
fn the_example_uses_all_five_languages() {
    let output = Project::new(&[])
        .run(&["render", "-f", example("five-languages").to_str().unwrap()])
        .output();
    let expected = "customer: Smith & Sons [Europe]\nreplicas:\n  start: 6\n  most: 20\nsupport: priority\nmonthly:\n  \
                    currency: EUR\n  lines:\n    replicas: 180\n    daily backup: 15\n    audit log: 40\n  total: 235\n";
    assert_eq!(output, expected);
}

#[test]
fn text_stays_text_on_its_way_through_tcl() {
    let program = r#"
load("@dicta:tcl", "tcl")
load("lib/a.tcl", "same", "sizes", "unit", first="util::first")
awkward = ["[exit]", "$x", "{", "a b", "\\", "", "\"", "é\n"]
print(tcl.list(same(awkward)) == awkward, tcl.dict(same({k: k for k in awkward})) == {k: k for k in awkward})
print(first([[1, True], None]), repr(same(1 << 70)), sizes, unit)
"#;
    let script = "proc same x {set x}\nnamespace eval util {proc first l {lindex $l 0}}\nset sizes(s) 1\nset unit kg";
    let output = star(&[("lib/a.tcl", script)], program, &[]).output();
    assert_eq!(
        output,
        "True True\n1 1 \"1180591620717411303424\" {\"s\": \"1\"} kg\n"
    );
}

#[test]
fn puts_goes_where_print_does_and_in_order() {
    let files = [("a.tcl", "puts loaded\nproc say x {puts $x}")];
    assert_eq!(
        star(
            &files,
            "load('a.tcl', 'say')\nprint(1)\nsay(2)\nprint(3)",
            &[]
        )
        .output(),
        "loaded\n1\n2\n3\n"
    );
}

#[test]
fn cif_checks_arguments_against_their_types() {
    let files = [(
        "a.cif",
        "enum fit = S, L; const list int N = [1, 2]; func bool big(fit s): return s = L; end",
    )];
    assert_eq!(
        star(&files, "load('a.cif', 'N', 'big')\nprint(N, big('L'))", &[]).output(),
        "[1, 2] True\n"
    );
    let fault = star(&files, "load('a.cif', 'big')\nbig(3)", &[]).fault();
    assert_mentions(
        &fault,
        &[
            "argument 1 of `big` must have the type",
            "a.cif:1:",
            "main.star:2:",
        ],
    );
    assert_mentions(
        &star(&files, "load('a.cif', 'N')\nN.append(3)", &[]).fault(),
        &["frozen"],
    );
    assert_mentions(
        &star(&files, "load('a.cif', 'bog')", &[]).fault(),
        &["did you mean `big`?"],
    );
}

#[test]
fn a_rule_takes_named_arguments_and_a_parser_a_line() {
    let files = [
        ("sum.splang", "!ADD [!ARG a, !ARG b]"),
        ("number.splang", "!PARSE.DIGITS"),
    ];
    let program = "load('sum.splang', 'rule')\nload('number.splang', number='rule')\n\
                   print(rule(a=1, b=2), number('42 x'), number('x'))";
    assert_eq!(star(&files, program, &[]).output(), "3 42 None\n");
    assert_mentions(
        &star(&files, "load('sum.splang', 'rule')\nrule(1)", &[]).fault(),
        &["only named arguments"],
    );
}

#[test]
fn one_call_stack_runs_through_both_languages() {
    let files = [(
        "a.tcl",
        "proc inner {} {error boom}\nproc outer {} {return [inner]}",
    )];
    let fault = star(&files, "load('a.tcl', 'outer')\ndef f(): outer()\nf()", &[]).fault();
    assert_mentions(
        &fault,
        &[
            "boom",
            "call stack",
            "a.tcl:1:",
            "in inner",
            "a.tcl:2:",
            "in outer",
            "main.star:2:",
            "in f",
        ],
    );
}

#[test]
fn loaded_code_counts_against_the_same_limits() {
    let files = [
        (
            "a.tcl",
            "proc work {} {for {set i 0} {$i < 500} {incr i} {}}\nproc grow {} {catch {string repeat x 3000000}}",
        ),
        (
            "a.cif",
            "func int spin(): int i; while true: i := 1 - i; end return i; end",
        ),
    ];
    let steps = ["--step-limit", "20000"];
    star(&files, "load('a.tcl', 'work')\nwork()", &steps).output();
    assert_mentions(
        &star(
            &files,
            "load('a.tcl', 'work')\n[work() for _ in range(99)]",
            &steps,
        )
        .fault(),
        &[steps[0]],
    );
    assert_mentions(
        &star(&files, "load('a.cif', 'spin')\nspin()", &steps).fault(),
        &[steps[0]],
    );
    let memory = ["--memory-limit", "8M"];
    star(&files, "load('a.tcl', 'grow')\ngrow()", &memory).output();
    assert_mentions(
        &star(
            &files,
            "load('a.tcl', 'grow')\nx = 'x' * 6000000\ngrow()",
            &memory,
        )
        .fault(),
        &[memory[0]],
    );
}

#[test]
fn code_that_starlark_loads_has_no_data_files_environment_or_clock() {
    let run = |script| {
        let files = [
            ("a.tcl", script),
            ("b.tcl", "set x 1"),
            ("notes.txt", "private"),
        ];
        star(&files, "load('a.tcl', 'x')\nprint(x)", &[])
    };
    assert_eq!(run("source b.tcl").output(), "1\n");
    assert_eq!(
        run("set x [array size env][file exists notes.txt]").output(),
        "00\n"
    );
    assert_eq!(
        run("set x [expr rand()]").output(),
        run("set x [expr rand()]").output()
    );
    assert_mentions(
        &run("set x [read [open notes.txt]]").fault(),
        &["only .tcl files"],
    );
    assert_mentions(&run("set x [clock seconds]").fault(), &["no clock"]);
    assert_mentions(&run("exit 0").fault(), &["exit"]);
    assert_mentions(
        &star(
            &[("a.splang", "!NOW")],
            "load('a.splang', 'rule')\nrule()",
            &[],
        )
        .fault(),
        &["no clock"],
    );
}

#[test]
fn code_that_a_template_loads_sees_the_inputs_of_its_library_and_no_more() {
    let run = |module: &str, path: &str| {
        let reader = "proc cat path {read [open $path]}";
        let project = Project::new(&[
            (
                "in/app.yml",
                &format!("#@ load('{module}', 'cat')\nx: #@ cat('{path}')"),
            ),
            ("in/a.tcl", reader),
            ("in/top.csv", "top"),
            ("in/_ytt_lib/lib/a.tcl", reader),
            ("in/_ytt_lib/lib/own.csv", "own"),
            ("outside.csv", "outside"),
        ]);
        project.run(&["render", "-f", "in"])
    };
    assert_eq!(run("a.tcl", "top.csv").output(), "x: top\n");
    assert_eq!(
        run("@lib:a.tcl", "_ytt_lib/lib/own.csv").output(),
        "x: own\n"
    );
    for (module, path) in [
        ("a.tcl", "outside.csv"),
        ("a.tcl", "../outside.csv"),
        ("a.tcl", "_ytt_lib/lib/own.csv"),
        ("@lib:a.tcl", "top.csv"),
    ] {
        assert_mentions(&run(module, path).fault(), &["no such file"]);
    }
}

#[test]
fn each_load_in_a_template_gets_its_own_tcl_state() {
    let template = "#@ load('count.star', 'next')\nids: #@ [next(), next()]";
    let module = "load('count.tcl', 'step')\nnext = step";
    let files = [
        ("count.tcl", "proc step {} {incr ::n}"),
        ("count.star", module),
        ("a.yml", template),
        ("b.yml", template),
    ];
    assert_eq!(
        render(&files).output(),
        "ids:\n- \"1\"\n- \"2\"\n---\nids:\n- \"1\"\n- \"2\"\n"
    );
}

#[test]
fn data_values_and_fragments_cross_as_dictionaries() {
    let template = "#@ load('@ytt:data', 'data')\n#@ load('a.tcl', 'same')\n#@ def labels():\napp: [a b, c]\n#@ end\n\
                    ---\nvalues: #@ same(data.values)\nlabels: #@ same(labels())";
    let files = [
        ("a.tcl", "proc same x {set x}"),
        ("v.yml", "#@data/values\n---\ndb: {port: 1}"),
        ("a.yml", template),
    ];
    assert_eq!(
        render(&files).output(),
        "values: db {port 1}\nlabels: app {{a b} c}\n"
    );
}
