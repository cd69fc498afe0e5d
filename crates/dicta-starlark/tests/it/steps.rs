//! What each operation counts as, by the rules in docs/starlark.md.
//!
//! The counts are in `snapshots/`. After a deliberate change, write them anew and read the diff:
//! `INSTA_UPDATE=always cargo test -p dicta-starlark steps`.

use std::sync::Arc;

use dicta_core::{LimitError, Limits, MemoryFiles, Meter, Source};
use dicta_starlark::{
    FileLoader, Globals, Iter, Object, Program, Result, SharedModule, StandardModules, Thread,
    Value,
};

use crate::harness::{PERMISSIVE, run_on, thread};

/// Going over `text` or `big` is 10 steps. Copying `items` is 16, and visiting them is 64.
const SETUP: &str = "
text = 'x' * 640
big = int('f' * 1280, 16)
items = [0] * 64
table = {str(n): n for n in range(64)}
members = set(table)";

const PROGRAMS: &[&str] = &[
    "for _ in range(10): pass",
    "n = 0\nwhile n < 10: n += 1",
    "def f(): pass\nf(); f(); f()",
    "max([1, 2], key = abs)",
    "text + text",
    "text += text",
    "text[1:]",
    "text == text[:]",
    "'y' in text",
    "{text: 1}",
    "{(1, 2, (3, 4)): 1}",
    "hash(text)",
    "text.find('x'), text.rfind('x')",
    "text.find('y')",
    "text.count('y')",
    "text.startswith(text)",
    "text.endswith(('y', text))",
    "text.strip('abc')",
    "text.removeprefix('y')",
    "text.replace('x', '', 5)",
    "text.split('x', 5)",
    "text.partition('y')",
    "text.upper()",
    "text.title()",
    "text.isalpha()",
    "text % ()",
    "text.format()",
    "getattr(1, text, 0), hasattr(1, text)",
    "float('0' * 640)",
    "int('0' * 640)",
    "int('9' * 6400)",
    "n = int('9' * 6400); n * n",
    "n = int('9' * 6400); n // (n - 1)",
    "str(int('9' * 6400))",
    "b = bytes(text); b + b, 0 in b",
    "bytes(items)",
    "items + items",
    "items[::2]",
    "items == items[:]",
    "items < items[:]",
    "1 in items",
    "list(items), reversed(items)",
    "items.extend(items)",
    "items.insert(0, 1), items.pop(0), items.remove(0)",
    "any(items), min(items)",
    "enumerate(items)",
    "zip(items, items)",
    "sorted(items)",
    "sorted([0.5] * 64)",
    "str(items)",
    "''.join(['x'] * 64)",
    "(lambda *args: 0)(*items)",
    "s = set(range(64)); s | s, s - s, s <= s, s.union()",
    "d = dict(enumerate(items)); d.keys(), dict(d), d | d, d == d, {}.update(d)",
    "d = {str(n): n for n in range(64)}; struct(**d) + struct()",
    "dir('')",
    "json.encode(items)",
    "json.decode(json.encode([text]))",
    "json.indent('[[[[1]]]]')",
    "text[::2]",
    "text * 2",
    "items * 2",
    "tuple(items) + tuple(items)",
    "text < text",
    "big < big",
    "big + 1",
    "{big: 1}",
    "def f(s):\n  s += 'y'\n  s += text\nf(text)",
    "[0, 1, 2, 3, 4, 5, 6, text]",
    "(0, 1, 2, 3, 4, 5, 6, text)",
    "{0: 0, 1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 6: 6, 7: text}",
    "[n for n in items]",
    "'%(63)s' % table",
    "repr(text)",
    "bytes(text)",
    "ord(text)",
    "text.splitlines()",
    "text.rsplit()",
    "items.index(1)",
    "table.items(), table.values()",
    "{}.update(table.items())",
    "(lambda **named: 0)(**table)",
    "members & members",
    "members ^ members",
    "members == members",
    "members.issubset(table)",
    "json.encode(table)",
    "json.encode_indent([[items]])",
];

/// The steps that running `code` takes, and the message if it fails.
fn steps_of(code: &str) -> (u64, Option<String>) {
    // Compiling is charged in batches, which would blur the counts, so it has its own meter.
    let source = Source::new("test.star", format!("{SETUP}\n{code}"));
    let program = Program::from_source(&source, PERMISSIVE, &Meter::default()).expect(code);

    let meter = Meter::default();
    let result = Thread::new(PERMISSIVE, meter.clone()).run(&program, &StandardModules);
    (
        meter.steps_taken(),
        result.err().map(|error| error.message.clone()),
    )
}

#[test]
fn work_is_counted_wherever_it_is_done() {
    let (setup, _) = steps_of("pass");
    let mut table = String::from("steps  program\n");
    for code in PROGRAMS {
        let (steps, failure) = steps_of(code);
        table += &format!("{:5}  {}\n", steps - setup, code.replace('\n', "\\n"));
        if let Some(message) = failure {
            table += &format!("       fails: {message:.60}\n");
        }
    }
    insta::assert_snapshot!(table);
}

/// A host's mapping of 64 entries, which copies 640 bytes for each element or field that it gives.
struct Record;

fn long_text() -> Value {
    Value::str(&[b'x'; 640][..])
}

impl Object for Record {
    fn type_name(&self) -> &str {
        "record"
    }

    fn attr(&self, _: &str) -> Result<Option<Value>> {
        Ok(Some(long_text()))
    }

    fn iterate(&self, _: &Value) -> Option<Iter> {
        Some(Iter::of_copies((0..64).map(|_| long_text())))
    }

    fn items(&self, _: &Meter) -> Result<Option<Vec<(Value, Value)>>> {
        let entry = |n: i64| (Value::str(n.to_string().as_bytes()), Value::int(n));
        Ok(Some((0..64).map(entry).collect()))
    }
}

fn with_record() -> Globals {
    Globals::from_iter([("record", Value::object(Record))])
}

/// A row of a table, with the steps that `work` takes on a thread of its own.
fn row<T>(label: &str, work: impl FnOnce(&mut Thread) -> Result<T>) -> String {
    let mut thread = thread(PERMISSIVE);
    let failure = work(&mut thread)
        .err()
        .map(|error| format!(" fails: {}", error.message));
    let steps = thread.meter().steps_taken();
    format!("{steps:5}  {label}{}\n", failure.unwrap_or_default())
}

#[test]
fn work_for_a_host_is_counted() {
    let mut table = String::from("steps  work\n");
    for code in [
        "'%(63)s' % record",
        "dict(record)",
        "list(record)",
        "(lambda **named: 0)(**record)",
    ] {
        table += &row(code, |thread| run_on(thread, code, &with_record()));
    }

    let module = run_on(&mut thread(PERMISSIVE), SETUP, &()).unwrap();
    for name in ["text", "big", "items", "table"] {
        let value = module.get(name).unwrap();
        table += &row(&format!("repr of {name}"), |thread| thread.repr(value));
        table += &row(&format!("data of {name}"), |thread| thread.to_data(value));
    }
    let shared = SharedModule::new(&module).unwrap();
    table += &row("a copy of a shared module", |thread| shared.globals(thread));

    let files = MemoryFiles::new().with("a.star", format!("x = 0 #{:6400}", "").as_str());
    let loader = FileLoader::new(Arc::new(files));
    table += &row("a load", |thread| {
        run_on(thread, "load('a.star', 'x')", &loader)
    });
    insta::assert_snapshot!(table);
}

#[test]
fn compiling_is_counted() {
    let lines = [
        "pass",
        "x = 1; x = 2",
        "x = [1, 'some text']",
        "if 1:\n  pass",
        "def f(a): return lambda: a",
    ];
    let mut table = String::from("steps  1,000 copies of\n");
    for line in lines {
        let source = Source::new("test.star", format!("{line}\n").repeat(1000));
        table += &row(&line.replace('\n', "\\n"), |thread| {
            Program::from_source(&source, PERMISSIVE, thread.meter())
        });
    }
    insta::assert_snapshot!(table);
}

#[test]
fn fields_that_a_host_copies_are_checked_between_steps() {
    // The loop ends in too few steps for a regular check of the memory.
    let code = "x = [record.field for _ in range(200)]";
    let meter = Meter::new(&Limits::default().with_memory(100_000));
    let error = run_on(&mut Thread::new(PERMISSIVE, meter), code, &with_record()).unwrap_err();
    assert_eq!(error.limit, Some(LimitError::Memory(100_000)));
}
