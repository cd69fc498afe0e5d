//! The versions of packages, and the requirements that they are tested against.

use std::cmp::Ordering;

use crate::exception::error;
use crate::{Result, Value, budget};

// The letter of a pre-release counts as a number of its own, below any that can be written.
const ALPHA: i64 = -2;
const BETA: i64 = -1;

const SEPARATORS: [char; 3] = ['.', 'a', 'b'];

/// The numbers of a version: `1.2b3` is 1, 2, [`BETA`], 3. There is at least one.
pub(super) struct Version(Vec<i64>);

impl Version {
    pub(super) fn of(value: &Value) -> Result<Self> {
        Self::parse(&value.text()?)
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        budget::items(text.len())?;
        numbers_of(text).map(Self).ok_or_else(|| {
            let message = format!("expected version number but got \"{text}\"");
            error("TCL VALUE VERSION", message)
        })
    }

    /// Missing numbers count as zeros, so `1` equals `1.0`.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let number = |version: &Self, at: usize| version.0.get(at).copied().unwrap_or(0);
        (0..self.0.len().max(other.0.len()))
            .map(|at| number(self, at).cmp(&number(other, at)))
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }

    /// Whether this is `bound`, one of its pre-releases, or later.
    fn reaches(&self, bound: &Self) -> bool {
        let first_alpha = Self([&bound.0[..], &[ALPHA]].concat());
        self.compare(&first_alpha).is_ge()
    }

    /// Tests a requirement: `min` (within its major version), `min-` or `min-max`.
    fn satisfies(&self, requirement: &str) -> Result<bool> {
        let Some((min, max)) = requirement.split_once('-') else {
            let min = Self::parse(requirement)?;
            return Ok(self.reaches(&min) && self.0[0] == min.0[0]);
        };
        let min = Self::parse(min)?;
        if max.is_empty() {
            return Ok(self.reaches(&min));
        }

        // A range leaves out its end, unless that is its start: then it means exactly that.
        let max = Self::parse(max)?;
        if max.compare(&min).is_eq() {
            return Ok(self.compare(&min).is_eq());
        }
        Ok(self.reaches(&min) && !self.reaches(&max))
    }
}

fn numbers_of(text: &str) -> Option<Vec<i64>> {
    let ends_in_digit = text.ends_with(|last: char| last.is_ascii_digit());
    if !ends_in_digit || text.matches(['a', 'b']).count() > 1 {
        return None;
    }

    let mut numbers = Vec::new();
    for piece in text.split_inclusive(SEPARATORS) {
        // `parse` would take a sign.
        if piece.starts_with(['+', '-']) {
            return None;
        }
        numbers.push(piece.trim_end_matches(SEPARATORS).parse().ok()?);
        if piece.ends_with('a') {
            numbers.push(ALPHA);
        } else if piece.ends_with('b') {
            numbers.push(BETA);
        }
    }
    Some(numbers)
}

/// Whether `version` meets any of the `requirements`, or there are none.
pub(super) fn satisfies(version: &Value, requirements: &[Value]) -> Result<bool> {
    let version = Version::of(version)?;

    // All are tested, so that a malformed one is an error wherever it stands.
    let mut is_met = requirements.is_empty();
    for requirement in requirements {
        is_met |= version.satisfies(&requirement.text()?)?;
    }
    Ok(is_met)
}
