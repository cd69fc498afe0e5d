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

const OPTIONS: &[&str] = &[
    "-exact",
    "-glob",
    "-indexvar",
    "-matchvar",
    "-nocase",
    "-regexp",
    "--",
];

#[derive(Default)]
struct Settings<'a> {
    mode: Option<&'static str>,
    nocase: bool,
    match_variable: Option<&'a Value>,
    index_variable: Option<&'a Value>,
}

fn misuse(kind: &str, message: impl Into<String>) -> Exception {
    error(&format!("TCL OPERATION SWITCH {kind}"), message)
}

/// Reads the options, and gives the arguments after them.
fn settings(args: &[Value]) -> Result<(Settings<'_>, &[Value])> {
    let mut options = Options::new(args, OPTIONS);
    let mut settings = Settings::default();

    // The last two words are never options, so a subject there may start with a hyphen.
    while options.rest.len() > 2
        && let Some(option) = options.next_hyphenated()?
    {
        match option {
            "-nocase" => settings.nocase = true,
            "-matchvar" => settings.match_variable = Some(options.value_of(option)?),
            "-indexvar" => settings.index_variable = Some(options.value_of(option)?),
            _ => {
                if let Some(earlier) = settings.mode {
                    let message =
                        format!("bad option \"{option}\": {earlier} option already found");
                    return Err(misuse("DOUBLEOPT", message));
                }
                settings.mode = Some(option);
            }
        }
    }

    let wants_groups = settings.match_variable.is_some() || settings.index_variable.is_some();
    if wants_groups && settings.mode != Some("-regexp") {
        let message = "-matchvar and -indexvar require the -regexp option";
        return Err(misuse("MODERESTRICTION", message));
    }
    Ok((settings, options.rest))
}

impl Settings<'_> {
    /// The groups of the match, which only a regular expression has, if `pattern` fits.
    fn test(&self, interp: &mut Interp, pattern: &Value, subject: &str) -> Result<Option<Groups>> {
        let fits = match self.mode {
            Some("-regexp") => {
                let regex = interp
                    .regexes
                    .get(pattern, Flags::with_nocase(self.nocase))?;
                return regex.find(subject, 0);
            }
            Some("-glob") => glob::matches(&pattern.text()?, subject, self.nocase)?,
            _ => unicode::compare(&pattern.scan()?, subject, self.nocase).is_eq(),
        };
        Ok(fits.then(Groups::new))
    }

    /// Sets the variables of `-indexvar` and `-matchvar`.
    fn report(&self, interp: &mut Interp, subject: &Value, groups: &Groups) -> Result<()> {
        if let Some(name) = self.index_variable {
            let chars = subject.chars()?;
            let indices = groups.iter().map(|group| group_indices(&chars, group));
            interp.write_var(name, indices.collect())?;
        }
        if let Some(name) = self.match_variable {
            let text = subject.text()?;
            let texts = List::gather(groups.iter().map(|group| group_text(&text, group)))?;
            interp.write_var(name, texts.into())?;
        }
        Ok(())
    }
}

/// The patterns in `words`, each with its body.
fn cases_of(words: &[Value]) -> Result<&[[Value; 2]]> {
    let (cases, []) = words.as_chunks() else {
        return Err(misuse("BADARM", "extra switch pattern with no body"));
    };
    let Some([pattern, body]) = cases.last() else {
        return Err(Exception::usage());
    };
    if body.is("-") {
        let message = format!("no body specified for pattern \"{pattern}\"");
        return Err(misuse("BADARM FALLTHROUGH", message));
    }
    Ok(cases)
}

fn switch(interp: &mut Interp, args: &[Value]) -> Result {
    let (settings, rest) = settings(args)?;
    let (subject, words) = match rest {
        [subject, list] => (subject, list.list()?),
        [subject, words @ ..] => (subject, List::copy_of(words)?.into()),
        [] => return Err(Exception::usage()),
    };
    let cases = cases_of(&words)?;
    budget::visit(cases.len())?;

    for (position, [pattern, _]) in cases.iter().enumerate() {
        // Anywhere but last, `default` is a pattern like any other.
        let is_default = position + 1 == cases.len() && pattern.is("default");
        let found = if is_default {
            Some(Groups::new())
        } else {
            settings.test(interp, pattern, &subject.text()?)?
        };
        let Some(groups) = found else { continue };

        settings.report(interp, subject, &groups)?;
        let mut bodies = cases[position..].iter().map(|[_, body]| body);
        let body = bodies.find(|body| !body.is("-"));
        return interp.run(body.expect("the last body is not `-`"));
    }
    Ok(Value::EMPTY)
}
