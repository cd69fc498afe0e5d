//! The schema of one field, and what its keywords mean to Kubernetes.

use std::sync::LazyLock;

use serde_json::{Value, json};

/// The schema of one field.
#[derive(Clone, Copy)]
pub(super) struct Schema<'s> {
    pub keywords: &'s Value,
    pub dialect: Dialect,
}

/// Where a schema is written, which decides what it leaves unsaid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// In a CustomResourceDefinition, where a field that is not named is unknown.
    Custom,
    /// In one of v1beta1 that keeps unknown fields, as those do unless told otherwise.
    OpenCustom,
    /// In a file at this position among the schemas. An object that names no field takes any.
    Published(usize),
}

/// The `metadata` of a custom resource, which its definition leaves out.
static METADATA: LazyLock<Value> = LazyLock::new(|| {
    let text = json!({"type": "string"});
    let integer = json!({"type": "integer"});
    let time = json!({"type": "string", "format": "date-time"});
    let texts_by_name = json!({"type": "object", "additionalProperties": text});
    let objects = json!({"type": "array", "items": {"type": "object"}});
    json!({"type": "object", "properties": {
        "name": text, "generateName": text, "namespace": text, "selfLink": text, "uid": text,
        "resourceVersion": text, "generation": integer, "deletionGracePeriodSeconds": integer,
        "creationTimestamp": time, "deletionTimestamp": time,
        "labels": texts_by_name, "annotations": texts_by_name,
        "finalizers": {"type": "array", "items": text},
        "ownerReferences": objects, "managedFields": objects,
    }})
});

impl<'s> Schema<'s> {
    pub(super) fn of_custom_resource(definition: &'s Value, pointer: &str) -> Option<Self> {
        let is_old = definition["apiVersion"] == "apiextensions.k8s.io/v1beta1";
        let is_open = definition["spec"]["preserveUnknownFields"]
            .as_bool()
            .unwrap_or(is_old);
        Some(Self {
            keywords: definition.pointer(pointer)?,
            dialect: if is_open {
                Dialect::OpenCustom
            } else {
                Dialect::Custom
            },
        })
    }

    pub(super) fn in_file(file: usize, document: &'s Value, pointer: &str) -> Option<Self> {
        Some(Self {
            keywords: document.pointer(pointer)?,
            dialect: Dialect::Published(file),
        })
    }

    pub(super) fn of_metadata() -> Self {
        Self {
            keywords: &METADATA,
            // It has no reference, so the file does not matter.
            dialect: Dialect::Published(0),
        }
    }

    pub(super) fn is_custom(self) -> bool {
        !matches!(self.dialect, Dialect::Published(_))
    }

    fn inner(self, keywords: &'s Value) -> Option<Self> {
        keywords.is_object().then_some(Self { keywords, ..self })
    }

    fn is_set(self, keyword: &str) -> bool {
        self.keywords[keyword] == true
    }

    pub(super) fn list(self, keyword: &str) -> &'s [Value] {
        self.keywords[keyword].as_array().map_or(&[], Vec::as_slice)
    }

    /// Its `$ref`, which OpenAPI v3 wraps in an `allOf` to put a description beside it.
    pub(super) fn reference(self) -> Option<&'s str> {
        match self.list("allOf") {
            [only] => only["$ref"].as_str(),
            _ => self.keywords["$ref"].as_str(),
        }
    }

    /// The names of the types that it takes besides null. With none, it takes any.
    pub(super) fn types(self) -> Vec<&'s str> {
        if self.is_set("x-kubernetes-int-or-string") || self.keywords["format"] == "int-or-string" {
            return vec!["integer", "string"];
        }

        let own = types_in(self.keywords);
        if !own.is_empty() || !self.is_choice_of_types() {
            return own;
        }
        self.list("oneOf").iter().flat_map(types_in).collect()
    }

    /// Whether it has a `oneOf` that names only types, as published schemas do for a port.
    pub(super) fn is_choice_of_types(self) -> bool {
        let names_only_type = |choice: &Value| {
            choice.get("type").is_some() && choice.as_object().is_some_and(|it| it.len() == 1)
        };
        self.list("oneOf").iter().all(names_only_type)
    }

    pub(super) fn is_nullable(self) -> bool {
        self.is_set("nullable")
    }

    /// Whether the server fills it in when it is left out.
    pub(super) fn has_default(self) -> bool {
        let Some(default) = self.keywords.get("default") else {
            return false;
        };

        // For a built-in kind, OpenAPI v3 gives Go's zero values as defaults, but they fill nothing.
        let is_zero = [json!(""), json!(0), json!({})].contains(default);
        self.is_custom() || !is_zero
    }

    pub(super) fn items(self) -> Option<Self> {
        self.inner(&self.keywords["items"])
    }

    pub(super) fn property(self, name: &str) -> Option<Self> {
        self.inner(&self.keywords["properties"][name])
    }

    pub(super) fn property_names(self) -> impl Iterator<Item = &'s String> {
        let properties = self.keywords["properties"].as_object();
        properties
            .into_iter()
            .flat_map(|properties| properties.keys())
    }

    /// The schema of the fields that it does not name.
    pub(super) fn other_properties(self) -> Option<Self> {
        self.inner(&self.keywords["additionalProperties"])
    }

    pub(super) fn preserves_unknown_fields(self) -> bool {
        self.is_set("x-kubernetes-preserve-unknown-fields")
    }

    /// Whether it takes fields that it has no schema for.
    pub(super) fn is_open(self) -> bool {
        if self.preserves_unknown_fields() || self.is_set("additionalProperties") {
            return true;
        }
        match self.dialect {
            Dialect::Custom => false,
            Dialect::OpenCustom => true,
            Dialect::Published(_) => {
                self.property_names().next().is_none()
                    || self.keywords.get("patternProperties").is_some()
            }
        }
    }

    /// Whether it is a whole resource within another, with an `apiVersion` and a `kind`.
    pub(super) fn is_embedded_resource(self) -> bool {
        self.is_set("x-kubernetes-embedded-resource")
    }
}

fn types_in(keywords: &Value) -> Vec<&str> {
    let names = match &keywords["type"] {
        Value::Array(names) => names.as_slice(),
        name => std::slice::from_ref(name),
    };
    let names = names.iter().filter_map(Value::as_str);
    names.filter(|name| *name != "null").collect()
}
