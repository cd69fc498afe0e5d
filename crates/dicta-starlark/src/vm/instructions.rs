//! The instructions that do too much to be worth inlining in the interpreter's loop.

use dicta_core::did_you_mean;

use super::registers::Registers;
use crate::builtins::{RANGE, range_of, universal_names};
use crate::compile::{CallSite, Capture, Instr, LoadSite, Operand, Reg};
use crate::value::{Instance, Items, Variable};
use crate::{BinaryOp, Environment, Error, Function, Load, Map, Result, Thread, Value};

#[cold]
pub(super) fn unbound(scope: &str, name: &str) -> Error {
    error!("{scope} variable {name} referenced before assignment")
}

#[cold]
pub(super) fn unbound_global(thread: &Thread, instance: &Instance, slot: u32) -> Error {
    let globals = &instance.program.parts().globals;
    let name = &globals[slot as usize].name;
    if globals[slot as usize].is_bound {
        return unbound("global", name);
    }
    // Only a session has globals that nothing binds.
    let bound = globals
        .iter()
        .filter(|global| global.is_bound)
        .map(|global| global.name.as_str());
    let known = universal_names(thread.dialect().classic)
        .map(|name| name as &str)
        .chain(bound);
    error!("undefined: {name}").maybe_help(did_you_mean(name, known))
}

/// `to = a op b`, for operands that are not both numbers.
#[inline(never)]
pub(super) fn operate(
    thread: &mut Thread,
    mut r: Registers<'_>,
    op: BinaryOp,
    in_place: bool,
    to: Reg,
    a: Operand,
    b: Operand,
) -> Result<()> {
    // Growing a string that nothing else holds keeps `text += more` in a loop linear.
    if op == BinaryOp::Add && a == Operand::register(to) && r.get(a).references() == 1 {
        let more = r.get(b).clone();
        if let (Some(text), Some(more)) = (r.get(a).as_bytes(), more.as_bytes()) {
            thread.allocate_more(text.len(), more.len())?;
            if r.register(to).try_append(more) {
                return Ok(());
            }
        }
    }
    let result = if in_place {
        thread.update(op, r.get(a), r.get(b))
    } else {
        thread.binary(op, r.get(a), r.get(b))
    }?;
    r.set(to, result);
    Ok(())
}

#[inline(never)]
pub(super) fn run_larger(
    thread: &mut Thread,
    mut r: Registers<'_>,
    instr: &Instr,
    instance: &Instance,
    environment: Option<&dyn Environment>,
) -> Result<()> {
    let parts = instance.program.parts();
    let (to, value) = match *instr {
        Instr::Share { local } => (local, Variable::holding(r.register(local).take())),
        Instr::SetShared { local, from } => {
            let (variable, value) = (r.get(Operand::register(local)), r.get(from));
            variable.will_hold(value);
            variable
                .get::<Variable>()
                .expect("a shared local is a variable")
                .0
                .replace(value.clone());
            return Ok(());
        }
        Instr::Unary { op, to, operand } => (to, thread.unary(op, r.get(operand))?),
        Instr::Iterate { to, iterable } => {
            return r
                .get(iterable)
                .iterate()
                .map(|elements| r.start_loop(to, elements));
        }
        Instr::IterateCall { to, first, site } => {
            return iterate_call(thread, r, to, first, &parts.calls[site as usize]);
        }
        Instr::MakeFunction { to, first, index } => (
            to,
            make_function(&mut r, thread.frame().function(), first, index),
        ),
        Instr::Load { first, index } => {
            let environment = environment.expect("only the top level loads");
            return load(thread, r, environment, first, &parts.loads[index as usize]);
        }
        Instr::MakeList { to, first, count } => {
            thread.allocate_items(count as usize)?;
            (to, Value::list(r.take(first, count).collect()))
        }
        Instr::MakeTuple { to, first, count } => {
            thread.allocate_items(count as usize)?;
            (to, Value::tuple(r.take(first, count)))
        }
        Instr::MakeDict { to, capacity } => {
            thread.allocate_entries(capacity as usize)?;
            (to, Value::dict(Map::with_capacity(capacity as usize)))
        }
        Instr::AddEntry {
            is_unique,
            dict,
            key,
            value,
        } => {
            let dict = r
                .get(Operand::register(dict))
                .as_dict()
                .expect("a dictionary is being built");
            let key = thread.key(r.get(key))?;
            return match dict
                .edit("insert into")?
                .insert(key, r.get(value).clone())?
            {
                Some(_) if is_unique => Err(error!("duplicate key: {}", thread.brief(key.value()))),
                _ => Ok(()),
            };
        }

        Instr::Slice {
            to,
            sequence,
            first,
        } => {
            let bounds = r.run(first, 3);
            (
                to,
                thread.slice(r.get(sequence), &bounds[0], &bounds[1], &bounds[2])?,
            )
        }
        Instr::Attr { to, object, name } => (
            to,
            thread.attr(r.get(object), &parts.attributes[name as usize].text)?,
        ),
        Instr::SetAttr {
            object,
            name,
            value,
        } => {
            return thread.set_attr(
                r.get(object),
                &parts.attributes[name as usize].text,
                r.get(value).clone(),
            );
        }
        _ => unreachable!("the loop runs {instr:?} itself"),
    };
    r.set(to, value);
    Ok(())
}

fn iterate_call(
    thread: &mut Thread,
    mut r: Registers<'_>,
    to: Reg,
    first: Reg,
    site: &CallSite,
) -> Result<()> {
    let (callee, args) = (r.get(site.callee), r.args(RANGE.name, first, site));
    if callee.is(&Value::builtin(&RANGE)) {
        r.start_range_loop(to, range_of(args)?);
    } else {
        r.start_loop(to, thread.call_with(callee, args)?.iterate()?);
    }
    Ok(())
}

fn make_function(r: &mut Registers<'_>, maker: &Function, first: Reg, index: u32) -> Value {
    let code = &maker.instance().program.parts().functions[index as usize];
    let mut values =
        Vec::with_capacity(code.signature.defaults as usize + code.scope.captures.len());
    values.extend(r.take(first, code.signature.defaults));
    values.extend(
        code.scope
            .captures
            .iter()
            .map(|(_, capture)| match *capture {
                Capture::Local(local) => r.register(local).clone(),
                Capture::Captured(index) => {
                    maker.values[(maker.code().signature.defaults + index) as usize].clone()
                }
            }),
    );
    Value::boxed(Function {
        instance: maker.instance.clone(),
        index,
        values: Items::from(values),
    })
}

#[inline(never)]
pub(super) fn make_record(mut r: Registers<'_>, first: Reg, keys: u32, count: u32) -> Value {
    Value::dict(Map::record(
        r.constant_run(keys, count),
        r.take(first, count),
    ))
}

#[inline(never)]
pub(super) fn unpack(mut r: Registers<'_>, from: Operand, first: Reg, count: u32) -> Result<()> {
    let sequence = r.get(from).clone();
    if let Some(items) = sequence
        .as_tuple()
        .filter(|items| items.len() == count as usize)
    {
        items
            .iter()
            .zip(first..)
            .for_each(|(item, to)| r.set(to, item.clone()));
        return Ok(());
    }
    unpack_iterable(r, &sequence, first, count)
}

#[inline(never)]
fn unpack_iterable(mut r: Registers<'_>, sequence: &Value, first: Reg, count: u32) -> Result<()> {
    let mut elements = sequence
        .try_iterate()
        .ok_or_else(|| error!("got {} in sequence assignment", sequence.type_name()))?;
    for done in 0..count {
        let too_few = || error!("too few values to unpack (got {done}, want {count})");
        r.set(first + done, elements.next().ok_or_else(too_few)?);
    }
    if elements.next().is_some() {
        let given = sequence
            .length()
            .map_or("more".to_owned(), |length| length.to_string());
        return Err(error!(
            "too many values to unpack (got {given}, want {count})"
        ));
    }
    Ok(())
}

fn load(
    thread: &mut Thread,
    mut r: Registers<'_>,
    environment: &dyn Environment,
    first: Reg,
    site: &LoadSite,
) -> Result<()> {
    let location = thread.location().expect("the load is running");
    let request = Load {
        module: &site.module,
        names: &site.names,
        location: &location,
    };
    let globals = environment.load(thread, request)?;
    for ((name, span), to) in site.names.iter().zip(&site.spans).zip(first..) {
        let value = globals.get(name).ok_or_else(|| {
            error!("load: name {name} not found in module {}", site.module)
                .at(location.source.locate(*span))
                .maybe_help(did_you_mean(name, globals.iter().map(|(name, _)| name)))
        })?;
        r.set(to, value.clone());
    }
    Ok(())
}
