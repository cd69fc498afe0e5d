//! `TARGET@REVISION`, in scratch repositories.

use std::fs;
use std::process::Command;

use super::{differences, trouble};
use crate::project::{Project, Run, example};

fn git(project: &Project, arguments: &[&str]) -> String {
    let output = Command::new("git")
        .args(["-c", "user.name=Test", "-c", "user.email=test@example.com"])
        .args(arguments)
        .current_dir(project.path(""))
        .env("GIT_CONFIG_GLOBAL", project.path("no-settings"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn commit(project: &Project) {
    git(project, &["init"]);
    git(project, &["add", "."]);
    git(project, &["commit", "-m", "Save"]);
}

fn run_in(project: &Project, folder: &str, arguments: &[&str]) -> Run {
    Run::of(project.command(arguments).current_dir(project.path(folder)))
}

#[test]
fn a_revision_has_its_own_targets_and_leaves_the_work_tree_alone() {
    let project = Project::new(&[
        (
            "app/dicta.toml",
            "[target.web]\nfile = ['old', '../base.yml']",
        ),
        ("app/old/a.yml", "kind: A\nsize: 1"),
        ("base.yml", "kind: Base"),
    ]);
    commit(&project);
    project.write(
        "app/dicta.toml",
        "[target.web]\nfile = ['new', '../base.yml']",
    );
    project.write("app/new/a.yml", "kind: A\nsize: 2");
    fs::remove_dir_all(project.path("app/old")).unwrap();

    let state = || {
        let status = git(&project, &["--no-optional-locks", "status", "--porcelain"]);
        (status, fs::read(project.path(".git/index")).unwrap())
    };
    let before = state();

    let report = differences(run_in(&project, "app", &["diff", "web", "web@HEAD@{0}"]));
    assert!(
        report.contains("(old/a.yml:2 at HEAD@{0})\n-   2\n+   1\n"),
        "{report}"
    );
    assert!(report.ends_with("1 changed, 0 added, 0 removed\n"));

    // This folder is not in the commit at all.
    let report = differences(run_in(&project, "app/new", &["diff", "web@HEAD", "web"]));
    assert!(report.contains("-   1\n+   2\n"), "{report}");
    assert_eq!(state(), before);
}

#[test]
fn the_guide_shows_what_diff_prints() {
    let project = Project::new(&[]);
    project.run(&["init"]).output();
    commit(&project);
    project.write("envs/production.yml", "replicas: 5\n");

    let report = differences(project.run(&["diff", "production@HEAD", "production"]));
    let guide = fs::read_to_string(example("../docs/workflow.md")).unwrap();
    assert!(guide.contains(&report), "{report}");
}

#[test]
fn what_a_revision_cannot_give_is_an_error() {
    let targets = "[target.loose]\nfile = ['loose.yml']\n[target.far]\nfile = ['../far.yml']";
    let project = Project::new(&[("dicta.toml", targets)]);
    commit(&project);
    project.write("loose.yml", "a: 1");

    for (side, expected) in [
        ("loose@HEAD", "loose.yml is not in the commit"),
        ("far@HEAD", "is outside the repository"),
        ("other@HEAD", "there is no target `other`"),
        ("loose@nowhere", "no revision `nowhere`"),
        ("loose@--all", "no revision `--all`"),
        ("loose@", "no revision ``"),
    ] {
        let message = trouble(project.run(&["diff", side, "loose"]));
        assert!(message.contains(expected), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn links_follow_the_same_rules_at_a_revision() {
    let targets = "[target.strict]\nfile = ['config']\n\
                   [target.web]\nfile = ['config']\nallow-symlink-destination = ['shared']";
    let project = Project::new(&[
        ("dicta.toml", targets),
        ("config/b.yml", ""),
        ("shared/a.yml", "size: 1"),
    ]);
    std::os::unix::fs::symlink("../shared/a.yml", project.path("config/a.yml")).unwrap();
    commit(&project);
    project.write("shared/a.yml", "size: 2");

    assert!(differences(project.run(&["diff", "web@HEAD", "web"])).contains("-   1\n+   2\n"));
    assert!(trouble(project.run(&["diff", "strict@HEAD", "web"])).contains("symbolic link"));
}
