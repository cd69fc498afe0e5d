//! Checks locations, edges and alphabets, and enters each automaton in the events that it takes
//! part in.

use std::collections::HashSet;

use dicta_core::{Dict, Span};

use super::Checker;
use super::annotations::Annotated;
use super::components::locations;
use super::declare::push;
use super::expressions::Context;
use super::table::{EventView, Meaning, PHANTOM, ScopeId, SymbolId, SymbolKind};
use super::updates::Assignable;
use crate::flat::{Edge, Expr, Location, Offer, Op, Party, SlotKind};
use crate::syntax::ast::{self, Decl, DeclKind, Name, Usage};
use crate::types::Type;
use crate::value::Value;

/// One way in which an automaton uses an event, with the first place where it does.
struct Use {
    name: String,
    span: Span,
    offers: Vec<Offer>,
}

/// By event, of which `tau` is none, and way of use.
type Uses = Dict<(Option<SymbolId>, Usage), Use>;

impl<'a> Checker<'a> {
    pub(super) fn check_automaton(&mut self, body: &'a [Decl], scope: ScopeId) {
        let mut uses = Uses::default();
        let alphabet = self.only_list(body, "an alphabet", |kind| match kind {
            DeclKind::Alphabet(names) => Some(names),
            _ => None,
        });
        for name in alphabet.into_iter().flatten() {
            if let Some(view) = self.usable_event(name, Usage::Synchronize, scope) {
                uses.get_or_insert_with((Some(view.event), Usage::Synchronize), || Use::at(name));
            }
        }
        let declared = uses.len();
        let checked: Vec<Location> = (0..)
            .zip(locations(body))
            .map(|(position, (decl, _, elements))| {
                self.location(decl, elements, position, scope, &mut uses)
            })
            .collect();
        self.check_location_annotations(body, scope);
        if let Some((decl, ..)) =
            locations(body).find(|(_, name, _)| name.is_none() && checked.len() > 1)
        {
            self.error(decl.span, "a location without a name must be the only one");
        }
        let owner = &self.table.scopes[scope];
        let name_span = owner
            .definition
            .or(owner.owner.map(|id| self.table.symbols[id].span))
            .unwrap_or_default();
        if checked.iter().all(|location| location.initial.is_none()) && !self.damage.exists() {
            self.warn(name_span, "the automaton has no initial location");
        }
        let monitored = self.monitored_events(body, scope, &uses);
        self.check_uses(&uses, alphabet.map(|_| declared), name_span);

        let slot = self.table.slot_of(scope);
        if let Some(automaton) = self.flat.slots.get_mut(slot as usize) {
            automaton.ty = Type::Enum(self.table.scopes[scope].locations.clone());
            automaton.kind = SlotKind::Automaton(checked);
            self.join_events(slot, uses, &monitored);
        }
    }

    /// The names in the declaration that `pick` selects, of which there may be only one.
    fn only_list(
        &mut self,
        body: &'a [Decl],
        what: &str,
        pick: fn(&DeclKind) -> Option<&Vec<Name>>,
    ) -> Option<&'a [Name]> {
        let mut lists = body
            .iter()
            .filter_map(|decl| Some((decl.span, pick(&decl.kind)?)));
        let (first, names) = lists.next()?;
        for (span, _) in lists {
            self.error_with(
                span,
                format!("the automaton already has {what}"),
                first,
                "it is here",
            );
        }
        Some(names)
    }

    fn monitored_events(
        &mut self,
        body: &'a [Decl],
        scope: ScopeId,
        uses: &Uses,
    ) -> HashSet<SymbolId> {
        let names = self.only_list(body, "a `monitor`", |kind| match kind {
            DeclKind::Monitor(names) => Some(names),
            _ => None,
        });
        if names.is_some_and(<[Name]>::is_empty) {
            return uses.keys().filter_map(|(event, _)| *event).collect();
        }
        let mut monitored = HashSet::new();
        for name in names.into_iter().flatten() {
            let Some(view) = self.lookup_event(name, scope) else {
                continue;
            };
            if !uses.contains_key(&(Some(view.event), Usage::Synchronize)) {
                self.missing(
                    name.span,
                    format!("`{}` is monitored, but is not in the alphabet", name.text()),
                );
            }
            monitored.insert(view.event);
        }
        monitored
    }

    /// If the automaton declares its alphabet, that is the first `declared` of `uses`.
    fn check_uses(&mut self, uses: &Uses, declared: Option<usize>, automaton: Span) {
        for (position, (&(event, usage), Use { name, span, offers })) in uses.iter().enumerate() {
            if event.is_some()
                && usage == Usage::Synchronize
                && declared.is_some_and(|declared| position >= declared)
            {
                self.error(
                    *span,
                    format!("`{name}` is not in the automaton's alphabet"),
                );
            }
            for other_usage in Usage::ALL.into_iter().skip(usage as usize + 1) {
                if let Some(other) = uses.get(&(event, other_usage)) {
                    let (one, another) = (usage.verb(), other_usage.verb());
                    let error = self.sources.error(
                        automaton,
                        format!("the automaton uses `{name}` both to {one} and to {another}"),
                    );
                    let error = error.note_at(self.sources.locate(*span), format!("here to {one}"));
                    self.report(
                        automaton,
                        error.note_at(
                            self.sources.locate(other.span),
                            format!("here to {another}"),
                        ),
                    );
                }
            }
            if offers.is_empty() && !self.damage.exists() {
                self.warn(*span, format!("`{name}` is in the alphabet but on no edge"));
            }
        }
    }

    fn join_events(&mut self, slot: u32, uses: Uses, monitored: &HashSet<SymbolId>) {
        let tau = self.flat.events.len() - 1;
        for ((symbol, usage), Use { offers, .. }) in uses {
            let index = symbol.map_or(tau, |symbol| self.table.symbols[symbol].index as usize);
            let Some(event) = self.flat.events.get_mut(index) else {
                continue;
            };
            let (parties, is_monitor) = match (symbol, usage) {
                (None, _) | (_, Usage::Send) => (&mut event.senders, false),
                (_, Usage::Receive) => (&mut event.receivers, false),
                (Some(symbol), Usage::Synchronize) => {
                    (&mut event.synchronizers, monitored.contains(&symbol))
                }
            };
            parties.push(Party {
                slot,
                is_monitor,
                offers,
            });
        }
    }

    fn location(
        &mut self,
        decl: &Decl,
        elements: &[Decl],
        position: u32,
        scope: ScopeId,
        uses: &mut Uses,
    ) -> Location {
        let context = Context::of(scope);
        let is_here = Expr::leaf(
            Op::At {
                slot: self.table.slot_of(scope),
                location: position,
            },
            Type::Bool,
            decl.span,
        );
        let (mut initial, mut is_urgent) = (None::<Vec<Expr>>, false);
        for element in elements {
            self.check_annotations(&element.annotations, Annotated::Other, scope);
            match &element.kind {
                DeclKind::Initial(predicates) => {
                    initial.get_or_insert_default().extend(self.predicates(
                        predicates,
                        "an initialization predicate",
                        &context,
                    ));
                }
                DeclKind::Marked(predicates) => {
                    drop(self.predicates(predicates, "a marker predicate", &context))
                }
                DeclKind::Invariants(invariants) => {
                    self.check_invariants(invariants, Some(&is_here), scope)
                }
                DeclKind::Edge(edge) => self.edge(edge, element.span, position, scope, uses),
                DeclKind::Urgent => is_urgent = true,
                _ => {}
            }
        }
        let initial = initial.map(|predicates| Expr::all(predicates, decl.span));
        Location {
            initial,
            is_urgent,
            span: decl.span,
        }
    }

    fn edge(
        &mut self,
        edge: &ast::Edge,
        span: Span,
        location: u32,
        scope: ScopeId,
        uses: &mut Uses,
    ) {
        if !self.spend(
            2 * size_of::<Edge>() + edge.events.len().max(1) * 4 * size_of::<Offer>(),
            span,
        ) {
            return;
        }
        let slot = self.table.slot_of(scope);
        let index = if slot == PHANTOM {
            PHANTOM
        } else {
            self.flat.edges.len() as u32
        };
        let tau = [ast::EdgeEvent {
            name: None,
            usage: Usage::Synchronize,
            value: None,
            span,
        }];
        let mut context = Context::of(scope);
        let receives = edge
            .events
            .iter()
            .any(|event| event.usage == Usage::Receive);
        let mut received = None;
        for event in if edge.events.is_empty() {
            &tau[..]
        } else {
            &edge.events
        } {
            if receives && event.usage != Usage::Receive {
                self.error(
                    event.span,
                    "on an edge that receives, every event must receive",
                );
            }
            let view = match &event.name {
                Some(name) => match self.usable_event(name, event.usage, scope) {
                    None => continue,
                    view => view,
                },
                None => None,
            };
            let sent = view
                .as_ref()
                .and_then(|view| self.communication(event, view, &mut received, &context));
            let first_use = || Use {
                span: event.span,
                ..event.name.as_ref().map_or_else(Use::tau, Use::at)
            };
            let offers = &mut uses
                .get_or_insert_with((view.map(|view| view.event), event.usage), first_use)
                .offers;
            offers.push(Offer {
                location,
                edge: index,
                sent,
            });
        }
        let guard = self.guard(&edge.guards, span, &context);
        context.received = receives.then(|| received.unwrap_or_default());
        let updates = self.updates(&edge.updates, Assignable::OwnVariables, &context);
        let target = edge
            .target
            .as_ref()
            .and_then(|name| self.edge_target(name, scope));
        if slot != PHANTOM {
            push(
                &mut self.flat.edges,
                Edge {
                    slot,
                    guard,
                    updates,
                    target,
                },
            );
        }
    }

    fn usable_event(&mut self, name: &Name, usage: Usage, scope: ScopeId) -> Option<EventView> {
        let view = self.lookup_event(name, scope)?;
        let fault = match usage {
            Usage::Send | Usage::Receive if view.ty.is_none() => {
                "it has no type, so it is not a channel"
            }
            _ if !view.allows[usage as usize] => "its flags do not allow that",
            _ => return Some(view),
        };
        self.error(
            name.span,
            format!("cannot use `{}` to {}: {fault}", name.text(), usage.verb()),
        );
        None
    }

    /// The value that `event` sends. If it receives, its type goes to `received`.
    fn communication(
        &mut self,
        event: &ast::EdgeEvent,
        view: &EventView,
        received: &mut Option<Type>,
        context: &Context,
    ) -> Option<Expr> {
        let ty = view.ty.as_ref()?;
        match (event.usage, &event.value, ty) {
            (Usage::Receive, ..) => {
                let first = received.get_or_insert_with(|| ty.clone());
                if !first.equals(ty) {
                    self.error(
                        event.span,
                        format!("an edge cannot receive both `{first}` and `{ty}`"),
                    );
                }
            }
            (Usage::Synchronize, ..) | (_, None, Type::Void | Type::Unknown) => {}
            (_, None, _) => self.error(
                event.span,
                format!("a value of type `{ty}` must follow the `!`"),
            ),
            (_, Some(value), Type::Void) => {
                self.error(value.span, "a channel of type `void` carries no value")
            }
            (_, Some(value), _) => {
                return Some(self.typed(value, ty, "the value to send", context));
            }
        }
        None
    }

    fn edge_target(&mut self, name: &Name, scope: ScopeId) -> Option<Value> {
        let symbol = self.lookup_kind(name, scope, SymbolKind::Location)?;
        let is_own = name.simple().is_some() && !self.table.symbols[symbol].is_parameter;
        match self.meaning(symbol) {
            Meaning::Location { position, .. } if is_own => Some(Value::Enum(
                position,
                self.table.scopes[scope].locations.clone(),
            )),
            _ => {
                self.error(
                    name.span,
                    "`goto` takes the plain name of one of the automaton's own locations",
                );
                None
            }
        }
    }
}

impl Use {
    fn at(name: &Name) -> Self {
        Self {
            name: name.text(),
            span: name.span,
            offers: Vec::new(),
        }
    }

    fn tau() -> Self {
        Self {
            name: "tau".into(),
            span: Span::default(),
            offers: Vec::new(),
        }
    }
}
