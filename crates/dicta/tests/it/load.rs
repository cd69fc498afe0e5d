//! Starlark programs and templates that load Tcl, CIF and SP-Lang.

use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use dicta::starlark::{self, Engine};
use dicta::{Error, Host, Limit, ytt};

fn host_with(files: &[(&str, &str)]) -> Host {
    let mut host = Host::new();
    for (path, text) in files {
        host = host.with_file(path, *text);
    }
    host
}

/// The `repr` of the last line of `program`, or else the message of its error.
fn outcome(host: &Host, program: &str) -> String {
    let (statements, last) = program.rsplit_once('\n').unwrap_or(("", program));
    let result = starlark::eval(host, &format!("{statements}\nrepr({last})"));
    result.unwrap_or_else(|error| error.message().to_owned())
}

/// Each row is an expression to evaluate after `prelude`, and its outcome.
#[track_caller]
fn table(host: &Host, prelude: &str, rows: &[(&str, &str)]) {
    let mut wrong = String::new();
    for (expression, expected) in rows {
        let actual = outcome(host, &format!("{prelude}\n{expression}"));
        if actual != *expected {
            wrong += &format!("\n{expression}\n  gave {actual}\n   not {expected}");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[track_caller]
fn failure(host: &Host, program: &str) -> Error {
    starlark::eval::<()>(host, program).unwrap_err()
}

/// The names in the call stack of `error`, each with its file.
fn frames(error: &Error) -> Vec<String> {
    let stack = error.stack();
    let shown =
        |frame: &dicta::Frame| format!("{} {}", frame.name(), frame.location().unwrap().file());
    stack.iter().map(shown).collect()
}

fn recording(host: Host) -> (Host, Arc<Mutex<Vec<String>>>) {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = lines.clone();
    let host = host.on_print(move |line| sink.lock().unwrap().push(line.to_owned()));
    (host, lines)
}

#[test]
fn a_tcl_script_gives_its_procedures_and_variables() {
    let script = "proc same x {set x}; proc both {} {return procedure}; set both variable
                  namespace eval util {proc first l {lindex $l 0}}; set sizes(s) 1; set unit kg";
    let prelude = "load('lib/a.tcl', 'same', 'both', 'sizes', 'unit', first='util::first')";

    #[rustfmt::skip]
    table(&host_with(&[("lib/a.tcl", script)]), prelude, &[
        ("[unit, sizes, both()]", r#"["kg", {"s": "1"}, "procedure"]"#),
        ("same([True, None, 1 << 70, {'k': 'a b'}])", r#""1 {} 1180591620717411303424 {k {a b}}""#),
        ("first(('[exit]', 2))", r#""[exit]""#),
        ("[same, type(same)]", r#"[<Tcl procedure same>, "builtin_function_or_method"]"#),
        ("{same: 1, both: 2}[both]", "2"),
        ("sorted([2, 10], key=same)", "[10, 2]"),
        ("same()", r#"wrong # args: should be "same x""#),
    ]);

    let host = host_with(&[("lib/a.tcl", script)]);
    let error_of = |line: &str| failure(&host, &format!("{prelude}\n{line}")).report();
    assert!(error_of("same(x=1)").contains("takes them by position"));
    assert!(error_of("same(len)").starts_with("error: same: "));
    assert!(error_of("sizes.clear()").contains("frozen"));
}

#[test]
fn the_tcl_module_reads_one_level() {
    #[rustfmt::skip]
    table(&Host::new(), "load('@dicta:tcl', 'tcl')", &[
        ("tcl.list('a {b c} {}')", r#"["a", "b c", ""]"#),
        ("tcl.dict('a {b c} a 2 z 3')", r#"{"a": "2", "z": "3"}"#),
        ("tcl.list('{a')", "tcl.list: unmatched open brace in list"),
        ("tcl.dict('a')", "tcl.dict: missing value to go with key"),
    ]);

    let error = failure(&Host::new(), "load('@dicta:lua', 'lua')");
    assert_eq!(error.message(), "there is no module `@dicta:lua`");
}

#[test]
fn a_file_runs_once_and_is_found_from_its_loader() {
    let (host, lines) = recording(host_with(&[
        ("lib/n.tcl", "puts loaded; proc next {} {incr ::n}"),
        ("lib/a.star", "load('n.tcl', 'next')\nfirst = next()"),
    ]));
    let program = "load('lib/a.star', 'first')\nload('lib/n.tcl', 'next')\n[first, next()]";
    assert_eq!(outcome(&host, program), r#"["1", "2"]"#);
    assert_eq!(*lines.lock().unwrap(), ["loaded"]);

    let missing = outcome(&host, "load('n.tcl', 'next')\n0");
    assert_eq!(missing, "cannot load n.tcl: the host has no such file");
}

#[test]
fn puts_goes_where_print_does_even_before_an_error() {
    let script = "proc say x {puts $x; puts stderr !; error stop}";
    let (host, lines) = recording(host_with(&[("a.tcl", script)]));
    failure(&host, "load('a.tcl', 'say')\nprint(1)\nsay(2)");
    assert_eq!(*lines.lock().unwrap(), ["1", "2", "!"]);
}

#[test]
fn a_shared_module_runs_its_script_again_in_silence() {
    let script = "puts loaded; set n 10; proc next {} {incr ::n}; proc now {} {set ::n}";
    let (host, lines) = recording(host_with(&[("n.tcl", script)]));
    let engine = Engine::new();
    let text = "load('n.tcl', _next='next', _now='now')\nnext, now = _next, _now\nfirst = next()";
    let module = engine
        .run(&host, &engine.compile("m.star", text).unwrap())
        .unwrap();

    let copy = module.share().unwrap().open(&host).unwrap();
    let call = |name| copy.call::<String>(&host, name, ()).unwrap();
    assert_eq!([call("now"), call("next"), call("now")], ["10", "11", "11"]);
    assert_eq!(*lines.lock().unwrap(), ["loaded"]);
}

#[test]
fn a_cif_model_gives_its_constants_and_functions() {
    let model = "import \"fit.cif\"; const list int N = [1, 2]; const func bool(fit) F = big;
                 func bool big(fit s): return s = L; end func int half(int n): return 1 div n; end";
    let host = host_with(&[("a.cif", model), ("fit.cif", "enum fit = S, L;")]);

    #[rustfmt::skip]
    table(&host, "load('a.cif', 'N', 'big')", &[
        ("[N, big('L'), big('S')]", "[[1, 2], True, False]"),
    ]);
    assert!(outcome(&host, "load('a.cif', 'big')\nbig(3)").contains("must have the type"));
    assert!(outcome(&host, "load('a.cif', 'big')\nbig(len)").starts_with("big: "));
    assert!(outcome(&host, "load('a.cif', 'F')\n0").contains('F'));

    let error = failure(&host, "load('a.cif', 'half')\nhalf(0)");
    assert_eq!(frames(&error), ["half a.cif", "<toplevel> <eval>"]);
    let error = failure(&host_with(&[("a.cif", "const")]), "load('a.cif', 'N')");
    assert_eq!(frames(&error), ["<model> a.cif", "<toplevel> <eval>"]);
}

#[test]
fn a_rule_takes_named_arguments_and_a_parser_a_line() {
    let host = host_with(&[
        ("minus.splang", "!SUB [!ARG a, !ARG b]"),
        ("number.splang", "!PARSE.DIGITS"),
        ("bad.splang", "!NOPE"),
    ]);

    #[rustfmt::skip]
    table(&host, "load('minus.splang', 'rule')\nload('number.splang', number='rule')", &[
        ("rule(b=1, a=5)", "4"),
        ("[number('42 x'), number(line='x')]", "[42, None]"),
        ("rule(1)", "rule: an SP-Lang rule takes only named arguments"),
    ]);
    let error = failure(&host, "load('bad.splang', 'rule')");
    assert_eq!(frames(&error), ["rule bad.splang", "<toplevel> <eval>"]);
}

#[test]
fn loaded_code_has_no_clock_whatever_the_host_grants() {
    let host = host_with(&[
        ("a.tcl", "proc run script {eval $script}"),
        ("a.splang", "!NOW"),
    ])
    .with_clock(SystemTime::now)
    .with_system_time_zones();

    let mut programs = vec!["load('a.splang', 'rule')\nrule()".to_owned()];
    for script in [
        "clock seconds",
        "clock milliseconds",
        "clock microseconds",
        "clock clicks",
        "::tcl::clock::seconds",
        "time {set i 0}",
        "clock scan 00:00 -format %H:%M",
    ] {
        programs.push(format!("load('a.tcl', 'run')\nrun('{script}')"));
    }

    for program in programs {
        let report = failure(&host, &program).report();
        assert!(report.contains("has no clock"), "{report}");
        assert!(!report.contains("with_clock"), "{report}");
    }
}

#[test]
fn tcl_that_starlark_loads_sees_only_more_code() {
    let host = host_with(&[
        ("a.tcl", "proc run script {eval $script}"),
        ("b.tcl", "set x 1"),
        ("notes.txt", "private"),
    ]);

    #[rustfmt::skip]
    table(&host, "load('a.tcl', 'run')", &[
        ("run('source b.tcl')", r#""1""#),
        ("run('list [array size ::env] [file exists notes.txt]')", r#""0 0""#),
        ("run('expr rand()')", r#""0.13153778814316625""#),
        ("run('clock format 0 -format %H:%M -timezone Europe/Prague')", r#""01:00""#),
    ]);
    let opened = outcome(&host, "load('a.tcl', 'run')\nrun('open notes.txt')");
    assert!(opened.contains("only .tcl files"), "{opened}");
}

#[test]
fn loaded_code_counts_against_its_callers_limits() {
    let host = host_with(&[
        (
            "a.tcl",
            "proc work {} {for {set i 0} {$i < 500} {incr i} {}}",
        ),
        (
            "a.cif",
            "func int spin(): int i; while true: i := 1 - i; end return i; end",
        ),
    ])
    .with_step_limit(20_000);

    assert_eq!(outcome(&host, "load('a.tcl', 'work')\nwork()"), "\"\"");
    for program in [
        "load('a.tcl', 'work')\n[work() for _ in range(99)]",
        "load('a.cif', 'spin')\nspin()",
    ] {
        assert_eq!(
            failure(&host, program).limit(),
            Some(Limit::Steps),
            "{program}"
        );
    }

    let host = host_with(&[("big.tcl", &"#".repeat(2 << 20))]).with_memory_limit(1 << 20);
    assert_eq!(
        failure(&host, "load('big.tcl', 'x')").limit(),
        Some(Limit::Memory)
    );
}

#[test]
fn each_load_in_a_template_gets_its_own_tcl_state() {
    let template = "#@ load('count.star', 'next')\n--- #@ [next(), next()]";
    let project = ytt::Project::new()
        .with_file("count.tcl", "proc step {} {incr ::n}")
        .with_file("count.star", "load('count.tcl', 'step')\nnext = step")
        .with_file("a.yml", template)
        .with_file("b.yml", template);

    let documents: Vec<[String; 2]> = project.render_documents(&Host::new()).unwrap();
    assert_eq!(documents, [["1", "2"], ["1", "2"]]);
}

#[test]
fn a_failed_call_does_not_show_a_data_value() {
    let cases = [
        (
            "m.tcl",
            "proc rule {text} { incr text }",
            "rule(data.values.word)",
        ),
        (
            "m.tcl",
            "proc rule {text} { error $text }",
            "rule(data.values.word)",
        ),
        (
            "m.tcl",
            "proc rule {text} { proc $text {} {error no}; eval \"$text\" }",
            "rule(data.values.word)",
        ),
        (
            "m.cif",
            "func int rule(string word): return <int>word; end",
            "rule(data.values.word)",
        ),
        (
            "m.splang",
            "!GET {what: !ARG text, from: !DICT {with: {a: 1}}}",
            "rule(text=data.values.word)",
        ),
    ];
    for (path, code, call) in cases {
        let template =
            format!("#@ load('@ytt:data', 'data')\n#@ load('{path}', 'rule')\na: #@ {call}");
        let project = dicta::ytt::Project::new()
            .with_file(path, code)
            .with_file("t.yml", template)
            .with_value("word", "tiger");
        let report =
            |project: dicta::ytt::Project| project.render(&Host::new()).unwrap_err().report();

        let hidden = report(project.clone());
        assert!(
            !hidden.contains("tiger") && hidden.contains(path),
            "{hidden}"
        );
        let shown = report(project.with_shown_values());
        assert!(shown.contains("tiger"), "{shown}");
    }
}
