//! Any text, as a Tcl script and as a list: no panic, no leak, and a list keeps its items.

#![no_main]

use dicta_core::{Limits, Meter, memory};
use dicta_tcl::{Interp, Value, is_complete};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| {
    let live = memory::live();
    is_complete(text);
    if let Ok(items) = Value::from(text).items() {
        let written = items.iter().cloned().collect::<Value>().to_string();
        let read = Value::from(written)
            .items()
            .expect("a written list can be read");
        assert!(
            items
                .iter()
                .map(Value::to_string)
                .eq(read.iter().map(Value::to_string))
        );
    }

    let limits = Limits::default()
        .with_steps(20_000)
        .with_memory(16 << 20)
        .with_call_depth(200);
    let mut interp = Interp::new(&Meter::new(&limits));
    if let Err(error) = interp.eval(text) {
        // Rendering looks up every place in the report.
        let _report = error.to_string();
    }
    drop(interp);
    assert_eq!(memory::live(), live, "memory is still counted");
});
