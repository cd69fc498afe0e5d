//! Checks any text as a CIF model, and runs what is valid. Any result will do but a panic or a hang.

#![no_main]

use dicta_cif::{
    Choose, Console, ExploreOptions, Model, PrintTarget, SimulateOptions, read_literal,
    write_literal,
};
use dicta_core::{Diagnostic, Limits, Meter, NoFiles, Source};

struct Silent;

impl Console for Silent {
    fn print(&mut self, _: &PrintTarget, _: &str) -> Result<(), Diagnostic> {
        Ok(())
    }
}

fn meter() -> Meter {
    Meter::new(&Limits::default().with_steps(20_000).with_memory(32 << 20))
}

fn show<T>(result: Result<T, Diagnostic>) -> Option<T> {
    result.map_err(|error| error.one_line()).ok()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source::new("m.cif", text);
    if let Some(data) = show(read_literal(&source, &meter()))
        && let Some(written) = show(write_literal(&data, &meter()))
    {
        assert_eq!(
            read_literal(&Source::new("written", written), &Meter::default()).unwrap(),
            data
        );
    }
    let Some(model) = show(Model::check(&source, &NoFiles, &meter())) else {
        return;
    };
    for name in model.constants() {
        show(model.constant(&name, &meter()));
    }
    let run = SimulateOptions {
        choose: Choose::Random,
        max_steps: Some(20),
        trace: true,
        ..Default::default()
    };
    show(model.simulate(&run, &mut Silent, &meter()));
    let search = ExploreOptions {
        deadlocks: text.len() % 2 == 0,
        dot: text.len() % 3 == 0,
        ..Default::default()
    };
    show(model.explore(&search, &meter(), &mut |_| {}));
});
