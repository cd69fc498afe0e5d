//! Runs the files in `cases/`. Each has blocks, with a blank line between them:
//!
//! ```text
//! # A comment.
//! | The lines of a model, if one is needed.
//! ? A question, of which there may be many.
//! The lines of its answer.
//! ```
//!
//! A question is `simulate` (the last transition each time, four at most), `explore`, `deadlocks`,
//! `find PREDICATE` or an expression. Without one, the answer is what checking reports, or `ok`.

use std::fs;

use dicta_cif::{Choose, Ending, ExploreOptions};
use dicta_core::{Diagnostic, Layout, Meter, Source, Style};

use crate::{assert_rows, simulate, traced, try_eval, try_explore, try_model};

fn short(diagnostic: &Diagnostic) -> String {
    diagnostic.render(Style {
        layout: Layout::Short,
        ..Style::default()
    })
}

fn checked(text: &str) -> Result<String, Diagnostic> {
    let warnings: Vec<_> = try_model(text)?.warnings().iter().map(short).collect();
    if warnings.is_empty() {
        return Ok("ok".into());
    }
    Ok(warnings.join("\n"))
}

fn simulated(text: &str) -> Result<String, Diagnostic> {
    let (mut lines, ending) = simulate(
        &try_model(text)?,
        Choose::Last,
        traced(4),
        &Meter::default(),
    );
    if let Ok(Ending::Deadlock(Some(report))) | Err(report) = ending {
        lines.push(short(&report));
    }
    Ok(lines.join("\n"))
}

fn explored(text: &str, question: &str) -> Result<String, Diagnostic> {
    let find = question.strip_prefix("find ");
    let options = ExploreOptions {
        deadlocks: question == "deadlocks",
        find: find.map(|predicate| Source::new("e", predicate)),
        dot: false,
    };
    let result = try_explore(text, &options)?;

    let mut lines = vec![match result.found {
        Some((_, trace)) => trace.to_string(),
        None => format!(
            "states: {}\ntransitions: {}",
            result.states, result.transitions
        ),
    }];
    lines.extend(result.warning.as_ref().map(short));
    Ok(lines.join("\n"))
}

fn answer(text: &str, question: &str) -> String {
    let result = match question.split(' ').next() {
        Some("") => checked(text),
        Some("simulate") => simulated(text),
        Some("explore" | "deadlocks" | "find") => explored(text, question),
        _ => try_model(text).and_then(|model| try_eval(&model, question)),
    };
    result.unwrap_or_else(|error| short(&error))
}

fn run(file: &str) {
    let path = format!("{}/tests/it/cases/{file}.txt", env!("CARGO_MANIFEST_DIR"));
    let cases = fs::read_to_string(path).unwrap().replace("\r\n", "\n");

    let mut rows = Vec::new();
    for block in cases.split("\n\n") {
        let mut text = String::new();
        let mut questions: Vec<(&str, Vec<&str>)> = Vec::new();
        for line in block.lines().filter(|line| !line.starts_with("# ")) {
            if let Some(line) = line.strip_prefix("| ") {
                text += &format!("{line}\n");
            } else if let Some(question) = line.strip_prefix("? ") {
                questions.push((question, Vec::new()));
            } else if let Some((_, wanted)) = questions.last_mut() {
                wanted.push(line);
            } else {
                questions.push(("", vec![line]));
            }
        }

        assert!(!questions.is_empty(), "this asks nothing:\n{block}");
        for (question, wanted) in questions {
            let got = answer(&text, question);
            rows.push((format!("{text}{question}"), got, wanted.join("\n")));
        }
    }
    assert_rows(rows);
}

macro_rules! case_files {
    ($($file:ident),*) => {$(
        #[test]
        fn $file() {
            run(stringify!($file));
        }
    )*};
}

case_files!(
    syntax,
    names,
    types,
    components,
    annotations,
    values,
    functions,
    running
);
