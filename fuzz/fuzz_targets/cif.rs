//! Checks any text as a CIF model, and runs what is valid. Any result will do but a panic or a
//! hang.

#![no_main]

use dicta_cif::{
    Choose, ExploreOptions, Model, PrintTarget, SimulateOptions, Simulation, read_literal,
    write_literal,
};
use dicta_core::{Limits, Meter, NoFiles, Result, Source};

fn meter() -> Meter {
    Meter::new(&Limits::default().with_steps(20_000).with_memory(32 << 20))
}

/// Writes an error out, since that may panic too.
fn show<T>(result: Result<T>) -> Option<T> {
    result.map_err(|error| error.one_line()).ok()
}

fn discard(_: &PrintTarget, _: &str) -> Result<()> {
    Ok(())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source::new("m.cif", text);
    if let Some(data) = show(read_literal(&source, &meter()))
        && let Some(written) = show(write_literal(&data, &meter()))
    {
        let read_back = read_literal(&Source::new("written", written), &Meter::default());
        assert_eq!(read_back.unwrap(), data);
    }

    let Some(model) = show(Model::check(&source, &NoFiles, &meter())) else {
        return;
    };
    for name in model.constants() {
        show(model.constant(&name, &meter()));
    }

    let options = SimulateOptions {
        seed: 0,
        max_steps: Some(20),
        trace: true,
    };
    if let Some(mut run) = show(Simulation::start(&model, options, &mut discard, &meter())) {
        show(run.run(Choose::Random, &mut discard, &meter()));
    }

    let search = ExploreOptions {
        deadlocks: text.len() % 2 == 0,
        dot: text.len() % 3 == 0,
        find: None,
    };
    show(model.explore(&search, &meter(), &mut |_| {}));
});
