//! The workflow commands with which GitHub Actions annotates a pull request.

use dicta_core::escape_controls_in_lines;

use super::{Region, Report, full_message, severity_name};

impl Report {
    /// One `::error` or `::warning` line for each finding.
    pub fn to_github_commands(&self) -> String {
        let mut commands = String::new();
        for finding in &self.findings {
            let mut properties = format!("title={}", finding.code());
            if let Some(region) = Region::of(finding) {
                properties += &region_properties(&region);
            }

            let severity = severity_name(finding.severity());
            let message = escape_message(&full_message(finding));
            commands += &format!("::{severity} {properties}::{message}\n");
        }
        commands
    }
}

fn region_properties(region: &Region<'_>) -> String {
    let file = escape_message(region.file)
        .replace(':', "%3A")
        .replace(',', "%2C");
    let mut properties = format!(
        ",file={file},line={},endLine={}",
        region.line, region.end_line
    );

    // GitHub takes columns only within one line.
    if region.line == region.end_line {
        properties += &format!(",col={},endColumn={}", region.column, region.end_column);
    }
    properties
}

/// A line break would end the command, and let the text after it start one of its own.
fn escape_message(text: &str) -> String {
    escape_controls_in_lines(text)
        .replace('%', "%25")
        .replace('\n', "%0A")
}
