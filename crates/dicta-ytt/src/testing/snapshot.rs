//! `expect.snapshot(value, name=…)` compares a value with the one that is stored beside the tests.

use dicta_core::{Result, decode};
use dicta_starlark::{Args, Thread, Value, error};

use super::Session;
use super::expect::{as_item, difference, failure, text_of};

pub(super) fn check(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (value, name): (&Value, Option<&str>) = args.bind(["value", "name"])?;
    let session = Session::of(thread);
    let Some(item) = as_item(thread, value)? else {
        return Err(args.blame(value.wrong_type("an output, a string or other data")));
    };

    let extension = if item.value.as_text().is_some() {
        "txt"
    } else {
        "yml"
    };
    let path = next_path(&session, name, extension).map_err(|error| args.blame(error))?;

    // The file is to be committed, so it has no secrets even if failures may show them.
    let secrets = session.secrets.borrow().collect();
    let actual = text_of(thread, secrets.clear_item(thread.meter(), &item)?)?;

    // Git may have changed the line ends.
    let actual = actual.replace("\r\n", "\n");
    let stored = session.shared.surroundings.snapshot(&path)?;
    let stored = stored.map(|bytes| decode(&path, bytes));
    if matches!(&stored, Some(Ok(text)) if *text == actual) {
        return Ok(Value::NONE);
    }

    if session.shared.settings.updates_snapshots {
        session
            .snapshots_memory
            .borrow_mut()
            .add(thread.meter(), actual.len())?;
        session.new_snapshots.borrow_mut().push((path, actual));
        return Ok(Value::NONE);
    }

    let (problem, lines) = match stored.transpose()? {
        Some(expected) => {
            // Someone may have put a secret into the file by hand.
            let secrets = session.hidden_in_logs();
            let lines = difference(
                &secrets.clear_value(&expected),
                &secrets.clear_value(&actual),
            );
            (format!("{path} is different"), lines)
        }
        None => (format!("there is no {path} yet"), String::new()),
    };
    let error = failure(thread, args, &problem, None, lines);
    Err(error.help_with(
        dicta_core::Setting::UpdateSnapshots,
        "if the output is right, store it",
    ))
}

/// `snapshots/FILE/TEST.yml` beside the test's file. Later ones have a number or a name too.
fn next_path(session: &Session, name: Option<&str>, extension: &str) -> Result<String> {
    let Some(test) = session.test.borrow().clone() else {
        return Err(error!("a snapshot can only be taken inside a test"));
    };

    // It becomes part of a path, on any system.
    let is_safe = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
    let mut taken = session.snapshot_names.borrow_mut();
    let stem = match name {
        Some(name) if name.is_empty() || !name.chars().all(is_safe) => {
            return Err(error!("a name may have only letters, digits, `-` and `_`"));
        }
        Some(name) => format!("{test}.{name}"),
        None if taken.contains(&test.to_lowercase()) => format!("{test}.{}", taken.len() + 1),
        None => test,
    };
    if taken.contains(&stem.to_lowercase()) {
        return Err(error!("this test has taken the snapshot `{stem}` already"));
    }
    taken.push(stem.to_lowercase());

    let name_start = session.file.rfind('/').map_or(0, |slash| slash + 1);
    let (folder, file) = session.file.split_at(name_start);
    let file = file.trim_end_matches(".star");
    Ok(format!("{folder}snapshots/{file}/{stem}.{extension}"))
}
