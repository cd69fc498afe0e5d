//! Help, completions, the man page and colour.

use crate::project::{Project, Run};

#[test]
fn help_has_examples() {
    let help = Project::new(&[]).run(&["--help"]).output();
    assert!(help.contains("Examples:\n  dicta render -f"), "{help}");
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(
            Project::new(&[])
                .run(&["completions", shell])
                .output()
                .contains("all-documents"),
            "{shell}"
        );
    }
}

#[test]
fn one_man_page_covers_every_command() {
    let page = Project::new(&[]).run(&["man"]).output();
    for part in [
        ".TH dicta 1",
        ".SH \"DICTA CONVERT\"",
        "\\-\\-all\\-documents",
        "NO_COLOR",
    ] {
        assert!(page.contains(part), "{part} is not in\n{page}");
    }
}

#[test]
fn colour_needs_a_terminal_or_a_request_and_no_color_wins() {
    let is_coloured = |variables: &[&str]| {
        let project = Project::new(&[("bad.json", "[1,]")]);
        let mut command = project.command(&["convert", "bad.json", "--to", "yaml"]);
        command
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE")
            .envs(variables.iter().map(|name| (name, "1")));
        Run::of(&mut command).fault().contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
