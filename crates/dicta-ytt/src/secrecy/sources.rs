//! Which texts hold values, and their masked copies.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use dicta_core::{Dict, Location, Source};

use super::mask::{self, Form};
use super::proof;
use crate::context::Context;
use crate::workspace::{File, Language};

/// Each search reads the whole project. After this many, a name that is not near by is hidden.
const MAX_NAME_SEARCHES: usize = 500;

/// What a render knows about the texts that its messages may quote.
#[derive(Default)]
pub(crate) struct Secrecy {
    /// The texts that data values came from, apart from the project's files.
    inputs: RefCell<Vec<(Arc<Source>, Form)>>,
    /// Each source and its copy, by the source's address, which holding it keeps from being reused.
    masked: RefCell<Dict<usize, [Arc<Source>; 2]>>,
    name_searches: Cell<usize>,
}

impl Secrecy {
    /// Lets excerpts of a values file show its keys.
    pub(crate) fn add_values_file(&self, source: &Arc<Source>) {
        self.add(source, Form::Values);
    }

    /// Lets excerpts of a `key=value` show its key.
    pub(crate) fn add_assignment(&self, source: &Arc<Source>) {
        self.add(source, Form::Assignment);
    }

    /// Lets excerpts of one value in YAML show the keys between its braces.
    pub(crate) fn add_value(&self, source: &Arc<Source>) {
        self.add(source, Form::Value);
    }

    fn add(&self, source: &Arc<Source>, form: Form) {
        self.inputs.borrow_mut().push((source.clone(), form));
    }
}

impl Context {
    /// The same place, in a copy of its source that shows no value.
    pub(crate) fn masked(&self, place: &Location) -> Location {
        self.masked_source(&place.source).locate(place.span)
    }

    fn masked_source(&self, source: &Arc<Source>) -> Arc<Source> {
        if self.shows_values {
            return source.clone();
        }

        let mut known = self.secrecy.masked.borrow_mut();
        let [_, copy] = known.get_or_insert_with(Arc::as_ptr(source).addr(), || {
            let copy = match self.form_of(source) {
                Some(form) => source.with_text(mask::mask(source.text(), form)),
                None => source.clone(),
            };
            [source.clone(), copy]
        });
        copy.clone()
    }

    /// How `source` holds values, unless it is known to hold none.
    fn form_of(&self, source: &Arc<Source>) -> Option<Form> {
        // Comparing texts also finds a values file that lies among the templates.
        let inputs = self.secrecy.inputs.borrow();
        if let Some((_, form)) = inputs
            .iter()
            .find(|(input, _)| input.text() == source.text())
        {
            return Some(*form);
        }

        // Whatever else a run reads, such as the argument of `yaml.decode`, may be a secret.
        let Some(file) = self.file_of(source) else {
            return Some(Form::Unknown);
        };
        if file.language() != Language::Yaml {
            None
        } else if source.text().lines().any(starts_values) {
            Some(Form::Values)
        } else {
            file.input().is_confidential.then_some(Form::Manifests)
        }
    }

    fn file_of(&self, source: &Arc<Source>) -> Option<&File> {
        if let Some(id) = self.workspace.file_with(source) {
            return Some(self.workspace.file(id));
        }

        // Other languages make their own sources, and so does an error in a file's encoding.
        self.workspace.files().find(|file| {
            let is_same_text = |bytes: Vec<u8>| {
                String::from_utf8_lossy(&bytes)
                    .lines()
                    .eq(source.text().lines())
            };
            source.name().ends_with(file.path())
                && match file.source() {
                    Ok(own) => own.text() == source.text(),
                    Err(_) => file.bytes().is_ok_and(is_same_text),
                }
        })
    }

    /// Whether `name` is written somewhere in the project other than as a value.
    pub(super) fn is_public_name(&self, name: &str) -> bool {
        let searches = self.secrecy.name_searches.get();
        if searches == MAX_NAME_SEARCHES {
            return false;
        }
        self.secrecy.name_searches.set(searches + 1);

        let has_name =
            |source: &Arc<Source>| proof::has_word(self.masked_source(source).text(), name);
        let in_file = |file: &File| {
            proof::has_word(file.path(), name) || file.source_if_read().is_some_and(has_name)
        };
        let inputs = self.secrecy.inputs.borrow();
        inputs.iter().any(|(source, _)| has_name(source)) || self.workspace.files().any(in_file)
    }
}

/// Whether `line` is `#@data/values` or `#@data/values-schema`, or a slip for one of them.
fn starts_values(line: &str) -> bool {
    let Some((_, comment)) = line.split_once('#') else {
        return false;
    };
    let name = comment.trim_start_matches(['@', ' ']);
    let starts = ["data/val", "data-val", "schema/"];
    starts.iter().any(|start| name.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hyphen_for_the_slash_still_marks_a_values_file() {
        assert!(starts_values("#@data-values"));
        assert!(starts_values("#@data-values-schema"));
        assert!(!starts_values("port: #@ data.values.port"));
    }
}
