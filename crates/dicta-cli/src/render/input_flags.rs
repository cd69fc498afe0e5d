//! The flags that say what to render, which every command on a ytt project takes.

use std::collections::HashMap;

use dicta::Result;
use dicta::ytt::{File, Project};

use super::file_names;
use super::flags::OUTPUT;
use super::inputs::{AccessFlags, Inputs};
use super::values::ValueFlags;
use crate::limit_flags::LimitFlags;

/// What each argument of `-f` gave, under the rules for links and URLs that it came with.
#[derive(Default)]
pub(crate) struct OpenedFiles(HashMap<(String, AccessFlags), Vec<File>>);

#[derive(clap::Args)]
pub(crate) struct InputFlags {
    /// A file, a directory, a URL, or - for standard input; NAME=PATH renames a file (repeatable)
    #[arg(short, long = "file", value_name = "PATH", value_parser = file_names::parser())]
    pub files: Vec<String>,

    /// Change how matching files are treated, as in 'docs/**/*:exclude=true' (repeatable)
    #[arg(long = "file-mark", value_name = "PATH:KEY=VALUE")]
    file_marks: Vec<String>,

    /// Refuse scalars that YAML can read in more than one way
    #[arg(short, long)]
    strict: bool,

    /// Allow comments in templates that start with neither #@ nor #!
    #[arg(long)]
    ignore_unknown_comments: bool,

    /// Let a repeated key in a template replace the earlier one
    #[arg(long)]
    implicit_map_key_overrides: bool,

    /// Carry ordinary # comments into the output, and allow them in templates
    #[arg(long, help_heading = OUTPUT)]
    keep_comments: bool,

    /// Keep custom tags such as !Ref
    #[arg(long, help_heading = OUTPUT)]
    keep_tags: bool,

    /// Write scalars that no code computed as their author spelled them
    #[arg(long, help_heading = OUTPUT)]
    keep_scalars: bool,

    /// Let errors and warnings show data values, which may be secrets
    #[arg(long)]
    pub show_values: bool,

    #[command(flatten)]
    pub values: ValueFlags,

    #[command(flatten)]
    pub access: AccessFlags,

    #[command(flatten)]
    pub limits: LimitFlags,
}

impl InputFlags {
    /// The project that these flags describe. Its files are listed now, and read when needed.
    pub(crate) fn project(&self) -> Result<Project> {
        self.project_reusing(&mut OpenedFiles::default())
    }

    /// Like [`InputFlags::project`]. Projects that share their files can also share their programs.
    pub(crate) fn project_reusing(&self, opened: &mut OpenedFiles) -> Result<Project> {
        let mut inputs = Inputs::new(self.access.clone());
        let mut files = Vec::new();
        for argument in &self.files {
            let key = (argument.clone(), self.access.clone());
            if !opened.0.contains_key(&key) {
                opened.0.insert(key.clone(), inputs.open(argument)?);
            }
            files.extend_from_slice(&opened.0[&key]);
        }
        self.add_values(self.project_of(files), &mut inputs)
    }

    /// The files that `-f` names now.
    pub(super) fn open_files(&self, inputs: &mut Inputs) -> Result<Vec<File>> {
        let mut files = Vec::new();
        for argument in &self.files {
            files.extend(inputs.open(argument)?);
        }
        Ok(files)
    }

    /// A project of `files`, which has no values yet.
    pub(super) fn project_of(&self, files: Vec<File>) -> Project {
        self.empty_project().with_files(files)
    }

    pub(super) fn add_values(&self, mut project: Project, inputs: &mut Inputs) -> Result<Project> {
        for values in self.values.collect(inputs)? {
            project = project.with_values_from(values);
        }
        Ok(project)
    }

    /// A project with the options and marks of these flags, but no files or values yet.
    fn empty_project(&self) -> Project {
        type TurnOn = fn(Project) -> Project;
        let skips_validation = self.values.dangerous_data_values_disable_validation;
        let switches: [(bool, TurnOn); _] = [
            (self.strict, Project::with_strict_yaml),
            (self.ignore_unknown_comments, Project::with_plain_comments),
            (self.implicit_map_key_overrides, Project::with_key_overrides),
            (skips_validation, Project::without_validation),
            (self.keep_comments, Project::with_kept_comments),
            (self.keep_tags, Project::with_kept_tags),
            (self.keep_scalars, Project::with_kept_scalars),
            (self.show_values, Project::with_shown_values),
        ];

        let mut project = Project::new();
        for (is_on, turn_on) in switches {
            if is_on {
                project = turn_on(project);
            }
        }
        for mark in &self.file_marks {
            project = project.with_file_mark(mark);
        }
        project
    }
}
