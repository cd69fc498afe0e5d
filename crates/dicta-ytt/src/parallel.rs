//! Independent pieces of work on all cores, with the results in order.

use std::sync::Mutex;
use std::thread;

use dicta_core::Limits;

/// Whether work may leave the render's thread. Steps and live memory are counted on that thread
/// alone, so a limit on either keeps the work there.
pub(crate) fn is_allowed(limits: &Limits) -> bool {
    limits.memory.is_none() && limits.steps.is_none()
}

/// `work` on each piece. A thread is worth starting only for `pieces_per_thread` or more.
pub(crate) fn map<T: Send, R: Send>(
    pieces: Vec<T>,
    pieces_per_thread: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let wanted = pieces.len() / pieces_per_thread;
    if wanted < 2 {
        return pieces.into_iter().map(work).collect();
    }
    let waiting = Mutex::new(pieces.into_iter().enumerate());
    let take = || waiting.lock().ok()?.next();
    let work_off = || {
        std::iter::from_fn(take)
            .map(|(at, piece)| (at, work(piece)))
            .collect::<Vec<_>>()
    };
    let threads = thread::available_parallelism()
        .map_or(1, usize::from)
        .min(wanted);
    let mut results = thread::scope(|scope| {
        // If a thread cannot start, the others do its share.
        let others: Vec<_> = (1..threads)
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work_off).ok())
            .collect();
        let mut results = work_off();
        for other in others {
            results.extend(
                other
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    });
    results.sort_unstable_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}
