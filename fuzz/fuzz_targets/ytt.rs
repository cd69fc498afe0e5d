//! Renders any bytes as a project: one byte of flags, then files that `\x01name\n` introduces.

#![no_main]

use dicta_core::{Limits, Meter, memory};
use dicta_ytt::{Format, InputFile, Keep, Request, Task};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&flags, bytes)) = bytes.split_first() else {
        return;
    };
    let file = |part: &[u8]| {
        let (name, text) = part.split_at(part.iter().position(|byte| *byte == b'\n')? + 1);
        Some(InputFile::new(String::from_utf8_lossy(name).trim(), text))
    };
    let keeps = flags & 16 != 0;
    let request = Request {
        files: bytes.split(|byte| *byte == 1).filter_map(file).collect(),
        format: [Format::Yaml, Format::Json, Format::Positions, Format::Files]
            [usize::from(flags & 3)],
        task: [
            Task::Render,
            Task::InspectValues,
            Task::OpenApiSchema,
            Task::JsonSchema,
        ][usize::from(flags >> 2 & 3)],
        keep: Keep {
            comments: keeps,
            tags: keeps,
            scalars: keeps,
        },
        explain: (flags & 32 != 0).then(|| "a".into()).into_iter().collect(),
        ..Request::default()
    };
    let limits = Limits::default()
        .with_steps(20_000)
        .with_memory(16 << 20)
        .with_call_depth(200);

    let before = memory::live();
    if let Err(error) = dicta_ytt::render(&Meter::new(&limits), request, |_| Ok(())) {
        assert!(error.to_string().starts_with("error"));
    }
    assert_eq!(memory::live(), before, "a render must give its memory back");
});
