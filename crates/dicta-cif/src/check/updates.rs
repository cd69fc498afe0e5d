//! Checks assignments, on edges and in functions, and that none of them assigns anything twice.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::Checker;
use super::expressions::Context;
use super::table::{SymbolId, SymbolKind};
use crate::eval::position;
use crate::flat::{Expr, Place, Statement, Target};
use crate::syntax::ast::{self, Branches, StatementKind, VariableKind};
use crate::types::{Range, Type};
use crate::value::Value;

/// Which variables may be assigned.
#[derive(Clone, Copy)]
pub(crate) enum Assignable {
    OwnVariables,
    Inputs,
    Locals,
}

/// A part of a variable that is assigned.
pub(crate) struct Assigned {
    variable: SymbolId,
    /// The indices, where they are known.
    path: Vec<Option<Value>>,
    span: Span,
}

impl Assigned {
    fn may_overlap(&self, other: &Self) -> bool {
        let differ =
            |(a, b): (&Option<Value>, &Option<Value>)| a.is_some() && b.is_some() && a != b;
        self.variable == other.variable && !self.path.iter().zip(&other.path).any(differ)
    }
}

impl Checker<'_> {
    pub(super) fn updates(
        &mut self,
        updates: &[ast::Statement],
        allowed: Assignable,
        context: &Context,
    ) -> Vec<Statement> {
        self.updates_after(updates, &mut Vec::new(), allowed, context)
    }

    fn updates_after(
        &mut self,
        updates: &[ast::Statement],
        assigned: &mut Vec<Assigned>,
        allowed: Assignable,
        context: &Context,
    ) -> Vec<Statement> {
        let check = |update: &ast::Statement| match &update.kind {
            StatementKind::Assign(target, value) => {
                self.assignment(target, value, assigned, allowed, context)
            }
            StatementKind::If(branches) => {
                // Each branch comes after all that went before, but never with another branch.
                let (before, mut in_branches) = (assigned.len(), Vec::new());
                let checked = self.branches(branches, update.span, context, &mut |this, block| {
                    let block = this.updates_after(block, assigned, allowed, context);
                    in_branches.extend(assigned.drain(before..));
                    block
                });
                assigned.extend(in_branches);
                Some(checked)
            }
            _ => None,
        };
        updates.iter().filter_map(check).collect()
    }

    pub(super) fn branches(
        &mut self,
        branches: &Branches<Vec<ast::Statement>>,
        span: Span,
        context: &Context,
        block: &mut dyn FnMut(&mut Self, &[ast::Statement]) -> Vec<Statement>,
    ) -> Statement {
        let guarded = branches
            .guarded
            .iter()
            .map(|(guards, body)| (&guards[..], body));
        let all = guarded.chain(branches.otherwise.iter().map(|body| (&[][..], body)));
        Statement::If(
            all.map(|(guards, body)| {
                (
                    self.guard(guards, span, context),
                    with_room(|| block(self, body)),
                )
            })
            .collect(),
        )
    }

    pub(super) fn assignment(
        &mut self,
        target: &ast::Target,
        value: &ast::Expr,
        assigned: &mut Vec<Assigned>,
        allowed: Assignable,
        context: &Context,
    ) -> Option<Statement> {
        let target = self.target(target, assigned, allowed, context);
        let value = self.assignable(
            value,
            &target.as_ref().map_or(Type::Unknown, target_type),
            context,
        );
        let mut target = target?;
        mark_range_checks(&mut target, &value.ty);
        Some(Statement::Assign(target, value))
    }

    fn target(
        &mut self,
        target: &ast::Target,
        assigned: &mut Vec<Assigned>,
        allowed: Assignable,
        context: &Context,
    ) -> Option<Target> {
        let (name, indices) = match target {
            ast::Target::Place(name, indices) => (name, indices),
            ast::Target::Tuple(targets) => {
                let check = |target| with_room(|| self.target(target, assigned, allowed, context));
                let targets: Vec<_> = targets.iter().map(check).collect();
                return targets
                    .into_iter()
                    .collect::<Option<_>>()
                    .map(Target::Tuple);
            }
        };
        let variable = self.assignable_variable(name, allowed, context)?;
        let variable_type = self.type_of(variable);
        let (mut ty, mut path, mut known_path) = (variable_type.clone(), Vec::new(), Vec::new());
        for index in indices {
            if matches!(ty, Type::String) {
                return self.fail(index.span, "cannot assign to a part of a string");
            }
            let (index, part) = self.projection(&ty, index, context)?;
            known_path.push(self.known_index(&ty, &index));
            path.push(index);
            ty = part;
        }
        let (name, span) = (name.text(), name.span);
        self.heed(self.meter.step(assigned.len() as u64), span)?;
        self.spend(2 * size_of::<Statement>(), span);
        let this = Assigned {
            variable,
            path: known_path,
            span,
        };
        if let Some(earlier) = assigned.iter().find(|earlier| earlier.may_overlap(&this)) {
            let message = format!("`{name}`, or a part of it, may be assigned twice at once");
            self.error_with(span, message, earlier.span, "it is also assigned here");
        }
        assigned.push(this);
        let variable = self.table.symbols[variable].index;
        Some(Target::Place(Place {
            variable,
            name,
            variable_type,
            path,
            ty,
            needs_check: true,
            span,
        }))
    }

    fn assignable_variable(
        &mut self,
        name: &ast::Name,
        allowed: Assignable,
        context: &Context,
    ) -> Option<SymbolId> {
        let id = self.lookup(name, context.scope)?;
        let symbol = &self.table.symbols[id];
        let fault = match (allowed, symbol.kind) {
            (
                Assignable::OwnVariables,
                SymbolKind::Variable(VariableKind::Discrete | VariableKind::Continuous),
            ) => {
                if symbol.scope == context.scope {
                    return Some(id);
                }
                "an automaton can assign only its own variables".into()
            }
            (Assignable::Inputs, SymbolKind::Variable(VariableKind::Input))
            | (Assignable::Locals, SymbolKind::Variable(VariableKind::Local)) => return Some(id),
            (_, kind) => format!("it is {}", kind.noun()),
        };
        self.fail(
            name.span,
            format!("cannot assign `{}` here: {fault}", name.text()),
        )
    }

    /// The index in the one form that names its part, if that is known without a run.
    fn known_index(&mut self, whole: &Type, index: &Expr) -> Option<Value> {
        match (whole, self.evaluate(index)?.ok()?) {
            (Type::List(_, Some(Range { low, high })), Value::Int(index)) if low == high => {
                position(index, *low as usize).map(|at| Value::Int(at as i32))
            }
            (Type::List(..), Value::Int(..0)) => None,
            (_, value) => self
                .heed(self.meter.step(value.weight()), index.span)
                .map(|()| value),
        }
    }
}

fn target_type(target: &Target) -> Type {
    match target {
        Target::Place(place) => place.ty.clone(),
        Target::Tuple(targets) => with_room(|| Type::tuple(targets.iter().map(target_type))),
    }
}

fn mark_range_checks(target: &mut Target, value: &Type) {
    match target {
        Target::Place(place) => place.needs_check = !place.ty.contains(value),
        Target::Tuple(targets) => targets
            .iter_mut()
            .zip(value.parts())
            .for_each(|(target, part)| mark_range_checks(target, part)),
    }
}
