//! From the flat model to the explorer's code.

use std::collections::BTreeMap;
use std::sync::Arc;

use dicta_core::stack::with_room;

use super::code::{
    Access, Blocker, Destination, EdgeCode, EventCode, Follower, Node, OfferCode, PartyCode,
    Program, Role, Step, Update,
};
use super::encoding::{Codec, Field, Layout, Shape, sequence};
use crate::charge::Charge;
use crate::eval::{Evaluator, Outcome};
use crate::flat::{
    BinaryOp, Builtin, Edge, Event, Expr, FlatModel, Op, Party, SlotKind, Statement, Target,
};
use crate::types::Type;
use crate::value::{Value, count_values};

/// Code runs without a stack guard, so what lies deeper than this is left to the evaluator.
const MOST_DEPTH: usize = 48;
/// An automaton's edges for an event get a table by location, unless they are sparser than this.
const LOCATIONS_PER_OFFER: usize = 32;

struct Compiler<'c, 'm> {
    evaluator: Evaluator<'m>,
    codec: Codec<'c>,
    charge: &'c mut Charge,
    constants: Vec<u32>,
    edges: Vec<Arc<EdgeCode<'m>>>,
    /// Each with its height, once it has been needed.
    algebraics: Vec<Option<(Node<'m>, usize)>>,
    depth: usize,
    deepest: usize,
}

pub(crate) fn compile<'m>(
    evaluator: Evaluator<'m>,
    goal: Option<&'m Expr>,
    codec: Codec<'_>,
    charge: &mut Charge,
) -> Outcome<Program<'m>> {
    let model = evaluator.model;
    let algebraics = vec![None; model.algebraics.len()];
    let mut compiler = Compiler {
        evaluator,
        codec,
        charge,
        constants: Vec::new(),
        edges: Vec::new(),
        algebraics,
        depth: 0,
        deepest: 0,
    };
    compiler.edges = model
        .edges
        .iter()
        .map(|edge| compiler.edge(edge).map(Arc::new))
        .collect::<Outcome<_>>()?;
    let mut possible = vec![0; model.events.len().div_ceil(64)];
    for (index, event) in model.events.iter().enumerate() {
        possible[index / 64] |= u64::from(event.can_happen()) << (index % 64);
    }
    let (layout, watchers) = (Layout::of(model), compiler.watchers(model)?);
    Ok(Program {
        events: model
            .events
            .iter()
            .map(|event| compiler.event(event, &layout, &watchers))
            .collect::<Outcome<_>>()?,
        possible,
        blockers: compiler.blockers(model)?,
        invariants: compiler.nodes(&model.invariants)?,
        layout,
        watchers,
        goal: goal.map(|goal| compiler.node(goal)).transpose()?,
        algebraics: compiler
            .algebraics
            .into_iter()
            .map(|code| code.map_or(Node::Word(0), |(node, _)| node))
            .collect(),
        constants: compiler.constants,
    })
}

fn follower(party: &PartyCode<'_>, field: Field) -> Option<Follower> {
    let flips = |location| match party.offers_at(location) {
        [] => Some(0),
        [OfferCode { edge, .. }] if edge.guard.is_none() && edge.updates.is_empty() => Some(
            edge.target
                .map_or(0, |(_, target)| field.flips(location, target)),
        ),
        _ => None,
    };
    let locations = party.starts.len().checked_sub(1)? as u32;
    Some(Follower {
        slot: party.slot,
        word: field.word,
        flips: (0..locations).map(flips).collect::<Option<_>>()?,
    })
}

fn is_container(ty: &Type) -> bool {
    Shape::of(ty).is_some()
}

fn is_int(expr: &Expr) -> bool {
    matches!(expr.ty, Type::Int(_))
}

fn loaded<'m>(node: Node<'m>, ty: &Type) -> Node<'m> {
    if is_container(ty) {
        Node::Load(Box::new(node))
    } else {
        node
    }
}

fn is_empty<'m>(shape: Shape, container: Node<'m>) -> Node<'m> {
    Node::Not(Box::new(Node::Container(
        Access::Size(shape),
        vec![container],
    )))
}

impl<'m> Compiler<'_, 'm> {
    fn keep(&mut self, bytes: usize) -> Outcome<()> {
        self.evaluator.meter.step(1)?;
        Ok(self.charge.add(&self.evaluator.meter, bytes)?)
    }

    fn blockers(&mut self, model: &FlatModel) -> Outcome<Vec<Blocker>> {
        // For each automaton and word: the events that need it, and those that each location offers.
        let mut masks = BTreeMap::<(u32, u32), (u64, Vec<u64>)>::new();
        for (index, event) in (0u32..).zip(&model.events) {
            for party in event.synchronizers.iter().filter(|party| !party.is_monitor) {
                let SlotKind::Automaton(locations) = &model.slots[party.slot as usize].kind else {
                    continue;
                };
                let (needing, offered) = masks.entry((party.slot, index / 64)).or_default();
                self.keep(8 * (locations.len() - offered.len()))?;
                offered.resize(locations.len(), 0);
                *needing |= 1 << (index % 64);
                party
                    .offers
                    .iter()
                    .for_each(|offer| offered[offer.location as usize] |= 1 << (index % 64));
            }
        }
        let blocker = |((slot, word), (needing, offered)): (_, (u64, Vec<u64>))| {
            let by_location: Vec<u64> = offered
                .into_iter()
                .map(|offered| needing & !offered)
                .collect();
            by_location
                .iter()
                .any(|blocked| *blocked != 0)
                .then_some(Blocker {
                    slot,
                    word,
                    by_location,
                })
        };
        Ok(masks.into_iter().filter_map(blocker).collect())
    }

    fn watchers(&mut self, model: &FlatModel) -> Outcome<Vec<Vec<u32>>> {
        let mut watchers = vec![Vec::new(); model.slots.len()];
        for (index, invariant) in (0..).zip(&model.invariants) {
            let slots = model.reads(invariant, &self.evaluator.meter)?.slots;
            self.keep(8 * slots.len())?;
            slots
                .into_iter()
                .for_each(|slot| watchers[slot as usize].push(index));
        }
        Ok(watchers)
    }

    fn event(
        &mut self,
        event: &'m Event,
        layout: &Layout,
        watchers: &[Vec<u32>],
    ) -> Outcome<EventCode<'m>> {
        let (mut roles, mut followers) = (Vec::new(), Vec::new());
        for parties in event.communicators() {
            let parties = parties
                .iter()
                .map(|party| self.party(party))
                .collect::<Outcome<_>>()?;
            roles.push(Role {
                parties,
                is_monitor: false,
            });
        }
        for party in &event.synchronizers {
            let (code, slot) = (self.party(party)?, party.slot as usize);
            match follower(&code, layout.fields[slot]) {
                Some(follower) if follower.flips.iter().all(|flips| *flips == 0) => {}
                // An invariant must see the new location, and sees only what a role writes.
                Some(follower) if watchers[slot].is_empty() => followers.push(follower),
                _ => roles.push(Role {
                    parties: vec![code],
                    is_monitor: party.is_monitor,
                }),
            }
        }
        Ok(EventCode {
            conditions: self.nodes(&event.conditions)?,
            roles,
            followers,
        })
    }

    fn party(&mut self, party: &'m Party) -> Outcome<PartyCode<'m>> {
        let mut offers = Vec::new();
        for offer in &party.offers {
            let sent = offer
                .sent
                .as_ref()
                .map(|sent| self.node(sent).map(|node| (node, &sent.ty)));
            offers.push(OfferCode {
                edge: self.edges[offer.edge as usize].clone(),
                sent: sent.transpose()?,
            });
        }
        let locations =
            count_values(&self.evaluator.model.slots[party.slot as usize].ty).unwrap_or(0) as usize;
        let indexed = if locations <= LOCATIONS_PER_OFFER * offers.len() {
            locations + 1
        } else {
            0
        };
        self.keep(4 * indexed + offers.capacity() * size_of::<OfferCode<'_>>())?;
        let starts = (0..indexed as u32)
            .map(|location| party.offers_at(location).start as u32)
            .collect();
        Ok(PartyCode {
            slot: party.slot,
            starts,
            offers,
            source: party,
        })
    }

    fn edge(&mut self, edge: &'m Edge) -> Outcome<EdgeCode<'m>> {
        Ok(EdgeCode {
            guard: Some(self.node(&edge.guard)?).filter(|guard| !matches!(guard, Node::Word(1))),
            updates: self.updates(&edge.updates)?,
            target: edge
                .target
                .as_ref()
                .map(|location| (edge.slot, location.int() as u32)),
        })
    }

    fn updates(&mut self, updates: &'m [Statement]) -> Outcome<Vec<Update<'m>>> {
        let update = |update: &'m Statement| match update {
            Statement::Assign(target, value) => {
                Ok(Update::Assign(self.destination(target)?, self.node(value)?))
            }
            Statement::If(branches) => {
                let branch = |(guard, block): &'m (Expr, Vec<Statement>)| {
                    Ok((self.node(guard)?, self.updates(block)?))
                };
                with_room(|| {
                    branches
                        .iter()
                        .map(branch)
                        .collect::<Outcome<_>>()
                        .map(Update::If)
                })
            }
            _ => unreachable!("an edge has only assignments and `if`s"),
        };
        updates.iter().map(update).collect()
    }

    fn destination(&mut self, target: &'m Target) -> Outcome<Destination<'m>> {
        let place = match target {
            Target::Place(place) => place,
            Target::Tuple(targets) => {
                let is_nested = |target: &Target| !matches!(target, Target::Place(place) if !is_container(&place.ty));
                let fields = targets
                    .iter()
                    .map(|target| Ok((self.destination(target)?, is_nested(target))));
                return fields.collect::<Outcome<_>>().map(Destination::Tuple);
            }
        };
        let (mut ty, mut path) = (&place.variable_type, Vec::new());
        for index in &place.path {
            let shape = Shape::of(ty).unwrap_or(Shape::List);
            let (check, part) = match (ty, &index.op) {
                (Type::Dict(key, value), _) => (
                    Some(&**key).filter(|key| !key.contains(&index.ty)),
                    &**value,
                ),
                (Type::Tuple(fields), Op::Literal(position)) => {
                    (None, &fields[position.int() as usize].ty)
                }
                _ => (None, ty.part(0)),
            };
            path.push(Step {
                shape,
                index: self.stored(index)?,
                check,
            });
            ty = part;
        }
        let check = place.needs_check.then_some(&place.ty);
        Ok(Destination::Place {
            slot: place.variable,
            path,
            is_container: is_container(&place.ty),
            check,
        })
    }

    fn nodes(&mut self, exprs: &'m [Expr]) -> Outcome<Vec<Node<'m>>> {
        exprs.iter().map(|expr| self.node(expr)).collect()
    }

    fn boxed(&mut self, expr: &'m Expr) -> Outcome<Box<Node<'m>>> {
        self.node(expr).map(Box::new)
    }

    fn pair(&mut self, args: &'m [Expr]) -> Outcome<Box<[Node<'m>; 2]>> {
        Ok(Box::new([self.node(&args[0])?, self.node(&args[1])?]))
    }

    /// Code for the word that stands for a value inside a container.
    fn stored(&mut self, expr: &'m Expr) -> Outcome<Node<'m>> {
        Ok(match self.node(expr)? {
            node if !is_container(&expr.ty) => node,
            Node::Load(id) => *id,
            Node::Word(at) => Node::Word(
                self.codec
                    .pool
                    .insert(sequence(&self.constants[at as usize..]))?,
            ),
            node => Node::Store(Box::new(node)),
        })
    }

    fn node(&mut self, expr: &'m Expr) -> Outcome<Node<'m>> {
        self.keep(2 * size_of::<Node<'_>>())?;
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let node = if expr.first_dynamic().is_none() {
            match self.evaluator.eval_in(expr, &[]) {
                Ok(value) => Some(self.constant(&value, &expr.ty)?),
                Err(error) if error.limit.is_some() => return Err(error),
                // It is an error only if the model comes to evaluate it.
                Err(_) => None,
            }
        } else if self.depth <= MOST_DEPTH {
            with_room(|| self.direct(expr))?
        } else {
            None
        };
        self.depth -= 1;
        node.map_or_else(|| self.evaluated(expr), Ok)
    }

    fn evaluated(&mut self, expr: &'m Expr) -> Outcome<Node<'m>> {
        let slots = self
            .evaluator
            .model
            .reads(expr, &self.evaluator.meter)?
            .slots;
        self.keep(4 * slots.capacity())?;
        let received = expr
            .find(&mut |part| matches!(part.op, Op::Received))
            .map(|part| &part.ty);
        Ok(Node::Evaluated(expr, slots, received))
    }

    fn constant(&mut self, value: &Value, ty: &Type) -> Outcome<Node<'m>> {
        if !is_container(ty) {
            return self
                .codec
                .store(value, &self.evaluator.meter)
                .map(Node::Word);
        }
        let words = self.codec.flatten(value, &self.evaluator.meter)?;
        self.keep(8 * words.len())?;
        let at = self.constants.len() as u32;
        self.evaluator
            .meter
            .reserve(4 * (self.constants.len() + words.len()))?;
        self.constants.extend(words);
        Ok(Node::Word(at))
    }

    fn algebraic(&mut self, index: u32) -> Outcome<Option<Node<'m>>> {
        if self.algebraics[index as usize].is_none() {
            let outer_deepest = std::mem::replace(&mut self.deepest, self.depth);
            let node = self.node(&self.evaluator.model.algebraics[index as usize].value)?;
            self.algebraics[index as usize] = Some((node, self.deepest - self.depth));
            self.deepest = outer_deepest;
        }
        let fitting = self.algebraics[index as usize]
            .as_ref()
            .filter(|(_, height)| self.depth + height <= MOST_DEPTH + 1);
        Ok(fitting.map(|(node, height)| {
            self.deepest = self.deepest.max(self.depth + height);
            match node {
                Node::Word(_) | Node::Slot(_) | Node::SlotIs(..) | Node::Algebraic(_) => {
                    node.clone()
                }
                _ => Node::Algebraic(index),
            }
        }))
    }

    /// Code of its own for `expr`, if there is such.
    fn direct(&mut self, expr: &'m Expr) -> Outcome<Option<Node<'m>>> {
        let args = &expr.args[..];
        let first_shape = args.first().and_then(|first| Shape::of(&first.ty));
        Ok(Some(match (&expr.op, first_shape) {
            (Op::Slot(slot), _) => Node::Slot(*slot),
            (Op::At { slot, location }, _) => Node::SlotIs(*slot, *location),
            (Op::Received, _) => Node::Received,
            (Op::Algebraic(index), _) => return self.algebraic(*index),
            (Op::Not, _) => Node::Not(self.boxed(&args[0])?),
            (Op::All, _) => Node::All(self.nodes(args)?),
            (Op::Any, _) => Node::Any(self.nodes(args)?),
            (Op::Test(op), _) => return self.test(*op, args),
            (Op::Negate, _) if is_int(expr) => Node::Arithmetic(
                Box::new(Node::Word(0)),
                vec![(BinaryOp::Subtract, self.node(&args[0])?)],
            ),
            (Op::Fold(operators), _) if is_int(expr) => {
                let operators = operators.iter().map(|(op, _)| *op);
                Node::Arithmetic(
                    self.boxed(&args[0])?,
                    operators.zip(self.nodes(&args[1..])?).collect(),
                )
            }
            (Op::Fold(operators), Some(shape)) if self.depth + operators.len() <= MOST_DEPTH => {
                self.container_fold(shape, operators.iter().map(|(op, _)| *op), args)?
            }
            (Op::If, _) => Node::Select(
                [Node::Word(1)]
                    .into_iter()
                    .chain(self.nodes(args)?)
                    .collect(),
            ),
            (Op::Switch, _) if args.len() == 2 => self.node(&args[1])?,
            (Op::Switch, None) => Node::Select(self.nodes(args)?),
            (Op::Project, Some(shape)) => {
                let operands = vec![self.node(&args[0])?, self.stored(&args[1])?];
                loaded(Node::Container(Access::Project(shape), operands), &expr.ty)
            }
            (Op::Slice, Some(_)) => Node::Container(Access::Slice, self.nodes(args)?),
            (Op::List | Op::Tuple | Op::Set | Op::Dict, _) => {
                let parts = args
                    .iter()
                    .map(|arg| self.stored(arg))
                    .collect::<Outcome<_>>()?;
                Node::Container(
                    Access::Build(Shape::of(&expr.ty).unwrap_or(Shape::List)),
                    parts,
                )
            }
            (Op::Builtin(Builtin::Size), Some(shape)) => {
                Node::Container(Access::Size(shape), self.nodes(args)?)
            }
            (Op::Builtin(Builtin::Empty), Some(shape)) => is_empty(shape, self.node(&args[0])?),
            (Op::Builtin(Builtin::Del), _) => Node::Container(Access::Delete, self.nodes(args)?),
            (Op::Builtin(Builtin::Pop), _) => Node::Container(Access::Pop, self.nodes(args)?),
            (Op::Builtin(Builtin::Abs), _) if is_int(expr) => Node::Abs(self.boxed(&args[0])?),
            (Op::Builtin(Builtin::Min), _) if is_int(expr) => {
                Node::Extreme(BinaryOp::Less, self.pair(args)?)
            }
            (Op::Builtin(Builtin::Max), _) if is_int(expr) => {
                Node::Extreme(BinaryOp::Greater, self.pair(args)?)
            }
            _ => return Ok(None),
        }))
    }

    fn test(&mut self, op: BinaryOp, args: &'m [Expr]) -> Outcome<Option<Node<'m>>> {
        let negated_if = |node| {
            if op == BinaryOp::Unequal {
                Node::Not(Box::new(node))
            } else {
                node
            }
        };
        Ok(Some(match (op, Shape::of(&args[1].ty)) {
            (BinaryOp::In, Some(shape)) => Node::Container(
                Access::Contains(shape),
                vec![self.stored(&args[0])?, self.node(&args[1])?],
            ),
            (BinaryOp::Subset, _) => {
                let outside = Access::Filter {
                    of: Shape::Set,
                    by: Shape::Set,
                    keeps_shared: false,
                };
                is_empty(Shape::Set, Node::Container(outside, self.nodes(args)?))
            }
            (_, Some(_)) => negated_if(Node::Container(Access::Equal, self.nodes(args)?)),
            (BinaryOp::Equal | BinaryOp::Unequal, _) => match *self.pair(args)? {
                [Node::Slot(slot), Node::Word(word)] => negated_if(Node::SlotIs(slot, word)),
                operands => Node::Compare(op, Box::new(operands)),
            },
            _ if args.iter().all(is_int) => Node::Compare(op, self.pair(args)?),
            _ => return Ok(None),
        }))
    }

    fn container_fold(
        &mut self,
        shape: Shape,
        operators: impl Iterator<Item = BinaryOp>,
        args: &'m [Expr],
    ) -> Outcome<Node<'m>> {
        // The operators nest, so every operand may lie this much deeper.
        self.depth += args.len() - 2;
        let mut result = self.node(&args[0])?;
        for (op, operand) in operators.zip(&args[1..]) {
            let access = match (op, Shape::of(&operand.ty)) {
                (BinaryOp::Add, Some(Shape::List)) => Access::Concatenate,
                (BinaryOp::Add | BinaryOp::Or, _) => Access::Unite(shape),
                (_, by) => Access::Filter {
                    of: shape,
                    by: by.unwrap_or(shape),
                    keeps_shared: op == BinaryOp::And,
                },
            };
            result = Node::Container(access, vec![result, self.node(operand)?]);
        }
        self.depth -= args.len() - 2;
        Ok(result)
    }
}
