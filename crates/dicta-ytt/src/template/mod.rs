//! From a file to something that can run.
//!
//! A template becomes a Starlark syntax tree with the template's own spans: its code as written,
//! and between the lines of code, [operations](ops) that add YAML or text to a [`Builder`].

mod builder;
mod code;
mod comments;
mod functions;
mod ops;
mod plain;
mod text;
mod yaml;

use std::cell::Cell;

use dicta_core::Diagnostic;
use dicta_starlark::{Dialect, Program, Result, error};

use crate::tree::Item;
use crate::workspace::{File, FileId, Language};
use crate::{Keep, Options};
pub(crate) use builder::Builder;
pub(crate) use comments::first_code_comment;
pub(crate) use plain::TreeReader;

pub(crate) struct Compiled {
    /// A fault in the code matters only if the file runs; one in its YAML always does.
    pub body: Result<Body>,
    pub role: Role,
    /// Taken when the file first runs.
    pub warnings: Cell<Vec<Diagnostic>>,
}

pub(crate) enum Body {
    /// YAML without code.
    Documents(Vec<Item>),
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

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub options: Options,
    pub keep: Keep,
    /// Whether a long file may be read on several threads.
    pub parallel: bool,
}

pub(crate) fn compile(file: &File, id: FileId, settings: Settings) -> Result<Compiled> {
    let body = match file.language() {
        Language::Yaml => {
            return yaml::compile(&file.source()?, id.0, file.may_hold_code(), settings);
        }
        Language::Text => match file.bytes()? {
            bytes if file.may_hold_code() && text::may_have_tags(&bytes) => {
                text::compile(&file.source()?).map(Body::Program)
            }
            bytes => Ok(Body::Bytes(bytes)),
        },
        Language::Starlark => {
            Program::from_source(&file.source()?, Dialect::YTT, &dicta_core::Meter::default())
                .map(Body::Program)
        }
        Language::Data => Err(
            error!("{} is neither YAML, text nor Starlark", file.path()).help(format!(
                "give it a type, as in `--file-mark '{}:type=text-plain'`",
                file.path()
            )),
        ),
    };
    Ok(Compiled {
        body,
        role: Role::default(),
        warnings: Cell::default(),
    })
}
