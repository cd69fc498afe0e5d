//! Laying a document out as lines of YAML, each of which knows its field.

use dicta_core::{Charge, Data, Meter, Result, stack};
use dicta_yaml::to_yaml;

use super::masking::{self, MASK};
use crate::context::Context;
use crate::trace::{Content, Field};

/// A field, with where it stands.
pub(super) struct Placed<'t> {
    pub field: &'t Field,
    pub parent: Option<usize>,
    /// Its key, or its position in brackets. A document has none.
    pub label: String,
    /// The first line that it is on.
    pub row: usize,
    /// Whether an overlay took it out, or a collection around it.
    pub is_removed: bool,
    /// Whether it is among the values of a Secret, and those are masked.
    pub is_secret: bool,
}

/// One line. Its text is the three parts in a row.
pub(super) struct Row {
    pub field: usize,
    /// Indentation and dashes.
    pub lead: String,
    /// With its colon and the space after that.
    pub key: String,
    pub value: String,
}

/// The documents so far.
pub(super) struct Layout<'c, 't> {
    context: &'c Context,
    pub fields: Vec<Placed<'t>>,
    pub rows: Vec<Row>,
    /// What the next line starts with, if list items have begun on it.
    dashes: Option<String>,
    memory: Charge,
}

impl<'c, 't> Layout<'c, 't> {
    pub(super) fn new(context: &'c Context) -> Self {
        Self {
            context,
            fields: Vec::new(),
            rows: Vec::new(),
            dashes: None,
            memory: Charge::default(),
        }
    }

    /// Adds a `---` and then the document, and gives the number of its field.
    pub(super) fn document(&mut self, document: &'t Field, is_removed: bool) -> Result<usize> {
        let id = self.fields.len();
        self.fields.push(Placed {
            field: document,
            parent: None,
            label: String::new(),
            row: self.rows.len(),
            is_removed,
            is_secret: false,
        });

        self.row(id, 0, "---".into(), String::new())?;
        self.value(id, None, 0)?;
        Ok(id)
    }

    /// Adds the lines of a field. `indent` is the column of its `key`, or else of its value.
    fn value(&mut self, id: usize, key: Option<String>, indent: usize) -> Result<()> {
        let field = self.fields[id].field;
        let on_key_line = match &field.content {
            Content::Scalar(scalar) => self.scalar_text(id, scalar)?,
            Content::Map(entries) if entries.is_empty() => "{}".into(),
            Content::List(items) if items.is_empty() => "[]".into(),
            _ => String::new(),
        };

        // As ytt writes them, a list stands level with its key, and a map further in.
        let is_map = matches!(field.content, Content::Map(_));
        let inner_indent = if key.is_some() && is_map {
            indent + 2
        } else {
            indent
        };

        let mut lines = on_key_line.lines();
        match (key.as_ref(), lines.next()) {
            (Some(key), Some(first)) => self.row(id, indent, format!("{key}: "), first.into())?,
            (Some(key), None) => self.row(id, indent, format!("{key}:"), String::new())?,
            (None, Some(first)) => self.row(id, indent, String::new(), first.into())?,
            (None, None) => {}
        }

        // The lines of a block scalar come indented already, as far as a dash is wide.
        let block_indent = if key.is_some() {
            indent
        } else {
            indent.saturating_sub(2)
        };
        for line in lines {
            let indent = if line.is_empty() { 0 } else { block_indent };
            self.row(id, indent, String::new(), line.into())?;
        }
        stack::with_room(|| self.children(id, inner_indent))
    }

    fn children(&mut self, id: usize, indent: usize) -> Result<()> {
        let field = self.fields[id].field;
        match &field.content {
            Content::Scalar(_) => {}
            Content::Map(entries) => {
                for (key, inner) in entries {
                    self.child(id, key, inner, false, indent)?;
                }
            }
            Content::List(items) => {
                for (position, inner) in (0..).zip(items) {
                    self.child(id, &Data::Int(position), inner, false, indent)?;
                }
            }
        }

        for (key, inner) in &field.removed {
            self.child(id, key, inner, true, indent)?;
        }
        Ok(())
    }

    fn child(
        &mut self,
        parent: usize,
        key: &Data,
        field: &'t Field,
        is_removed: bool,
        indent: usize,
    ) -> Result<()> {
        let outer = &self.fields[parent];
        let is_item =
            matches!(outer.field.content, Content::List(_)) && matches!(key, Data::Int(_));
        let key_text = one_line(key, &self.context.meter)?;

        let id = self.fields.len();
        self.fields.push(Placed {
            field,
            parent: Some(parent),
            label: match key.as_str() {
                Some(name) => name.into(),
                None => format!("[{key_text}]"),
            },
            row: self.rows.len(),
            is_removed: is_removed || outer.is_removed,
            is_secret: outer.is_secret || masking::holds_secrets(self.context, outer.field, key),
        });
        if !is_item {
            return self.value(id, Some(key_text), indent);
        }

        let before = self.dashes.take().unwrap_or_else(|| " ".repeat(indent));
        self.dashes = Some(before + "- ");
        self.value(id, None, indent + 2)
    }

    fn scalar_text(&self, id: usize, scalar: &Data) -> Result<String> {
        if masking::can_show_value(self.context, &self.fields[id]) {
            to_yaml(scalar, &self.context.meter)
        } else {
            Ok(MASK.into())
        }
    }

    fn row(&mut self, field: usize, indent: usize, key: String, value: String) -> Result<()> {
        // The page's model and its JSON each hold the line once more.
        let bytes = size_of::<Row>() + size_of::<Placed<'_>>() + indent + key.len() + value.len();
        self.memory.add(&self.context.meter, 3 * bytes)?;

        self.rows.push(Row {
            field,
            lead: self.dashes.take().unwrap_or_else(|| " ".repeat(indent)),
            key,
            value,
        });
        Ok(())
    }
}

/// A key as YAML writes it. The rare one that takes several lines has them joined.
fn one_line(key: &Data, meter: &Meter) -> Result<String> {
    Ok(to_yaml(key, meter)?.trim_end().replace('\n', " "))
}
