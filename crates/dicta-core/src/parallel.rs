//! The one way in which work is spread over threads.
//!
//! Each thread has a meter of its own, and all of them count against the same limits. Threads are
//! started for a piece of work and joined at its end: a pool would outlive the run in an embedder's
//! process, and would cost a short run more than it saves.

use std::sync::{LazyLock, Mutex};
use std::{panic, thread};

use crate::{LimitError, Meter};

/// More threads than this would only take memory.
const MAX_THREADS: usize = 256;

/// Finding this out reads several files on Linux.
static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// How many threads the evaluation may use, counting its own.
pub fn threads(meter: &Meter) -> usize {
    let allowed = meter.limits().threads.unwrap_or_else(|| *CORES);
    allowed.clamp(1, MAX_THREADS)
}

/// Like [`threads`], for work whose results are used up to the place where it stopped.
///
/// A step limit must stop such work at the same place on every run, so it allows only one thread.
pub fn threads_in_order(meter: &Meter) -> usize {
    match meter.limits().steps {
        Some(_) => 1,
        None => threads(meter),
    }
}

/// Runs `own` on this thread while up to `helpers` other threads each run `help`.
///
/// A thread that cannot be started is left out, so they must all take their work from one supply.
/// What the helpers leave live counts as this thread's afterwards.
pub fn with_helpers<A, B: Send>(
    meter: &Meter,
    helpers: usize,
    own: impl FnOnce() -> A,
    help: impl Fn(&Meter) -> B + Sync,
) -> (A, Vec<B>) {
    if helpers == 0 {
        return (own(), Vec::new());
    }

    let shared = meter.share();
    let run_helper = || {
        let meter = shared.meter();
        let result = help(&meter);
        shared.release_helper();
        (result, meter.hand_over())
    };

    thread::scope(|scope| {
        let mut started = Vec::new();
        while started.len() < helpers && shared.claim_helper() {
            let Ok(helper) = thread::Builder::new().spawn_scoped(scope, run_helper) else {
                shared.release_helper();
                break;
            };
            started.push(helper);
        }

        let own_result = own();
        meter.report();

        let mut results = Vec::with_capacity(started.len());
        for helper in started {
            let (result, bytes) = helper
                .join()
                .unwrap_or_else(|payload| panic::resume_unwind(payload));
            meter.take_over(bytes);
            results.push(result);
        }
        (own_result, results)
    })
}

/// The result of `work` for each piece, in their order.
///
/// A thread is worth starting only for `pieces_per_thread` or more. Once a limit is hit, no more
/// pieces are begun, so the results may then be fewer than the pieces; the last of them says why.
pub fn map<T: Send, R: Send, E: Send + From<LimitError>>(
    meter: &Meter,
    pieces: Vec<T>,
    pieces_per_thread: usize,
    work: impl Fn(&Meter, T) -> Result<R, E> + Sync,
) -> Vec<Result<R, E>> {
    let helpers = match pieces.len() / pieces_per_thread {
        0 | 1 => 0,
        wanted => wanted.min(threads_in_order(meter)) - 1,
    };

    let waiting = Mutex::new(pieces.into_iter().enumerate());
    let next_piece = || waiting.lock().ok()?.next();
    let work_off = |meter: &Meter| {
        let mut done = Vec::new();
        while let Some((position, piece)) = next_piece() {
            if let Err(limit) = meter.step(1) {
                done.push((position, Err(limit.into()), true));
                break;
            }
            done.push((position, work(meter, piece), false));
        }
        done
    };

    let (mut done, helped) = with_helpers(meter, helpers, || work_off(meter), work_off);
    done.extend(helped.into_iter().flatten());
    done.sort_unstable_by_key(|(position, ..)| *position);

    let mut results = Vec::with_capacity(done.len());
    for (_, result, is_stop) in done {
        results.push(result);
        if is_stop {
            break;
        }
    }
    results
}
