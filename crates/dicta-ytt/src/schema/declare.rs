//! From a schema document and its `@schema/` annotations to a type.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Diagnostic, Dict};
use dicta_starlark::{Result, Value};

use super::{Conformance, Documentation, Shape, Type};
use crate::annotations::{Annotation, Annotations};
use crate::bridge::to_item;
use crate::context::Context;
use crate::tree::{Item, List, Map, Node, Origin};
use crate::validation::Validation;

/// The annotations that make no sense below `@schema/type any=True`.
const TYPING: [&str; 3] = ["@schema/nullable", "@schema/type", "@schema/default"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Document,
    Key,
    ArrayItem,
}

/// The type that a schema document declares. All its faults are reported together.
pub(crate) fn declare(context: &Context, document: &Item) -> Result<Type> {
    let mut declaration = Declaration {
        context,
        faults: Vec::new(),
        depth: 0,
    };
    let declared = declaration.type_or_any(document, Position::Document, Origin::NONE)?;
    Diagnostic::combine(declaration.faults).map_or(Ok(declared), Err)
}

struct Declaration<'c> {
    context: &'c Context,
    faults: Vec<Diagnostic>,
    depth: usize,
}

impl Declaration<'_> {
    fn type_or_any(&mut self, item: &Item, position: Position, outer: Origin) -> Result<Type> {
        let (context, origin) = (self.context, item.origin.or(outer));
        context.meter.step(1)?;
        if self.depth > MAX_NESTING {
            return Err(context.error_at(
                origin,
                format!("this schema nests more than {MAX_NESTING} deep"),
            ));
        }
        self.depth += 1;
        let declared =
            context.attempt(|| stack::with_room(|| self.type_of(item, position, origin)))?;
        self.depth -= 1;
        Ok(declared.unwrap_or_else(|fault| {
            self.faults.push(context.place(fault, origin));
            Type::any()
        }))
    }

    fn type_of(&mut self, item: &Item, position: Position, origin: Origin) -> Result<Type> {
        let context = self.context;
        let annotations = context.state.annotations.get(item.annotations);
        let is_any = annotations
            .get("@schema/type")
            .map_or(Ok(false), |annotation| {
                annotation.read(context, |args| {
                    args.only_named().bind(["any"]).map(|(any,)| any)
                })
            })?;
        let nullable = annotations.get("@schema/nullable");
        nullable
            .map(|annotation| annotation.read(context, |args| args.only_named().positional::<()>()))
            .transpose()?;

        let shape = if is_any {
            self.any_shape(item)?
        } else {
            self.shape_of(item, origin)?
        };
        let mut default = Item::new(Node::Null, origin);
        match &shape {
            _ if nullable.is_some() => {}
            Shape::Map(fields) => {
                default.value = fields
                    .iter()
                    .map(|(key, field)| (key.clone(), field.default.clone()))
                    .collect::<Map>()
                    .into()
            }
            Shape::Array(_) => default.value = List::default().into(),
            _ => {
                (default.value, default.computed) =
                    (item.value.resolved().into_owned(), item.computed)
            }
        }
        let validation = annotations
            .get("@schema/validation")
            .map(|rules| Validation::of(context, rules))
            .transpose()?;
        let documentation = Documentation::default();
        let mut declared = Type {
            shape,
            nullable: nullable.is_some(),
            default,
            documentation,
            validation,
            origin,
        };

        if let Some(annotation) = annotations.get("@schema/default") {
            if position == Position::ArrayItem {
                return Err(annotation
                    .error(context, "an array item cannot have a default")
                    .help("put `@schema/default` on the array's key"));
            }
            let value = annotation.read(context, |args| args.single())?;
            declared.default = self.instance(&declared, value, annotation)?.1;
        }
        declared.documentation = self.documentation(&declared, &annotations, position)?;
        Ok(declared)
    }

    fn shape_of(&mut self, item: &Item, origin: Origin) -> Result<Shape> {
        let context = self.context;
        Ok(match &*item.value.resolved() {
            Node::Bool(_) => Shape::Bool,
            Node::Int(_) | Node::Uint(_) => Shape::Int,
            Node::Float(_) => Shape::Float,
            Node::Text(_) => Shape::String,
            Node::Map(map) => {
                let mut fields = Dict::with_capacity(map.len());
                for (key, field) in map.iter() {
                    fields.insert(key.clone(), self.type_or_any(field, Position::Key, origin)?);
                }
                Shape::Map(fields)
            }
            Node::List(list) if list.len() == 1 => Shape::Array(Box::new(self.type_or_any(
                &list[0],
                Position::ArrayItem,
                origin,
            )?)),
            Node::List(list) => {
                return Err(context
                    .error_at(
                        origin,
                        format!(
                            "an array in a schema has one item, which shows the type; this one has {}",
                            list.len()
                        ),
                    )
                    .help("an array is empty by default; `@schema/default [...]` gives it other items"));
            }
            _ => {
                return Err(context
                    .error_at(origin, "null shows no type")
                    .help("write a value of the type, with `@schema/nullable` above it to make null the default")
                    .help("`@schema/type any=True` allows any value"));
            }
        })
    }

    fn any_shape(&self, item: &Item) -> Result<Shape> {
        let (context, found) = (self.context, std::cell::Cell::new(None));
        item.value.any_item(&context.meter, &|inner| {
            let annotations = context.state.annotations.get(inner.annotations);
            found.set(
                TYPING
                    .iter()
                    .find_map(|name| Some((*name, annotations.get(name)?.origin(), inner.origin))),
            );
            found.get().is_some()
        })?;
        found
            .get()
            .map_or(Ok(Shape::Any), |(name, annotation, inner)| {
                Err(context
                    .error_at(
                        annotation,
                        format!(
                            "`{name}` cannot stand inside a value that has `@schema/type any=True`"
                        ),
                    )
                    .note_at(context.locate(inner), "it is on this item"))
            })
    }

    /// `value` as it is, and with the defaults that `declared` fills in. It must be of that type.
    fn instance(
        &self,
        declared: &Type,
        value: &Value,
        annotation: &Annotation,
    ) -> Result<(Node, Item)> {
        let context = self.context;
        let mut item = annotation.read(context, |_| to_item(&context.meter, value))?;
        item.origin = annotation.origin();
        item.detach(&context.meter)?;
        let given = item.value.clone();
        let mut conformance = Conformance::new(context, annotation.name());
        conformance.check(declared, &mut item, None)?;
        conformance.into_result().map(|()| (given, item))
    }

    fn documentation(
        &self,
        declared: &Type,
        annotations: &Annotations,
        position: Position,
    ) -> Result<Documentation> {
        let context = self.context;
        let text = |name| {
            annotations
                .get(name)
                .map(|annotation| annotation.read(context, |args| args.single::<&str>()))
                .transpose()
        };
        if let Some(annotation) = annotations
            .get("@schema/deprecated")
            .filter(|_| position == Position::Document)
        {
            return Err(annotation
                .error(context, "a whole document cannot be deprecated")
                .help("put `@schema/deprecated` on its keys"));
        }
        let mut examples = Vec::new();
        if let Some(annotation) = annotations.get("@schema/examples") {
            let malformed = || {
                annotation.error(
                    context,
                    "@schema/examples takes pairs such as `(\"a description\", value)`",
                )
            };
            for example in annotation
                .args()
                .variadic()
                .ok()
                .filter(|examples| !examples.is_empty())
                .ok_or_else(malformed)?
            {
                let Some([description, value]) = example.as_tuple() else {
                    return Err(malformed());
                };
                examples.push((
                    description.as_str().ok_or_else(malformed)?.into(),
                    self.instance(declared, value, annotation)?.0,
                ));
            }
        }
        Ok(Documentation {
            title: text("@schema/title")?.unwrap_or_default().into(),
            description: text("@schema/desc")?.unwrap_or_default().into(),
            deprecated: text("@schema/deprecated")?.is_some(),
            examples,
        })
    }
}
