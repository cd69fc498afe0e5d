//! The result of a comparison, for a terminal or for a pull request.

use dicta_ytt::markdown::{code, fenced, header, row};

use super::lines::Values;

/// What differs between two sides. Masked values are no longer in it.
#[derive(Debug)]
pub struct Diff {
    /// Those of the new side in its order, and then the removed ones.
    pub(super) changes: Vec<ResourceChange>,
}

#[derive(Debug)]
pub(super) struct ResourceChange {
    pub title: String,
    pub fate: Fate,
    /// An added or a removed resource has one, with an empty path.
    pub fields: Vec<FieldChange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Changed,
    Added,
    Removed,
}

#[derive(Debug)]
pub(super) struct FieldChange {
    pub path: String,
    /// The lines behind the change; empty if none is known.
    pub cause: String,
    pub values: Values,
}

impl Diff {
    /// Whether the sides are the same. Both reports are then empty.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// The report as plain text. Only the lines of values start with `-` or `+`.
    pub fn to_text(&self) -> String {
        let mut text = String::new();
        for resource in &self.changes {
            text += &format!("{} {}\n", resource.fate.name(), resource.title);
            for field in &resource.fields {
                let label = field.label(str::to_owned);
                text += &match field.cause.as_str() {
                    "" => format!("  {label}\n"),
                    cause => format!("  {label}  ({cause})\n"),
                };
                text += &field.values.lines;
            }
            text.push('\n');
        }

        if !self.is_empty() {
            text += &format!("{}\n", self.summary());
        }
        text
    }

    /// The report as GitHub's Markdown: a table for each resource, and blocks for long values.
    pub fn to_markdown(&self) -> String {
        if self.is_empty() {
            return String::new();
        }

        let mut text = format!("**{}**\n", self.summary());
        for resource in &self.changes {
            text += &format!("\n### {} {}\n", code(&resource.title), resource.fate.name());

            let rows: String = resource
                .fields
                .iter()
                .filter_map(FieldChange::row)
                .collect();
            if !rows.is_empty() {
                text += &format!("\n{}{rows}", header(&["Field", "Old", "New", "Cause"]));
            }
            for field in &resource.fields {
                if field.values.short.is_none() {
                    text += &field.block();
                }
            }
        }
        text
    }

    fn summary(&self) -> String {
        let counts = [Fate::Changed, Fate::Added, Fate::Removed].map(|fate| {
            let with_fate = self.changes.iter().filter(|change| change.fate == fate);
            format!("{} {}", with_fate.count(), fate.name())
        });
        counts.join(", ")
    }
}

impl Fate {
    fn name(self) -> &'static str {
        match self {
            Self::Changed => "changed",
            Self::Added => "added",
            Self::Removed => "removed",
        }
    }
}

impl FieldChange {
    /// What changed, with its path written by `quote`.
    fn label(&self, quote: fn(&str) -> String) -> String {
        let subject = match self.path.as_str() {
            "" => "the document".into(),
            path => quote(path),
        };
        match self.values.is_order {
            true => format!("the order of {subject}"),
            false => subject,
        }
    }

    fn row(&self) -> Option<String> {
        let [old, new] = self.values.short.as_ref()?;
        let [old, new, cause] = [old, new, &self.cause].map(|text| match text.as_str() {
            "" => String::new(),
            text => code(text),
        });
        Some(row(&[&self.label(code), &old, &new, &cause]))
    }

    fn block(&self) -> String {
        let mut caption = self.label(code);
        if !self.cause.is_empty() {
            caption += &format!(" ({})", code(&self.cause));
        }
        format!("\n{caption}:\n\n{}", fenced("diff", &self.values.lines))
    }
}
