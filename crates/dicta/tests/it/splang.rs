//! SP-Lang rules under a host, and over whole logs.

use std::time::{Duration, UNIX_EPOCH};

use dicta::splang::{Rule, eval};
use dicta::{Host, Source};

#[test]
fn the_time_is_that_of_the_host_unless_the_rule_has_its_own() {
    let stopped = Host::new().with_clock(|| UNIX_EPOCH + Duration::from_secs(60));
    let withheld = Host::new().without_clock();
    assert_eq!(
        eval::<String>(&stopped, "!NOW").unwrap(),
        "1970-01-01T00:01:00.000000Z"
    );

    let error = eval::<String>(&withheld, "!NOW").unwrap_err();
    assert!(error.message().contains("no clock"));
    assert!(error.report().contains("(Host::with_clock)"));

    let rule = Rule::compile(&withheld, "now.yaml", "!NOW").unwrap();
    let rule = rule.with_now("2001-02-03T04:05:06Z").unwrap();
    for host in [&stopped, &withheld] {
        let now: String = rule.evaluate(host, ()).unwrap();
        assert_eq!(now, "2001-02-03T04:05:06.000000Z");
    }
}

#[test]
fn a_rule_tells_what_it_is_for() {
    let host = Host::new();
    let rule = |text| Rule::from_source(&host, &Source::new("rule.yaml", text)).unwrap();
    assert!(!rule("1").is_parser());

    let parser = rule("!PARSE.IP");
    assert!(parser.is_parser());
    assert_eq!(parser.types(), ["ip"]);
    let error = parser.evaluate::<String>(&host, ()).unwrap_err();
    assert!(error.report().contains("(Rule::parse)"));
}

#[cfg(feature = "unstable")]
mod logs {
    use std::collections::HashSet;
    use std::io::{self, Cursor, Read};
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::{Arc, Condvar, Mutex, mpsc};
    use std::thread;

    use dicta::unstable::splang::{Mode, RuleExt, Stream, StreamError, Totals};
    use dicta::{Cancel, Error, Limit};

    use super::*;

    struct Ran {
        output: String,
        reports: Vec<String>,
        end: Result<Totals, StreamError>,
    }

    impl Ran {
        fn error(&self) -> &Error {
            match &self.end {
                Err(StreamError::Run(error)) => error,
                other => panic!("the run ended with {other:?}"),
            }
        }
    }

    fn run(host: &Host, rule: &str, mode: Mode, input: impl Read + Send + 'static) -> Ran {
        let rule = Rule::for_mode(host, &Source::new("rule.yaml", rule), mode).unwrap();
        let mut output = Vec::new();
        let mut reports = Vec::new();
        let end = Stream::new(host, &rule, mode)
            .unwrap()
            .on_errors(|errors| {
                for error in errors {
                    reports.push(error.summary("log").report());
                }
            })
            .run("log", input, &mut output);
        Ran {
            output: String::from_utf8(output).unwrap(),
            reports,
            end,
        }
    }

    /// A reader that does whatever its closure does.
    struct Scripted<F>(F);

    impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for Scripted<F> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (self.0)(buffer)
        }
    }

    /// Gives one byte at a time, so that each line is a batch of its own.
    fn trickle(bytes: impl Into<Vec<u8>>) -> impl Read + Send {
        let mut bytes = Cursor::new(bytes.into());
        Scripted(move |buffer: &mut [u8]| bytes.read(&mut buffer[..1]))
    }

    /// Gives `text`, and then stays quiet for as long as the sender lives.
    fn quiet_after(text: &'static str) -> (impl Read + Send, mpsc::Sender<()>) {
        let (open, closed) = mpsc::channel();
        let quiet = Scripted(move |_: &mut [u8]| {
            let _ = closed.recv();
            Ok(0)
        });
        (text.as_bytes().chain(quiet), open)
    }

    #[test]
    fn errors_have_their_lines_and_only_the_first_has_advice() {
        let log = "{\"k\":1}\n\n{\"k\":2}\n{\"ž\" 1}\n\u{feff}{\"k\":3}";
        let host = Host::new().with_threads(3);
        let ran = run(
            &host,
            "!GET {what: !ARG k, from: {1: a}}",
            Mode::Events,
            trickle(log),
        );
        assert_eq!(ran.output, "\"a\"\nnull\nnull\nnull\n");

        let [first, second, third] = &ran.reports[..] else {
            panic!("{:?}", ran.reports)
        };
        assert!(first.starts_with("error: log:3: rule.yaml:1:1: there is no item 2\n"));
        assert!(first.ends_with("help: give a `default`"));
        assert_eq!(
            second,
            "error: log:4:6: invalid JSON: wanted `:`, found `1`"
        );
        assert_eq!(third, "error: log:5: rule.yaml:1:1: there is no item 3");

        let totals = ran.end.unwrap();
        assert_eq!((totals.lines(), totals.failed_lines()), (5, 3));
    }

    #[test]
    fn the_mode_picks_the_section_and_a_filter_writes_only_what_it_keeps() {
        let rule = "define: {}\nparse: !PARSE.CHAR\npredicate: !ARG keep";
        let log = "{\"keep\": true}\r\n{\"keep\": false}\n{\"keep\": null}\n";
        let filtered = run(&Host::new(), rule, Mode::Filter, log.as_bytes());
        assert_eq!(filtered.output, "{\"keep\": true}\n");
        assert!(filtered.reports[0].ends_with("wanted `bool` from a filter, found null"));

        let parsed = run(&Host::new(), rule, Mode::Lines, "a\n\nb".as_bytes());
        assert_eq!(parsed.output, "\"a\"\nnull\n\"b\"\n");
    }

    #[test]
    fn utf16_may_be_cut_anywhere() {
        let mut log: Vec<u8> = "\u{feff}a😀\nb"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        log.push(b'c');
        let ran = run(&Host::new(), "!PARSE.CHARS", Mode::Lines, trickle(log));
        assert_eq!(ran.output, "\"a😀\"\n\"b\u{fffd}\"\n");
        assert!(ran.reports[0].starts_with("warning: log:2:2: byte 0xFF"));
    }

    #[test]
    fn a_value_that_is_too_deep_fails_its_line_alone() {
        let rule = "!IF {test: !ARG again, then: !SELF , else: 0}";
        let log = "{\"again\":true}\n{\"again\":false}".as_bytes();
        let ran = run(&Host::new().with_depth_limit(5), rule, Mode::Events, log);
        assert_eq!(ran.output, "null\n0\n");
    }

    #[test]
    fn a_run_that_ends_early_does_not_wait_for_its_input() {
        let host = Host::new().with_memory_limit(100_000).with_threads(2);
        let rule = "!IF {test: !ARG again, then: !SELF , else: 0}";
        let (log, _open) = quiet_after("{\"again\":false}\n{\"again\":true}\n");
        let ran = run(&host, rule, Mode::Events, log);
        assert_eq!(ran.output, "0\n");
        assert_eq!(ran.error().limit(), Some(Limit::Memory));
        assert!(ran.error().report().contains("the run stopped at log:2"));
    }

    #[test]
    fn progress_is_reported_and_cancelling_works_while_the_input_is_quiet() {
        let cancel = Cancel::new();
        let host = Host::new().with_cancel(&cancel);
        let rule = Rule::compile(&host, "rule.yaml", "1").unwrap();
        let (log, _open) = quiet_after("{}\n{}\n");
        let cancel_at_two = |totals: Totals| {
            if totals.lines() == 2 {
                cancel.cancel();
            }
        };

        let stream = Stream::new(&host, &rule, Mode::Events).unwrap();
        let end = stream
            .on_progress(cancel_at_two)
            .run("log", log, io::sink());
        assert_eq!(end.unwrap_err().to_string(), "the run was cancelled");
    }

    #[test]
    fn a_memory_limit_keeps_the_threads_and_a_step_limit_does_not() {
        // Each line waits until `wanted` threads have shown themselves.
        let threads_under = |host: Host, wanted: usize| {
            let seen = Arc::new((Mutex::new(HashSet::new()), Condvar::new()));
            let shared = seen.clone();
            let host = host.with_threads(2).on_print(move |_| {
                let (threads, changed) = &*shared;
                let mut threads = threads.lock().unwrap();
                threads.insert(thread::current().id());
                changed.notify_all();
                let patience = Duration::from_secs(20);
                let are_few = |seen: &mut HashSet<_>| seen.len() < wanted;
                let _waited = changed.wait_timeout_while(threads, patience, are_few);
            });
            let log = trickle("{}\n".repeat(50));
            run(&host, "!DEBUG {what: 1}", Mode::Events, log)
                .end
                .unwrap();
            seen.0.lock().unwrap().len()
        };
        assert_eq!(threads_under(Host::new().with_memory_limit(1 << 20), 2), 2);
        assert_eq!(threads_under(Host::new().with_step_limit(1 << 20), 1), 1);
    }

    #[test]
    fn failures_to_read_and_to_write_end_the_run() {
        let host = Host::new();
        let broken = || Scripted(|_: &mut [u8]| Err(io::Error::other("gone")));
        let ran = run(&host, "1", Mode::Events, "{}\n".as_bytes().chain(broken()));
        assert_eq!(ran.output, "1\n");
        assert_eq!(ran.error().message(), "cannot read log: gone");
        let ran = run(&host, "1", Mode::Events, broken());
        assert_eq!(ran.error().message(), "cannot read log: gone");

        let rule = Rule::compile(&host, "rule.yaml", "1").unwrap();
        let stream = Stream::new(&host, &rule, Mode::Events).unwrap();
        let end = stream.run("log", "{}".as_bytes(), &mut [0u8; 1][..]);
        assert!(matches!(end, Err(StreamError::Write(_))));
    }

    #[test]
    fn a_panic_in_the_code_of_the_host_reaches_the_caller() {
        let host = Host::new()
            .with_threads(3)
            .on_print(|line| assert!(!line.ends_with(": 1")));
        let in_print = || {
            let log = trickle("{\"n\":1}\n{\"n\":2}\n{\"n\":3}\n");
            run(&host, "!DEBUG {what: !ARG n }", Mode::Events, log)
        };
        assert!(catch_unwind(AssertUnwindSafe(in_print)).is_err());

        let reader = Scripted(|_: &mut [u8]| panic!("the reader fails"));
        let in_read = || run(&host, "1", Mode::Events, reader);
        assert!(catch_unwind(AssertUnwindSafe(in_read)).is_err());
    }
}
