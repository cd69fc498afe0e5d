//! Checks annotations: the arguments of any, and the rules of `doc`, `state` and
//! `controller:properties`.

use std::collections::HashMap;

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Dict, Span};

use super::Checker;
use super::components::locations;
use super::expressions::Context;
use super::table::{ROOT, ScopeId, SymbolKind};
use crate::flat::{BinaryOp, Op};
use crate::syntax::ast::{self, Annotation, Decl, ExprKind, UnaryOp};
use crate::types::Type;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Annotated {
    Model,
    Location,
    Other,
}

const CONTROLLER: &str = "controller:properties";
const CONTROLLER_FLAGS: [&str; 4] = [
    "boundedResponse",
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
            let error = Diagnostic::error("the model has controller properties more than once");
            let note = |error: Diagnostic, one: &&Annotation| {
                error.note_at(self.sources.locate(one.name.span), "they are here")
            };
            self.report(Span::at(0), controllers.iter().fold(error, note));
        }
    }

    pub(super) fn check_annotations<'s>(
        &mut self,
        all: impl IntoIterator<Item = &'s Annotation>,
        on: Annotated,
        scope: ScopeId,
    ) {
        for annotation in all {
            let (context, span) = (Context::of(scope), annotation.name.span);
            let mut seen = HashMap::new();
            for name in annotation
                .arguments
                .iter()
                .filter_map(|(name, _)| name.as_ref())
            {
                if let Some(first) = seen.insert(&name.text, name.span) {
                    self.error_with(
                        name.span,
                        format!("the argument `{}` is given twice", name.text),
                        first,
                        "it is also here",
                    );
                }
            }
            match (&annotation.name.text[..], on) {
                ("doc", _) => self.check_doc(annotation, &context),
                // The states of an automaton are checked together.
                ("state", Annotated::Location) => {}
                ("state", _) => self.error(span, "only a location can have `@state`"),
                (CONTROLLER, Annotated::Model) => self.check_controller(annotation),
                (CONTROLLER, _) => {
                    self.error(span, "only the model itself can have controller properties")
                }
                _ => annotation
                    .arguments
                    .iter()
                    .for_each(|(_, value)| self.check_any_argument(value, &context)),
            }
        }
    }

    fn check_any_argument(&mut self, value: &ast::Expr, context: &Context) {
        let is_component = match &value.kind {
            ExprKind::This => self.automaton_named(value, context).is_some(),
            ExprKind::Name(name) => self.lookup(name, context.scope).is_none_or(|symbol| {
                matches!(
                    self.table.symbols[symbol].kind,
                    SymbolKind::Component | SymbolKind::Instance
                )
            }),
            _ => false,
        };
        if !is_component {
            self.expr(value, None, context);
        }
    }

    fn check_doc(&mut self, annotation: &Annotation, context: &Context) {
        if annotation.arguments.is_empty() {
            self.error(annotation.name.span, "`@doc` needs a text");
        }
        for (name, value) in &annotation.arguments {
            name.iter()
                .for_each(|name| self.error(name.span, "the arguments of `@doc` have no names"));
            let text = self.typed(value, &Type::String, "documentation", context);
            if text
                .find(&mut |part| matches!(part.op, Op::Algebraic(_)))
                .is_some()
            {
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
            let property = &name.text[..];
            given.insert(property, value);
            let fault = match &value.kind {
                ExprKind::Bool(_) if CONTROLLER_FLAGS.contains(&property) => continue,
                ExprKind::Int(digits)
                    if CONTROLLER_BOUNDS.contains(&property) && digits.parse::<i32>().is_ok() =>
                {
                    continue;
                }
                _ if CONTROLLER_FLAGS.contains(&property) => "must be `true` or `false`",
                _ if CONTROLLER_BOUNDS.contains(&property) => "must be an integer literal",
                _ => "is not a controller property",
            };
            self.error(name.span, format!("`{property}` {fault}"));
        }
        let is_bounded = match given.get(CONTROLLER_FLAGS[0]).map(|value| &value.kind) {
            None => false,
            Some(ExprKind::Bool(is_bounded)) => *is_bounded,
            Some(_) => return,
        };
        for bound in CONTROLLER_BOUNDS
            .into_iter()
            .filter(|bound| given.contains_key(bound) != is_bounded)
        {
            self.error(
                annotation.name.span,
                format!("`{bound}` must be given exactly when `boundedResponse` is true"),
            );
        }
    }

    pub(super) fn check_location_annotations(&mut self, body: &[Decl], scope: ScopeId) {
        let mut first: Option<(Span, Dict<String, Type>)> = None;
        let mut without_state = Vec::new();
        for (location, ..) in locations(body) {
            self.check_annotations(&location.annotations, Annotated::Location, scope);
            let mut states = location
                .annotations
                .iter()
                .filter(|annotation| annotation.name.text == "state")
                .peekable();
            without_state.extend(states.peek().is_none().then_some(location.span));
            for state in states {
                let (span, types) = (state.name.span, self.state_types(state, scope));
                let (first_span, first_types) = first.get_or_insert_with(|| (span, types.clone()));
                let agrees = |(name, ty): (&String, &Type)| {
                    first_types.get(name).is_some_and(|first| first.matches(ty))
                };
                if types.len() != first_types.len() || !types.iter().all(agrees) {
                    let message = "the states of an automaton must have the same arguments, of the same types";
                    self.error_with(span, message, *first_span, "this one differs");
                }
            }
        }
        for span in without_state.into_iter().filter(|_| first.is_some()) {
            self.error(
                span,
                "this location needs `@state`, since another of the automaton has it",
            );
        }
    }

    fn state_types(&mut self, state: &Annotation, scope: ScopeId) -> Dict<String, Type> {
        let mut types = Dict::default();
        for (name, value) in &state.arguments {
            let Some(name) = name else {
                self.error(value.span, "an argument of `@state` needs a name");
                continue;
            };
            let expr = match is_literal(value) {
                true => self.expr(value, None, &Context::of(scope)),
                false => self.invalid(
                    value.span,
                    "an argument of `@state` must be a literal, and not of an enumeration",
                ),
            };
            types.insert(name.text.clone(), expr.ty);
        }
        types
    }
}

fn is_literal(syntax: &ast::Expr) -> bool {
    let is_number =
        |syntax: &ast::Expr| matches!(syntax.kind, ExprKind::Int(_) | ExprKind::Real(_));
    let is_int = |syntax: &ast::Expr, digits: &str| matches!(&syntax.kind, ExprKind::Int(text) if text == digits);
    with_room(|| match &syntax.kind {
        ExprKind::Bool(_)
        | ExprKind::Int(_)
        | ExprKind::Real(_)
        | ExprKind::Text(_)
        | ExprKind::EmptyBraces => true,
        ExprKind::Unary(UnaryOp::Minus, operand) => is_number(operand),
        ExprKind::List(items) | ExprKind::Set(items) | ExprKind::Tuple(items) => {
            items.iter().all(is_literal)
        }
        ExprKind::Dict(pairs) => pairs
            .iter()
            .all(|(key, value)| is_literal(key) && is_literal(value)),
        ExprKind::Cast(_, operand) => {
            !is_number(operand) && !matches!(operand.kind, ExprKind::Text(_)) && is_literal(operand)
        }
        // The smallest integer has no literal of its own.
        ExprKind::Chain(first, operations) => {
            matches!(&first.kind, ExprKind::Unary(UnaryOp::Minus, operand) if is_int(operand, "2147483647"))
                && matches!(&operations[..], [only] if only.op == BinaryOp::Subtract && is_int(&only.operand, "1"))
        }
        _ => false,
    })
}
