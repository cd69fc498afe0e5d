//! A Tcl value: a text, with a cached number, list, dictionary or compiled form.
//!
//! Either of the two may be missing, and is made from the other when it is asked for. A value
//! that has one owner changes in place; a shared one is copied first.
//!
//! Values, lists and texts being built count their memory with `memory::grow` and `shrink` by hand.
//! There are so many that none can spare the word of a `Charge`, and each knows its own size.

mod chars;
mod data;
mod index;
mod list;
mod list_reader;
mod list_writer;
pub(crate) mod number;
pub(crate) mod numeral;
mod release;
mod short;
mod table;
mod text;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use compact_str::CompactString;
use dicta_core::{BigInt, Location, memory};

use crate::compile::Code;
use crate::interp::Lambda;
pub(crate) use chars::Chars;
pub(crate) use index::index_range;
pub(crate) use list::List;
pub(crate) use list_reader::ListReader;
pub(crate) use number::Number;
use short::Short;
pub(crate) use table::{Key, Table};
pub use text::Text;
pub(crate) use text::TextBuilder;

/// A Tcl value. It is cheap to clone, and every one has a text.
#[derive(Clone, Default)]
pub struct Value(Repr);

/// Values whose text is short and follows from a machine word need no allocation.
#[derive(Clone, Default)]
enum Repr {
    #[default]
    Empty,
    Int(i64),
    /// The bits of a float. With only integers and pointers in it, a value travels in registers.
    Double(u64),
    Short(Short),
    Object(Rc<Object>),
}

/// If `text` is missing, `form` is a big integer, a list or a dictionary.
struct Object {
    text: OnceCell<CompactString>,
    form: RefCell<Form>,
}

/// What a value was last used as.
#[derive(Clone, Default)]
pub(crate) enum Form {
    #[default]
    None,
    Int(i64),
    Double(f64),
    Big(Rc<BigInt>),
    List(Rc<List>),
    Dict(Rc<Table<Value>>),
    Chars(Rc<chars::CharIndex>),
    /// A word of a script file, with its place there for the messages of the code it may become.
    Written(Rc<Location>),
    Code(Rc<Code>),
    Lambda(Rc<Lambda>),
}

/// The two counts that an `Rc` keeps before its contents.
pub(crate) const RC_BYTES: usize = 2 * size_of::<usize>();

const OBJECT_BYTES: usize = RC_BYTES + size_of::<Object>();

/// The bytes of `text` that are not within the `CompactString` itself.
#[inline]
fn heap_bytes(text: &CompactString) -> usize {
    if text.is_heap_allocated() {
        text.capacity()
    } else {
        0
    }
}

impl Form {
    /// The memory that the form does not count by itself.
    #[inline]
    fn footprint(&self) -> usize {
        match self {
            Self::Big(big) => RC_BYTES + size_of::<BigInt>() + (big.bits() / 8) as usize,
            Self::Dict(_) => RC_BYTES + size_of::<Table<Value>>(),
            _ => 0,
        }
    }
}

impl Object {
    fn set_form(&self, form: Form) {
        memory::grow(form.footprint());
        let old = self.form.replace(form);
        memory::shrink(old.footprint());
    }

    /// Drops the text, because the form is about to change.
    #[inline]
    fn forget_text(&mut self) {
        if let Some(text) = self.text.take() {
            memory::shrink(heap_bytes(&text));
        }
    }
}

impl Drop for Object {
    #[inline]
    fn drop(&mut self) {
        let form = self.form.get_mut();
        memory::shrink(OBJECT_BYTES + self.text.get().map_or(0, heap_bytes) + form.footprint());

        // These forms hold other values, to any depth.
        if matches!(
            form,
            Form::List(_) | Form::Dict(_) | Form::Code(_) | Form::Lambda(_)
        ) {
            release::release(std::mem::take(form));
        }
    }
}

impl Value {
    /// The empty string.
    pub const EMPTY: Self = Self(Repr::Empty);

    #[inline]
    fn object(text: OnceCell<CompactString>, form: Form) -> Self {
        memory::grow(OBJECT_BYTES + text.get().map_or(0, heap_bytes) + form.footprint());
        Self(Repr::Object(Rc::new(Object {
            text,
            form: RefCell::new(form),
        })))
    }

    /// A value with this text, kept as a plain integer if it is the usual spelling of one.
    #[inline]
    pub(crate) fn word(text: &str) -> Self {
        numeral::plain_int(text).map_or_else(|| Self::from(text), Self::from)
    }

    /// Gives `look` the cached form.
    #[inline]
    pub(crate) fn cached<T>(&self, look: impl FnOnce(&Form) -> Option<T>) -> Option<T> {
        match &self.0 {
            Repr::Object(object) => look(&object.form.borrow()),
            _ => None,
        }
    }

    /// The cached list, if that is the form.
    #[inline]
    fn cached_list(&self) -> Option<Rc<List>> {
        self.cached(|form| match form {
            Form::List(list) => Some(list.clone()),
            _ => None,
        })
    }

    /// The cached dictionary, if that is the form.
    #[inline]
    fn cached_dict(&self) -> Option<Rc<Table<Value>>> {
        self.cached(|form| match form {
            Form::Dict(table) => Some(table.clone()),
            _ => None,
        })
    }

    /// Caches a form that was made from the value's text. A value that has no text keeps the form
    /// from which it could make one.
    pub(crate) fn cache(&self, form: Form) {
        if let Repr::Object(object) = &self.0
            && object.text.get().is_some()
        {
            object.set_form(form);
        }
    }

    /// Where in a script file the value was written, if that is still known.
    pub(crate) fn origin(&self) -> Option<Location> {
        self.cached(|form| match form {
            Form::Written(location) => Some(Location::clone(location)),
            Form::Code(code) => code.origin(),
            _ => None,
        })
    }

    /// The object, if nothing else refers to it.
    #[inline]
    fn unshared(&mut self) -> Option<&mut Object> {
        match &mut self.0 {
            Repr::Object(object) => Rc::get_mut(object),
            _ => None,
        }
    }
}

impl From<i64> for Value {
    #[inline]
    fn from(int: i64) -> Self {
        Self(Repr::Int(int))
    }
}

impl From<usize> for Value {
    #[inline]
    fn from(count: usize) -> Self {
        i64::try_from(count).map_or_else(|_| Self::from(BigInt::from(count)), Self::from)
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Self {
        Self(Repr::Int(i64::from(truth)))
    }
}

impl From<f64> for Value {
    #[inline]
    fn from(double: f64) -> Self {
        Self(Repr::Double(double.to_bits()))
    }
}

impl From<char> for Value {
    #[inline]
    fn from(character: char) -> Self {
        Self::from(&*character.encode_utf8(&mut [0; 4]))
    }
}

impl From<BigInt> for Value {
    fn from(big: BigInt) -> Self {
        Self::from(Number::from(big))
    }
}

impl From<&str> for Value {
    #[inline]
    fn from(text: &str) -> Self {
        Self::unallocated(text)
            .unwrap_or_else(|| Self::object(OnceCell::from(CompactString::new(text)), Form::None))
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::from_text(text.into())
    }
}
