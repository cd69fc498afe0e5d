//! Declaring a schema, holding values to it, and exporting it.

use dicta_ytt::{Format, Task};

use crate::project::{Project, template};
use crate::transcript::transcript;

fn schema(body: &str) -> Project {
    Project::default()
        .template("schema.yml", &format!("#@data/values-schema\n---\n{body}"))
        .with(|request| request.task = Task::InspectValues)
}

#[test]
fn defaults_fill_what_values_leave_out() {
    let body = "
hosts:
- {name: '', port: 80}
#@schema/nullable
tls: {cert: '', verify: true}
#@schema/default [{'id': 1}]
users:
- {id: 0, admin: false}
#@schema/type any=True
extra: {a: [1]}
ratio: 0.5";
    let defaults =
        "{'extra':{'a':[1]},'hosts':[],'ratio':0.5,'tls':null,'users':[{'admin':false,'id':1}]}";
    assert_eq!(schema(body).json(), defaults);
    let given = schema(body)
        .values_file("{hosts: [{name: a}], tls: {cert: c}, extra: 1, users: [], ratio: 2}");
    assert_eq!(
        given.json(),
        "{'extra':1,'hosts':[{'name':'a','port':80}],'ratio':2,\
         'tls':{'cert':'c','verify':true},'users':[]}"
    );
}

#[test]
fn schemas_overlay_one_another() {
    let more = "#@data/values-schema\n---\na: 2\n#@overlay/match missing_ok=True\nb: x";
    assert_eq!(
        schema("a: 1").file("more.yml", more).json(),
        "{'a':2,'b':'x'}"
    );
}

#[test]
fn a_wrong_value_is_reported_even_if_a_later_layer_mends_it() {
    schema("a: {b: 1}")
        .values_file("a: {b: one}")
        .value("a.b", "2")
        .fails_with(&["`a.b`", "mine.yml:1:5", "schema.yml:4:5"]);
}

#[test]
fn unsound_schemas_are_refused_with_all_their_errors() {
    let body = "a:
b: [1, 2]
#@schema/default 'x'
c: 1
#@schema/type any=True
d:
  #@schema/nullable
  e: 1
#@schema/examples 1
f: 1";
    schema(body).fails_with(&[
        "schema.yml:4:1",
        "schema.yml:5:1",
        "schema.yml:6:1",
        "schema.yml:10:3",
        "schema.yml:12:1",
    ]);
}

#[test]
fn each_kind_of_rule_accepts_and_refuses() {
    let rules = [
        ("min=2", "2", "1"),
        ("max='b'", "b", "c"),
        ("min_len=1", "[0]", "[]"),
        ("max_len=1", "a", "ab"),
        ("not_null=True", "0", "null"),
        ("one_of=[1, [2]]", "[2]", "2"),
        ("one_not_null=True", "{a: 1, b: null}", "{a: 1, b: 2}"),
        ("one_not_null=['a']", "{a: 1, b: 2}", "{b: 2}"),
        ("('even', lambda n: n % 2 == 0)", "null", "3"),
        ("('short', assert.max_len(1))", "a", "ab"),
        (
            "min=5, when=lambda n, context: n != context.parent['other'] + context.root['other']",
            "2",
            "3",
        ),
    ];
    for (rule, valid, invalid) in rules {
        let project = schema(&format!(
            "#@schema/type any=True\n#@schema/validation {rule}\nv:\nother: 1"
        ));
        assert!(
            project.clone().value("v", valid).run().0.is_ok(),
            "{rule} should accept {valid}"
        );
        let refused = project.value("v", invalid);
        refused
            .clone()
            .fails_with(&["`v` is not valid", "schema.yml:5:1"]);
        assert!(
            refused
                .with(|request| request.options.skip_validation = true)
                .run()
                .0
                .is_ok()
        );
    }
}

#[test]
fn values_without_a_schema_can_have_rules() {
    template("#@data/values\n---\n#@assert/validate min=2\na: 1")
        .fails_with(&["`a` is not valid", "t.yml:5:1"]);
}

const DOCUMENTED: &str = "
#@schema/title 'Name'
#@schema/desc 'What to call it'
#@schema/examples ('short', 'db')
#@schema/validation min_len=1
name: app
#@schema/nullable
#@schema/deprecated 'use size'
#@schema/validation one_of=[0.5, 1]
scale: 1.0
#@schema/validation max_len=3
ports:
#@schema/validation min=1, max=9, when=lambda port: port != 0
- 0
#@schema/type any=True
extra:";

#[test]
fn open_api_has_the_types_and_documentation() {
    insta::assert_snapshot!(
        schema(DOCUMENTED)
            .with(|request| request.task = Task::OpenApiSchema)
            .output()
    );
}

#[test]
fn json_schema_also_has_the_rules_that_always_apply() {
    insta::assert_snapshot!(
        schema(DOCUMENTED)
            .with(|request| request.task = Task::JsonSchema)
            .output()
    );
}

#[test]
fn each_type_takes_its_own_values() {
    let cases = [
        "v: true <- false",
        "v: true <- 1",
        "v: true <- 'yes'",
        "v: 1 <- 18446744073709551615",
        "v: 1 <- 1.5",
        "v: 1 <- null",
        "v: 1.5 <- 1",
        "v: a <- 1",
        "v: [0] <- [1, a]",
        "v: [0] <- {}",
        "v: {a: 1} <- []",
        "v: {port: 1} <- {prot: 2}",
        "v: [{a: 1, b: 2}] <- [{b: 3}]",
        "#@schema/nullable\nv: 1 <- null",
        "#@schema/nullable\nv: 1 <- a",
        "#@schema/type any=False\nv: 1 <- a",
    ];
    insta::assert_snapshot!(transcript(&cases, Format::Yaml, |case| {
        let (body, value) = case.split_once(" <- ").unwrap();
        schema(body).value("v", value)
    }));
}

#[test]
fn annotations_are_checked() {
    let cases = [
        "v: []",
        "v:",
        "#@schema/nullable 1\nv: 1",
        "#@schema/nullable really=True\nv: 1",
        "#@schema/type\nv: 1",
        "#@schema/nullable\n#@schema/default 2\nv: 1",
        "#@schema/default {'a': 'x'}\nv: {a: 1}",
        "v:\n#@schema/default 1\n- 0",
        "#@schema/type any=True\nv:\n- a: 1\n  #@schema/default 1\n  b: 1\n  c: 1",
        "#@schema/type any=True\nv:\n  #@schema/desc 'allowed'\n  a: 1",
        "#@schema/title 1\nv: 1",
        "#@schema/desc\nv: 1",
        "#@schema/deprecated\nv: 1",
        "#@schema/examples\nv: 1",
        "#@schema/examples (1, 1)\nv: 1",
        "#@schema/examples ('fine', 1), ('wrong', 'x')\nv: 1",
    ];
    insta::assert_snapshot!(transcript(&cases, Format::Json, schema));

    template("#@data/values-schema\n#@schema/deprecated 'all'\n---\nv: 1")
        .fails_with(&["a whole document cannot be deprecated", "t.yml:3:1"]);
}

#[test]
fn each_schema_document_must_be_sound_by_itself() {
    let mended = "#@data/values-schema\n---\n#@overlay/remove\nv: 1";
    schema("v: [1, 2]")
        .file("z.yml", mended)
        .fails_with(&["this one has 2"]);
}

#[test]
fn a_layer_is_checked_wherever_it_can_have_changed_something() {
    let cases = [
        "#@overlay/match by=lambda key, left, right: key == 'b'\na: x",
        "#@overlay/remove\na:",
        "#@overlay/match missing_ok=True\nc: 1",
        "#@overlay/replace\nb: {x: 5}",
        "#@overlay/replace via=lambda left, right: {'x': 5, 'z': 'x'}\nb: {}",
        "b:\n  z: x",
    ];
    insta::assert_snapshot!(transcript(&cases, Format::Json, |case| {
        schema("a: 1\nb: {x: 2, z: 3}").file("v.yml", format!("#@data/values\n---\n{case}"))
    }));
}

#[test]
fn a_wrong_type_is_blamed_before_the_layer_that_it_trips() {
    let documents = "#@data/values\n---\n#@overlay/replace\na: 1\n#@data/values\n---\na: {b: 2}";
    let error = schema("a: {b: 1}").file("v.yml", documents).error();
    assert_eq!(
        error.one_line(),
        "v.yml:4:1: data value `a` must be of type map, but it is the integer 1"
    );
}

#[test]
fn json_schema_has_keywords_only_for_what_it_can_check() {
    let cases = [
        "#@schema/validation min=1, max=2.5\nv: 1",
        "#@schema/validation min='a'\nv: b",
        "#@schema/validation min_len=-1, max_len=2\nv: a",
        "#@schema/validation min_len=1\nv: {a: true}",
        "#@schema/type any=True\n#@schema/validation max_len=2, one_of=[[1]]\nv:",
        "#@schema/type any=True\n#@schema/validation not_null=True, one_of=[1, None]\nv: 1",
        "#@schema/nullable\n#@schema/validation not_null=True\nv: 1",
        "#@schema/nullable\n#@schema/validation not_null=True, when=bool\nv: 1",
        "#@schema/validation one_of=[1, 2]\nv: 1",
        "#@schema/nullable\n#@schema/validation one_of=[{}]\nv: {1: true}",
        "#@schema/examples ('part', {'a': 2})\nv: {a: 1, b: 1}",
    ];
    let mut lines = String::new();
    for case in cases {
        let text = schema(case)
            .with(|project| project.task = Task::JsonSchema)
            .output();
        let document: dicta_core::Data = serde_json::from_str(&text).unwrap();
        let property = document.get("properties").unwrap().get("v").unwrap();
        lines += &format!(
            "{case}\n=> {}\n\n",
            serde_json::to_string(property).unwrap()
        );
    }
    insta::assert_snapshot!(lines);
}

#[test]
fn a_project_without_a_schema_allows_anything() {
    let open_api = template("").with(|project| project.task = Task::OpenApiSchema);
    assert!(
        open_api
            .json()
            .contains("'dataValues':{'default':null,'nullable':true}")
    );
}
