//! Layers from values files, flags and the environment.

use std::sync::Arc;

use dicta_core::Source;
use dicta_starlark::{Result, error};

use super::{Layer, LibraryName};
use crate::annotations::Annotation;
use crate::context::Context;
use crate::template::{Reader, first_code_comment};
use crate::tree::{AnnotationsId, Item, Map, Node, Origin};
use crate::{InputFile, Keep, ValuesInput, split_library};

/// The layers of `inputs`, in the order in which they apply.
pub(crate) fn layers_from(
    context: &Context,
    mut inputs: Vec<ValuesInput>,
    strict: bool,
) -> Result<Vec<Layer>> {
    inputs.sort_by_key(|input| match input {
        ValuesInput::File { .. } => (0, false),
        ValuesInput::Environment { yaml, .. } => (1, *yaml),
        ValuesInput::Value { yaml, .. } => (2, *yaml),
        ValuesInput::Contents { .. } => (3, false),
    });
    let mut inputs_reader = Inputs {
        context,
        strict,
        marks: Marks::new(context),
        layers: Vec::new(),
    };
    inputs
        .iter()
        .try_for_each(|input| inputs_reader.add(input))?;
    Ok(inputs_reader.layers)
}

/// Annotates `document` so that its maps merge, all else replaces, and nothing has to exist already.
pub(crate) fn mark_for_plain_merge(context: &Context, document: &mut Item) -> Result<()> {
    Marks::new(context).apply(context, document)
}

struct Marks {
    merge: Option<AnnotationsId>,
    replace: Option<AnnotationsId>,
}

impl Marks {
    fn new(context: &Context) -> Self {
        let missing_ok = || Annotation::with_flag("@overlay/match", "missing_ok");
        let table = &context.state.annotations;
        Self {
            merge: table.add(vec![missing_ok()]),
            replace: table.add(vec![
                missing_ok(),
                Annotation::with_flag("@overlay/replace", "or_add"),
            ]),
        }
    }

    fn apply(&self, context: &Context, item: &mut Item) -> Result<()> {
        context.meter.step(1)?;
        let is_map = matches!(item.value, Node::Map(_));
        item.overlay = if is_map { self.merge } else { self.replace };
        if is_map {
            item.value
                .for_each_item_mut(|inner| self.apply(context, inner))
        } else {
            Ok(())
        }
    }
}

struct Inputs<'c> {
    context: &'c Context,
    strict: bool,
    marks: Marks,
    layers: Vec<Layer>,
}

/// One `key=value` from outside.
struct Setting<'a> {
    flag: &'static str,
    library: Option<&'a str>,
    path: Vec<&'a str>,
    /// As the user wrote it, for messages.
    written: String,
    value: &'a [u8],
    yaml: bool,
}

impl Inputs<'_> {
    fn add(&mut self, input: &ValuesInput) -> Result<()> {
        match input {
            ValuesInput::File { library, file } => self.file(library.as_deref(), file),
            ValuesInput::Environment {
                prefix,
                variables,
                yaml,
            } => {
                let (library, prefix) = split_key(prefix)?;
                let flag = if *yaml {
                    "--data-values-env-yaml"
                } else {
                    "--data-values-env"
                };
                variables.iter().try_for_each(|(name, value)| {
                    let Some(path) = name
                        .strip_prefix(prefix)
                        .and_then(|rest| rest.strip_prefix('_'))
                    else {
                        return Ok(());
                    };
                    let written = format!("{name}={}", String::from_utf8_lossy(value));
                    self.setting(Setting {
                        flag,
                        library,
                        path: path.split("__").collect(),
                        written,
                        value,
                        yaml: *yaml,
                    })
                })
            }
            ValuesInput::Value { key, value, yaml } => {
                let (library, path) = split_key(key)?;
                let flag = if *yaml {
                    "--data-value-yaml"
                } else {
                    "--data-value"
                };
                let written = format!("{key}={}", String::from_utf8_lossy(value));
                self.setting(Setting {
                    flag,
                    library,
                    path: path.split('.').collect(),
                    written,
                    value,
                    yaml: *yaml,
                })
            }
            ValuesInput::Contents { key, file } => {
                let (library, path) = split_key(key)?;
                let (written, value) = (format!("{key}={}", file.path), &file.read()?);
                self.setting(Setting {
                    flag: "--data-value-file",
                    library,
                    path: path.split('.').collect(),
                    written,
                    value,
                    yaml: false,
                })
            }
        }
    }

    fn file(&mut self, library: Option<&str>, file: &InputFile) -> Result<()> {
        let source = Source::from_bytes(&file.path, file.read()?)?;
        let mut reader = Reader::new(
            &source,
            self.context.add_source(source.clone()),
            self.strict,
            self.context.keep,
        );
        reader.merges_repeated_keys = true;
        for document in reader.all_documents()? {
            let mut values = reader.document(&document)?;
            if values.value == Node::Null {
                continue;
            }
            if let Some(span) = first_code_comment(&document) {
                return Err(has_code(&source, span));
            }
            self.marks.apply(self.context, &mut values)?;
            self.push(values, library, "values file")?;
        }
        Ok(())
    }

    fn setting(
        &mut self,
        Setting {
            flag,
            library,
            path,
            written,
            value,
            yaml,
        }: Setting<'_>,
    ) -> Result<()> {
        let name = format!("({} arg)", flag.trim_start_matches('-'));
        let origin = Origin {
            source: self.context.add_source(Source::new(&name, written)),
            offset: 0,
        };
        let mut item = Item::new(
            if yaml {
                self.yaml_value(&name, value)?
            } else {
                Node::text(value)
            },
            origin,
        );
        item.overlay = self.marks.replace;
        for key in path.into_iter().rev() {
            item = Item::new(Map::from_iter([(Node::text(key), item)]).into(), origin);
            item.overlay = self.marks.merge;
        }
        self.push(item, library, flag)
    }

    /// The first document of a flag's value.
    fn yaml_value(&self, name: &str, value: &[u8]) -> Result<Node> {
        let source = Source::from_bytes(name, value.to_vec())?;
        let mut reader = Reader::new(
            &source,
            self.context.add_source(source.clone()),
            self.strict,
            Keep::default(),
        );
        reader
            .all_documents()?
            .first()
            .map_or(Ok(Node::Null), |document| reader.node(&document.root))
    }

    fn push(&mut self, document: Item, library: Option<&str>, agent: &'static str) -> Result<()> {
        let mut layer = Layer::new(self.context, document, agent)?;
        if library == Some("@") {
            return Err(error!("`@:` names no library"));
        }
        layer.route = library.map_or(Ok(Vec::new()), LibraryName::parse_reference)?;
        self.layers.push(layer);
        Ok(())
    }
}

fn has_code(source: &Arc<Source>, span: dicta_core::Span) -> dicta_starlark::Error {
    error!("a values file is plain YAML, and cannot have `#@` comments")
        .at(source.locate(span))
        .help("pass a file that has `#@data/values` with `-f`")
}

fn split_key(key: &str) -> Result<(Option<&str>, &str)> {
    match split_library(key) {
        (_, path) if path.contains(':') => Err(error!(
            "the key `{key}` has a `:` that does not end a library's name"
        )
        .help("write `@library:key`")),
        parts => Ok(parts),
    }
}
