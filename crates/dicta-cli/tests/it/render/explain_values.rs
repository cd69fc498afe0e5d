//! What `--explain` and `--debug` show of the files that they name.

use crate::project::Project;

#[test]
fn a_data_value_is_explained_by_the_given_path_and_without_its_neighbours() {
    let project = Project::new(&[
        ("a.yml", "a: 1"),
        (
            "dev/values.json",
            r#"{"host": "one", "password": "hunter2"}"#,
        ),
        (
            "prod/values.json",
            r#"{"host": "two", "password": "hunter2"}"#,
        ),
    ]);
    let flags = "-f a.yml --data-values-file dev/values.json --data-values-file prod/values.json \
                 --explain data.values.host";
    let explanation = project.run(&flags.split(' ').collect::<Vec<_>>()).output();

    assert!(explanation.contains("dev/values.json:1\n"), "{explanation}");
    assert!(
        explanation.contains("prod/values.json:1\n"),
        "{explanation}"
    );
    assert!(!explanation.contains("hunter2"), "{explanation}");
}

#[cfg(unix)]
#[test]
fn a_debug_line_cannot_drive_the_terminal() {
    let project = Project::new(&[("c/f\x1b[31m.yml", "a: #@ 1")]);
    let lines = project.run(&["-f", "c", "--debug"]).stderr;
    assert!(
        lines.contains("[31m.yml") && !lines.contains('\x1b'),
        "{lines:?}"
    );
}
