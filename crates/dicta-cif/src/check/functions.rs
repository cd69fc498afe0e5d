//! Checks the bodies of functions.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::annotations::Annotated;
use super::declare::Syntax;
use super::expressions::Context;
use super::table::{Meaning, ScopeId, ScopeKind, SymbolId};
use super::updates::Assignable;
use super::{Checker, SPARE_ROOM};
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
        let (scope, parameter_count) = self.function_scope(id, function, &ty);
        for decl in function.parameters.iter().chain(&function.locals) {
            self.check_annotations(&decl.annotations, Annotated::Other, scope);
        }
        if let Some(implementation) = &function.external {
            return self.check_external(implementation, &function.name, &ty);
        }

        let locals = self.sites[scope].symbols.clone();
        let result = match &ty {
            Type::Function(signature) => signature.result.clone(),
            _ => Type::Unknown,
        };
        let body = Body {
            context: Context::of(scope),
            result,
        };
        let mut statements =
            self.initialize_locals(&locals[parameter_count..], parameter_count, scope);
        statements.extend(self.statements(&function.body, false, &body));

        for span in open_ends(&function.body) {
            let message = format!("`{}` can end here without `return`", function.name.text);
            self.missing(span, message);
        }

        let index = self.table.symbols[id].index;
        if let Some(flat) = self.flat.functions.get_mut(index as usize) {
            flat.local_count = locals.len();
            flat.body = Some(statements);
        }
    }

    /// A scope with the function's parameters and then its variables, and how many parameters there
    /// are.
    fn function_scope(
        &mut self,
        id: SymbolId,
        function: &'a ast::Function,
        ty: &Type,
    ) -> (ScopeId, usize) {
        let outside = self.table.symbols[id].scope;
        let is_real = self.table.scopes[outside].is_real;
        let scope = self.new_scope(ScopeKind::Function, Some(outside), Some(id), is_real);

        for decl in &function.parameters {
            self.declare(scope, decl);
        }
        let parameter_count = self.sites[scope].symbols.len();
        for decl in &function.locals {
            self.declare(scope, decl);
        }

        let parameter_types = ty.parts();
        for (position, local) in self.sites[scope].symbols.iter().enumerate() {
            let symbol = &mut self.table.to_mut().symbols[*local];
            symbol.index = position as u32;
            // The signature has the types of the parameters, and has reported any error in them.
            if position < parameter_count {
                symbol.meaning = match parameter_types.get(position) {
                    Some(&ty) => Meaning::Typed(ty.clone()),
                    None => Meaning::Nothing,
                };
            }
        }
        (scope, parameter_count)
    }

    fn check_external(&mut self, implementation: &ast::Word, name: &ast::Word, ty: &Type) {
        if !implementation.text.starts_with("java:") {
            self.error(
                implementation.span,
                "an external function must start with \"java:\"",
            );
        }

        // Java has nothing that these could be passed as.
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
        let mut assignments = Vec::new();
        let mut dependencies = Vec::new();
        let mut names = Vec::new();

        for &local in locals {
            let Syntax::Variable(_, variable) = self.origins[local].syntax else {
                continue;
            };
            let ty = self.type_of(local);
            let ast::Word { text: name, span } = variable.name.clone();
            let value = match self.initial_value(variable, &ty, &Context::of(scope)) {
                InitialValue::OneOf(mut values) => values.remove(0),
                _ => Expr::leaf(Op::Default, ty.clone(), span),
            };

            dependencies.push(variables_read(&value, first_index));
            names.push((name.clone(), span));
            let place = Place {
                variable: self.table.symbols[local].index,
                name,
                variable_type: ty.clone(),
                path: Vec::new(),
                ty,
                needs_check: false,
                span,
            };
            assignments.push(Some(Statement::Assign(Target::Place(place), value)));
        }

        let mut ordered = Vec::with_capacity(assignments.len());
        for number in self.dependency_order(&names, &dependencies, "is defined in terms of itself")
        {
            ordered.extend(assignments[number].take());
        }
        ordered
    }

    fn statements(
        &mut self,
        block: &[ast::Statement],
        in_loop: bool,
        body: &Body,
    ) -> Vec<Statement> {
        let leaves_block = |statement: &ast::Statement| {
            matches!(
                statement.kind,
                StatementKind::Return(_) | StatementKind::Break | StatementKind::Continue
            )
        };
        if let Some(last_reached) = block.iter().position(leaves_block)
            && let Some(next) = block.get(last_reached + 1)
        {
            self.warn(next.span, "this statement is never reached");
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
        let context = &body.context;
        let span = statement.span;
        if !self.spend(SPARE_ROOM * size_of::<Statement>(), span) {
            return None;
        }

        Some(match &statement.kind {
            StatementKind::Assign(target, value) => {
                // Each statement starts afresh: only within one are the parts assigned at once.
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

/// The variables that `expr` reads, numbered from the first local that is no parameter.
fn variables_read(expr: &Expr, first_index: usize) -> Vec<usize> {
    let mut reads = Vec::new();
    expr.visit(|part| {
        if let Op::Local(index) = part.op
            && index as usize >= first_index
        {
            reads.push(index as usize - first_index);
        }
    });
    reads
}

/// Lets `xs := xs + [x]` grow the list in place, which keeps a loop of them linear.
fn mark_last_use(assignment: &mut Statement) {
    let Statement::Assign(Target::Place(place), value) = assignment else {
        return;
    };
    let can_grow = |ty: &Type| !ty.parts().is_empty() || matches!(ty, Type::String);
    if !place.path.is_empty() || !can_grow(&place.ty) {
        return;
    }

    // A second use would find the value gone.
    let is_target = |part: &Expr| matches!(part.op, Op::Local(index) if index == place.variable);
    let mut uses = 0;
    value.visit(|part| uses += usize::from(is_target(part)));
    if uses == 1 {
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
            StatementKind::If(branches) if branches.otherwise.is_some() => {
                with_room(|| branches.bodies().flat_map(|body| open_ends(body)).collect())
            }
            // Outside a loop these are errors of their own.
            StatementKind::Break | StatementKind::Continue => Vec::new(),
            _ => vec![statement.span],
        };
        // Every way through this statement returns, so those after it do not matter.
        if ends.is_empty() {
            break;
        }
    }
    ends
}
