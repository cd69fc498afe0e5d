//! `expect.snapshot` and `--update`.

use super::{assert_has, assert_passes, failure, one_test};

const SNAPSHOT: &str = "tests/snapshots/app_test/test_it.yml";

#[test]
fn only_update_writes_a_snapshot() {
    let project = one_test("expect.snapshot(render('staging'))");
    assert_has(&failure(project.run(&["test"])), &[SNAPSHOT, "--update"]);
    assert!(!project.path("tests/snapshots").exists());

    assert_has(
        &project.run(&["test", "--update"]).output(),
        &["wrote", "test_it.yml"],
    );
    let stored = project.read(SNAPSHOT);
    assert!(stored.starts_with("kind: Deployment\n"), "{stored}");
    assert_eq!(
        project.run(&["test", "--update"]).output(),
        "1 passed, 0 failed\n"
    );

    project.write(SNAPSHOT, stored.replace('\n', "\r\n"));
    assert_passes(&project);

    let stale = stored.replace("replicas: 1", "replicas: 7");
    project.write(SNAPSHOT, &stale);
    let report = failure(project.run(&["test"]));
    assert_has(
        &report,
        &["-  replicas: 7\n", "+  replicas: 1\n", "--update"],
    );
    assert_eq!(project.read(SNAPSHOT), stale);
}

#[test]
fn a_test_can_take_several() {
    let project =
        one_test("expect.snapshot({})\nexpect.snapshot([1])\nexpect.snapshot('a', name='motd')");
    project.run(&["test", "--update"]).output();

    let read = |name| project.read(&format!("tests/snapshots/app_test/test_it.{name}"));
    assert_eq!(
        [read("yml"), read("2.yml"), read("motd.txt")],
        ["{}\n", "- 1\n", "a"]
    );
    assert_passes(&project);
}

#[test]
fn a_failed_test_writes_none() {
    for (body, wanted) in [
        ("expect.snapshot(1)\nfail('later')", "later"),
        ("expect.snapshot(1, name='../x')", "only letters"),
        (
            "expect.snapshot(1, name='a')\nexpect.snapshot(2, name='A')",
            "already",
        ),
    ] {
        let project = one_test(body);
        assert_has(&failure(project.run(&["test", "--update"])), &[wanted]);
        assert!(!project.path("tests/snapshots").exists());
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_not_followed() {
    let project = one_test("expect.snapshot(1)");
    project.write("mine/app_test/test_it.yml", "private");
    std::os::unix::fs::symlink("../mine", project.path("tests/snapshots")).unwrap();

    assert_has(
        &failure(project.run(&["test", "--update"])),
        &["symbolic link"],
    );
    assert_eq!(project.read("mine/app_test/test_it.yml"), "private");
}
