//! The time, which a script has only if its host grants it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

use dicta_core::Clock;
use dicta_tcl::Interp;

use crate::{check, check_each, ending};

/// An interpreter whose clock starts just after noon on 2 January 1970, and gains `gain`
/// microseconds each time that it is read.
fn with_clock(gain: i64) -> Interp {
    let next = AtomicU64::new(129_600_123_456);
    let mut interp = Interp::default();
    interp.grant_clock(Clock::default().with_time(move || {
        let now = next.fetch_add(gain as u64, Ordering::Relaxed);
        SystemTime::UNIX_EPOCH + Duration::from_micros(now)
    }));
    interp
}

#[test]
fn a_granted_clock_tells_the_time() {
    let rows = [
        ("clock seconds", "129600"),
        ("clock milliseconds", "129600123"),
        ("clock microseconds", "129600123456"),
        ("clock clicks", "129600123456"),
        ("clock clicks -microseconds", "129600123456"),
        ("clock clicks -milliseconds", "129600123"),
        ("clock scan 00:01 -format %H:%M", "86460"),
        ("time {}", "10 microseconds per iteration"),
        ("time {} 4", "2.5 microseconds per iteration"),
        ("time {} 0", "0 microseconds per iteration"),
        ("expr {rand() == srand(129600123456000)}", "1"),
    ];
    check_each(&rows, |script| ending(&mut with_clock(10), script));
}

#[test]
fn a_clock_that_is_set_back_gives_no_negative_time() {
    let result = ending(&mut with_clock(-10), "time {}");
    assert_eq!(result, "0 microseconds per iteration");
}

#[test]
fn without_a_clock_every_run_is_the_same() {
    let refused = "error: this script has no clock; pass the time as an argument";
    check(&[
        ("clock seconds", refused),
        ("clock milliseconds", refused),
        ("clock microseconds", refused),
        ("clock clicks", refused),
        ("clock scan 00:01 -format %H:%M", refused),
        ("time {}", refused),
        ("catch {clock seconds}; set errorCode", "CLOCK noClock"),
        ("expr {rand() == srand(0)}", "1"),
        ("clock format 0 -format {%H %Z}", "00 UTC"),
        ("clock format 0 -format %H -timezone Asia/Tokyo", "09"),
    ]);
}
