//! Seeded property tests: what is written reads back, and no text upsets the reader.

use dicta_core::{Data, Meter, Source};
use dicta_yaml::{Documents, Kind, Node, StreamPart, Writer, YamlWriter, go_float, resolve};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{json, to_yaml, value};

pub(crate) fn config() -> Config {
    Config {
        cases: 600,
        rng_seed: RngSeed::Fixed(0xD1C7A),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Text made of the pieces that mean something to YAML.
pub(crate) fn tricky_text(max_pieces: usize) -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "a", "b", "1", "0", "no", ".", "e", " ", "  ", "\n", "\n", "\n  ", "\t", "\r", ":", ": ",
        "k: ", "- ", "-", "? ", "#", " #", ",", "[", "]", "{", "}", "'", "\"", "\\", "|", ">", "+",
        "&a ", "*a", "!t ", "%", "---", "\n---\n", "...", "~", "é", "😀", "\u{85}", "\u{2028}",
        "\u{FEFF}",
    ];
    prop::collection::vec(prop::sample::select(PIECES), 0..max_pieces)
        .prop_map(|pieces| pieces.concat())
}

/// Bytes that are not UTF-8.
fn binary() -> impl Strategy<Value = Data> {
    prop::collection::vec(any::<u8>(), 0..80)
        .prop_map(|bytes| Data::Bytes([&[0xFF], &*bytes].concat()))
}

/// Leaves out what ytt's own output does not bring back: whole floats, which lose their point,
/// and the key `<<`.
pub(crate) fn any_data(for_json: bool) -> impl Strategy<Value = Data> {
    let text = || prop_oneof![4 => tricky_text(6), 1 => ".{0,150}"].prop_map(Data::Text);
    let leaf = prop_oneof![
        1 => Just(Data::Null),
        1 => any::<bool>().prop_map(Data::Bool),
        1 => any::<i64>().prop_map(Data::Int),
        1 => any::<f64>().prop_filter("whole", |float| float.fract() != 0.0).prop_map(Data::Float),
        1 => if for_json { Just(Data::Null).boxed() } else { binary().boxed() },
        6 => text(),
    ];
    leaf.prop_recursive(4, 24, 4, move |inner| {
        let key = if for_json {
            text().boxed()
        } else {
            prop_oneof![text(), inner.clone()].boxed()
        };
        let key = key.prop_filter("merge key", |key| key.as_str() != Some("<<"));
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Data::List),
            prop::collection::vec((key, inner), 0..4)
                .prop_map(|pairs| Data::Dict(pairs.into_iter().collect())),
        ]
    })
}

/// Writes `node` with its scalars' spellings, and a comment in every place that takes one.
fn write_annotated(writer: &mut YamlWriter<'_>, text: &str, node: &Node<'_>) {
    let comment = |writer: &mut YamlWriter<'_>, at: u32| match at % 3 {
        0 => writer.comment_above(" a: b"),
        1 => writer.comment_after(" c\nd: e"),
        _ => {}
    };
    match &node.kind {
        Kind::Scalar(scalar) => {
            writer.spelling(&text[node.span.range()]);
            writer.resolved(&resolve(scalar, node.tag()));
        }
        Kind::Sequence(sequence) => {
            writer.begin_list();
            for item in sequence.items.iter() {
                comment(writer, item.start);
                write_annotated(writer, text, &item.value);
            }
            writer.end_list();
        }
        Kind::Mapping(mapping) => {
            writer.begin_map();
            for entry in mapping.entries.iter() {
                comment(writer, entry.start);
                write_annotated(writer, text, &entry.key);
                write_annotated(writer, text, &entry.value);
            }
            writer.end_map();
        }
    }
}

fn plain_value(node: &Node<'_>) -> Data {
    match &node.kind {
        Kind::Scalar(scalar) => resolve(scalar, node.tag()).into(),
        Kind::Sequence(sequence) => {
            let items = sequence.items.iter();
            Data::List(items.map(|item| plain_value(&item.value)).collect())
        }
        Kind::Mapping(mapping) => {
            let entries = mapping.entries.iter();
            let pairs = entries.map(|entry| (plain_value(&entry.key), plain_value(&entry.value)));
            Data::Dict(pairs.collect())
        }
    }
}

fn annotations_keep_the_value(text: &str) {
    let source = Source::new("t.yml", text);
    for document in Documents::new(&source, &Meter::default()).flatten() {
        let mut out = Vec::new();
        let mut writer = YamlWriter::new(&mut out);
        write_annotated(&mut writer, text, &document.root);
        writer.end_document();
        let out = String::from_utf8(out).unwrap();
        assert_eq!(value(&out), plain_value(&document.root), "{out}");
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn yaml_reads_back(data in any_data(false)) {
        let yaml = to_yaml(&data);
        prop_assert_eq!(value(&yaml), data, "{}", yaml);
        annotations_keep_the_value(&yaml);
    }

    #[test]
    fn json_reads_back(data in any_data(true), indent in 0..3usize) {
        let text = json(&data, indent).unwrap();
        prop_assert_eq!(serde_json::from_str::<Data>(&text).unwrap(), data);
    }

    #[test]
    fn floats_read_back(float in any::<f64>()) {
        for text in [go_float(float), dicta_yaml::portable_float(float)] {
            prop_assert_eq!(text.parse::<f64>().unwrap().to_bits(), float.to_bits());
        }
    }

    #[test]
    fn spellings_and_comments_keep_the_value(text in tricky_text(12)) {
        annotations_keep_the_value(&text);
    }

    #[test]
    fn parts_read_as_the_whole(text in tricky_text(16), part_size in 0..12usize) {
        let source = Source::new("t.yml", text);
        let whole: Result<Vec<_>, _> = Documents::new(&source, &Meter::default()).collect();
        let parts: Result<Vec<_>, _> = StreamPart::split(&source, part_size)
            .into_iter()
            .flat_map(|part| part.documents(&Meter::default()))
            .collect();
        prop_assert_eq!(format!("{parts:?}"), format!("{whole:?}"));
    }
}
