use dicta_ytt::Task;

use crate::project::{Project, template};

fn explain(project: Project, query: &str) -> Project {
    project.with(|request| request.explain = Some(query.into()))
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
    explain(deployment(), "spec.replcas").fails_with(&["did you mean `replicas`?"]);
    explain(deployment(), "Service:spec").fails_with(&["no document"]);
    explain(deployment(), "spec[0").fails_with(&["is not a path"]);
}
