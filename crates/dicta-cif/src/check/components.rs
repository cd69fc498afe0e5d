//! Walks through the components, and checks what they all can hold: variables, equations and
//! predicates.

use dicta_core::stack::with_room;

use super::annotations::Annotated;
use super::declare::Syntax;
use super::equations::{Definition, Equations};
use super::expressions::Context;
use super::print::Outputs;
use super::table::{Meaning, ROOT, ScopeId, Symbol, SymbolId, SymbolKind};
use super::{CheckedDefinition, Checker};
use crate::flat::{EventKind, Expr, InitialValue, SlotKind};
use crate::syntax::ast::{self, Decl, DeclKind, VariableKind};
use crate::types::Type;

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

        // Automata joined in source order, but transitions are ordered by their names.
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
        let site = &self.sites[scope];
        let decls: Vec<&'a Decl> = site.bodies.iter().copied().flatten().collect();
        let symbols = site.symbols.clone();
        self.check_annotations(site.annotations.clone(), Annotated::Other, scope);

        let outputs = self.outputs(&decls, inherited);
        let mut equations = Equations::new();
        for decl in &decls {
            self.check_declaration(decl, scope, &outputs);
            self.gather_equations(decl, None, scope, &mut equations);
        }

        if self.table.is_automaton(scope) {
            // Only groups are merged across files, so an automaton has one body.
            let body = self.sites[scope].bodies[0];
            for (position, (_, _, elements)) in (0..).zip(locations(body)) {
                for element in elements {
                    self.gather_equations(element, Some(position), scope, &mut equations);
                }
            }
            self.check_automaton(body, scope);
        }

        // Variables come last, once all their equations are known.
        for symbol in symbols {
            if self.halt.is_some() {
                break;
            }
            let own_equations = equations.remove(&symbol).unwrap_or_default();
            with_room(|| self.check_symbol(symbol, own_equations, &outputs));
        }
    }

    fn check_declaration(&mut self, decl: &'a Decl, scope: ScopeId, outputs: &Outputs) {
        let context = Context::of(scope);
        let is_real = self.table.scopes[scope].is_real;
        match &decl.kind {
            // These have scopes or rules of their own for their annotations.
            DeclKind::Component(_) | DeclKind::Location(..) => return,
            DeclKind::Enum(_, literals) => {
                for (annotations, _) in literals {
                    self.check_annotations(annotations, Annotated::Other, scope);
                }
            }
            DeclKind::Initial(predicates) => {
                let what = "an initialization predicate";
                let predicates = self.predicates(predicates, what, &context);
                if is_real {
                    self.flat.initial.extend(predicates);
                }
            }
            // Marking matters only to synthesis, so it is checked but not kept.
            DeclKind::Marked(predicates) => {
                self.predicates(predicates, "a marker predicate", &context);
            }
            DeclKind::Invariants(invariants) => self.check_invariants(invariants, None, scope),
            DeclKind::Print(print) => self.check_print(print, scope, outputs),
            DeclKind::Svg(svg) => self.check_svg(svg, decl.span, scope, outputs),
            _ => {}
        }

        self.check_annotations(&decl.annotations, Annotated::Other, scope);
    }

    fn check_symbol(&mut self, id: SymbolId, equations: Vec<Definition<'a>>, outputs: &Outputs) {
        // Working out the meaning reports the errors of a symbol that nothing uses.
        let meaning = self.meaning(id);
        let symbol = &self.table.symbols[id];
        if symbol.is_parameter {
            return;
        }

        match (self.origins[id].syntax, meaning) {
            (Syntax::Variable(_, variable), _) => self.check_variable(id, variable, equations),
            (Syntax::Function(function), _) => self.check_function(id, function),
            (Syntax::Definition(component, annotations), _) => {
                self.check_definition(id, component, annotations)
            }
            (Syntax::Instance(_), Meaning::Component(instance)) => {
                self.check_instance(symbol.scope, instance, outputs)
            }
            (_, Meaning::Component(inner)) => self.check_component(inner, outputs),
            (_, Meaning::Event(view)) if view.ty.is_some() => {
                if let Some(event) = self.flat.events.get_mut(symbol.index as usize) {
                    event.kind = EventKind::Channel;
                }
            }
            _ => {}
        }
    }

    fn check_instance(&mut self, outside: ScopeId, instance: ScopeId, outputs: &Outputs) {
        self.check_arguments(instance);
        if self.table.scopes[instance].is_real {
            return self.check_component(instance, outputs);
        }

        // Inside a phantom, going in might never end. The use is noted for the search for cycles.
        let scopes = &self.table.scopes;
        if let Some(user) = scopes[scopes[outside].root].definition
            && let Some(user) = self.definitions.get_mut(&user)
        {
            user.uses.extend(scopes[instance].definition);
        }
    }

    /// Checks a definition on its own, so that its errors show even if it has no instance.
    fn check_definition(
        &mut self,
        id: SymbolId,
        component: &'a ast::Component,
        annotations: &'a [ast::Annotation],
    ) {
        // One that stands in another definition is met again in each instance of that.
        let ast::Word { text, span } = &component.name;
        if self.definitions.contains_key(span) {
            return;
        }
        self.definitions.insert(
            *span,
            CheckedDefinition {
                name: text.clone(),
                uses: Vec::new(),
            },
        );

        let Some((phantom, _)) = self.expand(id, id, false) else {
            return;
        };
        let site = &mut self.sites[phantom];
        site.annotations.extend(annotations);
        for parameter in component.parameters.iter().flatten() {
            site.annotations.extend(&parameter.annotations);
        }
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
        let context = Context::of(scope);
        for invariant in invariants {
            let mut predicate =
                self.typed(&invariant.predicate, &Type::Bool, "an invariant", &context);
            if invariant.disables {
                predicate = predicate.negated();
            }
            if let Some(location) = location {
                predicate = location.clone().implies(predicate);
            }

            for name in &invariant.events {
                if let Some(view) = self.lookup_event(name, scope)
                    && is_real
                {
                    self.add_condition(view.event, &predicate);
                }
            }
            if is_real && invariant.events.is_empty() {
                self.flat.invariants.push(predicate);
            }
        }
    }

    /// Gives an event a copy of `condition`. One invariant may name many events, so each copy
    /// counts.
    fn add_condition(&mut self, event: SymbolId, condition: &Expr) {
        let mut parts = 0;
        condition.visit(|_| parts += 1);
        if !self.spend(parts * size_of::<Expr>(), condition.span) {
            return;
        }

        let index = self.table.symbols[event].index;
        if let Some(event) = self.flat.events.get_mut(index as usize) {
            event.conditions.push(condition.clone());
        }
    }

    fn check_variable(
        &mut self,
        id: SymbolId,
        variable: &'a ast::Variable,
        mut equations: Vec<Definition<'a>>,
    ) {
        let ty = self.type_of(id);
        let Symbol {
            scope, index, kind, ..
        } = self.table.symbols[id];
        let mut define = |this: &mut Self, declared: Option<&'a ast::Expr>, what: &str| {
            if let Some(value) = declared {
                equations.insert(0, Definition::in_declaration(&variable.name, value));
            }
            this.defining_expression(&variable.name, what, &equations, &ty, scope)
        };

        let kind = match kind {
            SymbolKind::Variable(VariableKind::Algebraic) => {
                let value = define(self, variable.only_value(), "value");
                if let Some(algebraic) = self.flat.algebraics.get_mut(index as usize) {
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

        // A constant, or a variable in a phantom, has no slot.
        if let Some(slot) = self.flat.slots.get_mut(index as usize) {
            slot.ty = ty;
            slot.kind = kind;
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
}
