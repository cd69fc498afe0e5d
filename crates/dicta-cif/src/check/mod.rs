//! The type checker. It checks a model and flattens it in the same pass.
//!
//! Every instance gets scopes of its own and is checked like a component written out in full, with
//! its parameters bound to its arguments. Every definition is also checked once in a *phantom*
//! scope, whose parameters stand for nothing and whose results are thrown away. An error that shows
//! in several of these is reported once.

mod annotations;
mod automata;
mod calls;
mod components;
mod constants;
mod containers;
mod cycles;
mod declare;
mod equations;
mod expressions;
mod functions;
mod graph;
mod instances;
mod load;
mod operators;
mod print;
mod projections;
mod reports;
mod resolve;
mod svg;
mod switch;
pub(crate) mod table;
mod types;
mod updates;

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Dict, Files, LimitError, Meter, Result, Source, Span};

pub(crate) use self::types::MAX_TYPE_DEPTH;

use self::declare::{Origin, Site};
use self::expressions::Context;
use self::load::Damage;
use self::svg::Mapping;
use self::table::{ROOT, SymbolId, Table};
use crate::flat::{Expr, FlatModel, Op};
use crate::sources::Sources;
use crate::syntax::parse_expression;
use crate::types::Type;

/// The most that a model may take once its definitions are instantiated, whatever the memory limit.
const MAX_MODEL_BYTES: usize = 1 << 30;

/// A vector that grows by doubling may take this many times what it holds.
const SPARE_ROOM: usize = 2;

/// All that is kept of a model without errors.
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
    let table = Cow::Owned(Table::default());
    let mut checker = Checker::new(table, &loaded.sources, &loaded.damage, meter);
    checker.reports.clone_from(&loaded.errors);

    checker.declare_model(&loaded.files);
    checker.check_files(&loaded.files);
    checker.check_cycles();
    checker.check_unchanging();
    let warnings = checker.verdict()?;

    Ok(Checked {
        flat: checker.flat,
        table: checker.table.into_owned(),
        sources: loaded.sources.clone(),
        warnings,
        _charge: checker.charge,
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
    let context = Context {
        makes_distributions: true,
        literals_by_hint: matches!(reading, Reading::ValueOf(_)),
        untyped_empties: matches!(reading, Reading::Data),
        ..Context::of(ROOT)
    };
    let expr = match reading {
        Reading::Plain | Reading::Data => checker.expr(&syntax, None, &context),
        Reading::Predicate => checker.typed(&syntax, &Type::Bool, "the predicate", &context),
        Reading::ValueOf(ty) => checker.assignable(&syntax, ty, &context),
    };
    checker.verdict()?;

    // Reading data lets `[]` go without a type, and so an item of it has none either.
    match expr.find(&mut |part| matches!(part.op, Op::Invalid)) {
        Some(part) => Err(sources.error(part.span, "cannot tell the type of this")),
        None => Ok(expr),
    }
}

/// Its methods report an error and go on. One that gives `None`, or an invalid expression, has
/// reported why, so its caller need say nothing more.
struct Checker<'a> {
    /// An expression on its own only reads the table of its model.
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
    definitions: Dict<Span, CheckedDefinition>,
    /// Expressions that may use algebraic variables, but not such as change during a run.
    unchanging: Vec<Expr>,
    mappings: Vec<Mapping>,

    /// Each with the number of its file.
    reports: Vec<(usize, Diagnostic)>,
    /// The place and message of each report, so that all instances make just one.
    reported: HashSet<(Span, String)>,
    meter: Meter,
    charge: Charge,
    /// The limit that ended the check.
    halt: Option<Diagnostic>,
}

/// A component definition that has been checked.
struct CheckedDefinition {
    name: String,
    /// The definitions that its body instantiates, by where they are declared.
    uses: Vec<Span>,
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
        if self.halt.is_some() {
            return false;
        }

        let spent = self
            .meter
            .step(1)
            .and_then(|()| self.charge.add(&self.meter, bytes));
        self.heed(spent, span);
        if self.charge.bytes() > MAX_MODEL_BYTES {
            let message = "the model takes over 1 GiB once it is instantiated";
            self.halt = Some(self.sources.error(span, message));
        }
        self.halt.is_none()
    }

    /// Counts work that keeps nothing. `None` if that hits a limit.
    fn step(&mut self, steps: u64, span: Span) -> Option<()> {
        self.heed(self.meter.step(steps), span)
    }

    /// The value of `result`. If that is a limit, it ends the check.
    fn heed<T>(&mut self, result: Result<T, LimitError>, span: Span) -> Option<T> {
        if let (Err(limit), None) = (&result, &self.halt) {
            self.halt = Some(Diagnostic::from(*limit).at(self.sources.locate(span)));
        }
        result.ok()
    }
}
