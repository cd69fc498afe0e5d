//! Runs the cases in the `cases` directory, each of which stands above its result.
//!
//! To add one, write it without a result, run the tests with `UPDATE_CASES=1`, and check what they
//! fill in against ytt.

use std::path::Path;
use std::{env, fs};

use dicta_core::{Layout, Style};
use dicta_ytt::trace::{Field, Tracing};
use dicta_ytt::{Format, Keep};

use crate::project::{Project, template};

/// What stands between a project and its result.
const RESULT: &str = "==>\n";

/// Compares a file with what `fill_in` makes of it, and reports each case that differs.
///
/// `fill_in` gives the cases of a text as they are written, and as they should be.
fn check(name: &str, fill_in: fn(&str) -> Vec<(&str, String)>) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/it/cases")
        .join(name);
    let text = fs::read_to_string(&path).unwrap();
    let cases = fill_in(&text);
    assert!(!cases.is_empty(), "{name} has no case");

    if env::var_os("UPDATE_CASES").is_some() {
        let updated: String = cases.iter().map(|(_, actual)| actual.as_str()).collect();
        fs::write(path, updated).unwrap();
        return;
    }

    let failures: Vec<String> = cases
        .iter()
        .filter(|(written, actual)| written != actual)
        .map(|(written, actual)| format!("expected:\n{written}but got:\n{actual}"))
        .collect();
    assert!(failures.is_empty(), "in {name}:\n{}", failures.join("\n"));
}

/// Cuts `text` before each line for which `starts_piece` holds.
fn pieces(text: &str, starts_piece: fn(&str) -> bool) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut end = 0;
    for line in text.split_inclusive('\n') {
        if starts_piece(line) && end > start {
            pieces.push(&text[start..end]);
            start = end;
        }
        end += line.len();
    }
    pieces.push(&text[start..]);
    pieces
}

/// Each case is `=== a title`, the rest of `t.yml`, and then the output or the error.
///
/// `### path` starts another file, and `### keep` keeps comments, tags and spellings. In a YAML
/// file, the line of the title or the path is the one that loads every module.
fn projects(text: &str) -> Vec<(&str, String)> {
    let mut cases = Vec::new();
    for written in pieces(text, |line| line.starts_with("=== ")) {
        let input = written.split(RESULT).next().unwrap();
        assert_tracing_changes_nothing(input);

        let result = match project_of(input).run().0 {
            Ok(rendered) => String::from_utf8(rendered.stream).unwrap(),
            Err(error) => {
                let style = Style {
                    layout: Layout::Short,
                    ..Style::default()
                };
                format!("error: {}\n", error.render(style))
            }
        };
        cases.push((written, format!("{input}{RESULT}{result}\n")));
    }
    cases
}

/// A traced render rewrites all the code, and must still give the same documents or error.
fn assert_tracing_changes_nothing(input: &str) {
    let plain = project_of(input).with(|request| request.format = Format::Data);
    let traced = plain
        .clone()
        .with(|request| request.tracing = Some(Tracing::Histories));

    match (plain.run().0, traced.run().0) {
        (Ok(plain), Ok(traced)) => {
            let fields = traced.trace.unwrap().documents;
            let documents: Vec<_> = fields.iter().map(Field::to_data).collect();
            assert_eq!(documents, plain.documents, "{input}");
        }
        (Err(plain), Err(traced)) => assert_eq!(traced.message, plain.message, "{input}"),
        (plain, traced) => panic!("{input}\n{:?}\n{:?}", plain.err(), traced.err()),
    }
}

fn project_of(input: &str) -> Project {
    let mut project = Project::default();
    for piece in pieces(input, |line| line.starts_with("### ")) {
        let (heading, text) = piece.split_once('\n').unwrap();
        match heading.strip_prefix("### ").unwrap_or("t.yml") {
            "keep" => {
                project.keep = Keep {
                    comments: true,
                    tags: true,
                    scalars: true,
                };
            }
            path if path.ends_with(".yml") && !is_left_plain(path) => {
                project = project.template(path, text);
            }
            path => project = project.file(path, text),
        }
    }
    project
}

/// Whether a YAML file is meant to have no code at all.
fn is_left_plain(path: &str) -> bool {
    path.starts_with("plain.")
}

/// Each case is an expression, and under it `=` and its `repr`, or `!` and its error.
fn expressions(text: &str) -> Vec<(&str, String)> {
    let mut cases = Vec::new();
    for written in pieces(text, |line| !line.starts_with("  ")) {
        let expression = written.lines().next().unwrap();
        if expression.is_empty() || expression.starts_with('#') {
            cases.push((written, written.to_owned()));
            continue;
        }

        let result = match template(&format!("#@ print(repr({expression}))")).run() {
            (Ok(_), printed) => format!("= {}", printed.trim_end()),
            (Err(error), _) => format!("! {}", error.message.replace('\n', "\\n")),
        };
        cases.push((written, format!("{expression}\n  {result}\n")));
    }
    cases
}

#[test]
fn templates() {
    check("templates.txt", projects);
}

#[test]
fn overlays() {
    check("overlays.txt", projects);
}

#[test]
fn libraries() {
    check("libraries.txt", projects);
}

#[test]
fn modules() {
    check("modules.txt", expressions);
}
