//! YAML files: telling templates from plain YAML, and finding what a template is for.

use dicta_core::{Diagnostic, Result, Severity};
use dicta_yaml::Document;

use super::comments::{Meaning, SCHEMA, VALUES, first_code_comment};
use super::lowering::lower;
use super::{Body, Role, Settings, TreeReader};
use crate::mistakes::{MistakeKind, find_mistakes};
use crate::tree::List;
use crate::workspace::File;

/// The outer error is in the YAML, and the inner one in the code.
pub(super) fn compile(
    reader: &mut TreeReader<'_>,
    file: &File,
    settings: Settings,
) -> Result<(Result<Body>, Role)> {
    let plain = |documents| Ok((Ok(Body::Documents(documents)), Role::default()));

    // Most of a project's YAML has no `#@` at all, and can be read a document at a time.
    let text = reader.source.text().as_bytes();
    let may_hold_code = file.may_hold_code() && memchr::memmem::find(text, b"#@").is_some();
    if !may_hold_code && !settings.keep.comments {
        return plain(reader.stream(file.may_hold_code())?);
    }

    let documents = reader.all_documents()?;
    if file.may_hold_code() {
        let is_module = !file.is_template();
        reader.mistakes = find_mistakes(reader.meter, reader.source, &documents, is_module)?;
    }

    // The `#@` may turn out to be inside a string.
    let has_code = |document: &Document<'_>| first_code_comment(document).is_some();
    if may_hold_code && documents.iter().any(has_code) {
        let program = match take_foreign_tag(reader) {
            Some(error) => Err(error),
            None => lower(
                reader,
                &documents,
                settings,
                file.is_template(),
                file.coverage(),
            ),
        };
        return Ok((program.map(Body::Program), role_of(&documents)));
    }

    let mut items = List::default();
    for document in &documents {
        items.push(reader.document(document)?);
    }
    plain(items)
}

/// ytt lets `{{ }}` pass in plain YAML, but fails on it in a template.
fn take_foreign_tag(reader: &mut TreeReader<'_>) -> Option<Diagnostic> {
    let mut foreign = reader
        .mistakes
        .extract_if(.., |mistake| mistake.kind == MistakeKind::ForeignTag);

    let mut error = foreign.next()?.warning;
    error.severity = Severity::Error;
    Some(error)
}

/// As in ytt, an annotation counts wherever it is written, even in code that never runs.
pub(super) fn role_of(documents: &[Document<'_>]) -> Role {
    let mut role = Role::default();
    for comment in documents.iter().flat_map(|document| &document.comments) {
        if let Meaning::Annotation(name, _) = Meaning::of(comment) {
            role.schema |= name == SCHEMA;
            role.values |= name == VALUES;
        }
    }
    role
}
