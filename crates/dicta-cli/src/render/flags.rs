//! The flags of `dicta render`, and the rules by which they combine.

use std::path::Path;

use dicta::ytt::{Format, Inspection};
use dicta::{Error, Result};

use super::directory::Directory;
use super::input_flags::InputFlags;

pub(super) const OUTPUT: &str = "Output";
const INSPECTING: &str = "Inspecting";

#[derive(clap::Args)]
pub(crate) struct RenderFlags {
    /// Take the flags of this target of dicta.toml first [default without -f: default]
    #[arg(long, value_name = "NAME")]
    pub target: Option<String>,

    /// Take the files from {"files":[{"name":…,"data":…}]} instead of -f
    #[arg(long, value_name = "JSON")]
    pub bulk_in: Option<String>,

    /// The format, the schema's kind, or both with a comma between (repeatable) [default: yaml]
    #[arg(short, long, value_name = "TYPE", value_delimiter = ',', help_heading = OUTPUT)]
    output: Vec<OutputType>,

    /// Write one file for each template into DIRECTORY
    #[arg(long, value_name = "DIRECTORY", help_heading = OUTPUT)]
    output_files: Option<String>,

    /// Like --output-files, but delete all else in DIRECTORY
    #[arg(long, value_name = "DIRECTORY", help_heading = OUTPUT)]
    dangerous_emptied_output_directory: Option<String>,

    /// Print the output files, or the error, as one JSON object
    #[arg(long, help_heading = OUTPUT)]
    bulk_out: bool,

    /// Render again whenever an input changes, and show the difference
    #[arg(long, help_heading = OUTPUT)]
    pub watch: bool,

    /// Show how a field got its value, as in spec.replicas or Deployment/web:spec.replicas (repeatable)
    #[arg(long, value_name = "PATH", help_heading = INSPECTING)]
    explain: Vec<String>,

    /// List the files that would be used
    #[arg(long, help_heading = INSPECTING)]
    files_inspect: bool,

    /// Print the final data values
    #[arg(long, help_heading = INSPECTING)]
    data_values_inspect: bool,

    /// Print the schema; needs -o openapi-v3, -o json-schema or -o markdown
    #[arg(long, help_heading = INSPECTING)]
    data_values_schema_inspect: bool,

    /// Tell on standard error what the render is doing
    #[arg(long, help_heading = INSPECTING)]
    pub debug: bool,

    #[command(flatten)]
    pub input: InputFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OutputType {
    Yaml,
    Json,
    Pos,
    Html,
    OpenapiV3,
    JsonSchema,
    Markdown,
    /// What a script passes for a variable that is not set. ytt passes over it.
    #[value(name = "", hide = true)]
    Unset,
}

/// What to produce, in which form, and where to put it.
pub(super) struct Plan {
    pub task: Task,
    pub format: Format,
    pub destination: Destination,
}

#[derive(PartialEq)]
pub(super) enum Task {
    Render,
    /// The render as an HTML page.
    Page,
    Inspect(Inspection),
    /// The histories of the fields at these paths.
    Explain(Vec<String>),
    /// The histories of the data values at these paths.
    ExplainValue(Vec<String>),
}

pub(super) enum Destination {
    Stdout,
    Bulk,
    Directory(Directory),
}

impl RenderFlags {
    pub(super) fn plan(&self) -> Result<Plan> {
        let inspection = self.inspection()?;
        if self.bulk_out && (self.watch || !self.explain.is_empty()) {
            return Err(Error::new(
                "--bulk-out cannot be used with --watch or --explain",
            ));
        }

        let paths = (!self.explain.is_empty()).then(|| self.explain.clone());
        let task = match (paths, inspection) {
            (None, None) => Task::Render,
            (None, Some(inspection)) => Task::Inspect(inspection),
            (Some(paths), None) => Task::Explain(paths),
            (Some(paths), Some(Inspection::Values)) => Task::ExplainValue(paths),
            (Some(_), Some(_)) => {
                return Err(Error::new(
                    "--explain works on a render or with --data-values-inspect",
                ));
            }
        };

        let wants_page = self
            .output
            .iter()
            .any(|output| matches!(output, OutputType::Html));
        let has_other_use = task != Task::Render || self.output.len() > 1 || self.watch;
        if wants_page && (has_other_use || self.bulk_out || self.directory().is_some()) {
            return Err(
                Error::new("-o html only writes a whole render to standard output").with_help(
                    "leave out the flags that inspect, explain, watch or choose an output",
                ),
            );
        }
        let task = if wants_page { Task::Page } else { task };

        // `-o` is for standard output alone.
        if self.bulk_out {
            return Ok(Plan {
                task,
                format: Format::Yaml,
                destination: Destination::Bulk,
            });
        }
        let destination = match self.directory() {
            // Inspecting makes no files, so it must not empty their directory.
            Some(directory) if task == Task::Render => Destination::Directory(directory),
            _ => Destination::Stdout,
        };
        Ok(Plan {
            task,
            format: self.stream_format(),
            destination,
        })
    }

    /// What is asked for in place of a render. As in ytt, files win over the schema, and that wins
    /// over the values.
    fn inspection(&self) -> Result<Option<Inspection>> {
        if self.files_inspect {
            return Ok(Some(Inspection::Files));
        }

        let schema = self.output.iter().find_map(|output| match output {
            OutputType::OpenapiV3 => Some(Inspection::OpenApiSchema),
            OutputType::JsonSchema => Some(Inspection::JsonSchema),
            OutputType::Markdown => Some(Inspection::MarkdownSchema),
            OutputType::Yaml
            | OutputType::Json
            | OutputType::Pos
            | OutputType::Html
            | OutputType::Unset => None,
        });
        if self.data_values_schema_inspect && schema.is_none() {
            return Err(
                Error::new("--data-values-schema-inspect needs a kind of schema")
                    .with_help("add `-o openapi-v3`, `-o json-schema` or `-o markdown`"),
            );
        }
        if schema.is_some() && !self.data_values_schema_inspect {
            return Err(Error::new("this output type is only for the schema")
                .with_help("add `--data-values-schema-inspect`"));
        }

        let values = self.data_values_inspect.then_some(Inspection::Values);
        Ok(schema.or(values))
    }

    /// As in ytt, the first format wins.
    fn stream_format(&self) -> Format {
        let first = self.output.iter().find_map(|output| match output {
            OutputType::Yaml => Some(Format::Yaml),
            OutputType::Json => Some(Format::Json),
            OutputType::Pos => Some(Format::Positions),
            OutputType::OpenapiV3
            | OutputType::JsonSchema
            | OutputType::Markdown
            | OutputType::Html
            | OutputType::Unset => None,
        });
        first.unwrap_or_default()
    }

    fn directory(&self) -> Option<Directory> {
        // An empty path counts as no flag, so that an unset shell variable deletes nothing.
        fn given(flag: &Option<String>) -> Option<&Path> {
            flag.as_deref()
                .filter(|path| !path.is_empty())
                .map(Path::new)
        }

        match given(&self.dangerous_emptied_output_directory) {
            Some(path) => Some(Directory::emptied(path)),
            None => given(&self.output_files).map(Directory::new),
        }
    }
}
