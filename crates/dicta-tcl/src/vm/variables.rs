//! The machine's access to variables: directly for a plain local, and through a cache for others.

use std::rc::Rc;

use super::Machine;
use crate::commands::Update;
use crate::compile::{Found, Name, Operand, Var};
use crate::interp::{Fault, Home, Slot, VariableName};
use crate::value::Key;
use crate::{Exception, Result, Value};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_default()
    }

    /// The value of a local variable that no link refers to.
    #[inline(always)]
    pub(super) fn plain_local(&mut self, var: Var) -> Option<&mut Value> {
        match var {
            Var::Slot(slot)
                if let Slot::Scalar(value) = &mut self.interp.slots[self.base + slot as usize] =>
            {
                Some(value)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn take(&mut self, operand: Operand) -> Result {
        match operand {
            Operand::Stack => Ok(self.pop()),
            Operand::Constant(index) => Ok(self.code.constants[index as usize].clone()),
            Operand::Slot(slot) => match &self.interp.slots[self.base + slot as usize] {
                Slot::Scalar(value) => Ok(value.clone()),
                _ => self.load(Var::Slot(slot), None),
            },
            Operand::Named(name) => self.load(Var::Named(name), None),
        }
    }

    /// Takes two operands. If both are on the stack, `right` is on top.
    #[inline(never)]
    pub(super) fn take_pair(&mut self, left: Operand, right: Operand) -> Result<(Value, Value)> {
        if matches!(right, Operand::Stack) {
            let right = self.pop();
            Ok((self.take(left)?, right))
        } else {
            Ok((self.take(left)?, self.take(right)?))
        }
    }

    /// Looks at an operand without taking it, if that needs no look-up. `top` counts down the
    /// stack.
    #[inline(always)]
    pub(super) fn peek(&self, operand: Operand, top: &mut usize) -> Option<&Value> {
        match operand {
            Operand::Slot(slot) => match self.interp.slots.get(self.base + slot as usize)? {
                Slot::Scalar(value) => Some(value),
                _ => None,
            },
            Operand::Constant(index) => self.code.constants.get(index as usize),
            Operand::Stack => {
                *top = top.wrapping_sub(1);
                self.stack.get(*top)
            }
            Operand::Named(_) => None,
        }
    }

    /// Two operands that are small integers, and the height of the stack without them.
    #[inline(always)]
    pub(super) fn peek_ints(&self, left: Operand, right: Operand) -> Option<(i64, i64, usize)> {
        // If both are on the stack, the right one is on top.
        let mut top = self.stack.len();
        let right = self.peek(right, &mut top)?.small_int()?;
        Some((self.peek(left, &mut top)?.small_int()?, right, top))
    }

    #[inline]
    pub(super) fn locate(&self, var: Var) -> Option<Home> {
        let name = match var {
            Var::Slot(slot) => return Some(Home::Local(self.base + slot as usize)),
            Var::Named(name) => &self.code.names[name as usize],
        };
        if let Some(home) = self.recall(name) {
            return Some(home);
        }

        let home = self.interp.locate(&name.text)?;
        self.remember(name, &home);
        Some(home)
    }

    /// Whether `name` is that of a namespace's variable, in the frame that is in view.
    #[inline(always)]
    fn is_in_namespace(&self, name: &Name) -> bool {
        name.is_qualified || self.interp.frame().layout.is_none()
    }

    /// Where `name` was last found, if that still holds. A script given to `eval` or `uplevel` may
    /// run in another frame each time.
    #[inline(always)]
    fn recall(&self, name: &Name) -> Option<Home> {
        let frame = self.interp.frame();
        match &*name.found.borrow() {
            Found::Local { layout, slot } if frame.layout.as_ref()?.id == *layout => {
                Some(Home::Local(frame.base + slot))
            }
            Found::InNamespace { epoch, variable }
                if *epoch == self.interp.epochs.variables && self.is_in_namespace(name) =>
            {
                variable.upgrade().map(Home::Shared)
            }
            _ => None,
        }
    }

    fn remember(&self, name: &Name, home: &Home) {
        let frame = self.interp.frame();
        *name.found.borrow_mut() = match (home, &frame.layout) {
            (Home::Local(index), Some(layout)) => Found::Local {
                layout: layout.id,
                slot: index - frame.base,
            },
            (Home::Shared(variable), _) if self.is_in_namespace(name) => Found::InNamespace {
                epoch: self.interp.epochs.variables,
                variable: Rc::downgrade(variable),
            },
            // A local without a slot belongs to one call only.
            _ => Found::Nothing,
        };
    }

    #[inline]
    fn locate_making(&mut self, var: Var) -> Result<Home, Fault> {
        match self.locate(var) {
            Some(home) => Ok(home),
            None => self.interp.locate_making(self.code.name_of(var)),
        }
    }

    #[cold]
    fn fault(&self, var: Var, index: Option<&Value>, verb: &str, fault: Fault) -> Exception {
        let name = VariableName {
            base: self.code.name_of(var),
            index,
        };
        // Only a change that needs the old value, such as `lset`, misses the variable.
        if verb == "read" || matches!(fault, Fault::Missing) {
            self.interp.unreadable(name, fault)
        } else {
            name.fault(verb, fault)
        }
    }

    #[inline(never)]
    pub(super) fn load(&mut self, var: Var, index: Option<&Value>) -> Result {
        let key = index.map(Key::new).transpose()?;
        let read = match self.locate(var) {
            Some(Home::Local(slot)) => self.interp.slots[slot].read(key.as_ref()),
            Some(Home::Shared(variable)) => variable.slot.borrow().read(key.as_ref()),
            None => Err(Fault::Missing),
        };
        read.map_err(|fault| self.fault(var, index, "read", fault))
    }

    #[inline(always)]
    pub(super) fn store(&mut self, var: Var, value: Value) -> Result<()> {
        if let Var::Slot(slot) = var {
            match &mut self.interp.slots[self.base + slot as usize] {
                Slot::Scalar(old) => *old = value,
                unset @ Slot::Unset => *unset = Slot::Scalar(value),
                _ => return self.store_anywhere(var, None, value),
            }
            return Ok(());
        }
        self.store_anywhere(var, None, value)
    }

    #[inline(never)]
    pub(super) fn store_anywhere(
        &mut self,
        var: Var,
        index: Option<&Value>,
        value: Value,
    ) -> Result<()> {
        let key = index.map(Key::new).transpose()?;
        let write = |slot: &mut Slot| slot.write(key.as_ref(), value);
        self.locate_making(var)
            .and_then(|home| self.interp.with_slot(home, write))
            .map_err(|fault| self.fault(var, index, "set", fault))
    }

    /// Applies `update` to the top `count` values, which are above an index if `indexed`.
    #[inline(never)]
    pub(super) fn update(
        &mut self,
        update: &Update,
        var: Var,
        count: usize,
        indexed: bool,
        keep: bool,
    ) -> Result<()> {
        self.interp.meter.step(1)?;
        let first = self.stack.len() - count;

        let result = if let Var::Slot(slot) = var
            && !indexed
            && let Slot::Scalar(value) = &mut self.interp.slots[self.base + slot as usize]
        {
            (update.change)(value, &self.stack[first..])?;
            keep.then(|| value.clone())
        } else {
            let value = self.update_anywhere(update, var, first, indexed)?;
            keep.then_some(value)
        };

        self.stack.truncate(first - usize::from(indexed));
        if let Some(result) = result {
            self.stack.push(result);
        }
        Ok(())
    }

    /// The same for what is not a plain local. The arguments are on the stack from `first` on.
    #[inline(always)]
    fn update_anywhere(
        &mut self,
        update: &Update,
        var: Var,
        first: usize,
        indexed: bool,
    ) -> Result {
        let home = self.locate_making(var);
        let args = &self.stack[first..];
        let index = indexed.then(|| &self.stack[first - 1]);
        let key = index.map(Key::new).transpose()?;

        let change = |slot: &mut Slot| slot.modify(key.as_ref(), |slot| update.apply(slot, args));
        home.and_then(|home| self.interp.with_slot(home, change))
            .map_err(|fault| self.fault(var, index, "set", fault))
    }
}
