//! The exact steps of small projects, so that a call of the meter cannot be dropped unnoticed.
//!
//! Texts are long enough to count, at 64 bytes a step. Some counts follow from the size of a type.
#![cfg(target_pointer_width = "64")]

use dicta_core::Meter;
use dicta_ytt::{Format, Notation, Task, ValuesKind};

use crate::project::{Project, project, template};

/// Each is evaluated with `s` as a string of 2,000 bytes.
const EXPRESSIONS: &[&str] = &[
    "None",
    "base64.encode(s)",
    "md5.sum(s)",
    "url.path_segment_encode(s)",
    "url.query_params_decode('a=1&b=2')",
    "url.parse(s)",
    "json.encode([s, {'a': 1}])",
    "json.decode(json.encode({k: s for k in 'abcdefgh'.elems()}))",
    "yaml.decode('[&a [' + s + '], *a] # c')",
    "toml.encode({'a': {'b': [1]}})",
    "toml.decode('a = \"' + s + '\"')",
    "regexp.match('b', s)",
    "regexp.replace('a{500}', s, '')",
    "regexp.replace('a*b|a{500}', s, '')",
    "struct.encode({'l': [s]}).l",
    "struct.decode(struct.encode({'l': [s]}))",
    "overlay.apply([s], [1])[0]",
    "overlay.subset({'a': [1]})(0, {'a': [1, 2]}, 0)",
    "overlay.map_key('a')(0, {'a': {'b': [1]}}, {'a': {'b': [1]}})",
    "assert.try_to(lambda: overlay.apply({'a': 1}, {'b': 1}))",
];

const SCHEMA: &str = "#@data/values-schema\n---\nm:\n  #@schema/validation min=0\n  a: 1\n  l: [0]";
const OVERLAY: &str = "- {k: 1}\n- {k: 2}\n#@overlay/match by=overlay.all\n---
#@overlay/match by=overlay.not_op(overlay.subset({'k': 1})), expects=[0, 1]\n- {k: 3}";
const NEAR_MISS: &str = "#@ def left():\n- {k: 1}\n#@ end
#@ def right():\n#@overlay/match by='k'\n- {k: 2}\n#@ end
#@ assert.try_to(lambda: overlay.apply(left(), right()))";

fn projects() -> Vec<(&'static str, Project)> {
    let long = "a".repeat(2000);
    let plain = project(&[("p.yml", &format!("a: [1, {long}]\n{}", "--- 1\n".repeat(8)))]);
    let written = |format| plain.clone().with(|project| project.format = format);
    let schema = project(&[("s.yml", SCHEMA)]);
    let given_text = ValuesKind::Value {
        key: "a.b".into(),
        value: long.clone().into(),
        notation: Notation::Text,
    };
    let explained = schema
        .clone()
        .values_file("m: {a: 2}")
        .value("m", "{a: 3, l: [1]}")
        .with(|project| project.task = Task::InspectValues)
        .with(|project| project.explain = vec!["m".into()]);
    let listing = (0..16).fold(template("#@ data.list()"), |project, number| {
        project.file(&format!("{number}.dat"), "")
    });
    let library =
        template("#@ library.get('a').with_data_values({}).with_data_values({}).data_values()")
            .file("_ytt_lib/a/s.yml", SCHEMA);

    vec![
        ("YAML", written(Format::Yaml)),
        ("JSON", written(Format::Json)),
        ("positions", written(Format::Positions)),
        ("data", written(Format::Data)),
        ("plain text", project(&[("p.txt", &long)])),
        (
            "a text template",
            project(&[("t.txt", &format!("{long}(@= '1' @){long}(@= '2' @)"))]),
        ),
        (
            "a templated string",
            template(&format!(
                "#@yaml/text-templated-strings\na: {long}(@= '1' @)"
            )),
        ),
        (
            "items in a loop",
            template("#@ for _ in range(3):\n- 1\n- 2\n- 3\n#@ end"),
        ),
        ("a splice", template("- #@ template.replace([1, 2])")),
        ("an overlay", template(OVERLAY)),
        ("a near miss", template(NEAR_MISS)),
        ("a schema", schema.clone()),
        ("a values file", schema.values_file("m: {l: [1, 2]}")),
        ("a given text", project(&[]).input(given_text)),
        ("a given YAML value", project(&[]).value("a", &long)),
        ("an explanation", explained),
        ("a listing", listing),
        ("a library", library),
    ]
}

#[test]
fn each_kind_of_work_takes_its_steps() {
    let expressions = EXPRESSIONS.iter().map(|code| {
        (
            *code,
            template(&format!("#@ s = 'a' * 2000\n#@ x = {code}")),
        )
    });

    let mut table = String::new();
    for (name, project) in projects().into_iter().chain(expressions) {
        let meter = Meter::default();
        let result = dicta_ytt::render(&meter, (*project).clone(), |_| Ok(()));
        assert!(result.is_ok(), "{name}: {result:?}");
        table += &format!("{:>5} {name}\n", meter.steps_taken());
    }
    insta::assert_snapshot!(table);
}
