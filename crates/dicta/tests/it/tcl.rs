//! What an embedder can grant to Tcl.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, SystemTime};

use dicta::tcl::{Interp, eval};
use dicta::{Host, Limit, Source};

/// An output that the test can still read after the interpreter has taken it.
#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl Output {
    fn text(&self) -> String {
        String::from_utf8(self.0.take()).unwrap()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn printing_host() -> (Host, Receiver<String>) {
    let (sender, lines) = channel();
    let host = Host::new().on_print(move |line| sender.send(line.to_owned()).unwrap());
    (host, lines)
}

#[test]
fn a_script_has_no_process_until_it_is_given_one() {
    let script = "list [info exists env] [info exists argv] [gets stdin line] [pwd] [catch exit]";
    assert_eq!(eval::<String>(&Host::new(), script).unwrap(), "0 0 -1 / 1");
}

#[test]
fn arguments_environment_and_input_reach_the_script() {
    let mut interp = Interp::new();
    // A grant replaces whatever had its name.
    interp.set("env", "not an array").unwrap();
    interp.set("argv(a)", "not a scalar").unwrap();
    let mut interp = interp
        .with_arguments("main.tcl", ["a b", "c"])
        .with_environment([("USER", "ada")])
        .with_stdin(&b"one\ntwo\n"[..]);

    let script = "list $argv0 $argc $argv [array get env] [gets stdin]";
    let host = Host::new();
    let result: String = interp.eval(&host, script).unwrap();
    assert_eq!(result, "main.tcl 2 {{a b} c} {USER ada} one");
    assert_eq!(interp.eval::<String>(&host, "gets stdin").unwrap(), "two");
}

#[test]
fn a_granted_stream_takes_the_place_of_the_hosts_print() {
    let script = "puts out; puts stderr err; puts -nonewline open; puts -nonewline stderr ajar";
    let (host, lines) = printing_host();
    let output = Output::default();

    let mut interp = Interp::new().with_stdout(output.clone());
    for _ in 0..2 {
        interp.eval::<()>(&host, script).unwrap();
        assert_eq!(output.text(), "out\nopen");
        assert_eq!(Vec::from_iter(lines.try_iter()), ["err", "ajar"]);
    }

    let mut interp = Interp::new().with_stderr(output.clone());
    for _ in 0..2 {
        interp.eval::<()>(&host, script).unwrap();
        assert_eq!(output.text(), "err\najar");
        assert_eq!(Vec::from_iter(lines.try_iter()), ["out", "open"]);
    }
}

#[test]
fn only_a_line_that_is_still_open_counts_as_memory() {
    let host = Host::new().with_memory_limit(1 << 20);
    let ended = "while {[incr n] < 300} {puts [string repeat a 10000]}";
    eval::<()>(&host, ended).unwrap();

    let open = ended.replace("puts", "puts -nonewline");
    let error = eval::<()>(&host, &open).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Memory));
}

#[test]
fn exit_ends_one_run() {
    let host = Host::new();
    let mut interp = Interp::new().with_exit();
    let script = Source::new("main.tcl", "set a 1; catch {exit 7}; set a 2");
    assert_eq!(interp.run_program(&host, &script).unwrap(), 7);
    assert_eq!(interp.exit_status(), Some(7));

    let script = Source::new("next.tcl", "list $a [info script]");
    let result: String = interp.run_source(&host, &script).unwrap();
    assert_eq!(result, "1 next.tcl");
    assert_eq!(interp.exit_status(), None);
    assert_eq!(interp.run_program(&host, &script).unwrap(), 0);
}

#[test]
fn relative_paths_start_from_the_working_directory() {
    let host = Host::new()
        .with_file("app/a.tcl", "return inner")
        .with_file("a.tcl", "return outer");
    let mut interp = Interp::new().with_working_directory("/app");
    let script = "list [pwd] [file normalize b] [source a.tcl] [source ../a.tcl] [source /a.tcl] \
                  [file exists a.tcl] [file exists app/a.tcl]";
    let result: String = interp.eval(&host, script).unwrap();
    assert_eq!(result, "/app /app/b inner outer outer 1 0");
}

#[test]
fn the_clock_is_the_hosts() {
    let host = Host::new().with_clock(|| SystemTime::UNIX_EPOCH + Duration::from_secs(90));
    assert_eq!(eval::<u64>(&host, "clock seconds").unwrap(), 90);

    let error = eval::<u64>(&host.without_clock(), "clock seconds").unwrap_err();
    assert!(error.message().contains("no clock"), "{error}");
    assert!(error.report().contains("Host::with_clock"), "{error:?}");
}

#[test]
fn no_name_of_a_command_is_a_panic() {
    let host = Host::new();
    let mut interp = Interp::new();
    for name in ["", "::", "a::", "a::::b", "a b", "\0", "set"] {
        interp.add_command(name, |(): ()| Ok("here"));
        assert_eq!(interp.call::<String>(&host, name, ()).unwrap(), "here");
    }

    let too_deep = "n::".repeat(1001) + "command";
    interp.add_command(&too_deep, |(): ()| Ok("here"));
    let error = interp.call::<String>(&host, &too_deep, ()).unwrap_err();
    assert!(error.message().starts_with("invalid command name"));
}

#[cfg(feature = "unstable")]
mod repl {
    use dicta::unstable::tcl::{InterpExt, is_unfinished, max_file_bytes};

    use super::*;

    #[test]
    fn completes_commands_subcommands_and_variables() {
        let mut interp = Interp::new();
        interp.set("total", 1).unwrap();
        for (before, start, name) in [
            ("lre", 0, "lreverse"),
            ("puts [lre", 6, "lreverse"),
            ("set a 1; tcl::mathfunc::a", 9, "tcl::mathfunc::abs"),
            ("dict ge", 5, "get"),
            ("puts [dict ge", 11, "get"),
            ("puts $to", 6, "total"),
        ] {
            let (found, names) = interp.candidates(before);
            assert_eq!(found, start, "{before}");
            assert!(names.contains(&name.into()), "{before}: {names:?}");
        }
    }

    #[test]
    fn open_braces_and_a_last_backslash_ask_for_more() {
        assert!(is_unfinished("proc f {} {"));
        assert!(is_unfinished("list a \\"));
        assert!(!is_unfinished("proc f {} {\n}"));
    }

    #[test]
    fn a_file_may_be_as_large_as_the_memory_limit() {
        assert_eq!(max_file_bytes(&Host::new().with_memory_limit(500)), 500);
        assert!(max_file_bytes(&Host::new()) < usize::MAX);
    }
}
