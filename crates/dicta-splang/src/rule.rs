//! A compiled rule.

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Dict, Files, Location, Meter, Source};

use crate::compile::Compiler;
use crate::environment::Environment;
use crate::eval::{Expr, Slot};
use crate::library::{Library, Section};
use crate::runner::Runner;
use crate::types::Type;

/// A rule whose types have been checked. Any number of threads can run it at once.
pub struct Rule {
    /// The bodies of the documents, and of the functions in them.
    pub(crate) functions: Vec<Expr>,
    /// Which of those are documents. There is at least one.
    pub(crate) documents: Vec<usize>,
    pub(crate) fields: Dict<String, Slot>,
    pub(crate) reads_event: bool,
    pub(crate) slot_count: usize,
    pub(crate) lookups: Dict<String, Location>,
    pub(crate) first_parser: Option<Location>,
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
    /// The folder in the source's name is the root of its library: includes and schemas are read
    /// from `files` at paths below that folder, and nowhere else.
    pub fn compile(
        source: &Arc<Source>,
        files: &dyn Files,
        section: Section,
        meter: &Meter,
    ) -> Result<Rule, Diagnostic> {
        let mut library = Library::new(source, files, meter);
        let expressions = library.rule(source, section)?;
        let mut compiler = Compiler::new(library, meter);
        let mut documents = Vec::new();
        for syntax in &expressions {
            documents.push(
                compiler
                    .scope
                    .begin_function(None, Type::Any, 0, &syntax.location),
            );
            let body = compiler.expression(syntax)?;
            compiler.scope.end_function(body);
        }
        let Compiler {
            scope,
            lookups,
            parsers,
            ..
        } = compiler;
        Ok(Rule {
            functions: scope.bodies,
            documents,
            fields: scope.fields,
            reads_event: scope.reads_event,
            slot_count: scope.slot_count,
            lookups,
            first_parser: parsers.into_iter().next(),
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
        meter: &Meter,
    ) -> Result<Data, Diagnostic> {
        Runner::new(self, Mode::Events, environment, meter)?.evaluate(arguments)
    }

    /// What a parser reads from the start of `line`, or `None` if it does not match.
    pub fn parse_line(
        &self,
        line: &str,
        environment: &Environment,
        meter: &Meter,
    ) -> Result<Option<Data>, Diagnostic> {
        Runner::new(self, Mode::Lines, environment, meter)?.parse(line)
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
        if let Some(second) = self.bodies().nth(1).filter(|_| mode != Mode::Once) {
            return Err(error(
                "a rule for events or lines must be one YAML document",
                &second.location,
            ));
        }
        match (mode, &self.first_parser) {
            (Mode::Lines, Some(_)) => Ok(()),
            (Mode::Lines, None) => Err(error(
                "the rule has no parser to read a line with",
                &body.location,
            )
            .help("to evaluate it on JSON events, use --events")),
            (_, Some(parser)) => Err(error("this parser needs a line of text", parser)
                .help("give it lines with --lines")),
            (Mode::Filter, None) => {
                Ok(body.require("`bool` from a filter", |ty| *ty == Type::Bool)?)
            }
            (_, None) => Ok(()),
        }
    }
}
