//! Call frames, and the levels by which `upvar`, `uplevel` and `info level` name them.

use std::ops::Range;
use std::rc::Rc;

use dicta_core::dict::hash_of;

use dicta_core::Charge;

use super::namespace::{Names, unique_id};
use super::{Interp, Namespace, Slot};
use crate::exception::lookup_error;
use crate::value::List;
use crate::{Exception, Result, Value};

/// The names of a compiled procedure's slots. The parameters come first.
pub(crate) struct Layout {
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
        let _held = Charge::new((words.len() + self.slots.len() - base) * size_of::<Value>());
        let (caller, first_word) = (self.current, self.call_words.len());
        self.call_words.extend_from_slice(words);
        let (level, words) = (self.frame().level + 1, first_word..self.call_words.len());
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
        if let Some(extras) = self.frames.pop().and_then(|frame| frame.extras)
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
        let level = usize::try_from(level).ok()?;
        let steps = self.frame().level.checked_sub(level)?;
        Some(if level == 0 {
            0
        } else {
            (0..steps).fold(self.current, |index, _| self.frames[index].caller)
        })
    }

    /// The frame that `2` or `#0` stands for. `None` if `word` does not look like a level.
    pub(crate) fn frame_named(&self, word: &Value) -> Result<Option<usize>> {
        let level = match word.number()? {
            Some(crate::value::Number::Int(up @ 0..)) => Some(self.frame().level as i64 - up),
            _ if word.pure_list().is_some_and(|list| list.len() != 1) => return Ok(None),
            _ => match word.text()? {
                text if text.starts_with('#') => Value::from(&text[1..]).int().ok(),
                text if text.starts_with(|first: char| first.is_ascii_digit()) => None,
                _ => return Ok(None),
            },
        };
        level
            .and_then(|level| self.frame_at(level))
            .map(Some)
            .ok_or_else(|| bad_level(word))
    }

    /// The frame one level up.
    pub(crate) fn calling_frame(&self) -> Result<usize> {
        self.frame_at(self.frame().level as i64 - 1)
            .ok_or_else(|| bad_level(&Value::from(1i64)))
    }
}
