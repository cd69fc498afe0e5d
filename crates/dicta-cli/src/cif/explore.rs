//! `dicta cif explore`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use dicta::cif::{Exploration, Goal, Model, Search, StateSpace, Trace};
use dicta::unstable::cif::{ExplorationExt, ModelExt, SearchExt};
use dicta::{Error, Host, Result, Source};
use indicatif::{HumanCount, ProgressBar};

use super::{holding_warnings, load};
use crate::{console, disk};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
pub(crate) struct ExploreFlags {
    /// The model; `-` is standard input
    #[arg(value_name = "MODEL")]
    model: PathBuf,

    /// Print a shortest trace to a state without transitions, and fail, if there is one
    #[arg(long)]
    deadlocks: bool,

    /// Print a shortest trace to a state in which PREDICATE holds, and fail, if there is one
    #[arg(long, value_name = "PREDICATE", allow_hyphen_values = true)]
    find: Option<String>,

    /// Write the graph of the states to FILE, for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,

    /// Use at most N threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(super) threads: Option<NonZeroUsize>,
}

pub(super) fn run(flags: &ExploreFlags, host: &Host) -> Result<ExitCode> {
    let model = load(&flags.model, &[], host)?;

    let mut search = Search::new();
    if flags.deadlocks {
        search = search.with_deadlocks();
    }
    if let Some(predicate) = &flags.find {
        search = search.with_predicate(&Source::new("<--find>", predicate));
    }
    if flags.dot.is_some() {
        search = search.with_graph();
    }

    let (host, warnings) = holding_warnings(host);
    let exploration = search_with_spinner(&model, &search, &host)?;
    if let (Some(path), Some(graph)) = (&flags.dot, exploration.graph()) {
        disk::write_whole(path, graph.as_bytes())?;
    }
    for warning in warnings.try_iter() {
        console::show_short_if_piped(&warning);
    }

    match (exploration.found(), exploration.state_space()) {
        (Some((goal, trace)), _) => show_trace(goal, trace),
        (None, space) => show_counts(space.expect("it found nothing, so it saw all"), flags),
    }
}

fn search_with_spinner(model: &Model, search: &Search, host: &Host) -> Result<Exploration> {
    let spinner = ProgressBar::new_spinner();
    let mut shown_at = Instant::now();
    let exploration = model.search_with_progress(host, search, |progress| {
        if spinner.is_hidden() || shown_at.elapsed() < PROGRESS_INTERVAL {
            return;
        }
        shown_at = Instant::now();
        spinner.set_message(format!(
            "{} states, {} transitions, depth {}",
            HumanCount(progress.states),
            HumanCount(progress.transitions),
            progress.depth
        ));
        spinner.tick();
    });

    spinner.finish_and_clear();
    exploration
}

fn show_counts(space: &StateSpace, flags: &ExploreFlags) -> Result<ExitCode> {
    let counts = format!(
        "states: {}\ntransitions: {}\n",
        space.states(),
        space.transitions()
    );
    let status = console::write(counts.as_bytes())?;

    if flags.deadlocks {
        console::inform("no reachable state is a deadlock");
    }
    if flags.find.is_some() {
        console::inform("no reachable state satisfies the predicate");
    }
    Ok(status)
}

/// What is sought is something to avoid, so finding it is an error that can guard a build.
fn show_trace(goal: Goal, trace: &Trace) -> Result<ExitCode> {
    console::write(format!("{trace}\n").as_bytes())?;

    let what = match goal {
        Goal::Deadlock => "a deadlock",
        _ => "a state that satisfies the predicate",
    };
    let length = trace.events().len();
    let plural = if length == 1 { "" } else { "s" };
    Err(Error::new(format!(
        "found {what} after {length} transition{plural}"
    )))
}
