//! The rules about YAML as it is written, whether or not it holds code.

mod censor;
mod duplicate_key;
mod yaml_boolean;

use std::sync::Arc;

use dicta_core::{Meter, Result, Source, decode, secret, stack};
use dicta_yaml::{Comment, Kind, Node, Recovered, read_recovering};

use crate::analysis::{Finding, SYNTAX};
use crate::template::may_have_code;
use crate::workspace::{FileId, Language, Workspace};
use crate::{Request, ValuesKind};
pub use censor::censor;
pub use duplicate_key::DUPLICATE_KEY;
pub use yaml_boolean::YAML_BOOLEAN;

/// About what a finding takes, with its message and its hint.
const FINDING_BYTES: usize = 512;

/// A YAML file of a project.
#[derive(Clone)]
pub struct YamlFile {
    source: Arc<Source>,
    /// Whether a render is sure to read it, while the analysis does not, as it has no code.
    reports_syntax: bool,
    settings: Settings,
}

/// What a file's user has asked for.
#[derive(Clone, Copy, PartialEq)]
struct Settings {
    overrides_keys: bool,
    keeps_scalars: bool,
    shows_values: bool,
}

/// Files that are equal have the same findings, so targets that share one need it read only once.
impl PartialEq for YamlFile {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
            && self.source.text() == other.source.text()
            && (self.reports_syntax, self.settings) == (other.reports_syntax, other.settings)
    }
}

impl YamlFile {
    /// The YAML among the inputs and the values files of `request`. What cannot be read is left
    /// out, for the render to report.
    pub fn all_of(request: Request) -> Result<Vec<Self>> {
        let settings = Settings {
            overrides_keys: request.options.implicit_map_key_overrides,
            keeps_scalars: request.keep.scalars,
            shows_values: request.shows_values,
        };
        let new = |source, reports_syntax| Self {
            source,
            reports_syntax,
            settings,
        };
        let mut all: Vec<_> = values_files(&request)
            .map(|source| new(source, true))
            .collect();

        let workspace = Workspace::new(request.files, &request.file_marks)?;
        for id in (0..workspace.file_count() as u32).map(FileId) {
            let file = workspace.file(id);
            let is_read = file.may_hold_code() || file.is_for_output();
            if file.language() == Language::Yaml
                && is_read
                && let Ok(source) = file.source()
            {
                let is_private = workspace.possible_libraries(id).is_some();
                let has_code = file.may_hold_code() && may_have_code(source.text());
                all.push(new(source, !is_private && !has_code));
            }
        }
        Ok(all)
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        self.source.shown_name()
    }

    /// What the rules find in it. That must go through [`censor`] before it is shown.
    pub fn findings(&self, meter: &Meter) -> Result<Vec<Finding>> {
        let _marking = secret::marking(!self.settings.shows_values);
        let Recovered { documents, errors } = read_recovering(&self.source, meter)?;

        let mut walk = Walk {
            file: self,
            meter,
            comments: &[],
            findings: Vec::new(),
        };
        if self.reports_syntax {
            for error in errors {
                walk.report(Finding::new(&SYNTAX, error))?;
            }
        }
        for document in &documents {
            walk.comments = &document.comments;
            walk.node(&document.root)?;
        }
        Ok(walk.findings)
    }
}

/// Those of the request's values files that can be read.
fn values_files(request: &Request) -> impl Iterator<Item = Arc<Source>> {
    request.values.iter().filter_map(|values| {
        let ValuesKind::File(file) = &values.kind else {
            return None;
        };
        let text = decode(file.shown_path(), file.read().ok()?).ok()?;
        Some(Source::shown_as(&file.path, file.given_path.clone(), text))
    })
}

/// A visit to each node of a file.
struct Walk<'w> {
    file: &'w YamlFile,
    meter: &'w Meter,
    /// Those of the current document, in order.
    comments: &'w [Comment<'w>],
    findings: Vec<Finding>,
}

impl Walk<'_> {
    fn node(&mut self, node: &Node<'_>) -> Result<()> {
        // What an alias stands for is visited at its anchor.
        if node.alias().is_some() {
            return Ok(());
        }

        match &node.kind {
            Kind::Scalar(_) => yaml_boolean::check_value(self, node),
            Kind::Sequence(sequence) => stack::with_room(|| {
                let mut items = sequence.items.iter();
                items.try_for_each(|item| self.node(&item.value))
            }),
            Kind::Mapping(mapping) => stack::with_room(|| {
                duplicate_key::check(self, mapping)?;
                for entry in mapping.entries.iter() {
                    yaml_boolean::check_key(self, &entry.key)?;
                    self.node(&entry.value)?;
                }
                Ok(())
            }),
        }
    }

    /// The comments that start from the offset `start` up to `end`.
    fn comments_between(&self, start: u32, end: u32) -> &[Comment<'_>] {
        let count_before = |offset| self.comments.partition_point(|it| it.span.start < offset);
        &self.comments[count_before(start)..count_before(end.max(start))]
    }

    fn report(&mut self, finding: Finding) -> Result<()> {
        self.meter
            .reserve((self.findings.len() + 1) * FINDING_BYTES)?;
        self.findings.push(finding);
        Ok(())
    }
}
