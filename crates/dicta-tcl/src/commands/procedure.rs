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
    let unknown = || {
        error(
            "TCL VALUE COMMAND",
            format!("can't create procedure \"{name}\": unknown namespace"),
        )
    };
    let namespace = interp.start_of(path).descend(path).ok_or_else(unknown)?;
    let procedure = Procedure::new(&args[1], &args[2], args[2].origin())?;
    interp.define(&namespace, tail, CommandKind::Procedure(Rc::new(procedure)));
    Ok(Value::EMPTY)
}

/// Where the body of a lambda is, given where the whole was written.
fn body_origin(whole: Location) -> Option<Location> {
    let text = &whole.source.text()[..whole.span.end as usize];
    let mut reader = ListReader::new(text, "list");
    reader.at = whole.span.start as usize;
    let parameters = reader.next_item().ok()??;
    let body = reader
        .next_item()
        .ok()?
        .filter(|body| !parameters.is_escaped && !body.is_escaped)?;
    Some(
        whole
            .source
            .locate(Span::new(body.range.start, body.range.end)),
    )
}

fn lambda_of(value: &Value) -> Result<Rc<Lambda>> {
    if let Some(lambda) = value.cached(|form| {
        if let Form::Lambda(lambda) = form {
            Some(lambda.clone())
        } else {
            None
        }
    }) {
        return Ok(lambda);
    }
    let origin = value.origin().and_then(body_origin);
    let parts = attempt(value.list())?.filter(|parts| matches!(parts.len(), 2 | 3));
    let parts = parts.ok_or_else(|| {
        error(
            "TCL VALUE LAMBDA",
            format!("can't interpret \"{value}\" as a lambda expression"),
        )
    })?;
    let path = parts.get(2).map(Value::to_string).unwrap_or_default();
    let namespace = Value::from(if path.starts_with("::") {
        path
    } else {
        format!("::{path}")
    });
    let lambda = Rc::new(Lambda {
        procedure: Procedure::new(&parts[0], &parts[1], origin)?,
        namespace,
    });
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

fn rename(interp: &mut Interp, args: &[Value]) -> Result {
    let (old, new) = (args[0].text()?, args[1].scan()?);
    let verb = if new.is_empty() { "delete" } else { "rename" };
    let missing = || {
        lookup_error(
            "COMMAND",
            &old,
            format!("can't {verb} \"{old}\": command doesn't exist"),
        )
    };
    let command = interp.find_command(&args[0])?.ok_or_else(missing)?;
    if new.is_empty() {
        interp.delete_command(&command);
        return Ok(Value::EMPTY);
    }
    let (path, tail) = split_qualified(&new);
    let namespace = interp.start_of(path).descend_making(path)?;
    if namespace.commands.borrow().contains_key(tail) {
        return Err(error(
            "TCL OPERATION RENAME TARGET_EXISTS",
            format!("can't rename to \"{new}\": command already exists"),
        ));
    }
    interp.move_command(&command, &namespace, tail);
    Ok(Value::EMPTY)
}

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
