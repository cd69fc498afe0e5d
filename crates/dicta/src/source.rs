//! The text of a program, with the name by which messages call it.

use std::sync::Arc;

use crate::{Error, Result};

/// A named text: a program, a rule, a model or data. It is cheap to clone.
///
/// The name is what messages show. Where a language can load other files, their paths start from
/// the directory in that name.
///
/// ```
/// let source = dicta::Source::from_bytes("app.star", b"\xef\xbb\xbfport = 80\r\n".to_vec())?;
/// assert_eq!(source.text(), "port = 80\n");
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source(pub(crate) Arc<dicta_core::Source>);

impl Source {
    /// A source with exactly this text, which must be no longer than 2 GiB. For the contents of a
    /// file, use [`Source::from_bytes`], which checks that.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(dicta_core::Source::new(name, text))
    }

    /// A source from the bytes of a file, in UTF-8 or UTF-16. A byte-order mark is dropped, and
    /// CRLF becomes `\n`. Any other encoding is an error that says where it shows.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        dicta_core::Source::from_bytes(name, bytes.into())
            .map(Self)
            .map_err(Error)
    }

    /// The name that messages show.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        self.0.text()
    }
}
