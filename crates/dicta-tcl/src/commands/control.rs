//! Branches, loops and evaluation. The compiler has its own forms of most of these; the ones
//! here serve when a body or a name is computed.

use super::builtin::{Builtin, full, pairs, pure, split_last};
use super::clock;
use super::list::concat;
use super::options::Options;
use crate::compile::{self, Unit};
use crate::exception::{BREAK, CONTINUE, ERROR, OK, error};
use crate::syntax::{Parser, Substitutions, WordPart};
use crate::value::{List, TextBuilder};
use crate::vm::Cursor;
use crate::{Exception, Interp, Result, Value};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("break", "", |_| Err(Exception::new(BREAK, Value::EMPTY))),
    pure("continue", "", |_| {
        Err(Exception::new(CONTINUE, Value::EMPTY))
    }),
    full("eval", "arg ?arg ...?", eval),
    full("exit", "?returnCode?", exit),
    full("expr", "arg ?arg ...?", |interp, args| {
        interp.evaluate(&joined(args)?)
    }),
    full("for", "start test next command", for_),
    full(
        "foreach",
        "varList list ?varList list ...? command",
        |interp, args| each(interp, args, |_| Ok(())).map(|()| Value::EMPTY),
    ),
    full(
        "if",
        "expr ?then? body ?elseif expr body ...? ?else body?",
        if_,
    ),
    full("lmap", "varList list ?varList list ...? command", lmap),
    full(
        "subst",
        "?-nobackslashes? ?-nocommands? ?-novariables? string",
        subst,
    ),
    full("time", "command ?count?", time),
    full("while", "test command", while_),
];

/// Arguments as one script. A single one is used as it is, with the code that it has cached.
pub(crate) fn joined(args: &[Value]) -> Result {
    if let [only] = args {
        Ok(only.clone())
    } else {
        concat(args)
    }
}

fn eval(interp: &mut Interp, args: &[Value]) -> Result {
    interp
        .run(&joined(args)?)
        .map_err(|exception| exception.log_script(format_args!("\"eval\" body")))
}

fn exit(interp: &mut Interp, args: &[Value]) -> Result {
    let status = args.first().map_or(Ok(0), Value::int)?;
    Err(if interp.may_exit {
        Exception::exit(status as i32)
    } else {
        error("TCL NOT_GRANTED exit", "this interpreter may not exit")
    })
}

pub(crate) struct IfClauses<'a, W> {
    /// Each condition with its body.
    pub branches: Vec<(&'a W, &'a W)>,
    pub otherwise: Option<&'a W>,
}

/// Sorts the words of an `if`, given a test of whether one `is` a keyword.
pub(crate) fn if_clauses<W>(
    mut words: &[W],
    is: impl Fn(&W, &str) -> bool,
) -> Result<IfClauses<'_, W>> {
    let fault = |what: &str| {
        error(
            "TCL WRONGARGS",
            format!("wrong # args: {what} in \"if\" command"),
        )
    };
    let skip = |words: &mut &[W], keyword| {
        words.first().is_some_and(|word| is(word, keyword)) && words.split_off_first().is_some()
    };
    let mut branches = Vec::new();
    loop {
        let condition = words
            .split_off_first()
            .ok_or_else(|| fault("no expression after \"elseif\""))?;
        skip(&mut words, "then");
        branches.push((
            condition,
            words
                .split_off_first()
                .ok_or_else(|| fault("no script following an expression"))?,
        ));
        if !skip(&mut words, "elseif") {
            break;
        }
    }
    match (skip(&mut words, "else"), words) {
        (true, []) => Err(fault("no script following \"else\"")),
        (_, [] | [_]) => Ok(IfClauses {
            branches,
            otherwise: words.first(),
        }),
        _ => Err(fault("extra words after \"else\" clause")),
    }
}

fn if_(interp: &mut Interp, args: &[Value]) -> Result {
    let clauses = if_clauses(args, Value::is)?;
    for (condition, body) in clauses.branches {
        if interp.evaluate(condition)?.truth()? {
            return interp.run(body);
        }
    }
    clauses
        .otherwise
        .map_or(Ok(Value::EMPTY), |body| interp.run(body))
}

/// How one round of a loop's body ended.
pub(crate) enum Round {
    Gave(Value),
    Continued,
    Broke,
}

pub(crate) fn round(interp: &mut Interp, body: &Value) -> Result<Round> {
    interp.meter.step(1)?;
    interp
        .run(body)
        .map(Round::Gave)
        .or_else(|exception| match exception.status() {
            BREAK => Ok(Round::Broke),
            CONTINUE => Ok(Round::Continued),
            _ => Err(exception),
        })
}

fn while_(interp: &mut Interp, args: &[Value]) -> Result {
    while interp.evaluate(&args[0])?.truth()? && !matches!(round(interp, &args[1])?, Round::Broke) {
    }
    Ok(Value::EMPTY)
}

fn for_(interp: &mut Interp, args: &[Value]) -> Result {
    interp.run(&args[0])?;
    while interp.evaluate(&args[1])?.truth()? && !matches!(round(interp, &args[3])?, Round::Broke) {
        match interp.run(&args[2]) {
            Err(exception) if exception.status() == BREAK => break,
            outcome => outcome?,
        };
    }
    Ok(Value::EMPTY)
}

/// The loop of `foreach` and `lmap`, which gives `collect` the result of each whole round.
fn each(
    interp: &mut Interp,
    args: &[Value],
    mut collect: impl FnMut(Value) -> Result<()>,
) -> Result<()> {
    let (body, lists) = split_last(args)?;
    let mut groups = Vec::new();
    for [names, list] in pairs(lists)? {
        let names = names.list()?;
        if names.is_empty() {
            return Err(error(
                "TCL OPERATION FOREACH NEEDVARS",
                "foreach varlist is empty",
            ));
        }
        groups.push((names, Cursor::on_list(list.list()?)));
    }
    while !groups.iter().all(|(_, cursor)| cursor.is_done()) {
        for (names, cursor) in &mut groups {
            interp.meter.step(names.len() as u64 / 4)?;
            names
                .iter()
                .try_for_each(|name| interp.write_var(name, cursor.advance()))?;
        }
        match round(interp, body)? {
            Round::Gave(result) => collect(result)?,
            Round::Continued => {}
            Round::Broke => break,
        }
    }
    Ok(())
}

fn lmap(interp: &mut Interp, args: &[Value]) -> Result {
    let mut results = List::default();
    each(interp, args, |result| results.push(result))?;
    Ok(results.into())
}

fn subst(interp: &mut Interp, args: &[Value]) -> Result {
    let (template, options) = split_last(args)?;
    let mut options = Options::new(options, &["-nobackslashes", "-nocommands", "-novariables"]);
    let mut kinds = Substitutions::ALL;
    while let Some(option) = options.next()? {
        match option {
            "-nobackslashes" => kinds.backslashes = false,
            "-nocommands" => kinds.commands = false,
            _ => kinds.variables = false,
        }
    }
    let unit = Unit::of(template, None)?;
    let _held = dicta_core::Charge::new(unit.range.len());
    let mut parser = Parser::new(unit.source.text(), unit.range.clone());
    let mut result = TextBuilder::default();
    while parser.at < unit.range.end {
        let start = parser.at;
        let outcome = match parser.next_piece(kinds) {
            Ok(WordPart::Text(text)) => Value::copy_of(&text),
            Ok(WordPart::Variable { name, index: None }) => interp.read_var(&Value::from(name)),
            Ok(part) => {
                compile::substitution(interp, &unit, &part).and_then(|code| interp.execute(&code))
            }
            Err(fault) => {
                let fault = fault.catchable()?;
                return match run_whole_commands(interp, &unit.source.text()[start..]) {
                    Err(exception) if exception.status() == BREAK => Ok(result.finish()),
                    Err(exception) if exception.status() == ERROR => Err(exception),
                    _ => Err(fault),
                };
            }
        };
        match outcome.as_ref().map_or_else(Exception::status, |_| OK) {
            OK | ERROR => result.push_value(&outcome?)?,
            BREAK => break,
            CONTINUE => {}
            _ => {
                result.push_value(&outcome.unwrap_or_else(|exception| exception.value().clone()))?
            }
        }
    }
    Ok(result.finish())
}

/// Runs what comes before the syntax error in `text`, if that is a command substitution.
fn run_whole_commands(interp: &mut Interp, text: &str) -> Result {
    let script = text.strip_prefix('[').unwrap_or_default();
    let (mut parser, mut end) = (Parser::new(script, 0..script.len()), 0);
    while matches!(parser.next_command(), Ok(Some(_))) && parser.at < script.len() {
        end = parser.at;
    }
    interp.run(&Value::copy_of(&script[..end])?)
}

/// `time script ?count?` gives the mean time of a run, by the host's clock.
fn time(interp: &mut Interp, args: &[Value]) -> Result {
    let count = args.get(1).map_or(Ok(1), Value::int)?;

    let start = clock::now(interp)?;
    for _ in 0..count {
        interp.run(&args[0])?;
    }
    let end = clock::now(interp)?;

    // A clock may be set back meanwhile.
    let microseconds = (end.as_microsecond() - start.as_microsecond()).max(0);
    let each = match count {
        ..=0 => Value::from(0i64),
        1 => Value::from(microseconds),
        _ => Value::from(microseconds as f64 / count as f64),
    };
    Ok(Value::from(format!("{each} microseconds per iteration")))
}
