//! Checks assignments, on edges and in functions, and that none of them assigns anything twice.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::expressions::Context;
use super::table::{SymbolId, SymbolKind};
use super::{Checker, SPARE_ROOM};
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
    /// Two parts are apart only if, at some depth, both indices are known and differ.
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

    /// `assigned` has what the updates before these assign, and gets what these do.
    fn updates_after(
        &mut self,
        updates: &[ast::Statement],
        assigned: &mut Vec<Assigned>,
        allowed: Assignable,
        context: &Context,
    ) -> Vec<Statement> {
        let mut checked = Vec::new();
        for update in updates {
            match &update.kind {
                StatementKind::Assign(target, value) => {
                    checked.extend(self.assignment(target, value, assigned, allowed, context));
                }

                StatementKind::If(branches) => {
                    // Each branch comes after all that went before, but never with another branch.
                    let before = assigned.len();
                    let mut in_branches = Vec::new();
                    let mut check_block = |this: &mut Self, block: &[ast::Statement]| {
                        let block = this.updates_after(block, assigned, allowed, context);
                        in_branches.extend(assigned.drain(before..));
                        block
                    };
                    checked.push(self.branches(branches, update.span, context, &mut check_block));
                    assigned.extend(in_branches);
                }
                _ => unreachable!("the parser allows no other update"),
            }
        }
        checked
    }

    pub(super) fn branches(
        &mut self,
        branches: &Branches<Vec<ast::Statement>>,
        span: Span,
        context: &Context,
        block: &mut dyn FnMut(&mut Self, &[ast::Statement]) -> Vec<Statement>,
    ) -> Statement {
        let mut checked = Vec::new();
        for (guards, body) in &branches.guarded {
            let guard = self.guard(guards, span, context);
            checked.push((guard, with_room(|| block(self, body))));
        }
        if let Some(body) = &branches.otherwise {
            let always = Expr::all(Vec::new(), span);
            checked.push((always, with_room(|| block(self, body))));
        }
        Statement::If(checked)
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
        // The value is checked even if the target has an error.
        let ty = target.as_ref().map_or(Type::Unknown, target_type);
        let value = self.assignable(value, &ty, context);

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
        match target {
            ast::Target::Place(name, indices) => {
                let (place, part) = self.place(name, indices, allowed, context)?;
                self.note_assigned(part, &place.name, assigned)?;
                Some(Target::Place(place))
            }
            ast::Target::Tuple(targets) => {
                let mut checked = Vec::with_capacity(targets.len());
                for target in targets {
                    checked.push(with_room(|| {
                        self.target(target, assigned, allowed, context)
                    }));
                }
                Some(Target::Tuple(checked.into_iter().collect::<Option<_>>()?))
            }
        }
    }

    /// The place that `name[…][…]` stands for, and what is known of which part that is.
    fn place(
        &mut self,
        name: &ast::Name,
        indices: &[ast::Expr],
        allowed: Assignable,
        context: &Context,
    ) -> Option<(Place, Assigned)> {
        let variable = self.assignable_variable(name, allowed, context)?;
        let variable_type = self.type_of(variable);

        let mut ty = variable_type.clone();
        let mut path = Vec::new();
        let mut known_path = Vec::new();
        for index in indices {
            if matches!(ty, Type::String) {
                return self.fail(index.span, "cannot assign to a part of a string");
            }
            let (index, part) = self.projection(&ty, index, context)?;
            known_path.push(self.known_index(&ty, &index));
            path.push(index);
            ty = part;
        }

        let span = name.span;
        let place = Place {
            variable: self.table.symbols[variable].index,
            name: name.text(),
            variable_type,
            path,
            ty,
            needs_check: true,
            span,
        };
        Some((
            place,
            Assigned {
                variable,
                path: known_path,
                span,
            },
        ))
    }

    /// Adds `part` to `assigned`, and reports if it may be there already.
    fn note_assigned(
        &mut self,
        part: Assigned,
        name: &str,
        assigned: &mut Vec<Assigned>,
    ) -> Option<()> {
        // Comparing with all the earlier ones is quadratic, so each comparison counts.
        self.step(assigned.len() as u64, part.span)?;
        self.spend(SPARE_ROOM * size_of::<Statement>(), part.span);

        if let Some(earlier) = assigned.iter().find(|earlier| earlier.may_overlap(&part)) {
            let message = format!("`{name}`, or a part of it, may be assigned twice at once");
            self.error_with(part.span, message, earlier.span, "it is also assigned here");
        }
        assigned.push(part);
        Some(())
    }

    fn assignable_variable(
        &mut self,
        name: &ast::Name,
        allowed: Assignable,
        context: &Context,
    ) -> Option<SymbolId> {
        let id = self.lookup(name, context.scope)?;
        let symbol = &self.table.symbols[id];
        let complaint = match (allowed, symbol.kind) {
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
            format!("cannot assign `{}` here: {complaint}", name.text()),
        )
    }

    /// The index in the one form that names its part, if that is known without a run.
    fn known_index(&mut self, whole: &Type, index: &Expr) -> Option<Value> {
        match (whole, self.evaluate(index)?.ok()?) {
            (Type::List(_, Some(Range { low, high })), Value::Int(index)) if low == high => {
                position(index, *low as usize).map(|at| Value::Int(at as i32))
            }
            // Counted from the end of a list whose size may vary, it could be any item.
            (Type::List(..), Value::Int(index)) if index < 0 => None,
            (_, value) => {
                self.step(value.weight(), index.span)?;
                Some(value)
            }
        }
    }
}

fn target_type(target: &Target) -> Type {
    match target {
        Target::Place(place) => place.ty.clone(),
        Target::Tuple(targets) => with_room(|| Type::tuple(targets.iter().map(target_type))),
    }
}

/// Spares a run the checks that a value of this type cannot fail.
fn mark_range_checks(target: &mut Target, value: &Type) {
    match target {
        Target::Place(place) => place.needs_check = !place.ty.contains(value),
        Target::Tuple(targets) => {
            for (target, part) in targets.iter_mut().zip(value.parts()) {
                mark_range_checks(target, part);
            }
        }
    }
}
