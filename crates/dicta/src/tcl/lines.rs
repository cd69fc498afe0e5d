//! Cutting a channel's output into lines for [`Host::on_print`].

use std::{io, mem};

use dicta_core::Charge;

use crate::Host;

pub(super) struct Lines {
    host: Host,
    open_line: Vec<u8>,
    /// The open line counts as live memory, since a script need never end it.
    charge: Charge,
}

impl Lines {
    pub(super) fn new(host: &Host) -> Self {
        Self {
            host: host.clone(),
            open_line: Vec::new(),
            charge: Charge::default(),
        }
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.charge.set(0);
        self.host.print(&mem::take(&mut self.open_line))
    }
}

impl io::Write for Lines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (position, piece) in bytes.split(|byte| *byte == b'\n').enumerate() {
            if position > 0 {
                self.end_line()?;
            }
            self.charge.grow(piece.len());
            self.open_line.extend_from_slice(piece);
        }
        Ok(bytes.len())
    }

    /// The host takes whole lines only, so an open one has to wait.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        if !self.open_line.is_empty() {
            // The run is over, so there is nothing left for a failure to stop.
            let _ = self.end_line();
        }
    }
}
