//! The annotations that only document a value: title, description, deprecation and examples.

use dicta_starlark::Result;

use super::declare::{Instance, Position};
use super::{Documentation, Type};
use crate::annotations::{Annotation, Annotations};
use crate::context::Context;
use crate::tree::Node;

impl Documentation {
    /// What `annotations` say about a value of the `declared` type.
    pub(super) fn of(
        context: &Context,
        declared: &Type,
        annotations: &Annotations,
        position: Position,
    ) -> Result<Self> {
        let deprecation = annotations.get("@schema/deprecated");
        if let Some(annotation) = deprecation
            && position == Position::Document
        {
            return Err(annotation
                .error(context, "a whole document cannot be deprecated")
                .help("put `@schema/deprecated` on its keys"));
        }

        let examples = match annotations.get("@schema/examples") {
            Some(annotation) => examples(context, declared, annotation)?,
            None => Vec::new(),
        };
        let title = text_of(context, annotations.get("@schema/title"))?;
        let description = text_of(context, annotations.get("@schema/desc"))?;

        // ytt requires a notice, though it exports only that there is one.
        text_of(context, deprecation)?;
        Ok(Self {
            title,
            description,
            deprecated: deprecation.is_some(),
            examples,
        })
    }
}

/// The one string that an annotation takes. It is empty if there is no annotation.
fn text_of(context: &Context, annotation: Option<&Annotation>) -> Result<String> {
    let Some(annotation) = annotation else {
        return Ok(String::new());
    };
    let text: &str = annotation.read(context, |args| args.single())?;
    Ok(text.into())
}

fn examples(
    context: &Context,
    declared: &Type,
    annotation: &Annotation,
) -> Result<Vec<(String, Node)>> {
    let malformed = || {
        let message = "@schema/examples takes pairs such as `(\"a description\", value)`";
        annotation.error(context, message)
    };
    let pairs = annotation.args().variadic().map_err(|_| malformed())?;
    if pairs.is_empty() {
        return Err(malformed());
    }

    let mut examples = Vec::new();
    for pair in pairs {
        let Some([description, value]) = pair.as_tuple() else {
            return Err(malformed());
        };
        let description = description.as_str().ok_or_else(malformed)?;
        let example = Instance::of(context, declared, value, annotation)?;
        examples.push((description.into(), example.given));
    }
    Ok(examples)
}
