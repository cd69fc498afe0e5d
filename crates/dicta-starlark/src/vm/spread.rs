//! Calls with `*args` or `**kwargs`, whose number of arguments shows only when they run.

use super::registers::Registers;
use crate::compile::{CallSite, Reg};
use crate::value::Items;
use crate::{Args, Result, Thread, Value};

/// A call whose `*args` and `**kwargs` have been spread out.
pub(super) struct Spread {
    callee: Value,
    /// The positional arguments, then the values of the named ones.
    values: Items,
    names: Items,
}

impl Spread {
    /// Takes the arguments out of the temporaries that start at `first`.
    #[inline(never)]
    pub(super) fn gather(
        thread: &Thread,
        mut registers: Registers<'_>,
        first: Reg,
        site: &CallSite,
    ) -> Result<Spread> {
        let mut spread = Spread {
            callee: registers.get(site.callee).clone(),
            values: Items::default(),
            names: Items::default(),
        };
        let first_named = first + site.positional;
        let args = first_named + site.named;
        let kwargs = args + Reg::from(site.has_args);

        spread
            .values
            .extend(registers.take(first, site.positional))?;
        if site.has_args {
            spread.add_args(thread, &registers.register(args).take())?;
        }

        spread
            .values
            .extend(registers.take(first_named, site.named))?;
        spread.names.extend(
            registers
                .constant_run(site.names, site.named)
                .iter()
                .cloned(),
        )?;
        if site.has_kwargs {
            spread.add_kwargs(thread, &registers.register(kwargs).take())?;
        }
        Ok(spread)
    }

    fn add_args(&mut self, thread: &Thread, args: &Value) -> Result<()> {
        let Some(elements) = args.try_iterate() else {
            let found = args.type_name();
            return Err(error!("argument after * must be iterable, not {found}"));
        };
        self.values.extend(thread.collect_items(elements)?.drain())
    }

    fn add_kwargs(&mut self, thread: &Thread, kwargs: &Value) -> Result<()> {
        let Some(entries) = kwargs.mapping_items(thread.meter())? else {
            let found = kwargs.type_name();
            return Err(error!("argument after ** must be a mapping, not {found}"));
        };

        // The keys of a mapping are distinct, so only the names written in the call can clash.
        let written = self.names.len();
        for (name, value) in entries {
            thread.step(1)?;
            let Some(text) = name.as_bytes() else {
                return Err(error!("keywords must be strings, not {}", name.type_name()));
            };
            if self.names[..written]
                .iter()
                .any(|given| given.as_bytes() == Some(text))
            {
                return Err(error!("got multiple values for keyword argument {name:?}"));
            }

            self.names.push(name)?;
            self.values.push(value)?;
        }
        Ok(())
    }

    /// Enters a Starlark function at `base`, or calls anything else to its end.
    #[inline(never)]
    pub(super) fn call(
        mut self,
        thread: &mut Thread,
        stack: &mut Items,
        base: usize,
        result: usize,
    ) -> Result<()> {
        if self.callee.as_function().is_none() {
            let args = Args::new("", &self.values, &self.names);
            stack[result] = thread.call_native(&self.callee, args)?;
            return Ok(());
        }

        let end = base + self.values.len();
        thread.make_room(stack, end)?;
        stack[base..end].swap_with_slice(&mut self.values);

        let positional = self.values.len() - self.names.len();
        thread.enter(stack, self.callee, base, positional, &self.names, result)
    }
}
