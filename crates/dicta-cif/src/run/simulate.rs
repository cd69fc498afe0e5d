//! One run through a model, a transition at a time.

use std::fmt::Write as _;

use dicta_core::Diagnostic;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::initial::only_initial_state;
use super::time::waits_for_time;
use super::transitions::Transition;
use super::{StateWriter, event_text};
use crate::eval::{Evaluator, Outcome};
use crate::flat::{Occasion, PrintTarget, State};
use crate::value::{Brief, TextBuffer, Value};

/// How a simulation picks one of a state's transitions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choose {
    /// The first, in CIF's order.
    #[default]
    First,
    /// The last.
    Last,
    /// Any, by the seed.
    Random,
    /// The one that [`Console::ask`] gives.
    Ask,
}

/// How to simulate.
#[derive(Clone, Debug, Default)]
pub struct SimulateOptions {
    /// How to pick a transition.
    pub choose: Choose,
    /// Decides random choices and the samples of distributions.
    pub seed: u64,
    /// Initial values and locations, each as `NAME:VALUE`.
    pub init: Vec<String>,
    /// The most transitions to take.
    pub max_steps: Option<u64>,
    /// Whether to print every state and event too.
    pub trace: bool,
}

/// A simulation's way to its user.
pub trait Console {
    /// Takes one line, without its line break.
    fn print(&mut self, target: &PrintTarget, line: &str) -> Result<(), Diagnostic>;

    /// Gives the position of one of `transitions`, or nothing to stop the run.
    fn ask(&mut self, _state: &str, _transitions: &[String]) -> Result<Option<usize>, Diagnostic> {
        Ok(None)
    }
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

struct Simulation<'a, 'm> {
    evaluator: Evaluator<'m>,
    options: &'a SimulateOptions,
    console: &'a mut dyn Console,
    states: StateWriter,
    generator: Pcg64Mcg,
}

pub(crate) fn simulate(
    mut evaluator: Evaluator<'_>,
    given: &[Option<Value>],
    options: &SimulateOptions,
    console: &mut dyn Console,
) -> Outcome<Ending> {
    let mut generator = Pcg64Mcg::seed_from_u64(options.seed);
    evaluator.seed = generator.random();
    let state = only_initial_state(&mut evaluator, given)?;
    let states = StateWriter::with_algebraics(evaluator.model);
    Simulation {
        evaluator,
        options,
        console,
        states,
        generator,
    }
    .run(state)
}

impl Simulation<'_, '_> {
    fn run(&mut self, mut state: Vec<Value>) -> Outcome<Ending> {
        self.print(Occasion::Initial, [&state, &state])?;
        self.trace_state(&state)?;
        let mut taken = 0;
        let (ending, reason) = loop {
            if self.options.max_steps == Some(taken) {
                break (Ending::MaxSteps, "max-steps");
            }
            let transitions = self
                .evaluator
                .transitions(&state)
                .map_err(|error| self.in_state(error, &state))?;
            if transitions.is_empty() {
                break (
                    Ending::Deadlock(waits_for_time(&mut self.evaluator, &state)?),
                    "deadlock",
                );
            }
            let Some(chosen) = self.choose(&state, &transitions)? else {
                break (Ending::Stopped, "stopped");
            };
            if self.options.trace {
                let line = format!("event: {} (of {})", self.label(chosen)?, transitions.len());
                self.console.print(&PrintTarget::Stdout, &line)?;
            }
            let target = chosen.target(&state);
            self.print(Occasion::Event(chosen.event), [&state, &target])?;
            self.trace_state(&target)?;
            (state, taken) = (target, taken + 1);
        };
        self.print(Occasion::Final, [&state, &state])?;
        if self.options.trace {
            self.console
                .print(&PrintTarget::Stdout, &format!("end: {reason}"))?;
        }
        Ok(ending)
    }

    fn in_state(&mut self, error: Diagnostic, state: &State) -> Diagnostic {
        match StateWriter::of_slots(self.evaluator.model).text(&mut self.evaluator, state, ", ") {
            Ok(text) if error.limit.is_none() => error.note(format!("in state: {}", Brief(text))),
            _ => error,
        }
    }

    fn label(&self, transition: &Transition) -> Outcome<String> {
        event_text(
            self.evaluator.model,
            transition.event,
            transition.sent.as_ref(),
            &self.evaluator.meter,
        )
    }

    fn choose<'t>(
        &mut self,
        state: &State,
        transitions: &'t [Transition],
    ) -> Outcome<Option<&'t Transition>> {
        Ok(match self.options.choose {
            Choose::First => transitions.first(),
            Choose::Last => transitions.last(),
            Choose::Random => {
                transitions.get(self.generator.random_range(0..transitions.len() as u64) as usize)
            }
            Choose::Ask => {
                let menu = transitions
                    .iter()
                    .map(|transition| self.menu_line(state, transition));
                let menu = menu.collect::<Outcome<Vec<_>>>()?;
                let state = self.states.text(&mut self.evaluator, state, ", ")?;
                self.console
                    .ask(&state, &menu)?
                    .and_then(|position| transitions.get(position))
            }
        })
    }

    /// The event and what it changes, which tells transitions for the same event apart.
    fn menu_line(&self, state: &State, transition: &Transition) -> Outcome<String> {
        let mut line = Brief(self.label(transition)?).to_string();
        let changes = transition
            .writes
            .iter()
            .filter(|(slot, value)| state[*slot as usize] != *value);
        for (position, (slot, value)) in changes.enumerate() {
            let name = &self.evaluator.model.slots[*slot as usize].name;
            let _ = write!(
                line,
                "{}{name}={}",
                if position == 0 { " -> " } else { ", " },
                Brief(value)
            );
        }
        Ok(line)
    }

    fn trace_state(&mut self, state: &State) -> Outcome<()> {
        if !self.options.trace {
            return Ok(());
        }
        let text = self.states.text(&mut self.evaluator, state, ", ")?;
        self.console.print(
            &PrintTarget::Stdout,
            &if text.is_empty() {
                "state:".into()
            } else {
                format!("state: {text}")
            },
        )
    }

    /// Prints every text for the state before, and then every text for the state after.
    fn print(&mut self, occasion: Occasion, states: [&State; 2]) -> Outcome<()> {
        let is_event = matches!(occasion, Occasion::Event(_));
        let applies =
            |wanted: &Occasion| *wanted == occasion || is_event && *wanted == Occasion::AnyEvent;
        for (side, state) in states.into_iter().enumerate() {
            'prints: for print in &self.evaluator.model.prints {
                let Some(text) = print.texts[side]
                    .as_ref()
                    .filter(|_| print.occasions.iter().any(applies))
                else {
                    continue;
                };
                for (condition, state) in print.conditions.iter().zip(states) {
                    if !condition
                        .as_ref()
                        .map_or(Ok(true), |condition| self.evaluator.holds(condition, state))?
                    {
                        continue 'prints;
                    }
                }
                let value = self.evaluator.eval_in(text, state)?;
                self.console.print(
                    &print.target,
                    &TextBuffer::of(&self.evaluator.meter, value.unquoted())?,
                )?;
            }
        }
        Ok(())
    }
}
