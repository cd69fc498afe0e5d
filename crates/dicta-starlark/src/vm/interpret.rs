//! The loop that runs bytecode. Calls between Starlark functions stay inside it.

use super::instructions::{self, unbound};
use super::registers::Registers;
use super::spread::Spread;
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
    /// Runs until the last frame returns. After an error, the frames that were running are still
    /// there.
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
            let tables = instance.program.tables();
            let constants = &instance.constants[..];

            while self.frame().instance == module.words().1 {
                let code = &tables.functions[self.frame().code as usize];
                let base = self.frame().base;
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
                        let first = base + first as usize;
                        let to = base + to as usize;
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

    /// Runs the last frame until it returns, or calls a Starlark function.
    #[inline(always)]
    fn run_frame<'i>(
        &mut self,
        mut regs: Registers<'_>,
        instance: &'i Instance,
        code: &Code,
        environment: Option<&dyn Environment>,
    ) -> Result<Exit<'i>> {
        let tables = instance.program.tables();
        let instrs = &code.instrs[..];
        let mut next = self.next;
        loop {
            let instr = &instrs[next as usize];
            next += 1;
            // An error, or a native function that asks where it was called, reads it from there.
            self.next = next;

            match *instr {
                Instr::Copy { to, from } => regs.set(to, regs.get(from).clone()),
                Instr::Move { to, from } => {
                    let value = regs.register(from).take();
                    regs.set(to, value);
                }
                Instr::Unbind { register } => regs.set(register, Value::UNBOUND),
                Instr::CheckBound { local } => {
                    if regs.register(local).is_unbound() {
                        return Err(unbound("local", &code.scope.locals[local as usize].name));
                    }
                }
                Instr::GetGlobal { to, slot } => regs.set(to, self.global(instance, slot)?),
                Instr::SetGlobal { slot, from } => {
                    // A function refers to its globals, so every `def` at top level closes a cycle.
                    instance.globals().will_hold(regs.get(from));
                    instance.globals().storage()[slot as usize] = regs.get(from).clone();
                }
                Instr::GetShared { to, local } => {
                    let value = read_variable(regs.register(local), || {
                        &code.scope.locals[local as usize].name
                    })?;
                    regs.set(to, value);
                }
                Instr::GetCaptured { to, index } => {
                    let variable =
                        &self.frame().function().values[(code.signature.defaults + index) as usize];
                    regs.set(
                        to,
                        read_variable(variable, || &code.scope.captures[index as usize].0)?,
                    );
                }

                Instr::Add { in_place, to, a, b } => {
                    self.operate(&mut regs, BinaryOp::Add, in_place, to, a, b)?
                }
                Instr::Sub { to, a, b } => {
                    self.operate(&mut regs, BinaryOp::Sub, false, to, a, b)?
                }
                Instr::Mul { to, a, b } => {
                    self.operate(&mut regs, BinaryOp::Mul, false, to, a, b)?
                }
                Instr::Mod { to, a, b } => {
                    self.operate(&mut regs, BinaryOp::Mod, false, to, a, b)?
                }
                Instr::Binary {
                    op,
                    in_place,
                    to,
                    a,
                    b,
                } => self.operate(&mut regs, op, in_place, to, a, b)?,

                Instr::Jump { target } => next = target,
                Instr::JumpIf {
                    truth,
                    condition,
                    target,
                } => {
                    jump_if(regs.get(condition).truth() == truth, &mut next, target);
                }
                Instr::JumpIfOrder {
                    op,
                    truth,
                    orders,
                    a,
                    b,
                    target,
                } => {
                    let (a, b) = (regs.get(a), regs.get(b));

                    // For two ints the operator was turned into a mask when it was compiled.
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
                    let is_in = self.contains(regs.get(container), regs.get(element))?;
                    jump_if(is_in == truth, &mut next, target);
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
                    if let Some(element) = regs.next_element(iterator) {
                        regs.set(to, element);
                        self.step(steps.into())?;
                        next = target;
                    }
                }

                Instr::Call { to, first, site } => {
                    let site = &tables.calls[site as usize];
                    let callee = regs.get(site.callee);
                    if callee.as_function().is_some() {
                        return Ok(Exit::Call {
                            function: callee.clone(),
                            to,
                            first,
                            site,
                        });
                    }
                    let result = self.call_native(callee, regs.args("", first, site))?;
                    regs.finish_call(first, site.positional + site.named, to, result);
                }
                Instr::CallGlobal { to, first, site } => {
                    let site = &tables.calls[site as usize];
                    let callee = self.global(instance, site.name)?;
                    if callee.as_function().is_some() {
                        return Ok(Exit::Call {
                            function: callee,
                            to,
                            first,
                            site,
                        });
                    }
                    let result = self.call_native(&callee, regs.args("", first, site))?;
                    regs.finish_call(first, site.positional + site.named, to, result);
                }
                Instr::CallMethod { to, first, site } => {
                    let site = &tables.calls[site as usize];
                    let receiver = regs.get(site.callee);
                    let name = &tables.attributes[site.name as usize];
                    let member = match name.built_in(receiver) {
                        Some(method) => Member::Method(method),
                        None => self.required_member(receiver, &name.text)?,
                    };

                    let result = match member {
                        Member::Method(method) => {
                            (method.run)(self, receiver, regs.args(method.name, first, site))?
                        }

                        // A function in a field, as of a struct, gets no receiver.
                        Member::Field(function) if function.as_function().is_some() => {
                            return Ok(Exit::Call {
                                function,
                                to,
                                first,
                                site,
                            });
                        }
                        Member::Field(callee) => {
                            self.call_native(&callee, regs.args("", first, site))?
                        }
                    };
                    regs.finish_call(first, site.positional + site.named, to, result);
                }
                // Spreading may enlarge the stack, which the registers borrow, so it is done
                // outside.
                Instr::CallSpread { to, first, site } => {
                    return Ok(Exit::CallSpread {
                        to,
                        first,
                        site: &tables.calls[site as usize],
                    });
                }
                Instr::Native { to, first, index } => {
                    let (op, count) = &tables.natives[index as usize];
                    let result = op.run(self, regs.run(first, *count))?;
                    regs.finish_call(first, *count, to, result);
                }
                Instr::Return { value } => {
                    let value = regs.get(value).clone();
                    // This also ends the loops that are under way, which unlocks their collections.
                    regs.release(0, code.registers);
                    return Ok(Exit::Return(value));
                }

                Instr::Append { list, item } => {
                    let list = regs
                        .get(Operand::register(list))
                        .as_list()
                        .expect("a list is being built");
                    self.allow_growth(list.growth(1))?;
                    // No program can refer to the list yet, so it closes no cycle.
                    list.storage().push(regs.get(item).clone())?;
                }
                Instr::Index {
                    to,
                    container,
                    index,
                } => {
                    let element = self.index(regs.get(container), regs.get(index))?;
                    regs.set(to, element);
                }
                Instr::SetIndex {
                    container,
                    index,
                    value,
                } => {
                    self.set_index(
                        regs.get(container),
                        regs.get(index),
                        regs.get(value).clone(),
                    )?;
                }
                Instr::MakeRecord {
                    count,
                    to,
                    first,
                    keys,
                } => {
                    let record = instructions::make_record(regs.lend(), first, keys, count.into());
                    regs.set(to, record);
                }
                Instr::Unpack { from, first, count } => {
                    instructions::unpack(regs.lend(), from, first, count)?
                }
                _ => instructions::run_larger(self, regs.lend(), instr, instance, environment)?,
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

    /// `to = a op b`. Where `op` is a constant, inlining leaves only its own arithmetic.
    #[inline(always)]
    fn operate(
        &mut self,
        regs: &mut Registers<'_>,
        op: BinaryOp,
        in_place: bool,
        to: Reg,
        a: Operand,
        b: Operand,
    ) -> Result<()> {
        match number::quick(op, regs.get(a), regs.get(b)) {
            Some(result) => regs.set(to, result),
            None => instructions::operate(self, regs.lend(), op, in_place, to, a, b)?,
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
    let Variable(variable) = variable.get().expect("a shared local is a variable");
    let value = variable.borrow().clone();
    if value.is_unbound() {
        Err(unbound("local", name()))
    } else {
        Ok(value)
    }
}
