//! The files of schemas that a user names, and finding the one for a kind.

use std::sync::OnceLock;

use dicta_core::{Diagnostic, Dict, Meter, Result, Source, Span};
use serde_json::Value;

use super::definitions::{self, ResourceKind};
use super::json;
use super::schema::Schema;
use crate::ytt::File;
use crate::{Error, Host};

/// With more files than this, those that are named after a kind are read only for that kind.
/// kubeconform's layout has many hundreds; a cluster's OpenAPI documents, whose names can look the
/// same, are far fewer.
const MAX_FILES_READ_AT_ONCE: usize = 200;

/// What a tree of JSON takes for each byte of its text, roughly.
const TREE_BYTES_PER_BYTE: usize = 4;

/// CustomResourceDefinitions, OpenAPI documents of a cluster, and JSON Schemas in kubeconform's
/// layout. A `$ref` reaches only these files; nothing is fetched.
#[derive(Debug)]
pub struct Schemas {
    files: Vec<SchemaFile>,
    /// The positions in `files` of those with each base name.
    by_name: Dict<String, Vec<usize>>,
    /// The kinds in the files that were read at once. The last definition of each stands.
    by_kind: Dict<ResourceKind, Address>,
}

#[derive(Debug)]
struct Address {
    file: usize,
    document: usize,
    pointer: String,
}

#[derive(Debug)]
struct SchemaFile {
    file: File,
    documents: OnceLock<Result<Vec<Value>>>,
}

impl Schemas {
    /// Reads what it must of `files`, within the limits of `host`. It fails if one of those is
    /// neither JSON nor YAML, or if there is no schema at all.
    pub fn new(files: Vec<File>, host: &Host) -> crate::Result<Self> {
        let reads_all = files.len() <= MAX_FILES_READ_AT_ONCE;
        let mut schemas = Self {
            files: Vec::new(),
            by_name: Dict::new(),
            by_kind: Dict::new(),
        };

        let meter = host.meter();
        for (position, file) in files.into_iter().enumerate() {
            let name = split_path(file.path()).1.to_owned();
            let documents = OnceLock::new();
            schemas.files.push(SchemaFile { file, documents });

            if reads_all || !is_part_of_layout(&name) {
                schemas.index(&meter, position).map_err(Error)?;
            }
            schemas
                .by_name
                .get_or_insert_with(name, Vec::new)
                .push(position);
        }

        if schemas.by_kind.is_empty() && !schemas.by_name.keys().any(|name| is_part_of_layout(name))
        {
            return Err(Error::new("there is no schema in the files that were named for them")
                .with_help("name CustomResourceDefinitions, OpenAPI documents, or files such as `deployment-apps-v1.json`"));
        }
        Ok(schemas)
    }

    fn index(&mut self, meter: &Meter, file: usize) -> Result<()> {
        for (document, value) in self.files[file].documents(meter)?.iter().enumerate() {
            let custom = definitions::in_custom_resource_definition(value);
            for (kind, pointer) in custom.chain(definitions::in_open_api(value)) {
                self.by_kind.insert(
                    kind,
                    Address {
                        file,
                        document,
                        pointer,
                    },
                );
            }
        }
        Ok(())
    }

    /// The schema for `kind`, if there is one.
    pub(super) fn find(&self, meter: &Meter, kind: &ResourceKind) -> Result<Option<Schema<'_>>> {
        if let Some(Address {
            file,
            document,
            pointer,
        }) = self.by_kind.get(kind)
        {
            let document = &self.files[*file].documents(meter)?[*document];
            if document["kind"] == definitions::CRD {
                return Ok(Schema::of_custom_resource(document, pointer));
            }
            return Ok(Schema::in_file(*file, document, pointer));
        }

        for file in self.named_after(kind) {
            let Some(document) = self.files[file].documents(meter)?.first() else {
                continue;
            };
            // A name has only the first part of a group, so it can be another kind's.
            let claimed: Vec<_> = definitions::kinds_of(document).collect();
            if claimed.is_empty() || claimed.contains(kind) {
                return Ok(Schema::in_file(file, document, ""));
            }
        }
        Ok(None)
    }

    /// The files that kubeconform and the catalogs made for it would take for `kind`.
    fn named_after(&self, resource: &ResourceKind) -> Vec<usize> {
        let ResourceKind { group, version, .. } = resource;
        let kind = resource.kind.to_lowercase();
        let named = |name: String| self.by_name.get(&name).into_iter().flatten().rev().copied();

        if group.is_empty() {
            return named(format!("{kind}-{version}.json")).collect();
        }
        let short_group = group.split('.').next().unwrap_or_default();
        let mut files: Vec<_> = named(format!("{kind}-{group}-{version}.json")).collect();
        files.extend(named(format!("{kind}-{short_group}-{version}.json")));

        // Such a name has no group, but its folder may be named after one.
        files.extend(named(format!("{kind}_{version}.json")).filter(|&file| {
            let (folder_path, _) = split_path(self.files[file].file.path());
            let (_, folder) = split_path(folder_path);
            folder == group || !folder.trim_matches('.').contains('.')
        }));
        files
    }

    /// What `reference` in the file at the position `from` points to.
    pub(super) fn resolve(
        &self,
        meter: &Meter,
        from: usize,
        reference: &str,
    ) -> Result<Schema<'_>> {
        let (address, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let file = match address {
            "" => Some(from),
            _ => self.neighbour(from, split_path(address).1),
        };

        if let Some(file) = file {
            let mut documents = self.files[file].documents(meter)?.iter();
            if let Some(schema) = documents.find_map(|it| Schema::in_file(file, it, pointer)) {
                return Ok(schema);
            }
        }
        let path = self.files[from].file.path();
        Err(Diagnostic::error(format!(
            "{path} refers to `{reference}`, which is not among the schemas"
        ))
        .help("name the whole folder; nothing is downloaded"))
    }

    /// The file with the base name `name`, if possible in the same folder as the one at `from`.
    /// References are written for the site that the files came from, so no more of them can count.
    fn neighbour(&self, from: usize, name: &str) -> Option<usize> {
        let folder = |file: usize| split_path(self.files[file].file.path()).0;
        let candidates = self.by_name.get(name)?;
        let beside = candidates
            .iter()
            .find(|&&file| folder(file) == folder(from));
        beside.or(candidates.last()).copied()
    }
}

impl SchemaFile {
    fn documents(&self, meter: &Meter) -> Result<&[Value]> {
        let documents = self.documents.get_or_init(|| self.read(meter));
        documents.as_deref().map_err(Clone::clone)
    }

    fn read(&self, meter: &Meter) -> Result<Vec<Value>> {
        let bytes = self.file.read().map_err(|error| error.0)?;
        meter.allocate(bytes.len().saturating_mul(TREE_BYTES_PER_BYTE))?;
        let source = Source::from_bytes(self.file.path(), bytes)?;

        // A cluster's documents are often saved under a name with no extension.
        let mut documents = match serde_json::from_str(source.text()) {
            Ok(document) => vec![document],
            Err(error) if source.name().ends_with(".json") => {
                let line = source.line_span(error.line());
                let offset = (line.start as usize + error.column()).saturating_sub(1);
                let place = Span::at(source.text().floor_char_boundary(offset));
                return Err(Diagnostic::error("this schema is not JSON").at(source.locate(place)));
            }
            Err(_) => dicta_yaml::read_data(&source, meter)?
                .iter()
                .map(json::from_data)
                .collect(),
        };

        // `kubectl get crds -o yaml` gives one list of them all.
        let mut items = Vec::new();
        for document in &mut documents {
            let is_list = document["kind"]
                .as_str()
                .is_some_and(|kind| kind.ends_with("List"));
            if is_list && let Some(Value::Array(own)) = document.get_mut("items") {
                items.append(own);
            }
        }
        documents.append(&mut items);
        Ok(documents)
    }
}

/// The folder and the base name.
fn split_path(path: &str) -> (&str, &str) {
    path.rsplit_once(['/', '\\']).unwrap_or(("", path))
}

/// Whether kubeconform's layout has a file such as this: `service-v1.json` or `queue_v1beta2.json`,
/// or one of the two that hold all the rest again.
fn is_part_of_layout(name: &str) -> bool {
    let Some(stem) = name.strip_suffix(".json") else {
        return false;
    };
    let version = stem
        .rsplit_once(['-', '_'])
        .and_then(|(_, last)| last.strip_prefix('v'));
    let is_versioned =
        version.is_some_and(|it| it.starts_with(|first: char| first.is_ascii_digit()));
    is_versioned || matches!(stem, "all" | "_definitions")
}
