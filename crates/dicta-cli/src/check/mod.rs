//! `dicta check`: turns targets or flags into what the library checks, and shows its report.

mod schemas;

use std::env;
use std::process::ExitCode;

use dicta::unstable::ytt::check::{self, Coverage, Report, Subject};
use dicta::unstable::ytt::targets::{FILE_NAME, Scope, Target};
use dicta::{Error, Result};

use crate::console;
use crate::render::InputFlags;
use crate::targets::TargetFile;
use schemas::SchemaPaths;

pub(crate) const EXAMPLES: &str = "\
Examples:
  dicta check                              every target of dicta.toml
  dicta check -f config/ --schemas crds/   these files, and their output against schemas
  dicta check --format github              annotate a pull request

`#! dicta: allow CODE` silences a rule for the next line.";

#[derive(clap::Args)]
pub(crate) struct CheckFlags {
    /// Check this target of dicta.toml (repeatable) [default without -f: all of them]
    #[arg(long = "target", value_name = "NAME")]
    targets: Vec<String>,

    /// A file or directory of CRDs, OpenAPI documents or JSON Schemas for the output (repeatable)
    #[arg(long, value_name = "PATH")]
    schemas: Vec<String>,

    /// Say nothing under the rule CODE (repeatable, or with commas)
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = parse_code)]
    allow: Vec<&'static str>,

    /// Fail on a warning too
    #[arg(long)]
    deny_warnings: bool,

    /// How to report; all but text go to standard output
    #[arg(long, default_value = "text")]
    format: Format,

    #[command(flatten)]
    input: InputFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Github,
    Sarif,
}

fn parse_code(code: &str) -> Result<&'static str, String> {
    check::rule(code)
        .map(|rule| rule.code)
        .map_err(|error| error.to_string())
}

pub(crate) fn run(flags: &CheckFlags) -> Result<ExitCode> {
    let mut schemas = SchemaPaths::default();

    // A command line that names its inputs must mean the same in any folder.
    let report = if flags.targets.is_empty() && !flags.input.files.is_empty() {
        check::check(&[flags.subject("", &mut schemas)?], Coverage::AllTargets)
    } else {
        check_targets(&flags.targets, &mut schemas)?
    };

    show(&report, flags.format)?;
    Ok(ExitCode::from(u8::from(report.has_failed)))
}

/// Checks the targets with these names, or all if none is named.
fn check_targets(names: &[String], schemas: &mut SchemaPaths) -> Result<Report> {
    let file = match names.first() {
        Some(name) => TargetFile::require(name)?,
        None => TargetFile::find()?.ok_or_else(nothing_to_check)?,
    };
    for name in names {
        file.targets.get(name)?;
    }
    let is_chosen =
        |target: &&Target| names.is_empty() || names.iter().any(|it| it == target.name());

    // These are the words after `dicta check`, which come after each target's own flags.
    let command_line: Vec<_> = env::args_os().skip(2).collect();
    let mut subjects = Vec::new();
    for target in file.targets.all().iter().filter(is_chosen) {
        let flags: CheckFlags = file.flags(target, Scope::Check, &command_line)?;
        subjects.push(flags.subject(target.name(), schemas)?);
    }

    match subjects.len() {
        0 => Err(nothing_to_check()),
        count if count == file.targets.all().len() => {
            Ok(check::check(&subjects, Coverage::AllTargets))
        }
        _ => Ok(check::check(&subjects, Coverage::SomeTargets)),
    }
}

fn nothing_to_check() -> Error {
    Error::new("there is nothing to check").with_help(format_args!(
        "name the files with -f, or add a target to {FILE_NAME}"
    ))
}

impl CheckFlags {
    fn subject(&self, name: &str, schemas: &mut SchemaPaths) -> Result<Subject> {
        let mut subject = Subject::new(Default::default(), self.input.limits.host());
        subject.name = name.into();
        subject.project = self.input.project();
        subject.denies_warnings = self.deny_warnings;
        for code in &self.allow {
            subject.allowed.push(check::rule(code)?);
        }

        if !self.schemas.is_empty() {
            schemas.give_to(&mut subject, &self.schemas)?;
        }
        Ok(subject)
    }
}

fn show(report: &Report, format: Format) -> Result<()> {
    let for_programs = match format {
        Format::Json => report.to_json_lines(),
        Format::Github => report.to_github_commands().into_bytes(),
        Format::Sarif => report.to_sarif(),
        Format::Text => {
            for finding in report.to_errors() {
                console::show(&finding);
                console::inform("");
            }
            Vec::new()
        }
    };
    console::write(&for_programs)?;

    if !report.kinds_without_schema.is_empty() {
        let kinds = report.kinds_without_schema.join("\n  ");
        console::inform(&format!("not checked, for lack of a schema:\n  {kinds}"));
    }
    if matches!(format, Format::Text) {
        console::inform(&summary(report));
    }
    Ok(())
}

fn summary(report: &Report) -> String {
    let counted = |count: usize, noun: &str| match count {
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    let errors = report.error_count();
    let warnings = report.findings.len() - errors;
    format!(
        "{}, {}",
        counted(errors, "error"),
        counted(warnings, "warning")
    )
}
