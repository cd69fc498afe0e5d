//! Defining, renaming and calling procedures, and running code in a caller's frame.

use std::rc::Rc;

use dicta_core::{Location, Span};

use super::builtin::{Builtin, full};
use super::control::joined;
use crate::exception::{attempt, error, lookup_error};
use crate::interp::{CommandKind, Lambda, Procedure, split_qualified};
use crate::value::{Form, List, ListReader};
use crate::{Exception, Interp, Result, Value};

pub(crate) const COMMANDS: &[Builtin] = &[
    full("apply", "lambdaExpr ?arg ...?", apply),
    full("proc", "name args body", proc),
    full("rename", "oldName newName", rename),
    full("tailcall", "?command? ?arg ...?", tailcall),
    full("uplevel", "?level? command ?arg ...?", uplevel),
];

fn proc(interp: &mut Interp, args: &[Value]) -> Result {
    let name = args[0].scan()?;
    let (path, tail) = split_qualified(&name);
    let Some(namespace) = interp.start_of(path).descend(path) else {
        let message = format!("can't create procedure \"{name}\": unknown namespace");
        return Err(error("TCL VALUE COMMAND", message));
    };

    let procedure = Procedure::new(&args[1], &args[2], args[2].origin())?;
    interp.define(&namespace, tail, CommandKind::Procedure(Rc::new(procedure)));
    Ok(Value::EMPTY)
}

/// Where the body of a lambda is, given where the whole was written.
fn body_origin(whole: Location) -> Option<Location> {
    let text = &whole.source.text()[..whole.span.end as usize];
    let mut reader = ListReader::new(text, "list");
    reader.at = whole.span.start as usize;

    // With backslashes in them, the items differ from the text in the file.
    let parameters = reader.next_item().ok()??;
    let body = reader.next_item().ok()??;
    if parameters.is_escaped || body.is_escaped {
        return None;
    }
    Some(
        whole
            .source
            .locate(Span::new(body.range.start, body.range.end)),
    )
}

/// The procedure that `value` spells. It is cached there, with the code that it will compile.
fn lambda_of(value: &Value) -> Result<Rc<Lambda>> {
    let cached = value.cached(|form| match form {
        Form::Lambda(lambda) => Some(lambda.clone()),
        _ => None,
    });
    if let Some(lambda) = cached {
        return Ok(lambda);
    }

    // Reading the value as a list makes it forget where it was written, so that comes first.
    let origin = value.origin().and_then(body_origin);
    let parts = attempt(value.list())?.unwrap_or_default();
    let (parameters, body, mut namespace) = match &parts[..] {
        [parameters, body] => (parameters, body, String::new()),
        [parameters, body, namespace] => (parameters, body, namespace.to_string()),
        _ => {
            let message = format!("can't interpret \"{value}\" as a lambda expression");
            return Err(error("TCL VALUE LAMBDA", message));
        }
    };

    // The namespace is always named from the global one.
    if !namespace.starts_with("::") {
        namespace.insert_str(0, "::");
    }
    let lambda = Rc::new(Lambda {
        procedure: Procedure::new(parameters, body, origin)?,
        namespace: namespace.into(),
    });

    // A lambda cannot make its text again, so the value must have one before it drops its list.
    value.text()?;
    value.cache(Form::Lambda(lambda.clone()));
    Ok(lambda)
}

fn apply(interp: &mut Interp, args: &[Value]) -> Result {
    let lambda = lambda_of(&args[0])?;
    let namespace = interp.require_namespace(&lambda.namespace)?;
    let mut words = List::with_capacity(1 + args.len())?;
    words.push(Value::from("apply"))?;
    words.extend(args)?;
    interp.call_procedure(&lambda.procedure, namespace, &words, 2)
}

/// `rename` to the empty string deletes.
fn rename(interp: &mut Interp, args: &[Value]) -> Result {
    let old = args[0].text()?;
    let new = args[1].scan()?;
    let Some(command) = interp.find_command(&args[0])? else {
        let verb = if new.is_empty() { "delete" } else { "rename" };
        let message = format!("can't {verb} \"{old}\": command doesn't exist");
        return Err(lookup_error("COMMAND", &old, message));
    };
    if new.is_empty() {
        interp.delete_command(&command);
        return Ok(Value::EMPTY);
    }

    // Unlike `proc`, it makes the namespaces that are missing.
    let (path, tail) = split_qualified(&new);
    let namespace = interp.start_of(path).descend_making(path)?;
    if namespace.commands.borrow().contains_key(tail) {
        let message = format!("can't rename to \"{new}\": command already exists");
        return Err(error("TCL OPERATION RENAME TARGET_EXISTS", message));
    }
    interp.move_command(&command, &namespace, tail);
    Ok(Value::EMPTY)
}

/// `tailcall` returns, and leaves its words to be invoked once the frame has gone.
fn tailcall(interp: &mut Interp, args: &[Value]) -> Result {
    if interp.frame().layout.is_none() {
        return Err(error(
            "TCL TAILCALL ILLEGAL",
            "tailcall can only be called from a proc or lambda",
        ));
    }
    interp.frames[interp.current].set_tail_call(List::copy_of(args)?);
    Err(Exception::returning(Value::EMPTY))
}

/// `uplevel` goes up one level, unless its first word looks like another level.
fn uplevel(interp: &mut Interp, args: &[Value]) -> Result {
    let (frame, script) = match interp.frame_named(&args[0])? {
        Some(_) if args.len() == 1 => return Err(Exception::usage()),
        Some(frame) => (frame, &args[1..]),
        None => (interp.calling_frame()?, args),
    };
    let script = joined(script)?;
    interp
        .in_frame(frame, |interp| interp.run(&script))
        .map_err(|exception| exception.log_script(format_args!("\"uplevel\" body")))
}
