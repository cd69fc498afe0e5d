//! What `dicta render` and `dicta fmt` need beyond [`dicta::ytt`](crate::ytt).

pub mod analysis;
pub mod check;
pub mod diff;
pub mod explain;
pub mod targets;
pub mod testing;
pub mod trace;

use std::sync::Arc;

use dicta_yaml::{JsonWriter, Writer};

use crate::Source;
use crate::ytt::{File, Project, Values};

/// More options of a [`Project`].
pub trait ProjectExt {
    /// Gives `debug` a line for each thing that a render does, as `--debug` shows them.
    fn on_debug(self, debug: impl Fn(&str) + Send + Sync + 'static) -> Self;

    /// Leaks what a render built, which saves the time of freeing it. It is for a process that
    /// ends once it has the result.
    fn without_cleanup(self) -> Self;
}

impl ProjectExt for Project {
    fn on_debug(mut self, debug: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.on_debug = Some(Arc::new(debug));
        self
    }

    fn without_cleanup(mut self) -> Self {
        self.request.skips_cleanup = true;
        self
    }
}

/// More options of a [`File`].
pub trait FileExt {
    /// Makes excerpts of the file mask its values, as those of a values file do.
    fn confidential(self) -> Self;

    /// Has messages call the file by `path`, which is where its user has it. Templates, marks and
    /// positions keep its own path.
    fn with_given_path(self, path: impl Into<String>) -> Self;
}

impl FileExt for File {
    fn confidential(mut self) -> Self {
        self.0.is_confidential = true;
        self
    }

    fn with_given_path(mut self, path: impl Into<String>) -> Self {
        self.0.given_path = Some(path.into());
        self
    }
}

/// More options of [`Values`].
pub trait ValuesExt {
    /// Names the values as their user knows them. A history says that a value was changed by
    /// `agent`, and messages show `source_name` in place of a file's name.
    fn with_label(self, agent: &'static str, source_name: &'static str) -> Self;
}

impl ValuesExt for Values {
    fn with_label(mut self, agent: &'static str, source_name: &'static str) -> Self {
        self.0.label = dicta_ytt::Label { agent, source_name };
        self
    }
}

/// Splits `@lib:rest` into `@lib` and `rest`.
pub fn split_library(argument: &str) -> (Option<&str>, &str) {
    dicta_ytt::split_library(argument)
}

/// The result of [`Project::render_files`], or the report of its error, as `--bulk-out` prints it.
pub fn bulk_json(result: Result<&[(String, Vec<u8>)], &str>) -> Vec<u8> {
    let mut out = Vec::new();
    let mut json = JsonWriter::new(&mut out);

    json.begin_map();
    match result {
        Err(report) => {
            json.text("errors");
            json.text(report);
        }
        // ytt leaves out a field that is empty.
        Ok([]) => {}
        Ok(files) => {
            json.text("files");
            json.begin_list();
            for (path, bytes) in files {
                json.begin_map();
                json.text("name");
                json.text(path);
                json.text("data");
                json.string(bytes);
                json.end_map();
            }
            json.end_list();
        }
    }
    json.end_map();
    out
}

/// The files whose very bytes `template` may put into its output, so that formatting them would
/// change it: each literal argument of `data.read`, unless its text is decoded at once.
///
/// It searches the text, so that it also works on a template that does not compile.
pub fn embedded_paths(template: &Source) -> Vec<&str> {
    let code = template.text();
    let mut paths = Vec::new();

    for (start, call) in code.match_indices("data.read(") {
        if code[..start].ends_with("yaml.decode(") {
            continue;
        }
        if let Some(path) = leading_string(code[start + call.len()..].trim_start()) {
            paths.push(path.trim_start_matches('/'));
        }
    }
    paths
}

/// What is between the quotes that `code` starts with.
fn leading_string(code: &str) -> Option<&str> {
    let quote = code
        .chars()
        .next()
        .filter(|first| matches!(first, '"' | '\''))?;
    code[1..].split(quote).next()
}

/// A warning about the first thing that [`format_as_ytt`](crate::ytt::Formatter::format_as_ytt)
/// drops from `source`, or changes in it.
pub fn first_format_loss(
    host: &crate::Host,
    source: &Source,
) -> crate::Result<Option<crate::Error>> {
    let loss = dicta_yaml::first_loss(&source.0, &host.meter()).map_err(crate::Error)?;
    Ok(loss.map(crate::Error))
}
