use dicta_core::{Data, Source};
use dicta_ytt::{Format, Keep};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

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

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_data_reads_back_from_yaml_and_json(value in data(), keeps in any::<bool>()) {
        let document = Data::List(vec![value]);
        let project = Project::default().file("d.yml", dicta_yaml::to_yaml(&document, &dicta_core::Meter::default()).unwrap());
        let project = project.with(|request| request.keep = Keep { comments: keeps, tags: keeps, scalars: keeps });
        let as_yaml = dicta_yaml::read_data(&Source::new("out", project.clone().output()), &dicta_core::Meter::default()).unwrap();
        let as_json: Data = serde_json::from_str(&project.with(|request| request.format = Format::Json).output()).unwrap();
        prop_assert_eq!(&as_yaml[0], &document);
        prop_assert_eq!(as_json, document);
    }

    #[test]
    fn any_data_survives_the_trip_through_starlark(value in data()) {
        let text = dicta_yaml::to_yaml(&Data::List(vec![value]), &dicta_core::Meter::default()).unwrap();
        let project = template("--- #@ struct.decode(struct.encode(yaml.decode(data.read('d'))))").file("d", text.clone());
        prop_assert_eq!(project.output(), text);
    }

    #[test]
    fn an_indexed_matcher_finds_what_a_function_does(edits in prop::collection::vec(edit(), 1..25), as_documents in any::<bool>()) {
        let (dash, opening) = if as_documents { ("---", "") } else { ("-", "#@overlay/match by=overlay.all\n---\n") };
        let render = |by: fn(u8) -> String| {
            let base = format!("#@ for/end n in range(24):\n{dash} #@ {{'k': n % 12, 'n': n}}\n{opening}");
            let edit = |(key, operation, new): &(u8, &str, u8)| {
                format!("#@overlay/match by={}, expects='0+'\n#@overlay/{operation}\n{dash} {{k: {new}}}\n", by(*key))
            };
            template(&(base + &edits.iter().map(edit).collect::<String>())).output()
        };
        let indexed = render(|key| format!("overlay.subset({{'k': {key}}})"));
        prop_assert_eq!(indexed, render(|key| format!("lambda i, left, right: left['k'] == {key}")));
    }
}
