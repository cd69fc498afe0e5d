//! The stack machine that runs bytecode.

mod cursor;
mod eval;
mod variables;

use std::rc::Rc;

use crate::commands::{self, INCREMENT, Run};
use crate::compile::{Code, Op, Operand, Var};
use crate::exception::{BREAK, CONTINUE, ERROR};
use crate::pattern::glob;
use crate::value::Form;
use crate::{Exception, Interp, Result, Value, budget};
pub(crate) use cursor::Cursor;

/// The instructions of a loop or a script that count as one step.
const OPS_PER_STEP: usize = 32;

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
            let (base, stack) = (
                interp.frame().base,
                interp.spare_stacks.pop().unwrap_or_default(),
            );
            let mut machine = Machine {
                interp,
                code,
                base,
                stack,
                cursors: Vec::new(),
                at: 0,
            };
            let outcome = machine.run_to_end();
            let mut stack = machine.stack;
            if stack.capacity() <= 256 {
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
        self.interp
            .meter
            .step(1 + (self.code.ops.len() / OPS_PER_STEP) as u64)?;
        loop {
            match self.run() {
                Ok(result) => return Ok(result),
                Err(exception) => self.at = self.recover(exception)?,
            }
        }
    }

    /// Where to go on after a `break` or `continue` in a loop. Anything else is passed outwards.
    #[inline(never)]
    fn recover(&mut self, mut exception: Exception) -> Result<usize> {
        let (at, status, code) = (self.at as u32, exception.status(), self.code);
        if matches!(status, BREAK | CONTINUE) {
            for enclosing in code
                .loops
                .iter()
                .filter(|enclosing| enclosing.ops.contains(&at))
            {
                if let Some(target) = if status == BREAK {
                    Some(enclosing.on_break)
                } else {
                    enclosing.on_continue
                } {
                    self.stack.truncate(enclosing.stack_depth);
                    self.cursors.truncate(enclosing.cursor_depth);
                    return Ok(target as usize);
                }
            }
        }
        if matches!(status, ERROR | BREAK | CONTINUE)
            && let Some(site) = code.sites.iter().find(|site| site.ops.contains(&at))
        {
            let source = &code.unit.source;
            if status == ERROR {
                let line = source.line(site.text.start as u32)
                    - source.line(code.unit.range.start as u32)
                    + 1;
                exception.log_command(&source.text()[site.text.clone()], line);
            }
            if exception.trace.location.is_none() {
                exception.trace.location = code.unit.locate(site.text.clone());
            }
        }
        Err(exception)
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
    fn run(&mut self) -> Result {
        let mut ops = self.ops();
        let mut next = self.at;
        loop {
            self.at = next;
            next += 1;
            match ops[self.at] {
                Op::Push(operand) => {
                    let value = self.take(operand)?;
                    self.stack.push(value);
                }
                Op::Pop => drop(self.pop()),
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
                    let result = if let Some((a, b, height)) = self.peek_ints(left, right)
                        && let Some(result) = operator.on_ints(a, b)
                    {
                        self.discard_ints(height);
                        Value::from(result)
                    } else {
                        let (left, right) = self.take_pair(left, right)?;
                        operator.apply(&left, &right)?
                    };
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
                    let holds = if let Some((a, b, height)) = self.peek_ints(left, right) {
                        self.discard_ints(height);
                        comparison.holds_for(a.cmp(&b))
                    } else {
                        let (left, right) = self.take_pair(left, right)?;
                        comparison.test(&left, &right)?
                    };
                    if holds == is {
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
                    self.interp
                        .meter
                        .step(1 + ((next - target as usize) / OPS_PER_STEP) as u64)?;
                    next = target as usize;
                }

                Op::OpenLists(count) => self.open_lists(count as usize)?,
                Op::OpenDict => {
                    let entries = self.pop().dict()?;
                    self.cursors.push(Cursor::on_dict(entries));
                }
                Op::JumpIfDone { cursors, target } => {
                    if self.cursors[self.cursors.len() - cursors as usize..]
                        .iter()
                        .all(Cursor::is_done)
                    {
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
            && let Some(sum) = value
                .small_int()
                .zip(by.small_int())
                .and_then(|(int, by)| int.checked_add(by))
        {
            *value = Value::from(sum);
            self.keep(keep, &Value::from(sum));
            return Ok(());
        }
        self.stack.push(by);
        self.update(&INCREMENT, var, 1, false, keep)
    }

    #[inline(never)]
    fn exists(&mut self, var: Var, indexed: bool) -> Result<()> {
        let index = indexed.then(|| self.pop());
        let exists = self.interp.exists_at(self.locate(var), index.as_ref())?;
        self.stack.push(Value::from(exists));
        Ok(())
    }

    #[inline]
    fn item(&mut self, list: Operand, index: Operand) -> Result<()> {
        let mut height = self.stack.len();
        let position = self.peek(index, &mut height).and_then(Value::small_int);
        let cached = self.peek(list, &mut height).and_then(|list| {
            list.cached(|form| {
                if let Form::List(items) = form {
                    items.get(usize::try_from(position?).ok()?).cloned()
                } else {
                    None
                }
            })
        });
        let item = match cached {
            Some(item) => {
                self.stack.truncate(height);
                item
            }
            None => commands::lindex(&<[Value; 2]>::from(self.take_pair(list, index)?))?,
        };
        self.stack.push(item);
        Ok(())
    }

    #[inline]
    fn invoke(&mut self, count: usize, cache: Option<u32>) -> Result<()> {
        let first = self.stack.len() - count;
        let words = &self.stack[first..];
        let (cache, now) = (
            cache.map(|index| &self.code.callees[index as usize]),
            self.interp.epochs.commands,
        );
        let cached = cache.and_then(|cache| match &*cache.borrow() {
            (epoch, command) if *epoch == now => command.upgrade(),
            _ => None,
        });
        let command = match cached {
            Some(command) => Some(command),
            None => self.interp.find_command(&words[0])?.inspect(|command| {
                cache
                    .into_iter()
                    .for_each(|cache| drop(cache.replace((now, Rc::downgrade(command)))));
            }),
        };
        let result = match command {
            Some(command) => self.interp.invoke_command(&command, words),
            None => self.interp.invoke_unknown(words),
        }?;
        self.stack.truncate(first);
        self.stack.push(result);
        Ok(())
    }

    #[inline(never)]
    fn fits_case(&mut self, pattern: u32, is_glob: bool) -> Result<bool> {
        let (pattern, subject) = (
            &self.code.constants[pattern as usize],
            &self.stack[self.stack.len() - 1],
        );
        let fits = if is_glob {
            glob::matches(&pattern.text()?, &subject.text()?, false)?
        } else {
            subject.same_text(pattern)?
        };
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
        let (help, code, message) = (self.pop().to_string(), self.pop(), self.pop());
        Exception::new(ERROR, message)
            .with_error_code(code)
            .help(|| Some(help).filter(|help| !help.is_empty()))
    }
}
