//! Unusual names of files and of the program, and command lines from other tools' habits.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use crate::project::{Project, Run};

#[test]
fn names_that_are_not_utf8_keep_their_bytes() {
    let project = Project::new(&[("c/a.yml", "x: 0")]);
    let names = [b"caf\xe8.yml", b"caf\xe9.yml"].map(|name| OsStr::from_bytes(name));
    for (name, text) in names.iter().zip(["x: 1", "x: 2"]) {
        if fs::write(project.path("c").join(name), text).is_err() {
            return eprintln!("skipped: the file system takes only UTF-8");
        }
    }

    project.run(&["-f", "c", "--output-files", "out"]).output();
    let written = names.map(|name| fs::read_to_string(project.path("out").join(name)).unwrap());
    assert_eq!(written, ["x: 1\n", "x: 2\n"]);

    let run = Run::of(
        project
            .command(&["-f"])
            .arg(project.path("c").join(names[1])),
    );
    assert_eq!(run.output(), "x: 2\n");
}

#[test]
fn control_characters_in_a_name_are_escaped() {
    let project = Project::new(&[("c/\x1b[2J\n.yml", "a:   1")]);
    let created = project.run(&["-f", "c", "--output-files", "out"]).output();
    assert_eq!(created, "creating: out/\\u{1b}[2J\\n.yml\n");
    assert_eq!(
        project.run(&["fmt", "--check", "c"]).stdout,
        "c/\\u{1b}[2J\\n.yml\n"
    );
}

#[test]
fn an_editors_lock_is_no_input() {
    let project = Project::new(&[("c/a.yml", "a: 1")]);
    symlink("me@host.123", project.path("c/.#a.yml")).unwrap();
    assert_eq!(project.run(&["-f", "c"]).output(), "a: 1\n");
}

#[test]
fn an_allowed_destination_may_start_with_a_linked_working_directory() {
    let project = Project::new(&[("real/shared/a.yml", "a: 1"), ("real/c/b.yml", "")]);
    symlink("../shared/a.yml", project.path("real/c/a.yml")).unwrap();
    symlink("real", project.path("door")).unwrap();

    let mut command = project.command(&["-f", "c", "--allow-symlink-destination"]);
    command.arg(project.path("door/shared"));
    command
        .current_dir(project.path("door"))
        .env("PWD", project.path("door"));
    assert_eq!(Run::of(&mut command).output(), "a: 1\n");
}

#[test]
fn any_name_that_starts_with_ytt_gives_its_command_line() {
    let project = Project::new(&[]);
    let program = project.path("ytt-linux-amd64");
    symlink(env!("CARGO_BIN_EXE_dicta"), &program).unwrap();
    let version = Run::of(assert_cmd::Command::new(program).arg("version")).output();
    assert!(version.starts_with("ytt version"), "{version}");
}

#[test]
fn habits_from_other_tools_get_the_flag_that_was_meant() {
    let project = Project::new(&[("config/a.yml", "a: 1")]);
    for (arguments, hint) in [
        (&["render", "--values", "v.yml"][..], "--data-values-file"),
        (&["render", "--set=a=SECRET"], "-v KEY=TEXT"),
        (&["render", "config/"], "-f config/"),
        (&["render", "-v", "a=1", "b=SECRET"], "`-v` before each"),
        (&["render"], "-f config/"),
    ] {
        let message = project.run(arguments).stderr;
        assert!(
            message.contains(hint) && !message.contains("SECRET"),
            "{message}"
        );
    }
}

#[test]
fn render_and_fmt_have_examples() {
    for command in ["render", "fmt"] {
        let help = Project::new(&[]).run(&[command, "--help"]).output();
        assert!(
            help.contains(&format!("Examples:\n  dicta {command} ")),
            "{help}"
        );
    }
}
