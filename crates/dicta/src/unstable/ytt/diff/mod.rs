//! What changed between two sets of documents, by resource and by field, and which line caused it.
//!
//! ```
//! use dicta::unstable::ytt::diff::{Options, Side, compare};
//!
//! let (host, options) = (dicta::Host::new(), Options::default());
//! let old = Side::read(&dicta::Source::new("old.yml", "port: 80"), &host, options)?;
//! let project = dicta::ytt::Project::new().with_file("app.yml", "port: #@ 8000 + 80");
//! let new = Side::render(&project, &host, options)?;
//!
//! let text = compare(&old, &new, &host, options)?.to_text();
//! assert!(text.contains("  port  (app.yml:1)\n-   80\n+   8080\n"));
//! # Ok::<(), dicta::Error>(())
//! ```

mod environment;
mod fields;
mod lines;
mod node;
mod pairing;
mod read;
mod report;
mod resources;
mod traced;

use std::fmt;

use dicta_core::Charge;

use crate::ytt::Project;
use crate::{Error, Host, Result, Source};
use node::Node;
pub use report::Diff;

/// How sides are made and compared.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Masks neither a Secret's values nor those from the environment.
    pub shows_values: bool,
    /// Pairs resources that differ in their namespace, if they have no better partner.
    pub crosses_namespaces: bool,
}

/// The documents on one side of a comparison.
pub struct Side {
    documents: Vec<Node>,
    /// The documents that overlays removed, each with the place of its overlay.
    removed: Vec<Node>,
    revision: Option<String>,
    _memory: Charge,
}

impl Side {
    /// What `project` renders. If it takes values from the environment, it is rendered a second
    /// time, silently and with other values, to find the fields to mask.
    pub fn render(project: &Project, host: &Host, options: Options) -> Result<Self> {
        traced::side(project, host, options)
    }

    /// The documents in a file of rendered YAML.
    pub fn read(source: &Source, host: &Host, options: Options) -> Result<Self> {
        read::side(&source.0, &host.meter(), options).map_err(Error)
    }

    /// Says after each of this side's places which revision of the files it is in.
    #[must_use]
    pub fn at_revision(mut self, revision: &str) -> Self {
        self.revision = Some(revision.into());
        self
    }
}

/// All that differs between `old` and `new`. The order of documents and of keys does not count.
pub fn compare(old: &Side, new: &Side, host: &Host, options: Options) -> Result<Diff> {
    resources::compare(old, new, &host.meter(), options).map_err(Error)
}

/// It shows no document, since they hold secrets.
impl fmt::Debug for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Side").finish_non_exhaustive()
    }
}
