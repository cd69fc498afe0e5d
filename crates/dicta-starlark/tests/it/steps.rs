//! What each operation counts as, by the rules in docs/starlark.md.

use dicta_core::Meter;
use dicta_starlark::{StandardModules, Thread};

use crate::harness::{PERMISSIVE, check_rows, run_on};

/// Going over `text` is 10 steps. Copying `items` is 16, and visiting them is 64.
const SETUP: &str = "text = 'x' * 640; items = [0] * 64";

#[rustfmt::skip]
const STEPS: &[(u64, &str)] = &[
    (10, "for _ in range(10): pass"),
    (10, "n = 0\nwhile n < 10: n += 1"),
    (3, "def f(): pass\nf(); f(); f()"),
    (4, "max([1, 2], key = abs)"),
    (20, "text + text"),
    (20, "text += text"),
    (9, "text[1:]"),
    (20, "text == text[:]"),
    (10, "'y' in text"),
    (10, "{text: 1}"),
    (5, "{(1, 2, (3, 4)): 1}"),
    (80, "hash(text)"),
    (0, "text.find('x'), text.rfind('x')"),
    (10, "text.find('y')"),
    (10, "text.count('y')"),
    (10, "text.startswith(text)"),
    (12, "text.endswith(('y', text))"),
    (23, "text.strip('abc')"),
    (10, "text.removeprefix('y')"),
    (24, "text.replace('x', '', 5)"),
    (16, "text.split('x', 5)"),
    (10, "text.partition('y')"),
    (10, "text.upper()"),
    (90, "text.title()"),
    (80, "text.isalpha()"),
    (20, "text % ()"),
    (20, "text.format()"),
    (20, "getattr(1, text, 0), hasattr(1, text)"),
    (20, "float('0' * 640)"),
    (20, "int('0' * 640)"),
    (1963, "int('9' * 6400)"),
    (5490, "n = int('9' * 6400); n * n"),
    (3767, "n = int('9' * 6400); n // (n - 1)"),
    (3826, "str(int('9' * 6400))"),
    (40, "b = bytes(text); b + b, 0 in b"),
    (65, "bytes(items)"),
    (32, "items + items"),
    (8, "items[::2]"),
    (80, "items == items[:]"),
    (80, "items < items[:]"),
    (64, "1 in items"),
    (128, "list(items), reversed(items)"),
    (64, "items.extend(items)"),
    (49, "items.insert(0, 1), items.pop(0), items.remove(0)"),
    (128, "any(items), min(items)"),
    (64, "enumerate(items)"),
    (130, "zip(items, items)"),
    (80, "sorted(items)"),
    (159, "sorted([0.5] * 64)"),
    (67, "str(items)"),
    (81, "''.join(['x'] * 64)"),
    (65, "(lambda *args: 0)(*items)"),
    (321, "s = set(range(64)); s | s, s - s, s <= s, s.union()"),
    (465, "d = dict(enumerate(items)); d.keys(), dict(d), d | d, d == d, {}.update(d)"),
    (224, "d = {str(n): n for n in range(64)}; struct(**d) + struct()"),
    (8, "dir('')"),
    (67, "json.encode(items)"),
    (34, "json.decode(json.encode([text]))"),
    (21, "json.indent('[[[[1]]]]')"),
];

fn steps_of(code: &str) -> u64 {
    let meter = Meter::default();
    let mut thread = Thread::new(PERMISSIVE, meter.clone());
    run_on(&mut thread, &format!("{SETUP}\n{code}"), &StandardModules).expect(code);
    meter.steps_taken()
}

#[test]
fn work_is_counted_wherever_it_is_done() {
    let setup = steps_of("pass");
    check_rows(
        STEPS
            .iter()
            .map(|&(steps, code)| (code, steps_of(code) - setup, steps)),
    );
}
