//! Requests that read well in a test.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use dicta_core::{Diagnostic, Limits, Meter};
use dicta_ytt::{InputFile, Message, Notation, Rendered, Request, ValuesInput, ValuesKind};

/// Loads every module on one line, which is line 1 of each template made by [`template`].
fn prelude() -> String {
    let modules = "assert base64 data ip json library math md5 module overlay regexp \
        sha256 struct template toml url version yaml";
    let loads: Vec<_> = modules
        .split(' ')
        .map(|name| format!(r#"load("@ytt:{name}", "{name}")"#))
        .collect();
    format!("#@ {}", loads.join("; "))
}

/// A request, with the limits to render it under.
#[derive(Clone)]
pub(crate) struct Project {
    request: Request,
    pub limits: Limits,
}

/// Messages show values here, so that tests can check them. `secrets.rs` is about hiding them.
impl Default for Project {
    fn default() -> Self {
        Self {
            request: Request {
                shows_values: true,
                ..Request::default()
            },
            limits: Limits::default(),
        }
    }
}

impl Deref for Project {
    type Target = Request;

    fn deref(&self) -> &Request {
        &self.request
    }
}

impl DerefMut for Project {
    fn deref_mut(&mut self) -> &mut Request {
        &mut self.request
    }
}

pub(crate) fn project(files: &[(&str, &str)]) -> Project {
    files
        .iter()
        .fold(Project::default(), |project, (path, text)| {
            project.file(path, *text)
        })
}

/// A project of one file, `t.yml`, that can use every module.
pub(crate) fn template(text: &str) -> Project {
    Project::default().template("t.yml", text)
}

impl Project {
    pub(crate) fn file(mut self, path: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.push(InputFile::new(path, bytes));
        self
    }

    pub(crate) fn template(self, path: &str, text: &str) -> Self {
        self.file(path, format!("{}\n{text}", prelude()))
    }

    /// Sets one data value, which is written in YAML.
    pub(crate) fn value(self, key: &str, value: &str) -> Self {
        self.input(ValuesKind::Value {
            key: key.into(),
            value: value.into(),
            notation: Notation::Yaml,
        })
    }

    pub(crate) fn values_file(self, text: impl Into<Vec<u8>>) -> Self {
        self.input(ValuesKind::File(InputFile::new("mine.yml", text)))
    }

    pub(crate) fn input(self, input: impl Into<ValuesInput>) -> Self {
        self.with(|request| request.values.push(input.into()))
    }

    pub(crate) fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// The result, and what went to standard error.
    pub(crate) fn run(self) -> (Result<Rendered, Diagnostic>, String) {
        let messages = Rc::new(RefCell::new(String::new()));
        let heard = messages.clone();
        let result = dicta_ytt::render(&Meter::new(&self.limits), self.request, move |message| {
            let line = match message {
                Message::Print(line) => String::from_utf8_lossy(line).into_owned(),
                Message::Warning(warning) => warning.one_line(),
                Message::Debug(line) => line.into(),
            };
            heard.borrow_mut().push_str(&(line + "\n"));
            Ok(())
        });
        (result, messages.take())
    }

    #[track_caller]
    pub(crate) fn output(self) -> String {
        String::from_utf8(self.run().0.unwrap().stream).unwrap()
    }

    /// The output as JSON, which is the shorter way to write a nested value.
    #[track_caller]
    pub(crate) fn json(self) -> String {
        self.with(|request| request.format = dicta_ytt::Format::Json)
            .output()
            .replace('"', "'")
    }

    #[track_caller]
    pub(crate) fn error(self) -> Diagnostic {
        self.run().0.expect_err("the render should fail")
    }

    /// Asserts that the render fails with a report that holds each of `parts`.
    #[track_caller]
    pub(crate) fn fails_with(self, parts: &[&str]) {
        let report = self.error().to_string();
        assert!(
            parts.iter().all(|part| report.contains(part)),
            "{parts:?} should be in:\n{report}"
        );
    }
}
