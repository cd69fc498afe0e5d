//! Matches the arguments of a call to the parameters of a Starlark function.

use dicta_core::secret;

use crate::compile::Signature;
use crate::{Error, Function, Key, Map, Result, Value};

/// Completes the parameters of a call that has no named arguments and leaves out only those with
/// defaults. For any other call it returns false.
#[inline(always)]
pub(super) fn simply(
    function: &Function,
    signature: &Signature,
    registers: &mut [Value],
    positional: usize,
    names: &[Value],
) -> bool {
    let params = signature.ordinary as usize;

    // This wraps only with named-only parameters, and then the call is not simple.
    let first_default = params.wrapping_sub(signature.defaults as usize);
    let is_simple = names.is_empty()
        && params == signature.registers()
        && (first_default..=params).contains(&positional);
    if !is_simple {
        return false;
    }

    let defaults = &function.values[positional - first_default..];
    for (register, default) in registers[positional..params].iter_mut().zip(defaults) {
        *register = default.clone();
    }
    true
}

/// Rearranges the arguments at the start of `registers` into the function's parameters.
///
/// `named` is a buffer that saves an allocation for each call.
#[inline(never)]
pub(super) fn fully(
    function: &Function,
    signature: &Signature,
    registers: &mut [Value],
    positional: usize,
    names: &[Value],
    named: &mut Vec<Value>,
) -> Result<()> {
    let ordinary = signature.ordinary as usize;
    let params = signature.named as usize;
    if positional > ordinary && !signature.has_args {
        return Err(too_many(function, positional, names.len()));
    }

    // The named arguments stand in the registers of other parameters, so they move aside
    // first.
    named.clear();
    named.extend(
        registers[positional..positional + names.len()]
            .iter_mut()
            .map(Value::take),
    );

    // A parameter that is unbound after this has not been given yet.
    let given = positional.min(ordinary);
    if signature.has_args {
        registers[params] = Value::tuple(registers[given..positional].iter_mut().map(Value::take));
    }
    for register in &mut registers[given..params] {
        *register = Value::UNBOUND;
    }

    // Each name goes to its parameter, or else to `**kwargs`.
    let mut kwargs = signature.has_kwargs.then(Map::new);
    let param_names = param_names(function);
    for (name, value) in names.iter().zip(named.iter_mut().map(Value::take)) {
        // Short strings are equal only if their words are.
        let is_name = |param: &Value| {
            param.is(name) || param.is_counted() && param.as_bytes() == name.as_bytes()
        };
        let is_repeated = match (param_names.iter().position(is_name), &mut kwargs) {
            (Some(at), _) => !std::mem::replace(&mut registers[at], value).is_unbound(),
            (None, Some(kwargs)) => kwargs.insert(Key::of_str(name), value)?.is_some(),
            (None, None) => return Err(unexpected_name(function, name)),
        };
        if is_repeated {
            return Err(call_error(
                function,
                format!("got multiple values for parameter {name:?}"),
            ));
        }
    }
    if let Some(kwargs) = kwargs {
        registers[signature.registers() - 1] = Value::dict(kwargs);
    }

    // All that are missing are reported together, so the loop goes on after the first.
    let first_default = params - signature.defaults as usize;
    let mut is_complete = true;
    for (at, register) in registers[..params].iter_mut().enumerate().skip(given) {
        if register.is_unbound() && at >= first_default {
            *register = function.values[at - first_default].clone();
        }
        is_complete &= !register.is_unbound();
    }

    if is_complete {
        Ok(())
    } else {
        Err(missing(function, registers))
    }
}

#[inline]
fn param_names(function: &Function) -> &[Value] {
    let signature = &function.code().signature;
    &function.instance().constants[signature.names as usize..][..signature.named as usize]
}

#[cold]
fn call_error(function: &Function, problem: String) -> Error {
    error!("function {} {problem}", function.name())
        .note_at(function.location(), "it is defined here")
}

fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

#[cold]
fn too_many(function: &Function, positional: usize, named: usize) -> Error {
    let signature = &function.code().signature;
    if signature.registers() == 0 {
        return call_error(
            function,
            format!("accepts no arguments ({} given)", positional + named),
        );
    }

    let has_optional = signature.named - signature.defaults < signature.ordinary;
    let bound = if has_optional { "at most " } else { "" };
    let most = signature.ordinary as usize;
    call_error(
        function,
        format!(
            "accepts {bound}{most} positional argument{} ({positional} given)",
            plural(most)
        ),
    )
}

#[cold]
fn unexpected_name(function: &Function, name: &Value) -> Error {
    let params = param_names(function).iter().filter_map(Value::as_str);
    let help = name
        .as_str()
        .and_then(|name| secret::did_you_mean(name, params));
    call_error(
        function,
        format!("got an unexpected keyword argument {name:?}"),
    )
    .maybe_help(help)
}

#[cold]
fn missing(function: &Function, registers: &[Value]) -> Error {
    let unbound = param_names(function)
        .iter()
        .zip(registers)
        .filter(|(_, register)| register.is_unbound());
    let names: Vec<&str> = unbound.filter_map(|(name, _)| name.as_str()).collect();
    call_error(
        function,
        format!(
            "missing {} argument{} ({})",
            names.len(),
            plural(names.len()),
            names.join(", ")
        ),
    )
}
