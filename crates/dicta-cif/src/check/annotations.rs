//! Checks annotations: the arguments of any, and the rules of `doc`, `state` and
//! `controller:properties`.

use std::collections::HashMap;

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Dict, Span};

use super::Checker;
use super::components::locations;
use super::expressions::Context;
use super::table::{ROOT, ScopeId};
use crate::flat::{BinaryOp, Op};
use crate::syntax::ast::{self, Annotation, Decl, ExprKind, UnaryOp};
use crate::types::Type;

/// What an annotation stands on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Annotated {
    Model,
    Location,
    Other,
}

const CONTROLLER: &str = "controller:properties";
const BOUNDED_RESPONSE: &str = "boundedResponse";
const CONTROLLER_FLAGS: [&str; 4] = [
    BOUNDED_RESPONSE,
    "confluence",
    "finiteResponse",
    "nonBlockingUnderControl",
];
const CONTROLLER_BOUNDS: [&str; 2] = ["uncontrollablesBound", "controllablesBound"];

impl Checker<'_> {
    pub(super) fn check_model_annotations(&mut self, files: &[ast::File]) {
        let all = || files.iter().flat_map(|file| &file.annotations);
        self.check_annotations(all(), Annotated::Model, ROOT);

        let controllers: Vec<_> = all()
            .filter(|annotation| annotation.name.text == CONTROLLER)
            .collect();
        if controllers.len() > 1 {
            let mut error = Diagnostic::error("the model has controller properties more than once");
            for controller in controllers {
                error = error.note_at(self.sources.locate(controller.name.span), "they are here");
            }
            // They may be in several files, so the error is at the start of the main one.
            self.report(Span::at(0), error);
        }
    }

    pub(super) fn check_annotations<'s>(
        &mut self,
        all: impl IntoIterator<Item = &'s Annotation>,
        on: Annotated,
        scope: ScopeId,
    ) {
        let context = Context::of(scope);
        for annotation in all {
            self.check_argument_names(annotation);

            let span = annotation.name.span;
            match (annotation.name.text.as_str(), on) {
                ("doc", _) => self.check_doc(annotation, &context),
                // The states of an automaton are checked together.
                ("state", Annotated::Location) => {}
                ("state", _) => self.error(span, "only a location can have `@state`"),
                (CONTROLLER, Annotated::Model) => self.check_controller(annotation),
                (CONTROLLER, _) => {
                    self.error(span, "only the model itself can have controller properties")
                }
                // Other tools may define annotations, so an unknown one is no error.
                _ => {
                    for (_, value) in &annotation.arguments {
                        self.check_any_argument(value, &context);
                    }
                }
            }
        }
    }

    fn check_argument_names(&mut self, annotation: &Annotation) {
        let mut seen = HashMap::new();
        for name in annotation.arguments.iter().flat_map(|(name, _)| name) {
            if let Some(first) = seen.insert(&name.text, name.span) {
                let message = format!("the argument `{}` is given twice", name.text);
                self.error_with(name.span, message, first, "it is also here");
            }
        }
    }

    /// An argument is an expression, or names a component, which is no value.
    fn check_any_argument(&mut self, value: &ast::Expr, context: &Context) {
        match &value.kind {
            ExprKind::This => {
                self.automaton_named(value, context);
            }
            ExprKind::Name(name) => {
                if let Some(symbol) = self.lookup(name, context.scope)
                    && !self.table.symbols[symbol].kind.is_component()
                {
                    self.expr(value, None, context);
                }
            }
            _ => {
                self.expr(value, None, context);
            }
        }
    }

    fn check_doc(&mut self, annotation: &Annotation, context: &Context) {
        if annotation.arguments.is_empty() {
            self.error(annotation.name.span, "`@doc` needs a text");
        }

        for (name, value) in &annotation.arguments {
            if let Some(name) = name {
                self.error(name.span, "the arguments of `@doc` have no names");
            }

            // A definition may document its instances with its algebraic parameters.
            let text = self.typed(value, &Type::String, "documentation", context);
            let algebraic = text.find(&mut |part| matches!(part.op, Op::Algebraic(_)));
            if algebraic.is_some() {
                self.require_unchanging(text, context.scope);
            } else {
                self.static_value(&text, "documentation");
            }
        }
    }

    fn check_controller(&mut self, annotation: &Annotation) {
        let mut given = HashMap::new();
        for (name, value) in &annotation.arguments {
            let Some(name) = name else {
                self.error(value.span, "a controller property needs a name");
                continue;
            };
            given.insert(name.text.as_str(), &value.kind);
            if let Some(complaint) = controller_complaint(&name.text, &value.kind) {
                self.error(name.span, format!("`{}` {complaint}", name.text));
            }
        }

        let is_bounded = match given.get(BOUNDED_RESPONSE) {
            None => false,
            Some(ExprKind::Bool(is_bounded)) => *is_bounded,
            // That has been reported, and says nothing about the bounds.
            Some(_) => return,
        };
        for bound in CONTROLLER_BOUNDS {
            if given.contains_key(bound) != is_bounded {
                let message =
                    format!("`{bound}` must be given exactly when `{BOUNDED_RESPONSE}` is true");
                self.error(annotation.name.span, message);
            }
        }
    }

    /// Also checks that all of an automaton's locations have states alike, or that none has one.
    pub(super) fn check_location_annotations(&mut self, body: &[Decl], scope: ScopeId) {
        let mut first: Option<(Span, Dict<String, Type>)> = None;
        let mut without_state = Vec::new();

        for (location, ..) in locations(body) {
            self.check_annotations(&location.annotations, Annotated::Location, scope);
            let is_state = |annotation: &&Annotation| annotation.name.text == "state";
            let states: Vec<_> = location.annotations.iter().filter(is_state).collect();
            if states.is_empty() {
                without_state.push(location.span);
            }

            for state in states {
                let types = self.state_types(state, scope);
                match &first {
                    None => first = Some((state.name.span, types)),
                    Some((_, first_types)) if are_alike(first_types, &types) => {}
                    Some((first_span, _)) => {
                        let message = "the states of an automaton must have the same arguments, \
                                       of the same types";
                        self.error_with(state.name.span, message, *first_span, "this one differs");
                    }
                }
            }
        }

        if first.is_some() {
            for span in without_state {
                let message = "this location needs `@state`, since another of the automaton has it";
                self.error(span, message);
            }
        }
    }

    fn state_types(&mut self, state: &Annotation, scope: ScopeId) -> Dict<String, Type> {
        let mut types = Dict::default();
        for (name, value) in &state.arguments {
            let Some(name) = name else {
                self.error(value.span, "an argument of `@state` needs a name");
                continue;
            };
            let expr = if is_literal(value) {
                self.expr(value, None, &Context::of(scope))
            } else {
                let message =
                    "an argument of `@state` must be a literal, and not of an enumeration";
                self.invalid(value.span, message)
            };
            types.insert(name.text.clone(), expr.ty);
        }
        types
    }
}

/// What is wrong with a controller property, if anything.
fn controller_complaint(property: &str, value: &ExprKind) -> Option<&'static str> {
    if CONTROLLER_FLAGS.contains(&property) {
        let is_flag = matches!(value, ExprKind::Bool(_));
        return (!is_flag).then_some("must be `true` or `false`");
    }
    if CONTROLLER_BOUNDS.contains(&property) {
        let is_bound = matches!(value, ExprKind::Int(digits) if digits.parse::<i32>().is_ok());
        return (!is_bound).then_some("must be an integer literal");
    }
    Some("is not a controller property")
}

fn are_alike(first: &Dict<String, Type>, other: &Dict<String, Type>) -> bool {
    let is_in_first = |(name, ty)| first.get::<String>(name).is_some_and(|own| own.matches(ty));
    first.len() == other.len() && other.iter().all(is_in_first)
}

fn is_literal(syntax: &ast::Expr) -> bool {
    with_room(|| match &syntax.kind {
        ExprKind::Bool(_)
        | ExprKind::Int(_)
        | ExprKind::Real(_)
        | ExprKind::Text(_)
        | ExprKind::EmptyBraces => true,
        ExprKind::Unary(UnaryOp::Minus, operand) => is_number(operand),
        ExprKind::Chain(first, operations) => is_smallest_integer(first, operations),

        ExprKind::List(items) | ExprKind::Set(items) | ExprKind::Tuple(items) => {
            items.iter().all(is_literal)
        }
        ExprKind::Dict(pairs) => pairs
            .iter()
            .all(|(key, value)| is_literal(key) && is_literal(value)),
        // A cast may give an empty container its type, but may not convert.
        ExprKind::Cast(_, operand) => {
            !is_number(operand) && !matches!(operand.kind, ExprKind::Text(_)) && is_literal(operand)
        }
        _ => false,
    })
}

fn is_number(syntax: &ast::Expr) -> bool {
    matches!(syntax.kind, ExprKind::Int(_) | ExprKind::Real(_))
}

/// The smallest integer has no literal of its own, so `-2147483647 - 1` counts as one.
fn is_smallest_integer(first: &ast::Expr, operations: &[ast::Operation]) -> bool {
    let (ExprKind::Unary(UnaryOp::Minus, magnitude), [operation]) = (&first.kind, operations)
    else {
        return false;
    };
    let is = |syntax: &ast::Expr, wanted| matches!(&syntax.kind, ExprKind::Int(n) if n == wanted);
    is(magnitude, "2147483647") && operation.op == BinaryOp::Subtract && is(&operation.operand, "1")
}
