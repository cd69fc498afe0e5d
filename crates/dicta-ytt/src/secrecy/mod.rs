//! Keeping data values out of messages.
//!
//! Code that fails marks each run-time value in its message, with [`dicta_core::secret`] or
//! [`quote`]. Every error and warning then leaves the render through [`Context::censor`], which
//! settles the marks and swaps each excerpt that may hold values for a masked copy.

mod mask;
mod proof;
pub(crate) mod quote;
mod sources;

use dicta_core::secret::{self, Proof};
use dicta_core::{Diagnostic, Location, Setting};

use crate::context::Context;
pub(crate) use sources::Secrecy;

/// A copy of any YAML in which no value shows, nor a literal of its code. Its lines stay in place.
pub(crate) fn mask_as_values(text: &str) -> String {
    mask::mask(text, mask::Form::Values)
}

impl Context {
    /// `diagnostic` as it may be shown.
    pub(crate) fn censor(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if !self.shows_values && self.censor_all(&mut diagnostic) {
            return diagnostic.help_with(
                Setting::ShownValues,
                "values are hidden, since they may be secrets; they can be shown",
            );
        }
        diagnostic
    }

    /// Tells whether it hid anything, in `diagnostic` or in the errors that follow it.
    fn censor_all(&self, diagnostic: &mut Diagnostic) -> bool {
        let mut has_hidden = self.mask_excerpts(diagnostic);
        has_hidden |= self.settle_marks(diagnostic);
        for other in &mut diagnostic.others {
            has_hidden |= self.censor_all(other);
        }
        has_hidden
    }

    fn mask_excerpts(&self, diagnostic: &mut Diagnostic) -> bool {
        let mut has_hidden = false;
        for place in places(diagnostic) {
            let masked = self.masked(place);
            has_hidden |= proof::lines_at(&masked) != proof::lines_at(place);
            *place = masked;
        }
        has_hidden
    }

    /// The excerpts are masked by now, so that what they still show is no secret.
    fn settle_marks(&self, diagnostic: &mut Diagnostic) -> bool {
        let shown: Vec<Location> = places(diagnostic).map(|place| place.clone()).collect();
        let lines = || shown.iter().map(proof::lines_at);

        let mut has_hidden = false;
        let mut is_proven = |proof, text: &str| {
            let is_proven = match proof {
                Proof::None => false,
                Proof::Literal => lines().any(|lines| proof::has_literal(lines, text)),
                Proof::Name => {
                    lines().any(|lines| proof::has_word(lines, text)) || self.is_public_name(text)
                }
            };
            has_hidden |= !is_proven;
            is_proven
        };
        for text in texts(diagnostic) {
            *text = secret::resolve(text, &mut is_proven);
        }

        diagnostic.help.retain(|help| !help.message.is_empty());
        diagnostic.notes.retain(|note| !note.message.is_empty());
        has_hidden
    }
}

fn places(diagnostic: &mut Diagnostic) -> impl Iterator<Item = &mut Location> {
    let details = &mut **diagnostic;
    let notes = details.notes.iter_mut().map(|note| &mut note.location);
    let frames = details.stack.iter_mut().map(|frame| &mut frame.location);
    let main = [&mut details.location].into_iter();
    main.chain(notes).chain(frames).flatten()
}

fn texts(diagnostic: &mut Diagnostic) -> impl Iterator<Item = &mut String> {
    let details = &mut **diagnostic;
    let notes = details.notes.iter_mut().map(|note| &mut note.message);
    let help = details.help.iter_mut().map(|help| &mut help.message);
    let frames = details.stack.iter_mut().map(|frame| &mut frame.name);
    let main = [&mut details.message].into_iter();
    main.chain(notes).chain(help).chain(frames)
}
