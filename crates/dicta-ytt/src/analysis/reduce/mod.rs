//! From a file to its [`Code`].

mod expression;
mod statement;

use dicta_core::{Dict, Meter, Result, Source, Span};
use dicta_starlark::syntax::{Binding, Ident};

use super::code::{
    Code, Definition, DefinitionKind, FunctionId, Guard, Term, TermId, TermKind, Variable,
    VariableId,
};
use crate::template::{Settings, parse};
use crate::workspace::{File, FileId};

/// Reads a file whatever its faults. It may be called on any thread, and fails only at a limit.
pub(super) fn read(meter: &Meter, file: &File, id: FileId, settings: Settings) -> Result<Code> {
    let parsed = match parse(meter, file, id, settings) {
        Ok(parsed) => parsed,
        Err(error) if error.limit.is_some() => return Err(error),
        Err(error) => {
            // Nothing is known of it, so it may define any name in its text.
            let unreadable = || Source::new(file.path(), "");
            let mut code = Code::empty(file.source().unwrap_or_else(|_| unreadable()));
            code.skipped.push(Span::new(0, code.source.text().len()));
            code.errors.push(error);
            return Ok(code);
        }
    };

    let mut reducer = Reducer {
        code: Code::empty(parsed.source),
        globals: Dict::new(),
        frames: vec![Frame::default()],
        probed: Vec::new(),
        is_in_condition: false,
        reach: 0,
    };
    reducer.code.role = parsed.role;
    reducer.code.mistakes = parsed.mistakes;
    reducer.code.errors = parsed.yaml_errors;

    if let Some(mut module) = parsed.module {
        module.resolve(meter)?;
        reducer.block(&module.body);
        reducer.code.errors.extend(module.faults.errors);
        reducer.code.skipped = module.faults.skipped;
    }

    // There are fewer terms than nodes of the tree, which the resolver has counted.
    let mut code = reducer.code;
    code.skipped.extend(parsed.skipped_lines);
    let bytes = size_of_val(&code.terms[..]) + size_of_val(&code.variables[..]);
    code.memory.add(meter, bytes + code.source.text().len())?;
    Ok(code)
}

/// Walks a syntax tree whose names are resolved.
struct Reducer {
    code: Code,
    /// By the resolver's slots.
    globals: Dict<u32, VariableId>,
    /// The top level, and then the functions around the current place.
    frames: Vec<Frame>,
    /// The fields that the current statement has asked about.
    probed: Vec<String>,
    is_in_condition: bool,
    /// The furthest offset that an expression has reached.
    reach: u32,
}

#[derive(Default)]
struct Frame {
    function: Option<FunctionId>,
    /// By the resolver's registers.
    locals: Dict<u32, VariableId>,
    captures: Vec<Binding>,
}

impl Reducer {
    fn add(&mut self, kind: TermKind, span: Span) -> TermId {
        self.code.terms.push(Term {
            kind,
            span,
            function: self.current_function(),
            is_followed: false,
        });
        self.code.terms.len() - 1
    }

    fn current_function(&self) -> Option<FunctionId> {
        self.frames.last()?.function
    }

    /// Notes that the use of `term` shows in another term, or reads no part of it.
    fn follow(&mut self, term: TermId) -> TermId {
        self.code.terms[term].is_followed = true;
        term
    }

    /// The variable that `binding` stands for in the current function, unless it is predeclared.
    fn variable(&mut self, name: &str, mut binding: Binding) -> Option<VariableId> {
        let mut level = self.frames.len() - 1;
        while let Binding::Captured(index) = binding {
            binding = self.frames[level].captures[index as usize];
            level -= 1;
        }

        let next = self.code.variables.len();
        let variable = match binding {
            Binding::Local(index) => *self.frames[level].locals.get_or_insert_with(index, || next),
            Binding::Global(slot) => *self.globals.get_or_insert_with(slot, || next),
            _ => return None,
        };
        if variable == next {
            self.code.variables.push(Variable {
                name: name.to_owned(),
                definitions: Vec::new(),
                extent: None,
                is_read: false,
            });
            if matches!(binding, Binding::Global(_)) {
                self.code.globals.insert(name.to_owned(), variable);
            }
        }
        Some(variable)
    }

    /// Stores `value` in the variable `name`.
    fn define(&mut self, name: &Ident, definition: Definition, value: TermId) {
        if let Some(variable) = self.variable(&name.name, name.binding()) {
            self.store(variable, definition, value);
        }
    }

    fn store(&mut self, variable: VariableId, definition: Definition, value: TermId) {
        self.code.variables[variable].definitions.push(definition);
        self.follow(value);
        let store = self.add(TermKind::Store(variable, value), definition.span);
        self.follow(store);
    }

    /// Makes guards of the fields that were asked about, over the terms from `start` to `end`.
    fn guard(&mut self, probed: Vec<String>, covers: Option<(TermId, TermId)>) {
        let covers = covers.map(|(start, end)| start..end);
        for name in probed {
            let covers = covers.clone();
            self.code.guards.push(Guard { name, covers });
        }
    }

    /// Where `word` first stands from `start` on. The tree has no place for some names.
    fn span_of_word(&self, word: &str, start: u32) -> Span {
        let rest = self.code.source.text().get(start as usize..);
        let line = rest.and_then(|rest| rest.split('\n').next());
        match line.and_then(|line| super::code::find_word(line, word)) {
            Some(found) => Span::new(start as usize + found, start as usize + found + word.len()),
            None => Span::at(start as usize),
        }
    }
}

impl Definition {
    fn new(kind: DefinitionKind, span: Span) -> Self {
        Self { kind, span }
    }
}
