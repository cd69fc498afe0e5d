//! `subst`.

use dicta_core::Charge;

use super::builtin::split_last;
use super::options::Options;
use crate::compile::{self, Unit};
use crate::exception::{BREAK, CONTINUE, ERROR};
use crate::syntax::{Parser, Substitutions, WordPart};
use crate::value::TextBuilder;
use crate::{Interp, Result, Value};

/// `subst` does each substitution before it parses the next, so a `break` hides a later mistake.
pub(super) fn subst(interp: &mut Interp, args: &[Value]) -> Result {
    let (template, options) = split_last(args)?;
    let kinds = substitutions(options)?;

    // The unit is a copy of the template's text.
    let unit = Unit::of(template, None)?;
    let _copy = Charge::new(unit.range.len());

    let mut parser = Parser::new(unit.source.text(), unit.range.clone());
    let mut result = TextBuilder::default();
    while parser.at < unit.range.end {
        let start = parser.at;
        let part = match parser.next_piece(kinds) {
            Ok(part) => part,
            Err(mistake) => {
                let mistake = mistake.catchable()?;
                match run_whole_commands(interp, &unit.source.text()[start..]) {
                    Err(exception) if exception.status() == BREAK => break,
                    Err(exception) if exception.status() == ERROR => return Err(exception),
                    _ => return Err(mistake),
                }
            }
        };

        match substitute(interp, &unit, &part) {
            Ok(value) => result.push_value(&value)?,
            Err(exception) => match exception.status() {
                ERROR => return Err(exception),
                BREAK => break,
                CONTINUE => {}
                // A `return`, or a code of the script's own, stands for its value.
                _ => result.push_value(exception.value())?,
            },
        }
    }
    Ok(result.finish())
}

fn substitutions(options: &[Value]) -> Result<Substitutions> {
    let mut options = Options::new(options, &["-nobackslashes", "-nocommands", "-novariables"]);
    let mut kinds = Substitutions::ALL;
    while let Some(option) = options.next()? {
        match option {
            "-nobackslashes" => kinds.backslashes = false,
            "-nocommands" => kinds.commands = false,
            _ => kinds.variables = false,
        }
    }
    Ok(kinds)
}

/// The value of one part. The two commonest kinds are not worth compiling.
fn substitute(interp: &mut Interp, unit: &Unit, part: &WordPart<'_>) -> Result {
    match part {
        WordPart::Text(text) => Value::copy_of(text),
        WordPart::Variable { name, index: None } => interp.read_var(&Value::from(*name)),
        _ => {
            let code = compile::substitution(interp, unit, part)?;
            interp.execute(&code)
        }
    }
}

/// Runs what comes before the syntax error in `text`, if that is a command substitution.
fn run_whole_commands(interp: &mut Interp, text: &str) -> Result {
    let script = text.strip_prefix('[').unwrap_or_default();
    let mut parser = Parser::new(script, 0..script.len());

    // A command that reaches the end of the text is not whole, since its bracket is missing.
    let mut end = 0;
    while matches!(parser.next_command(), Ok(Some(_))) && parser.at < script.len() {
        end = parser.at;
    }
    interp.run(&Value::copy_of(&script[..end])?)
}
