//! Hands batches to the threads that run the rule.
//!
//! A read cannot be interrupted, and a pipe can stay quiet for days. So reading has a thread of its
//! own, which does no other work and which a run that ends early leaves behind.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{io, panic};

use super::decode::{Bytes, as_utf8};
use super::input::{Content, Input};

/// How often a thread that waits for input looks at the limits, and at whether the run has ended.
const TICK: Duration = Duration::from_millis(50);

/// One batch is read ahead, so that a thread that finishes its own need not wait for the disk.
const MAX_WAITING_BATCHES: usize = 1;

pub(super) struct Batch {
    /// Its place in the input, counted from 0.
    pub(super) number: u64,
    pub(super) buffer: Vec<u8>,
    /// An error is the last batch.
    pub(super) content: io::Result<Content>,
}

pub(super) struct Feed {
    batches: Mutex<Receiver<Batch>>,
    used_buffers: Sender<Vec<u8>>,
    reader: JoinHandle<()>,
}

impl Feed {
    pub(super) fn start(bytes: Bytes) -> io::Result<Self> {
        let (sender, batches) = mpsc::sync_channel(MAX_WAITING_BATCHES);
        let (used_buffers, buffers) = mpsc::channel();
        let reader =
            thread::Builder::new().spawn(move || read_batches(bytes, &sender, &buffers))?;
        Ok(Self {
            batches: Mutex::new(batches),
            used_buffers,
            reader,
        })
    }

    /// The next batch, unless the input has ended or `keep_waiting` says to give up.
    pub(super) fn next(&self, keep_waiting: impl Fn() -> bool) -> Option<Batch> {
        let batches = self.batches.lock().unwrap_or_else(PoisonError::into_inner);
        while keep_waiting() {
            match batches.recv_timeout(TICK) {
                Ok(batch) => return Some(batch),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        None
    }

    /// Gives a batch's buffer back, to be filled again.
    pub(super) fn reuse(&self, buffer: Vec<u8>) {
        // After the end of the input, nobody wants it.
        let _ = self.used_buffers.send(buffer);
    }

    /// Call it once the input has ended, so that a reader that panicked does not pass for its end.
    pub(super) fn finish(self) {
        if let Err(payload) = self.reader.join() {
            panic::resume_unwind(payload);
        }
    }
}

fn read_batches(bytes: Bytes, sender: &SyncSender<Batch>, buffers: &Receiver<Vec<u8>>) {
    let mut input = match as_utf8(bytes) {
        Ok(text) => Input::new(text),
        Err(error) => {
            let _ = sender.send(Batch {
                number: 0,
                buffer: Vec::new(),
                content: Err(error),
            });
            return;
        }
    };

    for number in 0.. {
        let mut buffer = buffers.try_recv().unwrap_or_default();
        let Some(content) = input.next(&mut buffer).transpose() else {
            return;
        };
        let has_failed = content.is_err();
        let run_has_ended = sender
            .send(Batch {
                number,
                buffer,
                content,
            })
            .is_err();
        if has_failed || run_has_ended {
            return;
        }
    }
}
