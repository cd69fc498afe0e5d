//! Which files run, where their output goes, and how they may be saved.

use dicta_ytt::{Format, Task};

use crate::project::{Project, project, template};
use crate::transcript::transcript;

fn written(project: Project) -> Vec<(String, Vec<u8>)> {
    let rendered = project
        .with(|request| request.format = Format::Files)
        .run()
        .0
        .unwrap();
    rendered
        .files
        .into_iter()
        .map(|file| (file.path, file.bytes))
        .collect()
}

fn marked(project: Project, marks: &[&str]) -> Project {
    project.with(|request| request.file_marks = marks.iter().map(|mark| mark.to_string()).collect())
}

#[test]
fn an_inserted_document_joins_the_file_of_its_match() {
    let insert = "#@overlay/match by=overlay.subset('a')\n#@overlay/insert after=True\n--- new";
    let files = written(
        project(&[
            ("a.yml", "a"),
            ("b.yml", "b"),
            ("blank.yml", ""),
            ("n.txt", "(@= 'x' @)"),
        ])
        .template("o.yml", insert),
    );
    assert_eq!(
        files,
        [
            ("n.txt".into(), "x".into()),
            ("a.yml".into(), "a\n---\nnew\n".into()),
            ("b.yml".into(), "b\n".into())
        ]
    );
}

#[test]
fn marks_change_what_a_file_is() {
    let files = project(&[
        ("a.yml", "a: #@ 1"),
        ("b.json", "{\"b\": 2}"),
        ("d/c.yml", "c: 3"),
    ]);
    assert_eq!(
        marked(
            files.clone(),
            &[
                "a.yml:type=yaml-plain",
                "*.json:type=yaml-plain",
                "d/**/*:exclude=true"
            ]
        )
        .json(),
        "{'a':null}{'b':2}"
    );
    assert_eq!(
        marked(files.clone(), &["d/c.yml:exclusive-for-output=true"]).json(),
        "{'c':3}"
    );
    assert_eq!(
        marked(files.clone(), &["a.yml:path=z.yml"])
            .with(|request| request.task = Task::InspectFiles)
            .json(),
        "['z.yml','b.json','d/c.yml']"
    );
    marked(files, &["a.yaml:exclude=true"]).fails_with(&["did you mean `a.yml`?"]);
}

#[test]
fn positions_name_the_line_of_each_node() {
    let listing = project(&[("p.yml", "a:\n- 1")])
        .with(|request| request.format = Format::Positions)
        .output();
    assert_eq!(
        listing,
        "          p.yml:1 | [doc]\n          p.yml:1 |   a:\n          p.yml:2 |     [0] 1\n"
    );
}

#[test]
fn files_read_the_same_however_they_are_saved() {
    let savings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
    ];
    for save in savings {
        let text = "#@ load('@ytt:data', 'data')\n#@ load('größe ü.star', 'words')\n\
                    text: |\n  é\n  b\nall: #@ [words, data.values.v]\n";
        let saved = Project::default()
            .file("my app.yml", save(text))
            .file("größe ü.star", save("words = '''a\nb'''\n"))
            .values_file(save("v: ß\n"));
        assert_eq!(saved.json(), r"{'all':['a\nb','ß'],'text':'é\nb\n'}");
    }
    Project::default()
        .file("old.yml", *b"a: caf\xe9")
        .fails_with(&["old.yml:1:7", "code page"]);
}

#[test]
fn text_keeps_its_bytes() {
    let files = written(
        template("")
            .file("run.txt", "(@ x = 'a'\r\nx += 'b' @)(@= x @)\r\n")
            .file("old.txt", *b"caf\xe9"),
    );
    assert_eq!(
        files,
        [
            ("run.txt".into(), "ab\r\n".into()),
            ("old.txt".into(), b"caf\xe9".into())
        ]
    );
}

#[test]
fn errors_come_in_file_order_when_files_compile_side_by_side() {
    let many = (0..40).fold(Project::default(), |project, n| {
        project.file(
            &format!("{n}.yml"),
            if n % 9 == 8 { "#@ (" } else { "a: 1" },
        )
    });
    assert_eq!(
        many.error().location.as_ref().unwrap().source.name(),
        "8.yml"
    );
}

#[test]
fn each_mark_is_applied_or_refused() {
    let marks = [
        "a.yml:type=yaml-template",
        "a.yml:type=data",
        "a.yml:type=starlark",
        "b.lib.yml:for-output=true",
        "b.lib.yml:for-output=true a.yml:exclusive-for-output=true",
        "b.lib.yml:path=b.yml",
        "a.yml:path=c.yml c.yml:exclude=true",
        "a.yml:exclude=true a.yml:exclude=true",
        "a.yml:exclude=false",
        "a.yml:type=json",
        "a.yml:colour=red",
        "a.yml",
        "a.yml:exclude",
    ];
    insta::assert_snapshot!(transcript(&marks, Format::Json, |marks| {
        let files = project(&[("a.yml", "a: #@ 1"), ("b.lib.yml", "b: 2")]);
        marked(files, &marks.split(' ').collect::<Vec<_>>())
    }));
}

#[test]
fn text_is_a_template_or_is_copied_as_its_mark_says() {
    let files = project(&[
        ("a.txt", "(@= 'a' @)"),
        ("b.ini", "(@= 'b' @)"),
        ("c.ini", ""),
    ]);
    let files = marked(
        files,
        &["a.txt:type=text-plain", "b.ini:type=text-template"],
    );
    assert_eq!(
        written(files),
        [
            ("a.txt".into(), "(@= 'a' @)".into()),
            ("b.ini".into(), "b".into())
        ]
    );
}

#[test]
fn files_run_directory_by_directory_and_are_written_in_their_own_order() {
    let paths = [
        "b/x.yml",
        "a/c/x.yaml",
        "a/x.yml",
        "x.yml",
        "_ytt_lib/l/x.yml",
    ];
    let mut files = Project::default();
    for path in paths {
        files = files.file(path, format!("#@ print('{path}')\n--- {path}"));
    }

    let (rendered, printed) = files.run();
    assert_eq!(printed, "x.yml\nb/x.yml\na/x.yml\na/c/x.yaml\n");
    assert_eq!(
        rendered.unwrap().stream,
        b"b/x.yml\n---\na/c/x.yaml\n---\na/x.yml\n---\nx.yml\n"
    );
}

#[test]
fn a_path_finds_its_file_or_says_why_not() {
    let calls = [
        "data.read('docs/a.md')",
        "data.read('/docs/a.md')",
        "data.read('docs/b.md')",
        "data.read('doks/a.md')",
        "data.read('./docs/a.md')",
        "data.read('docs/../a.md')",
        "data.read('_ytt_lib/web/t.yml')",
        "library.get('wep').eval()",
        "library.get('web').eval()",
    ];
    insta::assert_snapshot!(transcript(&calls, Format::Json, |call| {
        template(&format!("--- #@ {call}"))
            .file("docs/a.md", "first")
            .file("docs/a.md", "second")
            .template("_ytt_lib/web/t.yml", "#@ library.get('web').eval()")
    }));
}
