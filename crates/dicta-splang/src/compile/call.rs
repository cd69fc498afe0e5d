//! The common kind of tag: one that evaluates all its arguments, and then computes from them.

use super::Compiler;
use crate::eval::{Expr, Machine, Node};
use crate::fault::Outcome;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

pub(crate) struct Param {
    name: &'static str,
    /// `None` takes any type, and leaves it as it is for the tag to check.
    ty: Option<Type>,
    default: Option<Value<'static>>,
}

impl Param {
    pub(crate) fn new(name: &'static str, ty: Type) -> Param {
        Param {
            name,
            ty: Some(ty),
            default: None,
        }
    }

    pub(crate) fn untyped(name: &'static str) -> Param {
        Param {
            name,
            ty: None,
            default: None,
        }
    }

    pub(crate) fn text(name: &'static str) -> Param {
        Param::new(name, Type::Str)
    }

    pub(crate) fn int(name: &'static str) -> Param {
        Param::new(name, Type::SI64)
    }

    pub(crate) fn or(self, default: Value<'static>) -> Param {
        Param {
            default: Some(default),
            ..self
        }
    }
}

impl Compiler<'_> {
    /// Compiles the arguments of a mapping tag, in the order of `params`.
    pub(crate) fn arguments<const N: usize>(
        &mut self,
        syntax: &Syntax,
        params: [Param; N],
    ) -> Outcome<[Expr; N]> {
        let exprs = self.argument_list(syntax, &params)?;
        Ok(exprs
            .try_into()
            .ok()
            .expect("there is one expression for each parameter"))
    }

    fn argument_list(&mut self, syntax: &Syntax, params: &[Param]) -> Outcome<Vec<Expr>> {
        let arguments =
            syntax.arguments(&params.iter().map(|param| param.name).collect::<Vec<_>>())?;
        let compile = |param: &Param| match (&param.default, &param.ty) {
            (Some(default), ty) if arguments.optional(param.name).is_none() => Ok(Expr::constant(
                default.clone(),
                ty.clone().unwrap_or(Type::Any),
                &syntax.location,
            )),
            (_, Some(ty)) => self.typed(arguments.required(param.name)?, ty),
            (_, None) => self.expression(arguments.required(param.name)?),
        };
        params.iter().map(compile).collect()
    }
}

/// What a tag makes of a `null` argument, such as a field that the event lacks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nulls {
    /// The result is `null`.
    Spread,
    /// The result is `false`.
    False,
    /// The tag deals with it.
    Pass,
}

type Run<const N: usize> =
    dyn for<'a> Fn(&mut Machine<'a>, &[Value<'a>; N]) -> Outcome<Value<'a>> + Send + Sync;

/// An expression of type `returns` that applies `run` to the values of `arguments`.
pub(crate) fn call<const N: usize>(
    syntax: &Syntax,
    arguments: [Expr; N],
    returns: Type,
    nulls: Nulls,
    run: impl for<'a> Fn(&mut Machine<'a>, &[Value<'a>; N]) -> Outcome<Value<'a>>
    + Send
    + Sync
    + 'static,
) -> Expr {
    Expr::new(
        Call {
            arguments,
            nulls,
            run: Box::new(run),
        },
        returns,
        &syntax.location,
    )
}

struct Call<const N: usize> {
    arguments: [Expr; N],
    nulls: Nulls,
    run: Box<Run<N>>,
}

impl<const N: usize> Node for Call<N> {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        let mut values = [const { Value::Null }; N];
        for (value, argument) in values.iter_mut().zip(&self.arguments) {
            *value = argument.eval(machine)?;
        }
        match self.nulls {
            Nulls::Spread if values.iter().any(Value::is_null) => Ok(Value::Null),
            Nulls::False if values.iter().any(Value::is_null) => Ok(Value::Bool(false)),
            _ => (self.run)(machine, &values),
        }
    }
}
