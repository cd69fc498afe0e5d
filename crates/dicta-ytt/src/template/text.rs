//! Text templates: `(@ code @)` and `(@= value @)`, in a `.txt` file or in a YAML string.

use std::sync::Arc;

use dicta_core::{Diagnostic, Encoding, Source, Span, sniff_encoding};
use dicta_starlark::{Program, Result};

use super::code::Assembly;
use super::ops::Op;

pub(crate) fn compile(source: &Arc<Source>) -> Result<Program> {
    let mut assembly = Assembly::new(source, &dicta_core::Meter::default());
    lower(
        &mut assembly,
        source.text(),
        Span::new(0, source.text().len()),
    )?;
    assembly.finish()
}

pub(crate) fn may_have_tags(bytes: &[u8]) -> bool {
    sniff_encoding(bytes).0 != Encoding::Utf8 || next_mark(bytes).is_some()
}

/// The first `(@` or `@)`, and whether it is the opening one.
fn next_mark(bytes: &[u8]) -> Option<(usize, bool)> {
    memchr::memchr_iter(b'@', bytes).find_map(|at| match at > 0 && bytes[at - 1] == b'(' {
        true => Some((at - 1, true)),
        false => (bytes.get(at + 1) == Some(&b')')).then_some((at, false)),
    })
}

/// Finds pieces of a template in the source. A YAML string has lost its quotes, escapes and
/// indentation, so its offsets are not the source's.
struct Finder {
    source: Arc<Source>,
    /// What is left of the template's source text.
    rest: Span,
}

impl Finder {
    /// The next place of `piece`, or the place so far if it is spelled otherwise there.
    fn find(&mut self, piece: &str) -> Span {
        let start = self.rest.start as usize;
        let Some(found) = self.source.text()[self.rest.range()].find(piece) else {
            return Span::at(start);
        };
        self.rest.start = (start + found + piece.len()) as u32;
        Span::new(start + found, self.rest.start as usize)
    }

    fn error(&self, span: Span, message: &str) -> Diagnostic {
        Diagnostic::error(message).at(self.source.locate(span))
    }
}

/// Adds the template `text`, which is written at `place`, to `assembly`.
pub(crate) fn lower(assembly: &mut Assembly<'_>, mut text: &str, place: Span) -> Result<()> {
    assembly.texts.push(place);
    let mut finder = Finder {
        source: assembly.source.clone(),
        rest: place,
    };
    // Even empty text is an operation, which makes a function around it one that gives a string.
    let write = |assembly: &mut Assembly<'_>, text: &str, span| {
        assembly.op(Op::Write(text.into()), Vec::new(), span)
    };
    while let Some((start, opens)) = next_mark(text.as_bytes()) {
        if !opens {
            let span = finder.find("@)");
            return Err(finder.error(span, "this `@)` closes nothing"));
        }
        let opening = finder.find("(@");
        let inside = &text[start + 2..];
        let Some((end, false)) = next_mark(inside.as_bytes()) else {
            return Err(finder
                .error(opening, "this `(@` is never closed")
                .help("close it with `@)`"));
        };
        let (before, tag, after) = (&text[..start], &inside[..end], &inside[end + 2..]);
        let code = tag.strip_prefix('-').unwrap_or(tag);
        write(
            assembly,
            if tag.starts_with('-') {
                before.trim_end()
            } else {
                before
            },
            opening,
        );
        let code = code.strip_suffix('-').unwrap_or(code);
        if let Some(value) = code.strip_prefix('=') {
            let span = finder.find(value);
            let value = assembly.expression(value, span.start)?;
            assembly.op(Op::WriteValue, vec![value], span);
        } else {
            code.split('\n')
                .map(|line| line.trim_end_matches('\r'))
                .for_each(|line| assembly.code(line, finder.find(line).start));
        }
        finder.find("@)");
        text = if tag.ends_with('-') {
            after.trim_start()
        } else {
            after
        };
    }
    write(assembly, text, Span::at(finder.rest.start as usize));
    Ok(())
}
