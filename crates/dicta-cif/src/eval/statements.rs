//! Runs the statements of functions and the updates of edges.

use dicta_core::{Charge, Diagnostic, Meter, Result, Span};

use super::operators::{missing_key, position_in, unshare_entries, unshare_items};
use super::{Env, Evaluator};
use crate::flat::{Expr, Place, State, Statement, Target};
use crate::types::Type;
use crate::value::{Brief, VALUE_BYTES, Value};

/// The slots that a transition changes, each once, with their new values.
pub(crate) type Writes = Vec<(u32, Value)>;

/// How a block ended.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

/// A value on its way to a place whose indices are known.
struct Delivery<'a> {
    place: &'a Place,
    indices: Vec<Value>,
    value: Value,
}

impl Evaluator<'_> {
    /// Calls the function with this index. `locals` starts with just the arguments.
    pub(crate) fn call(
        &mut self,
        index: u32,
        mut locals: Vec<Value>,
        called_at: Option<Span>,
    ) -> Result<Value> {
        let function = &self.model.functions[index as usize];
        let Some(body) = &function.body else {
            return Err(Diagnostic::error(format!(
                "cannot call `{}`, an external function",
                function.name.name
            )));
        };

        let _frame = Charge::new(function.local_count * VALUE_BYTES);
        locals.resize(function.local_count, Value::NOTHING);
        let mut env = Env {
            locals,
            ..Env::default()
        };

        self.enter(&function.name.name, called_at, |this| {
            match this.nested(function.span, |this| this.block(body, &mut env))? {
                Flow::Return(value) => Ok(value),
                _ => unreachable!("the checker makes sure that a function ends with `return`"),
            }
        })
    }

    fn block(&mut self, statements: &[Statement], env: &mut Env<'_>) -> Result<Flow> {
        self.meter.step(statements.len() as u64)?;
        for statement in statements {
            match self.statement(statement, env)? {
                Flow::Next => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement, env: &mut Env<'_>) -> Result<Flow> {
        match statement {
            // This is the common case, and needs no list of deliveries.
            Statement::Assign(Target::Place(place), value) => {
                let value = self.eval(value, env)?;
                let delivery = self.address(place, value, env)?;
                self.deliver(delivery, &mut env.locals[place.variable as usize])?;
            }
            Statement::Assign(target, value) => {
                for delivery in self.deliveries(target, value, env)? {
                    let local = &mut env.locals[delivery.place.variable as usize];
                    self.deliver(delivery, local)?;
                }
            }

            Statement::If(branches) => {
                // A block is a level of the stack, and a step, like an expression.
                if let Some((guard, block)) = self.branch(branches, env)? {
                    return self.nested(guard.span, |this| this.block(block, env));
                }
            }
            Statement::While(guard, block) => {
                while self.eval(guard, env)?.is_true() {
                    match self.nested(guard.span, |this| this.block(block, env))? {
                        Flow::Next | Flow::Continue => {}
                        Flow::Break => break,
                        returned => return Ok(returned),
                    }
                }
            }

            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return(value) => return self.eval(value, env).map(Flow::Return),
        }
        Ok(Flow::Next)
    }

    /// The first branch whose guard holds.
    fn branch<'b, T>(
        &mut self,
        branches: &'b [(Expr, T)],
        env: &mut Env<'_>,
    ) -> Result<Option<&'b (Expr, T)>> {
        for branch in branches {
            if self.eval(&branch.0, env)?.is_true() {
                return Ok(Some(branch));
            }
        }
        Ok(None)
    }

    /// Adds to `writes` what the updates of an edge do. They all read `env`'s state.
    pub(crate) fn update(
        &mut self,
        updates: &[Statement],
        env: &mut Env<'_>,
        writes: &mut Writes,
    ) -> Result<()> {
        for update in updates {
            match update {
                Statement::Assign(target, value) => {
                    for delivery in self.deliveries(target, value, env)? {
                        let at = write_for(&delivery, env.state, writes);
                        let (_, variable) = &mut writes[at];
                        self.deliver(delivery, variable)?;
                    }
                }

                Statement::If(branches) => {
                    if let Some((guard, block)) = self.branch(branches, env)? {
                        self.nested(guard.span, |this| this.update(block, env, writes))?;
                    }
                }
                _ => unreachable!("an edge has only assignments and `if`s"),
            }
        }
        Ok(())
    }

    /// Evaluates all of an assignment, so that storing one part cannot affect another.
    fn deliveries<'t>(
        &mut self,
        target: &'t Target,
        value: &Expr,
        env: &mut Env<'_>,
    ) -> Result<Vec<Delivery<'t>>> {
        let mut deliveries = Vec::new();
        let mut waiting = vec![(target, self.eval(value, env)?)];
        while let Some((target, value)) = waiting.pop() {
            match target {
                Target::Place(place) => deliveries.push(self.address(place, value, env)?),
                Target::Tuple(targets) => {
                    // Reversed, they come off the stack in source order.
                    let fields = value.items().iter().cloned();
                    waiting.extend(targets.iter().zip(fields).rev());
                }
            }
        }
        Ok(deliveries)
    }

    /// Checks that `value` fits its place, and evaluates the place's indices.
    fn address<'t>(
        &mut self,
        place: &'t Place,
        value: Value,
        env: &mut Env<'_>,
    ) -> Result<Delivery<'t>> {
        if place.needs_check {
            require_fit(place, &value, &self.meter)
                .map_err(|error| self.place(error, place.span))?;
        }

        let indices = if place.path.is_empty() {
            Vec::new()
        } else {
            self.eval_all(&place.path, env)?
        };
        Ok(Delivery {
            place,
            indices,
            value,
        })
    }

    fn deliver(&self, delivery: Delivery<'_>, variable: &mut Value) -> Result<()> {
        let Delivery {
            place,
            indices,
            value,
        } = delivery;
        if indices.is_empty() {
            *variable = value;
            return Ok(());
        }

        self.store(variable, &place.variable_type, &indices, value)
            // Each part may be within the bound, and the whole still pass it.
            .and_then(|()| Ok(variable.check_weight()?))
            .map_err(|error| self.place(error, place.span))
    }

    /// Puts `value` in the part of `whole` that `indices` lead to.
    fn store(&self, whole: &mut Value, ty: &Type, indices: &[Value], value: Value) -> Result<()> {
        let Some((index, rest)) = indices.split_first() else {
            *whole = value;
            return Ok(());
        };
        self.meter.step(index.weight())?;

        if let (Value::Dict(entries), Type::Dict(key_type, value_type)) = (&mut *whole, ty) {
            let entries = unshare_entries(entries, 1, &self.meter)?;
            // Only the last index may add a key.
            if !rest.is_empty() {
                let stored =
                    entries.change(index, |part| self.store(part, value_type, rest, value));
                return stored.unwrap_or_else(|| Err(missing_key(whole, index)));
            }

            if !index.fits(key_type) {
                return Err(Diagnostic::error(format!(
                    "key {} is outside the key type `{key_type}`",
                    Brief(index)
                )));
            }
            entries.insert(index.clone(), value);
            return Ok(());
        }

        let at = position_in(whole, index.int())?;
        let (items, part_type) = match (whole, ty) {
            (Value::List(items), Type::List(item, _)) => (items, &**item),
            (Value::Tuple(items), Type::Tuple(fields)) => (items, &fields[at].ty),
            _ => unreachable!("the checker allows no other projection in a target"),
        };
        unshare_items(items, 0, &self.meter)?
            .change(at, |part| self.store(part, part_type, rest, value))
    }
}

/// The position in `writes` of the variable that a delivery is for. It is added if need be.
fn write_for(delivery: &Delivery<'_>, state: &State, writes: &mut Writes) -> usize {
    let slot = delivery.place.variable;
    // Only parts of a variable can be assigned by more than one update.
    if !delivery.indices.is_empty()
        && let Some(earlier) = writes.iter().rposition(|(other, _)| *other == slot)
    {
        return earlier;
    }
    writes.push((slot, state[slot as usize].clone()));
    writes.len() - 1
}

fn require_fit(place: &Place, value: &Value, meter: &Meter) -> Result<()> {
    meter.step(value.weight())?;
    if value.fits(&place.ty) {
        return Ok(());
    }

    let Place { name, ty, path, .. } = place;
    let part = if path.is_empty() { "" } else { "this part of " };
    let message = format!(
        "{} is outside the type `{ty}` of {part}`{name}`",
        Brief(value)
    );
    Err(Diagnostic::error(message))
}
