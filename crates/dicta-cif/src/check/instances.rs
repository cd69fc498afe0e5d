//! Instantiates definitions, and binds their parameters to arguments.

use std::collections::HashSet;

use dicta_core::Span;

use super::Checker;
use super::declare::Syntax;
use super::expressions::Context;
use super::table::{EventView, Meaning, ROOT, ScopeId, ScopeKind, SymbolId, SymbolKind};
use crate::syntax::ast::{self, ExprKind, Usage, VariableKind};
use crate::types::Type;

impl<'a> Checker<'a> {
    /// Makes the scopes of all the real instances. Those in phantoms are made only when needed.
    pub(super) fn instantiate_model(&mut self) {
        let mut recursive = HashSet::new();
        // Instantiating adds symbols, among which there may be further instances.
        let mut id = 0;
        while id < self.origins.len() && self.halt.is_none() {
            if let Syntax::Instance(instance) = self.origins[id].syntax {
                let scope = self.table.symbols[id].scope;
                let definition = self
                    .definition_for(instance, scope)
                    .map(|symbol| self.table.symbols[symbol].span);
                if self.is_inside_instance_of(definition, scope) {
                    recursive.insert(definition);
                }

                if recursive.contains(&definition) {
                    // The cycle is reported once all definitions have been checked.
                    self.table.to_mut().symbols[id].meaning = Meaning::Nothing;
                } else {
                    // Working out what an instance means makes its scope.
                    self.meaning(id);
                }
            }
            id += 1;
        }
    }

    fn is_inside_instance_of(&self, definition: Option<Span>, scope: ScopeId) -> bool {
        let mut containers =
            std::iter::successors(Some(scope), |scope| self.sites[*scope].container);
        containers.any(|container| self.table.scopes[container].definition == definition)
    }

    fn definition_for(&mut self, instance: &ast::Instance, scope: ScopeId) -> Option<SymbolId> {
        let symbol = self.follow(&instance.definition, scope, false)?;
        self.require_kind(&instance.definition, symbol, SymbolKind::Definition)
    }

    /// A scope for `owner` with the parameters and the body of `definition`, and how many
    /// parameters it has.
    pub(super) fn expand(
        &mut self,
        definition: SymbolId,
        owner: SymbolId,
        is_real: bool,
    ) -> Option<(ScopeId, usize)> {
        let Syntax::Definition(component, _) = self.origins[definition].syntax else {
            return None;
        };

        // The body sees the names around the definition, and not those around the instance.
        let around = self.table.symbols[definition].scope;
        let scope = self.new_scope(ScopeKind::of(component), Some(around), Some(owner), is_real);
        let own = &mut self.table.to_mut().scopes[scope];
        own.root = scope;
        own.definition = Some(component.name.span);

        for parameter in component.parameters.iter().flatten() {
            self.declare(scope, parameter);
        }
        let parameters = &self.sites[scope].symbols;
        for parameter in parameters {
            self.table.to_mut().symbols[*parameter].is_parameter = true;
        }
        let parameter_count = parameters.len();

        self.declare_body(scope, &component.body);
        self.halt.is_none().then_some((scope, parameter_count))
    }

    /// Makes the scope of an instance, and notes the argument for each parameter.
    pub(super) fn instantiate(
        &mut self,
        id: SymbolId,
        instance: &'a ast::Instance,
    ) -> Option<ScopeId> {
        let outside = self.table.symbols[id].scope;
        let definition = self.definition_for(instance, outside)?;
        let (scope, wanted) = self.expand(definition, id, self.table.scopes[outside].is_real)?;

        let given = instance.arguments.len();
        if given == wanted {
            for (parameter, argument) in self.sites[scope].symbols.iter().zip(&instance.arguments) {
                self.origins[*parameter].argument = Some((outside, argument));
            }
        } else {
            self.wrong_count(
                instance.definition.span,
                &instance.definition.text(),
                wanted,
                given,
            );
        }
        Some(scope)
    }

    /// Checks the arguments of algebraic parameters. The others are checked as they are bound.
    pub(super) fn check_arguments(&mut self, instance: ScopeId) {
        for parameter in self.sites[instance].symbols.clone() {
            // The parameters come first, so the first symbol without an argument ends them.
            let Some((outside, argument)) = self.origins[parameter].argument else {
                break;
            };

            let ty = self.type_of(parameter);
            let symbol = &self.table.symbols[parameter];
            if symbol.kind == SymbolKind::Variable(VariableKind::Algebraic) && !ty.is_unknown() {
                let index = symbol.index;
                let what = format!("the argument for `{}`", symbol.name);
                let value = self.typed(argument, &ty, &what, &Context::of(outside));
                if let Some(variable) = self.flat.algebraics.get_mut(index as usize) {
                    variable.value = value;
                }
            }
        }
    }

    fn mismatch<T>(&mut self, parameter: SymbolId, argument: Span, wanted: &str) -> Option<T> {
        let symbol = &self.table.symbols[parameter];
        let message = format!("the argument for `{}` must be {wanted}", symbol.name);
        self.error_with(argument, message, symbol.span, "the parameter is here");
        None
    }

    /// What the name that is a parameter's argument means.
    fn argument_meaning(&mut self, parameter: SymbolId, wanted: &str) -> Option<Meaning> {
        let (outside, argument) = self.origins[parameter].argument?;
        let ExprKind::Name(name) = &argument.kind else {
            return self.mismatch(parameter, argument.span, wanted);
        };
        let symbol = self.lookup(name, outside)?;
        let given = self.table.symbols[symbol].kind;
        let declared = self.table.symbols[parameter].kind;
        if given != declared && !(given.is_component() && declared.is_component()) {
            return self.mismatch(parameter, argument.span, wanted);
        }
        Some(self.meaning(symbol))
    }

    pub(super) fn bind_component(
        &mut self,
        parameter: SymbolId,
        name: &ast::Name,
    ) -> Option<ScopeId> {
        // The name is that of a definition, and never of anything in this one.
        let around = self.table.scopes[self.table.symbols[parameter].scope].parent?;
        let definition = self.lookup_kind(name, around, SymbolKind::Definition)?;

        // Without an argument, a phantom of the definition has the names that the body may use.
        let Some((_, argument)) = self.origins[parameter].argument else {
            return self
                .expand(definition, parameter, false)
                .map(|(scope, _)| scope);
        };

        let wanted = format!("an instance of `{}`", name.text());
        let Meaning::Component(scope) = self.argument_meaning(parameter, &wanted)? else {
            return None;
        };
        if self.table.scopes[scope].definition != Some(self.table.symbols[definition].span) {
            return self.mismatch(parameter, argument.span, &wanted);
        }
        Some(scope)
    }

    pub(super) fn bind_location(&mut self, parameter: SymbolId) -> Option<Meaning> {
        // Any location will do where nothing is run, since all have the same type.
        let unbound = Meaning::Location {
            automaton: ROOT,
            position: 0,
        };
        self.argument_meaning(parameter, "a location")
            .or(Some(unbound))
    }

    /// What an event's declaration means. For a parameter, that is a view of its argument.
    pub(super) fn event_view(
        &mut self,
        id: SymbolId,
        events: &ast::Events,
        flags: &[(Usage, Span)],
    ) -> Option<EventView> {
        let scope = self.table.symbols[id].scope;
        let ty = events
            .ty
            .as_ref()
            .map(|ty| self.type_(ty, scope).unwrap_or_default());
        let mut view = EventView {
            event: id,
            controllable: events.controllable,
            allows: self.allowed_usages(flags, ty.is_some()),
            ty,
        };

        if let Some((_, argument)) = self.origins[id].argument {
            let Meaning::Event(actual) = self.argument_meaning(id, "an event")? else {
                return None;
            };
            if let Some(wanted) = unmet_demand(&view, &actual) {
                return self.mismatch(id, argument.span, &wanted);
            }
            view.event = actual.event;
        }
        Some(view)
    }

    fn allowed_usages(&mut self, flags: &[(Usage, Span)], is_channel: bool) -> [bool; 3] {
        // Without flags, an event allows all that it can do.
        let Some(&(_, first_flag)) = flags.first() else {
            return Usage::ALL.map(|usage| is_channel || usage == Usage::Synchronize);
        };
        if !is_channel {
            let message = "only a channel can have flags, and this event has no type";
            self.error(first_flag, message);
        }

        let mut allows = [false; 3];
        for &(usage, span) in flags {
            if is_channel && allows[usage as usize] {
                self.error(span, format!("the flag to {} is given twice", usage.verb()));
            }
            allows[usage as usize] = true;
        }
        allows
    }
}

/// What `parameter` asks of an event that `argument` is not.
fn unmet_demand(parameter: &EventView, argument: &EventView) -> Option<String> {
    let has_type = |ty: &Type| argument.ty.as_ref().is_some_and(|actual| actual.equals(ty));
    match (parameter.controllable, &parameter.ty) {
        (Some(true), _) if argument.controllable != Some(true) => {
            Some("a controllable event".into())
        }
        (Some(false), _) if argument.controllable != Some(false) => {
            Some("an uncontrollable event".into())
        }
        (_, Some(ty)) if !has_type(ty) => Some(format!("a channel of type `{ty}`")),
        _ => {
            let is_lacking = |usage: &Usage| {
                parameter.allows[*usage as usize] && !argument.allows[*usage as usize]
            };
            let usage = Usage::ALL.into_iter().find(is_lacking)?;
            Some(format!("an event that may be used to {}", usage.verb()))
        }
    }
}
