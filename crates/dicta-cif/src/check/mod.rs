//! The type checker. It checks a model and flattens it in the same pass.
//!
//! Every instance gets scopes of its own and is checked like a component written out in full, with
//! its parameters bound to its arguments. Every definition is also checked once in a *phantom*
//! scope, whose parameters stand for nothing and whose results are thrown away. A fault that shows
//! in several of these is reported once.

mod annotations;
mod automata;
mod calls;
mod components;
mod cycles;
mod declare;
mod expressions;
mod functions;
mod instances;
mod load;
mod operators;
mod print;
mod resolve;
mod svg;
mod switch;
pub(crate) mod table;
mod types;
mod updates;

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use dicta_core::{
    Charge, Diagnostic, Dict, Files, LimitError, Meter, Result, Severity, Source, Span,
};

pub(crate) use self::types::MAX_TYPE_DEPTH;

use self::declare::{Origin, Site};
use self::expressions::Context;
use self::load::Damage;
use self::svg::Mapping;
use self::table::{ROOT, ScopeId, SymbolId, Table};
use crate::eval::Evaluator;
use crate::flat::{Expr, FlatModel, Op};
use crate::sources::Sources;
use crate::syntax::parse_expression;
use crate::types::Type;
use crate::value::{Value, count_values};

/// The most that a model may take once its definitions are instantiated, whatever the memory limit.
const MAX_MODEL_BYTES: usize = 1 << 30;

#[derive(Default)]
pub(crate) struct Checked {
    pub(crate) flat: FlatModel,
    pub(crate) table: Table,
    pub(crate) sources: Sources,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) _charge: Charge,
}

/// Checks a model and all that it imports. The error holds the other errors, and the warnings.
pub(crate) fn check_model(
    source: &Arc<Source>,
    files: &dyn Files,
    meter: &Meter,
) -> Result<Checked> {
    let loaded = load::load(source, files, meter)?;
    let mut checker = Checker::new(
        Cow::Owned(Table::default()),
        &loaded.sources,
        &loaded.damage,
        meter,
    );
    loaded
        .errors
        .iter()
        .for_each(|(file, error)| checker.reports.push((*file, error.clone())));
    checker.declare_model(&loaded.files);
    checker.check_files(&loaded.files);
    checker.check_cycles();
    checker.check_unchanging();
    let warnings = checker.verdict()?;
    let Checker {
        flat,
        table,
        charge,
        ..
    } = checker;
    Ok(Checked {
        flat,
        table: table.into_owned(),
        sources: loaded.sources.clone(),
        warnings,
        _charge: charge,
    })
}

/// How to read an expression that stands outside a model's files.
#[derive(Clone, Copy)]
pub(crate) enum Reading<'t> {
    /// As it would be read at the top level of the model.
    Plain,
    Predicate,
    /// As a value of this type, in which a literal of an enumeration needs no qualification.
    ValueOf(&'t Type),
    /// As data, in which `[]` and `{}` need no type.
    Data,
}

/// Checks an expression against the names of a checked model, and adds its text to `sources`.
pub(crate) fn check_expression(
    source: &Arc<Source>,
    reading: Reading<'_>,
    table: &Table,
    sources: &mut Sources,
    meter: &Meter,
) -> Result<Expr> {
    let mut charge = Charge::default();
    let syntax = parse_expression(source, sources, meter, &mut charge)?;
    let damage = Damage::default();
    let mut checker = Checker::new(Cow::Borrowed(table), sources, &damage, meter);
    let mut context = Context {
        makes_distributions: true,
        ..Context::of(ROOT)
    };
    context.literals_by_hint = matches!(reading, Reading::ValueOf(_));
    context.untyped_empties = matches!(reading, Reading::Data);
    let expr = match reading {
        Reading::Plain | Reading::Data => checker.expr(&syntax, None, &context),
        Reading::Predicate => checker.typed(&syntax, &Type::Bool, "the predicate", &context),
        Reading::ValueOf(ty) => checker.assignable(&syntax, ty, &context),
    };
    checker.verdict()?;
    match expr.find(&mut |part| matches!(part.op, Op::Invalid)) {
        Some(part) => Err(sources.error(part.span, "cannot tell the type of this")),
        None => Ok(expr),
    }
}

struct Checker<'a> {
    table: Cow<'a, Table>,
    /// The syntax behind each symbol and each scope of the table.
    origins: Vec<Origin<'a>>,
    sites: Vec<Site<'a>>,
    sources: &'a Sources,
    damage: &'a Damage,
    flat: FlatModel,
    /// The symbols whose meaning is being worked out, by where they are declared.
    resolving: Dict<Span, SymbolId>,
    /// Each definition that has been checked, with those that its body instantiates.
    definitions: Dict<Span, (String, Vec<Span>)>,
    /// Expressions that may use algebraic variables, but not such as change during a run.
    unchanging: Vec<Expr>,
    mappings: Vec<Mapping>,
    /// Each with the number of its file.
    reports: Vec<(usize, Diagnostic)>,
    reported: HashSet<(Span, String)>,
    meter: Meter,
    charge: Charge,
    /// The limit that ended the check.
    halt: Option<Diagnostic>,
}

impl<'a> Checker<'a> {
    fn new(table: Cow<'a, Table>, sources: &'a Sources, damage: &'a Damage, meter: &Meter) -> Self {
        Self {
            table,
            origins: Vec::new(),
            sites: Vec::new(),
            sources,
            damage,
            flat: FlatModel::default(),
            resolving: Dict::default(),
            definitions: Dict::default(),
            unchanging: Vec::new(),
            mappings: Vec::new(),
            reports: Vec::new(),
            reported: HashSet::new(),
            meter: meter.clone(),
            charge: Charge::default(),
            halt: None,
        }
    }

    /// Counts a step that keeps `bytes`. False once a limit has ended the check.
    fn spend(&mut self, bytes: usize, span: Span) -> bool {
        if self.halt.is_none() {
            let spent = self
                .meter
                .step(1)
                .and_then(|()| self.charge.add(&self.meter, bytes));
            self.heed(spent, span);
            if self.charge.bytes() > MAX_MODEL_BYTES {
                self.halt = Some(
                    self.sources
                        .error(span, "the model takes over 1 GiB once it is instantiated"),
                );
            }
        }
        self.halt.is_none()
    }

    fn heed<T>(&mut self, result: Result<T, LimitError>, span: Span) -> Option<T> {
        if let (Err(limit), None) = (&result, &self.halt) {
            self.halt = Some(Diagnostic::from(*limit).at(self.sources.locate(span)));
        }
        result.ok()
    }

    fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.reported.insert((span, diagnostic.message.clone())) {
            self.spend(
                size_of::<Diagnostic>() + 256 + 2 * diagnostic.message.len(),
                span,
            );
            self.reports.push((
                self.sources.file_of(span),
                diagnostic.or_at(|| Some(self.sources.locate(span))),
            ));
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(span, Diagnostic::error(message));
    }

    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.report(span, Diagnostic::warning(message));
    }

    /// Reports an error that involves another place too.
    fn error_with(&mut self, span: Span, message: impl Into<String>, other: Span, note: &str) {
        self.report(
            span,
            Diagnostic::error(message).note_at(self.sources.locate(other), note),
        );
    }

    /// Reports that something is missing, unless a syntax error may have swallowed it.
    fn missing(&mut self, span: Span, message: impl Into<String>) {
        if !self.damage.exists() {
            self.error(span, message);
        }
    }

    /// Reports an error, and gives the expression that stands for it.
    fn invalid(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.error(span, message);
        Expr::invalid(span)
    }

    fn has_errors(&self) -> bool {
        self.halt.is_some()
            || self
                .reports
                .iter()
                .any(|(_, report)| report.severity == Severity::Error)
    }

    /// The warnings in source order, or else the errors followed by them.
    fn verdict(&mut self) -> Result<Vec<Diagnostic>> {
        if let Some(halt) = self.halt.take() {
            return Err(halt);
        }
        let mut reports = std::mem::take(&mut self.reports);
        let place = |(file, report): &(usize, Diagnostic)| {
            (*file, report.location.as_ref().map(|at| at.span.start))
        };
        reports.sort_by_key(place);
        let (errors, mut warnings): (Vec<_>, Vec<_>) = reports
            .into_iter()
            .partition(|(_, report)| report.severity == Severity::Error);
        warnings.retain(|warning| errors.binary_search_by_key(&place(warning), place).is_err());
        let is_valid = errors.is_empty();
        let mut all = errors.into_iter().chain(warnings).map(|(_, report)| report);
        if is_valid {
            Ok(all.collect())
        } else {
            Diagnostic::combine(&mut all).map_or(Ok(Vec::new()), Err)
        }
    }

    fn require_unchanging(&mut self, expr: Expr, scope: ScopeId) {
        if self.table.scopes[scope].is_real {
            self.unchanging.push(expr);
        }
    }

    /// What an algebraic variable depends on is known only in a whole and valid model.
    fn check_unchanging(&mut self) {
        if !self.has_errors() {
            for expr in std::mem::take(&mut self.unchanging) {
                self.unchanging_value(&expr);
            }
            self.check_mappings();
        }
    }

    /// The value of an expression that must not change during a run, where that needs no state.
    fn unchanging_value(&mut self, expr: &Expr) -> Option<Value> {
        let reads = self.heed(self.flat.reads(expr, &self.meter), expr.span)?;
        let can_change = |slot: &u32| count_values(&self.flat.slots[*slot as usize].ty) != Some(1);
        if reads.time || reads.slots.iter().any(can_change) {
            return self.fail(expr.span, "this must not change while the model runs");
        }
        // A call might never end, and checking must.
        if reads.calls || !reads.slots.is_empty() {
            return None;
        }
        self.run(expr)?
            .map_err(|error| self.report(expr.span, error))
            .ok()
    }

    /// The value of an expression that needs no run, or its error.
    fn evaluate(&mut self, expr: &Expr) -> Option<Result<Value>> {
        if expr.first_dynamic().is_some() {
            None
        } else {
            self.run(expr)
        }
    }

    fn run(&mut self, expr: &Expr) -> Option<Result<Value>> {
        if self.halt.is_some() {
            return None;
        }
        match Evaluator::new(&self.flat, self.sources, &self.meter).eval_in(expr, &[]) {
            Err(error) if error.limit.is_some() => {
                self.halt = Some(error);
                None
            }
            result => Some(result),
        }
    }

    /// The value of an expression that must be known without a run. `what` names its role.
    fn static_value(&mut self, expr: &Expr, what: &str) -> Option<Value> {
        if expr
            .find(&mut |part| matches!(part.op, Op::Invalid))
            .is_some()
        {
            return None;
        }
        if let Some(part) = expr.first_dynamic() {
            let culprit = match part.op {
                Op::Call => "call a function",
                Op::Builtin(_) | Op::Sample => "use a distribution",
                _ => "depend on something that can change",
            };
            self.error(
                part.span,
                format!("{what} must be constant, so it cannot {culprit}"),
            );
        }
        self.evaluate(expr)?
            .map_err(|error| self.report(expr.span, error))
            .ok()
    }
}
