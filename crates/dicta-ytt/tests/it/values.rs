//! Data values from documents and from outside, and their way to libraries.

use dicta_core::{LimitError, Limits};
use dicta_ytt::{Format, InputFile, Label, Notation, Task, ValuesInput, ValuesKind};

use crate::project::{Project, project, template};
use crate::transcript::transcript;

fn inspect(project: Project) -> String {
    project
        .with(|request| request.task = Task::InspectValues)
        .json()
}

#[test]
fn inputs_apply_kind_by_kind_wherever_they_stand() {
    let variables = vec![
        ("APP_b".into(), "env".into()),
        ("APP_c__d".into(), "env".into()),
        ("OTHER_a".into(), "no".into()),
    ];
    let values = project(&[(
        "v.yml",
        "#@data/values\n---\n{a: doc, b: doc, e: doc, f: doc, g: doc}",
    )])
    .input(ValuesKind::Contents {
        key: "e".into(),
        file: InputFile::new("key.pem", "contents"),
    })
    .value("e", "flag")
    .value("b", "flag")
    .input(ValuesKind::Environment {
        prefix: "APP".into(),
        variables,
        notation: Notation::Text,
    })
    .values_file("{b: file, c: {d: file}, f: file}");
    assert_eq!(
        inspect(values),
        "{'a':'doc','b':'flag','c':{'d':'env'},'e':'contents','f':'file','g':'doc'}"
    );
}

#[test]
fn documents_append_to_arrays_and_files_replace_them() {
    let values = project(&[(
        "v.yml",
        "#@data/values\n---\nl: [1]\n#@data/values\n---\nl: [2]",
    )]);
    assert_eq!(inspect(values.clone()), "{'l':[1,2]}");
    assert_eq!(inspect(values.values_file("l: [3]")), "{'l':[3]}");
}

#[test]
fn a_key_that_a_values_file_repeats_is_merged_again() {
    let values = project(&[]).values_file("a: {x: 1, l: [1]}\na: {z: 2, l: [2]}");
    assert_eq!(inspect(values), "{'a':{'l':[2],'x':1,'z':2}}");
}

#[test]
fn values_are_structs() {
    let text = "--- #@ [data.values.a.b, data.values['c-d'][0].e, 'a' in data.values, \
                len(data.values), list(data.values), type(data.values)]";
    assert_eq!(
        template(text)
            .values_file("{a: {b: 1}, c-d: [{e: 2}]}")
            .json(),
        "[1,2,true,2,['a','c-d'],'struct']"
    );
}

#[test]
fn a_changed_list_shows_only_in_the_file_that_changed_it() {
    let files = template("#@ data.values.l.append(2)\n--- #@ data.values")
        .template("u.yml", "--- #@ data.values");
    assert_eq!(files.value("l", "[1]").json(), "{'l':[1,2]}{'l':[1]}");
}

#[test]
fn misplaced_values_are_refused() {
    project(&[("v.yml", "#@data/values\n---\na: 1\n---\nb: 2")]).fails_with(&["v.yml:4:1"]);
    project(&[("v.yml", "#@data/values\na: 1")]).fails_with(&["v.yml:1:1", "`---`"]);
    template("")
        .values_file("a: #@ 1\nb: 2")
        .fails_with(&["mine.yml:1:4", "plain YAML"]);
    template("")
        .values_file("on: 1")
        .fails_with(&["mine.yml:1:1", "quotes"]);
}

fn text(key: &str, value: &str) -> ValuesKind {
    ValuesKind::Value {
        key: key.into(),
        value: value.into(),
        notation: Notation::Text,
    }
}

fn variable(name: &str, value: &str, notation: Notation) -> ValuesKind {
    ValuesKind::Environment {
        prefix: "APP".into(),
        variables: vec![(name.into(), value.into())],
        notation,
    }
}

#[test]
fn yaml_wins_over_text_and_otherwise_the_last_wins() {
    let values = project(&[])
        .value("a", "1")
        .input(text("a", "text"))
        .input(text("b", "first"))
        .input(text("b", "2"))
        .input(variable("APP_b", "0", Notation::Yaml))
        .input(variable("APP_c", "3", Notation::Yaml))
        .input(variable("APP_c", "text", Notation::Text))
        .input(variable("APPLE_d", "4", Notation::Text));
    assert_eq!(inspect(values), "{'a':1,'b':'2','c':3}");
}

#[test]
fn a_single_value_replaces_a_map_that_a_file_merges() {
    let base = project(&[]).values_file("m: {a: 1}\n---\n---\nm: {b: 2}");
    assert_eq!(inspect(base.clone()), "{'m':{'a':1,'b':2}}");
    assert_eq!(inspect(base.clone().value("m", "{c: 3}")), "{'m':{'c':3}}");
    assert_eq!(inspect(base.value("m.a", "")), "{'m':{'a':null,'b':2}}");
}

#[test]
fn strict_yaml_covers_values_too() {
    let strict = project(&[]).with(|project| project.options.strict = true);
    strict
        .clone()
        .value("a", "yes")
        .fails_with(&["<value>:1:1"]);
    strict.values_file("a: yes").fails_with(&["mine.yml:1:4"]);
}

#[test]
fn the_caller_names_its_inputs() {
    let mut input = ValuesInput::from(text("a", "b"));
    input.label = Label {
        agent: "the form",
        source_name: "(form)",
    };
    let explained = project(&[]).input(input).with(|project| {
        project.task = Task::InspectValues;
        project.explain = vec!["a".into()];
    });
    assert_eq!(
        explained.output(),
        "a = b\n  1. set to b by the form\n     (form):1 | a=b\n"
    );
}

/// Uses the library `db` plainly and under an alias. It has the library `disk` inside.
fn with_libraries() -> Project {
    let defaults = "#@data/values\n---\nv: 0";
    let root = "--- #@ template.replace(library.get('db').eval())
--- #@ template.replace(library.get('db', alias='spare').eval())";
    let db = "--- #@ [data.values.v, library.get('disk').data_values().v]";
    template(root)
        .template("_ytt_lib/db/t.yml", db)
        .file("_ytt_lib/db/v.yml", defaults)
        .file("_ytt_lib/db/_ytt_lib/disk/v.yml", defaults)
}

#[test]
fn a_key_can_start_with_the_way_to_a_library() {
    let keys = [
        "@db:v",
        "@~spare:v",
        "@db~spare:v",
        "@db@disk:v",
        "@~spare@disk:v",
        "@web~spare:v",
        "@db~other:v",
        "@db@tape:v",
        "@db~:v",
        "@db~a~b:v",
        "@:v",
        "db:v",
    ];
    insta::assert_snapshot!(transcript(&keys, Format::Json, |key| {
        with_libraries().value(key, "1")
    }));
}

#[test]
fn a_library_in_a_key_lies_inside_that_of_its_input() {
    let mut input = ValuesInput::from(text("@disk:v", "x"));
    input.library = Some("@~spare".into());
    assert_eq!(with_libraries().input(input).json(), "[0,0][0,'x']");
}

#[test]
fn values_for_a_library_can_wait_for_those_from_code() {
    let annotations = [
        "#@library/ref '@db'\n#@data/values",
        "#@library/ref '@db'\n#@data/values after_library_module=True",
        "#@library/ref '@db'\n#@data/values after_library_module=False",
        "#@data/values after_library_module=False",
        "#@library/ref 'db'\n#@data/values",
    ];
    let root = "--- #@ library.get('db').with_data_values({'v': 'code'}).data_values().v";
    insta::assert_snapshot!(transcript(&annotations, Format::Json, |annotations| {
        template(root)
            .file("v.yml", format!("{annotations}\n---\nv: document"))
            .file("_ytt_lib/db/v.yml", "#@data/values\n---\nv: default")
    }));
}

#[test]
fn values_are_read_within_the_limits() {
    const LIMIT: usize = 1 << 20;
    let many_nodes = format!("[{}]", "{a: 1},".repeat(30_000));
    let long_comment = format!("#{}", "x".repeat(LIMIT * 2 / 3));
    let contents = ValuesKind::Contents {
        key: "v".into(),
        file: InputFile::new("big", "x".repeat(2 * LIMIT)),
    };
    let projects = [
        project(&[]).input(contents),
        project(&[]).value("v", &many_nodes),
        project(&[]).values_file(format!("v: {many_nodes}")),
        // Each of these would fit by itself.
        project(&[])
            .values_file(&*long_comment)
            .values_file(&*long_comment),
    ];

    let hit = projects.map(|mut project| {
        project.limits = Limits::default().with_memory(LIMIT);
        // Exporting a schema reads the values, and does nothing else with them.
        project.task = Task::OpenApiSchema;
        project.run().0.err().and_then(|error| error.limit)
    });
    assert_eq!(hit, [Some(LimitError::Memory(LIMIT)); 4]);
}
