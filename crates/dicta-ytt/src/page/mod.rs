//! A render as one HTML page, in which each field shows its history beside the source.
//!
//! The page is fixed markup, style and script, and one block of JSON: the [`model`]. Nothing that a
//! user wrote is anywhere else, and the script only ever sets it as text.

mod masking;
mod model;
mod rows;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use dicta_core::Result;
use dicta_yaml::{JsonWriter, write_data};
use sha2::{Digest, Sha256};

use crate::context::Context;
use crate::trace::Trace;

const MARKUP: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/page.css");

/// Each after those that it imports.
const MODULES: [&str; 7] = [
    include_str!("assets/dom.js"),
    include_str!("assets/model.js"),
    include_str!("assets/lines.js"),
    include_str!("assets/syntax.js"),
    include_str!("assets/output.js"),
    include_str!("assets/history.js"),
    include_str!("assets/main.js"),
];

/// The page for a trace with histories.
pub(crate) fn page(context: &Context, trace: &Trace) -> Result<Vec<u8>> {
    let script = script();
    let policy = format!(
        "default-src 'none'; img-src data:; style-src {}; script-src {}",
        digest(STYLE),
        digest(&script)
    );

    let fill = |markup: &str| {
        markup
            .replace("{policy}", &policy)
            .replace("{style}", STYLE)
            .replace("{script}", &script)
    };
    let (before, after) = MARKUP
        .split_once("{model}")
        .expect("the markup has a place for it");

    // With every `<` escaped, no text can end the block or open a comment in it.
    let mut page = fill(before).into_bytes();
    let mut writer = JsonWriter::new(&mut page).escaping_html(true);
    write_data(&mut writer, &model::model(context, trace)?, &context.meter)?;

    page.extend_from_slice(fill(after).as_bytes());
    Ok(page)
}

/// The modules as one. They then share a scope, and need no imports.
fn script() -> String {
    let lines = MODULES
        .iter()
        .flat_map(|module| module.split_inclusive('\n'));
    lines.filter(|line| !line.starts_with("import ")).collect()
}

/// What lets exactly this style or script through the page's security policy.
fn digest(text: &str) -> String {
    format!("'sha256-{}'", STANDARD.encode(Sha256::digest(text)))
}
