//! The stack machine that runs bytecode.

mod cursor;
mod eval;
mod variables;

use std::rc::Rc;

use crate::arithmetic::{Binary, Comparison};
use crate::commands::{self, INCREMENT, Run};
use crate::compile::{Code, Op, Operand, Var};
use crate::exception::{BREAK, CONTINUE, ERROR};
use crate::interp::Command;
use crate::pattern::glob;
use crate::value::Form;
use crate::{Exception, Interp, Result, Value, budget};
pub(crate) use cursor::Cursor;

/// The instructions of a loop or a script that count as one step.
const OPS_PER_STEP: usize = 32;

/// A larger stack is freed, and not kept for the next run: no limit counts the spare ones.
const MAX_SPARE_STACK_VALUES: usize = 256;

/// One run of some code.
struct Machine<'a> {
    interp: &'a mut Interp,
    code: &'a Code,
    /// Where the slots of the frame in view start.
    base: usize,
    stack: Vec<Value>,
    cursors: Vec<Cursor>,
    /// The instruction that is running.
    at: usize,
}

impl Interp {
    pub(crate) fn execute(&mut self, code: &Code) -> Result {
        self.nested(|interp| {
            let mut machine = Machine {
                base: interp.frame().base,
                stack: interp.spare_stacks.pop().unwrap_or_default(),
                interp,
                code,
                cursors: Vec::new(),
                at: 0,
            };
            let outcome = machine.run_to_end();

            let mut stack = machine.stack;
            if stack.capacity() <= MAX_SPARE_STACK_VALUES {
                stack.clear();
                interp.spare_stacks.push(stack);
            }
            outcome
        })
    }
}

impl<'a> Machine<'a> {
    #[inline]
    fn run_to_end(&mut self) -> Result {
        // Instructions are not counted one by one: all are paid for here, and again at each jump
        // back.
        self.count_ops(self.code.ops.len())?;
        loop {
            match self.run() {
                Ok(result) => return Ok(result),
                Err(exception) => self.at = self.recover(exception)?,
            }
        }
    }

    #[inline(always)]
    fn count_ops(&self, count: usize) -> Result<()> {
        Ok(self.interp.meter.step(1 + (count / OPS_PER_STEP) as u64)?)
    }

    /// Where to go on after a `break` or `continue` in a loop. Anything else is passed outwards.
    #[inline(never)]
    fn recover(&mut self, mut exception: Exception) -> Result<usize> {
        let status = exception.status();
        if matches!(status, BREAK | CONTINUE)
            && let Some(target) = self.leave_round(status)
        {
            return Ok(target as usize);
        }

        // A `break` that finds no loop becomes an error, and will then need its place.
        if matches!(status, ERROR | BREAK | CONTINUE) {
            self.log_site(&mut exception);
        }
        Err(exception)
    }

    /// Unwinds to the innermost loop that takes a `break` or `continue` here, and gives its target.
    fn leave_round(&mut self, status: i32) -> Option<u32> {
        let at = self.at as u32;
        for enclosing in &self.code.loops {
            let target = if status == BREAK {
                Some(enclosing.on_break)
            } else {
                enclosing.on_continue
            };
            if enclosing.ops.contains(&at) && target.is_some() {
                self.stack.truncate(enclosing.stack_depth);
                self.cursors.truncate(enclosing.cursor_depth);
                return target;
            }
        }
        None
    }

    /// Records the innermost command that is running as the one that `exception` came out of.
    fn log_site(&self, exception: &mut Exception) {
        let Code { sites, unit, .. } = self.code;
        let at = self.at as u32;
        let Some(site) = sites.iter().find(|site| site.ops.contains(&at)) else {
            return;
        };

        if exception.status() == ERROR {
            // `errorInfo` counts lines from the start of the body, and not of its file.
            let line_at = |offset: usize| unit.source.line(offset as u32);
            let line = line_at(site.text.start) - line_at(unit.range.start) + 1;
            exception.log_command(&unit.source.text()[site.text.clone()], line);
        }
        if exception.trace.location.is_none() {
            exception.trace.location = unit.locate(site.text.clone());
        }
    }

    /// The instructions to run. Only a command that was invoked can have changed which they are.
    #[inline(always)]
    fn ops(&self) -> &'a [Op] {
        if self.code.builtins_epoch == self.interp.epochs.builtins {
            &self.code.ops
        } else {
            &self.code.cautious().ops
        }
    }

    /// Runs from `at` until the code ends or an instruction raises an exception.
    ///
    /// What is rare or slow is in methods that are never inlined, to keep this loop small.
    fn run(&mut self) -> Result {
        let mut ops = self.ops();
        let mut next = self.at;
        loop {
            // `at` is stored first, since any `?` below may leave `recover` to read it.
            self.at = next;
            next += 1;
            match ops[self.at] {
                Op::Push(operand) => {
                    let value = self.take(operand)?;
                    self.stack.push(value);
                }
                Op::Pop => {
                    self.pop();
                }
                Op::Concatenate(count) => self.replace_top(count, Value::concatenate)?,
                Op::Gather { expands } => self.gather(expands)?,

                Op::LoadElement { array, index } => {
                    let index = self.take(index)?;
                    let value = self.load(array, Some(&index))?;
                    self.stack.push(value);
                }
                Op::Store { var, value, keep } => {
                    let value = self.take(value)?;
                    self.keep(keep, &value);
                    self.store(var, value)?;
                }
                Op::StoreElement { array, value, keep } => {
                    let (index, value) = self.take_pair(Operand::Stack, value)?;
                    self.keep(keep, &value);
                    self.store_anywhere(array, Some(&index), value)?;
                }
                Op::Increment { var, by, keep } => self.increment(var, by, keep)?,
                Op::Update {
                    builtin,
                    var,
                    count,
                    indexed,
                    keep,
                } => {
                    let Run::Update(update) = &builtin.run else {
                        unreachable!("it was compiled as an update")
                    };
                    self.update(update, var, count as usize, indexed, keep)?;
                }
                Op::Exists { var, indexed } => self.exists(var, indexed)?,

                Op::Apply { builtin, count } => {
                    let Run::Pure(apply) = builtin.run else {
                        unreachable!("it was compiled as pure")
                    };
                    self.interp.meter.step(1)?;
                    self.replace_top(count, apply)
                        .map_err(|exception| builtin.explain(exception))?;
                }
                Op::Item { list, index } => self.item(list, index)?,
                Op::Invoke { count, cache } => {
                    self.invoke(count as usize, cache)?;
                    // The command may have redefined a built-in.
                    ops = self.ops();
                }
                Op::InvokeList => {
                    let words = self.pop().list()?;
                    let result = self.interp.invoke(&words)?;
                    self.stack.push(result);
                    ops = self.ops();
                }

                Op::Unary(operator, operand) => {
                    let result = operator.apply(&self.take(operand)?)?;
                    self.stack.push(result);
                }
                Op::Binary(operator, left, right) => {
                    let result = self.binary(operator, left, right)?;
                    self.stack.push(result);
                }

                Op::Jump(target) => next = target as usize,
                Op::JumpIf {
                    condition,
                    is,
                    target,
                } => {
                    if self.take(condition)?.truth()? == is {
                        next = target as usize;
                    }
                }
                Op::JumpIfCompared {
                    comparison,
                    left,
                    right,
                    is,
                    target,
                } => {
                    if self.compare(comparison, left, right)? == is {
                        next = target as usize;
                    }
                }
                Op::Case {
                    pattern,
                    is_glob,
                    target,
                } => {
                    if self.fits_case(pattern, is_glob)? {
                        next = target as usize;
                    }
                }
                Op::Repeat(target) => {
                    self.count_ops(next - target as usize)?;
                    next = target as usize;
                }

                Op::OpenLists(count) => self.open_lists(count as usize)?,
                Op::OpenDict => {
                    let entries = self.pop().dict()?;
                    self.cursors.push(Cursor::on_dict(entries));
                }
                Op::JumpIfDone { cursors, target } => {
                    let first = self.cursors.len() - cursors as usize;
                    if self.cursors[first..].iter().all(Cursor::is_done) {
                        next = target as usize;
                    }
                }
                Op::Next { back, var } => {
                    let cursor = self.cursors.len() - 1 - back as usize;
                    let item = self.cursors[cursor].advance();
                    self.store(var, item)?;
                }
                Op::CloseCursors(count) => {
                    self.cursors.truncate(self.cursors.len() - count as usize)
                }

                Op::Finish(result) => return self.take(result),
                Op::Fail => return Err(self.syntax_error()),
                Op::Reevaluate {
                    script,
                    keep,
                    resume,
                } => {
                    let result = self.interp.run(self.code.script_of_site(script))?;
                    self.keep(keep, &result);
                    next = resume as usize;
                }
            }
        }
    }

    #[inline(always)]
    fn keep(&mut self, keep: bool, result: &Value) {
        if keep {
            self.stack.push(result.clone());
        }
    }

    /// Small integers are worked on where they are, without being cloned.
    #[inline(always)]
    fn binary(&mut self, operator: Binary, left: Operand, right: Operand) -> Result {
        if let Some((left, right, height)) = self.peek_ints(left, right)
            && let Some(result) = operator.on_ints(left, right)
        {
            self.discard_ints(height);
            return Ok(Value::from(result));
        }

        let (left, right) = self.take_pair(left, right)?;
        operator.apply(&left, &right)
    }

    #[inline(always)]
    fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Result<bool> {
        if let Some((left, right, height)) = self.peek_ints(left, right) {
            self.discard_ints(height);
            return Ok(comparison.holds_for(left.cmp(&right)));
        }

        let (left, right) = self.take_pair(left, right)?;
        comparison.test(&left, &right)
    }

    /// Lowers the stack to `height`, past integers, which own nothing that needs dropping.
    #[inline(always)]
    fn discard_ints(&mut self, height: usize) {
        while self.stack.len() > height {
            std::mem::forget(self.stack.pop());
        }
    }

    /// Replaces the top `count` values with what `compute` makes of them.
    #[inline(always)]
    fn replace_top(&mut self, count: u32, compute: fn(&[Value]) -> Result) -> Result<()> {
        let first = self.stack.len() - count as usize;
        let result = compute(&self.stack[first..])?;
        self.stack.truncate(first);
        self.stack.push(result);
        Ok(())
    }

    #[inline(never)]
    fn gather(&mut self, expands: bool) -> Result<()> {
        let value = self.pop();
        let list = self
            .stack
            .last_mut()
            .expect("a list to gather into is on the stack")
            .list_mut()?;
        if expands {
            list.extend(&value.list()?)
        } else {
            list.push(value)
        }
    }

    #[inline(always)]
    fn increment(&mut self, var: Var, by: Operand, keep: bool) -> Result<()> {
        let by = self.take(by)?;
        if let Some(value) = self.plain_local(var)
            && let (Some(int), Some(by)) = (value.small_int(), by.small_int())
            && let Some(sum) = int.checked_add(by)
        {
            *value = Value::from(sum);
            self.keep(keep, &Value::from(sum));
            return Ok(());
        }

        // Any other case goes the way of `lappend` and its kin.
        self.stack.push(by);
        self.update(&INCREMENT, var, 1, false, keep)
    }

    #[inline(never)]
    fn exists(&mut self, var: Var, indexed: bool) -> Result<()> {
        let index = if indexed { Some(self.pop()) } else { None };
        let exists = self.interp.exists_at(self.locate(var), index.as_ref())?;
        self.stack.push(Value::from(exists));
        Ok(())
    }

    #[inline]
    fn item(&mut self, list: Operand, index: Operand) -> Result<()> {
        let mut height = self.stack.len();
        let item = match self.peek_item(list, index, &mut height) {
            Some(item) => {
                self.stack.truncate(height);
                item
            }
            None => {
                let (list, index) = self.take_pair(list, index)?;
                commands::lindex(&[list, index])?
            }
        };
        self.stack.push(item);
        Ok(())
    }

    /// The item, if `index` is a small integer within a list that needs no look-up or parsing.
    #[inline(always)]
    fn peek_item(&self, list: Operand, index: Operand, height: &mut usize) -> Option<Value> {
        let position = usize::try_from(self.peek(index, height)?.small_int()?).ok()?;
        self.peek(list, height)?.cached(|form| match form {
            Form::List(items) => items.get(position).cloned(),
            _ => None,
        })
    }

    #[inline]
    fn invoke(&mut self, count: usize, cache: Option<u32>) -> Result<()> {
        let first = self.stack.len() - count;
        let words = &self.stack[first..];
        let result = match self.callee(&words[0], cache)? {
            Some(command) => self.interp.invoke_command(&command, words)?,
            None => self.interp.invoke_unknown(words)?,
        };

        self.stack.truncate(first);
        self.stack.push(result);
        Ok(())
    }

    /// The command that `name` stands for. A fixed name is looked up only after commands changed.
    #[inline(always)]
    fn callee(&self, name: &Value, cache: Option<u32>) -> Result<Option<Rc<Command>>> {
        let Some(index) = cache else {
            return self.interp.find_command(name);
        };
        let now = self.interp.epochs.commands;
        let (epoch, known) = &mut *self.code.callees[index as usize].borrow_mut();
        if *epoch == now
            && let Some(command) = known.upgrade()
        {
            return Ok(Some(command));
        }

        let found = self.interp.find_command(name)?;
        if let Some(command) = &found {
            *epoch = now;
            *known = Rc::downgrade(command);
        }
        Ok(found)
    }

    #[inline(never)]
    fn fits_case(&mut self, pattern: u32, is_glob: bool) -> Result<bool> {
        let pattern = &self.code.constants[pattern as usize];
        let subject = &self.stack[self.stack.len() - 1];
        let fits = if is_glob {
            glob::matches(&pattern.text()?, &subject.text()?, false)?
        } else {
            subject.same_text(pattern)?
        };

        // After a miss, the subject stays for the next pattern.
        if fits {
            self.pop();
        }
        Ok(fits)
    }

    #[inline(never)]
    fn open_lists(&mut self, count: usize) -> Result<()> {
        budget::steps(count / OPS_PER_STEP)?;
        for list in self.stack.drain(self.stack.len() - count..) {
            self.cursors.push(Cursor::on_list(list.list()?));
        }
        Ok(())
    }

    #[cold]
    fn syntax_error(&mut self) -> Exception {
        let help = self.pop().to_string();
        let code = self.pop();
        let message = self.pop();
        Exception::new(ERROR, message)
            .with_error_code(code)
            .help(|| Some(help).filter(|help| !help.is_empty()))
    }
}
