//! Functions that hold YAML or text: each call builds its own, and returns what it built.

use dicta_core::{Span, stack};
use dicta_starlark::syntax::{ExprKind, Stmt, StmtKind};

use super::ops::Op;

/// Rewrites each such function in `block`. Those inside one of `texts` build a string.
pub(crate) fn give_builders(block: &mut [Stmt], texts: &[Span]) {
    for statement in block {
        stack::with_room(|| {
            statement
                .blocks_mut()
                .for_each(|inner| give_builders(inner, texts))
        });
        let span = statement.span;
        if let StmtKind::Def { function, .. } = &mut statement.kind
            && any_statement(&mut function.body, &mut |statement| is_operation(statement))
        {
            finish_at_returns(&mut function.body);
            let begin = match texts
                .iter()
                .any(|text| text.range().contains(&(span.start as usize)))
            {
                true => Op::BeginText,
                false => Op::BeginYaml,
            };
            function
                .body
                .insert(0, Stmt::expr(begin.apply(Vec::new(), span)));
            function.body.push(Stmt {
                kind: StmtKind::Return(Some(Op::Finish.apply(Vec::new(), span))),
                span,
            });
        }
    }
}

fn is_operation(statement: &Stmt) -> bool {
    matches!(&statement.kind, StmtKind::Expr(expr) if matches!(expr.kind, ExprKind::Native(..)))
}

/// A bare `return` gives what was built, unless it is written above all the YAML: then it gives `None`.
fn finish_at_returns(body: &mut [Stmt]) {
    let mut below_yaml = false;
    any_statement(body, &mut |statement| {
        below_yaml |= is_operation(statement);
        if let StmtKind::Return(result) = &mut statement.kind {
            let op = if below_yaml && result.is_none() {
                Op::Finish
            } else {
                Op::Abandon
            };
            *result = Some(op.apply(result.take().into_iter().collect(), statement.span));
        }
        false
    });
}

/// Tests a function's own statements in the order in which they are written.
fn any_statement(block: &mut [Stmt], test: &mut impl FnMut(&mut Stmt) -> bool) -> bool {
    block.iter_mut().any(|statement| {
        !matches!(statement.kind, StmtKind::Def { .. })
            && (test(statement)
                || stack::with_room(|| {
                    statement
                        .blocks_mut()
                        .any(|inner| any_statement(inner, test))
                }))
    })
}
