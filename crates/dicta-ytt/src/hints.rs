//! Hints for errors that Starlark reports, but whose cause is a slip in writing ytt.
//!
//! The engine knows neither ytt's modules nor its annotations, so these go by the error's message
//! and the text at its place.

use dicta_core::{Diagnostic, Location, Span};

use crate::mistakes::is_known_annotation;
use crate::modules;

/// What other template languages close a block with.
const FOREIGN_ENDS: [&str; 4] = ["endif", "endfor", "enddef", "endwhile"];

/// Gives `error`, and the others that it holds, a better hint where there is one.
pub(crate) fn add_hints(error: &mut Diagnostic) {
    error.others.iter_mut().for_each(add_hints);
    let Some(place) = error.location.clone() else {
        return;
    };

    let help = if let Some(name) = annotation_after_space(&place) {
        format!("remove the space: `#@{name}` is an annotation, and `#@ ` starts code")
    } else if let Some(module) = undefined_module(&error.message) {
        format!("load it first, with `load(\"@ytt:{module}\", \"{module}\")`")
    } else if error.message.ends_with("has no `end`")
        && let Some((word, span)) = next_foreign_end(&place)
    {
        let opening = std::mem::take(&mut error.message);
        *error = error.clone().note_at(place.clone(), opening);
        error.message = format!("`{word}` does not close a block");
        error.location = Some(place.source.locate(span));
        "every block ends with `end`".into()
    } else {
        return;
    };

    // What the engine guessed would lead the wrong way.
    error.help.clear();
    *error = error.clone().help(help);
}

/// The name in `#@ overlay/match`, if that is on the line of `place`.
fn annotation_after_space(place: &Location) -> Option<&str> {
    let source = &place.source;
    let line = source.line_span(source.line(place.span.start));
    let (_, code) = source.text()[line.range()].split_once("#@ ")?;

    let name = code.split_whitespace().next()?;
    is_known_annotation(name).then_some(name)
}

fn undefined_module(message: &str) -> Option<&'static str> {
    let name = message.strip_prefix("undefined: ")?;
    modules::names().find(|module| *module == name)
}

/// The first `endif` or its kin, from `opening` on, that is all the code of its line or its tag.
fn next_foreign_end(opening: &Location) -> Option<(&'static str, Span)> {
    let text = opening.source.text();
    let from = text.floor_char_boundary(opening.span.start as usize);

    text[from..].match_indices("end").find_map(|(offset, _)| {
        let (before, rest) = text.split_at(from + offset);
        let word = FOREIGN_ENDS.iter().find(|word| rest.starts_with(**word))?;

        let starts_code = before
            .trim_end_matches([' ', '\t', '-'])
            .ends_with(['@', '\n']);
        let after = rest[word.len()..].trim_start_matches([' ', '\t', '-']);
        let ends_code = after.is_empty() || after.starts_with(['\n', '\r', '@', '#']);
        let span = Span::new(before.len(), before.len() + word.len());
        (starts_code && ends_code).then_some((*word, span))
    })
}
