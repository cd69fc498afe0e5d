//! `regexp` and `regsub`.

use std::ops::Range;

use super::builtin::{Builtin, full};
use super::options::Options;
use crate::exception::error;
use crate::pattern::{Flags, Groups};
use crate::value::{Chars, List, TextBuilder};
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    full(
        "regexp",
        "?-option ...? exp string ?matchVar? ?subMatchVar ...?",
        regexp,
    ),
    full(
        "regsub",
        "?-option ...? exp string subSpec ?varName?",
        regsub,
    ),
];

const REGEXP_OPTIONS: &[&str] = &[
    "-all",
    "-indices",
    "-inline",
    "-expanded",
    "-line",
    "-linestop",
    "-lineanchor",
    "-nocase",
    "-start",
    "--",
];
const REGSUB_OPTIONS: &[&str] = &[
    "-all",
    "-nocase",
    "-expanded",
    "-line",
    "-linestop",
    "-lineanchor",
    "-start",
    "--",
];

/// The options of either command.
#[derive(Default)]
struct Settings<'a> {
    flags: Flags,
    start: Option<&'a Value>,
    wants_all: bool,
    wants_indices: bool,
    is_inline: bool,
    /// The arguments after the options.
    rest: &'a [Value],
}

impl<'a> Settings<'a> {
    fn new(args: &'a [Value], names: &'static [&'static str]) -> Result<Self> {
        let mut settings = Self::default();
        let mut options = Options::new(args, names);
        while let Some(option) = options.next_hyphenated()? {
            match option {
                "-all" => settings.wants_all = true,
                "-indices" => settings.wants_indices = true,
                "-inline" => settings.is_inline = true,
                "-expanded" => settings.flags.expanded = true,
                "-nocase" => settings.flags.nocase = true,
                "-start" => settings.start = Some(options.value_of(option)?),
                "-linestop" => settings.flags.line_stop = true,
                "-lineanchor" => settings.flags.line_anchor = true,
                _ => {
                    settings.flags.line_stop = true;
                    settings.flags.line_anchor = true;
                }
            }
        }

        settings.rest = options.rest;
        Ok(settings)
    }

    /// The byte at which the search starts. It may be past the end.
    fn start(&self, subject: &Chars<'_>) -> Result<usize> {
        let Some(start) = self.start else {
            return Ok(0);
        };

        // Here `end` is the place after the last character.
        let position = start.index(subject.count() as i64)?.max(0) as usize;
        if position > subject.count() {
            return Ok(subject.len() + 1);
        }
        Ok(subject.offset(position))
    }

    /// What `regexp` gives for one group.
    fn show(&self, subject: &Chars<'_>, group: &Option<Range<usize>>) -> Result {
        if self.wants_indices {
            Ok(group_indices(subject, group))
        } else {
            group_text(subject, group)
        }
    }
}

pub(crate) fn group_text(subject: &str, group: &Option<Range<usize>>) -> Result {
    Value::copy_of(&subject[group.clone().unwrap_or_default()])
}

/// The positions of a group's first and last characters, or -1 twice if it took no part.
pub(crate) fn group_indices(subject: &Chars<'_>, group: &Option<Range<usize>>) -> Value {
    let Some(group) = group else {
        return Value::from_iter([-1i64, -1].map(Value::from));
    };
    let first = subject.position(group.start) as i64;
    let last = subject.position(group.end) as i64 - 1;
    Value::from_iter([first, last].map(Value::from))
}

fn whole(groups: &Groups) -> Range<usize> {
    groups[0].clone().unwrap_or_default()
}

/// Where the search goes on after a match: past one more character, if that was empty.
fn after(subject: &str, found: Range<usize>) -> usize {
    if !found.is_empty() {
        return found.end;
    }
    let next = subject[found.end..].chars().next();
    found.end + next.map_or(1, char::len_utf8)
}

/// `regexp` gives the number of matches, or with `-inline` their groups.
fn regexp(interp: &mut Interp, args: &[Value]) -> Result {
    let settings = Settings::new(args, REGEXP_OPTIONS)?;
    let [pattern, subject, names @ ..] = settings.rest else {
        return Err(Exception::usage());
    };
    if settings.is_inline && !names.is_empty() {
        let message = "regexp match variables not allowed when using -inline";
        return Err(error("TCL OPERATION REGEXP MIX_VAR_INLINE", message));
    }

    // Whether there is a match is much quicker to tell than where it is.
    let regex = interp.regexes.get(pattern, settings.flags)?;
    if names.is_empty() && !settings.is_inline && !settings.wants_all && settings.start.is_none() {
        return regex.is_match(&subject.text()?).map(Value::from);
    }

    let subject = subject.chars()?;
    let mut at = settings.start(&subject)?;
    let mut count = 0usize;
    let mut inline = List::default();
    let mut last_match = None;
    while let Some(groups) = regex.find(&subject, at)? {
        count += 1;
        if settings.is_inline {
            for group in &groups {
                inline.push(settings.show(&subject, group)?)?;
            }
        }

        // Unlike `regsub`, it looks for no further match at the very end.
        at = after(&subject, whole(&groups));
        last_match = Some(groups);
        if !settings.wants_all || at >= subject.len() {
            break;
        }
    }

    if let Some(groups) = last_match {
        for (number, name) in names.iter().enumerate() {
            let group = groups.get(number).unwrap_or(&None);
            interp.write_var(name, settings.show(&subject, group)?)?;
        }
    }
    Ok(if settings.is_inline {
        inline.into()
    } else {
        count.into()
    })
}

/// Writes `template` with `&` and `\1` to `\9` filled in.
fn expand(out: &mut TextBuilder, mut template: &str, subject: &str, groups: &Groups) -> Result<()> {
    budget::scan(template.len())?;
    let group = |number: u8| match groups.get(usize::from(number)) {
        Some(Some(range)) => &subject[range.clone()],
        _ => "",
    };

    while let Some(at) = memchr::memchr2(b'&', b'\\', template.as_bytes()) {
        let (filled, length) = match template.as_bytes()[at..] {
            [b'&', ..] => (group(0), 1),
            [b'\\', digit @ b'0'..=b'9', ..] => (group(digit - b'0'), 2),
            [b'\\', b'&', ..] => ("&", 2),
            [b'\\', b'\\', ..] => ("\\", 2),
            // Before anything else, a backslash stands for itself.
            _ => ("\\", 1),
        };
        out.push(&template[..at])?;
        out.push(filled)?;
        template = &template[at + length..];
    }
    out.push(template)
}

/// `regsub` gives the new text. With a variable for that, it gives the number of matches.
fn regsub(interp: &mut Interp, args: &[Value]) -> Result {
    let settings = Settings::new(args, REGSUB_OPTIONS)?;
    let (pattern, original, template, name) = match settings.rest {
        [pattern, original, template] => (pattern, original, template, None),
        [pattern, original, template, name] => (pattern, original, template, Some(name)),
        _ => return Err(Exception::usage()),
    };
    let regex = interp.regexes.get(pattern, settings.flags)?;
    let subject = original.chars()?;
    let template = template.text()?;
    let mut at = settings.start(&subject)?;

    // Tcl puts a plain replacement for the empty pattern before each character, but not after the
    // last. Any other search may start at the very end too.
    let stops_short =
        settings.wants_all && at == 0 && pattern.is("") && !template.contains(['&', '\\']);
    let stop = subject.len() + usize::from(!stops_short);

    let mut count = 0usize;
    let mut copied = 0;
    let mut replaced = TextBuilder::default();
    while at < stop
        && let Some(groups) = regex.find(&subject, at)?
    {
        let found = whole(&groups);
        replaced.push(&subject[copied..found.start])?;
        expand(&mut replaced, &template, &subject, &groups)?;

        count += 1;
        copied = found.end;
        at = after(&subject, found);
        if !settings.wants_all {
            break;
        }
    }

    let result = if count == 0 {
        original.clone()
    } else {
        replaced.push(&subject[copied..])?;
        replaced.finish()
    };
    let Some(name) = name else { return Ok(result) };
    interp.write_var(name, result)?;
    Ok(count.into())
}
