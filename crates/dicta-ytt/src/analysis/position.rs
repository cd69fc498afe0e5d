//! Questions about a place in a file, as an editor asks them.

use dicta_core::{Location, Span};
use dicta_starlark::Dialect;

use super::Analysis;
use super::code::{Code, DefinitionKind, TermId, TermKind, VariableId};
use super::declared::ValueKind;
use super::layout::Loaded;
use super::model::Model;
use super::shape::Shape;

/// A name in code: a variable, a field, or a name in a `load`.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// Its spelling, which is empty after a `.` that nothing follows yet.
    pub name: String,
    /// Where it is written.
    pub span: Span,
    /// Each place that defines it. Those of a loaded name are in its module, and those of a data
    /// value in the schema or a values file.
    pub definitions: Vec<Location>,
    /// The things that it is known to be at some time. It may be others too.
    pub meanings: Vec<Meaning>,
    /// If it is a field, the names that could stand in its place.
    pub siblings: Vec<String>,
}

/// Something that a [`Symbol`] may stand for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// A part of the data values.
    DataValue {
        /// Such as `servers[].port`. It is empty for all of them.
        path: String,
        /// Such as `map` or `string`. It is `any` if no schema says.
        type_name: &'static str,
        /// That of `@schema/desc`.
        description: String,
        /// Its keys, if it is a map.
        fields: Vec<String>,
    },
    /// An `@ytt:` module, by its name.
    Module(&'static str),
    /// A function such as `len` or `overlay.subset`.
    BuiltIn(&'static str),
    /// A function of the project.
    Function {
        /// Its name.
        name: String,
        /// Those of its parameters.
        parameters: Vec<String>,
    },
    /// A private library, by its name.
    Library(String),
}

impl Analysis {
    /// The name that `offset` is in, or at an end of, in the input file at `path`.
    pub fn symbol_at(&self, path: &str, offset: u32) -> Option<Symbol> {
        let model = &self.model;
        let file = *self.files_by_path.get(path)?;
        let code = &model.files[file];

        let terms = code.terms.iter().enumerate();
        let mut here =
            terms.filter(|(_, term)| (term.span.start..=term.span.end).contains(&offset));
        here.find_map(|(id, _)| model.symbol(file, id))
    }

    /// The variables and built-ins that code at `offset` can use, sorted by name.
    pub fn names_at(&self, path: &str, offset: u32) -> Vec<&str> {
        let Some(&file) = self.files_by_path.get(path) else {
            return Vec::new();
        };

        let variables = self.model.files[file].variables_at(offset);
        let mut names: Vec<&str> = Dialect::YTT.universal_names().collect();
        names.extend(variables.map(|variable| variable.name.as_str()));
        names.sort_unstable();
        names.dedup();
        names
    }
}

impl Model {
    fn symbol(&self, file: usize, id: TermId) -> Option<Symbol> {
        let code = &self.files[file];
        let term = &code.terms[id];
        let mut shapes = self.shapes(file, id);
        let mut siblings = Vec::new();

        let (name, definitions) = match &term.kind {
            TermKind::Read(variable) | TermKind::Store(variable, _) => {
                shapes = &self.flow.variables[file][*variable];
                (
                    code.variables[*variable].name.as_str(),
                    self.definitions(file, *variable),
                )
            }
            TermKind::Loaded { load, name } => (name.as_str(), self.exported(file, *load, name)),
            TermKind::Field(field) => {
                let owners = self.shapes(file, field.of).iter();
                let members = owners.filter_map(|owner| self.members(*owner)).flatten();
                siblings.extend(members.map(str::to_owned));
                (
                    field.name.as_str(),
                    shapes
                        .iter()
                        .filter_map(|shape| self.place_of(*shape))
                        .collect(),
                )
            }
            TermKind::Universal(name) => (*name, Vec::new()),
            TermKind::Undefined(name) => (name.as_str(), Vec::new()),
            _ => return None,
        };

        siblings.sort_unstable();
        siblings.dedup();
        Some(Symbol {
            name: name.to_owned(),
            span: term.span,
            definitions,
            meanings: shapes
                .iter()
                .filter_map(|shape| self.meaning(*shape))
                .collect(),
            siblings,
        })
    }

    fn definitions(&self, file: usize, variable: VariableId) -> Vec<Location> {
        let code = &self.files[file];
        let mut places = Vec::new();
        for definition in &code.variables[variable].definitions {
            let in_module = match definition.kind {
                DefinitionKind::Load => self.loaded_at(file, code, definition.span),
                _ => Vec::new(),
            };
            if in_module.is_empty() {
                places.push(code.locate(definition.span));
            }
            places.extend(in_module);
        }
        places
    }

    /// The definitions of the name that a `load` has at `span`.
    fn loaded_at(&self, file: usize, code: &Code, span: Span) -> Vec<Location> {
        let definitions = code.terms.iter().find_map(|term| match &term.kind {
            TermKind::Loaded { load, name } if term.span == span => {
                Some(self.exported(file, *load, name))
            }
            _ => None,
        });
        definitions.unwrap_or_default()
    }

    fn exported(&self, file: usize, load: usize, name: &str) -> Vec<Location> {
        let Loaded::File(module) = self.layout.loads[file][load] else {
            return Vec::new();
        };
        let variable = self.files[module].export(name);
        variable.map_or(Vec::new(), |variable| self.definitions(module, variable))
    }

    fn place_of(&self, shape: Shape) -> Option<Location> {
        match shape {
            Shape::Value(value) => self.declared.values[value].place.clone(),
            _ => None,
        }
    }

    fn meaning(&self, shape: Shape) -> Option<Meaning> {
        Some(match shape {
            Shape::Value(id) => {
                let value = &self.declared.values[id];
                let (type_name, fields) = match &value.kind {
                    ValueKind::Any => ("any", Vec::new()),
                    ValueKind::Scalar(name) => (*name, Vec::new()),
                    ValueKind::Array(_) => ("array", Vec::new()),
                    ValueKind::Map(fields) => ("map", fields.keys().cloned().collect()),
                };
                Meaning::DataValue {
                    path: self.declared.path(id),
                    type_name,
                    description: value.description.clone(),
                    fields,
                }
            }
            Shape::Module(name) => Meaning::Module(name),
            Shape::BuiltIn(name) => Meaning::BuiltIn(name),
            Shape::Function(file, function) => {
                let code = &self.files[file];
                let function = &code.functions[function];
                let parameters = function.parameters.iter();
                Meaning::Function {
                    name: function.name.clone(),
                    parameters: parameters
                        .map(|each| code.variables[each.variable].name.clone())
                        .collect(),
                }
            }
            Shape::Library(library) => {
                Meaning::Library(self.layout.libraries[library].home.clone()?.1)
            }
            Shape::Unknown | Shape::Text(..) | Shape::TextAfter(..) => return None,
        })
    }
}
