//! Files, directories, standard input, pipes and links.

use crate::project::Project;

#[test]
fn files_follow_the_flags_and_then_their_paths() {
    let names = [
        "d/a/x.yml",
        "d/a.yaml",
        "d/a-b.yml",
        "d/é b.yml",
        "d/Z.yml",
        "first.yml",
    ];
    let project = Project::new(&names.map(|name| (name, "a: 1")));
    let listed = project
        .run(&["-f", "new.yml=first.yml", "-f", "d/", "--files-inspect"])
        .output();
    assert_eq!(
        listed,
        "- new.yml\n- Z.yml\n- a-b.yml\n- a.yaml\n- a/x.yml\n- é b.yml\n"
    );
}

#[test]
fn a_missing_or_misnamed_file_is_an_error() {
    let project = Project::new(&[("d/a.yml", ""), ("d/b.yml", "")]);
    assert!(
        project
            .run(&["-f", "nope.yml"])
            .fault()
            .starts_with("error: cannot read nope.yml: ")
    );
    assert!(
        project
            .run(&["-f", "a=b=c"])
            .fault()
            .contains("more than one `=`")
    );
    assert!(
        project
            .run(&["--data-value-file", "k=d"])
            .fault()
            .contains("is a directory")
    );
}

#[test]
fn standard_input_serves_any_one_flag() {
    let project = Project::new(&[]);
    let run = |arguments: &[&str]| project.run_with_stdin(arguments, "a:   1\n");
    assert_eq!(run(&["-f", "-"]).output(), "a: 1\n");
    assert_eq!(
        run(&["-f", "x.yml=-", "--files-inspect"]).output(),
        "- x.yml\n"
    );
    assert_eq!(
        run(&["--data-value-file", "k=-", "--data-values-inspect"]).output(),
        "k: |\n  a:   1\n"
    );
    assert!(
        run(&["-f-", "--data-values-file", "-"])
            .fault()
            .contains("only once")
    );
}

#[test]
fn files_are_read_as_people_save_them() {
    let text = "#@ name = \"é\"\r\na: #@ name\r\nb: |\r\n  x\r\nc: 1";
    let utf16: Vec<_> = format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        text.into(),
        text.replace('\n', "").into_bytes(),
        format!("\u{FEFF}{text}").into_bytes(),
        utf16,
    ] {
        let project = Project::new(&[]);
        project.write("t.yml", bytes);
        assert_eq!(
            project.run(&["-f", "t.yml"]).output(),
            "a: é\nb: |\n  x\nc: 1\n"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_pipe_needs_no_permission() {
    let project = Project::new(&[]);
    assert_eq!(
        project
            .run_with_stdin(&["-f", "in.yml=/dev/stdin"], "a: #@ 2")
            .output(),
        "a: 2\n"
    );
}

#[cfg(unix)]
#[test]
fn links_are_followed_only_where_flags_allow() {
    use std::os::unix::fs::symlink;

    let project = Project::new(&[("c/a.yml", "a: 1"), ("shared/b.yml", "b: 2")]);
    symlink("../shared/b.yml", project.path("c/b.yml")).unwrap();
    symlink("shared", project.path("directory")).unwrap();
    for refused in [
        &["-f", "c"][..],
        &["-f", "c/b.yml"],
        &["-f", "directory"],
        &["--data-values-file", "c/b.yml"],
        &["-f", "c", "--allow-symlink-destination", "share"],
        &["-f", "c", "--allow-symlink-destination", "directory"],
    ] {
        assert!(
            project
                .run(refused)
                .fault()
                .contains("is a symbolic link to"),
            "{refused:?}"
        );
    }
    for flag in [
        "--allow-symlink-destination=x,c/../shared/",
        "--dangerous-allow-all-symlink-destinations",
    ] {
        assert_eq!(
            project.run(&["-f", "c", flag]).output(),
            "a: 1\n---\nb: 2\n"
        );
        assert_eq!(project.run(&["-f", "directory", flag]).output(), "b: 2\n");
    }
}
