//! Runs the statements of functions and the updates of edges.

use dicta_core::{Diagnostic, Span};

use super::operators::{missing_key, position_in, unshare_entries, unshare_items};
use super::{Env, Evaluator, Outcome};
use crate::charge::Charge;
use crate::flat::{Expr, Place, Statement, Target};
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
    pub(crate) fn call(
        &mut self,
        index: u32,
        mut locals: Vec<Value>,
        called_at: Option<Span>,
    ) -> Outcome {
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

    fn block(&mut self, statements: &[Statement], env: &mut Env<'_>) -> Outcome<Flow> {
        self.meter.step(statements.len() as u64)?;
        for statement in statements {
            match self.statement(statement, env)? {
                Flow::Next => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement, env: &mut Env<'_>) -> Outcome<Flow> {
        match statement {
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

    fn branch<'b, T>(
        &mut self,
        branches: &'b [(Expr, T)],
        env: &mut Env<'_>,
    ) -> Outcome<Option<&'b (Expr, T)>> {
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
    ) -> Outcome<()> {
        for update in updates {
            match update {
                Statement::Assign(target, value) => {
                    for delivery in self.deliveries(target, value, env)? {
                        let slot = delivery.place.variable;
                        // Only parts of a variable can be assigned by more than one update.
                        let is_part = !delivery.indices.is_empty();
                        let earlier = is_part
                            .then(|| writes.iter().rposition(|write| write.0 == slot))
                            .flatten();
                        let at = earlier.unwrap_or_else(|| {
                            writes.push((slot, env.state[slot as usize].clone()));
                            writes.len() - 1
                        });
                        self.deliver(delivery, &mut writes[at].1)?;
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
    ) -> Outcome<Vec<Delivery<'t>>> {
        let mut deliveries = Vec::new();
        let mut waiting = vec![(target, self.eval(value, env)?)];
        while let Some((target, value)) = waiting.pop() {
            match target {
                Target::Place(place) => deliveries.push(self.address(place, value, env)?),
                Target::Tuple(targets) => {
                    waiting.extend(targets.iter().zip(value.items().iter().cloned()).rev())
                }
            }
        }
        Ok(deliveries)
    }

    fn address<'t>(
        &mut self,
        place: &'t Place,
        value: Value,
        env: &mut Env<'_>,
    ) -> Outcome<Delivery<'t>> {
        if place.needs_check {
            self.meter
                .step(value.weight())
                .map_err(|limit| self.place(limit.into(), place.span))?;
            if !value.fits(&place.ty) {
                let part = if place.path.is_empty() {
                    ""
                } else {
                    "this part of "
                };
                let message = format!(
                    "{} is outside the type `{}` of {part}`{}`",
                    Brief(&value),
                    place.ty,
                    place.name
                );
                return Err(self.sources.error(place.span, message));
            }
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

    fn deliver(
        &self,
        Delivery {
            place,
            indices,
            value,
        }: Delivery<'_>,
        variable: &mut Value,
    ) -> Outcome<()> {
        if indices.is_empty() {
            *variable = value;
            return Ok(());
        }
        self.store(variable, &place.variable_type, &indices, value)
            .and_then(|()| Ok(variable.clone().bounded().map(drop)?))
            .map_err(|error| self.place(error, place.span))
    }

    fn store(&self, whole: &mut Value, ty: &Type, indices: &[Value], value: Value) -> Outcome<()> {
        let Some((index, rest)) = indices.split_first() else {
            *whole = value;
            return Ok(());
        };
        self.meter.step(index.weight())?;
        if let (Value::Dict(entries), Type::Dict(key_type, value_type)) = (&mut *whole, ty) {
            let entries = unshare_entries(entries, 1, &self.meter)?;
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
