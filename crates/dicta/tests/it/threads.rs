//! What is compiled or run once serves many threads.

use dicta::starlark::{Engine, Program, SharedModule, Value};
use dicta::{Error, Host, cif, splang, ytt};
use serde_json::json;

/// Taking any of these away would break an embedder.
const _: fn() = || {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(
        Host,
        Error,
        Engine,
        Program,
        SharedModule,
        Value,
        ytt::Project,
        splang::Rule,
        cif::Model,
    )>();
};

#[test]
fn one_of_each_serves_four_threads() {
    let host = Host::new()
        .with_file(
            "a.tcl",
            "set calls 0\nproc double n {expr {2 * $n + [incr ::calls] - 1}}",
        )
        .with_file("a.cif", "func int triple(int n): return 3 * n; end")
        .with_file("a.splang", "!MUL [!ARG n, 5]");
    let engine = Engine::new().with_function("seven", |n: i64| Ok(7 * n));
    let library = "load('a.tcl', 'double')\nload('a.cif', 'triple')\nload('a.splang', 'rule')\n\
                   def all(n): return [int(double(n)), triple(n), rule(n = n), seven(n)]";
    let shared = engine
        .run(&host, &engine.compile("lib.star", library).unwrap())
        .unwrap()
        .share()
        .unwrap();
    let program = engine
        .compile("main.star", "load('@lib', 'all')\nresult = all(input)")
        .unwrap();
    let engine = engine.with_module("@lib", &shared);
    let rule = splang::Rule::compile(&host, "b.yaml", "!ADD [!ARG n, 1]").unwrap();
    let project = ytt::Project::new().with_file(
        "a.yml",
        "#@ load('@ytt:data', 'data')\n--- #@ data.values.count",
    );

    let work = |n: i64| -> dicta::Result<()> {
        let expected = [2 * n, 3 * n, 5 * n, 7 * n];
        assert_eq!(
            shared.open(&host)?.call::<[i64; 4]>(&host, "all", n)?,
            expected
        );
        let module = engine.clone().with_value("input", n).run(&host, &program)?;
        assert_eq!(module.get::<[i64; 4]>(&host, "result")?, expected);
        assert_eq!(rule.evaluate::<i64>(&host, json!({"n": n}))?, n + 1);
        assert_eq!(
            project
                .clone()
                .with_values(json!({"count": n}))
                .render(&host)?,
            format!("{n}\n")
        );
        Ok(())
    };
    std::thread::scope(|scope| (0..4).for_each(|n| drop(scope.spawn(move || work(n).unwrap()))));
}

#[test]
fn a_call_cannot_change_its_module_or_a_predeclared_value() {
    let (host, engine) = (Host::new(), Engine::new().with_value("given", [1]));
    let program = engine
        .compile(
            "a.star",
            "own = []\ndef f(): own.append(1)\ndef g(): given.append(1)",
        )
        .unwrap();
    let module = engine.run(&host, &program).unwrap();
    for name in ["f", "g"] {
        assert!(
            module
                .call::<()>(&host, name, ())
                .unwrap_err()
                .message()
                .contains("frozen")
        );
    }
}
