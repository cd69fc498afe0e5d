//! The three flags with which every subcommand bounds a run.

use std::time::Duration;

use dicta::Host;
use dicta_core::Limits;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitFlags {
    /// Stop a run that takes more than N steps
    #[arg(long, value_name = "N", global = true)]
    step_limit: Option<u64>,

    /// Stop a run that holds more than SIZE of live data (64M, 2G)
    #[arg(long, value_name = "SIZE", value_parser = parse_size, global = true)]
    memory_limit: Option<usize>,

    /// Stop a run that lasts longer than DURATION (500ms, 1s, 2m)
    #[arg(long, value_name = "DURATION", value_parser = parse_duration, global = true)]
    time_limit: Option<Duration>,
}

impl LimitFlags {
    /// A host with these limits, and no other grant yet.
    pub(crate) fn host(&self) -> Host {
        let mut host = Host::new();
        if let Some(steps) = self.step_limit {
            host = host.with_step_limit(steps);
        }
        if let Some(bytes) = self.memory_limit {
            host = host.with_memory_limit(bytes);
        }
        if let Some(time) = self.time_limit {
            host = host.with_time_limit(time);
        }
        host
    }

    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.steps = self.step_limit;
        limits.memory = self.memory_limit;
        limits.time = self.time_limit;
        limits
    }
}

/// Splits `1.5G` into its number and its unit, in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let (number, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && c != '.')
            .unwrap_or(text.len()),
    );
    Some((number.parse().ok()?, unit.trim().to_ascii_lowercase()))
}

pub(crate) fn parse_size(text: &str) -> Result<usize, &'static str> {
    let bytes = quantity(text).and_then(|(number, unit)| {
        let power = ["", "k", "m", "g", "t"].iter().position(|prefix| {
            unit.strip_prefix(prefix)
                .is_some_and(|rest| matches!(rest, "" | "b" | "i" | "ib"))
        })?;
        Some((number * 1024f64.powi(power as i32)) as usize)
    });
    bytes.ok_or("expected a size such as 500K, 64M or 2G")
}

pub(crate) fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let duration = quantity(text).and_then(|(number, unit)| {
        let seconds = match unit.as_str() {
            "ms" => 0.001,
            "" | "s" => 1.0,
            "m" => 60.0,
            "h" => 3600.0,
            _ => return None,
        };
        Duration::try_from_secs_f64(number * seconds).ok()
    });
    duration.ok_or("expected a duration such as 500ms, 1s or 2m")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_durations_have_units() {
        assert_eq!(parse_size("64M"), Ok(64 << 20));
        assert_eq!(parse_size("1.5GiB"), Ok(3 << 29));
        assert_eq!(parse_size("100"), Ok(100));
        assert!(parse_size("64Q").is_err());
        assert_eq!(parse_duration("500ms"), Ok(Duration::from_millis(500)));
        assert!(parse_duration("-1s").is_err());
    }
}
