//! A schema as a Markdown table of values, for a README.

use dicta_core::{Charge, stack};
use dicta_starlark::Result;

use super::{Type, TypeKind};
use crate::context::Context;
use crate::markdown::{code, header, prose, row};
use crate::output::{self, JsonStyle, brief};
use crate::tree::Node;

/// JSON on one line is also YAML, so a default can be pasted into a values file.
const DEFAULT_STYLE: JsonStyle = JsonStyle {
    indent: 0,
    sorts_keys: false,
    escapes_html: false,
};

/// One row for each value, in the order of the schema.
pub(crate) fn table(context: &Context, schema: &Type) -> Result<String> {
    let mut table = Table {
        context,
        text: header(&["Value", "Type", "Default", "Description", "Rules"]),
        charge: Charge::default(),
    };
    table.add("", schema)?;
    Ok(table.text)
}

struct Table<'c> {
    context: &'c Context,
    text: String,
    charge: Charge,
}

impl Table<'_> {
    /// Adds the rows of the value at `path`, and of all that it holds.
    fn add(&mut self, path: &str, declared: &Type) -> Result<()> {
        self.context.meter.allocate(path.len())?;
        if has_row(path, declared) {
            self.add_row(path, declared)?;
        }

        stack::with_room(|| match &declared.kind {
            TypeKind::Map(fields) => fields
                .iter()
                .try_for_each(|(key, field)| self.add(&path_to(path, key), field)),
            TypeKind::Array(element) => self.add(&format!("{path}[]"), element),
            _ => Ok(()),
        })
    }

    fn add_row(&mut self, path: &str, declared: &Type) -> Result<()> {
        let name = match path {
            "" => "(all values)".into(),
            _ => code(path),
        };
        let row = row(&[
            &name,
            &type_name(declared),
            &self.default(path, declared)?,
            &description(declared),
            &rules(declared),
        ]);

        self.charge.add(&self.context.meter, row.len())?;
        self.text.push_str(&row);
        Ok(())
    }

    fn default(&self, path: &str, declared: &Type) -> Result<String> {
        // A map's default would only repeat those of its keys, and an item is always given.
        let default = &declared.default;
        let is_group = has_keys(declared) && default.value != Node::Null;
        if is_group || path.ends_with("[]") {
            return Ok(String::new());
        }

        let mut json = Vec::new();
        match output::json(self.context, default, DEFAULT_STYLE, &mut json) {
            Ok(()) => Ok(code(&String::from_utf8_lossy(&json))),
            Err(error) if error.limit.is_some() => Err(error),
            // JSON has no infinity, and no keys but strings.
            Err(_) => Ok(code(&brief(&default.value))),
        }
    }
}

/// A row is left out if the rows around it say all that it would.
fn has_row(path: &str, declared: &Type) -> bool {
    if declared.validation.is_some() {
        return true;
    }
    if path.is_empty() {
        return !matches!(declared.kind, TypeKind::Map(_));
    }
    let is_implied = has_keys(declared) || path.ends_with("[]");
    !is_implied || declared.nullable || !description(declared).is_empty()
}

fn has_keys(declared: &Type) -> bool {
    matches!(&declared.kind, TypeKind::Map(fields) if !fields.is_empty())
}

fn path_to(parent: &str, key: &Node) -> String {
    let key = match key {
        Node::Text(text) => text.to_string(),
        _ => brief(key),
    };
    let mut path = parent.to_owned();
    crate::push_path_key(&mut path, &key);
    path
}

fn type_name(declared: &Type) -> String {
    let mut name = declared.kind.name().to_owned();
    if let TypeKind::Array(element) = &declared.kind {
        name = format!("{name} of {}", element.kind.name());
    }
    if declared.nullable && !matches!(declared.kind, TypeKind::Any) {
        name.push_str(", or null");
    }
    name
}

fn description(declared: &Type) -> String {
    let documentation = &declared.documentation;
    let mut lines = Vec::new();
    if documentation.deprecated {
        lines.push("**Deprecated.**".into());
    }
    for text in [&documentation.title, &documentation.description] {
        if !text.trim().is_empty() {
            lines.push(prose(text.trim()));
        }
    }
    lines.join("<br>")
}

fn rules(declared: &Type) -> String {
    let Some(validation) = &declared.validation else {
        return String::new();
    };

    let mut lines = Vec::new();
    if validation.when.is_some() {
        lines.push("*Under a condition:*".into());
    }
    for rule in &validation.rules {
        lines.push(prose(&rule.description));
    }
    lines.join("<br>")
}
