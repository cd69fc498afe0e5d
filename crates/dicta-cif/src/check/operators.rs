//! Checks unary and binary operators, and works out the ranges of their results.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::Checker;
use super::expressions::{Context, Hint};
use crate::flat::{BinaryOp, Builtin, Expr, Op};
use crate::syntax::ast::{self, ExprKind, Operation, UnaryOp};
use crate::types::{Range, Type};

/// Why an operator does not apply.
enum Refusal {
    Types,
    Overflow,
    ZeroDivisor,
}

/// Whether a hint of `real` would make this integer expression real.
fn yields_to_real_hint(syntax: &ast::Expr) -> bool {
    with_room(|| match &syntax.kind {
        ExprKind::Int(_) => true,
        ExprKind::Unary(_, operand) => yields_to_real_hint(operand),
        ExprKind::Chain(first, operations) => {
            let needs_integers =
                |step: &Operation| matches!(step.op, BinaryOp::Div | BinaryOp::Mod);
            let mut operands = operations.iter().map(|step| &step.operand);
            !operations.iter().any(needs_integers)
                && (yields_to_real_hint(first) || operands.any(yields_to_real_hint))
        }
        ExprKind::Builtin(Builtin::Abs | Builtin::Min | Builtin::Max | Builtin::Pow, args) => {
            args.iter().any(yields_to_real_hint)
        }
        // The results must have one type, so one that stays an integer holds back the rest.
        ExprKind::If(branches) => branches.bodies().all(|result| yields_to_real_hint(result)),
        _ => false,
    })
}

impl Checker<'_> {
    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        operand: &ast::Expr,
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        // `sample` gives a pair, whose second field has the operand's type.
        let hint = match (op, hint) {
            (UnaryOp::Sample, Some(Type::Tuple(fields))) => fields.get(1).map(|field| &field.ty),
            _ => hint,
        };
        let operand = self.known(operand, hint, context)?;

        let (result, ty) = match (op, &operand.ty) {
            (UnaryOp::Not, Type::Bool) => (Op::Not, Type::Bool),
            (UnaryOp::Plus, Type::Int(_) | Type::Real) => return Some(operand),
            (UnaryOp::Minus, Type::Int(None) | Type::Real) => (Op::Negate, operand.ty.clone()),
            (UnaryOp::Minus, ty @ Type::Int(Some(range))) => {
                let Some(negated) = Range::around(range.ends().map(|end| -end)) else {
                    let message = format!("negating a value of type `{ty}` can overflow");
                    return self.fail(span, message);
                };
                (Op::Negate, Type::Int(Some(negated)))
            }
            (UnaryOp::Sample, ty @ Type::Distribution(sample)) => {
                (Op::Sample, Type::tuple([Type::clone(sample), ty.clone()]))
            }
            (_, ty) => {
                return self.fail(span, format!("cannot apply `{}` to `{ty}`", op.symbol()));
            }
        };
        Some(Expr::new(result, vec![operand], ty, span))
    }

    pub(super) fn chain(
        &mut self,
        first: &ast::Expr,
        operations: &[Operation],
        hint: Hint<'_>,
        context: &Context,
    ) -> Option<Expr> {
        use BinaryOp::*;
        // Division takes its operands as they are, and so does everything before it.
        let is_division = |step: &Operation| matches!(step.op, Divide | Div | Mod);
        let first_hinted = operations
            .iter()
            .rposition(is_division)
            .map_or(0, |last| last + 1);
        let keeps_type = matches!(operations[0].op, Or | And | Add | Subtract | Multiply);
        let first_hint = if first_hinted == 0 && keeps_type {
            hint
        } else {
            None
        };

        let mut left = self.expr(first, first_hint, context);
        for (position, Operation { op, span, operand }) in operations.iter().enumerate() {
            let operand_hint = match op {
                _ if left.ty.is_unknown() => Some(&left.ty),
                Multiply if position >= first_hinted => hint,
                Add | Subtract if hint.is_some_and(Type::is_number) => hint,
                Add | Subtract | Or | And | Equal | Unequal | Subset => Some(&left.ty),
                _ => None,
            };
            let right = self.expr(operand, operand_hint, context);

            // In `1 = x` the right side is the hint for the left. Checking the left again could
            // take exponential time, so it is cast.
            let types = (&left.ty, &right.ty);
            if matches!(op, Equal | Unequal)
                && matches!(types, (Type::Int(_), Type::Real))
                && yields_to_real_hint(first)
            {
                let span = left.span;
                left = Expr::new(Op::Cast, vec![left], Type::Real, span);
            }

            left = match self.result_type(*op, &left.ty, &right.ty, *span) {
                Some(ty) => join(left, *op, *span, right, ty, position > 0),
                None => Expr::invalid(left.span.to(right.span)),
            };
        }
        Some(left)
    }

    fn result_type(&mut self, op: BinaryOp, left: &Type, right: &Type, span: Span) -> Option<Type> {
        if left.is_unknown() || right.is_unknown() {
            return None;
        }

        let symbol = op.symbol();
        let message = match result_type(op, left, right) {
            Ok(ty) => return Some(ty),
            Err(Refusal::Types) => format!("cannot apply `{symbol}` to `{left}` and `{right}`"),
            Err(Refusal::Overflow) => format!("`{symbol}` on `{left}` and `{right}` can overflow"),
            Err(Refusal::ZeroDivisor) => format!("`{symbol}` by zero"),
        };
        self.fail(span, message)
    }
}

/// Builds `left op right`. If `extends`, `left` is the chain so far, which stays flat.
fn join(mut left: Expr, op: BinaryOp, op_span: Span, right: Expr, ty: Type, extends: bool) -> Expr {
    use BinaryOp::*;
    let span = left.span.to(right.span);
    let result = match op {
        Implies => {
            return Expr {
                span,
                ..left.implies(right)
            };
        }
        Or if matches!(ty, Type::Bool) => Op::Any,
        And if matches!(ty, Type::Bool) => Op::All,
        Or | And | Add | Subtract | Multiply | Divide | Div | Mod => Op::Fold(vec![(op, op_span)]),
        Iff => Op::Test(Equal),
        _ => Op::Test(op),
    };

    if !extends || matches!(result, Op::Test(_)) {
        return Expr::new(result, vec![left, right], ty, span);
    }

    if let Op::Fold(operators) = &mut left.op {
        operators.push((op, op_span));
    }
    left.args.push(right);
    Expr { ty, span, ..left }
}

fn result_type(op: BinaryOp, left: &Type, right: &Type) -> Result<Type, Refusal> {
    use BinaryOp::*;
    let numbers = left.is_number() && right.is_number();
    let is_key = |key: &Type| key.matches(left) && left.has_equality();

    Ok(match (op, left, right) {
        (Implies | Iff | Or | And, Type::Bool, Type::Bool) => Type::Bool,
        (Less | LessOrEqual | GreaterOrEqual | Greater, ..) if numbers => Type::Bool,
        (Equal | Unequal, ..) | (Subset, Type::Set(_), _) if is_key(right) => Type::Bool,
        (In, _, Type::List(key, _) | Type::Set(key) | Type::Dict(key, _)) if is_key(key) => {
            Type::Bool
        }

        (Div | Mod, Type::Int(Some(_)), Type::Int(Some(Range { low: 0, high: 0 }))) => {
            return Err(Refusal::ZeroDivisor);
        }
        (Add | Subtract | Multiply | Div | Mod, Type::Int(a), Type::Int(b)) => match (a, b) {
            (Some(a), Some(b)) => {
                Type::Int(Some(result_range(op, *a, *b).ok_or(Refusal::Overflow)?))
            }
            _ => Type::INT,
        },
        (Add | Subtract | Multiply | Divide, ..) if numbers => Type::Real,

        (Add, Type::String, Type::String) => Type::String,
        (Add, Type::List(a, a_sizes), Type::List(b, b_sizes)) if a.matches(b) => {
            let sizes = a_sizes
                .zip(*b_sizes)
                .map(|(a, b)| result_range(Add, a, b).ok_or(Refusal::Overflow));
            Type::List(a.merge(b).into(), sizes.transpose()?)
        }
        (Or | And, Type::Set(_), _) | (Add, Type::Dict(..), _) if left.matches(right) => {
            left.merge(right)
        }
        // Taking away leaves only what the left side had.
        (Subtract, Type::Set(_) | Type::Dict(..), _) if left.matches(right) => left.clone(),
        (Subtract, Type::Dict(key, _), Type::Set(other) | Type::List(other, _))
            if key.matches(other) =>
        {
            left.clone()
        }
        _ => return Err(Refusal::Types),
    })
}

/// The range of an integer operator's result, unless that can overflow.
fn result_range(op: BinaryOp, left: Range, right: Range) -> Option<Range> {
    if op == BinaryOp::Mod {
        // A remainder has the sign of the dividend, and is nearer to zero than the divisor.
        let [low, high] = right.ends();
        let largest = low.abs().max(high.abs()) - 1;
        return Range::around([
            if left.low < 0 { -largest } else { 0 },
            if left.high >= 0 { largest } else { 0 },
        ]);
    }

    let apply = |a: i64, b: i64| match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        _ => a / b,
    };
    // The extremes are at the ends, or for a quotient at the divisors nearest to zero.
    let is_possible = |b: &i64| right.holds(*b) && (op != BinaryOp::Div || *b != 0);
    let candidates = right.ends().into_iter().chain([-1, 1]).filter(is_possible);
    Range::around(candidates.flat_map(|b| left.ends().map(|a| apply(a, b))))
}
