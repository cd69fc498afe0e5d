//! `dicta cif simulate`.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use dicta::cif::{Choice, Ending, Model, Simulator, Transition};
use dicta::{Error, Host, Result};

use super::outputs::Outputs;
use super::{holding_warnings, load};
use crate::console::{self, inform};

/// A seed that dicta picks is below this, so that it is easy to type again.
const MAX_FRESH_SEED: u64 = 1_000_000_000;

#[derive(clap::Args)]
pub(crate) struct SimulateFlags {
    /// The model; `-` is standard input
    #[arg(value_name = "MODEL")]
    model: PathBuf,

    /// Which transition to take [default: ask on a terminal, and otherwise first]
    #[arg(long, value_name = "HOW")]
    choose: Option<How>,

    /// Repeat the random choices and samples of an earlier run
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Choose a variable's initial value or an automaton's initial location
    #[arg(long, value_name = "NAME:VALUE")]
    init: Vec<String>,

    /// Stop after N transitions
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Print every state and event
    #[arg(long)]
    trace: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum How {
    First,
    Last,
    Random,
    Ask,
}

pub(super) fn run(flags: &SimulateFlags, host: &Host) -> Result<ExitCode> {
    let model = load(&flags.model, &flags.init, host)?;
    let has_user = io::stdin().is_terminal() && io::stderr().is_terminal();
    let how = flags
        .choose
        .unwrap_or(if has_user { How::Ask } else { How::First });

    let (host, warnings) = holding_warnings(host);
    let outputs = Mutex::new(Outputs::new());
    let ending = simulate(&model, how, flags, &outputs, &host);

    // What was printed before an error stays.
    let mut outputs = lock(&outputs);
    let flushed = outputs.flush();
    if let Some(error) = outputs.stdout_error() {
        return console::write_failed(error);
    }
    let ending = ending?;
    flushed?;

    // A file that got no text must not keep that of an earlier run.
    for path in model.print_files() {
        outputs.file(path)?;
    }

    if let Ok(waits_for_time) = warnings.try_recv() {
        console::show_short_if_piped(&waits_for_time);
    } else if ending == Ending::Deadlock && how == How::Ask {
        inform("deadlock: this state has no transition");
    }
    Ok(ExitCode::SUCCESS)
}

fn simulate(
    model: &Model,
    how: How,
    flags: &SimulateFlags,
    outputs: &Mutex<Outputs>,
    host: &Host,
) -> Result<Ending> {
    let mut simulator =
        Simulator::new(model).on_print(|target, line| lock(outputs).print(target, line));
    if let Some(seed) = flags.seed {
        simulator = simulator.with_seed(seed);
    } else if how == How::Random {
        simulator = simulator.with_seed(fresh_seed());
    }
    if let Some(transitions) = flags.max_steps {
        simulator = simulator.with_max_transitions(transitions);
    }
    if flags.trace {
        simulator = simulator.with_trace_lines();
    }

    let simulation = simulator.start(host)?;
    match how {
        How::First => simulation.run(host, Choice::First),
        How::Last => simulation.run(host, Choice::Last),
        How::Random => simulation.run(host, Choice::Random),
        How::Ask => simulation.run_with(host, |state, transitions| {
            // The user decides by what has been printed so far.
            lock(outputs).flush()?;
            ask(state, transitions)
        }),
    }
}

fn lock(outputs: &Mutex<Outputs>) -> MutexGuard<'_, Outputs> {
    outputs.lock().unwrap_or_else(PoisonError::into_inner)
}

fn fresh_seed() -> u64 {
    // The standard library seeds its hashers from the system's random numbers.
    let seed = RandomState::new().hash_one(()) % MAX_FRESH_SEED;
    inform(&format!("to repeat this run, add --seed {seed}"));
    seed
}

/// The position of the transition that the user picks, or nothing if they stop.
fn ask(state: &str, transitions: &[Transition]) -> Result<Option<usize>> {
    inform(&format!("\nstate: {state}"));
    for (number, transition) in (1..).zip(transitions) {
        inform(&format!("{number:>4}  {transition}"));
    }

    let count = transitions.len();
    loop {
        // There is nowhere to report a failure to write here.
        let _ = write!(
            io::stderr(),
            "transition (1-{count}, Enter for 1, q to stop): "
        );
        let mut answer = String::new();
        let length = io::stdin()
            .read_line(&mut answer)
            .map_err(|error| Error::new(format!("cannot read the answer: {error}")))?;

        // At the end of the input, nobody has ended the question's line.
        if length == 0 {
            inform("");
            return Ok(None);
        }
        match answer.trim() {
            "q" | "quit" => return Ok(None),
            "" => return Ok(Some(0)),
            other => match other.parse::<usize>() {
                Ok(number) if (1..=count).contains(&number) => return Ok(Some(number - 1)),
                _ => inform(&format!("`{other}` is not one of the transitions")),
            },
        }
    }
}
