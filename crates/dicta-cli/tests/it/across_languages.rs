//! Starlark programs and templates that load Tcl, CIF and SP-Lang, through the command.
//!
//! How each language's values cross is tested in the library.

use crate::project::{Project, Run, example};

fn star(files: &[(&str, &str)], program: &str, flags: &[&str]) -> Run {
    let project = Project::new(files);
    project.write("main.star", program);
    project.run(&[&["star", "main.star"], flags].concat())
}

fn render(files: &[(&str, &str)]) -> Run {
    Project::new(files).run(&["render", "-f", "."])
}

/// Checks that `text` has `parts`, in their order.
#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        match rest.split_once(part) {
            Some((_, after)) => rest = after,
            None => panic!("no {part} in\n{text}"),
        }
    }
}

#[test]
fn the_example_uses_all_five_languages() {
    let output = Project::new(&[])
        .run(&["render", "-f", example("five-languages").to_str().unwrap()])
        .output();
    let expected = "\
customer: Smith & Sons [Europe]
replicas:
  start: 6
  most: 20
support: priority
monthly:
  currency: EUR
  lines:
    replicas: 180
    daily backup: 15
    audit log: 40
  total: 235
";
    assert_eq!(output, expected);
}

#[test]
fn text_stays_text_on_its_way_through_tcl() {
    let program = r#"
load("@dicta:tcl", "tcl")
load("lib/a.tcl", "same", "sizes", "unit", first="util::first")
awkward = ["[exit]", "$x", "{", "a b", "\\", "", "\"", "é\n"]
pairs = {k: k for k in awkward}
print(tcl.list(same(awkward)) == awkward, tcl.dict(same(pairs)) == pairs)
print(first([[1, True], None]), repr(same(1 << 70)), sizes, unit)
"#;
    let script = "proc same x {set x}\nnamespace eval util {proc first l {lindex $l 0}}
                  set sizes(s) 1\nset unit kg";
    let output = star(&[("lib/a.tcl", script)], program, &[]).output();
    assert_eq!(
        output,
        "True True\n1 1 \"1180591620717411303424\" {\"s\": \"1\"} kg\n"
    );
}

#[test]
fn puts_goes_where_print_does_and_in_order() {
    let files = [("a.tcl", "puts loaded\nproc say x {puts $x}")];
    assert_eq!(
        star(
            &files,
            "load('a.tcl', 'say')\nprint(1)\nsay(2)\nprint(3)",
            &[]
        )
        .output(),
        "loaded\n1\n2\n3\n"
    );
}

#[test]
fn one_call_stack_runs_through_both_languages() {
    let files = [(
        "a.tcl",
        "proc inner {} {error boom}\nproc outer {} {return [inner]}",
    )];
    let fault = star(&files, "load('a.tcl', 'outer')\ndef f(): outer()\nf()", &[]).fault();
    assert_mentions(
        &fault,
        &[
            "boom",
            "call stack",
            "a.tcl:1:",
            "in inner",
            "a.tcl:2:",
            "in outer",
            "main.star:2:",
            "in f",
        ],
    );
}

#[test]
fn loaded_code_counts_against_the_same_limits() {
    let files = [
        (
            "a.tcl",
            "proc work {} {for {set i 0} {$i < 500} {incr i} {}}
             proc grow {} {catch {string repeat x 3000000}}",
        ),
        (
            "a.cif",
            "func int spin(): int i; while true: i := 1 - i; end return i; end",
        ),
    ];
    let steps = ["--step-limit", "20000"];
    star(&files, "load('a.tcl', 'work')\nwork()", &steps).output();
    assert_mentions(
        &star(
            &files,
            "load('a.tcl', 'work')\n[work() for _ in range(99)]",
            &steps,
        )
        .fault(),
        &[steps[0]],
    );
    assert_mentions(
        &star(&files, "load('a.cif', 'spin')\nspin()", &steps).fault(),
        &[steps[0]],
    );
    let memory = ["--memory-limit", "8M"];
    star(&files, "load('a.tcl', 'grow')\ngrow()", &memory).output();
    assert_mentions(
        &star(
            &files,
            "load('a.tcl', 'grow')\nx = 'x' * 6000000\ngrow()",
            &memory,
        )
        .fault(),
        &[memory[0]],
    );
}

#[test]
fn code_that_starlark_loads_has_no_data_files_environment_or_clock() {
    let run = |script| {
        let files = [
            ("a.tcl", script),
            ("b.tcl", "set x 1"),
            ("notes.txt", "private"),
        ];
        star(&files, "load('a.tcl', 'x')\nprint(x)", &[])
    };
    assert_eq!(run("source b.tcl").output(), "1\n");
    assert_eq!(
        run("set x [array size env][file exists notes.txt]").output(),
        "00\n"
    );
    assert_eq!(
        run("set x [expr rand()]").output(),
        run("set x [expr rand()]").output()
    );
    assert_mentions(
        &run("set x [read [open notes.txt]]").fault(),
        &["only .tcl files"],
    );
    assert_mentions(&run("set x [clock seconds]").fault(), &["no clock"]);
    assert_mentions(&run("set x [time {}]").fault(), &["no clock"]);
    assert_mentions(
        &run("set x [clock scan 00:00 -format %H:%M]").fault(),
        &["no clock"],
    );
    assert_mentions(&run("exit 0").fault(), &["exit"]);
    assert_mentions(
        &star(
            &[("a.splang", "!NOW")],
            "load('a.splang', 'rule')\nrule()",
            &[],
        )
        .fault(),
        &["no clock"],
    );
}

#[test]
fn loaded_code_ignores_the_systems_time_zones() {
    let script = "set local [clock format 0 -format %H]
                  set named [clock format 0 -format %H -timezone Europe/Prague]";
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("a.tcl"), script).unwrap();

    // A database in which Prague is five hours ahead, as a TZif file of version 1.
    let mut zone = b"TZif".to_vec();
    zone.extend([0; 16]);
    for count in [0_u32, 0, 0, 0, 1, 4] {
        zone.extend(count.to_be_bytes());
    }
    zone.extend((5 * 3600_i32).to_be_bytes());
    zone.extend(b"\0\0FIV\0");
    std::fs::create_dir(directory.path().join("Europe")).unwrap();
    std::fs::write(directory.path().join("Europe/Prague"), zone).unwrap();

    let output_of = |args: [&str; 3]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dicta"));
        command.args(args).current_dir(directory.path());
        command.env("TZ", "EST5").env("TZDIR", directory.path());
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    };
    let direct = ["tcl", "-c", "source a.tcl; puts \"$local $named\""];
    assert_eq!(output_of(direct), "19 05\n");
    let loaded = [
        "star",
        "-c",
        "load('a.tcl', 'local', 'named'); print(local, named)",
    ];
    assert_eq!(output_of(loaded), "00 01\n");
}

#[test]
fn code_that_a_template_loads_sees_the_inputs_of_its_library_and_no_more() {
    let run = |module: &str, path: &str| {
        let reader = "proc cat path {read [open $path]}";
        let project = Project::new(&[
            (
                "in/app.yml",
                &format!("#@ load('{module}', 'cat')\nx: #@ cat('{path}')"),
            ),
            ("in/a.tcl", reader),
            ("in/top.csv", "top"),
            ("in/_ytt_lib/lib/a.tcl", reader),
            ("in/_ytt_lib/lib/own.csv", "own"),
            ("outside.csv", "outside"),
        ]);
        // The reason for a refusal quotes the path, which could be a data value.
        project.run(&["render", "-f", "in", "--show-values"])
    };
    assert_eq!(run("a.tcl", "top.csv").output(), "x: top\n");
    assert_eq!(
        run("@lib:a.tcl", "_ytt_lib/lib/own.csv").output(),
        "x: own\n"
    );
    for (module, path) in [
        ("a.tcl", "outside.csv"),
        ("a.tcl", "../outside.csv"),
        ("a.tcl", "_ytt_lib/lib/own.csv"),
        ("@lib:a.tcl", "top.csv"),
    ] {
        assert_mentions(&run(module, path).fault(), &["no such file"]);
    }
}

#[test]
fn data_values_and_fragments_cross_as_dictionaries() {
    let template = "#@ load('@ytt:data', 'data')\n#@ load('a.tcl', 'same')\n\
                    #@ def labels():\napp: [a b, c]\n#@ end\n\
                    ---\nvalues: #@ same(data.values)\nlabels: #@ same(labels())";
    let files = [
        ("a.tcl", "proc same x {set x}"),
        ("v.yml", "#@data/values\n---\ndb: {port: 1}"),
        ("a.yml", template),
    ];
    assert_eq!(
        render(&files).output(),
        "values: db {port 1}\nlabels: app {{a b} c}\n"
    );
}
