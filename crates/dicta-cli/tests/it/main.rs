//! Tests of the `dicta` command, run as a user runs it.

// A build of one language leaves some of the helpers unused.
#[allow(dead_code)]
mod project;

#[cfg(feature = "ytt")]
mod check;
#[cfg(feature = "ytt")]
mod diff;
#[cfg(feature = "ytt")]
mod fmt;
#[cfg(feature = "ytt")]
mod init;
#[cfg(feature = "ytt")]
mod render;
#[cfg(feature = "ytt")]
mod targets;
#[cfg(feature = "ytt")]
mod test;
#[cfg(feature = "ytt")]
mod ytt_examples;

#[cfg(feature = "starlark")]
mod star;

#[cfg(feature = "tcl")]
mod tcl;

#[cfg(feature = "splang")]
mod splang;

#[cfg(feature = "cif")]
mod cif;

#[cfg(all(
    feature = "ytt",
    feature = "starlark",
    feature = "tcl",
    feature = "splang",
    feature = "cif"
))]
mod across_languages;
mod convert;
mod manual;

#[test]
fn wrong_usage_exits_with_2() {
    assert_eq!(
        project::Project::new(&[]).run(&["no-such-command"]).status,
        Some(2)
    );
}
