//! Layers from values files, single values and the environment.

use dicta_core::{Result, Source, secret};
use dicta_starlark::error;

use super::{Layer, LibraryName};
use crate::annotations::Annotation;
use crate::context::Context;
use crate::template::{TreeReader, first_owned_code_comment};
use crate::tree::{AnnotationsId, Item, Map, Node, Origin};
use crate::{InputFile, Keep, Notation, ValuesInput, ValuesKind, split_library};

/// The layers of `inputs`, in the order in which they apply.
pub(crate) fn layers_from(
    context: &Context,
    mut inputs: Vec<ValuesInput>,
    strict: bool,
) -> Result<Vec<Layer>> {
    // As in ytt, the kind decides which input wins. The sort is stable, so order decides within
    // one.
    inputs.sort_by_key(|input| match input.kind {
        ValuesKind::File(_) => (0, Notation::Yaml),
        ValuesKind::Environment { notation, .. } => (1, notation),
        ValuesKind::Value { notation, .. } => (2, notation),
        ValuesKind::Contents { .. } => (3, Notation::Text),
    });
    inputs.sort_by_key(|input| input.comes_last);

    let mut builder = LayerBuilder {
        context,
        strict,
        marks: MergeMarks::new(context),
        layers: Vec::new(),
    };
    for input in &inputs {
        builder.add(input)?;
    }
    Ok(builder.layers)
}

/// Annotates `document` so that its maps merge, all else replaces, and nothing has to exist
/// already.
pub(crate) fn mark_for_plain_merge(context: &Context, document: &mut Item) -> Result<()> {
    MergeMarks::new(context).apply(context, document)
}

/// The overlay annotations that make plain YAML merge as users expect it to.
struct MergeMarks {
    merge: Option<AnnotationsId>,
    replace: Option<AnnotationsId>,
}

impl MergeMarks {
    fn new(context: &Context) -> Self {
        let missing_ok = || Annotation::with_flag("@overlay/match", "missing_ok");
        let or_add = Annotation::with_flag("@overlay/replace", "or_add");
        let table = &context.state.annotations;
        Self {
            merge: table.add(vec![missing_ok()]),
            replace: table.add(vec![missing_ok(), or_add]),
        }
    }

    fn apply(&self, context: &Context, item: &mut Item) -> Result<()> {
        context.meter.step(1)?;
        if !matches!(item.value, Node::Map(_)) {
            item.overlay = self.replace;
            return Ok(());
        }

        item.overlay = self.merge;
        item.value
            .for_each_item_mut(|inner| self.apply(context, inner))
    }
}

struct LayerBuilder<'c> {
    context: &'c Context,
    strict: bool,
    marks: MergeMarks,
    layers: Vec<Layer>,
}

/// One `key=value` from outside.
struct Assignment<'a> {
    /// The library that its key starts with.
    library: Option<&'a str>,
    path: Vec<&'a str>,
    /// As the user wrote it, for messages.
    written: String,
    value: &'a [u8],
    notation: Notation,
}

impl LayerBuilder<'_> {
    fn add(&mut self, input: &ValuesInput) -> Result<()> {
        match &input.kind {
            ValuesKind::File(file) => self.add_file(input, file),
            ValuesKind::Environment {
                prefix,
                variables,
                notation,
            } => self.add_variables(input, prefix, variables, *notation),
            ValuesKind::Value {
                key,
                value,
                notation,
            } => {
                let (library, path) = split_key(key)?;
                let assignment = Assignment {
                    library,
                    path: path.split('.').collect(),
                    written: format!("{key}={}", String::from_utf8_lossy(value)),
                    value,
                    notation: *notation,
                };
                self.add_assignment(input, assignment)
            }
            ValuesKind::Contents { key, file } => {
                let (library, path) = split_key(key)?;
                let assignment = Assignment {
                    library,
                    path: path.split('.').collect(),
                    written: format!("{key}={}", file.path),
                    value: &file.read()?,
                    notation: Notation::Text,
                };
                self.add_assignment(input, assignment)
            }
        }
    }

    /// Each document of the file is a layer of its own.
    fn add_file(&mut self, input: &ValuesInput, file: &InputFile) -> Result<()> {
        let source = file.read_source()?;
        self.context.secrecy.add_values_file(&source);
        let id = self.context.add_source(source.clone())?;
        let mut reader = TreeReader::new(
            &self.context.meter,
            &source,
            id,
            self.strict,
            self.context.keep,
        );
        reader.merges_repeated_keys = true;

        let mut waiting = Vec::new();
        for document in reader.all_documents()? {
            let code = first_owned_code_comment(&reader, &document, &mut waiting)?;
            let mut values = reader.document(&document)?;
            if values.value == Node::Null {
                continue;
            }
            if let Some(span) = code {
                return Err(
                    error!("a values file is plain YAML, and cannot have `#@` comments")
                        .at(source.locate(span))
                        .help("a file that has `#@data/values` belongs among the templates"),
                );
            }

            self.marks.apply(self.context, &mut values)?;
            self.push(input, None, values)?;
        }
        Ok(())
    }

    fn add_variables(
        &mut self,
        input: &ValuesInput,
        prefix: &str,
        variables: &[(String, Vec<u8>)],
        notation: Notation,
    ) -> Result<()> {
        let (library, prefix) = split_key(prefix)?;
        let prefix = format!("{prefix}_");

        for (name, value) in variables {
            let Some(path) = name.strip_prefix(&prefix) else {
                continue;
            };
            let assignment = Assignment {
                library,
                // Shells allow no dot in a variable's name.
                path: path.split("__").collect(),
                written: format!("{name}={}", String::from_utf8_lossy(value)),
                value,
                notation,
            };
            self.add_assignment(input, assignment)?;
        }
        Ok(())
    }

    /// Turns `a.b=1` into the document `{a: {b: 1}}`.
    fn add_assignment(&mut self, input: &ValuesInput, assignment: Assignment<'_>) -> Result<()> {
        let meter = &self.context.meter;
        let name = input.label.source_name;
        let source = Source::new(name, assignment.written);
        self.context.secrecy.add_assignment(&source);
        let origin = Origin {
            source: self.context.add_source(source)?,
            offset: 0,
        };
        let value = match assignment.notation {
            Notation::Yaml => self.first_document(name, assignment.value)?,
            Notation::Text => {
                meter.allocate(assignment.value.len())?;
                Node::text(assignment.value)
            }
        };

        // The value replaces what is there even if both are maps, unlike a map in a file.
        let mut item = Item::new(value, origin);
        item.overlay = self.marks.replace;
        for key in assignment.path.into_iter().rev() {
            meter.step(1)?;
            item = Item::new(Map::from_iter([(Node::text(key), item)]).into(), origin);
            item.overlay = self.marks.merge;
        }
        self.push(input, assignment.library, item)
    }

    fn first_document(&self, name: &str, yaml: &[u8]) -> Result<Node> {
        let source = Source::from_bytes(name, yaml.to_vec())?;
        self.context.secrecy.add_value(&source);
        let id = self.context.add_source(source.clone())?;
        let mut reader = TreeReader::new(
            &self.context.meter,
            &source,
            id,
            self.strict,
            Keep::default(),
        );

        match reader.all_documents()?.first() {
            Some(document) => reader.node(&document.root),
            None => Ok(Node::Null),
        }
    }

    /// Adds a layer. A library in its key lies inside the one that the whole input is for.
    fn push(&mut self, input: &ValuesInput, library: Option<&str>, document: Item) -> Result<()> {
        let mut layer = Layer::new(self.context, document, input.label.agent)?;
        for reference in [input.library.as_deref(), library].into_iter().flatten() {
            if reference == "@" {
                return Err(error!("`@:` names no library"));
            }
            layer.route.extend(LibraryName::parse_reference(reference)?);
        }
        self.layers.push(layer);
        Ok(())
    }
}

/// What follows the colon may be a value, where `key:value=` was written for `key=value=`.
fn key_up_to_colon(key: &str, path: &str) -> String {
    let rest = path.split_once(':').map_or("", |(_, rest)| rest);
    format!("{}{}", &key[..key.len() - rest.len()], secret::detail(rest))
}

/// The library that `key` starts with, and the rest of it.
fn split_key(key: &str) -> Result<(Option<&str>, &str)> {
    let (library, path) = split_library(key);
    if path.contains(':') {
        return Err(error!(
            "the key `{}` has a `:` that does not end a library's name",
            key_up_to_colon(key, path)
        )
        .help("write `@library:key`"));
    }
    Ok((library, path))
}
