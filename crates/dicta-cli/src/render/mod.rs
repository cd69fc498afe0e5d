//! `dicta render`: turns ytt's flags into a request, and writes out what comes back.

mod bulk;
mod command_line;
mod flags;
mod folder;
pub(crate) mod inputs;
mod links;
#[cfg(feature = "urls")]
mod url;
mod values;
mod watch;

use std::io::{self, Write};
use std::time::Instant;

use dicta_core::{Diagnostic, Limits};
use dicta_ytt::{InputFile, Message, Rendered, Request};

use crate::console::{self, Outcome};
pub(crate) use command_line::run_if_ytt;
pub(crate) use flags::RenderFlags;
use flags::{Destination, Plan};
use inputs::Inputs;

pub(crate) fn run(flags: &RenderFlags) -> Outcome {
    let started = Instant::now();
    let mut job = Job {
        flags,
        plan: flags.plan()?,
        inputs: Inputs::new(flags.access.clone()),
    };
    if flags.watch {
        return watch::run(job);
    }
    let files = job.files()?;
    let rendered = job.render(files, flags.limits.limits());
    let outcome = match &job.plan.destination {
        Destination::Bulk => console::print(&bulk::write(&rendered)),
        Destination::Stdout => console::print(&rendered?.stream),
        Destination::Folder(folder) => console::print(
            folder
                .write(&rendered?.files, job.inputs.local_paths())?
                .as_bytes(),
        ),
    };
    if flags.debug {
        print_message(Message::Debug(&format!("total: {:?}", started.elapsed())));
    }
    outcome
}

/// A command line that is ready to be rendered, once or many times.
struct Job<'a> {
    flags: &'a RenderFlags,
    plan: Plan,
    inputs: Inputs,
}

impl Job<'_> {
    /// The files that `-f` or `--bulk-in` name now.
    fn files(&mut self) -> Result<Vec<InputFile>, Diagnostic> {
        self.inputs.start_over();
        if let Some(json) = self
            .flags
            .bulk_in
            .as_deref()
            .filter(|json| !json.is_empty())
        {
            return bulk::read(json);
        }
        let mut files = Vec::new();
        for argument in &self.flags.files {
            files.extend(self.inputs.open(argument)?);
        }
        Ok(files)
    }

    fn render(&mut self, files: Vec<InputFile>, limits: Limits) -> Result<Rendered, Diagnostic> {
        let flags = self.flags;
        let request = Request {
            files,
            file_marks: flags.file_marks.clone(),
            values: match self.plan.task {
                dicta_ytt::Task::InspectFiles => Vec::new(),
                _ => flags.values.collect(&mut self.inputs)?,
            },
            task: self.plan.task,
            format: self.plan.format,
            options: flags.options(),
            keep: flags.keep(),
            explain: flags.explain.clone(),
            debug: flags.debug,
            is_last: !flags.watch,
            limits,
            foreign: Some(&dicta_load::OtherLanguages),
        };
        dicta_ytt::render(request, print_message)
    }
}

pub(crate) fn print_message(message: Message<'_>) {
    let line = match message {
        Message::Warning(warning) => return console::report(warning),
        Message::Print(line) => line,
        Message::Debug(line) => line.as_bytes(),
    };
    // There is nowhere left to report a failure to write here.
    let _ = io::stderr().write_all(&[line, b"\n"].concat());
}
