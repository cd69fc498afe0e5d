//! Faults are reported at the right place, with what to do next.

use std::sync::Arc;

use dicta_core::{MemoryFiles, Source};
use dicta_starlark::{Dialect, Error, FileLoader, StandardModules};

use crate::harness::{run_on, thread};

fn fault_in(dialect: Dialect, text: &str) -> Error {
    run_on(&mut thread(dialect), text, &StandardModules).expect_err(text)
}

#[track_caller]
fn check(dialect: Dialect, cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        assert_eq!(
            fault_in(dialect, text).one_line(),
            format!("test.star:{wanted}"),
            "{text}"
        );
    }
}

#[test]
fn syntax_errors() {
    check(
        Dialect::default(),
        &[
            ("x = [1,\n2", "1:5: this `[` is never closed"),
            ("x = f(1]", "1:6: this `(` is closed by `]`"),
            ("x = 1)", "1:6: this `)` closes nothing"),
            ("x = 'a\n'", "1:5: this string is not closed on its line"),
            ("x = '\\q'", "1:6: invalid escape sequence \\q"),
            ("x = 'é' $", "1:9: unexpected character '$'"),
            ("x = 017", "1:5: integer literal starts with 0: 017"),
            ("x = 1 < 2 < 3", "1:11: comparisons cannot be chained"),
            (
                "def f():\n    x = 1\n  y = 2",
                "3:3: this indentation matches no enclosing block",
            ),
            (
                "def f():\nreturn",
                "2:1: expected an indented block, found `return`",
            ),
            (
                "def f(a=1, b): pass",
                "1:12: a required parameter may not follow an optional one",
            ),
            ("f(a=1, a=2)", "1:8: keyword argument a is repeated"),
            (
                "f(a=1, 2)",
                "1:8: a positional argument may not follow a named one",
            ),
        ],
    );
    check(
        Dialect::YTT,
        &[
            ("x = 1\nfor y in x:\n  y", "2:1: this `for` has no `end`"),
            ("x = 1\nend", "2:1: this `end` closes no block"),
        ],
    );
}

#[test]
fn static_errors_come_before_anything_runs() {
    check(
        Dialect::default(),
        &[
            ("fail()\ndef f(): return nope", "2:17: undefined: nope"),
            ("fail()\nx = 1\nx = 2", "3:1: cannot reassign global x"),
            ("if True: pass", "1:1: if statement not within a function"),
            (
                "def f():\n  while 1: pass",
                "2:3: this dialect does not support while loops",
            ),
            (
                "def f():\n  for _ in []:\n    def g(): break",
                "3:14: break not in a loop",
            ),
            ("def f(a, *a): pass", "1:11: duplicate parameter: a"),
            ("f() = 1", "1:1: can't assign to this expression"),
            (
                "load('m', '_x')",
                "1:11: load: names with leading underscores are not exported: _x",
            ),
        ],
    );
}

#[test]
fn an_error_is_on_the_line_of_its_operation() {
    check(
        Dialect::default(),
        &[
            (
                "x = (1 +\n  2\n  + None)",
                "3:3: unknown binary op: int + NoneType",
            ),
            (
                "x = ('a'\n  .upper()\n  .nope())",
                "3:4: string has no .nope field or method",
            ),
            ("x = {\n  1: 2,\n  []: 3,\n}", "3:3: unhashable type: list"),
        ],
    );
}

#[test]
fn near_names_are_suggested() {
    for (text, name) in [
        ("def f(replicas):\n  return replcas", "replicas"),
        ("x = true", "True"),
        ("''.start_with('a')", "startswith"),
        ("{'image': 1}['imgae']", "image"),
        ("def f(colour): pass\nf(color=1)", "colour"),
        ("sorted([], revers=True)", "reverse"),
        ("json.encod(1)", "encode"),
    ] {
        assert_eq!(
            fault_in(Dialect::default(), text).help[0].message,
            format!("did you mean `{name}`?"),
            "{text}"
        );
    }
}

fn fault_with_files(main: &str, files: &[(&str, &str)]) -> Error {
    let files = files.iter().fold(MemoryFiles::new(), |all, (path, text)| {
        all.with(path, *text)
    });
    run_on(
        &mut thread(Dialect::default()),
        main,
        &FileLoader::new(Arc::new(files)),
    )
    .unwrap_err()
}

#[test]
fn the_call_stack_passes_through_loads_and_built_ins() {
    let library = "def key(x):\n  return 1 // x\nsorted([0], key = key)";
    let error = fault_with_files("\nload('lib/a.star', 'key')", &[("lib/a.star", library)]);
    let stack: Vec<_> = error
        .stack
        .iter()
        .map(|frame| format!("{} {}", frame.name, frame.location.as_ref().unwrap()))
        .collect();
    assert_eq!(
        stack,
        [
            "key lib/a.star:2:12",
            "<toplevel> lib/a.star:3:1",
            "<toplevel> test.star:2:1"
        ]
    );
}

#[test]
fn load_errors() {
    let files = [
        (
            "lib/a.star",
            "load('b.star', 'hidden')\nitems = [[]]\ndef add(seen = []): seen.append(1)",
        ),
        ("lib/b.star", "hidden = 1"),
        ("loop.star", "load('./test.star', 'x')"),
    ];
    for (main, wanted) in [
        (
            "load('lib/a.star', 'items')\nitems[0].append(1)",
            "test.star:2:10: cannot append to frozen list",
        ),
        (
            "load('lib/a.star', 'add')\nadd()",
            "lib/a.star:3:26: cannot append to frozen list",
        ),
        (
            "load('lib/a.star', 'hidden')",
            "test.star:1:20: load: name hidden not found in module lib/a.star",
        ),
        (
            "load('none.star', 'x')",
            "test.star:1:1: cannot load none.star: no such file",
        ),
        (
            "load('loop.star', 'x')",
            "loop.star:1:1: cannot load test.star: cycle in load graph",
        ),
    ] {
        assert_eq!(fault_with_files(main, &files).one_line(), wanted);
    }
}

#[test]
fn nesting_is_bounded_however_it_is_written() {
    let suffixes = format!(
        "{}1{}",
        "(".repeat(50),
        format!("){}", ".a".repeat(50)).repeat(50)
    );
    for text in [
        "[".repeat(5000),
        "-".repeat(5000) + "1",
        "not ".repeat(5000) + "1",
        "lambda: ".repeat(5000),
        suffixes,
    ] {
        let error = dicta_starlark::Program::from_source(
            &Source::new("deep.star", text),
            Dialect::default(),
            &dicta_core::Meter::default(),
        )
        .unwrap_err();
        assert_eq!(error.message, "code is nested more than 1000 levels deep");
    }
}
