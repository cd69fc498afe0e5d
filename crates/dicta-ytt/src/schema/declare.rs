//! From a schema document and its `@schema/` annotations to a type.

use std::cell::Cell;

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Diagnostic, Dict};
use dicta_starlark::{Result, Value, error};

use super::{Conformance, Documentation, Type, TypeKind};
use crate::annotations::{Annotation, Annotations};
use crate::bridge::to_item;
use crate::context::Context;
use crate::tree::{Item, List, Map, Node, Origin};
use crate::validation::Validation;

/// The annotations that make no sense below `@schema/type any=True`.
const TYPING: [&str; 3] = ["@schema/nullable", "@schema/type", "@schema/default"];

/// Where an item stands, which decides the annotations that it may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Document,
    Key,
    ArrayItem,
}

/// The type that a schema document declares. All its errors are reported together.
pub(crate) fn declare(context: &Context, document: &Item) -> Result<Type> {
    let mut declaration = Declaration {
        context,
        errors: Vec::new(),
        depth: 0,
    };
    let declared = declaration.type_or_any(document, Position::Document, Origin::NONE)?;

    match Diagnostic::combine(declaration.errors) {
        Some(errors) => Err(errors),
        None => Ok(declared),
    }
}

struct Declaration<'c> {
    context: &'c Context,
    errors: Vec<Diagnostic>,
    depth: usize,
}

impl Declaration<'_> {
    /// The type of `item`. If it is unsound, the error is kept and the search for others goes on.
    fn type_or_any(&mut self, item: &Item, position: Position, outer: Origin) -> Result<Type> {
        let context = self.context;
        let origin = item.origin.or(outer);
        context.meter.step(1)?;

        // Types are dropped by plain recursion, and code can nest fragments without bound.
        if self.depth > MAX_NESTING {
            let message = format!("this schema nests more than {MAX_NESTING} deep");
            return Err(context.error_at(origin, message));
        }
        self.depth += 1;
        let declared =
            context.attempt(|| stack::with_room(|| self.type_of(item, position, origin)))?;
        self.depth -= 1;

        match declared {
            Ok(declared) => Ok(declared),
            Err(error) => {
                self.errors.push(context.place(error, origin));
                Ok(Type::any())
            }
        }
    }

    fn type_of(&mut self, item: &Item, position: Position, origin: Origin) -> Result<Type> {
        let context = self.context;
        let annotations = context.state.annotations.get(item.annotations);
        let is_any = is_any(context, &annotations)?;
        let nullable = is_nullable(context, &annotations)?;

        let kind = if is_any {
            check_has_no_typing(context, item)?;
            TypeKind::Any
        } else {
            self.kind_of(item, origin)?
        };
        let default = if nullable {
            Item::new(Node::Null, origin)
        } else {
            implied_default(&kind, item, origin)
        };
        let validation = match annotations.get("@schema/validation") {
            Some(annotation) => Some(Validation::of(context, annotation)?),
            None => None,
        };
        let mut declared = Type {
            kind,
            nullable,
            default,
            documentation: Documentation::default(),
            validation,
            origin,
        };

        // An explicit default and the examples are checked against the type, so they come last.
        if let Some(annotation) = annotations.get("@schema/default") {
            declared.default = explicit_default(context, &declared, annotation, position)?;
        }
        declared.documentation = Documentation::of(context, &declared, &annotations, position)?;
        Ok(declared)
    }

    /// The kind that `item` is an example of.
    fn kind_of(&mut self, item: &Item, origin: Origin) -> Result<TypeKind> {
        match &*item.value.resolved() {
            Node::Bool(_) => Ok(TypeKind::Bool),
            Node::Int(_) | Node::Uint(_) => Ok(TypeKind::Int),
            Node::Float(_) => Ok(TypeKind::Float),
            Node::Text(_) => Ok(TypeKind::String),
            Node::Map(map) => self.map_kind(map, origin),
            Node::List(list) => self.array_kind(list, origin),
            _ => Err(error!("null shows no type")
                .help(
                    "write a value of the type, with `@schema/nullable` above it to make null \
                     the default",
                )
                .help("`@schema/type any=True` allows any value")),
        }
    }

    fn map_kind(&mut self, map: &Map, origin: Origin) -> Result<TypeKind> {
        let mut fields = Dict::with_capacity(map.len());
        for (key, field) in map.iter() {
            fields.insert(key.clone(), self.type_or_any(field, Position::Key, origin)?);
        }
        Ok(TypeKind::Map(fields))
    }

    fn array_kind(&mut self, items: &[Item], origin: Origin) -> Result<TypeKind> {
        let [example] = items else {
            let count = items.len();
            return Err(error!(
                "an array in a schema has one item, which shows the type; this one has {count}"
            )
            .help("an array is empty by default; `@schema/default [...]` gives it other items"));
        };

        let element = self.type_or_any(example, Position::ArrayItem, origin)?;
        Ok(TypeKind::Array(Box::new(element)))
    }
}

fn is_any(context: &Context, annotations: &Annotations) -> Result<bool> {
    let Some(annotation) = annotations.get("@schema/type") else {
        return Ok(false);
    };
    let (is_any,) = annotation.read(context, |args| args.only_named().bind(["any"]))?;
    Ok(is_any)
}

fn is_nullable(context: &Context, annotations: &Annotations) -> Result<bool> {
    let Some(annotation) = annotations.get("@schema/nullable") else {
        return Ok(false);
    };

    // ytt ignores positional arguments here, and refuses named ones.
    annotation.read(context, |args| args.only_named().positional::<()>())?;
    Ok(true)
}

/// Fails if anything inside `item`, which may be of any type, tries to say more about its own.
fn check_has_no_typing(context: &Context, item: &Item) -> Result<()> {
    let first_error = Cell::new(None);
    item.value.any_item(&context.meter, &|inner| {
        let error = misplaced_typing(context, inner);
        let is_found = error.is_some();
        first_error.set(error);
        is_found
    })?;

    match first_error.into_inner() {
        Some(error) => Err(error),
        None => Ok(()),
    }
}

fn misplaced_typing(context: &Context, item: &Item) -> Option<Diagnostic> {
    let annotations = context.state.annotations.get(item.annotations);
    let annotation = TYPING.iter().find_map(|name| annotations.get(name))?;

    let name = annotation.name();
    let message = format!("`{name}` cannot stand inside a value that has `@schema/type any=True`");
    let error = annotation.error(context, message);
    Some(error.note_at(context.locate(item.origin), "it is on this item"))
}

/// The default of an item that has no `@schema/default` and is not nullable.
fn implied_default(kind: &TypeKind, item: &Item, origin: Origin) -> Item {
    match kind {
        TypeKind::Map(fields) => {
            let defaults: Map = fields
                .iter()
                .map(|(key, field)| (key.clone(), field.default.clone()))
                .collect();
            Item::new(defaults.into(), origin)
        }
        // The one item of an array shows only its type.
        TypeKind::Array(_) => Item::new(List::default().into(), origin),
        _ => {
            let mut default = Item::new(item.value.resolved().into_owned(), origin);
            default.computed = item.computed;
            default
        }
    }
}

fn explicit_default(
    context: &Context,
    declared: &Type,
    annotation: &Annotation,
    position: Position,
) -> Result<Item> {
    if position == Position::ArrayItem {
        return Err(annotation
            .error(context, "an array item cannot have a default")
            .help("put `@schema/default` on the array's key"));
    }

    let value = annotation.read(context, |args| args.single())?;
    Ok(Instance::of(context, declared, value, annotation)?.completed)
}

/// An annotation's argument that is a value of the annotated type.
pub(super) struct Instance {
    /// As it was written.
    pub given: Node,
    /// With the defaults of the keys that it leaves out.
    pub completed: Item,
}

impl Instance {
    /// Fails, at `annotation`, unless `value` is of the `declared` type.
    pub(super) fn of(
        context: &Context,
        declared: &Type,
        value: &Value,
        annotation: &Annotation,
    ) -> Result<Self> {
        let mut item = annotation.read(context, |_| to_item(&context.meter, value))?;
        item.origin = annotation.origin();

        // Filling in defaults must not change a fragment that the template still holds.
        item.detach(&context.meter)?;
        let given = item.value.clone();

        let mut conformance = Conformance::new(context, annotation.name());
        conformance.check(declared, &mut item, None)?;
        conformance.into_result()?;
        Ok(Self {
            given,
            completed: item,
        })
    }
}
