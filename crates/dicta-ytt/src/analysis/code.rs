//! One file's code, reduced to what says where values come from and where they go.
//!
//! The order in which statements run is left out: a variable may hold whatever is ever stored in
//! it. That loses some faults, but never invents one.

use std::ops::Range;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Dict, Location, Source, Span};
use dicta_starlark::syntax::{ArgumentKind, ParamKind};

use crate::mistakes::Mistake;
use crate::template::Role;

/// A place in [`Code::terms`].
pub(super) type TermId = usize;
/// A place in [`Code::variables`].
pub(super) type VariableId = usize;
/// A place in [`Code::functions`].
pub(super) type FunctionId = usize;

/// The term for every value that the analysis does not follow.
pub(super) const UNKNOWN: TermId = 0;
/// The term for `None`, which has no fields and so adds nothing to what a variable may hold.
pub(super) const NOTHING: TermId = 1;

pub(super) struct Code {
    pub source: Arc<Source>,
    pub role: Role,
    /// Each comes after those that it is made of.
    pub terms: Vec<Term>,
    pub variables: Vec<Variable>,
    pub globals: Dict<String, VariableId>,
    pub functions: Vec<Function>,
    pub loads: Vec<Load>,
    pub guards: Vec<Guard>,
    pub annotations: Vec<Annotation>,
    /// Those of the YAML, the parser and the resolver.
    pub errors: Vec<Diagnostic>,
    /// The text that could not be read.
    pub skipped: Vec<Span>,
    pub mistakes: Vec<Mistake>,
    pub memory: Charge,
}

/// An expression, or the storing of one.
pub(super) struct Term {
    pub kind: TermKind,
    pub span: Span,
    /// The innermost function around it.
    pub function: Option<FunctionId>,
    /// Whether all that happens to its value shows in other terms. If not, any part of the value
    /// may be read, and a function may be called with anything.
    pub is_followed: bool,
}

pub(super) enum TermKind {
    Unknown,
    Nothing,
    Text(String),
    /// The term, with something added after it.
    Extended(TermId),
    Read(VariableId),
    Store(VariableId, TermId),
    /// One of the language's own names.
    Universal(&'static str),
    Undefined(String),
    /// A name from one of [`Code::loads`].
    Loaded {
        load: usize,
        name: String,
    },
    Field(Field),
    /// What a loop over the term gives.
    Element(TermId),
    /// The term at an index or a key that is computed.
    Item(TermId),
    Either(Vec<TermId>),
    Function(FunctionId),
    Call(TermId, Vec<Argument>),
}

/// A part of a value, whose name is written out.
pub(super) struct Field {
    pub of: TermId,
    pub name: String,
    pub access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// `a.name`, or `getattr` without a default.
    Attribute,
    /// `a["name"]`
    Key,
    /// `hasattr`, `in`, or `getattr` with a default: the field need not be there.
    Probe,
}

pub(super) struct Argument {
    pub kind: ArgumentKind,
    pub value: TermId,
    /// That of its value.
    pub span: Span,
}

pub(super) struct Variable {
    pub name: String,
    pub definitions: Vec<Definition>,
    /// Where it is in scope, unless it is a global.
    pub extent: Option<Span>,
    pub is_read: bool,
}

/// A place that gives a variable a value.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub kind: DefinitionKind,
    /// That of the name.
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DefinitionKind {
    Assignment,
    /// In a loop, or as one of several targets, where the syntax may force a name on the author.
    Unpacking,
    Parameter,
    Function,
    Load,
}

pub(super) struct Function {
    pub name: String,
    /// Where its name, or `lambda`, is written.
    pub span: Span,
    pub parameters: Vec<Parameter>,
    /// What it returns.
    pub results: Vec<TermId>,
}

pub(super) struct Parameter {
    pub variable: VariableId,
    pub kind: ParamKind,
    pub has_default: bool,
}

/// A `load` statement.
pub(super) struct Load {
    pub module: String,
    /// That of the module's name.
    pub span: Span,
}

/// Code that asks whether there is a field called `name`.
pub(super) struct Guard {
    pub name: String,
    /// The terms that depend on the answer. If it is stored or returned, any term of any file may.
    pub covers: Option<Range<TermId>>,
}

pub(super) struct Annotation {
    /// With its `@`.
    pub name: String,
    pub span: Span,
    pub arguments: Vec<Argument>,
}

impl Code {
    /// The code of a file that has none.
    pub(super) fn empty(source: Arc<Source>) -> Self {
        let shared_term = |kind| Term {
            kind,
            span: Span::default(),
            function: None,
            is_followed: true,
        };
        Self {
            source,
            role: Role::default(),
            terms: vec![
                shared_term(TermKind::Unknown),
                shared_term(TermKind::Nothing),
            ],
            variables: Vec::new(),
            globals: Dict::new(),
            functions: Vec::new(),
            loads: Vec::new(),
            guards: Vec::new(),
            annotations: Vec::new(),
            errors: Vec::new(),
            skipped: Vec::new(),
            mistakes: Vec::new(),
            memory: Charge::default(),
        }
    }

    pub(super) fn locate(&self, span: Span) -> Location {
        self.source.locate(span)
    }

    /// The string that a term is, if it is a literal.
    pub(super) fn text_of(&self, term: TermId) -> Option<&str> {
        match &self.terms[term].kind {
            TermKind::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn field_at(&self, term: TermId) -> Option<&Field> {
        match &self.terms[term].kind {
            TermKind::Field(field) => Some(field),
            _ => None,
        }
    }

    /// The global that other files can load as `name`.
    pub(super) fn export(&self, name: &str) -> Option<VariableId> {
        let variable = *self.globals.get(name)?;
        (!self.variables[variable].is_loaded()).then_some(variable)
    }

    /// Whether the text that could not be read has the word `name`.
    pub(super) fn may_hide(&self, name: &str) -> bool {
        let text_at = |span: &Span| self.source.text().get(span.range());
        let mut texts = self.skipped.iter().filter_map(text_at);
        texts.any(|text| find_word(text, name).is_some())
    }

    /// The variables that code at `offset` can see.
    pub(super) fn variables_at(&self, offset: u32) -> impl Iterator<Item = &Variable> {
        let is_around = move |extent: Span| (extent.start..=extent.end).contains(&offset);
        let named = self
            .variables
            .iter()
            .filter(|variable| !variable.name.is_empty());
        named.filter(move |variable| variable.extent.is_none_or(is_around))
    }
}

impl Variable {
    pub(super) fn is_loaded(&self) -> bool {
        let mut definitions = self.definitions.iter();
        definitions.any(|definition| definition.kind == DefinitionKind::Load)
    }
}

/// The first offset at which `text` has `word`, and not as part of a longer name.
pub(super) fn find_word(text: &str, word: &str) -> Option<usize> {
    let is_in_name = |letter: char| letter == '_' || letter.is_alphanumeric();
    let mut starts = text.match_indices(word).map(|(start, _)| start);
    starts.find(|&start| {
        !text[..start].ends_with(is_in_name) && !text[start + word.len()..].starts_with(is_in_name)
    })
}
