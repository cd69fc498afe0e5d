//! One run through a model, a transition at a time.

use std::fmt;

use dicta_cif::{Choose, SimulateOptions, TransitionText};
use dicta_core::Diagnostic;
use serde::de::DeserializeOwned;

use super::{Model, Trace};
use crate::data::result;
use crate::host::source;
use crate::{Error, Host, Result};

type Print<'a> = dyn FnMut(PrintTarget<'_>, &str) -> Result<()> + Send + 'a;

/// Where the lines of a simulation go: to its own closure, or else to the host.
#[derive(Default)]
struct Printer<'a>(Option<Box<Print<'a>>>);

impl Printer<'_> {
    fn print(
        &mut self,
        host: &Host,
        target: &dicta_cif::PrintTarget,
        line: &str,
    ) -> Result<(), Diagnostic> {
        let Some(print) = &mut self.0 else {
            let printed = host.print(line.as_bytes());
            return printed.map_err(|error| Diagnostic::error(format!("cannot print: {error}")));
        };

        let target = match target {
            dicta_cif::PrintTarget::Stdout => PrintTarget::Stdout,
            dicta_cif::PrintTarget::Stderr => PrintTarget::Stderr,
            dicta_cif::PrintTarget::File(path) => PrintTarget::File(path),
        };
        print(target, line).map_err(|error| error.0)
    }
}

/// How to start a [`Simulation`].
///
/// ```
/// use dicta::cif::{Choice, Ending, Model, Simulator};
///
/// let host = dicta::Host::new();
/// let text = "print a.n; automaton a: disc int[0..2] n;
///     location: initial; edge when n < 2 do n := n + 1; end";
/// let model = Model::compile(&host, "count.cif", text)?;
///
/// let mut lines = Vec::new();
/// let simulator = Simulator::new(&model).with_seed(7).on_print(|_, line| {
///     lines.push(line.to_owned());
///     Ok(())
/// });
/// let ending = simulator.start(&host)?.run(&host, Choice::Random)?;
/// assert_eq!(ending, Ending::Deadlock);
/// assert_eq!(lines, ["0", "1", "2"]);
/// # Ok::<(), dicta::Error>(())
/// ```
#[must_use]
pub struct Simulator<'a> {
    model: Model,
    options: SimulateOptions,
    printer: Printer<'a>,
}

impl<'a> Simulator<'a> {
    /// A simulator whose seed is 0, and which gives all lines to [`Host::on_print`].
    pub fn new(model: &Model) -> Self {
        Self {
            model: model.clone(),
            options: SimulateOptions::default(),
            printer: Printer::default(),
        }
    }

    /// Decides random choices and the samples of distributions.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Makes [`Simulation::run`] and [`Simulation::run_with`] end once the simulation has taken
    /// this many transitions in all.
    pub fn with_max_transitions(mut self, transitions: u64) -> Self {
        self.options.max_steps = Some(transitions);
        self
    }

    /// Also prints a `state:` and an `event:` line for each transition, and an `end:` line.
    pub fn with_trace_lines(mut self) -> Self {
        self.options.trace = true;
        self
    }

    /// Gives `print` each line, without its line break, and where the model wants it. An error
    /// stops the simulation.
    pub fn on_print(
        mut self,
        print: impl FnMut(PrintTarget<'_>, &str) -> Result<()> + Send + 'a,
    ) -> Self {
        self.printer = Printer(Some(Box::new(print)));
        self
    }

    /// Enters the initial state. There must be exactly one; see [`Model::with_initial`].
    pub fn start(self, host: &Host) -> Result<Simulation<'a>> {
        let Self {
            model,
            options,
            mut printer,
        } = self;
        let mut output = |target: &_, line: &str| printer.print(host, target, line);
        let run = dicta_cif::Simulation::start(&model.0, options, &mut output, &host.meter());
        Ok(Simulation {
            run: run.map_err(Error)?,
            printer,
        })
    }
}

impl fmt::Debug for Simulator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

/// A model in one of its states. Time never passes in it.
///
/// ```
/// use dicta::cif::{Model, Simulator};
///
/// let host = dicta::Host::new();
/// let text = "automaton a: event down, up; disc int n;
///     location: initial; edge down do n := n - 1; edge up do n := n + 1; end";
/// let model = Model::compile(&host, "lift.cif", text)?;
///
/// let mut simulation = Simulator::new(&model).start(&host)?;
/// assert_eq!(simulation.transitions(&host)?[1].to_string(), "a.up -> a.n=1");
/// simulation.take(&host, 1)?;
/// assert_eq!(simulation.eval::<i32>(&host, "a.n")?, 1);
/// # Ok::<(), dicta::Error>(())
/// ```
pub struct Simulation<'a> {
    run: dicta_cif::Simulation,
    printer: Printer<'a>,
}

impl Simulation<'_> {
    /// The locations and variables, as `name=value, …` in name order.
    pub fn state(&self, host: &Host) -> Result<String> {
        self.run.state(&host.meter()).map_err(Error)
    }

    /// The value of an expression in the current state.
    pub fn eval<T: DeserializeOwned>(&self, host: &Host, expression: &str) -> Result<T> {
        result(self.run.eval(&source("<eval>", expression)?, &host.meter()))
    }

    /// The transitions of the current state, in CIF's order. A deadlock has none.
    pub fn transitions(&self, host: &Host) -> Result<Vec<Transition>> {
        let texts = self.run.transitions(&host.meter()).map_err(Error)?;
        Ok(texts.into_iter().map(Transition).collect())
    }

    /// Takes the transition at this position, from 0, among [`Simulation::transitions`].
    pub fn take(&mut self, host: &Host, position: usize) -> Result<()> {
        let mut output = |target: &_, line: &str| self.printer.print(host, target, line);
        self.run
            .take(position, &mut output, &host.meter())
            .map_err(Error)
    }

    /// Takes the transitions of a trace, which must start in the current state.
    pub fn follow(&mut self, host: &Host, trace: &Trace) -> Result<()> {
        let mut output = |target: &_, line: &str| self.printer.print(host, target, line);
        self.run
            .follow(&trace.0, &mut output, &host.meter())
            .map_err(Error)
    }

    /// Takes one transition after another to the end, and then prints what is `for final`.
    ///
    /// If it ends where a guard is waiting for time, [`Host::on_warning`] hears of that.
    pub fn run(self, host: &Host, choice: Choice) -> Result<Ending> {
        let choose = match choice {
            Choice::First => Choose::First,
            Choice::Last => Choose::Last,
            Choice::Random => Choose::Random,
        };
        self.run_to_end(host, choose)
    }

    /// Like [`Simulation::run`], but `choose` gets each [state](Simulation::state) that has
    /// transitions, and gives the position of one, or `None` to stop.
    pub fn run_with(
        self,
        host: &Host,
        mut choose: impl FnMut(&str, &[Transition]) -> Result<Option<usize>>,
    ) -> Result<Ending> {
        let mut ask = |state: &str, texts: Vec<TransitionText>| {
            let transitions: Vec<_> = texts.into_iter().map(Transition).collect();
            choose(state, &transitions).map_err(|error| error.0)
        };
        self.run_to_end(host, Choose::Ask(&mut ask))
    }

    /// Ends the simulation where it is, and prints what is `for final`.
    pub fn stop(mut self, host: &Host) -> Result<()> {
        let mut output = |target: &_, line: &str| self.printer.print(host, target, line);
        let ending = dicta_cif::Ending::Stopped;
        self.run
            .end(&ending, &mut output, &host.meter())
            .map_err(Error)
    }

    fn run_to_end(mut self, host: &Host, choose: Choose<'_>) -> Result<Ending> {
        let mut output = |target: &_, line: &str| self.printer.print(host, target, line);
        let ending = self.run.run(choose, &mut output, &host.meter());

        Ok(match ending.map_err(Error)? {
            dicta_cif::Ending::Deadlock(waits_for_time) => {
                if let Some(warning) = &waits_for_time {
                    host.warn(warning);
                }
                Ending::Deadlock
            }
            dicta_cif::Ending::MaxSteps => Ending::MaxTransitions,
            dicta_cif::Ending::Stopped => Ending::Stopped,
        })
    }
}

impl fmt::Debug for Simulation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").finish_non_exhaustive()
    }
}

/// A transition, described for whoever chooses among them. Long values are cut short.
///
/// It displays as `event -> name=value, …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition(TransitionText);

impl Transition {
    /// The event's absolute name, and after a space any value that is sent.
    pub fn event(&self) -> &str {
        &self.0.event
    }

    /// The locations and variables that it changes, each as `name=value`.
    pub fn changes(&self) -> &[String] {
        &self.0.changes
    }
}

impl fmt::Display for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.event())?;
        if !self.changes().is_empty() {
            write!(f, " -> {}", self.changes().join(", "))?;
        }
        Ok(())
    }
}

/// Which of a state's transitions [`Simulation::run`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Choice {
    /// The first, in CIF's order.
    First,
    /// The last.
    Last,
    /// Any, with equal chance, as the [seed](Simulator::with_seed) decides.
    Random,
}

/// Why a simulation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// The last state has no transition.
    Deadlock,
    /// It took as many transitions as it was [allowed](Simulator::with_max_transitions).
    MaxTransitions,
    /// Whoever chose the transitions stopped it.
    Stopped,
}

/// Where a model wants a line to go. dicta itself writes it nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PrintTarget<'a> {
    /// Standard output.
    Stdout,
    /// Standard error.
    Stderr,
    /// The file at this path, which is joined to that of the file that names it. A model may name
    /// any path, so check it before you write there.
    File(&'a str),
}
