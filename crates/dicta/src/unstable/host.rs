//! Grants for a host that, like the command, acts for the user who wrote the program.

use std::io;
use std::sync::Arc;

pub use dicta_core::Files;
use dicta_core::SharedMeter;

use crate::Host;

/// More that a [`Host`] can grant.
pub trait HostExt {
    /// Gives every path to `files` as the program wrote it, also one that is absolute or has `..`.
    ///
    /// It takes the place of [`Host::with_file`] and [`Host::with_loader`].
    fn with_file_system(self, files: impl Files + 'static) -> Self;

    /// Like [`Host::on_print`], for the very bytes of each line. If `print` fails, the run stops.
    fn on_print_bytes(
        self,
        print: impl Fn(&[u8]) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self;

    /// Makes one run of all the calls that take this host or a clone of it, such as a compile and
    /// then an evaluation. They share its limits as they are now, and its time starts now.
    fn into_one_run(self) -> Self;

    /// Like [`Host::with_memory_limit`], for a limit that is only there to stop a runaway. What can
    /// only be estimated is not counted, and regular expressions keep their full speed.
    fn with_memory_backstop(self, bytes: usize) -> Self;
}

impl HostExt for Host {
    fn with_file_system(mut self, files: impl Files + 'static) -> Self {
        self.file_system = Some(Arc::new(files));
        self
    }

    fn on_print_bytes(
        mut self,
        print: impl Fn(&[u8]) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        self.print = Some(Arc::new(print));
        self
    }

    fn into_one_run(mut self) -> Self {
        self.one_run = Some(SharedMeter::new(self.limits()));
        self
    }

    fn with_memory_backstop(self, bytes: usize) -> Self {
        let mut host = self.with_memory_limit(bytes);
        host.limits.memory_is_backstop = true;
        host
    }
}
