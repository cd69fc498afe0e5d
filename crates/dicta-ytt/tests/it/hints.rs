//! Errors that say what to do next, and which file they are about.

use dicta_ytt::{Format, InputFile, ValuesKind};

use crate::project::{Project, project, template};

#[track_caller]
fn hints(text: &str, parts: &[&str]) {
    project(&[("t.yml", text)]).fails_with(parts);
}

#[test]
fn a_module_that_is_not_loaded_gets_its_line() {
    hints("a: #@ data.values.a", &[r#"load("@ytt:data", "data")"#]);
    hints(
        "#@overlay/match by=overlay.all\n---\na: 1",
        &[r#"load("@ytt:overlay", "overlay")"#],
    );
}

#[test]
fn the_habits_of_other_languages_are_named() {
    hints(
        "#@ for x in [1]:\n#@ if x:\na: endif\n#@ endif\n#@ end",
        &["`endif` does not close a block", "t.yml:4:4", "t.yml:1:4"],
    );
    hints("#@ if 1:\na: 1\n#@ else if 2:\na: 2\n#@ end", &["`elif`"]);
    hints("a: #@ f\"{x}\"", &[".format("]);
    hints("#@ x = f'{x}'", &[".format("]);
    hints("{{- if .Values.a }}\na: 1\n{{- end }}", &["Helm"]);
    hints("a: {{ .Values.a }}-b", &["Helm"]);
}

#[test]
fn an_annotation_with_a_space_is_named() {
    template("#@ overlay/match by=overlay.all\n---\na: 1").fails_with(&["remove the space"]);
    hints("#@ data/values\n---\na: 1", &["remove the space"]);
}

#[test]
fn a_missing_field_says_why() {
    template("a: #@ data.values.name").fails_with(&["there are no data values"]);

    let with_map = |code| template(code).value("m", "{}").error().to_string();
    assert!(with_map("a: #@ data.values.m.items()").contains("struct.decode"));
    assert!(!with_map("a: #@ data.values.m.name").contains("no data values"));
}

#[test]
fn a_value_that_the_schema_refuses_has_a_way_out() {
    let schema = || project(&[("s.yml", "#@data/values-schema\n---\ntag: a\nlabels: {}")]);
    schema().values_file("tag: 1.20").fails_with(&["in quotes"]);
    schema()
        .values_file("labels: {a: b}")
        .fails_with(&["any=True"]);
    schema()
        .file("v.yml", "#@data/values\n---")
        .fails_with(&["v.yml:2"]);
}

#[test]
fn what_cannot_be_seen_in_yaml_is_named() {
    hints("a: 1\ntitle:\u{A0}Shop\nb: 2", &["U+00A0"]);
    hints("title:\u{A0}Shop\nb: 2", &["U+00A0"]);

    let long = "k".repeat(1025);
    hints(&format!("{long}: 1"), &["1024"]);
    hints(&format!("a: 1\n{long}: 1"), &["1024"]);
}

#[test]
fn a_mark_that_matches_nothing_shows_a_path() {
    project(&[("k.yml", ""), ("site/out/a.yml", "")])
        .with(|request| request.file_marks = vec!["config/site/out/*:exclude=true".into()])
        .fails_with(&["such as `site/out/a.yml`"]);
}

#[test]
fn messages_have_the_path_that_was_given_and_positions_do_not() {
    let given = |text: &[u8]| {
        let mut file = InputFile::new("a.yml", text);
        file.given_path = Some("envs/live/a.yml".into());
        file
    };
    let with = |text| Project::default().with(|request| request.files.push(given(text)));

    with(b"a: [").fails_with(&["envs/live/a.yml:1:4"]);
    with(b"a: #@ 1 // 0").fails_with(&["envs/live/a.yml:1"]);
    with(b"a: \xff").fails_with(&["envs/live/a.yml:1:4"]);
    Project::default()
        .input(ValuesKind::File(given(b"a: [")))
        .fails_with(&["envs/live/a.yml:1:4"]);

    let positions = with(b"a: 1").with(|request| request.format = Format::Positions);
    assert!(positions.output().contains(" a.yml:1 |"));
}
