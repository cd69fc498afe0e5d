//! What a page holds. `tests/page` at the root drives it in a browser.

use dicta_ytt::Task;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::project::{Project, project, template};

fn page(project: &Project) -> String {
    project
        .clone()
        .with(|request| request.task = Task::Page)
        .output()
}

/// The lines of the page's output, without the `---` that they start with.
fn lines(page: &str) -> String {
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    let (json, _) = rest.split_once("</script>").unwrap();
    let model: Value = serde_json::from_str(json).unwrap();

    let rows = model["rows"].as_array().unwrap().iter().skip(1);
    let text = |row: &Value| [1, 2, 3].map(|part| row[part].as_str().unwrap()).concat() + "\n";
    rows.map(text).collect()
}

fn any_json() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<i8>().prop_map(Value::from),
        "([a1:<#é] ?|</script>|<!--|\n\n?a){0,5}".prop_map(Value::from),
    ];
    scalar.prop_recursive(4, 24, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            prop::collection::btree_map("[a1:< ]{1,3}", inner, 0..3).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(100)
    })]

    #[test]
    fn a_page_has_the_lines_of_the_output(value in any_json()) {
        let project = project(&[("d.yml", &format!("--- [{value}]\n--- {{a: {value}}}"))]);
        let page = page(&project);
        prop_assert_eq!(lines(&page), project.output());
        prop_assert!(!page.contains("<!--"));
    }
}

#[test]
fn secrets_and_data_values_are_masked_unless_they_are_shown() {
    let text = "---
kind: Secret
stringData:
  given: #@ data.values.password
  written: hidden1
  in_code: #@ 'hidden2'.strip()
  block: |
    hidden3
#@ if/end False:
--- {kind: Secret, data: {unused: hidden4}}
---
kind: ConfigMap
data:
  public: visible
  replaced: #@ [text for text in [data.values.replaced]][0]
  removed: #@ data.values.removed";
    let overlays = "#@overlay/match by=overlay.index(0)
---
stringData:
  written: hidden5
#@overlay/match by=overlay.index(1)
---
data:
  replaced: later
  #@overlay/remove
  removed:";
    let project = template(text)
        .template("u.yml", overlays)
        .file(
            "v.yml",
            "#@data/values\n---\npassword: hidden6\nreplaced: hidden7\nremoved: hidden8",
        )
        .values_file("password: hidden9")
        .value("password", "hidden0");

    let masked = page(&project.clone().with(|request| request.shows_values = false));
    let shown = page(&project.with(|request| request.shows_values = true));
    assert!(lines(&masked).contains("public: visible\n  replaced: later"));
    for number in 0..10 {
        let secret = format!("hidden{number}");
        assert!(!masked.contains(&secret), "{secret}");
        assert!(shown.contains(&secret), "{secret}");
    }
}
