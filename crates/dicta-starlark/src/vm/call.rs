//! Entering and leaving calls, from bytecode and from native code.

use dicta_core::stack::with_room;
use dicta_core::{LimitError, Location, Setting};

use super::bind;

use crate::compile::steps_for;
use crate::value::{Instance, Items};
use crate::{Args, Environment, Error, Function, Result, Thread, Value, View};

/// A message may quote a program's data, and a report copies it several times.
const MAX_MESSAGE_BYTES: usize = 1 << 20;

/// A call of a Starlark function that is under way.
pub(super) struct Frame {
    function: Value,
    /// The address of the function's instance, and its place there, which save following it.
    pub instance: u64,
    pub code: u32,
    /// Where its registers start in its stack.
    pub base: usize,
    /// Where in that stack its result goes.
    result: usize,
    /// Where its caller goes on.
    caller_next: u32,
}

impl Frame {
    #[inline(always)]
    pub(crate) fn function(&self) -> &Function {
        self.function
            .as_function()
            .expect("a frame holds a function")
    }

    /// The place of the instruction before `next`.
    pub(crate) fn location(&self, next: u32) -> Location {
        let function = self.function();
        function
            .instance()
            .program
            .source()
            .locate(function.code().spans[next.saturating_sub(1) as usize])
    }
}

impl Thread {
    /// `callee(*positional, **named)`. After an error that is not a limit, the thread can go on.
    pub fn call(
        &mut self,
        callee: &Value,
        positional: &[Value],
        named: &[(&str, Value)],
    ) -> Result<Value> {
        if named.is_empty() {
            return self.call_with(callee, Args::new("", positional, &[]));
        }

        let names: Vec<Value> = named.iter().map(|(name, _)| Value::str(name)).collect();
        let values: Vec<Value> = positional
            .iter()
            .chain(named.iter().map(|(_, value)| value))
            .cloned()
            .collect();
        self.call_with(callee, Args::new("", &values, &names))
    }

    /// Calls `callee` with arguments that a native function was given.
    pub fn call_with(&mut self, callee: &Value, args: Args<'_>) -> Result<Value> {
        self.reenter(callee, args, None)
    }

    /// Calls from native code. Only a top level has an `environment`, for its loads.
    pub(super) fn reenter(
        &mut self,
        callee: &Value,
        args: Args<'_>,
        environment: Option<&dyn Environment>,
    ) -> Result<Value> {
        // From now on the thread may make cycles.
        self.sweeper();

        // Native functions can call one another without a frame, so they have a count of their own.
        self.check_depth(self.reentries)?;
        self.reentries += 1;
        let result = with_room(|| match callee.as_function() {
            Some(_) => self.call_on_new_stack(callee, args, environment),
            None => self.step(1).and_then(|()| self.call_native(callee, args)),
        });
        self.reentries -= 1;
        result
    }

    fn call_on_new_stack(
        &mut self,
        function: &Value,
        args: Args<'_>,
        environment: Option<&dyn Environment>,
    ) -> Result<Value> {
        let mut stack = self.spare_stacks.pop().unwrap_or_default();
        let floor = self.frames.len();

        // The caller keeps its arguments, so they are copied and not moved.
        let (values, names) = args.parts();
        self.make_room(&mut stack, values.len())?;
        stack[..values.len()].clone_from_slice(values);
        let entered = self.enter(
            &mut stack,
            function.clone(),
            0,
            args.unnamed().len(),
            names,
            0,
        );

        // After an error the stack is dropped, which ends its loops and so unlocks their
        // collections.
        let result = entered.and_then(|()| self.interpret(&mut stack, environment));
        let value = result.map_err(|error| self.unwind(floor, error))?;

        // Returning has released its references, so a kept stack holds nothing alive.
        self.spare_stacks.push(stack);
        Ok(value)
    }

    /// Leaves the frames above `floor`, and records them in `error`.
    #[cold]
    fn unwind(&mut self, floor: usize, mut error: Error) -> Error {
        if error.message.len() > MAX_MESSAGE_BYTES {
            const ELLIPSIS: &str = "...";
            let end = error
                .message
                .floor_char_boundary(MAX_MESSAGE_BYTES - ELLIPSIS.len());
            error.message = [&error.message[..end], ELLIPSIS].concat();
        }

        while self.frames.len() > floor {
            let location = self.frame().location(self.next);
            let running = self.frame().function.clone();
            let function = running.as_function().expect("a frame holds a function");

            error = error
                .or_at(|| Some(location.clone()))
                .frame(function.name(), location);
            self.leave(function.instance());
        }
        error
    }

    /// Calls anything but a Starlark function.
    #[inline(always)]
    pub(super) fn call_native(&mut self, callee: &Value, args: Args<'_>) -> Result<Value> {
        match callee.as_builtin() {
            Some(builtin) => (builtin.run)(self, args.for_function(builtin.name)),
            None => self.call_object(callee, args),
        }
    }

    #[inline(never)]
    fn call_object(&mut self, callee: &Value, args: Args<'_>) -> Result<Value> {
        match callee.view() {
            View::Object(object) => object.call(self, args.for_function(object.type_name())),
            _ => Err(error!(
                "invalid call of non-function ({})",
                callee.type_name()
            )),
        }
    }

    #[inline(always)]
    fn check_depth(&self, depth: usize) -> Result<()> {
        let limit = self.meter.limits().call_depth;
        if depth >= limit {
            Err(LimitError::Depth(limit).into())
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) fn make_room(&self, stack: &mut Items, length: usize) -> Result<()> {
        if stack.len() < length {
            self.grow_stack(stack, length)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow_stack(&self, stack: &mut Items, length: usize) -> Result<()> {
        self.reserve((length - stack.len()) * size_of::<Value>())?;
        stack.extend((stack.len()..length).map(|_| Value::UNBOUND))
    }

    /// Starts a call whose arguments stand at `base`: `positional` of them, then one for each of
    /// `names`.
    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        stack: &mut Items,
        callee: Value,
        base: usize,
        positional: usize,
        names: &[Value],
        result: usize,
    ) -> Result<()> {
        let function = callee.as_function().expect("only functions are entered");
        let instance = function.instance();
        let index = function.index;
        let code = &instance.program.tables().functions[index as usize];

        self.step(steps_for(code.instrs.len()))?;
        self.check_depth(self.frames.len())?;
        self.make_room(stack, base + code.registers as usize)?;

        let registers = &mut stack[base..];
        if !bind::simply(function, &code.signature, registers, positional, names) {
            bind::fully(
                function,
                &code.signature,
                registers,
                positional,
                names,
                &mut self.named_buffer,
            )?;
        }

        // Other registers may keep what an earlier call left, since they are written before
        // they are read.
        for &local in &code.starts_unbound {
            registers[local as usize] = Value::UNBOUND;
        }

        if instance.set_running(index, true) {
            return Err(called_recursively(function));
        }
        let instance = function.instance.words().1;
        let caller_next = std::mem::take(&mut self.next);
        self.frames.push(Frame {
            function: callee,
            instance,
            code: index,
            base,
            result,
            caller_next,
        });
        Ok(())
    }

    /// The call that is running.
    #[inline(always)]
    pub(super) fn frame(&self) -> &Frame {
        self.frames.last().expect("a frame was entered")
    }

    /// Ends the last call, which is of a function of `instance`, and returns the place for its
    /// result.
    #[inline(always)]
    pub(super) fn leave(&mut self, instance: &Instance) -> usize {
        let frame = self.frames.pop().expect("a frame was entered");
        instance.set_running(frame.code, false);
        self.next = frame.caller_next;
        frame.result
    }
}

#[cold]
fn called_recursively(function: &Function) -> Error {
    error!("function {} called recursively", function.name())
        .help_with(Setting::Recursion, "allow recursion")
}
