//! Rust values on their way in and out.

use std::collections::BTreeMap;

use dicta::starlark::Engine;
use dicta::ytt::Project;
use dicta::{Host, splang, starlark, tcl};
use serde::{Deserialize, Serialize};
use serde_json::json;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Probe {
    Off,
    Port(u16),
    Pair(u8, String),
    Http { path: String },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Service {
    name: String,
    ratio: f32,
    whole: f64,
    serial: u64,
    public: bool,
    owner: Option<String>,
    probes: Vec<Probe>,
    marks: BTreeMap<String, (char, i8)>,
}

fn service() -> Service {
    Service {
        name: "#@ [a] {b $c \"no\"\n".into(),
        ratio: 0.1,
        whole: 2.0,
        serial: u64::MAX,
        public: true,
        owner: None,
        probes: vec![
            Probe::Off,
            Probe::Port(80),
            Probe::Pair(1, "a b".into()),
            Probe::Http { path: "/".into() },
        ],
        marks: BTreeMap::from([("yes".into(), ('é', -1))]),
    }
}

#[test]
fn a_struct_comes_back_from_each_dynamic_language() {
    let host = Host::new();
    assert_eq!(
        Engine::new()
            .with_value("it", service())
            .eval::<Service>(&host, "it")
            .unwrap(),
        service()
    );
    assert_eq!(
        tcl::Interp::new()
            .call::<Service>(&host, "return", (service(),))
            .unwrap(),
        service()
    );
    let rule = splang::Rule::compile(&host, "a.yaml", "!ARG it").unwrap();
    assert_eq!(
        rule.evaluate::<Service>(&host, BTreeMap::from([("it", service())]))
            .unwrap(),
        service()
    );
    let project = Project::new()
        .with_file(
            "schema.yml",
            "#@data/values-schema\n---\n#@schema/type any=True\nit: null",
        )
        .with_file(
            "a.yml",
            "#@ load('@ytt:data', 'data')\n--- #@ data.values.it",
        );
    let by_path = project.clone().with_value("it", service());
    let by_map = project.with_values(BTreeMap::from([("it", service())]));
    for project in [by_path, by_map] {
        assert_eq!(
            project.render_documents::<Service>(&host).unwrap(),
            [service()]
        );
    }
}

#[test]
fn a_whole_float_stays_a_float_in_a_template() {
    let project = Project::new().with_file(
        "a.yml",
        "#@ load('@ytt:data', 'data')\n--- #@ type(data.values.x)",
    );
    assert_eq!(
        project
            .with_values(json!({"x": 2.0}))
            .render(&Host::new())
            .unwrap(),
        "float\n"
    );
}

#[test]
fn data_of_unknown_shape_fits_a_json_value() {
    let value: serde_json::Value =
        starlark::eval(&Host::new(), "{'a': (1, None), 2: struct(b = 0.5)}").unwrap();
    assert_eq!(value, json!({"a": [1, null], "2": {"b": 0.5}}));
    assert_eq!(
        tcl::eval::<serde_json::Value>(&Host::new(), "list 1 2").unwrap(),
        json!("1 2")
    );
    assert_eq!(
        tcl::eval::<BTreeMap<u8, bool>>(&Host::new(), "list 1 on").unwrap(),
        [(1, true)].into()
    );
    assert_eq!(
        starlark::eval::<i128>(&Host::new(), "-(1 << 100)").unwrap(),
        -(1 << 100)
    );
}

#[test]
fn a_mismatch_gives_its_path() {
    type Ports = BTreeMap<String, Vec<u8>>;
    let fault = starlark::eval::<Ports>(&Host::new(), "{'web': [80, 443]}").unwrap_err();
    assert_eq!(
        fault.message(),
        "invalid value: integer `443`, expected u8, at $.web[1]"
    );
    let fault = tcl::eval::<Ports>(&Host::new(), "list web {80 x}").unwrap_err();
    assert_eq!(
        fault.message(),
        "expected integer but got \"x\", at $.web[1]"
    );
    let fault = starlark::eval::<(u8,)>(&Host::new(), "[1, 2]").unwrap_err();
    assert_eq!(fault.message(), "invalid length 2, expected 1 items");
}

#[test]
fn a_tcl_word_is_not_an_endless_list() {
    #[derive(Debug, Deserialize)]
    struct Tree(#[expect(dead_code)] Vec<Tree>);
    assert!(
        tcl::eval::<Tree>(&Host::new(), "list a")
            .unwrap_err()
            .message()
            .contains("nests more than")
    );
}

#[test]
fn the_type_of_a_closures_parameter_decides_its_arguments() {
    #[derive(Deserialize)]
    struct Size {
        width: u8,
        height: Option<u8>,
    }
    let engine = Engine::new()
        .with_function("none", |()| Ok(0))
        .with_function("one", |n: u8| Ok(n))
        .with_function("pair", |(a, b): (u8, Option<u8>)| Ok(a + b.unwrap_or(1)))
        .with_function("many", |all: Vec<u8>| Ok(all.len()))
        .with_function("area", |size: Size| {
            Ok(size.width * size.height.unwrap_or(size.width))
        })
        .with_function("named", |all: BTreeMap<String, u8>| Ok(all.len()));
    let calls =
        "[none(), one(1), pair(1), pair(1, 2), many(0, 0, 0, 0), area(5, height=1), named(a=1)]";
    assert_eq!(
        engine.eval::<Vec<u8>>(&Host::new(), calls).unwrap(),
        [0, 1, 2, 3, 4, 5, 1]
    );
    for (call, message) in [
        (
            "none(1)",
            "none: got 1 arguments by position, want at most 0",
        ),
        ("one()", "one: argument 1 is missing"),
        ("pair()", "pair: argument 1 is missing"),
        (
            "pair(1, 'x')",
            "pair: argument 2: invalid type: string \"x\", expected u8",
        ),
        ("many(a=1)", "many: unexpected named argument `a`"),
        (
            "area(1, width=2)",
            "area: the argument `width` is given twice",
        ),
        ("area(widht=2)", "area: unexpected named argument `widht`"),
        ("area()", "area: missing field `width`"),
    ] {
        assert_eq!(
            engine.eval::<()>(&Host::new(), call).unwrap_err().message(),
            message
        );
    }
}

#[test]
fn a_call_from_rust_follows_the_same_rules() {
    let (host, engine) = (Host::new(), Engine::new());
    let program = engine
        .compile("a.star", "def show(*a, **k): return str((a, k))")
        .unwrap();
    let module = engine.run(&host, &program).unwrap();
    let show = |arguments| module.call::<String>(&host, "show", arguments).unwrap();
    assert_eq!(show(json!(null)), "((), {})");
    assert_eq!(show(json!(1)), "((1,), {})");
    assert_eq!(show(json!([[1], 2])), "(([1], 2), {})");
    assert_eq!(show(json!({"n": 1})), "((), {\"n\": 1})");
}
