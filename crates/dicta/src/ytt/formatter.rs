//! Formatting YAML templates.

use dicta_core::{Encoding, Meter, sniff_encoding};
use dicta_yaml::{Documents, check_strict};

use crate::{Error, Host, Result, Source};

/// Lays out YAML files and templates, as `dicta fmt` does.
///
/// ```
/// use dicta::{Host, Source, ytt::Formatter};
///
/// let source = Source::new("app.yml", "ports:   [80] #! plain\n");
/// let tidy = Formatter::new().format(&Host::new(), &source)?;
/// assert!(tidy.contains("\n  - 80") && tidy.contains("#! plain"));
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Formatter {
    is_strict: bool,
}

impl Formatter {
    /// A formatter that takes any YAML.
    pub fn new() -> Self {
        Self::default()
    }

    /// Refuses scalars that YAML can read in more than one way, as `--strict` does.
    pub fn with_strict_yaml(mut self) -> Self {
        self.is_strict = true;
        self
    }

    /// `source` in ytt's layout, with its scalars, tags, anchors and comments as they were written.
    ///
    /// The result is safe to save over the original: it is read back, and is an error unless it
    /// means the same.
    pub fn format(&self, host: &Host, source: &Source) -> Result<String> {
        let meter = host.meter();
        self.check(&meter, source).map_err(Error)?;
        dicta_yaml::format(&source.0, &meter).map_err(Error)
    }

    /// Like [`Formatter::format`] for the bytes of a file, as `--write` does. The encoding, the
    /// byte-order mark and the line ends stay. It gives `None` if the file is formatted already.
    pub fn format_file(&self, host: &Host, name: &str, bytes: &[u8]) -> Result<Option<Vec<u8>>> {
        let source = Source::from_bytes(name, bytes)?;
        let formatted = self.format(host, &source)?;
        if formatted == source.text() {
            return Ok(None);
        }
        Ok(Some(encode_like(bytes, formatted)))
    }

    /// What `ytt fmt` prints. Do not save it over the original: like ytt, it drops tags, `{}` and
    /// `[]`, and expands aliases.
    pub fn format_as_ytt(&self, host: &Host, source: &Source) -> Result<String> {
        let meter = host.meter();
        self.check(&meter, source).map_err(Error)?;
        dicta_yaml::format_as_ytt(&source.0, &meter).map_err(Error)
    }

    fn check(&self, meter: &Meter, source: &Source) -> dicta_core::Result<()> {
        meter.allocate(source.text().len())?;
        if self.is_strict {
            for document in Documents::new(&source.0, meter) {
                check_strict(&source.0, &document?.root)?;
            }
        }
        Ok(())
    }
}

/// `text` with the encoding, byte-order mark and line ends of `original`.
fn encode_like(original: &[u8], mut text: String) -> Vec<u8> {
    let (encoding, mark_length) = sniff_encoding(original);
    let encode = |text: &str| match encoding {
        Encoding::Utf8 => text.as_bytes().to_vec(),
        Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    };

    let crlf = encode("\r\n");
    if original.windows(crlf.len()).any(|window| window == crlf) {
        text = text.replace('\n', "\r\n");
    }
    [&original[..mark_length], &encode(&text)].concat()
}
