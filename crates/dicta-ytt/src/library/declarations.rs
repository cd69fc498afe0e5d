//! A library's own schemas and values, without the rest of an evaluation.

use dicta_core::Result;
use dicta_starlark::Thread;

use super::{Layers, Library, SCHEMAS, VALUES};
use crate::Options;
use crate::context::Context;
use crate::template::Role;
use crate::workspace::{DirectoryId, FileId};

/// Runs `files`, of the library at `directory`, for their layers. No other file is read unless
/// they load it.
pub(crate) fn layers_in(
    thread: &mut Thread,
    directory: DirectoryId,
    options: Options,
    files: Vec<(FileId, Role)>,
) -> Result<Layers> {
    let library = Library {
        context: Context::of(thread),
        directory,
        options,
        files,
        passing: Layers::default(),
    };
    Ok(Layers {
        schemas: library.own_layers(thread, &SCHEMAS)?,
        values: library.own_layers(thread, &VALUES)?,
    })
}
