//! The difference between two renders, as a unified diff.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use dicta::unstable::{escape_controls, escape_controls_in_lines};
use similar::TextDiff;

use crate::console;
use crate::render::Output;

/// After this long, a correct diff will do in place of the shortest one.
const SEARCH_TIME: Duration = Duration::from_secs(1);

/// The two versions of one text. A file that exists on one side only is empty on the other.
#[derive(Default)]
struct Versions<'a> {
    old: &'a [u8],
    new: &'a [u8],
}

/// Empty if the two are the same.
pub(super) fn between(old: &Output, new: &Output) -> String {
    let mut texts: BTreeMap<&str, Versions<'_>> = BTreeMap::new();
    for (name, bytes) in named_texts(old) {
        texts.entry(name).or_default().old = bytes;
    }
    for (name, bytes) in named_texts(new) {
        texts.entry(name).or_default().new = bytes;
    }

    let mut report = String::new();
    for (name, Versions { old, new }) in texts {
        if old != new {
            report += &unified(name, old, new);
        }
    }

    if AutoStream::choice(&io::stdout()) == ColorChoice::Never {
        return report;
    }
    report.lines().map(console::diff_line).collect()
}

/// Where there are files, the stream only lists their names, so it is not compared.
fn named_texts(output: &Output) -> Vec<(&str, &[u8])> {
    if output.files.is_empty() {
        return vec![("output", &output.stream)];
    }
    let files = output.files.iter();
    files.map(|(path, bytes)| (&path[..], &bytes[..])).collect()
}

fn unified(name: &str, old: &[u8], new: &[u8]) -> String {
    let old = String::from_utf8_lossy(old);
    let new = String::from_utf8_lossy(new);
    let diff = TextDiff::configure()
        .timeout(SEARCH_TIME)
        .diff_lines(old.as_ref(), new.as_ref());

    let name = escape_controls(name);
    let text = diff.unified_diff().header(&name, &name).to_string();
    escape_controls_in_lines(&text).into_owned()
}
