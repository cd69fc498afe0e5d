//! `dicta render`: turns ytt's flags into a project, and writes out what it renders.

mod bulk;
mod command_line;
mod directory;
pub(crate) mod file_names;
mod flags;
mod input_flags;
pub(crate) mod inputs;
mod links;
#[cfg(feature = "urls")]
mod url;
mod url_text;
mod usage_hints;
mod values;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use dicta::unstable::HostExt;
use dicta::unstable::ytt::{ProjectExt, explain};
use dicta::ytt::{File, Inspection, Project};
use dicta::{Host, Result};

use crate::console;
pub(crate) use command_line::{parse_as_go, run_if_ytt};
pub(crate) use flags::RenderFlags;
use flags::{Destination, Plan, Task};
pub(crate) use input_flags::{InputFlags, OpenedFiles};
use inputs::Inputs;
pub(crate) use links::clean as clean_path;

/// The path and the bytes of what one template rendered to.
type OutputFile = (String, Vec<u8>);

pub(crate) fn run(flags: &RenderFlags) -> Result<ExitCode> {
    let started = Instant::now();
    let mut job = Job {
        flags,
        plan: flags.plan()?,
        inputs: Inputs::new(flags.input.access.clone()),
    };
    if flags.watch {
        return watch::run(job);
    }

    // As in ytt, a file that cannot be found is a failure even with `--bulk-out`.
    let files = job.files()?;
    let output = job
        .project(files)
        .and_then(|project| job.render(&job.host(), &project.without_cleanup()));

    let status = match job.plan.destination {
        Destination::Bulk => console::write(&bulk::write(&output)),
        _ => console::write(&job.deliver(output?)?.stream),
    };
    if flags.debug {
        console::inform(&format!("total: {:?}", started.elapsed()));
    }
    status
}

/// A command line that is ready to be rendered, once or many times.
struct Job<'a> {
    flags: &'a RenderFlags,
    plan: Plan,
    inputs: Inputs,
}

/// What one render gave.
#[derive(Default)]
struct Output {
    /// What goes to standard output.
    stream: Vec<u8>,
    files: Vec<OutputFile>,
}

impl Job<'_> {
    /// A host with the limits of the flags. All that templates say goes to standard error.
    fn host(&self) -> Host {
        let print = |line: &[u8]| {
            // There is nowhere left to report a failure to write here.
            let _ = io::stderr().write_all(&[line, b"\n"].concat());
            Ok(())
        };
        let host = self.flags.input.limits.host();
        host.on_print_bytes(print).on_warning(console::show)
    }

    /// The files that `-f` or `--bulk-in` name now.
    fn files(&mut self) -> Result<Vec<File>> {
        self.inputs.start_over();
        if let Some(json) = &self.flags.bulk_in
            && !json.is_empty()
        {
            return bulk::read(json);
        }

        self.flags.input.open_files(&mut self.inputs)
    }

    fn project(&mut self, files: Vec<File>) -> Result<Project> {
        let mut project = self.flags.input.project_of(files);
        if self.flags.debug {
            project = project.on_debug(console::inform);
        }

        // ytt lists the files without looking at the flags for data values.
        if self.plan.task != Task::Inspect(Inspection::Files) {
            project = self.flags.input.add_values(project, &mut self.inputs)?;
        }
        Ok(project)
    }

    fn render(&self, host: &Host, project: &Project) -> Result<Output> {
        let Plan {
            task,
            format,
            destination,
        } = &self.plan;

        let mut output = Output::default();
        match (task, destination) {
            (Task::Render, Destination::Stdout) => {
                output.stream = project.render_as(host, *format)?
            }
            (Task::Render, _) => output.files = project.render_files(host)?,
            (Task::Page, _) => output.stream = explain::page(project, host)?,
            (Task::Inspect(what), _) => output.stream = project.inspect(host, *what, *format)?,
            (Task::Explain(paths), _) => {
                output.stream = explain::fields(project, host, paths, *format)?
            }
            (Task::ExplainValue(paths), _) => {
                output.stream = explain::values(project, host, paths, *format)?;
            }
        }
        Ok(output)
    }

    /// Writes the files to the output directory, if there is one. The stream then lists them.
    fn deliver(&self, mut output: Output) -> Result<Output> {
        if let Destination::Directory(directory) = &self.plan.destination {
            let report = directory.write(&output.files, self.inputs.local_paths())?;
            output.stream = report.into();
        }
        Ok(output)
    }
}
