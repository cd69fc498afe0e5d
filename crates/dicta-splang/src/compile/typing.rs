//! Makes expressions agree on a type, and says so when they cannot.

use dicta_core::Location;

use super::Compiler;
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::types::{Fit, Type};
use crate::value::Value;

impl Expr {
    /// The type error for this expression; `wanted` is a phrase such as "a number".
    pub(crate) fn mismatch(&self, wanted: &str) -> Fault {
        Fault::new(format!("wanted {wanted}, found `{}`", self.ty)).at(&self.location)
    }

    /// Passes if the type `is_wanted`, or is known only at run time.
    pub(crate) fn require(&self, wanted: &str, is_wanted: impl Fn(&Type) -> bool) -> Result<()> {
        if self.ty.is_dynamic() || is_wanted(&self.ty) {
            Ok(())
        } else {
            Err(self.mismatch(wanted))
        }
    }

    /// Whether this is a literal that can be of the type `ty`.
    pub(crate) fn takes_type(&self, ty: &Type) -> bool {
        match (self.as_constant().filter(|_| self.is_literal), ty) {
            (Some(Value::Int(number)), Type::Int(kind)) => kind.holds(*number),
            (Some(_), Type::Float(_)) => true,
            _ => false,
        }
    }
}

/// The one type of all `exprs`: `any` if one of them is.
pub(crate) fn common_type<'e>(
    exprs: impl IntoIterator<Item = &'e Expr, IntoIter: Clone>,
) -> Result<Type> {
    let exprs = exprs.into_iter();
    if exprs.clone().any(|expr| expr.ty == Type::Any) {
        return Ok(Type::Any);
    }
    let mut common = Type::Unset;
    let mut first: Option<&Location> = None;
    for expr in exprs.clone() {
        common = common.join(&expr.ty).ok_or_else(|| {
            let note = format!("this is `{common}`, and both must have one type");
            expr.mismatch(&format!("`{common}`"))
                .map(|error| error.note_at(first.cloned(), note))
        })?;
        first = first.or(Some(&expr.location).filter(|_| !expr.ty.is_dynamic()));
    }
    if !common.is_number() {
        return Ok(common);
    }
    let declared = exprs
        .clone()
        .filter(|expr| !expr.is_literal)
        .try_fold(Type::Unset, |ty, expr| ty.join(&expr.ty));
    Ok(declared
        .filter(|ty| {
            exprs
                .filter(|expr| expr.is_literal)
                .all(|expr| expr.takes_type(ty))
        })
        .unwrap_or(common))
}

impl Compiler<'_> {
    /// Gives `expr` the type `wanted`, with a conversion or a run-time check if it needs one.
    pub(crate) fn coerce(&mut self, expr: Expr, wanted: &Type) -> Result<Expr> {
        match expr.ty.fit(wanted) {
            Fit::Exact => Ok(Expr {
                ty: wanted.clone(),
                ..expr
            }),
            Fit::Mismatch => Err(expr.mismatch(&format!("`{wanted}`"))),
            Fit::Converted => match (expr.as_constant(), wanted) {
                // A pattern is code, so a fault in one is found before the rule runs.
                (Some(Value::Str(text)), Type::Regex) => {
                    let pattern = self
                        .pattern(text)
                        .map_err(|fault| fault.at(&expr.location))?;
                    Ok(Expr::constant(
                        Value::Regex(pattern),
                        Type::Regex,
                        &expr.location,
                    ))
                }
                (Some(_), _) => self.fold(expr.conformed(wanted)),
                (None, _) => Ok(expr.conformed(wanted)),
            },
        }
    }

    pub(crate) fn coerce_all(&mut self, exprs: Vec<Expr>, wanted: &Type) -> Result<Vec<Expr>> {
        exprs
            .into_iter()
            .map(|expr| self.coerce(expr, wanted))
            .collect()
    }

    /// Gives all `exprs` their [`common_type`].
    pub(crate) fn unify(&mut self, exprs: Vec<Expr>) -> Result<(Vec<Expr>, Type)> {
        let ty = common_type(&exprs)?;
        Ok((self.coerce_all(exprs, &ty)?, ty))
    }

    /// Readies `expr` to be compared with values of type `other`. Numbers compare as they are, but
    /// text becomes the address or the time that it is compared with.
    pub(crate) fn comparable(&mut self, expr: Expr, other: &Type) -> Result<Expr> {
        if expr.ty.join(other).is_none() {
            return Err(expr.mismatch(&format!("`{other}`")));
        }
        if other.is_text_in_json() && expr.ty.fit(other) == Fit::Converted {
            self.coerce(expr, other)
        } else {
            Ok(expr)
        }
    }
}
