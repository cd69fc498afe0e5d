//! `dicta init`.

use std::fs;

use crate::project::{Project, Run};

#[test]
fn the_starter_does_all_that_it_suggests() {
    let project = Project::new(&[]);
    let init = project.run(&["init", "apps/shop"]);
    assert!(init.stderr.contains("Next, in apps/shop:"), "{init:?}");
    assert_eq!(init.output(), "");

    let run = |arguments| {
        Run::of(
            project
                .command(arguments)
                .current_dir(project.path("apps/shop")),
        )
    };
    assert!(run(&["render"]).output().contains("  replicas: 1\n"));
    assert!(
        run(&["diff", "default", "production"])
            .stdout
            .contains("-   1\n+   3\n")
    );
    run(&["check", "--deny-warnings"]).output();
    assert!(run(&["test"]).output().contains("2 passed, 0 failed"));
    assert_eq!(run(&["fmt", "--check", "."]).output(), "");
}

#[test]
fn whatever_is_in_the_way_stays_and_nothing_is_written() {
    // The last is a file where a directory must go, which shows only once others are written.
    for obstacle in [
        "dicta.toml",
        "tests/app_test.star",
        "config/mine.yml",
        "tests",
    ] {
        let project = Project::new(&[(obstacle, "mine")]);
        assert!(
            project
                .run(&["init"])
                .fault()
                .contains("nothing was written")
        );
        assert_eq!(project.read(obstacle), "mine");
        assert_eq!(
            fs::read_dir(project.path("")).unwrap().count(),
            1,
            "{obstacle}"
        );
    }
}

#[test]
fn other_files_are_not_in_the_way() {
    let project = Project::new(&[("README.md", "mine"), ("tests/other.py", "")]);
    project.run(&["init"]).output();
    assert!(project.read("dicta.toml").contains("[target.production]"));
}
