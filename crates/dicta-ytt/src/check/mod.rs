//! The rules about YAML as it is written, whether or not it holds code.

mod duplicate_key;
mod yaml_boolean;

use std::sync::Arc;

use dicta_core::{Meter, Result, Source, stack};
use dicta_yaml::{Comment, Kind, Node, read_recovering};

use crate::analysis::Finding;
use crate::workspace::{FileId, Language, Workspace};
use crate::{Request, ValuesKind};
pub use duplicate_key::DUPLICATE_KEY;
pub use yaml_boolean::YAML_BOOLEAN;

/// About what a finding takes, with its message and its hint.
const FINDING_BYTES: usize = 512;

/// A YAML file of a project.
#[derive(Clone)]
pub struct YamlFile {
    source: Arc<Source>,
    /// Whether its user has asked for repeated keys to replace earlier ones.
    overrides_keys: bool,
    /// Whether its user has asked for scalars to be written as they are spelled.
    keeps_scalars: bool,
}

/// Files that are equal have the same findings, so targets that share one need it read only once.
impl PartialEq for YamlFile {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
            && self.source.text() == other.source.text()
            && self.overrides_keys == other.overrides_keys
            && self.keeps_scalars == other.keeps_scalars
    }
}

impl YamlFile {
    /// The YAML among the inputs and the values files of `request`. What cannot be read is left
    /// out, for the render to report.
    pub fn all_of(request: Request) -> Result<Vec<Self>> {
        let mut sources = Vec::new();

        let workspace = Workspace::new(request.files, &request.file_marks)?;
        for id in (0..workspace.file_count() as u32).map(FileId) {
            let file = workspace.file(id);
            if file.language() == Language::Yaml && (file.may_hold_code() || file.is_for_output()) {
                sources.extend(file.source());
            }
        }
        for values in &request.values {
            if let ValuesKind::File(file) = &values.kind {
                let source = file
                    .read()
                    .and_then(|bytes| Source::from_bytes(&file.path, bytes));
                sources.extend(source);
            }
        }

        let file = |source| Self {
            source,
            overrides_keys: request.options.implicit_map_key_overrides,
            keeps_scalars: request.keep.scalars,
        };
        Ok(sources.into_iter().map(file).collect())
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// What the rules find in it. Syntax errors are left to the analysis.
    pub fn findings(&self, meter: &Meter) -> Result<Vec<Finding>> {
        let documents = read_recovering(&self.source, meter)?.documents;
        let mut walk = Walk {
            file: self,
            meter,
            comments: &[],
            findings: Vec::new(),
        };
        for document in &documents {
            walk.comments = &document.comments;
            walk.node(&document.root)?;
        }
        Ok(walk.findings)
    }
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
