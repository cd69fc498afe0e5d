//! Running every validation over the final data values.

use std::rc::Rc;
use std::slice;

use dicta_core::{Diagnostic, stack};
use dicta_starlark::{self as starlark, Result, Thread, Value, error};

use super::{Assertion, Check, Validation, ValidationRule};
use crate::bridge::{Record, to_value};
use crate::context::Context;
use crate::output::brief;
use crate::schema::{Type, TypeKind};
use crate::secrecy::quote;
use crate::tree::{Item, Node, Origin};
use crate::values::ValuePath;

/// Fails with every rule that `values` break.
pub(crate) fn validate(thread: &mut Thread, values: &Item, schema: &Type) -> Result<()> {
    let mut validator = Validator {
        context: Context::of(thread),
        thread,
        root: values,
        path: ValuePath::default(),
        errors: Vec::new(),
    };
    validator.item(values, Some(schema), &Node::Null, Origin::NONE)?;

    match Diagnostic::combine(validator.errors) {
        Some(errors) => Err(errors),
        None => Ok(()),
    }
}

struct Validator<'a> {
    thread: &'a mut Thread,
    context: Rc<Context>,
    root: &'a Item,
    /// The way to the item that is being checked.
    path: ValuePath,
    errors: Vec<Diagnostic>,
}

impl Validator<'_> {
    /// Checks `item` and all inside it. Below a value of any type, nothing is `declared`.
    fn item(
        &mut self,
        item: &Item,
        declared: Option<&Type>,
        parent: &Node,
        outer: Origin,
    ) -> Result<()> {
        self.context.meter.step(1)?;
        let origin = item.origin.or(outer);

        let from_schema = declared.and_then(|declared| declared.validation.as_ref());
        let annotations = self.context.state.annotations.get(item.annotations);
        let from_item = match annotations.get("@assert/validate") {
            Some(annotation) => Some(Validation::of(&self.context, annotation)?),
            None => None,
        };
        for validation in [from_schema, from_item.as_ref()].into_iter().flatten() {
            self.apply(validation, item, parent, origin)
                .map_err(|error| self.context.place(error, validation.origin))?;
        }

        let kind = declared.map(|declared| &declared.kind);
        self.contents(&item.value.resolved(), kind, origin)
    }

    fn contents(&mut self, node: &Node, kind: Option<&TypeKind>, origin: Origin) -> Result<()> {
        let mut visit = |key: &Node, inner| -> Result<()> {
            let declared = match kind {
                Some(TypeKind::Map(fields)) => fields.get(key),
                Some(TypeKind::Array(element)) => Some(&**element),
                _ => None,
            };
            self.path.push(key.clone());
            stack::with_room(|| self.item(inner, declared, node, origin))?;
            self.path.pop();
            Ok(())
        };

        match node {
            Node::Map(map) => {
                for (key, inner) in map.iter() {
                    visit(key, inner)?;
                }
            }
            Node::List(list) => {
                for (position, inner) in (0..).zip(list.iter()) {
                    visit(&Node::Int(position), inner)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Keeps an error for each rule that `item` breaks. It fails itself only if `when=` does.
    fn apply(
        &mut self,
        validation: &Validation,
        item: &Item,
        parent: &Node,
        origin: Origin,
    ) -> Result<()> {
        let context = self.context.clone();
        let value = to_value(&context.meter, &item.value, item.computed)?;
        if value.is_none() && !validation.refuses_null() {
            return Ok(());
        }
        if !self.applies(validation, &value, parent)? {
            return Ok(());
        }

        for rule in &validation.rules {
            let reason = match context.attempt(|| self.is_kept(rule, &value))? {
                Ok(true) => continue,
                Ok(false) => None,
                Err(failure) => reason_to_show(rule, &failure),
            };

            let subject = self.path.describe("data value");
            let message = format!("{subject} is not valid; it must be: {}", rule.description);
            let mut error = context
                .error_at(origin, message)
                .note(format!(
                    "it is {}",
                    quote::data_value(&item.value, &brief(&item.value))
                ))
                .note_at(context.locate(validation.origin), "the rule is here");
            if let Some(reason) = reason {
                error = error.note(reason);
            }
            self.errors.push(error);

            // That was `not_null`, and the other rules would only fail for the same reason.
            if value.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn is_kept(&mut self, rule: &ValidationRule, value: &Value) -> Result<bool> {
        match &rule.check {
            Check::Known(assertion) => {
                assertion.check(self.thread, value)?;
                Ok(true)
            }
            Check::Function(function) => {
                // As in ytt, a result that is merely truthy will not do.
                let result = self.thread.call(function, slice::from_ref(value), &[])?;
                Ok(result.as_bool() == Some(true))
            }
        }
    }

    /// Asks `when=`, which may also take the value's surroundings.
    fn applies(&mut self, validation: &Validation, value: &Value, parent: &Node) -> Result<bool> {
        let Some(when) = &validation.when else {
            return Ok(true);
        };

        // A built-in does not say what it takes, and gets the value alone.
        let parameters = when
            .as_function()
            .map_or(1, |function| function.param_count());
        let args = match parameters {
            1 => vec![value.clone()],
            2 => vec![value.clone(), self.surroundings(parent)?],
            _ => {
                return Err(error!(
                    "`when=` must take the value, or the value and its context, but this takes \
                     {parameters} arguments"
                ));
            }
        };

        let answer = self.thread.call(when, &args, &[]).map_err(|error| {
            let subject = self.path.describe("data value");
            error.note(format!("while validating {subject}"))
        })?;
        answer
            .as_bool()
            .ok_or_else(|| error!("`when=` must return a bool, not {}", answer.type_name()))
    }

    /// The second argument of `when=`.
    fn surroundings(&self, parent: &Node) -> Result<Value> {
        let meter = &self.context.meter;
        let parent = to_value(meter, parent, false)?;
        let root = to_value(meter, &self.root.value, self.root.computed)?;
        let fields = starlark::Map::from_iter([("parent", parent), ("root", root)]);
        Ok(Record::of(fields))
    }
}

/// What a check said as it failed, unless the rule's description and the value say it all.
fn reason_to_show(rule: &ValidationRule, failure: &Diagnostic) -> Option<String> {
    let is_simple = matches!(
        rule.check,
        Check::Known(
            Assertion::Min(_) | Assertion::Max(_) | Assertion::OneOf(_) | Assertion::NotNull
        )
    );

    // Any other failure of a simple rule is news, such as that a string is not a number.
    if is_simple && failure.message.starts_with("fail: ") {
        return None;
    }
    let reason = failure.message.trim_start_matches("fail: ");
    Some(reason.trim_start_matches("check: ").into())
}
