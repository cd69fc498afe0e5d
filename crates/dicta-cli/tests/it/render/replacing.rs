//! What replacing a file keeps, and what signals, mounts and other runs do to it.

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::outputs::{EMPTIED, names_in};
use crate::project::{Project, Run};

const DICTA: &str = env!("CARGO_BIN_EXE_dicta");
const NOBODY: u32 = 65534;
const OLD: &str = "a:   0\n";

const RENDER: &[&str] = &["-f", "c", "--output-files", "out"];
/// The commands that replace `out/a.yml`, with what they put there.
const WRITERS: [(&[&str], &str); 2] = [(RENDER, "a: 1\n"), (&["fmt", "-w", "out"], "a: 0\n")];

fn project() -> Project {
    Project::new(&[
        ("c/a.yml", "a: 1"),
        ("c/sub/b.yml", "b: 2"),
        ("out/a.yml", OLD),
    ])
}

fn set_mode(project: &Project, name: &str, mode: u32) {
    fs::set_permissions(project.path(name), Permissions::from_mode(mode)).unwrap();
}

fn is_root(project: &Project) -> bool {
    fs::metadata(project.path("c")).unwrap().uid() == 0
}

/// Runs as a user whom permissions bind. Root first gives `owned` to that user.
fn run_unprivileged(project: &Project, owned: &[&str], arguments: &[&str]) -> Run {
    if !is_root(project) {
        return project.run(arguments);
    }
    for name in owned {
        chown(project.path(name), Some(NOBODY), Some(NOBODY)).unwrap();
    }

    // The build's own directory may be closed to that user.
    let program = project.path("dicta");
    set_mode(project, "", 0o755);
    if fs::hard_link(DICTA, &program).is_err() && !program.exists() {
        let copied = Command::new("cp").arg(DICTA).arg(&program).status();
        assert!(copied.unwrap().success());
    }
    let mut command = Command::new(program);
    command.args(arguments).current_dir(project.path(""));
    command.uid(NOBODY).gid(NOBODY);
    Run::of(&mut command.into())
}

#[test]
fn owner_group_and_mode_stay() {
    for (arguments, text) in WRITERS {
        let project = project();
        if !is_root(&project) {
            return eprintln!("skipped: only root can give a file away");
        }
        chown(project.path("out/a.yml"), Some(1000), Some(33)).unwrap();
        set_mode(&project, "out/a.yml", 0o640);

        project.run(arguments).output();
        let file = fs::metadata(project.path("out/a.yml")).unwrap();
        assert_eq!(
            (file.uid(), file.gid(), file.mode() & 0o777),
            (1000, 33, 0o640)
        );
        assert_eq!(project.read("out/a.yml"), text);
    }
}

#[test]
fn a_new_file_gets_the_group_of_its_directory() {
    let project = project();
    if !is_root(&project) {
        return eprintln!("skipped: only root can choose any group");
    }
    project.write("out/sub/other", "");
    chown(project.path("out/sub"), None, Some(33)).unwrap();
    set_mode(&project, "out/sub", 0o2775);

    project.run(RENDER).output();
    assert_eq!(
        fs::metadata(project.path("out/sub/b.yml")).unwrap().gid(),
        33
    );
}

#[test]
fn a_file_that_is_right_already_only_gets_a_new_time() {
    let project = project();
    project.write("out/a.yml", "a: 1\n");
    let file = File::open(project.path("out/a.yml")).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();

    project.run(RENDER).output();
    assert!(file.metadata().unwrap().mtime() > 0);
    assert_eq!(project.read("out/a.yml"), "a: 1\n");
}

#[test]
fn extended_attributes_stay() {
    let project = project();
    let path = project.path("out/a.yml");
    if xattr::set(&path, "user.team", b"web").is_err() {
        return eprintln!("skipped: the file system has no extended attributes");
    }
    project.run(RENDER).output();
    assert_eq!(xattr::get(&path, "user.team").unwrap().unwrap(), b"web");
}

#[test]
fn a_hard_link_sees_the_new_text_or_after_a_failure_the_old() {
    for (arguments, text) in WRITERS {
        let project = project();
        fs::hard_link(project.path("out/a.yml"), project.path("twin")).unwrap();

        let clash = "--file-mark=sub/b.yml:path=a.yml/b.yml";
        project.run(&[RENDER, &[clash]].concat()).fault();
        assert_eq!(project.read("twin"), OLD);

        project.run(arguments).output();
        assert_eq!(project.read("twin"), text);
    }
}

#[test]
fn a_protected_file_is_refused() {
    for (arguments, _) in WRITERS {
        let project = project();
        set_mode(&project, "out/a.yml", 0o444);
        let message = run_unprivileged(&project, &["out", "out/a.yml"], arguments).fault();
        assert!(
            message.contains("out/a.yml: Permission denied"),
            "{message}"
        );
        assert_eq!(project.read("out/a.yml"), OLD);
        assert_eq!(names_in(&project, "out"), ["a.yml"]);
    }
}

#[test]
fn a_writable_file_is_written_in_a_protected_directory_or_for_another_owner() {
    for (arguments, text) in WRITERS {
        for directory_mode in [0o555, 0o755] {
            let project = Project::new(&[("c/a.yml", "a: 1"), ("out/a.yml", OLD)]);
            let owner = || fs::metadata(project.path("out/a.yml")).unwrap().uid();
            let first_owner = owner();
            set_mode(&project, "out/a.yml", 0o666);
            set_mode(&project, "out", directory_mode);

            run_unprivileged(&project, &["out"], arguments).output();
            assert_eq!(
                (project.read("out/a.yml"), owner()),
                (text.into(), first_owner)
            );
            set_mode(&project, "out", 0o755);
        }
    }
}

#[test]
fn emptying_fails_before_anything_is_lost_and_passes_an_empty_closed_directory() {
    let project = project();
    let empty = ["-f", "c", EMPTIED, "out"];
    project.write("out/k/closed/x.yml", "");
    set_mode(&project, "out/k/closed", 0o555);

    let message = run_unprivileged(&project, &["out", "out/k"], &empty).fault();
    assert!(
        message.contains("cannot remove out/k/closed/x.yml"),
        "{message}"
    );
    assert_eq!(names_in(&project, "out"), ["a.yml", "k"]);
    assert_eq!(project.read("out/a.yml"), OLD);

    set_mode(&project, "out/k/closed", 0o755);
    fs::remove_file(project.path("out/k/closed/x.yml")).unwrap();
    set_mode(&project, "out/k/closed", 0o000);
    run_unprivileged(&project, &[], &empty).output();
    assert_eq!(names_in(&project, "out"), ["a.yml", "sub"]);
}

#[test]
fn mounted_files_and_directories_are_written() {
    for flag in ["--output-files", EMPTIED] {
        let project = project();
        project.write("host/a.yml", OLD);
        project.write("host/sub/stale.yml", "");
        fs::create_dir(project.path("out/sub")).unwrap();

        // The mounts are in a namespace that ends with the shell.
        let with_mounts = |last: &str| {
            let mounts = "mount --bind host/a.yml out/a.yml && mount --bind host/sub out/sub";
            let mut shell = Command::new("unshare");
            shell.args(["-m", "sh", "-c", &format!("{mounts} && {last}"), DICTA]);
            let output = shell.current_dir(project.path("")).output();
            output.is_ok_and(|output| output.status.success())
        };
        if !with_mounts("true") {
            return eprintln!("skipped: this user cannot mount");
        }

        assert!(with_mounts("\"$0\" fmt -w out"));
        assert_eq!(project.read("host/a.yml"), "a: 0\n");

        assert!(with_mounts(&format!("\"$0\" -f c {flag} out")));
        assert_eq!(project.read("host/a.yml"), "a: 1\n");
        assert_eq!(project.read("host/sub/b.yml"), "b: 2\n");
        assert_eq!(project.path("host/sub/stale.yml").exists(), flag != EMPTIED);
    }
}

const MANY: usize = 200;

/// A project whose output of many files says `v: old`.
fn large_project() -> Project {
    let project = Project::new(&[]);
    for number in 0..MANY {
        project.write(&format!("c/{number}.yml"), "v: new");
        project.write(&format!("out/{number}.yml"), "v: old\n");
    }
    project
}

fn start(project: &Project, flag: &str) -> Child {
    let mut command = Command::new(DICTA);
    command
        .args(["-f", "c", flag, "out"])
        .current_dir(project.path(""));
    command.stdout(Stdio::null()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

#[track_caller]
fn assert_all_say(project: &Project, text: &str) {
    let names = names_in(project, "out");
    assert_eq!(names.len(), MANY);
    for name in names {
        assert_eq!(project.read(&format!("out/{name}")), text);
    }
}

/// Sends `signal` to a run whose scratch directory has appeared.
fn interrupted(flag: &str, signal: Signal) -> Project {
    // A run can end before it is caught in the act.
    for _ in 0..50 {
        let project = large_project();
        let mut child = start(&project, flag);
        while child.try_wait().unwrap().is_none() {
            if names_in(&project, "out")
                .iter()
                .any(|name| name.starts_with(".dicta-"))
            {
                kill(Pid::from_raw(child.id() as i32), signal).unwrap();
                break;
            }
        }
        if child.wait().unwrap().signal() == Some(signal as i32) {
            return project;
        }
    }
    panic!("no run was ended by {signal}");
}

#[test]
fn a_signal_waits_until_the_output_is_whole() {
    for flag in ["--output-files", EMPTIED] {
        assert_all_say(&interrupted(flag, Signal::SIGTERM), "v: new\n");
    }
}

#[test]
fn the_run_after_a_killed_one_cleans_up() {
    let project = interrupted("--output-files", Signal::SIGKILL);
    project.write("out/.dicta-1-2.tmp/1", "left by another");
    project.run(RENDER).output();
    assert_all_say(&project, "v: new\n");
}

#[test]
fn a_file_too_large_for_the_system_leaves_the_old_output() {
    let project = project();
    project.write("c/sub/b.yml", "b: #@ 'x' * 100000");
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -c 0; ulimit -f 8; exec \"$0\" \"$@\"", DICTA]);
    let ended = shell.args(RENDER).current_dir(project.path("")).output();

    assert!(!ended.unwrap().status.success());
    assert_eq!(names_in(&project, "out"), ["a.yml"]);
    assert_eq!(project.read("out/a.yml"), OLD);
}

#[test]
fn a_run_waits_for_its_turn() {
    let project = large_project();
    let other_run = File::open(project.path("out")).unwrap();
    other_run.lock().unwrap();

    let mut child = start(&project, "--output-files");
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().contains("waiting"));
    assert_all_say(&project, "v: old\n");

    other_run.unlock().unwrap();
    assert!(child.wait().unwrap().success());
    assert_all_say(&project, "v: new\n");
}
