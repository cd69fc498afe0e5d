//! What reaches the streams that a host grants, and what is made of the bytes that they give.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read, Write};
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::MemoryFiles;
use dicta_tcl::Interp;

use crate::{check_each, ending};

/// Notes what is written in a log that both streams share, with `mark` for each flush.
struct Logged {
    log: Rc<RefCell<String>>,
    mark: char,
}

impl Write for Logged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        *self.log.borrow_mut() += str::from_utf8(bytes).unwrap();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.log.borrow_mut().push(self.mark);
        Ok(())
    }
}

/// A stream that fails once, and then is at its end.
struct Failing(Option<ErrorKind>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        match self.0.take() {
            Some(kind) => Err(io::Error::new(kind, "no luck")),
            None => Ok(0),
        }
    }
}

impl Write for Failing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.read(&mut []).map(|_| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.read(&mut []).map(|_| ())
    }
}

#[test]
fn output_is_flushed_when_someone_may_be_waiting_for_it() {
    // `|` is a flush of stdout, and `!` one of stderr.
    let rows = [
        ("puts a; puts -nonewline b; puts stdout c", "a\nbc\n|"),
        ("puts -nonewline", "-nonewline\n|"),
        ("puts a; puts -nonewline stderr b", "a\n|b!|"),
        ("puts a; flush stdout; puts b", "a\n|b\n|"),
        ("puts a; error no", "a\n|"),
        ("puts a; gets stdin; puts b; gets stdin", "a\n|b\n|"),
        ("fconfigure stdout -buffering line; puts a", "a\n||"),
        ("fconfigure stdout -buffering full; puts a", "a\n|"),
        ("fconfigure stderr -buffering none; puts a", "a\n|"),
        (
            "array set a {éé 1 c 2}; parray a",
            "a(c)  = 2\na(éé) = 1\n|",
        ),
        ("array set a {bb 1 c 2}; parray a c*", "a(c) = 2\n|"),
    ];
    check_each(&rows, |script| {
        let log = Rc::new(RefCell::new(String::new()));
        let logged = |mark| Logged {
            log: log.clone(),
            mark,
        };
        let mut interp = Interp::default();
        interp.set_stdin(&b"one\ntwo\n"[..]);
        interp.set_stdout(logged('|'));
        interp.set_stderr(logged('!'));
        ending(&mut interp, script);
        log.take()
    });
}

#[test]
fn input_has_any_line_ending_and_may_have_stray_bytes() {
    let files = MemoryFiles::new()
        .with("endings", &b"a\r\nb\rc\n\nd"[..])
        .with("unended", "é")
        .with("wide", "é€😀x")
        .with("stray", &b"\xe9a\xe2\x82\xc3\xa9\xa9"[..])
        .with("marked", "\u{feff}a\u{feff}")
        .with("utf16", &b"\xfe\xff\0\xe9"[..]);
    let rows = [
        ("read [open endings]", "a\nb\nc\n\nd"),
        ("read [open endings] 3", "a\nb"),
        ("set f [open endings]; gets $f; gets $f", "b"),
        ("set f [open unended]; list [gets $f l] [eof $f]", "1 1"),
        ("read -nonewline [open unended]", "é"),
        ("read [open wide] 3", "é€😀"),
        ("read [open stray]", "éaâ\u{82}é©"),
        ("read [open marked]", "a\u{feff}"),
        ("read [open utf16]", "é"),
        (
            "gets stdin",
            "error: the input is UTF-16; convert it to UTF-8",
        ),
    ];
    check_each(&rows, |script| {
        let mut interp = Interp::default();
        interp.grant_files(Arc::new(files.clone()), "/");
        interp.set_stdin(&b"\xff\xfea\0"[..]);
        ending(&mut interp, script)
    });
}

#[test]
fn a_stream_that_fails_is_an_error() {
    let rows = [
        ("gets stdin", "error: error reading: no luck"),
        ("puts stderr a", "error: error writing \"stderr\": no luck"),
    ];
    check_each(&rows, |script| {
        let mut interp = Interp::default();
        interp.set_stdin(Failing(Some(ErrorKind::Other)));
        interp.set_stderr(Failing(Some(ErrorKind::Other)));
        ending(&mut interp, script)
    });

    let mut interp = Interp::default();
    interp.set_stdout(Failing(Some(ErrorKind::StorageFull)));
    let message = ending(&mut interp, "list the last flush fails");
    assert_eq!(message, "error: error writing \"stdout\": no luck");
}

#[test]
fn an_interrupted_read_is_tried_again() {
    let mut interp = Interp::default();
    interp.set_stdin(Failing(Some(ErrorKind::Interrupted)).chain(&b"line"[..]));
    assert_eq!(ending(&mut interp, "gets stdin"), "line");
}

#[test]
fn a_broken_pipe_ends_the_script_quietly() {
    let mut interp = Interp::default();
    interp.set_stdout(Failing(Some(ErrorKind::BrokenPipe)));
    assert_eq!(ending(&mut interp, "catch {puts a}; error unreached"), "");
    assert_eq!(interp.exit_status(), Some(0));
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let files = |path: &str| match path {
        "secret" => Err(ErrorKind::PermissionDenied.into()),
        _ => Err(io::Error::other("no luck")),
    };
    let rows = [
        ("secret", "POSIX EACCES {permission denied}"),
        ("other", "POSIX EIO"),
    ];
    check_each(&rows, |path| {
        let mut interp = Interp::default();
        interp.grant_files(Arc::new(files), "/");
        ending(
            &mut interp,
            &format!("catch {{open {path}}}; set errorCode"),
        )
    });
}
