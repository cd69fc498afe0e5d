//! The flags of `dicta render`, and the rules by which they combine.

use std::path::Path;

use dicta_core::Diagnostic;
use dicta_ytt::{Format, Keep, Options, Task};

use super::folder::Folder;
use super::inputs::AccessFlags;
use super::values::ValueFlags;
use crate::limit_flags::LimitFlags;

const OUTPUT: &str = "Output";
const INSPECTING: &str = "Inspecting";

#[derive(clap::Args)]
pub(crate) struct RenderFlags {
    /// A file, a folder, a URL, or - for standard input; NAME=PATH renames a file (repeatable)
    #[arg(short, long = "file", value_name = "PATH")]
    pub files: Vec<String>,

    /// Change how matching files are treated, as in 'docs/**/*:exclude=true' (repeatable)
    #[arg(long = "file-mark", value_name = "PATH:KEY=VALUE")]
    pub file_marks: Vec<String>,

    /// Take the files from {"files":[{"name":…,"data":…}]} instead of -f
    #[arg(long, value_name = "JSON")]
    pub bulk_in: Option<String>,

    /// Refuse scalars that YAML can read in more than one way
    #[arg(short, long)]
    strict: bool,

    /// Allow comments in templates that start with neither #@ nor #!
    #[arg(long)]
    ignore_unknown_comments: bool,

    /// Let a repeated key in a template replace the earlier one
    #[arg(long)]
    implicit_map_key_overrides: bool,

    /// The format, the schema's kind, or both with a comma between (repeatable) [default: yaml]
    #[arg(short, long, value_name = "TYPE", value_delimiter = ',', help_heading = OUTPUT)]
    output: Vec<OutputType>,

    /// Write one file for each template into FOLDER
    #[arg(long, value_name = "FOLDER", help_heading = OUTPUT)]
    output_files: Option<String>,

    /// Like --output-files, but delete all else in FOLDER
    #[arg(long, value_name = "FOLDER", help_heading = OUTPUT)]
    dangerous_emptied_output_directory: Option<String>,

    /// Print the output files, or the error, as one JSON object
    #[arg(long, help_heading = OUTPUT)]
    bulk_out: bool,

    /// Carry ordinary # comments into the output, and allow them in templates
    #[arg(long, help_heading = OUTPUT)]
    keep_comments: bool,

    /// Keep custom tags such as !Ref
    #[arg(long, help_heading = OUTPUT)]
    keep_tags: bool,

    /// Write scalars that no code computed as their author spelled them
    #[arg(long, help_heading = OUTPUT)]
    keep_scalars: bool,

    /// Render again whenever an input changes, and show the difference
    #[arg(long, help_heading = OUTPUT)]
    pub watch: bool,

    /// Show how a field got its value, as in spec.replicas or Deployment/web:spec.replicas
    #[arg(long, value_name = "PATH", help_heading = INSPECTING)]
    pub explain: Option<String>,

    /// List the files that would be used
    #[arg(long, help_heading = INSPECTING)]
    files_inspect: bool,

    /// Print the final data values
    #[arg(long, help_heading = INSPECTING)]
    data_values_inspect: bool,

    /// Print the schema; needs -o openapi-v3 or -o json-schema
    #[arg(long, help_heading = INSPECTING)]
    data_values_schema_inspect: bool,

    /// Tell on standard error what the render is doing
    #[arg(long, help_heading = INSPECTING)]
    pub debug: bool,

    #[command(flatten)]
    pub values: ValueFlags,

    #[command(flatten)]
    pub access: AccessFlags,

    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OutputType {
    Yaml,
    Json,
    Pos,
    OpenapiV3,
    JsonSchema,
}

/// What to produce, in which form, and where to put it.
pub(crate) struct Plan {
    pub task: Task,
    pub format: Format,
    pub destination: Destination,
}

pub(crate) enum Destination {
    Stdout,
    Bulk,
    Folder(Folder),
}

impl RenderFlags {
    pub(crate) fn plan(&self) -> Result<Plan, Diagnostic> {
        let task = self.task()?;
        if self.bulk_out && (self.watch || self.explain.is_some()) {
            return Err(Diagnostic::error(
                "--bulk-out cannot be used with --watch or --explain",
            ));
        }
        if self.explain.is_some() && !matches!(task, Task::Render | Task::InspectValues) {
            return Err(Diagnostic::error(
                "--explain works on a render or with --data-values-inspect",
            ));
        }
        let destination = match self.folder() {
            _ if self.bulk_out => Destination::Bulk,
            // Inspecting makes no files, so it must not empty their folder.
            Some(folder) if task == Task::Render && self.explain.is_none() => {
                Destination::Folder(folder)
            }
            _ => Destination::Stdout,
        };
        let format = match destination {
            Destination::Stdout => self.stream_format(),
            Destination::Bulk | Destination::Folder(_) => Format::Files,
        };
        Ok(Plan {
            task,
            format,
            destination,
        })
    }

    fn task(&self) -> Result<Task, Diagnostic> {
        let schema = self.output.iter().find_map(|output| match output {
            OutputType::OpenapiV3 => Some(Task::OpenApiSchema),
            OutputType::JsonSchema => Some(Task::JsonSchema),
            _ => None,
        });
        match (self.data_values_schema_inspect, schema) {
            _ if self.files_inspect => Ok(Task::InspectFiles),
            (true, Some(task)) => Ok(task),
            (true, None) => Err(Diagnostic::error(
                "--data-values-schema-inspect needs a kind of schema",
            )
            .help("add `-o openapi-v3` or `-o json-schema`")),
            (false, Some(_)) => Err(Diagnostic::error("this output type is only for the schema")
                .help("add `--data-values-schema-inspect`")),
            (false, None) if self.data_values_inspect => Ok(Task::InspectValues),
            (false, None) => Ok(Task::Render),
        }
    }

    /// As in ytt, the first format wins.
    fn stream_format(&self) -> Format {
        let mut formats = self.output.iter().filter_map(|output| match output {
            OutputType::Yaml => Some(Format::Yaml),
            OutputType::Json => Some(Format::Json),
            OutputType::Pos => Some(Format::Positions),
            OutputType::OpenapiV3 | OutputType::JsonSchema => None,
        });
        formats.next().unwrap_or_default()
    }

    /// An empty path counts as no flag, so that an unset shell variable deletes nothing.
    fn folder(&self) -> Option<Folder> {
        [
            (&self.dangerous_emptied_output_directory, true),
            (&self.output_files, false),
        ]
        .into_iter()
        .find_map(|(path, emptied)| {
            path.as_ref()
                .filter(|path| !path.is_empty())
                .map(|path| Folder::new(Path::new(path), emptied))
        })
    }

    pub(crate) fn options(&self) -> Options {
        Options {
            ignore_unknown_comments: self.ignore_unknown_comments,
            implicit_map_key_overrides: self.implicit_map_key_overrides,
            strict: self.strict,
            skip_validation: self.values.dangerous_data_values_disable_validation,
        }
    }

    pub(crate) fn keep(&self) -> Keep {
        Keep {
            comments: self.keep_comments,
            tags: self.keep_tags,
            scalars: self.keep_scalars,
        }
    }
}
