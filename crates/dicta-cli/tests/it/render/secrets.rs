//! What only the command can give away: standard input, the environment and its own arguments.

use crate::project::{Project, Run};

const SCHEMA: &str = "#@data/values-schema\n---\n#@schema/validation min_len=20\npassword: ''\n";

#[test]
fn values_are_hidden_until_the_flag_asks_for_them() {
    let project = Project::new(&[("schema.yml", SCHEMA), ("key", "tiger")]);
    let cases: [(&[&str], &str); _] = [
        (&["-v", "password=tiger"], ""),
        (&["--data-value-yaml", "password=[tiger"], ""),
        (&["--data-value-file", "password=key"], ""),
        (&["--data-values-env", "APP"], ""),
        (&["--data-values-file", "-"], "password: tiger"),
        (
            &["-v", "password=long enough for the rule", "-f", "-"],
            "token: tiger: x",
        ),
    ];
    for (flags, stdin) in cases {
        let fault = |last| {
            let arguments = [&["render", "-f", "schema.yml"], flags, &[last]].concat();
            let mut command = project.command(&arguments);
            Run::of(command.env("APP_password", "tiger").write_stdin(stdin)).fault()
        };

        let hidden = fault("--debug");
        assert!(
            !hidden.contains("tiger") && hidden.contains("(--show-values)"),
            "{hidden}"
        );
        assert!(fault("--show-values").contains("tiger"), "{flags:?}");
    }
}

#[test]
fn a_value_that_misses_its_flag_is_not_quoted() {
    let project = Project::new(&[]);
    let cases: [&[&str]; _] = [
        &["render", "-v", "tiger"],
        &["render", "-v", "password:tiger=="],
        &["render", "-v", "password=two", "tiger"],
        &["render", "--data-value=password=", "tiger"],
    ];
    for arguments in cases {
        let fault = project.run(arguments).fault();
        assert!(!fault.contains("tiger"), "{fault}");
    }
}
