//! Writing a list or a dictionary as text that reads back as the same items.
//!
//! The text of a list is always safe inside braces. So a nested list that has no text of its own
//! is written straight into the outer one, without recursion, in time linear in the result.

use std::rc::Rc;

use compact_str::CompactString;

use super::{Form, List, TextBuilder, Value};
use crate::unicode::is_blank;
use crate::{Result, budget};

/// How an item is kept from being read as something else.
#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    Bare,
    Braces,
    Backslashes,
    /// Backslashes, but none before braces, which are balanced.
    FewBackslashes,
}

/// A list that is being written.
struct Open {
    items: Rc<List>,
    next: usize,
    /// The braces to close after it.
    braces: usize,
}

fn items_of(form: &Form) -> Option<Result<Rc<List>>> {
    match form {
        Form::List(list) => Some(Ok(list.clone())),
        Form::Dict(table) => Some(table.to_list().map(Rc::new)),
        _ => None,
    }
}

/// The items of a list or dictionary that has no text.
fn unwritten_items(value: &Value) -> Result<Option<Rc<List>>> {
    if value.kept_text().is_some() {
        Ok(None)
    } else {
        value.cached(items_of).transpose()
    }
}

/// The text of a list or a dictionary.
pub(super) fn write(collection: Form) -> Result<CompactString> {
    let mut out = TextBuilder::default();
    let items = items_of(&collection).transpose()?.unwrap_or_default();
    let mut open = vec![Open {
        items,
        next: 0,
        braces: 0,
    }];

    while let Some(list) = open.last_mut() {
        let Some(item) = list.items.get(list.next).cloned() else {
            out.push_repeated("}", list.braces)?;
            open.pop();
            continue;
        };

        let is_first = list.next == 0;
        list.next += 1;
        if !is_first {
            out.push(" ")?;
        }
        if let Some(inner) = write_item(&mut out, item, is_first)? {
            open.push(inner);
        }
    }
    Ok(out.into_text())
}

/// Writes `item`, or opens it if it is a list to be written next.
fn write_item(out: &mut TextBuilder, mut item: Value, is_first: bool) -> Result<Option<Open>> {
    // Lists of one item need braces only if what they end in needs quoting.
    let mut wrappers = 0;
    while let Some(items) = unwritten_items(&item)? {
        budget::steps(1)?;
        wrappers += 1;
        if let [only] = &items[..] {
            item = only.clone();
        } else {
            out.push_repeated("{", wrappers)?;
            return Ok(Some(Open {
                items,
                next: 0,
                braces: wrappers,
            }));
        }
    }

    // An only item is the first of its own list.
    write_text(out, &item.text()?, is_first || wrappers > 0, wrappers)?;
    Ok(None)
}

/// Writes the item `text`, which is within `wrappers` lists of one item each.
#[inline]
fn write_text(out: &mut TextBuilder, text: &str, is_first: bool, wrappers: usize) -> Result<()> {
    match quoting_for(text.as_bytes(), is_first) {
        Quoting::Bare => out.push(text),
        Quoting::Braces => {
            out.push_repeated("{", wrappers + 1)?;
            out.push(text)?;
            out.push_repeated("}", wrappers + 1)
        }
        quoting => {
            out.push_repeated("{", wrappers)?;
            write_escaped(out, text, quoting, is_first)?;
            out.push_repeated("}", wrappers)
        }
    }
}

/// The quoting that Tcl 8.6 picks. A first item must not read as a comment.
fn quoting_for(text: &[u8], is_first: bool) -> Quoting {
    let Some(first) = text.first() else {
        return Quoting::Braces;
    };
    let mut wants_braces = matches!(first, b'{' | b'"') || (is_first && *first == b'#');
    let mut wants_backslashes = false;

    // Braces cannot hold a brace that is not balanced, a last backslash or a continued line.
    let mut depth = 0usize;
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'{' => depth += 1,
            b'}' if depth == 0 => return Quoting::Backslashes,
            b'}' => depth -= 1,
            b'\\' => match bytes.next() {
                None | Some(b'\n') => return Quoting::Backslashes,
                Some(_) => wants_braces = true,
            },
            b']' | b'"' => wants_backslashes = true,
            b'[' | b'$' | b';' => wants_braces = true,
            _ => wants_braces |= is_blank(byte),
        }
    }

    if depth > 0 {
        Quoting::Backslashes
    } else if wants_braces {
        Quoting::Braces
    } else if wants_backslashes {
        Quoting::FewBackslashes
    } else {
        Quoting::Bare
    }
}

fn write_escaped(
    out: &mut TextBuilder,
    text: &str,
    quoting: Quoting,
    is_first: bool,
) -> Result<()> {
    for (at, character) in text.char_indices() {
        let escaped = match character {
            '\n' => Some('n'),
            '\t' => Some('t'),
            '\r' => Some('r'),
            '\x0b' => Some('v'),
            '\x0c' => Some('f'),
            '[' | ']' | '$' | ';' | ' ' | '\\' | '"' => Some(character),
            '{' | '}' if quoting == Quoting::Backslashes => Some(character),
            '#' if at == 0 && is_first => Some(character),
            _ => None,
        };

        if escaped.is_some() {
            out.push("\\")?;
        }
        out.push_char(escaped.unwrap_or(character))?;
    }
    Ok(())
}
