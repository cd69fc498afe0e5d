//! Checks the bodies of functions.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::Checker;
use super::annotations::Annotated;
use super::cycles::strong_components;
use super::declare::Syntax;
use super::expressions::Context;
use super::table::{Meaning, ScopeId, ScopeKind, SymbolId};
use super::updates::Assignable;
use crate::flat::{Expr, InitialValue, Op, Place, Statement, Target};
use crate::syntax::ast::{self, StatementKind};
use crate::types::Type;

/// The function whose statements are being checked.
struct Body {
    context: Context,
    result: Type,
}

impl<'a> Checker<'a> {
    pub(super) fn check_function(&mut self, id: SymbolId, function: &'a ast::Function) {
        let ty = self.type_of(id);
        let outside = self.table.symbols[id].scope;
        let scope = self.new_scope(
            ScopeKind::Function,
            Some(outside),
            Some(id),
            self.table.scopes[outside].is_real,
        );
        function
            .parameters
            .iter()
            .for_each(|decl| self.declare(scope, decl));
        let parameter_count = self.sites[scope].symbols.len();
        function
            .locals
            .iter()
            .for_each(|decl| self.declare(scope, decl));
        let locals = self.sites[scope].symbols.clone();
        for (index, local) in (0..).zip(&locals) {
            self.table.to_mut().symbols[*local].index = index;
        }
        // The signature has the types of the parameters, and has reported any fault in them.
        for (position, parameter) in locals[..parameter_count].iter().enumerate() {
            let meaning = ty
                .parts()
                .get(position)
                .map(|ty| Meaning::Typed(Type::clone(ty)));
            self.table.to_mut().symbols[*parameter].meaning = meaning.unwrap_or(Meaning::Nothing);
        }
        for decl in function.parameters.iter().chain(&function.locals) {
            self.check_annotations(&decl.annotations, Annotated::Other, scope);
        }
        if let Some(implementation) = &function.external {
            return self.check_external(implementation, &function.name, &ty);
        }
        let mut statements =
            self.initialize_locals(&locals[parameter_count..], parameter_count, scope);
        let result = ty.parts().pop().cloned().unwrap_or_default();
        statements.extend(self.statements(
            &function.body,
            false,
            &Body {
                context: Context::of(scope),
                result,
            },
        ));
        for span in open_ends(&function.body) {
            self.missing(
                span,
                format!("`{}` can end here without `return`", function.name.text),
            );
        }
        if let Some(flat) = self
            .flat
            .functions
            .get_mut(self.table.symbols[id].index as usize)
        {
            (flat.local_count, flat.body) = (locals.len(), Some(statements));
        }
    }

    fn check_external(&mut self, implementation: &ast::Word, name: &ast::Word, ty: &Type) {
        if !implementation.text.starts_with("java:") {
            self.error(
                implementation.span,
                "an external function must start with \"java:\"",
            );
        }
        let is_internal = |ty: &Type| {
            matches!(
                ty,
                Type::Enum(_) | Type::Function(_) | Type::Distribution(_)
            )
        };
        if let Some(part) = ty
            .parts()
            .into_iter()
            .find(|part| part.mentions(is_internal))
        {
            self.error(
                name.span,
                format!("an external function cannot take or return `{part}`"),
            );
        }
    }

    /// Assignments of the initial values, each after those that it depends on.
    fn initialize_locals(
        &mut self,
        locals: &[SymbolId],
        first_index: usize,
        scope: ScopeId,
    ) -> Vec<Statement> {
        let (mut assignments, mut dependencies, mut names) = (Vec::new(), Vec::new(), Vec::new());
        for &local in locals {
            let Syntax::Variable(_, variable) = self.origins[local].syntax else {
                continue;
            };
            let (ty, span) = (self.type_of(local), variable.name.span);
            let value = match self.initial_value(variable, &ty, &Context::of(scope)) {
                InitialValue::OneOf(mut values) => values.remove(0),
                _ => Expr::leaf(Op::Default, ty.clone(), span),
            };
            let mut reads = Vec::new();
            value.visit(|part| {
                reads.extend(
                    local_index(part).and_then(|index| (index as usize).checked_sub(first_index)),
                )
            });
            dependencies.push(reads);
            names.push((variable.name.text.clone(), span));
            let (variable, name) = (self.table.symbols[local].index, variable.name.text.clone());
            let place = Place {
                variable,
                name,
                variable_type: ty.clone(),
                path: Vec::new(),
                ty,
                needs_check: false,
                span,
            };
            assignments.push(Some(Statement::Assign(Target::Place(place), value)));
        }
        let components = strong_components(&dependencies);
        for cycle in components.iter().filter(|component| component.is_cycle) {
            let members: Vec<_> = cycle
                .nodes
                .iter()
                .map(|node| names[*node].clone())
                .collect();
            self.report_cycle(&members, "is defined in terms of itself");
        }
        components
            .iter()
            .flat_map(|component| &component.nodes)
            .filter_map(|node| assignments[*node].take())
            .collect()
    }

    fn statements(
        &mut self,
        block: &[ast::Statement],
        in_loop: bool,
        body: &Body,
    ) -> Vec<Statement> {
        let leaves = |it: &ast::Statement| {
            matches!(
                it.kind,
                StatementKind::Return(_) | StatementKind::Break | StatementKind::Continue
            )
        };
        if let Some([_, unreachable]) = block.array_windows().find(|[first, _]| leaves(first)) {
            self.warn(unreachable.span, "this statement is never reached");
        }
        block
            .iter()
            .filter_map(|statement| self.statement(statement, in_loop, body))
            .collect()
    }

    fn statement(
        &mut self,
        statement: &ast::Statement,
        in_loop: bool,
        body: &Body,
    ) -> Option<Statement> {
        let (context, span) = (&body.context, statement.span);
        self.spend(2 * size_of::<Statement>(), span).then_some(())?;
        Some(match &statement.kind {
            StatementKind::Assign(target, value) => {
                let mut assignment =
                    self.assignment(target, value, &mut Vec::new(), Assignable::Locals, context)?;
                mark_last_use(&mut assignment);
                assignment
            }
            StatementKind::If(branches) => {
                self.branches(branches, span, context, &mut |this, block| {
                    this.statements(block, in_loop, body)
                })
            }
            StatementKind::While(guards, block) => Statement::While(
                self.guard(guards, span, context),
                with_room(|| self.statements(block, true, body)),
            ),
            StatementKind::Break | StatementKind::Continue if !in_loop => {
                return self.fail(span, "this may stand only in a `while` loop");
            }
            StatementKind::Break => Statement::Break,
            StatementKind::Continue => Statement::Continue,
            StatementKind::Return(value) => {
                Statement::Return(self.typed(value, &body.result, "the result", context))
            }
        })
    }
}

fn local_index(expr: &Expr) -> Option<u32> {
    if let Op::Local(index) = expr.op {
        Some(index)
    } else {
        None
    }
}

/// Lets `xs := xs + [x]` grow the list in place, which keeps a loop of them linear.
fn mark_last_use(assignment: &mut Statement) {
    let Statement::Assign(Target::Place(place), value) = assignment else {
        return;
    };
    let is_target = |part: &Expr| local_index(part) == Some(place.variable);
    let mut uses = 0;
    value.visit(|part| uses += usize::from(is_target(part)));
    if uses == 1
        && place.path.is_empty()
        && place
            .ty
            .mentions(|ty| !ty.parts().is_empty() || matches!(ty, Type::String))
    {
        value.visit_mut(&mut |part| {
            if is_target(part) {
                part.op = Op::LastUseOfLocal(place.variable);
            }
        });
    }
}

/// The statements after which `block` can run out without having returned.
fn open_ends(block: &[ast::Statement]) -> Vec<Span> {
    let mut ends = Vec::new();
    for statement in block {
        ends = match &statement.kind {
            StatementKind::Return(_) => Vec::new(),
            StatementKind::If(ast::Branches {
                guarded,
                otherwise: Some(otherwise),
            }) => {
                let blocks = guarded.iter().map(|(_, block)| block).chain([otherwise]);
                with_room(|| blocks.flat_map(|block| open_ends(block)).collect())
            }
            // Outside a loop these are faults of their own.
            StatementKind::Break | StatementKind::Continue => Vec::new(),
            _ => vec![statement.span],
        };
        if ends.is_empty() {
            break;
        }
    }
    ends
}
