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
    let globals = &instance.program.tables().globals;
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
    mut regs: Registers<'_>,
    op: BinaryOp,
    in_place: bool,
    to: Reg,
    a: Operand,
    b: Operand,
) -> Result<()> {
    // Growing a string that nothing else holds keeps `text += more` in a loop linear.
    if op == BinaryOp::Add && a == Operand::register(to) && regs.get(a).references() == 1 {
        // In `text += text` this is a second reference, so the text is not grown in place.
        let more = regs.get(b).clone();
        if let (Some(text), Some(more)) = (regs.get(a).as_bytes(), more.as_bytes()) {
            thread.allocate_more(text.len(), more.len())?;
            // A backstop stands near all the memory that there is, and growing may copy the text.
            if thread.meter().limits().memory_is_backstop {
                thread.allow_growth(text.len())?;
            }
            if regs.register(to).try_append(more) {
                return Ok(());
            }
        }
    }

    let result = if in_place {
        thread.update(op, regs.get(a), regs.get(b))?
    } else {
        thread.binary(op, regs.get(a), regs.get(b))?
    };
    regs.set(to, result);
    Ok(())
}

/// Runs an instruction that the loop has no arm for.
#[inline(never)]
pub(super) fn run_larger(
    thread: &mut Thread,
    mut regs: Registers<'_>,
    instr: &Instr,
    instance: &Instance,
    environment: Option<&dyn Environment>,
) -> Result<()> {
    let tables = instance.program.tables();
    let (to, value) = match *instr {
        Instr::Share { local } => (local, Variable::holding(regs.register(local).take())),
        Instr::SetShared { local, from } => {
            let holder = regs.get(Operand::register(local));
            let Variable(variable) = holder.get().expect("a shared local is a variable");
            holder.will_hold(regs.get(from));
            variable.replace(regs.get(from).clone());
            return Ok(());
        }

        Instr::Unary { op, to, operand } => (to, thread.unary(op, regs.get(operand))?),
        Instr::Iterate { to, iterable } => {
            let elements = regs.get(iterable).iterate()?;
            regs.start_loop(to, elements.metered(thread.meter()));
            return Ok(());
        }
        Instr::IterateCall { to, first, site } => {
            return iterate_call(thread, regs, to, first, &tables.calls[site as usize]);
        }
        Instr::MakeFunction { to, first, index } => {
            let maker = thread.frame().function();
            (to, make_function(&mut regs, maker, first, index))
        }
        Instr::Load { first, index } => {
            let environment = environment.expect("only the top level loads");
            return load(
                thread,
                regs,
                environment,
                first,
                &tables.loads[index as usize],
            );
        }

        Instr::MakeList { to, first, count } => {
            thread.allocate_items(count as usize)?;
            (to, Value::list(regs.take(first, count).collect()))
        }
        Instr::MakeTuple { to, first, count } => {
            thread.allocate_items(count as usize)?;
            (to, Value::tuple(regs.take(first, count)))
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
            let dict = regs
                .get(Operand::register(dict))
                .as_dict()
                .expect("a dictionary is being built");
            let key = thread.key(regs.get(key))?;
            let growth = dict.entries().growth(key);
            thread.allow_growth(growth)?;
            let earlier = dict
                .edit("insert into")?
                .insert(key, regs.get(value).clone())?;
            if is_unique && earlier.is_some() {
                return Err(error!("duplicate key: {}", thread.brief(key.value())));
            }
            return Ok(());
        }

        Instr::Slice {
            to,
            sequence,
            first,
        } => {
            let bounds = regs.run(first, 3);
            let part = thread.slice(regs.get(sequence), &bounds[0], &bounds[1], &bounds[2])?;
            (to, part)
        }
        Instr::Attr { to, object, name } => {
            let name = &tables.attributes[name as usize].text;
            (to, thread.attr(regs.get(object), name)?)
        }
        Instr::SetAttr {
            object,
            name,
            value,
        } => {
            let name = &tables.attributes[name as usize].text;
            return thread.set_attr(regs.get(object), name, regs.get(value).clone());
        }
        _ => unreachable!("the loop runs {instr:?} itself"),
    };

    regs.set(to, value);
    Ok(())
}

fn iterate_call(
    thread: &mut Thread,
    mut regs: Registers<'_>,
    to: Reg,
    first: Reg,
    site: &CallSite,
) -> Result<()> {
    let callee = regs.get(site.callee);
    let args = regs.args(RANGE.name, first, site);

    // A host may have predeclared a `range` of its own.
    if callee.is(&Value::builtin(&RANGE)) {
        regs.start_range_loop(to, range_of(args)?);
    } else {
        let elements = thread.call_with(callee, args)?.iterate()?;
        regs.start_loop(to, elements.metered(thread.meter()));
    }
    Ok(())
}

fn make_function(regs: &mut Registers<'_>, maker: &Function, first: Reg, index: u32) -> Value {
    let code = &maker.instance().program.tables().functions[index as usize];
    let mut values =
        Vec::with_capacity(code.signature.defaults as usize + code.scope.captures.len());
    values.extend(regs.take(first, code.signature.defaults));

    for (_, capture) in &code.scope.captures {
        let variable = match *capture {
            Capture::Local(local) => regs.register(local).clone(),
            // The maker's own captures follow its defaults.
            Capture::Captured(index) => {
                maker.values[(maker.code().signature.defaults + index) as usize].clone()
            }
        };
        values.push(variable);
    }

    Value::boxed(Function {
        instance: maker.instance.clone(),
        index,
        values: Items::from(values),
    })
}

#[inline(never)]
pub(super) fn make_record(mut regs: Registers<'_>, first: Reg, keys: u32, count: u32) -> Value {
    Value::dict(Map::record(
        regs.constant_run(keys, count),
        regs.take(first, count),
    ))
}

#[inline(never)]
pub(super) fn unpack(mut regs: Registers<'_>, from: Operand, first: Reg, count: u32) -> Result<()> {
    // The sequence may stand in one of the registers that it is unpacked into.
    let sequence = regs.get(from).clone();
    if let Some(items) = sequence.as_tuple()
        && items.len() == count as usize
    {
        for (item, to) in items.iter().zip(first..) {
            regs.set(to, item.clone());
        }
        return Ok(());
    }
    unpack_iterable(regs, &sequence, first, count)
}

#[inline(never)]
fn unpack_iterable(
    mut regs: Registers<'_>,
    sequence: &Value,
    first: Reg,
    count: u32,
) -> Result<()> {
    let mut elements = sequence
        .try_iterate()
        .ok_or_else(|| error!("got {} in sequence assignment", sequence.type_name()))?;

    for done in 0..count {
        let too_few = || error!("too few values to unpack (got {done}, want {count})");
        regs.set(first + done, elements.next().ok_or_else(too_few)?);
    }

    // Only one more is taken, since the iterable may be huge.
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
    mut regs: Registers<'_>,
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
        regs.set(to, value.clone());
    }
    Ok(())
}
