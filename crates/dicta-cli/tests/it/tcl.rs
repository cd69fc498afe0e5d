//! `dicta tcl`.

use crate::project::{Project, Run, example};

#[test]
fn the_example_totals_its_orders() {
    let (script, orders) = (example("tcl/report.tcl"), example("tcl/orders.csv"));
    let output = Project::new(&[])
        .run(&["tcl", script.to_str().unwrap(), orders.to_str().unwrap()])
        .output();
    let expected = [
        "north          103.25",
        "  tea           59.50",
        "  coffee        43.75",
        "south           60.00",
        "  tea           35.00",
        "  coffee        25.00",
        "east            12.00",
        "  green tea     12.00",
    ];
    assert_eq!(output.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn words_after_the_file_belong_to_the_script() {
    let project = Project::new(&[("a.tcl", "puts $argv0:$argc:$argv")]);
    let output = project
        .run(&["tcl", "a.tcl", "--step-limit", "x y", "--", "-c"])
        .output();
    assert_eq!(output, "a.tcl:4:--step-limit {x y} -- -c\n");
    assert_eq!(
        project.run(&["tcl", "-c", "puts $argv", "a", "b"]).output(),
        "a b\n"
    );
}

#[test]
fn a_script_has_the_environment_the_directory_and_the_time_zone() {
    let project = Project::new(&[("here", "")]);
    let script = "puts [list $env(WHO) [file isfile [file join [pwd] here]] $tcl_interactive \
                  [clock format 0 -format %H] [expr {[clock seconds] > 0}]]; puts stderr aside";
    let mut command = project.command(&["tcl", "-c", script]);
    let run = Run::of(command.env("WHO", "ada").env("TZ", "JST-9"));
    assert_eq!(run.stdout, "ada 1 0 09 1\n");
    assert_eq!(run.stderr, "aside\n");
}

#[test]
fn a_file_above_the_memory_limit_is_refused_and_not_cut_short() {
    let project = Project::new(&[("large", &"a".repeat(2 << 20))]);
    let run = project.run(&["tcl", "--memory-limit", "1M", "-c", "open large"]);
    assert!(run.fault().contains("--memory-limit"));
}

#[test]
fn a_script_can_come_from_standard_input() {
    assert_eq!(
        Project::new(&[])
            .run_with_stdin(&["tcl"], "puts [expr {6 * 7}]")
            .output(),
        "42\n"
    );
}

#[test]
fn exit_gives_its_status_and_keeps_the_output() {
    let run = Project::new(&[]).run(&["tcl", "-c", "puts -nonewline a; catch {exit 3}; puts b"]);
    assert_eq!((run.status, run.stdout.as_str()), (Some(3), "a"));
}

#[test]
fn an_error_shows_its_line_and_the_procedure_stack() {
    let library = "proc inner {} {\n    set total 1\n    catch {}\n    return $totl\n}\n";
    let main = "source lib.tcl\nproc outer {} {\n    foreach x {1} {inner}\n}\nouter\n";
    let fault = Project::new(&[("lib.tcl", library), ("main.tcl", main)])
        .run(&["tcl", "main.tcl"])
        .fault();
    for part in [
        "can't read \"totl\": no such variable",
        "4 |     return $totl",
        "did you mean `total`?",
        "lib.tcl:4:5: in inner\n  main.tcl:3:20: in outer\n  main.tcl:5:1: in <toplevel>",
    ] {
        assert!(fault.contains(part), "{part} is not in {fault}");
    }
}

#[test]
fn marks_utf16_and_crlf_change_nothing() {
    let script = "set a [list é \\\n  b]\nputs \"$a\n[string length {x\ny}]\"\n";
    let crlf = script.replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{crlf}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let project = Project::new(&[("outer.tcl", "source a.tcl")]);
    for bytes in [
        format!("\u{feff}{script}").into_bytes(),
        crlf.into_bytes(),
        utf16,
    ] {
        project.write("a.tcl", bytes);
        for file in ["a.tcl", "outer.tcl"] {
            assert_eq!(project.run(&["tcl", file]).output(), "é b\n3\n");
        }
    }
}

#[test]
fn input_reads_any_line_ending_and_stray_bytes() {
    let script = "while {[gets stdin line] >= 0} {puts <$line>}";
    let run = Project::new(&[]).run_with_stdin(
        &["tcl", "-c", script],
        b"a\r\nb\rcaf\xe9\n\xc3\xa9".to_vec(),
    );
    assert_eq!(run.output(), "<a>\n<b>\n<café>\n<é>\n");
}

#[test]
fn data_may_have_a_byte_order_mark() {
    let project = Project::new(&[("marked", "\u{feff}é\n")]);
    project.write("wide", b"\xff\xfe\xe9\0\n\0");
    assert_eq!(
        project
            .run(&["tcl", "-c", "puts [gets [open marked]][gets [open wide]]"])
            .output(),
        "éé\n"
    );
    let echo = ["tcl", "-c", "puts [gets stdin]"];
    assert_eq!(project.run_with_stdin(&echo, "\u{feff}a").output(), "a\n");
    assert!(
        project
            .run_with_stdin(&echo, b"\xff\xfea\0".to_vec())
            .fault()
            .contains("UTF-16")
    );
}

#[test]
fn packages_are_found_along_tcllibpath() {
    let index = "package ifneeded greet 1.2 [list source [file join $dir greet.tcl]]";
    let package = "package provide greet 1.2; proc greet {} {return hello}";
    let project = Project::new(&[
        ("lib/greet/pkgIndex.tcl", index),
        ("lib/greet/greet.tcl", package),
    ]);
    let args = [
        "tcl",
        "-c",
        "puts [package require greet 1][greet][info exists dir]",
    ];
    assert_eq!(
        Run::of(project.command(&args).env("TCLLIBPATH", "lib")).output(),
        "1.2hello0\n"
    );
    assert!(
        Run::of(project.command(&args).env_remove("TCLLIBPATH"))
            .fault()
            .contains("can't find package greet")
    );
}

#[test]
fn a_limit_names_its_flag() {
    for (flag, amount) in [
        ("--step-limit", "1000"),
        ("--memory-limit", "1M"),
        ("--time-limit", "1ms"),
    ] {
        let script = "while 1 {catch {lappend all [incr n]}}";
        assert!(
            Project::new(&[])
                .run(&["tcl", flag, amount, "-c", script])
                .fault()
                .contains(flag)
        );
    }
}
