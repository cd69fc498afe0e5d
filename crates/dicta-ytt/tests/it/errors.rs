//! The reports that users read, as snapshots.

use insta::assert_snapshot;

use crate::project::project;

const LOAD: &str = "#@ load(\"@ytt:overlay\", \"overlay\")\n";
const SERVICES: &str = "kind: Service\nmetadata: {name: web}\n---\nkind: Service
metadata: {name: cache}\n---\nkind: Job\n";

fn overlay(text: &str) -> String {
    project(&[
        ("base.yml", SERVICES),
        ("patch.yml", &format!("{LOAD}{text}")),
    ])
    .error()
    .to_string()
}

#[test]
fn a_failed_match_shows_the_nearest_candidates() {
    assert_snapshot!(overlay(
        "#@overlay/match by=overlay.subset({\"kind\": \"Service\", \
         \"metadata\": {\"name\": \"wbe\"}})\n---\nspec: {}"
    ));
}

#[test]
fn too_many_matches_are_shown() {
    assert_snapshot!(overlay(
        "#@overlay/match by=overlay.subset({\"kind\": \"Service\"})\n---\nkind: Other"
    ));
}

#[test]
fn a_missing_key_gets_a_suggestion() {
    assert_snapshot!(overlay(
        "#@overlay/match by=overlay.index(0)\n---\nmetadata:\n  nmae: api"
    ));
}

#[test]
fn a_failing_matcher_shows_what_it_was_given() {
    assert_snapshot!(overlay(
        "#@overlay/match by=lambda i, left, right: left[\"metadata\"] == None\n---\n{}"
    ));
}

const SCHEMA: &str = "#@data/values-schema\n---\n#@schema/validation min=1\nreplicas: 1
#@schema/validation one_of=[\"a\", \"b\"]\nzone: a\n";

#[test]
fn schema_faults_of_all_layers_come_at_once() {
    assert_snapshot!(
        project(&[("schema.yml", SCHEMA)])
            .values_file("replcas: 2\nzone: 7")
            .value("replicas", "'3'")
            .error()
    );
}

#[test]
fn broken_rules_come_at_once() {
    assert_snapshot!(
        project(&[("schema.yml", SCHEMA)])
            .values_file("replicas: 0\nzone: c")
            .error()
    );
}

#[test]
fn a_misspelt_data_value_gets_a_suggestion() {
    let app = "#@ load(\"@ytt:data\", \"data\")\nreplicas: #@ data.values.replcas";
    assert_snapshot!(project(&[("schema.yml", SCHEMA), ("app.yml", app)]).error());
}

#[test]
fn an_error_in_a_library_has_the_whole_call_stack() {
    assert_snapshot!(
        project(&[
            (
                "app.yml",
                "#@ load(\"@ytt:library\", \"library\")\n--- #@ library.get(\"db\").eval()"
            ),
            (
                "_ytt_lib/db/db.yml",
                "#@ load(\"size.star\", \"size\")\nsize: #@ size(0)"
            ),
            (
                "_ytt_lib/db/size.star",
                "def size(shards):\n  return 100 // shards\nend"
            ),
        ])
        .error()
    );
}

#[test]
fn what_is_unclosed_is_reported_where_it_opens() {
    let cases = [
        ("t.yml", "#@ for x in []:\na: 1\nb: 2"),
        ("t.yml", "#@ x = [1,\na: 1"),
        ("t.txt", "a\nb (@= x\nc"),
    ];
    assert_snapshot!(
        cases
            .map(|file| project(&[file]).error().to_string())
            .join("\n\n")
    );
}

#[test]
fn misspelt_modules_files_and_arguments_get_suggestions() {
    let cases = [
        "#@ load(\"@ytt:jsno\", \"json\")",
        "#@ load(\"helper.star\", \"x\")",
        "--- 1\n#@overlay/match by=len, expect=1\n---",
    ];
    assert_snapshot!(
        cases
            .map(|text| project(&[("t.yml", text), ("helpers.star", "")])
                .error()
                .to_string())
            .join("\n\n")
    );
}
