//! The loop that runs bytecode. Calls between Starlark functions stay inside it.

use super::call::Spread;
use super::instructions::{self, unbound};
use super::registers::Registers;
use crate::compile::{CallSite, Code, Instr, Operand, Reg};
use crate::ops::{Member, number};
use crate::value::{Instance, Items, Variable};
use crate::{BinaryOp, Environment, Result, Thread, Value};

/// Why a frame stops running.
enum Exit<'a> {
    Return(Value),
    Call {
        function: Value,
        to: Reg,
        first: Reg,
        site: &'a CallSite,
    },
    CallSpread {
        to: Reg,
        first: Reg,
        site: &'a CallSite,
    },
}

impl Thread {
    /// Runs until the last frame returns. After an error, the frames that were running are still there.
    pub(super) fn interpret(
        &mut self,
        stack: &mut Items,
        environment: Option<&dyn Environment>,
    ) -> Result<Value> {
        let floor = self.frames.len();
        loop {
            // Most calls stay within a module, so its tables are looked up only when that changes.
            let module = self.frame().function().instance.clone();
            let instance: &Instance = module.get().expect("a function belongs to an instance");
            let (parts, constants) = (instance.program.parts(), &instance.constants[..]);
            while self.frame().instance == module.words().1 {
                let (code, base) = (
                    &parts.functions[self.frame().code as usize],
                    self.frame().base,
                );
                let registers = Registers {
                    values: &mut stack[base..],
                    constants,
                };
                match self.run_frame(registers, instance, code, environment)? {
                    Exit::Return(value) => {
                        let result = self.leave(instance);
                        if self.frames.len() < floor {
                            return Ok(value);
                        }
                        stack[result] = value;
                    }
                    Exit::Call {
                        function,
                        to,
                        first,
                        site,
                    } => {
                        let names = &constants[site.names as usize..][..site.named as usize];
                        let (first, to) = (base + first as usize, base + to as usize);
                        self.enter(stack, function, first, site.positional as usize, names, to)?;
                    }
                    Exit::CallSpread { to, first, site } => {
                        let registers = Registers {
                            values: &mut stack[base..],
                            constants,
                        };
                        let spread = Spread::gather(self, registers, first, site)?;
                        spread.call(self, stack, base + first as usize, base + to as usize)?;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn run_frame<'i>(
        &mut self,
        mut r: Registers<'_>,
        instance: &'i Instance,
        code: &Code,
        environment: Option<&dyn Environment>,
    ) -> Result<Exit<'i>> {
        let parts = instance.program.parts();
        let instrs = &code.instrs[..];
        let mut next = self.next;
        loop {
            let instr = &instrs[next as usize];
            next += 1;
            self.next = next;
            match *instr {
                Instr::Copy { to, from } => r.set(to, r.get(from).clone()),
                Instr::Move { to, from } => {
                    let value = r.register(from).take();
                    r.set(to, value);
                }
                Instr::Unbind { register } => r.set(register, Value::UNBOUND),
                Instr::CheckBound { local } => {
                    if r.register(local).is_unbound() {
                        return Err(unbound("local", &code.scope.locals[local as usize].name));
                    }
                }
                Instr::GetGlobal { to, slot } => r.set(to, self.global(instance, slot)?),
                Instr::SetGlobal { slot, from } => {
                    instance.globals().will_hold(r.get(from));
                    instance.globals().storage()[slot as usize] = r.get(from).clone();
                }
                Instr::GetShared { to, local } => {
                    let value = read_variable(r.register(local), || {
                        &code.scope.locals[local as usize].name
                    })?;
                    r.set(to, value);
                }
                Instr::GetCaptured { to, index } => {
                    let variable =
                        &self.frame().function().values[(code.signature.defaults + index) as usize];
                    r.set(
                        to,
                        read_variable(variable, || &code.scope.captures[index as usize].0)?,
                    );
                }

                Instr::Add { in_place, to, a, b } => {
                    self.operate(&mut r, BinaryOp::Add, in_place, to, a, b)?
                }
                Instr::Sub { to, a, b } => self.operate(&mut r, BinaryOp::Sub, false, to, a, b)?,
                Instr::Mul { to, a, b } => self.operate(&mut r, BinaryOp::Mul, false, to, a, b)?,
                Instr::Mod { to, a, b } => self.operate(&mut r, BinaryOp::Mod, false, to, a, b)?,
                Instr::Binary {
                    op,
                    in_place,
                    to,
                    a,
                    b,
                } => self.operate(&mut r, op, in_place, to, a, b)?,

                Instr::Jump { target } => next = target,
                Instr::JumpIf {
                    truth,
                    condition,
                    target,
                } => {
                    jump_if(r.get(condition).truth() == truth, &mut next, target);
                }
                Instr::JumpIfOrder {
                    op,
                    truth,
                    orders,
                    a,
                    b,
                    target,
                } => {
                    let (a, b) = (r.get(a), r.get(b));
                    let jumps = match (a.as_int(), b.as_int()) {
                        (Some(a), Some(b)) => orders.contains(a.cmp(&b)),
                        _ => self.test(op, a, b)? == truth,
                    };
                    jump_if(jumps, &mut next, target);
                }
                Instr::JumpIfIn {
                    truth,
                    element,
                    container,
                    target,
                } => {
                    jump_if(
                        self.contains(r.get(container), r.get(element))? == truth,
                        &mut next,
                        target,
                    );
                }
                Instr::Repeat { steps, target } => {
                    self.step(steps.into())?;
                    next = target;
                }
                Instr::Next {
                    steps,
                    to,
                    iterator,
                    target,
                } => {
                    if let Some(element) = r.next_element(iterator) {
                        r.set(to, element);
                        self.step(steps.into())?;
                        next = target;
                    }
                }

                Instr::Call { to, first, site } => {
                    let site = &parts.calls[site as usize];
                    let callee = r.get(site.callee);
                    if callee.as_function().is_some() {
                        return Ok(Exit::Call {
                            function: callee.clone(),
                            to,
                            first,
                            site,
                        });
                    }
                    let result = self.call_native(callee, r.args("", first, site))?;
                    r.finish_call(first, site.positional + site.named, to, result);
                }
                Instr::CallGlobal { to, first, site } => {
                    let site = &parts.calls[site as usize];
                    let callee = self.global(instance, site.name)?;
                    if callee.as_function().is_some() {
                        return Ok(Exit::Call {
                            function: callee,
                            to,
                            first,
                            site,
                        });
                    }
                    let result = self.call_native(&callee, r.args("", first, site))?;
                    r.finish_call(first, site.positional + site.named, to, result);
                }
                Instr::CallMethod { to, first, site } => {
                    let site = &parts.calls[site as usize];
                    let (receiver, name) =
                        (r.get(site.callee), &parts.attributes[site.name as usize]);
                    let member = match name.built_in(receiver) {
                        Some(method) => Member::Method(method),
                        None => self.required_member(receiver, &name.text)?,
                    };
                    let result = match member {
                        Member::Method(method) => {
                            (method.run)(self, receiver, r.args(method.name, first, site))?
                        }
                        Member::Field(function) if function.as_function().is_some() => {
                            return Ok(Exit::Call {
                                function,
                                to,
                                first,
                                site,
                            });
                        }
                        Member::Field(callee) => {
                            self.call_native(&callee, r.args("", first, site))?
                        }
                    };
                    r.finish_call(first, site.positional + site.named, to, result);
                }
                Instr::CallSpread { to, first, site } => {
                    return Ok(Exit::CallSpread {
                        to,
                        first,
                        site: &parts.calls[site as usize],
                    });
                }
                Instr::Native { to, first, index } => {
                    let (op, count) = &parts.natives[index as usize];
                    let result = op.run(self, r.run(first, *count))?;
                    r.finish_call(first, *count, to, result);
                }
                Instr::Return { value } => {
                    let value = r.get(value).clone();
                    r.release(0, code.registers);
                    return Ok(Exit::Return(value));
                }

                Instr::Append { list, item } => {
                    let list = r
                        .get(Operand::register(list))
                        .as_list()
                        .expect("a list is being built");
                    list.storage().push(r.get(item).clone())?;
                }
                Instr::Index {
                    to,
                    container,
                    index,
                } => {
                    let element = self.index(r.get(container), r.get(index))?;
                    r.set(to, element);
                }
                Instr::SetIndex {
                    container,
                    index,
                    value,
                } => {
                    self.set_index(r.get(container), r.get(index), r.get(value).clone())?;
                }
                Instr::MakeRecord {
                    count,
                    to,
                    first,
                    keys,
                } => {
                    let record = instructions::make_record(r.lend(), first, keys, count.into());
                    r.set(to, record);
                }
                Instr::Unpack { from, first, count } => {
                    instructions::unpack(r.lend(), from, first, count)?
                }
                _ => instructions::run_larger(self, r.lend(), instr, instance, environment)?,
            }
        }
    }

    #[inline(always)]
    fn global(&self, instance: &Instance, slot: u32) -> Result<Value> {
        let globals = instance.globals().items();
        match &globals[slot as usize] {
            value if value.is_unbound() => Err(instructions::unbound_global(self, instance, slot)),
            value => Ok(value.clone()),
        }
    }

    #[inline(always)]
    fn operate(
        &mut self,
        r: &mut Registers<'_>,
        op: BinaryOp,
        in_place: bool,
        to: Reg,
        a: Operand,
        b: Operand,
    ) -> Result<()> {
        match number::quick(op, r.get(a), r.get(b)) {
            Some(result) => r.set(to, result),
            None => instructions::operate(self, r.lend(), op, in_place, to, a, b)?,
        }
        Ok(())
    }
}

#[inline(always)]
fn jump_if(condition: bool, next: &mut u32, target: u32) {
    if condition {
        *next = target;
    }
}

#[inline(always)]
fn read_variable<'a>(variable: &Value, name: impl FnOnce() -> &'a String) -> Result<Value> {
    let value = variable
        .get::<Variable>()
        .expect("a shared local is a variable")
        .0
        .borrow()
        .clone();
    if value.is_unbound() {
        Err(unbound("local", name()))
    } else {
        Ok(value)
    }
}
