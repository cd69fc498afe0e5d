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
        // A class such as `\w` is hundreds of ranges before the engine's own size limit applies.
        meter.allocate(text.len().saturating_mul(64) + text.matches('\\').count().saturating_mul(8192))?;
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

    pub fn size(&self) -> usize {
        self.size
    }

    /// A search of `text`, in bytes scanned. At worst it takes the length times the pattern's size.
    pub fn cost(&self, text: &str) -> usize {
        text.len().saturating_mul(self.size / FIXED_PATTERN_SIZE)
    }
}
