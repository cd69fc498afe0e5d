//! Limits, files, output and errors, in every language.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use dicta::starlark::Engine;
use dicta::ytt::Project;
use dicta::{Cancel, Error, Host, Limit, cif, splang, starlark, tcl};

/// A program in each language that does not end for a long time.
fn runaways(host: &Host) -> [Option<Limit>; 5] {
    let model = "func int spin(): int i; while true: i := 1 - i; end return i; end";
    let model = cif::Model::compile(&Host::new(), "a.cif", model).unwrap();
    let rule = "!MAP {what: !ARG items, apply: !IN {what: !ADD [!ARG x, 1], where: !ARG items}}";
    let rule = splang::Rule::compile(&Host::new(), "a.yaml", rule).unwrap();
    [
        Project::new()
            .with_file("a.yml", "#@ while True:\n#@ pass\n#@ end")
            .render(host)
            .map(drop),
        Engine::new()
            .with_recursion()
            .eval(host, "while True: pass"),
        tcl::eval(host, "while 1 {catch {while 1 {}}}"),
        rule.evaluate(host, serde_json::json!({"items": vec![0; 100_000]})),
        model.call(host, "spin", ()),
    ]
    .map(|outcome| outcome.unwrap_err().limit())
}

#[test]
fn steps_time_and_cancellation_stop_every_language() {
    assert_eq!(
        runaways(&Host::new().with_step_limit(5000)),
        [Some(Limit::Steps); 5]
    );
    assert_eq!(
        runaways(&Host::new().with_time_limit(Duration::from_millis(20))),
        [Some(Limit::Time); 5]
    );
    let cancel = Cancel::new();
    let host = Host::new().with_cancel(&cancel);
    std::thread::spawn(move || cancel.cancel());
    assert_eq!(runaways(&host), [Some(Limit::Cancelled); 5]);
}

#[test]
fn depth_is_safe_on_a_small_stack() {
    let deep = || {
        let host = Host::new();
        let starlark = Engine::new()
            .with_recursion()
            .eval::<()>(&host, "def f(x): return sorted([1], key=f)\nf(1)");
        [starlark, tcl::eval(&host, "proc f {} {f}; f")].map(|outcome| outcome.unwrap_err().limit())
    };
    let limits = std::thread::Builder::new()
        .stack_size(128 << 10)
        .spawn(deep)
        .unwrap()
        .join()
        .unwrap();
    assert_eq!(limits, [Some(Limit::Depth); 2]);
}

#[test]
fn a_result_that_is_huge_once_copied_hits_the_memory_limit() {
    let host = Host::new().with_memory_limit(1 << 20);
    for wrap in ["[x, x]", "{1: x, 2: x}"] {
        let program = format!("x = 1\nfor _ in range(40): x = {wrap}\nx");
        assert_eq!(
            starlark::eval::<()>(&host, &program).unwrap_err().limit(),
            Some(Limit::Memory)
        );
    }
    let unended = tcl::eval::<()>(&host, "while 1 {puts -nonewline [string repeat x 999]}");
    assert_eq!(unended.unwrap_err().limit(), Some(Limit::Memory));
}

#[test]
fn an_interpreter_goes_on_after_a_limit() {
    let (host, mut interp) = (Host::new().with_step_limit(1000), tcl::Interp::new());
    interp
        .eval::<()>(&host, "set kept 7; while 1 {}")
        .unwrap_err();
    assert_eq!(interp.eval::<u8>(&host, "set kept").unwrap(), 7);
}

#[test]
fn a_loader_serves_every_language_and_never_sees_a_path_outside_its_root() {
    let host = Host::new().with_loader(|path| match path {
        "lib/a.star" => Ok("load('../b.tcl', 'b')\na = int(b)".into()),
        "b.tcl" => Ok("source /lib/./c.tcl".into()),
        "lib/c.tcl" => Ok("set b 1".into()),
        "d.cif" => Ok("const int D = 2;".into()),
        "e.yaml" => Ok("3".into()),
        _ => Err(io::Error::other(format!("asked for {path}"))),
    });
    assert_eq!(
        starlark::eval::<u8>(&host, "load('lib/a.star', 'a'); a").unwrap(),
        1
    );
    assert_eq!(
        cif::Model::compile(&host, "m.cif", "import \"d.cif\";")
            .unwrap()
            .get::<u8>(&host, "D")
            .unwrap(),
        2
    );
    assert_eq!(splang::eval::<u8>(&host, "!INCLUDE e").unwrap(), 3);
    for path in ["../x.tcl", "lib/../../x.tcl", "/../x.tcl"] {
        let fault = tcl::eval::<()>(&host, &format!("source {path}")).unwrap_err();
        assert!(
            fault.message().ends_with("outside the host's files"),
            "{fault}"
        );
    }
}

#[test]
fn output_arrives_line_by_line() {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = lines.clone();
    let host = Host::new().on_print(move |line| sink.lock().unwrap().push(line.to_owned()));
    starlark::eval::<()>(&host, "print('a')").unwrap();
    tcl::eval::<()>(
        &host,
        "puts -nonewline b; puts \"c\\n\"; puts stderr d; puts -nonewline e",
    )
    .unwrap();
    Project::new()
        .with_file("a.yml", "#@ print('f')")
        .render(&host)
        .unwrap();
    assert_eq!(*lines.lock().unwrap(), ["a", "bc", "", "d", "e", "f"]);
}

#[test]
fn the_stack_runs_through_a_closure_into_another_language() {
    let engine = Engine::new().with_function("price", |()| {
        tcl::Interp::new().run::<u8>(&Host::new(), "p.tcl", "proc look {} {error gone}\nlook")
    });
    let fault = engine
        .eval::<u8>(&Host::new(), "def f(): return price()\nf()")
        .unwrap_err();
    assert_eq!(fault.to_string(), "p.tcl:1:15: price: gone");
    let stack: Vec<_> = fault
        .stack()
        .iter()
        .map(|frame| frame.location().unwrap().to_string())
        .collect();
    assert_eq!(
        stack,
        ["p.tcl:1:15", "p.tcl:2:1", "<eval>:1:17", "<eval>:2:1"]
    );
}

#[test]
fn tcl_can_catch_the_error_of_a_command() {
    let mut interp = tcl::Interp::new();
    interp.add_command("refuse", |()| Err::<(), _>(Error::new("not today")));
    assert_eq!(
        interp
            .eval::<String>(&Host::new(), "catch refuse why; set why")
            .unwrap(),
        "not today"
    );
}
