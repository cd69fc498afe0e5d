//! Rendering, inspecting and formatting ytt projects.

use std::io;
use std::sync::{Arc, Mutex};
use std::thread;

use dicta::ytt::{File, Format, Formatter, Inspection, Project, Values};
use dicta::{Host, Limit, Source};
use serde::Deserialize;
use serde_json::{Value, json};

fn template(text: &str) -> Project {
    Project::new().with_file("t.yml", text)
}

fn render(project: Project) -> Result<String, String> {
    project
        .render(&Host::new())
        .map_err(|error| error.to_string())
}

fn inspect(project: &Project, inspection: Inspection) -> Value {
    project.inspect_document(&Host::new(), inspection).unwrap()
}

#[test]
fn each_option_changes_what_is_accepted_or_written() {
    type TurnOn = fn(Project) -> Project;
    let invalid = "#@data/values\n---\n#@assert/validate min=2\na: 1";
    let rows: [(&str, TurnOn, Option<&str>); _] = [
        (
            "# why\na: #@ 1",
            Project::with_plain_comments,
            Some("a: 1\n"),
        ),
        (
            "# why\na: #@ 1",
            Project::with_kept_comments,
            Some("# why\na: 1\n"),
        ),
        ("a: !Ref b", Project::with_kept_tags, Some("a: !Ref b\n")),
        ("a: 0x10", Project::with_kept_scalars, Some("a: 0x10\n")),
        ("a: 1\na: #@ 2", Project::with_key_overrides, Some("a: 2\n")),
        ("a: yes", Project::with_strict_yaml, None),
        (invalid, Project::without_validation, Some("")),
    ];

    let mut wrong = Vec::new();
    for (text, turn_on, expected) in rows {
        let off = render(template(text)).ok();
        let on = render(turn_on(template(text))).ok();
        if on.as_deref() != expected || off == on {
            wrong.push((text, off, on));
        }
    }
    assert_eq!(wrong, []);
}

#[test]
fn every_kind_of_value_applies_in_ytts_order() {
    let all = "{a: file, b: file, c: file, d: file, e: file, f: file}";
    let project = Project::new()
        .with_values_from(Values::contents("f", File::new("key.pem", "6")))
        .with_values_from(Values::yaml("e", "5"))
        .with_values_from(Values::text("d", "4"))
        .with_values_from(Values::yaml_environment("Y", [("Y_c", "3"), ("T_a", "no")]))
        .with_values_from(Values::environment("T", [("T_b", "2")]))
        .with_values_from(Values::file(File::new("all.yml", all)));
    assert_eq!(
        inspect(&project, Inspection::Values),
        json!({"a": "file", "b": "2", "c": 3, "d": "4", "e": 5, "f": "6"})
    );
}

#[test]
fn values_can_be_for_a_library() {
    let root = "#@ load('@ytt:library', 'library')\n--- #@ library.get('db').data_values()";
    let project = template(root)
        .with_file(
            "_ytt_lib/db/v.yml",
            "#@data/values\n---\n{a: 0, b: 0, c: 0}",
        )
        .with_values_from(Values::file(File::new("v.yml", "a: 1")).for_library("@db"))
        .with_values_from(Values::yaml_environment("@db:DB", [("DB_b", "2")]))
        .with_value("@db:c", 3);
    assert_eq!(render(project).unwrap(), "a: 1\nb: 2\nc: 3\n");
}

#[test]
fn messages_name_methods_and_no_flags() {
    let project = template("#@data/values-schema\n---\nport: 80")
        .with_values_from(Values::text("port", "81"));
    let report = project.render(&Host::new()).unwrap_err().report();
    assert!(
        report.contains("<value>:1:1") && report.contains("(Project::with_value)"),
        "{report}"
    );
    assert!(!report.contains("data-value"), "{report}");
}

#[test]
fn debug_output_shows_no_value() {
    let values = Values::text("password", "hunter2");
    let project = template("").with_values_from(values.clone());
    assert_eq!(
        format!("{values:?} {project:?}"),
        r#"Values { .. } Project { files: ["t.yml"], .. }"#
    );
}

#[test]
fn a_renamed_file_is_marked_by_its_first_path() {
    let file = File::new("notes", "a: #@ 1").with_path("app.yml");
    assert_eq!((file.path(), file.original_path()), ("app.yml", "notes"));

    let project = Project::new().with_files([file]);
    assert_eq!(render(project.clone()).unwrap(), "a: 1\n");
    assert_eq!(
        render(project.with_file_mark("notes:exclude=true")).unwrap(),
        ""
    );
}

#[test]
fn a_lazy_file_fails_only_if_it_is_needed() {
    let broken = |path| File::lazy(path, || Err(io::Error::other("offline")));
    assert_eq!(
        render(Project::new().with_files([broken("a.png")])).unwrap(),
        ""
    );
    assert_eq!(
        render(Project::new().with_files([broken("a.yml")])).unwrap_err(),
        "cannot read a.yml: offline"
    );
}

#[test]
fn one_thread_means_the_callers_own() {
    let readers = Arc::new(Mutex::new(Vec::new()));
    let files = (0..40).map(|number| {
        let readers = readers.clone();
        File::lazy(format!("{number}.yml"), move || {
            readers.lock().unwrap().push(thread::current().id());
            Ok("a: #@ 1".into())
        })
    });

    let host = Host::new().with_threads(1);
    Project::new().with_files(files).render(&host).unwrap();
    assert_eq!(*readers.lock().unwrap(), [thread::current().id(); 40]);
}

#[test]
fn each_format_is_written() {
    let project = template("a: 1");
    let written = [Format::Yaml, Format::Json, Format::Positions]
        .map(|format| project.render_as(&Host::new(), format).unwrap())
        .map(|bytes| String::from_utf8(bytes).unwrap());
    let positions = "          t.yml:1 | [doc]\n          t.yml:1 |   a: 1\n";
    assert_eq!(written, ["a: 1\n", r#"{"a":1}"#, positions]);
}

#[test]
fn each_inspection_is_text_or_a_value() {
    let project = template("#@data/values-schema\n---\nport: 80");
    let text = project.inspect(&Host::new(), Inspection::Files, Format::Json);
    assert_eq!(text.unwrap(), br#"["t.yml"]"#);

    let port = json!({"type": "integer", "default": 80});
    let open_api = inspect(&project, Inspection::OpenApiSchema);
    assert_eq!(
        open_api["components"]["schemas"]["dataValues"]["properties"]["port"],
        port
    );
    assert_eq!(
        inspect(&project, Inspection::JsonSchema)["properties"]["port"],
        port
    );

    assert_eq!(inspect(&Project::new(), Inspection::Files), json!([]));
    assert_eq!(inspect(&Project::new(), Inspection::Values), json!({}));
}

#[test]
fn fields_and_data_values_are_explained() {
    let project = template("port: 80").with_value("port", 81);
    assert_eq!(
        project.explain(&Host::new(), "port").unwrap(),
        "port = 80\n  1. set to 80 by template\n     t.yml:1 | port: 80\n"
    );
    assert_eq!(
        project.explain_value(&Host::new(), "port").unwrap(),
        "port = 81\n  1. set to 81 by given value\n     <value>:1 | port=81\n"
    );
}

#[test]
fn documents_keep_what_ytts_text_loses() {
    let project = template("--- #@ {'ratio': 2.0, 'm': {'<<': {'x': 1}}}");
    assert_eq!(
        project.render_documents::<Value>(&Host::new()).unwrap(),
        [json!({"ratio": 2.0, "m": {"<<": {"x": 1}}})]
    );
}

#[test]
fn a_whole_float_still_fits_an_integer() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Scale {
        replicas: Vec<u8>,
    }
    #[derive(Debug, Deserialize, PartialEq)]
    struct App {
        #[serde(flatten)]
        scale: Scale,
        share: f64,
    }

    let read = |replicas: &str| {
        template(&format!("replicas: #@ [{replicas}]\nshare: 0.5"))
            .render_documents::<App>(&Host::new())
    };
    let scale = Scale { replicas: vec![3] };
    assert_eq!(read("6 / 2.0").unwrap(), [App { scale, share: 0.5 }]);
    assert!(read("1.0, 2.5").unwrap_err().message().contains("2.5"));

    // No integer is that large, so it must not become the largest one.
    assert!(
        template("--- 1.0e+30")
            .render_documents::<i64>(&Host::new())
            .is_err()
    );
}

#[test]
fn the_two_formatters_differ_in_what_they_keep() {
    let host = Host::new();
    let source = Source::new("t.yml", "a:   {}\nb: 'yes'\nc: yes");
    let formatter = Formatter::new();
    assert_eq!(
        formatter.format(&host, &source).unwrap(),
        "a: {}\nb: 'yes'\nc: yes\n"
    );
    assert_eq!(
        formatter.format_as_ytt(&host, &source).unwrap(),
        "a:\nb: \"yes\"\nc: true\n"
    );

    let strict = formatter.with_strict_yaml();
    for result in [
        strict.format(&host, &source),
        strict.format_as_ytt(&host, &source),
    ] {
        assert_eq!(
            result.unwrap_err().location().unwrap().to_string(),
            "t.yml:3:4"
        );
    }
}

#[test]
fn a_formatted_file_keeps_its_encoding() {
    let big_endian =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_be_bytes).collect() };
    let format = |text| Formatter::new().format_file(&Host::new(), "t.yml", &big_endian(text));

    let tidy = "\u{feff}a: 1\r\n";
    assert_eq!(
        format("\u{feff}a:   1\r\n").unwrap(),
        Some(big_endian(tidy))
    );
    assert_eq!(format(tidy).unwrap(), None);
}

#[test]
fn formatting_keeps_to_the_hosts_limits() {
    let host = Host::new().with_step_limit(500);
    let source = Source::new("t.yml", "- 1\n".repeat(2000));
    let formatter = Formatter::new();
    for result in [
        formatter.format(&host, &source),
        formatter.format_as_ytt(&host, &source),
    ] {
        assert_eq!(result.unwrap_err().limit(), Some(Limit::Steps));
    }
}
