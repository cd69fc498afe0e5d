//! Running every validation over the final data values.

use std::rc::Rc;

use dicta_core::{Diagnostic, stack};
use dicta_starlark::{self as starlark, Result, Thread, Value, error};

use super::{Assertion, Check, Validation};
use crate::bridge::{Record, to_value};
use crate::context::Context;
use crate::output::brief;
use crate::schema::{Shape, Type};
use crate::tree::{Item, Node, Origin};
use crate::values::ValuePath;

/// Fails with every rule that `values` break.
pub(crate) fn validate(thread: &mut Thread, values: &Item, schema: &Type) -> Result<()> {
    let mut run = Run {
        context: Context::of(thread),
        thread,
        root: values,
        path: ValuePath::default(),
        faults: Vec::new(),
    };
    run.item(values, Some(schema), &Node::Null, Origin::NONE)?;
    Diagnostic::combine(run.faults).map_or(Ok(()), Err)
}

struct Run<'a> {
    thread: &'a mut Thread,
    context: Rc<Context>,
    root: &'a Item,
    path: ValuePath,
    faults: Vec<Diagnostic>,
}

impl Run<'_> {
    fn item(
        &mut self,
        item: &Item,
        declared: Option<&Type>,
        parent: &Node,
        outer: Origin,
    ) -> Result<()> {
        self.context.meter.step(1)?;
        let origin = item.origin.or(outer);
        let annotations = self.context.state.annotations.get(item.annotations);
        let asserted = annotations
            .get("@assert/validate")
            .map(|rules| Validation::of(&self.context, rules))
            .transpose()?;
        for validation in declared
            .and_then(|declared| declared.validation.as_ref())
            .into_iter()
            .chain(&asserted)
        {
            self.apply(validation, item, parent, origin)
                .map_err(|error| self.context.place(error, validation.origin))?;
        }

        let (shape, value) = (
            declared.map(|declared| &declared.shape),
            item.value.resolved(),
        );
        let mut visit = |key: &Node, inner| {
            let declared = match shape {
                Some(Shape::Map(fields)) => fields.get(key),
                Some(Shape::Array(element)) => Some(&**element),
                _ => None,
            };
            self.path.push(key.clone());
            let visited = stack::with_room(|| self.item(inner, declared, &value, origin));
            self.path.pop();
            visited
        };
        match &*value {
            Node::Map(map) => map.iter().try_for_each(|(key, inner)| visit(key, inner)),
            Node::List(list) => (0..)
                .zip(list.iter())
                .try_for_each(|(at, inner)| visit(&Node::Int(at), inner)),
            _ => Ok(()),
        }
    }

    fn apply(
        &mut self,
        validation: &Validation,
        item: &Item,
        parent: &Node,
        origin: Origin,
    ) -> Result<()> {
        let context = self.context.clone();
        let value = to_value(&context.meter, &item.value, item.computed)?;
        if value.is_none() && !validation.refuses_null()
            || !self.applies(validation, &value, parent)?
        {
            return Ok(());
        }
        for rule in &validation.rules {
            let outcome = context.attempt(|| match &rule.check {
                Check::Known(assertion) => assertion.check(self.thread, &value).map(|()| true),
                Check::Function(function) => Ok(self
                    .thread
                    .call(function, std::slice::from_ref(&value), &[])?
                    .as_bool()
                    == Some(true)),
            })?;
            if matches!(outcome, Ok(true)) {
                continue;
            }
            let mut fault = context
                .error_at(
                    origin,
                    format!(
                        "{} is not valid; it must be: {}",
                        self.path.describe("data value"),
                        rule.description
                    ),
                )
                .note(format!("it is {}", brief(&item.value)))
                .note_at(context.locate(validation.origin), "the rule is here");
            // For the simple built-in rules, the description and the value say it all.
            if let Err(reason) = outcome
                && !matches!(rule.check, Check::Known(Assertion::Min(_) | Assertion::Max(_) | Assertion::OneOf(_) | Assertion::NotNull) if reason.message.starts_with("fail: "))
            {
                fault = fault.note(
                    reason
                        .message
                        .trim_start_matches("fail: ")
                        .trim_start_matches("check: "),
                );
            }
            self.faults.push(fault);
            if value.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// Asks `when=`, which may also take the value's surroundings.
    fn applies(&mut self, validation: &Validation, value: &Value, parent: &Node) -> Result<bool> {
        let Some(when) = &validation.when else {
            return Ok(true);
        };
        let mut args = vec![value.clone()];
        match when
            .as_function()
            .map_or(1, |function| function.param_count())
        {
            1 => {}
            2 => {
                let meter = &self.context.meter;
                let (parent, root) = (
                    to_value(meter, parent, false)?,
                    to_value(meter, &self.root.value, self.root.computed)?,
                );
                args.push(Record::of(starlark::Map::from_iter([
                    ("parent", parent),
                    ("root", root),
                ])));
            }
            count => {
                return Err(error!(
                    "`when=` must take the value, or the value and its context, but this takes {count} arguments"
                ));
            }
        }
        let answer = self.thread.call(when, &args, &[]);
        let answer = answer.map_err(|error| {
            error.note(format!(
                "while validating {}",
                self.path.describe("data value")
            ))
        })?;
        answer
            .as_bool()
            .ok_or_else(|| error!("`when=` must return a bool, not {}", answer.type_name()))
    }
}
