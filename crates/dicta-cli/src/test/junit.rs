//! The results as JUnit XML, with a suite for each file.

use dicta::unstable::Layout;
use dicta::unstable::ytt::testing::Outcome;

use super::report;

/// What stands for the name of a test where its file could not be loaded.
const LOADING: &str = "(loading)";

pub(super) fn xml(outcomes: &[Outcome]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"dicta\" {}>\n", totals(outcomes));

    for suite in outcomes.chunk_by(|a, b| a.file == b.file) {
        let file = attribute(&suite[0].file);
        xml += &format!("  <testsuite name=\"{file}\" {}>\n", totals(suite));
        for outcome in suite {
            xml += &test_case(outcome, &file);
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn totals(outcomes: &[Outcome]) -> String {
    let failures = outcomes
        .iter()
        .filter(|outcome| outcome.failure.is_some())
        .count();
    let seconds = outcomes
        .iter()
        .map(|outcome| outcome.time)
        .sum::<std::time::Duration>();
    format!(
        r#"tests="{}" failures="{failures}" errors="0" time="{:.3}""#,
        outcomes.len(),
        seconds.as_secs_f64()
    )
}

fn test_case(outcome: &Outcome, file: &str) -> String {
    let name = attribute(outcome.name.as_deref().unwrap_or(LOADING));
    let seconds = outcome.time.as_secs_f64();
    let start = format!(
        r#"    <testcase name="{name}" classname="{file}" file="{file}" time="{seconds:.3}""#
    );

    let Some(failure) = &outcome.failure else {
        return start + "/>\n";
    };
    let message = attribute(failure.message());
    let details = text(&report::details(outcome, Layout::Plain));
    format!("{start}>\n      <failure message=\"{message}\">{details}</failure>\n    </testcase>\n")
}

/// XML has no way to write a control character or the last two of a plane, so they are spelled out.
fn text(raw: &str) -> String {
    let mut escaped = String::with_capacity(raw.len());
    for character in report::safe(raw).chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\u{FFFE}' | '\u{FFFF}' => escaped.extend(character.escape_unicode()),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A reader would turn a plain line break or tab into a space.
fn attribute(raw: &str) -> String {
    text(raw).replace('\n', "&#10;").replace('\t', "&#9;")
}
