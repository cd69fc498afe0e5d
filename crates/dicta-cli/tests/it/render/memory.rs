//! The default memory limit, and collections that would double past a limit.

use crate::project::{Project, Run};

#[test]
fn a_runaway_names_its_line_without_a_flag() {
    let endless = "#@ while True:\n- #@ 'x' * 100000\n#@ end\n";
    let project = Project::new(&[("a.yml", endless)]);
    let mut shell = assert_cmd::Command::new("sh");
    shell.args([
        "-c",
        "ulimit -v 500000; exec \"$0\" -f a.yml",
        env!("CARGO_BIN_EXE_dicta"),
    ]);

    let message = Run::of(shell.current_dir(project.path(""))).fault();
    assert!(
        message.contains("--memory-limit") && message.contains("a.yml:"),
        "{message}"
    );
}

#[test]
fn a_large_collection_is_stopped_before_it_doubles() {
    // Each is exactly full, and fits the limit once but not twice.
    let list = "[0] * 131072";
    let dict = "{i: 0 for i in range(32768)}";
    for (full, one_more) in [
        (list, "x.append(1)"),
        (list, "x.insert(131072, 1)"),
        (list, "x.extend([1])"),
        (dict, "x[-1] = 1"),
        (dict, "x.setdefault(-1)"),
    ] {
        let template = format!("#@ x = {full}\n#@ {one_more}\n#@ x = None\n");
        let run = Project::new(&[("a.yml", &template)]).run(&["-f", "a.yml", "--memory-limit=3M"]);
        let message = run.fault();
        assert!(message.contains("a.yml:2:"), "{message}");
    }
}
