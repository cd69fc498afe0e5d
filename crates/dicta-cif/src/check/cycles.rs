//! Finds what is defined in terms of itself, and otherwise the order in which to initialize.

use std::collections::HashMap;

use dicta_core::{Diagnostic, Span};

use super::Checker;
use crate::flat::{Expr, FlatModel, InitialValue, Op, SlotKind};

/// How many of a cycle's other members a report points at.
const MOST_MEMBERS_SHOWN: usize = 8;

/// Nodes that all depend on each other.
pub struct Component {
    /// In ascending order.
    pub nodes: Vec<usize>,
    pub is_cycle: bool,
}

/// The strongly connected components of a graph, each after all that it depends on.
///
/// This is the path-based algorithm, with its own stack so that a chain may be of any length.
pub fn strong_components(dependencies: &[Vec<usize>]) -> Vec<Component> {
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
                Some(position) => while boundaries.pop_if(|boundary| *boundary > position).is_some() {},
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
            nodes.iter().for_each(|member| positions[*member] = Some(DONE));
            nodes.sort_unstable();
            components.push(Component { is_cycle: nodes.len() > 1 || successors.contains(&node), nodes });
        }
    }
    components
}

/// What has a value in the initial state: a slot, an algebraic variable, a derivative, or whether a
/// location is initial. The slots come first, in their own order.
struct Node<'m> {
    name: String,
    span: Span,
    definition: Vec<&'m Expr>,
}

fn nodes_of(model: &FlatModel) -> (Vec<Node<'_>>, Vec<Vec<usize>>) {
    let mut nodes = Vec::new();
    for slot in &model.slots {
        let definition = match &slot.kind {
            SlotKind::Discrete(InitialValue::OneOf(values))
            | SlotKind::Continuous { initial: InitialValue::OneOf(values), .. } => values.iter().collect(),
            _ => Vec::new(),
        };
        nodes.push(Node { name: slot.name.clone(), span: slot.span, definition });
    }
    let first_algebraic = nodes.len();
    nodes.extend(model.algebraics.iter().map(|it| Node {
        name: it.name.clone(),
        span: it.span,
        definition: vec![&it.value],
    }));
    let mut dependencies = vec![Vec::new(); nodes.len()];
    let mut derivatives = HashMap::new();
    for (index, slot) in model.slots.iter().enumerate() {
        match &slot.kind {
            SlotKind::Continuous { derivative, .. } => {
                derivatives.insert(index as u32, nodes.len());
                nodes.push(Node {
                    name: format!("{}'", slot.name),
                    span: slot.span,
                    definition: vec![derivative],
                });
            }
            SlotKind::Automaton(locations) => {
                for (location, initial) in locations.iter().filter_map(|it| Some((it, it.initial.as_ref()?)))
                {
                    dependencies[index].push(nodes.len());
                    nodes.push(Node {
                        name: slot.name.clone(),
                        span: location.span,
                        definition: vec![initial],
                    });
                }
            }
            _ => {}
        }
    }
    dependencies.resize(nodes.len(), Vec::new());
    for (node, reads) in nodes.iter().zip(&mut dependencies) {
        // A model with errors may refer to phantoms, which have no node.
        let node_of = |part: &Expr| match part.op {
            Op::Slot(slot) | Op::At { slot, .. } => model.slots.get(slot as usize).map(|_| slot as usize),
            Op::Algebraic(index) => {
                model.algebraics.get(index as usize).map(|_| first_algebraic + index as usize)
            }
            Op::Derivative(slot) => derivatives.get(&slot).copied(),
            _ => None,
        };
        node.definition.iter().for_each(|expr| expr.visit(|part| reads.extend(node_of(part))));
    }
    (nodes, dependencies)
}

impl Checker<'_> {
    /// Reports a cycle at its first member. The same cycle in another instance is not reported again.
    pub(super) fn report_cycle(&mut self, members: &[(String, Span)], fault: &str) {
        let Some(((name, span), others)) = members.split_first() else { return };
        if !self.reported.insert((*span, fault.into())) {
            return;
        }
        let mut error = Diagnostic::error(format!("`{name}` {fault}"));
        for (other, place) in others.iter().take(MOST_MEMBERS_SHOWN) {
            error = error.note_at(self.sources.locate(*place), format!("the cycle passes through `{other}`"));
        }
        self.report(*span, error);
    }

    pub(super) fn check_cycles(&mut self) {
        if self.halt.is_some() {
            return;
        }
        self.check_definition_cycles();
        let (nodes, dependencies) = nodes_of(&self.flat);
        let (mut order, mut cycles) = (Vec::new(), Vec::new());
        for component in strong_components(&dependencies) {
            order.extend(
                component.nodes.iter().filter(|node| **node < self.flat.slots.len()).map(|slot| *slot as u32),
            );
            if component.is_cycle {
                let mut members: Vec<_> = component
                    .nodes
                    .iter()
                    .map(|node| (nodes[*node].name.clone(), nodes[*node].span))
                    .collect();
                members.sort_by_key(|(_, span)| span.start);
                cycles.push(members);
            }
        }
        self.flat.initialization_order = order;
        cycles.iter().for_each(|members| self.report_cycle(members, "is defined in terms of itself"));
    }

    fn check_definition_cycles(&mut self) {
        let members: Vec<_> =
            self.definitions.iter().map(|(span, (name, _))| (name.clone(), *span)).collect();
        let numbers: HashMap<Span, usize> = self.definitions.keys().copied().zip(0..).collect();
        let number_all =
            |(_, uses): &(String, Vec<Span>)| uses.iter().filter_map(|it| numbers.get(it).copied()).collect();
        let dependencies: Vec<Vec<usize>> = self.definitions.values().map(number_all).collect();
        for cycle in strong_components(&dependencies).iter().filter(|component| component.is_cycle) {
            let members: Vec<_> = cycle.nodes.iter().map(|node| members[*node].clone()).collect();
            self.report_cycle(&members, "is instantiated inside itself");
        }
    }
}
