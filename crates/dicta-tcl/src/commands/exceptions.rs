//! Raising and handling errors and other exceptions.

use std::rc::Rc;

use super::builtin::{Builtin, full, pure};
use super::options::choose;
use crate::exception::{ERROR, OK, RETURN, attempt, caught, error};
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
    // The text stands for the command that raises the error, unless that is still a `return`.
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
    // Each name stands at the position of its code.
    let names = ["ok", "error", "return", "break", "continue"];
    if let Some(code) = names.iter().position(|name| word.is(name)) {
        return Ok(code as i32);
    }
    if let Some(code) = attempt(word.int())?
        && let Ok(code) = i32::try_from(code)
    {
        return Ok(code);
    }

    let choices = names.join(", ");
    let message = format!("bad completion code \"{word}\": must be {choices}, or an integer");
    Err(error("TCL RESULT ILLEGAL_CODE", message))
}

fn return_level(word: &Value) -> Result<usize> {
    match attempt(word.int())?.map(u32::try_from) {
        Some(Ok(level)) => Ok(level as usize),
        _ => Err(bad_option("level", "non-negative integer", word)),
    }
}

fn bad_option(option: &str, expected: &str, found: &Value) -> Exception {
    error(
        &format!("TCL RESULT ILLEGAL_{}", option.to_uppercase()),
        format!("bad -{option} value: expected {expected} but got \"{found}\""),
    )
}

/// The options of a `return`, with those under `-options` in their place.
fn merged_options(given: &[[Value; 2]]) -> Result<Table<Value>> {
    let nested_key = Value::from("-options");
    let mut options = Table::default();
    for pair in given {
        options.insert_pairs(pair)?;

        // What is under `-options` may have `-options` of its own.
        while let Some(nested) = options.remove(&Key::new(&nested_key)?) {
            let Some(table) = attempt(nested.dict())? else {
                return Err(bad_option("options", "dictionary", &nested));
            };
            options.insert_pairs(&table.to_list()?)?;
        }
    }
    Ok(options)
}

/// `return` takes its words in pairs as options. One that is left over is the result.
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
        exception.level = return_level(&level)?;
    }
    // To make the caller return is to leave one level more.
    if exception.code == RETURN {
        exception.code = OK;
        exception.level += 1;
    }

    if let Some(code) = options.get(&Key::new(&Value::from("-errorcode"))?) {
        if attempt(code.list())?.is_none() {
            return Err(bad_option("errorcode", "a list", code));
        }
        exception.error_code = Some(code.clone());
    }
    let info = options.get(&Key::new(&Value::from("-errorinfo"))?);
    give_info(&mut exception, info);
    exception.options = options;

    // With `-level 0` and no code, it is a plain result.
    if exception.status() == OK {
        Ok(exception.value().clone())
    } else {
        Err(exception)
    }
}

/// Runs `script`, and gives how it ended. Only what cannot be caught is passed on.
fn guarded(interp: &mut Interp, script: &Value) -> Result<Result> {
    let outcome = caught(interp.run(script))?;
    if let Err(exception) = &outcome
        && exception.status() == ERROR
    {
        // `errorInfo` is written out now, and after a deep recursion it is long.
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
        let result = outcome.as_ref().unwrap_or_else(Exception::value);
        interp.write_var(name, result.clone())?;
    }
    if let Some(name) = names.get(1) {
        interp.write_var(name, options_of(outcome)?)?;
    }
    Ok(())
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
        if status(outcome) != self.status {
            return Ok(false);
        }
        let exception = match outcome {
            Err(exception) if !self.prefix.is_empty() => exception,
            _ => return Ok(true),
        };

        // An error code that is not a list fits no prefix.
        let code = attempt(exception.error_code_or_none().list())?.unwrap_or_default();
        if code.len() < self.prefix.len() {
            return Ok(false);
        }
        for (wanted, word) in self.prefix.iter().zip(code.iter()) {
            if !wanted.same_text(word)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The handlers of a `try`, and its `finally` script.
fn clauses(mut words: &[Value]) -> Result<(Vec<Handler<'_>>, Option<&Value>)> {
    let mut handlers = Vec::new();
    let mut finally = None;
    while let Some(keyword) = words.split_off_first() {
        let kind = choose(keyword, "handler type", &["finally", "on", "trap"])?;
        if kind == "finally" {
            finally = Some(finally_script(words)?);
            break;
        }
        handlers.push(take_handler(kind, &mut words)?);
    }

    if handlers.last().is_some_and(|last| last.script.is("-")) {
        let message = "last non-finally clause must not have a body of \"-\"";
        return Err(bad_clause("BADFALLTHROUGH", message));
    }
    Ok((handlers, finally))
}

/// Takes the three words that follow `on` or `trap`.
fn take_handler<'a>(kind: &str, words: &mut &'a [Value]) -> Result<Handler<'a>> {
    let [selector, variables, script, rest @ ..] = *words else {
        let selector = if kind == "on" { "code" } else { "pattern" };
        let usage = format!("... {kind} {selector} variableList script");
        let message = format!("wrong # args to {kind} clause: must be \"{usage}\"");
        return Err(bad_clause(
            &format!("{} ARGUMENT", kind.to_uppercase()),
            &message,
        ));
    };
    *words = rest;

    let (status, prefix) = if kind == "on" {
        (completion_code(selector)?, Rc::default())
    } else {
        (ERROR, selector.list()?)
    };
    Ok(Handler {
        status,
        prefix,
        variables: variables.list()?,
        script,
    })
}

fn finally_script(words: &[Value]) -> Result<&Value> {
    match words {
        [script] => Ok(script),
        [] => Err(bad_clause(
            "FINALLY ARGUMENT",
            "wrong # args to finally clause: must be \"... finally script\"",
        )),
        _ => Err(bad_clause(
            "FINALLY NONTERMINAL",
            "finally clause must be last",
        )),
    }
}

fn bad_clause(code: &str, message: &str) -> Exception {
    error(&format!("TCL OPERATION TRY {code}"), message)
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

    if let Some(handler) = handler_for(&handlers, &outcome)? {
        // A variable that cannot be set is the handler's error, and `finally` must still run.
        let handled = match report(interp, &outcome, &handler.variables) {
            Ok(()) => guarded(interp, handler.script)?,
            Err(exception) => Err(exception.catchable()?),
        };
        outcome = superseding(handled, &outcome)?;
    }

    // The result of `finally` is dropped, but an exception from it takes over.
    if let Some(script) = finally {
        let cleaned = guarded(interp, script)?;
        if cleaned.is_err() {
            outcome = superseding(cleaned, &outcome)?;
        }
    }
    outcome
}

/// The first handler that fits, or the next one with a script if its own is `-`.
fn handler_for<'h, 'a>(
    handlers: &'h [Handler<'a>],
    outcome: &Result,
) -> Result<Option<&'h Handler<'a>>> {
    for (position, handler) in handlers.iter().enumerate() {
        if handler.handles(outcome)? {
            let mut from_here = handlers[position..].iter();
            return Ok(from_here.find(|next| !next.script.is("-")));
        }
    }
    Ok(None)
}
