//! Annotations of ytt's that stand where nothing reads them.

use dicta_core::{Result, Source, Span};
use dicta_yaml::{Comment, Document, Kind, Node};

use super::MistakeKind::MisplacedAnnotation;
use super::Search;
use super::names::{first_word, intended_name, is_known_annotation};
use crate::template::Meaning;

/// An annotation, and where it stands.
pub(super) struct Placed<'s> {
    /// Without its `@`.
    pub name: &'s str,
    arguments: &'s str,
    pub span: Span,
    /// Whether it is on the document itself, and not on an item in it.
    pub is_on_document: bool,
    /// Whether it is above the document's first item, and so perhaps meant for the document.
    is_at_top: bool,
    /// Whether it stands in the document before, which holds nothing else.
    fills_empty_document: bool,
    /// What a function gives can end up anywhere.
    is_in_function: bool,
}

/// The annotations of each document, in order.
pub(super) fn annotations_by_document<'s>(
    source: &Source,
    documents: &[Document<'s>],
) -> Vec<Vec<Placed<'s>>> {
    let text = source.text();
    let mut blocks = OpenBlocks::default();
    let mut all = Vec::with_capacity(documents.len());
    let mut for_next = Vec::new();

    for document in documents {
        let mut own = std::mem::take(&mut for_next);
        let header_end = document.marker.map(|marker| line_end(text, marker.start));
        let items_end = last_item_start(&document.root).map(|start| line_end(text, start));

        for comment in &document.comments {
            let Some(mut placed) = blocks.read(comment) else {
                continue;
            };

            let start = Some(comment.span.start);
            placed.is_on_document = start < header_end || start > items_end;
            if start > header_end && start > items_end {
                placed.fills_empty_document = header_end.is_some() && document.root.is_empty();
                for_next.push(placed);
            } else {
                placed.is_at_top = comment.span.start < document.root.span.start;
                own.push(placed);
            }
        }
        all.push(own);
    }
    all
}

fn line_end(text: &str, offset: u32) -> u32 {
    let rest = &text.as_bytes()[offset as usize..];
    offset + memchr::memchr(b'\n', rest).unwrap_or(rest.len()) as u32
}

fn last_item_start(mut node: &Node<'_>) -> Option<u32> {
    let mut start = None;
    while node.alias().is_none() {
        let last = match &node.kind {
            Kind::Mapping(map) => map.entries.last().map(|entry| (entry.start, &entry.value)),
            Kind::Sequence(list) => list.items.last().map(|item| (item.start, &item.value)),
            Kind::Scalar(_) => None,
        };
        let Some((item_start, value)) = last else {
            break;
        };
        (start, node) = (Some(item_start), value);
    }
    start
}

/// Follows the blocks of a template's code without parsing it. Where a line misleads it, such as a
/// comprehension's `for`, it errs towards a function that is still open.
#[derive(Default)]
struct OpenBlocks {
    /// The outermost open function, and the blocks inside it.
    in_function: usize,
}

impl OpenBlocks {
    /// Takes note of code, and gives an annotation back.
    fn read<'s>(&mut self, comment: &Comment<'s>) -> Option<Placed<'s>> {
        match Meaning::of(comment) {
            Meaning::Annotation(name, arguments) => {
                return Some(Placed {
                    name,
                    arguments: arguments.text,
                    span: comment.span,
                    is_on_document: false,
                    is_at_top: false,
                    fills_empty_document: false,
                    is_in_function: self.in_function > 0,
                });
            }
            Meaning::Code(code) => self.statement(code.text.trim_start()),
            Meaning::Private | Meaning::Ordinary => {}
        }
        None
    }

    fn statement(&mut self, code: &str) {
        let word = first_word(code);
        let closes_itself = code[word.len()..].starts_with("/end");
        match word {
            "def" => self.in_function += 1,
            "if" | "for" | "while" if self.in_function > 0 && !closes_itself => {
                self.in_function += 1;
            }
            "end" => self.in_function = self.in_function.saturating_sub(1),
            _ => {}
        }
    }
}

pub(super) fn check(search: &mut Search<'_>, documents: &[Vec<Placed<'_>>]) -> Result<()> {
    let file_has = |name| documents.iter().flatten().any(|each| each.means(name));
    let is_schema = file_has("data/values-schema");
    let is_values = file_has("data/values");

    for annotations in documents {
        let mut outside_functions = annotations.iter().filter(|each| !each.is_in_function);
        let is_overlay = annotations
            .iter()
            .any(|each| each.is_on_document && each.means("overlay/match"));

        // One slip often leaves all the annotations of a document unread, so the first is enough.
        let first = outside_functions.find_map(|annotation| {
            let advice = if is_schema || is_values {
                annotation.advice_among_values(is_schema)
            } else {
                annotation.advice_in_template(is_overlay)
            };
            Some((annotation, advice?))
        });
        if let Some((annotation, (problem, help))) = first {
            let message = format!("`@{}` does nothing {problem}", annotation.name);
            search.report(MisplacedAnnotation, annotation.span, message, help)?;
        }
    }
    Ok(())
}

/// Where or why an annotation does nothing, and what to do about it.
type Advice = (&'static str, &'static str);

impl Placed<'_> {
    /// A misspelt name has a warning of its own, and must not cause more.
    fn means(&self, name: &str) -> bool {
        self.name == name
            || (!is_known_annotation(self.name) && intended_name(self.name) == Some(name))
    }

    fn advice_among_values(&self, is_schema: bool) -> Option<Advice> {
        match self.name {
            "library/ref" if !self.is_on_document => {
                Some(("on an item", "move it above the document's `---`"))
            }
            "schema/validation" if !is_schema => Some((
                "outside a schema",
                "among data values, write `@assert/validate`",
            )),
            _ => None,
        }
    }

    fn advice_in_template(&self, is_overlay: bool) -> Option<Advice> {
        match self.name {
            "schema/validation" | "schema/nullable" | "schema/default" | "schema/type" => Some((
                "outside a schema",
                "a schema starts with `#@data/values-schema`, and `---` on the line below",
            )),
            "library/ref" => Some((
                "without `@data/values`",
                "put both above the document's `---`",
            )),
            _ if is_overlay => None,

            // An empty overlay removes its matches anyway, so this does what it looks like.
            "overlay/remove" if self.fills_empty_document => None,

            // Further down or without `by=`, it is left over from a copied overlay and does no harm.
            "overlay/match" if self.is_at_top && self.arguments.contains("by") => Some((
                "here: it is on an item, so its document is printed and is no overlay",
                "an overlay starts with `#@overlay/match`, and `---` on the line below",
            )),
            "overlay/replace" if !self.is_on_document => None,
            "overlay/remove" | "overlay/replace" => Some((
                "in a document that is no overlay",
                "an overlay starts with `#@overlay/match`, and `---` on the line below",
            )),
            _ => None,
        }
    }
}
