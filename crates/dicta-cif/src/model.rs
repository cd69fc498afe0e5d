//! A checked model, and all that can be done with one.

use std::fmt;
use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Dict, Files, Meter, Source, did_you_mean};

use crate::check::table::{Meaning, Symbol, SymbolKind, Table};
use crate::check::{Checked, Reading, check_expression, check_model};
use crate::data::{Importer, to_data};
use crate::eval::{Evaluator, Outcome};
use crate::explore::{Exploration, ExploreOptions, Progress, explore};
use crate::flat::{PrintTarget, SlotKind};
use crate::run::initial::only_initial_state;
use crate::run::simulate::{Console, Ending, SimulateOptions, simulate};
use crate::syntax::ast::VariableKind;
use crate::types::Type;
use crate::value::{Brief, TextBuffer, Value};

const CONSTANT: SymbolKind = SymbolKind::Variable(VariableKind::Constant);

/// A model without errors. It never changes, so any number of threads may use it at once.
///
/// Its parts are named by their absolute names, such as `store.CAPACITY`.
pub struct Model(Checked);

impl Model {
    /// Reads and checks a model, with the files that it imports.
    ///
    /// The error is the first in the source. Its `others` are the rest, and then the warnings.
    pub fn check(
        source: &Arc<Source>,
        files: &dyn Files,
        meter: &Meter,
    ) -> Result<Self, Diagnostic> {
        check_model(source, files, meter).map(Self)
    }

    /// What is allowed, but probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The names of the constants.
    pub fn constants(&self) -> Vec<String> {
        self.names(CONSTANT)
    }

    /// The names of the functions.
    pub fn functions(&self) -> Vec<String> {
        self.names(SymbolKind::Function)
    }

    /// The value of a constant. Tuples and sets become lists, and literals of enumerations become text.
    pub fn constant(&self, name: &str, meter: &Meter) -> Result<Data, Diagnostic> {
        let symbol = self.symbol(name, CONSTANT)?;
        let Meaning::Constant(value, _) = &symbol.meaning else {
            unreachable!("a valid constant has a value")
        };
        to_data(value, meter).map_err(|error| error.at(self.0.sources.locate(symbol.span)))
    }

    /// Calls a function, after checking each argument against its parameter's type.
    ///
    /// A list may stand for a set or a tuple, a dictionary for a tuple with those fields, an integer
    /// for a real, and text for a literal of an enumeration.
    pub fn call(&self, name: &str, arguments: &[Data], meter: &Meter) -> Result<Data, Diagnostic> {
        let symbol = self.symbol(name, SymbolKind::Function)?;
        let Meaning::Typed(Type::Function(signature)) = &symbol.meaning else {
            unreachable!("a valid function has a type")
        };
        let call = || {
            let (wanted, given) = (signature.parameters.len(), arguments.len());
            if wanted != given {
                let plural = if wanted == 1 { "" } else { "s" };
                return Err(Diagnostic::error(format!(
                    "`{name}` takes {wanted} argument{plural}, but gets {given}"
                )));
            }
            let values = (1..).zip(arguments.iter().zip(&signature.parameters)).map(
                |(number, (argument, ty))| {
                    Importer {
                        subject: format!("argument {number} of `{name}`"),
                        meter,
                    }
                    .import(argument, ty)
                },
            );
            let values = values.collect::<Outcome<_>>()?;
            to_data(
                &self.evaluator(meter).call(symbol.index, values, None)?,
                meter,
            )
        };
        call().map_err(|error| error.or_at(|| Some(self.0.sources.locate(symbol.span))))
    }

    /// The value of an expression whose names are those of the top level, in the initial state.
    /// Each of `init` is a `NAME:VALUE` that chooses among initial values or locations.
    pub fn eval(
        &self,
        expression: &Arc<Source>,
        init: &[String],
        meter: &Meter,
    ) -> Result<Data, Diagnostic> {
        to_data(&self.value(expression, init, meter)?, meter)
    }

    /// As [`Model::eval`], but gives the value as CIF prints it.
    pub fn eval_to_text(
        &self,
        expression: &Arc<Source>,
        init: &[String],
        meter: &Meter,
    ) -> Result<String, Diagnostic> {
        Ok(TextBuffer::of(meter, self.value(expression, init, meter)?)?)
    }

    /// The files that the model's print declarations write.
    pub fn print_files(&self) -> Vec<&str> {
        let paths = self
            .0
            .flat
            .prints
            .iter()
            .filter_map(|print| match &print.target {
                PrintTarget::File(path) => Some((&path[..], ())),
                _ => None,
            });
        paths.collect::<Dict<_, _>>().keys().copied().collect()
    }

    /// Takes one transition after another, from the only initial state.
    pub fn simulate(
        &self,
        options: &SimulateOptions,
        console: &mut dyn Console,
        meter: &Meter,
    ) -> Result<Ending, Diagnostic> {
        simulate(
            self.evaluator(meter),
            &self.chosen_values(&options.init, meter)?,
            options,
            console,
        )
    }

    /// Visits the reachable states. `progress` is called often, on this thread.
    ///
    /// An error at run time has a note with a shortest trace to it.
    pub fn explore(
        &self,
        options: &ExploreOptions,
        meter: &Meter,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Exploration, Diagnostic> {
        let mut sources = self.0.sources.clone();
        let goal = options.find.as_ref().map(|text| {
            check_expression(text, Reading::Predicate, &self.0.table, &mut sources, meter)
        });
        explore(
            &self.0.flat,
            &sources,
            goal.transpose()?.as_ref(),
            options,
            meter,
            progress,
        )
    }

    fn evaluator(&self, meter: &Meter) -> Evaluator<'_> {
        Evaluator::new(&self.0.flat, &self.0.sources, meter)
    }

    fn names(&self, kind: SymbolKind) -> Vec<String> {
        let symbols = self
            .0
            .table
            .real_symbols()
            .filter(|(_, symbol)| symbol.kind == kind);
        symbols
            .map(|(id, _)| self.0.table.absolute_name(id).replace('$', ""))
            .collect()
    }

    fn symbol(&self, name: &str, kind: SymbolKind) -> Outcome<&Symbol> {
        match self.0.table.find(name) {
            Some(symbol) if symbol.kind == kind => Ok(symbol),
            Some(symbol) => Err(self.0.sources.error(
                symbol.span,
                format!("`{name}` is {}, not {}", symbol.kind.noun(), kind.noun()),
            )),
            None => Err(
                Diagnostic::error(format!("the model does not declare `{}`", Brief(name)))
                    .maybe_help(did_you_mean(name, self.names(kind))),
            ),
        }
    }

    fn value(&self, expression: &Arc<Source>, init: &[String], meter: &Meter) -> Outcome {
        let mut sources = self.0.sources.clone();
        let expr = check_expression(
            expression,
            Reading::Plain,
            &self.0.table,
            &mut sources,
            meter,
        )?;
        let mut evaluator = Evaluator::new(&self.0.flat, &sources, meter);
        let chosen = self.chosen_values(init, meter)?;
        // Constants and functions can be used even if the model has many initial states, or none.
        let needs_state = !self.0.flat.reads(&expr, meter)?.slots.is_empty();
        let state = if needs_state {
            only_initial_state(&mut evaluator, &chosen)?
        } else {
            Vec::new()
        };
        evaluator.eval_in(&expr, &state)
    }

    /// For each slot, the value that one of `init` gives it.
    fn chosen_values(&self, init: &[String], meter: &Meter) -> Outcome<Vec<Option<Value>>> {
        let slots = &self.0.flat.slots;
        let mut chosen = vec![None; slots.len()];
        for item in init {
            let fault =
                |message: String| Diagnostic::error(format!("--init {}: {message}", Brief(item)));
            let (name, text) = item
                .split_once(':')
                .ok_or_else(|| fault("expected NAME:VALUE".into()))?;
            let name = name.trim().replace('$', "");
            let can_be_chosen =
                |index: &usize| !matches!(slots[*index].kind, SlotKind::Continuous { .. });
            let plain_names = || slots.iter().map(|slot| slot.name.replace('$', ""));
            let found = plain_names()
                .position(|other| other == name)
                .filter(can_be_chosen);
            let index = found.ok_or_else(|| {
                fault(format!(
                    "the model has no automaton, discrete variable or input variable `{}`",
                    Brief(&name)
                ))
                .maybe_help(did_you_mean(&name, plain_names()))
            })?;
            let ty = &slots[index].ty;
            let mut sources = self.0.sources.clone();
            let source = Source::new(format!("<--init {name}>"), text);
            let expr = check_expression(
                &source,
                Reading::ValueOf(ty),
                &self.0.table,
                &mut sources,
                meter,
            )?;
            if !self.0.flat.reads(&expr, meter)?.slots.is_empty() {
                return Err(fault("the value may not depend on the state".into()));
            }
            let value = Evaluator::new(&self.0.flat, &sources, meter).eval_in(&expr, &[])?;
            if !value.fits(ty) {
                return Err(fault(format!("the value is outside the type `{ty}`")));
            }
            if chosen[index].replace(value).is_some() {
                return Err(fault(format!("`{name}` is given twice")));
            }
        }
        Ok(chosen)
    }
}

/// The model that declares nothing, for expressions that need none.
impl Default for Model {
    fn default() -> Self {
        Self(Checked {
            table: Table::empty(),
            ..Checked::default()
        })
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("sources", &self.0.sources)
            .finish_non_exhaustive()
    }
}
