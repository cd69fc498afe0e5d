//! The formats of a result, and what a render says besides.

use std::io;

use dicta_core::{Data, LimitError, Limits, Meter};
use dicta_ytt::{Format, InputFile, Request, Task};

use crate::project::{Project, project, template};
use crate::transcript::transcript;

fn plain(text: &str) -> Project {
    project(&[("t.yml", text)])
}

fn in_format(format: Format, project: Project) -> Project {
    project.with(|project| project.format = format)
}

#[test]
fn json_has_sorted_keys_and_refuses_what_it_cannot_hold() {
    let cases = [
        "{b: <, a: [1.5, null, 18446744073709551615]}",
        "--- 1\n---\n--- {}\n--- #@ {}\n--- 2",
        "a:\n  1: x",
        "a: 1\nb: #@ [float('inf')]",
    ];
    insta::assert_snapshot!(transcript(&cases, Format::Json, plain));
}

#[test]
fn positions_have_a_line_for_each_node() {
    let cases = [
        "a:\nb:\n  c: [1]\n---\n--- text",
        "a: |\n  one\n  two\n1: {}",
        "a: #@ {'b': 1}\nc: #@ [1, 2]",
    ];
    insta::assert_snapshot!(transcript(&cases, Format::Positions, plain));
}

#[test]
fn the_column_of_places_grows_when_one_overflows_it() {
    let files = project(&[
        ("a.yml", "1"),
        ("as-wide-too.yml", "2"),
        ("wider-by-one.yml", "3"),
    ]);
    let listing = in_format(Format::Positions, files).output();
    let bars: Vec<_> = listing.lines().filter_map(|line| line.find('|')).collect();
    assert_eq!(bars, [18, 18, 18, 18, 29, 29]);
}

#[test]
fn data_loses_nothing() {
    let text = "--- #@ [2.0, {'<<': {}}, 1 << 63, None, True, base64.decode('/w==')]\n---";
    let rendered = in_format(Format::Data, template(text)).run().0.unwrap();

    let empty = Data::Dict(Default::default());
    let expected = vec![
        Data::Float(2.0),
        Data::Dict([("<<".into(), empty)].into_iter().collect()),
        Data::from(1u64 << 63),
        Data::Null,
        Data::Bool(true),
        Data::Bytes(vec![0xff]),
    ];
    assert_eq!(rendered.documents, [Data::List(expected)]);
}

/// A document in which a fragment stands `copies` times in the next, `levels` deep.
fn nested(levels: usize, copies: usize) -> Project {
    let items = "- #@ x\n".repeat(copies);
    template(&format!(
        "#@ def wrap(x):\n{items}#@ end\n#@ x = 1\n\
         #@ for _ in range({levels}):\n#@   x = wrap(x)\n#@ end\n--- #@ x"
    ))
}

#[test]
fn data_is_bounded_in_depth_but_not_in_breadth() {
    assert!(in_format(Format::Data, nested(1000, 1)).run().0.is_ok());
    assert!(in_format(Format::Data, nested(11, 2)).run().0.is_ok());
    in_format(Format::Data, nested(1001, 1)).fails_with(&["nests more than 1000 deep"]);
}

#[test]
fn every_format_is_written_within_the_limits() {
    let long_strings = template("#@ s = 'x' * 2000\n#@ for _ in range(99):\n--- #@ s\n#@ end");
    let long_strings = long_strings.template("u.yml", "--- #@ ['y' * 2000] * 20");
    let memory = Limits::default().with_memory(300 << 10);
    let steps = Limits::default().with_steps(9000);

    for format in [
        Format::Yaml,
        Format::Json,
        Format::Positions,
        Format::Files,
        Format::Data,
    ] {
        let hit = |project: &Project, limits: &Limits| {
            let mut project = in_format(format, project.clone());
            project.limits = limits.clone();
            project.run().0.err().and_then(|error| error.limit)
        };
        let huge = nested(60, 2);
        assert_eq!(
            hit(&huge, &steps),
            Some(LimitError::Steps(9000)),
            "{format:?}"
        );
        for project in [&huge, &long_strings] {
            assert_eq!(
                hit(project, &memory),
                Some(LimitError::Memory(300 << 10)),
                "{format:?}"
            );
        }
    }
}

#[test]
fn the_files_that_are_already_written_count_as_memory() {
    let mut files = project(&[("big.lib.yml", "#@ def big():\n- #@ 'x' * 2000\n#@ end")]);
    for number in 0..8 {
        let text = "#@ load('big.lib.yml', 'big')\n--- #@ [big()] * 100";
        files = files.file(&format!("{number}.yml"), text);
    }
    files.limits = Limits::default().with_memory(1 << 20);
    assert_eq!(
        in_format(Format::Files, files).error().limit,
        Some(LimitError::Memory(1 << 20))
    );
}

#[test]
fn a_long_stream_is_the_same_on_any_number_of_threads() {
    let expected: Vec<_> = (0..300).map(|number| format!("{number}\n")).collect();

    // The overlay leaves whole batches with nothing to write.
    let text = "#@ for/end n in range(-40, 340):\n--- #@ n
#@overlay/match by=lambda _, n, __: n not in range(300), expects=80\n#@overlay/replace\n---";
    for threads in [1, 3] {
        let mut project = template(text);
        project.limits = Limits::default().with_threads(threads).with_memory(8 << 20);
        assert_eq!(
            project.output(),
            expected.join("---\n"),
            "{threads} threads"
        );
    }
}

#[test]
fn an_inspection_makes_no_files() {
    let values = plain("a: 1")
        .value("b", "2")
        .with(|project| project.task = Task::InspectValues);
    let rendered = in_format(Format::Files, values).run().0.unwrap();
    assert!(rendered.files.is_empty() && rendered.stream.is_empty());
}

#[test]
fn a_stream_warns_of_the_text_that_it_leaves_out() {
    let (_, said) = project(&[("a.txt", "a"), ("b.txt", "b")]).run();
    assert_eq!(
        said,
        "warning: text templates such as a.txt are not written to standard output\n"
    );
}

#[test]
fn debug_lines_come_only_when_they_are_wanted() {
    assert_eq!(plain("a: 1").run().1, "");
    let (_, said) = plain("a: 1").with(|project| project.debug = true).run();
    assert!(said.starts_with("running t.yml\n"), "{said}");
}

#[test]
fn a_failure_to_print_stops_the_render() {
    let request = Request {
        files: vec![InputFile::new("t.yml", "#@ print(1)")],
        ..Request::default()
    };
    let result = dicta_ytt::render(&Meter::default(), request, |_| {
        Err(io::Error::other("full"))
    });
    assert_eq!(result.unwrap_err().message, "cannot print: full");
}

#[test]
fn long_strings_are_checked_before_their_list_ends() {
    // The tree holds the string once.
    let mut repeated = plain(&format!(
        "#@ for/end _ in range(600):\n- {}",
        "x".repeat(2000)
    ));
    repeated.limits = Limits::default().with_memory(1 << 20);
    assert_eq!(repeated.error().limit, Some(LimitError::Memory(1 << 20)));
}
