//! What the readers share: limits, places, large integers and repeated keys.

use std::sync::Arc;

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{BigInt, Data, Diagnostic, Dict, Meter, Source, Span, memory};

use crate::Result;
use crate::path::key_text;

/// Converting digits takes quadratic time, and cannot be interrupted.
const MOST_DIGITS: usize = 100_000;
const BYTES_PER_STEP: usize = 64;
/// A part takes its own size, and as much again in the spare room of the list that grows for it.
pub(crate) const BYTES_PER_PART: usize = 2 * size_of::<Data>();

/// One source as it is being read. What it has made counts as live memory until it is dropped.
pub(crate) struct Reading<'a> {
    pub source: &'a Arc<Source>,
    pub meter: &'a Meter,
    held: usize,
    depth: usize,
}

impl<'a> Reading<'a> {
    pub(crate) fn new(source: &'a Arc<Source>, meter: &'a Meter) -> Result<Self> {
        let mut reading = Self {
            source,
            meter,
            held: 0,
            depth: 0,
        };
        reading.hold(source.text().len())?;
        Ok(reading)
    }

    pub(crate) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source.locate(span))
    }

    /// Counts going once over `bytes` of text.
    pub(crate) fn scan(&self, bytes: usize) -> Result<()> {
        Ok(self.meter.step(1 + (bytes / BYTES_PER_STEP) as u64)?)
    }

    /// Counts `bytes` that are about to be allocated.
    pub(crate) fn hold(&mut self, bytes: usize) -> Result<()> {
        self.meter.reserve(bytes)?;
        memory::grow(bytes);
        self.held += bytes;
        self.scan(bytes)
    }

    /// Counts the syntax tree that a parser is about to build, which has at most about one node for
    /// each of the text's `marks`. It is a guess, so only a memory limit is held to it.
    pub(crate) fn hold_tree(&mut self, marks: &[u8], node_bytes: usize) -> Result<()> {
        if self.meter.limits().memory.is_none() {
            return Ok(());
        }
        let nodes = self
            .source
            .text()
            .bytes()
            .filter(|byte| marks.contains(byte))
            .count();
        self.hold(nodes * node_bytes)
    }

    pub(crate) fn text(&mut self, text: impl AsRef<str> + Into<String>) -> Result<Data> {
        self.hold(text.as_ref().len())?;
        Ok(Data::Text(text.into()))
    }

    /// Reads what is inside the container at `span`.
    pub(crate) fn nested(
        &mut self,
        span: Span,
        read: impl FnOnce(&mut Self) -> Result<Data>,
    ) -> Result<Data> {
        if self.depth == MAX_NESTING {
            return Err(self.error(span, format!("the data nests more than {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let data = with_room(|| read(self));
        self.depth -= 1;
        data
    }

    /// `digits` may have a sign.
    pub(crate) fn integer(&self, span: Span, digits: &str, radix: u32) -> Result<Data> {
        if let Ok(int) = i64::from_str_radix(digits, radix) {
            return Ok(Data::Int(int));
        }
        if digits.len() > MOST_DIGITS {
            return Err(self.error(
                span,
                format!("this integer has more than {MOST_DIGITS} digits"),
            ));
        }
        self.scan(digits.len() * (digits.len() / BYTES_PER_STEP))?;
        let int = BigInt::parse_bytes(digits.as_bytes(), radix);
        int.map(Data::from)
            .ok_or_else(|| self.error(span, "this is not an integer"))
    }

    /// A float that is written with digits must not turn into an infinity.
    pub(crate) fn float(&self, span: Span, text: &str) -> Result<Data> {
        let float = text
            .parse()
            .ok()
            .filter(|float: &f64| !float.is_infinite() || text.ends_with("inf"));
        float
            .map(Data::Float)
            .ok_or_else(|| self.error(span, "this number is too large for a float"))
    }

    /// Adds an entry whose key stands at `span`. To keep one of two values would be to lose the other.
    pub(crate) fn insert(
        &self,
        dict: &mut Dict<Data, Data>,
        span: Span,
        key: Data,
        value: Data,
    ) -> Result<()> {
        if dict.contains_key(&key) {
            return Err(self.error(span, format!("the key {} is given twice", key_text(&key))));
        }
        dict.insert(key, value);
        Ok(())
    }

    /// All the `documents` as a list if `all` are wanted, and otherwise the only one.
    pub(crate) fn gather<T>(
        &mut self,
        all: bool,
        documents: impl Iterator<Item = Result<(Span, T)>>,
        read: impl Fn(&mut Self, T) -> Result<Data>,
    ) -> Result<Data> {
        let mut list = Vec::new();
        for document in documents {
            let (span, document) = document?;
            if !all && !list.is_empty() {
                return Err(self
                    .error(span, "a second document starts here")
                    .help("--all-documents reads them all, as one list"));
            }
            list.push(if all {
                self.nested(span, |this| read(this, document))?
            } else {
                read(self, document)?
            });
        }
        if all {
            return Ok(Data::List(list));
        }
        list.pop()
            .ok_or_else(|| self.error(Span::at(0), "there is no data here"))
    }
}

impl Drop for Reading<'_> {
    fn drop(&mut self) {
        memory::shrink(self.held);
    }
}
