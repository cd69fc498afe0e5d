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
use crate::host::source;
use crate::{Error, Host, Result};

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
    rule: dicta_splang::Rule,
    environment: Environment,
}

impl Rule {
    /// Checks and compiles a rule. Its includes are the host's files in the folder of `name`, and
    /// its `!DEBUG` lines go to this host.
    pub fn compile(host: &Host, name: &str, text: &str) -> Result<Self> {
        let rule = dicta_splang::Rule::compile(
            &source(name, text)?,
            &*host.files(),
            Section::Either,
            &host.meter(),
        );
        let (mut environment, host) = (Environment::new(), host.clone());
        environment.on_debug(move |line| drop(host.print(line.as_bytes())));
        Ok(Self {
            rule: rule.map_err(Error)?,
            environment,
        })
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
        result(
            self.rule
                .evaluate(&fields, &self.environment, &host.meter()),
        )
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
        self.rule
            .parse_line(line, &self.environment, &host.meter())
            .map_err(Error)?
            .map(from_data)
            .transpose()
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rule")
            .field("types", &self.rule.types())
            .finish_non_exhaustive()
    }
}
