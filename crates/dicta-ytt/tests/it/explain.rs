//! The history of a field or of a data value.

use dicta_ytt::{Format, Task};

use crate::project::{Project, project, template};
use crate::transcript::transcript;

fn explain(project: Project, query: &str) -> Project {
    project.with(|request| request.explain = vec![query.into()])
}

fn deployment() -> Project {
    let library = "---
kind: Deployment
metadata: {name: web, labels: {example.com/tier: front}}
spec:
  replicas: 1
  ports: #@ [{'name': 'http', 'port': 80}]
#@overlay/match by=overlay.all
---
spec: {replicas: 2}";
    let patches = "--- #@ template.replace(library.get('web').eval())
--- {kind: Job, metadata: {name: once}, spec: {replicas: 9}}
#@overlay/match by=overlay.subset({'kind': 'Deployment'})
---
metadata:
  #@overlay/remove
  labels:
spec:
  #@overlay/replace via=lambda left, right: left * 2
  replicas:
  ports:
  #@overlay/match by='name'
  - name: http
    port: 8080
#@overlay/match by=overlay.subset({'kind': 'Job'})
#@overlay/remove
---";
    template(patches).template("_ytt_lib/web/web.yml", library)
}

#[test]
fn a_field_has_its_template_overlays_and_libraries_in_order() {
    let queries = [
        "spec.replicas",
        "Deployment/web:spec.ports[name=http].port",
        r#"metadata.labels["example.com/tier"]"#,
        "deployment:spec",
    ];
    insta::assert_snapshot!(
        queries
            .map(|query| explain(deployment(), query).output())
            .join("----\n")
    );
}

#[test]
fn a_field_continues_through_the_replacement_of_its_parent() {
    let text =
        "---\na: {b: 1, c: 2}\n#@overlay/match by=overlay.all\n---\n#@overlay/replace\na: {b: 3}";
    insta::assert_snapshot!(
        ["a.b", "a.c"]
            .map(|query| explain(template(text), query).output())
            .join("----\n")
    );
}

#[test]
fn a_data_value_has_each_of_its_layers() {
    let variables = vec![("APP_db__port".into(), "4".into())];
    let project = Project::default()
        .file("schema.yml", "#@data/values-schema\n---\ndb:\n  port: 1")
        .file("values.yml", "#@data/values\n---\ndb:\n  port: 2")
        .values_file("db: {port: 3}")
        .input(dicta_ytt::ValuesKind::Environment {
            prefix: "APP".into(),
            variables,
            notation: dicta_ytt::Notation::Yaml,
        })
        .value("db.port", "5")
        .with(|request| request.task = Task::InspectValues);
    insta::assert_snapshot!(explain(project, "db.port").output());
}

#[test]
fn a_path_that_names_nothing_is_an_error() {
    explain(deployment(), "spec.replcas").fails_with(&["did you mean `spec.replicas`?"]);
    explain(deployment(), "Service:spec").fails_with(&["no document"]);
    explain(deployment(), "spec[0").fails_with(&["is not a path"]);
}

#[test]
fn a_query_selects_documents_and_items() {
    let documents = "{kind: Job, metadata: {name: a}, count: 1}
--- {kind: Job, count: 2}
--- {count: 3, 'x:y': {a.b: 4}, list: [{id: 80}, {id: 81}]}";
    let queries = [
        "count",
        "job:count",
        "*/a:.count",
        "Job/:count",
        "Job/b:count",
        r#""x:y"["a.b"]"#,
        "list[1].id",
        "list[id=80].id",
        "list[id=82]",
        "list[0].idd",
        "",
        "a..b",
        r#"a["b"#,
    ];
    insta::assert_snapshot!(transcript(&queries, Format::Yaml, |query| {
        explain(project(&[("d.yml", &format!("--- {documents}"))]), query)
    }));
}

#[test]
fn a_collection_is_followed_by_the_edits_inside_it() {
    let edits = [
        "m:\n  keep: 1",
        "m:\n  a.b: 9",
        "m:\n  #@overlay/match missing_ok=True\n  new: {deep: 1}",
        "m:\n  list:\n  #@overlay/match by=overlay.index(0)\n  #@overlay/remove\n  - 0",
        "#@overlay/replace\nm: {keep: 2, new: 1}",
        "#@overlay/replace via=lambda left, _: {'old': left['list']}\nm:",
        "#@overlay/remove\nm:",
    ];
    insta::assert_snapshot!(transcript(&edits, Format::Yaml, |edit| {
        let overlay = format!("#@overlay/match by=overlay.all\n---\n{edit}");
        let base = project(&[("d.yml", "m: {keep: 1, a.b: 2, list: [3]}")]);
        explain(base.template("o.yml", &overlay), "m")
    }));
}

#[test]
fn a_default_that_fills_a_gap_says_so() {
    let filled = project(&[("s.yml", "#@data/values-schema\n---\nl:\n- a: 1\n  b: 2")])
        .value("l", "[{a: 5}]")
        .with(|project| project.task = Task::InspectValues);
    assert_eq!(
        explain(filled, "l[0].b").output(),
        "l[0].b = 2\n  1. set to 2 by schema default\n     s.yml:5 | b: 2\n"
    );
}

#[test]
fn a_long_line_is_quoted_in_part() {
    let line = format!("a: 1 # {}", "x".repeat(500));
    let report = explain(project(&[("d.yml", &line)]), "a").output();
    assert!(
        report.ends_with(&format!("| {}\n", &line[..400])),
        "{report}"
    );
}

const ROLE: &str = "kind: ClusterRole
metadata:
  name: 'system:x'
  labels: {app.kubernetes.io/name: web, 'a:b': 1}
spec:
  containers: [{image: a}, {image: b}]";

fn titles(query: &str) -> Vec<String> {
    let report = explain(project(&[("d.yml", ROLE)]), query).output();
    let is_title = |line: &&str| line.starts_with("ClusterRole/system:x");
    let titles = report.lines().filter(is_title);
    titles
        .map(|title| title["ClusterRole/system:x".len()..].into())
        .collect()
}

#[test]
fn names_and_keys_can_hold_colons_and_dots() {
    assert_eq!(
        titles("ClusterRole/system:x:kind"),
        [": kind = ClusterRole"]
    );
    assert_eq!(
        titles("ClusterRole/system:x: kind"),
        [": kind = ClusterRole"]
    );
    assert_eq!(titles("metadata.labels.a:b"), [": metadata.labels.a:b = 1"]);
    assert_eq!(
        titles("metadata.labels.app.kubernetes.io/name"),
        [": metadata.labels.app.kubernetes.io/name = web"]
    );
    assert!(titles("ClusterRole/system:x")[0].starts_with(" = {kind: ClusterRole"));
}

#[test]
fn a_star_gives_each_item_under_its_own_path() {
    assert_eq!(
        titles("spec.containers[*].image"),
        [
            ": spec.containers[0].image = a",
            ": spec.containers[1].image = b"
        ]
    );
}

#[test]
fn a_query_that_finds_nothing_gets_a_near_one() {
    let values = "#@data/values\n---\ndb: {port: 1}";
    for (query, help) in [
        ("containers[*].image", "`spec.containers[*].image`?"),
        ("spce.containers[0].imgae", "`spec.containers[0].image`?"),
        ("ClusterRole/sytsem:x:kind", "`ClusterRole/system:x`?"),
        ("Role/system:x:kind", "`ClusterRole/system:x`?"),
        ("ClustreRole:kind", "`ClusterRole`?"),
        ("db.port", "write `data.values.db.port`"),
        ("data.values.db.prot", "`data.values.db.port`?"),
    ] {
        explain(project(&[("d.yml", ROLE), ("v.yml", values)]), query).fails_with(&[help]);
    }
}

fn with_values(text: &str) -> Project {
    template(text)
        .file(
            "schema.yml",
            "#@data/values-schema\n---\ntag: old\ndb:\n  port: 1\n  user: me",
        )
        .values_file("tag: sesame\ndb:\n  port: 2")
}

#[test]
fn a_field_is_followed_to_what_set_its_data_value() {
    let project = with_values("port: #@ data.values.db.port\ndb: #@ data.values.db");
    let both = project.with(|request| request.explain = vec!["port".into(), "db".into()]);
    insta::assert_snapshot!(both.output());
}

#[test]
fn what_a_field_only_reads_is_shown_on_request() {
    let digest = explain(with_values("sum: #@ md5.sum(data.values.tag)"), "sum");
    for format in [Format::Yaml, Format::Json] {
        let masked = digest.clone().with(|request| {
            request.format = format;
            request.shows_values = false;
        });
        let report = masked.clone().output();
        assert!(
            report.contains("values file") && !report.contains("sesame"),
            "{report}"
        );

        let shown = masked.with(|request| request.shows_values = true);
        assert!(shown.output().contains("sesame"));
    }
}

#[test]
fn an_explanation_can_be_json() {
    let project = explain(with_values("port: #@ data.values.db.port"), "port");
    insta::assert_snapshot!(
        project
            .with(|request| request.format = Format::Json)
            .output()
    );
}

#[test]
fn a_value_that_breaks_a_rule_and_a_template_is_still_explained() {
    let project = template("share: #@ 6 // data.values.parts")
        .file(
            "s.yml",
            "#@data/values-schema\n---\n#@schema/validation min=1\nparts: 1",
        )
        .value("parts", "0");
    let report = explain(project, "data.values.parts").output();
    assert!(report.contains("2. changed from 1 to 0"), "{report}");
}

#[test]
fn a_digest_is_whole() {
    let image = format!(
        "{}/app@sha256:{}",
        "registry".repeat(12),
        "0123abcd".repeat(8)
    );
    let text = format!("pod:\n  image: {image}");
    for query in ["pod", "pod.image"] {
        let report = explain(project(&[("d.yml", &text)]), query).output();
        assert!(report.lines().next().unwrap().contains(&image), "{report}");
    }
}

#[test]
fn nothing_in_an_explanation_can_drive_a_terminal() {
    let text = r#"{kind: "K\e[31m", metadata: {name: "n\n2"}, a: {"k\e": 1}}"#;
    let report = explain(project(&[("d\x1b.yml", text)]), "a[*]").output();
    assert!(
        report.starts_with(r"K\u{1b}[31m/n\n2: a.k\u{1b} = 1"),
        "{report}"
    );
    assert!(!report.contains('\x1b'), "{report}");
}
