//! Branches, loops and evaluation. The compiler has its own forms of most of these; the ones
//! here serve when a body or a name is computed.

use super::builtin::{Builtin, full, pairs, pure, split_last};
use super::list::concat;
use super::{clock, subst};

use crate::exception::{BREAK, CONTINUE, error};

use crate::value::List;
use crate::vm::Cursor;
use crate::{Exception, Interp, Result, Value, budget};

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
        foreach,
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
        subst::subst,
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
    if !interp.may_exit {
        let message = "this interpreter may not exit";
        return Err(error("TCL NOT_GRANTED exit", message));
    }
    Err(Exception::exit(status as i32))
}

/// The parts of an `if`: values for the command here, and parsed words for the compiler.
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
    let malformed = |what: &str| {
        let message = format!("wrong # args: {what} in \"if\" command");
        error("TCL WRONGARGS", message)
    };
    let take_keyword = |words: &mut &[W], keyword| {
        let is_present = words.first().is_some_and(|word| is(word, keyword));
        if is_present {
            words.split_off_first();
        }
        is_present
    };

    let mut branches = Vec::new();
    loop {
        let Some(condition) = words.split_off_first() else {
            return Err(malformed("no expression after \"elseif\""));
        };
        take_keyword(&mut words, "then");
        let Some(body) = words.split_off_first() else {
            return Err(malformed("no script following an expression"));
        };
        branches.push((condition, body));
        if !take_keyword(&mut words, "elseif") {
            break;
        }
    }

    // Like `then`, the word `else` may be left out.
    let has_else = take_keyword(&mut words, "else");
    if has_else && words.is_empty() {
        return Err(malformed("no script following \"else\""));
    }
    if words.len() > 1 {
        return Err(malformed("extra words after \"else\" clause"));
    }
    Ok(IfClauses {
        branches,
        otherwise: words.first(),
    })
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

/// Runs the body of a loop once.
pub(crate) fn round(interp: &mut Interp, body: &Value) -> Result<Round> {
    interp.meter.step(1)?;
    match interp.run(body) {
        Ok(result) => Ok(Round::Gave(result)),
        Err(exception) if exception.status() == BREAK => Ok(Round::Broke),
        Err(exception) if exception.status() == CONTINUE => Ok(Round::Continued),
        Err(exception) => Err(exception),
    }
}

fn while_(interp: &mut Interp, args: &[Value]) -> Result {
    let [test, body] = args else {
        return Err(Exception::usage());
    };
    while interp.evaluate(test)?.truth()? {
        if let Round::Broke = round(interp, body)? {
            break;
        }
    }
    Ok(Value::EMPTY)
}

fn for_(interp: &mut Interp, args: &[Value]) -> Result {
    let [start, test, step, body] = args else {
        return Err(Exception::usage());
    };

    interp.run(start)?;
    while interp.evaluate(test)?.truth()? {
        if let Round::Broke = round(interp, body)? {
            break;
        }
        // A `break` in the step ends this loop, but a `continue` there is for an outer one.
        match interp.run(step) {
            Ok(_) => {}
            Err(exception) if exception.status() == BREAK => break,
            Err(exception) => return Err(exception),
        }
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
            let message = "foreach varlist is empty";
            return Err(error("TCL OPERATION FOREACH NEEDVARS", message));
        }
        groups.push((names, Cursor::on_list(list.list()?)));
    }

    // The longest list sets the number of rounds. The others go on with empty strings.
    while !groups.iter().all(|(_, cursor)| cursor.is_done()) {
        for (names, cursor) in &mut groups {
            budget::visit(names.len())?;
            for name in names.iter() {
                interp.write_var(name, cursor.advance())?;
            }
        }
        match round(interp, body)? {
            Round::Gave(result) => collect(result)?,
            Round::Continued => {}
            Round::Broke => break,
        }
    }
    Ok(())
}

fn foreach(interp: &mut Interp, args: &[Value]) -> Result {
    each(interp, args, |_| Ok(()))?;
    Ok(Value::EMPTY)
}

fn lmap(interp: &mut Interp, args: &[Value]) -> Result {
    let mut results = List::default();
    each(interp, args, |result| results.push(result))?;
    Ok(results.into())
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
