//! Runs the tables in `tests/cases`, which hold the exact result of each tag and of each error.
//!
//! A case is `RULE => RESULT`, and the arrow may start a line of its own. The rule runs on
//! [`EVENT`], and the result is one of these:
//!
//! - `JSON : TYPE`
//! - `error at COLUMN: MESSAGE`, when the rule runs
//! - `refused at COLUMN: MESSAGE`, before it does
//!
//! A parser stands on a line by itself, and is followed by cases of the form `< LINE => RESULT`.
//! There the result is `no match`, or the JSON, with `then "TEXT"` for what is left of the line.

use dicta_core::{Diagnostic, Meter, NoFiles};
use serde_json::Value;

use crate::support::*;

const EVENT: &str = r#"{"n": 5, "f": 2.5, "s": "one two", "on": true, "nothing": null,
    "list": [1, 2, 3], "object": {"7": 1, "a/b~1": 2}}"#;

fn evaluated(rule: &str) -> String {
    let describe = |error: Diagnostic| {
        let (_, column) = error.location.as_ref().unwrap().line_col();
        format!("at {column}: {}", error.message)
    };
    let rule = match compile_with(rule, &NoFiles) {
        Ok(rule) => rule,
        Err(error) => return format!("refused {}", describe(error)),
    };
    match run_under(&rule, EVENT, &Meter::default()) {
        Ok(json) => format!("{json} : {}", rule.types()[0]),
        Err(error) => format!("error {}", describe(error)),
    }
}

fn parsed(parser: &str, line: &str) -> String {
    let json = run(parser, line);
    let with_rest = run(&format!("!PARSE.TUPLE [{parser} , !PARSE.CHARS ]"), line);
    match serde_json::from_str::<Value>(&with_rest).unwrap()[1].as_str() {
        None if json == "null" => "no match".to_owned(),
        None | Some("") => json,
        Some(rest) => format!("{json} then \"{rest}\""),
    }
}

fn check_table(table: &str) {
    let table = table.replace("\n    => ", " => ");
    let mut parser = "";
    let mut wrong = String::new();
    for line in table.lines() {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let Some((case, wanted)) = line.split_once(" => ") else {
            parser = line;
            continue;
        };
        let (rule, given) = match case.strip_prefix("  < ") {
            Some(input) => (format!("{parser}\n{case}"), parsed(parser, input)),
            None => (case.to_owned(), evaluated(case)),
        };
        if given != wanted {
            wrong += &format!("\n{rule}\n  gives {given}\n    not {wanted}");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

macro_rules! tables {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check_table(include_str!(concat!("../cases/", stringify!($name), ".txt")));
        }
    )*};
}

tables!(arithmetic, casts, containers, control, parsers, text, times);

#[test]
fn the_examples_in_the_manual_are_true() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/splang.md");
    let manual = std::fs::read_to_string(path).unwrap();
    let (_, tags) = manual.split_once("## Expressions").unwrap();

    let mut checked = 0;
    let mut wrong = String::new();
    for row in tags.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row
            .split('|')
            .map(|cell| cell.trim().trim_matches('`'))
            .collect();
        let (rule, input, wanted) = match cells[3..] {
            [rule, wanted, ""] => (rule, r#"{"port": 22}"#, wanted),
            [parser, line, wanted, ""] => (parser, line, wanted),
            _ => panic!("this row has no example: {row}"),
        };
        let given = run(rule, input);
        if given != wanted {
            wrong += &format!("\n{row}\n  gives {given}");
        }
        checked += 1;
    }
    assert!(wrong.is_empty(), "{wrong}");
    assert!(checked > 100, "only {checked} rows were found");
}
