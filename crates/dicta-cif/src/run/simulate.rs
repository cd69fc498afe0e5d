//! One run through a model, a transition at a time.

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Meter, Result, Source};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::initial::only_initial_state;
use super::print::print_for;
use super::time::waits_for_time;
use super::transitions::Transition;
use super::{StateWriter, event_text};
use crate::data::to_data;
use crate::eval::Evaluator;
use crate::flat::{Occasion, PrintTarget};
use crate::value::{Brief, Value};
use crate::{Model, Trace};

/// Takes each line that a simulation prints, without its line break.
pub type Output<'a> = dyn FnMut(&PrintTarget, &str) -> Result<()> + 'a;

/// Gets a state and its transitions, and gives the position of one, or nothing to stop the run.
pub type Ask<'a> = dyn FnMut(&str, Vec<TransitionText>) -> Result<Option<usize>> + 'a;

/// How a simulation picks one of a state's transitions.
pub enum Choose<'a> {
    /// The first, in CIF's order.
    First,
    /// The last.
    Last,
    /// Any, by the seed.
    Random,
    /// The one that this gives.
    Ask(&'a mut Ask<'a>),
}

/// How to simulate.
#[derive(Clone, Debug, Default)]
pub struct SimulateOptions {
    /// Decides random choices and the samples of distributions.
    pub seed: u64,
    /// After how many transitions in all [`Simulation::run`] stops.
    pub max_steps: Option<u64>,
    /// Whether to print every state and event too.
    pub trace: bool,
}

/// Why a simulation ended.
#[derive(Clone, Debug)]
pub enum Ending {
    /// The last state has no transition. There is a warning if it is waiting for time.
    Deadlock(Option<Diagnostic>),
    /// It took as many transitions as it was allowed.
    MaxSteps,
    /// The user stopped it.
    Stopped,
}

/// A transition as a user chooses it. Long values are cut short.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransitionText {
    /// The event's name, with the value that is sent.
    pub event: String,
    /// What it changes, each as `name=value`. This tells transitions for the same event apart.
    pub changes: Vec<String>,
}

/// A run that is under way.
pub struct Simulation {
    model: Model,
    options: SimulateOptions,
    state: Vec<Value>,
    /// The transitions taken so far.
    taken: u64,
    writer: StateWriter,
    generator: Pcg64Mcg,
}

impl Simulation {
    /// Enters the model's only initial state.
    pub fn start(
        model: &Model,
        options: SimulateOptions,
        output: &mut Output<'_>,
        meter: &Meter,
    ) -> Result<Self> {
        let mut generator = Pcg64Mcg::seed_from_u64(options.seed);
        let mut evaluator = model.evaluator(meter);
        // Only initial values make distributions, so no later evaluator needs the seed.
        evaluator.seed = generator.random();
        let state = only_initial_state(&mut evaluator, &model.chosen_values(meter)?)?;
        print_for(Occasion::Initial, &state, &state, &mut evaluator, output)?;

        let writer = StateWriter::with_algebraics(evaluator.model);
        let simulation = Self {
            model: model.clone(),
            options,
            state,
            taken: 0,
            writer,
            generator,
        };
        simulation.trace_state(&mut evaluator, output)?;
        Ok(simulation)
    }

    /// The automata and variables, as `name=value, …`.
    pub fn state(&self, meter: &Meter) -> Result<String> {
        self.writer
            .text(&mut self.model.evaluator(meter), &self.state, ", ")
    }

    /// The value of an expression in the current state.
    pub fn eval(&self, expression: &Arc<Source>, meter: &Meter) -> Result<Data> {
        to_data(
            &self.model.value(expression, Some(&self.state), meter)?,
            meter,
        )
    }

    /// The transitions of the current state, in CIF's order.
    pub fn transitions(&self, meter: &Meter) -> Result<Vec<TransitionText>> {
        let mut evaluator = self.model.evaluator(meter);
        let transitions = self.enabled(&mut evaluator)?;
        self.describe(&transitions, &evaluator)
    }

    /// Takes the transition at this position among [`Simulation::transitions`].
    pub fn take(&mut self, position: usize, output: &mut Output<'_>, meter: &Meter) -> Result<()> {
        let model = self.model.clone();
        let mut evaluator = model.evaluator(meter);
        let transitions = self.enabled(&mut evaluator)?;
        self.advance(&transitions, position, &mut evaluator, output)
    }

    /// Takes the transitions of a trace that starts in the current state.
    pub fn follow(&mut self, trace: &Trace, output: &mut Output<'_>, meter: &Meter) -> Result<()> {
        let model = self.model.clone();
        let mut evaluator = model.evaluator(meter);
        if trace.states.first() != Some(&as_in_trace(&self.state, &mut evaluator)?) {
            return Err(Diagnostic::error(
                "the trace does not start in the current state",
            ));
        }

        for (event, target) in trace.events.iter().zip(&trace.states[1..]) {
            let transitions = self.enabled(&mut evaluator)?;
            let position = self.position_of(event, target, &transitions, &mut evaluator)?;
            self.advance(&transitions, position, &mut evaluator, output)?;
        }
        Ok(())
    }

    /// Takes one transition after another until the run ends.
    pub fn run(
        &mut self,
        mut choose: Choose<'_>,
        output: &mut Output<'_>,
        meter: &Meter,
    ) -> Result<Ending> {
        let model = self.model.clone();
        let mut evaluator = model.evaluator(meter);

        let ending = loop {
            if self
                .options
                .max_steps
                .is_some_and(|most| self.taken >= most)
            {
                break Ending::MaxSteps;
            }
            let transitions = self.enabled(&mut evaluator)?;
            if transitions.is_empty() {
                break Ending::Deadlock(waits_for_time(&mut evaluator, &self.state)?);
            }
            let Some(position) = self.pick(&mut choose, &transitions, &evaluator)? else {
                break Ending::Stopped;
            };
            self.advance(&transitions, position, &mut evaluator, output)?;
        };

        self.end(&ending, output, meter)?;
        Ok(ending)
    }

    /// Prints what the model prints at the end of a run.
    pub fn end(&self, ending: &Ending, output: &mut Output<'_>, meter: &Meter) -> Result<()> {
        let mut evaluator = self.model.evaluator(meter);
        print_for(
            Occasion::Final,
            &self.state,
            &self.state,
            &mut evaluator,
            output,
        )?;
        if !self.options.trace {
            return Ok(());
        }

        let line = match ending {
            Ending::Deadlock(_) => "end: deadlock",
            Ending::MaxSteps => "end: max-steps",
            Ending::Stopped => "end: stopped",
        };
        output(&PrintTarget::Stdout, line)
    }

    /// The transitions of the current state. An error in one tells the state.
    fn enabled(&self, evaluator: &mut Evaluator<'_>) -> Result<Vec<Transition>> {
        let error = match evaluator.transitions(&self.state) {
            Err(error) if error.limit.is_none() => error,
            result => return result,
        };

        // Algebraic variables are left out, since one of them may be what failed.
        match StateWriter::of_slots(evaluator.model).text(evaluator, &self.state, ", ") {
            Ok(state) => Err(error.note(format!("in state: {}", Brief(state)))),
            Err(_) => Err(error),
        }
    }

    fn pick(
        &mut self,
        choose: &mut Choose<'_>,
        transitions: &[Transition],
        evaluator: &Evaluator<'_>,
    ) -> Result<Option<usize>> {
        let count = transitions.len();
        match choose {
            Choose::First => Ok(Some(0)),
            Choose::Last => Ok(Some(count - 1)),
            // With `u64`, a seed gives the same run on every platform.
            Choose::Random => Ok(Some(self.generator.random_range(0..count as u64) as usize)),
            Choose::Ask(ask) => {
                let menu = self.describe(transitions, evaluator)?;
                ask(&self.state(&evaluator.meter)?, menu)
            }
        }
    }

    fn advance(
        &mut self,
        transitions: &[Transition],
        position: usize,
        evaluator: &mut Evaluator<'_>,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let count = transitions.len();
        let Some(transition) = transitions.get(position) else {
            let message = format!("there is no transition at position {position} of {count}");
            return Err(Diagnostic::error(message));
        };
        if self.options.trace {
            let event = event_text(evaluator, transition.event, transition.sent.as_ref())?;
            output(
                &PrintTarget::Stdout,
                &format!("event: {event} (of {count})"),
            )?;
        }

        let target = transition.target(&self.state);
        let occasion = Occasion::Event(transition.event);
        print_for(occasion, &self.state, &target, evaluator, output)?;

        self.state = target;
        self.taken += 1;
        self.trace_state(evaluator, output)
    }

    fn describe(
        &self,
        transitions: &[Transition],
        evaluator: &Evaluator<'_>,
    ) -> Result<Vec<TransitionText>> {
        let mut texts = Vec::with_capacity(transitions.len());
        for transition in transitions {
            let mut changes = Vec::new();
            for (slot, value) in &transition.writes {
                if self.state[*slot as usize] != *value {
                    let name = &evaluator.model.slots[*slot as usize].name;
                    changes.push(format!("{name}={}", Brief(value)));
                }
            }

            let event = event_text(evaluator, transition.event, transition.sent.as_ref())?;
            texts.push(TransitionText {
                event: Brief(event).to_string(),
                changes,
            });
        }
        Ok(texts)
    }

    /// Which of `transitions` a trace would show as this event and target.
    fn position_of(
        &self,
        event: &str,
        target: &str,
        transitions: &[Transition],
        evaluator: &mut Evaluator<'_>,
    ) -> Result<usize> {
        for (position, transition) in transitions.iter().enumerate() {
            let sent = transition.sent.as_ref().map(Value::in_key_order);
            if event_text(evaluator, transition.event, sent.as_ref())? == event
                && as_in_trace(&transition.target(&self.state), evaluator)? == target
            {
                return Ok(position);
            }
        }
        let message = format!("the model cannot take `{}` as the trace does", Brief(event));
        Err(Diagnostic::error(message))
    }

    fn trace_state(&self, evaluator: &mut Evaluator<'_>, output: &mut Output<'_>) -> Result<()> {
        if !self.options.trace {
            return Ok(());
        }
        let state = self.writer.text(evaluator, &self.state, ", ")?;
        let space = if state.is_empty() { "" } else { " " };
        output(&PrintTarget::Stdout, &format!("state:{space}{state}"))
    }
}

/// A state as the explorer writes it, which does not know in what order keys were added.
fn as_in_trace(state: &[Value], evaluator: &mut Evaluator<'_>) -> Result<String> {
    let ordered: Vec<Value> = state.iter().map(Value::in_key_order).collect();
    StateWriter::of_slots(evaluator.model).text(evaluator, &ordered, ", ")
}
