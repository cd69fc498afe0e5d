//! A compiled rule.

use std::sync::Arc;

use dicta_core::{Clock, Data, Diagnostic, Dict, Files, Location, Meter, Setting, Source};

use crate::compile::Compiler;
use crate::environment::Environment;
use crate::eval::{Expr, Slot};
use crate::fault::Result;
use crate::library::{Library, Section};
use crate::runner::Runner;
use crate::types::Type;

/// A rule whose types have been checked. Any number of threads can run it at once.
pub struct Rule {
    /// The bodies of the documents, and of the functions in them.
    pub(crate) functions: Vec<Expr>,
    /// Which of those are documents. There is at least one.
    documents: Vec<usize>,
    /// The fields of an event that the rule reads by name.
    pub(crate) fields: Dict<String, Slot>,
    /// Whether it also reads the event as a whole, so that no field can be skipped.
    pub(crate) reads_event: bool,
    pub(crate) slot_count: usize,
    /// The lookups that it names, with where it first does.
    pub(crate) lookups: Dict<String, Location>,
    first_parser: Option<Location>,
}

/// How a rule is to be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Once, for the value of each of its documents.
    Once,
    /// For one value from each event.
    Events,
    /// For a truth value from each event.
    Filter,
    /// As a parser of each line.
    Lines,
}

impl Rule {
    /// Checks and compiles `source`.
    ///
    /// The directory in the source's name is the root of its library: includes and schemas are read
    /// from `files` at paths below that directory, and nowhere else. `clock` gives the time zones
    /// that the rule names as constants, and is not asked for the time.
    pub fn compile(
        source: &Arc<Source>,
        files: &dyn Files,
        section: Section,
        clock: &Clock,
        meter: &Meter,
    ) -> Result<Rule, Diagnostic> {
        let mut library = Library::new(source, files, meter);
        let expressions = library.rule(source, section)?;

        // Each document is a function without declared arguments, so that `!SELF` can call it.
        let mut compiler = Compiler::new(library, clock, meter);
        let mut documents = Vec::new();
        for syntax in &expressions {
            let index = compiler
                .scope
                .begin_function(None, Type::Any, 0, &syntax.location);
            let body = compiler.expression(syntax)?;
            compiler.scope.end_function(body);
            documents.push(index);
        }

        let scope = compiler.scope;
        Ok(Rule {
            functions: scope.bodies,
            documents,
            fields: scope.fields,
            reads_event: scope.reads_event,
            slot_count: scope.slot_count,
            lookups: compiler.lookups,
            first_parser: compiler.parsers.into_iter().next(),
        })
    }

    /// The signature of each document's type, such as `{str:si64}`.
    pub fn types(&self) -> Vec<String> {
        self.bodies().map(|body| body.ty.to_string()).collect()
    }

    /// Whether the rule has a `!PARSE` tag, and so runs on lines of text.
    pub fn is_parser(&self) -> bool {
        self.first_parser.is_some()
    }

    /// The value of a rule of one document. Times and addresses become text, and sets lists.
    pub fn evaluate(
        &self,
        arguments: &[(&str, &Data)],
        environment: &Environment,
        clock: &Clock,
        meter: &Meter,
    ) -> Result<Data, Diagnostic> {
        Runner::new(self, Mode::Events, environment, clock, meter)?.evaluate(arguments)
    }

    /// What a parser reads from the start of `line`, or `None` if it does not match.
    pub fn parse_line(
        &self,
        line: &str,
        environment: &Environment,
        clock: &Clock,
        meter: &Meter,
    ) -> Result<Option<Data>, Diagnostic> {
        Runner::new(self, Mode::Lines, environment, clock, meter)?.parse(line)
    }

    pub(crate) fn bodies(&self) -> impl Iterator<Item = &Expr> {
        self.documents.iter().map(|index| &self.functions[*index])
    }

    pub(crate) fn first_body(&self) -> &Expr {
        &self.functions[self.documents[0]]
    }

    /// Checks that the rule can run in this way.
    pub(crate) fn check_mode(&self, mode: Mode) -> Result<(), Diagnostic> {
        let body = self.first_body();
        let error = |message: &str, at: &Location| Diagnostic::error(message).at(at.clone());

        if mode != Mode::Once
            && let Some(second) = self.bodies().nth(1)
        {
            let message = "a rule for events or lines must be one YAML document";
            return Err(error(message, &second.location));
        }

        match (mode, &self.first_parser) {
            (Mode::Lines, Some(_)) => Ok(()),
            (Mode::Lines, None) => {
                let error = error("the rule has no parser to read a line with", &body.location);
                Err(error.help_with(Setting::Events, "evaluate it on JSON events"))
            }
            (_, Some(parser)) => {
                let error = error("this parser needs a line of text", parser);
                Err(error.help_with(Setting::Lines, "give it lines to parse"))
            }
            (Mode::Filter, None) => Ok(body.require("`bool` from a filter", Type::is_bool)?),
            (_, None) => Ok(()),
        }
    }
}
