//! Finding, choosing and isolating tests, and the reports.

use super::{assert_has, assert_passes, failure, one_test, project};
use crate::project::{Project, Run};

const THREE: &str = "
test_cases = [1]
def test_one(): pass
def test_two(): fail('no')
def test_three(): pass
def helper(): fail('not a test')";

#[test]
fn paths_and_filters_choose_tests() {
    let project = project(THREE);
    project.write("tests/deep/more_test.star", "def test_four(): pass");
    project.write("tests/util.star", "fail('not a file of tests')");
    let summary = |args: &[&str]| project.run(args).stdout.lines().last().unwrap().to_owned();

    assert_eq!(summary(&["test"]), "3 passed, 1 failed");
    assert_eq!(
        summary(&["test", "-k", "THREE", "-k", "deep"]),
        "2 passed, 0 failed"
    );
    assert_eq!(
        summary(&["test", "tests/deep", "./tests/deep/more_test.star"]),
        "1 passed, 0 failed"
    );

    let from_below = Run::of(
        project
            .command(&["test"])
            .current_dir(project.path("config")),
    );
    assert_has(
        &from_below.stdout,
        &["../tests/app_test.star:5:", "3 passed, 1 failed"],
    );
}

#[test]
fn no_test_is_a_failure() {
    assert_has(&Project::new(&[]).run(&["test"]).fault(), &["_test.star"]);
    assert_has(
        &project(THREE).run(&["test", "-k", "nine"]).fault(),
        &["no test was found"],
    );
    assert_has(
        &project(THREE).run(&["test", "tset"]).fault(),
        &["tset does not exist"],
    );
}

#[test]
fn a_broken_file_fails_and_the_others_run() {
    let project = one_test("pass");
    project.write("tests/a_test.star", "def test_it(:\n");
    let report = failure(project.run(&["test"]));
    assert_has(
        &report,
        &[
            "FAILED tests/a_test.star\n",
            "a_test.star:1:",
            "1 passed, 1 failed",
        ],
    );
}

#[test]
fn tests_load_the_projects_helpers() {
    let project = project(
        "load('../config/lib/names.star', 'name')
         load('/config/lib/names.star', again='name')
         load('lib/labels.lib.yml', 'labels')
         load('util.star', 'replicas')
         def test_it():
           expect.equal([name, again, labels(), replicas()], ['a-b', 'a-b', {'app': 'x'}, 4])
         end",
    );
    project.write("config/prefix.star", "prefix = 'a-'");
    project.write(
        "config/lib/names.star",
        "load('/prefix.star', 'prefix')\nname = prefix + 'b'",
    );
    project.write(
        "config/lib/labels.lib.yml",
        "#@ def labels():\napp: x\n#@ end\n",
    );
    project.write(
        "tests/util.star",
        "load('@dicta:test', 'render')
         def replicas(): return render('production').one('Deployment')['spec']['replicas']",
    );
    assert_passes(&project);
}

#[test]
fn tests_and_renders_do_not_see_each_others_changes() {
    let test = |n| {
        format!(
            "def test_{n}():
               expect.equal(shared.one('Deployment')['spec'].pop('replicas'), 1)
               out = render('staging', values={{'replicas': {n}}})
               expect.equal(out.one('Deployment')['spec']['replicas'], {n})
               expect.equal(out.one('Job')['counts'], [0, {n}])
             end\n"
        )
    };
    let tests: String = (1..=12).map(test).collect();
    let project = project(&format!("shared = render('staging')\n{tests}"));
    project.write("config/job.yml", "kind: Job\ncounts: [0]\n");
    project.write(
        "config/patch.yml",
        "#@ load('@ytt:overlay', 'overlay')\n#@ load('@ytt:data', 'data')\n\
         #@overlay/match by=overlay.subset({'kind': 'Job'})\n---\ncounts:\n- #@ data.values.replicas\n",
    );
    assert_eq!(project.run(&["test"]).output(), "12 passed, 0 failed\n");
}

#[test]
fn a_limit_fails_one_test() {
    let project = project(
        "def spin():
           while True: pass
         end
         def test_endless(): expect.fails(spin)
         def test_fine(): render('staging')",
    );
    let report = failure(project.run(&["test", "--step-limit", "20000"]));
    assert_has(
        &report,
        &["test_endless", "--step-limit", "1 passed, 1 failed"],
    );
}

#[test]
fn printed_text_is_shown_for_a_failure_and_stays_text() {
    let project = project(
        "def test_quiet(): print('unseen')
         def test_loud():
           print('::error::' + chr(27) + '[2J')
           fail('<b> & \"' + chr(0) + chr(0xffff) + ']]>\\n')
         end",
    );
    let report = failure(project.run(&["test", "--junit", "junit.xml"]));
    assert_has(&report, &["  | ::error::\\u{1b}[2J\n"]);
    assert!(!report.contains("unseen") && !report.contains(['\0', '\x1b']));

    let xml = project.read("junit.xml");
    assert_has(
        &xml,
        &[
            r#"<testsuite name="tests/app_test.star" tests="2" failures="1""#,
            r#"<testcase name="test_quiet" classname="tests/app_test.star""#,
            r#"&lt;b&gt; &amp; &quot;\u{0}\u{ffff}]]&gt;&#10;">"#,
        ],
    );
    assert!(!xml.contains("<b>") && !xml.contains(['\0', '\x1b', '\u{ffff}']));
}
