//! Putting off the signals that end a process, until files are in order.

#[cfg(unix)]
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

/// While it lives, Ctrl-C and its kin wait. One that came meanwhile takes effect when it is dropped.
///
/// It covers this thread and those that it starts. A thread that runs beside a write must therefore
/// be started under one too, or the signal would go to that thread.
pub(crate) struct HeldSignals {
    #[cfg(unix)]
    before: Option<SigSet>,
}

impl HeldSignals {
    #[cfg(unix)]
    pub(crate) fn new() -> Self {
        let ending = SigSet::from_iter([
            Signal::SIGHUP,
            Signal::SIGINT,
            Signal::SIGQUIT,
            Signal::SIGTERM,
            // It is sent for a write beyond `ulimit -f`.
            Signal::SIGXFSZ,
        ]);
        HeldSignals {
            before: ending.thread_swap_mask(SigmaskHow::SIG_BLOCK).ok(),
        }
    }

    #[cfg(not(unix))]
    pub(crate) fn new() -> Self {
        HeldSignals {}
    }
}

#[cfg(unix)]
impl Drop for HeldSignals {
    fn drop(&mut self) {
        if let Some(before) = &self.before {
            // It fails only for an unknown way of changing the mask.
            let _ = before.thread_set_mask();
        }
    }
}
