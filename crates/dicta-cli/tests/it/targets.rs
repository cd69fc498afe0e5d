//! `dicta.toml` and `--target`.

use dicta::unstable::ytt::targets::key_names;

use crate::project::{Project, Run};

const FIRST_FORM: &str = include_str!("stored/dicta-1.toml");

const SCHEMA: &str = "#@data/values-schema\n---\nreplicas: 1\nregion: ''\nport: 80\nmotd: ''\n";
const APP: &str = "#@ load('@ytt:data', 'data')\n--- #@ data.values\n";

fn project(toml: &str) -> Project {
    Project::new(&[
        ("dicta.toml", toml),
        ("config/schema.yml", SCHEMA),
        ("config/app.yml", APP),
        ("config/notes.yml", "note: 1\n"),
        ("extra/labels.yml", "team: a\n"),
        ("envs/production.yml", "replicas: 4\n"),
        ("envs/motd.txt", "hello"),
    ])
}

fn run_in(project: &Project, folder: &str, args: &[&str]) -> Run {
    Run::of(project.command(args).current_dir(project.path(folder)))
}

/// Later releases must pass this test, and its sample, unchanged.
#[test]
fn the_first_form_of_the_file_opens() {
    let project = project(FIRST_FORM);
    let render = |name| run_in(&project, "envs", &["render", "--target", name]).output();

    assert_eq!(
        render("eu.production"),
        r#"{"motd":"hello","port":8080,"region":"eu","replicas":4}{"team":"a"}"#
    );
    assert!(render("default").starts_with("replicas: 1\n"));
    assert!(render("why").contains("app.yml:2"));
    assert_eq!(render("inputs"), "- app.yml\n- notes.yml\n- schema.yml\n");
    assert!(render("values").ends_with("motd: \"\"\n"));
    assert!(render("schema").starts_with("openapi: 3.0.0\n"));
    assert_eq!(
        render("bulk"),
        r#"{"files":[{"name":"a.yml","data":"a: 1\n"}]}"#
    );

    render("files");
    render("emptied");
    assert_eq!(project.read("out/notes.yml"), "note: 1\n");
    assert_eq!(project.read("fresh/notes.yml"), "note: 1\n");
}

#[test]
fn each_flag_of_render_is_a_key() {
    let help = Project::new(&[]).run(&["render", "-h"]).output();
    let declarations = help
        .lines()
        .map(str::trim_start)
        .filter(|line| line.starts_with('-'));
    let flags: Vec<&str> = declarations
        .filter_map(|line| {
            line.split_whitespace()
                .find_map(|word| word.strip_prefix("--"))
        })
        .filter(|flag| !["help", "target"].contains(flag))
        .collect();

    assert!(flags.len() > 30, "{flags:?}");
    for flag in flags {
        assert!(
            key_names().any(|key| key == flag),
            "add `{flag}` to the keys of dicta.toml"
        );
    }
}

#[test]
fn the_command_line_comes_after_the_target() {
    let project =
        project("[target.a]\nfile = ['config']\ndata-value = ['region=eu']\nstep-limit = 1");
    let args = [
        "render",
        "-v",
        "region=us",
        "--step-limit=99999",
        "--target=a",
        "-f",
        "extra",
    ];
    let output = project.run(&args).output();
    assert!(
        output.contains("region: us\n") && output.ends_with("team: a\n"),
        "{output}"
    );
}

#[test]
fn the_default_target_is_for_a_command_line_without_files() {
    let project = project("[target.default]\nfile = ['extra']");
    assert_eq!(project.run(&["render"]).output(), "team: a\n");
    assert_eq!(project.run(&["-o", "json"]).output(), r#"{"team":"a"}"#);

    project.write("dicta.toml", "[target.other]\nfile = ['extra']");
    assert_eq!(project.run(&["render"]).output(), "");

    project.write("dicta.toml", "broken [");
    assert_eq!(
        project.run(&["render", "-f", "extra"]).output(),
        "team: a\n"
    );
    assert!(project.run(&["render"]).fault().contains("dicta.toml:1:"));
}

#[cfg(unix)]
#[test]
fn the_name_ytt_never_reads_the_file() {
    let project = project("[target.default]\nfile = ['extra']");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_dicta"), project.path("ytt")).unwrap();
    let ytt = |args: &[&str]| {
        let mut command = assert_cmd::Command::new(project.path("ytt"));
        Run::of(command.args(args).current_dir(project.path("")))
    };

    assert_eq!(ytt(&[]).output(), "");
    assert!(
        ytt(&["--target", "default"])
            .fault()
            .contains("dicta render --target")
    );
}

#[test]
fn a_fault_has_its_line_and_a_suggestion() {
    for (toml, place, hint) in [
        (
            "[target.a]\nfiel = ['config']",
            "2:1",
            "did you mean `file`?",
        ),
        (
            "[target.a]\ndata_values_file = []",
            "2:1",
            "did you mean `data-values-file`?",
        ),
        ("[target.a]\nfile = 'config'", "2:8", "file = [\"…\"]"),
        ("[target.a]\nfile = [1]", "2:9", "a list of strings"),
        ("[target.a]\nstrict = 'yes'", "2:10", "strict = true"),
        ("[target.a]\nstep-limit = -1", "2:14", "out of range"),
        ("[target.a]\n\ntime-limit = 'soon'", "3:14", "such as 500ms"),
        ("[target.a]\noutput = ['jsno']", "2:11", "json"),
        ("[targets.a]", "1:2", "did you mean `target`?"),
        ("[target]\nfile = ['config']", "2:1", "[target.staging]"),
        ("[target.'a@b']", "1:9", "`@`"),
        ("[target.a]\n[target.a]", "2:9", "not TOML"),
    ] {
        let error = project(toml).run(&["render", "--target", "a"]).fault();
        assert!(error.contains(&format!("dicta.toml:{place}")), "{error}");
        assert!(error.contains(hint), "{error}");
    }

    let unknown = project("[target.staging]").run(&["render", "--target", "stagign"]);
    assert!(unknown.fault().contains("did you mean `staging`?"));
}

#[test]
fn a_fault_beside_a_value_does_not_show_it() {
    for toml in [
        "[target.a]\ndata-value = 'password=wren-grey'",
        "[target.a]\ndata-valeu = ['password=wren-grey']",
        "[target.a]\ndata-value = ['password=wren-grey]",
        "[target.a]\ndata-value = [\n'password=wren-grey', 1]",
        "target.a = { data-value = ['password=wren-grey'], time-limit = 'x' }",
    ] {
        let error = project(toml).run(&["render", "--target", "a"]).fault();
        assert!(
            error.contains("dicta.toml:") && !error.contains("wren"),
            "{error}"
        );
    }
}

#[test]
fn an_empty_output_directory_is_not_the_projects_folder() {
    let project = project("[target.a]\nfile = ['extra']\ndangerous-emptied-output-directory = ''");
    assert_eq!(
        run_in(&project, "envs", &["render", "--target", "a"]).output(),
        "team: a\n"
    );
}

#[test]
fn the_file_may_come_from_a_windows_editor() {
    let text = "\u{FEFF}[target.default]\r\nfile = ['extra']\r\n";
    let project = project(text);
    assert_eq!(project.run(&["render"]).output(), "team: a\n");

    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    project.write("dicta.toml", utf16);
    assert_eq!(project.run(&["render"]).output(), "team: a\n");
}
