//! Evaluates expressions and runs functions. It defines what each means, and words every error.

mod format;
mod operators;
mod random;
mod statements;
mod stdlib;

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Frame, LimitError, Meter, Result, Span};

pub(crate) use format::Pattern;
pub(crate) use operators::{position, slice_range};
pub(crate) use random::Distribution;
pub(crate) use statements::Writes;

use crate::flat::{Expr, FlatModel, Op, State};
use crate::sources::Sources;
use crate::value::{Brief, Entries, Value, default_value};

/// About how much stack one level of evaluation takes.
const LEVEL_BYTES: usize = 1024;

/// So many levels fit in the room that one look at the stack makes sure of.
const LEVELS_PER_STACK_CHECK: usize = 8;

/// What an expression's variables stand for.
#[derive(Default)]
pub(crate) struct Env<'a> {
    pub(crate) state: &'a State,
    /// The value of `?`.
    pub(crate) received: Option<Value>,
    locals: Vec<Value>,
}

impl<'a> Env<'a> {
    pub(crate) fn of(state: &'a State) -> Self {
        Self {
            state,
            ..Self::default()
        }
    }
}

/// Walks the flat model's trees. One serves one thread.
pub(crate) struct Evaluator<'a> {
    pub(crate) model: &'a FlatModel,
    pub(crate) sources: &'a Sources,
    pub(crate) meter: Meter,
    /// The seed of the next distribution to be made.
    pub(crate) seed: u64,
    /// How many functions and algebraic variables are being evaluated.
    calls: usize,
    /// How deep the Rust stack is, in calls of `nested`.
    depth: usize,
    /// The call that the error on its way out has just left.
    left_call: Option<Span>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(model: &'a FlatModel, sources: &'a Sources, meter: &Meter) -> Self {
        Self {
            model,
            sources,
            meter: meter.clone(),
            seed: 0,
            calls: 0,
            depth: 0,
            left_call: None,
        }
    }

    pub(crate) fn eval_in(&mut self, expr: &Expr, state: &State) -> Result<Value> {
        self.eval(expr, &mut Env::of(state))
    }

    pub(crate) fn holds(&mut self, predicate: &Expr, state: &State) -> Result<bool> {
        Ok(self.eval_in(predicate, state)?.is_true())
    }

    /// The first of `predicates` that does not hold.
    pub(crate) fn first_false<'p>(
        &mut self,
        predicates: &'p [Expr],
        state: &State,
    ) -> Result<Option<&'p Expr>> {
        for predicate in predicates {
            if !self.holds(predicate, state)? {
                return Ok(Some(predicate));
            }
        }
        Ok(None)
    }

    #[inline]
    pub(crate) fn eval(&mut self, expr: &Expr, env: &mut Env<'_>) -> Result<Value> {
        match &expr.op {
            // These cannot fail, and are too cheap to count.
            Op::Literal(value) => Ok(value.clone()),
            Op::Slot(slot) => Ok(env.state[*slot as usize].clone()),
            Op::Local(local) => Ok(env.locals[*local as usize].clone()),
            _ => self.nested(expr.span, |this| this.compute(expr, env)),
        }
    }

    /// Goes one level deeper, at the cost of a step. An error without a place gets `span`.
    #[inline]
    fn nested<T>(&mut self, span: Span, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let result = match self.meter.step(1) {
            Err(limit) => Err(limit.into()),
            Ok(()) if !self.depth.is_multiple_of(LEVELS_PER_STACK_CHECK) => body(self),
            // The stack is memory too.
            Ok(()) => match self.meter.reserve(self.depth * LEVEL_BYTES) {
                Ok(()) => with_room(|| body(self)),
                Err(limit) => Err(limit.into()),
            },
        };
        self.depth -= 1;
        result.map_err(|error| self.place(error, span))
    }

    /// Gives an error a place, unless it has one.
    #[cold]
    pub(crate) fn place(&self, error: Diagnostic, span: Span) -> Diagnostic {
        error.or_at(|| Some(self.sources.locate(span)))
    }

    /// Adds a function or an algebraic variable, used at `used_at`, to the stack of an error in it.
    #[cold]
    fn leave(&mut self, error: Diagnostic, name: &str, used_at: Option<Span>) -> Diagnostic {
        // The innermost frame stands where the error is, and each other where it made its call.
        let location = match self.left_call {
            Some(call) if !error.stack.is_empty() => Some(self.sources.locate(call)),
            _ => error.location.clone(),
        };
        self.left_call = used_at;

        let error = error.frame(name, location);
        match used_at {
            Some(span) if self.calls == 0 => {
                error.frame(Frame::TOP_LEVEL, self.sources.locate(span))
            }
            _ => error,
        }
    }

    /// Runs `body` as a call of `name`.
    fn enter(
        &mut self,
        name: &str,
        used_at: Option<Span>,
        body: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let most = self.meter.limits().call_depth;
        if self.calls >= most {
            return Err(LimitError::Depth(most).into());
        }

        self.calls += 1;
        let result = body(self);
        self.calls -= 1;
        result.map_err(|error| self.leave(error, name, used_at))
    }

    fn eval_all(&mut self, exprs: &[Expr], env: &mut Env<'_>) -> Result<Vec<Value>> {
        self.meter.step(exprs.len() as u64)?;
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.eval(expr, env)?);
        }
        Ok(values)
    }

    fn compute(&mut self, expr: &Expr, env: &mut Env<'_>) -> Result<Value> {
        let model = self.model;
        let args = &expr.args[..];
        Ok(match &expr.op {
            Op::Literal(_) | Op::Slot(_) | Op::Local(_) => self.eval(expr, env)?,
            Op::Invalid => unreachable!("an expression with an error is never evaluated"),
            Op::Default => default_value(&expr.ty, &self.meter)?,

            Op::LastUseOfLocal(local) => {
                std::mem::replace(&mut env.locals[*local as usize], Value::NOTHING)
            }
            Op::At { slot, location } => {
                Value::Bool(env.state[*slot as usize].int() == *location as i32)
            }
            // Time never passes here.
            Op::Time => Value::Real(0.0),
            Op::Received => env.received.clone().unwrap_or(Value::NOTHING),

            Op::Algebraic(index) => {
                let variable = &model.algebraics[*index as usize];
                self.enter(&variable.name, Some(expr.span), |this| {
                    this.eval(&variable.value, env)
                })?
            }
            Op::Derivative(slot) => {
                let name = &model.slots[*slot as usize].name;
                self.enter(name, Some(expr.span), |this| {
                    this.eval(model.derivative(*slot), env)
                })?
            }

            Op::Not => Value::Bool(!self.eval(&args[0], env)?.is_true()),
            Op::Negate => operators::negate(&self.eval(&args[0], env)?)?,
            Op::Sample => random::sample(&self.eval(&args[0], env)?)?,
            Op::All => Value::Bool(!self.any_is(false, args, env)?),
            Op::Any => Value::Bool(self.any_is(true, args, env)?),
            Op::Test(op) => {
                let left = self.eval(&args[0], env)?;
                let right = self.eval(&args[1], env)?;
                Value::Bool(operators::test(*op, &left, &right, &self.meter)?)
            }
            Op::Fold(operators) => {
                let mut result = self.eval(&args[0], env)?;
                for ((op, span), operand) in operators.iter().zip(&args[1..]) {
                    let operand = self.eval(operand, env)?;
                    result = operators::apply(*op, result, &operand, &self.meter)
                        .map_err(|error| self.place(error, *span))?;
                }
                result
            }
            Op::Cast => operators::cast(self.eval(&args[0], env)?, &expr.ty, &self.meter)?,

            Op::If => self.choose(&Value::Bool(true), args, env)?,
            // With only an `else`, the value does not matter.
            Op::Switch if args.len() == 2 => self.eval(&args[1], env)?,
            Op::Switch => {
                let value = self.eval(&args[0], env)?;
                self.choose(&value, &args[1..], env)?
            }

            Op::Project => {
                let whole = self.eval(&args[0], env)?;
                let index = self.eval(&args[1], env)?;
                operators::project(&whole, &index, &self.meter)?
            }
            Op::Slice => {
                let values = self.eval_all(args, env)?;
                operators::slice(&values[0], values[1].int(), values[2].int(), &self.meter)?
            }

            Op::Call => {
                let function = self.eval(&args[0], env)?;
                let arguments = self.eval_all(&args[1..], env)?;
                match function {
                    Value::Function(Some(name)) => {
                        self.call(name.index, arguments, Some(expr.span))?
                    }
                    // The default function ignores its arguments, but an error in one still counts.
                    _ => default_value(&expr.ty, &self.meter)?,
                }
            }
            Op::Builtin(builtin) if builtin.is_distribution() => {
                // Two distributions with the same parameters must not give the same samples.
                self.seed = self.seed.wrapping_add(1);
                random::create(*builtin, self.eval_all(args, env)?, self.seed)?
            }
            Op::Builtin(builtin) => {
                stdlib::call(*builtin, &self.eval_all(args, env)?, &expr.ty, &self.meter)?
            }
            Op::Format(pattern) => {
                Value::text(pattern.apply(&self.eval_all(args, env)?, &self.meter)?)
            }

            Op::List => Value::list(self.eval_all(args, env)?).bounded()?,
            Op::Tuple => Value::tuple(self.eval_all(args, env)?).bounded()?,
            // Each member is hashed, which takes as long as it is large.
            Op::Set => {
                let members = self.eval_all(args, env)?;
                self.meter.step(members.iter().map(Value::weight).sum())?;
                Value::set(members).bounded()?
            }
            Op::Dict => self.dictionary(args, env)?,
        })
    }

    /// Whether any operand is `wanted`. Those after the first that is are not evaluated.
    fn any_is(&mut self, wanted: bool, operands: &[Expr], env: &mut Env<'_>) -> Result<bool> {
        for operand in operands {
            self.meter.step(1)?;
            if self.eval(operand, env)?.is_true() == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The result after the first key that equals `value`, or else the last result.
    fn choose(&mut self, value: &Value, arms: &[Expr], env: &mut Env<'_>) -> Result<Value> {
        let (cases, otherwise) = arms.as_chunks::<2>();
        for [key, result] in cases {
            self.meter.step(value.weight())?;
            if self.eval(key, env)? == *value {
                return self.eval(result, env);
            }
        }
        self.eval(&otherwise[0], env)
    }

    fn dictionary(&mut self, pairs: &[Expr], env: &mut Env<'_>) -> Result<Value> {
        let mut entries = Entries::default();
        for [key_expr, value] in pairs.as_chunks::<2>().0 {
            let key = self.eval(key_expr, env)?;
            self.meter.step(key.weight())?;
            if !entries.insert(key.clone(), self.eval(value, env)?) {
                // A set literal may repeat a member, but here one of two values would be lost.
                let message = format!("the dictionary has the key {} twice", Brief(&key));
                return Err(self.sources.error(key_expr.span, message));
            }
        }
        Ok(Value::Dict(entries.into()).bounded()?)
    }
}
