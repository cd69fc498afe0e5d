//! A program written against release 0.1.0. It uses every public item of that release.
//!
//! Later releases must pass it as it stands, so add a new file for new API and leave this one alone.

use std::collections::{BTreeMap, HashSet};
use std::fmt::{Debug, Display};
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use dicta::starlark::{
    Args, BinaryOp, Engine, FromValue, IntoValue, Module, Object, Program, SharedModule, UnaryOp,
    Value,
};
use dicta::{Cancel, Error, Frame, Host, Limit, Location, Result, cif, splang, starlark, tcl, ytt};
use serde::{Deserialize, Serialize};
use serde_json::json;

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct Service {
    name: String,
    ports: Vec<u16>,
}

/// A host that keeps what is printed and the message of each warning.
fn listening_host() -> (Host, Arc<Mutex<Vec<String>>>) {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let printed = heard.clone();
    let warned = heard.clone();
    let host = Host::new()
        .on_print(move |line: &str| printed.lock().unwrap().push(line.to_owned()))
        .on_warning(move |warning: &Error| {
            warned.lock().unwrap().push(warning.message().to_owned())
        });
    (host, heard)
}

/// This is checked by the compiler: a type that loses a trait stops the tests from building.
#[allow(dead_code)]
fn types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn has_default<T: Debug + Default>() {}
    fn plain_enum<T: Copy + Debug + Eq + std::hash::Hash>() {}
    fn error<T: std::error::Error>() {}
    fn displayed<T: Display>() {}
    fn comparable<T: Eq>() {}
    fn sent<T: Debug + Send + Sync>() {}
    fn local<T: Clone + Debug>() {}

    shared::<Host>();
    shared::<Cancel>();
    shared::<Error>();
    shared::<Location>();
    shared::<Frame>();
    shared::<Engine>();
    shared::<Program>();
    shared::<SharedModule>();
    shared::<Value>();
    shared::<Args>();
    shared::<ytt::Project>();
    shared::<cif::Model>();
    shared::<cif::StateSpace>();
    shared::<cif::Trace>();
    has_default::<Host>();
    has_default::<Cancel>();
    has_default::<Engine>();
    has_default::<ytt::Project>();
    has_default::<tcl::Interp>();
    plain_enum::<Limit>();
    plain_enum::<UnaryOp>();
    plain_enum::<BinaryOp>();
    error::<Error>();
    displayed::<Location>();
    comparable::<cif::StateSpace>();
    sent::<splang::Rule>();
    local::<Module>();
}

#[test]
fn errors_have_a_place_a_stack_and_a_report() {
    let engine = Engine::new();
    let program = engine
        .compile("ratio.star", "def ratio(n):\n    return 1 // n\nratio(0)")
        .unwrap();
    let error = engine.run(&Host::new(), &program).unwrap_err();

    let place = error.location().unwrap();
    assert_eq!((place.file(), place.line()), ("ratio.star", 2));
    assert_eq!(
        place.to_string(),
        format!("ratio.star:2:{}", place.column())
    );
    assert_eq!(error.to_string(), format!("{place}: {}", error.message()));
    assert_eq!(error.limit(), None);

    let stack: Vec<Frame> = error.stack();
    assert_eq!(stack[0].name(), "ratio");
    assert_eq!(stack[1].location().unwrap().line(), 3);

    assert!(error.report().contains("return 1 // n"));
    assert!(!error.report().contains('\x1b'));
    assert!(error.colored_report().contains('\x1b'));
    assert_eq!(format!("{error:?}"), error.report());

    let own: Result<(), Error> = Err(Error::new(404));
    assert_eq!(own.unwrap_err().message(), "404");
}

#[test]
fn each_limit_stops_a_run() {
    let engine = Engine::new().with_recursion().with_global_reassign();
    let stopped_by = |host: Host, text| engine.eval::<()>(&host, text).unwrap_err().limit();
    let endless = "while True: pass";

    assert_eq!(
        stopped_by(Host::new().with_step_limit(1000), endless),
        Some(Limit::Steps)
    );
    assert_eq!(
        stopped_by(Host::new().with_time_limit(Duration::ZERO), endless),
        Some(Limit::Time)
    );
    assert_eq!(
        stopped_by(Host::new().with_memory_limit(1 << 20), "'x' * (1 << 24)"),
        Some(Limit::Memory)
    );
    assert_eq!(
        stopped_by(Host::new().with_depth_limit(50), "def f(): f()\nf()"),
        Some(Limit::Depth)
    );

    let cancel = Cancel::new();
    let host = Host::new().with_cancel(&cancel);
    assert!(!cancel.is_cancelled());
    cancel.cancel();
    assert!(cancel.is_cancelled());
    assert_eq!(stopped_by(host, endless), Some(Limit::Cancelled));
}

#[test]
fn a_host_gives_files_and_takes_output() {
    let (host, heard) = listening_host();
    let host = host
        .with_file("lib/held.star", "held = 1")
        .with_loader(|path: &str| match path {
            "greet.tcl" => Ok(b"proc greet {name} {puts \"hello $name\"}".to_vec()),
            _ => Err(io::ErrorKind::NotFound.into()),
        });
    let text =
        "load('lib/held.star', 'held'); load('greet.tcl', 'greet'); greet('Ada'); print(held)";

    starlark::eval::<()>(&host, text).unwrap();

    assert_eq!(*heard.lock().unwrap(), ["hello Ada", "1"]);
    assert!(starlark::eval::<()>(&host, "load('../outside.star', 'x')").is_err());
}

#[test]
fn a_project_renders_text_documents_and_files() {
    let (host, heard) = listening_host();
    let project = ytt::Project::new()
        .with_file("schema.yml", "#@data/values-schema\n---\nname: web\nports: [0]\nreplicas: 1")
        .with_file(
            "app.yml",
            "#@ load('@ytt:data', 'data')\n# plain\nname: #@ data.values.name\nports: #@ data.values.ports",
        )
        .with_file("motd.txt", "(@ load('@ytt:data', 'data') @)(@= str(data.values.replicas) @) up")
        .with_file("draft.yml", "left: out")
        .with_file_mark("draft.yml:exclude=true")
        .with_plain_comments()
        .with_values(json!({"name": "api", "ports": [80, 443]}))
        .with_value("replicas", 3);

    let files: Vec<(String, Vec<u8>)> = project.render_files(&host).unwrap();
    assert!(files.contains(&("motd.txt".into(), b"3 up".into())));
    assert!(heard.lock().unwrap().is_empty());

    assert_eq!(
        project.render(&host).unwrap(),
        "name: api\nports:\n- 80\n- 443\n"
    );
    assert_eq!(
        heard.lock().unwrap().len(),
        1,
        "a stream leaves the text template out, with a warning"
    );

    let expected = Service {
        name: "api".into(),
        ports: vec![80, 443],
    };
    assert_eq!(
        project.render_documents::<Service>(&host).unwrap(),
        [expected]
    );
}

#[test]
fn starlark_modules_are_read_called_and_shared() {
    let host = Host::new();
    let engine = Engine::new()
        .with_value("base", 8000)
        .with_function("double", |n: i64| Ok(n * 2));
    let text = "name = 'web'\nports = [base + double(40)]\n_hidden = 1\ndef port(n, extra = 0): return base + n + extra";
    let program: Program = engine.compile("app.star", text).unwrap();
    let module: Module = engine.run(&host, &program).unwrap();

    assert_eq!(
        module.names().collect::<Vec<_>>(),
        ["name", "ports", "_hidden", "port"]
    );
    assert_eq!(module.get::<String>(&host, "name").unwrap(), "web");
    assert_eq!(
        module.data::<Service>(&host).unwrap(),
        Service {
            name: "web".into(),
            ports: vec![8080]
        }
    );
    assert_eq!(module.call::<u16>(&host, "port", (1, 2)).unwrap(), 8003);
    assert_eq!(
        module.call::<u16>(&host, "port", json!({"n": 5})).unwrap(),
        8005
    );

    let shared: SharedModule = module.share().unwrap();
    let loading = Engine::new().with_module("@app", &shared);
    assert_eq!(
        loading
            .eval::<u16>(&host, "load('@app', 'port'); port(7)")
            .unwrap(),
        8007
    );

    let worker = std::thread::spawn(move || shared.open(&host)?.call::<u16>(&host, "port", 9));
    assert_eq!(worker.join().unwrap().unwrap(), 8009);
}

/// A type that implements every method of the trait.
struct Register(Mutex<i64>);

impl Register {
    fn value(number: i64) -> Value {
        Value::object(Self(Mutex::new(number)))
    }

    fn number(&self) -> i64 {
        *self.0.lock().unwrap()
    }
}

impl Object for Register {
    fn type_name(&self) -> &str {
        "register"
    }

    fn repr(&self) -> String {
        format!("register({})", self.number())
    }

    fn truth(&self) -> bool {
        self.number() != 0
    }

    fn key(&self) -> Option<Value> {
        Some("all registers are equal".into())
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        Ok((name == "number").then(|| self.number().into()))
    }

    fn attr_names(&self) -> Vec<String> {
        vec!["number".into()]
    }

    fn set_attr(&self, _name: &str, value: Value) -> Result<()> {
        *self.0.lock().unwrap() = value.to()?;
        Ok(())
    }

    fn index(&self, index: &Value) -> Result<Option<Value>> {
        Ok(Some((self.number() >> index.to::<u8>()? & 1).into()))
    }

    fn set_index(&self, index: &Value, value: Value) -> Result<()> {
        *self.0.lock().unwrap() |= value.to::<i64>()? << index.to::<u8>()?;
        Ok(())
    }

    fn length(&self) -> Option<usize> {
        Some(64)
    }

    fn elements(&self) -> Option<Vec<Value>> {
        Some(vec![self.number().into()])
    }

    fn contains(&self, element: &Value) -> Result<Option<bool>> {
        Ok(Some(element.to::<i64>()? == self.number()))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(&self, args: Args) -> Result<Value> {
        Value::new(self.number() * args.to::<i64>()?)
    }

    fn unary(&self, op: UnaryOp) -> Result<Option<Value>> {
        Ok(Some(format!("{op:?}").into()))
    }

    fn binary(&self, op: BinaryOp, _right: &Value) -> Result<Option<Value>> {
        Ok(Some(format!("{op:?}").into()))
    }

    fn binary_reflected(&self, op: BinaryOp, _left: &Value) -> Result<Option<Value>> {
        Ok(Some(format!("reflected {op:?}").into()))
    }
}

#[test]
fn starlark_takes_types_that_the_host_defines() {
    let engine = Engine::new().with_function("register", |number: i64| Ok(Register::value(number)));
    let eval = |text: &str| {
        engine
            .eval::<serde_json::Value>(&Host::new(), text)
            .unwrap()
    };

    assert_eq!(
        eval(
            "r = register(6); [type(r), repr(r), bool(r), dir(r), len(r), list(r), 6 in r, r[1], r(7)]"
        ),
        json!([
            "register",
            "register(6)",
            true,
            ["number"],
            64,
            [6],
            true,
            1,
            42
        ])
    );
    assert_eq!(
        eval("r = register(0); r.number = 4; r[0] = 1; r.number"),
        json!(5)
    );
    assert_eq!(eval("register(1) == register(2)"), json!(true));
    assert_eq!(eval("1 + register(0)"), json!("reflected Add"));

    let unary = [UnaryOp::Plus, UnaryOp::Minus, UnaryOp::Invert];
    assert_eq!(
        eval("r = register(0); [+r, -r, ~r]"),
        json!(unary.map(|op| format!("{op:?}")))
    );

    let binary = [
        ("+", BinaryOp::Add),
        ("-", BinaryOp::Sub),
        ("*", BinaryOp::Mul),
        ("/", BinaryOp::Div),
        ("//", BinaryOp::FloorDiv),
        ("%", BinaryOp::Mod),
        ("&", BinaryOp::BitAnd),
        ("|", BinaryOp::BitOr),
        ("^", BinaryOp::BitXor),
        ("<<", BinaryOp::ShiftLeft),
        (">>", BinaryOp::ShiftRight),
    ];
    for (sign, op) in binary {
        assert_eq!(
            eval(&format!("register(0) {sign} 1")),
            json!(format!("{op:?}"))
        );
    }
}

#[test]
fn starlark_values_hold_data_objects_and_functions() {
    let scalars: Value = [
        Value::from(true),
        Value::from(-1_i32),
        Value::from(-2_i64),
        Value::from(3_u32),
        Value::from(4_u64),
        Value::from(5_usize),
        Value::from(0.5),
        Value::from("six"),
        Value::from(String::from("seven")),
    ]
    .into_iter()
    .collect();
    assert_eq!(scalars.as_list().unwrap().len(), 9);
    assert_eq!(
        scalars.to::<serde_json::Value>().unwrap(),
        json!([true, -1, -2, 3, 4, 5, 0.5, "six", "seven"])
    );
    assert_eq!(u8::from_value(7.into_value().unwrap()).unwrap(), 7);

    let describe = Value::function("describe", |args: Args| {
        let number = args.positional()[0]
            .as_object::<Register>()
            .map(Register::number);
        let names: Vec<String> = args.named().map(|(name, _)| name.to_owned()).collect();
        Ok((number, names))
    });
    let engine = Engine::new()
        .with_value("describe", describe)
        .with_value("r", Register::value(3));
    let host = Host::new();
    assert_eq!(
        engine
            .eval::<(i64, Vec<String>)>(&host, "describe(r, a = 1)")
            .unwrap(),
        (3, vec!["a".into()])
    );
    assert!(
        engine
            .eval::<Value>(&host, "r")
            .unwrap()
            .as_object::<Register>()
            .is_some()
    );
}

#[test]
fn a_tcl_interpreter_keeps_its_state() {
    let (host, heard) = listening_host();
    let host = host.with_file("rates.tcl", "set rate 1.25");
    let mut interp = tcl::Interp::new();
    interp.add_command("label", |(name, unit): (String, Option<String>)| {
        Ok(format!("{name} {}", unit.as_deref().unwrap_or("EUR")))
    });
    interp.set("prices(tea)", 4).unwrap();

    let script =
        "source rates.tcl; proc gross {net} {expr {$net * $::rate}}; puts [label tea]; info script";
    assert_eq!(
        interp.run::<String>(&host, "shop.tcl", script).unwrap(),
        "shop.tcl"
    );

    assert_eq!(*heard.lock().unwrap(), ["tea EUR"]);
    assert_eq!(interp.call::<f64>(&host, "gross", 8).unwrap(), 10.0);
    assert_eq!(
        interp.eval::<f64>(&host, "gross $prices(tea)").unwrap(),
        5.0
    );
    assert_eq!(
        interp.get::<BTreeMap<String, u8>>(&host, "prices").unwrap()["tea"],
        4
    );
    assert_eq!(
        tcl::eval::<HashSet<u8>>(&host, "list 1 2").unwrap(),
        HashSet::from([1, 2])
    );
}

#[test]
fn tcl_and_splang_know_the_time_and_named_zones() {
    let host = Host::new();
    let start_of_2024 = 1_704_067_200;

    assert!(tcl::eval::<i64>(&host, "clock seconds").unwrap() > start_of_2024);
    let noon = "clock format 43200 -format %H:%M -timezone Asia/Tokyo";
    assert_eq!(tcl::eval::<String>(&host, noon).unwrap(), "21:00");

    let year = "!GET\nwhat: year\nfrom: !NOW\n";
    assert!(splang::eval::<i64>(&host, year).unwrap() >= 2024);
    let rule = splang::Rule::compile(&host, "year.yaml", year).unwrap();
    let rule = rule.with_now("2001-02-03T04:05:06Z").unwrap();
    assert_eq!(rule.evaluate::<i64>(&host, ()).unwrap(), 2001);
}

#[test]
fn splang_rules_evaluate_events_and_parse_lines() {
    let host = Host::new();
    let text = "!GET {what: !ARG machine, from: !LOOKUP owners}";
    let rule = splang::Rule::compile(&host, "owner.yaml", text).unwrap();
    let rule = rule
        .with_lookup("owners", json!({"db1": "storage"}))
        .unwrap();
    assert_eq!(
        rule.evaluate::<String>(&host, json!({"machine": "db1"}))
            .unwrap(),
        "storage"
    );

    let parser = splang::Rule::compile(&host, "number.yaml", "!PARSE.DIGITS").unwrap();
    assert_eq!(parser.parse::<u16>(&host, "443 open").unwrap(), Some(443));
    assert_eq!(parser.parse::<u16>(&host, "closed").unwrap(), None);
}

#[test]
fn cif_models_are_evaluated_and_explored() {
    let host = Host::new().with_file("top.cif", "const int TOP = 3;");
    let text = "import \"top.cif\";
        func int twice(int n): return 2 * n; end
        automaton a: event up; disc int[0..3] n; location: initial; edge up when n < TOP do n := n + 1; end";
    let model = cif::Model::compile(&host, "count.cif", text).unwrap();

    assert_eq!(cif::eval::<i32>(&host, "6 * 7").unwrap(), 42);
    assert_eq!(model.get::<i32>(&host, "TOP").unwrap(), 3);
    assert_eq!(model.call::<i32>(&host, "twice", 21).unwrap(), 42);
    assert_eq!(model.eval::<i32>(&host, "a.n + TOP").unwrap(), 3);

    let space: cif::StateSpace = model.explore(&host).unwrap();
    assert_eq!((space.states(), space.transitions()), (4, 3));

    let trace: cif::Trace = model.find(&host, "a.n = 2").unwrap().unwrap();
    assert_eq!(trace.events(), ["a.up", "a.up"]);
    assert_eq!(trace.states().len(), 3);
    assert_eq!(
        model.find_deadlock(&host).unwrap().unwrap().events().len(),
        3
    );
}
