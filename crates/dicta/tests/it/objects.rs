//! Starlark types written in Rust.

use std::sync::Mutex;

use dicta::starlark::{Args, BinaryOp, Engine, Object, UnaryOp, Value};
use dicta::{Error, Host, Result};

/// A polynomial, by its coefficients.
struct Poly(Vec<i64>);

impl Poly {
    fn scaled(&self, factor: i64) -> Option<Value> {
        Some(Value::object(Poly(
            self.0.iter().map(|c| c * factor).collect(),
        )))
    }
}

impl Object for Poly {
    fn type_name(&self) -> &str {
        "poly"
    }

    fn repr(&self) -> String {
        format!("poly{:?}", self.0)
    }

    fn truth(&self) -> bool {
        !self.0.is_empty()
    }

    fn key(&self) -> Option<Value> {
        self.elements().map(Value::from_iter)
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        let this = Poly(self.0.clone());
        Ok(match name {
            "degree" => Some((self.0.len() - 1).into()),
            "times" => Some(Value::function("times", move |args| {
                Ok(this.scaled(args.to()?).unwrap())
            })),
            _ => None,
        })
    }

    fn attr_names(&self) -> Vec<String> {
        vec!["degree".into(), "times".into()]
    }

    fn index(&self, index: &Value) -> Result<Option<Value>> {
        let coefficient = self
            .0
            .get(index.to::<usize>()?)
            .ok_or_else(|| Error::new("no such power"))?;
        Ok(Some((*coefficient).into()))
    }

    fn length(&self) -> Option<usize> {
        Some(self.0.len())
    }

    fn elements(&self) -> Option<Vec<Value>> {
        Some(self.0.iter().copied().map(Value::from).collect())
    }

    fn contains(&self, element: &Value) -> Result<Option<bool>> {
        Ok(Some(self.0.contains(&element.to()?)))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(&self, args: Args) -> Result<Value> {
        let x: i64 = args.to()?;
        Ok(self.0.iter().rev().fold(0, |sum, c| sum * x + c).into())
    }

    fn unary(&self, op: UnaryOp) -> Result<Option<Value>> {
        Ok(self.scaled(-1).filter(|_| op == UnaryOp::Minus))
    }

    fn binary(&self, op: BinaryOp, right: &Value) -> Result<Option<Value>> {
        Ok(right
            .to()
            .ok()
            .filter(|_| op == BinaryOp::Mul)
            .and_then(|factor| self.scaled(factor)))
    }

    fn binary_reflected(&self, op: BinaryOp, left: &Value) -> Result<Option<Value>> {
        self.binary(op, left)
    }
}

#[derive(Default)]
struct Recorder(Mutex<Vec<String>>);

impl Object for Recorder {
    fn type_name(&self) -> &str {
        "recorder"
    }

    fn set_attr(&self, name: &str, value: Value) -> Result<()> {
        self.0
            .lock()
            .unwrap()
            .push(format!("{name}={}", value.to::<String>()?));
        Ok(())
    }

    fn set_index(&self, index: &Value, value: Value) -> Result<()> {
        self.set_attr(&index.to::<String>()?, value)
    }
}

fn engine() -> Engine {
    Engine::new().with_function("poly", |coefficients| Ok(Value::object(Poly(coefficients))))
}

#[test]
fn an_object_has_every_operation() {
    for (expression, expected) in [
        (
            "type(p), p, bool(p), bool(poly())",
            r#"("poly", poly[1, 2, 3], True, False)"#,
        ),
        (
            "p.degree, p.times(2), dir(p)",
            r#"(2, poly[2, 4, 6], ["degree", "times"])"#,
        ),
        (
            "p[1], p[::-2], len(p), list(p), 3 in p, 4 in p",
            "(2, [3, 1], 3, [1, 2, 3], True, False)",
        ),
        ("p(10), sorted([1, -1], key=p)", "(321, [-1, 1])"),
        (
            "-p, p * 2, 3 * p",
            "(poly[-1, -2, -3], poly[2, 4, 6], poly[3, 6, 9])",
        ),
        (
            "p == poly(1, 2, 3), p == (1, 2, 3), p < poly(2), {p: 1}[poly(1, 2, 3)]",
            "(True, False, True, 1)",
        ),
    ] {
        let program = format!("p = poly(1, 2, 3)\nstr(({expression}))");
        assert_eq!(
            engine().eval::<String>(&Host::new(), &program).unwrap(),
            expected
        );
    }
}

#[test]
fn a_missing_operation_is_an_error_in_the_script() {
    for (expression, part) in [
        ("poly(1).degre", "did you mean `degree`?"),
        ("poly(1)[5]", "no such power"),
        ("poly(1) + 1", "poly + int"),
        ("~poly(1)", "poly"),
        ("poly(1).x = 1", "can't assign"),
        ("poly(poly(1))", "a poly is not data"),
    ] {
        let report = engine()
            .eval::<()>(&Host::new(), expression)
            .unwrap_err()
            .report();
        assert!(
            report.contains(part) && report.contains("<eval>:1:"),
            "{report}"
        );
    }
}

#[test]
fn objects_go_in_and_come_out_of_calls() {
    let host = Host::new();
    let program = engine()
        .compile("a.star", "def both(p, n): return [p, p * n]")
        .unwrap();
    let arguments = Value::from_iter([Value::object(Poly(vec![1])), 5.into()]);
    let both: Value = engine()
        .run(&host, &program)
        .unwrap()
        .call(&host, "both", arguments)
        .unwrap();
    assert_eq!(
        both.as_list().unwrap()[1].as_object::<Poly>().unwrap().0,
        [5]
    );
}

#[test]
fn the_host_sees_what_a_script_assigns() {
    let recorder = Value::object(Recorder::default());
    let engine = Engine::new()
        .with_value("out", recorder.clone())
        .with_value("same", recorder.clone());
    assert!(
        engine
            .eval::<bool>(&Host::new(), "out.a = 'x'\nout['b'] = 'y'\nout == same")
            .unwrap()
    );
    assert_eq!(
        *recorder.as_object::<Recorder>().unwrap().0.lock().unwrap(),
        ["a=x", "b=y"]
    );
}
