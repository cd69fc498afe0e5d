//! `dicta cif simulate`.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use dicta_cif::{Choose, Console, Ending, PrintTarget, SimulateOptions};
use dicta_core::{Diagnostic, Dict, Meter};

use super::load;
use super::report::{inform, report};
use crate::console::{self, Outcome};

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

#[derive(Clone, Copy, clap::ValueEnum)]
enum How {
    First,
    Last,
    Random,
    Ask,
}

pub(crate) fn run(flags: &SimulateFlags, meter: &Meter) -> Outcome {
    let model = load(&flags.model, meter)?;
    let choose = match flags.choose {
        Some(How::Last) => Choose::Last,
        Some(How::Random) => Choose::Random,
        Some(How::Ask) => Choose::Ask,
        None if io::stdin().is_terminal() && io::stderr().is_terminal() => Choose::Ask,
        Some(How::First) | None => Choose::First,
    };
    let seed = flags.seed.unwrap_or_else(|| {
        if choose == Choose::Random {
            fresh_seed()
        } else {
            0
        }
    });
    let options = SimulateOptions {
        choose,
        seed,
        init: flags.init.clone(),
        max_steps: flags.max_steps,
        trace: flags.trace,
    };
    let stdout = io::stdout().lock();
    let mut terminal = Terminal {
        is_watched: stdout.is_terminal(),
        stdout: BufWriter::new(stdout),
        files: Dict::default(),
        stdout_fault: None,
    };

    let ending = model.simulate(&options, &mut terminal, meter);
    // A file that got no text must not keep that of an earlier run.
    let unwritten = if ending.is_ok() {
        model.print_files()
    } else {
        Vec::new()
    };
    let finished = terminal.finish(&unwritten);
    if let Some(fault) = terminal.stdout_fault {
        return console::output_failed(fault);
    }
    match ending? {
        Ending::Deadlock(Some(warning)) => report(&warning),
        Ending::Deadlock(None) if choose == Choose::Ask => {
            inform("deadlock: this state has no transition")
        }
        _ => {}
    }
    finished.map(|()| ExitCode::SUCCESS)
}

fn fresh_seed() -> u64 {
    let seed = RandomState::new().hash_one(()) % 1_000_000_000;
    inform(&format!("to repeat this run, add --seed {seed}"));
    seed
}

struct Terminal {
    stdout: BufWriter<StdoutLock<'static>>,
    /// Whether a person waits for each line.
    is_watched: bool,
    /// Kept apart, since a reader that has left is no fault.
    stdout_fault: Option<io::Error>,
    files: Dict<String, BufWriter<File>>,
}

fn write_fault(path: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {path}: {error}"))
}

impl Terminal {
    fn on_stdout(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Diagnostic> {
        write(&mut self.stdout)
            .map_err(|error| write_fault("to standard output", self.stdout_fault.insert(error)))
    }

    fn flush_stdout(&mut self) -> Result<(), Diagnostic> {
        self.on_stdout(|stdout| stdout.flush())
    }

    fn on_file(
        &mut self,
        path: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Diagnostic> {
        let fault = |error| write_fault(path, &error);
        if let Some(file) = self.files.get_mut(path) {
            return write(file).map_err(fault);
        }
        let file = BufWriter::new(File::create(path).map_err(fault)?);
        write(self.files.get_or_insert_with(path.to_owned(), || file)).map_err(fault)
    }

    /// Writes out all that is buffered, and makes the files at `paths` if they are not made yet.
    fn finish(&mut self, paths: &[&str]) -> Result<(), Diagnostic> {
        let all: Vec<String> = self
            .files
            .keys()
            .cloned()
            .chain(paths.iter().map(ToString::to_string))
            .collect();
        let files = all
            .iter()
            .try_for_each(|path| self.on_file(path, |file| file.flush()));
        self.flush_stdout().and(files)
    }
}

impl Console for Terminal {
    fn print(&mut self, target: &PrintTarget, line: &str) -> Result<(), Diagnostic> {
        match target {
            PrintTarget::Stdout => {
                self.on_stdout(|stdout| writeln!(stdout, "{line}"))?;
                if self.is_watched {
                    self.flush_stdout()
                } else {
                    Ok(())
                }
            }
            PrintTarget::Stderr => self.flush_stdout().map(|()| inform(line)),
            PrintTarget::File(path) => self.on_file(path, |file| writeln!(file, "{line}")),
        }
    }

    fn ask(&mut self, state: &str, transitions: &[String]) -> Result<Option<usize>, Diagnostic> {
        self.finish(&[])?;
        inform(&format!("\nstate: {state}"));
        for (number, transition) in (1..).zip(transitions) {
            inform(&format!("{number:>4}  {transition}"));
        }
        loop {
            let _ = write!(
                io::stderr(),
                "transition (1-{}, Enter for 1, q to stop): ",
                transitions.len()
            );
            let mut answer = String::new();
            let length = io::stdin().read_line(&mut answer);
            let length = length
                .map_err(|error| Diagnostic::error(format!("cannot read the answer: {error}")))?;
            match (answer.trim(), answer.trim().parse::<usize>()) {
                _ if length == 0 => {
                    inform("");
                    return Ok(None);
                }
                ("q" | "quit", _) => return Ok(None),
                ("", _) => return Ok(Some(0)),
                (_, Ok(number)) if (1..=transitions.len()).contains(&number) => {
                    return Ok(Some(number - 1));
                }
                (other, _) => inform(&format!("`{other}` is not one of the transitions")),
            }
        }
    }
}
