//! SARIF 2.1.0, for code scanning.

use dicta_yaml::{JsonWriter, Writer};
use dicta_ytt::analysis::{Finding, Rule};

use super::{Region, Report, full_message, severity_name};
use crate::unstable::ytt::check::all_rules;

type Json<'o> = JsonWriter<'o>;

impl Report {
    /// A log of one run, which describes all the rules.
    pub fn to_sarif(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let json = &mut JsonWriter::indented(&mut out, 2);

        json.begin_map();
        text(
            json,
            "$schema",
            "https://json.schemastore.org/sarif-2.1.0.json",
        );
        text(json, "version", "2.1.0");
        objects(json, "runs", [self], |json, report| {
            object(json, "tool", |json| object(json, "driver", write_driver));
            text(json, "columnKind", "unicodeCodePoints");
            objects(json, "results", &report.findings, write_result);
        });
        json.end_map();

        out.push(b'\n');
        out
    }
}

fn write_driver(json: &mut Json<'_>) {
    text(json, "name", "dicta");
    text(json, "version", env!("CARGO_PKG_VERSION"));
    objects(json, "rules", all_rules(), write_rule);
}

fn write_rule(json: &mut Json<'_>, rule: &Rule) {
    text(json, "id", rule.code);
    message(json, "shortDescription", rule.summary);
    message(json, "fullDescription", rule.reason);
    object(json, "defaultConfiguration", |json| {
        text(json, "level", severity_name(rule.severity));
    });
}

fn write_result(json: &mut Json<'_>, finding: &Finding) {
    text(json, "ruleId", finding.code());
    text(json, "level", severity_name(finding.severity()));
    message(json, "message", &full_message(finding));
    objects(json, "locations", Region::of(finding), |json, region| {
        object(json, "physicalLocation", |json| write_region(json, &region));
    });
}

fn write_region(json: &mut Json<'_>, region: &Region<'_>) {
    object(json, "artifactLocation", |json| {
        text(json, "uri", &uri(region.file))
    });
    object(json, "region", |json| {
        for (key, number) in [
            ("startLine", region.line),
            ("startColumn", region.column),
            ("endLine", region.end_line),
            ("endColumn", region.end_column),
        ] {
            json.text(key);
            json.int(number as i64);
        }
    });
}

/// A path as a URI reference, in which nothing can be taken for a scheme, a query or a fragment.
fn uri(path: &str) -> String {
    let mut uri = String::from(if path.starts_with('/') { "file://" } else { "" });
    for byte in path.replace(std::path::MAIN_SEPARATOR, "/").bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}

/// Even in a plain message, brackets would make a link and braces a placeholder.
fn message(json: &mut Json<'_>, key: &str, plain: &str) {
    let mut escaped = String::with_capacity(plain.len());
    for character in plain.chars() {
        match character {
            '\\' | '[' | ']' => escaped.push('\\'),
            '{' | '}' => escaped.push(character),
            _ => {}
        }
        escaped.push(character);
    }
    object(json, key, |json| text(json, "text", &escaped));
}

fn text(json: &mut Json<'_>, key: &str, value: &str) {
    json.text(key);
    json.text(value);
}

fn object<'o>(json: &mut Json<'o>, key: &str, write_fields: impl FnOnce(&mut Json<'o>)) {
    json.text(key);
    json.begin_map();
    write_fields(json);
    json.end_map();
}

/// A list with one object for each of `items`.
fn objects<'o, T>(
    json: &mut Json<'o>,
    key: &str,
    items: impl IntoIterator<Item = T>,
    write_fields: impl Fn(&mut Json<'o>, T),
) {
    json.text(key);
    json.begin_list();
    for item in items {
        json.begin_map();
        write_fields(json, item);
        json.end_map();
    }
    json.end_list();
}
