//! The reads of fields that are not there, less those that code has made safe.

use std::ops::Range;

use dicta_core::Dict;

use super::code::{Access, Field, FunctionId, TermId, TermKind};
use super::model::Model;
use super::shape::Shape;

/// A read of a field that none of the things which its owner may be has.
pub(super) struct MissingField<'m> {
    pub file: usize,
    pub term: TermId,
    pub field: &'m Field,
    /// There is at least one.
    pub owners: &'m [Shape],
}

impl Model {
    pub(super) fn missing_fields(&self) -> Vec<MissingField<'_>> {
        let guards = Guards::of(self);
        let mut missing = Vec::new();
        for (file, id, term) in self.terms() {
            let TermKind::Field(field) = &term.kind else {
                continue;
            };
            let owners = self.shapes(file, field.of);
            if field.access == Access::Probe || field.name.is_empty() || owners.is_empty() {
                continue;
            }

            if owners.iter().all(|owner| self.lacks(*owner, &field.name))
                && !guards.cover(file, id, term.function, &field.name)
                && !self.may_be_for_another_type(file, field)
            {
                missing.push(MissingField {
                    file,
                    term: id,
                    field,
                    owners,
                });
            }
        }
        missing
    }

    /// Code that takes values of several types has branches for those that it is never given.
    fn may_be_for_another_type(&self, file: usize, field: &Field) -> bool {
        let is_path = self.files[file].field_at(field.of).is_some();
        let is_method = self
            .methods
            .values()
            .flatten()
            .any(|method| *method == field.name);
        let mut owners = self.shapes(file, field.of).iter();

        let is_module = |owner: &Shape| matches!(owner, Shape::Module(_) | Shape::Library(_));
        !is_path && owners.any(|owner| !is_module(owner) && (is_method || !self.is_map(*owner)))
    }
}

/// The questions that a project asks about fields, by the field's name.
struct Guards<'m> {
    asked: Dict<&'m str, Vec<Reach>>,
}

/// The file of a question, and the terms there that it covers, unless it may cover any term.
type Reach = (usize, Option<Range<TermId>>);

impl<'m> Guards<'m> {
    fn of(model: &'m Model) -> Self {
        let mut asked = Dict::<_, Vec<_>>::new();
        for (file, code) in model.live_files() {
            for guard in &code.guards {
                let guards = asked.get_or_insert_with(guard.name.as_str(), Vec::new);
                guards.push((file, guard.covers.clone()));
            }
        }

        // To read a field under `assert.try_to` is to ask for it.
        let tried = tried_functions(model);
        for (file, _, term) in model.terms() {
            if let (TermKind::Field(field), Some(function)) = (&term.kind, term.function)
                && tried.contains_key(&Shape::Function(file, function))
            {
                asked
                    .get_or_insert_with(&field.name, Vec::new)
                    .push((file, None));
            }
        }
        Self { asked }
    }

    /// A function may be called from behind any guard.
    fn cover(&self, file: usize, term: TermId, function: Option<FunctionId>, name: &str) -> bool {
        let Some(guards) = self.asked.get(name) else {
            return false;
        };
        let covers = |(home, terms): &Reach| match terms {
            Some(terms) => *home == file && terms.contains(&term),
            None => true,
        };
        function.is_some() || guards.iter().any(covers)
    }
}

fn tried_functions(model: &Model) -> Dict<Shape, ()> {
    let mut tried = Dict::new();
    for (file, _, term) in model.terms() {
        if let TermKind::Call(callee, arguments) = &term.kind
            && model
                .shapes(file, *callee)
                .contains(&Shape::BuiltIn("assert.try_to"))
        {
            for shape in arguments
                .iter()
                .flat_map(|argument| model.shapes(file, argument.value))
            {
                tried.insert(*shape, ());
            }
        }
    }
    tried
}
