//! Walks through the components, and checks what they all can hold: variables, equations and
//! predicates.

use std::collections::HashMap;

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::Checker;
use super::annotations::Annotated;
use super::declare::Syntax;
use super::expressions::Context;
use super::print::Outputs;
use super::table::{Meaning, ROOT, ScopeId, ScopeKind, SymbolId, SymbolKind};
use crate::flat::{EventKind, Expr, InitialValue, Op, SlotKind};
use crate::syntax::ast::{self, Decl, DeclKind, VariableKind};
use crate::types::Type;
use crate::value::Value;

/// What gives an algebraic variable its value, or a continuous one its derivative.
#[derive(Clone, Copy)]
struct Definition<'a> {
    /// None if the equation has a fault that has been reported.
    value: Option<&'a ast::Expr>,
    /// The location in which it holds, unless that is all of them.
    location: Option<u32>,
    span: Span,
}

/// The locations among `body`, each with its declaration, its name and what it holds.
pub(crate) fn locations(
    body: &[Decl],
) -> impl Iterator<Item = (&Decl, Option<&ast::Word>, &[Decl])> {
    body.iter().filter_map(|decl| match &decl.kind {
        DeclKind::Location(name, elements) => Some((decl, name.as_ref(), &elements[..])),
        _ => None,
    })
}

impl<'a> Checker<'a> {
    pub(super) fn check_files(&mut self, files: &'a [ast::File]) {
        self.check_model_annotations(files);
        self.check_component(ROOT, &Outputs::default());
        for event in &mut self.flat.events {
            for parties in [
                &mut event.senders,
                &mut event.receivers,
                &mut event.synchronizers,
            ] {
                parties.sort_by_key(|party| party.slot);
            }
        }
    }

    fn check_component(&mut self, scope: ScopeId, inherited: &Outputs) {
        let decls: Vec<&'a Decl> = self.sites[scope].bodies.iter().copied().flatten().collect();
        let symbols = self.sites[scope].symbols.clone();
        self.check_annotations(
            self.sites[scope].annotations.clone(),
            Annotated::Other,
            scope,
        );
        let outputs = self.outputs(&decls, inherited);
        let mut equations = HashMap::new();
        for decl in &decls {
            self.check_declaration(decl, scope, &outputs);
            self.gather_equations(decl, None, scope, &mut equations);
        }
        if self.table.scopes[scope].kind == ScopeKind::Automaton {
            let body = self.sites[scope].bodies[0];
            for (position, (_, _, elements)) in (0..).zip(locations(body)) {
                elements.iter().for_each(|element| {
                    self.gather_equations(element, Some(position), scope, &mut equations)
                });
            }
            self.check_automaton(body, scope);
        }
        for symbol in symbols {
            if self.halt.is_none() {
                with_room(|| {
                    self.check_symbol(
                        symbol,
                        equations.remove(&symbol).unwrap_or_default(),
                        &outputs,
                    )
                });
            }
        }
    }

    fn check_declaration(&mut self, decl: &'a Decl, scope: ScopeId, outputs: &Outputs) {
        let context = Context::of(scope);
        let is_real = self.table.scopes[scope].is_real;
        match &decl.kind {
            // These have scopes or rules of their own for their annotations.
            DeclKind::Component(_) | DeclKind::Location(..) => return,
            DeclKind::Enum(_, literals) => {
                literals.iter().for_each(|(annotations, _)| {
                    self.check_annotations(annotations, Annotated::Other, scope)
                });
            }
            DeclKind::Initial(predicates) => {
                let predicates =
                    self.predicates(predicates, "an initialization predicate", &context);
                self.flat
                    .initial
                    .extend(predicates.into_iter().filter(|_| is_real));
            }
            DeclKind::Marked(predicates) => {
                drop(self.predicates(predicates, "a marker predicate", &context))
            }
            DeclKind::Invariants(invariants) => self.check_invariants(invariants, None, scope),
            DeclKind::Print(print) => self.check_print(print, scope, outputs),
            DeclKind::Svg(svg) => self.check_svg(svg, decl.span, scope, outputs),
            _ => {}
        }
        self.check_annotations(&decl.annotations, Annotated::Other, scope);
    }

    fn check_symbol(&mut self, id: SymbolId, equations: Vec<Definition<'a>>, outputs: &Outputs) {
        let meaning = self.meaning(id);
        let symbol = &self.table.symbols[id];
        match (self.origins[id].syntax, meaning) {
            _ if symbol.is_parameter => {}
            (Syntax::Variable(_, variable), _) => self.check_variable(id, variable, equations),
            (Syntax::Function(function), _) => self.check_function(id, function),
            (Syntax::Definition(component, annotations), _) => {
                self.check_definition(id, component, annotations)
            }
            (Syntax::Instance(_), Meaning::Component(instance)) => {
                self.check_arguments(instance);
                let outer =
                    &self.table.scopes[self.table.scopes[self.table.symbols[id].scope].root];
                let uses = outer
                    .definition
                    .and_then(|definition| self.definitions.get_mut(&definition));
                if self.table.scopes[instance].is_real {
                    self.check_component(instance, outputs);
                } else if let Some((_, uses)) = uses {
                    uses.extend(self.table.scopes[instance].definition);
                }
            }
            (_, Meaning::Component(inner)) => self.check_component(inner, outputs),
            (_, Meaning::Event(view)) => {
                if let (Some(event), Some(_)) =
                    (self.flat.events.get_mut(symbol.index as usize), view.ty)
                {
                    event.kind = EventKind::Channel;
                }
            }
            _ => {}
        }
    }

    fn check_definition(
        &mut self,
        id: SymbolId,
        component: &'a ast::Component,
        annotations: &'a [ast::Annotation],
    ) {
        if self.definitions.contains_key(&component.name.span) {
            return;
        }
        self.definitions.insert(
            component.name.span,
            (component.name.text.clone(), Vec::new()),
        );
        let Some((phantom, _)) = self.expand(id, id, false) else {
            return;
        };
        let of_parameters = component
            .parameters
            .iter()
            .flatten()
            .flat_map(|parameter| &parameter.annotations);
        self.sites[phantom]
            .annotations
            .extend(annotations.iter().chain(of_parameters));
        self.check_component(phantom, &Outputs::default());
    }

    /// `location` says when they hold, if not always.
    pub(super) fn check_invariants(
        &mut self,
        invariants: &[ast::Invariant],
        location: Option<&Expr>,
        scope: ScopeId,
    ) {
        let is_real = self.table.scopes[scope].is_real;
        for invariant in invariants {
            let mut predicate = self.typed(
                &invariant.predicate,
                &Type::Bool,
                "an invariant",
                &Context::of(scope),
            );
            if invariant.disables {
                predicate = predicate.negated();
            }
            if let Some(location) = location {
                predicate = location.clone().implies(predicate);
            }
            for name in &invariant.events {
                let Some(view) = self.lookup_event(name, scope).filter(|_| is_real) else {
                    continue;
                };
                let copy = self.copy_of(&predicate);
                if let Some(event) = self
                    .flat
                    .events
                    .get_mut(self.table.symbols[view.event].index as usize)
                {
                    event.conditions.push(copy);
                }
            }
            if is_real && invariant.events.is_empty() {
                self.flat.invariants.push(predicate);
            }
        }
    }

    fn copy_of(&mut self, expr: &Expr) -> Expr {
        let mut parts = 0;
        expr.visit(|_| parts += 1);
        if self.spend(parts * size_of::<Expr>(), expr.span) {
            expr.clone()
        } else {
            Expr::invalid(expr.span)
        }
    }

    fn gather_equations(
        &mut self,
        decl: &'a Decl,
        location: Option<u32>,
        scope: ScopeId,
        by_variable: &mut HashMap<SymbolId, Vec<Definition<'a>>>,
    ) {
        let DeclKind::Equations(equations) = &decl.kind else {
            return;
        };
        for equation in equations {
            let (name, span) = (&equation.variable.text, equation.variable.span);
            let found = self.table.scopes[scope]
                .names
                .get(name)
                .map(|id| (*id, &self.table.symbols[*id]));
            let (id, fault) = match found
                .filter(|(_, symbol)| !symbol.is_parameter)
                .map(|(id, it)| (id, it.kind))
            {
                Some((id, SymbolKind::Variable(VariableKind::Algebraic))) => (
                    id,
                    equation
                        .is_derivative
                        .then_some("is algebraic, so it has no derivative"),
                ),
                Some((id, SymbolKind::Variable(VariableKind::Continuous))) => (
                    id,
                    (!equation.is_derivative)
                        .then_some("is continuous, so an equation can give only its derivative"),
                ),
                None if self.damage.may_have_declared(name) => continue,
                _ => {
                    self.error(
                        span,
                        format!(
                            "`{name}` is not an algebraic or continuous variable of this component"
                        ),
                    );
                    continue;
                }
            };
            fault.inspect(|fault| self.error(span, format!("`{name}` {fault}")));
            let value = fault.is_none().then_some(&equation.value);
            by_variable.entry(id).or_default().push(Definition {
                value,
                location,
                span,
            });
        }
    }

    fn check_variable(
        &mut self,
        id: SymbolId,
        variable: &'a ast::Variable,
        mut equations: Vec<Definition<'a>>,
    ) {
        let ty = self.type_of(id);
        let (scope, index) = (
            self.table.symbols[id].scope,
            self.table.symbols[id].index as usize,
        );
        let mut define = |this: &mut Self, own: Option<&'a ast::Expr>, what: &str| {
            let own = own.map(|value| Definition {
                value: Some(value),
                location: None,
                span: variable.name.span,
            });
            equations.splice(..0, own);
            this.defining_expression(&variable.name, what, &equations, &ty, scope)
        };
        let kind = match self.table.symbols[id].kind {
            SymbolKind::Variable(VariableKind::Algebraic) => {
                let value = define(self, variable.values.iter().flatten().next(), "value");
                if let Some(algebraic) = self.flat.algebraics.get_mut(index) {
                    algebraic.value = value;
                }
                return;
            }
            SymbolKind::Variable(VariableKind::Continuous) => SlotKind::Continuous {
                derivative: define(self, variable.derivative.as_ref(), "derivative"),
                initial: self.initial_value(variable, &ty, &Context::of(scope)),
            },
            SymbolKind::Variable(VariableKind::Discrete) => {
                let context = Context {
                    makes_distributions: true,
                    ..Context::of(scope)
                };
                SlotKind::Discrete(self.initial_value(variable, &ty, &context))
            }
            _ => SlotKind::Input,
        };
        if let Some(slot) = self.flat.slots.get_mut(index) {
            (slot.ty, slot.kind) = (ty, kind);
        }
    }

    pub(super) fn initial_value(
        &mut self,
        variable: &ast::Variable,
        ty: &Type,
        context: &Context,
    ) -> InitialValue {
        let what = format!("the initial value of `{}`", variable.name.text);
        match variable.values.as_deref() {
            None => InitialValue::Default,
            Some([]) => InitialValue::Any,
            Some(values) => InitialValue::OneOf(
                values
                    .iter()
                    .map(|value| self.typed(value, ty, &what, context))
                    .collect(),
            ),
        }
    }

    /// One expression from a variable's only definition, or from one for each location.
    fn defining_expression(
        &mut self,
        name: &ast::Word,
        what: &str,
        definitions: &[Definition<'a>],
        ty: &Type,
        scope: ScopeId,
    ) -> Expr {
        let role = format!("the {what} of `{}`", name.text);
        let mut by_location: HashMap<Option<u32>, (Span, Expr)> = HashMap::new();
        for Definition {
            value,
            location,
            span,
        } in definitions
        {
            let expr = value.map_or(Expr::invalid(*span), |value| {
                self.typed(value, ty, &role, &Context::of(scope))
            });
            match by_location.get(&None).or(by_location.get(location)) {
                Some(&(first, _)) if value.is_some() => {
                    self.error_with(
                        *span,
                        format!("{role} is given twice"),
                        first,
                        "it is also given here",
                    );
                }
                _ => drop(by_location.insert(*location, (*span, expr))),
            }
        }
        if let Some((_, only)) = by_location.remove(&None) {
            return only;
        }
        if definitions.is_empty() {
            self.missing(name.span, format!("{role} is never given"));
            return Expr::invalid(name.span);
        }
        let mut args = vec![self.location_of(scope, name.span)];
        for (position, (decl, ..)) in (0..).zip(locations(self.sites[scope].bodies[0])) {
            args.push(self.location_literal(scope, position, decl.span));
            args.push(
                by_location
                    .remove(&Some(position))
                    .map(|(_, expr)| expr)
                    .unwrap_or_else(|| {
                        self.missing(decl.span, format!("this location does not give {role}"));
                        Expr::invalid(decl.span)
                    }),
            );
        }
        args.remove(args.len() - 2);
        Expr::new(Op::Switch, args, ty.clone(), name.span)
    }

    /// The current location of an automaton, as a value.
    pub(super) fn location_of(&self, automaton: ScopeId, span: Span) -> Expr {
        let ty = Type::Enum(self.table.scopes[automaton].locations.clone());
        Expr::leaf(Op::Slot(self.table.slot_of(automaton)), ty, span)
    }

    pub(super) fn location_literal(&self, automaton: ScopeId, position: u32, span: Span) -> Expr {
        let locations = &self.table.scopes[automaton].locations;
        Expr::leaf(
            Op::Literal(Value::Enum(position, locations.clone())),
            Type::Enum(locations.clone()),
            span,
        )
    }
}
