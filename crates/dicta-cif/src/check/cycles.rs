//! Finds what is defined in terms of itself, and otherwise the order in which to initialize.

use std::collections::HashMap;

use dicta_core::{Diagnostic, Span};

use super::Checker;
use crate::flat::{Expr, FlatModel, Op, SlotKind};
use crate::types::Type;

/// How many of a cycle's other members a report points at.
const MAX_MEMBERS_SHOWN: usize = 8;

/// Nodes that all depend on each other.
pub(crate) struct StrongComponent {
    /// In ascending order.
    pub(crate) nodes: Vec<usize>,
    pub(crate) is_cycle: bool,
}

/// The strongly connected components of a graph, each after all that it depends on.
///
/// This is the path-based algorithm, with its own stack so that a chain may be of any length.
pub(crate) fn strong_components(dependencies: &[Vec<usize>]) -> Vec<StrongComponent> {
    const DONE: usize = usize::MAX;
    let mut components = Vec::new();
    // Each node's position in `open` while it is there.
    let mut positions: Vec<Option<usize>> = vec![None; dependencies.len()];
    let (mut open, mut boundaries) = (Vec::new(), Vec::new());
    let mut path = vec![(None, 0)];
    let all: Vec<usize> = (0..dependencies.len()).collect();
    while let Some((node, followed)) = path.pop() {
        let successors = node.map_or(&all, |node: usize| &dependencies[node]);
        if let Some(&next) = successors.get(followed) {
            path.push((node, followed + 1));
            match positions[next] {
                Some(position) => {
                    while boundaries.pop_if(|boundary| *boundary > position).is_some() {}
                }
                None => {
                    positions[next] = Some(open.len());
                    boundaries.push(open.len());
                    open.push(next);
                    path.push((Some(next), 0));
                }
            }
        } else if let Some(node) = node
            && let Some(start) = boundaries.pop_if(|boundary| Some(*boundary) == positions[node])
        {
            let mut nodes = open.split_off(start);
            nodes
                .iter()
                .for_each(|member| positions[*member] = Some(DONE));
            nodes.sort_unstable();
            components.push(StrongComponent {
                is_cycle: nodes.len() > 1 || successors.contains(&node),
                nodes,
            });
        }
    }
    components
}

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
                    let initial = location.initial.as_ref().map(from_ref);
                    nodes.extend(initial.map(|initial| {
                        (Definable::Location(index, position), location.span, initial)
                    }));
                }
            }
            _ => {}
        }
    }
    let algebraics = (0..).zip(&model.algebraics);
    nodes.extend(
        algebraics.map(|(index, it)| (Definable::Algebraic(index), it.span, from_ref(&it.value))),
    );
    nodes
}

/// The groups of nodes that depend on each other, in the order of evaluation, and whether each is a
/// cycle.
fn evaluation_order(model: &FlatModel, rule: LocationRule) -> Vec<(Vec<(Definable, Span)>, bool)> {
    let nodes = definitions(model);
    let numbers: HashMap<Definable, usize> =
        nodes.iter().map(|(node, ..)| *node).zip(0..).collect();
    let mut dependencies = vec![Vec::new(); nodes.len()];
    for (number, (node, _, definition)) in nodes.iter().enumerate() {
        if let Definable::Location(slot, _) = node {
            dependencies[numbers[&Definable::Slot(*slot)]].push(number);
        }
        let mut add = |part: &Expr| {
            let read = match (&part.op, rule) {
                (Op::At { slot, location }, LocationRule::OwnPredicates) => {
                    Definable::Location(*slot, *location)
                }
                (Op::Slot(slot) | Op::At { slot, .. }, _) => Definable::Slot(*slot),
                (Op::Algebraic(index), _) => Definable::Algebraic(*index),
                (Op::Derivative(slot), _) => Definable::Derivative(*slot),
                _ => return,
            };
            dependencies[number].extend(numbers.get(&read));
        };
        definition.iter().for_each(|expr| expr.visit(&mut add));
    }
    let members = |component: &StrongComponent| {
        component
            .nodes
            .iter()
            .map(|at| (nodes[*at].0, nodes[*at].1))
            .collect()
    };
    strong_components(&dependencies)
        .iter()
        .map(|component| (members(component), component.is_cycle))
        .collect()
}

/// Orders the slots of a model without cycles.
///
/// A location's predicate may still read the automaton's own location. Such a predicate cannot help
/// to choose the location, so it becomes one that the whole initial state must satisfy.
fn order_initialization(model: &mut FlatModel) {
    let cycles = evaluation_order(model, LocationRule::Automaton)
        .into_iter()
        .filter(|(_, is_cycle)| *is_cycle);
    for (node, span) in cycles.flat_map(|(members, _)| members) {
        if let Definable::Location(slot, location) = node
            && let SlotKind::Automaton(locations) = &mut model.slots[slot as usize].kind
            && let Some(predicate) = locations[location as usize]
                .initial
                .replace(Expr::all(Vec::new(), span))
        {
            model
                .initial
                .push(Expr::leaf(Op::At { slot, location }, Type::Bool, span).implies(predicate));
        }
    }
    let order = evaluation_order(model, LocationRule::Automaton)
        .into_iter()
        .flat_map(|(members, _)| members);
    model.initialization_order = order
        .filter_map(|(node, _)| {
            if let Definable::Slot(slot) = node {
                Some(slot)
            } else {
                None
            }
        })
        .collect();
}

impl Checker<'_> {
    /// Reports a cycle at its first member. The same cycle in another instance is not reported
    /// again.
    pub(super) fn report_cycle(&mut self, members: &[(String, Span)], fault: &str) {
        let Some(((name, span), others)) = members.split_first() else {
            return;
        };
        if !self.reported.insert((*span, fault.into())) {
            return;
        }
        let mut error = Diagnostic::error(format!("`{name}` {fault}"));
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
        for (mut members, _) in groups.into_iter().filter(|(_, is_cycle)| *is_cycle) {
            members.sort_by_key(|(_, span)| span.start);
            let name = |node| match node {
                Definable::Slot(slot) | Definable::Location(slot, _) => {
                    self.flat.slots[slot as usize].name.clone()
                }
                Definable::Algebraic(index) => self.flat.algebraics[index as usize].name.clone(),
                Definable::Derivative(slot) => format!("{}'", self.flat.slots[slot as usize].name),
            };
            let members: Vec<_> = members
                .into_iter()
                .map(|(node, span)| (name(node), span))
                .collect();
            self.report_cycle(&members, "is defined in terms of itself");
        }
        order_initialization(&mut self.flat);
    }

    fn check_definition_cycles(&mut self) {
        let members: Vec<_> = self
            .definitions
            .iter()
            .map(|(span, (name, _))| (name.clone(), *span))
            .collect();
        let numbers: HashMap<Span, usize> = self.definitions.keys().copied().zip(0..).collect();
        let number_all = |(_, uses): &(String, Vec<Span>)| {
            uses.iter()
                .filter_map(|it| numbers.get(it).copied())
                .collect()
        };
        let dependencies: Vec<Vec<usize>> = self.definitions.values().map(number_all).collect();
        for cycle in strong_components(&dependencies)
            .iter()
            .filter(|component| component.is_cycle)
        {
            let members: Vec<_> = cycle
                .nodes
                .iter()
                .map(|node| members[*node].clone())
                .collect();
            self.report_cycle(&members, "is instantiated inside itself");
        }
    }
}
