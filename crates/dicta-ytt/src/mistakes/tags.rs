//! Tags in YAML that nothing fills in: ytt's `(@= @)` without its annotation, and Helm's `{{ }}`.

use dicta_core::{Result, stack};
use dicta_yaml::{Document, Kind, Node};
use memchr::memmem;

use super::MistakeKind::{ForeignTag, MisplacedAnnotation};
use super::Search;
use super::placement::Placed;

/// `annotations` are those of `document`.
pub(super) fn check(
    search: &mut Search<'_>,
    document: &Document<'_>,
    annotations: &[Placed<'_>],
) -> Result<()> {
    let source = search.source;
    let text = &source.text().as_bytes()[document.start as usize..document.end as usize];
    if memmem::find(text, b"(@=").is_none() && memmem::find(text, b"{{").is_none() {
        return Ok(());
    }

    let mut is_templated = false;
    let mut templating_lines = Vec::new();
    for annotation in annotations.iter().rev() {
        if annotation.name == "yaml/text-templated-strings" {
            is_templated |= annotation.is_on_document;
            templating_lines.push(source.line(annotation.span.start));
        }
    }

    let mut walk = Walk {
        search,
        templating_lines,
    };
    walk.node(&document.root, is_templated)
}

struct Walk<'w, 's> {
    search: &'w mut Search<'s>,
    /// The lines of the `@yaml/text-templated-strings` that no item has taken yet, last first.
    templating_lines: Vec<usize>,
}

impl Walk<'_, '_> {
    fn node(&mut self, node: &Node<'_>, is_templated: bool) -> Result<()> {
        if node.alias().is_some() {
            return Ok(());
        }
        if self.is_foreign_tag(node) {
            let message = "`{{ }}` is not ytt: YAML reads it as a map whose key is a map";
            let help = "write `#@ data.values.name` for a value, or put the text in quotes";
            return self.search.report(ForeignTag, node.span, message, help);
        }

        // An alias may repeat it in a place that has the annotation.
        let is_templated = is_templated || node.anchor().is_some();
        stack::with_room(|| {
            match &node.kind {
                Kind::Scalar(scalar) if !is_templated && has_value_tag(&scalar.value) => {
                    let message = "this `(@= @)` is not filled in, and is printed as it stands";
                    let help = "put `#@yaml/text-templated-strings` on the line above";
                    self.search
                        .report(MisplacedAnnotation, node.span, message, help)?;
                }
                Kind::Scalar(_) => {}
                Kind::Mapping(mapping) => {
                    for entry in mapping.entries.iter() {
                        let is_templated = self.takes_annotation(entry.start) || is_templated;
                        self.node(&entry.key, is_templated)?;
                        self.node(&entry.value, is_templated)?;
                    }
                }
                Kind::Sequence(sequence) => {
                    for item in sequence.items.iter() {
                        let is_templated = self.takes_annotation(item.start) || is_templated;
                        self.node(&item.value, is_templated)?;
                    }
                }
            }
            Ok(())
        })
    }

    fn is_foreign_tag(&self, node: &Node<'_>) -> bool {
        node.as_mapping().is_some_and(|mapping| {
            let text = &self.search.source.text()[node.span.range()];
            let has_no_value = matches!(&*mapping.entries, [entry] if entry.value.is_empty());
            mapping.flow && has_no_value && text.starts_with("{{") && text.ends_with("}}")
        })
    }

    /// Whether one of the annotations is on the line of the item at `start`, or just above it.
    fn takes_annotation(&mut self, start: u32) -> bool {
        if self.templating_lines.is_empty() {
            return false;
        }

        let line = self.search.source.line(start);
        let count_before = self.templating_lines.len();
        while self.templating_lines.pop_if(|next| *next <= line).is_some() {}
        self.templating_lines.len() < count_before
    }
}

/// A string of several lines is often a whole template for another run of ytt, so it does not count.
fn has_value_tag(text: &str) -> bool {
    let after_opening = text.split_once("(@=").map(|(_, rest)| rest);
    after_opening.is_some_and(|rest| rest.contains("@)")) && !text.contains('\n')
}
