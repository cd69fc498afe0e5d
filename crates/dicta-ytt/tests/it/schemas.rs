use dicta_ytt::Task;

use crate::project::{Project, template};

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
        "{'extra':1,'hosts':[{'name':'a','port':80}],'ratio':2,'tls':{'cert':'c','verify':true},'users':[]}"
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
fn unsound_schemas_are_refused_with_all_their_faults() {
    let body = "a:\nb: [1, 2]\n#@schema/default 'x'\nc: 1\n#@schema/type any=True\nd:\n  #@schema/nullable\n  e: 1\n#@schema/examples 1\nf: 1";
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
