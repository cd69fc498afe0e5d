//! The difference between two renders, as a unified diff.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::AnsiColor;
use dicta_ytt::Rendered;
use similar::TextDiff;

/// After this long, a correct diff will do in place of the shortest one.
const SEARCH_TIME: Duration = Duration::from_secs(1);

/// Empty if the two are the same.
pub(crate) fn between(old: &Rendered, new: &Rendered) -> String {
    let mut versions = BTreeMap::from([("output", [&old.stream[..], &new.stream[..]])]);
    for (side, rendered) in [old, new].into_iter().enumerate() {
        for file in &rendered.files {
            versions.entry(&file.path).or_default()[side] = &file.bytes;
        }
    }
    let mut text = String::new();
    for (name, sides) in versions.into_iter().filter(|(_, [old, new])| old != new) {
        let [old, new] = sides.map(String::from_utf8_lossy);
        let diff = TextDiff::configure()
            .timeout(SEARCH_TIME)
            .diff_lines(old.as_ref(), new.as_ref());
        text += &diff.unified_diff().header(name, name).to_string();
    }
    if AutoStream::choice(&io::stdout()) == ColorChoice::Never {
        text
    } else {
        text.lines().map(colored).collect()
    }
}

fn colored(line: &str) -> String {
    let color = match line.as_bytes().first() {
        Some(b'+') => AnsiColor::Green,
        Some(b'-') => AnsiColor::Red,
        Some(b'@') => AnsiColor::Cyan,
        _ => return format!("{line}\n"),
    };
    let style = color.on_default();
    format!("{style}{line}{style:#}\n")
}
