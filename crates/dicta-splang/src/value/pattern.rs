//! Regular expressions, in RE2's syntax, and what they cost.

use dicta_core::Meter;
use regex_automata::meta::{BuildError, Regex};

use super::Shared;
use crate::fault::{Fault, Result, quoted};

/// At worst, a search passes over its text once for each this many bytes of the compiled pattern.
const BYTES_PER_PASS: usize = 8 << 10;

/// A pattern's searches fill two tables, of up to 2 MiB each by default. Under a memory limit they
/// are this small, and are counted as full.
const LIMITED_TABLE_SIZE: usize = 32 << 10;

/// About what reading a pattern takes for each of its bytes, and for each backslash: a class such
/// as `\w` is hundreds of ranges.
const WORKING_BYTES_PER_BYTE: usize = 256;
const WORKING_BYTES_PER_ESCAPE: usize = 8 << 10;

/// A compiled regular expression, and its text.
#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) text: String,
    pub(crate) regex: Regex,
    /// The bytes that it counts as.
    pub(crate) size: usize,
    /// See [`BYTES_PER_PASS`].
    passes: usize,
}

impl Pattern {
    pub(crate) fn compile(text: &str, meter: &Meter) -> Result<Pattern> {
        meter.allocate(working_size(text))?;

        let mut config = Regex::config();
        let mut table_bytes = 0;
        if meter.limits().has_strict_memory() {
            // The backtracker has a table of its own, whose size cannot be set here.
            config = config
                .hybrid_cache_capacity(LIMITED_TABLE_SIZE)
                .backtrack(false);
            table_bytes = 2 * LIMITED_TABLE_SIZE;
        }
        let built = Regex::builder().configure(config).build(text);
        let regex = built.map_err(|error| invalid(text, &error))?;

        let passes = 1 + regex.memory_usage() / BYTES_PER_PASS;
        // The engine holds about as much again as it reports.
        let size = text.len() + 2 * passes * BYTES_PER_PASS + table_bytes;
        meter.reserve(size)?;
        meter.scan(passes * BYTES_PER_PASS)?;
        Ok(Pattern {
            text: text.to_owned(),
            regex,
            size,
            passes,
        })
    }

    pub(crate) fn shared(self) -> Shared<'static, Pattern> {
        let size = self.size;
        Shared::leaf(self, size)
    }

    /// Counts the steps that compiling took, so that a count does not depend on what was cached.
    pub(crate) fn count_compiling(&self, meter: &Meter) -> Result<()> {
        meter.scan(working_size(&self.text))?;
        Ok(meter.scan(self.passes * BYTES_PER_PASS)?)
    }

    /// A search of `text`, in bytes scanned.
    pub(crate) fn cost(&self, text: &str) -> usize {
        text.len().saturating_mul(self.passes)
    }
}

/// About the memory that reading a pattern takes. The engine's own size limit applies only later.
fn working_size(text: &str) -> usize {
    let escapes = text.matches('\\').count();
    let for_text = text.len().saturating_mul(WORKING_BYTES_PER_BYTE);
    for_text.saturating_add(escapes.saturating_mul(WORKING_BYTES_PER_ESCAPE))
}

fn invalid(text: &str, error: &BuildError) -> Fault {
    let report = match error.syntax_error() {
        Some(error) => error.to_string(),
        None => "it is too large".to_owned(),
    };
    // The engine's report draws the pattern, and ends with the reason.
    let last_line = report.lines().last().unwrap_or_default();
    let reason = last_line.trim_start_matches("error: ");
    Fault::new(format!(
        "invalid regular expression {}: {reason}",
        quoted(text)
    ))
}
