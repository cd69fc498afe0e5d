//! Distributions. Each is a value that holds its own generator, so sampling changes nothing.

use std::sync::Arc;

use dicta_core::{Diagnostic, Result};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::operators::{overflow, real};
use super::stdlib::describe;
use crate::flat::Builtin;
use crate::value::Value;

/// A distribution, at some point in its stream of samples.
#[derive(Clone, Debug)]
pub(crate) struct Distribution {
    pub(crate) kind: Builtin,
    pub(crate) parameters: Vec<Value>,
    generator: Pcg64Mcg,
}

/// A sample, before it is known to be a value of CIF.
enum Draw {
    Exact(Value),
    /// A whole number, which may be too large.
    Count(f64),
    Real(f64),
}

impl Distribution {
    pub(crate) fn constant(value: Value) -> Self {
        Self {
            kind: Builtin::Constant,
            parameters: vec![value],
            generator: Pcg64Mcg::seed_from_u64(0),
        }
    }

    /// The next sample, unless the parameters are not valid.
    fn draw(&mut self) -> Option<Draw> {
        use rand_distr::{
            Bernoulli, Beta, Binomial, Gamma, LogNormal, Normal, Poisson, Triangular, Uniform,
            Weibull,
        };

        let rng = &mut self.generator;
        let parameters = &self.parameters[..];
        let arg = |index: usize| parameters[index].number();

        Some(match (self.kind, parameters) {
            (Builtin::Constant, [value]) => Draw::Exact(value.clone()),
            (Builtin::Bernoulli, _) => {
                Draw::Exact(Value::Bool(rng.sample(Bernoulli::new(arg(0)).ok()?)))
            }

            (Builtin::Uniform, [Value::Int(low), Value::Int(high)]) => {
                Draw::Exact(Value::Int(rng.sample(Uniform::new(low, high).ok()?)))
            }
            (Builtin::Binomial, [_, Value::Int(trials)]) => Draw::Count(
                rng.sample(Binomial::new((*trials).try_into().ok()?, arg(0)).ok()?) as f64,
            ),
            // The failures before the first success, by inverting the distribution function.
            (Builtin::Geometric, _) if arg(0) > 0.0 && arg(0) <= 1.0 => {
                Draw::Count(((-rng.random::<f64>()).ln_1p() / (-arg(0)).ln_1p()).floor())
            }
            (Builtin::Poisson, _) => Draw::Count(rng.sample(Poisson::new(arg(0)).ok()?)),

            (Builtin::Random, _) => Draw::Real(rng.random()),
            (Builtin::Uniform, _) => Draw::Real(rng.sample(Uniform::new(arg(0), arg(1)).ok()?)),
            (Builtin::Beta, _) => Draw::Real(rng.sample(Beta::new(arg(0), arg(1)).ok()?)),
            // CIF gives the mean, and not the rate.
            (Builtin::Exponential, _) => Draw::Real(rng.sample(Gamma::new(1.0, arg(0)).ok()?)),
            (Builtin::Erlang | Builtin::Gamma, _) => {
                Draw::Real(rng.sample(Gamma::new(arg(0), arg(1)).ok()?))
            }
            // CIF gives the variance, and `rand_distr` wants the standard deviation.
            (Builtin::Normal, _) => {
                Draw::Real(rng.sample(Normal::new(arg(0), arg(1).sqrt()).ok()?))
            }
            (Builtin::LogNormal, _) => {
                Draw::Real(rng.sample(LogNormal::new(arg(0), arg(1).sqrt()).ok()?))
            }
            // These two have their parameters in another order than `rand_distr` does.
            (Builtin::Triangle, _) => {
                Draw::Real(rng.sample(Triangular::new(arg(0), arg(2), arg(1)).ok()?))
            }
            (Builtin::Weibull, _) => Draw::Real(rng.sample(Weibull::new(arg(1), arg(0)).ok()?)),
            _ => return None,
        })
    }
}

pub(crate) fn create(kind: Builtin, parameters: Vec<Value>, seed: u64) -> Result<Value> {
    let distribution = Distribution {
        kind,
        parameters,
        generator: Pcg64Mcg::seed_from_u64(seed),
    };

    // Trying a copy finds bad parameters now, and leaves the samples as they are.
    match distribution.clone().draw() {
        Some(_) => Ok(Value::Distribution(Arc::new(distribution))),
        None => Err(Diagnostic::error(format!(
            "{} is not a distribution",
            describe(kind, &distribution.parameters)
        ))),
    }
}

/// A sample, and the distribution that gives the next one.
pub(crate) fn sample(distribution: &Value) -> Result<Value> {
    let Value::Distribution(current) = distribution else {
        unreachable!("the checker requires a distribution")
    };

    let mut next = Distribution::clone(current);
    let origin = || format!("a sample of {distribution}");
    let draw = next
        .draw()
        .expect("the parameters were tried when it was made");
    let value = match draw {
        Draw::Exact(value) => value,
        Draw::Count(count) => {
            Value::Int(i32::try_from(count as i64).map_err(|_| overflow(origin()))?)
        }
        Draw::Real(number) => real(number, origin)?,
    };

    Ok(Value::tuple(vec![
        value,
        Value::Distribution(Arc::new(next)),
    ]))
}
