//! The iterable views of a string or of bytes.

use crate::ops::text;
use crate::{Args, Iter, Method, Object, Printer, Rebuild, Result, Thread, Value};

pub(crate) static BYTES_METHODS: &[Method] = methods!["elems" => bytes_elems];

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Byte,
    CodePoint,
}

/// What `elems` and its kin return. It copies nothing.
#[derive(Clone)]
struct TextView {
    text: Value,
    unit: Unit,
    /// The elements are numbers and not strings.
    as_ints: bool,
    classic: bool,
}

fn view(thread: &Thread, text: &Value, args: Args<'_>, unit: Unit, as_ints: bool) -> Result<Value> {
    let () = args.positional()?;
    Ok(Value::object(TextView {
        text: text.clone(),
        unit,
        as_ints,
        classic: thread.dialect().classic,
    }))
}

/// `S.elems()` gives each byte as a string.
pub(crate) fn elems(thread: &mut Thread, text: &Value, args: Args<'_>) -> Result<Value> {
    view(thread, text, args, Unit::Byte, false)
}

/// `S.elem_ords()` gives each byte as an int.
pub(crate) fn elem_ords(thread: &mut Thread, text: &Value, args: Args<'_>) -> Result<Value> {
    view(thread, text, args, Unit::Byte, true)
}

/// `S.codepoints()` gives each character as a string.
pub(crate) fn codepoints(thread: &mut Thread, text: &Value, args: Args<'_>) -> Result<Value> {
    view(thread, text, args, Unit::CodePoint, false)
}

/// `S.codepoint_ords()` gives each character as an int.
pub(crate) fn codepoint_ords(thread: &mut Thread, text: &Value, args: Args<'_>) -> Result<Value> {
    view(thread, text, args, Unit::CodePoint, true)
}

/// `B.elems()` gives each byte as an int.
fn bytes_elems(thread: &mut Thread, bytes: &Value, args: Args<'_>) -> Result<Value> {
    elem_ords(thread, bytes, args)
}

impl TextView {
    fn is_binary(&self) -> bool {
        self.text.as_binary().is_some()
    }

    fn bytes(&self) -> &[u8] {
        self.text
            .as_bytes()
            .or(self.text.as_binary())
            .unwrap_or_default()
    }

    /// The element that starts at `at`, and its length.
    fn element(&self, at: usize) -> Option<(Value, usize)> {
        let rest = self.bytes().get(at..)?;
        Some(match self.unit {
            Unit::Byte if self.as_ints => (Value::int(i64::from(*rest.first()?)), 1),
            Unit::Byte => (Value::str([*rest.first()?]), 1),
            Unit::CodePoint => match text::first_char(rest)? {
                (character, length) if self.as_ints => (Value::int(character as i64), length),
                (character, length) => (
                    Value::str(character.encode_utf8(&mut [0; 4]).as_bytes()),
                    length,
                ),
            },
        })
    }
}

impl Object for TextView {
    fn type_name(&self) -> &str {
        match self.unit {
            _ if self.is_binary() => "bytes.elems",
            Unit::Byte if self.classic => "elems",
            Unit::CodePoint if self.classic => "codepoints",
            Unit::Byte => "string.elems",
            Unit::CodePoint => "string.codepoints",
        }
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        out.repr(&self.text)?;
        out.write(match (self.unit, self.as_ints) {
            _ if self.is_binary() => ".elems()",
            (Unit::Byte, false) => ".elems()",
            (Unit::Byte, true) => ".elem_ords()",
            (Unit::CodePoint, false) => ".codepoints()",
            (Unit::CodePoint, true) => ".codepoint_ords()",
        })
    }

    /// Only bytes can be counted and indexed without going through the text.
    fn length(&self) -> Option<usize> {
        (self.unit == Unit::Byte).then(|| self.bytes().len())
    }

    fn index(&self, _: &mut Thread, index: &Value) -> Result<Option<Value>> {
        let Some(length) = self.length() else {
            return Ok(None);
        };
        let at = index.as_position(self.type_name(), length)?;
        Ok(self.element(at).map(|(element, _)| element))
    }

    fn iterate(&self, _: &Value) -> Option<Iter> {
        // Text cannot change, so the iterator needs no lock, only its own reference.
        let view = self.clone();
        let mut at = 0;
        Some(Iter::new(std::iter::from_fn(move || {
            let (element, length) = view.element(at)?;
            at += length;
            Some(element)
        })))
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.text);
    }

    fn share(&self) -> Option<Rebuild> {
        let TextView {
            unit,
            as_ints,
            classic,
            ..
        } = *self;
        Some(Box::new(move |children| {
            Value::object(TextView {
                text: children[0].clone(),
                unit,
                as_ints,
                classic,
            })
        }))
    }
}
