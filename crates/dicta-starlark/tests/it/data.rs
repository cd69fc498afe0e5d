//! Values to and from plain data.

use dicta_core::{Data, LimitError, Limits, Meter};
use dicta_starlark::{Result, StandardModules, Thread, Value};

use crate::harness::{PERMISSIVE, check_rows, run_on};

fn x_as_data(text: &str, limits: &Limits) -> Result<Data> {
    let mut thread = Thread::new(PERMISSIVE, Meter::new(limits));
    let globals = run_on(&mut thread, text, &StandardModules)?;
    thread.to_data(globals.get("x").unwrap())
}

#[test]
fn iterables_become_lists_and_broken_text_becomes_bytes() {
    let data = x_as_data(
        "x = [range(1), set([2]), b'a', 'é'[:1]]",
        &Limits::default(),
    );
    let list_of = |int: i64| Data::List(vec![int.into()]);
    let wanted = vec![
        list_of(0),
        list_of(2),
        Data::Bytes(b"a".into()),
        Data::Bytes(vec![0xc3]),
    ];
    assert_eq!(data.unwrap(), Data::List(wanted));
}

#[test]
fn what_is_not_data_is_an_error_with_its_path() {
    let too_deep = format!(
        "the value is nested more than 1000 levels deep (at {})",
        "[0]".repeat(20)
    );
    let rows = [
        ("x = lambda: 0", "a function is not data"),
        (
            "x = [0]; x.append(x)",
            "a list that holds itself is not data (at [1])",
        ),
        ("x = []\nfor _ in range(1000): x = [x]", &too_deep),
    ];
    check_rows(rows.map(|(text, wanted)| {
        (
            text,
            x_as_data(text, &Limits::default())
                .unwrap_err()
                .message
                .clone(),
            wanted,
        )
    }));
}

#[test]
fn a_copy_counts_against_the_memory_limit() {
    let rows = [
        "x = ['x' * 10000] * 1000",
        "x = [int('f' * 20000, 16)] * 1000",
        "x = range(1 << 24)",
    ];
    check_rows(rows.map(|text| {
        let error = x_as_data(text, &Limits::default().with_memory(1 << 20)).unwrap_err();
        (text, error.limit, Some(LimitError::Memory(1 << 20)))
    }));
}

#[test]
fn keys_must_be_distinct_and_hashable_as_values() {
    let with_keys = |keys: Vec<Data>| {
        let entries = keys.into_iter().map(|key| (key, Data::Null));
        match Value::from_data(&Data::Dict(entries.collect())) {
            Ok(value) => format!("{value:?}"),
            Err(error) => error.message.clone(),
        }
    };
    let nested = Data::List(vec![Data::List(Vec::new())]);
    assert_eq!(with_keys(vec![nested]), "{((),): None}");
    assert_eq!(with_keys(vec![1.into(), 1.0.into()]), "duplicate key: 1.0");
    assert_eq!(
        with_keys(vec![Data::Dict(Default::default())]),
        "unhashable type: dict"
    );
}
