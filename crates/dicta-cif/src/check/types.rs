//! From the syntax of a type to the type.

use std::collections::HashSet;
use std::sync::Arc;

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::Checker;
use super::expressions::Context;
use super::table::{Meaning, ScopeId, SymbolKind};
use crate::syntax::ast::{self, TypeKind};
use crate::types::{Field, Range, Signature, Type};

/// The bounds on a type with its names written out. They bound the depth of every value too.
pub(crate) const MAX_TYPE_DEPTH: usize = 100;
const MAX_TYPE_PARTS: usize = 10_000;

/// The number of parts of `ty`, unless it passes a bound.
fn part_count(ty: &Type, depth: usize) -> Option<usize> {
    if depth > MAX_TYPE_DEPTH {
        return None;
    }

    // Names can make a type exponentially large, so counting stops at the bound.
    let mut count = 1;
    for part in ty.parts() {
        count += part_count(part, depth + 1)?;
        if count > MAX_TYPE_PARTS {
            return None;
        }
    }
    Some(count)
}

impl Checker<'_> {
    pub(super) fn type_(&mut self, syntax: &ast::Type, scope: ScopeId) -> Option<Type> {
        if !self.spend(size_of::<Field>(), syntax.span) {
            return None;
        }
        let ty = with_room(|| self.unbounded_type(syntax, scope))?;
        self.bounded_type(ty, syntax.span)
    }

    pub(super) fn bounded_type(&mut self, ty: Type, span: Span) -> Option<Type> {
        let Some(parts) = part_count(&ty, 0) else {
            let message =
                format!("a type may nest {MAX_TYPE_DEPTH} deep and have {MAX_TYPE_PARTS} parts");
            return self.fail(span, message);
        };
        self.step(parts as u64, span)?;
        Some(ty)
    }

    /// Checks all of them, even after one has an error.
    pub(super) fn types<'t>(
        &mut self,
        all: impl IntoIterator<Item = &'t ast::Type>,
        scope: ScopeId,
    ) -> Option<Vec<Type>> {
        let checked: Vec<_> = all
            .into_iter()
            .map(|syntax| self.type_(syntax, scope))
            .collect();
        checked.into_iter().collect()
    }

    fn unbounded_type(&mut self, syntax: &ast::Type, scope: ScopeId) -> Option<Type> {
        Some(match &syntax.kind {
            TypeKind::Bool => Type::Bool,
            TypeKind::Real => Type::Real,
            TypeKind::String => Type::String,
            TypeKind::Void => Type::Void,
            TypeKind::Int(bounds) => Type::Int(self.range(bounds, Range::INTEGERS, scope)?),

            // The `?`s come last, so that an error in one part does not hide another's.
            TypeKind::List(bounds, item) => {
                let sizes = self.range(bounds, Range::SIZES, scope);
                let item = self.type_(item, scope);
                Type::List(Arc::new(item?), sizes?)
            }
            TypeKind::Set(member) => Type::Set(Arc::new(self.key_type(member, scope)?)),
            TypeKind::Dict(key, value) => {
                let key = self.key_type(key, scope);
                let value = self.type_(value, scope);
                Type::Dict(Arc::new(key?), Arc::new(value?))
            }
            TypeKind::Tuple(groups) => self.tuple_type(groups, syntax.span, scope)?,
            TypeKind::Function(result, parameters) => {
                let result = self.type_(result, scope);
                let parameters = self.types(parameters, scope);
                Type::Function(Arc::new(Signature {
                    result: result?,
                    parameters: parameters?,
                }))
            }

            TypeKind::Distribution(sample) => match self.type_(sample, scope)? {
                ty @ (Type::Bool | Type::Int(None) | Type::Real) => {
                    Type::Distribution(Arc::new(ty))
                }
                ty => {
                    self.error(
                        sample.span,
                        format!("a distribution gives `bool`, `int` or `real`, not `{ty}`"),
                    );
                    return None;
                }
            },
            TypeKind::Named(name) => {
                let symbol = self.lookup_kind(name, scope, SymbolKind::Type)?;
                let Meaning::Typed(ty) = self.meaning(symbol) else {
                    return None;
                };
                ty
            }
        })
    }

    fn key_type(&mut self, syntax: &ast::Type, scope: ScopeId) -> Option<Type> {
        let ty = self.type_(syntax, scope)?;
        self.require_equality(&ty, syntax.span)?;
        Some(ty)
    }

    pub(super) fn require_equality(&mut self, ty: &Type, span: Span) -> Option<()> {
        if ty.has_equality() {
            return Some(());
        }
        let message = format!("values of type `{ty}` cannot be compared, as they must be here");
        self.fail(span, message)
    }

    /// The range between `bounds`, if there are any. The outer `None` is for an error.
    fn range(
        &mut self,
        bounds: &[ast::Expr],
        allowed: Range,
        scope: ScopeId,
    ) -> Option<Option<Range>> {
        match bounds {
            [] => Some(None),
            [size] => Some(Some(Range::only(self.bound(size, allowed, scope)?))),
            [first, .., last] => {
                let low = self.bound(first, allowed, scope);
                let high = self.bound(last, allowed, scope)?;
                let low = low?;
                if low > high {
                    let message = format!("the range {low}..{high} is empty");
                    return self.fail(first.span.to(last.span), message);
                }
                Some(Some(Range { low, high }))
            }
        }
    }

    fn bound(&mut self, syntax: &ast::Expr, allowed: Range, scope: ScopeId) -> Option<i32> {
        let expr = self.typed(syntax, &Type::INT, "a bound", &Context::of(scope));
        let value = self.static_value(&expr, "a bound")?.int();
        // Only the size of a list has a least value that an integer can be below.
        if value < allowed.low {
            return self.fail(syntax.span, format!("the size of a list cannot be {value}"));
        }
        Some(value)
    }

    fn tuple_type(
        &mut self,
        groups: &[(ast::Type, Vec<ast::Word>)],
        span: Span,
        scope: ScopeId,
    ) -> Option<Type> {
        let types = self.types(groups.iter().map(|(ty, _)| ty), scope)?;

        let mut fields = Vec::new();
        let mut seen = HashSet::new();
        for (ty, (_, names)) in types.iter().zip(groups) {
            for name in names {
                if !seen.insert(&name.text) {
                    self.error(
                        name.span,
                        format!("the tuple has the field `{}` twice", name.text),
                    );
                }
                self.spend(size_of::<Field>() + name.text.len(), name.span);
                fields.push(Field {
                    name: Some(name.text.clone()),
                    ty: ty.clone(),
                });
            }
        }

        if fields.len() < 2 {
            return self.fail(span, "a tuple must have at least two fields");
        }
        Some(Type::Tuple(fields.into()))
    }
}
