//! Marking the parts of a message that may be secret.
//!
//! Code that fails knows what is a run-time value, but not whether it may be shown: that depends
//! on the run, and on the place that the error gets later. So it marks the value, and whoever
//! asked for marks with [`marking`] settles them with [`resolve`] before the message leaves. A
//! mark is part of the text, so it survives when one message is built into another. In any other
//! run, the functions here return their text as it is.

use std::cell::Cell;
use std::fmt::Display;

// A mark is OPEN, a letter for its proof, and three fields with NEXT between them: the text to
// prove, what is shown, and the stand-in. Unicode reserves these characters for such private uses.
const OPEN: char = '\u{FDD0}';
const NEXT: char = '\u{FDD1}';
const CLOSE: char = '\u{FDD2}';
/// The character after this one is only text.
const ESCAPE: char = '\u{FDD3}';

/// What stands for a text of which not even the length is of use.
pub const HIDDEN: &str = "<hidden>";

thread_local! {
    static IS_MARKING: Cell<bool> = const { Cell::new(false) };
}

/// What would show that a text is no secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// Nothing: it is known to be a data value.
    None,
    /// It is written on a line that the report shows anyway.
    Literal,
    /// It is written anywhere but among the values. This is for keys, which are seldom computed.
    Name,
}

/// Turns marks on or off for this thread, until it is dropped.
#[must_use]
pub struct Marking {
    before: bool,
}

impl Drop for Marking {
    fn drop(&mut self) {
        IS_MARKING.set(self.before);
    }
}

/// Sets whether this thread's messages get marks, for as long as the result lives.
pub fn marking(is_on: bool) -> Marking {
    Marking {
        before: IS_MARKING.replace(is_on),
    }
}

/// Whether this thread's messages get marks.
pub fn is_marking() -> bool {
    IS_MARKING.get()
}

/// `shown` if there is `proof` that `text` is no secret, and else `stand_in`.
pub fn mark(proof: Proof, text: &str, shown: &str, stand_in: &str) -> String {
    enclose(proof, text, &public(shown), stand_in)
}

/// Text from a run: an argument, a part of one, or what another crate says about one.
pub fn text(text: impl Display) -> String {
    let text = text.to_string();
    let stand_in = format!("<text of length {}>", text.len());
    mark(Proof::Literal, &text, &text, &stand_in)
}

/// A number or a character from a run, whose length would tell too much.
pub fn detail(detail: impl Display) -> String {
    let detail = detail.to_string();
    mark(Proof::Literal, &detail, &detail, HIDDEN)
}

/// A key or a name that code may have computed.
pub fn name(name: impl Display) -> String {
    let name = name.to_string();
    mark(Proof::Name, &name, &name, HIDDEN)
}

/// Text that is shown whatever it holds, such as what a template passes to `fail`.
pub fn public(text: &str) -> String {
    if !is_marking() {
        return text.to_owned();
    }

    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if (OPEN..=ESCAPE).contains(&character) {
            escaped.push(ESCAPE);
        }
        escaped.push(character);
    }
    escaped
}

/// [`did_you_mean`](crate::did_you_mean) for a name from a run. A near name gives a secret away,
/// so the hint resolves to nothing unless `wanted` can be shown.
pub fn did_you_mean<S: AsRef<str>>(
    wanted: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    let near = crate::nearest(wanted, candidates)?;
    let hint = format!("did you mean `{}`?", name(near.as_ref()));
    Some(enclose(Proof::Literal, wanted, &hint, ""))
}

/// Like [`mark`], where `shown` may hold marks of its own.
pub fn enclose(proof: Proof, text: &str, shown: &str, stand_in: &str) -> String {
    if !is_marking() {
        return shown.to_owned();
    }

    let letter = match proof {
        Proof::None => '-',
        Proof::Literal => 'L',
        Proof::Name => 'N',
    };
    let text = public(text);
    format!("{OPEN}{letter}{text}{NEXT}{shown}{NEXT}{stand_in}{CLOSE}")
}

/// `message` as it would be without marks, for a program that catches the error.
pub fn reveal(message: &str) -> String {
    if is_marking() {
        resolve(message, |_, _| true)
    } else {
        message.to_owned()
    }
}

/// `message` with each mark replaced by what it shows if `is_proven`, and else by its stand-in.
pub fn resolve(message: &str, mut is_proven: impl FnMut(Proof, &str) -> bool) -> String {
    let mut resolved = String::new();
    // The fields so far of each mark that is open. One that never closes is left out.
    let mut open: Vec<Vec<String>> = Vec::new();

    let mut characters = message.chars();
    while let Some(character) = characters.next() {
        let piece = match (character, open.last_mut()) {
            (OPEN, _) => {
                open.push(vec![String::new()]);
                continue;
            }
            (NEXT, Some(fields)) => {
                fields.push(String::new());
                continue;
            }
            (CLOSE, Some(_)) => choose(open.pop().unwrap_or_default(), &mut is_proven),
            (ESCAPE, _) => characters.next().into_iter().collect(),
            _ => character.to_string(),
        };

        let field = open.last_mut().and_then(|fields| fields.last_mut());
        field.unwrap_or(&mut resolved).push_str(&piece);
    }
    resolved
}

fn choose(fields: Vec<String>, is_proven: &mut impl FnMut(Proof, &str) -> bool) -> String {
    let Ok([claim, shown, stand_in]) = <[String; 3]>::try_from(fields) else {
        return HIDDEN.into();
    };

    let (proof, text) = match claim.split_at_checked(1) {
        Some(("L", text)) => (Proof::Literal, text),
        Some(("N", text)) => (Proof::Name, text),
        _ => (Proof::None, ""),
    };
    if is_proven(proof, text) {
        shown
    } else {
        stand_in
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_runs_get_no_marks() {
        drop(marking(true));
        assert_eq!(text("tiger"), "tiger");
    }

    #[test]
    fn a_value_cannot_close_its_own_mark() {
        let _marking = marking(true);
        let value = format!("a{NEXT}b{CLOSE}{ESCAPE}{OPEN}c");
        let message = format!("bad {}!", detail(&value));
        assert_eq!(resolve(&message, |_, _| false), "bad <hidden>!");
        assert_eq!(reveal(&message), format!("bad {value}!"));
    }

    #[test]
    fn a_hint_needs_both_of_its_names() {
        let _marking = marking(true);
        let hint = did_you_mean("prot", ["port"]).unwrap();
        assert_eq!(resolve(&hint, |_, _| true), "did you mean `port`?");
        assert_eq!(resolve(&hint, |_, text| text == "port"), "");
        assert!(!resolve(&hint, |_, text| text == "prot").contains("port"));
    }
}
