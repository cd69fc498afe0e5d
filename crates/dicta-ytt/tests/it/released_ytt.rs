//! Corners in which a render follows the releases of ytt.

use dicta_ytt::{Format, Task};

use crate::project::{project, template};

fn exported(schema: &str, task: Task) -> String {
    let text = format!("#@data/values-schema\n---\n{schema}");
    let json = project(&[("s.yml", &text)])
        .with(|request| request.task = task)
        .json();
    json.split_whitespace().collect()
}

#[test]
fn open_api_has_the_rules_that_ytt_exports() {
    let cases = [
        ("min=1, max=9\nv: 1", "'maximum':9,'minimum':1"),
        ("min_len=0\nv: a", "'minLength':0"),
        ("max_len=2\nv: [a]", "'maxItems':2"),
        ("min_len=1\nv: {a: 1}", "'minProperties':1"),
        ("one_of=('a', 'b')\nv: a", "'enum':['a','b']"),
    ];
    for (rule, keywords) in cases {
        let json = exported(&format!("#@schema/validation {rule}"), Task::OpenApiSchema);
        assert!(json.contains(keywords), "{json}");
    }

    for hidden in [
        "#@schema/validation min=1, when=lambda v: True\nv: 1",
        "#@schema/nullable\n#@schema/validation min_len=1\nv: a",
        "v:\n#@schema/validation min=1\n- 1",
    ] {
        let json = exported(hidden, Task::OpenApiSchema);
        assert!(!json.contains("'min"), "{json}");
    }
}

#[test]
fn json_schema_lists_no_choices_that_defaults_complete() {
    let maps = "#@schema/validation one_of=[[{'a': 1, 'b': 2}]]\nv: [{a: 1, b: 2}]";
    assert!(!exported(maps, Task::JsonSchema).contains("enum"));

    let numbers = "#@schema/validation one_of=[[1]]\nv: [1]";
    assert!(exported(numbers, Task::JsonSchema).contains("'enum':[[1]]"));
}

#[test]
fn a_later_release_is_allowed_with_one_warning() {
    let requiring = |version: &str| {
        let call = format!("#@ version.require_at_least('{version}')\n");
        template(&call.repeat(2)).run()
    };
    assert_eq!(requiring("0.49.0").1, "");

    let (result, warnings) = requiring("0.56.0");
    assert!(result.is_ok());
    assert!(warnings.starts_with("t.yml:2:"), "{warnings}");
    assert_eq!(warnings.lines().count(), 1);
    assert!(requiring("0.56.1").0.is_err());
}

#[test]
fn a_values_file_is_refused_if_code_belongs_to_its_values() {
    let with = |text| template("--- #@ data.values").values_file(text);
    for refused in [
        "#@data/values\n---\na: 1",
        "#@ if/end False:\n---\na: 1",
        "a: 1\n#@library/ref '@db'\n---\nb: 1",
        "a: 1 #@ x",
    ] {
        with(refused).fails_with(&["mine.yml:", "plain YAML"]);
    }
    for accepted in ["a: 1\n#@ end", "#@x\n---\n---\na: 1", "a: 1\n#@ x\n---"] {
        assert_eq!(with(accepted).output(), "a: 1\n");
    }
}

#[test]
fn a_json_values_file_may_hold_surrogate_pairs() {
    let with = |text| template("--- #@ data.values.a == chr(0x1F468)").values_file(text);
    assert_eq!(with(r#"{"a": "\ud83d\udc68"}"#).output(), "true\n");
    with(r#"{"a": "\ud83d\u0041"}"#).fails_with(&["mine.yml:1:8"]);
}

#[test]
fn documents_match_by_the_name_of_a_key() {
    let text = "kind: A\n---\nkind: B\nv: 1\n#@overlay/match by='kind'\n---\nkind: B\nv: 2";
    assert_eq!(template(text).json(), "{'kind':'A'}{'kind':'B','v':2}");
}

#[test]
fn a_module_may_have_a_stray_annotation() {
    let files = [("a.lib.yml", "#@data/values\na: 1"), ("t.yml", "b: 1")];
    assert_eq!(project(&files).output(), "b: 1\n");
}

#[test]
fn a_tag_that_json_cannot_keep_has_a_warning() {
    let (_, warnings) = project(&[("t.yml", "a: !Ref B")])
        .with(|request| (request.keep.tags, request.format) = (true, Format::Json))
        .run();
    assert!(warnings.contains("`!Ref` is dropped"), "{warnings}");
}

#[test]
fn a_comment_in_brackets_stays_with_its_item() {
    let kept = project(&[("t.yml", "a: [80, # http\n  # safe\n  443]")])
        .with(|request| request.keep.comments = true);
    assert_eq!(kept.output(), "a:\n- 80 # http\n# safe\n- 443\n");
}
