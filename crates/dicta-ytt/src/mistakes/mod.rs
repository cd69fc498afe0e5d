//! Mistakes in a YAML file that ytt passes over in silence, though they give wrong output.
//!
//! They are found from the text alone, without running it. Anyone may invent an annotation, so a
//! rule speaks only where nothing else can have been meant.

mod names;
mod placement;
mod tags;

use std::sync::Arc;

use dicta_core::{Diagnostic, Meter, Result, Source, Span};
use dicta_yaml::Document;

use crate::workspace::PRIVATE;
pub(crate) use names::is_known_annotation;

/// About what a warning takes, with its message and its hint.
const WARNING_BYTES: usize = 512;

/// Something that the author of a file cannot have meant.
pub(crate) struct Mistake {
    pub kind: MistakeKind,
    /// With its place and its hint.
    pub warning: Diagnostic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MistakeKind {
    /// A slip in the name of one of ytt's annotations, or code that lacks the space after `#@`.
    UnknownAnnotation,
    /// An annotation where nothing reads it, or `(@= @)` without the one that it needs.
    MisplacedAnnotation,
    /// `{{ }}` of another template language, which YAML reads as a map whose key is a map.
    ForeignTag,
}

/// The mistakes in the `documents` of a file that may hold code, in the order of the source.
///
/// `is_module` says that the file is only loaded, so that its documents are not printed.
pub(crate) fn find_mistakes(
    meter: &Meter,
    source: &Arc<Source>,
    documents: &[Document<'_>],
    is_module: bool,
) -> Result<Vec<Mistake>> {
    let mut search = Search {
        meter,
        source,
        found: Vec::new(),
    };

    let annotated = placement::annotations_by_document(source, documents);
    names::check(&mut search, documents)?;

    // The documents of a module or a library go to code, which may well use them as overlays.
    let is_in_library = source.name().split('/').any(|part| part == PRIVATE);
    if !is_module && !is_in_library {
        placement::check(&mut search, &annotated)?;
    }
    for (document, annotations) in documents.iter().zip(&annotated) {
        tags::check(&mut search, document, annotations)?;
    }

    let start = |mistake: &Mistake| Some(mistake.warning.location.as_ref()?.span.start);
    search.found.sort_by_key(start);
    Ok(search.found)
}

struct Search<'s> {
    meter: &'s Meter,
    source: &'s Arc<Source>,
    found: Vec<Mistake>,
}

impl Search<'_> {
    fn report(
        &mut self,
        kind: MistakeKind,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Result<()> {
        self.meter.reserve((self.found.len() + 1) * WARNING_BYTES)?;

        let warning = Diagnostic::warning(message)
            .at(self.source.locate(span))
            .help(help);
        self.found.push(Mistake { kind, warning });
        Ok(())
    }
}
