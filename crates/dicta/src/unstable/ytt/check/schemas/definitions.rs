//! Which kinds a document defines, and where in it their schemas are.

use serde_json::Value;

/// The kind of document that defines other kinds.
pub(super) const CRD: &str = "CustomResourceDefinition";

/// With this, a schema of OpenAPI says which kinds it is for.
const KINDS_KEY: &str = "x-kubernetes-group-version-kind";

/// Where OpenAPI v2, OpenAPI v3 and JSON Schema keep named schemas.
const TABLES: [&str; 3] = ["/definitions", "/components/schemas", "/$defs"];

/// A document's `apiVersion` and `kind`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ResourceKind {
    /// Empty for the core group.
    pub group: String,
    pub version: String,
    pub kind: String,
}

/// A kind, and the JSON pointer to its schema.
pub(super) type Definition = (ResourceKind, String);

impl ResourceKind {
    pub(super) fn new(api_version: &str, kind: &str) -> Self {
        let (group, version) = api_version.split_once('/').unwrap_or(("", api_version));
        Self {
            group: group.into(),
            version: version.into(),
            kind: kind.into(),
        }
    }

    fn from_parts(group: &Value, version: &Value, kind: &Value) -> Option<Self> {
        Some(Self {
            group: group.as_str()?.into(),
            version: version.as_str()?.into(),
            kind: kind.as_str()?.into(),
        })
    }
}

/// Each version of a CustomResourceDefinition. Any other document has none.
pub(super) fn in_custom_resource_definition(document: &Value) -> impl Iterator<Item = Definition> {
    let spec = &document["spec"];
    let versions = spec["versions"].as_array().map_or(&[][..], Vec::as_slice);

    // In v1beta1, one schema can serve all versions, and a single version needs no list.
    const SHARED: &str = "/spec/validation/openAPIV3Schema";
    let listed = versions.iter().enumerate().map(|(position, version)| {
        let pointer = match version["schema"].get("openAPIV3Schema") {
            Some(_) => format!("/spec/versions/{position}/schema/openAPIV3Schema"),
            None => SHARED.into(),
        };
        (&version["name"], pointer)
    });

    let all = listed.chain([(&spec["version"], SHARED.into())]);
    all.filter(|_| document["kind"] == CRD)
        .filter_map(|(version, pointer)| {
            let kind = ResourceKind::from_parts(&spec["group"], version, &spec["names"]["kind"])?;
            Some((kind, pointer))
        })
}

/// The kinds of an OpenAPI document, or of a JSON Schema that was taken from one.
pub(super) fn in_open_api(document: &Value) -> Vec<Definition> {
    let mut found: Vec<_> = kinds_of(document)
        .map(|kind| (kind, String::new()))
        .collect();

    for table in TABLES {
        let schemas = document.pointer(table).and_then(Value::as_object);
        for (name, schema) in schemas.into_iter().flatten() {
            let pointer = || format!("{table}/{}", name.replace('~', "~0").replace('/', "~1"));
            found.extend(kinds_of(schema).map(|kind| (kind, pointer())));
        }
    }
    found
}

/// The kinds that a schema says it is for.
pub(super) fn kinds_of(schema: &Value) -> impl Iterator<Item = ResourceKind> {
    let kinds = schema[KINDS_KEY].as_array().into_iter().flatten();
    kinds.filter_map(|it| ResourceKind::from_parts(&it["group"], &it["version"], &it["kind"]))
}
