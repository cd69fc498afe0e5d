//! The common kind of tag: one that evaluates all its arguments, and then computes from them.

use super::Compiler;
use crate::eval::{Expr, Machine, Operation};
use crate::fault::Result;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

/// One argument of a tag, as its function declares it.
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

    /// Makes the argument optional.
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
    ) -> Result<[Expr; N]> {
        let exprs = self.argument_list(syntax, &params)?;
        Ok(exprs
            .try_into()
            .ok()
            .expect("there is one expression for each parameter"))
    }

    /// It is apart from [`Compiler::arguments`] so as not to be compiled once for each `N`.
    fn argument_list(&mut self, syntax: &Syntax, params: &[Param]) -> Result<Vec<Expr>> {
        let names: Vec<&str> = params.iter().map(|param| param.name).collect();
        let arguments = syntax.arguments(&names)?;

        let mut exprs = Vec::with_capacity(params.len());
        for param in params {
            if let Some(default) = &param.default
                && arguments.optional(param.name).is_none()
            {
                let ty = param.ty.clone().unwrap_or(Type::Any);
                exprs.push(Expr::constant(default.clone(), ty, &syntax.location));
                continue;
            }

            let given = arguments.required(param.name)?;
            exprs.push(match &param.ty {
                Some(ty) => self.typed(given, ty)?,
                None => self.expression(given)?,
            });
        }
        Ok(exprs)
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

/// A tag whose arguments are compiled, and that still needs to be told what to compute.
pub(crate) struct Call<'s, const N: usize> {
    syntax: &'s Syntax,
    arguments: [Expr; N],
    returns: Type,
    nulls: Nulls,
}

impl<'s, const N: usize> Call<'s, N> {
    /// A call whose result is `null` if one of its arguments is.
    pub(crate) fn new(syntax: &'s Syntax, arguments: [Expr; N], returns: Type) -> Self {
        Call {
            syntax,
            arguments,
            returns,
            nulls: Nulls::Spread,
        }
    }

    pub(crate) fn on_null(self, nulls: Nulls) -> Self {
        Call { nulls, ..self }
    }

    /// The expression that applies `compute` to the values of the arguments.
    pub(crate) fn computing<F>(self, compute: F) -> Expr
    where
        F: for<'a> Fn(&mut Machine<'a>, &[Value<'a>; N]) -> Result<Value<'a>>,
        F: Send + Sync + 'static,
    {
        let operation = Apply {
            arguments: self.arguments,
            nulls: self.nulls,
            compute: Box::new(compute),
        };
        Expr::new(operation, self.returns, &self.syntax.location)
    }
}

type Compute<const N: usize> =
    dyn for<'a> Fn(&mut Machine<'a>, &[Value<'a>; N]) -> Result<Value<'a>> + Send + Sync;

struct Apply<const N: usize> {
    arguments: [Expr; N],
    nulls: Nulls,
    /// It is boxed so that `eval` is compiled once for each `N`, and not once for each tag.
    compute: Box<Compute<N>>,
}

impl<const N: usize> Operation for Apply<N> {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut values = [const { Value::Null }; N];
        for (value, argument) in values.iter_mut().zip(&self.arguments) {
            *value = argument.eval(machine)?;
        }

        match self.nulls {
            Nulls::Spread if values.iter().any(Value::is_null) => Ok(Value::Null),
            Nulls::False if values.iter().any(Value::is_null) => Ok(Value::Bool(false)),
            _ => (self.compute)(machine, &values),
        }
    }
}
