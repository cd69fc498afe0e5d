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
        let (mut settings, mut options) = (Self::default(), Options::new(args, names));
        while let Some(option) = options.next_hyphenated()? {
            match option {
                "-all" => settings.wants_all = true,
                "-indices" => settings.wants_indices = true,
                "-inline" => settings.is_inline = true,
                "-expanded" => settings.flags.expanded = true,
                "-nocase" => settings.flags.nocase = true,
                "-start" => settings.start = Some(options.value_of(option)?),
                _ => {
                    settings.flags.line_stop |= option != "-lineanchor";
                    settings.flags.line_anchor |= option != "-linestop";
                }
            }
        }
        Ok(Self {
            rest: options.rest,
            ..settings
        })
    }

    /// The byte at which the search starts. It may be past the end.
    fn start(&self, subject: &Chars<'_>) -> Result<usize> {
        let position = self
            .start
            .map_or(Ok(0), |start| start.index(subject.count() as i64))?
            .max(0) as usize;
        Ok(subject.offset(position) + usize::from(position > subject.count()))
    }
}

pub(crate) fn group_text(subject: &str, group: &Option<Range<usize>>) -> Result {
    Value::copy_of(&subject[group.clone().unwrap_or_default()])
}

/// The positions of a group's first and last characters.
pub(crate) fn group_indices(subject: &Chars<'_>, group: &Option<Range<usize>>) -> Value {
    let ends = group.as_ref().map_or([-1, -1], |group| {
        [
            subject.position(group.start) as i64,
            subject.position(group.end) as i64 - 1,
        ]
    });
    ends.into_iter().map(Value::from).collect()
}

fn whole(groups: &Groups) -> Range<usize> {
    groups[0].clone().unwrap_or_default()
}

/// Where the search goes on after a match: past one more character, if that was empty.
fn after(subject: &str, found: Range<usize>) -> usize {
    found.end
        + if found.is_empty() {
            subject[found.end..]
                .chars()
                .next()
                .map_or(1, char::len_utf8)
        } else {
            0
        }
}

fn regexp(interp: &mut Interp, args: &[Value]) -> Result {
    let settings = Settings::new(args, REGEXP_OPTIONS)?;
    let [pattern, subject, names @ ..] = settings.rest else {
        return Err(Exception::usage());
    };
    if settings.is_inline && !names.is_empty() {
        return Err(error(
            "TCL OPERATION REGEXP MIX_VAR_INLINE",
            "regexp match variables not allowed when using -inline",
        ));
    }
    let regex = interp.regexes.get(pattern, settings.flags)?;
    if names.is_empty() && !settings.is_inline && !settings.wants_all && settings.start.is_none() {
        return regex.is_match(&subject.text()?).map(Value::from);
    }
    let subject = subject.chars()?;
    let show = |group: &Option<Range<usize>>| {
        if settings.wants_indices {
            Ok(group_indices(&subject, group))
        } else {
            group_text(&subject, group)
        }
    };
    let mut at = settings.start(&subject)?;
    let (mut count, mut inline, mut last) = (0usize, List::default(), None);
    while let Some(groups) = regex.find(&subject, at)? {
        count += 1;
        if settings.is_inline {
            groups
                .iter()
                .try_for_each(|group| inline.push(show(group)?))?;
        }
        at = after(&subject, whole(&groups));
        last = Some(groups);
        if !settings.wants_all || at >= subject.len() {
            break;
        }
    }
    if let Some(groups) = last {
        for (number, name) in names.iter().enumerate() {
            interp.write_var(name, show(groups.get(number).unwrap_or(&None))?)?;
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
    let group = |number: u8| {
        &subject[groups
            .get(usize::from(number))
            .cloned()
            .flatten()
            .unwrap_or_default()]
    };
    while let Some(at) = memchr::memchr2(b'&', b'\\', template.as_bytes()) {
        let (filled, length) = match template.as_bytes()[at..] {
            [b'&', ..] => (group(0), 1),
            [_, digit @ b'0'..=b'9', ..] => (group(digit - b'0'), 2),
            [_, b'&' | b'\\', ..] => (&template[at + 1..at + 2], 2),
            _ => ("\\", 1),
        };
        out.push(&template[..at])?;
        out.push(filled)?;
        template = &template[at + length..];
    }
    out.push(template)
}

fn regsub(interp: &mut Interp, args: &[Value]) -> Result {
    let settings = Settings::new(args, REGSUB_OPTIONS)?;
    let [pattern, original, template, name @ ..] = settings.rest else {
        return Err(Exception::usage());
    };
    if name.len() > 1 {
        return Err(Exception::usage());
    }
    let (regex, subject, template) = (
        interp.regexes.get(pattern, settings.flags)?,
        original.chars()?,
        template.text()?,
    );
    let mut at = settings.start(&subject)?;
    // Tcl puts a plain replacement for the empty pattern before each character, but not after the last.
    let stops_short =
        settings.wants_all && at == 0 && pattern.is("") && !template.contains(['&', '\\']);
    let (mut count, mut copied, mut result) = (0usize, 0, TextBuilder::default());
    while at < subject.len() + usize::from(!stops_short)
        && (count == 0 || settings.wants_all)
        && let Some(groups) = regex.find(&subject, at)?
    {
        let found = whole(&groups);
        result.push(&subject[copied..found.start])?;
        expand(&mut result, &template, &subject, &groups)?;
        (count, copied, at) = (count + 1, found.end, after(&subject, found));
    }
    let result = if count == 0 {
        original.clone()
    } else {
        result.push(&subject[copied..]).map(|()| result.finish())?
    };
    match name.first() {
        Some(name) => interp.write_var(name, result).map(|()| count.into()),
        None => Ok(result),
    }
}
