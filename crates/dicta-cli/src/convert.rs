//! `dicta convert`: moves data from one format to another.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dicta::convert::{Conversion, Format};
use dicta::{Error, Result};

use crate::limit_flags::LimitFlags;
use crate::{console, disk};

const EXAMPLES: &str = "\
Examples:
  dicta convert values.yml --to json
  dicta convert Cargo.toml --to starlark
  dicta -f config/ | dicta convert - --from yaml --all-documents --to json
  echo 'name web ports {80 443}' | dicta convert - --from tcl --shape 'dict ports {list int}' --to yaml";

/// The exit status for wrong usage, as clap gives it.
const WRONG_USAGE: u8 = 2;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ConvertFlags {
    /// The data, or `-` for standard input
    file: PathBuf,

    /// The format to read [default: by the file's extension]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    from: Option<Format>,

    /// The format to write
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Format,

    /// Read any number of YAML documents or JSON values, as one list
    #[arg(long)]
    all_documents: bool,

    /// What the strings in Tcl input stand for: text, int, float, bool, `list SHAPE...` or
    /// `dict KEY SHAPE...`
    #[cfg(feature = "tcl")]
    #[arg(long)]
    shape: Option<dicta::convert::TclShape>,

    #[command(flatten)]
    limits: LimitFlags,
}

/// Takes a format by its name or by any of its extensions. Help lists only the names.
fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL
        .iter()
        .map(|format| PossibleValue::new(format.name()).aliases(&format.extensions()[1..]));
    PossibleValuesParser::new(names)
        .map(|name| Format::from_extension(&name).expect("it is a possible value"))
}

impl ConvertFlags {
    fn input_format(&self) -> Result<Format> {
        let extension = self.file.extension().unwrap_or_default().to_string_lossy();
        let format = self.from.or_else(|| Format::from_extension(&extension));

        format.ok_or_else(|| {
            let file = self.file.display();
            Error::new(format!("cannot tell the format of `{file}` by its name"))
                .with_help("say which it is with --from")
        })
    }

    /// How to read the input, or what is wrong with the flags.
    fn conversion(&self) -> Result<Conversion> {
        let from = self.input_format()?;
        let mut conversion = Conversion::new(from);

        if self.all_documents {
            if !from.has_documents() {
                return Err(Error::new(
                    "--all-documents is only for JSON and YAML input",
                ));
            }
            conversion = conversion.with_all_documents();
        }

        #[cfg(feature = "tcl")]
        if let Some(shape) = &self.shape {
            if from != Format::Tcl {
                return Err(Error::new("--shape is only for Tcl input"));
            }
            conversion = conversion.with_tcl_shape(shape.clone());
        }
        Ok(conversion)
    }
}

pub(crate) fn run(flags: &ConvertFlags) -> Result<ExitCode> {
    let conversion = match flags.conversion() {
        Ok(conversion) => conversion,
        Err(usage) => {
            console::show(&usage);
            return Ok(ExitCode::from(WRONG_USAGE));
        }
    };

    let source = disk::source(&flags.file)?;
    let text = conversion.run(&flags.limits.host(), &source, flags.to)?;
    console::write(text.as_bytes())
}
