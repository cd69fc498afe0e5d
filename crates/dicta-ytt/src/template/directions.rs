//! What the comments that belong to one item ask for.

use std::sync::Arc;

use dicta_core::{Result, Span};

use super::assembly::Assembly;
use super::comments::{Code, Meaning, SCHEMA, VALUES};
use super::outline::OwnedComment;
use super::written::Written;
use crate::annotations::Site;
use crate::tree::Origin;

/// Keywords that take `/end` to cover just the next item.
const BLOCK_KEYWORDS: [&str; 5] = ["if", "elif", "else", "for", "def"];

/// What is left of an item's comments once its statements are placed.
#[derive(Default)]
pub(super) struct Directions<'s> {
    /// Code on the item's own line, which gives its value.
    pub values: Vec<(Code<'s>, Span)>,
    annotations: Vec<WrittenAnnotation<'s>>,
    /// The `if/end` or its kin that the item ends.
    pub block: Option<Span>,
}

struct WrittenAnnotation<'s> {
    /// Without its `@`.
    name: &'s str,
    arguments: Code<'s>,
    span: Span,
}

impl<'s> Directions<'s> {
    /// Takes the item's next comment. A statement goes to `assembly` at once, and all else waits:
    /// as in ytt, an item's statements run before its annotations, even those written above them.
    pub(super) fn add(
        &mut self,
        assembly: &mut Assembly<'_>,
        owned: OwnedComment<'s>,
    ) -> Result<()> {
        let span = owned.comment.span;
        match Meaning::of(&owned.comment) {
            Meaning::Annotation(name, arguments) => self.annotations.push(WrittenAnnotation {
                name,
                arguments,
                span,
            }),
            Meaning::Code(code) if owned.on_same_line => self.values.push((code, span)),
            Meaning::Code(code) => self.place_statement(assembly, code, span)?,
            Meaning::Private | Meaning::Ordinary => {}
        }
        Ok(())
    }

    fn place_statement(
        &mut self,
        assembly: &mut Assembly<'_>,
        code: Code<'_>,
        span: Span,
    ) -> Result<()> {
        if self.block.is_some() {
            return Err(assembly
                .error(
                    span,
                    "YAML must follow a line with `/end`, but this is code",
                )
                .help("write the block without `/end`, and close it with `#@ end`"));
        }

        match code.text.trim_start().split_once("/end") {
            Some((keyword, _)) if BLOCK_KEYWORDS.contains(&keyword) => {
                self.block = Some(span);
                // Blanks of the same width keep the columns of the rest.
                assembly.code(&code.text.replacen("/end", "    ", 1), code.offset)
            }
            _ => assembly.code(code.text, code.offset),
        }
    }

    /// Whether the strings in and below the item are text templates.
    pub(super) fn templates_strings(&self) -> bool {
        let mut annotations = self.annotations.iter();
        annotations.any(|annotation| annotation.name == "yaml/text-templated-strings")
    }

    /// Fails if `@data/values` or `@data/values-schema` is on an inner item, or is there twice.
    pub(super) fn check_roles(
        &self,
        assembly: &Assembly<'_>,
        written: Written<'_, '_>,
    ) -> Result<()> {
        for (position, annotation) in self.annotations.iter().enumerate() {
            if matches!(annotation.name, VALUES | SCHEMA) {
                annotation.check_role(assembly, written, &self.annotations[..position])?;
            }
        }
        Ok(())
    }

    /// Adds the statements that evaluate the annotations. `source` is the file's number in origins.
    pub(super) fn place_annotations(&self, assembly: &mut Assembly<'_>, source: u32) -> Result<()> {
        for annotation in &self.annotations {
            let site = Arc::new(Site {
                name: format!("@{}", annotation.name),
                origin: Origin {
                    source,
                    offset: annotation.span.start,
                },
            });
            assembly.annotation(site, annotation.arguments, annotation.span)?;
        }
        Ok(())
    }
}

impl WrittenAnnotation<'_> {
    /// An annotation that gives a file its role would do nothing on an item, which users miss.
    fn check_role(
        &self,
        assembly: &Assembly<'_>,
        written: Written<'_, '_>,
        earlier: &[Self],
    ) -> Result<()> {
        let name = self.name;
        if let Some(start) = written.start_inside_document() {
            let item = assembly.source.locate(Span::at(start as usize));
            return Err(assembly
                .error(self.span, format!("`@{name}` belongs on a document"))
                .note_at(item, "it is on this item")
                .help("put `---` on the line below it"));
        }

        if earlier.iter().any(|other| other.name == name) {
            return Err(assembly.error(self.span, format!("this document has `@{name}` twice")));
        }
        Ok(())
    }
}
