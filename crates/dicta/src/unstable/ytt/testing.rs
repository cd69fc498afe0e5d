//! Running a project's tests, as `dicta test` does.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use dicta_core::{Data, Limits};
use dicta_ytt::testing::{self as engine, Runner};
pub use dicta_ytt::testing::{FILE_SUFFIX, FileCoverage};
use dicta_ytt::{InputFile, Request, Task};

use super::targets::Target;
use crate::ytt::{File, Project};
use crate::{Error, Host, Result};

/// All that tests can reach. Paths start at the project's folder, and have `/` between their parts.
pub trait Surroundings: Send + Sync {
    /// What a call of `render` means: the target that it names, followed by the flags of `more`.
    ///
    /// The host gives the render its limits. Equal files should be clones of one [`File`], so that
    /// they are compiled once.
    fn project(&self, target: Option<&str>, more: &Target) -> Result<(Project, Host)>;

    /// The files that a test may load. It is asked at most once, and only if a test needs them.
    fn files(&self) -> Vec<File>;

    /// The bytes of a snapshot, unless there is none yet.
    fn snapshot(&self, path: &str) -> Result<Option<Vec<u8>>>;
}

/// How tests are run.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Only tests whose `file::name` holds one of these run, in any case of letters. With none, all.
    pub filters: Vec<String>,
    /// The folders that targets render. For a helper in one of them, that is what `/` means.
    pub roots: Vec<String>,
    /// Whether a missing or different snapshot is given back to be written, and is no failure.
    pub updates_snapshots: bool,
    /// Whether failures may show a Secret's values, and those from the environment.
    pub shows_values: bool,
    /// Whether lines and overlays are counted.
    pub measures_coverage: bool,
}

/// How one test went.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The path of its file.
    pub file: String,
    /// Its function. A file that cannot be loaded has one outcome, without a name.
    pub name: Option<String>,
    /// Why it failed, if it did.
    pub failure: Option<Error>,
    /// A unified diff from what the failed check expected to what it got, or else nothing.
    pub difference: String,
    /// What a failed test and its renders printed.
    pub printed: String,
    /// The snapshots that are to be written, each with its path. A failed test has none.
    pub snapshots: Vec<(String, String)>,
    /// How long it took.
    pub time: Duration,
}

/// One run of a project's tests, which share each file that they compile.
pub struct TestRun(Runner);

impl fmt::Debug for TestRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TestRun").finish_non_exhaustive()
    }
}

impl TestRun {
    /// Each test has the limits of `host` to itself.
    pub fn new(host: &Host, surroundings: Arc<dyn Surroundings>, settings: Settings) -> Self {
        let settings = engine::Settings {
            limits: host.limits().clone(),
            filters: settings.filters,
            roots: settings.roots,
            updates_snapshots: settings.updates_snapshots,
            shows_values: settings.shows_values,
            measures_coverage: settings.measures_coverage,
            foreign: Some(&crate::load::OtherLanguages),
        };
        Self(Runner::new(Adapter(surroundings), settings))
    }

    /// Runs the tests of `files` on all cores. The outcomes are in the order of files and functions.
    pub fn run(&self, files: Vec<File>) -> Vec<Outcome> {
        let outcomes = self.0.run(&inputs(files)).into_iter();
        outcomes
            .map(|outcome| Outcome {
                file: outcome.file,
                name: outcome.name,
                failure: outcome.failure.map(Error),
                difference: outcome.difference,
                printed: outcome.printed,
                snapshots: outcome.snapshots,
                time: outcome.time,
            })
            .collect()
    }

    /// Makes the code of `project` count towards coverage, even if no test renders it.
    pub fn cover(&self, host: &Host, project: &Project) -> Result<()> {
        self.0
            .cover(request_of(project), host.limits())
            .map_err(Error)
    }

    /// What the tests have reached so far, if that is measured.
    pub fn coverage(&self) -> Vec<FileCoverage> {
        self.0.coverage()
    }
}

/// Surroundings in the engine's terms.
struct Adapter(Arc<dyn Surroundings>);

impl engine::Surroundings for Adapter {
    fn request(
        &self,
        target: Option<&str>,
        keys: &[(String, Data)],
    ) -> dicta_core::Result<(Request, Limits)> {
        let more = Target::of_arguments(keys)?;
        let (project, host) = self.0.project(target, &more).map_err(|error| error.0)?;
        Ok((request_of(&project), host.limits().clone()))
    }

    fn files(&self) -> Vec<InputFile> {
        inputs(self.0.files())
    }

    fn snapshot(&self, path: &str) -> dicta_core::Result<Option<Vec<u8>>> {
        self.0.snapshot(path).map_err(|error| error.0)
    }
}

fn request_of(project: &Project) -> Request {
    project.request(Task::Render, dicta_ytt::Format::Yaml)
}

fn inputs(files: Vec<File>) -> Vec<InputFile> {
    files.into_iter().map(|file| file.0).collect()
}
