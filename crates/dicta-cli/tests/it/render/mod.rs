//! The command line of `dicta render`: flags, inputs, outputs and `--watch`.

mod flags;
mod inputs;
mod outputs;
#[cfg(feature = "urls")]
mod urls;
mod watch;
