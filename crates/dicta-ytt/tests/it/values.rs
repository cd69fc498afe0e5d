use dicta_ytt::{InputFile, Task, ValuesKind};

use crate::project::{Project, project, template};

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
        notation: dicta_ytt::Notation::Text,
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
    let text = "--- #@ [data.values.a.b, data.values['c-d'][0].e, 'a' in data.values, len(data.values), list(data.values), type(data.values)]";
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
