//! Runs the files in `tests/scripts`, which are Tcl scripts made of two commands:
//!
//! ```text
//! gives ?-top? ?-own? script result
//! fails ?-top? ?-own? script message ?errorCode?
//! ```
//!
//! Each `script` is run in every [`Way`], in a new interpreter each time. `-top` leaves out the run
//! in a procedure. `-own` marks a result in which dicta differs from Tcl 8.6, mostly by its
//! wording; `tests/against-tclsh` confirms all the others with the real `tclsh`.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;
use std::{fs, io, iter};

use dicta_core::{Clock, Files, Limits, Meter};
use dicta_tcl::{Interp, Value};

use crate::report;

/// Enough for any check, so that a broken loop fails and does not hang.
const MAX_STEPS: u64 = 2_000_000;

/// The built-ins that the compiler has instructions for.
const COMPILED: &str = "set incr append lappend lset lindex expr if switch while for foreach lmap \
                        break continue return tcl::dict::for tcl::info::exists";

/// The three paths that a script can take through the engine.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    /// Compiled, with variables that are found by name.
    TopLevel,
    /// Compiled, with variables in slots.
    InProcedure,
    /// With each built-in invoked as a command, as it is when its name is computed.
    Invoked,
}

#[derive(Debug, PartialEq)]
enum Ending {
    Gives(String),
    Fails {
        message: String,
        code: Option<String>,
    },
}

fn directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scripts")
}

struct ScriptFiles;

impl Files for ScriptFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        fs::read(directory().join(path))
    }

    fn exists(&self, path: &str) -> bool {
        directory().join(path).exists()
    }

    fn list(&self, path: &str) -> io::Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in fs::read_dir(directory().join(path))? {
            names.push(entry?.file_name().to_string_lossy().into_owned());
        }
        names.sort();
        Ok(names)
    }
}

/// Puts a command of the host's, which the compiler cannot see through, before each built-in.
fn hide_builtins(interp: &mut Interp) {
    for name in COMPILED.split_whitespace() {
        let hidden = Value::from(format!("::hidden::{name}"));
        interp
            .call("rename", &[name.into(), hidden.clone()])
            .unwrap();
        interp.add_command(name, move |interp, args| {
            interp.run(&iter::once(&hidden).chain(args).cloned().collect())
        });
    }
}

fn run(script: &str, way: Way, wants_code: bool) -> Ending {
    let mut interp = Interp::new(&Meter::new(&Limits::default().with_steps(MAX_STEPS)));
    interp.grant_files(Arc::new(ScriptFiles), "/work");
    interp.grant_clock(Clock::default().with_time(SystemTime::now));
    if way == Way::Invoked {
        hide_builtins(&mut interp);
    }

    let outcome = if way == Way::InProcedure {
        let definition = ["checked".into(), Value::EMPTY, script.into()];
        interp.call("proc", &definition).unwrap();
        interp.call("checked", &[])
    } else {
        interp.eval(script)
    };

    match outcome {
        Ok(result) => Ending::Gives(result.to_string()),
        Err(error) => Ending::Fails {
            message: error.message.clone(),
            code: wants_code.then(|| interp.variable("errorCode").unwrap().to_string()),
        },
    }
}

/// One file, while its checks run.
#[derive(Default)]
struct Progress {
    checks: usize,
    /// Each failure, after the number of its check.
    failures: Vec<(usize, String)>,
}

impl Progress {
    fn check(&mut self, command: &str, args: &[Value]) {
        let words: Vec<String> = args.iter().map(Value::to_string).collect();
        let is_flag = |word: &&String| *word == "-top" || *word == "-own";
        let (flags, words) = words.split_at(words.iter().take_while(is_flag).count());
        let (script, expected) = match (command, words) {
            ("gives", [script, result]) => (script, Ending::Gives(result.clone())),
            ("fails", [script, message, code @ ..]) => {
                let message = message.clone();
                let code = code.first().cloned();
                (script, Ending::Fails { message, code })
            }
            _ => panic!("wrong arguments for {command}: {words:?}"),
        };

        let wants_code = matches!(expected, Ending::Fails { code: Some(_), .. });
        for way in [Way::TopLevel, Way::InProcedure, Way::Invoked] {
            if way == Way::InProcedure && flags.iter().any(|flag| flag == "-top") {
                continue;
            }
            let found = run(script, way, wants_code);
            if found != expected {
                let failure = format!("{way:?}: {script}\n  found {found:?}\n  not {expected:?}");
                self.failures.push((self.checks, failure));
            }
        }
        self.checks += 1;
    }
}

fn run_file(name: &str) {
    let text = fs::read_to_string(directory().join(format!("{name}.tcl"))).unwrap();
    let progress = Rc::new(RefCell::new(Progress::default()));
    let mut interp = Interp::default();
    for command in ["gives", "fails"] {
        let progress = progress.clone();
        interp.add_command(command, move |_, args| {
            progress.borrow_mut().check(command, args);
            Ok(Value::EMPTY)
        });
    }
    interp.eval(&text).unwrap();

    // The file is read by the parser under test, so its checks are also counted without that.
    let lines: Vec<usize> = (1..)
        .zip(text.lines())
        .filter(|(_, line)| line.starts_with("gives ") || line.starts_with("fails "))
        .map(|(number, _)| number)
        .collect();
    let progress = progress.take();
    assert_eq!(progress.checks, lines.len(), "the checks that ran");

    let place = |(check, failure)| format!("tests/scripts/{name}.tcl:{}: {failure}", lines[check]);
    report(progress.failures.into_iter().map(place).collect());
}

macro_rules! files {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            run_file(stringify!($name));
        })*

        #[test]
        fn every_file_is_run() {
            for file in ScriptFiles.list(".").unwrap() {
                if let Some(name) = file.strip_suffix(".tcl") {
                    assert!([$(stringify!($name)),*].contains(&name), "{file} is not listed");
                }
            }
        }
    };
}

files! {
    array clock control dict ensemble exceptions expr files format info lists math namespace package
    procedures regexp scan sorting string syntax usage variables
}
