//! Compiling Starlark within limits, its dialects, and its sessions.

use dicta::starlark::Engine;
use dicta::{Host, Limit, Source};

#[test]
fn compiling_keeps_to_the_limits_of_the_host() {
    let source = Source::new("big.star", "x = 1 + 2\n".repeat(10_000));
    let engine = Engine::new().with_global_reassign();
    let stopped_by = |host: Host| engine.compile_source(&host, &source).err()?.limit();

    assert_eq!(
        stopped_by(Host::new().with_step_limit(1000)),
        Some(Limit::Steps)
    );
    assert_eq!(
        stopped_by(Host::new().with_memory_limit(1 << 20)),
        Some(Limit::Memory)
    );
    assert!(engine.compile_source(&Host::new(), &source).is_ok());
}

#[test]
fn a_hint_names_the_method_that_allows_more() {
    let report = |text| {
        Engine::new()
            .compile("main.star", text)
            .unwrap_err()
            .report()
    };
    assert!(report("x = 1\nx = 2").contains("Engine::with_global_reassign"));
    assert!(report("def f():\n  while 1: pass").contains("Engine::with_recursion"));
}

#[test]
fn a_module_is_frozen_for_every_call() {
    let host = Host::new();
    let engine = Engine::new();
    let program = engine
        .compile("main.star", "seen = []\ndef add(): seen.append(1)")
        .unwrap();
    let module = engine.run(&host, &program).unwrap();

    let copy = module.share().unwrap().open(&host).unwrap();
    for module in [module.clone(), module, copy] {
        let error = module.call::<()>(&host, "add", ()).unwrap_err();
        assert_eq!(error.message(), "cannot append to frozen list");
    }
}

#[test]
fn the_classic_dialect_has_older_floats_and_no_abs() {
    let engine = Engine::new().with_classic_dialect();
    assert_eq!(
        engine.eval::<String>(&Host::new(), "str(2.0)").unwrap(),
        "2"
    );
    assert!(engine.eval::<u8>(&Host::new(), "abs(1)").is_err());
}

#[cfg(feature = "unstable")]
mod unstable {
    use dicta::unstable::HostExt;
    use dicta::unstable::starlark::Session;

    use super::*;

    #[test]
    fn a_line_that_cannot_be_printed_stops_the_run() {
        let host = Host::new().on_print_bytes(|_| Err(std::io::Error::other("it is full")));
        let error = Engine::new()
            .eval::<()>(&host, "print(1); fail()")
            .unwrap_err();
        assert_eq!(error.to_string(), "<eval>:1:1: cannot print: it is full");
    }

    #[test]
    fn a_session_outlives_a_limit_and_loads_files_afresh() {
        let mut session = Session::new(Engine::new().with_value("base", 10));
        let mut enter = |library: &str, text: &str| {
            let host = Host::new()
                .with_step_limit(1000)
                .with_file("lib.star", library);
            session.run(&host, &Source::new("<input>", text))
        };

        let error =
            enter("n = 1", "load('lib.star', 'n'); kept = n; max(range(9999))").unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Steps));
        let shown = enter("n = 2", "load('lib.star', 'n'); base, kept, n").unwrap();
        assert_eq!(shown.as_deref(), Some("(10, 1, 2)"));
    }

    #[test]
    fn a_session_knows_its_names_and_their_attributes() {
        let host = Host::new();
        let session = Session::new(Engine::new().with_value("base", 10));
        let names = session.names(&host);
        assert!(
            ["base", "json", "len"]
                .iter()
                .all(|name| names.contains(&name.to_string()))
        );

        let of_json = session.attributes(&host, "json").unwrap();
        assert_eq!(of_json, ["decode", "encode", "encode_indent", "indent"]);
        assert_eq!(session.attributes(&host, "json.nothing"), None);
    }
}
