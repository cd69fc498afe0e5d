//! Compiles edges and their updates.

use dicta_core::Result;
use dicta_core::stack::with_room;

use super::Compiler;
use crate::explore::code::{Destination, EdgeCode, PathStep, TRUE, Update, WordExpr};
use crate::explore::encoding::{ContainerKind, is_container};
use crate::flat::{Edge, Op, Place, Statement, Target};
use crate::types::Type;

impl<'m> Compiler<'_, 'm> {
    pub(super) fn edge(&mut self, edge: &'m Edge) -> Result<EdgeCode<'m>> {
        let guard = match self.expr(&edge.guard)? {
            WordExpr::Word(TRUE) => None,
            guard => Some(guard),
        };
        let target = edge.target.as_ref();
        Ok(EdgeCode {
            guard,
            updates: self.updates(&edge.updates)?,
            target: target.map(|location| (edge.slot, location.int() as u32)),
        })
    }

    fn updates(&mut self, updates: &'m [Statement]) -> Result<Vec<Update<'m>>> {
        updates.iter().map(|update| self.update(update)).collect()
    }

    fn update(&mut self, update: &'m Statement) -> Result<Update<'m>> {
        match update {
            Statement::Assign(target, value) => {
                Ok(Update::Assign(self.destination(target)?, self.expr(value)?))
            }
            Statement::If(branches) => {
                let mut compiled = Vec::with_capacity(branches.len());
                for (guard, block) in branches {
                    compiled.push((self.expr(guard)?, with_room(|| self.updates(block))?));
                }
                Ok(Update::If(compiled))
            }
            _ => unreachable!("an edge has only assignments and `if`s"),
        }
    }

    fn destination(&mut self, target: &'m Target) -> Result<Destination<'m>> {
        match target {
            Target::Place(place) => Ok(Destination::Place {
                slot: place.variable,
                path: self.path(place)?,
                is_container: is_container(&place.ty),
                check: place.needs_check.then_some(&place.ty),
            }),
            Target::Tuple(targets) => {
                let fields = targets.iter().map(|target| self.destination(target));
                Ok(Destination::Tuple(fields.collect::<Result<_>>()?))
            }
        }
    }

    /// The way from a variable to the part of it that is assigned.
    fn path(&mut self, place: &'m Place) -> Result<Vec<PathStep<'m>>> {
        let mut path = Vec::new();
        let mut whole = &place.variable_type;
        for index in &place.path {
            // Only a dictionary takes in the index itself, as a key.
            let check = match whole {
                Type::Dict(key, _) if !key.contains(&index.ty) => Some(&**key),
                _ => None,
            };
            path.push(PathStep {
                kind: ContainerKind::of(whole).expect("only a container has parts"),
                index: self.stored(index)?,
                check,
            });

            whole = match (whole, &index.op) {
                (Type::Dict(_, value), _) => value,
                (Type::Tuple(fields), Op::Literal(position)) => &fields[position.int() as usize].ty,
                _ => whole.part(0),
            };
        }
        Ok(path)
    }
}
