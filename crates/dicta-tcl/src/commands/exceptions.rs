//! Raising and handling errors and other exceptions.

use std::rc::Rc;

use super::builtin::{Builtin, full, pure};
use super::options::choose;
use crate::exception::{ERROR, OK, RETURN, attempt, error};
use crate::value::{Key, List, Table};
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("assert_eq", "received expected", assert_eq),
    full("catch", "script ?resultVarName? ?optionVarName?", catch),
    pure("error", "message ?errorInfo? ?errorCode?", raise),
    pure("return", "?-option value ...? ?result?", return_),
    pure("throw", "type message", throw),
    full("try", "body ?handler ...? ?finally script?", try_),
];

fn assert_eq(args: &[Value]) -> Result {
    if args[0].same_text(&args[1])? {
        return Ok(Value::EMPTY);
    }
    Err(Exception::error(format!(
        "assertion failed: received \"{}\", expected \"{}\".",
        args[0], args[1]
    )))
}

/// Starts `errorInfo` with `info`, unless that is empty.
fn give_info(exception: &mut Exception, info: Option<&Value>) {
    exception.trace.given_info = info.filter(|info| !info.is("")).cloned();
    exception.trace.command_is_logged =
        exception.level == 0 && exception.trace.given_info.is_some();
}

fn raise(args: &[Value]) -> Result {
    // The message is written out for `errorInfo` anyway, and here a limit can be reported.
    args[0].scan()?;
    let mut exception = Exception::new(ERROR, args[0].clone());
    exception.error_code = args.get(2).cloned();
    give_info(&mut exception, args.get(1));
    Err(exception)
}

fn throw(args: &[Value]) -> Result {
    if args[0].list()?.is_empty() {
        return Err(error(
            "TCL OPERATION THROW BADEXCEPTION",
            "type must be non-empty list",
        ));
    }
    raise(&[args[1].clone(), Value::EMPTY, args[0].clone()])
}

fn completion_code(word: &Value) -> Result<i32> {
    let named = ["ok", "error", "return", "break", "continue"]
        .iter()
        .position(|name| word.is(name));
    named
        .map(|code| code as i32)
        .or(attempt(word.int())?.and_then(|code| i32::try_from(code).ok()))
        .ok_or_else(|| {
            let message = format!(
                "bad completion code \"{word}\": must be ok, error, return, break, continue, or an integer"
            );
            error("TCL RESULT ILLEGAL_CODE", message)
        })
}

/// The options of a `return`, with those under `-options` in their place.
fn merged_options(given: &[[Value; 2]]) -> Result<Table<Value>> {
    let nested_key = Value::from("-options");
    let mut options = Table::default();
    for pair in given {
        options.insert_pairs(pair)?;
        while let Some(nested) = options.remove(&Key::new(&nested_key)?) {
            let bad = || {
                error(
                    "TCL RESULT ILLEGAL_OPTIONS",
                    format!("bad -options value: expected dictionary but got \"{nested}\""),
                )
            };
            options.insert_pairs(&attempt(nested.dict())?.ok_or_else(bad)?.to_list()?)?;
        }
    }
    Ok(options)
}

fn return_(args: &[Value]) -> Result {
    let (given, result) = args.as_chunks();
    let mut exception = Exception::returning(result.first().cloned().unwrap_or_default());
    if given.is_empty() {
        return Err(exception);
    }
    let mut options = merged_options(given)?;
    if let Some(code) = options.remove(&Key::new(&Value::from("-code"))?) {
        exception.code = completion_code(&code)?;
    }
    if let Some(level) = options.remove(&Key::new(&Value::from("-level"))?) {
        let bad = || {
            error(
                "TCL RESULT ILLEGAL_LEVEL",
                format!("bad -level value: expected non-negative integer but got \"{level}\""),
            )
        };
        exception.level = attempt(level.int())?
            .and_then(|level| u32::try_from(level).ok())
            .ok_or_else(bad)? as usize;
    }
    if exception.code == RETURN {
        (exception.code, exception.level) = (OK, exception.level + 1);
    }
    if let Some(code) = options.get(&Key::new(&Value::from("-errorcode"))?) {
        let bad = || {
            error(
                "TCL RESULT ILLEGAL_ERRORCODE",
                format!("bad -errorcode value: expected a list but got \"{code}\""),
            )
        };
        attempt(code.list())?.ok_or_else(bad)?;
        exception.error_code = Some(code.clone());
    }
    give_info(
        &mut exception,
        options.get(&Key::new(&Value::from("-errorinfo"))?),
    );
    exception.options = options;
    if exception.status() == OK {
        Ok(exception.value().clone())
    } else {
        Err(exception)
    }
}

/// Runs `script`, and gives how it ended. Only what cannot be caught is passed on.
fn guarded(interp: &mut Interp, script: &Value) -> Result<Result> {
    let outcome = match interp.run(script) {
        Err(exception) => Err(exception.catchable()?),
        result => result,
    };
    if let Err(exception) = &outcome
        && exception.status() == ERROR
    {
        budget::text(exception.trace.length())?;
        interp.record_error(exception);
    }
    Ok(outcome)
}

fn status(outcome: &Result) -> i32 {
    outcome.as_ref().map_or_else(Exception::status, |_| OK)
}

fn options_of(outcome: &Result) -> Result {
    match outcome {
        Ok(_) => Ok(Value::from("-code 0 -level 0")),
        Err(exception) => exception.return_options().map(Value::from),
    }
}

/// Sets the first of `names` to the result of `outcome`, and the second to its options.
fn report(interp: &mut Interp, outcome: &Result, names: &[Value]) -> Result<()> {
    if let Some(name) = names.first() {
        interp.write_var(
            name,
            outcome.as_ref().unwrap_or_else(Exception::value).clone(),
        )?;
    }
    names
        .get(1)
        .map_or(Ok(()), |name| interp.write_var(name, options_of(outcome)?))
}

fn catch(interp: &mut Interp, args: &[Value]) -> Result {
    let outcome = guarded(interp, &args[0])?;
    report(interp, &outcome, &args[1..])?;
    Ok(Value::from(i64::from(status(&outcome))))
}

/// An `on` or `trap` clause.
struct Handler<'a> {
    status: i32,
    /// What the `-errorcode` must start with.
    prefix: Rc<List>,
    variables: Rc<List>,
    script: &'a Value,
}

impl Handler<'_> {
    fn handles(&self, outcome: &Result) -> Result<bool> {
        let (Err(exception), false) = (outcome, self.prefix.is_empty()) else {
            return Ok(status(outcome) == self.status);
        };
        let code = attempt(exception.error_code_or_none().list())?.unwrap_or_default();
        let mut fits = exception.status() == self.status && code.len() >= self.prefix.len();
        for (wanted, word) in self.prefix.iter().zip(code.iter()) {
            fits = fits && wanted.same_text(word)?;
        }
        Ok(fits)
    }
}

/// The handlers of a `try`, and its `finally` script.
fn clauses(mut words: &[Value]) -> Result<(Vec<Handler<'_>>, Option<&Value>)> {
    let fault =
        |kind: &str, message: String| Err(error(&format!("TCL OPERATION TRY {kind}"), message));
    let (mut handlers, mut finally) = (Vec::new(), None);
    while let Some(keyword) = words.split_off_first() {
        match (
            choose(keyword, "handler type", &["finally", "on", "trap"])?,
            words,
        ) {
            ("finally", [script]) => (finally, words) = (Some(script), &[]),
            ("finally", []) => {
                return fault(
                    "FINALLY ARGUMENT",
                    "wrong # args to finally clause: must be \"... finally script\"".into(),
                );
            }
            ("finally", _) => {
                return fault("FINALLY NONTERMINAL", "finally clause must be last".into());
            }
            (kind, [selector, variables, script, rest @ ..]) => {
                let (status, prefix) = if kind == "on" {
                    (completion_code(selector)?, Rc::default())
                } else {
                    (ERROR, selector.list()?)
                };
                handlers.push(Handler {
                    status,
                    prefix,
                    variables: variables.list()?,
                    script,
                });
                words = rest;
            }
            (kind, _) => {
                let selector = if kind == "on" { "code" } else { "pattern" };
                let message = format!(
                    "wrong # args to {kind} clause: must be \"... {kind} {selector} variableList script\""
                );
                return fault(&format!("{} ARGUMENT", kind.to_uppercase()), message);
            }
        }
    }
    if handlers.last().is_some_and(|last| last.script.is("-")) {
        return fault(
            "BADFALLTHROUGH",
            "last non-finally clause must not have a body of \"-\"".into(),
        );
    }
    Ok((handlers, finally))
}

/// `later`, which remembers `earlier` under `-during` if it is an error.
fn superseding(mut later: Result, earlier: &Result) -> Result<Result> {
    if let Err(exception) = &mut later
        && exception.status() == ERROR
    {
        exception
            .options
            .insert(&Key::new(&Value::from("-during"))?, options_of(earlier)?)?;
    }
    Ok(later)
}

fn try_(interp: &mut Interp, args: &[Value]) -> Result {
    let (handlers, finally) = clauses(&args[1..])?;
    let mut outcome = guarded(interp, &args[0])?;
    for (position, handler) in handlers.iter().enumerate() {
        if handler.handles(&outcome)? {
            let handler = handlers[position..]
                .iter()
                .find(|next| !next.script.is("-"))
                .unwrap_or(handler);
            let handled = match report(interp, &outcome, &handler.variables) {
                Ok(()) => guarded(interp, handler.script)?,
                Err(exception) => Err(exception.catchable()?),
            };
            outcome = superseding(handled, &outcome)?;
            break;
        }
    }
    match finally.map(|script| guarded(interp, script)).transpose()? {
        Some(failed @ Err(_)) => superseding(failed, &outcome)?,
        _ => outcome,
    }
}
