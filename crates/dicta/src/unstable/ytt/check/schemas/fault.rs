//! Wording and placing a fault of a field, without showing a value.

use dicta_core::Diagnostic;
use dicta_ytt::analysis::Finding;
use dicta_ytt::trace::{Field, Links};

use crate::unstable::ytt::check::formats::is_file;
use crate::unstable::ytt::check::rules::INVALID_OUTPUT;
pub(super) use dicta_core::secret::HIDDEN;

/// One step from a document towards a field.
pub(super) enum Step<'d> {
    Index(usize),
    /// A key that the schema names.
    Property(String),
    /// Any other key, with its field. Code may have computed it from a data value.
    OtherKey(String, &'d Field),
}

/// Where a validation stands.
pub(super) struct Position<'d> {
    /// The document's, which its schema also names.
    pub kind: String,
    pub steps: Vec<Step<'d>>,
    pub shows_values: bool,
}

impl Position<'_> {
    /// A fault in the value of `field`, at the line that gave it that value.
    pub(super) fn bad_value(&self, field: &Field, complaint: &str) -> Finding {
        let mut error = self.error(complaint);
        error.location = field.place.clone();

        let of_value = field
            .source()
            .filter(|source| Some(*source) != field.place.as_ref());
        match of_value {
            Some(source) if is_file(source.source.name()) => {
                error = error
                    .at(source.clone())
                    .note_at(field.place.clone(), "the value is used here");
            }
            // No editor or pull request can point at a flag.
            Some(source) => error = error.note_at(source.clone(), "the value is set here"),
            None => {}
        }
        Finding::new(&INVALID_OUTPUT, error)
    }

    /// A fault in there being such a field at all, at the line of its key.
    pub(super) fn bad_key(&self, field: &Field, complaint: &str) -> Finding {
        let error = self.error(complaint).or_at(|| field.place.clone());
        Finding::new(&INVALID_OUTPUT, error)
    }

    /// Whether a message may show the key of `field`.
    pub(super) fn may_show(&self, key: &str, field: &Field) -> bool {
        self.shows_values || line_of(field).contains(key)
    }

    fn error(&self, complaint: &str) -> Diagnostic {
        let mut path = String::new();
        for step in &self.steps {
            path += &match step {
                Step::Index(index) => format!("[{index}]"),
                Step::OtherKey(key, field) if !self.may_show(key, field) => format!(".{HIDDEN}"),
                Step::Property(key) | Step::OtherKey(key, _) => format!(".{key}"),
            };
        }

        Diagnostic::error(match path.strip_prefix('.') {
            Some(path) => format!("`{path}` in this {} {complaint}", self.kind),
            None => format!("this {} {complaint}", self.kind),
        })
    }
}

/// Whether `text`, the value of `field`, is written on its line and is no data value.
pub(super) fn is_literal(field: &Field, text: &str) -> bool {
    matches!(field.links, Links::None) && line_of(field).contains(text)
}

/// The source of a field, from its key to the end of its line.
fn line_of(field: &Field) -> &str {
    let place = field.place.as_ref();
    place.map_or("", |place| &place.source.text()[place.span.range()])
}
