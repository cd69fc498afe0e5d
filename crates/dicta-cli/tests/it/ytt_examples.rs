//! The ytt examples, and the templates that the guide shows.

use std::fs;

use crate::project::{Project, Run, example};

/// Runs `dicta` in the folder of an example.
fn run_in(name: &str, arguments: &[&str]) -> Run {
    let mut command = Project::new(&[]).command(arguments);
    Run::of(command.current_dir(example(name)))
}

fn render_app(flags: &[&str]) -> String {
    let arguments = [&["render", "--target", "staging"], flags].concat();
    run_in("kubernetes-app", &arguments).output()
}

#[test]
fn the_kubernetes_app_grows_in_production() {
    let staging = render_app(&[]);
    assert_eq!(staging.matches("  namespace: staging\n").count(), 2);
    assert!(staging.contains("  replicas: 1\n") && !staging.contains("resources:"));
    let production = render_app(&["-v", "environment=production"]);
    assert!(production.contains("  replicas: 3\n") && production.contains("memory: 256Mi\n"));
    assert!(production.contains("app.kubernetes.io/instance: shop-production\n"));
}

#[test]
fn the_kubernetes_app_passes_its_checks_and_tests() {
    let run = |arguments| run_in("kubernetes-app", arguments);
    run(&["check", "--deny-warnings"]).output();
    assert!(run(&["test"]).output().contains("4 passed, 0 failed"));

    // This is the README's first command.
    let production = run(&["--target", "production"]);
    assert_eq!(production.stderr, "");
    assert!(production.output().contains("  replicas: 3\n"));
}

#[test]
fn the_guide_shows_what_explain_prints() {
    let explanation = render_app(&[
        "-v",
        "environment=production",
        "--explain",
        "Deployment/shop:spec.replicas",
    ]);
    assert!(
        explanation.contains("overlays.yml:") && guide().contains(&explanation),
        "{explanation}"
    );
}

#[test]
fn the_kubernetes_app_exports_its_rules() {
    let schema = render_app(&["--data-values-schema-inspect", "-o", "json-schema"]);
    assert!(schema.contains("\"maximum\": 65535"), "{schema}");
}

#[test]
fn the_cloudformation_stack_keeps_what_its_author_wrote() {
    let stack = run_in(
        "cloudformation",
        &[
            "-f",
            ".",
            "--keep-comments",
            "--keep-tags",
            "--keep-scalars",
        ],
    )
    .output();
    for line in [
        "Type: \"AWS::S3::Bucket\"\n",
        "Retain # reports outlive the stack\n",
        "KMSMasterKeyID: !Ref ReportKey\n",
    ] {
        assert_eq!(stack.matches(line).count(), 2, "{line} in {stack}");
    }
    assert!(!stack.contains("never reaches"));
}

#[test]
fn the_examples_are_formatted() {
    let examples = example("").display().to_string();
    let unformatted = Project::new(&[]).run(&["fmt", "--check", &examples]);
    assert_eq!(unformatted.output(), "");
}

fn guide() -> String {
    fs::read_to_string(example("../docs/templates.md")).unwrap()
}

#[test]
fn the_guides_templates_render() {
    let guide = guide();
    let templates = guide
        .split("```yaml\n")
        .skip(1)
        .map(|rest| rest.split_once("```").unwrap().0);
    let render = |template| {
        Project::new(&[("t.yml", template)])
            .run(&["render", "-f", "t.yml", "-o", "json"])
            .output()
    };
    let expected = [
        r#"{"name":"WEB","ports":[{"port":80},{"port":443,"tls":true}]}"#,
        concat!(
            r#"{"labels":{"app":"web","team":"shop","tier":"front"},"#,
            r#""selector":{"app":"web","team":"shop"}}"#
        ),
        r#"{"url":"postgres://db:5432"}"#,
        "",
        r#"{"kind":"Deployment","spec":{"paused":false,"replicas":3}}"#,
    ];
    assert_eq!(templates.map(render).collect::<Vec<_>>(), expected);
}
