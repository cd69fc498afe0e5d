//! Checks calls of users' functions and of the standard ones.

use std::sync::Arc;

use dicta_core::Span;

use super::Checker;
use super::expressions::{Context, Hint};
use super::projections::can_index;
use crate::eval::Pattern;
use crate::flat::{Builtin, Expr, Op, Parameter};
use crate::syntax::ast::{self, ExprKind};
use crate::types::{Range, Signature, Type};

/// About what a parsed pattern takes for each character, if it is all specifiers.
const PATTERN_BYTES_PER_CHAR: usize = 64;

impl Checker<'_> {
    pub(super) fn wrong_count(&mut self, span: Span, callee: &str, wanted: usize, given: usize) {
        let plural = if wanted == 1 { "" } else { "s" };
        self.error(
            span,
            format!("`{callee}` takes {wanted} argument{plural}, but gets {given}"),
        );
    }

    pub(super) fn call(
        &mut self,
        function: &ast::Expr,
        arguments: &[ast::Expr],
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let callee = self.expr(function, None, context);
        let name = match &function.kind {
            ExprKind::Name(name) => name.text(),
            _ => callee.ty.to_string(),
        };

        let Some(signature) = self.signature_of(&callee, &name, arguments.len(), span) else {
            // The arguments may have errors of their own.
            for argument in arguments {
                self.expr(argument, Some(&Type::Unknown), context);
            }
            return None;
        };

        let mut args = vec![callee];
        for (number, (argument, ty)) in (1..).zip(arguments.iter().zip(&signature.parameters)) {
            let what = format!("argument {number} of `{name}`");
            args.push(self.typed(argument, ty, &what, context));
        }
        Some(Expr::new(Op::Call, args, signature.result.clone(), span))
    }

    /// The signature of `callee`, if it is a function that takes so many arguments.
    fn signature_of(
        &mut self,
        callee: &Expr,
        name: &str,
        given: usize,
        call: Span,
    ) -> Option<Arc<Signature>> {
        match &callee.ty {
            Type::Function(signature) if signature.parameters.len() == given => {
                Some(signature.clone())
            }
            Type::Function(signature) => {
                self.wrong_count(call, name, signature.parameters.len(), given);
                None
            }
            Type::Unknown => None,
            other => self.fail(
                callee.span,
                format!("cannot call a value of type `{other}`"),
            ),
        }
    }

    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[ast::Expr],
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let name = builtin.name();
        let parameters = builtin.parameters();
        if builtin == Builtin::Fmt {
            return self.format(arguments, span, context);
        }
        // Each distribution gets its seed once, as the run starts.
        if builtin.is_distribution() && !context.makes_distributions {
            return self.fail(
                span,
                format!("`{name}` may stand only in the initial value of a discrete variable"),
            );
        }
        if arguments.len() != parameters.len() {
            self.wrong_count(span, name, parameters.len(), arguments.len());
            return None;
        }

        let passed_hint = argument_hint(builtin, hint);
        let mut args = Vec::with_capacity(arguments.len());
        for (argument, parameter) in arguments.iter().zip(parameters) {
            let hint = match parameter {
                Parameter::Int => None,
                Parameter::Real => Some(&Type::Real),
                Parameter::Number | Parameter::Other => passed_hint,
            };
            args.push(self.expr(argument, hint, context));
        }
        if args.iter().any(|arg| arg.ty.is_unknown()) {
            return None;
        }

        let types: Vec<&Type> = args.iter().map(|arg| &arg.ty).collect();
        match result_type(builtin, &types) {
            Ok(ty) => Some(Expr::new(Op::Builtin(builtin), args, ty, span)),
            Err(complaint) => {
                let types: Vec<String> = types.iter().map(|ty| format!("`{ty}`")).collect();
                self.fail(
                    span,
                    format!("`{name}` {complaint} {}", types.join(" and ")),
                )
            }
        }
    }

    fn format(&mut self, arguments: &[ast::Expr], span: Span, context: &Context) -> Option<Expr> {
        let (text, pattern_span) = match arguments.first() {
            Some(ast::Expr {
                kind: ExprKind::Text(text),
                span,
            }) => (text, span),
            _ => return self.fail(span, "the first argument of `fmt` must be a string literal"),
        };
        let values = &arguments[1..];
        let args: Vec<Expr> = values
            .iter()
            .map(|value| self.expr(value, None, context))
            .collect();

        if !self.spend(PATTERN_BYTES_PER_CHAR * text.len(), span) {
            return None;
        }
        let pattern = match Pattern::parse(text) {
            Ok(pattern) => pattern,
            Err(reason) => return self.fail(*pattern_span, format!("in the pattern, {reason}")),
        };

        let mut is_used = vec![false; args.len()];
        for specifier in pattern.specifiers() {
            let Some(arg) = args.get(specifier.index) else {
                let wanted = specifier.index + 1;
                let given = args.len();
                let message = format!("the pattern uses value {wanted}, but there are {given}");
                return self.fail(*pattern_span, message);
            };

            let conversion = specifier.conversion;
            let wanted = specifier.value_type();
            if !wanted.matches(&arg.ty) {
                return self.fail(
                    arg.span,
                    format!("`%{conversion}` takes `{wanted}`, not `{}`", arg.ty),
                );
            }
            is_used[specifier.index] = true;
        }

        for (arg, _) in args.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
            self.warn(arg.span, "the pattern does not use this value");
        }
        Some(Expr::new(Op::Format(pattern), args, Type::String, span))
    }
}

/// What a hint for a function's result says about its arguments.
fn argument_hint(builtin: Builtin, result: Hint<'_>) -> Hint<'_> {
    match (builtin, result?) {
        (Builtin::Abs | Builtin::Max | Builtin::Min | Builtin::Pow | Builtin::Del, _) => result,
        // The rest of the list is the second field.
        (Builtin::Pop, Type::Tuple(fields)) => fields.get(1).map(|field| &field.ty),
        (Builtin::Constant | Builtin::Uniform, Type::Distribution(sample)) => Some(sample),
        _ => None,
    }
}

const WRONG_TYPES: &str = "cannot take";
const OVERFLOW: &str = "can overflow on";

/// The type of a standard function's result, or else the middle of a message that says why it has
/// none.
fn result_type(builtin: Builtin, args: &[&Type]) -> Result<Type, &'static str> {
    use Builtin::*;
    let accepts = |(parameter, ty): (&Parameter, &&Type)| match parameter {
        Parameter::Int => matches!(ty, Type::Int(_)),
        Parameter::Real => matches!(ty, Type::Real),
        Parameter::Number => ty.is_number(),
        Parameter::Other => true,
    };
    if !builtin.parameters().iter().zip(args).all(accepts) {
        return Err(WRONG_TYPES);
    }

    let distribution = |sample| Type::Distribution(Arc::new(sample));

    Ok(match (builtin, args) {
        (Ceil | Floor | Round, _) => Type::INT,
        (Sign, [Type::Int(Some(range))]) => Type::Int(Range::around(range.ends().map(i64::signum))),
        (Sign, _) => Type::Int(Some(Range { low: -1, high: 1 })),
        (Abs, [Type::Int(Some(range))]) => {
            // The magnitude is least at an end, or at zero if that lies between them.
            let mut magnitudes = range.ends().map(i64::abs).to_vec();
            if range.holds(0) {
                magnitudes.push(0);
            }
            Type::Int(Some(Range::around(magnitudes).ok_or(OVERFLOW)?))
        }
        (Max | Min, [Type::Int(Some(a)), Type::Int(Some(b))]) => {
            let pick = if builtin == Max { i32::max } else { i32::min };
            Type::Int(Some(Range {
                low: pick(a.low, b.low),
                high: pick(a.high, b.high),
            }))
        }
        (Abs, [Type::Int(_)]) | (Max | Min, [Type::Int(_), Type::Int(_)]) => Type::INT,
        // Any other power may be a fraction, and so is real.
        (Pow, [Type::Int(Some(base)), Type::Int(Some(exponent))]) if exponent.low >= 0 => {
            Type::Int(Some(power_range(*base, *exponent).ok_or(OVERFLOW)?))
        }

        (Del, [Type::List(_, sizes), index]) if !can_index(*sizes, index) => {
            return Err("is always out of bounds on");
        }
        (Del, [Type::List(item, sizes), _]) => shorter(item, sizes),
        (Pop, [Type::List(item, sizes)]) => Type::tuple([Type::clone(item), shorter(item, sizes)]),
        (Empty, [Type::List(..) | Type::Set(_) | Type::Dict(..)]) => Type::Bool,
        (Size, [Type::List(_, sizes)]) => Type::Int(*sizes),
        (Size, [Type::String | Type::Set(_) | Type::Dict(..)]) => Type::INT,

        (Bernoulli, _) | (Constant, [Type::Bool]) => distribution(Type::Bool),
        (Binomial | Geometric | Poisson, _)
        | (Constant, [Type::Int(_)])
        | (Uniform, [Type::Int(_), Type::Int(_)]) => distribution(Type::INT),
        (Constant, [Type::Real]) | (Uniform, [Type::Real, Type::Real]) => distribution(Type::Real),

        (Del | Pop | Empty | Size | Constant | Uniform, _) => return Err(WRONG_TYPES),
        _ if builtin.is_distribution() => distribution(Type::Real),
        _ => Type::Real,
    })
}

/// The type of a list that has lost an item.
fn shorter(item: &Arc<Type>, sizes: &Option<Range>) -> Type {
    let sizes = sizes.map(|Range { low, high }| Range {
        low: (low - 1).max(0),
        high: (high - 1).max(0),
    });
    Type::List(item.clone(), sizes)
}

/// The range of a power, unless even the smallest exponent can overflow. Others fail when they run.
fn power_range(base: Range, exponent: Range) -> Option<Range> {
    // The extremes have a base at an end or around zero.
    let mut bases = vec![base.low.into(), base.high.into(), -1, 0, 1];
    bases.retain(|candidate| base.holds(*candidate));
    let powers = |exponent: i64| {
        bases
            .iter()
            .map(move |base: &i64| base.saturating_pow(exponent as u32))
    };

    let [low, high] = exponent.ends();
    Range::around(powers(low))?;

    // The sign of a negative base alternates, so it takes two exponents at each end.
    let exponents = [low, low + 1, high - 1, high]
        .into_iter()
        .filter(|candidate| exponent.holds(*candidate));
    let clamped = |power: i64| power.clamp(i32::MIN.into(), i32::MAX.into());
    Range::around(exponents.flat_map(powers).map(clamped))
}
