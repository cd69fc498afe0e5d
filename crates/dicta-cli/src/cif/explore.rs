//! `dicta cif explore`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use dicta_cif::{Exploration, ExploreOptions, Goal, Progress};
use dicta_core::{Diagnostic, Meter, Source};
use indicatif::{HumanCount, ProgressBar};

use super::{load, report};
use crate::console::{self, Outcome};
use crate::disk;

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
    threads: Option<NonZeroUsize>,
}

pub(crate) fn run(flags: &ExploreFlags, meter: &Meter) -> Outcome {
    let model = load(&flags.model, meter)?;
    let options = ExploreOptions {
        deadlocks: flags.deadlocks,
        find: flags
            .find
            .as_ref()
            .map(|predicate| Source::new("<--find>", predicate)),
        dot: flags.dot.is_some(),
        threads: flags.threads,
    };
    let spinner = ProgressBar::new_spinner();
    let mut shown_at = Instant::now();
    let explored = model.explore(
        &options,
        meter,
        &mut |Progress {
                  states,
                  transitions,
                  depth,
              }| {
            if !spinner.is_hidden() && shown_at.elapsed() >= PROGRESS_INTERVAL {
                shown_at = Instant::now();
                spinner.set_message(format!(
                    "{} states, {} transitions, depth {depth}",
                    HumanCount(states),
                    HumanCount(transitions)
                ));
                spinner.tick();
            }
        },
    );
    spinner.finish_and_clear();

    let Exploration {
        states,
        transitions,
        found,
        dot,
        warning,
    } = explored?;
    if let Some((path, dot)) = flags.dot.as_ref().zip(dot) {
        disk::write_whole(path, dot.as_bytes())?;
    }
    warning.iter().for_each(report);
    let Some((goal, trace)) = found else {
        let status =
            console::print(format!("states: {states}\ntransitions: {transitions}\n").as_bytes())?;
        for (was_sought, what) in [
            (flags.deadlocks, "is a deadlock"),
            (flags.find.is_some(), "satisfies the predicate"),
        ] {
            if was_sought {
                report::inform(&format!("no reachable state {what}"));
            }
        }
        return Ok(status);
    };
    console::print(format!("{trace}\n").as_bytes())?;
    let what = if goal == Goal::Deadlock {
        "a deadlock"
    } else {
        "a state that satisfies the predicate"
    };
    let (length, plural) = (
        trace.events.len(),
        if trace.events.len() == 1 { "" } else { "s" },
    );
    Err(Diagnostic::error(format!(
        "found {what} after {length} transition{plural}"
    )))
}
