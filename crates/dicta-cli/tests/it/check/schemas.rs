//! Output against CRDs, OpenAPI documents and JSON Schemas.

use serde_json::{Value, json};

use super::{findings, places};
use crate::project::Project;

const CRD: &str = "\
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
spec:
  group: example.com
  names: {kind: Queue}
  versions:
  - name: v1
    schema:
      openAPIV3Schema:
        type: object
        properties:
          metadata: {type: object}
          spec:
            type: object
            required: [size, mode]
            properties:
              size: {type: integer, format: int32, minimum: 0, exclusiveMinimum: true}
              mode: {type: string, default: fast, enum: [fast, safe]}
              host: {type: string, pattern: '^[a-z]+$'}
              port: {x-kubernetes-int-or-string: true}
              extra:
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties: {closed: {type: object}}
              inner: {type: object, x-kubernetes-embedded-resource: true}
              tags: {type: array, x-kubernetes-list-type: set, items: {type: string}}
              users:
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys: [name]
                items: {type: object, properties: {name: {type: string}, age: {type: number}}}
              source:
                type: object
                properties: {git: {type: string}, url: {type: string}}
                oneOf: [{required: [git]}, {required: [url]}]
";

const QUEUE: &str = "apiVersion: example.com/v1\nkind: Queue\n";

fn messages(project: &Project) -> String {
    let found = findings(project, &["-f", "out.yml", "--schemas", "s"]);
    let all: Vec<_> = found
        .iter()
        .map(|it| it["message"].as_str().unwrap())
        .collect();
    all.join("; ")
}

#[test]
fn a_custom_resource_is_checked_as_the_api_server_does() {
    let project = Project::new(&[("s/crd.yml", CRD)]);
    for (spec, expected) in [
        (
            "size: 1, port: http, host: null, extra: {any: 1}, source: {git: a, url: null}",
            "",
        ),
        (
            "size: 2.0, port: 80, users: [{name: a, age: 1}, {name: b}], inner: {apiVersion: v1, kind: A}",
            "",
        ),
        ("", "`spec` lacks the field `size`"),
        ("size: null", "`spec` needs the field `size`, which is null"),
        (
            "size: '1'",
            "`spec.size` must be an integer, but is a string",
        ),
        ("size: 0", "`spec.size` must be more than 0"),
        ("size: 3000000000", "`spec.size` must fit 32 bits"),
        ("size: 1, hots: a", "`spec.hots` is an unknown field"),
        (
            "size: 1, mode: slow",
            r#"`spec.mode` must be one of "fast", "safe""#,
        ),
        ("size: 1, host: A", "`spec.host` must match `^[a-z]+$`"),
        (
            "size: 1, port: true",
            "`spec.port` must be an integer or a string, but is a boolean",
        ),
        (
            "size: 1, extra: {closed: {a: 1}}",
            "`spec.extra.closed.a` is an unknown field",
        ),
        (
            "size: 1, inner: {kind: A}",
            "`spec.inner` lacks the field `apiVersion`",
        ),
        (
            "size: 1, tags: [a, a]",
            "`spec.tags[1]` repeats an earlier item",
        ),
        (
            "size: 1, tags: [null]",
            "`spec.tags[0]` must be a string, but is null",
        ),
        (
            "size: 1, users: [{name: a, age: 1}, {name: a}]",
            "`spec.users[1]` repeats an earlier item",
        ),
        (
            "size: 1, source: {}",
            "`spec.source` fits none of the forms that it may have",
        ),
    ] {
        project.write(
            "out.yml",
            format!("{QUEUE}metadata: {{name: a}}\nspec: {{{spec}}}"),
        );
        assert_eq!(
            messages(&project).replace(" in this Queue", ""),
            expected,
            "{spec}"
        );
    }

    project.write("out.yml", format!("{QUEUE}metadata: {{labels: {{a: 1}}}}"));
    assert!(messages(&project).starts_with("`metadata.labels.a` in this Queue must be a string"));
}

/// The schemas of a built-in kind, whose references start with `prefix`.
fn definitions(prefix: &str) -> Value {
    json!({
        "Box": {
            "type": "object",
            "x-kubernetes-group-version-kind": [{"group": "apps", "version": "v1", "kind": "Box"}],
            "required": ["name"],
            "properties": {
                "name": {"type": "string", "default": ""},
                "cpu": {"allOf": [{"$ref": format!("{prefix}/api.resource.Quantity")}]},
                "port": {"type": "string", "format": "int-or-string"},
                "key": {"type": "string", "format": "byte"},
                "raw": {"type": "object"},
                "next": {"$ref": format!("{prefix}/Box")},
            },
        },
        "api.resource.Quantity": {"type": "string"},
    })
}

#[test]
fn each_form_of_published_schema_gives_the_same_findings() {
    let v2 = json!({"swagger": "2.0", "definitions": definitions("#/definitions")});
    let v3 = json!({"components": {"schemas": definitions("#/components/schemas")}});
    let in_layout = definitions("https://example.com/v1/_definitions.json#/$defs");

    // A layout has too many files to read them all, so a broken one that is not needed does no harm.
    let layout = Project::new(&[
        ("s/box-apps-v1.json", &in_layout["Box"].to_string()),
        (
            "s/_definitions.json",
            &json!({"$defs": in_layout}).to_string(),
        ),
    ]);
    for number in 0..300 {
        layout.write(&format!("s/other{number}-v1.json"), "{");
    }

    let of = |document: Value| Project::new(&[("s", &document.to_string())]);
    for project in [of(v2), of(v3), layout] {
        let check = |fields: &str| {
            project.write(
                "out.yml",
                format!("{{apiVersion: apps/v1, kind: Box, {fields}}}"),
            );
            messages(&project).replace(" in this Box", "")
        };
        assert_eq!(
            check("name: a, cpu: 0.5, port: 80, key: YQ==, raw: {a: 1}, next: null"),
            ""
        );
        assert_eq!(
            check("name: a, cpu: 1GB, key: a, next: {nmae: b, cpu: 1e3}"),
            "`cpu` must be a quantity such as `500m` or `2Gi`; `key` must be base64; \
             `next` lacks the field `name`; `next.nmae` is an unknown field"
        );
    }
}

#[test]
fn a_finding_is_at_the_line_that_gave_the_value_and_never_shows_it() {
    let template = format!(
        "#@ load('@ytt:data', 'data')\n#@ load('@ytt:overlay', 'overlay')\n{QUEUE}\
         spec:\n  size: 1\n  host: #@ data.values.host\n  source: #@ {{'git': 'a', data.values.host: 1}}\n\
         #@overlay/match by=overlay.subset({{'kind': 'Queue'}})\n---\nspec:\n  size: many\n"
    );
    let project = Project::new(&[
        ("crd.yml", CRD),
        ("q.yml", &template),
        ("env.yml", "\nhost: WREN-1"),
    ]);
    let args = [
        "-f",
        "crd.yml",
        "-f",
        "q.yml",
        "--data-values-file",
        "env.yml",
    ];
    assert_eq!(
        places(&project, &args),
        [
            "env.yml:2 invalid-output",
            "q.yml:8 invalid-output",
            "q.yml:12 invalid-output"
        ]
    );

    for values in [&[][..], &["-v", "host=WREN-2"]] {
        for format in ["text", "json", "github", "sarif"] {
            let run = project.run(&[&["check", "--format", format], &args[..], values].concat());
            let report = run.stdout + &run.stderr;
            assert!(
                report.contains("spec.host") && !report.contains("WREN"),
                "{report}"
            );
        }
    }
}

#[test]
fn kinds_without_a_schema_are_listed_only_if_schemas_are_named() {
    let project = Project::new(&[("crd.yml", CRD), ("out.yml", "apiVersion: v1\nkind: Pod")]);
    let listed = |more: &[&str]| {
        let run = project.run(&[&["check", "-f", "out.yml"], more].concat());
        assert_eq!(run.status, Some(0));
        run.stderr.contains("v1 Pod")
    };
    assert!(listed(&["--schemas", "crd.yml"]) && !listed(&[]));
}

#[test]
fn schemas_that_cannot_be_used_are_errors() {
    for (schema, expected) in [
        ("{\n  \"type\": }", "box-apps-v1.json:2:11"),
        (
            r#"{"$ref": "https://example.com/more.json"}"#,
            "not among the schemas",
        ),
        (r##"{"$ref": "#"}"##, "nothing but itself"),
    ] {
        let project = Project::new(&[
            ("s/box-apps-v1.json", schema),
            ("out.yml", "apiVersion: apps/v1\nkind: Box"),
        ]);
        let report = project
            .run(&["check", "-f", "out.yml", "--schemas", "s"])
            .fault();
        assert!(report.contains(expected), "{report}");
    }

    let project = Project::new(&[("out.yml", "a: 1")]);
    let report = project
        .run(&["check", "-f", "out.yml", "--schemas", "."])
        .fault();
    assert!(report.contains("there is no schema"), "{report}");
}
