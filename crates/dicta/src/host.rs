//! What a run may use, see and say.

use std::sync::Arc;
use std::time::{Duration, SystemTime};
use std::{fmt, io};

use dicta_core::{Diagnostic, Dict, Files, Limits, Meter, SharedMeter, Source, join_path};

use crate::{Error, Result};

type ReadFile = dyn Fn(&str) -> io::Result<Vec<u8>> + Send + Sync;
type Print = dyn Fn(&[u8]) -> io::Result<()> + Send + Sync;
type Warn = dyn Fn(&Error) + Send + Sync;

/// What tells a run the time.
#[derive(Clone, Default)]
enum TimeGrant {
    /// The host has not said; see [`Host::with_clock`].
    #[default]
    Unstated,
    Granted(Arc<dyn Fn() -> SystemTime + Send + Sync>),
    Withheld,
}

/// What code may use and see, and where its output goes.
///
/// Each call that takes a host is one run, and has all of its limits to itself. Code that the run
/// loads, in any language, counts against the same ones. A host is `Send + Sync` and cheap to clone.
///
/// ```
/// # #[cfg(feature = "starlark")] {
/// use dicta::{Host, Limit, starlark};
///
/// let host = Host::new().with_memory_limit(64 << 20).with_file("lib.star", "size = 1 << 30");
/// let error = starlark::eval::<String>(&host, "load('lib.star', 'size'); 'x' * size").unwrap_err();
/// assert_eq!(error.limit(), Some(Limit::Memory));
/// # }
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Host {
    pub(crate) limits: Limits,
    /// It is set if all calls count as one run.
    pub(crate) one_run: Option<SharedMeter>,
    files: Arc<HostFiles>,
    /// It takes the place of `files`.
    pub(crate) file_system: Option<Arc<dyn Files>>,
    time: TimeGrant,
    has_system_zones: bool,
    pub(crate) print: Option<Arc<Print>>,
    warn: Option<Arc<Warn>>,
}

impl Host {
    /// A host with no files, that drops all output. Only depth and the size of one value are bounded.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops a run after this many steps. Work inside built-ins counts, and a program takes the same
    /// number each time, though another release may count differently.
    pub fn with_step_limit(self, steps: u64) -> Self {
        Self {
            limits: self.limits.with_steps(steps),
            ..self
        }
    }

    /// Stops a run that holds this many bytes more than when it began.
    pub fn with_memory_limit(self, bytes: usize) -> Self {
        Self {
            limits: self.limits.with_memory(bytes),
            ..self
        }
    }

    /// Stops a run that lasts longer than this. A closure of the host's own is not interrupted.
    pub fn with_time_limit(self, time: Duration) -> Self {
        Self {
            limits: self.limits.with_time(time),
            ..self
        }
    }

    /// Stops a run whose calls nest deeper than this. The default is 10,000, and is safe on a thread
    /// of any size.
    pub fn with_depth_limit(self, calls: usize) -> Self {
        Self {
            limits: self.limits.with_call_depth(calls),
            ..self
        }
    }

    /// Stops a run once `cancel` is triggered.
    pub fn with_cancel(self, cancel: &Cancel) -> Self {
        Self {
            limits: self.limits.with_cancel(&cancel.0),
            ..self
        }
    }

    /// Lets a render, an exploration or a run over a log use at most this many threads, counting
    /// the caller's. The default is one for each core. Results do not depend on it, though more
    /// threads hold more memory at once.
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            limits: self.limits.with_threads(threads),
            ..self
        }
    }

    /// Grants the time, as `now` tells it, to Tcl's `clock` and `time` and SP-Lang's `!NOW`.
    ///
    /// A Tcl interpreter or an SP-Lang rule that the host runs itself has the system's clock until
    /// the host calls this or [`Host::without_clock`]. Code that is loaded from Starlark or from a
    /// template never has a clock.
    ///
    /// ```
    /// # #[cfg(feature = "tcl")] {
    /// use std::time::{Duration, SystemTime};
    ///
    /// let host = dicta::Host::new().with_clock(|| SystemTime::UNIX_EPOCH + Duration::from_secs(60));
    /// assert_eq!(dicta::tcl::eval::<u64>(&host, "clock seconds").unwrap(), 60);
    /// # }
    /// ```
    pub fn with_clock(self, now: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        Self {
            time: TimeGrant::Granted(Arc::new(now)),
            ..self
        }
    }

    /// Makes it an error to ask for the time, so that a run gives the same result on any day.
    pub fn without_clock(self) -> Self {
        Self {
            time: TimeGrant::Withheld,
            ..self
        }
    }

    /// Grants the system's local time zone and its database of zones, which are read from the disk.
    ///
    /// Without it, local time is UTC, and named zones are those built into dicta.
    pub fn with_system_time_zones(self) -> Self {
        Self {
            has_system_zones: true,
            ..self
        }
    }

    /// Adds a file for Starlark's `load`, Tcl's `source` and `open`, SP-Lang's `!INCLUDE` and CIF's
    /// `import`. Paths use `/`.
    pub fn with_file(mut self, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        Arc::make_mut(&mut self.files)
            .held
            .insert(from_root(path), contents.into().into());
        self
    }

    /// Asks `read` for the files that [`Host::with_file`] has not given.
    ///
    /// The path that it gets is relative, and has no `.` or `..` parts, so it is safe to join to a
    /// directory. To a script, `/` is that directory, and a path that would leave it is an error.
    ///
    /// ```
    /// let root = std::path::PathBuf::from("scripts");
    /// let host = dicta::Host::new().with_loader(move |path| std::fs::read(root.join(path)));
    /// ```
    pub fn with_loader(
        mut self,
        read: impl Fn(&str) -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        Arc::make_mut(&mut self.files).loader = Some(Arc::new(read));
        self
    }

    /// Gives `print` each line of `print`, `puts` and `!DEBUG`, without its line break.
    ///
    /// ```
    /// # #[cfg(feature = "starlark")] {
    /// let (sender, lines) = std::sync::mpsc::channel();
    /// let host = dicta::Host::new().on_print(move |line| sender.send(line.to_owned()).unwrap());
    /// dicta::starlark::eval::<()>(&host, "print('hello', 42)")?;
    /// assert_eq!(lines.recv().unwrap(), "hello 42");
    /// # }
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn on_print(self, print: impl Fn(&str) + Send + Sync + 'static) -> Self {
        let print_as_text = move |line: &[u8]| {
            print(&String::from_utf8_lossy(line));
            Ok(())
        };
        Self {
            print: Some(Arc::new(print_as_text)),
            ..self
        }
    }

    /// Gives `warn` what a template or a CIF model may do, but probably does not mean to.
    pub fn on_warning(self, warn: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        Self {
            warn: Some(Arc::new(warn)),
            ..self
        }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Starts a run.
    pub(crate) fn meter(&self) -> Meter {
        match &self.one_run {
            Some(run) => run.meter(),
            None => Meter::new(&self.limits),
        }
    }

    pub(crate) fn files(&self) -> Arc<dyn Files> {
        match &self.file_system {
            Some(files) => files.clone(),
            None => self.files.clone(),
        }
    }

    /// The clock of a Tcl interpreter or an SP-Lang rule that the host runs itself.
    #[cfg(any(feature = "tcl", feature = "splang"))]
    pub(crate) fn clock(&self) -> dicta_core::Clock {
        let mut clock = dicta_core::Clock::default();
        if self.has_system_zones {
            clock = clock.with_system_zones();
        }
        match self.time.clone() {
            // Programs written for the first release rely on this.
            TimeGrant::Unstated => clock.with_time(SystemTime::now),
            TimeGrant::Granted(now) => clock.with_time(move || now()),
            TimeGrant::Withheld => clock,
        }
    }

    pub(crate) fn print(&self, line: &[u8]) -> io::Result<()> {
        match &self.print {
            Some(print) => print(line),
            None => Ok(()),
        }
    }

    pub(crate) fn warn(&self, warning: &Diagnostic) {
        if let Some(warn) = &self.warn {
            warn(&Error(warning.clone()));
        }
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Host")
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}

/// A program's text, read as its file would be: without a byte-order mark, and with `\n` for CRLF.
pub(crate) fn source(name: &str, text: &str) -> Result<Arc<Source>> {
    Source::from_bytes(name, text.into()).map_err(Error)
}

#[derive(Clone, Default)]
struct HostFiles {
    held: Dict<String, Arc<[u8]>>,
    loader: Option<Arc<ReadFile>>,
}

fn from_root(path: &str) -> String {
    join_path("", path.trim_start_matches('/'))
}

impl Files for HostFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let path = from_root(path);
        let leaves_root =
            path.split('/').next() == Some("..") || cfg!(windows) && path.contains(['\\', ':']);
        match (self.held.get(&path), &self.loader) {
            (Some(contents), _) => Ok(contents.to_vec()),
            _ if leaves_root => Err(io::Error::other("it is outside the host's files")),
            (None, Some(read)) => read(&path),
            (None, None) => Err(io::Error::new(
                io::ErrorKind::NotFound,
                "the host has no such file",
            )),
        }
    }
}

/// A handle with which any thread stops the runs of a [`Host`]. Clones share their state.
///
/// ```
/// # #[cfg(feature = "tcl")] {
/// let cancel = dicta::Cancel::new();
/// let host = dicta::Host::new().with_cancel(&cancel);
/// std::thread::spawn(move || cancel.cancel());
/// let error = dicta::tcl::eval::<()>(&host, "while 1 {}").unwrap_err();
/// assert_eq!(error.limit(), Some(dicta::Limit::Cancelled));
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(dicta_core::Cancel);

impl Cancel {
    /// A handle that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the runs under way, and all later ones.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}
