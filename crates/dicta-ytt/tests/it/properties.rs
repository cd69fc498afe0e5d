//! What holds for any data, any edits and any URL.

use dicta_core::{Data, Meter, Source};
use dicta_ytt::{Format, Keep};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value as Json;

use crate::project::{Project, template};

/// Floats are never whole, since ytt writes `1.0` as `1`, and `<<` is no key, since it would merge.
fn data() -> impl Strategy<Value = Data> {
    let text = prop_oneof![
        "[ -~]{0,8}",
        "[a #@:\n\t'\"é😀(-]{0,8}",
        "(on|null|~|1e3|0o7|1:30|2001-01-01|---)"
    ];
    let scalar = prop_oneof![
        Just(Data::Null),
        any::<bool>().prop_map(Data::Bool),
        any::<i64>().prop_map(Data::Int),
        any::<i32>().prop_map(|whole| Data::Float(f64::from(whole) + 0.25)),
        text.clone().prop_map(Data::Text),
    ];
    scalar.prop_recursive(4, 30, 5, move |inner| {
        let key = text
            .clone()
            .prop_filter("a merge key", |key| key != "<<")
            .prop_map(Data::Text);
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..5).prop_map(Data::List),
            prop::collection::vec((key, inner), 0..5)
                .prop_map(|entries| Data::Dict(entries.into_iter().collect())),
        ]
    })
}

/// One edit of a long list: a key to look for, and what to do with its matches.
fn edit() -> impl Strategy<Value = (u8, &'static str, u8)> {
    let operations = &[
        "merge",
        "remove",
        "replace",
        "insert before=True",
        "insert after=True",
        "append",
    ][..];
    (0..12u8, prop::sample::select(operations), 0..12u8)
}

/// `json` as a template sees it, to which every number is a float.
fn with_floats(json: Json) -> Json {
    match json {
        Json::Number(number) => number.as_f64().into(),
        Json::Array(items) => items.into_iter().map(with_floats).collect(),
        Json::Object(map) => map
            .into_iter()
            .map(|(key, value)| (key, with_floats(value)))
            .collect(),
        other => other,
    }
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn yaml_of(document: &Data) -> String {
    dicta_yaml::to_yaml(document, &Meter::default()).unwrap()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_data_reads_back_from_yaml_and_json(value in data(), keeps in any::<bool>()) {
        let document = Data::List(vec![value]);
        let mut project = Project::default().file("d.yml", yaml_of(&document));
        project.keep = Keep { comments: keeps, tags: keeps, scalars: keeps };

        let yaml = Source::new("out", project.clone().output());
        prop_assert_eq!(&dicta_yaml::read_data(&yaml, &Meter::default()).unwrap()[0], &document);

        project.format = Format::Json;
        prop_assert_eq!(serde_json::from_str::<Data>(&project.output()).unwrap(), document);
    }

    #[test]
    fn any_data_survives_the_trip_through_starlark(value in data()) {
        let text = yaml_of(&Data::List(vec![value]));
        let project = template("--- #@ struct.decode(struct.encode(yaml.decode(data.read('d'))))");
        prop_assert_eq!(project.file("d", text.clone()).output(), text);
    }

    #[test]
    fn an_indexed_matcher_finds_what_a_function_does(
        edits in prop::collection::vec(edit(), 1..25),
        as_documents in any::<bool>(),
    ) {
        let dash = if as_documents { "---" } else { "-" };
        let render = |by: fn(u8) -> String| {
            let mut text = format!("#@ for/end n in range(24):\n{dash} #@ dict(k=n % 12, n=n)\n");
            if !as_documents {
                text += "#@overlay/match by=overlay.all\n---\n";
            }
            for (key, operation, new) in &edits {
                text += &format!("#@overlay/match by={}, expects='0+'\n", by(*key));
                text += &format!("#@overlay/{operation}\n{dash} {{k: {new}}}\n");
            }
            template(&text).output()
        };

        let indexed = render(|key| format!("overlay.subset({{'k': {key}}})"));
        let scanned = render(|key| format!("lambda i, left, right: left['k'] == {key}"));
        prop_assert_eq!(indexed, scanned);
    }

    #[test]
    fn json_decode_agrees_with_another_reader(value in data()) {
        let text = serde_json::to_string_pretty(&value).unwrap();
        let output = template("--- #@ [json.decode(data.read('d'))]").file("d", text.clone());
        let output = output.with(|request| request.format = Format::Json).output();

        let read = |text: &str| with_floats(serde_json::from_str(text).unwrap());
        prop_assert_eq!(&read(&output)[0], &read(&text));
    }

    #[test]
    fn a_url_that_was_written_reads_back_the_same(
        text in "(s://|s:|//)?([a1:@/?#é! ]|%41|%c3|\\[::1\\]){0,10}",
    ) {
        let code = "#@ first, _ = assert.try_to(lambda: url.parse(data.read('d')))
#@ again = first and url.parse(first.string())
#@ parts = lambda u: u and [u.string(), u.hostname(), u.user and [u.user.name, u.user.password]]
--- #@ parts(again) == parts(first)";
        prop_assert_eq!(template(code).file("d", text).output(), "true\n");
    }

    #[test]
    fn any_bytes_survive_percent_encoding(bytes in prop::collection::vec(any::<u8>(), 0..20)) {
        let code = "#@ text = data.read('d')
- #@ url.path_segment_decode(url.path_segment_encode(text)) == text
- #@ url.query_params_decode(url.query_params_encode({text: [text]})) == {text: [text]}";
        prop_assert_eq!(template(code).file("d", bytes).json(), "[true,true]");
    }
}
