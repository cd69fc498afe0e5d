//! Finds what is defined in terms of itself, and otherwise the order in which to initialize.

use std::collections::HashMap;

use dicta_core::{Diagnostic, Span};

use super::Checker;
use super::graph::strong_components;
use crate::flat::{Expr, FlatModel, Op, SlotKind};
use crate::types::Type;

/// How many of a cycle's other members a report points at.
const MAX_MEMBERS_SHOWN: usize = 8;

/// What has a value in the initial state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Definable {
    Slot(u32),
    Algebraic(u32),
    Derivative(u32),
    /// Whether this location of the automaton in this slot is initial.
    Location(u32, u32),
}

/// What a reference to a location is taken to depend on.
#[derive(Clone, Copy)]
enum LocationRule {
    /// Only that location's own predicates, which is CIF's rule for what is a cycle.
    OwnPredicates,
    /// The automaton's initial location, which is what evaluating the reference reads.
    Automaton,
}

/// The nodes, each with its place and with the expressions that define it.
fn definitions(model: &FlatModel) -> Vec<(Definable, Span, &[Expr])> {
    use std::slice::from_ref;
    let mut nodes = Vec::new();
    for (index, slot) in (0..).zip(&model.slots) {
        nodes.push((Definable::Slot(index), slot.span, slot.initial_values()));
        match &slot.kind {
            SlotKind::Continuous { derivative, .. } => nodes.push((
                Definable::Derivative(index),
                slot.span,
                from_ref(derivative),
            )),
            SlotKind::Automaton(locations) => {
                for (position, location) in (0..).zip(locations) {
                    if let Some(initial) = &location.initial {
                        let node = Definable::Location(index, position);
                        nodes.push((node, location.span, from_ref(initial)));
                    }
                }
            }
            _ => {}
        }
    }

    for (index, variable) in (0..).zip(&model.algebraics) {
        let node = Definable::Algebraic(index);
        nodes.push((node, variable.span, from_ref(&variable.value)));
    }
    nodes
}

/// What a part of an expression reads by itself.
fn read_by(part: &Expr, rule: LocationRule) -> Option<Definable> {
    match (&part.op, rule) {
        (Op::At { slot, location }, LocationRule::OwnPredicates) => {
            Some(Definable::Location(*slot, *location))
        }
        (Op::Slot(slot) | Op::At { slot, .. }, _) => Some(Definable::Slot(*slot)),
        (Op::Algebraic(index), _) => Some(Definable::Algebraic(*index)),
        (Op::Derivative(slot), _) => Some(Definable::Derivative(*slot)),
        _ => None,
    }
}

/// Things that all depend on each other, each with its place.
struct Group {
    members: Vec<(Definable, Span)>,
    is_cycle: bool,
}

/// All that has a value in the initial state, each group after those that it depends on.
fn evaluation_order(model: &FlatModel, rule: LocationRule) -> Vec<Group> {
    let nodes = definitions(model);
    let numbers: HashMap<Definable, usize> =
        nodes.iter().map(|(node, ..)| *node).zip(0..).collect();

    let mut dependencies = vec![Vec::new(); nodes.len()];
    for (number, (node, _, definition)) in nodes.iter().enumerate() {
        // Where an automaton starts depends on the predicates of all its locations.
        if let Definable::Location(slot, _) = node {
            dependencies[numbers[&Definable::Slot(*slot)]].push(number);
        }
        for expr in *definition {
            expr.visit(|part| {
                // A location that is never initial has no number, and depends on nothing.
                if let Some(read) = read_by(part, rule)
                    && let Some(other) = numbers.get(&read)
                {
                    dependencies[number].push(*other);
                }
            });
        }
    }

    let member = |number: &usize| {
        let (node, span, _) = nodes[*number];
        (node, span)
    };
    strong_components(&dependencies)
        .iter()
        .map(|component| Group {
            members: component.nodes.iter().map(member).collect(),
            is_cycle: component.is_cycle,
        })
        .collect()
}

/// Orders the slots of a model without cycles.
///
/// A location's predicate may still read the automaton's own location. Such a predicate cannot help
/// to choose the location, so it becomes one that the whole initial state must satisfy.
fn order_initialization(model: &mut FlatModel) {
    let groups = evaluation_order(model, LocationRule::Automaton);
    for cycle in groups.iter().filter(|group| group.is_cycle) {
        for &(node, span) in &cycle.members {
            if let Definable::Location(slot, location) = node {
                defer_predicate(model, slot, location, span);
            }
        }
    }

    for group in evaluation_order(model, LocationRule::Automaton) {
        for (node, _) in group.members {
            if let Definable::Slot(slot) = node {
                model.initialization_order.push(slot);
            }
        }
    }
}

/// Makes a location always initial, and its predicate one of the whole model.
fn defer_predicate(model: &mut FlatModel, slot: u32, location: u32, span: Span) {
    let SlotKind::Automaton(locations) = &mut model.slots[slot as usize].kind else {
        return;
    };
    let always = Expr::all(Vec::new(), span);
    if let Some(predicate) = locations[location as usize].initial.replace(always) {
        let is_there = Expr::leaf(Op::At { slot, location }, Type::Bool, span);
        model.initial.push(is_there.implies(predicate));
    }
}

impl Checker<'_> {
    /// Reports a cycle at its first member. The same cycle in another instance is not reported
    /// again.
    pub(super) fn report_cycle(&mut self, members: &[(String, Span)], complaint: &str) {
        let Some(((name, span), others)) = members.split_first() else {
            return;
        };
        if !self.reported.insert((*span, complaint.into())) {
            return;
        }

        let mut error = Diagnostic::error(format!("`{name}` {complaint}"));
        for (other, place) in others.iter().take(MAX_MEMBERS_SHOWN) {
            error = error.note_at(
                self.sources.locate(*place),
                format!("the cycle passes through `{other}`"),
            );
        }
        self.report(*span, error);
    }

    pub(super) fn check_cycles(&mut self) {
        if self.halt.is_some() {
            return;
        }
        self.check_definition_cycles();

        let groups = evaluation_order(&self.flat, LocationRule::OwnPredicates);
        for mut cycle in groups.into_iter().filter(|group| group.is_cycle) {
            cycle.members.sort_by_key(|(_, span)| span.start);
            let named = |&(node, span): &(Definable, Span)| (self.name_of(node), span);
            let members: Vec<_> = cycle.members.iter().map(named).collect();
            self.report_cycle(&members, "is defined in terms of itself");
        }

        order_initialization(&mut self.flat);
    }

    fn name_of(&self, node: Definable) -> String {
        let slot_name = |slot: u32| self.flat.slots[slot as usize].name.clone();
        match node {
            Definable::Slot(slot) | Definable::Location(slot, _) => slot_name(slot),
            Definable::Algebraic(index) => self.flat.algebraics[index as usize].name.clone(),
            Definable::Derivative(slot) => slot_name(slot) + "'",
        }
    }

    fn check_definition_cycles(&mut self) {
        let numbers: HashMap<Span, usize> = self.definitions.keys().copied().zip(0..).collect();
        let mut names = Vec::new();
        let mut dependencies = Vec::new();
        for (span, definition) in &self.definitions {
            names.push((definition.name.clone(), *span));
            let used = definition.uses.iter().filter_map(|used| numbers.get(used));
            dependencies.push(used.copied().collect());
        }
        self.dependency_order(&names, &dependencies, "is instantiated inside itself");
    }

    /// The numbers of `names`, each after those that it depends on. Cycles are reported.
    pub(super) fn dependency_order(
        &mut self,
        names: &[(String, Span)],
        dependencies: &[Vec<usize>],
        complaint: &str,
    ) -> Vec<usize> {
        let mut order = Vec::with_capacity(names.len());
        for component in strong_components(dependencies) {
            if component.is_cycle {
                let members = component.nodes.iter().map(|node| names[*node].clone());
                self.report_cycle(&members.collect::<Vec<_>>(), complaint);
            }
            order.extend(component.nodes);
        }
        order
    }
}
