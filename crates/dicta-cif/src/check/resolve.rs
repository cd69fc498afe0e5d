//! Finds the symbol that a name refers to, and works out what it means when that is first needed.

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Span, did_you_mean};

use super::Checker;
use super::declare::Syntax;
use super::expressions::Context;
use super::table::{EventView, Meaning, ROOT, ScopeId, ScopeKind, SymbolId, SymbolKind};
use crate::syntax::ast::{self, Anchor, Name, VariableKind};
use crate::types::{Signature, Type};

/// About how much stack it takes to work out one symbol for the sake of another.
const RESOLVING_BYTES: usize = 8 << 10;
/// After this many errors, looking for near names is not worth its time.
const MAX_ERRORS_WITH_SUGGESTIONS: usize = 100;

impl<'a> Checker<'a> {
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
        if kind != wanted {
            self.error(
                name.span,
                format!(
                    "`{}` is {}, not {}",
                    name.text(),
                    kind.noun(),
                    wanted.noun()
                ),
            );
        }
        (kind == wanted).then_some(symbol)
    }

    pub(super) fn lookup_event(&mut self, name: &Name, from: ScopeId) -> Option<EventView> {
        let symbol = self.lookup_kind(name, from, SymbolKind::Event)?;
        match self.meaning(symbol) {
            Meaning::Event(view) => Some(view),
            _ => None,
        }
    }

    pub(super) fn follow(
        &mut self,
        name: &Name,
        from: ScopeId,
        enters_instances: bool,
    ) -> Option<SymbolId> {
        let mut symbol = match name.anchor {
            Anchor::Here => self.find(&name.parts[0], from, true, name.span),
            Anchor::Definition => self.find(
                &name.parts[0],
                self.table.scopes[from].root,
                false,
                name.span,
            ),
            Anchor::Root => self.find(&name.parts[0], ROOT, false, name.span),
        }?;
        for [outer, part] in name.parts.array_windows() {
            let (kind, is_parameter) = (
                self.table.symbols[symbol].kind,
                self.table.symbols[symbol].is_parameter,
            );
            let refusal = match kind {
                SymbolKind::Component if !is_parameter => None,
                SymbolKind::Component | SymbolKind::Instance if enters_instances => None,
                SymbolKind::Component | SymbolKind::Instance => Some(format!(
                    "cannot instantiate a definition from inside the instance `{outer}`"
                )),
                SymbolKind::Definition => Some(format!(
                    "`{outer}` is a definition; only its instances have a `{part}`"
                )),
                _ => Some(format!(
                    "`{outer}` is {}, so `{outer}.{part}` means nothing",
                    kind.noun()
                )),
            };
            if let Some(message) = refusal {
                self.error(name.span, message);
                return None;
            }
            let Meaning::Component(inner) = self.meaning(symbol) else {
                return None;
            };
            symbol = self.find(part, inner, false, name.span)?;
            if self.table.symbols[symbol].is_parameter {
                self.error(
                    name.span,
                    format!("`{part}` is a parameter, which only its definition can use"),
                );
                return None;
            }
        }
        self.visible_from(from, symbol, name)
    }

    /// A function sees nothing that can change.
    fn visible_from(&mut self, from: ScopeId, symbol: SymbolId, name: &Name) -> Option<SymbolId> {
        let kind = self.table.symbols[symbol].kind;
        let is_hidden = self.table.scopes[from].kind == ScopeKind::Function
            && match kind {
                SymbolKind::Variable(kind) => {
                    !matches!(kind, VariableKind::Constant | VariableKind::Local)
                }
                SymbolKind::Type | SymbolKind::Literal | SymbolKind::Function => false,
                _ => true,
            };
        if is_hidden {
            self.error(
                name.span,
                format!(
                    "`{}` is {}, which a function cannot use",
                    name.text(),
                    kind.noun()
                ),
            );
        }
        (!is_hidden).then_some(symbol)
    }

    pub(super) fn find(
        &mut self,
        name: &str,
        scope: ScopeId,
        outwards: bool,
        span: Span,
    ) -> Option<SymbolId> {
        let scopes = &self.table.scopes;
        let searched = std::iter::successors(Some(&scopes[scope]), |scope| {
            Some(&scopes[scope.parent.filter(|_| outwards)?])
        });
        let found = searched
            .clone()
            .find_map(|scope| scope.names.get(name).copied());
        if found.is_none() && !self.damage.may_have_declared(name) {
            let candidates = searched.flat_map(|scope| scope.names.keys());
            let help = (self.reports.len() < MAX_ERRORS_WITH_SUGGESTIONS)
                .then(|| did_you_mean(name, candidates))
                .flatten();
            let place = match (outwards, scope) {
                (true, _) => "",
                (false, ROOT) => " at the top level",
                (false, _) => " in that component",
            };
            self.report(
                span,
                Diagnostic::error(format!("`{name}` is not declared{place}")).maybe_help(help),
            );
        }
        found
    }

    pub(super) fn meaning(&mut self, id: SymbolId) -> Meaning {
        let symbol = &self.table.symbols[id];
        if !matches!(symbol.meaning, Meaning::Pending) {
            return symbol.meaning.clone();
        }
        // Types and constants are alike in all instances, so meeting one declaration again is a
        // cycle.
        let span = symbol.span;
        if self.resolving.contains_key(&span) {
            let cycle = self
                .resolving
                .values()
                .map(|id| &self.table.symbols[*id])
                .skip_while(|it| it.span != span);
            let members: Vec<_> = cycle
                .map(|member| (member.name.clone(), member.span))
                .collect();
            self.report_cycle(&members, "is defined in terms of itself");
            return Meaning::Nothing;
        }
        if self
            .heed(
                self.meter.reserve(self.resolving.len() * RESOLVING_BYTES),
                span,
            )
            .is_none()
            || !self.spend(0, span)
        {
            return Meaning::Nothing;
        }
        self.resolving.insert(span, id);
        let meaning = with_room(|| self.work_out(id)).unwrap_or(Meaning::Nothing);
        self.resolving.pop_last();
        self.table.to_mut().symbols[id].meaning = meaning.clone();
        meaning
    }

    /// The type of a variable or a function, or the type that a name stands for.
    pub(super) fn type_of(&mut self, symbol: SymbolId) -> Type {
        match self.meaning(symbol) {
            Meaning::Typed(ty) | Meaning::Constant(_, ty) => ty,
            _ => Type::Unknown,
        }
    }

    fn work_out(&mut self, id: SymbolId) -> Option<Meaning> {
        let (scope, kind) = (self.table.symbols[id].scope, self.table.symbols[id].kind);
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
        let expr = self.typed(
            variable.values.as_ref()?.first()?,
            &ty,
            &what,
            &Context::of(scope),
        );
        let value = self
            .static_value(&expr, &what)
            .filter(|_| !ty.is_unknown())?;
        // A constant declared as a plain `int` has the range of its value.
        let is_plain_int = matches!(&syntax.kind, ast::TypeKind::Int(bounds) if bounds.is_empty());
        Some(Meaning::Constant(
            value,
            if is_plain_int { expr.ty } else { ty },
        ))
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
        let result = <[Type; 1]>::try_from(results?).map_or_else(Type::tuple, |[only]| only);
        Some(Type::Function(Signature { result, parameters }.into()))
    }
}
