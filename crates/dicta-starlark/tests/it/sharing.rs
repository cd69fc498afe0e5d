//! One compiled program, or one frozen module, serves many threads.

use std::sync::Arc;

use dicta_core::{Source, memory};
use dicta_starlark::{Globals, Program, SharedModule, StandardModules, Value};

use crate::harness::{PERMISSIVE, run_on, thread, x_after};

const LIBRARY: &str = "
table = {'a long key, stored on the heap': (1 << 70, set([2.5]), b'x'), 'range': range(3)}
table['self'] = table
same = [table, struct(get = table.get, codec = json)]
def scaler(factor):
    def scale(n, offset = len(table)): return scale(0) + n * factor if n else offset
    return scale
triple = scaler(3)
";

fn library() -> SharedModule {
    SharedModule::new(&run_on(&mut thread(PERMISSIVE), LIBRARY, &StandardModules).unwrap()).unwrap()
}

#[test]
fn threads_run_one_program_against_one_module() {
    let library = library();
    let program = Program::from_source(
        &Source::new("main.star", "x = triple(10)"),
        PERMISSIVE,
        &dicta_core::Meter::default(),
    )
    .unwrap();
    let run = || {
        let mut thread = thread(PERMISSIVE);
        let predeclared = library.globals(&mut thread).unwrap();
        thread
            .run(&program, &predeclared)
            .unwrap()
            .get("x")
            .and_then(Value::as_int)
    };
    std::thread::scope(|scope| {
        for worker in [scope.spawn(run), scope.spawn(run)] {
            assert_eq!(worker.join().unwrap(), Some(33));
        }
    });
}

#[test]
fn a_copy_has_the_same_shape_is_frozen_and_is_freed() {
    let library = library();
    let before = memory::live();
    let globals = library.globals(&mut thread(PERMISSIVE)).unwrap();
    let printed = concat!(
        r#"{"a long key, stored on the heap": (1180591620717411303424, set([2.5]), b"x"), "#,
        r#""range": range(3), "self": {...}}"#
    );
    assert_eq!(x_after("x = same[0]", &globals), printed);
    assert_eq!(
        x_after("x = same[1].codec.encode(same[1].get('range'))", &globals),
        r#""[0,1,2]""#
    );
    let error = run_on(&mut thread(PERMISSIVE), "same[0].clear()", &globals).unwrap_err();
    assert_eq!(error.message, "cannot clear frozen dict");
    drop(globals);
    assert_eq!(memory::live(), before);
}

#[test]
fn only_closures_that_are_send_can_be_shared() {
    let shared = Value::shared_function("one", Arc::new(|_, _| Ok(Value::int(1))));
    let module = SharedModule::new(&Globals::from_iter([("one", shared)])).unwrap();
    assert_eq!(
        x_after(
            "x = one()",
            &module.globals(&mut thread(PERMISSIVE)).unwrap()
        ),
        "1"
    );

    let local = Value::function("local", |_, _| Ok(Value::NONE));
    let error = SharedModule::new(&Globals::from_iter([("f", local)])).unwrap_err();
    assert_eq!(
        error.message,
        "<built-in function local> cannot be shared between threads"
    );
}

#[test]
fn every_kind_of_value_is_copied() {
    let text = "x = [None, True, -1, 'a'.elem_ords(), len, math, (), [].pop]";
    let globals = run_on(&mut thread(PERMISSIVE), text, &StandardModules).unwrap();
    let copy = SharedModule::new(&globals)
        .unwrap()
        .globals(&mut thread(PERMISSIVE));
    assert_eq!(format!("{:?}", copy.unwrap()), format!("{globals:?}"));
}
