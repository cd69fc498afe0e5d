//! What the readers share: limits, places, large integers and repeated keys.

use std::sync::Arc;

use dicta_core::number::{IntError, MAX_INT_BITS, parse_big_int};
use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{
    Charge, Data, Diagnostic, Dict, LimitError, Meter, Result, Setting, Source, Span,
};

use super::path::key_text;

/// A value takes its own size, and as much again in the spare room of the list that grows for it.
const BYTES_PER_VALUE: usize = 2 * size_of::<Data>();

/// One source as it is being read. What it has made counts as live memory until it is dropped.
pub(super) struct Reading<'a> {
    pub source: &'a Arc<Source>,
    pub meter: &'a Meter,
    memory: Charge,
    /// How many containers are open.
    depth: usize,
}

impl<'a> Reading<'a> {
    pub(super) fn new(source: &'a Arc<Source>, meter: &'a Meter) -> Result<Self> {
        let mut reading = Self {
            source,
            meter,
            memory: Charge::default(),
            depth: 0,
        };
        reading.hold(Span::at(0), source.text().len())?;
        Ok(reading)
    }

    pub(super) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source.locate(span))
    }

    pub(super) fn over_limit(&self, span: Span, limit: LimitError) -> Diagnostic {
        // Without its end, since a container can span the whole file.
        let start = Span::at(span.start as usize);
        Diagnostic::from(limit).at(self.source.locate(start))
    }

    /// Counts `bytes` that are about to be allocated and filled for what stands at `span`.
    pub(super) fn hold(&mut self, span: Span, bytes: usize) -> Result<()> {
        let steps = 1 + bytes / Meter::BYTES_PER_STEP;
        self.memory
            .add(self.meter, bytes)
            .and_then(|()| self.meter.step(steps as u64))
            .map_err(|limit| self.over_limit(span, limit))
    }

    /// Counts the value at `span`, apart from its text and its parts.
    pub(super) fn hold_value(&mut self, span: Span) -> Result<()> {
        self.hold(span, BYTES_PER_VALUE)
    }

    pub(super) fn text(
        &mut self,
        span: Span,
        text: impl AsRef<str> + Into<String>,
    ) -> Result<Data> {
        self.hold(span, text.as_ref().len())?;
        Ok(Data::Text(text.into()))
    }

    /// Reads what is inside the container at `span`.
    pub(super) fn nested(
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

    /// An integer of any size. `digits` may have a sign.
    pub(super) fn integer(&self, span: Span, digits: &str, radix: u32) -> Result<Data> {
        if let Ok(int) = i64::from_str_radix(digits, radix) {
            return Ok(Data::Int(int));
        }

        match parse_big_int(digits.as_bytes(), radix, self.meter) {
            Ok(int) => Ok(int.into()),
            Err(IntError::Invalid) => Err(self.error(span, "this is not an integer")),
            Err(IntError::TooLarge) => {
                let message = format!("this integer has more than {MAX_INT_BITS} bits");
                Err(self.error(span, message))
            }
            Err(IntError::Limit(limit)) => Err(self.over_limit(span, limit)),
        }
    }

    /// A float. One that is written with digits must not turn into an infinity.
    pub(super) fn float(&self, span: Span, text: &str) -> Result<Data> {
        match text.parse::<f64>() {
            Ok(float) if !float.is_infinite() || text.ends_with("inf") => Ok(Data::Float(float)),
            _ => Err(self.error(span, "this number is too large for a float")),
        }
    }

    /// Adds an entry whose key stands at `span`.
    ///
    /// A repeated key is an error, since to keep one of two values would be to lose the other.
    pub(super) fn insert(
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
}

/// The documents of a stream that have been read so far.
pub(super) struct DocumentList {
    /// Whether all are wanted, as a list. Otherwise there must be exactly one.
    wants_all: bool,
    values: Vec<Data>,
}

impl DocumentList {
    pub(super) fn new(wants_all: bool) -> Self {
        Self {
            wants_all,
            values: Vec::new(),
        }
    }

    /// Adds the document that starts at `span`.
    pub(super) fn add<'a>(
        &mut self,
        reading: &mut Reading<'a>,
        span: Span,
        read: impl FnOnce(&mut Reading<'a>) -> Result<Data>,
    ) -> Result<()> {
        let value = if self.wants_all {
            // The list of documents is one more level.
            reading.nested(span, read)?
        } else if self.values.is_empty() {
            read(reading)?
        } else {
            let error = reading.error(span, "a second document starts here");
            return Err(error.help_with(Setting::AllDocuments, "read them all, as one list"));
        };
        self.values.push(value);
        Ok(())
    }

    pub(super) fn finish(mut self, reading: &Reading<'_>) -> Result<Data> {
        if self.wants_all {
            return Ok(Data::List(self.values));
        }
        let only = self.values.pop();
        only.ok_or_else(|| reading.error(Span::at(0), "there is no data here"))
    }
}
