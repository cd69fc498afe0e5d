//! SP-Lang: typed rules, written in YAML, that filter, parse and enrich logs.
//!
//! ```
//! use dicta::{Host, splang::Rule};
//!
//! let host = Host::new();
//! let rule = Rule::compile(&host, "ssh.yaml", "!EQ [!ARG port, 22]")?;
//! let is_ssh: bool = rule.evaluate(&host, serde_json::json!({"port": 22, "user": "ada"}))?;
//! assert!(is_ssh);
//! # Ok::<(), dicta::Error>(())
//! ```
//!
//! Times and addresses come out as text, and sets as lists.

use std::fmt;

use dicta_core::Meter;
use dicta_splang::{Environment, Section};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{Arguments, from_data, result, to_data};
use crate::{Error, Host, Result, Source};

/// The value of a rule that needs no event.
///
/// ```
/// assert_eq!(dicta::splang::eval::<i32>(&dicta::Host::new(), "!ADD [1, 2]")?, 3);
/// # Ok::<(), dicta::Error>(())
/// ```
pub fn eval<T: DeserializeOwned>(host: &Host, text: &str) -> Result<T> {
    Rule::compile(host, "<eval>", text)?.evaluate(host, ())
}

/// A rule whose types have been checked. Any number of threads can run it at once.
pub struct Rule {
    pub(crate) engine: dicta_splang::Rule,
    pub(crate) environment: Environment,
}

impl Rule {
    /// Checks and compiles a rule. Its includes and schemas are the host's files in the directory
    /// of `name`, and its `!DEBUG` lines go to this host.
    pub fn compile(host: &Host, name: &str, text: &str) -> Result<Self> {
        Self::from_source(host, &Source::from_bytes(name, text)?)
    }

    /// Like [`Rule::compile`], for a [`Source`].
    ///
    /// ```
    /// use dicta::{Host, Source, splang::Rule};
    ///
    /// let source = Source::new("ports.yaml", "{ssh: [22], web: [80, 443]}");
    /// assert_eq!(Rule::from_source(&Host::new(), &source)?.types(), ["{str:[si64]}"]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn from_source(host: &Host, source: &Source) -> Result<Self> {
        Self::compile_section(host, source, Section::Either)
    }

    pub(crate) fn compile_section(host: &Host, source: &Source, section: Section) -> Result<Self> {
        let files = host.files();
        let compiled =
            dicta_splang::Rule::compile(&source.0, &*files, section, &host.clock(), &host.meter());
        let engine = compiled.map_err(Error)?;

        let mut environment = Environment::new();
        let host = host.clone();
        environment.on_debug(move |line| {
            // A line for debugging is not worth failing the rule for.
            let _ = host.print(line.as_bytes());
        });
        Ok(Self {
            engine,
            environment,
        })
    }

    /// The type of each of the rule's YAML documents, as a signature such as `{str:si64}`.
    pub fn types(&self) -> Vec<String> {
        self.engine.types()
    }

    /// Whether the rule has a `!PARSE` tag, and so is for [`Rule::parse`] and not for
    /// [`Rule::evaluate`].
    pub fn is_parser(&self) -> bool {
        self.engine.is_parser()
    }

    /// Supplies the map behind `!LOOKUP name`.
    ///
    /// ```
    /// use dicta::{Host, splang::Rule};
    ///
    /// let (host, owners) = (Host::new(), std::collections::HashMap::from([("db1", "storage")]));
    /// let text = "!GET {what: db1, from: !LOOKUP owners}";
    /// let rule = Rule::compile(&host, "owner.yaml", text)?.with_lookup("owners", owners)?;
    /// assert_eq!(rule.evaluate::<String>(&host, ())?, "storage");
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn with_lookup(mut self, name: &str, entries: impl Serialize) -> Result<Self> {
        self.environment
            .set_lookup(name, &to_data(&entries)?, &Meter::default())
            .map_err(Error)?;
        Ok(self)
    }

    /// Stops the rule's clock at an RFC 3339 time, for `!NOW` and for dates that have no year.
    ///
    /// It takes the place of the host's [clock](Host::with_clock).
    pub fn with_now(mut self, time: &str) -> Result<Self> {
        self.environment.set_now(time).map_err(Error)?;
        Ok(self)
    }

    /// The rule's value for an event, which is a struct, a map, or `()` for none.
    pub fn evaluate<T: DeserializeOwned>(&self, host: &Host, event: impl Serialize) -> Result<T> {
        let event = Arguments::of(&event)?;
        if !event.positional.is_empty() {
            return Err(Error::new("an event must be a struct or a map"));
        }

        let fields: Vec<_> = event
            .named
            .iter()
            .map(|(name, value)| (name.as_str(), value))
            .collect();
        let value = self
            .engine
            .evaluate(&fields, &self.environment, &host.clock(), &host.meter());
        result(value)
    }

    /// What a rule of `!PARSE` tags reads from the start of `line`, or `None` if it does not match.
    ///
    /// ```
    /// let host = dicta::Host::new();
    /// let rule = dicta::splang::Rule::compile(&host, "number.yaml", "!PARSE.DIGITS")?;
    /// assert_eq!(rule.parse(&host, "443 open")?, Some(443));
    /// assert_eq!(rule.parse::<u16>(&host, "closed")?, None);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn parse<T: DeserializeOwned>(&self, host: &Host, line: &str) -> Result<Option<T>> {
        let parsed = self
            .engine
            .parse_line(line, &self.environment, &host.clock(), &host.meter());
        parsed.map_err(Error)?.map(from_data).transpose()
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rule")
            .field("types", &self.types())
            .finish_non_exhaustive()
    }
}
