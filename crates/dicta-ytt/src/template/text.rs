//! Text templates: `(@ code @)` and `(@= value @)`, in a `.txt` file or in a YAML string.

use std::sync::Arc;

use dicta_core::{Encoding, Meter, Result, Source, Span, sniff_encoding};
use dicta_starlark::Program;

use super::assembly::Assembly;
use super::ops::Op;
use crate::coverage::Coverage;

const OPEN: &str = "(@";
const CLOSE: &str = "@)";

/// Compiles a whole file of text.
pub(super) fn compile(
    meter: &Meter,
    source: &Arc<Source>,
    following: bool,
    coverage: Option<&Coverage>,
) -> Result<Program> {
    let mut assembly = Assembly::new(meter, source);
    assembly.following = following;
    let text = source.text();
    lower(&mut assembly, text, Span::new(0, text.len()))?;
    assembly.finish(coverage)
}

/// False only if the text is sure to be its own output. UTF-16 would have to be decoded to tell.
pub(super) fn may_have_tags(bytes: &[u8]) -> bool {
    sniff_encoding(bytes).0 != Encoding::Utf8 || next_mark(bytes).is_some()
}

/// Adds the template `text`, which is written at `place`, to `assembly`.
pub(super) fn lower(assembly: &mut Assembly<'_>, text: &str, place: Span) -> Result<()> {
    assembly.texts.push(place);
    let mut lowering = TextLowering {
        assembly,
        unread: place,
    };

    let mut rest = text;
    while let Some(mark) = next_mark(rest.as_bytes()) {
        rest = lowering.text_and_tag(rest, mark)?;
    }
    lowering.write(rest, Span::at(lowering.unread.start as usize))
}

/// One of a tag's two ends, with its offset.
enum Mark {
    Open(usize),
    Close(usize),
}

fn next_mark(bytes: &[u8]) -> Option<Mark> {
    for at in memchr::memchr_iter(b'@', bytes) {
        if bytes[..at].ends_with(b"(") {
            return Some(Mark::Open(at - 1));
        }
        if bytes[at + 1..].starts_with(b")") {
            return Some(Mark::Close(at));
        }
    }
    None
}

struct TextLowering<'a, 's> {
    assembly: &'a mut Assembly<'s>,
    /// What is left of the template's source text.
    unread: Span,
}

impl TextLowering<'_, '_> {
    /// Adds the text up to `mark` and the tag that starts there, and gives what follows the tag.
    fn text_and_tag<'t>(&mut self, text: &'t str, mark: Mark) -> Result<&'t str> {
        let Mark::Open(start) = mark else {
            let span = self.locate(CLOSE)?;
            return Err(self.assembly.error(span, "this `@)` closes nothing"));
        };
        let text_start = Span::at(self.unread.start as usize);
        let opening = self.locate(OPEN)?;

        let inside = &text[start + OPEN.len()..];
        let Some(Mark::Close(end)) = next_mark(inside.as_bytes()) else {
            let error = self.assembly.error(opening, "this `(@` is never closed");
            return Err(error.help("close it with `@)`"));
        };

        // A `-` at either end of a tag takes away the white space on that side.
        let tag = &inside[..end];
        let mut before = &text[..start];
        let mut after = &inside[end + CLOSE.len()..];
        if tag.starts_with('-') {
            before = before.trim_end();
        }
        if tag.ends_with('-') {
            after = after.trim_start();
        }
        let code = tag.strip_prefix('-').unwrap_or(tag);
        let code = code.strip_suffix('-').unwrap_or(code);

        self.write(before, text_start)?;
        match code.strip_prefix('=') {
            Some(value) => self.value(value)?,
            None => self.statements(code)?,
        }
        self.locate(CLOSE)?;
        Ok(after)
    }

    /// Even empty text is an operation, which makes a function around it one that gives a string.
    fn write(&mut self, text: &str, span: Span) -> Result<()> {
        self.assembly.op(Op::Write(text.into()), Vec::new(), span)
    }

    fn value(&mut self, code: &str) -> Result<()> {
        let span = self.locate(code)?;
        let value = self.assembly.expression(code, span.start)?;
        self.assembly.op(Op::WriteValue, vec![value], span)
    }

    fn statements(&mut self, code: &str) -> Result<()> {
        for line in code.split('\n') {
            let line = line.trim_end_matches('\r');
            let span = self.locate(line)?;
            self.assembly.code(line, span.start)?;
        }
        Ok(())
    }

    /// The next place of `piece` in the source, or the place so far if it is spelled otherwise.
    ///
    /// A YAML string has lost its quotes, escapes and indentation, so its offsets are of no use.
    fn locate(&mut self, piece: &str) -> Result<Span> {
        let from = self.unread.start as usize;
        let unread = &self.assembly.source.text()[self.unread.range()];
        let found = unread.find(piece);
        self.assembly.meter.scan(found.unwrap_or(unread.len()))?;

        let Some(found) = found else {
            return Ok(Span::at(from));
        };
        let span = Span::new(from + found, from + found + piece.len());
        self.unread.start = span.end;
        Ok(span)
    }
}
