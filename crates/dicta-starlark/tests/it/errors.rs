//! Errors are reported at the right place, with what to do next.

use std::sync::Arc;

use dicta_core::{MemoryFiles, Setting};
use dicta_starlark::{Dialect, Error, FileLoader, StandardModules};

use crate::harness::{check_rows, run_on, thread};

fn error_in(dialect: Dialect, text: &str) -> Error {
    run_on(&mut thread(dialect), text, &StandardModules).expect_err(text)
}

#[track_caller]
fn check(dialect: Dialect, cases: &[(&str, &str)]) {
    check_rows(cases.iter().map(|(text, wanted)| {
        (
            text,
            error_in(dialect, text).one_line(),
            format!("test.star:{wanted}"),
        )
    }));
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
    let rows = [
        ("def f(replicas):\n  return replcas", "replicas"),
        ("x = true", "True"),
        ("x = null", "None"),
        ("colour = 1\nx = color", "colour"),
        ("x = jsn", "json"),
        ("''.start_with('a')", "startswith"),
        ("{'image': 1}['imgae']", "image"),
        ("def f(colour): pass\nf(color=1)", "colour"),
        ("sorted([], revers=True)", "reverse"),
        ("json.encod(1)", "encode"),
    ];
    check_rows(rows.map(|(text, name)| {
        let help = error_in(Dialect::default(), text).help[0].message.clone();
        (text, help, format!("did you mean `{name}`?"))
    }));
}

fn error_with_files(main: &str, files: &[(&str, &str)]) -> Error {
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
    let error = error_with_files("\nload('lib/a.star', 'key')", &[("lib/a.star", library)]);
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
    let rows = [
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
    ];
    check_rows(
        rows.map(|(main, wanted)| (main, error_with_files(main, &files).one_line(), wanted)),
    );
}

#[test]
fn nesting_is_bounded_however_it_is_written() {
    let suffixes = format!(
        "{}1{}",
        "(".repeat(50),
        format!("){}", ".a".repeat(50)).repeat(50)
    );
    let rows = [
        "[".repeat(5000),
        "-".repeat(5000) + "1",
        "not ".repeat(5000) + "1",
        "lambda: ".repeat(5000),
        suffixes,
    ];
    check_rows(rows.map(|text| {
        let message = error_in(Dialect::default(), &text).message.clone();
        (
            text[..20].to_owned(),
            message,
            "code is nested more than 1000 levels deep",
        )
    }));
}

#[test]
fn nesting_up_to_the_bound_is_allowed() {
    let nested = |depth| format!("x = {}{}", "[".repeat(depth), "]".repeat(depth));
    assert!(run_on(&mut thread(Dialect::default()), &nested(1000), &()).is_ok());
    assert!(run_on(&mut thread(Dialect::default()), &nested(1001), &()).is_err());
}

#[test]
fn what_a_dialect_forbids_points_to_the_setting_that_allows_it() {
    let rows = [
        ("x = 1\nx = 2", Setting::GlobalReassign),
        ("for x in []: pass", Setting::GlobalReassign),
        ("def f():\n  while 1: pass", Setting::Recursion),
        ("def f(): f()\nf()", Setting::Recursion),
    ];
    check_rows(rows.map(|(text, setting)| {
        (
            text,
            error_in(Dialect::default(), text).help[0].setting,
            Some(setting),
        )
    }));

    let recursive = Dialect {
        recursion: true,
        ..Dialect::default()
    };
    check(
        recursive,
        &[("while 0: pass", "1:1: while loop not within a function")],
    );
}

#[test]
fn notes_point_to_the_other_place() {
    let rows = [
        (
            "if 1\nx = 1\nend",
            "2:1 it belongs before the block that starts here",
        ),
        ("if 1:\n  pass", "2:3 `pass` does not close a block"),
        ("x = 1\ndef f(): pass\nf(1)", "2:1 it is defined here"),
    ];
    check_rows(rows.map(|(text, wanted)| {
        let note = error_in(Dialect::YTT, text).notes[0].clone();
        let got = format!("{} {}", note.location.unwrap(), note.message);
        (text, got, format!("test.star:{wanted}"))
    }));
}

#[test]
fn a_global_that_is_read_too_early_says_so() {
    let error = error_in(Dialect::YTT, "x = later\nlater = 1");
    assert_eq!(error.help[0].message, "it is assigned only further down");
}

#[test]
fn long_values_and_messages_are_cut_short() {
    let message = &error_in(Dialect::default(), "{}['x' * 300]").message;
    assert_eq!(
        *message,
        format!("key \"{}... not in dict", "x".repeat(199))
    );

    let message = &error_in(Dialect::default(), "fail('x' * 2000000)").message;
    assert_eq!((message.len(), message.ends_with("x...")), (1 << 20, true));
}

#[test]
fn a_key_that_would_take_too_long_to_hash_is_refused() {
    let text = "t = ('x' * 1000000,)\nfor _ in range(40):\n t = (t, t)\nend\n{t: 1}";
    let message = "5:2: the key is too large or too deeply nested to hash";
    check(Dialect::YTT, &[(text, message)]);
}

#[test]
fn a_file_runs_once_however_often_it_is_loaded() {
    let files = [
        ("a.star", "def f(): pass"),
        ("b.star", "load('a.star', 'f')\ng = f"),
    ];
    let error = error_with_files(
        "load('a.star', 'f')\nload('b.star', 'g')\nfail(f == g)",
        &files,
    );
    assert_eq!(error.message, "fail: True");
}

#[test]
fn freezing_reaches_through_every_kind_of_value() {
    let library = "
def closing_over(items): return lambda: items
a = (struct(d = {'k': set()}),)
b = closing_over([])
c = [].append
";
    let rows = [
        ("a[0].d.clear()", "cannot clear frozen dict"),
        ("a[0].d['k'].add(1)", "cannot insert into frozen set"),
        ("b().append(1)", "cannot append to frozen list"),
        ("c(1)", "cannot append to frozen list"),
    ];
    check_rows(rows.map(|(text, wanted)| {
        let main = format!("load('lib.star', 'a', 'b', 'c')\n{text}");
        (
            text,
            error_with_files(&main, &[("lib.star", library)])
                .message
                .clone(),
            wanted,
        )
    }));
}
