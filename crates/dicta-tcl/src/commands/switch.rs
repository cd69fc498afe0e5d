//! `switch`, with all its options.

use super::builtin::{Builtin, full};
use super::options::Options;
use super::regexp::{group_indices, group_text};
use crate::exception::error;
use crate::pattern::{Flags, Groups, glob};
use crate::value::List;
use crate::{Exception, Interp, Result, Value, budget, unicode};

pub(crate) const COMMANDS: &[Builtin] = &[full(
    "switch",
    "?-option ...? string pattern ?body ...?",
    switch,
)];

#[derive(Default)]
struct Settings<'a> {
    mode: Option<&'static str>,
    nocase: bool,
    match_variable: Option<&'a Value>,
    index_variable: Option<&'a Value>,
}

fn fault(kind: &str, message: impl Into<String>) -> Exception {
    error(&format!("TCL OPERATION SWITCH {kind}"), message)
}

/// Reads the options, and gives the arguments after them.
fn settings(args: &[Value]) -> Result<(Settings<'_>, &[Value])> {
    let mut options = Options::new(
        args,
        &[
            "-exact",
            "-glob",
            "-indexvar",
            "-matchvar",
            "-nocase",
            "-regexp",
            "--",
        ],
    );
    let mut settings = Settings::default();
    while options.rest.len() > 2
        && let Some(option) = options.next_hyphenated()?
    {
        match option {
            "-nocase" => settings.nocase = true,
            "-matchvar" => settings.match_variable = Some(options.value_of(option)?),
            "-indexvar" => settings.index_variable = Some(options.value_of(option)?),
            _ => {
                if let Some(earlier) = settings.mode.replace(option) {
                    return Err(fault(
                        "DOUBLEOPT",
                        format!("bad option \"{option}\": {earlier} option already found"),
                    ));
                }
            }
        }
    }
    if settings.mode != Some("-regexp")
        && settings
            .match_variable
            .or(settings.index_variable)
            .is_some()
    {
        return Err(fault(
            "MODERESTRICTION",
            "-matchvar and -indexvar require the -regexp option",
        ));
    }
    Ok((settings, options.rest))
}

impl Settings<'_> {
    /// The groups of the match, which only a regular expression has, if `pattern` fits.
    fn test(&self, interp: &mut Interp, pattern: &Value, subject: &str) -> Result<Option<Groups>> {
        let fits = match self.mode {
            Some("-regexp") => {
                return interp
                    .regexes
                    .get(
                        pattern,
                        Flags {
                            nocase: self.nocase,
                            ..Flags::default()
                        },
                    )?
                    .find(subject, 0);
            }
            Some("-glob") => glob::matches(&pattern.text()?, subject, self.nocase)?,
            _ => unicode::compare(&pattern.scan()?, subject, self.nocase).is_eq(),
        };
        Ok(fits.then(Groups::new))
    }

    fn report(&self, interp: &mut Interp, subject: &Value, groups: &Groups) -> Result<()> {
        if let Some(name) = self.index_variable {
            let chars = subject.chars()?;
            interp.write_var(
                name,
                groups
                    .iter()
                    .map(|group| group_indices(&chars, group))
                    .collect(),
            )?;
        }
        if let Some(name) = self.match_variable {
            let text = subject.text()?;
            interp.write_var(
                name,
                List::gather(groups.iter().map(|group| group_text(&text, group)))?.into(),
            )?;
        }
        Ok(())
    }
}

fn switch(interp: &mut Interp, args: &[Value]) -> Result {
    let (settings, rest) = settings(args)?;
    let (subject, words) = match rest {
        [subject, list] => (subject, list.list()?),
        [subject, words @ ..] => (subject, List::copy_of(words)?.into()),
        [] => return Err(Exception::usage()),
    };
    let cases = match words.as_chunks() {
        ([], []) => return Err(Exception::usage()),
        (_, [_, ..]) => return Err(fault("BADARM", "extra switch pattern with no body")),
        ([.., [pattern, body]], _) if body.is("-") => {
            return Err(fault(
                "BADARM FALLTHROUGH",
                format!("no body specified for pattern \"{pattern}\""),
            ));
        }
        (cases, _) => cases,
    };
    budget::visit(cases.len())?;
    for (position, [pattern, _]) in cases.iter().enumerate() {
        let is_default = position + 1 == cases.len() && pattern.is("default");
        let found = if is_default {
            Some(Groups::new())
        } else {
            settings.test(interp, pattern, &subject.text()?)?
        };
        if let Some(groups) = found {
            settings.report(interp, subject, &groups)?;
            let body = cases[position..]
                .iter()
                .map(|[_, body]| body)
                .find(|body| !body.is("-"));
            return body.map_or(Ok(Value::EMPTY), |body| interp.run(body));
        }
    }
    Ok(Value::EMPTY)
}
