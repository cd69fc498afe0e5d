//! What failures and snapshots hide.

use super::{SCHEMA, assert_has, failure, one_test, project};
use crate::project::{Project, Run};

const SNAPSHOT: &str = "tests/snapshots/app_test/test_it.yml";

fn run_with(project: &Project, variable: &str, value: &str, args: &[&str]) -> Run {
    Run::of(project.command(args).env(variable, value))
}

/// A test for each way in which `value` could get into a report.
fn leaking_tests() -> Project {
    let lines = [
        "expect.equal(value, 'other')",
        "expect.equal(out, [])",
        "expect.equal(out.documents, [])",
        "expect.equal(out.text, '')",
        "expect.equal({'url': 'pg://u:' + value + '@db' if len(value) > 5 else value}, {})",
        "expect.contains([value], 1)",
        "expect.false(value)",
        "expect.matches(value, '^$')",
        "{}[value]",
        "int(value)",
        "print(out.text); print(out.documents); fail()",
    ];
    let mut tests = String::new();
    for (number, line) in lines.iter().enumerate() {
        tests += &format!(
            "def test_{number}():
               out = render('staging')
               value = out.one('Secret')['stringData']['password']
               {line}
             end\n"
        );
    }
    project(&tests)
}

#[test]
fn a_failure_hides_secrets_unless_asked() {
    let project = leaking_tests();
    let args = ["test", "--junit", "junit.xml"];

    let report = failure(project.run(&args));
    assert_has(&report, &["<hidden>", "0 passed, 11 failed"]);
    assert!(
        !report.contains("wren") && !project.read("junit.xml").contains("wren"),
        "{report}"
    );
    assert_has(
        &failure(project.run(&["test", "--show-values"])),
        &["got \"wren-grey-1\""],
    );

    let long = "qzx ".repeat(60);
    for value in [
        "qzx",
        "a 'qzx' \"b\"\\",
        "first qzx\nqzx\n  third qzx\n",
        &long,
    ] {
        let report = failure(run_with(&project, "SHOP_password", value, &args));
        assert!(!report.contains("qzx"), "{report}");
    }
}

#[test]
fn a_snapshot_has_no_secret_but_notices_a_changed_one() {
    let project = one_test("expect.snapshot(render('staging'))");
    project.run(&["test", "--update", "--show-values"]).output();
    let stored = project.read(SNAPSHOT);
    assert!(
        stored.contains("password: <hidden ") && !stored.contains("wren"),
        "{stored}"
    );

    project.write("config/schema.yml", SCHEMA.replace("grey-1", "grey-2"));
    let report = failure(project.run(&["test"]));
    assert_has(
        &report,
        &["-  password: <hidden>\n", "+  password: <hidden>\n"],
    );
}

#[test]
fn a_snapshot_does_not_depend_on_the_environment() {
    let project = one_test("expect.snapshot(render('staging'))");
    project.write(
        "config/encoded.yml",
        "#@ load('@ytt:data', 'data')\n#@ load('@ytt:base64', 'base64')\n---\nkind: Secret\n\
         data:\n  url: #@ base64.encode('pg://' + data.values.name)\n",
    );

    run_with(&project, "SHOP_name", "heron-blue", &["test", "--update"]).output();
    assert_has(
        &project.read(SNAPSHOT),
        &["name: <hidden>\n", "url: <hidden>\n"],
    );
    run_with(&project, "SHOP_name", "finch-red", &["test"]).output();
}

#[test]
fn a_short_variable_does_not_cost_a_secret_its_digest() {
    let project = one_test("expect.snapshot(render('staging'))");
    run_with(&project, "SHOP_name", "1", &["test", "--update"]).output();
    assert_has(&project.read(SNAPSHOT), &["password: <hidden "]);
}

#[test]
fn a_snapshot_hides_nested_secrets_and_those_inside_base64() {
    let project = one_test("expect.snapshot(render('staging'))");
    project.write(
        "config/more.yml",
        "#@ load('@ytt:data', 'data')\n#@ load('@ytt:base64', 'base64')\n---\nkind: Template\n\
         auth: #@ base64.encode('user:' + data.values.name)\n\
         objects:\n- kind: Secret\n  stringData:\n    inner: plover-red\n",
    );

    run_with(&project, "SHOP_name", "heron-blue", &["test", "--update"]).output();
    assert_has(
        &project.read(SNAPSHOT),
        &["auth: <hidden>\n", "inner: <hidden "],
    );
}

#[test]
fn each_further_line_of_a_message_has_a_margin() {
    let report = failure(one_test("fail('a\\n::error::x')").run(&["test"]));
    let line = report.lines().find(|line| line.ends_with("::error::x"));
    assert!(line.unwrap().starts_with("  | "), "{report}");
}

#[test]
fn a_test_that_is_defined_twice_is_reported() {
    let project = project(&"def test_x():\n  pass\nend\n".repeat(2));
    assert_has(
        &failure(project.run(&["test"])),
        &["`test_x` is defined twice"],
    );
}

#[test]
fn an_error_hides_a_data_value_that_lacks_its_key() {
    let project = one_test("pass");
    for value in ["\"hunter2\"", "[\"pw:hunter2\", 3]"] {
        project.write(
            "dicta.toml",
            format!("[target.staging]\ndata-value = {value}\n"),
        );
        let output = project.command(&["test"]).output().unwrap();
        let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(
            report.contains("dicta.toml:2") && !report.contains("hunter2"),
            "{report}"
        );
    }
}

#[test]
fn a_diff_does_not_quote_a_password_that_reads_as_an_alias() {
    let project = one_test("pass");
    project.write("old.yml", "p: 1\n");
    project.write("new.yml", "p: *hunter2\n");
    let output = project
        .command(&["diff", "old.yml", "new.yml"])
        .output()
        .unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert!(
        error.contains("no anchor") && !error.contains("hunter2"),
        "{error}"
    );
}
