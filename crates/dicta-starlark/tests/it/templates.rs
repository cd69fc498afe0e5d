//! Programs put together from pieces, as a template language makes them.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{LimitError, Limits, Meter, Source, Span};
use dicta_starlark::syntax::{self, ArgumentKind, Expr, Piece, Stmt};
use dicta_starlark::{Dialect, NativeOp, Program, Result, Thread, Value};

use crate::harness::{check_rows, thread};

type Output = RefCell<Vec<String>>;

struct Emit;

impl NativeOp for Emit {
    fn run(&self, thread: &mut Thread, args: &[Value]) -> Result<Value> {
        thread
            .host::<Output>()
            .unwrap()
            .borrow_mut()
            .push(thread.repr(&args[0])?);
        Ok(Value::NONE)
    }
}

/// Renders lines that are `% code`, `= expression` or `.` for an implied `end`.
fn render(template: &str) -> Result<String> {
    let source = Source::new("template", template);
    let mut parser = syntax::ModuleParser::new(&source, Dialect::YTT, &Meter::default());
    let mut pieces = Vec::new();
    let mut start = 0;
    for line in template.lines() {
        let text = &line[1..];
        let offset = start as u32 + 1;
        let span = Span::new(start, start + line.len());
        pieces.push(match &line[..1] {
            "%" => Piece::Code { text, offset },
            "=" => {
                let value = parser.expression(text, offset)?;
                Piece::Stmt(Stmt::expr(Expr::native(Arc::new(Emit), vec![value], span)))
            }
            _ => Piece::End(span),
        });
        start += line.len() + 1;
    }
    let program = Program::compile(parser.finish(pieces)?, &Meter::default())?;
    let output = Rc::new(Output::default());
    let mut thread = thread(Dialect::YTT);
    thread.set_host(output.clone());
    thread.run(&program, &())?;
    Ok(output.borrow().join(" "))
}

#[test]
fn statements_of_the_host_go_into_blocks() {
    let template = "% for n in range(3):\n% if n != 1:\n= n, -n\n.\n% end\n= 'done'";
    assert_eq!(render(template).unwrap(), r#"(0, 0) (2, -2) "done""#);
}

#[test]
fn code_runs_on_into_the_next_piece() {
    let template = "% x = [1,  # first\n% 2 + \\\n% 3, '''a\n%   b''']\n= x";
    assert_eq!(render(template).unwrap(), r#"[1, 5, "a\nb"]"#);
}

#[test]
fn errors_point_into_the_template() {
    let rows = [
        (
            "% x = f(1,\n= 2\n% )",
            "template:1:8: this `(` is never closed",
        ),
        (
            "= 1\n% if True:\n= 2",
            "template:2:3: this `if` has no `end`",
        ),
        (
            "= 1\n= 1 + 'a'",
            "template:2:5: unknown binary op: int + string",
        ),
        (
            "= 1 2",
            "template:1:5: expected the end of the expression, found a literal",
        ),
    ];
    check_rows(
        rows.map(|(template, wanted)| (template, render(template).unwrap_err().one_line(), wanted)),
    );
}

#[test]
fn arguments_parse_without_their_parentheses() {
    let source = Source::new("annotation", "1, by = 'name',\n **more");
    let arguments = syntax::ModuleParser::new(&source, Dialect::YTT, &Meter::default())
        .arguments(source.text(), 0)
        .unwrap();
    let kinds: Vec<_> = arguments
        .into_iter()
        .map(|argument| argument.kind)
        .collect();
    assert_eq!(
        kinds,
        [
            ArgumentKind::Positional,
            ArgumentKind::Named("by".into()),
            ArgumentKind::Kwargs
        ]
    );
}

#[test]
fn small_expressions_count_together() {
    let source = Source::new("template", "[1, 2, 3]");
    let meter = Meter::new(&Limits::default().with_memory(1 << 20));
    let mut parser = syntax::ModuleParser::new(&source, Dialect::YTT, &meter);
    let error = (0..10_000).find_map(|_| parser.expression(source.text(), 0).err());
    assert_eq!(error.unwrap().limit, Some(LimitError::Memory(1 << 20)));
}

#[test]
fn a_tree_that_the_host_has_built_counts_too() {
    let source = Source::new("template", "");
    let meter = Meter::new(&Limits::default().with_memory(1 << 20));
    let emit = |args| Expr::native(Arc::new(Emit), args, Span::default());
    let piece = Piece::Stmt(Stmt::expr(emit(vec![emit(Vec::new()); 20_000])));

    let module = syntax::ModuleParser::new(&source, Dialect::YTT, &meter).finish(vec![piece]);
    let error = Program::compile(module.unwrap(), &meter).unwrap_err();
    assert_eq!(error.limit, Some(LimitError::Memory(1 << 20)));
}
