//! Finds the symbol that a name refers to, and works out what it means when that is first needed.

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Span, did_you_mean};

use super::Checker;
use super::declare::Syntax;
use super::expressions::Context;
use super::table::{EventView, Meaning, ROOT, ScopeId, ScopeKind, Symbol, SymbolId, SymbolKind};
use crate::syntax::ast::{self, Anchor, Name, VariableKind};
use crate::types::{Signature, Type};

/// About how much stack it takes to work out one symbol for the sake of another.
const RESOLVING_BYTES: usize = 8 << 10;
/// After this many errors, looking for near names is not worth its time.
const MAX_ERRORS_WITH_SUGGESTIONS: usize = 100;

impl<'a> Checker<'a> {
    /// Finds the symbol that `name` refers to where it stands.
    pub(super) fn lookup(&mut self, name: &Name, from: ScopeId) -> Option<SymbolId> {
        self.follow(name, from, true)
    }

    /// Finds a symbol that must be of one kind.
    pub(super) fn lookup_kind(
        &mut self,
        name: &Name,
        from: ScopeId,
        wanted: SymbolKind,
    ) -> Option<SymbolId> {
        let symbol = self.lookup(name, from)?;
        self.require_kind(name, symbol, wanted)
    }

    pub(super) fn require_kind(
        &mut self,
        name: &Name,
        symbol: SymbolId,
        wanted: SymbolKind,
    ) -> Option<SymbolId> {
        let kind = self.table.symbols[symbol].kind;
        if kind == wanted {
            return Some(symbol);
        }
        let message = format!(
            "`{}` is {}, not {}",
            name.text(),
            kind.noun(),
            wanted.noun()
        );
        self.fail(name.span, message)
    }

    pub(super) fn lookup_event(&mut self, name: &Name, from: ScopeId) -> Option<EventView> {
        let symbol = self.lookup_kind(name, from, SymbolKind::Event)?;
        match self.meaning(symbol) {
            Meaning::Event(view) => Some(view),
            _ => None,
        }
    }

    /// Finds a symbol part by part. While instances are being made, a name may not enter one.
    pub(super) fn follow(
        &mut self,
        name: &Name,
        from: ScopeId,
        enters_instances: bool,
    ) -> Option<SymbolId> {
        let start = match name.anchor {
            Anchor::Here => from,
            Anchor::Definition => self.table.scopes[from].root,
            Anchor::Root => ROOT,
        };
        let outwards = name.anchor == Anchor::Here;
        let mut symbol = self.find(&name.parts[0], start, outwards, name.span)?;

        for [outer, part] in name.parts.array_windows() {
            if let Some(message) =
                refusal_to_enter(&self.table.symbols[symbol], outer, part, enters_instances)
            {
                return self.fail(name.span, message);
            }
            let Meaning::Component(inner) = self.meaning(symbol) else {
                return None;
            };

            symbol = self.find(part, inner, false, name.span)?;
            if self.table.symbols[symbol].is_parameter {
                let message = format!("`{part}` is a parameter, which only its definition can use");
                return self.fail(name.span, message);
            }
        }
        self.visible_from(from, symbol, name)
    }

    /// A function sees nothing that can change.
    fn visible_from(&mut self, from: ScopeId, symbol: SymbolId, name: &Name) -> Option<SymbolId> {
        let kind = self.table.symbols[symbol].kind;
        let suits_function = matches!(
            kind,
            SymbolKind::Variable(VariableKind::Constant | VariableKind::Local)
                | SymbolKind::Type
                | SymbolKind::Literal
                | SymbolKind::Function
        );
        if suits_function || self.table.scopes[from].kind != ScopeKind::Function {
            return Some(symbol);
        }

        let noun = kind.noun();
        let message = format!("`{}` is {noun}, which a function cannot use", name.text());
        self.fail(name.span, message)
    }

    /// Finds one identifier in `scope`, and if `outwards` also in the scopes around it.
    pub(super) fn find(
        &mut self,
        name: &str,
        scope: ScopeId,
        outwards: bool,
        span: Span,
    ) -> Option<SymbolId> {
        let scopes = &self.table.scopes;
        let depth = if outwards { usize::MAX } else { 1 };
        let searched =
            std::iter::successors(Some(&scopes[scope]), |scope| Some(&scopes[scope.parent?]))
                .take(depth);
        if let Some(symbol) = searched.clone().find_map(|scope| scope.names.get(name)) {
            return Some(*symbol);
        }
        if self.damage.may_have_declared(name) {
            return None;
        }

        let place = match scope {
            _ if outwards => "",
            ROOT => " at the top level",
            _ => " in that component",
        };
        let mut error = Diagnostic::error(format!("`{name}` is not declared{place}"));
        if self.reports.len() < MAX_ERRORS_WITH_SUGGESTIONS {
            let candidates = searched.flat_map(|scope| scope.names.keys());
            error = error.maybe_help(did_you_mean(name, candidates));
        }
        self.report(span, error);
        None
    }

    /// What a symbol means. The first call works that out, and reports the errors in its
    /// declaration.
    pub(super) fn meaning(&mut self, id: SymbolId) -> Meaning {
        let symbol = &self.table.symbols[id];
        if !matches!(symbol.meaning, Meaning::Pending) {
            return symbol.meaning.clone();
        }

        // Types and constants are alike in all instances, so meeting one declaration again is a
        // cycle.
        let span = symbol.span;
        if self.resolving.contains_key(&span) {
            self.report_resolving_cycle(span);
            return Meaning::Nothing;
        }

        // A chain of declarations may be of any length, so its stack counts as memory.
        let stack = self.meter.reserve(self.resolving.len() * RESOLVING_BYTES);
        self.heed(stack, span);
        if !self.spend(0, span) {
            return Meaning::Nothing;
        }

        self.resolving.insert(span, id);
        let meaning = with_room(|| self.work_out(id)).unwrap_or(Meaning::Nothing);
        self.resolving.pop_last();
        self.table.to_mut().symbols[id].meaning = meaning.clone();
        meaning
    }

    /// Reports the symbols that are being worked out, from the one that is declared at `start`.
    fn report_resolving_cycle(&mut self, start: Span) {
        let members: Vec<_> = self
            .resolving
            .iter()
            .skip_while(|(span, _)| **span != start)
            .map(|(span, id)| (self.table.symbols[*id].name.clone(), *span))
            .collect();
        self.report_cycle(&members, "is defined in terms of itself");
    }

    /// The type of a variable or a function, or the type that a name stands for.
    pub(super) fn type_of(&mut self, symbol: SymbolId) -> Type {
        match self.meaning(symbol) {
            Meaning::Typed(ty) | Meaning::Constant(_, ty) => ty,
            _ => Type::Unknown,
        }
    }

    fn work_out(&mut self, id: SymbolId) -> Option<Meaning> {
        let Symbol { scope, kind, .. } = self.table.symbols[id];
        match self.origins[id].syntax {
            Syntax::Variable(ty, variable)
                if kind == SymbolKind::Variable(VariableKind::Constant) =>
            {
                self.constant(ty, variable, scope)
            }
            Syntax::Type(ty) | Syntax::Variable(ty, _) => self.type_(ty, scope).map(Meaning::Typed),
            Syntax::Function(function) => self.signature(function, scope).map(Meaning::Typed),
            Syntax::Event(events, flags) => self.event_view(id, events, flags).map(Meaning::Event),
            Syntax::Instance(instance) => self.instantiate(id, instance).map(Meaning::Component),
            Syntax::ComponentParameter(definition) => {
                self.bind_component(id, definition).map(Meaning::Component)
            }
            Syntax::LocationParameter => self.bind_location(id),
            // A definition means nothing by itself: each instance is expanded from its syntax.
            Syntax::Definition(..) | Syntax::None => None,
        }
    }

    fn constant(
        &mut self,
        syntax: &ast::Type,
        variable: &ast::Variable,
        scope: ScopeId,
    ) -> Option<Meaning> {
        let ty = self.type_(syntax, scope).unwrap_or_default();
        let what = format!("the value of `{}`", variable.name.text);
        let expr = self.typed(variable.only_value()?, &ty, &what, &Context::of(scope));
        let value = self.static_value(&expr, &what)?;
        if ty.is_unknown() {
            return None;
        }

        // A constant declared as a plain `int` has the range of its value.
        let is_plain_int = matches!(&syntax.kind, ast::TypeKind::Int(bounds) if bounds.is_empty());
        let ty = if is_plain_int { expr.ty } else { ty };
        Some(Meaning::Constant(value, ty))
    }

    fn signature(&mut self, function: &ast::Function, scope: ScopeId) -> Option<Type> {
        let results = self.types(&function.results, scope);
        let parameters = function
            .parameters
            .iter()
            .flat_map(|decl| match &decl.kind {
                ast::DeclKind::Variables(variables) => vec![&variables.ty; variables.items.len()],
                _ => Vec::new(),
            });
        let parameters = self.types(parameters, scope)?;

        // Several results make a tuple.
        let mut results = results?;
        let result = match results.len() {
            1 => results.remove(0),
            _ => Type::tuple(results),
        };
        Some(Type::Function(Signature { result, parameters }.into()))
    }
}

/// Why `outer.part` cannot be looked up in `symbol`, if it cannot.
fn refusal_to_enter(
    symbol: &Symbol,
    outer: &str,
    part: &str,
    enters_instances: bool,
) -> Option<String> {
    Some(match symbol.kind {
        SymbolKind::Component if !symbol.is_parameter => return None,
        SymbolKind::Component | SymbolKind::Instance if enters_instances => return None,
        SymbolKind::Component | SymbolKind::Instance => {
            format!("cannot instantiate a definition from inside the instance `{outer}`")
        }
        SymbolKind::Definition => {
            format!("`{outer}` is a definition; only its instances have a `{part}`")
        }
        other => format!(
            "`{outer}` is {}, so `{outer}.{part}` means nothing",
            other.noun()
        ),
    })
}
