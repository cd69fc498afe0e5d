//! The command line of `dicta render`: flags, inputs, outputs and `--watch`.

mod explain_values;
mod flags;
#[cfg(feature = "urls")]
mod http;
mod inputs;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod names;
mod outputs;
#[cfg(unix)]
mod replacing;
mod secrets;
#[cfg(feature = "urls")]
mod urls;
mod values_table;
mod watch;
