//! The three flags with which every subcommand bounds a run.

use std::time::Duration;

use dicta::Host;
use dicta::unstable::HostExt;

use crate::available_memory;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitFlags {
    /// Stop a run that takes more than N steps
    #[arg(long, value_name = "N", global = true)]
    step_limit: Option<u64>,

    /// Stop a run that holds more than SIZE of live data (64M, 2G) [default: most of what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, global = true)]
    memory_limit: Option<usize>,

    /// Stop a run that lasts longer than DURATION (500ms, 1s, 2m)
    #[arg(long, value_name = "DURATION", value_parser = parse_duration, global = true)]
    time_limit: Option<Duration>,
}

impl LimitFlags {
    /// These limits, and those of `others` where these have none.
    pub(crate) fn or(&self, others: &Self) -> Self {
        Self {
            step_limit: self.step_limit.or(others.step_limit),
            memory_limit: self.memory_limit.or(others.memory_limit),
            time_limit: self.time_limit.or(others.time_limit),
        }
    }

    /// A host with these limits, and no other grant yet.
    pub(crate) fn host(&self) -> Host {
        let mut host = Host::new();
        if let Some(steps) = self.step_limit {
            host = host.with_step_limit(steps);
        }
        if let Some(bytes) = self.memory_limit {
            host = host.with_memory_limit(bytes);
        } else if let Some(bytes) = available_memory::default_limit() {
            host = host.with_memory_backstop(bytes);
        }
        if let Some(time) = self.time_limit {
            host = host.with_time_limit(time);
        }
        host
    }
}

/// Splits `1.5G` into its number and its unit, in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = &text[..text.len() - unit.len()];
    Some((number.parse().ok()?, unit.trim().to_ascii_lowercase()))
}

pub(crate) fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size such as 500K, 64M or 2G";
    let (number, unit) = quantity(text).ok_or(EXPECTED)?;

    // `M`, `MB`, `Mi` and `MiB` all mean the same.
    let prefix = unit.strip_suffix('b').unwrap_or(&unit);
    let prefix = prefix.strip_suffix('i').unwrap_or(prefix);
    let unit_bytes: u64 = match prefix {
        "" => 1,
        "k" => 1 << 10,
        "m" => 1 << 20,
        "g" => 1 << 30,
        "t" => 1 << 40,
        _ => return Err(EXPECTED),
    };
    Ok((number * unit_bytes as f64) as usize)
}

pub(crate) fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a duration such as 500ms, 1s or 2m";
    let (number, unit) = quantity(text).ok_or(EXPECTED)?;

    let unit_seconds = match unit.as_str() {
        "ms" => 0.001,
        "" | "s" => 1.0,
        "m" => 60.0,
        "h" => 3600.0,
        _ => return Err(EXPECTED),
    };
    Duration::try_from_secs_f64(number * unit_seconds).map_err(|_| EXPECTED)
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
