use std::cell::Cell;
use std::sync::{Barrier, Mutex, mpsc};
use std::thread;

use dicta_core::{Charge, LimitError, Limits, Meter, SharedMeter, memory, parallel};

fn meter_with_threads(limits: Limits) -> Meter {
    Meter::new(&limits.with_threads(3))
}

#[test]
fn results_keep_the_order_of_their_pieces() {
    let meter = meter_with_threads(Limits::default());
    let squares = parallel::map(&meter, (0..500).collect(), 10, |_, n: u32| {
        Ok::<_, LimitError>(n * n)
    });
    assert_eq!(squares, (0..500).map(|n| Ok(n * n)).collect::<Vec<_>>());
    assert_eq!(meter.steps_taken(), 500);
}

#[test]
fn only_a_step_limit_or_the_host_takes_threads_away() {
    let threads = |limits| parallel::threads_in_order(&meter_with_threads(limits));
    assert_eq!(threads(Limits::default().with_memory(1 << 20)), 3);
    assert_eq!(threads(Limits::default().with_steps(1 << 20)), 1);

    let alone = Meter::new(&Limits::default().with_threads(0));
    let caller = thread::current().id();
    let places = parallel::map(&alone, vec![(); 100], 1, |_, ()| {
        Ok::<_, LimitError>(thread::current().id())
    });
    assert_eq!(places, vec![Ok(caller); 100]);
}

#[test]
fn no_piece_begins_after_a_limit() {
    let meter = meter_with_threads(Limits::default().with_steps(2));
    let results = parallel::map(&meter, vec![1, 2, 3, 4], 1, |_, n| Ok(n));
    assert_eq!(results, [Ok(1), Ok(2), Err(LimitError::Steps(2))]);
}

#[test]
fn threads_share_one_memory_limit() {
    const LIMIT: usize = 10 << 20;
    let meter = meter_with_threads(Limits::default().with_memory(LIMIT));
    let all_have_asked = Barrier::new(2);
    let hold_six_tenths = |meter: &Meter| {
        let mut charge = Charge::default();
        let result = charge.add(meter, 6 << 20);
        all_have_asked.wait();
        result
    };

    let (own, mut results) =
        parallel::with_helpers(&meter, 1, || hold_six_tenths(&meter), hold_six_tenths);
    results.push(own);

    results.sort_by_key(Result::is_err);
    assert_eq!(results, [Ok(()), Err(LimitError::Memory(LIMIT))]);
    assert_eq!(meter.reserve(LIMIT), Ok(()));
}

#[test]
fn what_helpers_leave_live_becomes_the_callers() {
    let before = memory::live();
    let meter = meter_with_threads(Limits::default().with_memory(1000));
    let ((), charges) = parallel::with_helpers(&meter, 2, || (), |_| Charge::new(300));
    assert_eq!(meter.bytes_live(), 600);
    assert_eq!(meter.reserve(401), Err(LimitError::Memory(1000)));

    drop(charges);
    assert_eq!(memory::live(), before);
}

#[test]
fn what_a_helper_has_freed_is_room_for_the_others() {
    let meter = meter_with_threads(Limits::default().with_memory(10 << 20));
    let turn = Barrier::new(2);
    let free_and_work_on = |meter: &Meter| {
        Charge::default().add(meter, 6 << 20).unwrap();
        for _ in 0..3000 {
            meter.step(1).unwrap();
        }
        turn.wait();
        turn.wait();
    };
    let ask_meanwhile = || {
        turn.wait();
        let answer = meter.reserve(6 << 20);
        turn.wait();
        answer
    };

    let (answer, _) = parallel::with_helpers(&meter, 1, ask_meanwhile, free_and_work_on);
    assert_eq!(answer, Ok(()));
}

#[test]
fn what_a_helper_leaves_live_counts_before_it_is_joined() {
    // A thread drops its locals last of all, so the channel closes once the helper has ended.
    thread_local! {
        static HELD_TO_THE_END: Cell<Option<mpsc::Sender<()>>> = const { Cell::new(None) };
    }
    let (sender, receiver) = mpsc::channel();
    let sender = Mutex::new(Some(sender));

    let meter = meter_with_threads(Limits::default().with_memory(1000));
    let leave_live = |_: &Meter| {
        HELD_TO_THE_END.set(sender.lock().unwrap().take());
        Charge::new(600)
    };
    let ask_afterwards = || {
        receiver.recv().unwrap_err();
        meter.reserve(600)
    };

    let (answer, _charges) = parallel::with_helpers(&meter, 1, ask_afterwards, leave_live);
    assert_eq!(answer, Err(LimitError::Memory(1000)));
    assert_eq!(meter.bytes_live(), 600);
}

#[test]
fn meters_of_one_run_add_up_their_steps() {
    let run = SharedMeter::new(&Limits::default().with_steps(5000));
    run.meter().step(3000).unwrap();
    let later = run.meter();
    assert_eq!((0..).take_while(|_| later.step(1).is_ok()).count(), 2000);
}

#[test]
fn work_within_work_keeps_to_the_number_of_threads() {
    let meter = Meter::new(&Limits::default().with_threads(2));
    let count_helpers = |meter: &Meter| parallel::with_helpers(meter, 1, || (), |_| ()).1.len();

    let ((), within) = parallel::with_helpers(&meter, 1, || (), count_helpers);

    assert_eq!(within, [0]);
    assert_eq!(count_helpers(&meter), 1);
}
