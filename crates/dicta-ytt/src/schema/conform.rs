//! Checking values against their type, and filling in the defaults of keys that they lack.

use std::sync::Arc;

use dicta_core::{Diagnostic, Dict, did_you_mean, stack};
use dicta_starlark::{Result, error};

use super::{Shape, Type};
use crate::context::Context;
use crate::explain::Recorder;
use crate::output::brief;
use crate::tree::{Item, Map, Node, Origin};
use crate::values::ValuePath;

/// Collects the faults of one value, over as many checks as it takes.
pub(crate) struct Conformance<'c> {
    context: &'c Context,
    /// What messages call the value.
    subject: &'c str,
    path: ValuePath,
    /// By path and origin, since a later check may meet a fault again.
    faults: Dict<(String, Origin), Diagnostic>,
}

impl<'c> Conformance<'c> {
    pub(crate) fn new(context: &'c Context, subject: &'c str) -> Self {
        Self {
            context,
            subject,
            path: ValuePath::default(),
            faults: Dict::new(),
        }
    }

    pub(crate) fn into_result(self) -> Result<()> {
        Diagnostic::combine(self.faults.into_iter().map(|(_, fault)| fault)).map_or(Ok(()), Err)
    }

    /// Checks `item`. If it conformed before the overlay item `merged` was applied to it, only what
    /// that can have changed is looked at.
    pub(crate) fn check(
        &mut self,
        declared: &Type,
        item: &mut Item,
        merged: Option<&Item>,
    ) -> Result<()> {
        self.item(declared, item, merged, Origin::NONE)
    }

    fn item(
        &mut self,
        declared: &Type,
        item: &mut Item,
        merged: Option<&Item>,
        outer: Origin,
    ) -> Result<()> {
        self.context.meter.step(1)?;
        let origin = item.origin.or(outer);
        if matches!(declared.shape, Shape::Any) {
            return Ok(());
        }
        item.value.edit(|value| match (&declared.shape, value) {
            (Shape::Bool, Node::Bool(_))
            | (Shape::Int | Shape::Float, Node::Int(_) | Node::Uint(_))
            | (Shape::Float, Node::Float(_))
            | (Shape::String, Node::Text(_)) => Ok(()),
            (_, Node::Null) if declared.nullable => Ok(()),
            (Shape::Map(fields), Node::Map(map)) => {
                stack::with_room(|| self.map(declared, fields, Arc::make_mut(map), merged, origin))
            }
            (Shape::Array(element), Node::List(list)) => stack::with_room(|| {
                (0..)
                    .zip(Arc::make_mut(list).items_mut())
                    .try_for_each(|(at, item)| {
                        self.path.push(Node::Int(at));
                        let checked = self.item(element, item, None, origin);
                        self.path.pop();
                        checked
                    })
            }),
            (_, value) => {
                self.wrong_type(declared, value, origin);
                Ok(())
            }
        })
    }

    fn map(
        &mut self,
        declared: &Type,
        fields: &Dict<Node, Type>,
        map: &mut Map,
        merged: Option<&Item>,
        origin: Origin,
    ) -> Result<()> {
        let context = self.context;
        let mut check = |key: &Node, item: &mut Item, merged| {
            self.path.push(key.clone());
            let checked = match fields.get(key) {
                Some(field) => self.item(field, item, merged, origin),
                None => {
                    self.unknown_key(declared, fields, key, item.origin.or(origin));
                    Ok(())
                }
            };
            self.path.pop();
            checked
        };
        match merged
            .and_then(|merged| keys_changed_by(context, merged))
            .filter(|_| map.len() == fields.len())
        {
            Some(edits) => edits.iter().try_for_each(|(key, edit)| {
                map.get_mut(key)
                    .map_or(Ok(()), |item| check(key, item, Some(edit)))
            }),
            None => {
                map.iter_mut()
                    .try_for_each(|(key, item)| check(key, item, None))?;
                for (key, field) in fields
                    .iter()
                    .filter(|(key, _)| !map.contains_key(*key))
                    .collect::<Vec<_>>()
                {
                    let mut default = field.default.clone();
                    default.settle(&context.meter)?;
                    if context.explaining {
                        Recorder::new(context, "schema default", None).set(&mut default)?;
                    }
                    map.insert(key.clone(), default);
                }
                Ok(())
            }
        }
    }

    fn wrong_type(&mut self, declared: &Type, value: &Node, origin: Origin) {
        let found = if *value == Node::Null {
            "null".into()
        } else {
            format!("the {} {}", value.kind(), brief(value))
        };
        let wanted = format!(
            "{}{}",
            declared.shape.kind(),
            if declared.nullable { " or null" } else { "" }
        );
        let is_quoted = value.as_text().is_some_and(|text| {
            str::from_utf8(text).is_ok_and(|text| {
                Node::from(dicta_yaml::resolve_plain(text)).kind() == declared.shape.kind()
            })
        });
        let mut fault = error!(
            "{} must be of type {wanted}, but it is {found}",
            self.path.describe(self.subject)
        )
        .note_at(
            self.context.locate(declared.origin),
            "the schema declares it here",
        );
        if is_quoted {
            fault = fault.help_with(
                dicta_core::Setting::TypedValue,
                "drop the quotes, or give the value as YAML and not as text",
            );
        }
        self.add(fault, origin);
    }

    fn unknown_key(
        &mut self,
        declared: &Type,
        fields: &Dict<Node, Type>,
        key: &Node,
        origin: Origin,
    ) {
        let fault = error!("{} is not in the schema", self.path.describe(self.subject))
            .note_at(
                self.context.locate(declared.origin),
                "the schema declares the map here",
            )
            .maybe_help(did_you_mean(&brief(key), fields.keys().map(brief)));
        self.add(fault, origin);
    }

    fn add(&mut self, fault: Diagnostic, origin: Origin) {
        self.faults
            .get_or_insert_with((self.path.to_string(), origin), || {
                self.context.place(fault, origin)
            });
    }
}

/// The items of an overlay's map, if each of them can have changed only the item with its own key.
fn keys_changed_by<'m>(context: &Context, merged: &'m Item) -> Option<&'m Map> {
    let table = &context.state.annotations;
    let has_matcher = |edit: &Item| {
        let annotations = table.get(edit.overlay);
        annotations.get("@overlay/match").is_some_and(|rule| {
            rule.args()
                .named()
                .any(|(name, _)| name.as_str() == Some("by"))
        })
    };
    let Node::Map(edits) = &merged.value else {
        return None;
    };
    (table.get(merged.overlay).get("@overlay/replace").is_none()
        && !edits.values().any(has_matcher))
    .then_some(edits)
}
