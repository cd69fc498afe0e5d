//! These also run under valgrind, so they are small and leak nothing.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use dicta_core::{BigInt, memory};

use super::{SHORT_STR, Value, are_boxed_tags, tag};
use crate::value::{Function, Variable};
use crate::{Builtin, Iter, Key, Map, Members, Object};

const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxyz";

/// Runs `test`, which must give back all the memory that it counts.
fn leaks_nothing(test: impl FnOnce()) {
    let before = memory::live();
    test();
    assert_eq!(memory::live(), before);
}

/// An object that runs a closure when it is dropped.
struct OnDrop(Box<dyn Fn()>);

impl Object for OnDrop {
    fn type_name(&self) -> &str {
        "on_drop"
    }
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        (self.0)();
    }
}

fn counting(drops: &Rc<Cell<u32>>) -> Value {
    let drops = drops.clone();
    Value::object(OnDrop(Box::new(move || drops.set(drops.get() + 1))))
}

/// `innermost` inside `depth` lists and tuples.
fn nested(innermost: Value, depth: usize) -> Value {
    (0..depth).fold(innermost, |inner, level| match level % 2 {
        0 => Value::list(vec![inner]),
        _ => Value::tuple([inner]),
    })
}

#[test]
fn a_value_and_its_option_are_two_words() {
    assert_eq!([size_of::<Value>(), size_of::<Option<Value>>()], [16, 16]);
}

#[test]
fn scalars_keep_every_bit_and_have_no_count() {
    for int in [0, -1, i64::MIN, i64::MAX] {
        assert_eq!(Value::int(int).as_int(), Some(int));
    }
    for float in [-0.0, f64::NAN, f64::MAX] {
        assert_eq!(
            Value::float(float).as_float().map(f64::to_bits),
            Some(float.to_bits())
        );
    }
    assert_eq!(Value::bool(true).as_bool(), Some(true));
    assert_eq!(Value::int(1).references(), 0);
    assert!(!Value::int(1).is(&Value::bool(true)));
}

#[test]
fn a_builtin_is_a_plain_pointer() {
    static NOTHING: Builtin = Builtin {
        name: "nothing",
        run: |_, _| Ok(Value::NONE),
    };
    let value = Value::builtin(&NOTHING);
    assert_eq!(
        value.as_builtin().map(|builtin| builtin.name),
        Some("nothing")
    );
    assert_eq!(value.references(), 0);
}

#[test]
fn strings_of_every_length_read_back_however_they_were_joined() {
    leaks_nothing(|| {
        for length in 0..=LETTERS.len() {
            let text = &LETTERS[..length];
            let whole = Value::str(text);
            assert_eq!(whole.as_bytes(), Some(text));
            assert_eq!(whole.is_counted(), length > SHORT_STR);

            for cut in 0..=length {
                let joined = Value::concat(&text[..cut], &text[cut..]);
                assert_eq!(joined.as_bytes(), Some(text));
                assert_eq!(joined.is(&whole), length <= SHORT_STR);
            }
        }
    });
}

#[test]
fn each_accessor_takes_only_its_own_type() {
    leaks_nothing(|| {
        let values = [
            Value::str(LETTERS),
            Value::binary(b""),
            Value::tuple([]),
            Value::list(Vec::new()),
            Value::dict(Map::new()),
            Value::set(Members::new()),
            Variable::holding(Value::str(LETTERS)),
            Value::boxed(RefCell::new(Iter::new(std::iter::empty()))),
            Value::big_int(BigInt::from(1) << 70),
            Value::NONE,
        ];
        for (own, value) in values.iter().enumerate() {
            let answers = [
                value.as_bytes().is_some(),
                value.as_binary().is_some(),
                value.as_tuple().is_some(),
                value.as_list().is_some(),
                value.as_dict().is_some(),
                value.as_set().is_some(),
                value.get::<Variable>().is_some(),
                value.get::<RefCell<Iter>>().is_some(),
            ];
            assert_eq!(answers, std::array::from_fn(|at| at == own));
            assert_eq!(value.holds_values(), (2..8).contains(&own));
            assert!(value.as_builtin().is_none() && value.get::<Function>().is_none());
        }
    });
}

#[test]
fn a_boxed_kind_needs_a_tag_of_its_own() {
    assert!(are_boxed_tags(&[tag::LIST, tag::DICT]));
    let taken = [tag::LIST, tag::TUPLE, tag::BYTES, tag::LONG_STR, tag::INT];
    assert_eq!(
        taken.map(|other| are_boxed_tags(&[tag::LIST, other])),
        [false; 5]
    );
}

#[test]
fn the_last_reference_frees_a_value() {
    let drops = Rc::default();
    let first = counting(&drops);
    let second = Value::tuple([first.clone(), first.clone()]);
    assert_eq!(first.references(), 3);

    drop(first);
    assert_eq!(drops.get(), 0);
    drop(second);
    assert_eq!(drops.get(), 1);
}

#[test]
fn appending_uses_spare_room_and_then_grows() {
    leaks_nothing(|| {
        let mut wanted = LETTERS.to_vec();
        let mut text = Value::str(LETTERS);
        let mut growths = 0;
        for round in 0..100 {
            let more = &LETTERS[..round % 7];
            let before = memory::live();
            assert!(text.try_append(more));
            growths += usize::from(memory::live() != before);

            wanted.extend_from_slice(more);
            assert_eq!(text.as_bytes(), Some(&wanted[..]));
        }
        assert!((3..10).contains(&growths), "{growths}");
    });
}

#[test]
fn appending_forgets_the_hash() {
    let mut text = Value::str(&LETTERS[..20]);
    Key::of_str(&text);
    assert!(text.try_append(&LETTERS[20..]));
    assert_eq!(
        Key::of_str(&text).hash(),
        Key::of_str(&Value::str(LETTERS)).hash()
    );
}

#[test]
fn only_a_long_string_with_one_reference_is_appended_to() {
    let shared = Value::str(LETTERS);
    for mut value in [
        shared.clone(),
        Value::str("a"),
        Value::binary(LETTERS),
        Value::tuple([]),
    ] {
        assert!(!value.try_append(b"!"));
    }
    assert_eq!(shared.as_bytes(), Some(LETTERS));
}

#[test]
fn a_tuple_is_whole_even_if_its_iterator_lies() {
    /// Promises two items, and has this many.
    struct Liar(usize);

    impl Iterator for Liar {
        type Item = Value;

        fn next(&mut self) -> Option<Value> {
            self.0 = self.0.checked_sub(1)?;
            Some(Value::str(LETTERS))
        }
    }

    impl ExactSizeIterator for Liar {
        fn len(&self) -> usize {
            2
        }
    }

    leaks_nothing(|| {
        assert!(Value::tuple(Liar(1)).as_tuple().unwrap()[1].is_none());
        assert_eq!(Value::tuple(Liar(3)).length(), Some(2));
    });
}

#[test]
fn deep_nesting_is_freed_on_a_small_stack() {
    let test = || leaks_nothing(|| drop(nested(Value::NONE, 5000)));
    let small = std::thread::Builder::new().stack_size(128 << 10);
    small.spawn(test).unwrap().join().unwrap();
}

#[test]
fn what_is_put_off_is_still_freed_after_a_destructor_has_panicked() {
    // Unlike `panic!`, this prints nothing and loads no symbols.
    let panicking = OnDrop(Box::new(|| std::panic::resume_unwind(Box::new(()))));
    let list = Value::list(vec![Value::object(panicking)]);
    assert!(catch_unwind(AssertUnwindSafe(|| drop(list))).is_err());

    let drops = Rc::default();
    drop(nested(counting(&drops), 100));
    assert_eq!(drops.get(), 1);
}

#[test]
fn a_container_is_watched_until_it_is_freed() {
    let watched = || -> Vec<usize> {
        let mut lengths: Vec<_> = Value::all_watched()
            .iter()
            .filter_map(Value::length)
            .collect();
        lengths.sort_unstable();
        lengths
    };
    let first = Value::list(vec![Value::NONE; 1]);
    let second = Value::tuple(vec![Value::NONE; 2]);
    let third = Value::list(vec![Value::NONE; 3]);
    for value in [&first, &second, &first, &third] {
        value.watch();
    }
    assert_eq!((watched(), first.references()), (vec![1, 2, 3], 1));

    // The third moves to the place of the first, and must be found there.
    drop(first);
    assert_eq!(watched(), [2, 3]);
    drop(third);
    assert_eq!(watched(), [2]);
    drop(second);
    assert!(Value::all_watched().is_empty());
}

#[test]
fn a_hashed_string_is_not_taken_for_watched() {
    let text = Value::str(LETTERS);
    let hash = Key::of_str(&text).hash();
    text.watch();
    assert!(!text.is_watched() && Value::all_watched().is_empty());
    assert_eq!(text.hash_cache().map(Cell::get), Some(hash));
}

#[test]
fn a_collection_during_a_drop_does_not_see_what_is_being_freed() {
    let looking = OnDrop(Box::new(|| assert!(Value::all_watched().is_empty())));
    let list = Value::list(vec![Value::object(looking)]);
    list.watch();
    drop(list);
}
