//! From a file to something that can run.
//!
//! A template becomes a Starlark syntax tree with the template's own spans: its code as written,
//! and between the lines of code, [operations](ops) that add YAML or text to a [`Builder`].
//!
//! YAML without code needs no program: a [`TreeReader`] turns it straight into items. In a
//! template, an [`outline`] gives each comment to an item, and [`lowering`] then walks the items,
//! adding their code and operations to an [`assembly`].

mod assembly;
mod builder;
mod collection;
mod comments;
mod directions;
mod functions;
mod lowering;
mod ops;
mod outline;
mod parse;
mod plain;
mod text;
mod written;
mod yaml;

use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Meter, Result, Setting, Source};
use dicta_starlark::{Dialect, Program, error, syntax};

use crate::coverage::Coverage;
use crate::follow::instrument;
use crate::tree::List;
use crate::workspace::{File, FileId, Language};
use crate::{Keep, Options};
pub(crate) use builder::Builder;
pub(crate) use comments::{Meaning, first_code_comment, first_owned_code_comment};
pub(crate) use parse::{may_have_code, parse};
pub(crate) use plain::TreeReader;

/// A file that is ready to run, any number of times.
pub(crate) struct Compiled {
    /// An error in the code matters only if the file runs; one in its YAML always does.
    pub body: Result<Body>,
    pub role: Role,
    /// Given when the file first runs in a render.
    pub warnings: Vec<Diagnostic>,
    /// The file's text, which is kept for messages.
    _text_memory: Charge,
}

pub(crate) enum Body {
    /// YAML without code.
    Documents(List),
    /// Text without tags, in whatever encoding it has.
    Bytes(Vec<u8>),
    Program(Program),
}

/// Which of the annotations that change a file's purpose it holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Role {
    pub schema: bool,
    pub values: bool,
}

/// What decides how a file is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Settings {
    pub options: Options,
    pub keep: Keep,
    /// Whether code is to say what it does with data values.
    pub following: bool,
}

/// Reads and compiles a file, at the expense of `meter`. It may be called on any thread.
pub(crate) fn compile(
    meter: &Meter,
    file: &File,
    id: FileId,
    settings: Settings,
) -> Result<Compiled> {
    let mut text_memory = Charge::default();
    let mut role = Role::default();
    let mut warnings = Vec::new();

    let body = match file.language() {
        Language::Yaml => {
            let source = file.source()?;
            text_memory.add(meter, source.text().len())?;

            let strict = settings.options.strict;
            let mut reader = TreeReader::new(meter, &source, id.0, strict, settings.keep);
            let body;
            (body, role) = yaml::compile(&mut reader, file, settings)?;
            warnings = reader.into_warnings()?;
            body
        }

        Language::Text => {
            // Text without tags is never decoded, so it can be in any encoding.
            let bytes = file.bytes()?;
            text_memory.add(meter, bytes.len())?;
            if file.may_hold_code() && text::may_have_tags(&bytes) {
                text::compile(meter, &file.source()?, settings.following, file.coverage())
                    .map(Body::Program)
            } else {
                Ok(Body::Bytes(bytes))
            }
        }

        Language::Starlark => {
            let source = file.source()?;
            text_memory.add(meter, source.text().len())?;
            starlark(meter, &source, settings, file.coverage()).map(Body::Program)
        }

        Language::Data => Err(untyped_file(file.path())),
    };

    match body {
        // A limit ends the render even if the file would never have run.
        Err(error) if error.limit.is_some() => Err(error),
        body => Ok(Compiled {
            body,
            role,
            warnings,
            _text_memory: text_memory,
        }),
    }
}

fn starlark(
    meter: &Meter,
    source: &Arc<Source>,
    settings: Settings,
    coverage: Option<&Coverage>,
) -> Result<Program> {
    let mut module = syntax::parse(source, Dialect::YTT, meter)?;
    if settings.following {
        instrument(&mut module.body);
    }
    program_of(module, coverage, meter)
}

/// Compiles a syntax tree, which counts the lines that it runs if there is `coverage`.
fn program_of(
    mut module: syntax::Module,
    coverage: Option<&Coverage>,
    meter: &Meter,
) -> Result<Program> {
    if let Some(coverage) = coverage {
        coverage.instrument(&mut module);
    }
    Program::compile(module, meter)
}

fn untyped_file(path: &str) -> Diagnostic {
    error!("{path} is neither YAML, text nor Starlark").help_with(
        Setting::FileMark,
        format!("give it a type, with a mark such as `{path}:type=text-plain`"),
    )
}
