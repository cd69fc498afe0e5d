//! Functions that hold YAML or text: each call builds its own, and returns what it built.

use dicta_core::{Span, stack};
use dicta_starlark::syntax::{ExprKind, Stmt, StmtKind};

use super::ops::Op;

/// Rewrites each such function in `block`. Those inside one of `texts` build a string.
pub(super) fn give_builders(block: &mut [Stmt], texts: &[Span]) {
    for statement in block {
        for inner in statement.blocks_mut() {
            stack::with_room(|| give_builders(inner, texts));
        }

        let span = statement.span;
        if let StmtKind::Def { function, .. } = &mut statement.kind
            && holds_operation(&mut function.body)
        {
            let is_around = |text: &Span| text.range().contains(&(span.start as usize));
            let begin = if texts.iter().any(is_around) {
                Op::BeginText
            } else {
                Op::BeginYaml
            };
            give_builder(&mut function.body, begin, span);
        }
    }
}

/// Makes a function start with `begin`, and end its builder on every way out.
fn give_builder(body: &mut Vec<Stmt>, begin: Op, span: Span) {
    end_builder_at_returns(body, &mut false);

    body.insert(0, Stmt::expr(begin.apply(Vec::new(), span)));
    let kind = StmtKind::Return(Some(Op::Finish.apply(Vec::new(), span)));
    body.push(Stmt { kind, span });
}

/// Whether a function's own statements, not those of a function inside it, add YAML or text.
fn holds_operation(block: &mut [Stmt]) -> bool {
    own_statements(block).any(|statement| {
        is_operation(statement)
            || stack::with_room(|| statement.blocks_mut().any(|inner| holds_operation(inner)))
    })
}

/// As in ytt, a bare `return` gives what was built only if some YAML is written above it, whether
/// or not that has run. `is_below_yaml` says so of the start of `block`.
fn end_builder_at_returns(block: &mut [Stmt], is_below_yaml: &mut bool) {
    for statement in own_statements(block) {
        *is_below_yaml |= is_operation(statement);

        if let StmtKind::Return(result) = &mut statement.kind {
            let (op, args) = match result.take() {
                Some(value) => (Op::Abandon, vec![value]),
                None if *is_below_yaml => (Op::Finish, Vec::new()),
                None => (Op::Abandon, Vec::new()),
            };
            *result = Some(op.apply(args, statement.span));
        }

        for inner in statement.blocks_mut() {
            stack::with_room(|| end_builder_at_returns(inner, is_below_yaml));
        }
    }
}

/// An inner function has a builder of its own.
fn own_statements(block: &mut [Stmt]) -> impl Iterator<Item = &mut Stmt> {
    let is_definition = |statement: &Stmt| matches!(statement.kind, StmtKind::Def { .. });
    block
        .iter_mut()
        .filter(move |statement| !is_definition(statement))
}

fn is_operation(statement: &Stmt) -> bool {
    matches!(&statement.kind, StmtKind::Expr(expr) if matches!(expr.kind, ExprKind::Native(..)))
}
