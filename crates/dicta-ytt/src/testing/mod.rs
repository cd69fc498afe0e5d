//! Running a project's tests: each function `test_*` of each file `*_test.star`.
//!
//! A test gets a `session` of its own, in which its file runs afresh. `@dicta:test` gives it
//! `render`, whose result is an `output`, and the checks of `expect` and `snapshot`. All
//! that it says is cleared of `secrets`.

mod expect;
mod helpers;
mod output;
mod render;
mod secrets;
mod session;
mod snapshot;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use dicta_core::{Data, Diagnostic, Dict, LimitError, Limits, Meter, Result, parallel};

use crate::coverage::Coverage;
pub use crate::coverage::FileCoverage;
use crate::{Cache, InputFile, Request, Task};
pub use output::OutputTree;
pub(crate) use session::Session;

/// What the name of a file of tests ends in.
pub const FILE_SUFFIX: &str = "_test.star";

/// All that tests can reach. Paths start at the project's folder, and have `/` between their parts.
pub trait Surroundings: Send + Sync {
    /// The inputs and the limits of a render. Equal files should be clones of one [`InputFile`],
    /// so that they are compiled once.
    fn request(&self, target: Option<&str>, keys: &[(String, Data)]) -> Result<(Request, Limits)>;

    /// The files that a test may load. It is asked at most once, and only if a test needs them.
    fn files(&self) -> Vec<InputFile>;

    /// The bytes of a snapshot, unless there is none yet.
    fn snapshot(&self, path: &str) -> Result<Option<Vec<u8>>>;
}

/// How tests are run.
#[derive(Clone, Default)]
pub struct Settings {
    /// They hold for each test. Its renders have their own.
    pub limits: Limits,
    /// Only tests whose `file::name` holds one of these run, in any case of letters. With none, all.
    pub filters: Vec<String>,
    /// The folders that targets render. For a helper in one of them, that is what `/` means.
    pub roots: Vec<String>,
    /// Whether a missing or different snapshot is given back to be written, and is no failure.
    pub updates_snapshots: bool,
    /// Whether failures may show secrets.
    pub shows_values: bool,
    /// Whether lines and overlays are counted.
    pub measures_coverage: bool,
    /// The other languages that `load` can take names from.
    pub foreign: Option<&'static dyn dicta_starlark::Foreign>,
}

/// How one test went.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The path of its file.
    pub file: String,
    /// Its function. A file that cannot be loaded has one outcome, without a name.
    pub name: Option<String>,
    /// Why it failed, if it did.
    pub failure: Option<Diagnostic>,
    /// A unified diff from what the failed check expected to what it got, or else nothing.
    pub difference: String,
    /// What it and its renders printed.
    pub printed: String,
    /// The snapshots that are to be written, each with its path. A failed test has none.
    pub snapshots: Vec<(String, String)>,
    /// How long it took.
    pub time: Duration,
}

/// What the tests of one run share.
#[derive(Clone)]
pub struct Runner(Arc<Shared>);

struct Shared {
    surroundings: Box<dyn Surroundings>,
    settings: Settings,
    cache: Cache,
    coverage: Arc<Coverage>,
    loadable_files: OnceLock<Vec<InputFile>>,
    /// What files render outside their tests. Each test runs its file again, but not these.
    fixtures: Mutex<Dict<render::Call, Arc<OutputTree>>>,
}

impl Runner {
    /// A run that has read nothing yet.
    pub fn new(surroundings: impl Surroundings + 'static, settings: Settings) -> Self {
        let coverage = Arc::<Coverage>::default();
        let cache = match settings.measures_coverage {
            true => Cache::with_coverage(coverage.clone()),
            false => Cache::default(),
        };
        Self(Arc::new(Shared {
            surroundings: Box::new(surroundings),
            settings,
            cache,
            coverage,
            loadable_files: OnceLock::new(),
            fixtures: Mutex::default(),
        }))
    }

    /// Runs the tests of `files` on all cores. The outcomes are in the order of files and functions.
    pub fn run(&self, files: &[InputFile]) -> Vec<Outcome> {
        let found = self.on_all_cores(files.iter().collect(), |file| self.discover(file));

        // A file that cannot be loaded keeps its place among the tests.
        let mut jobs = Vec::new();
        for (file, names) in files.iter().zip(found) {
            match names {
                Ok(names) => {
                    let chosen = names.into_iter().filter(|name| self.chooses(file, name));
                    jobs.extend(chosen.map(|name| Ok((file, name))));
                }
                Err(outcome) => jobs.push(Err(outcome)),
            }
        }

        let fills_cores = jobs.len() >= parallel::threads(&self.scheduler());
        self.on_all_cores(jobs, |job| match job {
            Ok((file, name)) => {
                let started = Instant::now();
                let outcome = session::run_test(&self.0, file, &name, fills_cores);
                Outcome {
                    time: started.elapsed(),
                    ..outcome
                }
            }
            Err(outcome) => *outcome,
        })
    }

    /// Makes the code of `request` count towards coverage, even if no test renders it.
    pub fn cover(&self, request: Request, limits: &Limits) -> Result<()> {
        let request = Request {
            task: Task::InspectFiles,
            cache: Some(self.0.cache.clone()),
            ..request
        };
        crate::render(&Meter::new(limits), request, |_| Ok(())).map(drop)
    }

    /// What the tests have reached so far, if that is measured.
    pub fn coverage(&self) -> Vec<FileCoverage> {
        self.0.coverage.report()
    }

    fn discover(&self, file: &InputFile) -> Result<Vec<String>, Box<Outcome>> {
        session::test_names(&self.0, file)
    }

    fn chooses(&self, file: &InputFile, name: &str) -> bool {
        let filters = &self.0.settings.filters;
        let full_name = format!("{}::{name}", file.path).to_lowercase();
        let matches = |filter: &String| full_name.contains(&filter.to_lowercase());
        filters.is_empty() || filters.iter().any(matches)
    }

    /// A meter that only says how many threads there may be, since each test has its own limits.
    fn scheduler(&self) -> Meter {
        let mut limits = Limits::default();
        limits.threads = self.0.settings.limits.threads;
        Meter::new(&limits)
    }

    fn on_all_cores<T: Send, R: Send>(&self, jobs: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        let results = parallel::map(&self.scheduler(), jobs, 1, |_, job| {
            Ok::<_, LimitError>(work(job))
        });
        results.into_iter().flatten().collect()
    }
}
