//! Checks the selection of a part, `x[i]`, and of a slice, `x[i:j]`.

use dicta_core::Span;

use super::Checker;
use super::expressions::{Context, Hint, int_literal};
use crate::eval::slice_range;
use crate::flat::{Expr, Op};
use crate::syntax::ast::{self, ExprKind};
use crate::types::{Field, Range, Type};

/// Whether an index of this type can lie within a list of these sizes.
pub(super) fn can_index(sizes: Option<Range>, index: &Type) -> bool {
    match (sizes, index) {
        // A negative index counts from the end.
        (Some(sizes), Type::Int(Some(index))) => {
            index.low < sizes.high && index.high >= -sizes.high
        }
        _ => true,
    }
}

impl Checker<'_> {
    /// The index into a value of type `whole`, and the type of the part.
    pub(super) fn projection(
        &mut self,
        whole: &Type,
        index: &ast::Expr,
        context: &Context,
    ) -> Option<(Expr, Type)> {
        let (wanted, part) = match whole {
            Type::Unknown => return None,
            Type::Tuple(fields) => return self.field(fields, index, context),
            Type::String => (&Type::INT, whole),
            Type::List(item, _) => (&Type::INT, &**item),
            Type::Dict(key, value) => (&**key, &**value),
            _ => {
                let message = format!("a value of type `{whole}` has no parts to select");
                return self.fail(index.span, message);
            }
        };

        let index = self.known(index, Some(wanted), context)?;
        let given = &index.ty;
        if !wanted.matches(given) {
            let message = format!("`{whole}` takes an index of type `{wanted}`, not `{given}`");
            return self.fail(index.span, message);
        }
        if let Type::List(_, sizes) = whole
            && !can_index(*sizes, given)
        {
            let message =
                format!("an index of type `{given}` is always out of bounds for `{whole}`");
            return self.fail(index.span, message);
        }
        Some((index, part.clone()))
    }

    /// The position of a tuple's field, and its type.
    fn field(
        &mut self,
        fields: &[Field],
        index: &ast::Expr,
        context: &Context,
    ) -> Option<(Expr, Type)> {
        // A field's name hides a constant of the same name.
        let position = match field_named(fields, index) {
            Some(position) => position as i32,
            None => {
                let expr = self.typed(index, &Type::INT, "the index of a field", context);
                self.static_value(&expr, "the index of a field")?.int()
            }
        };

        if !(0..fields.len() as i32).contains(&position) {
            let message = format!("a tuple of {} fields has no field {position}", fields.len());
            return self.fail(index.span, message);
        }
        let ty = fields[position as usize].ty.clone();
        Some((int_literal(position, index.span), ty))
    }

    pub(super) fn slice(
        &mut self,
        whole: &ast::Expr,
        [begin, end]: [Option<&ast::Expr>; 2],
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let whole = self.expr(whole, hint, context);
        let mut bound = |syntax, default| match syntax {
            Some(syntax) => self.typed(syntax, &Type::INT, "the bound of a slice", context),
            None => int_literal(default, span),
        };
        // A bound beyond the end means the end.
        let begin = bound(begin, 0);
        let end = bound(end, i32::MAX);

        let ty = match &whole.ty {
            Type::Unknown => return None,
            Type::String | Type::List(_, None) => whole.ty.clone(),
            Type::List(item, Some(sizes)) => {
                Type::List(item.clone(), Some(slice_sizes(*sizes, &begin.ty, &end.ty)))
            }
            other => return self.fail(span, format!("cannot slice a value of type `{other}`")),
        };
        Some(Expr::new(Op::Slice, vec![whole, begin, end], ty, span))
    }
}

fn field_named(fields: &[Field], index: &ast::Expr) -> Option<usize> {
    let ExprKind::Name(name) = &index.kind else {
        return None;
    };
    let name = name.simple()?;
    fields
        .iter()
        .position(|field| field.name.as_deref() == Some(name))
}

/// The sizes that a slice of a list can have.
fn slice_sizes(sizes: Range, begin: &Type, end: &Type) -> Range {
    let only_value = |ty: &Type| match ty {
        Type::Int(Some(Range { low, high })) if low == high => Some(*low),
        _ => None,
    };

    match (only_value(begin), only_value(end)) {
        // With bounds that count from the start, a longer list never gives a shorter slice.
        (Some(begin), Some(end)) if sizes.low == sizes.high || begin >= 0 && end >= 0 => {
            let size_from = |size: i32| slice_range(begin, end, size as usize).len() as i32;
            Range {
                low: size_from(sizes.low),
                high: size_from(sizes.high),
            }
        }
        _ => Range {
            low: 0,
            high: sizes.high,
        },
    }
}
