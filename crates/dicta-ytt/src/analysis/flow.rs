//! Following values through variables, calls, `load` and libraries.
//!
//! Every term and variable starts out as nothing. Each pass over the terms adds what their parts
//! may be, until a pass adds nothing. A rule speaks only if a term is wrong whichever it is.

use dicta_core::{Dict, Meter, Result};
use dicta_starlark::syntax::{ArgumentKind, ParamKind};

use super::code::{Argument, Code, Field, FunctionId, TermId, TermKind, VariableId};
use super::declared::{Declared, ValueId, ValueKind};
use super::layout::{Layout, LibraryId, Loaded};
use super::shape::{Shape, Shapes};
use super::signatures;
use crate::workspace::{FileId, Workspace};

/// A value moves at least one step in each, and real projects need fewer than ten.
const MAX_PASSES: usize = 100;

/// The built-ins that read no field of their first argument, or one that has a term of its own.
const SHALLOW_BUILT_INS: [&str; 3] = ["bool", "hasattr", "type"];

/// What each value of a project may be.
pub(super) struct Flow {
    /// By file, and then by term.
    pub terms: Vec<Vec<Shapes>>,
    /// By file, and then by variable.
    pub variables: Vec<Vec<Shapes>>,
    /// For each data value, whether it gets to code that may read any part of it.
    pub is_lost: Vec<bool>,
    /// For each library, the files that give it values with keys that are not known.
    pub givers: Vec<Vec<usize>>,
}

struct Solver<'p> {
    workspace: &'p Workspace,
    files: &'p [Code],
    layout: &'p Layout,
    declared: &'p Declared,
    /// The full name of each built-in member, by its owner and its own name.
    members: Dict<(&'p str, &'p str), &'static str>,
    flow: Flow,
    /// What `data.values` may be in each library.
    library_values: Vec<Shapes>,
    /// The same for each file, since a module sees the values of whoever loads it.
    file_values: Vec<Shapes>,
    /// By file and function: whether it gets to code that may call it with anything.
    is_function_lost: Vec<Vec<bool>>,
    has_changed: bool,
}

impl Flow {
    pub(super) fn new(
        meter: &Meter,
        workspace: &Workspace,
        files: &[Code],
        layout: &Layout,
        declared: &Declared,
    ) -> Result<Self> {
        let for_each = |count: fn(&Code) -> usize| {
            files
                .iter()
                .map(|code| vec![Shapes::default(); count(code)])
                .collect()
        };
        let mut solver = Solver {
            workspace,
            files,
            layout,
            declared,
            members: signatures::members().collect(),
            flow: Self {
                terms: for_each(|code| code.terms.len()),
                variables: for_each(|code| code.variables.len()),
                is_lost: vec![false; declared.values.len()],
                givers: vec![Vec::new(); layout.libraries.len()],
            },
            library_values: vec![Shapes::default(); layout.libraries.len()],
            file_values: vec![Shapes::default(); files.len()],
            is_function_lost: files
                .iter()
                .map(|code| vec![false; code.functions.len()])
                .collect(),
            has_changed: false,
        };
        for (values, root) in solver.library_values.iter_mut().zip(&declared.roots) {
            values.extend(root.map(Shape::Value).as_slice());
        }

        for _ in 0..MAX_PASSES {
            solver.has_changed = false;
            solver.pass(meter)?;
            if !solver.has_changed {
                return Ok(solver.flow);
            }
        }

        // What is missing could make a finding false, so nothing counts as known.
        let mut flow = solver.flow;
        for shapes in flow.terms.iter_mut().flatten() {
            shapes.extend(&[Shape::Unknown]);
        }
        flow.is_lost.fill(true);
        Ok(flow)
    }
}

impl Solver<'_> {
    fn pass(&mut self, meter: &Meter) -> Result<()> {
        let mut shapes = Vec::new();
        let mut held = 0;
        for (file, code) in self.files.iter().enumerate() {
            self.pass_values_on(file);

            for (id, term) in code.terms.iter().enumerate() {
                shapes.clear();
                self.evaluate(file, id, &mut shapes);
                meter.step(1 + shapes.len() as u64)?;

                if !term.is_followed {
                    self.lose(&shapes);
                }
                self.has_changed |= self.flow.terms[file][id].extend(&shapes);
                held += size_of::<Shapes>() + size_of_val(&self.flow.terms[file][id][..]);
                meter.reserve(held)?;
            }
            self.lose_results(file);
        }
        Ok(())
    }

    /// Gives a file the data values of its library, and the modules that it loads its own.
    fn pass_values_on(&mut self, file: usize) {
        // A schema or a values file runs before there are any.
        let role = self.files[file].role;
        if let Some(owner) = self.layout.owners[file].filter(|_| !role.schema && !role.values) {
            self.has_changed |= self.file_values[file].extend(&self.library_values[owner]);
        }

        let values = self.file_values[file].clone();
        for loaded in &self.layout.loads[file] {
            if let Loaded::File(module) = *loaded {
                self.has_changed |= self.file_values[module].extend(&values);
            }
        }
    }

    /// Adds to `shapes` what a term may be, going by what is known of its parts so far.
    fn evaluate(&mut self, file: usize, id: TermId, shapes: &mut Vec<Shape>) {
        let terms = &self.flow.terms[file];
        match &self.files[file].terms[id].kind {
            TermKind::Nothing => {}
            TermKind::Unknown | TermKind::Undefined(_) => shapes.push(Shape::Unknown),
            TermKind::Text(_) => shapes.push(Shape::Text(file, id)),
            TermKind::Universal(name) => shapes.push(Shape::BuiltIn(name)),
            TermKind::Function(function) => shapes.push(Shape::Function(file, *function)),
            TermKind::Read(variable) => shapes.extend(&*self.flow.variables[file][*variable]),
            TermKind::Either(parts) => shapes.extend(parts.iter().flat_map(|part| &*terms[*part])),

            TermKind::Extended(start) => {
                shapes.extend(terms[*start].iter().map(|shape| match *shape {
                    Shape::Text(file, text) | Shape::TextAfter(file, text) => {
                        Shape::TextAfter(file, text)
                    }
                    _ => Shape::Unknown,
                }))
            }
            TermKind::Store(variable, value) => {
                self.has_changed |= self.flow.variables[file][*variable].extend(&terms[*value]);
            }
            TermKind::Loaded { load, name } => self.loaded(file, *load, name, shapes),
            TermKind::Field(field) => self.field(file, field, shapes),
            TermKind::Element(of) => self.parts(file, *of, false, shapes),
            TermKind::Item(of) => self.parts(file, *of, true, shapes),
            TermKind::Call(callee, arguments) => self.call(file, *callee, arguments, shapes),
        }
    }

    fn loaded(&self, file: usize, load: usize, name: &str, shapes: &mut Vec<Shape>) {
        match self.layout.loads[file][load] {
            Loaded::Module(module) if module == name => shapes.push(Shape::Module(module)),
            Loaded::File(module) => match self.files[module].export(name) {
                Some(variable) => shapes.extend(&*self.flow.variables[module][variable]),
                None => shapes.push(Shape::Unknown),
            },
            _ => shapes.push(Shape::Unknown),
        }
    }

    fn field(&self, file: usize, field: &Field, shapes: &mut Vec<Shape>) {
        let owners = &self.flow.terms[file][field.of];
        let built_in = |owner| {
            let name = self.members.get(&(owner, field.name.as_str()));
            name.map_or(Shape::Unknown, |name| Shape::BuiltIn(name))
        };

        let mut is_missing = false;
        for owner in owners.iter() {
            match *owner {
                Shape::Value(value) => match &self.declared.values[value].kind {
                    ValueKind::Map(fields) => match fields.get(&field.name) {
                        Some(&inner) => shapes.push(Shape::Value(inner)),
                        None => is_missing = true,
                    },
                    _ => shapes.push(Shape::Unknown),
                },
                Shape::Module("data") if field.name == "values" => {
                    shapes.extend(&*self.file_values[file])
                }
                Shape::Module(module) => shapes.push(built_in(module)),
                Shape::Library(_) => shapes.push(built_in(signatures::LIBRARY_INSTANCE)),
                _ => shapes.push(Shape::Unknown),
            }
        }

        // Another target may supply it.
        if is_missing && shapes.is_empty() {
            shapes.push(Shape::Unknown);
        }
    }

    /// What a loop over `of` gives, or an index into it if `is_indexed`.
    fn parts(&mut self, file: usize, of: TermId, is_indexed: bool, shapes: &mut Vec<Shape>) {
        for owner in self.flow.terms[file][of].iter() {
            let Shape::Value(value) = *owner else {
                shapes.push(Shape::Unknown);
                continue;
            };

            match &self.declared.values[value].kind {
                ValueKind::Array(item) => shapes.push(Shape::Value(*item)),
                ValueKind::Map(fields)
                    if is_indexed && self.declared.values[value].is_in_schema =>
                {
                    self.flow.is_lost[value] = true;
                    shapes.extend(fields.values().copied().map(Shape::Value));
                }
                _ => {
                    self.flow.is_lost[value] = true;
                    shapes.push(Shape::Unknown);
                }
            }
        }
    }

    fn call(
        &mut self,
        file: usize,
        callee: TermId,
        arguments: &[Argument],
        shapes: &mut Vec<Shape>,
    ) {
        let code = &self.files[file];
        let callees = self.flow.terms[file][callee].clone();
        let mut loses_arguments = false;

        for shape in callees.iter() {
            match *shape {
                Shape::Function(home, function) => {
                    self.pass_arguments(file, arguments, home, function);
                    let results = &self.files[home].functions[function].results;
                    shapes.extend(
                        results
                            .iter()
                            .flat_map(|result| &*self.flow.terms[home][*result]),
                    );
                }
                Shape::BuiltIn("library.get") => self.libraries_named(file, arguments, shapes),
                Shape::BuiltIn(name) if name.starts_with(signatures::LIBRARY_INSTANCE) => {
                    loses_arguments = true;
                }
                Shape::BuiltIn(name) => {
                    let names_field = arguments
                        .get(1)
                        .is_some_and(|name| code.text_of(name.value).is_some());
                    let is_shallow =
                        SHALLOW_BUILT_INS.contains(&name) || (name == "getattr" && names_field);
                    loses_arguments |= !is_shallow;
                    shapes.push(Shape::Unknown);
                }
                _ => {
                    loses_arguments = true;
                    shapes.push(Shape::Unknown);
                }
            }
        }

        if let Some(method) = code.field_at(callee) {
            self.call_on_libraries(file, method, arguments, shapes);
        }
        if loses_arguments {
            for argument in arguments {
                self.lose_term(file, argument.value);
            }
        }
    }

    fn pass_arguments(
        &mut self,
        file: usize,
        arguments: &[Argument],
        home: usize,
        function: FunctionId,
    ) {
        let code = &self.files[home];
        let parameters = &code.functions[function].parameters;

        for (position, argument) in arguments.iter().enumerate() {
            let parameter = match &argument.kind {
                ArgumentKind::Positional => parameters
                    .get(position)
                    .filter(|each| each.kind == ParamKind::Ordinary),
                ArgumentKind::Named(name) => parameters
                    .iter()
                    .find(|each| code.variables[each.variable].name == *name),
                ArgumentKind::Args | ArgumentKind::Kwargs => {
                    self.lose(&[Shape::Function(home, function)]);
                    None
                }
            };

            match parameter {
                Some(parameter) => {
                    let given = &self.flow.terms[file][argument.value];
                    self.has_changed |= self.flow.variables[home][parameter.variable].extend(given);
                }
                None => self.lose_term(file, argument.value),
            }
        }
    }

    /// The libraries that `library.get` may give to `file`.
    fn libraries_named(&self, file: usize, arguments: &[Argument], shapes: &mut Vec<Shape>) {
        let Some(first) = arguments.first() else {
            return;
        };
        let text = |file: usize, term| self.files[file].text_of(term).unwrap_or_default();
        let may_be = |name: &str| {
            self.flow.terms[file][first.value]
                .iter()
                .any(|shape| match *shape {
                    Shape::Text(file, term) => name == text(file, term),
                    Shape::TextAfter(file, term) => name.starts_with(text(file, term)),
                    _ => true,
                })
        };

        let directory = self.workspace.directory_of(FileId(file as u32));
        for (id, library) in self.layout.libraries.iter().enumerate() {
            if matches!(&library.home, Some((home, name)) if *home == directory && may_be(name)) {
                shapes.push(Shape::Library(id));
            }
        }
    }

    /// Follows a call of `method` on the libraries that its owner may be.
    fn call_on_libraries(
        &mut self,
        file: usize,
        method: &Field,
        arguments: &[Argument],
        shapes: &mut Vec<Shape>,
    ) {
        let owners = &self.flow.terms[file][method.of];
        let is_for_libraries =
            method.name.starts_with("with_data_values") || method.name == "export";
        let libraries: Vec<LibraryId> = if is_for_libraries && owners.contains(&Shape::Unknown) {
            (1..self.layout.libraries.len()).collect()
        } else {
            let library_of = |shape: &Shape| match *shape {
                Shape::Library(library) => Some(library),
                _ => None,
            };
            owners.iter().filter_map(library_of).collect()
        };

        for library in libraries {
            match method.name.as_str() {
                "with_data_values" => {
                    self.give_values(file, library, arguments);
                    shapes.push(Shape::Library(library));
                }
                "with_data_values_schema" => {
                    self.has_changed |= self.library_values[library].extend(&[Shape::Unknown]);
                    shapes.push(Shape::Library(library));
                }
                "data_values" => shapes.extend(&*self.library_values[library]),
                "export" => {
                    self.lose_globals(library);
                    shapes.push(Shape::Unknown);
                }
                _ => shapes.push(Shape::Unknown),
            }
        }
    }

    fn give_values(&mut self, file: usize, library: LibraryId, arguments: &[Argument]) {
        let own: Option<ValueId> = self.declared.roots[library];
        let Some(first) = arguments.first() else {
            return;
        };
        if own.is_some_and(|root| self.declared.values[root].is_in_schema) {
            return;
        }

        // Without `plain=True`, a new key needs an annotation, and so is written out in YAML.
        let adds_any_key = own.is_none() || arguments.len() > 1;
        for shape in self.flow.terms[file][first.value].iter() {
            if adds_any_key || matches!(shape, Shape::Value(_)) {
                self.has_changed |= self.library_values[library].extend(&[*shape]);
            } else if !self.flow.givers[library].contains(&file) {
                self.flow.givers[library].push(file);
            }
        }
    }

    fn lose_globals(&mut self, library: LibraryId) {
        for (file, code) in self.files.iter().enumerate() {
            if self.layout.owners[file] == Some(library) {
                code.globals
                    .values()
                    .for_each(|variable| self.lose_variable(file, *variable));
            }
        }
    }

    fn lose_variable(&mut self, file: usize, variable: VariableId) {
        let shapes = self.flow.variables[file][variable].clone();
        self.lose(&shapes);
    }

    fn lose_term(&mut self, file: usize, term: TermId) {
        // Most arguments are strings or unknown, and need no copy.
        let shapes = &self.flow.terms[file][term];
        if shapes
            .iter()
            .any(|shape| !matches!(shape, Shape::Unknown | Shape::Text(..)))
        {
            self.lose(&shapes.clone());
        }
    }

    /// Notes that these get to code which the analysis does not follow.
    fn lose(&mut self, shapes: &[Shape]) {
        for shape in shapes {
            match *shape {
                Shape::Value(value) => self.flow.is_lost[value] = true,
                Shape::Module("data") => self.flow.is_lost.fill(true),
                Shape::Function(file, function) => self.lose_function(file, function),
                _ => {}
            }
        }
    }

    fn lose_function(&mut self, file: usize, id: FunctionId) {
        let function = &self.files[file].functions[id];
        if !std::mem::replace(&mut self.is_function_lost[file][id], true) {
            self.has_changed = true;
        }
        for parameter in &function.parameters {
            self.flow.variables[file][parameter.variable].extend(&[Shape::Unknown]);
        }
    }

    /// Whoever calls a lost function gets its results.
    fn lose_results(&mut self, file: usize) {
        for (id, function) in self.files[file].functions.iter().enumerate() {
            if self.is_function_lost[file][id] {
                function
                    .results
                    .iter()
                    .for_each(|result| self.lose_term(file, *result));
            }
        }
    }
}
