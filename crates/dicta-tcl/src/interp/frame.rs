//! Call frames, and the levels by which `upvar`, `uplevel` and `info level` name them.

use std::ops::Range;
use std::rc::Rc;

use dicta_core::dict::hash_of;

use dicta_core::Charge;

use super::namespace::{Names, unique_id};
use super::{Interp, Namespace, Slot};
use crate::exception::lookup_error;
use crate::value::{List, Number};
use crate::{Exception, Result, Value};

/// The names of a compiled procedure's slots. The parameters come first.
pub(crate) struct Layout {
    /// Unique in the process, so that other code can remember in which layout it found a name.
    pub id: u64,
    /// Nothing is ever removed, so a name's place in the dictionary is its slot.
    pub names: Names<()>,
}

impl Layout {
    pub(crate) fn new() -> Self {
        Self {
            id: unique_id(),
            names: Names::new(),
        }
    }

    pub(crate) fn add(&mut self, name: &str) -> usize {
        self.names.push_hashed(hash_of(name), name.into(), ())
    }
}

pub(crate) struct TailCall {
    pub namespace: Rc<Namespace>,
    /// Never empty.
    pub words: List,
}

/// What few frames need.
#[derive(Default)]
pub(crate) struct Extras {
    /// Local variables whose names were not known when the procedure was compiled.
    pub variables: Names<Slot>,
    pub tail_call: Option<TailCall>,
}

/// The global level, a call of a procedure, or a `namespace eval`.
pub(crate) struct Frame {
    pub namespace: Rc<Namespace>,
    /// Present in the frame of a procedure.
    pub layout: Option<Rc<Layout>>,
    /// Where the frame's slots start in `Interp::slots`.
    pub base: usize,
    pub extras: Option<Box<Extras>>,
    /// The frame that was in view when this one was made.
    caller: usize,
    pub level: usize,
    /// The call, in `Interp::call_words`.
    pub words: Range<usize>,
}

impl Frame {
    pub(super) fn global(namespace: &Rc<Namespace>) -> Self {
        Self {
            namespace: namespace.clone(),
            layout: None,
            base: 0,
            extras: None,
            caller: 0,
            level: 0,
            words: 0..0,
        }
    }

    pub(crate) fn set_tail_call(&mut self, words: List) {
        let call = (!words.is_empty()).then(|| TailCall {
            namespace: self.namespace.clone(),
            words,
        });
        self.extras.get_or_insert_default().tail_call = call;
    }
}

pub(crate) fn bad_level(level: &Value) -> Exception {
    lookup_error("LEVEL", &level.quoted(), format!("bad level \"{level}\""))
}

impl Interp {
    #[inline]
    pub(crate) fn frame(&self) -> &Frame {
        &self.frames[self.current]
    }

    /// Runs `body` in a new frame, whose slots are those from `base` on.
    #[inline]
    pub(crate) fn in_new_frame(
        &mut self,
        namespace: Rc<Namespace>,
        layout: Option<Rc<Layout>>,
        base: usize,
        words: &[Value],
        body: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        // Without this, a recursion with many arguments or locals would escape the memory limit.
        let _held = Charge::new((words.len() + self.slots.len() - base) * size_of::<Value>());
        let first_word = self.call_words.len();
        self.call_words.extend_from_slice(words);
        let words = first_word..self.call_words.len();

        let caller = self.current;
        let level = self.frame().level + 1;
        self.current = self.frames.len();
        self.frames.push(Frame {
            namespace,
            layout,
            base,
            extras: None,
            caller,
            level,
            words,
        });
        let outcome = body(self);

        // A tail call is left to the caller, unless the procedure went on to fail.
        let extras = self.frames.pop().and_then(|frame| frame.extras);
        if let Some(extras) = extras
            && outcome.is_ok()
        {
            self.tail_call = extras.tail_call;
        }
        self.current = caller;
        self.slots.truncate(base);
        self.call_words.truncate(first_word);
        outcome
    }

    /// Runs `body` with the frame at `index` in view.
    pub(crate) fn in_frame<T>(&mut self, index: usize, body: impl FnOnce(&mut Self) -> T) -> T {
        let current = std::mem::replace(&mut self.current, index);
        let outcome = body(self);
        self.current = current;
        outcome
    }

    /// The index of the frame at `level`, among the one in view and its callers.
    pub(crate) fn frame_at(&self, level: i64) -> Option<usize> {
        if level == 0 {
            return Some(0);
        }

        // Within `uplevel`, a frame's caller is not the frame before it.
        let distance = self
            .frame()
            .level
            .checked_sub(usize::try_from(level).ok()?)?;
        let mut index = self.current;
        for _ in 0..distance {
            index = self.frames[index].caller;
        }
        Some(index)
    }

    /// The frame that `2` or `#0` stands for. `None` if `word` does not look like a level.
    pub(crate) fn frame_named(&self, word: &Value) -> Result<Option<usize>> {
        let level = if let Some(Number::Int(up @ 0..)) = word.number()? {
            self.frame().level as i64 - up
        } else if word.pure_list().is_some_and(|list| list.len() != 1) {
            // This is the script of an `uplevel`, which runs faster if it is not given a text.
            return Ok(None);
        } else {
            let text = word.text()?;
            match text.strip_prefix('#') {
                Some(number) => Value::from(number).int().map_err(|_| bad_level(word))?,
                None if text.starts_with(|c: char| c.is_ascii_digit()) => {
                    return Err(bad_level(word));
                }
                None => return Ok(None),
            }
        };

        let frame = self.frame_at(level).ok_or_else(|| bad_level(word))?;
        Ok(Some(frame))
    }

    /// The frame one level up.
    pub(crate) fn calling_frame(&self) -> Result<usize> {
        self.frame_at(self.frame().level as i64 - 1)
            .ok_or_else(|| bad_level(&Value::from(1i64)))
    }
}
