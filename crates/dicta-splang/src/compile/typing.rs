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
        match (self.as_constant(), ty) {
            _ if !self.is_literal => false,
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
    let mut first_typed: Option<&Location> = None;
    for expr in exprs.clone() {
        let Some(joined) = common.join(&expr.ty) else {
            let note = format!("this is `{common}`, and both must have one type");
            let fault = expr.mismatch(&format!("`{common}`"));
            return Err(fault.map(|error| error.note_at(first_typed.cloned(), note)));
        };
        common = joined;
        if first_typed.is_none() && !expr.ty.is_dynamic() {
            first_typed = Some(&expr.location);
        }
    }

    if common.is_number()
        && let Some(declared) = type_for_literals(exprs)
    {
        return Ok(declared);
    }
    Ok(common)
}

/// The type of the numbers that are not literals, if every literal can take it. So `1` beside a
/// `ui8` does not widen it to `si64`.
fn type_for_literals<'e>(exprs: impl Iterator<Item = &'e Expr> + Clone) -> Option<Type> {
    let mut declared = Type::Unset;
    for expr in exprs.clone().filter(|expr| !expr.is_literal) {
        declared = declared.join(&expr.ty)?;
    }
    let mut literals = exprs.filter(|expr| expr.is_literal);
    literals
        .all(|literal| literal.takes_type(&declared))
        .then_some(declared)
}

/// The [`common_type`] of those of `exprs` whose type is known before the rule runs.
pub(crate) fn known_type(exprs: &[Expr]) -> Result<Type> {
    common_type(exprs.iter().filter(|expr| !expr.ty.is_dynamic()))
}

impl Compiler<'_> {
    /// Gives `expr` the type `wanted`, with a conversion or a run-time check if it needs one.
    pub(crate) fn coerce(&mut self, mut expr: Expr, wanted: &Type) -> Result<Expr> {
        match expr.ty.fit(wanted) {
            Fit::Exact => {
                expr.ty = wanted.clone();
                Ok(expr)
            }
            Fit::Converted => self.convert(expr, wanted),
            Fit::Mismatch => Err(expr.mismatch(&format!("`{wanted}`"))),
        }
    }

    fn convert(&mut self, expr: Expr, wanted: &Type) -> Result<Expr> {
        match (expr.as_constant(), wanted) {
            // A pattern is code, so an error in one is found before the rule runs.
            (Some(Value::Str(text)), Type::Regex) => {
                let at = &expr.location;
                let pattern = self.pattern(text).map_err(|fault| fault.at(at))?;
                Ok(Expr::constant(Value::Regex(pattern), Type::Regex, at))
            }
            (Some(_), _) => self.fold(expr.conformed(wanted)),
            (None, _) => Ok(expr.conformed(wanted)),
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
