//! Regular expressions, in RE2's syntax, and what they cost.

use dicta_core::Meter;
use regex_automata::meta::Regex;

use super::Shared;
use crate::fault::{Fault, Result, quoted};

/// At worst, a search passes over its text once for each this many bytes of the compiled pattern.
const BYTES_PER_PASS: usize = 8 << 10;

/// A pattern's searches fill two tables, of up to 2 MiB each by default. Under a memory limit they
/// are this small, and are counted as full.
const LIMITED_TABLE_SIZE: usize = 32 << 10;

/// A compiled regular expression, and its text.
#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) text: String,
    pub(crate) regex: Regex,
    /// The bytes that it counts as.
    pub(crate) size: usize,
    passes: usize,
}

impl Pattern {
    pub(crate) fn compile(text: &str, meter: &Meter) -> Result<Pattern> {
        meter.allocate(working_size(text))?;
        let (config, tables) = match meter.limits().memory {
            Some(_) => (
                Regex::config()
                    .hybrid_cache_capacity(LIMITED_TABLE_SIZE)
                    .backtrack(false),
                2 * LIMITED_TABLE_SIZE,
            ),
            None => (Regex::config(), 0),
        };
        let regex = Regex::builder()
            .configure(config)
            .build(text)
            .map_err(|error| {
                let detail = error
                    .syntax_error()
                    .map_or("it is too large".to_owned(), ToString::to_string);
                let reason = detail
                    .lines()
                    .last()
                    .unwrap_or_default()
                    .trim_start_matches("error: ");
                Fault::new(format!(
                    "invalid regular expression {}: {reason}",
                    quoted(text)
                ))
            })?;
        let passes = 1 + regex.memory_usage() / BYTES_PER_PASS;
        // The engine holds about as much again as it reports.
        let size = text.len() + 2 * passes * BYTES_PER_PASS + tables;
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

/// About the memory that reading a pattern takes. A class such as `\w` is hundreds of ranges, and
/// the engine's own size limit applies only later.
fn working_size(text: &str) -> usize {
    text.len()
        .saturating_mul(256)
        .saturating_add(text.matches('\\').count().saturating_mul(8192))
}
