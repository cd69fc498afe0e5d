//! A checked model, and all that can be done with one.

use std::fmt;
use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Files, Meter, Result, Source, did_you_mean};

use crate::check::table::{Meaning, Symbol, SymbolKind, Table};
use crate::check::{Checked, Reading, check_expression, check_model};
use crate::chosen::{Chosen, ChosenValue, chosen_values};
use crate::data::{Importer, to_data};
use crate::eval::Evaluator;
use crate::explore::{Exploration, ExploreOptions, Progress, explore};
use crate::flat::{PrintTarget, State};
use crate::run::initial::only_initial_state;
use crate::syntax::ast::VariableKind;
use crate::types::{Signature, Type};
use crate::value::{Brief, TextBuffer, Value};

const CONSTANT: SymbolKind = SymbolKind::Variable(VariableKind::Constant);

/// A model without errors. It is cheap to clone, and any number of threads may use it at once.
///
/// Its parts are named by their absolute names, such as `store.CAPACITY`.
#[derive(Clone)]
pub struct Model {
    pub(crate) checked: Arc<Checked>,
    chosen: Vec<Chosen>,
}

impl Model {
    /// Reads and checks a model, with the files that it imports.
    ///
    /// The error is the first in the source. Its `others` are the rest, and then the warnings.
    pub fn check(source: &Arc<Source>, files: &dyn Files, meter: &Meter) -> Result<Self> {
        check_model(source, files, meter).map(Self::of)
    }

    fn of(checked: Checked) -> Self {
        Self {
            checked: Arc::new(checked),
            chosen: Vec::new(),
        }
    }

    /// Chooses a variable's initial value or an automaton's initial location. The choice is checked
    /// by each run that starts from it.
    #[must_use]
    pub fn with_initial(mut self, name: &str, value: ChosenValue) -> Self {
        self.chosen.push(Chosen::new(name, value));
        self
    }

    /// What is allowed, but probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.checked.warnings
    }

    /// The names of the constants.
    pub fn constants(&self) -> Vec<String> {
        self.names(CONSTANT)
    }

    /// The names of the functions.
    pub fn functions(&self) -> Vec<String> {
        self.names(SymbolKind::Function)
    }

    /// The value of a constant. Tuples and sets become lists, and literals of enumerations become
    /// text.
    pub fn constant(&self, name: &str, meter: &Meter) -> Result<Data> {
        let symbol = self.symbol(name, CONSTANT)?;
        let Meaning::Constant(value, _) = &symbol.meaning else {
            unreachable!("a valid constant has a value")
        };
        to_data(value, meter).map_err(|error| error.at(self.checked.sources.locate(symbol.span)))
    }

    /// Calls a function, after checking each argument against its parameter's type.
    ///
    /// A list may stand for a set or a tuple, a dictionary for a tuple with those fields, an
    /// integer for a real, and text for a literal of an enumeration.
    pub fn call(&self, name: &str, arguments: &[Data], meter: &Meter) -> Result<Data> {
        let symbol = self.symbol(name, SymbolKind::Function)?;
        let Meaning::Typed(Type::Function(signature)) = &symbol.meaning else {
            unreachable!("a valid function has a type")
        };

        let mut evaluator = self.evaluator(meter);
        let result = import_arguments(name, signature, arguments, meter)
            .and_then(|values| evaluator.call(symbol.index, values, None))
            .and_then(|value| to_data(&value, meter));
        // The caller's place is not in the model, so the function's own stands in for it.
        result.map_err(|error| evaluator.place(error, symbol.span))
    }

    /// The value of an expression whose names are those of the top level, in the initial state.
    pub fn eval(&self, expression: &Arc<Source>, meter: &Meter) -> Result<Data> {
        to_data(&self.value(expression, None, meter)?, meter)
    }

    /// As [`Model::eval`], but gives the value as CIF prints it.
    pub fn eval_to_text(&self, expression: &Arc<Source>, meter: &Meter) -> Result<String> {
        let value = self.value(expression, None, meter)?;
        Ok(TextBuffer::of(meter, value)?)
    }

    /// The files that the model's print declarations write, each once, in name order.
    pub fn print_files(&self) -> Vec<&str> {
        let mut paths = Vec::new();
        for print in &self.checked.flat.prints {
            if let PrintTarget::File(path) = &print.target {
                paths.push(path.as_str());
            }
        }
        paths.sort_unstable();
        paths.dedup();
        paths
    }

    /// Visits the reachable states. `progress` is called often, on this thread.
    ///
    /// An error at run time has a note with a shortest trace to it.
    pub fn explore(
        &self,
        options: &ExploreOptions,
        meter: &Meter,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Exploration> {
        let Checked { flat, table, .. } = &*self.checked;
        let mut sources = self.checked.sources.clone();
        let goal = match &options.find {
            Some(text) => Some(check_expression(
                text,
                Reading::Predicate,
                table,
                &mut sources,
                meter,
            )?),
            None => None,
        };
        let chosen = self.chosen_values(meter)?;

        let evaluator = Evaluator::new(flat, &sources, meter);
        explore(evaluator, &chosen, goal.as_ref(), options, progress)
    }

    pub(crate) fn evaluator(&self, meter: &Meter) -> Evaluator<'_> {
        Evaluator::new(&self.checked.flat, &self.checked.sources, meter)
    }

    /// For each slot, the initial value that the user chose.
    pub(crate) fn chosen_values(&self, meter: &Meter) -> Result<Vec<Option<Value>>> {
        chosen_values(&self.checked, &self.chosen, meter)
    }

    /// The value of an expression in `state`, or else in the initial state.
    pub(crate) fn value(
        &self,
        expression: &Arc<Source>,
        state: Option<&State>,
        meter: &Meter,
    ) -> Result<Value> {
        let Checked { flat, table, .. } = &*self.checked;
        let mut sources = self.checked.sources.clone();
        let expr = check_expression(expression, Reading::Plain, table, &mut sources, meter)?;
        let mut evaluator = Evaluator::new(flat, &sources, meter);
        if let Some(state) = state {
            return evaluator.eval_in(&expr, state);
        }

        let chosen = self.chosen_values(meter)?;
        // Constants and functions can be used even if the model has many initial states, or none.
        if flat.reads(&expr, meter)?.slots.is_empty() {
            return evaluator.eval_in(&expr, &[]);
        }
        let state = only_initial_state(&mut evaluator, &chosen)?;
        evaluator.eval_in(&expr, &state)
    }

    fn names(&self, kind: SymbolKind) -> Vec<String> {
        let table = &self.checked.table;
        table
            .real_symbols()
            .filter(|(_, symbol)| symbol.kind == kind)
            .map(|(id, _)| table.absolute_name(id).replace('$', ""))
            .collect()
    }

    fn symbol(&self, name: &str, kind: SymbolKind) -> Result<&Symbol> {
        let Some(symbol) = self.checked.table.find(name) else {
            let error = Diagnostic::error(format!("the model does not declare `{}`", Brief(name)));
            return Err(error.maybe_help(did_you_mean(name, self.names(kind))));
        };
        if symbol.kind != kind {
            let message = format!("`{name}` is {}, not {}", symbol.kind.noun(), kind.noun());
            return Err(self.checked.sources.error(symbol.span, message));
        }
        Ok(symbol)
    }
}

fn import_arguments(
    function: &str,
    signature: &Signature,
    arguments: &[Data],
    meter: &Meter,
) -> Result<Vec<Value>> {
    let wanted = signature.parameters.len();
    let given = arguments.len();
    if wanted != given {
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{function}` takes {wanted} argument{plural}, but gets {given}");
        return Err(Diagnostic::error(message));
    }

    let mut values = Vec::with_capacity(wanted);
    for (argument, ty) in arguments.iter().zip(&signature.parameters) {
        let subject = format!("argument {} of `{function}`", values.len() + 1);
        values.push(Importer { subject, meter }.import(argument, ty)?);
    }
    Ok(values)
}

/// The model that declares nothing, for expressions that need none.
impl Default for Model {
    fn default() -> Self {
        Self::of(Checked {
            table: Table::empty(),
            ..Checked::default()
        })
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("sources", &self.checked.sources)
            .finish_non_exhaustive()
    }
}
