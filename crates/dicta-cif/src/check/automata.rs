//! Checks locations, edges and alphabets, and enters each automaton in the events that it takes
//! part in.

use std::collections::HashSet;

use dicta_core::{Diagnostic, Dict, Span};

use super::annotations::Annotated;
use super::components::locations;
use super::expressions::Context;
use super::table::{EventView, Meaning, PHANTOM, ScopeId, SymbolId, SymbolKind};
use super::updates::Assignable;
use super::{Checker, SPARE_ROOM};
use crate::flat::{Edge, Expr, Location, Offer, Party, SlotKind};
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

/// About what an event on an edge takes: its offer, with room to spare, and its share of a use.
const EDGE_EVENT_BYTES: usize = 4 * size_of::<Offer>();

impl<'a> Checker<'a> {
    pub(super) fn check_automaton(&mut self, body: &'a [Decl], scope: ScopeId) {
        let mut uses = Uses::default();
        let alphabet_size = self.declare_alphabet(body, scope, &mut uses);

        let mut checked = Vec::new();
        for (position, (decl, _, elements)) in (0..).zip(locations(body)) {
            checked.push(self.location(decl, elements, position, scope, &mut uses));
        }
        self.check_location_annotations(body, scope);

        if checked.len() > 1
            && let Some((nameless, ..)) = locations(body).find(|(_, name, _)| name.is_none())
        {
            self.error(
                nameless.span,
                "a location without a name must be the only one",
            );
        }
        let name_span = self.name_span(scope);
        if checked.iter().all(|location| location.initial.is_none()) && !self.damage.exists() {
            self.warn(name_span, "the automaton has no initial location");
        }

        let monitored = self.monitored_events(body, scope, &uses);
        self.check_uses(&uses, alphabet_size, name_span);

        // A phantom has no slot, and takes part in nothing.
        let slot = self.table.slot_of(scope);
        if let Some(automaton) = self.flat.slots.get_mut(slot as usize) {
            automaton.ty = Type::Enum(self.table.scopes[scope].locations.clone());
            automaton.kind = SlotKind::Automaton(checked);
            self.join_events(slot, uses, &monitored);
        }
    }

    /// Where to report on a whole automaton. For an instance that is its definition, so that all
    /// instances make one report.
    fn name_span(&self, automaton: ScopeId) -> Span {
        let scope = &self.table.scopes[automaton];
        let own_name = scope.owner.map(|owner| self.table.symbols[owner].span);
        scope.definition.or(own_name).unwrap_or_default()
    }

    /// Makes the events of the automaton's alphabet the first of `uses`, and gives their number.
    /// Nothing if it declares no alphabet.
    fn declare_alphabet(
        &mut self,
        body: &'a [Decl],
        scope: ScopeId,
        uses: &mut Uses,
    ) -> Option<usize> {
        let alphabet = self.only_list(body, "an alphabet", |kind| match kind {
            DeclKind::Alphabet(names) => Some(names),
            _ => None,
        })?;

        for name in alphabet {
            if let Some(view) = self.usable_event(name, Usage::Synchronize, scope) {
                uses.get_or_insert_with((Some(view.event), Usage::Synchronize), || Use::at(name));
            }
        }
        Some(uses.len())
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
            let message = format!("the automaton already has {what}");
            self.error_with(span, message, first, "it is here");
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
        // A bare `monitor;` is for the whole alphabet.
        if names.is_some_and(<[Name]>::is_empty) {
            return uses.keys().filter_map(|(event, _)| *event).collect();
        }

        let mut monitored = HashSet::new();
        for name in names.into_iter().flatten() {
            let Some(view) = self.lookup_event(name, scope) else {
                continue;
            };
            if !uses.contains_key(&(Some(view.event), Usage::Synchronize)) {
                let message = format!("`{}` is monitored, but is not in the alphabet", name.text());
                self.missing(name.span, message);
            }
            monitored.insert(view.event);
        }
        monitored
    }

    /// If the automaton declares its alphabet, that is the first `declared` of `uses`.
    fn check_uses(&mut self, uses: &Uses, declared: Option<usize>, automaton: Span) {
        for (position, (&(event, usage), this)) in uses.iter().enumerate() {
            let Use { name, span, offers } = this;

            // `tau`, sending and receiving are no part of an alphabet.
            let needs_alphabet = event.is_some() && usage == Usage::Synchronize;
            if needs_alphabet && declared.is_some_and(|declared| position >= declared) {
                self.error(
                    *span,
                    format!("`{name}` is not in the automaton's alphabet"),
                );
            }
            if offers.is_empty() && !self.damage.exists() {
                self.warn(*span, format!("`{name}` is in the alphabet but on no edge"));
            }

            // Looking only at the later ways of use reports each pair once.
            for &other_usage in &Usage::ALL[usage as usize + 1..] {
                let Some(other) = uses.get(&(event, other_usage)) else {
                    continue;
                };
                let one = usage.verb();
                let another = other_usage.verb();
                let message = format!("the automaton uses `{name}` both to {one} and to {another}");
                let error = Diagnostic::error(message)
                    .note_at(self.sources.locate(*span), format!("here to {one}"))
                    .note_at(
                        self.sources.locate(other.span),
                        format!("here to {another}"),
                    );
                self.report(automaton, error);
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

            // Like a channel's sender, one automaton alone takes `tau`.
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
        let is_here = self.is_at(scope, position, decl.span);
        let mut initial: Option<Vec<Expr>> = None;
        let mut is_urgent = false;

        for element in elements {
            self.check_annotations(&element.annotations, Annotated::Other, scope);
            match &element.kind {
                DeclKind::Initial(predicates) => {
                    let what = "an initialization predicate";
                    let predicates = self.predicates(predicates, what, &context);
                    initial.get_or_insert_default().extend(predicates);
                }
                DeclKind::Marked(predicates) => {
                    self.predicates(predicates, "a marker predicate", &context);
                }
                DeclKind::Invariants(invariants) => {
                    self.check_invariants(invariants, Some(&is_here), scope)
                }
                DeclKind::Edge(edge) => self.edge(edge, element.span, position, scope, uses),
                DeclKind::Urgent => is_urgent = true,
                _ => {}
            }
        }

        // A bare `initial;` has no predicates, and so always holds.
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
        // An edge without events is one for `tau`.
        let tau = [ast::EdgeEvent {
            name: None,
            usage: Usage::Synchronize,
            value: None,
            span,
        }];
        let events = if edge.events.is_empty() {
            &tau[..]
        } else {
            &edge.events
        };
        let bytes = SPARE_ROOM * size_of::<Edge>() + events.len() * EDGE_EVENT_BYTES;
        if !self.spend(bytes, span) {
            return;
        }

        // The guard decides whether a value is received, so only the updates can use it.
        let mut context = Context::of(scope);
        let received = self.offer_edge(events, location, &context, uses);
        let guard = self.guard(&edge.guards, span, &context);
        context.received = received;
        let updates = self.updates(&edge.updates, Assignable::OwnVariables, &context);
        let target = edge
            .target
            .as_ref()
            .and_then(|name| self.edge_target(name, scope));

        let slot = self.table.slot_of(scope);
        if slot != PHANTOM {
            self.flat.edges.push(Edge {
                slot,
                guard,
                updates,
                target,
            });
        }
    }

    /// Adds the model's next edge to the uses of its events. Gives the type of `?`, if it receives.
    fn offer_edge(
        &mut self,
        events: &[ast::EdgeEvent],
        location: u32,
        context: &Context,
        uses: &mut Uses,
    ) -> Option<Type> {
        // A phantom's edge is never added, but its uses are thrown away too.
        let edge = self.flat.edges.len() as u32;
        let receives = events.iter().any(|event| event.usage == Usage::Receive);
        let mut received = None;

        for event in events {
            if receives && event.usage != Usage::Receive {
                self.error(
                    event.span,
                    "on an edge that receives, every event must receive",
                );
            }

            let Some(name) = &event.name else {
                let tau = uses.get_or_insert_with((None, event.usage), || Use::tau(event.span));
                tau.offers.push(Offer {
                    location,
                    edge,
                    sent: None,
                });
                continue;
            };
            let Some(view) = self.usable_event(name, event.usage, context.scope) else {
                continue;
            };
            let sent = self.communication(event, &view, &mut received, context);
            let this = uses.get_or_insert_with((Some(view.event), event.usage), || Use::at(name));
            this.offers.push(Offer {
                location,
                edge,
                sent,
            });
        }

        // If no channel was found, `?` has the unknown type, and so no error of its own.
        receives.then(|| received.unwrap_or_default())
    }

    fn usable_event(&mut self, name: &Name, usage: Usage, scope: ScopeId) -> Option<EventView> {
        let view = self.lookup_event(name, scope)?;
        let complaint = match usage {
            Usage::Send | Usage::Receive if view.ty.is_none() => {
                "it has no type, so it is not a channel"
            }
            _ if !view.allows[usage as usize] => "its flags do not allow that",
            _ => return Some(view),
        };
        self.error(
            name.span,
            format!(
                "cannot use `{}` to {}: {complaint}",
                name.text(),
                usage.verb()
            ),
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
        match event.usage {
            Usage::Send => self.sent_value(event, ty, context),
            Usage::Receive => {
                let first = received.get_or_insert_with(|| ty.clone());
                if !first.equals(ty) {
                    let message = format!("an edge cannot receive both `{first}` and `{ty}`");
                    self.error(event.span, message);
                }
                None
            }
            Usage::Synchronize => None,
        }
    }

    fn sent_value(&mut self, event: &ast::EdgeEvent, ty: &Type, context: &Context) -> Option<Expr> {
        match (&event.value, ty) {
            (None, Type::Void | Type::Unknown) => None,
            (None, _) => {
                let message = format!("a value of type `{ty}` must follow the `!`");
                self.fail(event.span, message)
            }
            (Some(value), Type::Void) => {
                self.fail(value.span, "a channel of type `void` carries no value")
            }
            (Some(value), _) => Some(self.typed(value, ty, "the value to send", context)),
        }
    }

    fn edge_target(&mut self, name: &Name, scope: ScopeId) -> Option<Value> {
        let symbol = self.lookup_kind(name, scope, SymbolKind::Location)?;
        let is_own = name.simple().is_some() && !self.table.symbols[symbol].is_parameter;
        if let Meaning::Location { position, .. } = self.meaning(symbol)
            && is_own
        {
            let locations = self.table.scopes[scope].locations.clone();
            return Some(Value::Enum(position, locations));
        }

        let message = "`goto` takes the plain name of one of the automaton's own locations";
        self.fail(name.span, message)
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

    fn tau(span: Span) -> Self {
        Self {
            name: "tau".into(),
            span,
            offers: Vec::new(),
        }
    }
}
