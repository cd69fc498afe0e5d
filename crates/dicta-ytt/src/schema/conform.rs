//! Checking values against their type, and filling in the defaults of keys that they lack.

use std::sync::Arc;

use dicta_core::{Diagnostic, Dict, Setting, stack};
use dicta_starlark::{Result, error};

use super::{Type, TypeKind};
use crate::context::Context;
use crate::explain::Recorder;
use crate::output::brief;
use crate::secrecy::quote;
use crate::tree::{Item, List, Map, Node, Origin};
use crate::values::ValuePath;

/// A suggestion reads every key of its map, and a report shows no more errors than this.
const MAX_ERRORS_WITH_SUGGESTIONS: usize = 20;

/// Collects the errors of one value, over as many checks as it takes.
pub(crate) struct Conformance<'c> {
    context: &'c Context,
    /// What messages call the value.
    subject: &'c str,
    /// The way to the item that is being checked.
    path: ValuePath,
    /// By path and origin, since a later check may meet an error again.
    errors: Dict<(String, Origin), Diagnostic>,
}

impl<'c> Conformance<'c> {
    pub(crate) fn new(context: &'c Context, subject: &'c str) -> Self {
        Self {
            context,
            subject,
            path: ValuePath::default(),
            errors: Dict::new(),
        }
    }

    /// Fails with all that the checks have found.
    pub(crate) fn into_result(self) -> Result<()> {
        match Diagnostic::combine(self.errors.into_iter().map(|(_, error)| error)) {
            Some(errors) => Err(errors),
            None => Ok(()),
        }
    }

    /// Checks `item`. If it conformed before the overlay item `merged` was applied to it, only what
    /// that can have changed is looked at. Only a limit makes this call itself fail.
    pub(crate) fn check(
        &mut self,
        declared: &Type,
        item: &mut Item,
        merged: Option<&Item>,
    ) -> Result<()> {
        self.item(declared, item, merged, Origin::NONE)
    }

    /// `outer` is the origin of the nearest enclosing item that has one.
    fn item(
        &mut self,
        declared: &Type,
        item: &mut Item,
        merged: Option<&Item>,
        outer: Origin,
    ) -> Result<()> {
        self.context.meter.step(1)?;
        if matches!(declared.kind, TypeKind::Any) {
            return Ok(());
        }

        let origin = item.origin.or(outer);
        item.value.edit(|value| match (&declared.kind, value) {
            // An integer will do for a float, but not the other way round.
            (TypeKind::Bool, Node::Bool(_))
            | (TypeKind::Int | TypeKind::Float, Node::Int(_) | Node::Uint(_))
            | (TypeKind::Float, Node::Float(_))
            | (TypeKind::String, Node::Text(_)) => Ok(()),
            (_, Node::Null) if declared.nullable => Ok(()),
            (TypeKind::Map(fields), Node::Map(map)) => {
                stack::with_room(|| self.map(declared, fields, Arc::make_mut(map), merged, origin))
            }
            (TypeKind::Array(element), Node::List(list)) => {
                stack::with_room(|| self.array(element, Arc::make_mut(list), origin))
            }
            (_, value) => {
                self.wrong_type(declared, value, origin);
                Ok(())
            }
        })
    }

    fn array(&mut self, element: &Type, list: &mut List, origin: Origin) -> Result<()> {
        for (position, item) in (0..).zip(list.items_mut()) {
            self.path.push(Node::Int(position));
            self.item(element, item, None, origin)?;
            self.path.pop();
        }
        Ok(())
    }

    fn map(
        &mut self,
        declared: &Type,
        fields: &Dict<Node, Type>,
        map: &mut Map,
        merged: Option<&Item>,
        origin: Origin,
    ) -> Result<()> {
        let edits = merged.and_then(|merged| keys_changed_by(self.context, merged));
        let mut check_entry = |key: &Node, item: &mut Item, edit| -> Result<()> {
            self.path.push(key.clone());
            match fields.get(key) {
                Some(field) => self.item(field, item, edit, origin)?,
                None => self.unknown_key(declared, fields, key, item.origin.or(origin)),
            }
            self.path.pop();
            Ok(())
        };

        // Checking the whole map after each of many small layers would take quadratic time. A map
        // of another size has gained or lost keys, and needs the whole check.
        if let Some(edits) = edits
            && map.len() == fields.len()
        {
            for (key, edit) in edits.iter() {
                if let Some(item) = map.get_mut(key) {
                    check_entry(key, item, Some(edit))?;
                }
            }
            return Ok(());
        }

        for (key, item) in map.iter_mut() {
            check_entry(key, item, None)?;
        }
        self.fill_in_defaults(fields, map)
    }

    fn fill_in_defaults(&self, fields: &Dict<Node, Type>, map: &mut Map) -> Result<()> {
        for (key, field) in fields.iter() {
            if map.contains_key(key) {
                continue;
            }

            let mut default = field.default.clone();
            default.settle(&self.context.meter)?;
            if self.context.explaining {
                Recorder::new(self.context, "schema default", None).set(&mut default)?;
            }
            map.insert(key.clone(), default);
        }
        Ok(())
    }

    fn wrong_type(&mut self, declared: &Type, value: &Node, origin: Origin) {
        let subject = self.path.describe(self.subject);
        let wanted = declared.kind.name();
        let or_null = if declared.nullable { " or null" } else { "" };
        let found = match value {
            Node::Null => "null".into(),
            _ => quote::data_value(value, &format!("the {} {}", value.kind(), brief(value))),
        };

        let mut error = error!("{subject} must be of type {wanted}{or_null}, but it is {found}")
            .note_at(
                self.context.locate(declared.origin),
                "the schema declares it here",
            );
        if kind_without_quotes(value) == Some(wanted) {
            error = error.help_with(
                Setting::TypedValue,
                "drop the quotes, or give the value as YAML and not as text",
            );
        } else if matches!(declared.kind, TypeKind::String)
            && !value.is_collection()
            && *value != Node::Null
        {
            error = error.help("put it in quotes to make it a string");
        }
        self.add(error, origin);
    }

    fn unknown_key(
        &mut self,
        declared: &Type,
        fields: &Dict<Node, Type>,
        key: &Node,
        origin: Origin,
    ) {
        let is_early = self.errors.len() < MAX_ERRORS_WITH_SUGGESTIONS;
        let suggestion = is_early
            .then(|| quote::near_key(key, fields.keys()))
            .flatten();
        let error = error!("{} is not in the schema", self.path.describe(self.subject))
            .note_at(
                self.context.locate(declared.origin),
                "the schema declares the map here",
            )
            .maybe_help(suggestion)
            .maybe_help(fields.is_empty().then(|| {
                "`{}` in a schema allows no key; `#@schema/type any=True` above it allows any"
                    .into()
            }));
        self.add(error, origin);
    }

    fn add(&mut self, error: Diagnostic, origin: Origin) {
        let key = (self.path.to_string(), origin);
        self.errors
            .get_or_insert_with(key, || self.context.place(error, origin));
    }
}

/// If `value` is a string, what YAML would take its text for.
fn kind_without_quotes(value: &Node) -> Option<&'static str> {
    let text = str::from_utf8(value.as_text()?).ok()?;
    Some(Node::from(dicta_yaml::resolve_plain(text)).kind())
}

/// The items of an overlay's map, if each of them can have changed only the item with its own key.
fn keys_changed_by<'m>(context: &Context, merged: &'m Item) -> Option<&'m Map> {
    let Node::Map(edits) = &merged.value else {
        return None;
    };

    let annotations = context.state.annotations.get(merged.overlay);
    let is_replacement = annotations.get("@overlay/replace").is_some();
    if is_replacement || edits.values().any(|edit| has_matcher(context, edit)) {
        return None;
    }
    Some(edits)
}

/// Whether an overlay's item has `by=`, with which it can match any key.
fn has_matcher(context: &Context, edit: &Item) -> bool {
    let annotations = context.state.annotations.get(edit.overlay);
    let Some(annotation) = annotations.get("@overlay/match") else {
        return false;
    };
    annotation
        .args()
        .named()
        .any(|(name, _)| name.as_str() == Some("by"))
}
