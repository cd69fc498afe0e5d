//! `dicta convert`: moves data from one notation to another.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dicta_convert::{Notation, ReadOptions};
use dicta_core::{Diagnostic, Meter};

use crate::console::{self, Outcome};
use crate::disk;
use crate::limit_flags::LimitFlags;

const EXAMPLES: &str = "\
Examples:
  dicta convert values.yml --to json
  dicta convert Cargo.toml --to starlark
  dicta -f config/ | dicta convert - --from yaml --all-documents --to json
  echo 'name web ports {80 443}' | dicta convert - --from tcl --shape 'dict ports {list int}' --to yaml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ConvertFlags {
    /// The data, or `-` for standard input
    file: PathBuf,

    /// The notation to read [default: by the file's extension]
    #[arg(long, value_name = "FORMAT", value_parser = notation())]
    from: Option<Notation>,

    /// The notation to write
    #[arg(long, value_name = "FORMAT", value_parser = notation())]
    to: Notation,

    /// Read any number of YAML documents or JSON values, as one list
    #[arg(long)]
    all_documents: bool,

    /// What the strings in Tcl input stand for: text, int, float, bool, `list SHAPE...` or `dict KEY SHAPE...`
    #[cfg(feature = "tcl")]
    #[arg(long)]
    shape: Option<dicta_convert::Shape>,

    #[command(flatten)]
    limits: LimitFlags,
}

fn notation() -> impl TypedValueParser<Value = Notation> {
    let names = Notation::ALL
        .iter()
        .map(|(_, names)| PossibleValue::new(names[0]).aliases(&names[1..]));
    PossibleValuesParser::new(names)
        .map(|name| Notation::named(&name).expect("it is a possible value"))
}

impl ConvertFlags {
    /// How to read the input, or why the flags do not say.
    fn reading(&self) -> Result<(Notation, ReadOptions), Diagnostic> {
        let extension = self.file.extension().unwrap_or_default().to_string_lossy();
        let from = self
            .from
            .or_else(|| Notation::named(&extension))
            .ok_or_else(|| {
                Diagnostic::error(format!(
                    "cannot tell the notation of `{}` by its name",
                    self.file.display()
                ))
                .help("say which it is with --from")
            })?;
        if self.all_documents && !matches!(from, Notation::Json | Notation::Yaml) {
            return Err(Diagnostic::error(
                "--all-documents is only for JSON and YAML input",
            ));
        }
        #[cfg(feature = "tcl")]
        if self.shape.is_some() && from != Notation::Tcl {
            return Err(Diagnostic::error("--shape is only for Tcl input"));
        }
        let options = ReadOptions {
            all_documents: self.all_documents,
            #[cfg(feature = "tcl")]
            shape: self.shape.clone(),
        };
        Ok((from, options))
    }
}

pub(crate) fn run(flags: &ConvertFlags) -> Outcome {
    let (from, options) = match flags.reading() {
        Ok(reading) => reading,
        Err(usage) => {
            console::report(&usage);
            return Ok(ExitCode::from(2));
        }
    };
    let source = disk::read_source(&flags.file)?;
    let meter = Meter::new(&flags.limits.limits());
    let data = from.read(&source, &options, &meter)?;
    console::print(flags.to.write(&data, &meter)?.as_bytes())
}
