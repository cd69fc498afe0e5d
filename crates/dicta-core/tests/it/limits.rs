use std::time::Duration;

use dicta_core::{Cancel, LimitError, Limits, Meter, memory};

#[test]
fn the_step_limit_is_exact_and_stays_hit() {
    let meter = Meter::new(&Limits::default().with_steps(5000));
    assert_eq!((0..).take_while(|_| meter.step(1).is_ok()).count(), 5000);
    assert_eq!(meter.step(1), Err(LimitError::Steps(5000)));
}

#[test]
fn memory_counts_from_the_start_of_the_evaluation() {
    memory::grow(1 << 20);
    let meter = Meter::new(&Limits::default().with_memory(1000));
    memory::grow(600);
    assert_eq!(meter.reserve(400), Ok(()));
    assert_eq!(meter.reserve(401), Err(LimitError::Memory(1000)));
    memory::shrink(600);
    assert_eq!(meter.reserve(1000), Ok(()));
}

#[test]
fn one_value_is_bounded_without_a_limit() {
    assert_eq!(
        Meter::default().reserve(usize::MAX),
        Err(LimitError::TooLarge)
    );
}

#[test]
fn time_and_cancellation_end_a_loop() {
    let first_error = |limits: Limits| {
        let meter = Meter::new(&limits);
        std::iter::repeat_with(|| meter.step(1)).find_map(Result::err)
    };
    assert_eq!(
        first_error(Limits::default().with_time(Duration::ZERO)),
        Some(LimitError::Time(Duration::ZERO))
    );
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(
        first_error(Limits::default().with_cancel(&cancel)),
        Some(LimitError::Cancelled)
    );
}

#[test]
fn only_work_that_may_have_been_long_is_checked_at_once() {
    let cancel = Cancel::new();
    let meter = Meter::new(&Limits::default().with_cancel(&cancel));
    cancel.cancel();
    assert_eq!(meter.check_after(100), Ok(()));
    assert_eq!(meter.check_after(100_000), Err(LimitError::Cancelled));
}
