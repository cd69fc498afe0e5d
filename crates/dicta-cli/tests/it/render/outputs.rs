//! Output directories, and standard output that cannot take the result.

use std::fs;
use std::process::{Command, Stdio};

use crate::project::Project;

pub(super) const EMPTIED: &str = "--dangerous-emptied-output-directory";

fn project() -> Project {
    Project::new(&[
        ("c/a.yml", "a: #@ 1"),
        ("c/sub/b.yml", "b: 2"),
        ("out/a.yml", "old"),
        ("out/other", "old"),
    ])
}

pub(super) fn names_in(project: &Project, directory: &str) -> Vec<String> {
    let entries = fs::read_dir(project.path(directory)).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[track_caller]
fn assert_untouched(project: &Project) {
    assert_eq!(names_in(project, "out"), ["a.yml", "other"]);
    assert_eq!(project.read("out/a.yml"), "old");
}

#[test]
fn output_files_adds_to_a_directory() {
    let project = project();
    let report = project
        .run(&["-f", "c", "--output-files", "./out/"])
        .output();
    assert_eq!(report, "creating: out/a.yml\ncreating: out/sub/b.yml\n");
    assert_eq!(names_in(&project, "out"), ["a.yml", "other", "sub"]);
    assert_eq!(
        (project.read("out/a.yml"), project.read("out/sub/b.yml")),
        ("a: 1\n".into(), "b: 2\n".into())
    );
}

#[test]
fn an_emptied_directory_holds_only_the_output() {
    let project = project();
    project.run(&["-f", "c", EMPTIED, "out"]).output();
    assert_eq!(names_in(&project, "out"), ["a.yml", "sub"]);
}

#[test]
fn nothing_is_emptied_by_a_failure_or_an_inspection() {
    let project = project();
    project.write("bad.yml", "x: #@ fail('no')");
    project
        .run(&["-f", "c", "-f", "bad.yml", EMPTIED, "out"])
        .fault();
    assert!(
        project
            .run(&["-f", "c", "-f", "c/a.yml", EMPTIED, "out"])
            .fault()
            .contains("two templates")
    );
    assert_eq!(
        project
            .run(&["-f", "c/a.yml", "--files-inspect", EMPTIED, "out"])
            .output(),
        "- a.yml\n"
    );
    assert_untouched(&project);
}

#[test]
fn a_directory_with_an_input_or_the_working_directory_is_not_emptied() {
    let project = project();
    project.write("out/other", "k: v");
    for (arguments, reason) in [
        (&["-f", "c", EMPTIED, "."][..], "the working directory"),
        (&["-f", "c", EMPTIED, "out/.."], "the working directory"),
        (&["-f", "c", EMPTIED, "c/sub"], "the input c/sub/b.yml"),
        (
            &["-f", "c", "--data-values-file", "out/other", EMPTIED, "out"],
            "the input out/other",
        ),
    ] {
        assert!(
            project.run(arguments).fault().contains(reason),
            "{arguments:?}"
        );
    }
    assert_untouched(&project);
    assert_eq!(project.read("c/sub/b.yml"), "b: 2");
}

#[test]
fn a_failure_half_way_is_taken_back() {
    let project = project();
    // The second file needs a directory where the first has just been put.
    let clash = "--file-mark=sub/b.yml:path=a.yml/b.yml";
    for destination in [
        ["--output-files", "out"],
        [EMPTIED, "out"],
        ["--output-files", "new/deep"],
    ] {
        let run = project.run(&[&["-f", "c", clash], &destination[..]].concat());
        assert_eq!(run.stdout, "");
        assert!(run.fault().contains("cannot write"));
        assert_untouched(&project);
        assert_eq!(names_in(&project, ""), ["c", "out"]);
    }
}

#[test]
fn no_path_leads_out_of_the_directory() {
    let project = project();
    for rename in [
        "--file-mark=a.yml:path=../up.yml",
        "--file=x/../../up.yml=c/a.yml",
    ] {
        let message = project
            .run(&["-f", "c", rename, "--output-files", "out"])
            .fault();
        assert!(
            message.contains("would not be inside the output directory"),
            "{message}"
        );
    }
    assert_untouched(&project);
    assert_eq!(names_in(&project, ""), ["c", "out"]);
}

#[cfg(unix)]
#[test]
fn no_link_leads_out_of_the_directory() {
    let project = project();
    std::os::unix::fs::symlink("../c", project.path("out/sub")).unwrap();
    assert!(
        project
            .run(&["-f", "c", "--output-files", "out"])
            .fault()
            .contains("leads out")
    );
    assert!(
        project
            .run(&["-f", "out/a.yml", EMPTIED, "out/sub"])
            .fault()
            .contains("symbolic link")
    );
    project.run(&["-f", "c", EMPTIED, "out"]).output();
    assert_eq!(names_in(&project, "c"), ["a.yml", "sub"]);
}

#[cfg(unix)]
#[test]
fn new_files_are_private_and_old_ones_keep_their_mode() {
    use std::os::unix::fs::PermissionsExt;

    let project = project();
    fs::set_permissions(project.path("out/a.yml"), fs::Permissions::from_mode(0o640)).unwrap();
    project.run(&["-f", "c", "--output-files", "out"]).output();
    let mode = |name| {
        fs::metadata(project.path(name))
            .unwrap()
            .permissions()
            .mode()
            & 0o777
    };
    assert_eq!(
        ["out/a.yml", "out/sub", "out/sub/b.yml"].map(mode),
        [0o640, 0o700, 0o700]
    );
}

fn render_into(stdout: impl Into<Stdio>) -> (Option<i32>, String) {
    let project = project();
    let mut command = Command::new(env!("CARGO_BIN_EXE_dicta"));
    let output = command
        .arg("-f")
        .arg(project.path("c"))
        .stdout(stdout)
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(render_into(writer), (Some(0), String::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let (status, message) = render_into(fs::File::options().write(true).open("/dev/full").unwrap());
    assert_eq!(status, Some(1));
    assert!(
        message.contains("cannot write to standard output"),
        "{message}"
    );
}
