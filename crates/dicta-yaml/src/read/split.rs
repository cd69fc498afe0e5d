//! Cutting a long stream into parts that threads can read apart.

use std::ops::Range;
use std::sync::Arc;

use dicta_core::{Meter, Source};

use super::Documents;

/// Some whole documents of a stream, not yet read. It can go to another thread.
pub struct StreamPart<'a> {
    source: &'a Arc<Source>,
    range: Range<usize>,
}

impl<'a> StreamPart<'a> {
    /// All of `source`.
    pub fn whole(source: &'a Arc<Source>) -> Self {
        Self {
            source,
            range: 0..source.text().len(),
        }
    }

    /// `source` in parts of about `part_bytes` each.
    ///
    /// Chained in order, their documents are what [`Documents::new`] gives.
    pub fn split(source: &'a Arc<Source>, part_bytes: usize) -> Vec<Self> {
        let bytes = source.text().as_bytes();
        if bytes.len() <= part_bytes || may_have_directive(bytes) {
            return vec![Self::whole(source)];
        }

        let mut parts = Vec::new();
        let mut start: usize = 0;
        while let Some(cut) = next_marker(bytes, start.saturating_add(part_bytes)) {
            // White space before the first `---` is not a document.
            if bytes[start..cut].trim_ascii_start().is_empty() {
                break;
            }
            let range = start..cut;
            parts.push(Self { source, range });
            start = cut;
        }

        let range = start..bytes.len();
        parts.push(Self { source, range });
        parts
    }

    /// Its documents, which are charged to `meter` as they are read.
    pub fn documents(self, meter: &Meter) -> Documents<'a> {
        Documents::within(self.source, self.range, meter)
    }
}

/// Whether a line may start with `%`.
///
/// A directive belongs to the `---` below it, and only a full reading tells whether such a line is
/// one. So such a stream is not cut at all.
fn may_have_directive(bytes: &[u8]) -> bool {
    // Any byte beyond ASCII may end one of YAML 1.1's rarer line breaks.
    let may_start_line = |at: usize| at == 0 || matches!(bytes[at - 1], b'\n' | b'\r' | 0x80..);
    memchr::memchr_iter(b'%', bytes).any(may_start_line)
}

/// The first `---` line that starts after `from`. No scalar can hold one, so it is safe to cut at.
fn next_marker(bytes: &[u8], from: usize) -> Option<usize> {
    memchr::memmem::find_iter(bytes.get(from..)?, b"\n---")
        .map(|line_break| from + line_break + 1)
        .find(|&marker| matches!(bytes.get(marker + "---".len()), Some(b' ' | b'\n')))
}
