//! The analysis of a project that is not run: its rules, and its answers about a position.

use dicta_core::{Limits, Meter, Severity};
use dicta_ytt::analysis::{Analysis, Finding, Meaning, RULES};
use dicta_ytt::{InputFile, Request};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SCHEMA: &str = "#@data/values-schema
---
#@schema/desc \"What the app is called\"
name: shop
tls:
  enabled: false
  secret: tiger
servers:
- host: a
  port: 80
#@schema/type any=True
extra: {}
";
const LOAD_DATA: &str = "load('@ytt:data', 'data')\n";

fn request(files: &[(&str, &str)]) -> Request {
    let files = files
        .iter()
        .map(|(path, text)| InputFile::new(*path, *text));
    Request {
        files: files.collect(),
        ..Request::default()
    }
}

fn analyze(files: &[(&str, &str)]) -> Analysis {
    Analysis::new(&Meter::default(), request(files)).unwrap()
}

/// A finding as `file:line code text-at-its-place`, and ` > near-name` if it has one.
fn brief(finding: &Finding) -> String {
    let place = finding.place().unwrap();
    let (file, line) = (place.source.name(), place.line_col().0);
    let text = &place.source.text()[place.span.range()];
    let near = finding
        .near_name
        .as_ref()
        .map_or(String::new(), |near| format!(" > {near}"));
    format!("{file}:{line} {} {text}{near}", finding.code())
        .trim_end()
        .to_owned()
}

fn findings(files: &[(&str, &str)]) -> Vec<String> {
    analyze(files).findings().iter().map(brief).collect()
}

/// The findings that are not about something unused.
fn faults(files: &[(&str, &str)]) -> Vec<String> {
    let mut all = findings(files);
    all.retain(|finding| !finding.contains(" unused-"));
    all
}

/// Those of `code`, which starts on line 2 of a module that has loaded `data`.
fn faults_under_schema(code: &str) -> Vec<String> {
    faults(&[
        ("a.star", &format!("{LOAD_DATA}{code}")),
        ("schema.yml", SCHEMA),
    ])
}

#[test]
fn each_example_breaks_its_own_rule_and_no_other() {
    for rule in RULES {
        let found = analyze(rule.example).findings();
        let codes: Vec<_> = found.iter().map(Finding::code).collect();
        assert_eq!(codes, [rule.code]);
        assert_eq!(found[0].severity(), rule.severity);
    }
}

#[test]
fn every_fault_of_a_file_is_found_at_once() {
    let template = "a: #@ 1 +\nb: #@ nope\n#@ x = (\nc: #@ x\n# plain\nd: a: b\ne: #@ nil\n";
    let found = faults(&[("a.yml", template), ("b.txt", "(@= 1 1 @)(@= gone @)")]);
    let places: Vec<_> = found
        .iter()
        .map(|each| each.split(' ').take(2).collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(
        places,
        [
            "a.yml:1 syntax",
            "a.yml:2 undefined-name",
            "a.yml:3 syntax",
            "a.yml:5 syntax",
            "a.yml:6 syntax",
            "a.yml:7 undefined-name",
            "b.txt:1 syntax",
            "b.txt:1 undefined-name",
        ]
    );
}

#[test]
fn what_a_broken_line_may_define_is_not_missed() {
    let found = findings(&[
        ("a.star", "load('b.star', 'f', 'g')\nx = f(1) + g\n"),
        ("b.star", "def f(a b):\n  return a\nend\ng = 1 +\n"),
    ]);
    assert_eq!(found, ["b.star:1 syntax b", "b.star:4 syntax"]);
}

#[test]
fn data_values_are_followed() {
    for (code, wrong) in [
        ("x = data.values.tls.secert", "secert > secret"),
        ("x = data.values['nmae']", "nmae > name"),
        (
            "x = getattr(data.values.tls, 'enabeld')",
            "enabeld > enabled",
        ),
        ("tls = data.values.tls; x = tls.secert", "secert > secret"),
        ("for s in data.values.servers: x = s.prot", "prot > port"),
        (
            "for i, s in enumerate(data.values.servers): x = s.prot",
            "prot > port",
        ),
        ("x = [s.hots for s in data.values.servers]", "hots > host"),
        ("x = (data.values.tls or None).secert", "secert > secret"),
        ("x = data.values.servers[0].prot", "prot > port"),
        (
            "f = lambda tls: tls.secert; x = f(tls=data.values.tls)",
            "secert > secret",
        ),
        (
            "f = lambda: data.values.tls; x = f().secert",
            "secert > secret",
        ),
        ("if hasattr(data.values, 'old'): x = data.values.odl", "odl"),
    ] {
        assert_eq!(
            faults_under_schema(code),
            [format!("a.star:2 unknown-data-value {wrong}")],
            "{code}"
        );
    }
}

#[test]
fn what_may_be_right_is_not_reported() {
    for code in [
        "x = data.values.extra.anything.at.all",
        "if hasattr(data.values, 'old'): x = data.values.old.deeper",
        "x = 'old' in data.values and data.values['old']",
        "x = data.values.old if 'old' in dir(data.values) else 1",
        "x = getattr(data.values, 'old', None)",
        "has_old = hasattr(data.values, 'old')\nif has_old: x = data.values.old",
        "def f():\nif not hasattr(data.values, 'old'): return\nreturn data.values.old\nend",
        "load('@ytt:assert', 'assert')\nx = assert.try_to(lambda: data.values.old)",
        "x = data.values.tls\nx = data.values.servers[0]\ny = x.port",
        "f = lambda it: it.port\nx = [f(data.values.tls), f(data.values.extra)]",
        "f = lambda it: it.port\nx = [f(data.values.tls), sorted([], key=f)]",
        "f = lambda it: it.port\nx = [f(data.values.tls), f(*[])]",
        "f = lambda it: it.upper() if type(it) == 'string' else it\nx = f(data.values.tls)",
        "f = lambda data: data.values.other",
        "x = data.values.name.upper()",
    ] {
        assert_eq!(faults_under_schema(code), [""; 0], "{code}");
    }
}

#[test]
fn a_guard_ends_with_its_block() {
    let template = "#@ load('@ytt:data', 'data')\n#@ if/end hasattr(data.values, 'old'):\na: #@ data.values.old\nb: #@ data.values.old\n";
    assert_eq!(
        faults(&[("a.yml", template), ("schema.yml", SCHEMA)]),
        ["a.yml:4 unknown-data-value old"]
    );
}

#[test]
fn values_pass_through_load() {
    let found = faults(&[
        (
            "a.star",
            "load('/lib/b.star', 'tls', 'port')\nx = tls.secert\ny = port(tls)\n",
        ),
        (
            "lib/b.star",
            &format!("{LOAD_DATA}tls = data.values.tls\nport = lambda s: s.port\n"),
        ),
        ("schema.yml", SCHEMA),
    ]);
    assert_eq!(
        found,
        [
            "a.star:2 unknown-data-value secert > secret",
            "lib/b.star:3 unknown-data-value port"
        ]
    );
}

#[test]
fn each_library_has_its_own_values() {
    let main = "load('@ytt:library', 'library')
load('@shared:names.star', 'name')
db = library.get('db')
x = db.data_values().sise
y = library.get('cloud/' + data.values.name).with_data_values(data.values)
";
    let found = faults(&[
        ("a.star", &format!("{LOAD_DATA}{main}")),
        ("schema.yml", SCHEMA),
        (
            "_ytt_lib/db/schema.yml",
            "#@data/values-schema\n---\nsize: 1\n",
        ),
        (
            "_ytt_lib/db/deep/a.star",
            &format!("{LOAD_DATA}x = data.values.size + data.values.tls"),
        ),
        (
            "_ytt_lib/cloud/aws/a.star",
            &format!("{LOAD_DATA}x = data.values.tls.secert"),
        ),
        (
            "_ytt_lib/shared/names.star",
            &format!("{LOAD_DATA}name = data.values.nmae"),
        ),
    ]);
    assert_eq!(
        found,
        [
            "_ytt_lib/cloud/aws/a.star:2 unknown-data-value secert > secret",
            "_ytt_lib/db/deep/a.star:2 unknown-data-value tls",
            "_ytt_lib/shared/names.star:2 unknown-data-value nmae > name",
            "a.star:5 unknown-data-value sise > size",
        ]
    );
}

#[test]
fn without_a_schema_any_target_may_set_a_value() {
    let code = format!("{LOAD_DATA}x = [data.values.a, data.values.b, data.values.c]");
    let target = |values| analyze(&[("a.star", &code), ("values.yml", values)]);
    let targets = [
        target("#@data/values\n---\na: 1"),
        target("#@data/values\n---\nb: 1"),
    ];

    for found in Analysis::findings_by_target(&targets) {
        assert_eq!(
            found.iter().map(brief).collect::<Vec<_>>(),
            ["a.star:2 unknown-data-value c"]
        );
        assert_eq!(found[0].severity(), Severity::Warning);
    }
}

#[test]
fn a_computed_value_may_have_any_key() {
    let code = format!("{LOAD_DATA}x = [data.values.made.b, data.values.written.b]");
    let values = "#@data/values\n---\nmade: #@ {'a': 1}\nwritten: {a: 1}\n";
    assert_eq!(
        faults(&[("a.star", &code), ("values.yml", values)]),
        ["a.star:2 unknown-data-value b"]
    );
}

#[test]
fn loads_are_checked() {
    let code = "load('@ytt:dta', 'data')
load('@ytt:json', 'yaml')
load('b.star', 'json')
load('c.yml', 'c')
load('@none:d.star', 'd')
load('@ytt:library', 'library')
f = lambda: library.get('none')
";
    let module = "load('@ytt:json', 'json')\nload('a.star', 'f')";
    assert_eq!(
        faults(&[("a.star", code), ("b.star", module), ("c.yml", "")]),
        [
            "a.star:1 bad-load @ytt:dta",
            "a.star:2 bad-load yaml > json",
            "a.star:3 bad-load json",
            "a.star:4 bad-load c.yml",
            "a.star:5 bad-load @none:d.star",
            "a.star:7 bad-load 'none'",
            "b.star:2 bad-load a.star",
        ]
    );
}

#[test]
fn calls_are_checked() {
    let messages = |code: &str| -> Vec<String> {
        let code = format!("def f(a, b=1, *, c=2): return a\n{code}");
        let found = analyze(&[("a.star", &code)]).findings();
        found
            .iter()
            .map(|finding| finding.diagnostic.message.clone())
            .collect()
    };
    assert_eq!(messages("f()"), ["`f` gets no value for `a`"]);
    assert_eq!(messages("f(1, a=1)"), ["`f` gets two values for `a`"]);
    assert_eq!(
        messages("f(1, 2, 3)"),
        ["`f` takes at most 2 positional arguments, but gets 3"]
    );
    assert_eq!(messages("f(1, d=1)"), ["`f` has no parameter `d`"]);
    assert_eq!(
        messages("len()"),
        ["`len` takes 1 positional argument, but gets 0"]
    );
    assert_eq!(
        messages("f(1, c=3)\nf(*[1])\nf(**{})\nlen(*[[]])\ng = f or len\ng(1, 2)"),
        [""; 0]
    );

    let overlay = "#@overlay/match by='a', mising_ok=True\n---\na: 1\n";
    assert_eq!(
        findings(&[("a.yml", overlay)]),
        ["a.yml:1 bad-call mising_ok > missing_ok"]
    );
}

#[test]
fn only_what_nothing_can_use_is_unused() {
    let code = "def f(unused_parameter):
  lost = 1
  _meant = 2
  first, second = 1, 2
  captured = data.values.tls.enabled
  return lambda: [captured for item in str(data.values.servers)]
end
exported = 1
";
    assert_eq!(
        findings(&[
            ("a.star", &format!("{LOAD_DATA}{code}")),
            ("schema.yml", SCHEMA)
        ]),
        [
            "a.star:3 unused-variable lost",
            "schema.yml:4 unused-data-value name",
            "schema.yml:7 unused-data-value secret",
            "schema.yml:12 unused-data-value extra",
        ]
    );
}

#[test]
fn a_position_has_a_meaning_and_a_definition() {
    let template = "#@ load('@ytt:data', 'data')
#@ load('b.star', 'label')
#@ def f(server):
a: #@ label(data.values.name)
b: #@ data.values.tls.
#@ end
c: 1
";
    let module = "\ndef label(text): return text";
    let analysis = analyze(&[
        ("a.yml", template),
        ("b.star", module),
        ("schema.yml", SCHEMA),
    ]);
    let offset = |text: &str| (template.find(text).unwrap() + text.len()) as u32;
    let symbol = |text| analysis.symbol_at("a.yml", offset(text)).unwrap();

    let name = symbol("values.na");
    assert_eq!(name.definitions[0].to_string(), "schema.yml:4:1");
    assert_eq!(
        name.meanings,
        [Meaning::DataValue {
            path: "name".into(),
            type_name: "string",
            description: "What the app is called".into(),
            fields: Vec::new(),
        }]
    );

    assert_eq!(symbol("#@ lab").definitions[0].to_string(), "b.star:2:5");
    assert_eq!(symbol("tls.").siblings, ["enabled", "secret"]);
    assert!(analysis.symbol_at("a.yml", offset("c: 1")).is_none());

    let has_server = |text| analysis.names_at("a.yml", offset(text)).contains(&"server");
    assert!(has_server("b: #@ ") && !has_server("c: 1"));
}

#[test]
fn an_endless_schema_stops_at_the_limit() {
    let schema = "#@ while True:\n#@ pass\n#@ end\n#@data/values-schema\n---\na: 1\n";
    let mut limits = Limits::default();
    limits.steps = Some(10_000);

    let result = Analysis::new(&Meter::new(&limits), request(&[("schema.yml", schema)]));
    assert!(result.is_err_and(|error| error.limit.is_some()));
}

const WORDS: &[&str] = &[
    "\n#@ ",
    "\n#@ ",
    "\na: #@ ",
    "\n- ",
    "\n---",
    "\n#@overlay/match ",
    "\n#@ end",
    "\n#@ if/end ",
    "def f(x):",
    "for x in ",
    "load('@ytt:data', 'data')",
    "data.values",
    ".tls",
    ".",
    "f",
    "x",
    "é",
    "(",
    ")",
    "[",
    "]",
    ":",
    "=",
    ",",
    "'",
    "lambda x: ",
    "return ",
    "hasattr(",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_can_be_analysed(words in prop::collection::vec(prop::sample::select(WORDS), 0..30)) {
        let text = words.concat();
        let analysis = analyze(&[("a.yml", &text), ("schema.yml", SCHEMA)]);
        for finding in analysis.findings() {
            prop_assert!(finding.diagnostic.to_string().contains(".yml:"));
        }
        for offset in 0..=text.len() as u32 {
            if let Some(symbol) = analysis.symbol_at("a.yml", offset) {
                prop_assert!(text.get(symbol.span.range()).is_some());
            }
        }
    }
}
