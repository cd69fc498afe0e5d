//! `dicta cif`: check, evaluate, simulate and explore.

mod explore;
mod outputs;
mod simulate;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc;

use dicta::cif::Model;
use dicta::unstable::HostExt;
use dicta::{Error, Host, Result, Source};

use crate::console;
use crate::disk::{self, Disk};
use crate::limit_flags::LimitFlags;

const EXAMPLES: &str = "Examples:
  dicta cif check plant.cif
  dicta cif eval '{\"a\": 1} + {\"b\": 2}'
  dicta cif simulate plant.cif --choose random --seed 7 --max-steps 20 --trace
  dicta cif explore plant.cif --deadlocks";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CifFlags {
    #[command(subcommand)]
    action: Action,

    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Report every error and warning in models
    Check {
        /// The models; `-` is standard input
        #[arg(value_name = "MODEL", required = true)]
        models: Vec<PathBuf>,
    },
    /// Print the value of an expression
    Eval {
        /// The expression
        #[arg(value_name = "EXPR", allow_hyphen_values = true)]
        expression: String,

        /// Use the names of this model, in its initial state
        #[arg(long, value_name = "MODEL")]
        model: Option<PathBuf>,

        /// Choose a variable's initial value or an automaton's initial location
        #[arg(long, value_name = "NAME:VALUE", requires = "model")]
        init: Vec<String>,
    },
    /// Run a model, one transition after another, without time
    Simulate(simulate::SimulateFlags),
    /// Count the reachable states, or find a shortest trace to one
    Explore(explore::ExploreFlags),
}

pub(crate) fn run(flags: &CifFlags) -> ExitCode {
    let mut host = flags.limits.host().with_file_system(Disk);
    if let Action::Explore(flags) = &flags.action
        && let Some(threads) = flags.threads
    {
        host = host.with_threads(threads.get());
    }
    // Checking the model counts against the same limits as running it.
    let host = host.into_one_run();

    let result = match &flags.action {
        Action::Check { models } => Ok(check(models, &host)),
        Action::Eval {
            expression,
            model,
            init,
        } => eval(expression, model.as_deref(), init, &host),
        Action::Simulate(flags) => simulate::run(flags, &host),
        Action::Explore(flags) => explore::run(flags, &host),
    };
    result.unwrap_or_else(|error| {
        console::show_short_if_piped(&error);
        ExitCode::FAILURE
    })
}

/// Checks the model at `path`, and gives it each `NAME:VALUE` of `init`.
fn load(path: &Path, init: &[String], host: &Host) -> Result<Model> {
    let mut model = Model::from_source(host, &disk::source(path)?)?;
    for choice in init {
        let Some((name, value)) = choice.split_once(':') else {
            return Err(Error::new(format!("--init {choice}: expected NAME:VALUE")));
        };
        model = model.with_initial_text(name, value);
    }
    Ok(model)
}

/// A host whose warnings wait in a queue, so that they come after the output and not inside it.
fn holding_warnings(host: &Host) -> (Host, mpsc::Receiver<Error>) {
    let (sender, warnings) = mpsc::channel();
    let host = host.clone().on_warning(move |warning| {
        // Once the queue is gone, there is an error to show in its place.
        let _ = sender.send(warning.clone());
    });
    (host, warnings)
}

fn check(paths: &[PathBuf], host: &Host) -> ExitCode {
    // The other actions keep quiet about what the checker only suspects.
    let host = host.clone().on_warning(console::show_short_if_piped);

    let mut status = ExitCode::SUCCESS;
    for path in paths {
        let checked = disk::source(path).and_then(|source| dicta::cif::check(&host, &source));
        if let Err(errors) = checked {
            console::show_short_if_piped(&errors);
            status = ExitCode::FAILURE;
        }
    }
    status
}

fn eval(expression: &str, model: Option<&Path>, init: &[String], host: &Host) -> Result<ExitCode> {
    let model = match model {
        Some(path) => load(path, init, host)?,
        None => Model::default(),
    };
    let text = model.eval_to_text(host, &Source::new("<expression>", expression))?;
    console::write((text + "\n").as_bytes())
}
