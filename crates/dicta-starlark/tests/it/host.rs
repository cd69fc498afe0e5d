//! What a host can add to the language, and take out of it.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use dicta_core::{Data, Meter, Source, memory};
use dicta_starlark::{
    Args, BinaryOp, Comparison, Dialect, Environment, Globals, Hasher, Iter, Load, Method, Object,
    Printer, Result, Session, Side, Slice, StandardModules, Thread, UnaryOp, Value, methods,
    syntax,
};

use crate::harness::{PERMISSIVE, check_rows, run_on, thread, x_after};

struct Vector(Vec<i64>);

impl Vector {
    fn map(&self, change: impl Fn(i64) -> i64) -> Value {
        Value::object(Vector(self.0.iter().copied().map(change).collect()))
    }
}

fn sum(_: &mut Thread, vector: &Vector, args: Args<'_>) -> Result<Value> {
    let (start,): (Option<i64>,) = args.bind(["start"])?;
    Ok(Value::int(
        start.unwrap_or(0) + vector.0.iter().sum::<i64>(),
    ))
}

impl Object for Vector {
    fn type_name(&self) -> &str {
        "vector"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "vector{:?}", self.0)
    }

    fn hash(&self, hasher: &mut Hasher) -> Result<()> {
        self.0.iter().try_for_each(|&n| hasher.write(&n.into()))
    }

    fn equals(&self, other: &Value, _: &mut Comparison<'_>) -> Result<Option<bool>> {
        Ok(other.downcast().map(|other: &Vector| self.0 == other.0))
    }

    fn compare(&self, other: &Value, _: &mut Comparison<'_>) -> Result<Option<Ordering>> {
        Ok(other.downcast().map(|other: &Vector| self.0.cmp(&other.0)))
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        Ok((name == "first").then(|| self.0[0].into()))
    }

    fn attr_names(&self) -> Vec<String> {
        vec!["first".into()]
    }

    fn methods(&self) -> &'static [Method] {
        methods!["sum" => sum]
    }

    fn index(&self, _: &mut Thread, index: &Value) -> Result<Option<Value>> {
        Ok(Some(
            self.0[index.as_position("vector", self.0.len())?].into(),
        ))
    }

    fn slice(&self, _: &mut Thread, slice: Slice) -> Result<Option<Value>> {
        Ok(Some(Value::object(Vector(
            slice.positions().map(|at| self.0[at]).collect(),
        ))))
    }

    fn length(&self) -> Option<usize> {
        Some(self.0.len())
    }

    fn iterate(&self, _: &Value) -> Option<Iter> {
        Some(Iter::new(self.0.clone().into_iter().map(Value::int)))
    }

    fn unary(&self, _: &mut Thread, op: UnaryOp) -> Result<Option<Value>> {
        Ok((op == UnaryOp::Minus).then(|| self.map(|n| -n)))
    }

    fn binary(
        &self,
        _: &mut Thread,
        op: BinaryOp,
        other: &Value,
        side: Side,
    ) -> Result<Option<Value>> {
        Ok(other
            .as_int()
            .filter(|_| op == BinaryOp::Sub)
            .map(|other| match side {
                Side::Left => self.map(|n| n - other),
                Side::Right => self.map(|n| other - n),
            }))
    }
}

fn with_vector() -> Globals {
    Globals::from_iter([("v", Value::object(Vector(vec![1, 2, 3])))])
}

#[test]
fn an_object_takes_part_in_every_operation() {
    let rows = [
        (
            "type(v), len(v), dir(v), list(v)",
            r#"("vector", 3, ["first", "sum"], [1, 2, 3])"#,
        ),
        (
            "v.first, v.sum(), getattr(v, 'sum')(start = 10)",
            "(1, 6, 16)",
        ),
        ("v[-1], v[::-2]", "(3, vector[3, 1])"),
        (
            "-v, v - 1, 10 - v",
            "(vector[-1, -2, -3], vector[0, 1, 2], vector[9, 8, 7])",
        ),
        (
            "v == v[:], v == 1, v > -v, {v: 'found'}[v[:]]",
            r#"(True, False, True, "found")"#,
        ),
    ];
    check_rows(rows.map(|(text, wanted)| {
        (
            text,
            x_after(&format!("x = {text}"), &with_vector()),
            wanted,
        )
    }));
}

#[test]
fn what_an_object_lacks_is_reported_in_the_usual_words() {
    let rows = [
        ("v + 1", "unknown binary op: vector + int"),
        ("1 in v", "unknown binary op: int in vector"),
        ("v()", "invalid call of non-function (vector)"),
        ("v[0] = 1", "vector value does not support item assignment"),
        (
            "v.sum('a')",
            "sum: for parameter start: got string, want int",
        ),
    ];
    check_rows(rows.map(|(text, wanted)| {
        let error = run_on(&mut thread(PERMISSIVE), text, &with_vector()).unwrap_err();
        (text, error.message.clone(), wanted)
    }));
}

#[derive(Default)]
struct Holder(RefCell<Value>);

impl Object for Holder {
    fn type_name(&self) -> &str {
        "holder"
    }

    fn set_attr(&self, _: &Thread, _: &str, value: Value) -> Result<()> {
        self.0.replace(value);
        Ok(())
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.0.borrow());
    }

    fn clear(&self) {
        self.0.take();
    }
}

#[test]
fn a_cycle_through_an_object_is_freed() {
    let before = memory::live();
    let make = Value::function("holder", |_, _| Ok(Value::object(Holder::default())));
    assert_eq!(
        x_after(
            "x = holder()\nx.held = (x,)",
            &Globals::from_iter([("holder", make)])
        ),
        "<holder>"
    );
    assert_eq!(memory::live(), before);
}

#[test]
fn a_closure_can_call_back_and_go_on_after_an_error() {
    let attempt = Value::function("attempt", |thread, args| {
        let line = thread.location().unwrap().line_col().0;
        let result = thread.call(args.single()?, &[Value::int(1)], &[("b", Value::int(0))]);
        Ok(result.unwrap_or_else(|error| format!("line {line}: {}", error.message).into()))
    });
    let text = "x = [attempt(lambda a, b: a + b),\nattempt(lambda a, b: a // b)]";
    assert_eq!(
        x_after(text, &Globals::from_iter([("attempt", attempt)])),
        r#"[1, "line 2: floored division by zero"]"#
    );
}

struct Squares;

impl Environment for Squares {
    fn load(&self, _: &mut Thread, load: Load<'_>) -> Result<Globals> {
        Ok(load
            .names
            .iter()
            .map(|name| (name, Value::from(name.len() * name.len())))
            .collect())
    }
}

#[test]
fn a_loader_may_make_up_its_values() {
    assert_eq!(
        x_after("load('squares', 'abc', two = 'ab')\nx = abc, two", &Squares),
        "(9, 4)"
    );
}

#[test]
fn print_goes_to_the_host() {
    let lines = Rc::new(RefCell::new(Vec::new()));
    let mut thread = thread(PERMISSIVE);
    let sink = lines.clone();
    thread.set_print(move |line| {
        sink.borrow_mut()
            .push(String::from_utf8_lossy(line).into_owned());
        Ok(())
    });
    run_on(
        &mut thread,
        "print('a', [1, 'b'])\nprint(1, 2, sep = '-')",
        &(),
    )
    .unwrap();
    assert_eq!(*lines.borrow(), [r#"a [1, "b"]"#, "1-2"]);
}

#[test]
fn public_data_leaves_out_code_and_private_names() {
    let mut thread = thread(PERMISSIVE);
    let text = "b = struct(t = (1, 'x'))\n_hidden = 1\nj = json\ndef f(): pass\na = None";
    let globals = run_on(&mut thread, text, &StandardModules).unwrap();
    let data = thread.public_data(&globals).unwrap();
    assert_eq!(
        format!("{:?}", Value::from_data(&data).unwrap()),
        r#"{"b": {"t": [1, "x"]}, "a": None}"#
    );
    assert_eq!(data.get("a"), Some(&Data::Null));

    let globals = run_on(&mut thread, "x = {'k': [0, len]}", &()).unwrap();
    let message = &thread.public_data(&globals).unwrap_err().message;
    assert_eq!(
        message,
        r#"a builtin_function_or_method is not data (at x["k"][1])"#
    );
}

#[test]
fn a_session_keeps_its_globals() {
    let (mut session, mut thread) = (Session::default(), thread(Dialect::default()));
    let mut enter = |text: &str| match session.run(
        &mut thread,
        &Source::new("<input>", text),
        &StandardModules,
    ) {
        Ok(value) => format!("{value:?}"),
        Err(error) => error.message.clone(),
    };
    assert_eq!(enter("def f(): return [limit, json.encode(1)]"), "None");
    assert_eq!(enter("f()"), "undefined: limit");
    assert_eq!(enter("limit = 1; f()"), r#"[1, "1"]"#);
    assert_eq!(enter("limit += 1; fail('stop')"), "fail: stop");
    assert_eq!(enter("limit = = 3"), "expected an expression, found `=`");
    assert_eq!(enter("f()"), r#"[2, "1"]"#);
}

#[test]
fn a_repl_knows_when_to_ask_for_more() {
    for text in [
        "x = [1,",
        "'''open",
        "def f():",
        "def f():\n  return 1",
        "x = 1 + \\",
    ] {
        assert!(
            syntax::needs_more_input(text, Dialect::default(), &Meter::default()),
            "{text}"
        );
    }
    for text in ["x = 1", "", "def f():\n  return 1\n", "x = )", "x = 1 +"] {
        assert!(
            !syntax::needs_more_input(text, Dialect::default(), &Meter::default()),
            "{text}"
        );
    }
}
