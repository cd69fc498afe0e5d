//! Steps, memory and the bounds that always hold.

use dicta_core::{Data, Diagnostic, LimitError, Limits, Meter, Source};
use dicta_yaml::{Document, Documents, JsonWriter, Node};

use crate::{read, value};

const MEMORY: usize = 100 << 10;

fn small_meter() -> Meter {
    Meter::new(&Limits::default().with_memory(MEMORY))
}

/// Reads the trees of `text`, and gives the steps that it took and the bytes that they hold.
fn cost(text: &str) -> (u64, usize) {
    let source = Source::new("t.yml", text);
    let meter = Meter::default();
    let documents: Vec<_> = Documents::new(&source, &meter)
        .map(Result::unwrap)
        .collect();
    let cost = (meter.steps_taken(), meter.bytes_live());

    drop(documents);
    assert_eq!(meter.bytes_live(), 0, "{text:?} left memory behind");
    cost
}

fn first_error(text: &str, meter: &Meter) -> Option<Diagnostic> {
    let source = Source::new("t.yml", text);
    let documents: Result<Vec<_>, _> = Documents::new(&source, meter).collect();
    documents.err()
}

fn nest(depth: usize, inner: &str) -> String {
    format!("{}{inner}{}", "[".repeat(depth), "]".repeat(depth))
}

#[test]
fn a_step_is_a_document_a_child_a_comment_an_aliased_node_or_64_bytes() {
    let long = "x".repeat(128);
    let aliased = format!("[&a {long}, *a]");
    let texts = [
        "1",
        "[1, 2]",
        "a: 1 # c\nb: [k: v]",
        "[&a [1], *a]",
        &long,
        &aliased,
    ];
    assert_eq!(texts.map(|text| cost(text).0), [1, 3, 6, 6, 3, 8]);
}

#[test]
fn a_tree_counts_for_as_long_as_it_lives() {
    let document = size_of::<Document<'_>>();
    let arc = 2 * size_of::<usize>();
    assert_eq!(cost("a").1, document);
    assert_eq!(
        cost("[a, b]").1,
        document + arc + 2 * size_of::<dicta_yaml::Item<'_>>()
    );
    assert_eq!(
        cost("a: b").1,
        document + arc + size_of::<dicta_yaml::Entry<'_>>()
    );

    let properties = size_of::<dicta_yaml::Properties<'_>>();
    assert_eq!(
        cost("!!str a").1,
        document + properties + "tag:yaml.org,2002:str".len()
    );

    let node = size_of::<Node<'_>>();
    let added_by_alias = cost("[&a [abc], *a]").1 - cost("[&a [abc], b]").1;
    assert_eq!(added_by_alias, 2 * node + properties + "abc".len());
}

#[test]
fn whatever_takes_memory_is_stopped_at_the_limit() {
    let lines = |line: &str| line.repeat(20_000);
    let long = "x".repeat(MEMORY * 3 / 4);
    let mut bomb = String::from("- &a0 [x, x]\n");
    for level in 1..15 {
        bomb += &format!("- &a{level} [*a{0}, *a{0}]\n", level - 1);
    }

    for (what, text) in [
        ("items", lines("- a\n")),
        ("entries", lines("a: b\n")),
        ("flow items", format!("[{}]", lines("a,"))),
        ("flow entries", format!("{{{}}}", lines("a,"))),
        ("documents", lines("---\n")),
        ("comments", lines("#\n")),
        (
            "directives",
            (0..9000).map(|n| format!("%TAG !t{n}! x\n")).collect(),
        ),
        ("a literal", format!("|\n {long}{long}")),
        ("folded lines", format!("{long}\n{long}")),
        ("an escape", format!("\"\\n{long}{long}\"")),
        ("an anchor's copy", format!("&a |-\n {long}")),
        (
            "long tags",
            format!("%TAG !t! {long}\n--- [!t!a 1, !t!b 2]"),
        ),
        ("aliases", bomb),
    ] {
        let error = first_error(&text, &small_meter()).expect(what);
        assert_eq!(error.limit, Some(LimitError::Memory(MEMORY)), "{what}");
        assert!(error.location.is_some(), "{what}");
    }
}

#[test]
fn a_stream_needs_room_for_only_one_document_at_a_time() {
    let source = Source::new("t.yml", "---\na: [1, 2]\n".repeat(5000));
    let meter = small_meter();
    assert_eq!(Documents::new(&source, &meter).flatten().count(), 5000);
}

#[test]
fn a_limit_names_the_place_where_it_was_hit() {
    let place = |text: &str, steps| {
        let meter = Meter::new(&Limits::default().with_steps(steps));
        let error = first_error(text, &meter).unwrap();
        assert_eq!(error.limit, Some(LimitError::Steps(steps)));
        error.location.as_ref().unwrap().line_col()
    };
    assert_eq!(place("- a\n- b\n- c", 2), (3, 1));
    assert_eq!(place("k:\n  a: 1\n  b: 2", 1), (3, 3));
    assert_eq!(place("- &a [1, 2]\n- *a", 4), (2, 3));
    assert_eq!(place("# a\n# b\n# c", 1), (2, 1));
}

#[test]
fn values_count_beside_their_tree() {
    let source = Source::new("t.yml", format!("--- {}\n", "x".repeat(1000)).repeat(200));
    assert!(first_error(source.text(), &small_meter()).is_none());

    let error = dicta_yaml::read_data(&source, &small_meter()).unwrap_err();
    assert_eq!(error.limit, Some(LimitError::Memory(MEMORY)));
}

#[test]
fn writers_check_what_indentation_adds_before_they_write_it() {
    let too_large = Some(LimitError::Memory(MEMORY));
    let in_maps = |mut data: Data| {
        for _ in 0..100 {
            data = Data::Dict([("k".into(), data)].into_iter().collect());
        }
        data
    };

    let many_lines = in_maps("a\n".repeat(1000).into());
    let many_items = in_maps(Data::List(vec![Data::List(Vec::new()); 1000]));
    let much_base64 = in_maps(Data::Bytes(vec![0xFF; 30_000]));
    for data in [&many_lines, &many_items, &much_base64] {
        assert_eq!(
            dicta_yaml::to_yaml(data, &small_meter()).unwrap_err().limit,
            too_large
        );
        assert_eq!(
            dicta_yaml::to_exact_yaml(data, &small_meter())
                .unwrap_err()
                .limit,
            too_large
        );
    }

    let mut out = Vec::new();
    let mut json = JsonWriter::indented(&mut out, 2);
    assert_eq!(
        dicta_yaml::write_data(&mut json, &many_items, &small_meter()).err(),
        too_large
    );
    assert!(out.len() <= MEMORY);

    let meter = Meter::default();
    dicta_yaml::to_yaml(&Data::List(vec!["x".repeat(128).into()]), &meter).unwrap();
    assert_eq!(meter.steps_taken(), 4);
}

#[test]
fn formatters_check_it_too() {
    let deep = format!(
        "{}'{}'{}",
        "{k: ".repeat(100),
        "a\n\n".repeat(1000),
        "}".repeat(100)
    );
    let source = Source::new("t.yml", deep);

    for format in [dicta_yaml::format, dicta_yaml::format_as_ytt] {
        assert!(format(&source, &Meter::default()).is_ok());
        let error = format(&source, &small_meter()).unwrap_err();
        assert_eq!(error.limit, Some(LimitError::Memory(MEMORY)));
        assert_eq!(error.location.as_ref().unwrap().line_col().0, 1);
    }
}

#[test]
fn aliases_have_a_bound_even_with_no_limit() {
    // Each alias adds 1,025 nodes. The bound is 2^20, and 8 for each of about 68,500 bytes.
    let with_aliases = |count| format!("[&a {},{}]", "x".repeat(1 << 16), "*a,".repeat(count));
    assert!(first_error(&with_aliases(1571), &Meter::default()).is_none());

    let error = first_error(&with_aliases(1572), &Meter::default()).unwrap();
    assert_eq!(
        error.message,
        "aliases expand to far more than the size of the file"
    );
}

#[test]
fn depth_has_a_bound_that_aliases_cannot_get_past() {
    assert_eq!(value(&nest(1000, "")).kind(), "list");
    let through_alias = |outer| format!("- &a {}\n- {}", nest(600, ""), nest(outer, "*a"));
    assert!(read(&through_alias(399)).is_ok());

    for deep in [
        nest(1001, ""),
        "- ".repeat(50_000),
        "? ".repeat(50_000),
        through_alias(400),
    ] {
        let message = "YAML is nested more than 1000 levels deep";
        assert_eq!(read(&deep).unwrap_err().message, message);
    }
}

#[test]
fn values_and_formatting_take_steps_besides_those_of_reading() {
    let source = Source::new("t.yml", "a: [1, 2] # c\nb: {k: v}\n");
    let meters: [Meter; 3] = Default::default();
    dicta_yaml::read_data(&source, &meters[0]).unwrap();
    dicta_yaml::format(&source, &meters[1]).unwrap();
    dicta_yaml::format_as_ytt(&source, &meters[2]).unwrap();
    assert_eq!(meters.map(|meter| meter.steps_taken()), [16, 46, 22]);
}
