//! JSON Lines, for programs.

use dicta_yaml::{JsonWriter, Writer};

use super::{Region, Report, severity_name};

impl Report {
    /// One object on a line for each finding. Its place is null if it is in no file.
    pub fn to_json_lines(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for finding in &self.findings {
            let mut json = JsonWriter::new(&mut out);
            json.begin_map();

            for (key, text) in [
                ("severity", severity_name(finding.severity())),
                ("code", finding.code()),
                ("message", &finding.diagnostic.message),
            ] {
                json.text(key);
                json.text(text);
            }
            write_region(&mut json, Region::of(finding));

            json.end_map();
            out.push(b'\n');
        }
        out
    }
}

fn write_region(json: &mut JsonWriter<'_>, region: Option<Region<'_>>) {
    const NUMBER_KEYS: [&str; 4] = ["line", "column", "end_line", "end_column"];

    json.text("file");
    let Some(region) = region else {
        json.null();
        for key in NUMBER_KEYS {
            json.text(key);
            json.null();
        }
        return;
    };

    json.text(region.file);
    let numbers = [
        region.line,
        region.column,
        region.end_line,
        region.end_column,
    ];
    for (key, number) in NUMBER_KEYS.into_iter().zip(numbers) {
        json.text(key);
        json.int(number as i64);
    }
}
