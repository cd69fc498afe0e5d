//! Putting a user's text into GitHub's Markdown so that it stays text.

use dicta_core::{escape_controls, escape_controls_in_lines};

/// `text` as prose on one line, for a table's cell or after the start of a line.
pub fn prose(text: &str) -> String {
    let text = text.replace("\r\n", "\n");
    let mut escaped = String::with_capacity(text.len());
    for character in escape_controls_in_lines(&text).chars() {
        match character {
            '\n' => escaped.push_str("<br>"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => {
                escaped.extend(['\\', character]);
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

/// `text` as code on one line, for a table's cell or anywhere else.
pub fn code(text: &str) -> String {
    let text = escape_controls(text);

    // Between backticks, a pipe needs an escape inside a table and must not have one outside it.
    let suits_backticks = !text.is_empty() && text.trim() == text && !text.contains(['`', '|']);
    if suits_backticks {
        format!("`{text}`")
    } else {
        format!("<code>{}</code>", prose(&text))
    }
}

/// `lines`, each with its line break, in a fence that none of them can close.
pub fn fenced(language: &str, lines: &str) -> String {
    let runs = lines.split(|character| character != '`');
    let longest_run = runs.map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{lines}{fence}\n")
}

/// A line of a table, from cells that are already Markdown.
pub fn row(cells: &[&str]) -> String {
    format!("| {} |\n", cells.join(" | "))
}

/// The two lines that start a table.
pub fn header(titles: &[&str]) -> String {
    row(titles) + &row(&vec!["---"; titles.len()])
}
