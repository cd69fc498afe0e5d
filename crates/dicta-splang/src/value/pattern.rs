//! Regular expressions, in RE2's syntax and with its linear time.

use dicta_core::Meter;
use regex_automata::meta::Regex;

use crate::budget::Budget;
use crate::fault::{Fault, Outcome, quoted};

/// About what the engine holds for a pattern beyond the memory that it reports.
const FIXED_PATTERN_SIZE: usize = 8 << 10;

/// A compiled regular expression, and its text.
#[derive(Clone)]
pub(crate) struct Pattern {
    pub text: String,
    pub regex: Regex,
    size: usize,
}

impl Pattern {
    pub fn compile(text: &str, meter: &Meter) -> Outcome<Pattern> {
        meter.allocate(working_size(text))?;
        let regex = Regex::new(text).map_err(|error| {
            let detail = error.syntax_error().map_or("it is too large".to_owned(), ToString::to_string);
            let reason = detail.lines().last().unwrap_or_default().trim_start_matches("error: ");
            Fault::new(format!("invalid regular expression {}: {reason}", quoted(text)))
        })?;
        let size = FIXED_PATTERN_SIZE + text.len() + regex.memory_usage();
        let pattern = Pattern { text: text.to_owned(), regex, size };
        meter.allocate(pattern.size())?;
        Ok(pattern)
    }

    /// Counts the steps that compiling took, so that a count does not depend on what was cached.
    pub fn count_compiling(&self, meter: &Meter) -> Outcome<()> {
        meter.scan(working_size(&self.text))?;
        meter.scan(self.size)
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// A search of `text`, in bytes scanned. At worst it takes the length times the pattern's size.
    pub fn cost(&self, text: &str) -> usize {
        text.len().saturating_mul(self.size / FIXED_PATTERN_SIZE)
    }
}

/// About the memory that reading a pattern takes. A class such as `\w` is hundreds of ranges, and
/// the engine's own size limit applies only later.
fn working_size(text: &str) -> usize {
    text.len().saturating_mul(256).saturating_add(text.matches('\\').count().saturating_mul(8192))
}
