//! `dicta fmt`.

use std::fs;

use crate::project::Project;

const UNTIDY: &str = "a:   {}\nb:\n- 'x' #! why\n";
const TIDY: &str = "a: {}\nb:\n  - 'x' #! why\n";

#[test]
fn prints_ytts_layout_and_leaves_the_files() {
    let project = Project::new(&[("c/app.yml", UNTIDY), ("c/lib.star", "x = 1")]);
    assert_eq!(
        project.run(&["fmt", "-f", "c"]).output(),
        "a:\nb:\n  - x #! why\n"
    );
    assert_eq!(
        project.run_with_stdin(&["fmt", "-f-"], "k:   [1]").output(),
        "k:\n  - 1\n"
    );
    assert_eq!(project.read("c/app.yml"), UNTIDY);
}

#[test]
fn strict_and_wrong_usage_exit_with_1() {
    let project = Project::new(&[("a.yml", "a: yes\n")]);
    assert!(
        project
            .run(&["fmt", "-sf", "a.yml"])
            .fault()
            .contains("a.yml:1:4")
    );
    assert!(project.run(&["fmt", "--nope"]).fault().contains("--nope"));
    assert!(
        project
            .run(&["fmt", "--write", "--check", "."])
            .fault()
            .contains("together")
    );
    assert!(
        project
            .run(&["fmt", "--check"])
            .fault()
            .contains("no files")
    );
    assert!(
        project
            .run(&["fmt", "--write", "-f-", "a.yml"])
            .fault()
            .contains("only on files")
    );
}

#[test]
fn check_lists_what_write_changes() {
    let project = Project::new(&[
        ("c/a.yml", UNTIDY),
        ("c/b.yaml", TIDY),
        ("c/notes.md", "a:   1"),
    ]);
    let check = project.run(&["fmt", "--check", "c"]);
    assert_eq!(
        (check.status, check.stdout.as_str()),
        (Some(1), "c/a.yml\n")
    );
    assert_eq!(project.read("c/a.yml"), UNTIDY);

    assert_eq!(
        project.run(&["fmt", "--write", "-f", "c"]).output(),
        "c/a.yml\n"
    );
    assert_eq!(
        (project.read("c/a.yml"), project.read("c/notes.md")),
        (TIDY.into(), "a:   1".into())
    );
    assert_eq!(project.run(&["fmt", "--check", "c"]).output(), "");
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_and_the_rest_go_on() {
    let project = Project::new(&[("a.yml", "a:   [1\n"), ("b.yml", UNTIDY)]);
    let message = project.run(&["fmt", "--write", "."]).fault();
    assert!(
        message.contains("a.yml:1:6") && message.contains("left as it is"),
        "{message}"
    );
    assert_eq!(
        (project.read("a.yml"), project.read("b.yml")),
        ("a:   [1\n".into(), TIDY.into())
    );
}

#[test]
fn a_file_that_a_template_embeds_is_left() {
    let template = "a: #@ data.read(\"raw/a.yml\")\nb: #@ yaml.decode(data.read('raw/b.yml'))\n";
    let project = Project::new(&[
        ("c/t.yml", template),
        ("c/raw/a.yml", UNTIDY),
        ("c/raw/b.yml", UNTIDY),
    ]);
    let run = project.run(&["fmt", "--write", "c"]);
    assert!(
        run.stderr.contains("c/t.yml reads its text"),
        "{}",
        run.stderr
    );
    assert_eq!(run.output(), "c/raw/b.yml\n");
    assert_eq!(project.read("c/raw/a.yml"), UNTIDY);
}

#[test]
fn encoding_and_line_ends_stay() {
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let utf8 = |text: &str| text.as_bytes().to_vec();
    for encode in [&utf16 as &dyn Fn(&str) -> Vec<u8>, &utf8] {
        let project = Project::new(&[]);
        project.write("a.yml", encode("\u{FEFF}é:\r\n- 1"));
        project.run(&["fmt", "--write", "a.yml"]).output();
        assert_eq!(
            fs::read(project.path("a.yml")).unwrap(),
            encode("\u{FEFF}é:\r\n  - 1\r\n")
        );
    }
}

#[cfg(unix)]
#[test]
fn write_follows_no_link_in_a_directory() {
    let project = Project::new(&[("c/a.yml", TIDY), ("outside.yml", UNTIDY)]);
    std::os::unix::fs::symlink("../outside.yml", project.path("c/link.yml")).unwrap();
    assert_eq!(project.run(&["fmt", "--write", "c"]).output(), "");
    assert_eq!(project.read("outside.yml"), UNTIDY);
}

#[test]
fn a_limit_is_for_all_the_files_and_ends_the_run() {
    let long = "-   1\n".repeat(2000);
    let project = Project::new(&[("a.yml", &long), ("b.yml", UNTIDY)]);
    for mode in ["--write", "--debug"] {
        let run = project.run(&["fmt", mode, "--step-limit", "500", "."]);
        assert_eq!(run.stdout, "");
        assert_eq!(run.fault().matches("(--step-limit)").count(), 1);
    }
    assert_eq!(project.read("b.yml"), UNTIDY);

    let roomy = [
        "fmt",
        "--memory-limit=16M",
        "--time-limit=1h",
        "--write",
        "b.yml",
    ];
    assert_eq!(project.run(&roomy).output(), "b.yml\n");
}

#[test]
fn debug_names_each_file_and_another_kind_gets_a_warning() {
    let project = Project::new(&[("x=1.yml", TIDY), ("a.json", "{}")]);
    let run = project.run(&["fmt", "--check", "--debug", "x=1.yml", "a.json"]);
    assert_eq!(
        run.stderr,
        "warning: a.json is not a .yml or .yaml file\nformatting x=1.yml\n"
    );
    assert_eq!(run.output(), "");
}

#[test]
fn standard_input_has_a_faithful_mode() {
    let project = Project::new(&[]);
    let run = |mode, text| project.run_with_stdin(&["fmt", mode, "-"], text);
    assert_eq!(run("--write", UNTIDY).output(), TIDY);
    assert_eq!(run("--write", TIDY).output(), TIDY);
    assert_eq!(run("--check", TIDY).output(), "");

    for (failed, stdout) in [
        (run("--check", UNTIDY), "<stdin>\n"),
        (run("--write", "a: ["), ""),
    ] {
        assert_eq!((failed.status, failed.stdout.as_str()), (Some(1), stdout));
    }
}

#[test]
fn ytts_layout_warns_of_what_it_loses() {
    let warning = |text| {
        Project::new(&[])
            .run_with_stdin(&["fmt", "-f-"], text)
            .stderr
    };
    for (text, loss, place) in [
        ("a: {}", "empty map", ":1:4"),
        ("a:\n- []", "empty list", ":2:3"),
        ("a: !Ref x", "tag", ":1:4"),
        ("a: &x 1\nb: *x", "alias", ":2:4"),
        ("1: a", "key", ":1:1"),
        ("'a: b': c", "key", ":1:1"),
        ("'true': c", "key", ":1:1"),
        ("a: | # why\n  b\n", "comment", ":1:6"),
    ] {
        let message = warning(text);
        assert!(
            message.contains(loss) && message.contains(place),
            "{message}"
        );
    }
    assert_eq!(warning("'a b':   [1, {c: 'd'}] #! e"), "");
}

#[test]
fn what_git_ignores_is_skipped_unless_it_is_named() {
    let project = Project::new(&[
        (".git/x.yml", UNTIDY),
        (".gitignore", "node_modules/\n*.gen.yml\n"),
        (".github/a.yml", UNTIDY),
        ("c/.gitignore", "!kept.gen.yml\n"),
        ("c/a.gen.yml", UNTIDY),
        ("c/kept.gen.yml", UNTIDY),
        ("node_modules/a.yml", UNTIDY),
    ]);
    let listed = |path| project.run(&["fmt", "--check", path]).stdout;
    assert_eq!(listed("."), "./.github/a.yml\n./c/kept.gen.yml\n");
    assert_eq!(listed("c"), "c/kept.gen.yml\n");
    assert_eq!(listed("c/a.gen.yml"), "c/a.gen.yml\n");
}
