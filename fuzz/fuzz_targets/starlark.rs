//! Parses and runs Starlark. The first byte picks the dialect.
//!
//! Nothing may panic, every error must render, and an evaluation must give back all its memory.

#![no_main]

use dicta_core::{Limits, Meter, Source, memory};
use dicta_starlark::{Dialect, Program, Result, SharedModule, StandardModules, Thread};

fn run(text: &str, dialect: Dialect) -> Result<()> {
    let limits = Limits::default()
        .with_steps(20_000)
        .with_memory(4 << 20)
        .with_call_depth(100);
    let meter = Meter::new(&limits);
    let program = Program::from_source(&Source::new("fuzz.star", text), dialect, &meter)?;

    let mut thread = Thread::new(dialect, meter);
    let globals = thread.run(&program, &StandardModules)?;
    globals.freeze();
    let copy = SharedModule::new(&globals)
        .expect("every built-in type can be shared")
        .globals(&mut thread)?;
    for ((name, original), (_, copied)) in globals.iter().zip(copy.iter()) {
        assert_eq!(thread.repr(original)?, thread.repr(copied)?, "{name}");
    }
    thread.public_data(&globals).map(drop)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, text @ ..] = input else { return };
    let dialect = match choice % 4 {
        0 => Dialect::default(),
        1 => Dialect::YTT,
        _ => Dialect {
            recursion: true,
            global_reassign: true,
            ..Dialect::default()
        },
    };
    let before = memory::live();
    if let Err(error) = run(&String::from_utf8_lossy(text), dialect) {
        error.render(dicta_core::Style::default());
    }
    assert_eq!(memory::live(), before);
});
