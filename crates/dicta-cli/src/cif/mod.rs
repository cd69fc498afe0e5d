//! `dicta cif`: check, evaluate, simulate and explore.

mod explore;
mod report;
mod simulate;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use dicta_cif::Model;
use dicta_core::{Diagnostic, Meter, Source};

use self::report::report;
use crate::console::{self, Outcome};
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
    let meter = Meter::new(&flags.limits.limits());
    let outcome = match &flags.action {
        Action::Check { models } => Ok(check(models, &meter)),
        Action::Eval {
            expression,
            model,
            init,
        } => eval(expression, model.as_deref(), init, &meter),
        Action::Simulate(flags) => simulate::run(flags, &meter),
        Action::Explore(flags) => explore::run(flags, &meter),
    };
    outcome.unwrap_or_else(|fault| {
        report(&fault);
        ExitCode::FAILURE
    })
}

fn load(path: &Path, meter: &Meter) -> Result<Model, Diagnostic> {
    Model::check(&disk::read_source(path)?, &Disk, meter)
}

fn check(paths: &[PathBuf], meter: &Meter) -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in paths {
        match load(path, meter) {
            Ok(model) => model.warnings().iter().for_each(report),
            Err(faults) => {
                report(&faults);
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}

fn eval(expression: &str, model: Option<&Path>, init: &[String], meter: &Meter) -> Outcome {
    let model = model
        .map(|path| load(path, meter))
        .transpose()?
        .unwrap_or_default();
    let text = model.eval_to_text(&Source::new("<expression>", expression), init, meter)?;
    console::print((text + "\n").as_bytes())
}
