//! Replays the sessions in `tests/transcripts`.
//!
//! An input starts with `>>> `, and goes on in lines that start with `... `. The lines after it are
//! its value, or its error and hints. An empty line starts a new session.

use dicta_core::Source;
use dicta_starlark::{Dialect, Session, StandardModules};

use crate::harness::{PERMISSIVE, check_rows, thread};

/// The inputs of one session, each with what it must give.
fn exchanges(session: &str) -> Vec<(String, String)> {
    let mut exchanges: Vec<(String, String)> = Vec::new();
    for line in session.lines().filter(|line| !line.starts_with('#')) {
        if let Some(input) = line.strip_prefix(">>> ") {
            exchanges.push((input.to_owned(), String::new()));
            continue;
        }

        let (input, reply) = exchanges.last_mut().expect("an input comes first");
        match line.strip_prefix("... ") {
            Some(more) => *input += &format!("\n{more}"),
            None => *reply += &format!("{line}\n"),
        }
    }
    exchanges
}

fn reply_to(input: &str, session: &mut Session, dialect: Dialect) -> String {
    let mut thread = thread(dialect);
    let error = match session.run(&mut thread, &Source::new("", input), &StandardModules) {
        Ok(value) if value.is_none() => return String::new(),
        Ok(value) => return thread.repr(&value).unwrap() + "\n",
        Err(error) => error,
    };

    let (line, column) = error.location.as_ref().expect(input).line_col();
    let mut reply = format!("error {line}:{column}: {}\n", error.message);
    for help in &error.help {
        reply += &format!("help: {}\n", help.message);
    }
    reply
}

fn replay(transcript: &str, dialect: Dialect) {
    let mut rows = Vec::new();
    for text in transcript.split("\n\n") {
        let mut session = Session::default();
        for (input, wanted) in exchanges(text) {
            let reply = reply_to(&input, &mut session, dialect);
            rows.push((input, reply, wanted));
        }
    }
    check_rows(rows);
}

macro_rules! transcripts {
    ($($name:ident: $dialect:expr,)*) => {$(
        #[test]
        fn $name() {
            replay(include_str!(concat!("../transcripts/", stringify!($name), ".txt")), $dialect);
        }
    )*};
}

transcripts! {
    builtins: PERMISSIVE,
    classic: Dialect { classic: true, ..PERMISSIVE },
    methods: PERMISSIVE,
    modules: PERMISSIVE,
    operators: PERMISSIVE,
    syntax: PERMISSIVE,
}
